"""What was expected and what came; or, of many members, their scores."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from colomoto_mpsim.analyses.validate.table import BASELINE, BOUNDS, DYNAMICS, MEMBER, CheckTable
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import marks
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import left_out
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.verdicts import FAIL, PASS, UNDECIDED

_BAND_COLOUR = "#CFE8DC"
_MARKERS = {PASS: "o", FAIL: "X", UNDECIDED: "^"}
_MARGIN = 0.03  # beside the outermost interval, so that its marker is not cut
_LABEL_WIDTH = 48  # in letters
_LABEL_LINES = 4
_LINE_INCHES = 0.19  # for each line of the tallest label
_NAMED_MEMBERS = 40  # more names would overlap

_Shown = tuple[Array, ...]
"""The positions of the rows that are drawn, and those of their members."""


def rows(checks: CheckTable, top: int | None, ax: Axes | None) -> Axes:
    """A line for each expectation and member, failures first."""
    has_figures = np.any(np.isfinite(checks.of_each("mean")), DYNAMICS)
    places = [at for at in checks.worst_first() if has_figures[at]]
    shown = tuple(np.array(places[:top], int).reshape(-1, 2).T)
    names, remarks = _labels(checks, shown)
    lines = max((text.count("\n") + 1 for text in names + remarks), default=1)
    pitch = max(0.2 + 0.04 * len(checks.dynamics), _LINE_INCHES * lines)
    ax = style.named_rows(ax, names, remarks, pitch)
    ax.set_yticks(range(len(names)), map(style.plain, names))  # folded, so they need no cutting
    left = np.nanmin(checks.of_each("ci_low")[shown], initial=0) - _MARGIN
    right = np.nanmax(checks.of_each("ci_high")[shown], initial=1) + _MARGIN
    _draw_expected(ax, checks, shown, left, right)
    handles = _draw_found(ax, checks, shown)
    handles["expected"] = Patch(color=_BAND_COLOUR)
    for verdict, marker in _MARKERS.items():
        if (checks.of_each("verdict")[shown] == verdict).any():
            handles[verdict] = Line2D([], [], marker=marker, color="#444444", linestyle="")
    style.key_above(ax, handles)
    ax.set(xlim=(left, right), xlabel="mean, or change; on the right: what was expected")

    rest = places[len(names) :]
    fails = np.any(checks.fails, DYNAMICS)
    failing = sum(fails[at] for at in rest)
    counts = {
        "that fail": failing,
        "that do not": len(rest) - failing,
        "with no answer": (~has_figures).sum(),
    }
    style.add_notes(ax, marks.plot_key(checks.marks(*shown)), left_out("rows", counts))
    return ax


def _labels(checks: CheckTable, shown: _Shown) -> tuple[list[str], list[str]]:
    """For each line: on the left the experiment, and on the right what was expected of it."""
    titles = checks.titles
    wild_type_passes = checks.wild_type_passes_too
    names = []
    remarks = []
    for row, member in zip(*shown, strict=True):
        cells = checks.rows.iloc[row]
        case = ", ".join(filter(None, [cells["start"], cells["mutation"]])) or WILD_TYPE
        names.append(_folded(f"{titles[row]}: {cells['readout']} in {case}"))
        words = [cells["expected"] + _from_baseline(checks, row, member), checks.members[member]]
        if wild_type_passes[row, member].any():
            words.append("wild type passes too")
        remarks.append(", ".join(filter(None, words)))
    return names, [_folded(text) for text in marks.after(remarks, checks.marks(*shown))]


def _folded(label: str) -> str:
    """A label on a few lines. Only one that is too long even for those loses its last words."""
    return textwrap.fill(
        label, _LABEL_WIDTH, max_lines=_LABEL_LINES, placeholder=" ...", break_on_hyphens=False
    )


def _from_baseline(checks: CheckTable, row: int, member: int) -> str:
    """For a change, the least and the greatest of its baselines under the dynamics."""
    if not checks.has_controls:
        return ""
    baselines = pd.Series(checks.of_each(BASELINE)[row, member]).dropna()
    if baselines.empty:
        return ""
    ends = dict.fromkeys(f"{end:z.2f}" for end in (baselines.min(), baselines.max()))
    return f" (baseline {' to '.join(ends)})"


def _draw_expected(ax: Axes, checks: CheckTable, shown: _Shown, left: float, right: float) -> None:
    """A band for each line. One that has no bound on a side goes to the edge."""
    begins, ends = (
        np.nanmax(checks.of_each(bound)[shown], axis=1).clip(left, right) for bound in BOUNDS
    )
    lines = np.arange(len(begins))
    ax.barh(lines, ends - begins, height=0.85, left=begins, color=_BAND_COLOUR, zorder=0)


def _draw_found(ax: Axes, checks: CheckTable, shown: _Shown) -> dict[str, Any]:
    """Within each line, an interval and a verdict for each dynamics. Returns their legend."""
    mean, low, high, verdicts = (
        checks.of_each(title)[shown] for title in ("mean", "ci_low", "ci_high", "verdict")
    )
    colours = style.colours(checks.dynamics)
    handles = {}
    for k, dynamics in enumerate(checks.dynamics):
        heights = np.arange(len(mean)) + 0.7 * ((k + 0.5) / len(checks.dynamics) - 0.5)
        handles[dynamics] = ax.hlines(heights, low[:, k], high[:, k], colours[dynamics], lw=1.2)
        for verdict, marker in _MARKERS.items():
            own = verdicts[:, k] == verdict
            ax.plot(mean[own, k], heights[own], marker, color=colours[dynamics], markersize=5)
    return handles


def scores(checks: CheckTable, ax: Axes | None) -> Axes:
    """The members, best first."""
    found = checks.summary()["score"].to_numpy().reshape(checks.shape[MEMBER:])
    order = np.argsort(-found.min(axis=1), kind="stable")
    ax = style.axes(ax, width=9, height=4.5)
    colours = style.colours(checks.dynamics)
    ranks = np.arange(1, len(order) + 1)
    handles = [
        ax.plot(ranks, found[order, k], ".", color=colours[name])[0]
        for k, name in enumerate(checks.dynamics)
    ]
    if len(order) <= _NAMED_MEMBERS:
        ax.set_xticks(ranks, [style.plain(checks.members[k]) for k in order], rotation=90)
    ax.set(xlabel="members, best first", ylabel="score: the weighted share that passes")
    style.legend(ax, handles, checks.dynamics)
    return ax
