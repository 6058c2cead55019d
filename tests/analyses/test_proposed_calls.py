"""The calls of `explain` that screens and validations print: they run, and of the same case."""

import shlex

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.studies.models import BOTH, DEPTH_1, FULL, bnet

# With gate and key on, half of the deep runs reach c, and no other run does. If gate has
# to rise first, two thirds of them do.
GATED = {
    "gate": "gate",
    "key": "key",
    "a": "gate & key",
    "b": "a",
    "c": "(!a & b) | c",
    "X_b1": "1",
    "X_b2": "X_b1 & c",
}
OPTIONS = {"dynamics": BOTH, "runs": 2000, "seed": 1, "jobs": 1}


def calls_on(page):
    return [line.strip() for line in str(page).splitlines() if line.startswith("    mpsim")]


def pasted(call, model, init):
    return eval(call, {"mpsim": mpsim, "model": model, "init": init})  # noqa: S307


def shares_by(call, model, init):
    """Run a printed call. Gives the shares of its outcome in the mutant, without experiments."""
    quick = call.removesuffix(")") + ", max_runs=0, runs=400, seed=1, jobs=1)"
    return pasted(quick, model, init).shares


def about(shares):
    return pytest.approx(shares, abs=0.08)


def test_a_screens_call_tells_how_the_mutant_acts():
    init = ["key"]
    [call] = calls_on(mpsim.screen(GATED, init, ["key%0", "gate%1"], readouts="c", seed=1))
    assert call == "mpsim.explain(model, init, 'c', mutation='gate%1')"
    why = pasted(call, GATED, init)
    assert why.chains()["source"].iloc[0] == "gate"


MUTANT_TABLE = pd.DataFrame({"gate": [1]}, ["opener"])


@pytest.mark.parametrize(
    ("init", "mutations", "options", "share"),
    [
        ([], ["gate%1"], {"conditions": {"locked": {"key": 0}, "half": {"key": 0.5}}}, 0.25),
        ({"a": 0, "b": 0, "c": 0, "gate": 0}, ["gate%1"], {"default": 1}, 0.5),
        (
            {"a": 0, "b": 0, "c": 0},
            ["gate%1"],
            {"default": "*", "conditions": {"x": "gate=0"}},
            0.25,
        ),
        (["key"], {"a drug": {"gate": "ON", "key": 1}}, {"clamp": False}, 2 / 3),
        (["key"], MUTANT_TABLE, {"readouts": {"death": "c & !!b"}}, 0.5),
        (["key"], ["gate=key | c"], {"readouts": "X"}, 2 / 3),
        (["key"], ["gate%1"], {"readouts": None, "phenotypes": {"lost": "c", "idle": "!b"}}, 0.5),
    ],
)
def test_a_screens_call_is_of_the_same_case(init, mutations, options, share, tmp_path):
    study = mpsim.screen(GATED, init, mutations, **{"readouts": "c"} | OPTIONS | options)
    study.save(tmp_path / "study.json")
    [call] = calls_on(study)
    assert calls_on(mpsim.load_result(tmp_path / "study.json")) == [call]
    assert ("clamp=False" in call) == ("clamp" in options)
    assert shares_by(call, GATED, init) == about({DEPTH_1: 0, FULL: share})


def test_a_screens_call_takes_the_member_that_has_the_effect_and_the_same_dynamics():
    lines = mpsim.Ensemble({"deaf": GATED | {"a": "0"}, "it's sensitive": GATED})
    options = OPTIONS | {"dynamics": [DEPTH_1, mpsim.Dynamics(4)], "readouts": "c"}
    study = mpsim.screen(lines, ["key"], ["gate%1"], **options)
    for result in (study, study.member("it's sensitive")):
        [call] = calls_on(result)
        assert list(shares_by(call, lines, ["key"]).values()) == about([0, 0.5])


@pytest.mark.parametrize(
    ("mutation", "options"),
    [
        ("gate%1", {"time": 50}),
        ("gate%1", {"treatment": "instantaneous"}),
        ("gate%1", {"readouts": mpsim.Score({"c": 2})}),
        ("gate%1", {"readouts": "beat"}),
        ({"gate": "key | c", "key": 1}, {}),
    ],
)
def test_a_screen_proposes_nothing_that_explain_cannot_take(mutation, options):
    rules = GATED | {"beat": "c & !beat"}
    page = repr(mpsim.screen(rules, ["key"], [mutation], **{"readouts": "c"} | OPTIONS | options))
    assert "Depth-sensitive effects" in page
    assert "explain" not in page


def test_each_of_the_first_failures_has_its_call(tmp_path):
    rows = [
        {"readout": "b", "expected": "on", "mutation": "gate CA", "start": {"key": 0.3}},
        {"readout": "c", "expected": "on", "time": 3},
        {"readout": "c", "expected": "oscillating"},
        {"readout": "c - b", "expected": "on"},
        {"readout": "c", "expected": "off"},
        {"readout": "X", "expected": "on"},
        {"readout": "c", "expected": "same", "mutation": "gate%1"},
    ]
    checked = mpsim.validate(GATED, ["key"], rows, dynamics=BOTH, seed=1)
    checked.save(tmp_path / "checked.json")
    calls = calls_on(mpsim.load_result(tmp_path / "checked.json"))
    assert calls == calls_on(checked)
    assert "'X >= 2'" in calls[1]
    assert [shares_by(call, GATED, ["key"]) for call in calls] == [
        about({DEPTH_1: 0.3, FULL: 0.3}),
        about({DEPTH_1: 0, FULL: 0}),
        about({FULL: 0.5}),  # it fails only there
    ]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines").mkdir()
    (tmp_path / "lines" / "deaf.bnet").write_text(bnet(GATED | {"a": "0"}))
    (tmp_path / "lines" / "my line.bnet").write_text(bnet(GATED))
    (tmp_path / "known.csv").write_text("start,mutation,readout,expected\nkey,gate CA,c,off\n")


@pytest.mark.parametrize(
    "command",
    [
        "screen 'lines/my line.bnet' --init key --mutate gate=1 --readout c --no-clamp",
        "screen lines --condition x:key --condition y:gate=0 --mutate gate=1 --readout c",
        "validate lines/deaf.bnet 'lines/my line.bnet' --expect known.csv",
    ],
)
def test_the_command_line_proposes_a_command_that_runs(command, files, mpsim_command):
    laws = ["--dynamics", DEPTH_1, "--dynamics", "4/uniform"]
    _, page, _ = mpsim_command(*shlex.split(command), *laws, "--seed", 1)
    [proposal] = calls_on(page)
    assert ("--no-clamp" in proposal) == ("--no-clamp" in command)
    program, *words = shlex.split(proposal)
    quick = ["--max-runs", 0, "--runs", 400, "--seed", 1]
    status, *_ = mpsim_command(*words, *quick, "--output", "why.json")
    assert (program, status) == ("mpsim", 0)
    share = 2 / 3 if "--no-clamp" in command else 0.5
    assert list(mpsim.load_result("why.json").shares.values()) == about([0, share])


def test_a_member_of_a_cohort_has_no_file_and_so_no_command(files, mpsim_command, tmp_path):
    (tmp_path / "calls.csv").write_text("line,key\none,KI\ntwo,WT\n")
    flags = ["--cohort", "mutations=calls.csv", "--mutate", "gate=1", "--readout", "c"]
    _, page, _ = mpsim_command("screen", "lines/my line.bnet", *flags, "--init", "a=0", "--seed", 1)
    assert "Depth-sensitive effects" in page
    assert "explain" not in page
