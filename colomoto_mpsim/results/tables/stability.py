"""Whether two outcomes of one model differ, and by how much."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.running.tally import pack
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.stats.estimates import Floats, difference, estimate_with_unresolved
from colomoto_mpsim.results.tables.alignment import align

_ROUNDING = 1e-8


def mean_change(
    after: Outcome, before: Outcome, readouts: ReadoutSet, confidence: float
) -> tuple[Floats, Floats, Floats]:
    """The change in the mean of each read-out, with its low and high bounds."""
    new, old = after.means(readouts, confidence), before.means(readouts, confidence)
    if after.lost or before.lost:  # where those runs would have ended is no independent error
        return new[0] - old[0], new[1] - old[2], new[2] - old[1]
    return difference(new, old)


def margin_between(
    one: Outcome, other: Outcome, phenotypes: Phenotypes | None, risk: float
) -> float | None:
    """None if the outcomes differ significantly; else the greatest difference that could hide.

    Where each attractor is seen once, they tell nothing, so coarser views are tested too. The
    ``risk`` of a false difference is shared among the views, and in each among its rows.
    """
    views, kept = list(_views(one, other, phenotypes)), one.setting.readouts
    if one.runs is None:
        return 0.0 if max(np.ptp(view, axis=1).max() for view in views) <= _ROUNDING else None
    risk, spreads = risk / (len(views) + bool(kept)), []
    for view in views:
        figures = estimate_with_unresolved(view, [one.total, other.total], 1 - risk / len(view))
        share, low, high = (figure.T for figure in figures)
        spreads.append(difference((share[0], low[0], high[0]), (share[1], low[1], high[1]))[1:])
    if kept:
        _, low, high = mean_change(one, other, kept, 1 - risk / len(kept.named))
        spreads.append((low / np.ptp(kept.spans, axis=1), high / np.ptp(kept.spans, axis=1)))
    least, most = np.hstack(spreads)
    if (least > _ROUNDING).any() or (most < -_ROUNDING).any():
        return None
    return float(max(-least.min(), most.max()))


def _views(one: Outcome, other: Outcome, phenotypes: Phenotypes | None) -> Iterator[NDArray[Any]]:
    """Tables of weights, with a column for each outcome and the unresolved in the last row."""
    pair, setting = (one, other), one.setting
    lost = [one.lost, other.lost]
    singly = [np.hstack([o.weights @ (o.cubes == value) for value in range(3)]) for o in pair]
    yield np.vstack([np.column_stack(singly), lost])

    subsets = [list(range(setting.width))]
    if setting.roles:
        known = setting.components
        inputs, outputs = (
            {known.index[b] for n in ns for b in known.bits(n)} for ns in setting.roles
        )
        subsets += [sorted(set(subsets[0]) - inputs), sorted(outputs)]
    for columns in filter(None, dict.fromkeys(map(tuple, subsets))):
        sums = [
            pd.Series(o.weights).groupby(np.array(pack(o.cubes[:, columns]), object)).sum()
            for o in pair
        ]
        yield np.vstack([pd.concat(sums, axis=1).fillna(0), lost])
    if phenotypes is not None:
        yield align(pair, phenotypes).weights
