"""`ComparedRuns`: the columns of a comparison, and the tables across them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.compare.readings import INTERMEDIATE, SHARES, KineticRuns
from colomoto_mpsim.model.phenotypes import UNRESOLVED, PhenotypeSet
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.stats.axes import Axis, side_by_side
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages, Estimate, Sample, corrected
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import activity_table
from colomoto_mpsim.results.tables.fates import NONE, FateRows
from colomoto_mpsim.results.tables.rows import PHENOTYPE, READOUT, WHOLE, Rows

_ACTIVITY_TITLES = [*SHARES, "mean", "ci_low", "ci_high", UNRESOLVED]


@dataclass(frozen=True, eq=False)
class ComparedRuns:
    """``grid`` has every column. For those of ``kinetics``, it serves only to find attractors."""

    grid: Grid
    phenotypes: PhenotypeSet | None
    kinetics: Mapping[str, KineticRuns]

    @cached_property
    def rows(self) -> Rows:
        return choice.rows_of(self.grid, self.phenotypes)

    def _readouts_of(self, rows: Rows) -> ReadoutSet:
        """What the kinetics' runs are read by, for rows that are not attractors."""
        if self.phenotypes and rows.kind is PHENOTYPE:
            return self.phenotypes.readouts
        return self.grid.first.chosen_readouts()

    def _own_samples(self, rows: Rows) -> dict[str, Sample]:
        """The kinetics' samples of those rows, where the grid's would be too coarse."""
        if rows.kind in WHOLE:
            return {}
        if self.phenotypes and rows.kind is PHENOTYPE:
            return {name: own.phenotypes(self.phenotypes) for name, own in self.kinetics.items()}
        return {name: own.means(self._readouts_of(rows)) for name, own in self.kinetics.items()}

    def table(self, rows: Rows) -> pd.DataFrame:
        """The rows' figures and the unresolved share, with a column for each."""
        table = _in_columns(rows)
        for title, sample in self._own_samples(rows).items():
            own = self.kinetics[title]
            table[title] = [*sample.mean, own.unresolved(self._readouts_of(rows)) / own.runs]
        return table

    def missed(self) -> list[str]:
        """The rows that are reached only beyond depth 1. Kinetics have no depth, and no say."""
        places = [k for k, title in enumerate(self.grid.dynamics) if title not in self.kinetics]
        if not places:
            return []
        measure = self.rows.measure
        grid = self.grid.part({Axis.VARIANT: places})
        sample = measure.sample.at(Axis.VARIANT, places)
        return measure._replace(grid=grid, sample=sample).only_deep(CONFIDENCE)

    def activities(
        self, readouts: Any, confidence: float, averages: Averages = Averages.HALF
    ) -> dict[str, pd.DataFrame]:
        """Each column's activity table, all with the same titles."""
        chosen = self.grid.first.chosen_readouts(readouts)
        tables = {}
        for title, outcome in self.grid.by_dynamics().items():
            # The Boolean view goes first even for kinetics: it refuses what the runs did not keep.
            tables[title] = activity_table(outcome, chosen, confidence, averages)
            if title in self.kinetics:
                tables[title] = self.kinetics[title].activity(chosen, confidence)
        titles = [each for each in _ACTIVITY_TITLES if any(each in t for t in tables.values())]
        return {name: own.reindex(columns=titles, fill_value=0.0) for name, own in tables.items()}

    def fates(self, readouts: Any) -> pd.DataFrame:
        """The likeliest overall come first."""
        chosen = self.grid.first.chosen_readouts(readouts)
        table = _in_columns(FateRows(Endings.of(self.grid, chosen)))
        if not self.kinetics:
            return table
        columns = dict(table.items())
        columns |= {title: own.fates(chosen) for title, own in self.kinetics.items()}
        table = pd.DataFrame(columns).fillna(0.0).rename_axis(table.index.name)
        overall = table.sum(axis=1).drop([NONE, UNRESOLVED], errors="ignore")
        order = overall[overall > 0].sort_values(ascending=False, kind="stable").index
        return table.reindex([*order, NONE, UNRESOLVED], fill_value=0.0)

    def distances(self) -> pd.DataFrame:
        """From each law to each dynamics: the greatest difference in a row of the first look.

        ``ci_low`` is what is left of it once sampling error and unresolved runs are allowed for.
        """
        rows = choice.first_look(self.rows)
        level = corrected(CONFIDENCE, len(rows.measure.names))
        sample = rows.measure.sample
        if rows.kind in WHOLE:
            # A run that has settled outside the attractors is known to be in none of them.
            lost = sample.lost.copy()
            for title, own in self.kinetics.items():
                lost.flat[self.grid.dynamics.index(title)] = own.unfinished
            sample = replace(sample, lost=np.minimum(lost, sample.lost))
        every = sample.estimate(level, Averages.EVERY).apply(side_by_side)
        estimates = {
            title: Estimate(*(figures[k] for figures in every))
            for k, title in enumerate(self.grid.dynamics)
        }
        estimates |= {name: own.estimate(level) for name, own in self._own_samples(rows).items()}
        widths = np.subtract(sample.span.top, sample.span.bottom) if rows.kind is READOUT else 1
        settings = zip(self.grid.dynamics, self.grid.settings, strict=True)
        dynamics = [title for title, own in settings if "simulator" not in own.parameters]
        found = []
        for law in self.kinetics:
            for title in dynamics:
                change = estimates[law] - estimates[title]
                distance = np.max(np.abs(change.mean) / widths, initial=0)
                least = np.max(np.maximum(change.low, -change.high) / widths, initial=0)
                found.append((law, title, distance, least))
        return pd.DataFrame(found, columns=["kinetics", "dynamics", "distance", "ci_low"])

    def caught(self) -> pd.DataFrame:
        """Under each law, the components that some runs leave between 0 and 1, commonest first."""
        components = self.grid.first.components
        found = []
        for title, own in self.kinetics.items():
            totals = own.caught.sum(axis=0)
            for i in np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]:
                name = components.shown(components.names[i])
                found.append((title, name, *own.caught[:, i] / own.runs))
        return pd.DataFrame(found, columns=["kinetics", "component", INTERMEDIATE, "oscillating"])


def _in_columns(rows: Rows) -> pd.DataFrame:
    measure = rows.measure
    figures = np.vstack([measure.means.T, measure.sample.unresolved.ravel()])
    index = pd.Index([*measure.names, UNRESOLVED], name=rows.kind.column)
    return pd.DataFrame(figures, index, rows.grid.dynamics)
