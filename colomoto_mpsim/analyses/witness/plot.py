"""The plot of a witness: its levels along time."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.analyses.witness.finding import Proof
from colomoto_mpsim.model.rule import Rule
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style

_MOST_LINES = 10
_LEAST_MOVE = 0.05
# A long course is logarithmic after its first times, or the quick components would not show.
_LONG = 60
_QUICK_TIMES = 10


def foremost(proof: Proof, outcome: Rule, course: pd.DataFrame) -> list[str]:
    """The outcome's components, then those of the route and the lock that move."""
    moves = course.max() - course.min()
    others = [name for name in [*proof.route, *proof.lock] if moves[name] > _LEAST_MOVE]
    return list(dict.fromkeys([*outcome.regulators, *others]))[:_MOST_LINES]


def lines(
    proof: Proof, course: pd.DataFrame, named: Sequence[str], title: str, ax: Axes | None
) -> Axes:
    """A coloured line for each of the ``named`` components, over faint ones for the others."""
    shown = proof.instance.network.components.shown
    labels = shortening.distinct(map(shown, named), style.LEGEND_LINE)
    key_width, key_height = style.legend_size([*labels, "the others"])
    ax = style.axes(ax, 6.5 + key_width, max(3.6, 1.2 + key_height))
    others = course.drop(columns=list(named))
    faint = ax.plot(others.index, others.to_numpy(), color=style.FAINT) if others.size else []
    colours = style.colours(map(str, range(len(named)))).values()
    handles = [
        ax.plot(course.index, course[name], color=colour, linewidth=2)[0]
        for name, colour in zip(named, colours, strict=False)
    ]
    locked = ax.axvline(proof.time, color="#444444", linestyle=":", linewidth=1)
    key = [*zip(handles, labels, strict=True), *((line, "the others") for line in faint[:1])]
    key.append((locked, "locked"))
    style.legend(ax, [handle for handle, _ in key], [label for _, label in key])
    if course.index[-1] > _LONG:
        ax.set_xscale("symlog", linthresh=_QUICK_TIMES, linscale=2)
        ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlim=(0, course.index[-1]), ylim=(-0.02, 1.02), xlabel="time", ylabel="level")
    ax.set_title(style.plain(style.folded(title, 60)))
    return ax
