"""What the results of a screen and of an ensemble have in common."""

import copy
from collections.abc import Mapping
from typing import Any

import pandas as pd

from colomoto_mpsim.results.base import PagedResult
from colomoto_mpsim.results.data.endings import reader
from colomoto_mpsim.results.data.grid import Grid


class StudyResult(PagedResult):
    def __init__(self, grid: Grid, metadata: Mapping[str, Any]) -> None:
        self._grid, self._metadata = grid, metadata

    @property
    def members(self) -> list[str]:
        """The names of an ensemble's members that did not fail; none for one model."""
        return [member for member in self._grid.members if member is not None]

    @property
    def readouts(self) -> list[str]:
        """The names of the default read-outs: those that it was run with, or else the outputs."""
        return list(reader(self._grid, None)(self._grid.first).named)

    @property
    def failures(self) -> dict[str, str]:
        """What could not be simulated, with the reason: mutants, members, ``MUTANT in MEMBER``."""
        return {failure.title: failure.error for failure in self._grid.failures}

    @property
    def seed(self) -> int:
        return int(self._metadata["seed"])

    @property
    def metadata(self) -> dict[str, Any]:
        """The model's hash or the members, the parameters, the seed, and the version."""
        return copy.deepcopy(dict(self._metadata))

    def _with_failures(self, table: pd.DataFrame, kind: str) -> pd.DataFrame:
        """A table with ``error``, and a row for each failure and dynamics."""
        rows = [
            {"member": member, "mutant": mutant, "dynamics": dynamics, kind: "failed"}
            | {"count": 0, "runs": 0, "error": error}
            for member, mutant, error in self._grid.failures
            for dynamics in self._grid.dynamics
        ]
        table = table.assign(error="")
        if not rows:
            return table
        failed = pd.DataFrame(rows).fillna("").filter(table.columns)
        return pd.concat([table, failed], ignore_index=True)
