"""Means over all the cells of a study at once, for each member or pooled.

Members weigh the same. Their runs are pooled as if each had drawn its member at random, which can
only widen an interval: a fixed number from each member varies less.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.grid import Grid, Name
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.stats.estimates import Floats, fraction
from colomoto_mpsim.results.tables.activity import chosen_readouts

_CELLS_AT_ONCE = 128


class Estimate(NamedTuple):
    """Means with their bounds. ``least`` and ``most`` put the unresolved runs at either end."""

    mean: Floats
    least: Floats
    most: Floats
    low: Floats
    high: Floats

    def apply(self, function: Callable[[Floats], Floats]) -> "Estimate":
        return Estimate(*map(function, self))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """For independent samples. Their errors add as squares (Newcombe), the unresolved whole."""
        least, most = self.least - other.most, self.most - other.least
        low = least - np.hypot(self.least - self.low, other.high - other.most)
        high = most + np.hypot(self.high - self.most, other.least - other.low)
        return Estimate(self.mean - other.mean, least, most, low, high)


class Sample(NamedTuple):
    """Sums of a value and of its square over the resolved runs of cells, with its extremes."""

    runs: NDArray[Any]
    lost: NDArray[Any]
    total: Floats
    squares: Floats
    lowest: Floats
    highest: Floats

    @property
    def mean(self) -> Floats:
        return self.total / self.runs.clip(1)

    @property
    def unresolved(self) -> Floats:
        return self.lost / self.runs.clip(1)

    def wild_type(self) -> "Sample":
        """In each mutant's place, the wild type of the members that have that mutant."""
        own = Sample(*(np.broadcast_to(each[:, :, :1], each.shape) for each in self))
        return own._replace(runs=np.where(self.runs > 0, own.runs, 0))

    def pooled(self) -> "Sample":
        """The sum over members, each scaled to the fewest runs that any has."""
        present = self.runs > 0
        fewest = self.runs.min(axis=0, where=present, initial=np.iinfo(np.int64).max)
        scale = present * fewest / self.runs.clip(1)
        return Sample(
            fewest * present.sum(axis=0),
            (self.lost * scale).sum(axis=0),
            (self.total * scale).sum(axis=0),
            (self.squares * scale).sum(axis=0),
            self.lowest.min(axis=0, where=present, initial=np.inf),
            self.highest.max(axis=0, where=present, initial=-np.inf),
        )

    def estimate(self, span: tuple[float, float], confidence: float) -> Estimate:
        """As `intervals.mean_estimate`, for a value that lies within ``span``."""
        tail, (bottom, top) = (1 - fraction(confidence, "confidence")) / 2, span
        opposite = self._replace(total=-self.total, lowest=-self.highest)
        low, high = 0.0 - opposite._upper_bound(-bottom, tail), self._upper_bound(top, tail)
        lost = self.unresolved
        return Estimate(self.mean, self.mean + lost * bottom, self.mean + lost * top, low, high)

    def _upper_bound(self, top: float, tail: float) -> Floats:
        from scipy.special import betaincinv

        # The gaps between the values and the top, as shares of the widest, have these moments.
        resolved, size, width = self.runs - self.lost, self.runs + 1, top - self.lowest
        below = width > 1e-9 * abs(top)
        width = np.where(below, width, 1)
        gap = (resolved * top - self.total) / width / size
        square = (resolved * top**2 - 2 * top * self.total + self.squares) / width**2 / size
        variance = (square - gap**2) / (size + 1)
        below &= (gap > 0) & (variance > 0)
        gap, bound = gap[below], np.full(below.shape, float(top))
        scale = gap * (1 - gap) / variance[below] - 1
        bound[below] -= width[below] * betaincinv(gap * scale, (1 - gap) * scale, tail)
        return bound


class Measure(NamedTuple):
    """A read-out or a phenotype, in every cell."""

    name: str
    span: tuple[float, float]
    sample: Sample


class Endings:
    """Where the runs of every cell ended, as the values of some read-outs' probes."""

    def __init__(self, grid: Grid, read: Callable[[Setting], ReadoutSet]) -> None:
        self.grid, self.readouts = grid, read(grid.first)
        width, size = len(grid.dynamics), int(np.prod(grid.shape[1:]))
        cells, probed, weights = [], [], []
        for rank, member in enumerate(grid.members):
            numbered = (
                (rank * size + k * width + column, outcome)
                for k, _, row in grid.rows_of(member)
                for column, outcome in enumerate(row.outcomes)
            )
            while part := list(islice(numbered, _CELLS_AT_ONCE)):
                numbers, outcomes = zip(*part, strict=True)
                stacked = replace(outcomes[0], cubes=np.vstack([each.cubes for each in outcomes]))
                counts = np.concatenate([each.weights for each in outcomes])
                seen = counts > 0
                probed.append(self._probed(stacked, member, read)[seen])
                cells.append(np.repeat(numbers, [len(each.weights) for each in outcomes])[seen])
                weights.append(counts[seen])
        self.cells, self.probed, self.weights = map(np.concatenate, (cells, probed, weights))

    def _probed(
        self, outcome: Outcome, member: Name, read: Callable[[Setting], ReadoutSet]
    ) -> NDArray[np.uint8]:
        if member is None:
            return outcome.probed(self.readouts)
        with located(f"member {excerpt(member)}"):
            check_shared(own := read(outcome.setting), self.readouts)
            return outcome.probed(own)

    @classmethod
    def of_readouts(cls, grid: Grid, readouts: Any) -> "Endings":
        return cls(grid, reader(grid, readouts))

    @classmethod
    def of_phenotypes(cls, grid: Grid, phenotypes: Phenotypes) -> "Endings":
        used = {name for rule in phenotypes.readouts.probes for name in rule.regulators}

        def read(setting: Setting) -> ReadoutSet:
            setting.components.check_distinct(sorted(used))
            return phenotypes.readouts

        return cls(grid, read)

    def only(self, readouts: ReadoutSet) -> "Endings":
        """These endings, by some of their read-outs."""
        place = {rule.signature: k for k, rule in enumerate(self.readouts.probes)}
        fewer = copy.copy(self)
        fewer.readouts = readouts
        fewer.probed = self.probed[:, [place[rule.signature] for rule in readouts.probes]]
        return fewer

    def total(self, values: NDArray[Any]) -> Floats:
        """The sum over each cell's runs of a value that each ending has."""
        sums = np.bincount(self.cells, self.weights * values, self.grid.runs.size)
        return sums.astype(float).reshape(self.grid.shape)

    def sample(self, values: NDArray[Any]) -> Sample:
        grid, values = self.grid, values.astype(float)
        lowest, highest = np.full(grid.shape, np.inf), np.full(grid.shape, -np.inf)
        np.minimum.at(lowest.reshape(-1), self.cells, values)
        np.maximum.at(highest.reshape(-1), self.cells, values)
        sums = self.total(values), self.total(values**2)
        return Sample(grid.runs, grid.lost, *sums, lowest, highest)

    def own(self, name: str) -> NDArray[np.uint8]:
        """The probes of one read-out."""
        return self.probed[:, self.readouts.columns[name]]

    def oscillating(self, name: str) -> Measure:
        return Measure(name, (0, 1), self.sample((self.own(name) == FREE).any(axis=1)))

    def measures(self) -> Iterator[Measure]:
        for name, readout in self.readouts.named.items():
            yield Measure(name, readout.span, self.sample(readout.values(self.own(name))))

    def classes(self, phenotypes: Phenotypes) -> Iterator[Measure]:
        classes = phenotypes.classify(self.probed)
        for k, name in enumerate(phenotypes.names):
            yield Measure(name, (0, 1), self.sample(classes == k))

    def pooled_weights(self) -> NDArray[Any]:
        """The endings' weights, with each member scaled as in `Sample.pooled`."""
        runs = self.grid.runs
        return self._scaled(runs.min(axis=0, where=runs > 0, initial=np.iinfo(np.int64).max))

    def _scaled(self, runs: Any) -> NDArray[Any]:
        scale = (runs / self.grid.runs.clip(1)).ravel()[self.cells]
        return self.weights if (scale == 1).all() else self.weights * scale

    def outcome(self) -> Outcome:
        """The outcome of all the cells together, each with the same weight."""
        cells = list(self.grid.outcomes())
        fewest, unresolved = min(cell.total for cell in cells), dict[str, float]()
        for cell in cells:
            for why, count in cell.unresolved.items():
                scaled = count if cell.total == fewest else count * fewest / cell.total
                unresolved[why] = unresolved.get(why, 0) + scaled
        setting = replace(self.grid.first, readouts=self.readouts, roles=None)
        sums = (sum(c.steps for c in cells), sum(c.approximated for c in cells))
        found = self.probed, self._scaled(fewest), unresolved, fewest * len(cells)
        return Outcome(setting, *found, *sums)


def check_shared(own: ReadoutSet, first: ReadoutSet) -> None:
    """Refuse a member's read-outs if its probes do not mean what the first member's do."""

    def forms(readouts: ReadoutSet) -> list[Any]:
        named = readouts.named.items()
        return [(readouts.columns[name], [w for _, w in each.terms]) for name, each in named]

    for name, ours, theirs in zip(first.named, forms(own), forms(first), strict=True):
        if ours != theirs:
            raise MPSimError(f"the read-out {name!r} has other levels than in the first member")


def reader(grid: Grid, readouts: Any) -> Callable[[Setting], ReadoutSet]:
    """A user's read-outs, or the default ones, as each member reads them."""
    if readouts is None and grid.is_ensemble and not grid.first.readouts:
        readouts = _shared_outputs(grid)
    elif isinstance(readouts, Iterator):
        readouts = list(readouts)
    return partial(chosen_readouts, readouts=readouts)


def _shared_outputs(grid: Grid) -> list[str]:
    """The outputs of every member; with none, the shared components that are not always inputs."""
    settings = [grid.setting(member) for member in grid.members]
    groups = [setting.components.grouped(True) for setting in settings]
    roles = [setting.roles for setting in settings if setting.roles]
    shared = [name for name in groups[0] if all(name in each for each in groups)]
    if not shared:
        raise MPSimError("the members have no component in common, so no read-out")
    outputs = [name for name in shared if all(name in each.outputs for each in roles)]
    moving = [name for name in shared if not all(name in each.inputs for each in roles)]
    return outputs or moving or shared
