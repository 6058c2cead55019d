"""Reading ``.bnd`` and ``.cfg`` files."""

import codecs
import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import colomoto_mpsim as mpsim
from colomoto_mpsim.adapters import maboss
from colomoto_mpsim.adapters.maboss import values
from colomoto_mpsim.common import limits
from colomoto_mpsim.model.states import read_start
from tests.adapters.maboss_samples import BND, CFG, write_pair
from tests.adapters.test_fuzz import damaged, fuzz
from tests.networks import CELL_DEATH


def read(bnd, *cfgs):
    return mpsim.Model(maboss.read_bnd(bnd, [(f"{k}.cfg", c) for k, c in enumerate(cfgs, 1)]))


def node(name, logic, up, down):
    return (
        f"node {name} {{ logic = {logic}; rate_up = @logic ? {up} : 0;"
        f" rate_down = @logic ? 0 : {down}; }}\n"
    )


def test_a_pair_gives_rules_speeds_an_initial_law_and_outputs(tmp_path, monkeypatch):
    for extra in ("maboss", "cmaboss"):
        monkeypatch.setitem(sys.modules, extra, None)
    model = mpsim.load(write_pair(tmp_path))
    assert model.rules == {
        "Signal": "Signal & !Death",
        "Death": "(Signal & !Growth) | Death",
        "Growth": "!Death & (Food | Growth)",
        "Food": "Food",
        "Marker": "(Death & !Growth) | (!Death & Growth)",
    }
    assert model.speeds == {"Signal": (1, 0.25), "Death": (3, 1)}
    assert model.outputs == ("Death", "Growth", "Marker")
    assert model.named_states == {
        "initial": {
            ("Signal", "Food"): {(1, 1): 0.5, (1, 0): 0.25, (0, 1): 0.25},
            "Death": 0,
            "Growth": 0.1,
            "Marker": "*",
        }
    }


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("", "X"),
        ("logic = A;", "A"),
        ("logic = A; rate_up = 0;", "X & A"),
        ("logic = A; rate_down = 0;", "X | A"),
        ("rate_up = A;", "X | A"),
        ("logic = 1; rate_up = A ? 1 : 0; rate_down = B;", "(!X & A) | (X & !B)"),
        ("rate_up = 1; rate_down = 1;", "!X"),
        ("rate_up = A; RATE_DOWN = !A;", "X | A"),
        ("logic = A + B + X >= 2;", "(A & B) | (X & (A | B))"),
        ("logic = A ^ B | X;", "(A & !B & !X) | (!A & (B | X))"),
        ("logic = A ? B : X ? 0 : TRUE;", "(A & B) | (!A & !X)"),
        ("rate_up = @b; b = @a * B; a = 2 * A; rate_down = !@rate_up;", "A & B"),
        ("logic = 1 ? A : @absent; unused = @absent;", "A"),
    ],
)
def test_the_rule_comes_from_the_rates(body, rule):
    model = read(f"node A {{}} node B {{}} node X {{ {body} }}").with_speeds(None)
    assert model == mpsim.load({"A": "A", "B": "B", "X": rule})


@pytest.mark.parametrize("rate", ["1", "0.001", "60", "1 / 0.3", "1e-300", "1e30"])
def test_equal_rates_in_any_unit_give_the_model_without_speeds(rate):
    rules = mpsim.load(CELL_DEATH).rules
    bnd = "".join(node(name, rule, "$r", "3 * $r / 3") for name, rule in rules.items())
    assert read(bnd + "node I { logic = I; }", f"$r = {rate};") == mpsim.load(rules | {"I": "I"})


def test_speeds_are_rates_over_their_median():
    bnd = node("x", "!y", "8 * $unit", "4 * $unit") + node("y", "!x", "2 * $unit", "$unit")
    model = read(bnd, "$unit = 1;")
    assert model.speeds == {
        "x": pytest.approx((8 / 3, 4 / 3)),
        "y": pytest.approx((2 / 3, 1 / 3)),
    }
    assert read(bnd, "$unit = 0.7;") == model


def test_a_rate_that_depends_on_the_state_keeps_its_rule_and_is_named():
    bnd = "node A {} node B {}" + node("X", "A | B", "(A & B ? 9 : 2)", 1) + node("Y", "X", 1, 1)
    with pytest.warns(mpsim.MPSimWarning, match=r"rate_up of X \(2, not 9\)"):
        model = read(bnd)
    assert (model.rules["X"], model.speeds) == ("A | B", {"X": (2, 1)})


@pytest.mark.parametrize(("switch", "level"), [("Low", 0), ("High", 1)])
@pytest.mark.parametrize("huge", ["1E308 / 2", "1e+100", "1 / 0"])
def test_a_wrapped_rate_is_a_clamped_mutation(switch, level, huge):
    mutant = read(BND.replace("1E308 / 2", huge), CFG, f"${switch}_Growth = 1;")
    assert mutant == read(BND, CFG).mutate({"Growth": level})
    assert read_start(mutant._network, "initial").cube()[2] == level


def test_a_mutant_keeps_its_wild_types_unit_of_time():
    bnd = BND.replace("(@logic ? 1 : 0)", "(@logic ? 7 : 0)").replace("exp(2, 2)", "20")
    assert read(bnd, CFG, "$Low_Growth = 1;") == read(bnd, CFG).mutate("Growth%0")


def test_configurations_apply_in_order(tmp_path):
    path, later = write_pair(tmp_path), tmp_path / "later.cfg"
    later.write_text("$fast = 5; Death.istate = -1; Growth.istate = 0.3; Food.is_internal = 0;")
    model = mpsim.load(path, config=[tmp_path / "m.cfg", later])
    assert model.speeds == {"Signal": (1, 0.25), "Death": (5, 1)}
    assert model.named_states["initial"].items() >= {("Death", "*"), ("Growth", 1)}
    assert "Food" in model.outputs


def test_the_initial_state_can_be_overridden_inside_a_joint_law():
    start = read_start(read(BND, CFG)._network, "initial, Food=0, Growth=1, Marker=0")
    assert start.choices == (((0,), (((0,), 0.25), ((1,), 0.75))),)


def test_without_a_configuration_the_missing_parameters_are_named(tmp_path):
    path = write_pair(tmp_path)
    (tmp_path / "m.cfg").unlink()
    message = r"m\.bnd: line 5: the parameter \$slow has no value, nor have \$fast \(line 11\)"
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(path)
    path.write_text("A : !B; B, A")
    with pytest.warns(mpsim.MPSimWarning, match=r"m\.bnd is read with no \.cfg"):
        assert mpsim.load(path).named_states == {"initial": {"A": "*", "B": "*"}}


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: b"// \xc9 \x81\x85 x\n" + text.replace(" ", "\xa0").encode("latin-1"),
        lambda text: text.strip().encode() + b"\x1a",
    ],
    ids=["windows", "utf-16", "legacy bytes", "dos"],
)
@pytest.mark.filterwarnings("ignore:.*this is not UTF-8")
def test_files_as_people_save_them(saved, tmp_path):
    (tmp_path / "M.BND").write_bytes(saved(BND))
    (tmp_path / "M.CFG").write_bytes(saved(CFG))
    model = mpsim.load(tmp_path / "M.BND")
    assert (model, model.named_states) == (read(BND, CFG), read(BND, CFG).named_states)


@pytest.mark.parametrize(
    ("bnd", "message"),
    [
        ("node A {\n logic = A\n}", "line 2: expected ';' before '}' on line 3"),
        ("node A {\n logic = (A &\n A;\n}", r"line 3: expected the '\)' of the '\(' on line 2"),
        ("node A {\n logic = A ? 1;\n}", "line 2: expected the ':'"),
        ("node A {\n logic = A &;\n}", "line 2: expected a number, a name or"),
        ("node A {\n logic = 1;\nnode B {}", "line 3: expected an attribute or the '}' of A"),
        ("node A {}\n/* open", "line 2: this comment is never closed"),
        ("node A {}\nnode A {}", "line 2: A is already defined on line 1"),
        (
            "node Akt {\n logic = AKT; }",
            "line 2: the node 'AKT' is not defined; did you mean 'Akt'",
        ),
        ("node A {\n rate_up = @logic; }", "line 2: this node has no attribute 'logic'"),
        ("node A {\n logic = @b; b = @logic; }", "line 2: @.* depends on itself"),
        ("node A {\n logic = __import__(1); }", "line 2: unknown function '__import__'"),
        ("node A {\n rate_up = -1; }", "line 2: rate_up of A can be -1"),
        ("node A {\n rate_down = 0 / 0; }", "line 2: rate_down of A can be nan"),
        ("node A {\n rate_up = 1 / 0; rate_down = 1; }", "rate_up of A is inf"),
        ("node A {}\ndivision { rate = 1; }", "line 2: division is PopMaBoSS's"),
        ("node A {}\ndeath { rate = 1; }", "line 2: death is PopMaBoSS's"),
        ("node A {\n rate_up = #cell(A); }", "line 2: #cell is PopMaBoSS's"),
    ],
)
def test_a_bad_network_gets_its_file_and_line(bnd, message, tmp_path):
    with pytest.raises(mpsim.MPSimError, match=rf"m\.bnd: .*{message}"):
        mpsim.load(write_pair(tmp_path, bnd, ""))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("$a = $b; $b = 1;", r"the parameter \$b has no value yet"),
        ("$a = A;", "expected a number or a"),
        ("$a = 0,5;", "expected ';'"),
        ("C.istate = 1;", "the network has no node 'C'"),
        ("A.state = 1;", "expected istate or"),
        ("[A, B].istate = 1 [0];", r"expected 2 values in \[ \], found 1"),
        ("[A, A].istate = 1 [0, 0];", "a node is listed twice"),
        ("[A].istate = -1 [0], 2 [1];", "a weight must be a number from 0 up"),
        ("[A].istate = 0 [0], 0 [1];", "the weights add up to 0"),
        ("[A, B].istate = 1 [0, 0]; A.istate = 1;", "A already has a joint initial law"),
        ("A.schedule = 1: 0;", "schedule changes a node at set times"),
        ("[A].pop_istate = 1 [{[0]: 5}];", "pop_istate is PopMaBoSS's"),
    ],
)
def test_a_bad_configuration_gets_its_file_and_line(statement, message, tmp_path):
    with pytest.raises(mpsim.MPSimError, match=rf"m\.cfg: line 2: {message}"):
        mpsim.load(write_pair(tmp_path, "node A {} node B {}", f"max_time = 1;\n{statement}"))


def test_what_a_configuration_says_in_vain_gets_a_warning():
    with pytest.warns(mpsim.MPSimWarning, match=r"line 1: fast is no setting.*mean '\$fast'"):
        read(BND, CFG, "fast = 4;")
    with pytest.warns(mpsim.MPSimWarning, match="Death replaces that of line 6"):
        assert read(BND, CFG + "Death.istate = 1;").named_states["initial"]["Death"] == 1


def test_deep_and_wide_rules_are_read_within_limits(monkeypatch):
    names = [f"x{k}" for k in range(300)]
    inputs = "".join(f"node {name} {{}}\n" for name in names)
    wide = read(inputs + f"node y {{ rate_up = {'|'.join(names)} ? 1 : 0; }}")
    assert wide.influence_graph().in_degree("y") == 301
    deep = "y : " + "(!" * 10_000 + "y" + ")" * 10_000
    assert read(deep).rules == {"y": "y"}
    monkeypatch.setattr(limits, "NESTING", 1000)
    with pytest.raises(mpsim.LimitError, match="line 1: past the limit of 1,000 nested"):
        read(deep.replace("y", "z"))  # the text above is not read again
    monkeypatch.setattr(values, "MAX_CASES", 1000)
    total = " + ".join(f"{2**k} * x{k}" for k in range(40))
    with pytest.raises(mpsim.LimitError, match=r"line 301: node y: .* cases in the arithmetic"):
        read(inputs + f"node y {{ rate_up = {total}; }}")


@pytest.mark.parametrize("text", [CELL_DEATH, "a:b, c", "A:1 <- B", "Title: x\na, b", "# node a {"])
def test_other_text_is_not_taken_for_maboss(text):
    assert not maboss.is_bnd(text)
    assert not maboss.is_cfg(text)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@fuzz
@given(st.tuples(damaged(BND), st.just(CFG)) | st.tuples(st.just(BND), damaged(CFG)))
def test_damaged_files_load_or_are_refused(pair):
    assert maboss.is_bnd(pair[0]) in (True, False)
    with suppress(mpsim.MPSimError):
        model = read(*pair)
        assert all(speed > 0 for both in model.speeds.values() for speed in both)
        assert len(read_start(model._network, "initial").base) == len(model)
