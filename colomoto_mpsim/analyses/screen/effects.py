"""The table of each mutant's change from the wild type, with its verdict.

Rankings and synergies take some of their columns from here too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import Grid, tidy
from colomoto_mpsim.results.stats.axes import Array, Axis, mutants
from colomoto_mpsim.results.stats.estimates import (
    Averages,
    Columns,
    Estimate,
    Floats,
    Sample,
    corrected,
)
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEEP_ONLY,
    NO_EFFECT,
    UNDECIDED,
    Effect,
    Flags,
    assumes_half,
    effects_by_averages,
    only_deep,
)
from colomoto_mpsim.results.tables.members import significant_changes
from colomoto_mpsim.results.tables.page_columns import (
    CERTAIN,
    HAS_NO_PATH,
    IS_BORDERLINE,
    IS_OWN,
    IS_REVERSED,
    MEMBER_CHANGE,
    MEMBERS_DOWN,
    MEMBERS_UP,
)
from colomoto_mpsim.results.tables.rows import Measure, RowKind, Rows

MEAN_HOLDS = "the mean holds while members respond"


class Effects(NamedTuple):
    """A row of ``table`` for each condition, mutant, row of that ``kind``, and dynamics."""

    table: pd.DataFrame
    kind: RowKind

    @property
    def sizes(self) -> pd.Series:
        """For each row of the table: the size of its change, or 0 if it has shown none."""
        table = self.table
        is_significant = (table["ci_low"] > 0) | (table["ci_high"] < 0)
        return table[CERTAIN].abs().where(is_significant & (table["verdict"] != NO_EFFECT), 0.0)

    def ranked(self, column: str) -> pd.Series:
        """For each name in a column, the size of its greatest change; largest first.

        A mutant's change of what it forces does not count. Ties go by the sum of the sizes.
        """
        sizes = self.sizes.mask(self.table[IS_OWN], 0.0)
        found = sizes.groupby(self.table[column], sort=False).agg(["max", "sum"])
        return found.sort_values(["max", "sum"], ascending=False, kind="stable")["max"]

    def under(self, dynamics: str) -> "Effects":
        """The rows of one dynamics, numbered as those of any other are."""
        return self._replace(table=under(self.table, dynamics))


def under(table: pd.DataFrame, dynamics: str) -> pd.DataFrame:
    return table[table[Axis.VARIANT.column] == dynamics].reset_index(drop=True)


def effects_of(rows: Rows, confidence: float, tolerance: float) -> Effects:
    # The family of comparisons is fixed before any empty row is dropped.
    parts = list(rows.pairings())
    level = corrected(confidence, sum(part.comparisons(part.grid.effect_axes) for part in parts))
    with_mutants = [part for part in parts if part.grid.effect_axes[Axis.MUTANT]]
    tables = [
        _table(rows, part, level, confidence, tolerance) for part in with_mutants or parts[:1]
    ]
    return Effects(pd.concat(tables, ignore_index=True), rows.kind)


def _table(
    rows: Rows, measure: Measure, level: float, confidence: float, tolerance: float
) -> pd.DataFrame:
    grid, sample = measure.grid, measure.sample
    effects = effects_by_averages(sample, level)
    mutant = sample.mutants().pooled()
    effect = effects[Averages.HALF]
    judged = effect.verdicts(tolerance)
    columns = {
        "wild_type": effect.baseline.mean,
        rows.kind.value: mutant.mean,
        **effect.change.columns("change"),
        **judged,
        "permissive_only": only_deep(mutant, grid.is_deep, level),
        **rows.effect_columns(),
        ASSUMES_HALF: assumes_half(lambda each: effects[each].verdicts(tolerance)["verdict"]),
        **depth_columns(effect, tolerance),
        IS_OWN: mutants(measure.is_own),
        HAS_NO_PATH: acts_with_no_path(measure, judged["verdict"]),
        **deep_only_column(effect, grid, tolerance, (Axis.VARIANT,)),
        CERTAIN: effect.change.certain,
    }
    if grid.is_ensemble:
        columns["agreement"] = agreement(sample, effect.change)
        columns["members"] = sample.mutants().is_present.sum(Axis.MEMBER, keepdims=True)
        columns |= responders(sample, confidence, tolerance, [Axis.VARIANT])
    if rows.grid.lost.any():
        columns[UNRESOLVED] = unresolved_in_effect(sample)
    is_seen = (effect.baseline.mean + mutant.mean).any(Axis.VARIANT, keepdims=True)
    axes: dict[Axis, Any] = {
        axis: names for axis, names in grid.effect_axes.items() if axis is not Axis.VARIANT
    }
    axes |= {Axis.ROW: measure.names, Axis.VARIANT: grid.dynamics}
    kept = np.logical_or(is_seen, rows.is_asked_for(measure.names))
    return tidy(axes, columns, kept, rows.kind.column)


def unresolved_in_effect(sample: Sample) -> Floats:
    """The pooled share of unresolved runs: each mutant's or its wild type's, whichever is more."""
    return np.maximum(sample.mutants().pooled().unresolved, sample.baseline().pooled().unresolved)


def agreement(sample: Sample, pooled_change: Estimate) -> Floats:
    """The share of members whose own change has the pooled sign, wherever unresolved runs end."""
    mutants = sample.mutants()
    own = mutants.as_found() - sample.baseline().as_found()
    agrees = np.sign(own.certain.round(12)) == np.sign(pooled_change.certain.round(12))
    return np.mean(agrees, Axis.MEMBER, keepdims=True, where=mutants.is_present)


def responders(
    sample: Sample, confidence: float, tolerance: float, over: Sequence[Axis]
) -> Columns:
    """How many members each mutant moves up, and down, somewhere along those axes.

    A member *responds* if its own change is significant, and greater than the tolerance.
    """
    changes = mutants(significant_changes(sample, confidence))

    def count(responds: Array) -> Array:
        return np.asarray(responds.any(tuple(over), keepdims=True).sum(Axis.MEMBER, keepdims=True))

    sizes = np.where(np.abs(changes) > tolerance, np.abs(changes), 0.0)
    return {
        MEMBERS_UP: count(changes > tolerance),
        MEMBERS_DOWN: count(changes < -tolerance),
        MEMBER_CHANGE: sizes.mean(Axis.MEMBER, keepdims=True).max(tuple(over), keepdims=True),
    }


def acts_with_no_path(measure: Measure, verdicts: Array) -> Flags:
    return mutants(measure.has_no_path) & ~np.isin(verdicts, [NO_EFFECT, UNDECIDED])


def deep_only_column(
    effect: Effect, grid: Grid, tolerance: float, over: tuple[Axis, ...]
) -> Columns:
    """A screen has it only if it has dynamics of depth 1 and deeper ones too."""
    if grid.is_deep.all() or not grid.is_deep.any():
        return {}
    return {DEEP_ONLY: effect.is_deep_only(tolerance, grid.is_deep, over)}


def depth_columns(effect: Effect, tolerance: float) -> Columns:
    return {
        IS_BORDERLINE: effect.is_borderline(tolerance),
        IS_REVERSED: effect.is_reversed(tolerance),
    }


def is_candidate(table: pd.DataFrame) -> pd.Series:
    """The rows that a list of the best may show: those that are not known to have no effect."""
    return ((table["verdict"] != NO_EFFECT) | table[ASSUMES_HALF]) & ~table[IS_OWN]


def has_responders(table: pd.DataFrame) -> pd.Series:
    """The rows of an ensemble in which some member responds, whatever their mean does."""
    return table.filter([MEMBERS_UP, MEMBERS_DOWN]).any(axis=1) & ~table[IS_OWN]
