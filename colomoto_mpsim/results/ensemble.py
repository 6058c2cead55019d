"""`EnsemblePropensities`: what the members of an ensemble do, pooled and one by one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import located
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.base import captioned
from colomoto_mpsim.results.data.endings import Endings, reader
from colomoto_mpsim.results.data.grid import Key
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import contents
from colomoto_mpsim.results.pages import study as study_page
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import OfOneDynamics, Propensities
from colomoto_mpsim.results.repeat.calls import gives_a_part
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, VISIBLY_UNRESOLVED, Averages
from colomoto_mpsim.results.storage import documents, grids
from colomoto_mpsim.results.study import StudyResult
from colomoto_mpsim.results.tables.activity import ReadoutRows, activity_table
from colomoto_mpsim.results.tables.members import MemberValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class EnsemblePropensities(StudyResult, OfOneDynamics):
    """Where the runs of an ensemble's members end, as `simulate` found it.

    ``result[name]`` is a member's `Propensities`. Pooled figures weigh the members the same. Their
    intervals are about these very members: `by_member` shows how much those differ.

    See Also
    --------
    Ensemble : Models that share their read-outs.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> result = mpsim.simulate(mpsim.Ensemble({"on": {"out": 1}, "off": {"out": 0}}), [])
    >>> result["off"].attractors
    [{'out': 0}]
    """

    _kind = "ensemble"

    def __len__(self) -> int:
        return len(self._grid.members)

    @gives_a_part
    def __getitem__(self, member: str) -> Propensities:
        self._grid.position(Axis.MEMBER, member)
        return Propensities(self._outcome_at(Key(member=member), self._grid.dynamics[0]))

    @property
    def dynamics(self) -> Dynamics:
        """The law by which steps were drawn."""
        return self._grid.first.dynamics

    @property
    def runs(self) -> int:
        """The runs of each member; with ``precision``, of the member that took fewest."""
        return int(self._grid.runs.min())

    @property
    def unresolved(self) -> float:
        """The pooled probability of reaching no attractor."""
        return float((self._grid.lost / self._grid.runs).mean())

    @property
    def approximated_runs(self) -> int:
        """The runs with an inexact step, in all. Only ``approximate=True`` allows any."""
        return int(self._grid.approximated.sum())

    def _pooled(self, readouts: Any) -> tuple[Outcome, Any]:
        pooled = Endings.of(self._grid, readouts).outcome()
        return pooled, None if readouts is None else pooled.setting.readouts

    def _activity(
        self, readouts: Any, by: Any, confidence: float, averages: Averages
    ) -> pd.DataFrame:
        if by is None or not len(by):
            return activity_table(*self._pooled(readouts), confidence, averages)
        read, split = reader(self._grid, readouts), reader(self._grid, by)
        with located("by"):
            groups: Any = {name: name for name in split(self._grid.first).named}
        chosen = {name: name for name in read(self._grid.first).named}
        both = Endings.read(
            self._grid, lambda each: ReadoutSet({**read(each).named, **split(each).named})
        )
        pooled = Propensities(both.outcome())
        return pooled._activity(None if readouts is None else chosen, groups, confidence, averages)

    @explained
    def by_member(self, readouts: Readouts | None = None) -> pd.DataFrame:
        """Give each member's mean of each read-out.

        Returns
        -------
        pandas.DataFrame
            A row for each ``member``, and a column for each read-out.

        See Also
        --------
        EnsemblePropensities.to_dataframe : The same, with bounds.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.simulate(mpsim.Ensemble({"on": {"out": 1}, "off": {"out": 0}}), [])
        >>> result.by_member()["out"].to_dict()
        {'on': 1.0, 'off': 0.0}
        """
        return MemberValues(ReadoutRows.of(self._grid, readouts).measure).published([Axis.MEMBER])

    @explained
    def to_dataframe(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tabulate the activity of each read-out in each member.

        Returns
        -------
        pandas.DataFrame
            ``member``, ``readout``, ``on``, ``oscillating``, ``off``, ``mean``, ``ci_low``,
            ``ci_high``, ``unresolved``, ``runs``, and ``error``, which says why a member failed.

        See Also
        --------
        EnsemblePropensities.activity : The same, pooled.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.simulate(mpsim.Ensemble({"on": {"out": 1}, "off": {"out": 0}}), [])
        >>> result.to_dataframe()[["member", "readout", "mean"]]
          member readout  mean
        0     on     out   1.0
        1    off     out   0.0
        """
        table = self._each_cell(ReadoutRows.of(self._grid, readouts), confidence)
        return table.drop(columns=["mutant", "dynamics"])

    @explained
    @captioned
    def plot(self, readouts: Readouts | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw a dot for each member's mean of each read-out, and a mark for the pooled mean.

        See Also
        --------
        EnsemblePropensities.by_member : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.simulate(mpsim.Ensemble({"on": {"out": 1}, "off": {"out": 0}}), [])
        >>> ax = result.plot()
        """
        from colomoto_mpsim.results.plots import spread, style

        values = MemberValues(ReadoutRows.of(self._grid, readouts).measure)
        every = values.table([Axis.MEMBER])
        is_lost = values.unresolved.ravel() > VISIBLY_UNRESOLVED
        means = study_page.most_spread(every) if readouts is None else every
        title = f"{len(self):,} members, {self.dynamics.name}{self._setting.when}"
        ax = spread.by_readout(means.mask(pd.Series(is_lost, means.index), axis=0), title, ax)
        style.add_notes(ax, style.lost_note(is_lost.sum(), "member"))
        if means.shape != every.shape:
            part = f"the {means.shape[1]} of {every.shape[1]:,} read-outs that differ most"
            style.add_notes(ax, part)
        return self._note_oscillations(ax, readouts)

    def _page(self) -> Page:
        return study_page.of_ensemble(self._grid, self.seed)

    def _contents(self) -> Contents:
        plots = [Part("Members", self.plot), Part("Fates", self.plot_fates)]
        tables = [
            contents.activity(self.activity),
            contents.fates(self.fate_table),
            contents.activity(self.to_dataframe, "Activity of each member"),
        ]
        opening = self._cohort_opening()
        return Contents(self._page(), plots, tables + self._member_hashes(), opening=opening)

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        return {"metadata": dict(self._metadata)} | grids.encode_grid(self._grid)

    @classmethod
    def _from_content(cls, document: documents.Document) -> EnsemblePropensities:
        return cls(grids.decode_grid(document), document["metadata"])
