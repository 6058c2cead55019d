"""`Comparison`: our dynamics and other simulators, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd
from colomoto.types import Hypercube
from pandas.plotting import PlotAccessor

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.analyses.compare import page as comparison_page
from colomoto_mpsim.analyses.compare.readings import INTERMEDIATE_MARK, KineticRuns
from colomoto_mpsim.analyses.compare.table import ComparedRuns
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.io import spreadsheet
from colomoto_mpsim.results.base import PagedResult, captioned, metadata_of
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import contents
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.repeat.calls import Call, mark_parts
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.attractors import AttractorRows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Plot(PlotAccessor):
    """pandas' plots, where a plain call draws the comparison."""

    def __call__(self, *args: Any, ax: Axes | None = None, **kwargs: Any) -> Any:
        if args or kwargs:
            return pd.DataFrame(self._parent).plot(*args, ax=ax, **kwargs)
        return self._parent._draw(ax=ax)


class Comparison(PagedResult, pd.DataFrame):
    """A pandas table with a row for each attractor, phenotype or read-out, then ``"unresolved"``.

    Each dynamics and each simulator has a column: of probabilities, or of the read-outs' means.
    ``plot()`` draws it.

    Attributes
    ----------
    missed
        The rows that no dynamics of depth 1 reached, nor MaBoSS or PyBoolNet, and that a deeper
        one reached too often for that to be chance. A read-out is reached where it is not off.
    results
        The `Propensities` behind each column. For kinetics it is only a Boolean view, in which a
        run that stays between 0 and 1 is ``unsettled``: `activity` has their levels.
    seed
        The seed that was given or drawn.

    See Also
    --------
    compare : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> table = mpsim.compare(rules, [], simulators=[], seed=1)
    >>> list(table.columns)
    ['fully-asynchronous', 'asynchronous', 'variable-depth', 'most-permissive']
    """

    _kind: ClassVar[str] = "comparison"
    _metadata: ClassVar[list[str]] = [
        "missed",
        "results",
        "seed",
        "_compared",
        "_phenotypes",
        "_given",
        "_known_call",
        "_read_from",
    ]
    missed: list[str]
    results: dict[str, Propensities]
    seed: int
    _compared: ComparedRuns

    @property
    def _grid(self) -> Grid:
        return self._compared.grid

    @property
    def _setting(self) -> Setting:
        return self._grid.first

    def _settings(self) -> Sequence[Setting]:
        return self._grid.settings

    @property
    def metadata(self) -> dict[str, Any]:
        """The parameters are those of the first column. Each of `results` has its own."""
        runs = next(self._grid.outcomes()).runs
        own: dict[str, Any] = {"columns": list(self.results), "runs": runs, "seed": self.seed}
        if kinetics := self._compared.kinetics:
            own["kinetics"] = {title: asdict(each.law) for title, each in kinetics.items()}
        return metadata_of(self._grid.first, **own)

    @property
    def attractors(self) -> dict[str, Hypercube]:
        """Each attractor, by the name that it has as a row."""
        rows = AttractorRows(self._grid)
        found = cubes.hypercubes(rows.cubes, self._grid.first.components)
        return dict(zip(rows.names.values(), found, strict=True))

    @explained
    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tell how likely each read-out is to end on, under each dynamics and simulator.

        Returns
        -------
        pandas.DataFrame
            The index is ``dynamics`` and ``readout``. The columns are ``on``, ``oscillating``,
            ``off``, ``mean``, ``ci_low`` and ``ci_high``. With kinetics, ``intermediate`` is
            the share of the runs in which it rests between 0 and 1. Their means count such a level
            as it is, and an oscillation for its time average.

        See Also
        --------
        Propensities.activity : What the columns mean.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> table = mpsim.compare(rules, [], simulators=[], seed=1)
        >>> table.activity("c").loc["asynchronous", "on"].to_dict()
        {'c': 0.0}
        """
        return pd.concat(self._compared.activities(readouts, confidence), names=["dynamics"])

    @explained
    def fates(self, readouts: Readouts | None = None) -> pd.DataFrame:
        """Tell how likely each fate is, under each dynamics and simulator.

        Returns
        -------
        pandas.DataFrame
            A row for each ``fate``, and a column of probabilities for each dynamics and simulator.
            A ``~`` marks a read-out that kinetics leave between 0 and 1.

        See Also
        --------
        Propensities.fates : How fates are named.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> table = mpsim.compare(rules, [], simulators=[], seed=1)
        >>> table.fates("c")["asynchronous"].to_dict()
        {'c': 0.0, 'none': 1.0, 'unresolved': 0.0}
        """
        return self._compared.fates(readouts)

    def distances(self) -> pd.DataFrame:
        """Tell how far each law of kinetics is from each dynamics.

        Returns
        -------
        pandas.DataFrame
            A row for each ``kinetics`` and ``dynamics``. Their ``distance`` is the greatest
            difference in any row of the printed table, as a share of that row's range. ``ci_low``
            is what sampling error, oscillations and unresolved runs cannot account for.

        See Also
        --------
        Kinetics : A law.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> table = mpsim.compare(rules, [], simulators="biased-kinetics", seed=1)
        >>> table.distances().nsmallest(1, "distance")["dynamics"].item()
        'most-permissive'
        """
        return self._compared.distances()

    def caught(self) -> pd.DataFrame:
        """Tell which components the kinetics leave between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            A row for each ``kinetics`` and such ``component``, the commonest first, with the shares
            of the runs in which it is ``intermediate`` and ``oscillating``.

        See Also
        --------
        Comparison.activity : The same shares for the read-outs.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.compare({"a": 1, "x": "a & !x"}, [], simulators="kinetics").caught()
           kinetics component  intermediate  oscillating
        0  kinetics         x           1.0          0.0
        """
        return self._compared.caught()

    @property
    def plot(self) -> _Plot:
        """A call with no argument but ``ax`` draws the comparison. Others go to pandas' plots."""
        return _Plot(self)

    @captioned
    def _draw(self, *, ax: Axes | None) -> Axes:
        from colomoto_mpsim.analyses.compare import plot

        return plot.draw(self._compared, self.missed, ax)

    def _page(self) -> Page:
        runs = next(self._grid.outcomes()).runs
        page = Page(
            f"By dynamics and simulator{self._setting.when} ({runs:,} runs each, seed {self.seed})",
            self._about(),
        )
        comparison_page.fill(page, self._compared, self.missed)
        return page

    def to_csv(self, *args: Any, **kwargs: Any) -> Any:
        """Write CSV as pandas does, with names that a spreadsheet takes for text.

        Parameters
        ----------
        *args
            As for ``pandas.DataFrame.to_csv``, whose first is the path.
        **kwargs
            As for ``pandas.DataFrame.to_csv``.

        Returns
        -------
        str or None
            The text, if no path is given.

        See Also
        --------
        Comparison.save : Write the table with its ``missed`` column, or the whole result.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> table = mpsim.compare(rules, [], simulators=[], seed=1)
        >>> table.to_csv(columns=["asynchronous"]).splitlines()[:2]
        ['attractor,asynchronous', 'a b,1.0']
        """
        safe = pd.DataFrame(self).rename(index=spreadsheet.as_text, columns=spreadsheet.as_text)
        return safe.to_csv(*args, **kwargs)

    def _contents(self) -> Contents:
        activity = contents.activity(self.activity)
        fates = contents.fates(self.fates)
        of_kinetics = []
        if self._compared.kinetics:
            own_means = "Under kinetics, a mean counts each level or time average as it is."
            activity = activity._replace(note=f"{activity.note} {own_means}")
            own_mark = f"A {INTERMEDIATE_MARK} marks one that kinetics leave between 0 and 1."
            fates = fates._replace(note=f"{fates.note} {own_mark}")
            of_kinetics = [
                Part("Distances", self.distances, "The greatest difference in any row."),
                Part("Caught between 0 and 1", self.caught, "Each component's share of the runs."),
            ]
        whole = Part(
            "Side by side", self._flat_table, f"missed marks what was {comparison_page.MARK}."
        )
        tables = [whole, activity, fates, *of_kinetics]
        return Contents(self._page(), [Part("Side by side", self.plot)], tables)

    def _keep_given(self, call: Call) -> None:
        super()._keep_given(call)
        mark_parts(self, "results")

    def _flat_table(self) -> pd.DataFrame:
        table = self.activity() if self._grid.first.readouts else self
        is_missed = table.index.get_level_values(self.index.name).isin(self.missed)
        return table.reset_index().assign(missed=is_missed)

    def _content(self) -> documents.Document:
        content = documents.encode_shared(self._grid.first) | {
            "phenotypes": documents.encode_phenotypes(self._compared.phenotypes),
            "columns": list(self.results),
            "seed": self.seed,
            "results": list(map(documents.encode_outcome, self._grid.outcomes())),
        }
        if kinetics := self._compared.kinetics:
            content["kinetics"] = {title: own.encoded() for title, own in kinetics.items()}
        return content

    @classmethod
    def _from_content(cls, document: documents.Document) -> Comparison:
        listed = documents.decode_outcomes(document, document["results"])
        outcomes = dict(zip(document["columns"], listed, strict=True))
        grid = Grid.side_by_side(outcomes)
        phenotypes = documents.decode_phenotypes(document["phenotypes"], grid.first.components)
        kinetics = {
            title: KineticRuns.decoded(own, outcomes[title].setting, phenotypes)
            for title, own in document.get("kinetics", {}).items()
        }
        return comparison(ComparedRuns(grid, phenotypes, kinetics), document["seed"])


def comparison(compared: ComparedRuns, seed: int) -> Comparison:
    table = Comparison(compared.table(compared.rows))
    table.missed = compared.missed()
    table.results = {name: Propensities(own) for name, own in compared.grid.by_dynamics().items()}
    table.seed = seed
    table._compared = compared
    table._phenotypes = compared.phenotypes
    return table
