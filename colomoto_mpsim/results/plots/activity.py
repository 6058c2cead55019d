"""The activity of read-outs as bars: on, oscillating and off, with the mean and its interval."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.container import Container

from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.stats.axes import Array

_COLOURS = {
    "on": "#56B4E9",
    "intermediate": "#CC79A7",  # only kinetics have it
    "oscillating": "#E69F00",
    "off": style.FAINT,
    UNRESOLVED: "#777777",
}
_MOST_GROUPS = 128
_PANEL_WIDTHS = (2, 1)  # of the shares, and of the levels and scores beside them
_OWN_AXIS_INCHES = 3


def bars(
    groups: Mapping[str, pd.DataFrame],
    readouts: ReadoutSet,
    title: str,
    setting: Setting,
    ax: Axes | None,
) -> Axes:
    """A bar for each read-out in each group's activity table. One group may go unnamed.

    The mean of a level or a score is no probability, and goes on an axis of its own.
    """
    if not 0 < len(groups) <= _MOST_GROUPS:
        raise MPSimError(
            f"a plot takes 1 to {_MOST_GROUPS} groups of resolved runs, not {len(groups):,}"
        )
    names, is_split = shortening.distinct(readouts.named, 60), list(groups) != [""]
    table = pd.concat(groups).swaplevel().loc[list(readouts.named)]
    stride = len(groups) + 1.3 * is_split  # with room for the read-out's name
    rows = np.add.outer(np.arange(len(names)) * stride, range(len(groups))).ravel()
    ticks = shortening.distinct(groups, 60) * len(names) if is_split else names
    kinds = np.repeat([readout.kind for readout in readouts.named.values()], len(groups))
    is_share = kinds == "rule"
    width = 6 + 0.075 * max(map(len, ticks)) + (0 if is_share.all() else _OWN_AXIS_INCHES)
    ax = style.axes(ax, width, 1.9 + 0.26 * stride * len(names))

    left, handles = np.zeros(len(table)), dict[str, Container]()
    for part, colour in _COLOURS.items():
        if part in table and not (part == "oscillating" and setting.is_timed):
            widths = table[part].where(kinds != "score").fillna(0).to_numpy()
            key = f"{part} (above 0)" if part == "on" and "level" in kinds else part
            handles[key] = ax.barh(rows, widths, 0.8, left, color=colour, linewidth=0)
            left = left + widths
    handles["mean"] = _add_means(ax, table[is_share], rows[is_share])
    for k, name in enumerate(names if is_split else ()):
        ax.text(0.005, k * stride - 0.95, style.plain(name), va="center", weight="bold")

    ax.set_yticks(rows, map(style.plain, ticks))
    ax.tick_params(axis="y", length=0, pad=6)
    ax.spines["left"].set_visible(False)
    ax.set(xlim=(0, 1), ylim=(rows[-1] + 0.7, -0.6 - is_split), xlabel=setting.quantity)
    style.add_notes(ax, style.HALF_NOTE if table["oscillating"].any() else "")
    if not is_share.all():
        spans = np.repeat(readouts.spans, len(groups), axis=0)[~is_share]
        own = _own_axis(ax, spans, rows[~is_share], " or ".join(dict.fromkeys(kinds[~is_share])))
        _add_means(own, table[~is_share], rows[~is_share])
    ax.set_title(style.plain(textwrap.fill(title, 60)), pad=24)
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


def _own_axis(ax: Axes, spans: Array, rows: Array, unit: str) -> Axes:
    """Axes to the right, with a line over the range of each level or score."""
    panels = style.place_of(ax).subgridspec(1, 2, width_ratios=_PANEL_WIDTHS)
    ax.set_subplotspec(panels[0])
    own, (least, most) = ax.figure.add_subplot(panels[1]), spans.T
    own.hlines(rows, least, most, style.FAINT, linewidth=4, zorder=0)
    own.set(xlim=(least.min(), most.max()), ylim=ax.get_ylim(), yticks=[], xlabel=f"mean {unit}")
    own.spines[["top", "right", "left"]].set_visible(False)
    return own


def _add_means(ax: Axes, table: pd.DataFrame, rows: Array) -> Container:
    """Each mean as a dot with its interval, and in figures to the right."""
    mean, low, high = (table[title].to_numpy() for title in ("mean", "ci_low", "ci_high"))
    for row, value in zip(rows, mean, strict=True):
        text = f"{value:.1e}" if 0 < abs(value) < 5e-4 else f"{value:.3f}"
        edge = ax.get_yaxis_transform()
        ax.annotate(text, (1, row), (7, 0), edge, "offset points", va="center", size="small")
    return ax.errorbar(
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
