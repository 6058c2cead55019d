"""Witnesses: parameters under which the equations reach an outcome."""

import pickle
from itertools import pairwise

import libsbml
import numpy as np
import pandas as pd
import pytest
import roadrunner

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.witness import locks
from colomoto_mpsim.cli import main
from tests.kinetic_equations import solved
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A, TOY_B
from tests.samples import LEVELS_GINML
from tests.shared_data import needs_shared, paper_setup

# Both c and d must fire before a is seen, and in that order.
TWO_RACES = TOY_A | {"d": "!a & c | d"}


def witness(model, init, outcome, **options):
    return mpsim.witness(model, init, outcome, **{"seed": 1, "jobs": 1, "runs": 50} | options)


def page(result):
    return " ".join(repr(result).split())


def solved_literally(model, proof, times):
    thresholds = proof.thresholds.set_index(["source", "target"])["threshold"].to_dict()
    levels = solved(model, proof.start, proof.time_constants, thresholds, proof.hill, times)
    return pd.DataFrame(levels, times, list(proof.start))


@pytest.mark.parametrize(
    ("source", "init", "outcome", "values"),
    [
        (TOY_A, [], "c", {"c": 1}),
        (TOY_A, [], "b & !c", {"b": 1, "c": 0}),
        (TOY_B, ["a", "c"], "a & b", {"a": 1, "b": 1}),
        (TWO_RACES, [], "d", {"d": 1}),
        *((CELL_DEATH, CELL_INIT, fate, {fate: 1}) for fate in FATES),
        (mpsim.load(CELL_DEATH).mutate("C8%0"), CELL_INIT, "NonACD", {"NonACD": 1, "C8": 0}),
        ({"x": "!y", "y": "!x", "p": "!r", "q": "p", "r": "q"}, [], "y", {"y": 1}),
        (mpsim.load(LEVELS_GINML).mutate({"X": 2}, clamp=False), [], "X >= 2", {"X_b2": 1}),
    ],
)
def test_the_parameters_lead_to_the_outcome_and_stay_there(source, init, outcome, values):
    model = mpsim.load(source)
    proof = witness(model, init, outcome)
    assert {name for name, value in proof.start.items() if value} == set(init)
    course = proof.course()
    literal = solved_literally(model, proof, [*course.index, 2 * course.index[-1]])
    assert course.to_numpy() == pytest.approx(literal.iloc[:-1].to_numpy(), abs=1e-4)
    for levels in (course.iloc[-1], literal.iloc[-1]):
        assert levels[list(proof.lock)].to_dict() == pytest.approx(proof.lock, abs=0.01)
    assert literal.iloc[-1][list(values)].to_dict() == pytest.approx(values, abs=0.01)


def test_a_route_gives_plain_parameters():
    proof = witness(TOY_A | {"idle": "a"}, [], "c")
    assert proof.time_constants.to_dict() == {"a": 3.162, "b": 1, "c": 1, "idle": 10}
    assert proof.thresholds.to_numpy().tolist() == [
        ["a", "b", 0.2],
        ["a", "c", 0.8],
        ["b", "c", 0.2],
        ["c", "c", 0.2],
        ["a", "idle", 0.5],
    ]
    assert (proof.hill, proof.lock) == (4, {"c": 1})


def test_a_long_race_needs_sharper_parameters():
    chain = {"a": "1", "b0": "a"} | {f"b{k}": f"b{k - 1}" for k in range(1, 40)}
    model = mpsim.load(chain | {"c": "!a & b39 | c"})
    proof = witness(model, [], "c")
    assert proof.hill == 10
    assert proof.course()["c"].iloc[-1] > 0.99
    assert proof.shares["share"]["kinetics"] == 0


def test_the_page_says_how_likely_the_outcome_is():
    proof = witness(CELL_DEATH, CELL_INIT, "NonACD", runs=4000)
    assert proof.shares["share"].to_dict() == pytest.approx(
        {"kinetics": 0.11, "biased-kinetics": 0.50}, abs=0.035
    )
    text = page(proof)
    assert f"biased-kinetics {proof.shares['share'].iloc[1]:.4f}" in text
    assert "possible, and not that it is likely" in text
    assert "RIP1 turns back at 0.4" in text
    assert "speeds" not in text


def test_speeds_are_ignored_and_the_page_says_so():
    slowed = witness(mpsim.load(TOY_A).with_speeds({"b": 1e-3}), [], "c")
    plain = witness(TOY_A, [], "c")
    pd.testing.assert_frame_equal(slowed.course(), plain.course())
    pd.testing.assert_frame_equal(slowed.shares, plain.shares)
    assert "speeds are ignored" in page(slowed)


def test_a_start_that_is_locked_already():
    proof = witness(TOY_A, ["c"], "c")
    assert "in a lock of c already" in page(proof)
    assert (proof.course()["c"] == 1).all()


@pytest.mark.parametrize(
    ("model", "init", "outcome"),
    [(TOY_A, ["a"], "c"), ({"x": "!x"}, "random", "x"), (CELL_DEATH, ["ATP", "cIAP"], "NonACD")],
)
def test_the_solver_shows_that_there_is_none(model, init, outcome):
    with pytest.raises(mpsim.MPSimError, match="no such kinetics can get there"):
        witness(model, init, outcome)


def test_finding_none_proves_nothing(monkeypatch):
    monkeypatch.setattr(locks, "BOX", 1e-300)  # which no level enters
    with pytest.raises(mpsim.MPSimError, match="proves nothing"):
        witness({"a": 1}, [], "a")


def test_a_box_that_a_threshold_lies_too_near_to_is_not_trusted():
    assert locks.holds_its_box({"c": 1}, {("c", "c"): 0.9}, 4)
    assert not locks.holds_its_box({"c": 1}, {("c", "c"): 0.98}, 4)
    assert locks.holds_its_box({"c": 0}, {("c", "c"): 0.98}, 4)


@pytest.mark.parametrize("inputs", [2, 25], ids=["drawn", "too rare to draw"])
def test_a_random_start_is_one_that_can(inputs):
    names = [f"i{k}" for k in range(inputs)]
    rules = {name: name for name in [*names, "off"]} | {"out": " & ".join(names) + " & !off"}
    proof = witness(rules, "inputs", "out")
    assert proof.start == dict.fromkeys(names, 1) | {"off": 0, "out": 0}
    assert "The start that was drawn: i0=1" in page(proof)


def test_a_rare_row_of_a_table_is_found():
    names = [f"i{k}" for k in range(12)]
    rules = {name: name for name in [*names, "key", "mark"]} | {"out": "key & i0"}
    rows = [["*"] * 12 + [0, 0, 1 - 1e-9], ["*"] * 12 + [1, 1, 1e-9]]
    table = pd.DataFrame(rows, columns=[*names, "key", "mark", "probability"])
    start = witness(rules, table, "out").start
    assert (start["key"], start["mark"], start["i0"]) == (1, 1, 1)


def test_a_seed_fixes_it():
    def found(**options):
        return witness(CELL_DEATH, "random", "Apoptosis", **options).to_json()

    assert found(jobs=1) == found(jobs=2) != found(seed=2)


@pytest.mark.parametrize(
    ("outcome", "message"),
    [("cc", "did you mean 'c'"), ("c | !c", "1 in every state"), (["c"], "a component or a rule")],
)
def test_a_bad_outcome(outcome, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        witness(TOY_A, [], outcome)


@pytest.mark.parametrize("times", [[], [2, 1], [-1, 1], [0, np.inf], "soon"])
def test_bad_times(times):
    with pytest.raises(mpsim.MPSimError, match="times must be"):
        witness(TOY_A, [], "c").course(times)


def assert_replays(proof, path):
    """Returns the names that the file gives its species."""
    proof.save(path)
    document = libsbml.readSBMLFromFile(str(path))
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    species = document.getModel().getListOfSpecies()
    course = proof.course()
    selections = [f"[{each.getId()}]" for each in species]
    replayed = roadrunner.RoadRunner(str(path)).simulate(
        0, course.index[-1], len(course), selections
    )
    assert np.abs(np.array(replayed) - course.to_numpy()).max() < 0.001
    return [each.getName() for each in species]


def test_roadrunner_replays_the_sbml(tmp_path):
    proof = witness(CELL_DEATH, CELL_INIT, "NonACD")
    assert assert_replays(proof, tmp_path / "necrosis.xml") == list(proof.start)


@pytest.mark.slow
@needs_shared
def test_roadrunner_replays_a_published_model(tmp_path):
    model, init, _ = paper_setup("bladder.json")
    assert_replays(witness(model, init, "Proliferation"), tmp_path / "bladder.sbml")


def test_a_rule_whose_formula_would_be_vast_stays_small(tmp_path):
    rules = {f"i{k}": 1 for k in range(15)}
    proof = witness(rules | {"out": f"maj({', '.join(rules)})"}, [], "out")
    assert_replays(proof, tmp_path / "majority.xml")
    assert (tmp_path / "majority.xml").stat().st_size < 200_000


AWKWARD = [
    *("time", "pi", "INF", "hill", "cell", "tau_pi", "2nd", "NF-κB", "NF_kappaB", "a b", "a_b"),
    *("<b>x</b>", "R&D", "&amp;", "$x$", "=1+1", "sin"),
]


@pytest.mark.slow
def test_awkward_names_stay_text(tmp_path):
    rules = {AWKWARD[0]: 1} | {b: f"'{a}'" for a, b in pairwise(AWKWARD)}
    proof = witness(rules, [], "'<b>x</b>' & sin")
    assert assert_replays(proof, tmp_path / "awkward.xml") == AWKWARD
    proof.save(tmp_path / "awkward.html")
    report = (tmp_path / "awkward.html").read_text("utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in report and "<b>x" not in report
    assert "Left out" not in report
    assert ",=1+1" not in proof.to_csv()


def test_a_saved_witness_is_whole(tmp_path):
    proof = witness(mpsim.load(CELL_DEATH).mutate("C8%0"), "random", "NonACD")
    proof.save(tmp_path / "proof.json")
    for back in (mpsim.load_result(tmp_path / "proof.json"), pickle.loads(pickle.dumps(proof))):
        assert (repr(back), back.metadata) == (repr(proof), proof.metadata)
        assert back.to_csv() == proof.to_csv()
        pd.testing.assert_frame_equal(back.course(), proof.course(), atol=1e-6)


def test_the_plot_draws_the_course():
    proof = witness(TOY_A | {"idle": "a"}, [], "c")

    def legend(*components):
        return [text.get_text() for text in proof.plot(*components).get_legend().get_texts()]

    assert legend() == ["c", "a", "b", "the others", "locked"]
    assert legend("idle") == ["idle", "the others", "locked"]
    [line] = [line for line in proof.plot("c").lines if line.get_linewidth() == 2]
    assert line.get_ydata() == pytest.approx(proof.course(line.get_xdata())["c"].to_numpy())


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mpsim.save(TOY_A, "toy.sbml")
    command = ["witness", "toy.sbml", "--outcome", "c", "--seed", "1", "--runs", "50"]
    assert main([*command, "--save", "a.xml", "--course", "c.csv", "--plot", "c.png"]) == 0
    proof = witness("toy.sbml", [], "c")
    assert capsys.readouterr().out == f"{proof!r}\n"
    pd.testing.assert_frame_equal(pd.read_csv("c.csv", index_col="time"), proof.course())
    assert main([*command, "--output", "b.xml"]) == 0
    assert "rateRule" in (tmp_path / "a.xml").read_text() == (tmp_path / "b.xml").read_text()

    assert main([*command, "--init", "a"]) == 1
    assert "no such kinetics" in capsys.readouterr().err
    assert main([*command, "--save", "toy.sbml"]) == 2
    assert "already the model" in capsys.readouterr().err
