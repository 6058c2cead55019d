"""The same counts give the same interval and the same mark, whichever result holds them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.compare.result import comparison
from colomoto_mpsim.analyses.compare.table import ComparedRuns
from colomoto_mpsim.results.data.cells import Cells
from colomoto_mpsim.results.data.grid import UNUSED_AXES, WILD_TYPE, Grid
from colomoto_mpsim.results.data.outcome import Counters
from colomoto_mpsim.results.stats.axes import Axis

BOUNDS = ["ci_low", "ci_high"]


@st.composite
def counts(draw, most_hits=None):
    """Hits, unresolved runs and runs."""
    runs = draw(st.sampled_from([10, 300, 10_000]))
    lost = draw(st.sampled_from([0, 0, 1, 3]))
    return draw(st.integers(0, min(runs - lost, most_hits or runs))), lost, runs


def outcome(depth, hits, lost, runs, readouts="x"):
    """So many runs end with x on, and the other resolved ones with x off."""
    real = mpsim.simulate({"x": "x"}, [], depth=depth, readouts=readouts, runs=1)._outcome
    return replace(
        real,
        cubes=np.array([[1], [0]], np.uint8),
        weights=np.array([hits, runs - lost - hits]),
        runs=runs,
        counters=Counters(unresolved={"max_steps": lost} if lost else {}),
    )


def screen(wild, mutant=None):
    names = [each.setting.dynamics.name for each in wild]
    axes = UNUSED_AXES | {Axis.MUTANT: [WILD_TYPE, "m"][: 1 + bool(mutant)], Axis.VARIANT: names}
    cells = Cells.of_outcomes([*wild, *(mutant or ())], 0)
    grid = Grid(axes, cells, [each.setting for each in wild])
    return mpsim.Screen(grid, phenotypes=None, metadata={"seed": 0}, parts={})


def profile(*outcomes):
    return mpsim.DepthProfile(outcomes, phenotypes=None, stable_from=None, seed=0, margin=None)


def compared(shallow, deep):
    grid = Grid.side_by_side({"shallow": shallow, "deep": deep})
    return comparison(ComparedRuns(grid=grid, phenotypes=None, kinetics={}), seed=0)


@settings(max_examples=40)
@given(counts(), counts(), st.sampled_from([0.8, 0.95, 0.999]))
def test_one_interval_for_a_mean_and_for_a_change(first, second, confidence):
    before, after = outcome(1, *first), outcome("max", *second)
    level = {"confidence": confidence}
    hits, lost, runs = second
    clopper_pearson = [
        stats.binomtest(hits, runs).proportion_ci(confidence).low,
        stats.binomtest(hits + lost, runs).proportion_ci(confidence).high,
    ]
    for table in (
        mpsim.Propensities(after).activity(**level),
        mpsim.Propensities(after).phenotype_table("x", **level)[:1],
        screen([before, after]).activity(**level),
        profile(before, after).activity(**level),
        compared(before, after).activity(**level),
    ):
        assert table[BOUNDS].iloc[-1].tolist() == pytest.approx(clopper_pearson, abs=1e-9)

    effect = screen([before], [after]).robustness(**level)
    slowed = mpsim.Timescales(before, after, {"x": after}, 0).to_dataframe(**level)
    assert slowed[["change", *BOUNDS]].equals(effect[["change", *BOUNDS]])
    assert slowed["significant"].item() == (effect["direction"].item() != "none")


@settings(max_examples=100)
@given(counts(most_hits=1), counts(most_hits=14))
@example((0, 0, 10_000), (6, 0, 10_000))
@example((0, 0, 10_000), (14, 0, 10_000))
def test_one_mark_for_what_only_depth_reaches(first, second):
    pair = [outcome(1, *first), outcome("max", *second)]
    marks = {
        screen(pair, pair).robustness()["permissive_only"].any(),
        compared(*pair).missed == ["x"],
    }
    assert len(marks) == 1

    pair = [outcome(1, *first, readouts=None), outcome("max", *second, readouts=None)]
    listed = screen(pair).permissive_only()
    effects = screen(pair, pair).robustness().set_index("attractor")
    marks = {
        (WILD_TYPE, "x") in zip(listed["mutant"], listed["attractor"], strict=True),
        effects.loc["x", "permissive_only"].any(),
        "x" in compared(*pair).missed,
        profile(*pair).least_depths()["x"] == "max",
    }
    assert len(marks) == 1


@pytest.mark.parametrize(("hits", "lost", "marked"), [(6, 0, False), (14, 0, True), (14, 9, False)])
def test_a_mark_needs_enough_hits(hits, lost, marked):
    assert compared(outcome(1, 0, lost, 10_000), outcome("max", hits, 0, 10_000)).missed == (
        ["x"] if marked else []
    )


def test_one_unresolved_run_widens_a_change_by_one_run():
    before, after = outcome(1, 5000, 0, 10_000), outcome("max", 5170, 1, 10_000)
    table = mpsim.Timescales(before, after, {"x": after}, 0).to_dataframe()
    assert table.loc[0, BOUNDS].tolist() == pytest.approx([0.003, 0.031], abs=2e-4)
