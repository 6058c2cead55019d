"""The plot of a comparison."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from colomoto_mpsim.analyses.compare.table import ComparedRuns
from colomoto_mpsim.results.pages import selection
from colomoto_mpsim.results.plots import activity, bars, style
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.rows import Rows

_READOUTS_PLOTTED = 8


def draw(compared: ComparedRuns, missed: Sequence[str], ax: Axes | None) -> Axes:
    rows = choice.for_a_plot(compared.rows)
    return _classes(compared, rows, missed, ax) if rows.kind.is_class else _readouts(compared, ax)


def _classes(compared: ComparedRuns, rows: Rows, missed: Sequence[str], ax: Axes | None) -> Axes:
    listed = selection.listed(rows)
    shares = compared.table(rows).loc[listed.names].set_axis(listed.short_names).T
    marked = shares.columns[np.isin(listed.names, missed)]
    ax = bars.side_by_side(shares, marked.tolist(), compared.grid.first.quantity, ax)
    style.add_notes(ax, style.star_note(shares.columns) if rows.kind.is_spelt else "")
    return ax


def _readouts(compared: ComparedRuns, ax: Axes | None) -> Axes:
    setting = compared.grid.first
    outcomes = list(compared.grid.outcomes())
    every = setting.chosen_readouts()
    shown = setting.readouts or selection.foremost(outcomes, every, _READOUTS_PLOTTED)
    groups = compared.activities(shown, CONFIDENCE, Averages.EVERY)
    ax = activity.bars(groups, shown, f"{outcomes[0].runs:,} runs each", setting, ax)
    if any(groups[title]["oscillating"].any() for title in compared.kinetics):
        style.add_notes(ax, "but under kinetics, it counts for its time average")
    style.add_notes(ax, selection.part_of(shown, every, "differ"))
    return ax
