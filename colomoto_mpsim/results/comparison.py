"""`Comparison`: our dynamics and other simulators, side by side."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from pandas.plotting import PlotAccessor

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.engine.running.tally import unpack
from colomoto_mpsim.io import files
from colomoto_mpsim.model.phenotypes import UNRESOLVED, Phenotypes
from colomoto_mpsim.results import base
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.storage import documents, spreadsheet
from colomoto_mpsim.results.tables import activity
from colomoto_mpsim.results.tables.alignment import (
    align,
    align_active,
    align_fates,
    attractor_names,
    row_kind,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARK = "never reached asynchronously"
_PLOTTED = 8


class _Plot(PlotAccessor):
    """pandas' plots, where a plain call draws the comparison."""

    def __call__(self, *args: Any, ax: "Axes | None" = None, **kwargs: Any) -> Any:
        if args or kwargs:
            return pd.DataFrame(self._parent).plot(*args, ax=ax, **kwargs)
        return self._parent._draw(ax)


class Comparison(pd.DataFrame):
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
    """

    _kind: ClassVar[str] = "comparison"
    _metadata: ClassVar[list[str]] = ["missed", "results", "seed", "_phenotypes"]
    missed: list[str]
    results: dict[str, Propensities]
    seed: int
    _phenotypes: Phenotypes | None

    @property
    def _outcomes(self) -> dict[str, Outcome]:
        return {title: result._outcome for title, result in self.results.items()}

    @property
    def attractors(self) -> dict[str, Hypercube]:
        """Each attractor, by the name that it has as a row."""
        outcomes = [result._whole for result in self.results.values()]
        names, components = attractor_names(outcomes), outcomes[0].setting.components
        found = cubes.hypercubes(unpack(list(names), len(components)), components)
        return dict(zip(names.values(), found, strict=True))

    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """`Propensities.activity` of each column, whose name is the index's first level."""
        return activity.stacked_activity(self._outcomes, "dynamics", readouts, confidence)

    def fates(self, readouts: Readouts | None = None) -> pd.DataFrame:
        """`Propensities.fates` of each column."""
        outcomes = list(self._outcomes.values())
        fates = align_fates(outcomes, activity.chosen_readouts(outcomes[0].setting, readouts))
        index = pd.Index(fates.names, name="fate")
        return pd.DataFrame(fates.probabilities, index, list(self.results))

    @property
    def plot(self) -> _Plot:
        return _Plot(self)

    def _draw(self, ax: "Axes | None") -> "Axes":
        from colomoto_mpsim.results.plots import activity as activity_plot
        from colomoto_mpsim.results.plots import bars

        outcomes = list(self._outcomes.values())
        setting = outcomes[0].setting
        if overview.is_by_readout(outcomes, self._phenotypes):
            shown = setting.readouts or overview.foremost(
                outcomes, activity.chosen_readouts(setting), _PLOTTED
            )
            groups = {k: activity.activity_table(o, shown) for k, o in self._outcomes.items()}
            return activity_plot.bars(groups, shown, f"{outcomes[0].runs:,} runs each", ax)
        aligned, rows, names = overview.listed(outcomes, self._phenotypes)
        shares = pd.DataFrame(aligned.probabilities[rows].T, list(self.results), names)
        marked = [
            name for name, k in zip(names, rows, strict=True) if aligned.names[k] in self.missed
        ]
        return bars.side_by_side(shares, marked, ax)

    def _page(self, in_shell: bool = False) -> Page:
        outcomes = list(self._outcomes.values())
        page = Page(f"By dynamics and simulator ({outcomes[0].runs:,} runs each, seed {self.seed})")
        notes = dict.fromkeys(self.missed, MARK)
        if stands_in := overview.add_side_by_side(page, self._outcomes, self._phenotypes, notes):
            marked = f"{len(self.missed):,} were {MARK}" if self.missed else "none is marked missed"
            page.add(f"The runs ended in {overview.reached(outcomes):,} attractors; {marked}.")
        overview.add_caveats(page, self._outcomes)
        if stands_in:
            overview.add_next_step(page, outcomes[0].setting, in_shell)
        return page

    def __repr__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page().html()

    def to_csv(self, *args: Any, **kwargs: Any) -> Any:
        """pandas' ``to_csv``, with names that a spreadsheet takes for text."""
        safe = pd.DataFrame(self).rename(index=spreadsheet.as_text, columns=spreadsheet.as_text)
        return safe.to_csv(*args, **kwargs)

    def save(self, path: files.PathLike) -> None:
        """Write the whole comparison as JSON, or its table as ``.csv`` or ``.tsv``."""
        base.save(path, self._csv, lambda: documents.dumps(self._kind, self._content()))

    def _csv(self) -> str:
        outcomes = list(self._outcomes.values())
        if outcomes[0].setting.readouts:
            table = self.activity().reset_index()
            return spreadsheet.to_csv(table.assign(missed=table["readout"].isin(self.missed)))
        return spreadsheet.to_csv(self.reset_index().assign(missed=self.index.isin(self.missed)))

    def _content(self) -> documents.Document:
        outcomes = list(self._outcomes.values())
        return documents.encode_shared(outcomes[0].setting) | {
            "phenotypes": documents.encode_phenotypes(self._phenotypes),
            "columns": list(self.results),
            "seed": self.seed,
            "results": list(map(documents.encode_outcome, outcomes)),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Comparison":
        outcomes = documents.decode_outcomes(document, document["results"])
        labels = documents.decode_phenotypes(document["phenotypes"], outcomes[0].setting.components)
        columns = dict(zip(document["columns"], outcomes, strict=True))
        return comparison(columns, labels, document["seed"])


def comparison(
    outcomes: Mapping[str, Outcome], phenotypes: Phenotypes | None, seed: int
) -> Comparison:
    columns = list(outcomes.values())
    if readouts := columns[0].setting.readouts:
        aligned = align_active(columns, readouts)
        means = np.column_stack([outcome.mean_values(readouts) for outcome in columns])
        figures = np.vstack([means, aligned.probabilities[-1]])
        index = pd.Index([*readouts.named, UNRESOLVED], name="readout")
    else:
        aligned = align(columns, phenotypes)
        figures, index = aligned.probabilities, pd.Index(aligned.names, name=row_kind(phenotypes))
    table = Comparison(figures, index, list(outcomes))
    shallow = np.array([outcome.setting.dynamics.is_asynchronous for outcome in columns])
    table.missed = list(index[:-1][aligned.only_beyond(shallow, 1 - CONFIDENCE)])
    table.results = {title: Propensities(outcome) for title, outcome in outcomes.items()}
    table.seed, table._phenotypes = seed, phenotypes
    return table
