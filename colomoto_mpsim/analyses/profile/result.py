"""`DepthProfile`: the propensities at depth 1, 2, … and at full depth."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import first_few, shortened
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages import contents, selection, shortening
from colomoto_mpsim.results.pages import outcomes as page_parts
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.repeat.calls import gives_a_part
from colomoto_mpsim.results.stats.axes import side_by_side
from colomoto_mpsim.results.stats.estimates import (
    CONFIDENCE,
    VISIBLY_UNRESOLVED,
    Averages,
    corrected,
)
from colomoto_mpsim.results.stats.verdicts import only_deep
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import (
    ReadoutRows,
    activity_side_by_side,
    changes_from,
    oscillating_shares,
)
from colomoto_mpsim.results.tables.attractors import count_reached
from colomoto_mpsim.results.tables.rows import WHOLE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEPTHS_SHOWN, _LINES_PLOTTED, _CHANGES_NAMED = 8, 8, 4


class DepthProfile(PagedResult, TextResult):
    """Where runs end at each depth, as `depth_profile` found it.

    ``profile[depth]`` is that depth's `Propensities`.

    See Also
    --------
    depth_profile : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> profile = mpsim.depth_profile(rules, [], exact=True)
    >>> profile.stable_from, profile["max"].probabilities.round(9)
    (3, array([0.5, 0.5]))
    """

    _kind = "depth profile"

    def __init__(
        self,
        outcomes: Sequence[Outcome],
        *,
        phenotypes: PhenotypeSet | None,
        stable_from: int | None,
        seed: int | None,
        margin: float | None,
    ) -> None:
        self._margin = margin
        self._outcomes = outcomes
        self._grid = Grid.side_by_side({each.setting.dynamics.depth: each for each in outcomes})
        self._phenotypes = phenotypes
        self._stable_from = stable_from
        self._seed = seed

    @property
    def _setting(self) -> Setting:
        return self._grid.first

    def _settings(self) -> list[Setting]:
        return [outcome.setting for outcome in self._outcomes]

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn; None for an exact profile."""
        return self._seed

    @property
    def metadata(self) -> dict[str, Any]:
        """The parameters are those of full depth. ``profile[depth]`` has its own."""
        full = self._outcomes[-1]
        rates = documents.encode_dynamics(full.setting.dynamics)["rates"]
        own = {"depths": self.depths, "rates": rates, "runs": full.runs, "seed": self._seed}
        return metadata_of(full.setting, **own)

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

    @gives_a_part
    def __getitem__(self, depth: int | str) -> Propensities:
        if depth not in self.depths:
            raise MPSimError(f"the profile has the depths {self.depths}, not {excerpt(depth)}")
        return Propensities(self._outcomes[self.depths.index(depth)])

    @explained
    def to_dataframe(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """Tabulate the probabilities at each depth.

        Returns
        -------
        pandas.DataFrame
            ``depth``, ``phenotype`` or ``attractor``, ``probability``, ``ci_low`` and ``ci_high``,
            with a row for ``"unresolved"``. A profile of read-outs gives `activity`, with no index.

        See Also
        --------
        DepthProfile.plot : The same, as lines.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> profile = mpsim.depth_profile(rules, [], exact=True)
        >>> profile.to_dataframe().query("attractor == 'a b c'")["probability"].round(9).tolist()
        [0.0, 0.0, 0.5, 0.5]
        """
        table = choice.rows_of(self._grid, self._phenotypes).by_dynamics(confidence)
        return table.rename(columns={"dynamics": "depth"})

    @explained
    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tell how likely each read-out is to end on, at each depth.

        Returns
        -------
        pandas.DataFrame
            The index is ``depth`` and ``readout``. The columns are ``on``, ``oscillating``,
            ``off``, ``mean``, ``ci_low`` and ``ci_high``.

        See Also
        --------
        Propensities.activity : What the columns mean.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> profile = mpsim.depth_profile(rules, [], exact=True)
        >>> profile.activity("c")["on"].round(9).tolist()
        [0.0, 0.0, 0.5, 0.5]
        """
        return activity_side_by_side(self._grid, "depth", readouts, confidence)

    def least_depths(self) -> pd.Series:
        """Give the least depth at which each attractor was seen.

        Returns
        -------
        pandas.Series
            A depth for each attractor, or for each fate if only read-outs were kept. It is None if
            that was never seen, or so rarely that the lower depths may have missed it by chance.

        See Also
        --------
        DepthProfile.stable_from : The depth beyond which nothing changes.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> profile = mpsim.depth_profile(rules, [], exact=True)
        >>> profile.least_depths()["a b c"]
        3
        """
        rows = choice.rows_of(self._grid).as_classes(lambda endings: endings)
        measure, places = rows.measure, np.arange(len(self.depths))
        is_seen = measure.means > 0
        depths, first = np.full(len(measure.names), None, object), is_seen.argmax(axis=0)
        depths[is_seen[0]] = self.depths[0]
        # Each depth after the first is a table of its own, in which the lower ones are shallow.
        level = corrected(CONFIDENCE, measure.comparisons(self._grid.axes) * (len(places) - 1))
        for place in set(first.tolist()) - {0}:
            is_firm = only_deep(measure.sample, places >= place, level).ravel()
            depths[is_firm & (first == place)] = self.depths[place]
        index = pd.Index(measure.names, name=rows.kind.column)
        return pd.Series(depths, index, dtype=object, name="least depth")

    @explained
    @captioned
    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw a line for each read-out, phenotype or attractor, with its confidence band.

        Where attractors are many, the outputs that change most stand in for them.

        See Also
        --------
        DepthProfile.to_dataframe : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> profile = mpsim.depth_profile(rules, [], exact=True)
        >>> ax = profile.plot()
        """
        from colomoto_mpsim.analyses.profile import plot
        from colomoto_mpsim.results.plots import style

        outcomes, setting = self._outcomes, self._grid.first
        rows = choice.for_a_plot(choice.rows_of(self._grid, self._phenotypes))
        if rows.kind.is_class:
            listed = selection.listed(rows)
            return plot.depth_profile(
                listed.shares, self.depths, listed.short_names, setting.quantity, ax
            )
        every = setting.chosen_readouts()
        shown = setting.readouts or selection.foremost(outcomes, every, _LINES_PLOTTED)
        names = shortening.distinct(shown.named, style.LEGEND_NAME)
        means = ReadoutRows.of(self._grid, shown).measure.sample.estimate(
            CONFIDENCE, Averages.EVERY
        )
        dashed = [names[k] for k in np.flatnonzero(oscillating_shares(outcomes, shown).any(axis=0))]
        found, quantity = means.apply(side_by_side), f"mean{setting.when}"
        is_lost = [each.lost / each.total > VISIBLY_UNRESOLVED for each in outcomes]
        ax = plot.depth_profile(found, self.depths, names, quantity, ax, dashed, is_lost)
        style.add_notes(ax, selection.part_of(shown, every, "change"))
        return ax

    def _page(self) -> Page:
        what = "Probabilities" if self._setting.is_timed else "Propensities"
        page = Page(f"{what} by depth{self._setting.when} ({self._verdict()})", self._about())
        columns = self._shown_depths()
        rows = choice.rows_of(self._grid, self._phenotypes)
        stands_in, notes = choice.first_look(rows) is not rows, {}
        if rows.kind in WHOLE and not stands_in:
            least = self.least_depths().dropna()
            notes = {name: f"first seen at depth {d}" for name, d in least.items() if d != 1}
        shown = ReadoutRows.of(columns) if stands_in else choice.rows_of(columns, self._phenotypes)
        page_parts.add_side_by_side(page, shown, notes)
        if len(columns.dynamics) < len(self.depths):
            page.add(f"Shown: {len(columns.dynamics)} of {len(self.depths)} depths.")
        if stands_in:
            page.add(f"The runs came to {count_reached(self._grid):,} {rows.kind.noun}s.")
            if changes := self._most_changed():
                page.add(f"Means that change from depth 1 to full depth: {changes}.")
            page_parts.add_hints(page, self._grid.first)
        by_depth = self._grid.by_dynamics().items()
        page_parts.add_caveats(page, {f"depth {depth}": each for depth, each in by_depth})
        return page

    def _shown_depths(self) -> Grid:
        """As many depths as fit on a page. Low ones differ most, so they are kept more densely."""
        if len(self.depths) <= _DEPTHS_SHOWN:
            return self._grid
        skipped = np.geomspace(1, len(self.depths) - _DEPTHS_SHOWN + 1, _DEPTHS_SHOWN) - 1
        places = [rank + round(gap) for rank, gap in enumerate(skipped)]
        return Grid.side_by_side({self.depths[k]: self._outcomes[k] for k in places})

    def _verdict(self) -> str:
        if self.stable_from:
            within = f", to within {self._margin:.2g}" if self._margin else ""
            return f"as at full depth from depth {self.stable_from}{within}"
        return "too few resolved runs to tell where they settle" if self._margin else "changing"

    def _most_changed(self) -> str:
        """The components whose means differ between depth 1 and full depth, if any does."""
        first, full = self._outcomes[0], self._outcomes[-1]
        every = first.setting.every_component()
        level = corrected(CONFIDENCE, len(every.named))
        change = changes_from(first, [full], every, level)[Averages.HALF].apply(np.ravel)
        names, before, after = list(every.named), first.mean_values(every), full.mean_values(every)
        moved = [k for k in np.argsort(-abs(change.mean)) if change.is_significant[k]]
        parts = [f"{shortened(names[k], 30)} {before[k]:.3f} -> {after[k]:.3f}" for k in moved]
        return first_few(parts, _CHANGES_NAMED)

    def _contents(self) -> Contents:
        tables = [contents.activity(self.activity)]
        if not self._setting.readouts:
            tables.append(contents.shares(self.to_dataframe, "Probabilities"))
        note = "An empty cell: it was never seen, or too rarely to tell."
        tables.append(Part("Least depths", lambda: self.least_depths().to_frame(), note))
        return Contents(self._page(), [Part("By depth", self.plot)], tables)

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
    def _from_content(cls, document: documents.Document) -> DepthProfile:
        outcomes = documents.decode_outcomes(document, document["results"])
        components = outcomes[0].setting.components
        return cls(
            outcomes,
            phenotypes=documents.decode_phenotypes(document["phenotypes"], components),
            stable_from=document["stable_from"],
            seed=document["seed"],
            margin=document.get("margin"),  # format 1 has none
        )
