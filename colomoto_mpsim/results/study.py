"""What the results of studies have in common."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.base import PagedResult, TextResult
from colomoto_mpsim.results.data.endings import Endings, reader
from colomoto_mpsim.results.data.grid import Grid, Key
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages import about, cohort
from colomoto_mpsim.results.pages.contents import Opening, Part
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.rows import Measure, Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OPENING_READOUTS = 4


class StudyResult(PagedResult, TextResult):
    def __init__(self, grid: Grid, metadata: Mapping[str, Any]) -> None:
        self._grid = grid
        self._metadata = metadata

    def __mpsim_population__(self) -> NoReturn:
        raise MPSimError(
            "this result holds several simulations: go on from one of them, as in "
            "result[member] or study[mutant, dynamics]"
        )

    @property
    def _setting(self) -> Setting:
        return self._grid.first

    def _settings(self) -> Iterator[Setting]:
        return self._grid.earlier_settings()

    def _about(self) -> str:
        return about.of_grid(self._grid)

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
        """The seed that was given or drawn."""
        return int(self._metadata["seed"])

    @property
    def metadata(self) -> dict[str, Any]:
        """The model's hash or the members, the parameters, the seed, and the version."""
        return copy.deepcopy(dict(self._metadata))

    def _note_oscillations(self, ax: Axes, readouts: Any) -> Axes:
        """Under a plot of bare means, say what they make of any oscillation."""
        from colomoto_mpsim.results.plots import style

        if Endings.of(self._grid, readouts).oscillating().total.any():
            style.add_notes(ax, style.HALF_IN_MEANS)
        return ax

    def _as_own(self, setting: Setting, member: str | None) -> Setting:
        """With the mutations that a cohort's member has."""
        own = self._metadata.get("cohort", {}).get("mutations", {}).get(member, ())
        return replace(setting, provenance=setting.provenance.mutated(*own))

    def _outcome_at(self, place: Key, dynamics: str) -> Outcome:
        outcome = self._grid.outcome_at(place, dynamics)
        return replace(outcome, setting=self._as_own(outcome.setting, place.member))

    def _cohort_opening(self, confidence: float = CONFIDENCE) -> Opening | None:
        """What a cohort's report opens with: each member's means."""
        if "cohort_model" not in self._metadata or not self._grid.is_ensemble:
            return None
        notes = self._metadata.get("cohort", {})
        sentences = list(cohort.omissions(notes))
        shown = self._opening_measure
        if len(shown.names) < len(self.readouts):
            sentences.append(
                f"This part has the first {len(shown.names)} of {len(self.readouts)} read-outs."
            )
        tables = [cohort.means(shown, notes, confidence), *cohort.left_out(notes)]
        return Opening("Each member", sentences, [], tables)

    @property
    def _opening_measure(self) -> Measure:
        return ReadoutRows.of(self._grid, self.readouts[:_OPENING_READOUTS]).measure

    def _member_hashes(self) -> list[Part]:
        """For a report, since an ensemble has no one hash."""
        if not self._grid.is_ensemble:
            return []
        wild = self._grid.part(dict.fromkeys([Axis.CONDITION, Axis.MUTANT, Axis.VARIANT], (0,)))
        hashes = [model.hex() for model in wild.cells.records["model"].tolist()]
        table = pd.Series(hashes, self.members, name="model_hash").rename_axis("member")
        return [Part("Members' hashes", table.to_frame)]

    def _each_cell(self, rows: Rows, confidence: float) -> pd.DataFrame:
        """The rows in each cell, with ``error``, and a row for each failure and dynamics."""
        table = rows.figures(confidence, pooled=False).assign(error="")
        failed = [
            failure._asdict()
            | {"dynamics": dynamics, rows.kind.column: "failed", "count": 0, "runs": 0}
            for failure in self._grid.failures
            for dynamics in self._grid.dynamics
        ]
        if not failed:
            return table
        return pd.concat(
            [table, pd.DataFrame(failed).fillna("").filter(table.columns)], ignore_index=True
        )
