"""`Comparison`: our dynamics and other simulators, side by side."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from pandas.plotting import PlotAccessor

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.io import spreadsheet
from colomoto_mpsim.model.phenotypes import UNRESOLVED, PhenotypeSet
from colomoto_mpsim.results.base import PagedResult, captioned, metadata_of
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import contents, selection
from colomoto_mpsim.results.pages import outcomes as page_parts
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import activity_side_by_side, activity_table
from colomoto_mpsim.results.tables.attractors import AttractorRows, count_reached
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.rows import Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARK = "never reached asynchronously"
_NONE_MISSED = "none is shown to be out of asynchronous reach"
_READOUTS_PLOTTED = 8


class _Plot(PlotAccessor):
    """pandas' plots, where a plain call draws the comparison."""

    def __call__(self, *args: Any, ax: "Axes | None" = None, **kwargs: Any) -> Any:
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
        The rows that no simulator and no dynamics of depth 1 reached, and that a deeper one
        reached too often for that to be chance. A read-out is reached where it is not off.
    results
        The `Propensities` behind each column.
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
    _metadata: ClassVar[list[str]] = ["missed", "results", "seed", "_grid", "_phenotypes"]
    missed: list[str]
    results: dict[str, Propensities]
    seed: int
    _grid: Grid
    _phenotypes: PhenotypeSet | None

    @property
    def _setting(self) -> Setting:
        return self._grid.first

    def _settings(self) -> Sequence[Setting]:
        return self._grid.settings

    @property
    def metadata(self) -> dict[str, Any]:
        """The parameters are those of the first column. Each of `results` has its own."""
        runs = next(self._grid.outcomes()).runs
        return metadata_of(self._grid.first, columns=list(self.results), runs=runs, seed=self.seed)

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
            ``off``, ``mean``, ``ci_low`` and ``ci_high``.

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
        return activity_side_by_side(self._grid, "dynamics", readouts, confidence)

    @explained
    def fates(self, readouts: Readouts | None = None) -> pd.DataFrame:
        """Tell how likely each fate is, under each dynamics and simulator.

        Returns
        -------
        pandas.DataFrame
            A row for each ``fate``, and a column of probabilities for each dynamics and simulator.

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
        return _in_columns(FateRows(Endings.of(self._grid, readouts)))

    @property
    def plot(self) -> _Plot:
        """A call with no argument but ``ax`` draws the comparison. Others go to pandas' plots."""
        return _Plot(self)

    @captioned
    def _draw(self, *, ax: "Axes | None") -> "Axes":
        from colomoto_mpsim.results.plots import activity, bars, style

        grid, outcomes = self._grid, list(self._grid.outcomes())
        rows = choice.for_a_plot(choice.rows_of(grid, self._phenotypes))
        if rows.kind.is_class:
            listed = selection.listed(rows)
            shares = pd.DataFrame(listed.shares.mean, grid.dynamics, listed.short_names)
            marked = shares.columns[np.isin(listed.names, self.missed)]
            ax = bars.side_by_side(shares, marked.tolist(), grid.first.quantity, ax)
            style.add_notes(ax, style.star_note(shares.columns) if rows.kind.is_spelt else "")
            return ax
        every = grid.first.chosen_readouts()
        shown = grid.first.readouts or selection.foremost(outcomes, every, _READOUTS_PLOTTED)
        groups = {
            title: activity_table(each, shown, averages=Averages.EVERY)
            for title, each in grid.by_dynamics().items()
        }
        ax = activity.bars(groups, shown, f"{outcomes[0].runs:,} runs each", grid.first, ax)
        style.add_notes(ax, selection.part_of(shown, every, "differ"))
        return ax

    def _page(self) -> Page:
        grid, runs = self._grid, next(self._grid.outcomes()).runs
        page = Page(
            f"By dynamics and simulator{grid.first.when} ({runs:,} runs each, seed {self.seed})",
            self._about(),
        )
        shown = choice.first_look(rows := choice.rows_of(grid, self._phenotypes))
        if shown is rows:
            page_parts.add_side_by_side(page, shown, dict.fromkeys(self.missed, MARK))
        else:
            page_parts.add_side_by_side(page, shown, {})
            marked = f"{len(self.missed):,} were {MARK}" if self.missed else _NONE_MISSED
            page.add(f"The runs came to {count_reached(grid):,} {rows.kind.noun}s; {marked}.")
            page_parts.add_hints(page, grid.first)
        page_parts.add_caveats(page, grid.by_dynamics())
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
        note = f"missed marks what was {MARK}."
        tables = [
            Part("Side by side", self._flat_table, note),
            contents.activity(self.activity),
            contents.fates(self.fates),
        ]
        return Contents(self._page(), [Part("Side by side", self.plot)], tables)

    def _flat_table(self) -> pd.DataFrame:
        table = self.activity() if self._grid.first.readouts else self
        is_missed = table.index.get_level_values(self.index.name).isin(self.missed)
        return table.reset_index().assign(missed=is_missed)

    def _content(self) -> documents.Document:
        return documents.encode_shared(self._grid.first) | {
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "columns": list(self.results),
            "seed": self.seed,
            "results": list(map(documents.encode_outcome, self._grid.outcomes())),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Comparison":
        outcomes = documents.decode_outcomes(document, document["results"])
        grid = Grid.side_by_side(dict(zip(document["columns"], outcomes, strict=True)))
        phenotypes = documents.decode_phenotypes(document["phenotypes"], grid.first.components)
        return comparison(grid, phenotypes, document["seed"])


def _in_columns(rows: Rows) -> pd.DataFrame:
    """The rows' figures and the unresolved share, with a column for each outcome."""
    measure = rows.measure
    figures = np.vstack([measure.means.T, measure.sample.unresolved.ravel()])
    index = pd.Index([*measure.names, UNRESOLVED], name=rows.kind.column)
    return pd.DataFrame(figures, index, rows.grid.dynamics)


def comparison(grid: Grid, phenotypes: PhenotypeSet | None, seed: int) -> Comparison:
    """From outcomes side by side."""
    rows = choice.rows_of(grid, phenotypes)
    table = Comparison(_in_columns(rows))
    table.missed = rows.measure.only_deep(CONFIDENCE)
    table.results = {title: Propensities(each) for title, each in grid.by_dynamics().items()}
    table.seed, table._grid, table._phenotypes = seed, grid, phenotypes
    return table
