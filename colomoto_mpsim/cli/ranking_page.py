"""The head of a ranking, or of a table of synergies, on a page."""

import pandas as pd

from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.study import caveats, counted, cut, heading
from colomoto_mpsim.results.tables.effects import NO_EFFECT
from colomoto_mpsim.results.tables.ranking import SYNERGY

_ROWS = 30


def _signed(values: pd.Series) -> list[str]:
    return [f"{value + 0.0:+.3f}" for value in values]


def _page(grid: Grid, seed: int, table: pd.DataFrame, title: str, noun: str) -> Page:
    page, active = Page(heading(grid, seed)), table[table["verdict"] != NO_EFFECT]
    if len(active):
        names = 1 + ("condition" in table)
        page.add_table(cut(active[:_ROWS].reset_index(drop=True), names, 40), title)
    counts = table["verdict"].value_counts()
    listed = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
    page.add(f"Of {counted(len(table), noun)}: {listed or 'none'}.", *caveats(grid))
    if min(len(active), _ROWS) < len(table):
        page.add("Next: --output FILE.csv has them all; --plot FILE.png draws the best.")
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
    over = "dynamics" if None in grid.conditions else "dynamics and conditions"
    title = f"Best first at taking {readout} {goal}, by the worst change over the {over}:"
    return _page(grid, seed, shown, title, "mutant")


def of_synergy(grid: Grid, seed: int, table: pd.DataFrame, readout: str, goal: str) -> Page:
    width = len(grid.dynamics)
    heads = table.iloc[::width]
    shown = heads.filter(["condition", "mutant"])
    for k, title in enumerate(grid.dynamics):
        shown[title] = _signed(table["excess"].iloc[k::width])
    shown["verdict"] = heads["verdict"]
    side = "below" if goal == "down" else "above"
    title = f"Each pair's excess of {readout} over what is expected; {side} 0 is {SYNERGY}:"
    return _page(grid, seed, shown, title, "pair")
