"""`Propensities`: how likely each attractor is."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from numpy.typing import NDArray

from colomoto_mpsim.aliases import Phenotypes, Readouts
from colomoto_mpsim.common.checks import DefaultNumber, whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.io import spreadsheet
from colomoto_mpsim.model.phenotypes import UNRESOLVED, read_phenotypes
from colomoto_mpsim.model.state_tables import Population
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages import contents, summary
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.activity import activity_by, activity_table
from colomoto_mpsim.results.tables.choice import has_few_attractors
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOP: int = DefaultNumber(12)


class OfOneDynamics(PagedResult, TextResult):
    """What the runs of one model, or of an ensemble's members together, tell of some read-outs."""

    _grid: Grid

    @abstractmethod
    def _pooled(self, readouts: Any) -> tuple[Outcome, Any]:
        """One outcome that can answer for those read-outs, and what to call them there."""

    @abstractmethod
    def _activity(
        self, readouts: Any, by: Any, confidence: float, averages: Averages
    ) -> pd.DataFrame: ...

    @explained
    def activity(
        self,
        readouts: Readouts | None = None,
        by: str | Sequence[str] | None = None,
        *,
        confidence: float = CONFIDENCE,
    ) -> pd.DataFrame:
        """Tell how likely each read-out is to end on, oscillating or off.

        Returns
        -------
        pandas.DataFrame
            A row for each ``readout``, with the probabilities ``on``, ``oscillating`` and ``off``.
            ``mean`` counts an oscillation as the middle of its range, which is no time average.
            ``ci_low`` and ``ci_high`` bound the mean. Any ``unresolved`` runs get a column, and
            widen the bounds. With ``by``, the groups come first in the index, and ``share`` is each
            group's probability.

        See Also
        --------
        Propensities.fates : The read-outs' combinations.
        Propensities.plot_activity : The same, as bars.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.solve({"s": "s", "x": "s & !x"}, "random").activity()
                  on  oscillating  off  mean  ci_low  ci_high
        readout...
        x        0.0          0.5  0.5  0.25    0.25     0.25
        """
        return self._activity(readouts, by, confidence, Averages.HALF)

    @explained
    def fates(self, readouts: Readouts | None = None) -> pd.Series:
        """Tell how likely each combination of the read-outs' values is.

        A fate names the read-outs that are not off, as in ``"EMT* Invasion E2F1=2"``, where ``*``
        marks an oscillation.

        Returns
        -------
        pandas.Series
            The probability of each fate. They sum to 1. The likeliest come first, and last
            ``"none"`` and ``"unresolved"``.

        See Also
        --------
        Propensities.fate_table : The same, with bounds.
        Propensities.phenotypes : Classes of your own.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> result.fates("x").round(9).to_dict()
        {'x': 0.5, 'none': 0.5, 'unresolved': 0.0}
        """
        return self.fate_table(readouts)["probability"]

    @explained
    def fate_table(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tabulate the fates, with confidence bounds.

        Returns
        -------
        pandas.DataFrame
            A row for each ``fate``, with its ``probability``, ``ci_low`` and ``ci_high``.

        See Also
        --------
        Propensities.fates : How fates are named.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> result.fate_table("x").loc["x"].round(9).to_dict()
        {'probability': 0.5, 'ci_low': 0.5, 'ci_high': 0.5}
        """
        return FateRows(Endings.of(self._grid, readouts)).of_one_cell(confidence)

    @explained
    def phenotypes(self, labels: Phenotypes) -> pd.Series:
        """Tell how likely each of your own classes of attractors is.

        Returns
        -------
        pandas.Series
            The probability of each phenotype, then of ``"other"`` and ``"unresolved"``.

        See Also
        --------
        Propensities.phenotype_table : The same, with bounds.
        Propensities.activity : For questions that overlap or oscillate.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> result.phenotypes({"x wins": "x & !y"}).round(9).to_dict()
        {'x wins': 0.5, 'other': 0.5, 'unresolved': 0.0}
        """
        return self.phenotype_table(labels)["probability"]

    @explained
    def phenotype_table(
        self, labels: Phenotypes, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tabulate the phenotypes, with confidence bounds.

        Returns
        -------
        pandas.DataFrame
            A row for each ``phenotype``, with its ``probability``, ``ci_low`` and ``ci_high``.

        See Also
        --------
        Propensities.phenotypes : The probabilities alone.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> list(result.phenotype_table({"x wins": "x & !y"}).index)
        ['x wins', 'other', 'unresolved']
        """
        rows = PhenotypeRows(self._grid, read_phenotypes(self._setting.components, labels))
        return rows.with_warnings().of_one_cell(confidence)

    @explained
    @captioned
    def plot_fates(
        self, readouts: Readouts | None = None, *, ax: Axes | None = None, top: int = 12
    ) -> Axes:
        """Draw the likeliest fates as bars.

        Of many outputs, those that vary most make the fates by default.

        Parameters
        ----------
        top/fates

        See Also
        --------
        Propensities.fates : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> ax = result.plot_fates(["x", "y"])
        """
        from colomoto_mpsim.results.plots import outcome

        pooled, chosen = self._pooled(readouts)
        return outcome.fates(pooled, chosen, whole_number(top, "top"), ax)


class Propensities(OfOneDynamics):
    """The probability that a run ends in each attractor.

    `simulate` and `solve` make these. They describe a random walk on the Boolean dynamics, not the
    biological system.

    See Also
    --------
    Propensities.activity : How likely each read-out is to end on.
    Propensities.fates : How likely each combination of them is.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
    >>> result.probabilities.round(9)
    array([0.5, 0.5])
    """

    _kind = "propensities"

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._components = outcome.setting.components

    @cached_property
    def _grid(self) -> Grid:  # type: ignore[override]
        return Grid.of_outcomes(self._outcome)

    def __len__(self) -> int:
        return len(self._whole.cubes)

    def __bool__(self) -> bool:
        return len(self._outcome.cubes) > 0

    @property
    def _setting(self) -> Setting:
        return self._outcome.setting

    @property
    def _whole(self) -> Outcome:
        """The outcome, for what needs its attractors."""
        self._outcome.setting.require_attractors()
        return self._outcome

    def __mpsim_population__(self) -> Population:
        outcome = self._outcome
        if outcome.setting.readouts:
            raise MPSimError(
                "this result keeps only its read-outs, not its attractors: "
                "to go on from it, run it again without readouts"
            )
        return Population(
            components=self._components,
            cubes=outcome.cubes,
            weights=outcome.weights,
            lost=self.unresolved,
        )

    @property
    def readouts(self) -> list[str]:
        """The names of the default read-outs: those that it was run with, or else the outputs."""
        return list(self._outcome.setting.chosen_readouts().named)

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the Boolean components, in the model's order."""
        return self._components.names

    @cached_property
    def attractors(self) -> list[Hypercube]:
        """Most likely first. Where they are few, those that no run found are listed too.

        A result with a `time` has in their place the states that the runs were in.
        """
        return cubes.hypercubes(self._whole.cubes, self._components)

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """In the order of `attractors`. With `unresolved` they sum to 1."""
        return self._whole.weights / self._outcome.total

    @property
    def unresolved(self) -> float:
        """The probability of reaching no attractor."""
        return self._outcome.lost / self._outcome.total

    @property
    def unresolved_reasons(self) -> dict[str, float]:
        """`unresolved`, by reason."""
        reasons = self._outcome.counters.unresolved
        return {why: weight / self._outcome.total for why, weight in reasons.items()}

    @property
    def runs(self) -> int | None:
        """None for an exact result."""
        return self._outcome.runs

    @property
    def counts(self) -> NDArray[np.int64] | None:
        """The runs that ended in each attractor; None for an exact result."""
        return None if self.runs is None else self._whole.weights.copy()

    @property
    def steps(self) -> int:
        """The steps that all the runs took."""
        return self._outcome.counters.steps

    @property
    def approximated_runs(self) -> int:
        """The runs with an inexact step. Only ``approximate=True`` allows any."""
        return self._outcome.counters.approximated

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn; None for an exact result."""
        return self._outcome.setting.seed

    @property
    def dynamics(self) -> Dynamics:
        """The law by which steps were drawn."""
        return self._outcome.setting.dynamics

    @property
    def metadata(self) -> dict[str, Any]:
        """How this was made: the model's hash, the parameters, the seed and the version."""
        law = documents.encode_dynamics(self.dynamics)
        return metadata_of(self._outcome.setting, **law, runs=self.runs)

    @explained
    def confidence_intervals(self, confidence: float = CONFIDENCE) -> NDArray[np.float64]:
        """Bound the probability of each attractor, by Clopper and Pearson's method.

        Returns
        -------
        numpy.ndarray
            A row (low, high) for each of `attractors`. In an exact result, the two are equal.

        See Also
        --------
        Propensities.to_dataframe : The same bounds, beside the attractors.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.simulate({"x": 1}, [], runs=100).confidence_intervals().round(3)
        array([[0.964, 1.   ]])
        """
        shares = self._outcome.sample_of(self._whole.weights).estimate(confidence)
        return np.column_stack([shares.low, shares.high])

    @explained
    def to_dataframe(self, *, levels: bool = False, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """Tabulate the attractors, most likely first.

        Returns
        -------
        pandas.DataFrame
            ``probability``, its bounds ``ci_low`` and ``ci_high``, the ``kind`` of attractor, and a
            column for each component, with ``*`` where it oscillates. A result that keeps only
            read-outs gives `activity`.

        See Also
        --------
        Propensities.fates : A shorter table, where attractors are many.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.solve({"a": 1, "b": "!b"}, []).to_dataframe()
           probability  ci_low  ci_high    kind  a  b
        0          1.0     1.0      1.0  cyclic  1  *
        """
        if self._outcome.setting.readouts:
            return self.activity(confidence=confidence)
        outcome = self._outcome.by_levels() if levels and self.time is not None else self._outcome
        shown = outcome.cubes
        kinds = cubes.kinds(shown, self._setting.is_timed)
        shares = outcome.sample_of(outcome.weights).estimate(confidence)
        head = pd.DataFrame(shares.columns("probability") | {"kind": kinds})
        table = pd.concat([head, cubes.columns(shown, self._components, levels, head)], axis=1)
        table.attrs = {UNRESOLVED: self.unresolved, "approximated_runs": self.approximated_runs}
        return table

    def _pooled(self, readouts: Any) -> tuple[Outcome, Any]:
        return self._outcome, readouts

    def _activity(
        self, readouts: Any, by: Any, confidence: float, averages: Averages
    ) -> pd.DataFrame:
        setting = self._outcome.setting
        chosen = setting.chosen_readouts(readouts)
        if by is None or (isinstance(by, list | tuple) and not by):
            return activity_table(self._outcome, chosen, confidence, averages)
        with located("by"):
            groups = setting.chosen_readouts(by)
        if readouts is None and (others := chosen.named.keys() - groups.named.keys()):
            chosen = chosen.only(others)
        return activity_by(self._outcome, chosen, groups, confidence, averages)

    @explained
    @captioned
    def plot(
        self, phenotypes: Phenotypes | None = None, *, ax: Axes | None = None, top: int = _TOP
    ) -> Axes:
        """Draw bars with confidence intervals, for phenotypes or for attractors.

        Where attractors are many or were not kept, a call with neither ``phenotypes`` nor ``top``
        is `plot_activity`.

        Parameters
        ----------
        phenotypes
            A dict from name to a rule or a partial state, or a list of rules. By default, the bars
            are attractors.
        top
            How many of the likeliest attractors to draw.

        See Also
        --------
        Propensities.to_dataframe : The attractors' figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> ax = result.plot({"x wins": "x & !y"})
        """
        from colomoto_mpsim.results.plots import bars, outcome

        if phenotypes is not None:
            table = self.phenotype_table(phenotypes)
            title, quantity = summary.title(self._outcome), self._setting.quantity
            return bars.estimates(table, title, quantity, ax, coloured=True)
        if top is _TOP and not has_few_attractors(self._grid):
            return self._draw_activity(None, None, ax)
        return outcome.attractors(self._whole, whole_number(top, "top", least=0), ax)

    @explained
    @captioned
    def plot_activity(
        self,
        readouts: Readouts | None = None,
        by: str | Sequence[str] | None = None,
        *,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the activity of the read-outs as bars.

        Of many outputs, those that vary most are drawn by default.

        See Also
        --------
        Propensities.activity : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> ax = result.plot_activity(["x", "y"])
        """
        return self._draw_activity(readouts, by, ax)

    def _draw_activity(self, readouts: Readouts | None, by: Any, ax: Axes | None) -> Axes:
        from colomoto_mpsim.results.plots import outcome

        table = self._activity(readouts, by, CONFIDENCE, Averages.EVERY)
        return outcome.activities(self._outcome, table, readouts, ax)

    @explained
    def to_csv(self, *, levels: bool = False) -> str:
        """Give the table of attractors as CSV.

        Returns
        -------
        str
            The rows of `to_dataframe`, and one for any unresolved runs. Names stay text.

        See Also
        --------
        Propensities.save : Write it to a file.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> result = mpsim.solve({"x": "!y", "y": "!x"}, [])
        >>> result.to_csv().splitlines()[0]
        'probability,ci_low,ci_high,kind,x,y'
        """
        return spreadsheet.to_csv(self._flat_table(levels))

    def _page(self) -> Page:
        return summary.page_of(self._outcome, in_notebook=False)

    def _repr_html_(self) -> str:
        return summary.page_of(self._outcome, in_notebook=True).html()

    def _contents(self) -> Contents:
        plots = [Part("Activity", self.plot_activity), Part("Fates", self.plot_fates)]
        tables = [contents.activity(self.activity), contents.fates(self.fate_table)]
        if not self._setting.readouts:
            title = f"{self._setting.noun.capitalize()}s"
            tables.append(contents.shares(partial(self._flat_table, levels=True), title))
            if has_few_attractors(self._grid):
                plots.insert(0, Part(title, self.plot))
        return Contents(summary.page_of(self._outcome, in_notebook=True), plots, tables)

    def _flat_table(self, levels: bool = False) -> pd.DataFrame:
        table = self.to_dataframe(levels=levels)
        if self._outcome.setting.readouts:
            table = table.reset_index()
        elif self.unresolved:
            lost = self._outcome.sample_of(np.empty(0)).with_unresolved().estimate(CONFIDENCE)
            row = pd.DataFrame(lost.columns("probability") | {"kind": UNRESOLVED})
            words = dict.fromkeys(table.loc[:, "kind":], object)
            table = pd.concat([table.astype(words), row])
        if self.approximated_runs:
            place = table.columns.get_loc("off" if self._outcome.setting.readouts else "kind") + 1
            table.insert(place, "approximated_runs", self.approximated_runs, allow_duplicates=True)
        return table

    def _content(self) -> documents.Document:
        outcome = self._outcome
        return documents.encode_shared(outcome.setting) | documents.encode_outcome(outcome)

    @classmethod
    def _from_content(cls, document: documents.Document) -> Propensities:
        return cls(*documents.decode_outcomes(document, [document]))
