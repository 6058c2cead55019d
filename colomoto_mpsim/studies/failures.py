"""The members and mutants that fail in a study, which goes on without them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colomoto_mpsim.errors import MPSimError, warn
from colomoto_mpsim.results.data.grid import WILD_TYPE, Failure, Grid, Key, Name
from colomoto_mpsim.results.stats.axes import Axis

_MOST_WARNED = 5  # mutants or members with a warning of their own; the result lists them all


class FailureLog:
    """Why each has failed, by member and mutant. With None for its mutant, a whole member has."""

    def __init__(self) -> None:
        self._errors: dict[tuple[Name, Name], str] = {}
        self._warned: set[Name] = set()

    def add(self, member: Name, mutant: Name, error: str) -> None:
        """A member fails with its wild type, since its mutants have nothing to be compared with."""
        if mutant == WILD_TYPE:
            mutant = None
        if member is None and mutant is None:
            raise MPSimError(f"the wild type failed: {error}")
        self._errors.setdefault((member, mutant), error)
        name = mutant or member
        if name not in self._warned and len(self._warned) < _MOST_WARNED:
            self._warned.add(name)
            who = f"the member {member!r}" if mutant is None else f"the mutant {mutant!r}"
            where = "" if mutant is None or member is None else f" in the member {member!r}"
            warn(f"{who} failed{where}, and the rest go on without it: {error}")

    def reason_for(self, key: Key) -> str:
        """Why a case has no runs, if it or its member has failed."""
        errors = self._errors
        return errors.get((key.member, None)) or errors.get((key.member, key.mutant), "")

    def warn_of_the_rest(self, grid: Grid) -> None:
        """Tell how many there were, if some have had no warning."""
        if (count := len(grid.failures)) > len(self._warned):
            warn(f"there were {count:,} failures in all: the result's failures lists them")

    def survivors(self, members: Sequence[Name]) -> list[Name]:
        """Those of the members that have not failed. There must be one."""
        left = [name for name in members if (name, None) not in self._errors]
        if not left:
            raise MPSimError(f"every member failed: {next(iter(self._errors.values()))}")
        return left

    def taken_out_of(self, grid: Grid, members: Sequence[Name]) -> Grid:
        """The grid of those members alone, which lists the failures and has no cell of theirs.

        A member loses a failed mutant under every condition. The grid loses it if all members do.
        """
        if not self._errors and list(members) == list(grid.members):
            return grid
        position_of = {name: k for k, name in enumerate(grid.members)}
        failed_somewhere = {mutant for _, mutant in self._errors}
        failures = self._among(grid.members, None)
        is_kept = np.ones(tuple(map(len, grid.axes.values())), bool)
        kept_mutants = []
        for position, mutant in enumerate(grid.mutants):
            own = self._among(members, mutant) if mutant in failed_somewhere else []
            is_kept[[position_of[each.member] for each in own], :, position] = False
            if len(own) == len(members):
                failures.append(own[0]._replace(member=None))
            else:
                failures += own
                kept_mutants.append(position)
        cells = grid.cells.only(np.flatnonzero(is_kept.ravel()[grid.cells.places]))
        chosen = {Axis.MEMBER: [position_of[name] for name in members], Axis.MUTANT: kept_mutants}
        return replace(grid, cells=cells, failures=failures).part(chosen)

    def _among(self, members: Sequence[Name], mutant: Name) -> list[Failure]:
        return [
            Failure(member=member, mutant=mutant, error=self._errors[member, mutant])
            for member in members
            if (member, mutant) in self._errors
        ]
