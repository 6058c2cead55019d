"""`Propensities`: how likely each attractor is."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from numpy.typing import NDArray

from colomoto_mpsim.aliases import Phenotypes, Readouts
from colomoto_mpsim.common.defaults import DefaultNumber
from colomoto_mpsim.engine.law.dynamics import Dynamics, whole_number
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.phenotypes import UNRESOLVED, read_phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.base import Result
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import page as display
from colomoto_mpsim.results.pages import summary
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, ESTIMATE
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables import activity
from colomoto_mpsim.results.tables.phenotypes import warn_of_phenotypes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOP: int = DefaultNumber(12)


class Propensities(Result):
    """The probability that the walk enters each attractor. `simulate` and `solve` make these.

    They describe a random walk on the Boolean dynamics, not the biological system.
    """

    _kind = "propensities"

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._components = outcome.setting.components

    def __len__(self) -> int:
        return len(self._whole.cubes)

    def __bool__(self) -> bool:
        return len(self._outcome.cubes) > 0

    @property
    def _whole(self) -> Outcome:
        """The outcome, for what needs its attractors."""
        if kept := self._outcome.setting.readouts:
            raise MPSimError(
                f"this result keeps only the read-outs {excerpt(list(kept.named), 200)}, and no "
                "attractors: use activity() or fates(), or run it again without readouts"
            )
        return self._outcome

    @property
    def readouts(self) -> list[str]:
        """The names of the default read-outs: those that it was run with, or else the outputs."""
        return list(activity.chosen_readouts(self._outcome.setting).named)

    @property
    def components(self) -> tuple[str, ...]:
        return self._components.names

    @cached_property
    def attractors(self) -> list[Hypercube]:
        """Most likely first. Where they are few, those that no run found are listed too."""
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
        return {why: part / self._outcome.total for why, part in self._outcome.unresolved.items()}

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
        return self._outcome.steps

    @property
    def approximated_runs(self) -> int:
        """The runs with an inexact step. Only ``approximate=True`` allows any."""
        return self._outcome.approximated

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn; None for an exact result."""
        return self._outcome.setting.seed

    @property
    def dynamics(self) -> Dynamics:
        return self._outcome.setting.dynamics

    @property
    def metadata(self) -> dict[str, Any]:
        """The model's hash, the parameters, the seed, and the version that computed this."""
        setting = self._outcome.setting
        return {
            "model_hash": setting.fingerprint,
            **documents.encode_dynamics(setting.dynamics),
            **copy.deepcopy(dict(setting.parameters)),
            "runs": self.runs,
            "seed": setting.seed,
            "version": setting.version,
        }

    def confidence_intervals(self, confidence: float = CONFIDENCE) -> NDArray[np.float64]:
        """A row (low, high) for each attractor, by Clopper and Pearson's method."""
        return np.column_stack(self._outcome.estimate(self._whole.weights, confidence)[1:])

    def to_dataframe(self, *, levels: bool = False, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """A row for each attractor: ``probability``, ``ci_low``, ``ci_high``, ``kind``, components.

        With ``levels``, a multivalued component has one column instead of one for each bit. A
        result that keeps only read-outs gives `activity`.
        """
        if self._outcome.setting.readouts:
            return self.activity(confidence=confidence)
        shown, estimate = (
            self._outcome.cubes,
            self._outcome.estimate(self._outcome.weights, confidence),
        )
        head = pd.DataFrame(
            dict(zip(ESTIMATE, estimate, strict=True)) | {"kind": cubes.kinds(shown)}
        )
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
        setting = self._outcome.setting
        chosen = activity.chosen_readouts(setting, readouts)
        if by is None or (isinstance(by, list | tuple) and not by):
            return activity.activity_table(self._outcome, chosen, confidence)
        with located("by"):
            groups = activity.chosen_readouts(setting, by)
        others = {name: each for name, each in chosen.named.items() if name not in groups.named}
        if readouts is None and others:
            chosen = ReadoutSet(others)
        return activity.activity_by(self._outcome, chosen, groups, confidence)

    def fates(self, readouts: Readouts | None = None) -> pd.Series:
        """The probability of each combination of the read-outs' values. They sum to 1.

        A fate names the read-outs that are not off, as in ``"EMT* Invasion E2F1=2"``, where ``*``
        marks an oscillation. The likeliest come first, and last ``"none"`` and ``"unresolved"``.
        """
        return (self._by_fate(readouts) / self._outcome.total).rename("probability")

    def fate_table(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`fates`, with confidence bounds."""
        return self._outcome.estimate_table(self._by_fate(readouts), confidence)

    def _by_fate(self, readouts: Readouts | None) -> pd.Series:
        chosen = activity.chosen_readouts(self._outcome.setting, readouts)
        return activity.fate_weights(self._outcome, chosen)

    def phenotypes(self, labels: Phenotypes) -> pd.Series:
        """The probability of each phenotype, then of ``"other"`` and ``"unresolved"``.

        ``labels`` maps a name to a rule or a partial state. An attractor goes to the first that
        holds on the whole of it. For questions that overlap or oscillate, use `activity`.
        """
        return (self._by_phenotype(labels) / self._outcome.total).rename("probability")

    def phenotype_table(
        self, labels: Phenotypes, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`phenotypes`, with confidence bounds."""
        return self._outcome.estimate_table(self._by_phenotype(labels), confidence)

    def _by_phenotype(self, labels: Phenotypes) -> pd.Series:
        phenotypes = read_phenotypes(self._components, labels)
        warn_of_phenotypes(phenotypes, [self._outcome])
        weights = np.append(self._outcome.weights_by(phenotypes), self._outcome.lost)
        return pd.Series(weights, pd.Index([*phenotypes.names, UNRESOLVED], name="phenotype"))

    def plot(
        self, phenotypes: Phenotypes | None = None, *, ax: "Axes | None" = None, top: int = _TOP
    ) -> "Axes":
        """Bars with confidence intervals, for phenotypes or for the ``top`` attractors.

        Where attractors are many or were not kept, a call with neither is `plot_activity`.
        """
        from colomoto_mpsim.results.plots import bars, outcome

        if phenotypes is not None:
            table = self.phenotype_table(phenotypes)
            return bars.estimates(table, summary.title(self._outcome), ax, True)
        if top is _TOP and overview.is_by_readout([self._outcome]):
            return self.plot_activity(ax=ax)
        return outcome.attractors(self._whole, whole_number(top, "top", least=0), ax)

    def plot_activity(
        self,
        readouts: Readouts | None = None,
        by: str | Sequence[str] | None = None,
        *,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """`activity` as bars. Of many outputs, those that vary most are drawn by default."""
        from colomoto_mpsim.results.plots import outcome

        return outcome.activities(self._outcome, self.activity(readouts, by), readouts, ax)

    def plot_fates(
        self, readouts: Readouts | None = None, *, ax: "Axes | None" = None, top: int = 12
    ) -> "Axes":
        """The ``top`` `fates` as bars. Of many outputs, those that vary most make the default."""
        from colomoto_mpsim.results.plots import outcome

        return outcome.fates(self._outcome, readouts, whole_number(top, "top"), ax)

    def _page(self, in_shell: bool = False, in_notebook: bool = False) -> display.Page:
        return summary.page_of(self._outcome, in_shell, in_notebook)

    def __repr__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page(in_notebook=True).html()

    def _flat_table(self, levels: bool = False) -> pd.DataFrame:
        table = self.to_dataframe(levels=levels)
        if self._outcome.setting.readouts:
            table = table.reset_index()
        elif self.unresolved:
            row = self._outcome.estimate_table(pd.Series([self._outcome.lost])).assign(
                kind=UNRESOLVED
            )
            table = pd.concat([table.astype(dict.fromkeys(table.columns[3:], object)), row])
        if self.approximated_runs:
            table.insert(4, "approximated_runs", self.approximated_runs, allow_duplicates=True)
        return table

    def _content(self) -> documents.Document:
        outcome = self._outcome
        return documents.encode_shared(outcome.setting) | documents.encode_outcome(outcome)

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Propensities":
        return cls(*documents.decode_outcomes(document, [document]))
