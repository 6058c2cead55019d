"""Propensities as bars."""

from collections.abc import Sequence, Set

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.results.cubes import shortened
from colomoto_mpsim.results.plots import style

_PANEL = 1.12


def estimates(table: pd.DataFrame, title: str, ax: Axes | None, coloured: bool) -> Axes:
    """A bar for each row, with its interval."""
    colours = style.colours(table.index)
    table = table.loc[style.worth_showing(table[["probability"]].T)]
    ax = style.axes(ax, 6.5 if coloured else 9, 1.3 + 0.36 * len(table))
    shares, first = table["probability"], next(iter(colours.values()))
    ax.barh(
        range(len(table)),
        shares,
        xerr=[(shares - table["ci_low"]).clip(0), (table["ci_high"] - shares).clip(0)],
        color=[colours[n] if coloured or n in style.colours([]) else first for n in table.index],
    )
    for row, (share, end) in enumerate(zip(shares, table["ci_high"], strict=True)):
        ax.annotate(f"{share:.3g}", (end, row), (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(table)), map(style.plain, table.index))
    ax.set(xlim=(0, 1), ylim=(len(table) - 0.4, -0.6), xlabel="propensity")
    ax.set_title(style.plain(shortened(title, 70)))
    return ax


def _stack(ax: Axes, shares: pd.DataFrame, rows: Sequence[int], starts: Sequence[float]) -> None:
    colours, names, handles = style.colours(shares.columns), style.worth_showing(shares), []
    left = np.array(starts, float)
    for name in names:
        handles.append(ax.barh(rows, shares[name], 0.8, left, color=colours[name], linewidth=0))
        left = left + shares[name].to_numpy()
    style.legend(ax, handles, names)
    ax.set(ylim=(max(rows) + 0.6, -0.6), xlabel="propensity")


def stacked(table: pd.DataFrame, kind: str, ax: Axes | None) -> Axes:
    """A screen's tidy table: a row of bars for each mutant, and a panel for each dynamics."""
    shares = style.by_row(table, kind, ["mutant", "dynamics"], "probability")
    mutants, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    width = (3 if kind == "phenotype" else 6) + 1.75 * len(dynamics)
    ax = style.axes(ax, width, max(1.4 + 0.2 * len(mutants), 1 + 0.25 * shares.shape[1]))
    rows = mutants.get_indexer(shares.index.get_level_values("mutant"))
    panels = dynamics.get_indexer(shares.index.get_level_values("dynamics"))
    _stack(ax, shares, rows, panels * _PANEL)

    starts = np.arange(len(dynamics)) * _PANEL
    ax.set_xticks(np.add.outer(starts, [0, 0.5, 1]).ravel(), ["0", "0.5", "1"] * len(dynamics))
    ax.set_xlim(0, starts[-1] + 1)
    ax.set_yticks(range(len(mutants)), [style.plain(shortened(name, 36)) for name in mutants])
    titles = ax.secondary_xaxis("top")
    titles.set_xticks(starts + 0.5, [style.plain(name).replace(", ", "\n") for name in dynamics])
    titles.tick_params(length=0)
    titles.spines["top"].set_visible(False)
    return ax


def side_by_side(wide: pd.DataFrame, missed: Set[str], ax: Axes | None) -> Axes:
    """A bar for each column of a comparison. The ``missed`` rows get a mark in the legend."""
    kind = str(wide.index.name)
    marked = wide.rename(lambda name: f"\N{DAGGER} {name}" if name in missed else name)
    table = marked.rename_axis(columns="source").stack().rename("probability").reset_index()
    shares = style.by_row(table, kind, ["source"], "probability")
    height = max(1.3 + 0.35 * len(shares), 1 + 0.25 * shares.shape[1])
    ax = style.axes(ax, 8 if kind == "phenotype" else 11, height)
    _stack(ax, shares, range(len(shares)), [0] * len(shares))
    ax.set_yticks(range(len(shares)), map(style.plain, shares.index))
    ax.set_xlim(0, 1)
    if missed:
        ax.set_title("\N{DAGGER} never reached asynchronously", loc="right", fontsize="small")
    return ax
