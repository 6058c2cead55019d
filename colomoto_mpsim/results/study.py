"""What the results of studies have in common, and what a screen says of an ensemble's members."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned
from colomoto_mpsim.results.data.endings import Endings, reader
from colomoto_mpsim.results.data.grid import Grid, Key
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages import about, cohort
from colomoto_mpsim.results.pages.contents import Opening, Part
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import TOLERANCE
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.effects import effects_of
from colomoto_mpsim.results.tables.members import NEUTRAL, MemberValues
from colomoto_mpsim.results.tables.rows import Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RELATIVES = tuple(NEUTRAL)
PLOT_KINDS = ("dots", "heatmap")
_OPENING_READOUTS = 4


class StudyResult(PagedResult, TextResult):
    def __init__(self, grid: Grid, metadata: Mapping[str, Any]) -> None:
        self._grid, self._metadata = grid, metadata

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

    def _note_oscillations(self, ax: "Axes", readouts: Any) -> "Axes":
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

    def _cohort_opening(
        self,
        plot: Callable[[str], Any],
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> Opening | None:
        """``plot`` draws the members' responses on one read-out."""
        if "cohort_model" not in self._metadata or not self._grid.is_ensemble:
            return None
        notes, names = self._metadata.get("cohort", {}), self.readouts[:_OPENING_READOUTS]
        measure, sentences = ReadoutRows.of(self._grid, names).measure, [*cohort.omissions(notes)]
        if len(names) < len(self.readouts):
            sentences.append(
                f"This part has the first {len(names)} of {len(self.readouts)} read-outs."
            )
        if len(self._grid.mutants) == 1:
            tables = [cohort.means(measure, notes, confidence), *cohort.left_out(notes)]
            return Opening("Each member", sentences, [], tables)
        plots = [Part(f"Responses of {name}", partial(plot, name)) for name in names]
        tables = [cohort.responses(measure, notes, confidence, tolerance), *cohort.left_out(notes)]
        return Opening("Who responds to what", sentences, plots, tables)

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
        from colomoto_mpsim.results.plots import effects, responses, spread

        values = self._member_values(readout, relative)
        name, *others = values.measure.names
        if others:
            raise MPSimError(f"name one read-out, such as {name!r}")
        if kind is None:
            drawn = self._named(mutants) or self._grid.mutants[1:]
            kind = "heatmap" if "cohort_model" in self._metadata and len(drawn) > 1 else "dots"
        if known_name(str(kind), "kind", PLOT_KINDS) == "dots":
            changes = effects_of(ReadoutRows.of(self._grid, readout), CONFIDENCE, TOLERANCE)
            shown, note = effects.chosen(changes, self._named(mutants), top, by_members=True)
            ax = spread.by_mutant(values, shown, note, ax)
        else:
            values = values._replace(relative=values.relative or "change")
            ax = responses.heat_map(values, self._named(mutants), top, ax)
        return self._note_oscillations(ax, readout)
