"""The effects of mutations as a heat map."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.cubes import shortened
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.robustness import DEPTH_SENSITIVE

_MOST_GROUPS = 8


def heat_map(table: pd.DataFrame, kind: str, ax: Axes | None) -> Axes:
    """A row for each mutant, and for each phenotype a group of columns, one for each dynamics."""
    if table.empty:
        raise MPSimError("there is no mutant whose effects could be plotted")
    groups = list(table[kind].unique())
    titles = groups
    if kind == "attractor":
        moved = table["change"].abs().groupby(table[kind], sort=False).sum()
        groups = list(moved.nlargest(_MOST_GROUPS).index)
        titles = [shortened(name, 56).replace(" ", "\n") for name in groups]
    table = table[table[kind].isin(groups)]
    mutants, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    stride = len(dynamics) + 1  # a blank column parts the groups
    rows, within = mutants.get_indexer(table["mutant"]), dynamics.get_indexer(table["dynamics"])
    columns = pd.Index(groups).get_indexer(table[kind]) * stride + within
    changes = np.full((len(mutants), len(groups) * stride - 1), np.nan)
    changes[rows, columns] = table["change"]

    height = (2.8 if kind == "phenotype" else 4.3) + 0.21 * len(mutants)
    ax = style.axes(ax, 3.4 + 0.27 * changes.shape[1], height)
    reach = max(np.nanmax(np.abs(changes)), 0.05)
    image = ax.imshow(changes, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto")
    scale = ax.inset_axes((1.03, max(0, 1 - 10 / len(mutants)), 0.03, min(1, 10 / len(mutants))))
    ax.figure.colorbar(image, cax=scale, label="change")

    significant = ((table["ci_low"] > 0) | (table["ci_high"] < 0)).to_numpy()
    ax.scatter(columns[significant], rows[significant], 9, "black", edgecolors="white", lw=0.4)
    framed = (table["verdict"] == DEPTH_SENSITIVE).to_numpy() & (within == 0)
    for row, column in zip(rows[framed], columns[framed], strict=True):
        corner = (column - 0.5, row - 0.5)
        ax.add_patch(Rectangle(corner, len(dynamics), 1, fill=False, lw=1.5, clip_on=False))

    starts = np.arange(len(groups)) * stride
    ticks = np.add.outer(starts, range(len(dynamics))).ravel()
    ax.set_xticks(ticks, [style.plain(name) for name in dynamics] * len(groups), rotation=90)
    ax.set_yticks(range(len(mutants)), [style.plain(shortened(name, 36)) for name in mutants])
    ax.set_xlabel("change from the wild type; dot: significant; frame: depth-sensitive")
    top = ax.secondary_xaxis("top")
    top.set_xticks(starts + (len(dynamics) - 1) / 2, map(style.plain, titles))
    for part in (ax, top):
        part.tick_params(length=0)
        part.spines[:].set_visible(False)
    return ax
