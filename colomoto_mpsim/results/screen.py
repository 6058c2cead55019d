"""`Screen`: the propensities of every mutant under every dynamics."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.engine.dynamics import Dynamics
from colomoto_mpsim.engine.tally import unpack
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED, Phenotypes, read_phenotypes
from colomoto_mpsim.results import cubes, display, documents, robustness
from colomoto_mpsim.results.alignment import Aligned, align, attractor_names, row_kind
from colomoto_mpsim.results.base import Result
from colomoto_mpsim.results.intervals import CONFIDENCE, fraction
from colomoto_mpsim.results.outcome import Outcome
from colomoto_mpsim.results.propensities import ESTIMATE, Propensities

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WILD_TYPE = "wild type"
TOLERANCE = 0.05


class Screen(Result):
    """What `screen` found. ``result[mutant, dynamics]`` is that pair's `Propensities`.

    Each method takes ``phenotypes``, which defaults to those given to `screen`. With none, or
    with ``phenotypes=False``, rows are attractors.
    """

    _kind = "screen"

    def __init__(
        self,
        outcomes: Mapping[str, Sequence[Outcome]],
        dynamics: Sequence[str],
        failures: Mapping[str, str],
        phenotypes: Phenotypes | None,
        metadata: Mapping[str, Any],
    ) -> None:
        self._outcomes = outcomes
        self._dynamics = list(dynamics)
        self._failures = failures
        self._phenotypes = phenotypes
        self._metadata = metadata
        self._components = outcomes[WILD_TYPE][0].setting.components

    @property
    def mutants(self) -> list[str]:
        """The names of the wild type and of the mutants that did not fail."""
        return list(self._outcomes)

    @property
    def dynamics(self) -> dict[str, Dynamics]:
        settings = (outcome.setting.dynamics for outcome in self._outcomes[WILD_TYPE])
        return dict(zip(self._dynamics, settings, strict=True))

    @property
    def failures(self) -> dict[str, str]:
        """The mutants that could not be simulated, each with the reason."""
        return dict(self._failures)

    @property
    def seed(self) -> int:
        return int(self._metadata["seed"])

    @property
    def metadata(self) -> dict[str, Any]:
        """The model's hash, the parameters, the seed, and the version that computed this."""
        return copy.deepcopy(dict(self._metadata))

    def __getitem__(self, key: tuple[str, str]) -> Propensities:
        if not isinstance(key, tuple) or len(key) != 2:
            raise MPSimError(f"expected screen[mutant, dynamics], not screen[{excerpt(key)}]")
        mutant, dynamics = key
        if mutant in self._failures:
            raise MPSimError(f"{mutant!r} failed: {self._failures[mutant]}")
        for name, known in ((mutant, self.mutants), (dynamics, self._dynamics)):
            if name not in known:
                raise MPSimError(f"the screen has no {excerpt(name)}{suggestion(name, known)}")
        return Propensities(self._outcomes[mutant][self._dynamics.index(dynamics)])

    @cached_property
    def _attractor_names(self) -> dict[bytes, str]:
        return attractor_names([outcome for row in self._outcomes.values() for outcome in row])

    def _rows(self, phenotypes: Any) -> Phenotypes | None:
        if phenotypes is None:
            return self._phenotypes
        return None if phenotypes is False else read_phenotypes(self._components, phenotypes)

    def _beside_wild_type(self, mutant: str, rows: Phenotypes | None) -> Aligned:
        outcomes = [*self._outcomes[WILD_TYPE], *self._outcomes[mutant]]
        return align(outcomes, rows, self._attractor_names if rows is None else None)

    def to_dataframe(
        self, phenotypes: Any = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """A row for each mutant, dynamics and phenotype (or attractor), ``"unresolved"`` included.

        A mutant lists its own attractors and the wild type's. One that failed has a row for each
        dynamics, with the reason in ``error``.
        """
        rows, width, parts = self._rows(phenotypes), len(self._dynamics), []
        for mutant, outcomes in self._outcomes.items():
            aligned = self._beside_wild_type(mutant, rows)
            figures = [*aligned.estimate(confidence), aligned.weights]
            height = len(aligned.names)
            part = {
                "mutant": mutant,
                "dynamics": np.repeat(np.array(self._dynamics, object), height),
                row_kind(rows): aligned.names * width,
            }
            for title, values in zip([*ESTIMATE, "count"], figures, strict=True):
                part[title] = values[:, width:].T.ravel()
            part["runs"] = np.repeat([outcome.total for outcome in outcomes], height)
            if self._metadata["approximate"]:
                part["approximated_runs"] = np.repeat([o.approximated for o in outcomes], height)
            parts.append(pd.DataFrame(part | {"error": ""}))
        for mutant, error in self._failures.items():
            failed = {"mutant": mutant, "dynamics": self._dynamics, row_kind(rows): "failed"}
            parts.append(pd.DataFrame(failed | {"count": 0, "runs": 0, "error": error}))
        return pd.concat(parts, ignore_index=True)

    def attractor_table(self, *, levels: bool = False) -> pd.DataFrame:
        """The components of each attractor, by the name that the other tables give it."""
        found = unpack(list(self._attractor_names), len(self._components))
        table = cubes.columns(found, self._components, levels, ["kind"])
        table.insert(0, "kind", cubes.kinds(found))
        return table.set_axis(pd.Index(self._attractor_names.values(), name="attractor"))

    def robustness(
        self,
        phenotypes: Any = None,
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Each mutant's change from the wild type, for each phenotype under each dynamics.

        The intervals hold all together at ``confidence``. ``verdict`` is ``"same direction"``,
        ``"depth-sensitive"``, ``"no effect"`` (any change is within ``tolerance``) or
        ``"undecided"``. ``permissive_only`` marks what the mutant reaches only beyond depth 1.
        """
        rows = self._rows(phenotypes)
        pairs = {mutant: self._beside_wild_type(mutant, rows) for mutant in self.mutants[1:]}
        levels = fraction(confidence, "confidence"), fraction(tolerance, "tolerance")
        table = robustness.effects(pairs, self._dynamics, self._permissive(), *levels)
        return table.rename(columns={"phenotype": row_kind(rows)})

    def _permissive(self) -> list[bool]:
        return [not dynamics.is_asynchronous for dynamics in self.dynamics.values()]

    def permissive_only(self) -> pd.DataFrame:
        """The attractors of each mutant that some runs reached, but none at depth 1."""
        deep, rows = np.array(self._permissive()), []
        if deep.all():
            raise MPSimError("the screen has no dynamics of depth 1 to compare with")
        for mutant, outcomes in self._outcomes.items():
            aligned = align(outcomes, None, self._attractor_names)
            for name, shares in zip(aligned.names[:-1], aligned.probabilities, strict=False):
                if shares.any() and not shares[~deep].any():
                    rows.append((mutant, name, *shares[deep]))
        return pd.DataFrame(rows, columns=["mutant", "attractor", *np.array(self._dynamics)[deep]])

    def plot(
        self,
        phenotypes: Any = None,
        *,
        mutants: Sequence[str] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Stacked bars: a row for each mutant, and a column for each dynamics."""
        from colomoto_mpsim.results.plots import bars

        table = self._chosen(self.to_dataframe(phenotypes), mutants)
        return bars.stacked(table[table["error"] == ""], row_kind(self._rows(phenotypes)), ax)

    def plot_effects(
        self,
        phenotypes: Any = None,
        *,
        mutants: Sequence[str] | None = None,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """A heat map of `robustness`, with a frame around each depth-sensitive effect."""
        from colomoto_mpsim.results.plots import effects

        table = self.robustness(phenotypes, confidence=confidence, tolerance=tolerance)
        return effects.heat_map(self._chosen(table, mutants), row_kind(self._rows(phenotypes)), ax)

    def _chosen(self, table: pd.DataFrame, mutants: Sequence[str] | None) -> pd.DataFrame:
        if mutants is None:
            return table
        for mutant in mutants:
            self[mutant, self._dynamics[0]]
        return table[table["mutant"].isin([WILD_TYPE, *mutants])]

    def _summary(self) -> tuple[str, pd.DataFrame, list[str]]:
        rows = []
        for mutant in self.mutants:
            aligned = self._beside_wild_type(mutant, self._phenotypes)
            own = aligned.probabilities[:, len(self._dynamics) :].tolist()
            for name, shares in zip(aligned.names, own, strict=True):
                if any(shares) or name not in (OTHER, UNRESOLVED):
                    rows.append((mutant, cubes.shortened(name, 60), *shares))
        wide = pd.DataFrame(rows, columns=["mutant", row_kind(self._phenotypes), *self._dynamics])
        heading = f"Screen of {len(self.mutants) - 1} mutants and the wild type (seed {self.seed})"
        notes = [f"{mutant} failed: {error}" for mutant, error in self._failures.items()]
        if inexact := sum(o.approximated for row in self._outcomes.values() for o in row):
            notes.append(f"Approximate: {inexact:,} runs took an inexact step.")
        return heading, wide, notes

    def __repr__(self) -> str:
        heading, table, notes = self._summary()
        return "\n".join([heading, display.abridged(table), *notes])

    def _repr_html_(self) -> str:
        return display.html(*self._summary())

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        return documents.encode_components(self._components) | {
            "metadata": dict(self._metadata),
            "dynamics": self._dynamics,
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "failures": dict(self._failures),
            "mutants": [
                {"name": mutant, "results": list(map(documents.encode_outcome, outcomes))}
                for mutant, outcomes in self._outcomes.items()
            ],
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Screen":
        components = documents.decode_components(document)
        outcomes = {
            row["name"]: [documents.decode_outcome(cell, components) for cell in row["results"]]
            for row in document["mutants"]
        }
        phenotypes = documents.decode_phenotypes(document["phenotypes"], components)
        return cls(
            outcomes, document["dynamics"], document["failures"], phenotypes, document["metadata"]
        )
