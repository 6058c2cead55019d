"""`DepthProfile`: the propensities at depth 1, 2, … and at full depth."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.results.base import PagedResult
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import page as display
from colomoto_mpsim.results.pages import shortening as labels
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, ESTIMATE
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables import activity
from colomoto_mpsim.results.tables.alignment import align, align_fates, row_kind
from colomoto_mpsim.results.tables.stability import mean_change

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS, _LINES, _NAMED = 8, 8, 4


class DepthProfile(PagedResult):
    """What `depth_profile` found. ``profile[depth]`` is that depth's `Propensities`."""

    _kind = "depth profile"

    def __init__(
        self,
        outcomes: Sequence[Outcome],
        phenotypes: Phenotypes | None,
        stable_from: int | None,
        seed: int | None,
        margin: float | None,
    ) -> None:
        self._margin = margin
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

    @property
    def margin(self) -> float | None:
        """The greatest difference from full depth that sampling error may hide at those depths."""
        return self._margin

    def __getitem__(self, depth: int | str) -> Propensities:
        if depth not in self.depths:
            raise MPSimError(f"the profile has the depths {self.depths}, not {excerpt(depth)}")
        return Propensities(self._outcomes[self.depths.index(depth)])

    def to_dataframe(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """A row for each depth and phenotype (or attractor), ``"unresolved"`` included.

        A profile of read-outs gives `activity`, without an index.
        """
        if self._outcomes[0].setting.readouts:
            return self.activity(confidence=confidence).reset_index()
        aligned = align(self._outcomes, self._phenotypes)
        table = pd.DataFrame(
            [(depth, name) for depth in self.depths for name in aligned.names],
            columns=["depth", row_kind(self._phenotypes)],
        )
        for title, values in zip(ESTIMATE, aligned.estimate(confidence), strict=True):
            table[title] = values.T.ravel()
        return table

    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`Propensities.activity` at each depth, which is the index's first level."""
        outcomes = dict(zip(self.depths, self._outcomes, strict=True))
        return activity.stacked_activity(outcomes, "depth", readouts, confidence)

    def least_depths(self) -> pd.Series:
        """For each attractor (or fate, with read-outs), the least depth at which it was seen.

        It is None if it never was, or so rarely that the lower depths may have missed it by chance.
        """
        kept = self._outcomes[0].setting.readouts
        aligned = align_fates(self._outcomes, kept) if kept else align(self._outcomes, None)
        seen, places = aligned.weights[:-1] > 0, np.arange(len(self._outcomes))
        depths, first = np.full(len(seen), None, object), seen.argmax(axis=1)
        depths[seen[:, 0]] = self.depths[0]
        for place in set(first.tolist()) - {0}:
            is_firm = aligned.only_beyond(places < place, (1 - CONFIDENCE) / (len(places) - 1))
            depths[is_firm & (first == place)] = self.depths[place]
        index = pd.Index(aligned.names[:-1], name="fate" if kept else "attractor")
        return pd.Series(depths, index, dtype=object, name="least depth")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """A line for each read-out, phenotype or attractor, with its confidence band.

        Where attractors are many, the outputs that change most stand in for them.
        """
        from colomoto_mpsim.results.plots import lines

        outcomes, setting = self._outcomes, self._outcomes[0].setting
        if overview.is_by_readout(outcomes, self._phenotypes):
            every = activity.chosen_readouts(setting)
            shown = setting.readouts or overview.foremost(outcomes, every, _LINES)
            names, quantity = labels.distinct(shown.named, 48), "mean"
            figures = np.stack([outcome.means(shown, CONFIDENCE) for outcome in outcomes], axis=1)
            moving = sum(activity.shares(outcome, shown)[:, 1] for outcome in outcomes)
            dashed = [names[k] for k in np.flatnonzero(moving)]
        else:
            aligned, rows, names = overview.listed(outcomes, self._phenotypes)
            figures = np.array([each[rows].T for each in aligned.estimate(CONFIDENCE)])
            quantity, dashed = "propensity", []
        values, low, high = (pd.DataFrame(x, list(map(str, self.depths)), names) for x in figures)
        return lines.depth_profile((values, low, high), quantity, ax, dashed)

    def _page(self, in_shell: bool = False) -> display.Page:
        outcomes = dict(zip(map(str, self.depths), self._outcomes, strict=True))
        page, titles = display.Page(f"Propensities by depth ({self._verdict()})"), list(outcomes)
        places = list(range(len(titles)))
        if len(places) > _COLUMNS:  # low depths differ most, so they are kept more densely
            gaps = np.geomspace(1, len(titles) - _COLUMNS + 1, _COLUMNS)
            places = [k + round(gap) - 1 for k, gap in enumerate(gaps)]
        columns = {titles[k]: self._outcomes[k] for k in places}
        notes = {}
        if self._phenotypes is None and not overview.is_by_readout(self._outcomes):
            least = self.least_depths().dropna()
            notes = {name: f"first seen at depth {d}" for name, d in least.items() if d != 1}
        stands_in = overview.add_side_by_side(page, columns, self._phenotypes, notes)
        if len(columns) < len(titles):
            page.add(f"Shown: {len(columns)} of {len(titles)} depths.")
        if stands_in:
            page.add(f"The runs ended in {overview.reached(self._outcomes):,} attractors.")
            page.add(*self._most_changed())
        overview.add_caveats(page, {f"depth {title}": each for title, each in outcomes.items()})
        if stands_in:
            overview.add_next_step(page, self._outcomes[0].setting, in_shell)
        return page

    def _verdict(self) -> str:
        if self.stable_from:
            within = f", to within {self._margin:.2g}" if self._margin else ""
            return f"as at full depth from depth {self.stable_from}{within}"
        return "too few resolved runs to tell where they settle" if self._margin else "changing"

    def _most_changed(self) -> list[str]:
        """A sentence on the components that differ between depth 1 and full depth, if any does."""
        first, full = self._outcomes[0], self._outcomes[-1]
        every = activity.every_component(first.setting)
        change, low, high = mean_change(full, first, every, 1 - (1 - CONFIDENCE) / len(every.named))
        moved = [k for k in np.argsort(-abs(change)) if low[k] > 1e-8 or high[k] < -1e-8]
        names, before = list(every.named), first.mean_values(every)
        parts = [
            f"{cubes.shortened(names[k], 30)} {before[k]:.3f} -> {before[k] + change[k]:.3f}"
            for k in moved[:_NAMED]
        ]
        more = f", and {len(moved) - _NAMED:,} more" if len(moved) > _NAMED else ""
        return [f"Means that change from depth 1 to full depth: {', '.join(parts)}{more}."] * bool(
            moved
        )

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        return documents.encode_shared(self._outcomes[0].setting) | {
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "stable_from": self._stable_from,
            "margin": self._margin,
            "seed": self._seed,
            "results": list(map(documents.encode_outcome, self._outcomes)),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> "DepthProfile":
        outcomes = documents.decode_outcomes(document, document["results"])
        rules = documents.decode_phenotypes(document["phenotypes"], outcomes[0].setting.components)
        return cls(
            outcomes, rules, document["stable_from"], document["seed"], document.get("margin")
        )
