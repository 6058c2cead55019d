"""What was expected and what came; or, of many members, their scores."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from colomoto_mpsim.analyses.validate.table import BOUNDS, Checks
from colomoto_mpsim.results.pages.outcomes import HALF_MARK
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import left_out
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED

_BAND = "#CFE8DC"
_MARKERS = {PASS: "o", FAIL: "X", UNDECIDED: "^"}
_NAMED_MEMBERS = 40


def rows(checks: Checks, top: int | None, ax: Axes | None) -> Axes:
    """A line for each expectation and member, failures first."""
    has_figures = np.isfinite(checks.of_each("mean")).any(axis=2)
    places = [at for at in checks.worst_first() if has_figures[at]]
    shown = tuple(np.array(places[:top], int).reshape(-1, 2).T)
    mean, low, high, verdicts, rests, least, most = (
        checks.of_each(title)[shown]
        for title in ("mean", "ci_low", "ci_high", "verdict", ASSUMES_HALF, *BOUNDS)
    )
    names, remarks = [], []
    for row, member, own in zip(*shown, rests, strict=True):
        cells = checks.rows.iloc[row]
        case = ", ".join(filter(None, [cells["start"], cells["mutation"]])) or "wild type"
        names.append(f"{checks.titles[row]}: {cells['readout']} in {case}")
        words = [cells["expected"], checks.members[member], own.any() and HALF_MARK]
        remarks.append(", ".join(filter(None, words)))
    ax = style.named_rows(ax, names, remarks, 0.2 + 0.04 * len(checks.dynamics))
    left, right = np.nanmin(low, initial=0) - 0.03, np.nanmax(high, initial=1) + 0.03
    begins, ends = (np.nanmax(each, axis=1).clip(left, right) for each in (least, most))
    lines = np.arange(len(names))
    ax.barh(lines, ends - begins, 0.85, begins, color=_BAND, zorder=0)
    handles: dict[str, Any] = {}
    for k, dynamics in enumerate(checks.dynamics):
        colour = style.colours(checks.dynamics)[dynamics]
        heights = lines + 0.7 * ((k + 0.5) / len(checks.dynamics) - 0.5)
        handles[dynamics] = ax.hlines(heights, low[:, k], high[:, k], colour, lw=1.2)
        for verdict, marker in _MARKERS.items():
            own = verdicts[:, k] == verdict
            ax.plot(mean[own, k], heights[own], marker, color=colour, markersize=5)
    handles["expected"] = Patch(color=_BAND)
    for verdict, marker in _MARKERS.items():
        if (verdicts == verdict).any():
            handles[verdict] = Line2D([], [], marker=marker, color="#444444", linestyle="")
    style.key_above(ax, handles)
    ax.set(xlim=(left, right), xlabel="mean, or change; on the right: what was expected")
    fails = (checks.of_each("verdict") == FAIL).any(axis=2)
    failing = sum(fails[at] for at in places[len(names) :])
    counts = {
        "that fail": failing,
        "that do not": len(places) - len(names) - failing,
        "with no answer": (~has_figures).sum(),
    }
    style.add_notes(ax, left_out("rows", counts))
    return ax


def scores(checks: Checks, ax: Axes | None) -> Axes:
    """The members, best first."""
    found = checks.summary()["score"].to_numpy().reshape(checks.shape[1:])
    order = np.argsort(-found.min(axis=1), kind="stable")
    ax, colours = style.axes(ax, 9, 4.5), style.colours(checks.dynamics)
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
