"""What the plots of one outcome show: its commonest attractors or fates, or its activity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import selection, shortening, summary
from colomoto_mpsim.results.plots import activity as activity_plot
from colomoto_mpsim.results.plots import bars, style
from colomoto_mpsim.results.stats.estimates import CONFIDENCE

_READOUTS_PLOTTED, _MOST_BARS = 20, 48
_NAME_WIDTH = 180


def _heaviest(
    outcome: Outcome,
    names: Sequence[str],
    weights: NDArray[Any],
    title: str,
    noun: str,
    ax: Axes | None,
) -> Axes:
    """Bars for the first weights, which have names, then for the rest and the unresolved."""
    shown = np.append(weights[: len(names)], weights[len(names) :].sum())
    shares = outcome.sample_of(shown).with_unresolved().estimate(CONFIDENCE)
    table = pd.DataFrame(shares.columns("probability"), [*names, OTHER, UNRESOLVED])
    ax = bars.estimates(table, title, outcome.setting.quantity, ax, coloured=False)
    rest = style.rarer(int(np.count_nonzero(weights[len(names) :])), noun)
    style.add_notes(ax, rest, style.star_note(names))
    return ax


def attractors(outcome: Outcome, top: int, ax: Axes | None) -> Axes:
    names = cubes.described(outcome.cubes[:top], outcome.setting.components)
    names = shortening.apart(names, _NAME_WIDTH, selection.output_words(outcome.setting))
    return _heaviest(
        outcome, names, outcome.weights, summary.title(outcome), outcome.setting.noun, ax
    )


def fates(outcome: Outcome, readouts: Any, top: int, ax: Axes | None) -> Axes:
    every = chosen = outcome.setting.chosen_readouts(readouts)
    title = summary.title(outcome)
    if readouts is None and (chosen := selection.fateful([outcome], every)) is not every:
        title += f"; {selection.part_of(chosen, every, 'vary')}"
    found = selection.fates_side_by_side([outcome], selection.briefly_named(chosen, 240))
    weights = pd.Series(found.sample.total.ravel(), found.names)
    weights = weights[weights > 0].sort_values(ascending=False, kind="stable")
    names = shortening.apart(list(weights.index[:top]), _NAME_WIDTH)
    return _heaviest(outcome, names, weights.to_numpy(), title, "fate", ax)


def activities(outcome: Outcome, table: pd.DataFrame, readouts: Any, ax: Axes | None) -> Axes:
    """From the activity table of those read-outs, which may be split into groups."""
    chosen, title = outcome.setting.chosen_readouts(readouts), summary.title(outcome)
    may_choose = readouts is None and not outcome.setting.readouts
    if table.index.nlevels == 1:
        groups = {"": table}
        shown = selection.foremost([outcome], chosen, _READOUTS_PLOTTED) if may_choose else chosen
    else:
        keys = [", ".join(map("{}={}".format, table.index.names, row[:-1])) for row in table.index]
        by_readout = table.set_axis(table.index.get_level_values(-1))
        groups = dict(iter(by_readout.groupby(np.array(keys), sort=False)))
        means = table["mean"].groupby(level=-1, sort=False)
        most = max(1, _MOST_BARS // (len(groups) + 1)) if may_choose else len(means)
        names = (means.max() - means.min()).nlargest(most).index
        shown = chosen.only(names)
    if len(shown.named) < (total := table.index.get_level_values(-1).nunique()):
        title += f"; the {len(shown.named)} of {total:,} read-outs that vary most"
    return activity_plot.bars(groups, shown, title, outcome.setting, ax)
