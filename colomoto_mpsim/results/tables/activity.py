"""Rows that are read-outs: how likely each is to end on, oscillating or off, and its mean."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Endings, oscillates
from colomoto_mpsim.results.data.grid import Grid, tidy
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.stats.axes import Array, Axis, side_by_side
from colomoto_mpsim.results.stats.estimates import (
    CONFIDENCE,
    Averages,
    Columns,
    Estimate,
    Floats,
    Sample,
)
from colomoto_mpsim.results.stats.verdicts import effects_by_averages
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.rows import READOUT, Measure, Rows, run_columns

SHARES = ["on", "oscillating", "off"]


def _is_on(probes: NDArray[np.uint8]) -> Array:
    return ~oscillates(probes) & probes.any(axis=1)


def _is_off(probes: NDArray[np.uint8]) -> Array:
    return np.asarray(~probes.any(axis=1))


class ReadoutRows(Rows):
    kind = READOUT

    def __init__(self, endings: Endings, averages: Averages = Averages.HALF) -> None:
        super().__init__(endings.grid)
        self.endings, self._averages = endings, averages

    @classmethod
    def of(
        cls, grid: Grid, readouts: Any = None, averages: Averages = Averages.HALF
    ) -> "ReadoutRows":
        """For the read-outs that a user gave, or the default ones."""
        return cls(Endings.of(grid, readouts), averages)

    def _measure(self) -> Measure:
        named = self.endings.readouts.named
        return Measure(self.grid, list(named), self.endings.means(), named)

    def figures(self, confidence: float, *, pooled: bool) -> pd.DataFrame:
        """The activity table. A score is neither on nor off."""
        grid, endings = self.grid, self.endings

        def together(sample: Sample) -> Sample:
            return sample.pooled() if pooled else sample

        is_score = [readout.kind == "score" for readout in endings.readouts.named.values()]
        sample = together(self.measure.sample)
        columns = {
            "on": np.where(is_score, np.nan, together(endings.shares(_is_on)).mean),
            "oscillating": together(endings.oscillating()).mean,
            "off": np.where(is_score, np.nan, together(endings.shares(_is_off)).mean),
            **sample.estimate(confidence, self._averages).columns("mean"),
        }
        if grid.lost.any() or not pooled:
            columns[UNRESOLVED] = sample.unresolved
        if not pooled:
            columns |= run_columns(grid)
        elif grid.is_ensemble:
            columns["members"] = self.measure.sample.is_present.sum(Axis.MEMBER, keepdims=True)
        axes = {**(grid.pooled_axes if pooled else grid.axes), Axis.ROW: self.measure.names}
        return tidy(axes, columns, sample.is_present, self.kind.column)

    def effect_columns(self) -> Columns:
        moving = self.endings.oscillating()
        return {
            "wild_type_oscillating": moving.baseline().pooled().mean,
            "oscillating": moving.mutants().pooled().mean,
        }

    def as_classes(self, narrowed: Callable[[Endings], Endings]) -> Rows:
        return FateRows(narrowed(self.endings))


def activity_table(
    outcome: Outcome,
    readouts: Any,
    confidence: float = CONFIDENCE,
    averages: Averages = Averages.HALF,
) -> pd.DataFrame:
    """The activity of one outcome, indexed by read-out."""
    return ReadoutRows.of(Grid.of_outcomes(outcome), readouts, averages).of_one_cell(confidence)


def activity_side_by_side(
    grid: Grid, title: str, readouts: Any, confidence: float = CONFIDENCE
) -> pd.DataFrame:
    """The activity of outcomes side by side, indexed by their names under ``title`` too."""
    table = ReadoutRows.of(grid, readouts).by_dynamics(confidence)
    return table.rename(columns={Axis.VARIANT.column: title}).set_index([title, READOUT.column])


def oscillating_shares(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> Floats:
    """By outcome and then by read-out, the share of the runs in which it oscillates."""
    return side_by_side(Endings.of(Grid.of_outcomes(*outcomes), readouts).oscillating().mean)


def changes_from(
    baseline: Outcome, others: Sequence[Outcome], readouts: ReadoutSet, level: float
) -> dict[Averages, Estimate]:
    """By outcome and then by read-out, the change of the mean from the baseline."""
    effects = effects_by_averages(
        Endings.of(Grid.against(baseline, *others), readouts).means(), level
    )
    return {
        averages: effect.change.apply(lambda values: values.reshape(len(others), -1))
        for averages, effect in effects.items()
    }


def activity_by(
    outcome: Outcome,
    readouts: ReadoutSet,
    by: ReadoutSet,
    confidence: float = CONFIDENCE,
    averages: Averages = Averages.HALF,
) -> pd.DataFrame:
    """`activity_table` within each group of runs that end with the same values of ``by``.

    ``share`` is the group's probability. The figures are those of its resolved runs, and the
    bounds allow for every unresolved run being in it.
    """
    with located("by"):
        if any(readout.kind == "score" for readout in by.named.values()):
            raise MPSimError("a Score cannot split the runs; name components")
        probed = outcome.probed(by)
    owns = [cubes.in_order(probed[:, columns]) for columns in by.columns.values()]
    splitters, ends = np.hstack(owns), np.cumsum([own.shape[1] for own in owns])
    reached = np.flatnonzero(outcome.weights)
    keys, group_of = np.unique(splitters[reached], axis=0, return_inverse=True)
    groups = [rows.to_numpy() for _, rows in pd.Series(reached).groupby(group_of.ravel())]
    levels = [cubes.levels_of(own).tolist() for own in np.hsplit(keys, ends[:-1])]
    width = len(readouts.named)
    index = pd.MultiIndex.from_arrays(
        [*(pd.Index(level).repeat(width) for level in levels), list(readouts.named) * len(keys)],
        names=[*by.named, READOUT.column],
    )
    titles = [*SHARES, "mean", "ci_low", "ci_high"]
    table = pd.DataFrame(np.nan, index, titles)
    sizes = np.repeat([outcome.weights[rows].sum() for rows in groups], width)
    if groups:
        grid = Grid.of_outcomes(*(_with_all_unresolved(outcome, rows) for rows in groups))
        found = ReadoutRows.of(grid, readouts, averages).by_dynamics(confidence)
        table[titles] = found[titles].to_numpy()
    table[[*SHARES, "mean"]] *= ((sizes + outcome.lost) / sizes)[:, None]
    table["share"] = sizes / outcome.total
    return table.assign(**{UNRESOLVED: outcome.lost / outcome.total}) if outcome.lost else table


def _with_all_unresolved(outcome: Outcome, rows: NDArray[np.intp]) -> Outcome:
    """The outcome of only those attractors' runs, and of every unresolved one."""
    group = replace(outcome, cubes=outcome.cubes[rows], weights=outcome.weights[rows])
    whole = group.weights.sum() + outcome.lost
    if outcome.runs is None:
        lost = {reason: weight / whole for reason, weight in outcome.counters.unresolved.items()}
        counters = outcome.counters._replace(unresolved=lost)
        return replace(group, weights=group.weights / whole, counters=counters)
    return replace(group, runs=whole)
