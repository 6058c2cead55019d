"""What a screen says of each member of an ensemble."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.analyses.screen import cohort_table
from colomoto_mpsim.analyses.screen.effects import effects_of
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.results.base import captioned
from colomoto_mpsim.results.pages import cohort
from colomoto_mpsim.results.pages.contents import Opening, Part
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import TOLERANCE
from colomoto_mpsim.results.study import StudyResult
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.members import NEUTRAL, MemberValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RELATIVES = tuple(NEUTRAL)
PLOT_KINDS = ("dots", "heatmap")


class ScreenOfMembers(StudyResult):
    """The part of `Screen` that sets the members of an ensemble side by side."""

    @property
    def _used_axes(self) -> list[Axis]:
        return [axis for axis in self._grid.axes if self._grid.uses(axis)]

    def _named(self, mutants: Sequence[str] | None) -> list[str] | None:
        if mutants is None:
            return None
        names = [mutants] if isinstance(mutants, str) else list(mutants)
        return [self._grid.mutants[self._grid.position(Axis.MUTANT, name)] for name in names]

    def by_member(
        self, readouts: Readouts | None = None, relative: str | None = None
    ) -> pd.DataFrame:
        """Each member's means, or how its mutants differ from its own wild type.

        Parameters
        ----------
        readouts
            By default, those of the screen.
        relative
            ``"change"`` takes from each mean that of the same member's wild type, under the same
            condition and dynamics. ``"ratio"`` divides by it, and a ratio to 0 is not a number.

        Returns
        -------
        pandas.DataFrame
            A column for each read-out. The index is ``member``, ``condition`` if there are any,
            ``mutant`` and ``dynamics``. The wild type has rows too.

            If any run is unresolved, a last column ``unresolved`` has each row's share. Such runs
            add nothing to a mean. A relative value is as near to no change as they allow, and is
            not a number if they could explain it all.

        See Also
        --------
        Screen.plot_members : The same, as a plot.
        Screen.member : One member's whole screen.

        Examples
        --------
        >>> from colomoto_mpsim import Ensemble, screen
        >>> lines = Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> study = screen(lines, [], ["a%0"], readouts="out", dynamics="asynchronous")
        >>> study.by_member(relative="change")["out"].xs("a%0", level="mutant").tolist()
        [-1.0, 0.0]
        """
        return self._member_values(readouts, relative).published(self._used_axes)

    def _member_values(self, readouts: Any, relative: str | None) -> MemberValues:
        if not self._grid.is_ensemble:
            raise MPSimError("this is the screen of one model, not of an ensemble")
        if relative is not None:
            relative = known_name(str(relative), "relative", RELATIVES)
        return MemberValues(ReadoutRows.of(self._grid, readouts).measure, relative)

    @explained
    @captioned
    def plot_members(
        self,
        readout: str | Score,
        *,
        mutants: Sequence[str] | None = None,
        top: int | None = 12,
        relative: str | None = None,
        kind: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a read-out in each member of an ensemble, under each mutant and dynamics.

        Parameters
        ----------
        readout
            One component, rule or `Score`.
        top/mutants
        relative
            ``"change"`` or ``"ratio"``, as in `by_member`. Without it, dots are means, and a heat
            map has changes.
        kind
            ``"dots"`` has a dot for each member, and names up to 12. ``"heatmap"`` has a row for
            each member, and names up to 150. Members that respond to the same mutants stand
            together. The default is a heat map for several mutants of a cohort, and else dots.
            A change that the runs cannot tell from none is not coloured.

        See Also
        --------
        Screen.by_member : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> ax = mpsim.screen(lines, [], ["a%0"]).plot_members("out", kind="heatmap")
        """
        from colomoto_mpsim.analyses.screen import effects_plot, members_plot

        values = self._member_values(readout, relative)
        name, *others = values.measure.names
        if others:
            raise MPSimError(f"name one read-out, such as {name!r}")
        if kind is None:
            drawn = self._named(mutants) or self._grid.mutants[1:]
            kind = "heatmap" if "cohort_model" in self._metadata and len(drawn) > 1 else "dots"
        if known_name(str(kind), "kind", PLOT_KINDS) == "dots":
            changes = effects_of(ReadoutRows.of(self._grid, readout), CONFIDENCE, TOLERANCE)
            shown, note = effects_plot.chosen(changes, self._named(mutants), top, by_members=True)
            ax = members_plot.dots(values, shown, note, ax)
        else:
            values = values._replace(relative=values.relative or "change")
            ax = members_plot.heat_map(values, self._named(mutants), top, ax)
        return self._note_oscillations(ax, readout)

    def _responses_opening(self, confidence: float, tolerance: float) -> Opening | None:
        """What a cohort's report opens with. If there are mutants, responses replace the means."""
        opening = self._cohort_opening(confidence)
        if opening is None or len(self._grid.mutants) == 1:
            return opening
        notes = self._metadata.get("cohort", {})
        shown = self._opening_measure
        plots = [
            Part(f"Responses of {name}", partial(self.plot_members, name, kind="heatmap"))
            for name in shown.names
        ]
        responses = cohort_table.responses(shown, notes, confidence, tolerance)
        tables = [responses, *cohort.left_out(notes)]
        return Opening("Who responds to what", opening.sentences, plots, tables)
