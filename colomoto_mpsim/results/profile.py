"""`DepthProfile`: the propensities at depth 1, 2, … and at full depth."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.results import cubes, display, documents
from colomoto_mpsim.results.alignment import align, row_kind
from colomoto_mpsim.results.base import Result
from colomoto_mpsim.results.intervals import CONFIDENCE
from colomoto_mpsim.results.outcome import Outcome
from colomoto_mpsim.results.propensities import ESTIMATE, Propensities

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DepthProfile(Result):
    """What `depth_profile` found. ``profile[depth]`` is that depth's `Propensities`."""

    _kind = "depth profile"

    def __init__(
        self,
        outcomes: Sequence[Outcome],
        phenotypes: Phenotypes | None,
        stable_from: int | None,
        seed: int | None,
    ) -> None:
        self._outcomes = outcomes
        self._phenotypes = phenotypes
        self._stable_from = stable_from
        self._seed = seed

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn; None for an exact profile."""
        return self._seed

    @property
    def depths(self) -> list[int | str]:
        """1, 2, … and last ``"max"``."""
        return [outcome.setting.dynamics.depth for outcome in self._outcomes]

    @property
    def stable_from(self) -> int | None:
        """The depth from which the propensities are those of full depth, if one was reached."""
        return self._stable_from

    def __getitem__(self, depth: int | str) -> Propensities:
        if depth not in self.depths:
            raise MPSimError(f"the profile has the depths {self.depths}, not {excerpt(depth)}")
        return Propensities(self._outcomes[self.depths.index(depth)])

    def to_dataframe(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """A row for each depth and phenotype (or attractor), ``"unresolved"`` included."""
        aligned = align(self._outcomes, self._phenotypes)
        table = pd.DataFrame(
            [(depth, name) for depth in self.depths for name in aligned.names],
            columns=["depth", row_kind(self._phenotypes)],
        )
        for title, values in zip(ESTIMATE, aligned.estimate(confidence), strict=True):
            table[title] = values.T.ravel()
        return table

    def least_depths(self) -> pd.Series:
        """For each attractor, the least depth at which it was seen; None if it never was."""
        aligned = align(self._outcomes, None)
        depths = [
            self.depths[seen.argmax()] if seen.any() else None for seen in aligned.weights > 0
        ]
        index = pd.Index(aligned.names[:-1], name="attractor")
        return pd.Series(depths[:-1], index, dtype=object, name="least depth")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """A line for each phenotype (or attractor), with its confidence band."""
        from colomoto_mpsim.results.plots import lines

        return lines.depth_profile(self.to_dataframe(), row_kind(self._phenotypes), ax)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        aligned = align(self._outcomes, self._phenotypes)
        table = pd.DataFrame(aligned.probabilities, columns=[str(depth) for depth in self.depths])
        table.insert(0, row_kind(self._phenotypes), [cubes.shortened(n, 60) for n in aligned.names])
        end = f"as at full depth from depth {self.stable_from}" if self.stable_from else "changing"
        return f"Propensities by depth ({end})", table

    def __repr__(self) -> str:
        heading, table = self._summary()
        return f"{heading}\n{display.abridged(table)}"

    def _repr_html_(self) -> str:
        return display.html(*self._summary())

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        return documents.encode_components(self._outcomes[0].setting.components) | {
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "stable_from": self._stable_from,
            "seed": self._seed,
            "results": list(map(documents.encode_outcome, self._outcomes)),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> "DepthProfile":
        components = documents.decode_components(document)
        return cls(
            [documents.decode_outcome(cell, components) for cell in document["results"]],
            documents.decode_phenotypes(document["phenotypes"], components),
            document["stable_from"],
            document["seed"],
        )
