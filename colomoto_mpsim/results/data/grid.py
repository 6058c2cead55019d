"""`Grid`: the outcomes of a study, along its four axes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.results.data.outcome import Outcome, Setting

WILD_TYPE = "wild type"

Name = str | None
"""A place on an axis. An axis that a study does not use has one place, None."""


class Key(NamedTuple):
    member: Name
    condition: Name
    mutant: str


class Row(NamedTuple):
    """One mutant's outcomes, under each dynamics.

    They share the wild type's parameters. In the mutant's start, the Boolean components of
    ``forced`` have those values, and ``redrawn`` replaces some random laws, by their positions.
    ``held`` names a mutation that lasted until an attractor.
    """

    outcomes: Sequence[Outcome]
    forced: Mapping[str, int] = {}
    redrawn: Mapping[str, Any] = {}
    held: str = ""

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

    members: Sequence[Name]
    conditions: Sequence[Name]
    mutants: Sequence[str]
    dynamics: Sequence[str]
    rows: Mapping[Key, Row]
    failures: Sequence[Failure] = ()

    @property
    def is_ensemble(self) -> bool:
        return self.members[0] is not None

    @property
    def axes(self) -> dict[str, Sequence[Name]]:
        """The names along each axis, by the title of its column."""
        named = self.members, self.conditions, self.mutants, self.dynamics
        return dict(zip(("member", "condition", "mutant", "dynamics"), named, strict=True))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def setting(self, member: Name) -> Setting:
        """That of the member's wild type, in its first cell."""
        return self.rows[Key(member, self.conditions[0], WILD_TYPE)].outcomes[0].setting

    @property
    def first(self) -> Setting:
        return self.setting(self.members[0])

    def rows_of(self, member: Name) -> Iterator[tuple[int, Key, Row]]:
        """A member's rows in order, each after its position among those that it might have."""
        keys = (Key(member, c, mutant) for c in self.conditions for mutant in self.mutants)
        return ((k, key, self.rows[key]) for k, key in enumerate(keys) if key in self.rows)

    def outcomes(self) -> Iterator[Outcome]:
        return (outcome for row in self.rows.values() for outcome in row.outcomes)

    @cached_property
    def _figures(self) -> NDArray[np.int64]:
        figures = np.zeros(
            (len(self.members), np.prod(self.shape[1:3]), len(self.dynamics), 3), int
        )
        for own, member in zip(figures, self.members, strict=True):
            for k, _, row in self.rows_of(member):
                own[k] = [(each.total, each.lost, each.approximated) for each in row.outcomes]
        return np.moveaxis(figures, -1, 0).reshape(3, *self.shape)

    @property
    def runs(self) -> NDArray[np.int64]:
        """The runs of each cell, along the four axes: 0 for one that failed."""
        return self._figures[0]

    @property
    def lost(self) -> NDArray[np.int64]:
        return self._figures[1]

    @property
    def approximated(self) -> NDArray[np.int64]:
        return self._figures[2]

    def position(self, axis: str, name: Any) -> int:
        """Where a name that a user gave stands on an axis."""
        known = [each for each in self.axes[axis] if each is not None]
        if isinstance(name, str) and name in known:
            return known.index(name)
        for failure in self.failures:
            if name == getattr(failure, axis, None) == failure.title:
                raise MPSimError(f"{name!r} failed: {failure.error}")
        raise MPSimError(f"there is no {axis} {excerpt(name)}{suggestion(name, known)}")

    def of_member(self, name: str) -> "Grid":
        """One member's part, as the study of one model."""
        self.position("member", name)
        rows = {key._replace(member=None): row for _, key, row in self.rows_of(name)}
        failures = [f._replace(member=None) for f in self.failures if f.member in (name, None)]
        mutants = list(dict.fromkeys(key.mutant for key in rows))
        return Grid([None], self.conditions, mutants, self.dynamics, rows, failures)

    def of_cell(self, condition: Name, mutant: str, column: int) -> "Grid":
        """The members' outcomes in one cell, as a study with no other axis."""
        rows = {
            Key(member, None, WILD_TYPE): row._replace(outcomes=[row.outcomes[column]])
            for member in self.members
            if (row := self.rows.get(Key(member, condition, mutant)))
        }
        failures = [f._replace(mutant=None) for f in self.failures if f.mutant in (mutant, None)]
        members = [key.member for key in rows]
        return Grid(members, [None], [WILD_TYPE], [self.dynamics[column]], rows, failures)


def tidy(
    axes: Mapping[str, Sequence[Any]], columns: Mapping[str, ArrayLike], kept: ArrayLike = True
) -> pd.DataFrame:
    """Arrays that broadcast along the axes, as a table. An unused axis gets no column."""
    shape = tuple(map(len, axes.values()))
    at = np.nonzero(np.broadcast_to(kept, shape))
    table = {
        title: np.array(names, object)[places]
        for (title, names), places in zip(axes.items(), at, strict=True)
        if list(names) != [None]
    }
    figures = {title: np.broadcast_to(values, shape)[at] for title, values in columns.items()}
    return pd.DataFrame(table | figures)
