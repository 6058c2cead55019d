"""The spread of means between the members of an ensemble."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.markers import MarkerStyle

from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import in_rows
from colomoto_mpsim.results.plots.responses import label
from colomoto_mpsim.results.tables.members import NEUTRAL, MemberValues

_GOLDEN = (5**0.5 - 1) / 2  # its multiples scatter evenly, with no random generator
_POOLED = "pooled mean"
_SHAPES = "os^vPX<>p*hd"  # of the members, where there are no more than these
_NAMED_DOT = 36
_HOLE = 0.4  # of a hollow dot's area
_POINTS_A_LETTER = 4


def _strip(ax: Axes, means: pd.Series, row: float, height: float, colour: Any) -> tuple[Any, Any]:
    """A dot for each member, and a diamond at their mean."""
    offsets = (np.arange(len(means)) * _GOLDEN + 0.5) % 1 - 0.5
    many = len(means) > 100
    look: dict[str, Any] = {"alpha": 0.35 if many else 0.8, "linewidths": 0, "rasterized": many}
    dots = ax.scatter(means, row + height * offsets, 7 if many else 22, color=colour, **look)
    return dots, ax.scatter(
        means.mean(), row, 26, "black", marker="D", edgecolors="white", zorder=3
    )


def _frame(ax: Axes | None, names: Sequence[str], pitch: float, named: int) -> Axes:
    """Axes with a row for each name, and with room for a key of ``named`` members."""
    ticks = shortening.distinct(names, 44)
    ax = style.axes(
        ax, (8 if named else 6.5) + style.inches(ticks), 1.4 + max(pitch * len(names), 0.2 * named)
    )
    ax.set_yticks(range(len(names)), map(style.plain, ticks))
    ax.set_ylim(len(names) - 0.5, -0.5)
    return ax


def _add_key(ax: Axes, entries: Sequence[tuple[str, Any]]) -> None:
    style.legend(ax, [handle for _, handle in entries], [name for name, _ in entries])
    for handle in ax.get_legend().legend_handles:  # type: ignore[union-attr]
        handle.set(alpha=1, sizes=[26])  # type: ignore[union-attr]


def by_readout(means: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    """A row for each column of the members' means."""
    members = means.index.tolist()
    are_named = len(members) <= len(_SHAPES)
    ax = _frame(ax, means.columns.tolist(), 0.5, len(members) if are_named else 0)
    for row, (_, column) in enumerate(means.items()):
        dots, pooled = _strip(ax, column, row, 0.65, "#0072B2")
        if are_named:
            _mark_members(dots, members, members)
    keys = _member_keys(ax, members) if are_named else {"member": dots}
    _add_key(ax, [*keys.items(), (_POOLED, pooled)])
    ax.set(xlabel="mean", title=style.plain(title))
    return ax


def by_mutant(values: MemberValues, mutants: Sequence[str], note: str, ax: Axes | None) -> Axes:
    """A row for each mutant, with a strip for each dynamics. Means have the wild type's too."""
    relative = values.relative
    rows = [*mutants] if relative and mutants else [WILD_TYPE, *mutants]
    table = in_rows(values.to_draw(), list(dict.fromkeys(rows)))
    names, dynamics = (table[key].unique().tolist() for key in ("mutant", "dynamics"))
    members = table["member"].unique().tolist()
    are_named = len(members) <= len(_SHAPES)
    pitch = 0.3 + (0.35 if are_named else 0.14) * len(dynamics)
    ax = _frame(ax, names, pitch, len(members) if are_named else 0)
    colours, height, strips = style.colours(dynamics), 0.8 / len(dynamics), {}
    for (mutant, title), own in table.groupby(["mutant", "dynamics"], sort=False):
        row = names.index(mutant) - 0.4 + height * (dynamics.index(title) + 0.5)
        strip = own.set_index("member")["value"]
        dots, pooled = _strip(ax, strip, row, 0.8 * height, colours[title])
        if are_named:
            _mark_members(dots, strip.index, members)
            strips[row] = title
        _hollow(ax, dots, own["is_noise"].to_numpy())
    if are_named:
        handles = _member_keys(ax, members)
        _name_strips(ax, strips, len(names))
    else:
        handles = {title: ax.scatter([], [], color=colours[title], lw=0) for title in dynamics}
    if relative:
        ax.axvline(NEUTRAL[relative], color="#BBBBBB", linewidth=0.8, zorder=0)
    _add_key(ax, [*handles.items(), ("mean of the members" if relative else _POOLED, pooled)])
    noise = "hollow: the runs cannot tell it from no change" if table["is_noise"].any() else ""
    lost = style.lost_note(table["is_lost"].sum(), "dot")
    style.add_notes(ax, f"{label(values)} in each member", noise, lost, note)
    return ax


def _looks(members: Sequence[str]) -> dict[str, tuple[Any, str]]:
    """A colour and a shape for each of a few members."""
    colours = style.colours(map(str, range(len(members))))
    return {name: (colours[str(k)], _SHAPES[k]) for k, name in enumerate(members)}


def _mark_members(dots: PathCollection, own: Iterable[str], members: Sequence[str]) -> None:
    looks = _looks(members)
    markers = [MarkerStyle(looks[name][1]) for name in own]
    dots.set_paths([marker.get_path().transformed(marker.get_transform()) for marker in markers])
    dots.set(facecolor=[looks[name][0] for name in own], alpha=1, sizes=[_NAMED_DOT])


def _hollow(ax: Axes, dots: PathCollection, chosen: np.ndarray) -> None:
    """Take the colour from the middle of some of the dots."""
    if chosen.any():
        places, sizes = np.asarray(dots.get_offsets())[chosen], _HOLE * dots.get_sizes()
        ax.scatter(
            places[:, 0],
            places[:, 1],
            sizes,
            "white",
            linewidths=0,
            rasterized=dots.get_rasterized(),
        )


def _member_keys(ax: Axes, members: Sequence[str]) -> dict[str, Any]:
    names, looks = shortening.distinct(members, 30), _looks(members).values()
    return {
        name: ax.scatter([], [], color=colour, marker=shape, linewidths=0)
        for name, (colour, shape) in zip(names, looks, strict=True)
    }


def _name_strips(ax: Axes, strips: Mapping[float, str], rows: int) -> None:
    """Where colours are the members', each strip has its dynamics written beside it."""
    ax.set_yticks(list(strips), map(style.plain, strips.values()), minor=True, size="x-small")
    ax.yaxis.remove_overlapping_locs = False
    ax.tick_params(axis="y", which="both", length=0)
    ax.tick_params(
        axis="y", which="major", pad=_POINTS_A_LETTER * max(map(len, strips.values())) + 12
    )
    for row in range(1, rows):
        ax.axhline(row - 0.5, color="#DDDDDD", linewidth=0.8, zorder=0)
