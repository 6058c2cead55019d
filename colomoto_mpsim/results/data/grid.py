"""`Grid`: outcomes along the axes of a study. One result is a grid of one cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.network import Provenance
from colomoto_mpsim.results.data.influences import Influences
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Sample

WILD_TYPE = "wild type"

Name = str | None
"""A place on an axis. An axis that a study does not use has one place, None."""

Axes = Mapping[Axis, Sequence[Any]]
"""The names of the places on some axes."""


class Key(NamedTuple):
    """Where a case stands: its place on each `Axis` before the dynamics."""

    member: Name = None
    condition: Name = None
    mutant: str = WILD_TYPE


KEY_AXES = tuple(Axis[name.upper()] for name in Key._fields)


def keys_along(axes: Axes) -> Iterator[Key]:
    """Every key that those axes allow, in the order of the cells in an array."""
    return map(Key._make, product(*(axes[axis] for axis in KEY_AXES)))


class Case(NamedTuple):
    """One mutant of one member under one condition: an outcome for each dynamics.

    The outcomes share the wild type's parameters. In the mutant's start, the Boolean components of
    ``forced`` have those values, and ``redrawn`` replaces some random laws, by their positions.
    ``held`` names a mutation that lasted until an attractor.
    """

    outcomes: Sequence[Outcome]
    forced: Mapping[str, int] = {}
    redrawn: Mapping[str, Any] = {}
    held: str = ""

    def called(self, provenance: Provenance) -> "Case":
        own = [replace(o, setting=replace(o.setting, provenance=provenance)) for o in self.outcomes]
        return self._replace(outcomes=own)

    def whole(self) -> list[Outcome]:
        """The outcomes, with parameters of their own."""
        setting, forced = self.outcomes[0].setting, self.forced
        init = dict(setting.parameters["init"])
        levels = {**dict.fromkeys(init["active"], 1), **forced}
        init["active"] = [name for name in setting.components.names if levels.get(name)]
        laws = (self.redrawn.get(str(k), law) for k, law in enumerate(init["random"]))
        init["random"] = [law for law in laws if law["components"][0] not in forced]
        own = {**setting.parameters, "init": init} | ({"held": self.held} if self.held else {})
        return [replace(o, setting=replace(o.setting, parameters=own)) for o in self.outcomes]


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
    """Each member has the wild type. It has any other mutant under every condition, or none."""

    axes: Axes
    cases: Mapping[Key, Case]
    failures: Sequence[Failure] = ()
    influences: Influences = field(default_factory=Influences)

    @classmethod
    def of_case(cls, key: Key, case: Case, dynamics: Sequence[Any]) -> "Grid":
        places = {axis: [place] for axis, place in zip(KEY_AXES, key, strict=True)}
        return cls({**places, Axis.DYNAMICS: dynamics}, {key: case})

    @classmethod
    def side_by_side(cls, outcomes: Mapping[Any, Outcome]) -> "Grid":
        """Outcomes of one model, by name, along the axis of the dynamics."""
        return cls.of_case(Key(), Case(list(outcomes.values())), list(outcomes))

    @classmethod
    def of_outcomes(cls, *outcomes: Outcome) -> "Grid":
        """`side_by_side`, for outcomes that need no names."""
        return cls.side_by_side(dict(enumerate(outcomes)))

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
        return self.axes[Axis.DYNAMICS]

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

    def cases_of(self, member: Name) -> Iterator[tuple[int, Key, Case]]:
        """A member's cases in order, each after its position among those that it might have."""
        keys = enumerate(keys_along({**self.axes, Axis.MEMBER: [member]}))
        return ((position, key, self.cases[key]) for position, key in keys if key in self.cases)

    def provenance_at(self, key: Key) -> Provenance:
        """What a part of the grid calls its model: by its member, and with its mutant."""
        provenance = self.first.provenance
        if key.member is not None:
            provenance = provenance._replace(file=key.member)
        return provenance if key.mutant == WILD_TYPE else provenance.mutated(key.mutant)

    def outcomes_at(self, key: Key) -> list[Outcome]:
        """A case's outcomes, as results of their own."""
        return self.cases[key].called(self.provenance_at(key)).whole()

    def wild_type(self, member: Name) -> Case:
        """The member's wild type, under the first condition."""
        return self.cases[next(keys_along({**self.axes, Axis.MEMBER: [member]}))]

    def setting(self, member: Name) -> Setting:
        return self.wild_type(member).outcomes[0].setting

    @cached_property
    def first(self) -> Setting:
        """The setting of the first cell."""
        return self.setting(self.members[0])

    @property
    def laws(self) -> list[Dynamics]:
        """What each name of `dynamics` stands for."""
        return [outcome.setting.dynamics for outcome in self.wild_type(self.members[0]).outcomes]

    @property
    def is_deep(self) -> NDArray[np.bool_]:
        """For each dynamics, whether it goes beyond depth 1."""
        return np.array([not law.is_asynchronous for law in self.laws])

    @property
    def is_exact(self) -> bool:
        return next(self.outcomes()).runs is None

    def outcomes(self) -> Iterator[Outcome]:
        return (outcome for case in self.cases.values() for outcome in case.outcomes)

    def by_dynamics(self) -> dict[str, Outcome]:
        """The outcomes that stand `side_by_side`, by name."""
        return dict(zip(self.dynamics, self.outcomes(), strict=True))

    def by_cell(self, figure: Callable[[Outcome], float], dtype: type = np.int64) -> Array:
        """A figure of each outcome, along the axes. It is 0 for a cell that failed."""
        nothing = [0] * len(self.dynamics)
        cases = map(self.cases.get, keys_along(self.axes))
        figures = [list(map(figure, case.outcomes)) if case else nothing for case in cases]
        return np.array(figures, dtype).reshape(shape_of(self.axes))

    @cached_property
    def runs(self) -> Array:
        return self.by_cell(lambda outcome: outcome.total)

    @cached_property
    def lost(self) -> Array:
        return self.by_cell(lambda outcome: outcome.lost, float)

    @cached_property
    def approximated(self) -> Array:
        return self.by_cell(lambda outcome: outcome.counters.approximated)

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

    def around(self, key: Key) -> "Grid":
        """One case, after its wild type if it is a mutant."""
        wild = key._replace(mutant=WILD_TYPE)
        cases = {each: self.cases[each] for each in (wild, key)}
        alone = Grid.of_case(key, cases[key], self.dynamics)
        return Grid({**alone.axes, Axis.MUTANT: [each.mutant for each in cases]}, cases)

    def of_member(self, name: str) -> "Grid":
        """One member's part, as the study of one model."""
        self.position(Axis.MEMBER, name)
        called = self.provenance_at(Key(member=name))
        cases = {
            key._replace(member=None): case.called(called) for _, key, case in self.cases_of(name)
        }
        failures = [f._replace(member=None) for f in self.failures if f.member in (name, None)]
        mutants = list(dict.fromkeys(key.mutant for key in cases))
        return Grid({**self.pooled_axes, Axis.MUTANT: mutants}, cases, failures, self.influences)

    def across_members(self, key: Key, dynamics: str) -> "Grid":
        """The members' outcomes in one cell, as a study with no other axis."""
        place, called = self.position(Axis.DYNAMICS, dynamics), self.provenance_at(key)
        cases = {
            Key(member=member): case._replace(outcomes=[case.outcomes[place]]).called(called)
            for member in self.members
            if (case := self.cases.get(key._replace(member=member)))
        }
        failures = [
            each._replace(mutant=None)
            for each in self.failures
            if each.mutant in (key.mutant, None)
        ]
        unused = Grid.of_case(Key(), Case([]), [dynamics]).axes
        return Grid({**unused, Axis.MEMBER: [each.member for each in cases]}, cases, failures)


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
