"""Propensities along depth, and activity along time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from colomoto_mpsim.model.phenotypes import OTHER
from colomoto_mpsim.results.plots import style


def depth_profile(table: pd.DataFrame, kind: str, ax: Axes | None) -> Axes:
    table = table.astype({"depth": str})
    shares, low, high = (
        style.by_row(table, kind, ["depth"], value)
        for value in ("probability", "ci_low", "ci_high")
    )
    ax = style.axes(ax, 7 if kind == "phenotype" else 10, 3.6)
    colours, names, handles = style.colours(shares.columns), style.worth_showing(shares), []
    places = range(len(shares))
    for name in names:
        line = shares[name].to_numpy()
        handles += ax.plot(places[:-1], line[:-1], "o-", color=colours[name], clip_on=False)
        ax.plot(places[-2:], line[-2:], "o:", color=colours[name], clip_on=False)
        if kind == "phenotype" or name != OTHER:  # the bounds of pooled attractors do not add up
            ax.fill_between(places, low[name], high[name], color=colours[name], alpha=0.2, lw=0)
    ticks = [*places[: -1 : 1 + len(places) // 20], places[-1]]
    ax.set_xticks(ticks, shares.index[ticks])
    ax.set(xlabel="permissive depth", ylabel="propensity", ylim=(0, 1))
    style.legend(ax, handles, names)
    return ax


def activity(table: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    ax = style.axes(ax, 7, 3.6)
    colours = style.colours(table.columns)
    handles = [ax.plot(table[name], color=colours[name], clip_on=False)[0] for name in table]
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="step", ylabel="mean activity", title=style.plain(title))
    ax.set_ylim(0, max(1, table.max(axis=None)))
    ax.margins(x=0)
    style.legend(ax, handles, table.columns)
    return ax
