"""The effects of mutations, as a heat map or as stacked bars."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from colomoto_mpsim.analyses.screen.effects import MEAN_HOLDS, Effects, has_responders
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import bars, style
from colomoto_mpsim.results.plots.effects import HALF_HATCH, HALF_KEY, left_out
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, VISIBLY_UNRESOLVED
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
)
from colomoto_mpsim.results.tables.page_columns import (
    CERTAIN,
    IS_OWN,
    IS_REVERSED,
    MEMBER_CHANGE,
)
from colomoto_mpsim.results.tables.rows import Rows

REVERSED = "reversed by depth"
FRAMES: dict[str, dict[str, Any]] = {
    SAME_DIRECTION: {"edgecolor": "black", "linewidth": 1.1},
    DEPTH_SENSITIVE: {"edgecolor": "#E69F00", "linewidth": 1.8, "linestyle": (0, (2, 1))},
    REVERSED: {"edgecolor": "#00B050", "linewidth": 2.4},
}
_LOST_KEY = f"?: some runs are {UNRESOLVED}; what they could explain is not coloured"
_OWN_KEY = "forced by the mutant itself"
_OWN_COVER: dict[str, Any] = {"facecolor": "#CCCCCC", "linewidth": 0}
_MOST_GROUPS = 8
_LEAST_REACH = 0.25  # of the colour scale, so that slight changes stay pale


def verdict_keys(table: pd.DataFrame) -> pd.Series:
    """Each row's verdict, with reversals set apart."""
    return table["verdict"].mask(table[IS_REVERSED], REVERSED)


def most_shown(top: int | None) -> int | None:
    return None if top is None else whole_number(top, "top")


def chosen(
    effects: Effects, mutants: Sequence[str] | None, top: int | None, by_members: bool = False
) -> tuple[list[str], str]:
    """The mutants to draw, largest effect first, and what to say of the others.

    With ``by_members``, their own responses count too, though they may cancel in the mean.
    """
    table = effects.table
    sizes = effects.ranked("mutant")
    if by_members:
        own = table[MEMBER_CHANGE].mask(table[IS_OWN], 0.0).groupby(table["mutant"]).max()
        sizes = sizes.clip(lower=own).sort_values(ascending=False, kind="stable")
    if mutants is not None or top is None:
        return [mutant for mutant in sizes.index if mutants is None or mutant in mutants], ""
    places = whole_number(top, "top")
    active = sizes.index[sizes > 0].tolist()
    largest = (active or sizes.index.tolist())[:places]
    # Large robust effects must not crowd out all of those that depend on depth.
    sensitive = effects._replace(table=table[table["verdict"] == DEPTH_SENSITIVE]).ranked("mutant")
    kept = list(dict.fromkeys([*sensitive.index[sensitive > 0][: places // 2], *largest]))[:places]
    shown = sizes.index[sizes.index.isin(kept)].tolist()
    rest = table[~table["mutant"].isin(shown)]
    acts = rest["mutant"].isin(active)
    why = "with smaller effects" if shown == largest else "with smaller or robust effects"
    counts = {why: rest.loc[acts, "mutant"].nunique()}
    note = left_out("mutants", counts | _why_idle(rest[~acts]))
    if shown and not effects.sizes.any():
        found = MEAN_HOLDS if has_responders(table).any() else "no effect was found"
        note = "; ".join(filter(None, [found, note]))
    return shown, note


def _why_idle(table: pd.DataFrame) -> dict[str, int]:
    """How many mutants, of some that show no effect, do so for each reason."""
    has_none = table["verdict"] == NO_EFFECT
    reasons = {
        f"where {MEAN_HOLDS}": has_responders(table),
        "undecided": ~has_none & ~table[IS_OWN],
        "with no effect if oscillations count as half": has_none & table[ASSUMES_HALF],
        "that change only what they force": ~has_none,
        "with no effect": has_none,
    }
    counts = {}
    seen: set[str] = set()
    for why, holds in reasons.items():
        mutants = set(table.loc[holds, "mutant"]) - seen
        counts[why] = len(mutants)
        seen |= mutants
    return counts


def in_rows(table: pd.DataFrame, mutants: Sequence[str]) -> pd.DataFrame:
    """Those mutants' rows in that order, within each condition, which joins the mutant's name."""
    table = table[table["mutant"].isin(mutants)]
    rank = pd.Index(mutants).get_indexer(table["mutant"])
    if "condition" not in table:
        return table.iloc[np.argsort(rank, kind="stable")]
    order = np.lexsort([pd.factorize(table["condition"])[0], rank])
    return table.assign(mutant=table["mutant"] + " | " + table["condition"]).iloc[order]


def stacked(
    classes: Rows,
    effects: Effects,
    mutants: Sequence[str] | None,
    top: int | None,
    ax: Axes | None,
) -> Axes:
    """A row of bars for the wild type and each chosen mutant, and a panel for each dynamics."""
    shown, note = chosen(effects, mutants, top)
    table = in_rows(classes.figures(CONFIDENCE, pooled=True), [WILD_TYPE, *shown])
    ax = bars.stacked(table, classes.kind, classes.grid.first, ax)
    style.add_notes(ax, note)
    return ax


def heat_map(
    effects: Effects,
    mutants: Sequence[str] | None,
    top: int | None,
    every_column: bool,
    when: str,
    ax: Axes | None,
) -> Axes:
    """A row for each mutant, and for each read-out a group of columns, one for each dynamics."""
    table, kind = effects
    groups = every = pd.Index(table[kind.column].unique())
    if not every_column:
        moved = effects.ranked(kind.column)
        groups = (moved[moved > 0] if moved.any() else moved).index[:_MOST_GROUPS]
    shown, note = chosen(effects, mutants, top)
    table = table[table[kind.column].isin(groups)]
    wild = table.groupby(kind.column)["wild_type"]
    table = in_rows(table, shown)
    if table.empty:
        raise MPSimError("there is no mutant whose effects could be plotted")
    names, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    stride = len(dynamics) + 1  # a blank column parts the groups
    rows = names.get_indexer(table["mutant"])
    within = dynamics.get_indexer(table["dynamics"])
    columns = groups.get_indexer(table[kind.column]) * stride + within
    changes = np.full((len(names), len(groups) * stride - 1), np.nan)
    significant = (((table["ci_low"] > 0) | (table["ci_high"] < 0)) & ~table[IS_OWN]).to_numpy()
    changes[rows, columns] = table[CERTAIN].mask(table[IS_OWN])
    opacity = np.zeros(changes.shape)
    opacity[rows, columns] = significant

    cut = shortening.apart if kind.is_spelt else shortening.distinct
    titles = [
        f"{_folded(title)}\n{_wild_type(wild.get_group(group))}"
        for title, group in zip(cut(groups.tolist(), 64), groups, strict=True)
    ]
    ticks = shortening.distinct(names, style.MUTANT_WIDTH)
    width = max(len(groups) * max(1.35, 0.27 * stride), 3.6) + style.inches(ticks) + 1.1
    ax = style.axes(ax, width, 4.3 + 0.24 * len(names))
    reach = np.nanmax(np.abs(changes), initial=_LEAST_REACH)
    image = ax.imshow(changes, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto", alpha=opacity)
    scale = ax.inset_axes((1.03, max(0, 1 - 10 / len(names)), 0.025, min(1, 10 / len(names))))
    ax.figure.colorbar(
        ScalarMappable(image.norm, image.cmap),
        cax=scale,
        label=f"change from the wild type\n{when.strip()}".strip(),
    )

    ax.scatter(columns[significant], rows[significant], 9, "black", edgecolors="white", lw=0.4)
    is_lost = table.filter([UNRESOLVED]).gt(VISIBLY_UNRESOLVED).any(axis=1).to_numpy()
    for place in np.flatnonzero(is_lost):
        ax.text(columns[place] + 0.3, rows[place], "?", ha="center", va="center", size="x-small")
    looks = {mark: {"fill": False, **look} for mark, look in FRAMES.items()}
    boxes = {mark: (verdict_keys(table) == mark) & ~table[IS_OWN] for mark in FRAMES}
    for key, look, holds in (
        (HALF_KEY, {"fill": False, **HALF_HATCH}, table[ASSUMES_HALF] & ~table[IS_OWN]),
        (_OWN_KEY, _OWN_COVER, table[IS_OWN]),
    ):
        if holds.any():
            looks[key], boxes[key] = look, holds
    for key, holds in boxes.items():
        for place in np.flatnonzero(holds & (within == 0)):
            box = (columns[place] - 0.5, rows[place] - 0.42), len(dynamics), 0.84
            ax.add_patch(Rectangle(*box, clip_on=False, label=key, **looks[key]))

    starts = np.arange(len(groups)) * stride
    places = np.add.outer(starts, range(len(dynamics))).ravel()
    ax.set_xticks(places, [style.plain(name) for name in dynamics] * len(groups), rotation=90)
    ax.set_yticks(range(len(names)), map(style.plain, ticks))
    hidden = len(every) - len(groups)
    fewer = f"{kind.noun}s left out, which moved less: {hidden:,}" if hidden else ""
    lost = _LOST_KEY if is_lost.any() else ""
    ax.set_xlabel("\n".join(filter(None, [note, fewer, lost])), size="small")
    above = ax.secondary_xaxis("top")
    above.set_xticks(starts + (len(dynamics) - 1) / 2, map(style.plain, titles))
    for part in (ax, above):
        part.tick_params(length=0)
        part.spines[:].set_visible(False)
    _add_key(ax, looks, max(title.count("\n") for title in titles) + 1)
    return ax


def _wild_type(means: pd.Series) -> str:
    """What the changes of a group of columns start from."""
    ends = dict.fromkeys(f"{end + 0.0:.2f}" for end in (means.min(), means.max()))
    return f"({WILD_TYPE}:\n{' to '.join(ends)})"


def _folded(title: str) -> str:
    """A title on short lines, which may end after an underscore."""
    lines = textwrap.wrap(title.replace("_", "_ "), 16)
    return "\n".join(line.replace("_ ", "_") for line in lines)


def _add_key(ax: Axes, looks: Mapping[str, dict[str, Any]], title_lines: int) -> None:
    dot = Line2D([], [], color="black", marker=".", linestyle="none")
    frames = [Rectangle((0, 0), 1, 1, **look) for look in looks.values()]
    wide = ax.figure.get_figwidth() > 8.5  # type: ignore[union-attr]
    ax.legend(
        [dot, *frames],
        ["significant", *looks],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0.8 + 1.5 * title_lines,
        ncols=4 if wide else 2,
        frameon=False,
        fontsize="small",
    )
