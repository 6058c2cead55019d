"""What a `Screen` says of each member of an ensemble."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.results.base import captioned
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import TOLERANCE
from colomoto_mpsim.results.study import StudyResult
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.effects import effects_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RELATIVES = ("change", "ratio")
PLOT_KINDS = ("dots", "heatmap")
_NOISE = 1e-12  # of floats, in a score whose terms cancel


class ScreenOfMembers(StudyResult):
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
        if not self._grid.is_ensemble:
            raise MPSimError("this is the screen of one model, not of an ensemble")
        means = ReadoutRows.of(self._grid, readouts).by_member(self._used_axes)
        if relative is None:
            return means
        mutant = Axis.MUTANT.column
        wild = means.xs(WILD_TYPE, level=mutant).reindex(means.index.droplevel(mutant))
        if known_name(str(relative), "relative", RELATIVES) == "change":
            return means - wild.to_numpy()
        return means / wild.mask(wild.abs() < _NOISE).to_numpy()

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
        ax: "Axes | None" = None,
    ) -> "Axes":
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

        Returns
        -------
        matplotlib.axes.Axes
            The plot. Its ``figure`` can be saved.

        See Also
        --------
        Screen.by_member : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> ax = mpsim.screen(lines, [], ["a%0"]).plot_members("out", kind="heatmap")
        """
        from colomoto_mpsim.results.plots import effects, responses, spread

        means = self.by_member(readout)
        if means.shape[1] > 1:
            raise MPSimError(f"name one read-out, such as {means.columns[0]!r}")
        if kind is None:
            drawn = self._named(mutants) or self._grid.mutants[1:]
            kind = "heatmap" if "cohort_model" in self._metadata and len(drawn) > 1 else "dots"
        if relative is not None:
            relative = known_name(str(relative), "relative", RELATIVES)
        if known_name(str(kind), "kind", PLOT_KINDS) == "dots":
            changes = effects_of(ReadoutRows.of(self._grid, readout), CONFIDENCE, TOLERANCE)
            shown, note = effects.chosen(changes, self._named(mutants), top)
            values = self.by_member(readout, relative).iloc[:, 0]
            ax = spread.by_mutant(values, relative, shown, note, ax)
            return self._note_oscillations(ax, readout)
        relative = relative or "change"
        values = self.by_member(readout, relative).iloc[:, 0]
        ax = responses.heat_map(values, relative, self._named(mutants), top, ax)
        return self._note_oscillations(ax, readout)
