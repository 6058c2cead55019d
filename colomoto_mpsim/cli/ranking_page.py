"""The head of a ranking, or of a table of synergies, on a page."""

import pandas as pd

from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.pages.outcomes import add_unused_time
from colomoto_mpsim.results.pages.page import Hint, Page, Topic
from colomoto_mpsim.results.pages.screen import heading
from colomoto_mpsim.results.pages.shortening import with_short_names
from colomoto_mpsim.results.pages.study import caveats
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.verdicts import NO_EFFECT
from colomoto_mpsim.results.tables.effects import under
from colomoto_mpsim.results.tables.ranking import SYNERGY

_ROWS, _NAME_WIDTH = 30, 40


def _signed(values: pd.Series) -> list[str]:
    return [f"{value + 0.0:+.3f}" for value in values]


def _page(grid: Grid, seed: int, table: pd.DataFrame, title: str, noun: str) -> Page:
    page, active = Page(heading(grid, seed)), table[table["verdict"] != NO_EFFECT]
    if len(active):
        names = len(table.loc[:, :"mutant"].columns)
        page.add_table(with_short_names(active[:_ROWS], names, _NAME_WIDTH), title)
    counts = table["verdict"].value_counts()
    listed = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
    page.add(f"Of {counted(len(table), noun)}: {listed or 'none'}.", *caveats(grid))
    add_unused_time(page, grid.first)
    if min(len(active), _ROWS) < len(table):
        page.hints.append(Hint(Topic.TABLE, "to_csv()", "has them all"))
        page.hints.append(Hint(Topic.PLOT, "plot_ranking()", "draws the best"))
    return page


def of_ranking(grid: Grid, seed: int, table: pd.DataFrame, readout: str, goal: str) -> Page:
    bounds = zip(_signed(table["ci_low"]), _signed(table["ci_high"]), strict=True)
    shown = table[["mutant"]].assign(
        **{
            "worst change": _signed(table["worst_change"]),
            "interval": [f"{low} to {high}" for low, high in bounds],
            "best change": _signed(table["best_change"]),
        }
    )
    shown = shown.join(table.filter(["verdict", "direction", "agreement"]))
    over = "dynamics and conditions" if grid.uses(Axis.CONDITION) else "dynamics"
    title = f"Best first at taking {readout} {goal}, by the worst change over the {over}:"
    return _page(grid, seed, shown, title, "mutant")


def of_synergy(grid: Grid, seed: int, table: pd.DataFrame, readout: str, goal: str) -> Page:
    judged = under(table, grid.dynamics[0])  # verdicts are the same under each
    shown = judged.filter(["condition", "mutant"])
    for dynamics in grid.dynamics:
        shown[dynamics] = _signed(under(table, dynamics)["excess"])
    shown["verdict"] = judged["verdict"]
    side = "below" if goal == "down" else "above"
    title = f"Each pair's excess of {readout} over what is expected; {side} 0 is {SYNERGY}:"
    return _page(grid, seed, shown, title, "pair")
