"""What the pages of all studies say, and the page of an ensemble."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import counted, percent, shortened
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.results.data.grid import KEY_AXES, Grid, Key
from colomoto_mpsim.results.data.outcome import explanation
from colomoto_mpsim.results.pages import about, cautions, outcomes
from colomoto_mpsim.results.pages.page import Hint, Page
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.estimates import Averages
from colomoto_mpsim.results.tables.activity import ReadoutRows, activity_table
from colomoto_mpsim.results.tables.members import MemberValues

ROWS_SHOWN = 14
_FAILURES_SHOWN, _FAILURE_WIDTH = 2, 190


def runs_each(grid: Grid) -> str:
    runs = grid.runs[grid.runs > 0]
    least = f"{runs.min():,} to " if runs.min() < runs.max() else ""
    return f"{least}{counted(runs.max(), 'run')} each"


def caveats(grid: Grid) -> Iterator[str]:
    """What is outdated, what failed, what is unresolved, and what is inexact."""
    yield from cautions.outdated(grid.earlier_settings())
    yield from cautions.between_levels([grid])
    for failure in grid.failures[:_FAILURES_SHOWN]:
        yield shortened(f"{failure.title} failed: {failure.error}", _FAILURE_WIDTH)
    if len(grid.failures) > _FAILURES_SHOWN:
        yield f"There are {len(grid.failures) - _FAILURES_SHOWN:,} more failures."
    if grid.lost.any():
        yield _unresolved(grid)
    if inexact := grid.approximated.sum():
        yield f"Approximate: {inexact:,} runs took an inexact step."
    samples = [setting.parameters.get("init_runs", 0) for setting in grid.settings]
    if runs := min(filter(None, samples), default=0):
        who = "these" if all(samples) else "some of these"
        yield f"No interval holds the error of the {runs:,} sampled runs that {who} start from."


def _unresolved(grid: Grid) -> str:
    shares = grid.lost / grid.runs.clip(1)
    worst = np.unravel_index(shares.argmax(), shares.shape)
    key = Key._make(grid.axes[axis][worst[axis]] for axis in KEY_AXES)
    reasons = grid.part({axis: [int(worst[axis])] for axis in grid.axes}).counts.unresolved()
    why = max(reasons, key=reasons.__getitem__)
    place = ", ".join(filter(None, (*key, grid.dynamics[worst[Axis.VARIANT]])))
    return (
        f"unresolved: some runs in {np.count_nonzero(shares):,} of {np.count_nonzero(grid.runs):,} "
        f"cells, up to {percent(shares.max())} ({place}). "
        f"Those {explanation(why, grid.first.is_timed)}."
    )


def most_spread(means: pd.DataFrame) -> pd.DataFrame:
    """The columns of members' means that differ most, if there are too many for a page."""
    kept = means.std(ddof=0).nlargest(ROWS_SHOWN).index
    return means[[name for name in means if name in kept]]


def of_ensemble(grid: Grid, seed: int) -> Page:
    rows, members = ReadoutRows.of(grid), counted(len(grid.members), "member")
    how = f"{grid.dynamics[0]}{grid.first.when}, {runs_each(grid)}, seed {seed}"
    page = Page(f"Ensemble of {members} ({how})", about.of_grid(grid))
    means = most_spread(MemberValues(rows.measure).table([Axis.MEMBER]))
    pooled = rows.endings.outcome()
    found = activity_table(pooled, rows.endings.readouts, averages=Averages.EVERY)
    table = outcomes.shown_activity(found.loc[means.columns], pooled)
    spread = means.quantile([0, 0.5, 1]).T.to_numpy()
    table["members: least, median, most"] = ["  ".join(f"{v:.3f}" for v in row) for row in spread]
    title = "Pooled activity"
    if len(table) < len(found):
        title += (
            f" of the {len(table)} of {len(found):,} read-outs that differ most between members"
        )
    page.add_table(table, f"{title}:")
    outcomes.add_half_note(page, found.loc[means.columns, "oscillating"].any(), has_bounds=True)
    outcomes.add_fates(page, pooled)
    page.add(*caveats(grid))
    outcomes.add_unused_time(page, grid.first)
    page.hints.append(Hint(Advice.TABLE, "by_member()", "has each member's means"))
    page.hints.append(Hint(Advice.PLOT, "plot()", "draws their spread"))
    return page
