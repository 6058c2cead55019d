"""BooleanNet, Cell Collective's expressions, mnet, AEON, and BoolNet's operators."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import biodivine_aeon
import pytest
from colomoto import minibn
from hypothesis import given, settings
from hypothesis import strategies as st

import colomoto_mpsim as mpsim
from tests.networks import functions
from tests.samples import LEVELS_RULES, TEXTS
from tests.shared_data import shared_files
from tests.thorough import mostly_thorough

RULES = {"gène": "!b & in", "b": "gène | b", "in": "in"}

SAVED = {
    "plain": lambda text: text.encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "CRLF with a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR in Latin-1": lambda text: text.replace("\n", "\r").encode("latin-1"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "comments": lambda text: ("# x, y = z\n\n" + text.replace("\n", " # note\n \n")).encode(),
    "indented": lambda text: re.sub("(?m)^", "\t ", text).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "spreadsheet": lambda text: re.sub("(.+)", r'"\1",,', text).encode(),
    "semicolons": lambda text: text.replace("\n", ";\n").encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.filterwarnings("ignore:.*this is not UTF-8")
def test_content_decides_however_the_file_was_saved(kind, way, tmp_path):
    path = tmp_path / "model.bnet"
    path.write_bytes(SAVED[way](TEXTS[kind]))
    model = mpsim.load(path)
    assert model == mpsim.load(TEXTS[kind]) == mpsim.load(path, format=kind)
    assert functions(model) == functions(mpsim.load(LEVELS_RULES if kind == "mnet" else RULES))


@pytest.mark.parametrize("kind", TEXTS)
def test_another_format_than_the_one_asked_for(kind):
    with pytest.raises(mpsim.MPSimError, match=f"sbml was asked for.*looks like {kind}"):
        mpsim.load(TEXTS[kind], format="sbml")


@pytest.mark.parametrize(
    "text",
    [
        "Ca2+, Ca2+\nA/B, Ca2+&!H+ATPase\nH+ATPase, A/B",
        "Ca2+ *= Ca2+\nA/B *= Ca2+ and not H+ATPase\nH+ATPase *= A/B",
        "Ca2+ = Ca2+\nA/B = (Ca2+) AND NOT H+ATPase\nH+ATPase = A/B",
        "Ca2+ <- Ca2+\nA/B:1 <- Ca2+:1 & !H+ATPase\nH+ATPase <- A/B",
        "Ca2+ -> A/B\n$A/B: Ca2+ & !H+ATPase\n$H+ATPase: A/B",
    ],
)
def test_names_may_hold_a_slash_or_a_plus(text, tmp_path):
    model = mpsim.load(text)
    assert model.rules == {"Ca2+": "Ca2+", "A/B": "Ca2+ & !H+ATPase", "H+ATPase": "A/B"}
    model.save(tmp_path / "back.bnet")
    assert mpsim.load(tmp_path / "back.bnet") == model


def test_a_plus_that_may_mean_or_is_not_taken_silently():
    with pytest.raises(mpsim.MPSimError, match="'\\+' is no operator"):
        mpsim.load("a, 1\nb, 0\nc, a+b")
    with pytest.warns(mpsim.MPSimWarning, match="name of one input"):
        assert mpsim.load("c, a+b").inputs == ("a+b",)


def test_booleannets_initial_values():
    model = mpsim.load(
        """a = b = True
        c = Random
        d = (0.2, 1.0, 0.5)
        e = (2, 1, 0.5)
        idle = 1
        10: a* = not a
        2 : b * = c* = d or e"""
    )
    assert model.rules == {
        "a": "!a",
        "b": "d | e",
        "c": "d | e",
        "d": "d",
        "e": "e",
        "idle": "idle",
    }
    assert model.named_states == {"initial": {"a": 1, "b": 1, "c": "*", "d": 0, "e": 1, "idle": 1}}
    assert mpsim.load("a *= a").named_states == {}


def test_a_chain_of_random_values_is_one_draw():
    model = mpsim.load("a = b = Random\nc = Random\nd *= a and b")
    assert model.named_states["initial"] == {"c": "*", ("a", "b"): {(0, 0): 0.5, (1, 1): 0.5}}


def test_an_initial_value_may_be_computed_but_may_also_be_a_rule_that_lost_its_star():
    assert mpsim.load("a = True\nb = not a\nb *= a").named_states["initial"] == {"a": 1, "b": 0}
    with pytest.warns(mpsim.MPSimWarning, match="line 2: with no '\\*'"):
        mpsim.load("a = True\nb = not a\nc *= b")


def test_expressions_may_have_spaces_and_brackets_in_names():
    model = mpsim.load(
        "Cell cycle = NOT p53(P) AND IL-2\np53(P) = Cell cycle OR Stage 2\nStage 2 = 0"
    )
    assert model.components == ("Cell cycle", "p53(P)", "Stage 2", "IL-2")
    assert set(model.influence_graph().in_edges("p53(P)")) == {
        ("Cell cycle", "p53(P)"),
        ("Stage 2", "p53(P)"),
    }
    assert mpsim.load(model.rules) == model


@pytest.mark.parametrize("spelling", ["{}+", "next {}", "{}_new"])
def test_targets_that_may_stand_for_next_values_get_a_warning(spelling):
    with pytest.warns(mpsim.MPSimWarning, match="stands for a next value"):
        mpsim.load(f"{spelling.format('a')} = b\n{spelling.format('b')} = NOT a")


def test_mnet_has_levels():
    model = mpsim.load("on <- on\nm:1 <- !on\nm : 2 <- on\nany <- m\ntop <- m:2\nout <- in:3")
    assert {name: len(bits) for name, bits in model.multivalued.items()} == {"m": 2, "in": 3}
    [end] = model.attractors(["on"])
    assert [end[name] for name in ("m_b1", "m_b2", "any", "top")] == [1, 1, 1, 1]


def test_in_mnet_the_last_rule_that_applies_wins(tmp_path):
    assert mpsim.load("x:1 <- a\nx:0 <- b").rules["x"] == "!b & a"
    (tmp_path / "m.mnet").write_text("x <- a\nx <- b")
    assert functions(mpsim.load(tmp_path / "m.mnet")) == functions(mpsim.load({"x": "a | b"}))
    with pytest.warns(mpsim.MPSimWarning, match="x:2 never holds"):
        assert mpsim.load("x <- 1\ny <- x:2").rules["y"] == "0"


def test_levels_in_a_boolean_format_get_a_warning():
    for source, format in [("m:1, a\nm:2, b", None), ({"m:2": "m"}, None), ("m:1 <- m:2", "bnet")]:
        with pytest.warns(mpsim.MPSimWarning, match="two Boolean components"):
            assert "m:2" in mpsim.load(source, format).components


def test_a_multivalued_minibn_network_with_levels_in_its_keys():
    rules = {"S": "1", "T:2": "S & T", "T:1": "S", "U": "T:2"}
    network = minibn.MultiValuedNetwork(rules)
    expected = mpsim.load(minibn.MultiValuedNetwork(network.source()))
    assert expected.attractors() == [{"S": 1, "T_b1": 1, "T_b2": 1, "U": 1}]
    slashed = minibn.MultiValuedNetwork({k.replace(":", "/"): v for k, v in rules.items()})
    divided = minibn.MultiValuedNetwork({"S": "1"})
    divided[divided.v("T") / 1], divided[divided.v("T") / 2], divided["U"] = "S", "S & T", "T:2"
    for source in (network, slashed, divided, network.source()):
        assert mpsim.load(source) == expected


OPERAND = st.recursive(
    st.sampled_from(["a", "b", "c", "d", "true", "0"]),
    lambda inner: (
        inner.map("!{}".format)
        | inner.map("({})".format)
        | st.tuples(inner, st.sampled_from(["&", "|", "^", "=>", "<=>"]), inner).map(" ".join)
    ),
    max_leaves=12,
)


@settings(max_examples=150)
@given(OPERAND)
def test_aeon_text_is_read_as_aeon_reads_it(rule):
    arrows = "".join(f"{name} -?? Z\n" for name in "dbca")
    text = f"#position:Z:1,2\n{arrows}$Z: {rule}\n"
    model = mpsim.load(text)
    assert model == mpsim.load(biodivine_aeon.BooleanNetwork.from_aeon(text))
    assert model.inputs == ("a", "b", "c", "d")


def test_aeons_rule_wins_over_its_arrow():
    with pytest.warns(mpsim.MPSimWarning, match="line 1: the rule of b is used"):
        assert mpsim.load("a -> b\n$b: !a").rules["b"] == "!a"


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("maj(a, b, c)", lambda a, b, c, d: a + b + c > 1),
        ("MAJ(a, b, c, d)", lambda a, b, c, d: a + b + c + d > 2),
        ("!all(a, b | c) & any(d, !a)", lambda a, b, c, d: not (a and (b or c)) and (d or not a)),
        ("sumgt(a, b, !c, d, 2)", lambda a, b, c, d: a + b + (1 - c) + d > 2),
        ("sumlt(a, b & c, d, 2)", lambda a, b, c, d: a + b * c + d < 2),
        ("sumis(a, 1, maj(b, c, d), 1)", lambda a, b, c, d: a + (b + c + d > 1) == 0),
        ("sumis(a, b, 0) | sumgt(c, d, 2)", lambda a, b, c, d: a + b == 0),
        ("a XOR b xor c & d", lambda a, b, c, d: a ^ b ^ (c & d)),
        ("(a Xor b) | xor(c, d)", lambda a, b, c, d: (a ^ b) | (c ^ d)),
        ("a[-1] & b", lambda a, b, c, d: a and b),
    ],
)
def test_boolnets_operators(rule, holds):
    inputs = "".join(f"{name}, {name}, 1\n" for name in "abcd")
    model = mpsim.load(f'targets, factors, probabilities\nx, {rule}, 1\ny,"{rule}"\n{inputs}')
    for x in product([0, 1], repeat=4):
        values = model(dict(zip("abcd", x, strict=True)))
        assert values["x"] == values["y"] == holds(*x)
    assert mpsim.load(model.rules) == model


def test_components_may_be_named_like_operators():
    model = mpsim.load("all, XOR\nx, all & all(all, any) & XOR")
    assert functions(model) == functions(mpsim.load({"all": "XOR", "x": "all & any & XOR"}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a *= b\nb *= a and and c", "line 2: expected a name, '!' or '(' at column 12"),
        ("a *= b\na *= c", "a has two rules: line 1 and line 2"),
        ("a *= b\nb = a or c", "line 2: the initial value of b depends"),
        ("a *= b\n1: b = True", "line 2: expected 'target *= rule'"),
        ("a *= b\nb *= Random", "line 2: Random in a rule"),
        ("a *= b\na b *= c", "line 2: 'a b' cannot be"),
        ("a = b\nb = a AND", "line 2: the rule ends"),
        ("a = b\nb = a c", "line 2: expected '&' or '|' at column 7"),
        ("a = b\nmy title", "line 2: expected 'target = rule'"),
        ("x' = NOT x", 'line 1: "x\'" cannot be'),
        ("x:= NOT x", "line 1: 'x:' cannot be"),
        ("1:x = NOT x", "line 1: '1:x' cannot be"),
        ("x(t+1) = NOT x", "line 1: 'x(t+1)' cannot be"),
        ("a:1 <- b\na:2 <- (b", "line 2: the '(' at column 8"),
        ("a:1 <- b\na: <- b", "line 2: 'a:' is neither"),
        ("a:1 <- b:1.5", "line 1: 'b:1.5' is neither"),
        ("a:1 <- b\na:2000 <- b", "line 2: past the limit of 100 levels"),
        ("a -> b\nb -| c\n$b: a", "line 2: the update function of c is not fully specified"),
        ("a -> b\n$b: f(a)", "line 2: the update function of b is not fully specified"),
        ("a -> b\n$b: a & p", "line 2: the model is not fully specified: p"),
        ("a -> b\n$b: a\n$b: !a", "b has two rules: line 2 and line 3"),
        ("a -> b\n$b: a\nb => a", "line 3: expected '$target: rule'"),
        ("x, a XOR b | c", "line 1: XOR and OR need brackets"),
        ("x, a ^ b", "line 1: expected '&' or '|' at column 6"),
        ("x, sumgt(a, b)", "must end with a number"),
        ("x, sumgt(a, 2, b)", "'2' at column 13 is neither"),
        ("x, maj(a, , b)", "expected a name"),
        ("x, mean(a, b)", "'mean' is no known function"),
        ("x, a[-3]", "line 1: 'a[-3]' has a time delay"),
        ("x, all[t=-3..-1](a[t])", "temporal networks"),
        ("x, a & timegt(4)", "temporal networks"),
        (f"x, maj({', '.join(f'v{k}' for k in range(200))})", "operands times a count"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(mpsim.MPSimError, match=re.escape(message)):
        mpsim.load(text + "\n")


@pytest.mark.slow
@pytest.mark.parametrize("line", ["x *= {}", "x = {}", "x:1 <- {}", "a -? x\n$x: {}"])
def test_deep_nesting_in_every_format(line):
    rule = "!(a & " * 12_000 + "!a" + ")" * 12_000
    assert functions(mpsim.load(line.format(rule))) == functions(mpsim.load({"x": "!a"}))


def test_models_that_share_a_rules_text_do_not_share_its_meaning():
    assert mpsim.load("x, true\n").rules == {"x": "1"}
    assert mpsim.load("x, true\ntrue, 0").rules == {"x": "true", "true": "0"}


@pytest.mark.parametrize("path", shared_files("models/text/*.txt"))
def test_published_text(path):
    assert functions(mpsim.load(path)) == functions(mpsim.load(path.with_suffix(".bnet")))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/bnet/*.bnet")))
def test_published_model_as_aeon_writes_it(path):
    usual = threading.stack_size(2**29)  # AEON recurses, and some rules nest 10,000 deep
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(lambda: biodivine_aeon.BooleanNetwork.from_file(str(path)).to_aeon())
        threading.stack_size(usual)
    text = writing.result()
    assert functions(mpsim.load(text)) == functions(mpsim.load(path))
