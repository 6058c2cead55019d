"""Whether two outcomes of one model differ, and by how much they might."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from colomoto_mpsim.engine.running.counts import as_keys, pack
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import ROUNDING, Sample, corrected
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows


def margin_between(
    one: Outcome, other: Outcome, phenotypes: PhenotypeSet | None, confidence: float
) -> float | None:
    """None if the outcomes differ significantly; else the greatest difference that could hide.

    Where each attractor is seen once, they tell nothing, so coarser views are tested too. The
    risk of a false difference is shared among the views, and in each among its rows.
    """
    views, margin = list(_views(Grid.of_outcomes(one, other), phenotypes)), 0.0
    for view in views:
        found = view.estimate(corrected(confidence, len(views) * view.total.shape[Axis.ROW]))
        change = found.at(Axis.VARIANT, [0]) - found.at(Axis.VARIANT, [1])
        differs = abs(change.mean) > ROUNDING if view.is_exact else change.is_significant
        if differs.any():
            return None
        if not view.is_exact:
            hidden = np.maximum(-change.low, change.high) / (view.span.top - view.span.bottom)
            margin = max(margin, float(hidden.max()))
    return margin


def _views(pair: Grid, phenotypes: PhenotypeSet | None) -> Iterator[Sample]:
    outcomes = list(pair.outcomes())
    by_value = [[o.weights @ (o.cubes == value) for value in (0, 1, FREE)] for o in outcomes]
    yield pair.sample_of(np.array(by_value)).with_unresolved()
    for columns in _telling_columns(pair.first):
        sums = [
            pd.Series(o.weights).groupby(as_keys(pack(o.cubes[:, columns])).astype(object)).sum()
            for o in outcomes
        ]
        yield pair.sample_of(pd.concat(sums, axis=1).fillna(0).to_numpy().T).with_unresolved()
    if phenotypes is not None:
        yield PhenotypeRows(pair, phenotypes).measure.sample.with_unresolved()
    if pair.first.readouts:
        yield Endings.of(pair).means()


def _telling_columns(setting: Setting) -> list[tuple[int, ...]]:
    """The sets of components whose joint values make a view: all, all but inputs, and outputs."""
    everything, known = set(range(setting.width)), setting.components

    def positions(names: tuple[str, ...]) -> set[int]:
        return {known.index[bit] for name in names for bit in known.bits(name)}

    subsets = [everything]
    if setting.roles:
        subsets += [everything - positions(setting.roles.inputs), positions(setting.roles.outputs)]
    return list(dict.fromkeys(tuple(sorted(subset)) for subset in subsets if subset))
