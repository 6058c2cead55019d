"""`Grid`: outcomes along the axes of a study. One result is a grid of one cell."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from colomoto_mpsim._version import __version__
from colomoto_mpsim.engine.kernels.batch import RESOLVED
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.counts import Counts, unpack
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.network import Provenance
from colomoto_mpsim.results.data.cells import Cells
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Sample

WILD_TYPE = "wild type"

Name = str | None
"""A place on an axis. An axis that a study does not use has one place, None."""

Axes = Mapping[Axis, Sequence[Any]]
"""The names of the places on some axes."""


class Influences(NamedTuple):
    """All in Boolean components, and each only as far as it is known.

    ``forced`` has those that a mutant forces for ever. ``changed`` has all that it acts on, where
    those are others. ``regulators`` has each component's, in any member.
    """

    forced: Mapping[str, Sequence[str]] = {}
    changed: Mapping[str, Sequence[str]] = {}
    regulators: Mapping[str, Collection[str]] = {}

    def without_path(self, mutants: Iterable[str], components: set[str]) -> list[bool]:
        """For each mutant, whether it is known to act on nothing that leads to those components."""
        upstream, waiting = set(components), list(components)
        while waiting:
            found = set(self.regulators.get(waiting.pop(), ())) - upstream
            upstream |= found
            waiting += found
        changed = (self.changed.get(each) or self.forced.get(each) for each in mutants)
        return [bool(self.regulators and each and upstream.isdisjoint(each)) for each in changed]


class Key(NamedTuple):
    """Where a case stands: its place on each `Axis` before the dynamics."""

    member: Name = None
    condition: Name = None
    mutant: str = WILD_TYPE

    def along_axes(self) -> dict[Axis, Name]:
        return dict(zip(KEY_AXES, self, strict=True))


KEY_AXES = tuple(Axis[name.upper()] for name in Key._fields)
UNUSED_AXES: Axes = {axis: [name] for axis, name in Key().along_axes().items()}
_ENDS_AT_ONCE = 2**16  # they are probed in one call, and then let go


class Failure(NamedTuple):
    """Why a mutant is missing from a member, or from all if that is None; or a whole member."""

    member: Name
    mutant: Name
    error: str

    @property
    def title(self) -> str:
        return " in ".join(name for name in (self.mutant, self.member) if name is not None)


@dataclass(frozen=True, eq=False)
class Grid:
    """A view of some cells along the axes. Each member has the wild type.

    ``settings`` are the wild type's: by member, then by condition, then by dynamics.
    """

    axes: Axes
    cells: Cells
    settings: Sequence[Setting]
    failures: Sequence[Failure] = ()
    influences: Influences = field(default_factory=Influences)
    is_exact: bool = False

    @classmethod
    def side_by_side(cls, outcomes: Mapping[Any, Outcome]) -> "Grid":
        """Outcomes of one model, by name."""
        listed, axes = list(outcomes.values()), {**UNUSED_AXES, Axis.VARIANT: list(outcomes)}
        settings, is_exact = [outcome.setting for outcome in listed], listed[0].runs is None
        return cls(axes, Cells.of_outcomes(listed), settings, is_exact=is_exact)

    @classmethod
    def of_outcomes(cls, *outcomes: Outcome) -> "Grid":
        """`side_by_side`, for outcomes that need no names."""
        return cls.side_by_side(dict(enumerate(outcomes)))

    @classmethod
    def against(cls, baseline: Outcome, *others: Outcome) -> "Grid":
        """Outcomes of one model, as if the others were mutants of the first."""
        grid, names = cls.of_outcomes(baseline, *others), [WILD_TYPE, *range(len(others))]
        axes = {**UNUSED_AXES, Axis.MUTANT: names, Axis.VARIANT: [None]}
        return replace(grid, axes=axes, settings=grid.settings[:1])

    @classmethod
    def in_a_row(cls, cells: Cells, setting: Setting) -> "Grid":
        """Any cells that keep the same read-outs, by their numbers along `Axis.MUTANT`."""
        records = cells.records.copy()
        records["place"] = np.arange(len(records))
        axes = {**UNUSED_AXES, Axis.MUTANT: range(len(records)), Axis.VARIANT: [None]}
        return cls(axes, cells._replace(records=records), [setting])

    @property
    def counts(self) -> Counts:
        return self.cells.counts

    @property
    def members(self) -> Sequence[Name]:
        return self.axes[Axis.MEMBER]

    @property
    def conditions(self) -> Sequence[Name]:
        return self.axes[Axis.CONDITION]

    @property
    def mutants(self) -> Sequence[str]:
        """The wild type, then the mutants."""
        return self.axes[Axis.MUTANT]

    @property
    def dynamics(self) -> Sequence[str]:
        return self.axes[Axis.VARIANT]

    def uses(self, axis: Axis) -> bool:
        return self.axes[axis][0] is not None

    @property
    def is_ensemble(self) -> bool:
        return self.uses(Axis.MEMBER)

    @property
    def pooled_axes(self) -> Axes:
        """The axes of figures that pool the members."""
        return {**self.axes, Axis.MEMBER: [None]}

    @property
    def effect_axes(self) -> Axes:
        """The axes of pooled changes from the wild type."""
        return {**self.pooled_axes, Axis.MUTANT: self.mutants[1:]}

    def provenance_at(self, key: Key) -> Provenance:
        """What a part of the grid calls its model: by its member, and with its mutant."""
        provenance = self.first.provenance
        if key.member is not None:
            provenance = provenance._replace(file=key.member)
        return provenance if key.mutant == WILD_TYPE else provenance.mutated(key.mutant)

    def settings_of(self, member: int) -> Sequence[Setting]:
        """Those of the member at that position."""
        size = len(self.conditions) * len(self.dynamics)
        return self.settings[member * size : (member + 1) * size]

    @property
    def member_settings(self) -> Sequence[Setting]:
        """Each member's first."""
        return self.settings[:: len(self.conditions) * len(self.dynamics)]

    @property
    def first(self) -> Setting:
        return self.settings[0]

    def _setting_numbers(self, places: Any) -> Any:
        return places // (len(self.mutants) * len(self.dynamics)) * len(self.dynamics) + (
            places % len(self.dynamics)
        )

    def earlier_settings(self) -> Iterator[Setting]:
        """The wild type's settings, once for each earlier release that computed cells by them."""
        notes, records = self.cells.notes, self.cells.records
        yield from (each for each in self.settings if not notes and each.version != __version__)
        for version in {note.version for note in notes} - {__version__}:
            is_own = np.array([note.version == version for note in notes])[records["note"]]
            for number in np.unique(self._setting_numbers(records["place"][is_own])).tolist():
                yield replace(self.settings[number], version=version)

    @property
    def laws(self) -> list[Dynamics]:
        """What each name of `dynamics` stands for."""
        return [setting.dynamics for setting in self.settings[: len(self.dynamics)]]

    @property
    def is_deep(self) -> NDArray[np.bool_]:
        """For each dynamics, whether it goes beyond depth 1."""
        return np.array([not law.is_asynchronous for law in self.laws])

    def outcomes(self) -> Iterator[Outcome]:
        """Each cell's, made as it is asked for."""
        for cell, number in enumerate(self._setting_numbers(self.cells.places).tolist()):
            setting = self.cells.setting(cell, self.settings[number])
            yield Outcome.of(setting, self.counts.of_cells(np.array([cell])), self.is_exact)

    def by_dynamics(self) -> dict[str, Outcome]:
        """The outcomes that stand `side_by_side`, by name."""
        return dict(zip(self.dynamics, self.outcomes(), strict=True))

    def outcome_at(self, key: Key, dynamics: str) -> Outcome:
        """One cell, as a result of its own."""
        alone = self.only({**key.along_axes(), Axis.VARIANT: dynamics})
        if not len(alone.cells.records):
            [failure] = [each for each in self.failures if each[:2] == (key.member, key.mutant)]
            raise MPSimError(f"{failure.title} failed: {failure.error}")
        return next(alone.called(self.provenance_at(key)).outcomes())

    def reached_by_kind(self) -> Iterator[tuple[Name, NDArray[np.intp], Outcome]]:
        """The ends that runs reached, some at a time, of members that have the same components.

        With each lot come its first member, and the place of each end's cell.
        """
        counts, settings = self.counts.reached, self.member_settings
        places, size = self.cells.places[counts.cells], self.runs.size // len(settings)
        kinds = [(id(each.components), id(each.readouts)) for each in settings]
        firsts = [k for k, kind in enumerate(kinds) if k == 0 or kind != kinds[k - 1]]
        bounds = np.searchsorted(places, np.array([*firsts, len(settings)]) * size).tolist()
        for member, (begin, end) in zip(firsts, pairwise(bounds), strict=True):
            setting = settings[member]
            for first in range(begin, max(end, begin + 1), _ENDS_AT_ONCE):
                lot = slice(first, min(first + _ENDS_AT_ONCE, end))
                cubes = unpack(counts.ends[lot], setting.width)
                outcome = Outcome(setting=setting, cubes=cubes, weights=counts.weights[lot])
                yield self.members[member], places[lot], outcome

    def by_cell(self, figures: Array) -> Array:
        """A figure of each cell, along the axes. It is 0 where there is no cell."""
        shape = shape_of(self.axes)
        spread = np.zeros(math.prod(shape), figures.dtype)
        spread[self.cells.places] = figures
        return spread.reshape(shape)

    @cached_property
    def runs(self) -> Array:
        return self.by_cell(self.counts.totals["runs"])

    @cached_property
    def lost(self) -> Array:
        lost = self.counts.where(self.counts.reasons != RESOLVED)
        return self.by_cell(np.bincount(lost.cells, lost.weights, len(lost.totals)).astype(float))

    @property
    def approximated(self) -> Array:
        return self.by_cell(self.counts.totals["approximated"])

    def sample_of(self, counts: Array) -> Sample:
        """The sample of some classes of runs, from their counts in each cell and row."""
        counts = counts.reshape(*self.runs.shape[: Axis.ROW], counts.size // self.runs.size)
        return Sample.of_counts(counts, runs=self.runs, lost=self.lost, is_exact=self.is_exact)

    def position(self, axis: Axis, name: Any) -> int:
        """Where a name that a user gave stands on an axis."""
        known = [each for each in self.axes[axis] if each is not None]
        if isinstance(name, str) and name in known:
            return known.index(name)
        for failure in self.failures:
            if name == getattr(failure, axis.column, None) == failure.title:
                raise MPSimError(f"{name!r} failed: {failure.error}")
        raise MPSimError(f"there is no {axis.column} {excerpt(name)}{suggestion(name, known)}")

    def part(self, positions: Mapping[Axis, Sequence[int]]) -> "Grid":
        """With only those places on some of the axes."""
        chosen = [
            np.array(positions.get(axis, range(len(own))), int) for axis, own in self.axes.items()
        ]
        sizes = [len(names) for names in self.axes.values()]
        places, known = np.ravel_multi_index(np.ix_(*chosen), sizes).ravel(), self.cells.places
        at = np.searchsorted(known, places).clip(max=len(known) - 1)
        cells = self.cells.only(at[known[at] == places])
        cells.records["place"] = np.flatnonzero(known[at] == places)
        chosen[list(self.axes).index(Axis.MUTANT)] = np.zeros(1, int)
        wild = np.ravel_multi_index(np.ix_(*chosen), sizes).ravel()
        settings = [self.settings[k] for k in self._setting_numbers(wild).tolist()]
        axes = {axis: [self.axes[axis][k] for k in own] for axis, own in positions.items()}
        return replace(self, axes={**self.axes, **axes}, cells=cells, settings=settings)

    def only(self, names: Mapping[Axis, Any]) -> "Grid":
        """`part`, at one name on each of some axes. None leaves an axis whole."""
        given = {axis: name for axis, name in names.items() if name is not None}
        return self.part({axis: [self.position(axis, name)] for axis, name in given.items()})

    def called(self, provenance: Provenance) -> "Grid":
        return replace(self, settings=[replace(s, provenance=provenance) for s in self.settings])

    def of_member(self, name: str) -> "Grid":
        """One member's part, as the study of one model."""
        own = self.only({Axis.MEMBER: name}).called(self.provenance_at(Key(member=name)))
        failures = [f._replace(member=None) for f in self.failures if f.member in (name, None)]
        own = own.part({Axis.MUTANT: own._present(Axis.MUTANT)})
        return replace(own, axes=own.pooled_axes, failures=failures)

    def across_members(self, key: Key, dynamics: str) -> "Grid":
        """The members' outcomes in one cell, as a study with no other axis."""
        own = self.only({**key.along_axes(), Axis.VARIANT: dynamics})
        own = own.part({Axis.MEMBER: own._present(Axis.MEMBER)}).called(self.provenance_at(key))
        failures = [
            f._replace(mutant=None) for f in self.failures if f.mutant in (key.mutant, None)
        ]
        axes = {**UNUSED_AXES, Axis.MEMBER: own.members, Axis.VARIANT: [dynamics]}
        return replace(own, axes=axes, failures=failures)

    def _present(self, axis: Axis) -> list[int]:
        others = tuple(each for each in Axis if each is not axis)
        return np.flatnonzero(self.runs.any(others)).tolist()


def shape_of(axes: Axes) -> tuple[int, ...]:
    """The shape of an array along those axes, with one place on each other."""
    return tuple(len(axes[axis]) if axis in axes else 1 for axis in Axis)


def tidy(
    axes: Axes, columns: Mapping[str, ArrayLike], kept: ArrayLike = True, row_title: str = ""
) -> pd.DataFrame:
    """Arrays that broadcast along the axes, as a table that is sorted in the order of ``axes``.

    An unused axis gets no column. That of `Axis.ROW` is called ``row_title``.
    """
    order = [*axes, *(axis for axis in Axis if axis not in axes)]

    def arranged(values: ArrayLike) -> Array:
        return np.broadcast_to(values, shape_of(axes)).transpose(order)

    at = np.nonzero(arranged(kept))
    table = {
        row_title if axis is Axis.ROW else axis.column: np.array(names, object)[places]
        for (axis, names), places in zip(axes.items(), at, strict=False)
        if list(names) != [None]
    }
    return pd.DataFrame(table | {title: arranged(values)[at] for title, values in columns.items()})
