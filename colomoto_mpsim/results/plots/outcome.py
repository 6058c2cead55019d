"""What the plots of one outcome show: its commonest attractors or fates, or its activity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.pages import outcomes as overview
from colomoto_mpsim.results.pages import shortening as labels
from colomoto_mpsim.results.pages import summary
from colomoto_mpsim.results.plots import activity as activity_plot
from colomoto_mpsim.results.plots import bars
from colomoto_mpsim.results.tables import activity

_READOUTS, _ROWS = 20, 48


def _heaviest(
    outcome: Outcome, names: Sequence[str], weights: NDArray[Any], title: str, ax: Axes | None
) -> Axes:
    """Bars for the first weights, which have names, then for the rest and the unresolved."""
    shown = np.append(weights[: len(names)], [weights[len(names) :].sum(), outcome.lost])
    table = outcome.estimate_table(pd.Series(shown, [*names, OTHER, UNRESOLVED]))
    return bars.estimates(table, title, ax, False)


def attractors(outcome: Outcome, top: int, ax: Axes | None) -> Axes:
    components, roles = outcome.setting.components, outcome.setting.roles
    names = cubes.described(outcome.cubes[:top], components)
    names = labels.numbered(names, 56, overview.output_words(components, roles))
    return _heaviest(outcome, names, outcome.weights, summary.title(outcome), ax)


def fates(outcome: Outcome, readouts: Any, top: int, ax: Axes | None) -> Axes:
    every = chosen = activity.chosen_readouts(outcome.setting, readouts)
    title = summary.title(outcome)
    if readouts is None and (chosen := overview.fateful([outcome], every)) is not every:
        title += f"; the {len(chosen.named)} of {len(every.named)} read-outs that vary most"
    weights = activity.fate_weights(outcome, overview.briefly_named(chosen, 240)).iloc[:-1]
    weights = weights[weights > 0].sort_values(ascending=False, kind="stable")
    names = labels.apart(list(weights.index[:top]), 180)
    return _heaviest(outcome, names, weights.to_numpy(), title, ax)


def activities(outcome: Outcome, table: pd.DataFrame, readouts: Any, ax: Axes | None) -> Axes:
    """From the activity table of those read-outs, which may be split into groups."""
    chosen, title = activity.chosen_readouts(outcome.setting, readouts), summary.title(outcome)
    may_choose = readouts is None and not outcome.setting.readouts
    if table.index.nlevels == 1:
        groups = {"": table}
        shown = overview.foremost([outcome], chosen, _READOUTS) if may_choose else chosen
    else:
        keys = [", ".join(map("{}={}".format, table.index.names, row[:-1])) for row in table.index]
        groups = dict(
            list(
                table.set_axis(table.index.get_level_values(-1)).groupby(np.array(keys), sort=False)
            )
        )
        means = table["mean"].groupby(level=-1, sort=False)
        most = max(1, _ROWS // (len(groups) + 1)) if may_choose else len(means)
        names = (means.max() - means.min()).nlargest(most).index
        shown = ReadoutSet({name: each for name, each in chosen.named.items() if name in names})
    if len(shown.named) < (total := table.index.get_level_values(-1).nunique()):
        title += f"; {len(shown.named)} of {total:,} read-outs"
    return activity_plot.bars(groups, shown, title, ax)
