"""Propensities as bars."""

import textwrap
from collections.abc import Container, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import selection, shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.tables.rows import RowKind

_PANEL = 1.12  # from one panel's 0 to the next


def estimates(
    table: pd.DataFrame, title: str, quantity: str, ax: Axes | None, *, coloured: bool
) -> Axes:
    """A bar for each row, with its interval."""
    colours = style.colours(table.index)
    table = table.loc[style.worth_showing(table[["probability"]].T)]
    names = [style.folded(name, 62) for name in shortening.distinct(table.index, 180)]
    lines = max(2, *(name.count("\n") + 1 for name in names))
    ax = style.axes(ax, 5 + style.inches(names), 1.3 + 0.19 * lines * len(table))
    shares, first = table["probability"], next(iter(colours.values()))
    ax.barh(
        range(len(table)),
        shares,
        xerr=[(shares - table["ci_low"]).clip(0), (table["ci_high"] - shares).clip(0)],
        color=[colours[n] if coloured or n in style.colours([]) else first for n in table.index],
    )
    for row, (share, end) in enumerate(zip(shares, table["ci_high"], strict=True)):
        ax.annotate(f"{share:.3g}", (end, row), (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(table)), map(style.plain, names))
    ax.set(xlim=(0, 1), ylim=(len(table) - 0.4, -0.6), xlabel=quantity)
    ax.set_title(style.plain("\n".join(textwrap.wrap(title, 52, max_lines=4))))
    return ax


def _stack(ax: Axes, shares: pd.DataFrame, rows: Sequence[int], starts: Sequence[float]) -> None:
    colours, names, handles = style.class_colours(shares.columns), style.worth_showing(shares), []
    left = np.array(starts, float)
    for name in names:
        handles.append(ax.barh(rows, shares[name], 0.8, left, color=colours[name], linewidth=0))
        left = left + shares[name].to_numpy()
    style.legend(ax, handles, names)
    ax.set_ylim(max(rows) + 0.6, -0.6)


def stacked(table: pd.DataFrame, kind: RowKind, setting: Setting, ax: Axes | None) -> Axes:
    """A screen's tidy table: a row of bars for each mutant, and a panel for each dynamics."""
    outputs = selection.output_words(setting)
    shares, note = style.by_row(table, kind, ["mutant", "dynamics"], outputs)
    mutants, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    ticks = shortening.distinct(mutants, style.MUTANT_WIDTH)
    key_width, key_height = style.legend_size(shares.columns)
    width = style.inches(ticks) + max(1.75 * len(dynamics), 3.5) + key_width + 0.5
    ax = style.axes(ax, width, max(1.8 + 0.2 * len(mutants), 1.2 + key_height))
    rows = mutants.get_indexer(shares.index.get_level_values("mutant"))
    panels = dynamics.get_indexer(shares.index.get_level_values("dynamics"))
    _stack(ax, shares, rows, panels * _PANEL)

    starts = np.arange(len(dynamics)) * _PANEL
    ax.set_xticks(np.add.outer(starts, [0, 0.5, 1]).ravel(), ["0", "0.5", "1"] * len(dynamics))
    ax.set_xlim(0, starts[-1] + 1)
    ax.set_yticks(range(len(mutants)), map(style.plain, ticks))
    style.panel_titles(ax, starts + 0.5, [name.replace(", ", "\n") for name in dynamics])
    ax.set_xlabel(setting.quantity)
    key = f"each {kind.noun} is named by what is active in it"
    style.add_notes(ax, *([key, style.star_note(shares.columns), note] if kind.is_spelt else []))
    return ax


def side_by_side(
    shares: pd.DataFrame, missed: Container[str], quantity: str, ax: Axes | None
) -> Axes:
    """A stacked bar for each row. The ``missed`` columns get a mark in the legend."""
    shares = shares.rename(columns=lambda name: f"\N{DAGGER} {name}" if name in missed else name)
    key_width, key_height = style.legend_size(shares.columns)
    ax = style.axes(ax, 7 + key_width, max(1.3 + 0.35 * len(shares), 1 + key_height))
    _stack(ax, shares, range(len(shares)), [0] * len(shares))
    ax.set_yticks(range(len(shares)), map(style.plain, shares.index))
    ax.set(xlim=(0, 1), xlabel=quantity)
    if missed:
        ax.set_title("\N{DAGGER} never reached asynchronously", loc="right", fontsize="small")
    return ax
