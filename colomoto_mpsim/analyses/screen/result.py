"""`Screen`: what every mutant does under every dynamics, in each member and condition."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from colomoto_mpsim.aliases import Phenotypes, Readouts
from colomoto_mpsim.analyses.screen import page as screen_page
from colomoto_mpsim.analyses.screen import ranking, ranking_page
from colomoto_mpsim.analyses.screen.ranking import Ranking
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
from colomoto_mpsim.results.pages.contents import Contents, Part, View
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import NO_EFFECT, TOLERANCE
from colomoto_mpsim.results.storage import documents, grids, legacy
from colomoto_mpsim.results.study import ScreenOfMembers
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.attractors import AttractorRows
from colomoto_mpsim.results.tables.effects import effects_of
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.page_columns import published
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows
from colomoto_mpsim.results.tables.rows import Measure, Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PhenotypesOrAttractors = Phenotypes | bool | None
_TOP = 40
_RANKINGS_REPORTED = 4  # of more read-outs, a report ranks by none


class Screen(ScreenOfMembers):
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
        self._phenotypes, self._parts = phenotypes, parts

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

    def __getitem__(self, key: tuple[str, ...]) -> Propensities | EnsemblePropensities:
        grid, used = self._grid, self._used_axes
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

    def member(self, name: str) -> "Screen":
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

    @cached_property
    def _attractors(self) -> AttractorRows:
        return AttractorRows(self._grid)

    def _rows(self, phenotypes: Any, readouts: Any, or_outputs: bool = False) -> Rows:
        """The rows that a call asks for. ``or_outputs`` takes the outputs for want of others."""
        asked = choice.asked_for(self._grid, phenotypes, readouts)
        return asked or choice.rows_of(self._grid, self._phenotypes, or_outputs)

    @explained
    def to_dataframe(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        confidence: float = CONFIDENCE,
    ) -> pd.DataFrame:
        """Tabulate every cell of the screen, without pooling any members.

        Parameters
        ----------
        phenotypes/screen

        Returns
        -------
        pandas.DataFrame
            First ``member`` and ``condition`` if there are any, ``mutant`` and ``dynamics``. Then,
            for a ``readout``, the columns of `activity` and ``unresolved``; or, for a ``phenotype``
            or an ``attractor``, its ``probability``, ``ci_low``, ``ci_high`` and ``count``. Last
            come ``runs`` and ``error``, which says why a mutant failed.

            Phenotypes and attractors end with ``"unresolved"``. A mutant lists its own attractors
            and the wild type's.

        See Also
        --------
        Screen.robustness : The changes from the wild type.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> table = study.to_dataframe(readouts="growth")
        >>> table.groupby("mutant")["mean"].max().to_dict()
        {'a%0': 0.0, 'wild type': 1.0}
        """
        return self._each_cell(self._rows(phenotypes, readouts), confidence)

    @explained
    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tell how likely each read-out is to end on, in each mutant and dynamics.

        Returns
        -------
        pandas.DataFrame
            ``mutant``, ``dynamics``, ``readout``, the probabilities ``on``, ``oscillating`` and
            ``off``, the ``mean``, and its bounds ``ci_low`` and ``ci_high``. An ensemble is pooled,
            and ``members`` counts those that have the mutant.

        See Also
        --------
        Propensities.activity : What the columns mean.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.activity().query("dynamics == 'asynchronous'")["on"].tolist()
        [1.0, 0.0]
        """
        return ReadoutRows.of(self._grid, readouts).figures(confidence, pooled=True)

    @explained
    def fates(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tell how likely each fate is, in each mutant and dynamics.

        Returns
        -------
        pandas.DataFrame
            ``mutant``, ``dynamics``, ``fate``, ``probability``, ``ci_low`` and ``ci_high``. An
            ensemble is pooled.

        See Also
        --------
        Propensities.fates : How fates are named.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.fates().query("probability == 1").groupby("mutant")["fate"].first().to_dict()
        {'a%0': 'none', 'wild type': 'growth'}
        """
        return FateRows(Endings.of(self._grid, readouts)).figures(confidence)

    @explained
    def attractor_table(self, *, levels: bool = False) -> pd.DataFrame:
        """Spell out the attractors that the other tables name.

        Returns
        -------
        pandas.DataFrame
            A row for each ``attractor``, with its ``kind`` and a column for each component.

        See Also
        --------
        Screen.to_dataframe : Their probabilities.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.attractor_table().loc["a growth"].to_dict()
        {'kind': 'fixed point', 'a': 1, 'growth': 1}
        """
        return self._attractors.components(levels)

    @explained
    def robustness(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Judge each mutant's change from the wild type, across the dynamics.

        Parameters
        ----------
        phenotypes/screen

        Returns
        -------
        pandas.DataFrame
            A row for each ``mutant``, ``readout`` (or ``phenotype``, or ``attractor``) and
            ``dynamics``, with these columns:

            - ``wild_type``, then the mutant's ``mean`` or ``probability``, and the ``change``;
            - ``ci_low`` and ``ci_high``, which bound the changes of all the rows together;
            - ``verdict``: ``"same direction"`` under every dynamics, ``"depth-sensitive"``,
              ``"no effect"`` if every change is within ``tolerance``, or ``"undecided"`` if the
              runs are too few to tell; and the ``direction`` of the change;
            - ``permissive_only``, for what the mutant reaches only beyond depth 1;
            - for read-outs, the shares ``wild_type_oscillating`` and ``oscillating``;
            - ``assumes_half``, which marks, with a warning, the verdicts that other time averages
              of an oscillation could change;
            - for an ensemble, ``agreement``, the share of members whose change has the pooled
              sign, and the number of ``members``. ``members_up`` and ``members_down`` count those
              whose own change is significant and over the tolerance, under some dynamics.

        See Also
        --------
        Screen.ranking : One row for each mutant, best first.
        Screen.plot_effects : The same, as a heat map.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.robustness(readouts="growth").loc[:0, ["mutant", "change", "verdict"]]
          mutant  change         verdict
        0    a%0    -1.0  same direction
        """
        return published(effects_of(self._rows(phenotypes, readouts), confidence, tolerance).table)

    @explained
    def permissive_only(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """Find the attractors that each mutant reaches only beyond depth 1.

        No run reached them at depth 1, and significantly more did under a deeper dynamics. These
        claims hold all together at ``confidence``.

        Returns
        -------
        pandas.DataFrame
            ``mutant``, ``attractor``, and a column of probabilities for each deeper dynamics.

        See Also
        --------
        depth_profile : The least depth that reaches each.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> study = mpsim.screen(rules, [], ["b%0"], seed=1)
        >>> study.permissive_only()[["mutant", "attractor"]]
              mutant attractor
        0  wild type     a b c
        """
        return self._attractors.only_deep(confidence)

    def _measure(self, readout: Any) -> Measure:
        """One read-out, or one of the screen's phenotypes."""
        own = self._phenotypes
        if own is not None and isinstance(readout, str) and readout in own.names:
            return PhenotypeRows(self._grid, own).only(readout)
        measure = ReadoutRows.of(self._grid, readout).measure
        if len(measure.names) > 1:
            raise MPSimError(f"name one read-out, such as {measure.names[0]!r}")
        return measure

    @explained
    def ranking(
        self,
        readout: str | Score,
        goal: str = "down",
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Order the mutants, best first at moving a read-out down or up.

        Returns
        -------
        pandas.DataFrame
            A row for each ``mutant``, with these columns:

            - ``worst_change``: the least helpful change from the wild type over the dynamics and
              conditions, with any unresolved run counted against the mutant;
            - ``ci_low`` and ``ci_high``, which bound it for all the mutants together;
            - ``mean_change`` and ``best_change``, less what unresolved runs could explain;
            - ``verdict``, ``direction`` and ``assumes_half``, as in `robustness`. The verdict is
              ``"condition-sensitive"`` where only the conditions disagree;
            - for an ensemble, ``agreement``, ``members``, ``members_up`` and ``members_down``.

        See Also
        --------
        Screen.plot_ranking : The same, as a plot.
        Screen.synergy : What pairs do beyond their single mutants.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": "a", "b": "b", "growth": "a | b"}
        >>> study = mpsim.screen(rules, ["a", "b"], ["a%0", "b%0", "a%0 b%0"])
        >>> study.ranking("growth", "down").loc[:0, ["mutant", "worst_change", "verdict"]]
            mutant  worst_change         verdict
        0  a%0 b%0          -1.0  same direction
        """
        return published(self._ranking(readout, goal, confidence, tolerance).table)

    def _ranking(self, readout: Any, goal: str, confidence: float, tolerance: float) -> Ranking:
        return ranking.ranking(self._measure(readout), goal, confidence, tolerance)

    @explained
    def synergy(
        self,
        readout: str | Score,
        goal: str = "down",
        reference: str = "hsa",
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Tell what each pair does beyond its two single mutants, best first.

        The screen must have the pair and both of its single mutants. A larger set counts as a pair
        of its parts, and must beat every split into two that the screen has.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, as ``mutant``, and each ``dynamics``, with these columns:

            - ``first`` and ``second``, the single mutants, or the split that is hardest to beat;
            - the pair's ``mean``, the ``expected`` one, and the ``excess`` of the one over the
              other;
            - ``ci_low`` and ``ci_high``, which bound the excess;
            - ``verdict``: ``"synergy"`` or ``"antagonism"`` where that holds under every dynamics,
              and else as in `robustness`; with ``direction`` and ``assumes_half``.

        See Also
        --------
        double_mutants : Every pair.
        Screen.plot_synergy : The same, as a plot.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": "a", "b": "b", "growth": "a | b"}
        >>> study = mpsim.screen(rules, ["a", "b"], ["a%0", "b%0", "a%0 b%0"])
        >>> study.synergy("growth").loc[:0, ["mutant", "excess", "verdict"]]
            mutant  excess  verdict
        0  a%0 b%0    -1.0  synergy
        """
        return published(self._synergy(readout, goal, reference, confidence, tolerance))

    def _synergy(
        self, readout: Any, goal: str, reference: str, confidence: float, tolerance: float
    ) -> pd.DataFrame:
        return ranking.synergy(
            self._measure(readout),
            self._parts,
            goal=goal,
            reference=reference,
            confidence=confidence,
            tolerance=tolerance,
        )

    @explained
    @captioned
    def plot(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        mutants: Sequence[str] | None = None,
        top: int | None = _TOP,
        ax: "Axes | None" = None,
    ) -> "Axes":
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
        from colomoto_mpsim.results.plots import effects, style

        judged = self._rows(phenotypes, readouts, or_outputs=True)
        is_open = phenotypes is None and readouts is None and not judged.kind.is_class
        changes = effects_of(judged, CONFIDENCE, TOLERANCE)
        if is_open and choice.has_few_attractors(self._grid):
            return effects.stacked(self._attractors, changes, self._named(mutants), top, ax)
        notes = []

        def narrowed(endings: Endings) -> Endings:
            shown = selection.for_a_legend(endings, may_leave_out=is_open)
            if part := selection.part_of(shown.readouts, endings.readouts, "vary"):
                notes.append(f"fates of {part}")
            return shown

        ax = effects.stacked(judged.as_classes(narrowed), changes, self._named(mutants), top, ax)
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
        ax: "Axes | None" = None,
    ) -> "Axes":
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
        from colomoto_mpsim.results.plots import effects

        rows = self._rows(phenotypes, readouts, or_outputs=True)
        table = effects_of(rows, confidence, tolerance)
        every_column = phenotypes not in (None, False) or readouts is not None
        return effects.heat_map(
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
        ax: "Axes | None" = None,
    ) -> "Axes":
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
        from colomoto_mpsim.analyses.screen import plot

        found = self._ranking(readout, goal, confidence, tolerance)
        return plot.ranked(found, self._setting.when, top, ax)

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
        ax: "Axes | None" = None,
    ) -> "Axes":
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
        from colomoto_mpsim.analyses.screen import plot

        table = self._synergy(readout, goal, reference, confidence, tolerance)
        name = self._measure(readout).names[0]
        return plot.excesses(table, name, self._setting.when, reference, top, ax)

    def _page(self, confidence: float = CONFIDENCE, tolerance: float = TOLERANCE) -> Page:
        return screen_page.page_of(self._grid, self._phenotypes, self.seed, confidence, tolerance)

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
            contents.ranking(partial(self.ranking, name, **limits), name, "down")
            for name in (names if len(names) <= _RANKINGS_REPORTED else ())
        ]
        tables += [
            contents.effects(effects_first),
            contents.activity(partial(self.activity, confidence=confidence)),
            contents.fates(partial(self.fates, confidence=confidence)),
            *self._member_hashes(),
        ]
        opening = self._cohort_opening(partial(self.plot_members, kind="heatmap"), **limits)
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
        grid, name = self._grid, self._measure(readout).names[0]
        drawn |= {"confidence": confidence, "tolerance": tolerance}
        if reference is None:
            ranked = self._ranking(readout, goal, confidence, tolerance)
            page = ranking_page.of_ranking(grid, self.seed, ranked, tolerance)
            table, plot = (
                published(ranked.table),
                partial(self.plot_ranking, readout, goal, **drawn),
            )
            answer = contents.ranking(lambda: table, name, goal)
        else:
            pairs = self._synergy(readout, goal, reference, confidence, tolerance)
            page = ranking_page.of_synergy(grid, self.seed, pairs, name, goal, reference, tolerance)
            table = published(pairs)
            plot = partial(self.plot_synergy, readout, goal, reference, **drawn)
            answer = contents.synergy(lambda: table, name, goal)

        def reported() -> Contents:
            whole = self._contents(confidence, tolerance)
            return whole.answering(page, Part(answer.title, plot), answer)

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
    def _from_content(cls, document: documents.Document) -> "Screen":
        decode = legacy.decode_plain if legacy.holds_a_plain_screen(document) else grids.decode_grid
        grid, metadata = decode(document), document["metadata"]
        return cls(
            replace(grid, influences=grids.decode_influences(document)),
            phenotypes=documents.decode_phenotypes(document["phenotypes"], grid.first.components),
            metadata=metadata,
            parts=document.get("parts") or legacy.parts_of_mutants(metadata),
        )
