"""`Cells`: a table of counts, with where each cell stands in a study and what it was made from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim._version import __version__
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.counts import Counts
from colomoto_mpsim.results.data.outcome import Outcome, Setting

CELL = np.dtype([("place", np.int64), ("seed", np.int64), ("model", "V32"), ("note", np.int32)])
"""``place`` counts along the flattened axes, and ``model`` is the mutant's fingerprint."""

NO_NOTE = -1
"""For a cell whose setting is complete as it is, with its own seed and model."""


class Note(NamedTuple):
    """How a cell's setting differs from its wild type's, beside the seed and the model.

    In the mutant's start, the Boolean components of ``forced`` have those values, and ``redrawn``
    replaces some random laws, by their positions. ``held`` names a mutation that lasted until an
    attractor. The oldest layout of files has all of a cell's ``parameters`` instead.
    """

    forced: tuple[tuple[str, int], ...] = ()
    redrawn: Mapping[str, Any] = {}
    held: str = ""
    version: str = __version__
    parameters: Mapping[str, Any] | None = None

    def own_parameters(self, wild: Setting) -> Mapping[str, Any]:
        if self.parameters is not None:
            return self.parameters
        forced, init = dict(self.forced), dict(wild.parameters["init"])
        levels = {**dict.fromkeys(init["active"], 1), **forced}
        init["active"] = [name for name in wild.components.names if levels.get(name)]
        laws = (self.redrawn.get(str(k), law) for k, law in enumerate(init["random"]))
        init["random"] = [law for law in laws if law["components"][0] not in forced]
        return {**wild.parameters, "init": init} | ({"held": self.held} if self.held else {})


class Cells(NamedTuple):
    """``records`` has a `CELL` for each cell of the ``counts``. They point into ``notes``."""

    records: Array
    counts: Counts
    notes: Sequence[Note]

    @classmethod
    def of_outcomes(cls, outcomes: Sequence[Outcome], first_place: int | None = None) -> "Cells":
        """With a ``first_place``, they are a mutant's, and keep how their settings differ."""
        records, notes = np.zeros(len(outcomes), CELL), []
        records["place"], records["note"] = np.arange(len(outcomes)) + (first_place or 0), NO_NOTE
        for k, own in enumerate(each.setting for each in outcomes if first_place is not None):
            records[k] = records[k]["place"], own.seed, bytes.fromhex(own.fingerprint), k
            held = own.parameters.get("held", "")
            notes.append(Note(held=held, version=own.version, parameters=own.parameters))
        return cls(records, Counts.joined([each.counts() for each in outcomes]), notes)

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        """In the order of their places. The runs of those that have the same place add up."""
        notes, renumbered = Notes(), []
        for part in parts:
            numbers = np.array([*map(notes.number, part.notes), NO_NOTE], np.int32)
            renumbered.append(numbers[part.records["note"]])
        records = np.concatenate([part.records for part in parts], dtype=CELL)
        records["note"] = np.concatenate(renumbered)
        counts = Counts.joined([part.counts for part in parts])
        _, firsts, into = np.unique(records["place"], return_index=True, return_inverse=True)
        counts = counts.added_up(into) if len(firsts) < len(into) else counts.of_cells(firsts)
        return cls(records[firsts], counts, notes.listed)

    @property
    def places(self) -> Array:
        return self.records["place"]

    def only(self, chosen: Array) -> "Cells":
        """The cells that have those numbers, in that order."""
        return Cells(self.records[chosen], self.counts.of_cells(chosen), self.notes)

    def setting(self, cell: int, wild: Setting) -> Setting:
        """A cell's own, from its wild type's."""
        _, seed, model, number = self.records[cell].item()
        if number == NO_NOTE:
            return wild
        note = self.notes[number]
        own = {"fingerprint": model.hex(), "seed": seed, "version": note.version}
        return replace(wild, parameters=note.own_parameters(wild), **own)


class Notes:
    """A list that holds each note once, since most members' mutants have the same."""

    def __init__(self) -> None:
        self.listed: list[Note] = []
        self._numbers: dict[object, int] = {}
        self._pairs: dict[tuple[str, int], tuple[str, int]] = {}

    def number(self, note: Note) -> int:
        is_plain = not note.redrawn and note.parameters is None
        key = (note.forced, note.held, note.version) if is_plain else len(self.listed)
        if key not in self._numbers:
            self._numbers[key] = len(self.listed)
            self.listed.append(note._replace(forced=self._shared(note.forced)))
        return self._numbers[key]

    def _shared(self, pairs: Iterable[tuple[str, int]]) -> tuple[tuple[str, int], ...]:
        return tuple(self._pairs.setdefault(pair, pair) for pair in pairs)
