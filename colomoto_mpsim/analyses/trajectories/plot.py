"""Activity and fates along the steps of the runs."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style


def _along_steps(ax: Axes, quantity: str, title: str) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="step", ylabel=quantity, title=style.plain(title))
    ax.margins(x=0)


def activity(table: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    names, colours = shortening.distinct(table.columns, 48), style.colours(table.columns)
    ax = style.axes(ax, 6 + style.inches(names), 3.6)
    handles = [ax.plot(table[name], color=colours[name], clip_on=False)[0] for name in table]
    _along_steps(ax, "mean activity", title)
    ax.set_ylim(min(0, table.min(axis=None)), max(1, table.max(axis=None)))
    style.legend(ax, handles, names)
    return ax


def fates(table: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    """The share of each fate at each step, stacked."""
    names, colours = style.worth_showing(table), style.class_colours(table.columns)
    texts = shortening.apart(names, style.LEGEND_NAME)
    key_width, key_height = style.legend_size(texts)
    ax = style.axes(ax, 6 + key_width, max(3.8, 0.8 + key_height))
    layers = ax.stackplot(table.index, table[names].T, colors=[colours[n] for n in names], lw=0)
    _along_steps(ax, "share of the runs", title)
    ax.set_ylim(0, 1)
    style.legend(ax, layers[::-1], texts[::-1])
    return ax
