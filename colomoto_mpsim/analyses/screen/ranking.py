"""Which mutants move a read-out the way that is wanted."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.screen.effects import (
    acts_with_no_path,
    agreement,
    deep_only_column,
    depth_columns,
    responders,
    unresolved_in_effect,
)
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import tidy
from colomoto_mpsim.results.stats.axes import Array, Axis, mutants
from colomoto_mpsim.results.stats.estimates import Averages, Columns, Estimate, corrected
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEPTH_SENSITIVE,
    GOALS,
    Effect,
    assumes_half,
    effects_by_averages,
)
from colomoto_mpsim.results.tables.page_columns import (
    HAS_NO_PATH,
    IS_OWN,
    WIDE_HIGH,
    WIDE_LOW,
)
from colomoto_mpsim.results.tables.rows import Measure

CONDITION_SENSITIVE = "condition-sensitive"
SETTINGS = (Axis.CONDITION, Axis.VARIANT)  # a ranking judges a mutant along both


class Ranking(NamedTuple):
    """The mutants, best first; and what each does under each condition and dynamics."""

    table: pd.DataFrame
    changes: pd.DataFrame  # ``wild_type``, ``mean``, and the ``gain`` toward the goal
    readout: str
    goal: str


def ranking(measure: Measure, goal: str, confidence: float, tolerance: float) -> Ranking:
    """``measure`` has one row."""
    grid, sample = measure.grid, measure.sample
    worst, best = (np.max, np.min) if is_goal_down(goal) else (np.min, np.max)
    level = corrected(confidence, measure.comparisons(grid.effect_axes))
    effects = effects_by_averages(sample, level)
    effect = effects[Averages.HALF]
    wide = effects[Averages.EVERY].change

    def overall(reduce: Any, values: Array) -> Array:
        return reduce(values, SETTINGS, keepdims=True)

    change = effect.change
    judged = _overall_verdicts(effect, tolerance)
    columns = {
        "worst_change": overall(worst, least_helpful(change, goal)),
        "ci_low": overall(worst, change.low),
        "ci_high": overall(worst, change.high),
        "mean_change": overall(np.mean, change.certain),
        "best_change": overall(best, change.certain),
        **judged,
        ASSUMES_HALF: assumes_half(
            lambda each: _overall_verdicts(effects[each], tolerance)["verdict"]
        ),
        WIDE_LOW: overall(worst, wide.low),
        WIDE_HIGH: overall(worst, wide.high),
        **{title: overall(np.any, own) for title, own in depth_columns(effect, tolerance).items()},
        IS_OWN: mutants(measure.is_own),
        HAS_NO_PATH: acts_with_no_path(measure, judged["verdict"]),
        **deep_only_column(effect, grid, tolerance, SETTINGS),
    }
    if grid.is_ensemble:
        members = sample.mutants().is_present.sum(Axis.MEMBER, keepdims=True)
        columns["agreement"] = overall(np.min, agreement(sample, change))
        columns["members"] = overall(np.min, members)
        columns |= responders(sample, confidence, tolerance, SETTINGS)
    if grid.lost.any():
        columns[UNRESOLVED] = overall(np.max, unresolved_in_effect(sample))
    table = tidy({Axis.MUTANT: grid.effect_axes[Axis.MUTANT]}, columns)
    keys = ["worst_change", "mean_change"]
    table = table.sort_values(keys, ascending=is_goal_down(goal), key=rounded, ignore_index=True)
    means = {
        "wild_type": effect.baseline.mean,
        "mean": sample.mutants().pooled().mean,
        "gain": least_helpful(change, goal) * (-1 if is_goal_down(goal) else 1),
    }
    return Ranking(table, tidy(grid.effect_axes, means), measure.names[0], goal)


def _overall_verdicts(effect: Effect, tolerance: float) -> Columns:
    judged = effect.verdicts(tolerance, SETTINGS)
    by_condition = effect.verdicts(tolerance)["verdict"]
    is_by_depth = (by_condition == DEPTH_SENSITIVE).any(SETTINGS, keepdims=True)
    judged["verdict"][(judged["verdict"] == DEPTH_SENSITIVE) & ~is_by_depth] = CONDITION_SENSITIVE
    return judged


def least_helpful(change: Estimate, goal: str) -> Array:
    """A mean counts an unresolved run as 0, which must not pass for a move toward the goal."""
    return change.most if is_goal_down(goal) else change.least


def rounded(column: pd.Series) -> pd.Series:
    return column.round(12)


def is_goal_down(goal: str) -> bool:
    return known_name(str(goal), "goal", GOALS) == "down"
