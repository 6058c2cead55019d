"""The best mutants and the best pairs, with their intervals."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import MARKS, REVERSED, in_rows, marks, most_shown
from colomoto_mpsim.results.stats.verdicts import (
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
    UNDECIDED,
)
from colomoto_mpsim.results.tables.ranking import CONDITION_SENSITIVE

_LOOKS: dict[str, tuple[Any, str]] = {
    SAME_DIRECTION: ("#0072B2", "o"),
    DEPTH_SENSITIVE: (MARKS[DEPTH_SENSITIVE]["edgecolor"], "s"),
    REVERSED: (MARKS[REVERSED]["edgecolor"], "X"),
    CONDITION_SENSITIVE: ("#CC79A7", "D"),
    UNDECIDED: ("#777777", "^"),
    NO_EFFECT: ("#BBBBBB", "o"),
}


def _leading(table: pd.DataFrame, top: int | None, noun: str) -> tuple[list[str], str]:
    """The first mutants of a sorted table, and what to say of the others.

    Those with no effect are left out, unless ``top`` is None or no other is left.
    """
    every = table["mutant"].unique().tolist()
    if not every:
        raise MPSimError("there is no mutant to plot")
    active = table.loc[table["verdict"] != NO_EFFECT, "mutant"].unique().tolist()
    if top is None or not active:
        active = every
    shown = active[: most_shown(top)]
    rest = {"ranked lower": len(active) - len(shown), "with no effect": len(every) - len(active)}
    left_out = ", ".join(f"{count:,} {why}" for why, count in rest.items() if count)
    return shown, f"\n{noun} left out: {left_out}" if left_out else ""


def _frame(ax: Axes | None, names: list[str], pitch: float, width: float) -> Axes:
    ticks = shortening.distinct(names, 44)
    ax = style.axes(ax, width + style.inches(ticks), max(1.4 + pitch * len(names), 2.4))
    ax.axvline(0, color="#444444", linewidth=0.8, zorder=1)
    ax.set_yticks(range(len(names)), map(style.plain, ticks))
    ax.set_ylim(len(names) - 0.4, -0.6)
    return ax


def _errors(table: pd.DataFrame, value: str) -> list[pd.Series]:
    return [(table[value] - table["ci_low"]).clip(0), (table["ci_high"] - table[value]).clip(0)]


def ranked(table: pd.DataFrame, readout: str, top: int | None, ax: Axes | None) -> Axes:
    shown, note = _leading(table, top, "mutants")
    table = in_rows(table, shown).reset_index(drop=True)
    ax, handles = _frame(ax, shown, 0.25, 6.5), {}
    for mark, (colour, marker) in _LOOKS.items():
        if len(own := table[marks(table) == mark]):
            ax.hlines(own.index, own["worst_change"], own["best_change"], colour, lw=6, alpha=0.3)
            look = {"fmt": marker, "color": colour, "markersize": 5, "capsize": 2.5, "lw": 1}
            errors = _errors(own, "worst_change")
            handles[mark] = ax.errorbar(own["worst_change"], own.index, xerr=errors, **look)
    style.legend(ax, list(handles.values()), handles)
    name = shortened(readout, 40)
    ax.set_xlabel(style.plain(f"worst change in {name}; band: up to the best{note}"))
    return ax


def excesses(
    table: pd.DataFrame, readout: str, reference: str, top: int | None, ax: Axes | None
) -> Axes:
    shown, note = _leading(table, top, "pairs")
    table = in_rows(table, shown)
    names, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    ax = _frame(ax, names.tolist(), 0.2 + 0.06 * len(dynamics), 7.5)
    colours, handles = style.colours(dynamics), []
    for k, title in enumerate(dynamics):
        own = table[table["dynamics"] == title]
        rows = names.get_indexer(own["mutant"]) + 0.7 * ((k + 0.5) / len(dynamics) - 0.5)
        look = {"color": colours[title], "height": 0.7 / len(dynamics), "error_kw": {"lw": 0.8}}
        handles.append(ax.barh(rows, own["excess"], xerr=_errors(own, "excess"), **look))
    right = ax.secondary_yaxis("right")
    right.set_yticks(np.arange(len(names)), marks(table.drop_duplicates("mutant")), size="small")
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
    place: dict[str, Any] = {
        "loc": "lower center",
        "bbox_to_anchor": (0.5, 1),
        "ncols": min(len(dynamics), 4),
    }
    ax.legend(handles, map(style.plain, dynamics), frameon=False, fontsize="small", **place)
    beyond = "Bliss independence" if "bliss" in reference.lower() else "the better single mutant"
    ax.set_xlabel(style.plain(f"excess of {shortened(readout, 40)} over {beyond}{note}"))
    return ax
