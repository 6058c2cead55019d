"""What each member of an ensemble does, and how it responds to each mutant."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import tidy
from colomoto_mpsim.results.stats.axes import Axis, wild_type
from colomoto_mpsim.results.stats.estimates import (
    CONFIDENCE,
    VISIBLY_UNRESOLVED,
    Floats,
    Sample,
    corrected,
)
from colomoto_mpsim.results.tables.rows import Measure

NEUTRAL = {"change": 0.0, "ratio": 1.0}
"""What each kind of relative value is where a mutant does nothing."""

_NOISE = 1e-12  # of floats, in a score whose terms cancel


class MemberValues(NamedTuple):
    """A measure's means in each cell, or those relative to the member's own wild type."""

    measure: Measure
    relative: str | None = None

    @property
    def values(self) -> Floats:
        """A relative value is as near to no change as its unresolved runs allow.

        It is not a number if they could explain it all.
        """
        found = self.measure.sample.as_found()
        if self.relative is None:
            return found.mean
        wild = found.at(Axis.MUTANT, [0])
        rises, falls = found.least > wild.most, found.most < wild.least
        after = np.where(rises, found.least, found.most)
        before = np.where(rises, wild.most, wild.least)
        after = np.where(rises | falls | (self.unresolved == 0), after, np.nan)
        if self.relative == "change":
            return after - before
        return after / np.where(np.abs(before) < _NOISE, np.nan, before)

    @property
    def unresolved(self) -> Floats:
        """Each cell's share; for a relative value, its wild type's if that is more."""
        own = self.measure.sample.unresolved
        return own if self.relative is None else np.maximum(own, wild_type(own))

    def table(self, index: Sequence[Axis]) -> pd.DataFrame:
        """A row for each cell, indexed by those axes, and a column for each row of the measure."""
        names, is_present = self.measure.names, self.measure.sample.is_present.ravel()
        cells = tidy(self.measure.grid.axes, {}, self.measure.sample.is_present)
        values = self.values.reshape(-1, len(names))[is_present]
        return pd.DataFrame(values, cells.set_index([axis.column for axis in index]).index, names)

    def published(self, index: Sequence[Axis]) -> pd.DataFrame:
        """`table`, with the unresolved shares if there are any."""
        table, shares = self.table(index), self.unresolved[self.measure.sample.is_present]
        if shares.any():
            table.insert(table.shape[1], UNRESOLVED, shares, allow_duplicates=True)
        return table

    def to_draw(self) -> pd.DataFrame:
        """For a measure of one row, a tidy table of each ``value`` that a plot may show.

        ``is_lost`` marks those that it may not, and ``is_noise`` those that may be no change.
        """
        values, is_lost = self.values, self.unresolved > VISIBLY_UNRESOLVED
        if self.relative is None:
            values, is_noise = np.where(is_lost, np.nan, values), np.False_
        else:
            is_noise = significant_changes(self.measure.sample, CONFIDENCE) == 0
            is_lost = is_lost & is_noise
            is_slight = np.isnan(values) & (self.unresolved > 0)
            values = np.where(is_lost, np.nan, np.where(is_slight, NEUTRAL[self.relative], values))
        columns: dict[str, Any] = {"value": values, "is_lost": is_lost, "is_noise": is_noise}
        return tidy(self.measure.grid.axes, columns, self.measure.sample.is_present)


def significant_changes(sample: Sample, confidence: float) -> Floats:
    """Each cell's change from its member's wild type, or 0. They are significant all together."""
    changes = int(sample.mutants().is_present.sum()) * sample.total.shape[Axis.ROW]
    found = sample.estimate(corrected(confidence, changes))
    change = found - found.at(Axis.MUTANT, [0])
    return np.where(change.is_significant & sample.is_present, change.certain, 0.0)
