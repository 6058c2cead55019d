"""The table that the report of a cohort's screen opens with: who responds to what."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages import cohort
from colomoto_mpsim.results.pages.contents import Part
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import corrected
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, SAME_DIRECTION, Effect, assumes_half
from colomoto_mpsim.results.tables.rows import Measure


def _responses(measure: Measure, notes: Any, confidence: float, tolerance: float) -> pd.DataFrame:
    grid, sample = measure.grid, measure.sample
    treated, untreated = sample.mutants(), sample.baseline()
    level = corrected(confidence, int(treated.is_present.sum()) * len(measure.names))

    def effect(level: float, *averages: Any) -> Effect:
        before = untreated.estimate(level, *averages)
        return Effect(before, treated.estimate(level, *averages) - before, sample.span)

    def verdicts(*averages: Any) -> Array:
        judged = effect(level, *averages).verdicts(tolerance)
        return np.where(judged["verdict"] == SAME_DIRECTION, judged["direction"], judged["verdict"])

    own = effect(confidence)
    means = own.baseline.mean
    changes = cohort.spelt(own.change._replace(mean=own.change.certain), "+")
    lowest, highest = (f(Axis.VARIANT, keepdims=True) for f in (means.min, means.max))
    columns = {
        "response": verdicts(),
        "untreated": np.frompyfunc("{:.2f} to {:.2f}".format, 2, 1)(lowest, highest),
        **{name: changes.take([k], Axis.VARIANT) for k, name in enumerate(grid.dynamics)},
    }
    if sample.lost.any():
        lost = np.maximum(treated.unresolved, untreated.unresolved)
        columns[UNRESOLVED] = lost.max(Axis.VARIANT, keepdims=True)
    if sample.extremes:
        columns[ASSUMES_HALF] = assumes_half(verdicts)
    axes = {axis: grid.axes[axis] for axis in (Axis.MEMBER, Axis.CONDITION)}
    axes[Axis.MUTANT] = grid.mutants[1:]
    return cohort.by_member(
        measure, axes, columns, treated.is_present.all(Axis.VARIANT, keepdims=True), notes
    )


def responses(measure: Measure, notes: Any, confidence: float, tolerance: float) -> Part:
    note = (
        f"{cohort.HOW_TO_FIND} Under each dynamics is the change from that member's untreated "
        f"mean, with its own {100 * confidence:g} % interval. The response is 'up' or 'down' if "
        f"that holds under every dynamics, and 'no effect' if it is within {tolerance:g}; those "
        f"verdicts hold for the whole table together. {cohort.HOW_TO_READ_MUTATIONS}"
    )
    table = partial(_responses, measure, notes, confidence, tolerance)
    return Part("Each member's responses", table, note, is_whole=True)
