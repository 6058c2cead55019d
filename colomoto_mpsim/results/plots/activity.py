"""The activity of read-outs as bars: on, oscillating and off, with the mean and its interval."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.container import Container

from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style

_COLOURS = {"on": "#56B4E9", "oscillating": "#E69F00", "off": style.FAINT, UNRESOLVED: "#777777"}
_MOST_GROUPS = 128


def bars(
    groups: Mapping[str, pd.DataFrame], readouts: ReadoutSet, title: str, ax: Axes | None
) -> Axes:
    """A bar for each read-out in each group's activity table. One group may go unnamed."""
    if not 0 < len(groups) <= _MOST_GROUPS:
        raise MPSimError(
            f"a plot takes 1 to {_MOST_GROUPS} groups of resolved runs, not {len(groups):,}"
        )
    names, is_split = shortening.distinct(readouts.named, 60), list(groups) != [""]
    table = pd.concat(groups).swaplevel().loc[list(readouts.named)]
    stride = len(groups) + 1.3 * is_split  # with room for the read-out's name
    rows = np.add.outer(np.arange(len(names)) * stride, range(len(groups))).ravel()
    ticks = shortening.distinct(groups, 60) * len(names) if is_split else names
    ax = style.axes(ax, 6 + 0.075 * max(map(len, ticks)), 1.7 + 0.26 * stride * len(names))

    left, handles = np.zeros(len(table)), dict[str, Container]()
    for part, colour in _COLOURS.items():
        if part in table:
            widths = table[part].where(table["on"].notna()).fillna(0).to_numpy()
            handles[part] = ax.barh(rows, widths, 0.8, left, color=colour, linewidth=0)
            left = left + widths
    least, most = np.repeat(readouts.spans, len(groups), axis=0).T
    mean, low, high = ((table[k] - least) / (most - least) for k in ("mean", "ci_low", "ci_high"))
    is_scaled = (least != 0) | (most != 1)
    handles["mean, within its range" if is_scaled.any() else "mean"] = ax.errorbar(
        mean,
        rows,
        xerr=[(mean - low).clip(0), (high - mean).clip(0)],
        fmt="o",
        color="black",
        markersize=3.5,
        capsize=2.5,
        linewidth=1,
        clip_on=False,
    )
    ax.hlines(rows[left == 0], 0, 1, _COLOURS["off"], zorder=0)  # a score has no bar
    for k, (row, value) in enumerate(zip(rows, table["mean"], strict=True)):
        text = f"{value:.1e}" if 0 < abs(value) < 5e-4 else f"{value:.3f}"
        text += f" in [{least[k]:g}, {most[k]:g}]" if is_scaled[k] else ""
        ax.annotate(text, (1, row), (7, 0), textcoords="offset points", va="center", size="small")
    for k, name in enumerate(names if is_split else ()):
        ax.text(0.005, k * stride - 0.95, style.plain(name), va="center", weight="bold")

    ax.set_yticks(rows, map(style.plain, ticks))
    ax.tick_params(axis="y", length=0, pad=6)
    ax.spines["left"].set_visible(False)
    ax.set(xlim=(0, 1), ylim=(rows[-1] + 0.7, -0.6 - is_split), xlabel="propensity")
    ax.set_title(style.plain(title), pad=24)
    ax.legend(
        handles.values(),
        handles,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0,
        ncols=len(handles),
        frameon=False,
        fontsize="small",
        columnspacing=1,
    )
    return ax
