"""`Propensities`: how likely each attractor is."""

import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from numpy.typing import NDArray

from colomoto_mpsim.engine.dynamics import Dynamics
from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED, read_phenotypes
from colomoto_mpsim.results import cubes, display, documents
from colomoto_mpsim.results.base import Result
from colomoto_mpsim.results.intervals import CONFIDENCE
from colomoto_mpsim.results.outcome import EXPLANATIONS, Outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ESTIMATE = ["probability", "ci_low", "ci_high"]
_SHOWN = 20


class Propensities(Result):
    """The probability that the walk enters each attractor. `simulate` and `solve` make these.

    They describe a random walk on the Boolean dynamics, not the biological system.
    """

    _kind = "propensities"

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._components = outcome.setting.components

    def __len__(self) -> int:
        return len(self._outcome.cubes)

    @property
    def components(self) -> tuple[str, ...]:
        return self._components.names

    @cached_property
    def attractors(self) -> list[Hypercube]:
        """Most likely first. Where they are few, those that no run found are listed too."""
        return cubes.hypercubes(self._outcome.cubes, self._components)

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """In the order of `attractors`. With `unresolved` they sum to 1."""
        return self._outcome.weights / self._outcome.total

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
        return None if self.runs is None else self._outcome.weights.copy()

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
        return np.column_stack(self._outcome.estimate(self._outcome.weights, confidence)[1:])

    def to_dataframe(self, *, levels: bool = False, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """A row for each attractor: ``probability``, ``ci_low``, ``ci_high``, ``kind``, components.

        With ``levels``, a multivalued component has one column instead of one for each bit.
        """
        return self._table(len(self), levels, confidence)

    def _table(self, rows: int, levels: bool, confidence: float = CONFIDENCE) -> pd.DataFrame:
        shown = self._outcome.cubes[:rows]
        estimate = self._outcome.estimate(self._outcome.weights[:rows], confidence)
        head = pd.DataFrame(
            dict(zip(ESTIMATE, estimate, strict=True)) | {"kind": cubes.kinds(shown)}
        )
        table = pd.concat([head, cubes.columns(shown, self._components, levels, head)], axis=1)
        table.attrs = {UNRESOLVED: self.unresolved, "approximated_runs": self.approximated_runs}
        return table

    def phenotypes(self, labels: Any) -> pd.Series:
        """The probability of each phenotype, then of ``"other"`` and ``"unresolved"``.

        ``labels`` maps a name to a rule or a partial state. An attractor goes to the first that
        holds on the whole of it.
        """
        names, weights = self._by_phenotype(labels)
        return pd.Series(weights / self._outcome.total, names, name="probability")

    def phenotype_table(self, labels: Any, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """`phenotypes`, with confidence bounds."""
        names, weights = self._by_phenotype(labels)
        estimate = self._outcome.estimate(weights, confidence)
        return pd.DataFrame(dict(zip(ESTIMATE, estimate, strict=True)), names)

    def _by_phenotype(self, labels: Any) -> tuple[pd.Index, NDArray[Any]]:
        phenotypes = read_phenotypes(self._components, labels)
        weights = np.append(self._outcome.weights_by(phenotypes), self._outcome.lost)
        return pd.Index([*phenotypes.names, UNRESOLVED], name="phenotype"), weights

    def plot(self, phenotypes: Any = None, *, ax: "Axes | None" = None, top: int = 12) -> "Axes":
        """Bars with confidence intervals, for phenotypes or for the ``top`` attractors."""
        from colomoto_mpsim.results.plots import bars

        if phenotypes is not None:
            return bars.estimates(self.phenotype_table(phenotypes), self._title(), ax, True)
        outcome = self._outcome
        labels = cubes.numbered(self._names(top), 48)
        weights = np.append(outcome.weights[:top], [outcome.weights[top:].sum(), outcome.lost])
        estimate = dict(zip(ESTIMATE, outcome.estimate(weights, CONFIDENCE), strict=True))
        table = pd.DataFrame(estimate, [*labels, OTHER, UNRESOLVED])
        return bars.estimates(table, self._title(), ax, False)

    def _names(self, rows: int) -> list[str]:
        return cubes.names(self._outcome.cubes[:rows], self._components)

    def _title(self) -> str:
        how = "exact" if self.runs is None else f"{self.runs:,} runs"
        return f"{self.dynamics.name}, {how}{', approximate' if self.approximated_runs else ''}"

    def _heading(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{len(self):,} attractor{'' if len(self) == 1 else 's'} ({self._title()}{seed})"

    def _notes(self) -> list[str]:
        notes = []
        if len(self) > _SHOWN:
            rest = self.probabilities[_SHOWN:].sum()
            notes.append(f"{len(self) - _SHOWN:,} more attractors share {rest:.4g}.")
        for why, share in self.unresolved_reasons.items():
            notes.append(f"unresolved: {share:.4g}. These walks {EXPLANATIONS.get(why, why)}.")
        if self.approximated_runs:
            notes.append(f"Approximate: {self.approximated_runs:,} runs took an inexact step.")
        return notes

    def __repr__(self) -> str:
        shown = self._outcome.cubes[:_SHOWN]
        estimate = self._outcome.estimate(self._outcome.weights[:_SHOWN], CONFIDENCE)
        table = display.estimate_columns(*estimate, exact=self.runs is None)
        table["kind"] = cubes.kinds(shown).tolist()
        names = [cubes.shortened(name, 120) for name in self._names(_SHOWN)]
        table["active components (* free)"] = names
        lines = [self._heading(), display.text_table(table)]
        alike = cubes.left_out(shown, self._components)
        if shown[:, alike].any():
            common = cubes.names(shown[:1], self._components, alike)[0]
            lines.append(f"Also active in each of these: {cubes.shortened(common, 300)}")
        return "\n".join([*lines, *self._notes()])

    def _repr_html_(self) -> str:
        table = self._table(_SHOWN, levels=False)
        return display.html(self._heading(), table, self._notes(), states_from=len(ESTIMATE) + 1)

    def _flat_table(self, levels: bool = False) -> pd.DataFrame:
        table = self.to_dataframe(levels=levels)
        if self.unresolved:
            lost = self._outcome.estimate(np.array([self._outcome.lost]), CONFIDENCE)
            row = pd.DataFrame(dict(zip(ESTIMATE, lost, strict=True)) | {"kind": UNRESOLVED})
            table = pd.concat([table.astype(dict.fromkeys(table.columns[3:], object)), row])
        if self.approximated_runs:
            table.insert(4, "approximated_runs", self.approximated_runs, allow_duplicates=True)
        return table

    def _content(self) -> documents.Document:
        return documents.encode_components(self._components) | documents.encode_outcome(
            self._outcome
        )

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Propensities":
        return cls(documents.decode_outcome(document, documents.decode_components(document)))
