"""Which configuration a MaBoSS model gets, parameters on top of it, and files for pyMaBoSS."""

import maboss
import pytest
from maboss import gsparser

import colomoto_mpsim as mpsim
from colomoto_mpsim.adapters.maboss import rates, values
from colomoto_mpsim.common import limits
from tests.adapters.maboss_samples import write_pair

BND = """
node Drug { logic = Drug; }
node Alive { rate_up = $escape; rate_down = Drug ? $kill : 0; }
node Marker { logic = Alive; }
"""
CFG = "$escape = 0; $kill = 1; Drug.istate = 1; Alive.istate = 1; Marker.istate = 0;\n"
INITIAL = {"initial": {"Drug": 1, "Alive": 1, "Marker": 0}}


@pytest.fixture
def pair(tmp_path):
    return write_pair(tmp_path, BND, CFG)


@pytest.mark.parametrize("name", ["m.bnd.cfg", "M.BND.CFG", "m.CFG"])
def test_the_names_of_a_models_own_configuration(name, pair):
    pair.with_suffix(".cfg").rename(pair.with_name(name))
    pair.with_name("mutant.cfg").write_text("Drug.istate = 0;")
    assert mpsim.load(pair).named_states == INITIAL


def test_a_configuration_that_is_not_used_is_named(pair):
    pair.with_name("m.bnd.cfg").write_text("Drug.istate = 0;")
    with pytest.warns(mpsim.MPSimWarning, match=r"with m\.cfg, and not with m\.bnd\.cfg"):
        assert mpsim.load(pair).named_states == INITIAL
    other = pair.with_name("other.bnd")
    other.write_text("node A { logic = A; }")
    with pytest.warns(mpsim.MPSimWarning, match=r"no \.cfg.*: m\.bnd\.cfg, m\.cfg"):
        mpsim.load(other)
    assert mpsim.load(other, config=[]).named_states == {"initial": {"A": "*"}}


def test_members_with_no_configuration_say_so(tmp_path):
    (tmp_path / "one.bnd").write_text("node A { logic = A; }")
    with pytest.warns(mpsim.MPSimWarning, match=r"read with no \.cfg"):
        mpsim.Ensemble(tmp_path)["one"]


def test_parameters_are_one_more_configuration(pair):
    last = pair.with_name("last.txt")
    last.write_text("$escape = 1e-5; $kill = 4; max_time = 7;")
    expected = mpsim.load(pair, config=[pair.with_suffix(".cfg"), last])
    given = {"$escape": 1e-5, "kill": 4, "max_time": 7}
    live = maboss.load(str(pair), cmaboss=True)
    for model in (mpsim.load(pair, parameters=given), mpsim.Model(pair, parameters=given)):
        assert (model, model.time, model.named_states) == (expected, (6.5, 7), INITIAL)
    assert mpsim.load(live, parameters=given) == expected != mpsim.load(pair, parameters={})
    assert mpsim.load(BND, parameters=given) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"$escpe": 1}, r"no parameter '\$escpe'; did you mean '\$escape'"),
        ({"$kill = 1; Drug.istate": 0}, "no parameter"),
        ({3: 1}, "no parameter 3"),
        ({"$kill": "1; Drug.istate = 0"}, "must be a finite number"),
        ({"$kill": float("nan")}, "must be a finite number"),
        ({"$kill": 10**400}, "must be a finite number"),
        ({"$kill": 1, "kill": 2}, "more than once"),
        ({"$kill": -1}, "a rate is a number from 0 up"),
        ("$kill = 1", "expected a dict"),
    ],
)
def test_bad_parameters(given, message, pair):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(pair, parameters=given)


def test_parameters_are_for_maboss_alone(pair):
    for source in ("a, 1", {"a": 1}, mpsim.load(pair)):
        with pytest.raises(mpsim.MPSimError, match=r"parameters.* MaBoSS"):
            mpsim.load(source, parameters={"$kill": 1})


def test_what_was_computed_from_a_parameter_is_named(tmp_path):
    path = write_pair(tmp_path, BND, CFG + "$dose = 2; $kill = 3 * $dose;")
    with pytest.warns(mpsim.MPSimWarning, match=r"computed \$kill from the old value"):
        assert mpsim.load(path, parameters={"dose": 5}) == mpsim.load(path)
    assert mpsim.load(path, parameters={"dose": 5, "kill": 15}).speeds["Alive"] == (1, 15)


def test_parameters_on_the_command_line(pair, mpsim_command):
    expected = mpsim.load(pair, parameters={"escape": 0.5, "kill": 2}).fingerprint
    flags = ["--parameter", "escape=0.5", "--parameter", "$kill=2"]
    assert expected in mpsim_command("info", pair, *flags)[1]
    for entry, message in [("=2", r"leave the $ out"), ("kill=fast", "expected NAME=NUMBER")]:
        status, _, error = mpsim_command("info", pair, "--parameter", entry)
        assert status == 2 and message in error
    assert "for one model" in mpsim_command("run", pair.parent, *flags)[2]


@pytest.mark.parametrize(
    ("init", "is_told"),
    [
        ("Drug=1", True),
        ("inputs", True),
        ("initial,Drug=0", False),
        ("random", False),
        ("Drug,Alive,Marker=0", False),
    ],
)
def test_a_start_that_drops_the_stored_state_says_so(init, is_told, pair, mpsim_command):
    status, _, error = mpsim_command("attractors", pair, "--init", init)
    assert (status, "'initial' is not used" in error) == (0, is_told)
    if is_told:
        assert f"--init initial,{init}" in error
        assert mpsim_command("attractors", pair, "--init", f"initial,{init}")[0] == 0


def test_hexadecimal_numbers_and_every_setting_of_maboss(tmp_path):
    cfg = "$escape = 0; $kill = 0x1.4p+2; pop_base = 10; [Marker].istate = 0x3p-2 [0], 0x.4p0 [1];"
    model = mpsim.load(write_pair(tmp_path, BND, cfg))
    assert (model.speeds, model.named_states["initial"]["Marker"]) == ({"Alive": (1, 5)}, 0.25)


def test_pymaboss_and_maboss_read_the_names_that_are_saved(tmp_path):
    model = mpsim.load({"_14_3_3": "!custom_pop_output", "custom_pop_output": "_14_3_3"})
    with pytest.warns(mpsim.MPSimWarning, match="'_14_3_3' is 'x_14_3_3', 'custom_pop_output' is"):
        model.save(tmp_path / "m.bnd")
    bnd, cfg = (tmp_path / "m.bnd").read_text(), (tmp_path / "m.cfg").read_text()
    assert len(gsparser._read_bnd(bnd, {}, {})[0]) == len(gsparser._read_cfg(cfg)[4]) == 2
    assert len(mpsim.load(maboss.load(str(tmp_path / "m.bnd"), cmaboss=True))) == 2
    with pytest.warns(mpsim.MPSimWarning, match="there 'custom_pop_output' is"):
        assert "_14_3_3" in mpsim.load(model.to_maboss()).components


def test_an_ensemble_of_pymaboss_is_not_taken_for_ours(tmp_path):
    (tmp_path / "one.bnet").write_text("a, b\nb, a\n")
    theirs = maboss.Ensemble(str(tmp_path))
    for call in (mpsim.load, lambda source: mpsim.simulate(source, [])):
        with pytest.raises(mpsim.MPSimError, match="pyMaBoSS's Ensemble") as caught:
            call(theirs)
        assert str(tmp_path) in str(caught.value)
    assert mpsim.Ensemble(theirs.models_files).names == ["one"]


def weighted_sums(nodes, terms):
    total = " + ".join(f"{2**k} * x{k}" for k in range(terms))
    inputs = "".join(f"node x{k} {{ }}\n" for k in range(terms))
    return inputs + "".join(f"node y{k} {{ rate_up = {total}; }}\n" for k in range(nodes))


@pytest.mark.filterwarnings("ignore:some rates depend")
def test_the_work_on_rates_is_linear_in_their_values_and_limited_for_the_model(monkeypatch):
    calls, rounded = [], rates.rounded
    monkeypatch.setattr(rates, "rounded", lambda rate: calls.append(rate) or rounded(rate))
    monkeypatch.setattr(values, "MAX_CASES", 2000)
    mpsim.load(weighted_sums(1, 8))
    assert 0 < len(calls) <= 2**8
    assert len(mpsim.load(weighted_sums(300, 2))) == 302
    with pytest.raises(mpsim.LimitError, match="cases in the arithmetic of a model's rates"):
        mpsim.load(weighted_sums(300, 8))


@pytest.mark.parametrize(
    ("limit", "more", "message"),
    [
        ("LINES", "$kill = 1;\n" * 100, "100 lines in a configuration"),
        ("TOKENS", "$kill = 1; " * 30, "100 words and signs"),
        ("MABOSS_TERMS", "$kill = " + "1 + " * 60 + "1;", "line 2: past the limit of 100 terms"),
    ],
    ids=["lines", "words", "terms"],
)
def test_the_limits_hold_for_a_configuration(limit, more, message, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 100)
    mpsim.load(write_pair(tmp_path, BND, CFG + "\n" * 200))
    with pytest.raises(mpsim.LimitError, match=rf"m\.cfg: .*{message}"):
        mpsim.load(write_pair(tmp_path, BND, CFG + more))


def test_a_flood_of_warnings_is_counted(tmp_path):
    unknown = "".join(f"setting{k} = 1;\n" for k in range(1000))
    with pytest.warns(mpsim.MPSimWarning) as caught:
        mpsim.load(write_pair(tmp_path, BND, CFG + unknown))
    assert len(caught) == 21 and "980 more warnings" in str(caught[-1].message)
