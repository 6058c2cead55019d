"""The listed sets under each dynamics, beside their best parts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.analyses.search.page import HARM_MARK, SearchFigures, left_out_by_half
from colomoto_mpsim.analyses.search.table import BEST_PART
from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import marks, shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import left_out

_PART_WIDTH = 40  # characters
_TITLE_WIDTH = 80
_ROW_INCHES = 0.3


def sets(figures: SearchFigures, top: int | None, ax: Axes | None) -> Axes:
    """A row for each of the ``top`` sets, with a band from its best part to its own worst mean."""
    shown = figures.ranked[:top]
    names = shown["mutant"].tolist()
    rows = np.arange(len(shown))
    goal = figures.asked["goal"]
    means = figures.listed.worst_means()
    worst = means.max(axis=1) if goal == "down" else means.min(axis=1)
    of_parts = worst[shown[BEST_PART]].to_numpy()

    remarks = _remarks(figures, shown)
    ax = style.named_rows(ax, names or ["no set is listed"], remarks or [""], _ROW_INCHES)
    ax.lines[0].remove()  # the line at 0 means nothing here
    ax.hlines(rows, shown["worst_mean"], of_parts, "#DDDDDD", lw=4, zorder=1)
    colours = style.colours(means)
    handles: dict[str, Any] = {
        name: ax.plot(means.loc[names, name], rows, "|", color=colours[name], ms=12, mew=1.5)[0]
        for name in means
    }
    errors = [
        (shown["worst_mean"] - shown["ci_low"]).clip(0),
        (shown["ci_high"] - shown["worst_mean"]).clip(0),
    ]
    handles["worst"] = ax.errorbar(
        shown["worst_mean"], rows, xerr=errors, fmt="ko", ms=4, capsize=2
    )
    [handles["best part, at its worst"]] = ax.plot(
        of_parts, rows, "o", color="#777777", mfc="white"
    )
    handles["wild type, at its worst"] = ax.axvline(
        worst[WILD_TYPE], color="#444444", ls="--", lw=1
    )
    style.key_above(ax, handles)

    title = shortened(f"{figures.readout}{figures.grid.first.when}", _TITLE_WIDTH)
    ax.set_xlabel(style.plain(f"mean of {title}; goal: {goal}"))
    style.add_notes(ax, *_notes(figures, shown))
    return ax


def _remarks(figures: SearchFigures, shown: pd.DataFrame) -> list[str]:
    parts = shortening.distinct(shown[BEST_PART], _PART_WIDTH)
    return [
        ", ".join(filter(None, [f"{gain:.2f} better than {part}", note]))
        for gain, part, note in zip(shown["gain"], parts, figures.notes(shown), strict=True)
    ]


def _notes(figures: SearchFigures, shown: pd.DataFrame) -> list[str]:
    tied = figures.rechecks.get("ties", {}).get("sets", ())
    counts = {"ranked lower": len(figures.ranked) - len(shown), "tied with the last": len(tied)}
    notes = [left_out("sets", counts), marks.plot_key(shown)]
    if any(HARM_MARK in note for note in figures.notes(shown)):
        notes.append(f"{HARM_MARK}: under some condition or dynamics, or in some member")
    if any(left_out_by_half(figures)):
        notes.append("other sets may belong, if an oscillation is not on half of the time")
    return notes
