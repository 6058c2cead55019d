"""The random parts of a start: a law that lists its patterns, or a table that draws its cells."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.model.rule import FREE

MAX_VALUES = 50_000_000
"""The most values, patterns times components, that a table of initial states is listed with."""

FEW_PATTERNS = 1024
"""A table with no more patterns than this is quickest as a plain law."""

Pattern = tuple[int, ...]
Distribution = dict[Pattern, float]
"""The probability of each pattern of some components' values."""


class Choice(NamedTuple):
    """Random components: their positions, and the probability of each pattern of their values.

    `FREE` in a pattern is a fair coin of its own.
    """

    positions: tuple[int, ...]
    law: tuple[tuple[Pattern, float], ...]

    @property
    def hull(self) -> Pattern:
        """Each component's value, or `FREE` where it may take both."""
        return _hull(pattern for pattern, _ in self.law)

    def with_values(self, values: Mapping[int, int]) -> Distribution:
        """The law in which the components at some positions have those values."""
        entries = list(self.law)
        for k, position in enumerate(self.positions):
            if position in values:
                value = values[position]
                entries = [((*row[:k], value, *row[k + 1 :]), chance) for row, chance in entries]
        return merged(entries)

    def supports(self) -> list[tuple["Choice", ...]]:
        """What can be drawn: any one of these, each a product of choices whose chances are void."""
        return [(self,)]


class Column(NamedTuple):
    """In row r of a table, ``bits`` follow ``laws[codes[r]]``."""

    bits: tuple[str, ...]
    codes: NDArray[np.intp]
    laws: list[Distribution]


class Listing(NamedTuple):
    """A long law as arrays: a row of ``patterns`` for each of the ``chances``."""

    patterns: NDArray[np.uint8]
    chances: NDArray[np.float64]

    def entries(self) -> Iterator[tuple[Pattern, float]]:
        return zip(map(tuple, map(bytes, self.patterns)), self.chances.tolist(), strict=True)

    def merged(self, sort: bool) -> "Listing":
        """Each pattern once: sorted, or else in the order in which they first come."""
        order = np.lexsort(self.patterns.T[::-1])
        ordered = self.patterns[order]
        is_first = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]
        sums = np.bincount(np.cumsum(is_first) - 1, self.chances[order]).astype(float)
        places = slice(None) if sort else np.argsort(order[is_first])
        return Listing(ordered[is_first][places], sums[places])


@dataclass(frozen=True, eq=False)
class Mixture:
    """Draw a row by its weight, and then each of its cells by itself.

    The columns' bits, side by side, are its slots. Only the ``kept`` slots are of components,
    which stand at ``positions``. ``forced`` has values that replace what is drawn, by position.
    """

    weights: NDArray[np.float64]
    columns: Sequence[Column]
    kept: tuple[int, ...]
    positions: tuple[int, ...] = ()
    forced: Mapping[int, int] = field(default_factory=dict)

    @cached_property
    def size(self) -> float:
        """How many patterns it takes to list every way to draw each row."""
        ways = np.ones(len(self.weights))
        with np.errstate(over="ignore"):
            for column in self.columns:
                ways *= np.array([len(law) for law in column.laws])[column.codes]
            return float(ways.sum())

    @property
    def _slots(self) -> int:
        return sum(len(column.bits) for column in self.columns)

    @property
    def can_be_listed(self) -> bool:
        return self.size * self._slots <= MAX_VALUES

    def every_way(self) -> Listing:
        """A pattern of all the slots for each way to draw each row."""
        size = int(min(self.size, MAX_VALUES + 1))
        limits.enforce(size * self._slots, MAX_VALUES, "values in a list of initial states")
        rows, chances = np.arange(len(self.weights)), self.weights
        table, filled = np.zeros((len(rows), self._slots), np.uint8), 0
        for bits, codes, laws in self.columns:
            sizes = np.array([len(law) for law in laws])
            counts, picks = sizes[codes[rows]], (np.cumsum(sizes) - sizes)[codes[rows]]
            if counts.max() > 1:  # a row whose cell has several levels becomes a row for each
                picks = np.repeat(picks - np.cumsum(counts) + counts, counts)
                picks += np.arange(len(picks))
                rows, chances = rows.repeat(counts), chances.repeat(counts)
                table = table.repeat(counts, axis=0)
            patterns = np.array([pattern for law in laws for pattern in law], np.uint8)
            table[:, filled : filled + len(bits)] = patterns[picks]
            chances = chances * np.array([chance for law in laws for chance in law.values()])[picks]
            filled += len(bits)
        return Listing(table, chances)

    @cached_property
    def listing(self) -> Listing:
        """The sorted law. Checkpoints hold its digest, so the order of its sums must not change."""
        patterns, chances = self.every_way()
        if len(self.kept) < self._slots:
            patterns, chances = Listing(patterns, chances).merged(sort=False)
            patterns = patterns[:, self.kept]
        listing = Listing(patterns, chances).merged(sort=True)
        for position, value in self.forced.items():
            listing.patterns[:, self.positions.index(position)] = value
        return listing.merged(sort=True) if self.forced else listing

    @property
    def law(self) -> tuple[tuple[Pattern, float], ...]:
        """As a `Choice` has it, for what cannot draw cells. It may be past the limit."""
        return tuple(self.listing.entries())

    @cached_property
    def _cells(self) -> list[tuple[NDArray[np.intp], list[Choice]]]:
        """For each column that still counts: its codes, and the choice that each stands for."""
        places, first, cells = dict(zip(self.kept, self.positions, strict=True)), 0, []
        for bits, codes, laws in self.columns:
            own = [k for k in range(len(bits)) if first + k in places]
            if positions := tuple(places[first + k] for k in own):
                drawn = (Choice(positions, tuple(marginal(law, own).items())) for law in laws)
                forced = (sorted(choice.with_values(self.forced).items()) for choice in drawn)
                cells.append((codes, [Choice(positions, tuple(law)) for law in forced]))
            first += len(bits)
        return cells

    def rows(self) -> Iterator[tuple[float, list[Choice]]]:
        """Each row's probability, with the independent choices of its cells."""
        for row, weight in enumerate(self.weights.tolist()):
            yield weight, [choices[codes[row]] for codes, choices in self._cells]

    @cached_property
    def hull(self) -> Pattern:
        hull: list[int] = []
        for codes, choices in self._cells:
            hull += _hull(choices[code].hull for code in np.unique(codes))
        return tuple(hull)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the rows, whatever their order."""
        rows = (
            hashlib.sha256(repr((weight, [cell.law for cell in cells])).encode()).digest()
            for weight, cells in self.rows()
        )
        return hashlib.sha256(b"".join(sorted(rows))).hexdigest()

    def with_values(self, values: Mapping[int, int]) -> "Mixture":
        own = {position: values[position] for position in self.positions if position in values}
        return replace(self, forced={**self.forced, **own})

    def supports(self) -> list[tuple[Choice, ...]]:
        """As `Choice.supports`. Where chances do not count, a random bit is a coin."""
        found: dict[tuple[Choice, ...], None] = {}
        for _, cells in self.rows():
            bits = [cell for cell in cells if len(cell.positions) == 1]
            pattern = tuple(cell.hull[0] for cell in bits)
            together = Choice(tuple(cell.positions[0] for cell in bits), ((pattern, 1.0),))
            found[together, *(cell for cell in cells if len(cell.positions) > 1)] = None
        return list(found)


def merged(entries: Iterable[tuple[Pattern, float]]) -> Distribution:
    """A law from entries in which a pattern may come several times."""
    law: Distribution = {}
    for pattern, chance in entries:
        law[pattern] = law.get(pattern, 0) + chance
    return law


def marginal(law: Distribution, kept: Sequence[int]) -> Distribution:
    """The law of some of the components, which are given by their places in its patterns."""
    return merged((tuple([row[k] for k in kept]), chance) for row, chance in law.items())


def _hull(patterns: Iterable[Pattern]) -> Pattern:
    columns = zip(*patterns, strict=True)
    return tuple([each[0] if each.count(each[0]) == len(each) else FREE for each in columns])
