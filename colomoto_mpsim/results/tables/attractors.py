"""Rows that are the attractors of one model, or its states at a time."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from colomoto_mpsim.engine.running.tally import unpack
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import KEY_AXES, WILD_TYPE, Grid, Key
from colomoto_mpsim.results.data.outcome import all_attractors
from colomoto_mpsim.results.stats.axes import Axis, side_by_side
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
    def _keys(self) -> list[bytes]:
        return all_attractors(list(self.grid.outcomes()))

    @cached_property
    def cubes(self) -> cubes.Cubes:
        """Every attractor of the grid, in the order of `names`."""
        return unpack(self._keys, len(self._components))

    @cached_property
    def names(self) -> dict[bytes, str]:
        return dict(zip(self._keys, cubes.names(self.cubes, self._components), strict=True))

    def _measured(self, grid: Grid, keys: Sequence[bytes]) -> Measure:
        """Those attractors in a part of the grid, which lacks no cell."""
        return Measure(grid, [self.names[key] for key in keys], _sample(grid, keys))

    def _measure(self) -> Measure:
        return self._measured(self.grid, self._keys)

    def _alone(self, key: Key) -> Grid:
        return Grid.of_case(key, self.grid.cases[key], self.grid.dynamics)

    def _keys_around(self, key: Key) -> list[bytes]:
        own, wild = self.grid.cases[key], self.grid.cases[key._replace(mutant=WILD_TYPE)]
        return all_attractors([*wild.outcomes, *own.outcomes])

    def parts(self) -> Iterator[Measure]:
        for _, key, _ in self.grid.cases_of(None):
            yield self._measured(self.grid.around(key), self._keys_around(key))

    def figures(self, confidence: float, *, pooled: bool) -> pd.DataFrame:
        measures = (
            self._measured(self._alone(key), self._keys_around(key))
            for _, key, _ in self.grid.cases_of(None)
        )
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
        cases = [self._alone(key) for _, key, _ in self.grid.cases_of(None)]
        rows = sum(len({key for each in case.outcomes() for key in each.keys}) for case in cases)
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


def _sample(grid: Grid, keys: Sequence[bytes]) -> Sample:
    return grid.sample_of(np.array([outcome.weights_of(keys) for outcome in grid.outcomes()]))


def _repeated_beyond_depth_1(case: Grid) -> list[bytes]:
    """The attractors that a deep dynamics reached twice or more. One run is never significant."""
    deep = (each for each, is_deep in zip(case.outcomes(), case.is_deep, strict=True) if is_deep)
    keys = (each.keys[row] for each in deep for row in np.flatnonzero(each.weights > 1))
    return list(dict.fromkeys(keys))
