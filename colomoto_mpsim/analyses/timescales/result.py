"""`Timescales`: how the read-outs change when one component alone has depth."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.pages import outcomes as page_parts
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page, number, ranges
from colomoto_mpsim.results.pages.selection import part_of
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH, distinct
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.repeat.calls import gives_a_part
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, ROUNDING, Averages, corrected
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, assumes_half
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.activity import changes_from, oscillating_shares
from colomoto_mpsim.results.tables.page_columns import (
    CERTAIN,
    WIDE_HIGH,
    WIDE_LOW,
    published,
    wide_columns,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANGES_SHOWN, _READOUTS_SHOWN, _PANELS = 24, 12, 4
_BASELINE_UNRESOLVED = f"baseline_{UNRESOLVED}"
_NOT_SLOWNESS = (
    "Depth is no slowness: a component with depth is read as on by some targets while others still "
    "read it as off, as unequal thresholds allow. For time scales, vary the speeds."
)


def _acting(changes: pd.DataFrame) -> list[str]:
    """The components that are shown to change some read-out, the largest change first."""
    return list(changes.loc[changes["significant"], "component"].unique())


class Timescales(PagedResult, TextResult):
    """What each component changes when it alone has depth, as `timescales` found it.

    ``result[component]`` is the `Propensities` in which that one has it.

    See Also
    --------
    timescales : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
    >>> found = mpsim.timescales(rules, [], exact=True)
    >>> found["a"].activity()["on"].round(9).to_dict()
    {'c': 0.5}
    """

    _kind = "timescales"

    def __init__(
        self, shallow: Outcome, full: Outcome, slow: Mapping[str, Outcome | None], seed: int | None
    ) -> None:
        self._shallow, self._full, self._seed = shallow, full, seed
        self._alone = slow  # None for a component that can start no cascade
        self._readouts = shallow.setting.chosen_readouts()

    @property
    def _setting(self) -> Setting:
        return self._shallow.setting

    def _settings(self) -> list[Setting]:
        return [self._shallow.setting, self._full.setting]

    @property
    def components(self) -> list[str]:
        """The components that were tried."""
        return list(self._alone)

    @property
    @gives_a_part
    def depth_one(self) -> Propensities:
        """The result at depth 1, from which changes are measured."""
        return Propensities(self._shallow)

    @property
    @gives_a_part
    def full_depth(self) -> Propensities:
        """The result when every component has depth."""
        return Propensities(self._full)

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn; None for an exact result."""
        return self._seed

    @property
    def metadata(self) -> dict[str, Any]:
        """The parameters are those of `depth_one`. ``result[component]`` has its own."""
        setting, runs = self._shallow.setting, self._shallow.runs
        rates = documents.encode_dynamics(setting.dynamics)["rates"]
        return metadata_of(
            setting, components=self.components, rates=rates, runs=runs, seed=self._seed
        )

    @gives_a_part
    def __getitem__(self, component: str) -> Propensities:
        bits = self._shallow.setting.components.bits
        wanted = bits(component)
        for name, outcome in self._alone.items():
            if bits(name) == wanted:
                return Propensities(outcome or self._shallow)
        raise MPSimError(f"{excerpt(component)} is not among the components that were tried")

    @explained
    def to_dataframe(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tabulate what each component's depth changes, the largest change first.

        Returns
        -------
        pandas.DataFrame
            A row for each ``component`` and ``readout``, with these columns:

            - the ``mean``, the share of runs that are ``oscillating``, and the ``change`` of the
              mean from depth 1;
            - ``ci_low`` and ``ci_high``, which bound the changes of all the rows together;
            - ``significant``, where those bounds leave out 0;
            - ``assumes_half``, where that rests on counting an oscillation as on half of the time;
            - any ``unresolved`` runs' share, and that at depth 1, as ``baseline_unresolved``.

        See Also
        --------
        Timescales.plot : The same, as a plot.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> found = mpsim.timescales(rules, [], exact=True)
        >>> found.to_dataframe().query("significant")["component"].tolist()
        ['a']
        """
        return published(self._changes(self._setting.chosen_readouts(readouts), confidence))

    def _changes(self, readouts: ReadoutSet, confidence: float = CONFIDENCE) -> pd.DataFrame:
        outcomes = [each or self._shallow for each in self._alone.values()]
        is_simulated = np.array([[each is not None] for each in self._alone.values()])
        level = corrected(confidence, len(readouts.named) * int(is_simulated.sum()))
        changes = {
            averages: change.apply(lambda values: np.where(is_simulated, values, 0.0))
            for averages, change in changes_from(self._shallow, outcomes, readouts, level).items()
        }
        change = changes[Averages.HALF]
        columns: dict[str, Any] = {
            "mean": [outcome.mean_values(readouts) for outcome in outcomes],
            "oscillating": oscillating_shares(outcomes, readouts),
            **change.columns("change"),
            "significant": change.is_significant,
            ASSUMES_HALF: assumes_half(lambda averages: changes[averages].is_significant),
            **wide_columns(changes[Averages.EVERY]),
            CERTAIN: change.certain,
        }
        lost = [outcome.lost / outcome.total for outcome in outcomes]
        if any(lost) or self._shallow.lost:
            columns[UNRESOLVED] = np.repeat(lost, len(readouts.named))
            columns[_BASELINE_UNRESOLVED] = np.full(change.mean.shape, self.depth_one.unresolved)
        index = pd.MultiIndex.from_product(
            [self.components, list(readouts.named)], names=["component", "readout"]
        )
        table = pd.DataFrame({title: np.ravel(each) for title, each in columns.items()}, index)
        order = np.argsort(-table["change"].abs().round(9).to_numpy(), kind="stable")
        return table.iloc[order].reset_index()

    def _telling(self, table: pd.DataFrame, most: int) -> ReadoutSet:
        """At most so many read-outs: those that depth moves most, in one component or in all."""
        readouts = self._readouts
        alone = table["change"].abs().groupby(table["readout"]).max()[list(readouts.named)]
        together = abs(self._full.mean_values(readouts) - self._shallow.mean_values(readouts))
        names = ((alone + together) / np.ptp(readouts.spans, axis=1)).nlargest(most).index
        return readouts.only(names)

    @explained
    @captioned
    def plot(
        self, readouts: Readouts | None = None, *, ax: Axes | None = None, top: int = 15
    ) -> Axes:
        """Draw the changes that each component's depth makes, beside the change at full depth.

        There is a panel for each read-out; by default, for the four that change most.

        Parameters
        ----------
        top
            How many components to draw, of those that change a read-out, the largest first.

        See Also
        --------
        Timescales.to_dataframe : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> found = mpsim.timescales(rules, [], exact=True)
        >>> ax = found.plot()
        """
        from colomoto_mpsim.analyses.timescales import plot
        from colomoto_mpsim.results.plots import effects, style

        every = self._setting.chosen_readouts(readouts)
        table = self._changes(every)
        acting = _acting(table)
        chosen = self._telling(table, _PANELS) if readouts is None else every
        # With none that acts, the bounds of the others are what there is to see.
        shown = (acting or list(table["component"].unique()))[: whole_number(top, "top")]
        table = table[table["readout"].isin(chosen.named)]
        full = changes_from(self._shallow, [self._full], chosen, CONFIDENCE)[Averages.EVERY]
        full = full.apply(np.ravel)
        ends = pd.DataFrame({CERTAIN: full.certain, **wide_columns(full)}, list(chosen.named))
        ax = plot.changes(table[table["component"].isin(shown)], ends, self._setting.when, ax)
        smaller = {"with smaller changes": max(len(acting) - len(shown), 0)}
        notes = [effects.left_out("components", smaller), self._idle_words(acting)]
        notes.append(part_of(chosen, every, "change"))
        lost = f"what {UNRESOLVED} runs could explain is not drawn" if UNRESOLVED in table else ""
        style.add_notes(ax, *notes, lost)
        return ax

    def _idle_words(self, acting: list[str]) -> str:
        idle = len(self._alone) - len(acting)
        return f"{idle:,} of the {len(self._alone):,} make no change alone" if idle else ""

    def _page(self) -> Page:
        exact, table = self._shallow.runs is None, self._changes(self._readouts)
        how = "exact" if exact else f"{self._shallow.runs:,} runs each, seed {self.seed}"
        tried = counted(len(self._alone), "component")
        what = f"Whose depth matters{self._setting.when}: depth for each of {tried}"
        page = Page(f"{what} ({how})", self._about())
        ends = {"depth 1": self._shallow, "full depth": self._full}
        shown = self._telling(table, _READOUTS_SHOWN)
        page_parts.add_means(page, Grid.side_by_side(ends), shown)
        found = table[table["significant"]]
        rows = found[:_CHANGES_SHOWN]
        columns = {
            "with depth": distinct(rows["component"], NAME_WIDTH),
            "readout": distinct(rows["readout"], NAME_WIDTH),
            "at depth 1": [number(mean, exact) for mean in rows["mean"] - rows["change"]],
            "mean": [number(mean, exact) for mean in rows["mean"]],
            "change": [f"{change:+.{9 if exact else 4}f}" for change in rows["change"]],
        }
        if not exact or (rows[WIDE_LOW] < rows[WIDE_HIGH]).any():
            columns["bounds" if exact else "95% interval"] = ranges(rows[WIDE_LOW], rows[WIDE_HIGH])
        if rows["oscillating"].any():
            columns["oscillating"] = list(map(number, rows["oscillating"]))
        if rows[ASSUMES_HALF].any():
            columns["note"] = [page_parts.HALF_MARK if mark else "" for mark in rows[ASSUMES_HALF]]
        if len(found) > _CHANGES_SHOWN:
            title = f"The {_CHANGES_SHOWN} largest of {len(found):,} changes from depth 1:"
            page.add_table(pd.DataFrame(columns), title)
        elif len(found):
            page.add_table(pd.DataFrame(columns), "Changes from depth 1:")
        if idle := self._idle_words(_acting(table)):
            bounds = table.loc[~table["component"].isin(found["component"]), [WIDE_LOW, WIDE_HIGH]]
            hidden = bounds.abs().max(axis=None)
            doubt = f", but one of up to {hidden:.2g} could hide" if hidden > ROUNDING else ""
            page.add(f"{idle}{doubt}.")
        page.add(_NOT_SLOWNESS)
        page_parts.add_assumed_verdicts(page, table[ASSUMES_HALF], "change")
        alone = {
            f"{name} with depth": each for name, each in self._alone.items() if each is not None
        }
        page_parts.add_caveats(page, ends | alone)
        return page

    def _contents(self) -> Contents:
        note = "The change of each mean from depth 1, when that component alone has depth."
        table = Part("Changes", self.to_dataframe, note)
        return Contents(self._page(), [Part("Changes", self.plot)], [table])

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        return documents.encode_shared(self._shallow.setting) | {
            "seed": self._seed,
            "depth_one": documents.encode_outcome(self._shallow),
            "full_depth": documents.encode_outcome(self._full),
            "slow": [
                {"name": name, "result": outcome and documents.encode_outcome(outcome)}
                for name, outcome in self._alone.items()
            ],
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> Timescales:
        cells = {row["name"]: row["result"] for row in document["slow"] if row["result"]}
        shallow, full, *others = documents.decode_outcomes(
            document, [document["depth_one"], document["full_depth"], *cells.values()]
        )
        found = dict(zip(cells, others, strict=True))
        slow = {row["name"]: found.get(row["name"]) for row in document["slow"]}
        return cls(shallow, full, slow, document["seed"])
