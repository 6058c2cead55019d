"""`Endings`: where the runs of every cell of a grid ended, by the values of some read-outs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.grid import Grid, Name
from colomoto_mpsim.results.data.outcome import Counters, Outcome, Setting
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.estimates import Floats, Sample, Span, member_weights

Reader = Callable[[Setting], ReadoutSet]
"""Gives the read-outs as one member understands them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Endings:
    """An *ending* is one way in which runs of one cell ended. It has a row in each array."""

    grid: Grid
    readouts: ReadoutSet
    cells: NDArray[np.intp]  # the cell's position in a flattened array
    probed: NDArray[np.uint8]  # the values of the read-outs' probes
    weights: Array

    @classmethod
    def read(cls, grid: Grid, read: Reader) -> "Endings":
        readouts, cells, probed, weights = read(grid.first), [], [], []
        for member, places, lot in grid.reached_by_kind():
            probed.append(_probed(lot, member, read, readouts))
            cells.append(places)
            weights.append(lot.weights)
        return cls(
            grid=grid,
            readouts=readouts,
            cells=np.concatenate(cells),
            probed=np.concatenate(probed),
            weights=np.concatenate(weights),
        )

    @classmethod
    def of(cls, grid: Grid, readouts: Any = None) -> "Endings":
        """By the read-outs that a user gave, or by the default ones."""
        return cls.read(grid, reader(grid, readouts))

    def only(self, readouts: ReadoutSet) -> "Endings":
        """These endings, by some of their read-outs."""
        place = {rule.signature: k for k, rule in enumerate(self.readouts.probes)}
        probed = self.probed[:, [place[rule.signature] for rule in readouts.probes]]
        return replace(self, readouts=readouts, probed=probed)

    def probes_of(self, readout: str) -> NDArray[np.uint8]:
        return self.probed[:, self.readouts.columns[readout]]

    def _total(self, values: Array) -> Floats:
        """The sum over each cell's runs of a value that each ending has."""
        sums = np.bincount(self.cells, self.weights * values, self.grid.runs.size)
        return sums.astype(float).reshape(self.grid.runs.shape)

    def shares(self, holds: Callable[[NDArray[np.uint8]], Array]) -> Sample:
        """A row for each read-out: the runs in which a test of its probes holds."""
        totals = (self._total(holds(self.probes_of(name))) for name in self.readouts.named)
        return Sample.stacked(list(map(self.grid.sample_of, totals)))

    def oscillating(self) -> Sample:
        return self.shares(oscillates)

    def classes(self, classes: NDArray[np.intp], count: int) -> Sample:
        """A row for each of so many classes, given the class of each ending."""
        size = self.grid.runs.size * count
        return self.grid.sample_of(np.bincount(self.cells * count + classes, self.weights, size))

    def means(self) -> Sample:
        """A row for each read-out: its value."""
        middles = self._values(swing=0)
        if not (self.probed == FREE).any():
            return middles
        return replace(middles, extremes=(self._values(swing=-1), self._values(swing=1)))

    def _values(self, swing: int) -> Sample:
        """`means`, with what oscillates at its trough (-1), its middle (0) or its peak (1)."""
        grid, rows = self.grid, []
        for name, readout in self.readouts.named.items():
            probes = self.probes_of(name)
            values = readout.values(probes)
            if swing:
                amplitudes = [abs(weight) / 2 for _, weight in readout.terms]
                values = values + swing * ((probes == FREE) @ amplitudes)
            lowest, highest = np.full(grid.runs.shape, np.inf), np.full(grid.runs.shape, -np.inf)
            np.minimum.at(lowest.reshape(-1), self.cells, values)
            np.maximum.at(highest.reshape(-1), self.cells, values)
            rows.append(
                Sample(
                    runs=grid.runs,
                    lost=grid.lost,
                    total=self._total(values),
                    squares=self._total(values**2),
                    lowest=lowest,
                    highest=highest,
                    span=Span(*readout.span),
                    is_exact=grid.is_exact,
                )
            )
        return Sample.stacked(rows)

    def pooled_weights(self) -> Array:
        """The endings' weights, with the members weighed as in `Sample.pooled`."""
        return self._scaled(member_weights(self.grid.runs))

    def _scaled(self, scale_by_cell: Floats) -> Array:
        scale = scale_by_cell.ravel()[self.cells]
        return self.weights if (scale == 1).all() else self.weights * scale

    def outcome(self) -> Outcome:
        """The outcome of all the cells together, each with the same weight."""
        counts, runs = self.grid.counts, self.grid.counts.totals["runs"]
        fewest = int(runs.min())
        if (runs > fewest).any():
            counts = counts._replace(weights=counts.weights * (fewest / runs)[counts.cells])
        return Outcome(
            setting=replace(self.grid.first, readouts=self.readouts, roles=None),
            cubes=self.probed,
            weights=self._scaled(fewest / self.grid.runs.clip(1)),
            runs=fewest * len(runs),
            counters=Counters.of(counts),
        )


def oscillates(probes: NDArray[np.uint8]) -> Array:
    """For each row of one read-out's probes, whether any of them moves."""
    return np.asarray((probes == FREE).any(axis=1))


def _probed(outcome: Outcome, member: Name, read: Reader, first: ReadoutSet) -> NDArray[np.uint8]:
    if member is None:
        return outcome.probed(first)
    with located(f"member {excerpt(member)}"):
        check_shared(own := read(outcome.setting), first)
        return outcome.probed(own)


def check_shared(own: ReadoutSet, first: ReadoutSet) -> None:
    """Refuse a member's read-outs if its probes do not mean what the first member's do."""

    def forms(readouts: ReadoutSet) -> list[Any]:
        named = readouts.named.items()
        return [(readouts.columns[name], [w for _, w in each.terms]) for name, each in named]

    for name, ours, theirs in zip(first.named, forms(own), forms(first), strict=True):
        if ours != theirs:
            raise MPSimError(f"the read-out {name!r} has other levels than in the first member")


def reader(grid: Grid, readouts: Any) -> Reader:
    """A user's read-outs, or the default ones, as each member reads them."""
    if readouts is None and grid.is_ensemble and not grid.first.readouts:
        readouts = _shared_outputs(grid)
    elif isinstance(readouts, Iterator):
        readouts = list(readouts)
    return partial(Setting.chosen_readouts, readouts=readouts)


def _shared_outputs(grid: Grid) -> list[str]:
    """The outputs of every member; with none, the shared components that are not always inputs."""
    settings = grid.member_settings
    groups = [setting.components.grouped(True) for setting in settings]
    roles = [setting.roles for setting in settings if setting.roles]
    shared = [name for name in groups[0] if all(name in each for each in groups)]
    if not shared:
        raise MPSimError("the members have no component in common, so no read-out")
    outputs = [name for name in shared if all(name in each.outputs for each in roles)]
    moving = [name for name in shared if not all(name in each.inputs for each in roles)]
    return outputs or moving or shared
