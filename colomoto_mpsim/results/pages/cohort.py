"""What a cohort's report opens with: each member's result, beside that member's mutations."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.results.data.grid import tidy
from colomoto_mpsim.results.pages.contents import Part
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Estimate
from colomoto_mpsim.results.tables.rows import Measure

_NAMED = 10
HOW_TO_READ_MUTATIONS = (
    "X%0 holds X off, and X%1 on. Any genes behind a mutation follow it in brackets."
)
HOW_TO_FIND = "Type a member's name in the box to find it."


def spelt(found: Estimate, sign: str = "") -> Array:
    def text(mean: float, low: float, high: float) -> str:
        return f"{mean:{sign}.2f} ({low:{sign}.2f} to {high:{sign}.2f})"

    low, high = np.floor(100 * found.low + 1e-6), np.ceil(100 * found.high - 1e-6)
    figures = found.mean.round(2) + 0.0, low / 100 + 0.0, high / 100 + 0.0
    return np.asarray(np.frompyfunc(text, 3, 1)(*figures))


def by_member(
    measure: Measure, axes: dict[Axis, Any], columns: dict[str, Array], present: Any, notes: Any
) -> pd.DataFrame:
    table = tidy(axes | {Axis.ROW: measure.names}, columns, present, "readout")
    own = notes.get("mutations")
    if own is not None:
        table.insert(1, "mutations", [", ".join(own.get(m, ["none"])) for m in table["member"]])
    return table


def means(measure: Measure, notes: Any, confidence: float) -> Part:
    def table() -> pd.DataFrame:
        axes = {axis: measure.grid.axes[axis] for axis in (Axis.MEMBER, Axis.CONDITION)}
        found = spelt(measure.sample.estimate(confidence)).take([0], Axis.MUTANT)
        columns = {
            name: found.take([k], Axis.VARIANT) for k, name in enumerate(measure.grid.dynamics)
        }
        return by_member(measure, axes, columns, np.True_, notes)

    note = (
        f"{HOW_TO_FIND} Each mean has its own {100 * confidence:g} % interval. "
        f"{HOW_TO_READ_MUTATIONS}"
    )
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
