"""The spread of means between the members of an ensemble."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import chosen, in_rows
from colomoto_mpsim.results.tables.effects import Effects

_GOLDEN = (5**0.5 - 1) / 2  # its multiples scatter evenly, with no random generator
_POOLED = "pooled mean"


def _strip(ax: Axes, means: pd.Series, row: float, height: float, colour: Any) -> tuple[Any, Any]:
    """A dot for each member, and a diamond at their mean."""
    offsets = (np.arange(len(means)) * _GOLDEN + 0.5) % 1 - 0.5
    many = len(means) > 100
    look: dict[str, Any] = {"alpha": 0.35 if many else 0.8, "linewidths": 0, "rasterized": many}
    dots = ax.scatter(means, row + height * offsets, 7 if many else 22, color=colour, **look)
    return dots, ax.scatter(
        means.mean(), row, 26, "black", marker="D", edgecolors="white", zorder=3
    )


def _frame(ax: Axes | None, names: Sequence[str], pitch: float) -> Axes:
    ticks = shortening.distinct(names, 44)
    ax = style.axes(ax, 6.5 + style.inches(ticks), 1.4 + pitch * len(names))
    ax.set_yticks(range(len(names)), map(style.plain, ticks))
    ax.set_ylim(len(names) - 0.5, -0.5)
    return ax


def _add_key(ax: Axes, handles: dict[str, Any]) -> None:
    style.legend(ax, list(handles.values()), handles)
    for handle in ax.get_legend().legend_handles:  # type: ignore[union-attr]
        handle.set(alpha=1, sizes=[26])  # type: ignore[union-attr]


def by_readout(means: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    """A row for each column of the members' means."""
    ax = _frame(ax, means.columns.tolist(), 0.5)
    for row, (_, column) in enumerate(means.items()):
        dots, pooled = _strip(ax, column, row, 0.65, "#0072B2")
    _add_key(ax, {"member": dots, _POOLED: pooled})
    ax.set(xlabel="mean", title=style.plain(title))
    return ax


def by_mutant(
    means: pd.Series,
    effects: Effects,
    mutants: Sequence[str] | None,
    top: int | None,
    ax: Axes | None,
) -> Axes:
    """A row for the wild type and each chosen mutant, with a strip for each dynamics."""
    shown, note = chosen(effects, mutants, top)
    table = in_rows(means.rename("mean").reset_index(), [WILD_TYPE, *shown])
    names, dynamics = (table[key].unique().tolist() for key in ("mutant", "dynamics"))
    ax = _frame(ax, names, 0.3 + 0.14 * len(dynamics))
    colours, handles, height = style.colours(dynamics), {}, 0.8 / len(dynamics)
    for (mutant, title), own in table.groupby(["mutant", "dynamics"], sort=False)["mean"]:
        row = names.index(mutant) - 0.4 + height * (dynamics.index(title) + 0.5)
        handles[title], pooled = _strip(ax, own, row, 0.8 * height, colours[title])
    _add_key(ax, handles | {_POOLED: pooled})
    label = f"mean of {shortened(str(means.name), 40)} in each member"
    ax.set_xlabel(style.plain("\n".join(filter(None, [label, note]))))
    return ax
