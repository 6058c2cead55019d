"""Rows that are the attractors of one model, or its states at a time."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from colomoto_mpsim.engine.running.counts import as_keys, unpack
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import KEY_AXES, Grid
from colomoto_mpsim.results.stats.axes import Array, Axis, side_by_side
from colomoto_mpsim.results.stats.estimates import Sample, corrected
from colomoto_mpsim.results.stats.verdicts import only_deep
from colomoto_mpsim.results.tables.rows import ATTRACTOR, STATE, Measure, Rows, class_table


class AttractorRows(Rows):
    """A mutant has the rows of its own attractors and of its wild type's, likeliest first."""

    def __init__(self, grid: Grid) -> None:
        grid.first.require_attractors()
        if grid.is_ensemble:
            raise MPSimError(
                f"each member has {grid.first.noun}s of its own: ask member(name) for them"
            )
        super().__init__(grid)
        self.kind = STATE if grid.first.is_timed else ATTRACTOR
        self._components = grid.first.components

    @cached_property
    def _keys(self) -> Array:
        return _likeliest_first(self.grid)

    @cached_property
    def cubes(self) -> cubes.Cubes:
        """Every attractor of the grid, in the order of `names`."""
        ends = self._keys.view(np.uint8).reshape(-1, *self.grid.counts.ends.shape[1:])
        return unpack(ends, len(self._components))

    @cached_property
    def names(self) -> dict[bytes, str]:
        spelt = cubes.names(self.cubes, self._components)
        return dict(zip(self._keys.tolist(), spelt, strict=True))

    def _measured(self, grid: Grid, keys: Array) -> Measure:
        """Those attractors in a part of the grid."""
        return Measure(grid, [self.names[key] for key in keys.tolist()], _sample(grid, keys))

    def _measure(self) -> Measure:
        return self._measured(self.grid, self._keys)

    def pairings(self) -> Iterator[Measure]:
        return (self._measured(pair, _likeliest_first(pair)) for pair in self._pairs())

    def _pairs(self) -> Iterator[Grid]:
        """Each case, after its wild type if it is a mutant."""
        grid = self.grid
        for condition, mutant in product(range(len(grid.conditions)), range(len(grid.mutants))):
            yield grid.part({Axis.CONDITION: [condition], Axis.MUTANT: sorted({0, mutant})})

    def figures(self, confidence: float, *, pooled: bool) -> pd.DataFrame:
        measures = (self._measured(_last(pair), _likeliest_first(pair)) for pair in self._pairs())
        tables = [class_table(each, self.kind, confidence, pooled=pooled) for each in measures]
        return pd.concat(tables, ignore_index=True)

    def by_dynamics(self, confidence: float) -> pd.DataFrame:
        table = class_table(self.measure, self.kind, confidence, pooled=True)
        return table.drop(columns=Axis.MUTANT.column)

    def described(self) -> dict[str, str]:
        """Those in which some walk ended, by levels and display names."""
        total = self.measure.sample.total
        reached = np.flatnonzero(total.any(axis=tuple(self.grid.axes)))
        names = [self.measure.names[row] for row in reached.tolist()]
        return dict(zip(names, cubes.described(self.cubes[reached], self._components), strict=True))

    def components(self, levels: bool) -> pd.DataFrame:
        table = cubes.columns(self.cubes, self._components, levels, ["kind"])
        table.insert(0, "kind", cubes.kinds(self.cubes, is_timed=self.kind is STATE))
        return table.set_axis(pd.Index(self.names.values(), name=self.kind.column))

    def only_deep(self, confidence: float) -> pd.DataFrame:
        """Each case's attractors that are reached only beyond depth 1, with their shares there."""
        is_deep, dynamics = self.grid.is_deep, np.array(self.grid.dynamics, object)
        if is_deep.all():
            raise MPSimError("the screen has no dynamics of depth 1 to compare with")
        cases = list(map(_last, self._pairs()))
        rows = sum(len(_likeliest_first(case)) for case in cases)
        level, found = corrected(confidence, rows * len(dynamics)), []
        places = [axis for axis in KEY_AXES if self.grid.uses(axis)]
        for case in cases:
            keys = _repeated_beyond_depth_1(case)
            sample, place = _sample(case, keys), [case.axes[axis][0] for axis in places]
            shares = side_by_side(sample.mean)[is_deep]
            for row in np.flatnonzero(only_deep(sample, is_deep, level)):
                found.append((*place, self.names[keys[row]], *shares[:, row]))
        titles = [*(axis.column for axis in places), self.kind.column, *dynamics[is_deep]]
        return pd.DataFrame(found, columns=titles)


def count_reached(grid: Grid) -> int:
    """The number of attractors in which some run ended."""
    return len(np.unique(as_keys(grid.counts.reached.ends)))


def _last(pair: Grid) -> Grid:
    return pair.part({Axis.MUTANT: [len(pair.mutants) - 1]})


def _likeliest_first(grid: Grid) -> Array:
    """The keys of a grid's attractors, by the sum of their shares."""
    counts = grid.counts.resolved
    keys, rows = np.unique(as_keys(counts.ends), return_inverse=True)
    shares = np.bincount(rows, counts.weights / counts.totals["runs"][counts.cells], len(keys))
    return keys[np.argsort(-shares, kind="stable")]


def _sample(grid: Grid, keys: Array) -> Sample:
    counts, order = grid.counts.resolved, np.argsort(keys)
    own = as_keys(counts.ends)
    is_known = np.isin(own, keys)
    rows = order[np.searchsorted(keys, own[is_known], sorter=order)]
    spots = grid.cells.places[counts.cells[is_known]] * len(keys) + rows
    return grid.sample_of(np.bincount(spots, counts.weights[is_known], grid.runs.size * len(keys)))


def _repeated_beyond_depth_1(case: Grid) -> Array:
    """The attractors that a deep dynamics reached twice or more. One run is never significant."""
    counts = case.counts.resolved
    keys = as_keys(counts.ends[case.is_deep[counts.cells] & (counts.weights > 1)])
    return keys[np.sort(np.unique(keys, return_index=True)[1])]
