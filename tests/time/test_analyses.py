"""``time=`` on each analysis, and time courses, as users meet them."""

import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import matplotlib.pyplot as plt
import numpy as np
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.views import as_json
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TOY_A, padded
from tests.studies.models import BOTH, DEPTH_1, folder_of

ANALYSES = {
    "simulate": mpsim.simulate,
    "solve": mpsim.solve,
    "screen": partial(mpsim.screen, mutations=["b%0"]),
    "compare": partial(mpsim.compare, simulators=()),
    "depth_profile": mpsim.depth_profile,
    "timescales": mpsim.timescales,
    "ensemble": lambda model, init, **rest: mpsim.simulate(mpsim.Ensemble([model]), init, **rest),
}
each_analysis = pytest.mark.parametrize("analyse", ANALYSES.values(), ids=ANALYSES)
RISE = 1 - math.exp(-1)


@each_analysis
@pytest.mark.parametrize(
    ("time", "words"), [(1, "at time 1"), ((1, 2.5), "over the times 1 to 2.5")]
)
def test_a_timed_result_says_its_time_and_comes_back_whole(analyse, time, words, tmp_path):
    result = analyse(TOY_A, [], time=time)
    result.save(tmp_path / "timed.json")
    again = mpsim.load_result(tmp_path / "timed.json")
    assert (result.time, again.time, again.metadata["unit_rate"]) == (time, time, 1)
    assert repr(again) == repr(result)
    assert words in repr(result)
    assert "attractor" not in repr(result)
    assert json.loads(as_json(result))["format_version"] == 3
    assert result.plot().figure.axes
    untimed = analyse(TOY_A, [])
    assert (untimed.time, json.loads(as_json(untimed))["format_version"]) == (None, 2)


@each_analysis
@pytest.mark.parametrize(
    ("time", "message"),
    [
        (-1, "not negative"),
        ((3, 1), "reversed"),
        (math.inf, "finite"),
        ((0, math.nan), "finite"),
        pytest.param(10**400, "finite", id="huge"),
        (True, "must be a number"),
        ("soon", "must be a number"),
        ((1, 2, 3), "must be a number"),
        ("stored", "stores no time"),
    ],
    ids=str,
)
def test_bad_times_are_refused(analyse, time, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        analyse(TOY_A, [], time=time)


@pytest.mark.parametrize("rates", ["reciprocal", [1, 0, 5], [1, 1]], ids=str)
def test_weights_with_no_clock_are_refused_before_any_work(rates, monkeypatch):
    monkeypatch.setattr("colomoto_mpsim.engine.running.batch._begun", None)
    several = ["asynchronous", (1, rates)]
    for call in (
        partial(mpsim.simulate, rates=rates, time=1),
        partial(mpsim.solve, rates=rates, time=1),
        partial(mpsim.depth_profile, rates=rates, time=1),
        partial(mpsim.timescales, rates=rates, time=1),
        partial(mpsim.screen, mutations=[], dynamics=several, time=1),
        partial(mpsim.compare, dynamics=several, time=1),
        partial(mpsim.timecourse, until=1, dynamics=several),
    ):
        with pytest.raises(mpsim.MPSimError, match="have no clock"):
            call(TOY_A, [])


def test_combinations_with_no_meaning_are_refused_by_name(mpsim_command, tmp_path):
    with pytest.raises(mpsim.MPSimError, match="PyBoolNet's walk has no clock"):
        mpsim.compare(TOY_A, [], simulators="pyboolnet", time=1)
    mpsim.save(TOY_A, tmp_path / "toy.bnet")
    words = "screen", tmp_path / "toy.bnet", "--time", 1, "--treatment", "temporary"
    status, _, error = mpsim_command(*words)
    assert (status, "temporary treatment lasts until an attractor" in error) == (2, True)


@pytest.mark.parametrize("dynamics", BOTH)
def test_the_budget_follows_the_time_and_a_hopeless_one_is_refused(dynamics):
    run = partial(mpsim.simulate, {"x": "!x"}, [], dynamics=dynamics, seed=1)
    assert run(time=30_000, runs=100).unresolved == 0
    with pytest.raises(mpsim.LimitError, match=r"about .e\+09 steps each"):
        run(time=1e9)
    with pytest.warns(mpsim.UnresolvedWarning):
        assert run(time=1e9, runs=10, max_steps=100).unresolved == 1
    with pytest.raises(mpsim.MPSimError, match=r"wild type failed.*steps each"):
        mpsim.screen({"x": "!x"}, [], [], dynamics=dynamics, time=1e9)


def test_an_oscillation_has_its_time_average():
    model = mpsim.load({"x": "!x"}).with_speeds({"x": (1, 4)})
    row = mpsim.solve(model, [], dynamics=DEPTH_1, time=(50, 90)).activity().loc["x"]
    assert row[["on", "oscillating", "off", "mean"]].tolist() == pytest.approx([0.2, 0, 0.8, 0.2])


def test_a_drug_for_a_set_time_is_two_calls():
    model = mpsim.load({"drug": "0", "hit": "hit | drug"})
    for analyse, error in ((mpsim.solve, 1e-9), (partial(mpsim.simulate, seed=1), 0.025)):
        treated = analyse(model.mutate("drug%1"), [], time=1)
        assert set(treated.to_dataframe()["kind"]) == {"state"}
        washed = analyse(model.mutate("drug%0"), treated, time=5)
        assert washed.activity("hit")["mean"].item() == pytest.approx(RISE, abs=error)


def test_two_times_in_a_row_are_their_sum_on_levels_too():
    model = mpsim.load("X:2 <- !y\ny <- X:2\nz <- z | X:1 & !y")
    twice = mpsim.solve(model, mpsim.solve(model, [], depth="max", time=1), depth="max", time=2)
    once = mpsim.solve(model, [], depth="max", time=3)
    assert twice.fates(["X", "y"]).to_dict() == pytest.approx(once.fates(["X", "y"]).to_dict())


def test_verdicts_at_a_time():
    model, mutants = {"a": "1", "b": "a"}, ["a%1"]  # a starts on, so b rises sooner
    early, late = (mpsim.screen(model, [], mutants, time=time, seed=1) for time in (1, 50))
    effects = early.robustness(readouts="b").set_index("dynamics")
    assert effects.loc[DEPTH_1, "change"] == pytest.approx(math.exp(-1), abs=0.03)
    assert (early.ranking("b", "up")["verdict"][0], late.ranking("b")["verdict"][0]) == (
        "same direction",
        "no effect",
    )
    assert "state" in early.to_dataframe()
    assert early["a%1", DEPTH_1].time == 1


def test_a_timed_checkpoint_resumes_and_knows_its_time(tmp_path):
    run = partial(mpsim.screen, RACE, [], ["x%0", "y%0"], checkpoint=tmp_path, runs=200, jobs=1)
    first = run(time=(1, 2))
    max(tmp_path.glob("mutant-*.json")).unlink()
    assert run(time=[1, 2]).to_json() == first.to_json()
    for other in (None, 2):
        with pytest.raises(mpsim.MPSimError, match=r"other inputs.*time"):
            run(time=other)


@pytest.mark.slow
def test_a_seed_gives_one_result_on_any_workers():
    model = mpsim.load(CELL_DEATH).with_speeds({"ROS": (0.3, 2)})
    calls = (
        partial(mpsim.simulate, time=(1, 5), runs=40_000),
        partial(mpsim.screen, mutations=["C8%0"], time=3, runs=500),
        partial(mpsim.timecourse, until=5, runs=40_000),
    )
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for call in calls:
            means = ({"jobs": 1}, {"jobs": 3}, {"executor": pool})
            assert len({call(model, CELL_INIT, seed=1, **each).to_json() for each in means}) == 1


@pytest.fixture(scope="module")
def course():
    readouts = {"a": "a", "$c$": "c", "sum": mpsim.Score({"a": 2, "c": -1})}
    return mpsim.timecourse(TOY_A, [], 2, points=5, readouts=readouts, seed=1)


def test_a_time_course_is_tidy(course):
    table = course.activity()
    assert list(table)[:3] == ["dynamics", "time", "readout"]
    assert len(table) == 4 * 5 * 3
    rising = table[table["readout"] == "a"]
    assert list(rising["mean"]) == pytest.approx(list(1 - np.exp(-rising["time"])), abs=0.025)
    assert (rising["ci_high"] - rising["ci_low"]).max() == pytest.approx(0.02, abs=0.001)
    fates = course.fates(["a", "$c$"]).set_index(["dynamics", "time", "fate"])["probability"]
    assert np.allclose(fates.groupby(level=[0, 1]).sum(), 1)
    assert fates["most-permissive", 1, "a $c$"] == pytest.approx(0.316, abs=0.025)
    assert fates["asynchronous", 1, "a $c$"] == 0


def test_a_time_course_is_saved_whole(course, tmp_path):
    course.save(tmp_path / "course.json")
    again = mpsim.load_result(tmp_path / "course.json")
    assert again.fates().equals(course.fates())
    assert (again.to_csv(), repr(again), again.time) == (course.to_csv(), repr(course), 2)


def test_a_time_course_has_a_panel_for_each_read_out_and_a_curve_for_each_dynamics(course):
    panels = course.plot().figure.axes
    assert [each.get_title() for each in panels] == ["a", r"\$c\$", "sum"]
    assert {(len(each.lines), len(each.collections)) for each in panels} == {(4, 4)}
    drawn = course.activity("sum").query("dynamics == 'most-permissive'")["mean"]
    assert list(panels[2].lines[3].get_ydata()) == list(drawn)
    assert len(course.plot_fates().figure.axes) == 4
    figure, (left, right) = plt.subplots(1, 2)
    assert (course.plot("a", ax=left), course.plot(ax=right)) == (left, right)
    assert len(figure.axes) == 4


def test_many_read_outs_are_followed_without_their_fates(tmp_path):
    rules = padded(TOY_A, 70)
    course = mpsim.timecourse(rules, "inputs", 1, points=2, readouts=list(rules), runs=500, seed=1)
    course.save(tmp_path / "wide.json")
    assert (tmp_path / "wide.json").stat().st_size < 200_000
    assert mpsim.load_result(tmp_path / "wide.json").activity().equals(course.activity())
    assert "the 8 of 73 read-outs" in repr(course)
    assert len(course.plot().figure.axes) == 12
    with pytest.raises(mpsim.MPSimError, match="keeps the fates of up to 12"):
        course.fates()
    with pytest.raises(mpsim.MPSimError, match="follows only"):
        course.activity("a & b")


def test_runs_that_stop_are_unresolved_from_then_on():
    with pytest.warns(mpsim.UnresolvedWarning):
        course = mpsim.timecourse({"x": "!x"}, [], 2000, points=11, max_steps=500, runs=600, seed=1)
    table = course.activity()
    assert set(table.query("time < 300")["unresolved"]) == {0}
    assert set(table.query("time > 900")[["unresolved", "ci_high"]].min()) == {1}
    assert np.allclose(table["on"] + table["off"] + table["unresolved"], 1)
    assert "unresolved: up to 100 %" in repr(course)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "until: the model stores no time"),
        ({"until": 0}, "later than 0"),
        ({"until": (1, 2)}, "one time"),
        ({"until": -1}, "not negative"),
        ({"until": 1, "points": 1}, "at least 2"),
        ({"until": 1, "dynamics": []}, "empty"),
    ],
)
def test_bad_time_courses_are_refused(options, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.timecourse(TOY_A, [], **options)


def test_each_command_takes_a_time(mpsim_command, tmp_path):
    mpsim.save(TOY_A, model := tmp_path / "toy.bnet")
    members = folder_of(tmp_path / "members", {"one.bnet": model.read_text()})
    for words in (
        ["run", model],
        ["run", model, "--exact"],
        ["run", members],
        ["screen", model, "--rank", "c"],
        ["profile", model],
        ["timescales", model],
        ["compare", model, "--simulator", "none"],
    ):
        assert "over the times 1 to 2" in mpsim_command(*words, "--time", "1:2")[1]
        assert "reversed" in mpsim_command(*words, "--time", "2:1")[2]
    files = [tmp_path / name for name in ("course.csv", "course.png", "fates.csv", "fates.png")]
    flags = zip(["--output", "--plot", "--fates", "--plot-fates"], files, strict=True)
    words = [word for pair in flags for word in pair]
    assert mpsim_command("timecourse", model, "--until", 2, "--points", 3, *words)[0] == 0
    assert len(files[0].read_text().splitlines()) == 1 + 4 * 3
    assert all(each.stat().st_size for each in files)
