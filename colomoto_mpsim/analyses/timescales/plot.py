"""What each component's depth changes, beside the change at full depth."""

import textwrap
from itertools import compress

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import HALF_HATCH, HALF_KEY
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF
from colomoto_mpsim.results.tables.page_columns import CERTAIN, WIDE_HIGH, WIDE_LOW

_UP, _DOWN, _FAINT = "#D55E00", "#0072B2", "#BBBBBB"
_PANEL = 2.5  # from one panel's 0 to the next, in units of the longest bar


def changes(table: pd.DataFrame, full: pd.DataFrame, when: str, ax: Axes | None) -> Axes:
    """A panel for each row of ``full``, with a bar for each component of the tidy ``table``."""
    components = pd.Index(table["component"].unique())
    names = shortening.distinct(components, 40)
    ax = style.axes(ax, max(4, 2.4 * len(full)) + 2 + style.inches(names), 2.4 + 0.25 * len(names))
    longest = pd.concat([table, full])[[WIDE_LOW, WIDE_HIGH]].abs().max(axis=None)
    reach = max(0.05, np.ceil(longest * 20) / 20)
    zeros = np.arange(len(full)) * _PANEL * reach
    change, starts = table[CERTAIN], zeros[full.index.get_indexer(table["readout"])]
    drawn = ax.barh(
        components.get_indexer(table["component"]),
        change,
        0.7,
        starts,
        xerr=[(change - table[WIDE_LOW]).clip(0), (table[WIDE_HIGH] - change).clip(0)],
        color=np.where(table["significant"], np.where(change > 0, _UP, _DOWN), _FAINT),
        error_kw={"linewidth": 0.8},
    )
    for bar in compress(drawn, table[ASSUMES_HALF]):
        bar.set(**HALF_HATCH)
    for zero, (middle, low, high) in zip(zeros, full.to_numpy(), strict=True):
        ax.axvline(zero, color="black", linewidth=0.6)
        ax.axvline(zero + middle, color="black", linestyle="--", linewidth=1.2)
        ax.axvspan(zero + low, zero + high, color="black", alpha=0.08, linewidth=0)
    marks = np.array([-reach, 0, reach])
    texts = [f"{mark:+.3g}" if mark else "0" for mark in marks]
    ax.set_xticks(np.add.outer(zeros, marks).ravel(), texts * len(full), size="small")
    ax.set_yticks(range(len(names)), map(style.plain, names))
    ax.set(xlim=(-1.1 * reach, zeros[-1] + 1.1 * reach), ylim=(len(names) - 0.4, -0.6))
    ax.set(xlabel=f"change in the mean{when} from depth 1", ylabel="component with depth")
    style.panel_titles(
        ax, zeros, [textwrap.fill(n, 24) for n in shortening.distinct(full.index, 72)]
    )
    keys = {
        "up": Patch(color=_UP),
        "down": Patch(color=_DOWN),
        "not significant": Patch(color=_FAINT),
        "full depth": Line2D([], [], color="black", linestyle="--"),
    }
    if table["significant"].all() or (table["ci_low"] == table["ci_high"]).all():
        del keys["not significant"]
    if table[ASSUMES_HALF].any():
        keys[style.folded(HALF_KEY, 24)] = Patch(fill=False, **HALF_HATCH)
    style.legend(ax, list(keys.values()), keys)
    return ax
