"""What a cohort's report opens with: each member's result, beside that member's mutations."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import tidy
from colomoto_mpsim.results.pages.contents import Part
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Estimate, corrected
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    SAME_DIRECTION,
    Effect,
    assumes_half,
)
from colomoto_mpsim.results.tables.rows import Measure

_NAMED = 10
_MUTATIONS = "X%0 holds X off, and X%1 on. Any genes behind a mutation follow it in brackets."
_FINDING = "Type a member's name in the box to find it."


def _spelt(found: Estimate, sign: str = "") -> Array:
    def text(mean: float, low: float, high: float) -> str:
        return f"{mean:{sign}.2f} ({low:{sign}.2f} to {high:{sign}.2f})"

    low, high = np.floor(100 * found.low + 1e-6), np.ceil(100 * found.high - 1e-6)
    figures = found.mean.round(2) + 0.0, low / 100 + 0.0, high / 100 + 0.0
    return np.asarray(np.frompyfunc(text, 3, 1)(*figures))


def _by_member(
    measure: Measure, axes: dict[Axis, Any], columns: dict[str, Array], present: Any, notes: Any
) -> pd.DataFrame:
    table = tidy(axes | {Axis.ROW: measure.names}, columns, present, "readout")
    own = notes.get("mutations")
    if own is not None:
        table.insert(1, "mutations", [", ".join(own.get(m, ["none"])) for m in table["member"]])
    return table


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
    means, changes = own.baseline.mean, _spelt(own.change._replace(mean=own.change.certain), "+")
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
    return _by_member(
        measure, axes, columns, treated.is_present.all(Axis.VARIANT, keepdims=True), notes
    )


def responses(measure: Measure, notes: Any, confidence: float, tolerance: float) -> Part:
    note = (
        f"{_FINDING} Under each dynamics is the change from that member's untreated mean, with its "
        f"own {100 * confidence:g} % interval. The response is 'up' or 'down' if that holds under "
        f"every dynamics, and 'no effect' if it is within {tolerance:g}; those verdicts hold for "
        f"the whole table together. {_MUTATIONS}"
    )
    table = partial(_responses, measure, notes, confidence, tolerance)
    return Part("Each member's responses", table, note, is_whole=True)


def means(measure: Measure, notes: Any, confidence: float) -> Part:
    def table() -> pd.DataFrame:
        axes = {axis: measure.grid.axes[axis] for axis in (Axis.MEMBER, Axis.CONDITION)}
        found = _spelt(measure.sample.estimate(confidence)).take([0], Axis.MUTANT)
        columns = {
            name: found.take([k], Axis.VARIANT) for k, name in enumerate(measure.grid.dynamics)
        }
        return _by_member(measure, axes, columns, np.True_, notes)

    note = f"{_FINDING} Each mean has its own {100 * confidence:g} % interval. {_MUTATIONS}"
    return Part("Each member's means", table, note, is_whole=True)


def left_out(notes: Mapping[str, Any]) -> list[Part]:
    if not (rows := notes.get("left_out")):
        return []
    table = pd.Series(rows, name="why").rename_axis("row")
    return [Part("Rows that were left out", table.to_frame, is_whole=True)]


def omissions(notes: Mapping[str, Any]) -> Iterator[str]:
    if rows := notes.get("left_out"):
        listed = first_few([f"{name} ({why})" for name, why in rows.items()], _NAMED)
        yield f"The cohort leaves out {counted(len(rows), 'row')}: {listed}."
    for kind, words in notes.get("passed_over", {}).items():
        yield f"In {kind}, it passes over {words}."
