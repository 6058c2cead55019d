"""The effects of mutations, as a heat map or as stacked bars."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import bars, style
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import DEPTH_SENSITIVE, SAME_DIRECTION
from colomoto_mpsim.results.tables.effects import Effects
from colomoto_mpsim.results.tables.rows import Rows

REVERSED = "reversed by depth"
MARKS: dict[str, dict[str, Any]] = {
    SAME_DIRECTION: {"edgecolor": "black", "linewidth": 1.1},
    DEPTH_SENSITIVE: {"edgecolor": "#E69F00", "linewidth": 1.8, "linestyle": (0, (2, 1))},
    REVERSED: {"edgecolor": "#00B050", "linewidth": 2.4},
}
_MOST_GROUPS = 8
_LEAST_REACH = 0.25  # of the colour scale, so that noise alone stays pale


def marks(table: pd.DataFrame) -> pd.Series:
    """Each row's verdict, with reversals set apart."""
    is_reversed = (table["verdict"] == DEPTH_SENSITIVE) & (table["direction"] == "mixed")
    return table["verdict"].mask(is_reversed, REVERSED)


def most_shown(top: int | None) -> int | None:
    return None if top is None else whole_number(top, "top")


def chosen(
    effects: Effects, mutants: Sequence[str] | None, top: int | None
) -> tuple[list[str], str]:
    """The mutants to draw, largest effect first, and what to say of the others."""
    sizes = effects.sizes.groupby(effects.table["mutant"], sort=False).sum()
    sizes = sizes.sort_values(ascending=False, kind="stable")
    if mutants is not None or top is None:
        return [mutant for mutant in sizes.index if mutants is None or mutant in mutants], ""
    active = sizes.index[sizes > 0].tolist()
    shown = (active or sizes.index.tolist())[: most_shown(top)]
    if not active:
        return shown, "no effect was found" if shown else ""
    rest = {
        "with smaller effects": len(active) - len(shown),
        "with none found": len(sizes) - len(active),
    }
    left_out = ", ".join(f"{count:,} {why}" for why, count in rest.items() if count)
    return shown, f"mutants left out: {left_out}" if left_out else ""


def in_rows(table: pd.DataFrame, mutants: Sequence[str]) -> pd.DataFrame:
    """Those mutants' rows in that order, within each condition, which joins the mutant's name."""
    rank = pd.Index(mutants).get_indexer(table["mutant"])
    table, rank = table[rank >= 0], rank[rank >= 0]
    if "condition" not in table:
        return table.iloc[np.argsort(rank, kind="stable")]
    order = np.lexsort([pd.factorize(table["condition"])[0], rank])
    return table.assign(mutant=table["mutant"] + " | " + table["condition"]).iloc[order]


def stacked(
    classes: Rows,
    effects: Effects,
    mutants: Sequence[str] | None,
    top: int | None,
    ax: Axes | None,
) -> Axes:
    """A row of bars for the wild type and each chosen mutant, and a panel for each dynamics."""
    shown, note = chosen(effects, mutants, top)
    table = in_rows(classes.figures(CONFIDENCE, pooled=True), [WILD_TYPE, *shown])
    ax = bars.stacked(table, classes.kind, ax)
    ax.set_xlabel("\n".join(filter(None, ["propensity", note])))
    return ax


def heat_map(
    effects: Effects,
    mutants: Sequence[str] | None,
    top: int | None,
    every_column: bool,
    ax: Axes | None,
) -> Axes:
    """A row for each mutant, and for each read-out a group of columns, one for each dynamics."""
    table, kind = effects
    moved = effects.sizes.groupby(table[kind.column], sort=False).sum()
    if not every_column:
        moved = (moved[moved > 0] if moved.any() else moved).nlargest(_MOST_GROUPS)
    hidden, groups = table[kind.column].nunique() - len(moved), moved.index
    table = table[table[kind.column].isin(groups)]
    shown, note = chosen(Effects(table, kind), mutants, top)
    if not shown:
        raise MPSimError("there is no mutant whose effects could be plotted")
    table = in_rows(table, shown)
    names, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    stride = len(dynamics) + 1  # a blank column parts the groups
    rows, within = names.get_indexer(table["mutant"]), dynamics.get_indexer(table["dynamics"])
    columns = groups.get_indexer(table[kind.column]) * stride + within
    changes = np.full((len(names), len(groups) * stride - 1), np.nan)
    changes[rows, columns] = table["change"]

    cut = shortening.apart if kind.is_spelt else shortening.distinct
    titles = [_folded(title) for title in cut(groups.tolist(), 44)]
    ticks = shortening.distinct(names, 40)
    width = max(len(groups) * max(1.35, 0.27 * stride), 3.6) + style.inches(ticks) + 1.1
    ax = style.axes(ax, width, 3.4 + 0.24 * len(names))
    reach = max(np.nanmax(np.abs(changes)), _LEAST_REACH)
    image = ax.imshow(changes, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto")
    scale = ax.inset_axes((1.03, max(0, 1 - 10 / len(names)), 0.025, min(1, 10 / len(names))))
    ax.figure.colorbar(image, cax=scale, label="change from the wild type")

    significant = ((table["ci_low"] > 0) | (table["ci_high"] < 0)).to_numpy()
    ax.scatter(columns[significant], rows[significant], 9, "black", edgecolors="white", lw=0.4)
    for row, column, mark in zip(rows, columns, marks(table).where(within == 0), strict=True):
        if mark in MARKS:
            box = (column - 0.5, row - 0.42), len(dynamics), 0.84
            ax.add_patch(Rectangle(*box, fill=False, clip_on=False, label=mark, **MARKS[mark]))

    starts = np.arange(len(groups)) * stride
    places = np.add.outer(starts, range(len(dynamics))).ravel()
    ax.set_xticks(places, [style.plain(name) for name in dynamics] * len(groups), rotation=90)
    ax.set_yticks(range(len(names)), map(style.plain, ticks))
    fewer = f"{kind.noun}s left out, which moved less: {hidden:,}" if hidden else ""
    ax.set_xlabel("\n".join(filter(None, [note, fewer])), size="small")
    above = ax.secondary_xaxis("top")
    above.set_xticks(starts + (len(dynamics) - 1) / 2, map(style.plain, titles))
    for part in (ax, above):
        part.tick_params(length=0)
        part.spines[:].set_visible(False)
    _add_key(ax, max(title.count("\n") for title in titles) + 1)
    return ax


def _folded(title: str) -> str:
    """A title on short lines, which may end after an underscore."""
    lines = textwrap.wrap(title.replace("_", "_ "), 16)
    return "\n".join(line.replace("_ ", "_") for line in lines)


def _add_key(ax: Axes, title_lines: int) -> None:
    dot = Line2D([], [], color="black", marker=".", linestyle="none")
    frames = [Rectangle((0, 0), 1, 1, fill=False, **look) for look in MARKS.values()]
    wide = ax.figure.get_figwidth() > 8.5  # type: ignore[union-attr]
    ax.legend(
        [dot, *frames],
        ["significant", *MARKS],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0.8 + 1.5 * title_lines,
        ncols=4 if wide else 2,
        frameon=False,
        fontsize="small",
    )
