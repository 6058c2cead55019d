"""What was expected and what came; or, of many members, their scores."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from colomoto_mpsim.analyses.validate.table import BOUNDS, DYNAMICS, MEMBER, CheckTable
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages.outcomes import HALF_MARK
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import left_out
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED

_BAND_COLOUR = "#CFE8DC"
_MARKERS = {PASS: "o", FAIL: "X", UNDECIDED: "^"}
_MARGIN = 0.03  # beside the outermost interval, so that its marker is not cut
_NAMED_MEMBERS = 40  # more names would overlap

_Shown = tuple[Array, ...]
"""The positions of the rows that are drawn, and those of their members."""


def rows(checks: CheckTable, top: int | None, ax: Axes | None) -> Axes:
    """A line for each expectation and member, failures first."""
    has_figures = np.isfinite(checks.of_each("mean")).any(DYNAMICS)
    places = [at for at in checks.worst_first() if has_figures[at]]
    shown = tuple(np.array(places[:top], int).reshape(-1, 2).T)
    names, remarks = _labels(checks, shown)
    ax = style.named_rows(ax, names, remarks, pitch=0.2 + 0.04 * len(checks.dynamics))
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
    style.add_notes(ax, left_out("rows", counts))
    return ax


def _labels(checks: CheckTable, shown: _Shown) -> tuple[list[str], list[str]]:
    """For each line: on the left the experiment, and on the right what was expected of it."""
    titles = checks.titles
    assumes_half = np.any(checks.of_each(ASSUMES_HALF), DYNAMICS)
    names = []
    remarks = []
    for row, member in zip(*shown, strict=True):
        cells = checks.rows.iloc[row]
        case = ", ".join(filter(None, [cells["start"], cells["mutation"]])) or WILD_TYPE
        names.append(f"{titles[row]}: {cells['readout']} in {case}")
        mark = HALF_MARK if assumes_half[row, member] else ""
        remarks.append(", ".join(filter(None, [cells["expected"], checks.members[member], mark])))
    return names, remarks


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
