"""The script under a report's "How to repeat it" gives the report's study again."""

import inspect
import json
import pickle
import shlex
import shutil
from pathlib import Path

import algorecell_types as strategies
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import colomoto_mpsim as mpsim
from colomoto_mpsim.results.pages import report
from tests.adapters.maboss_samples import CFG, write_pair
from tests.samples import LEVELS_GINML, zginml

pytestmark = pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")

DATA = Path(__file__).parents[1] / "data"
RULES = {
    "s": "s",
    "x": "s & !y",
    "y": "s & !x",
    "late": "x",
    "out": "late & !y | out",
    "blink": "y & !blink",
}
WIDE = {f"n{k}": f"n{k}" for k in range(40)} | {"out": "n0 & n39"}
NASTY = "</code></pre><script>alert('\"\\n')</script>\n{0} $x$ \u202e"
FEW = {"runs": 60}  # no seed: the script must have the one that was drawn
TWO = {"dynamics": ["asynchronous", "most-permissive"], **FEW}
EXPERIMENTS = [
    {"mutation": "y%0", "readout": "out", "expected": "on"},
    {"mutation": "x%0", "start": "late", "readout": "out", "expected": "> 0.2"},
]
TABLES = {
    "states.csv": "s,x,probability\n1,0,0.25\n1,1,0.75\n",
    "long.csv": "gene,fold,on\ns,1.7,1\nx,-0.4,0\n",
    "conditions.csv": "condition,s,x\nfed,1,0\nprimed,1,1\n",
    "mutants.csv": "drug A,x%0\ndrug B,y%0 late%1\n",
    "expect.csv": "mutation,readout,expected\ny%0,out,on\nx%0,out,off\n",
    "odd.csv": "Done,readout,expected\ny%0,out,on\n",
    "require.csv": "readout,expected\nx,< 0.9\n",
    "patients.csv": "patient,x,y\nP1,KO,WT\nP2,WT,ON\n",
    "expression.csv": "patient,x,y\nP1,0.2,0.9\nP2,0.7,0.1\n",
}


def many_states():
    """Too many for a result to keep their law."""
    return pd.DataFrame(np.random.default_rng(1).integers(0, 2, (300, len(WIDE))), columns=[*WIDE])


def lines():
    base = mpsim.load("toy.bnet")
    return mpsim.Ensemble({NASTY: base, "ko": base.mutate("y%0"), "more": RULES | {"z": "!z"}})


def cohort():
    expression = pd.read_csv("expression.csv", index_col=0)
    return mpsim.Ensemble.from_tables(
        "toy.bnet", mutations="patients.csv", expression=expression, init=["s"], factor=10
    )


def cohort_in_a_workbook():
    with pd.ExcelWriter("book.xlsx") as book:
        for name in ("patients", "expression"):
            pd.read_csv(f"{name}.csv").to_excel(book, sheet_name=name, index=False)
    expression = mpsim.Sheet("book.xlsx", sheet="expression", names="patient")
    return mpsim.Ensemble.from_tables(
        RULES, mutations="book.xlsx#sheet=patients", expression=expression
    )


def in_steps():
    held = strategies.FromAny(strategies.TemporaryPerturbation({"y": 0}))
    then = strategies.FromAny(strategies.PermanentPerturbation({"x": 0}))
    return [
        strategies.FromAny(held.perturbation(), then),
        strategies.InstantaneousPerturbation({"y": 1}),
    ]


STUDIES = {
    # Starts
    "many on": lambda: mpsim.simulate(WIDE, [f"n{k}" for k in range(32)], **FEW),
    "random": lambda: mpsim.simulate("toy.bnet", "random", **FEW),
    "default": lambda: mpsim.simulate(RULES, {"x": 0, "y": 0.3}, default="*", **FEW),
    "levels": lambda: mpsim.simulate("levels.zginml", {"X": 1, "S": "*"}, **FEW),
    "law of levels": lambda: mpsim.simulate(LEVELS_GINML, {"X": {0: 0.2, 2: 0.8}}, **FEW),
    "stored state": lambda: mpsim.simulate("levels.zginml", "mixed,signal", **FEW),
    "joint law": lambda: mpsim.simulate(RULES, {("s", "x"): {(1, "*"): 0.7, (0, 1): 0.3}}, **FEW),
    "some levels": lambda: mpsim.simulate(LEVELS_GINML, {"X": [0, 1], "S": "*"}, time=0.1, **FEW),
    "clamped joint law": lambda: mpsim.simulate(
        mpsim.load(RULES).mutate("x%0"), {("s", "x"): {(1, 0): 0.5, (0, 1): 0.5}}, **FEW
    ),
    "sheet": lambda: mpsim.simulate(RULES, mpsim.Sheet("long.csv", values="on"), **FEW),
    "table": lambda: mpsim.simulate(RULES, Path("states.csv"), **FEW),
    "long table": lambda: mpsim.simulate(WIDE, many_states(), **FEW),
    "attractor": lambda: mpsim.solve(RULES, mpsim.load(RULES).attractors(where="y")[0]),
    "earlier result": lambda: mpsim.simulate(
        mpsim.load(RULES).mutate("y%0"), mpsim.simulate(RULES, "random", **FEW), **FEW
    ),
    "unresolved table": lambda: mpsim.simulate(
        RULES, mpsim.simulate(RULES, ["s"], max_steps=2, runs=200, seed=1).to_dataframe(), **FEW
    ),
    "generator": lambda: mpsim.simulate(lines(), (name for name in ["s"]), **FEW),
    # Models
    "mutant": lambda: mpsim.simulate(
        mpsim.load("toy.bnet")
        .with_speeds({"x": (3, 1)})
        .mutate({"late": "x | s", "blink": 0})
        .mutate("y%1", clamp=False),
        ["s"],
        **FEW,
    ),
    "stored mutant": lambda: mpsim.solve(mpsim.load("levels.zginml").mutate("X low, Y KO"), "S"),
    "maboss": lambda: mpsim.simulate(
        mpsim.load("m.bnd", config="other.cfg", parameters={"fast": 5}),
        "initial",
        time="stored",
        **FEW,
    ),
    "no speeds": lambda: mpsim.solve(mpsim.load("m.bnd").with_speeds(None), "initial"),
    "minibn": lambda: mpsim.simulate(mpsim.load(RULES).to_minibn(), ["s"], **FEW),
    "pickled": lambda: mpsim.solve(
        pickle.loads(pickle.dumps(mpsim.load("toy.bnet").mutate("x%0"))), "s"
    ),
    "odd names": lambda: mpsim.solve(
        {"IL-2 R": "'a+b'", "a+b": 1, "not": "!'IL-2 R'"}, [], readouts={"r": "'IL-2 R' & !'not'"}
    ),
    # Options
    "read-outs": lambda: mpsim.simulate(
        "levels.zginml",
        "random",
        readouts={NASTY: "X=1 | !S", "X": "X", "sum": mpsim.Score({"X": 0.5, "Y": -1})},
        **FEW,
    ),
    "long rule": lambda: mpsim.screen(
        WIDE, "random", ["n0%0"], readouts={"odd": " xor ".join(list(WIDE)[:30])}, **TWO
    ),
    "own dynamics": lambda: mpsim.simulate(RULES, ["s"], depth={"x": 3}, rates=[4, 1], **FEW),
    "precision": lambda: mpsim.simulate(RULES, ["s"], precision=0.2, max_steps=3, max_trials=50),
    "window": lambda: mpsim.solve(RULES, ["s"], dynamics="asynchronous", time=(1, 2.5)),
    # Ensembles
    "ensemble": lambda: mpsim.simulate(
        lines().mutate({"late": 1}), "random", readouts="out", **FEW
    ),
    "failed member": lambda: mpsim.simulate([RULES, {"out": 1}], {"x": 0}, readouts="out", **FEW),
    "folder": lambda: mpsim.simulate("versions", ["s"], **FEW),
    "namesakes": lambda: mpsim.simulate(["toy.bnet", Path("versions/toy.bnet")], ["s"], **FEW),
    "ensemble at speeds": lambda: mpsim.simulate(lines().with_speeds({"x": 9}), ["s"], **FEW),
    "random speeds": lambda: mpsim.simulate(mpsim.Ensemble.from_speeds(RULES, size=3), "s", **FEW),
    "cohort": lambda: mpsim.screen(cohort(), "initial", ["late%0"], readouts="out", **TWO),
    "workbook": lambda: mpsim.simulate(cohort_in_a_workbook(), "initial", **FEW),
    "member of a cohort": lambda: mpsim.simulate(cohort()["P2"].mutate("late%0"), "initial", **FEW),
    "members go on": lambda: mpsim.simulate(lines(), mpsim.simulate(lines(), "s", **FEW), **FEW),
    # Screens
    "screen": lambda: mpsim.screen("toy.bnet", ["s"], mpsim.single_mutants(RULES), **TWO),
    "packed": lambda: mpsim.screen(RULES, ["s"], mpsim.single_mutants(RULES), packed=True, **TWO),
    "named mutants": lambda: mpsim.screen(
        RULES, ["s"], {NASTY: {"x": "s", "y": 0}, "cut": "x:late%0"}, clamp=False, **TWO
    ),
    "conditions": lambda: mpsim.screen(
        RULES,
        {"y": 0.5},
        "mutants.csv",
        conditions="conditions.csv",
        dynamics={NASTY: (2, "single")},
        phenotypes={"won": "out", "lost": {"y": 1}},
        **FEW,
    ),
    "oscillating phenotype": lambda: mpsim.screen(
        RULES, ["s"], ["x%0"], phenotypes={"moving": {"blink": "*"}}, **TWO
    ),
    "temporary": lambda: mpsim.screen(
        RULES, "s", {"a": "x%0", "temporary y%0": "y%0"}, treatment="temporary", **TWO
    ),
    "treatments": lambda: mpsim.screen(RULES, ["s"], in_steps(), **TWO),
    "unclamped": lambda: mpsim.screen(
        mpsim.load(RULES).mutate("s%0"), ["s"], [{"s": "s | x"}], **TWO
    ),
    # The other analyses
    "profile": lambda: mpsim.depth_profile(RULES, ["s"], max_depth=2, readouts=["out"], **FEW),
    "exact profile": lambda: mpsim.depth_profile(RULES, ["s"], exact=True, phenotypes=["out"]),
    "timescales": lambda: mpsim.timescales(
        RULES, ["s"], components=["x", "y"], rates="single", **FEW
    ),
    "timecourse": lambda: mpsim.timecourse("m.bnd", "initial", points=3, **TWO),
    "timecourses": lambda: mpsim.timecourse(lines(), "random", 2, points=3, readouts="out", **TWO),
    "trajectories": lambda: mpsim.trajectories(RULES, "random", depth=2, steps=3, runs=5),
    "compare": lambda: mpsim.compare(RULES, ["s"], simulators=[], readouts="out", **TWO),
    "validate": lambda: mpsim.validate(RULES, ["s"], EXPERIMENTS, cutoff=0.7, **TWO),
    "validate a frame": lambda: mpsim.validate(lines(), "s", pd.DataFrame(EXPERIMENTS), **TWO),
    "search": lambda: mpsim.search(RULES, ["s"], "out", exclude=["s"], top=2, tolerance=0.2, **TWO),
    "search to a target": lambda: mpsim.search(
        "toy.bnet",
        ["s"],
        mpsim.Score({"out": 1, "y": -1}),
        "up",
        among={"drug": "y%0", "other": {"late": 1}},
        target=0.5,
        tolerance=0.2,
        require="require.csv",
        conditions={"fed": ["s"], "primed": ["x"]},
        **TWO,
    ),
    "explain": lambda: mpsim.explain(
        RULES, ["s"], "out & !y", dynamics={"own": (2, "single")}, **FEW
    ),
    "explain a mutant": lambda: mpsim.explain(
        RULES,
        {"s": 1, "y": 1},
        "out",
        mutation={"y": 0},
        max_runs=3000,
        dynamics="asynchronous",
        **FEW,
    ),
    "kinetics": lambda: mpsim.compare(
        RULES,
        ["s"],
        simulators=[mpsim.Kinetics(hill=8)],
        dynamics="asynchronous",
        readouts="out",
        runs=8,
    ),
    "witness": lambda: mpsim.witness("toy.bnet", {"s": 1, "late": "*"}, "out", runs=30),
}
PARTS = {
    "screen": lambda study: study["x%0", "asynchronous"],
    "temporary": lambda study: study["a", "asynchronous"],
    "packed": lambda study: study["x%0", "asynchronous"],
    "cohort": lambda study: study.member("P1"),
    "ensemble": lambda result: result["ko"],
    "profile": lambda profile: profile[2],
    "timescales": lambda found: found.full_depth,
    "timecourses": lambda course: course.member("ko"),
    "compare": lambda table: table.results["asynchronous"],
    "search": lambda found: found.screen,
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    """The files that the studies read. Reports get no plots, which would take most of the time."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(report, "_plots", lambda parts: "")
    Path("versions").mkdir()
    mpsim.save(RULES, "toy.bnet")
    mpsim.save(RULES, "versions/first.bnet")
    mpsim.save(RULES | {"late": "x | y"}, "versions/toy.bnet")
    Path("levels.zginml").write_bytes(zginml())
    write_pair(tmp_path)
    Path("other.cfg").write_text(CFG.replace("max_time = 50", "max_time = 2"))
    for name, text in TABLES.items():
        Path(name).write_text(text)


def section(result=None):
    """The elements under "How to repeat it", in a result's report or in the one last written."""
    if result is not None:
        result.save("report.html")
    page = BeautifulSoup(Path("report.html").read_text(encoding="utf-8"), "html.parser")
    assert len(page.find_all("script")) == 1
    heading = page.find("h2", string="How to repeat it")
    return BeautifulSoup("".join(map(str, heading.find_next_siblings())), "html.parser")


def script_of(result=None):
    return section(result).find("pre").get_text()


def lacking(result):
    return [item.get_text() for item in section(result).find_all("li")]


def run(script):
    names = {}
    exec(script, names)  # noqa: S102  it is what the report's reader would do
    return names


def saved_and_loaded(result):
    result.save("saved.json")
    return mpsim.load_result("saved.json")


def table(result):
    result.save("table.csv")
    return Path("table.csv").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_the_script_gives_the_same_table(name):
    result = STUDIES[name]()
    script = script_of(result)
    assert script_of(saved_and_loaded(result)) == script
    assert table(run(script)["result"]) == table(result)


def test_every_analysis_has_a_study_here():
    functions = [each for each in map(vars(mpsim).get, mpsim.__all__) if inspect.isfunction(each)]
    analyses = [each for each in functions if "seed" in inspect.signature(each).parameters]
    source = Path(__file__).read_text(encoding="utf-8")
    assert [each for each in analyses if f"lambda: mpsim.{each.__name__}(" not in source] == []


@pytest.mark.parametrize("name", PARTS)
def test_a_part_of_a_result_is_repeated_with_its_whole(name):
    part = PARTS[name](STUDIES[name]())
    assert table(run(script_of(part))["result"]) == table(part)


@pytest.mark.parametrize("name", PARTS)
def test_a_saved_part_is_repeated_or_says_what_it_lacks(name):
    part = saved_and_loaded(PARTS[name](STUDIES[name]()))
    if isinstance(part, mpsim.Propensities) and name != "screen":  # no call gives it by itself
        assert lacking(part)
    else:
        assert table(run(script_of(part))["result"]) == table(part)


COMMANDS = [
    "run toy.bnet --init s,y=0.4 --mutate x:late%1 --mutate blink=!y --no-clamp --speed x=2:1",
    "run m.bnd --config other.cfg --parameter fast=4 --time stored --readout both=Death&Growth",
    "run versions --init states.csv --speed x=5 --mutate late%1 --depth x=2,y=1 --rates 4,1",
    "run toy.bnet --init s --cohort mutations=patients.csv --cohort expression=expression.csv",
    "screen levels.zginml --init S --stored --treatment temporary --dynamics 2/single",
    "screen toy.bnet --mutate mutants.csv --mutate late=s --condition fed:s --condition off:",
    "profile toy.bnet --init long.csv#values=on --phenotype won=out --max-depth 2",
    "timescales toy.bnet --init s --components x --readout x-y",
    "timecourse versions --init random --until 2 --points 3 --dynamics asynchronous",
    "compare toy.bnet --init s --simulator none",
    "validate toy.bnet versions/toy.bnet --init s --expect odd.csv --column 'Done=mutation'",
    "search toy.bnet --init s --lower out --knock-outs --require require.csv --tolerance 0.2",
    "explain toy.bnet --init s --outcome out --mutate late%1 --dynamics asynchronous",
    "witness toy.bnet --init s --outcome out --mutate late%1",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_script_of_a_command_gives_the_same_table(command, mpsim_command):
    words = [*shlex.split(command), "--runs", "60", "--seed", "3"]
    for output in ("report.html", "command.csv"):
        status, _, errors = mpsim_command(*words, "--output", output)
        assert status in (0, 1), errors
    assert table(run(script_of())["result"]) == Path("command.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command",
    [
        "run --exact --phenotype won=out --phenotype blink=*",
        "run --readout out --by x",
        "screen --components x,y --rank out --goal up --tolerance 0.3",
        "screen --components x,y --synergy out --reference bliss --confidence 0.5",
    ],
)
def test_the_script_of_a_command_asks_its_question(command, mpsim_command):
    name, *flags = command.split()
    words = [name, "toy.bnet", "--init", "s", *flags, "--runs", "60", "--seed", "3"]
    for output in ("report.html", "command.csv"):
        assert mpsim_command(*words, "--output", output)[0] == 0
    found = run(script_of())["table"]
    found = found.reset_index() if any(found.index.names) else found
    numbers = pd.read_csv("command.csv").select_dtypes("number")
    assert np.allclose(found[numbers.columns].astype(float), numbers, equal_nan=True)


def test_the_script_of_a_list_of_attractors_lists_them(mpsim_command):
    words = "attractors toy.bnet --init s --mutate late%0 --where y --output report.html"
    assert mpsim_command(*words.split())[0] == 0
    [attractor] = run(script_of())["attractors"]
    assert attractor == {"s": 1, "x": 0, "y": 1, "late": 0, "out": 0, "blink": "*"}


def test_a_file_is_named_without_its_folder_and_checked_by_its_hash(tmp_path):
    result = mpsim.validate(tmp_path / "toy.bnet", ["s"], str(tmp_path / "expect.csv"), **TWO)
    found = section(result)
    assert "in a folder that has toy.bnet and expect.csv." in found.get_text()
    assert tmp_path.name not in Path("report.html").read_text() + result.to_json()
    shutil.copy("versions/toy.bnet", "toy.bnet")
    with pytest.raises(AssertionError):
        run(found.find("pre").get_text())


def test_arguments_are_recorded_as_they_were_at_the_call():
    experiments = [dict(row) for row in EXPERIMENTS]
    result = mpsim.validate(RULES, ["s"], experiments, **TWO)
    experiments[0]["expected"] = "off"
    assert table(run(script_of(result))["result"]) == table(result)


def test_nothing_that_was_asked_is_cut_or_said_twice():
    active = [f"n{k}" for k in range(32)]
    asked = {"among": [f"{name}%0" for name in active], "size": 1, "tolerance": 0.2, **TWO}
    mpsim.search(WIDE, active, {"goal": "out | n1"}, **asked).save("report.html")
    page = BeautifulSoup(Path("report.html").read_text(), "html.parser")
    entries = {each.get_text(): each.find_next("dd").get_text() for each in page.find_all("dt")}
    assert entries["start"] == ", ".join(f"{name}=1" for name in active) + "; the rest at 0"
    assert entries["among"].split("; ") == asked["among"]
    assert entries["readouts"] == "goal (out | n1)"
    assert script_of().count("n31%0") == 1


@pytest.mark.slow
def test_a_long_history_can_be_pickled_and_repeated():
    model = mpsim.load(RULES)
    for _ in range(350):
        model = model.mutate("x%0")
    result = pickle.loads(pickle.dumps(mpsim.solve(pickle.loads(pickle.dumps(model)), ["s"])))
    assert table(run(script_of(result))["result"]) == table(result)


@pytest.mark.slow
def test_what_cannot_be_written_is_named():
    states = pd.concat([many_states()] * 9)
    result = mpsim.simulate(WIDE, states, **FEW)
    assert lacking(result) == ["init, the DataFrame of 2,700 rows and 110,700 cells that was given"]
    script = script_of().replace("init = ...", "init = states")
    exec(script, names := {"states": states})  # noqa: S102
    assert table(names["result"]) == table(result)


def as_an_older_release_saves(result):
    document = json.loads(result.to_json())
    for key in ("given", "checksum", "format", "format_version"):
        del document[key]
    text = mpsim.results.storage.documents.dumps(document.pop("kind"), document, is_timed=True)
    Path("older.json").write_text(text)
    return mpsim.load_result("older.json")


@pytest.mark.parametrize("name", ["random", "read-outs", "screen", "timecourse", "stored mutant"])
def test_a_result_with_no_record_is_repeated_from_what_it_holds(name):
    result = as_an_older_release_saves(STUDIES[name]())
    assert not lacking(result)
    assert table(run(script_of())["result"]) == table(result)


@pytest.mark.parametrize(
    ("name", "gaps"),
    [
        ("format-1/sampled.json", ["model"]),
        ("format-3/study.json", ["ensemble", "init"]),
        ("release-1.3/validation.json", ["model", "expectations"]),
    ],
)
def test_a_result_of_an_older_release_says_what_it_lacks(name, gaps):
    assert [each.partition(",")[0] for each in lacking(mpsim.load_result(DATA / name))] == gaps


def test_a_study_that_goes_on_from_an_older_result_reads_its_file():
    earlier = as_an_older_release_saves(mpsim.simulate(RULES, "random", **FEW))
    result = mpsim.simulate(RULES, earlier, **FEW)
    assert "mpsim.load_result('older.json')" in script_of(result)
    assert table(run(script_of())["result"]) == table(result)


def test_a_saved_call_cannot_bring_code_into_the_script():
    document = json.loads(mpsim.solve("toy.bnet", ["s"]).to_json())
    document["given"][0]["function"] = "print('hello'); mpsim.load"
    del document["checksum"]
    Path("edited.json").write_text(mpsim.results.storage.documents.dumps("propensities", document))
    with pytest.raises(mpsim.MPSimError, match="damaged"):
        mpsim.load_result("edited.json").save("report.html")
