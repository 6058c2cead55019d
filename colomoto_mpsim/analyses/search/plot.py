"""The listed sets under each dynamics, beside their best parts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.analyses.search.table import BEST_PART
from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.pages.outcomes import HALF_MARK
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import (
    left_out,
)
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
)

_READOUT_WIDTH = 40


def sets(
    table: pd.DataFrame,
    means: pd.DataFrame,
    title: str,
    goal: str,
    top: int | None,
    ax: Axes | None,
) -> Axes:
    """The sets that a search lists. ``means`` are by mutant and dynamics."""
    shown, worst = table[:top], means.max(axis=1) if goal == "down" else means.min(axis=1)
    names, rows = shown["mutant"].tolist(), np.arange(len(shown))
    parts = shortening.distinct(shown[BEST_PART], _READOUT_WIDTH)
    remarks = [
        f"{gain:.2f} better than {part}" + f", {HALF_MARK}" * bool(rests)
        for gain, part, rests in zip(shown["gain"], parts, shown[ASSUMES_HALF], strict=True)
    ]
    ax = style.named_rows(ax, names or ["no set is listed"], remarks or [""], 0.3)
    ax.lines[0].remove()  # the line at 0 means nothing here
    before, colours = worst[shown[BEST_PART]].to_numpy(), style.colours(means)
    ax.hlines(rows, shown["worst_mean"], before, "#DDDDDD", lw=4, zorder=1)
    errors = [
        (shown["worst_mean"] - shown["ci_low"]).clip(0),
        (shown["ci_high"] - shown["worst_mean"]).clip(0),
    ]
    handles: dict[str, Any] = {
        name: ax.plot(means.loc[names, name], rows, "|", color=colours[name], ms=12, mew=1.5)[0]
        for name in means
    }
    handles["worst"] = ax.errorbar(
        shown["worst_mean"], rows, xerr=errors, fmt="ko", ms=4, capsize=2
    )
    handles["best part, at its worst"] = ax.plot(before, rows, "o", color="#777777", mfc="white")[0]
    handles["wild type, at its worst"] = ax.axvline(
        worst[WILD_TYPE], color="#444444", ls="--", lw=1
    )
    style.key_above(ax, handles)
    ax.set_xlabel(style.plain(f"mean of {shortened(title, 2 * _READOUT_WIDTH)}; goal: {goal}"))
    style.add_notes(ax, left_out("sets", {"ranked lower": len(table) - len(shown)}))
    return ax
