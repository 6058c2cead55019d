"""`Screen`: what every mutant does under every dynamics, in each member and condition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.analyses.screen import page as screen_page
from colomoto_mpsim.analyses.screen import ranking_page, report
from colomoto_mpsim.analyses.screen.effects import effects_of
from colomoto_mpsim.analyses.screen.tables import PhenotypesOrAttractors, ScreenTables
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io.files import PathLike, write_text
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.results.base import captioned, is_report
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import KEY_AXES, Grid, Key
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages import contents, selection
from colomoto_mpsim.results.pages.contents import Contents, Part, TableRequest, View
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.repeat.calls import gives_a_part
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import NO_EFFECT, TOLERANCE
from colomoto_mpsim.results.storage import documents, grids, legacy
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.page_columns import published

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOP = 40  # the mutants in a plot, whose names then still fit on a page
_RANKINGS_REPORTED = 4  # of more read-outs, a report ranks by none


class Screen(ScreenTables):
    """What each mutant does, as `screen` found it.

    ``result[mutant, dynamics]`` is that cell's `Propensities`. With conditions it is
    ``result[condition, mutant, dynamics]``. For an ensemble it pools the members, unless one's name
    comes first.

    Tables are by the ``readouts`` or ``phenotypes`` that they are given, or else by those given to
    `screen`. With neither, or with ``phenotypes=False``, the rows of one model are attractors. A
    table has a column ``condition`` if there are any. The report of `save` ranks the mutants by
    each read-out, if there are at most four.

    See Also
    --------
    Screen.ranking : The mutants, best first.
    Screen.robustness : Every change, with its verdict.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
    >>> study["a%0", "asynchronous"].attractors
    [{'a': 0, 'growth': 0}]
    """

    _kind = "screen"

    def __init__(
        self,
        grid: Grid,
        *,
        phenotypes: PhenotypeSet | None,
        metadata: Mapping[str, Any],
        parts: Mapping[str, Sequence[Any]],
    ) -> None:
        super().__init__(grid, metadata)
        self._phenotypes = phenotypes
        self._parts = parts

    @property
    def mutants(self) -> list[str]:
        """The names of the wild type and of the mutants that did not fail."""
        return list(self._grid.mutants)

    @property
    def conditions(self) -> list[str]:
        """The names of the conditions, if the screen has any."""
        return [condition for condition in self._grid.conditions if condition is not None]

    @property
    def dynamics(self) -> dict[str, Dynamics]:
        """The `Dynamics`, by the names that tables give them."""
        return dict(zip(self._grid.dynamics, self._grid.laws, strict=True))

    @gives_a_part
    def __getitem__(self, key: tuple[str, ...]) -> Propensities | EnsemblePropensities:
        grid = self._grid
        used = self._used_axes
        pools = isinstance(key, tuple) and grid.is_ensemble and len(key) == len(used) - 1
        given = [axis for axis in used if not (pools and axis is Axis.MEMBER)]
        if not isinstance(key, tuple) or len(key) != len(given):
            expected = ", ".join(axis.column for axis in used)
            raise MPSimError(f"expected screen[{expected}], not screen[{excerpt(key)}]")
        names = dict(zip(given, key, strict=True))
        for axis, name in names.items():
            grid.position(axis, name)
        place = Key._make(map(names.get, KEY_AXES))
        if pools:
            members = grid.across_members(place, names[Axis.VARIANT])
            return EnsemblePropensities(members, self._metadata)
        return Propensities(self._outcome_at(place, names[Axis.VARIANT]))

    @gives_a_part
    def member(self, name: str) -> Screen:
        """Take the screen of one member of an ensemble.

        Parameters
        ----------
        name
            One of `members`.

        Returns
        -------
        Screen
            As of that model alone, with its attractors if they were kept.

        See Also
        --------
        Screen.by_member : All the members' means in one table.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> mpsim.screen(lines, [], ["a%0"]).member("x").mutants
        ['wild type', 'a%0']
        """
        grid = self._grid.of_member(name)
        grid = replace(grid, settings=[self._as_own(each, name) for each in grid.settings])
        metadata = {k: v for k, v in self._metadata.items() if k not in ("members", "cohort")}
        metadata |= {} if self.conditions else grid.first.parameters
        metadata |= {"member": name, "model_hash": next(grid.outcomes()).setting.fingerprint}
        return Screen(grid, phenotypes=self._phenotypes, metadata=metadata, parts=self._parts)

    @explained
    @captioned
    def plot(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        mutants: Sequence[str] | None = None,
        top: int | None = _TOP,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw stacked bars of phenotypes or fates, or of attractors if those are few.

        The rows are the wild type and the mutants that have an effect, largest first.

        Parameters
        ----------
        phenotypes/screen
        top/mutants

        See Also
        --------
        Screen.fates : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> ax = study.plot()
        """
        from colomoto_mpsim.analyses.screen import effects_plot
        from colomoto_mpsim.results.plots import style

        judged = self._rows(phenotypes, readouts, or_outputs=True)
        is_open = phenotypes is None and readouts is None and not judged.kind.is_class
        changes = effects_of(judged, CONFIDENCE, TOLERANCE)
        if is_open and choice.has_few_attractors(self._grid):
            return effects_plot.stacked(self._attractors, changes, self._named(mutants), top, ax)
        notes = []

        def narrowed(endings: Endings) -> Endings:
            shown = selection.for_a_legend(endings, may_leave_out=is_open)
            if part := selection.part_of(shown.readouts, endings.readouts, "vary"):
                notes.append(f"fates of {part}")
            return shown

        ax = effects_plot.stacked(
            judged.as_classes(narrowed), changes, self._named(mutants), top, ax
        )
        style.add_notes(ax, *notes)
        return ax

    @explained
    @captioned
    def plot_effects(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        mutants: Sequence[str] | None = None,
        top: int | None = _TOP,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a heat map of the mutants' changes, by default of the outputs.

        Frames tell robust effects, depth-sensitive ones and reversals apart.

        Parameters
        ----------
        phenotypes/screen
        top/mutants

        See Also
        --------
        Screen.robustness : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> ax = study.plot_effects()
        """
        from colomoto_mpsim.analyses.screen import effects_plot

        rows = self._rows(phenotypes, readouts, or_outputs=True)
        table = effects_of(rows, confidence, tolerance)
        every_column = phenotypes not in (None, False) or readouts is not None
        return effects_plot.heat_map(
            table, self._named(mutants), top, every_column, self._setting.when, ax
        )

    @explained
    @captioned
    def plot_ranking(
        self,
        readout: str | Score,
        goal: str = "down",
        *,
        top: int | None = 25,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the best mutants at moving a read-out.

        Parameters
        ----------
        top/mutants

        See Also
        --------
        Screen.ranking : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> ax = study.plot_ranking("growth", "down")
        """
        from colomoto_mpsim.analyses.screen import ranking_plot

        found = self._ranking(readout, goal, confidence, tolerance)
        return ranking_plot.ranked(found, self._setting.when, top, ax)

    @explained
    @captioned
    def plot_synergy(
        self,
        readout: str | Score,
        goal: str = "down",
        reference: str = "hsa",
        *,
        top: int | None = 25,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the best pairs, with their excess under each dynamics.

        Parameters
        ----------
        top
            How many pairs to draw. None draws them all.

        See Also
        --------
        Screen.synergy : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": "a", "b": "b", "growth": "a | b"}
        >>> study = mpsim.screen(rules, ["a", "b"], ["a%0", "b%0", "a%0 b%0"])
        >>> ax = study.plot_synergy("growth")
        """
        from colomoto_mpsim.analyses.screen import ranking_plot

        table = self._synergy(readout, goal, reference, confidence, tolerance)
        name = self._measure(readout).names[0]
        return ranking_plot.excesses(table, name, self._setting.when, reference, top, ax)

    def _page(self, confidence: float = CONFIDENCE, tolerance: float = TOLERANCE) -> Page:
        return screen_page.page_of(
            self._grid, self._phenotypes, self._metadata, self._parts, confidence, tolerance
        )

    def _effects(self, confidence: float, tolerance: float) -> pd.DataFrame:
        """`robustness`, of the rows that the page is about."""
        rows = self._rows(None, None, or_outputs=True)
        return published(effects_of(rows, confidence, tolerance).table)

    def _contents(self, confidence: float = CONFIDENCE, tolerance: float = TOLERANCE) -> Contents:
        limits: dict[str, Any] = {"confidence": confidence, "tolerance": tolerance}

        def effects_first() -> pd.DataFrame:
            """So that a table that is cut loses the rows with no effect."""
            table = self._effects(confidence, tolerance)
            return table.sort_values("verdict", key=lambda each: each == NO_EFFECT, kind="stable")

        plots = [Part("Outcomes", self.plot), Part("Effects", partial(self.plot_effects, **limits))]
        names = list(self._phenotypes.names) if self._phenotypes else self.readouts
        tables = [
            report.ranking(partial(self.ranking, name, **limits), name, "down")
            for name in (names if len(names) <= _RANKINGS_REPORTED else ())
        ]
        tables += [
            report.effects(effects_first),
            contents.activity(partial(self.activity, confidence=confidence)),
            contents.fates(partial(self.fates, confidence=confidence)),
            *self._member_hashes(),
        ]
        opening = self._responses_opening(confidence, tolerance)
        return Contents(self._page(**limits), plots, tables, list(limits.items()), opening)

    def _answer(
        self,
        readout: Any,
        goal: str,
        reference: str | None = None,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        **drawn: Any,
    ) -> View:
        """The ranking on a read-out; or with a ``reference``, the pairs' excess on it."""
        grid = self._grid
        name = self._measure(readout).names[0]
        drawn |= {"confidence": confidence, "tolerance": tolerance}
        if reference is None:
            ranked = self._ranking(readout, goal, confidence, tolerance)
            page = ranking_page.of_ranking(grid, self.seed, ranked, tolerance)
            table = published(ranked.table)
            plot = partial(self.plot_ranking, readout, goal, **drawn)
            answer = report.ranking(lambda: table, name, goal)
        else:
            pairs = self._synergy(readout, goal, reference, confidence, tolerance)
            page = ranking_page.of_synergy(grid, self.seed, pairs, name, goal, reference, tolerance)
            table = published(pairs)
            plot = partial(self.plot_synergy, readout, goal, reference, **drawn)
            answer = report.synergy(lambda: table, name, goal)

        def reported() -> Contents:
            whole = self._contents(confidence, tolerance)
            asked = {"readout": readout, "goal": goal, "reference": reference}
            asked |= {"confidence": confidence, "tolerance": tolerance}
            question = TableRequest("ranking" if reference is None else "synergy", asked)
            return whole.answering(page, Part(answer.title, plot), answer, question)

        return View(lambda: page, lambda: table, reported, plot)

    @explained
    def save(self, path: PathLike, *, rank: str | Score | None = None, goal: str = "down") -> None:
        """Write the screen, its table, or a report to send.

        Parameters
        ----------
        path
            The file, whose extension says what to write, as in `Propensities.save`.
        rank
            For a report, a read-out whose ranking is to come first.

        See Also
        --------
        load_result : Read the JSON back.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "death": "!a"}, ["a"], ["a%0"])
        >>> study.save("report.html", rank="death", goal="up")
        """
        if rank is None:
            super().save(path)
        elif is_report(path):
            write_text(path, self._html(self._answer(rank, goal).contents()))
        else:
            raise MPSimError(f"{path}: rank is for a report, whose name ends in .html")

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        encode = legacy.encode_plain if legacy.is_plain(self._grid) else grids.encode_grid
        return {
            "metadata": dict(self._metadata),
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "parts": {name: list(parts) for name, parts in self._parts.items()},
            **grids.encode_influences(self._grid.influences),
            **encode(self._grid),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> Screen:
        decode = legacy.decode_plain if legacy.holds_a_plain_screen(document) else grids.decode_grid
        grid = decode(document)
        metadata = document["metadata"]
        return cls(
            replace(grid, influences=grids.decode_influences(document)),
            phenotypes=documents.decode_phenotypes(document["phenotypes"], grid.first.components),
            metadata=metadata,
            parts=document.get("parts") or legacy.parts_of_mutants(metadata),
        )
