"""The spread of means between the members of an ensemble."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.markers import MarkerStyle

from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style

_GOLDEN = (5**0.5 - 1) / 2  # its multiples scatter evenly, with no random generator
POOLED = "pooled mean"
SHAPES = "os^vPX<>p*hd"  # of the members, where there are no more than these
_NAMED_DOT = 36


def draw_strip(
    ax: Axes, means: pd.Series, row: float, height: float, colour: Any
) -> tuple[Any, Any]:
    """A dot for each member, and a diamond at their mean."""
    offsets = (np.arange(len(means)) * _GOLDEN + 0.5) % 1 - 0.5
    many = len(means) > 100
    look: dict[str, Any] = {"alpha": 0.35 if many else 0.8, "linewidths": 0, "rasterized": many}
    dots = ax.scatter(means, row + height * offsets, 7 if many else 22, color=colour, **look)
    return dots, ax.scatter(
        means.mean(), row, 26, "black", marker="D", edgecolors="white", zorder=3
    )


def frame(ax: Axes | None, names: Sequence[str], pitch: float, named: int) -> Axes:
    """Axes with a row for each name, and with room for a key of ``named`` members."""
    ticks = shortening.distinct(names, 44)
    ax = style.axes(
        ax, (8 if named else 6.5) + style.inches(ticks), 1.4 + max(pitch * len(names), 0.2 * named)
    )
    ax.set_yticks(range(len(names)), map(style.plain, ticks))
    ax.set_ylim(len(names) - 0.5, -0.5)
    return ax


def add_key(ax: Axes, entries: Sequence[tuple[str, Any]]) -> None:
    style.legend(ax, [handle for _, handle in entries], [name for name, _ in entries])
    for handle in ax.get_legend().legend_handles:  # type: ignore[union-attr]
        handle.set(alpha=1, sizes=[26])  # type: ignore[union-attr]


def by_readout(means: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    """A row for each column of the members' means."""
    members = means.index.tolist()
    are_named = len(members) <= len(SHAPES)
    ax = frame(ax, means.columns.tolist(), 0.5, len(members) if are_named else 0)
    for row, (_, column) in enumerate(means.items()):
        dots, pooled = draw_strip(ax, column, row, 0.65, "#0072B2")
        if are_named:
            mark_members(dots, members, members)
    keys = member_keys(ax, members) if are_named else {"member": dots}
    add_key(ax, [*keys.items(), (POOLED, pooled)])
    ax.set(xlabel="mean", title=style.plain(title))
    return ax


def _looks(members: Sequence[str]) -> dict[str, tuple[Any, str]]:
    """A colour and a shape for each of a few members."""
    colours = style.colours(map(str, range(len(members))))
    return {name: (colours[str(k)], SHAPES[k]) for k, name in enumerate(members)}


def mark_members(dots: PathCollection, own: Iterable[str], members: Sequence[str]) -> None:
    looks = _looks(members)
    markers = [MarkerStyle(looks[name][1]) for name in own]
    dots.set_paths([marker.get_path().transformed(marker.get_transform()) for marker in markers])
    dots.set(facecolor=[looks[name][0] for name in own], alpha=1, sizes=[_NAMED_DOT])


def member_keys(ax: Axes, members: Sequence[str]) -> dict[str, Any]:
    names, looks = shortening.distinct(members, 30), _looks(members).values()
    return {
        name: ax.scatter([], [], color=colour, marker=shape, linewidths=0)
        for name, (colour, shape) in zip(names, looks, strict=True)
    }
