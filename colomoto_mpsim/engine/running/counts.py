"""`Counts`: how the runs of some cells ended. Every result is a view of such a table.

An *end* is a sub-hypercube, or the values of some probes, at two bits each: `pack` makes them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.batch import ENTRY, RESOLVED, TOTALS, Batch, count_batch
from colomoto_mpsim.engine.kernels.records import Array, blank
from colomoto_mpsim.model.rule import FREE

REASONS = (
    *("", "earlier", "max_steps", "max_trials", "solver", "zero_weight"),
    *("stopped", "trapped", "unsettled"),
)
"""Why runs are unresolved, by the kernels' numbers. Only other code gives the last three."""

_ENDS_AT_ONCE = 4096
_UNMERGED = 2**15  # entries of one cell, before they are added up
_LEAST_ROOM = 256
_MIXERS = np.array([0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def pack(cubes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """For each row, the bytes that say what is 1, and then those that say what is free."""
    return np.stack([np.packbits(cubes == value, axis=1) for value in (1, FREE)], axis=1)


def unpack(ends: NDArray[np.uint8], width: int) -> NDArray[np.uint8]:
    cubes = np.empty((len(ends), width), np.uint8)
    for first in range(0, len(ends), _ENDS_AT_ONCE):
        lot = ends[first : first + _ENDS_AT_ONCE]
        flags = np.unpackbits(lot).reshape(len(lot), 2, -1)[:, :, :width]
        np.add(flags[:, 0], flags[:, 1] * np.uint8(FREE), out=cubes[first : first + len(lot)])
    return cubes


def as_keys(rows: NDArray[np.uint8]) -> Array:
    """Rows of bytes, as items that numpy can sort and search."""
    size = int(np.prod(rows.shape[1:]))
    return np.ascontiguousarray(rows).reshape(len(rows), size).view(f"S{size}").ravel()


def _hashes(rows: NDArray[np.uint8]) -> Array:
    """A word for each row of bytes, which sorts far faster. Up to eight bytes are their own."""
    padded = np.zeros((len(rows), -(-rows.shape[1] // 8) * 8), np.uint8)
    padded[:, : rows.shape[1]] = rows
    hashes = np.zeros(len(rows), np.uint64)
    for word in padded.view(">u8").T:
        for factor in _MIXERS:
            hashes = (hashes ^ hashes >> 31) * factor
        hashes ^= word
    return hashes


class Counts(NamedTuple):
    """An *entry* is the runs of one cell that had one end, or were unresolved for one reason.

    ``totals`` has a record for each cell. The other arrays have a row for each entry, by cell.
    A weight is a number of runs or, in an exact result, a probability.
    """

    totals: Array
    cells: NDArray[np.int32]
    reasons: NDArray[np.uint8]
    ends: NDArray[np.uint8]
    weights: Array

    @classmethod
    def joined(cls, parts: Sequence["Counts"]) -> "Counts":
        """The cells of some tables, one after the other. Narrow ends are padded with zeros."""
        firsts = np.cumsum([0, *(len(part.totals) for part in parts[:-1])], dtype=np.int32)
        size = max(part.ends.shape[2] for part in parts)
        ends = [
            ends
            if (lack := size - ends.shape[2]) == 0
            else np.pad(ends, [(0, 0)] * 2 + [(0, lack)])
            for ends in (part.ends for part in parts)
        ]
        return cls(
            np.concatenate([part.totals for part in parts], dtype=TOTALS),
            np.concatenate([part.cells + first for part, first in zip(parts, firsts, strict=True)]),
            np.concatenate([part.reasons for part in parts]),
            np.concatenate(ends),
            np.concatenate([part.weights for part in parts]),
        )

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self)

    def where(self, kept: Array | slice) -> "Counts":
        """With only those entries."""
        columns = self.cells[kept], self.reasons[kept], self.ends[kept], self.weights[kept]
        return Counts(self.totals, *columns)

    @property
    def resolved(self) -> "Counts":
        return self.where(self.reasons == RESOLVED) if self.reasons.any() else self

    @property
    def reached(self) -> "Counts":
        """Without the unresolved runs, and the attractors that are only listed."""
        return self.where((self.reasons == RESOLVED) & (self.weights > 0))

    def unresolved(self) -> dict[str, float]:
        """The weight of each reason, over all the cells."""
        numbers = np.unique(self.reasons[self.reasons != RESOLVED]).tolist()
        found = {REASONS[k]: self.weights[self.reasons == k].sum().item() for k in numbers}
        return dict(sorted(found.items()))

    def of_cells(self, chosen: Array) -> "Counts":
        """Those cells, in that order."""
        firsts = np.searchsorted(self.cells, chosen.astype(np.int32))
        sizes = np.searchsorted(self.cells, chosen.astype(np.int32), "right") - firsts
        entries = np.repeat(firsts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
        cells = np.repeat(np.arange(len(chosen), dtype=np.int32), sizes)
        return self.where(entries)._replace(totals=self.totals[chosen], cells=cells)

    def plus(self, other: "Counts") -> "Counts":
        """With more runs of the same cells."""
        return Counts.joined([self, other]).added_up(np.tile(np.arange(len(self.totals)), 2))

    def added_up(self, into: Array) -> "Counts":
        """With the runs of cell k in cell ``into[k]``, and each end there once, heaviest first."""
        totals = np.zeros(into.max(initial=-1) + 1, TOTALS)
        for name in TOTALS.names or ():
            np.add.at(totals[name], into, self.totals[name])
        cells = into[self.cells].astype(np.int32)
        rows = self.ends.reshape(len(cells), 2 * self.ends.shape[2])
        hashes, kinds = _hashes(rows), cells.astype(np.int64) * len(REASONS) + self.reasons
        order = np.argsort(hashes)
        order = order[np.argsort(kinds[order], kind="stable")]
        is_new = np.ones(len(order), bool)
        is_new[1:] = (np.diff(hashes[order]) != 0) | (np.diff(kinds[order]) != 0)
        repeats = np.flatnonzero(~is_new)
        is_new[repeats] = (rows[order[repeats]] != rows[order[repeats - 1]]).any(axis=1)
        weights, firsts = (
            np.add.reduceat(self.weights[order], np.flatnonzero(is_new)),
            order[is_new],
        )
        order = np.lexsort([-weights, cells[firsts]])
        kept = firsts[order]
        return Counts(
            totals, cells[kept], self.reasons[kept], self.ends.take(kept, 0), weights[order]
        )


class Tally:
    """`Counts` in the making. Runs go to the last cell that was opened, which is at first cell 0.

    A time course has ``changes`` in place of ends, as in a `Course`.
    """

    def __init__(self, width: int, cells: int = 1) -> None:
        self.changes: Array | None = None
        self._totals, self._cell = np.zeros(cells, TOTALS), 0
        self._entries = np.empty(0, ENTRY)
        self._ends = np.empty((0, 2, -(-width // 8)), np.uint8)
        self._used = self._first = 0  # entries in all, and before those of the open cell

    @property
    def runs(self) -> int:
        """Those of the open cell."""
        return int(self._totals[self._cell]["runs"])

    def reasons(self) -> list[str]:
        """Why any runs are unresolved."""
        return list(self.so_far().unresolved())

    def open_cell(self, cell: int) -> None:
        self._cell, self._first = cell, self._used

    def add_batch(self, batch: Batch, with_ends: bool = True) -> None:
        self._make_room(len(batch.walks))
        self._used = count_batch(
            batch, with_ends, self._totals, self._cell, self._entries, self._ends, self._used
        )

    def add_ends(self, ends: NDArray[np.uint8], runs: int) -> None:
        """So many runs with each of those ends. With none, they are only listed."""
        totals, count = blank(TOTALS), len(ends)
        totals["runs"] = runs * count
        self._add(totals, np.zeros(count, np.uint8), ends, np.full(count, runs))

    def add_changes(self, changes: Array) -> None:
        self.changes = changes.astype(np.int64) if self.changes is None else self.changes + changes

    def add(self, other: "Tally") -> None:
        """The runs of a tally of one cell."""
        totals, _, reasons, ends, runs = other.so_far()
        self._add(totals[0], reasons, ends, runs)
        if other.changes is not None:
            self.add_changes(other.changes)

    def has_more_ends_than(self, most: int) -> bool:
        """In the open cell. A glance at its first entries often tells."""
        counts = self._since(self._first, self._totals).resolved
        some = len(np.unique(as_keys(counts.ends[: 2 * most])))
        return some > most or (
            len(counts.ends) > 2 * most and len(self.open_counts().resolved.ends) > most
        )

    def open_counts(self) -> Counts:
        """The open cell, by itself."""
        totals = self._totals[self._cell : self._cell + 1]
        found = self._since(self._first, totals)
        return found._replace(cells=np.zeros_like(found.cells)).added_up(np.zeros(1, int))

    def so_far(self) -> Counts:
        """The entries as they came, in which an end may stand several times."""
        return self._since(0, self._totals)

    def counts(self) -> Counts:
        return self.so_far().added_up(np.arange(len(self._totals)))

    def __getstate__(self) -> dict[str, object]:
        used = slice(self._used)
        return vars(self) | {"_entries": self._entries[used], "_ends": self._ends[used]}

    def _since(self, first: int, totals: Array) -> Counts:
        entries, ends = self._entries[first : self._used], self._ends[first : self._used]
        return Counts(totals, entries["cell"], entries["reason"], ends, entries["runs"])

    def _add(self, totals: np.void, reasons: Array, ends: Array, runs: Array) -> None:
        self._make_room(len(runs))
        for name in TOTALS.names or ():
            self._totals[name][self._cell] += totals[name]
        self._append(reasons, ends, runs)

    def _append(self, reasons: Array, ends: Array, runs: Array) -> None:
        new = slice(self._used, self._used + len(runs))
        entries, self._ends[new], self._used = self._entries[new], ends, new.stop
        entries["cell"], entries["reason"], entries["runs"] = self._cell, reasons, runs

    def _make_room(self, count: int) -> None:
        """Adding up the open cell first keeps memory to its distinct ends, whatever its runs."""
        if self._used + count <= len(self._entries):
            return
        if self._used - self._first > _UNMERGED:
            merged, self._used = self.open_counts(), self._first
            self._append(merged.reasons, merged.ends, merged.weights)
        room = max(2 * self._used + count, _LEAST_ROOM)
        entries, ends = np.empty(room, ENTRY), np.empty((room, *self._ends.shape[1:]), np.uint8)
        entries[: self._used], ends[: self._used] = (
            self._entries[: self._used],
            self._ends[: self._used],
        )
        self._entries, self._ends = entries, ends
