"""`Propensities`: how likely each attractor is."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from numpy.typing import NDArray

from colomoto_mpsim.aliases import Phenotypes, Readouts
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.defaults import DefaultNumber
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, located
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
from colomoto_mpsim.results.pages.selection import has_few_attractors
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages
from colomoto_mpsim.results.storage import documents, spreadsheet
from colomoto_mpsim.results.tables.activity import activity_by, activity_table
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOP: int = DefaultNumber(12)


class Propensities(PagedResult, TextResult):
    """The probability that the walk enters each attractor. `simulate` and `solve` make these.

    They describe a random walk on the Boolean dynamics, not the biological system.
    """

    _kind = "propensities"

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._components = outcome.setting.components
        self._grid = Grid.of_outcomes(outcome)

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
        return self._outcome.setting.dynamics

    @property
    def metadata(self) -> dict[str, Any]:
        law = documents.encode_dynamics(self.dynamics)
        return metadata_of(self._outcome.setting, **law, runs=self.runs)

    def confidence_intervals(self, confidence: float = CONFIDENCE) -> NDArray[np.float64]:
        """A row (low, high) for each attractor, by Clopper and Pearson's method."""
        shares = self._outcome.sample_of(self._whole.weights).estimate(confidence)
        return np.column_stack([shares.low, shares.high])

    def to_dataframe(self, *, levels: bool = False, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """A row for each attractor: ``probability``, ``ci_low``, ``ci_high``, ``kind``, components.

        With ``levels``, a multivalued component has one column instead of one for each bit. A
        result that keeps only read-outs gives `activity`.
        """
        if self._outcome.setting.readouts:
            return self.activity(confidence=confidence)
        shown = self._outcome.cubes
        kinds = cubes.kinds(shown, self._setting.is_timed)
        shares = self._outcome.sample_of(self._outcome.weights).estimate(confidence)
        head = pd.DataFrame(shares.columns("probability") | {"kind": kinds})
        table = pd.concat([head, cubes.columns(shown, self._components, levels, head)], axis=1)
        table.attrs = {UNRESOLVED: self.unresolved, "approximated_runs": self.approximated_runs}
        return table

    def activity(
        self,
        readouts: Readouts | None = None,
        by: str | Sequence[str] | None = None,
        *,
        confidence: float = CONFIDENCE,
    ) -> pd.DataFrame:
        """For each read-out, how likely it is to end ``on``, ``oscillating`` or ``off``.

        ``mean`` counts an oscillation as the middle of its range, which is no time average.
        ``ci_low`` and ``ci_high`` bound it. Unresolved runs get a column, and widen the bounds.

        Parameters
        ----------
        readouts
            Components, rules or scores. By default, those of `readouts`.
        by
            Components, usually inputs, whose final values split the runs into groups. The figures
            are then those within each group, and ``share`` is the group's probability.

        Examples
        --------
        >>> from colomoto_mpsim import solve
        >>> solve({"s": "s", "x": "s & !x"}, "random").activity()
                  on  oscillating  off  mean  ci_low  ci_high
        readout...
        x        0.0          0.5  0.5  0.25    0.25     0.25
        """
        return self._activity(readouts, by, confidence, Averages.HALF)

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

    def fates(self, readouts: Readouts | None = None) -> pd.Series:
        """The probability of each combination of the read-outs' values. They sum to 1.

        A fate names the read-outs that are not off, as in ``"EMT* Invasion E2F1=2"``, where ``*``
        marks an oscillation. The likeliest come first, and last ``"none"`` and ``"unresolved"``.
        """
        return self.fate_table(readouts)["probability"]

    def fate_table(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`fates`, with confidence bounds."""
        return FateRows(Endings.of(self._grid, readouts)).of_one_cell(confidence)

    def phenotypes(self, labels: Phenotypes) -> pd.Series:
        """The probability of each phenotype, then of ``"other"`` and ``"unresolved"``.

        ``labels`` maps a name to a rule or a partial state. An attractor goes to the first that
        holds on the whole of it. For questions that overlap or oscillate, use `activity`.
        """
        return self.phenotype_table(labels)["probability"]

    def phenotype_table(
        self, labels: Phenotypes, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`phenotypes`, with confidence bounds."""
        rows = PhenotypeRows(self._grid, read_phenotypes(self._components, labels))
        return rows.with_warnings().of_one_cell(confidence)

    @captioned
    def plot(
        self, phenotypes: Phenotypes | None = None, *, ax: "Axes | None" = None, top: int = _TOP
    ) -> "Axes":
        """Bars with confidence intervals, for phenotypes or for the ``top`` attractors.

        Where attractors are many or were not kept, a call with neither is `plot_activity`.
        """
        from colomoto_mpsim.results.plots import bars, outcome

        if phenotypes is not None:
            table = self.phenotype_table(phenotypes)
            title, quantity = summary.title(self._outcome), self._setting.quantity
            return bars.estimates(table, title, quantity, ax, coloured=True)
        if top is _TOP and not has_few_attractors(self._grid):
            return self._draw_activity(None, None, ax)
        return outcome.attractors(self._whole, whole_number(top, "top", least=0), ax)

    @captioned
    def plot_activity(
        self,
        readouts: Readouts | None = None,
        by: str | Sequence[str] | None = None,
        *,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """`activity` as bars. Of many outputs, those that vary most are drawn by default."""
        return self._draw_activity(readouts, by, ax)

    def _draw_activity(self, readouts: Readouts | None, by: Any, ax: "Axes | None") -> "Axes":
        from colomoto_mpsim.results.plots import outcome

        table = self._activity(readouts, by, CONFIDENCE, Averages.EVERY)
        return outcome.activities(self._outcome, table, readouts, ax)

    @captioned
    def plot_fates(
        self, readouts: Readouts | None = None, *, ax: "Axes | None" = None, top: int = 12
    ) -> "Axes":
        """The ``top`` `fates` as bars. Of many outputs, those that vary most make the default."""
        from colomoto_mpsim.results.plots import outcome

        return outcome.fates(self._outcome, readouts, whole_number(top, "top"), ax)

    def to_csv(self, *, levels: bool = False) -> str:
        """`to_dataframe` as CSV, with a row for any unresolved runs. Names stay text."""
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
    def _from_content(cls, document: documents.Document) -> "Propensities":
        return cls(*documents.decode_outcomes(document, [document]))
