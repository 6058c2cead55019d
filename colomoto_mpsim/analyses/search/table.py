"""The listed sets of a search, with their figures from the fresh runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import corrected
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF
from colomoto_mpsim.results.tables.rows import Measure

BEST_PART = "best_part"


def by_setting(values: Array) -> Array:
    """Pooled figures of one row, by mutant and then by condition and dynamics."""
    return np.moveaxis(values, Axis.MUTANT, 0).reshape(values.shape[Axis.MUTANT], -1)


def ranked_sets(
    measure: Measure,
    sets: Sequence[Mapping[str, Any]],
    goal: str,
    confidence: float,
    tolerance: float,
) -> pd.DataFrame:
    """Best first. An unresolved run counts at its least favourable value."""
    sample, sign = measure.sample.pooled(), 1 if goal == "down" else -1
    found = sample.estimate(
        corrected(confidence, max(len(sets), 1) * by_setting(sample.mean).shape[1])
    )
    troughs, peaks = (each.as_found() for each in sample.extremes or (sample, sample))

    def worst(if_down: Array, if_up: Array) -> Array:
        """By mutant, with the sign by which lower is better."""
        return np.asarray((sign * by_setting(if_down if sign > 0 else if_up)).max(axis=1))

    place = {name: k for k, name in enumerate(measure.grid.mutants)}
    own = np.array([place[each["name"]] for each in sets], int)
    value, hope = worst(found.most, found.least), worst(found.least, found.most)
    parts = [min(map(place.__getitem__, each["parts"]), key=hope.__getitem__) for each in sets]
    change = found - found.at(Axis.MUTANT, [0])
    at_worst, at_best = worst(peaks.most, troughs.least), worst(troughs.least, peaks.most)
    gain = np.where(own == 0, 0, hope[parts] - value[own])
    columns = {
        "mutant": [each["name"] for each in sets],
        "size": np.array([each["size"] for each in sets], int),
        "worst_mean": sign * value[own] + 0.0,
        "ci_low": sign * worst(found.low, found.low)[own] + 0.0,
        "ci_high": sign * worst(found.high, found.high)[own] + 0.0,
        "worst_change": np.where(own == 0, 0, sign * worst(change.most, change.least)[own]) + 0.0,
        "gain": gain,
        ASSUMES_HALF: (at_worst[own] - value[own] > tolerance)
        | ((gain > 0) & (at_best[parts] <= at_worst[own])),
        BEST_PART: [measure.grid.mutants[k] for k in parts],
    }
    if measure.grid.lost.any():
        columns[UNRESOLVED] = by_setting(sample.unresolved).max(axis=1)[own]
    order = np.lexsort([columns["size"], value[own].round(12)])
    return pd.DataFrame(columns).iloc[order].reset_index(drop=True)


def worst_means(measure: Measure, goal: str) -> pd.DataFrame:
    """By mutant and dynamics, the least favourable mean over the conditions."""
    found = measure.sample.pooled().as_found()
    means = found.most.max(Axis.CONDITION) if goal == "down" else found.least.min(Axis.CONDITION)
    grid = measure.grid
    return pd.DataFrame(means.reshape(len(grid.mutants), -1), grid.mutants, grid.dynamics)
