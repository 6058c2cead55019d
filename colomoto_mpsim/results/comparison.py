"""`Comparison`: our dynamics and other simulators, side by side."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from pandas.plotting import PlotAccessor

from colomoto_mpsim.engine.tally import unpack
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.results import cubes, display
from colomoto_mpsim.results.alignment import align, attractor_names, row_kind
from colomoto_mpsim.results.outcome import Outcome
from colomoto_mpsim.results.propensities import Propensities

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARK = "never reached asynchronously"


class _Plot(PlotAccessor):
    """pandas' plots, where a plain call draws the comparison."""

    def __call__(self, *args: Any, ax: "Axes | None" = None, **kwargs: Any) -> Any:
        table = self._parent
        if args or kwargs:
            return pd.DataFrame(table).plot(*args, ax=ax, **kwargs)
        from colomoto_mpsim.results.plots import bars

        return bars.side_by_side(pd.DataFrame(table), set(table.missed), ax)


class Comparison(pd.DataFrame):
    """A pandas table with a row for each attractor or phenotype, and last ``"unresolved"``.

    It has a column of probabilities for each dynamics and each simulator. ``plot()`` draws it.

    Attributes
    ----------
    missed
        The rows that some column reaches, but no asynchronous simulator does. With no simulator,
        the dynamics of depth 1 stand in for them.
    attractors
        Each attractor, by the name that it has as a row.
    results
        The `Propensities` behind each column.
    seed
        The seed that was given or drawn.
    """

    _metadata: ClassVar[list[str]] = ["missed", "attractors", "results", "seed"]
    missed: list[str]
    attractors: dict[str, Hypercube]
    results: dict[str, Propensities]
    seed: int

    @property
    def plot(self) -> _Plot:
        return _Plot(self)

    def _marked(self) -> pd.DataFrame:
        marks = np.where(self.index.isin(self.missed), MARK, "")
        return self.reset_index().assign(note=marks) if self.missed else self.reset_index()

    def __repr__(self) -> str:
        table = self._marked()
        table.iloc[:, 0] = [cubes.shortened(str(name), 60) for name in self.index]
        return display.abridged(table, last_rows=1)  # "unresolved" always shows

    def _repr_html_(self) -> str:
        return display.html("Propensities by dynamics and simulator", self._marked())


def comparison(
    outcomes: Mapping[str, Outcome],
    asynchronous: Sequence[str],
    phenotypes: Phenotypes | None,
    seed: int,
) -> Comparison:
    columns = list(outcomes.values())
    names, components = attractor_names(columns), columns[0].setting.components
    aligned = align(columns, phenotypes, names)
    index = pd.Index(aligned.names, name=row_kind(phenotypes))
    table = Comparison(aligned.probabilities, index, list(outcomes))
    seen = aligned.weights[:-1] > 0
    missed = seen.any(axis=1) & ~seen[:, np.isin(list(outcomes), asynchronous)].any(axis=1)
    table.missed = list(index[:-1][missed]) if asynchronous else []
    found = cubes.hypercubes(unpack(list(names), len(components)), components)
    table.attractors = dict(zip(names.values(), found, strict=True))
    table.results = {title: Propensities(outcome) for title, outcome in outcomes.items()}
    table.seed = seed
    return table
