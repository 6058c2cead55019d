"""The tables of a screen of one model whose rows are attractors."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.running.tally import unpack
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Estimate
from colomoto_mpsim.results.data.grid import WILD_TYPE, Grid, Key, tidy
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.propensities import ESTIMATE
from colomoto_mpsim.results.stats.estimates import estimate
from colomoto_mpsim.results.tables import effects as robustness
from colomoto_mpsim.results.tables.alignment import Aligned, align, attractor_names

_FEWEST_FOR_A_MARK = 4  # fewer runs than that never differ significantly from none


class AttractorTables:
    def __init__(self, grid: Grid, deep: NDArray[np.bool_]) -> None:
        if kept := grid.first.readouts:
            raise MPSimError(
                f"this screen keeps only the read-outs {excerpt(list(kept.named), 200)}, and no "
                "attractors: use activity() or fates(), or run it again without readouts"
            )
        if grid.is_ensemble:
            raise MPSimError("each member has attractors of its own: ask member(name) for them")
        self._grid, self._deep, self._width = grid, deep, len(grid.dynamics)

    @cached_property
    def _names(self) -> dict[bytes, str]:
        return attractor_names(list(self._grid.outcomes()))

    def _pairs(self) -> Iterator[tuple[Key, Aligned]]:
        """Each mutant's outcomes, after its wild type's."""
        for _, key, row in self._grid.rows_of(None):
            wild = self._grid.rows[key._replace(mutant=WILD_TYPE)]
            yield key, align([*wild.outcomes, *row.outcomes], None, self._names)

    def components(self, levels: bool) -> pd.DataFrame:
        components = self._grid.first.components
        found = unpack(list(self._names), len(components))
        table = cubes.columns(found, components, levels, ["kind"])
        table.insert(0, "kind", cubes.kinds(found))
        return table.set_axis(pd.Index(self._names.values(), name="attractor"))

    def propensities(self, confidence: float, approximate: bool) -> pd.DataFrame:
        parts, own = [], slice(self._width, None)
        for key, pair in self._pairs():
            figures = zip(
                [*ESTIMATE, "count"], [*pair.estimate(confidence), pair.weights], strict=True
            )
            columns = {title: values[:, own].T for title, values in figures}
            columns["runs"] = pair.totals[own, None]
            if approximate:
                inexact = [[outcome.approximated] for outcome in pair.outcomes[own]]
                columns["approximated_runs"] = np.array(inexact)
            axes = _place(key) | {"dynamics": self._grid.dynamics, "attractor": pair.names}
            parts.append(tidy(axes, columns))
        return pd.concat(parts, ignore_index=True)

    def effects(self, confidence: float, tolerance: float) -> pd.DataFrame:
        pairs = [(key, pair) for key, pair in self._pairs() if key.mutant != WILD_TYPE]
        rows = sum(len(pair.names) - 1 for _, pair in pairs)
        level, parts = robustness.corrected(confidence, [rows, self._width]), []
        for key, pair in pairs or [next(self._pairs())]:
            both = _estimate(pair.weights[:-1], pair.outcomes, level)
            wild = both.apply(lambda each: each[:, : self._width])
            mutant = both.apply(lambda each: each[:, self._width :])
            effect = robustness.Effect(wild, mutant - wild, (0, 1))
            columns = robustness.effect_columns(
                "probability", mutant, effect, self._deep, tolerance
            )
            axes = _place(key) | {"attractor": pair.names[:-1], "dynamics": self._grid.dynamics}
            parts.append(tidy(axes, columns, key.mutant != WILD_TYPE))
        return pd.concat(parts, ignore_index=True)

    def only_deep(self, confidence: float) -> pd.DataFrame:
        grid, deep, found = self._grid, self._deep, []
        if deep.all():
            raise MPSimError("the screen has no dynamics of depth 1 to compare with")
        seen = sum(
            np.count_nonzero(outcome.weights)
            for row in grid.rows.values()
            for outcome in row.outcomes
        )
        level = robustness.corrected(confidence, [int(seen)])
        for _, key, (outcomes, *_) in grid.rows_of(None):
            common = [
                outcome.keys[k]
                for outcome, is_deep in zip(outcomes, deep, strict=True)
                for k in np.flatnonzero(is_deep & (outcome.weights >= _FEWEST_FOR_A_MARK))
            ]
            if keys := list(dict.fromkeys(common)):
                counts = np.column_stack([outcome.weights_of(keys) for outcome in outcomes])
                shares = _estimate(counts, outcomes, level)
                for k in np.flatnonzero(robustness.only_deep(shares, 0, deep)):
                    found.append((*key[1:], self._names[keys[k]], *shares.mean[k, deep]))
        titles = ["condition", "mutant", "attractor", *np.array(grid.dynamics, object)[deep]]
        table = pd.DataFrame(found, columns=titles)
        return table.iloc[:, 1:] if None in grid.conditions else table


def _place(key: Key) -> dict[str, Sequence[str | None]]:
    return {"condition": [key.condition], "mutant": [key.mutant]}


def _estimate(counts: NDArray[np.int64], outcomes: Sequence[Outcome], level: float) -> Estimate:
    """From a column of counts for each outcome."""
    runs, lost = np.array([(outcome.total, outcome.lost) for outcome in outcomes]).T
    shares, low, high = estimate(counts, runs, level, lost)
    return Estimate(shares, shares, shares + lost / runs, low, high)
