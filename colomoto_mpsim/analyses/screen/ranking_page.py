"""The head of a ranking, or of a table of synergies, on a page."""

import pandas as pd

from colomoto_mpsim.analyses.screen import changes
from colomoto_mpsim.analyses.screen.effects import is_candidate, under
from colomoto_mpsim.analyses.screen.page import blank
from colomoto_mpsim.analyses.screen.ranking import Ranking
from colomoto_mpsim.analyses.screen.synergy import SYNERGY, reference_words
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.pages import outcomes
from colomoto_mpsim.results.pages.page import Hint, Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, with_short_names
from colomoto_mpsim.results.pages.study import caveats
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.stats.verdicts import UNDECIDED
from colomoto_mpsim.results.tables.page_columns import IS_OWN, WIDE_HIGH, WIDE_LOW

_ROWS = 30  # so that the page fits on a screen
_NAME_WIDTH = 40


def _signed(values: pd.Series) -> list[str]:
    return [f"{value + 0.0:+.3f}" for value in values]


def _add_ending(page: Page, grid: Grid, table: pd.DataFrame, shown: int, noun: str) -> None:
    """Account for every row of a table, of whose candidates so many are shown."""
    if rest := is_candidate(table).sum() - shown:
        page.add(f"Not shown: {counted(rest, noun)} ranked lower.")
    own, others = table[table[IS_OWN]], table[~table[IS_OWN]]
    if len(own):
        names = as_many_as_fit(own["mutant"].unique().tolist(), _NAME_WIDTH)
        page.add(f"Set apart, as they force the read-out itself: {names}.")
    counts = others["verdict"].value_counts()
    listed = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
    whole = counted(len(others), f"other {noun}" if len(own) else noun)
    advice = " To decide the undecided, take more runs." if UNDECIDED in counts else ""
    page.add(f"Of {whole}: {listed or 'none'}.{advice}", *caveats(grid))
    changes.explain_marks(page, others, ["mutant"])
    outcomes.add_unused_time(page, grid.first)
    if shown < len(table):
        page.hints.append(Hint(Advice.TABLE, "to_csv()", "has them all"))
        page.hints.append(Hint(Advice.PLOT, "plot_ranking()", "draws the best"))


def _telling_rows(ranking: Ranking, mutants: pd.Series, dynamics: str) -> pd.DataFrame:
    """Among one dynamics' changes, each mutant's where it helps least, then where it helps most."""
    rows = under(ranking.changes, dynamics).filter(["mutant", "condition"])
    keys = [ranking.changes[title] for title in rows]
    gains = ranking.changes["gain"].groupby(keys, sort=False)
    least, most = (
        pd.Series(each.to_numpy()).groupby(rows["mutant"]) for each in (gains.min(), gains.max())
    )
    ends = zip(least.idxmin()[mutants], most.idxmax()[mutants], strict=True)
    return rows.loc[[place for pair in ends for place in dict.fromkeys(pair)]]


def of_ranking(grid: Grid, seed: int, ranking: Ranking, tolerance: float) -> Page:
    page = blank(grid, seed)
    has_conditions = grid.uses(Axis.CONDITION)
    best = ranking.table[is_candidate(ranking.table)][: _ROWS // 2 if has_conditions else _ROWS]
    if len(best):
        bounds = zip(_signed(best[WIDE_LOW]), _signed(best[WIDE_HIGH]), strict=True)
        summary = {
            "worst change": _signed(best["worst_change"]),
            "interval": [f"{low} to {high}" for low, high in bounds],
            "verdict": changes.verdict_words(best),
            **best.filter(["direction", "agreement"]).to_dict("list"),
        }
        rows = _telling_rows(ranking, best["mutant"], grid.dynamics[0])
        names = with_short_names(rows, rows.shape[1], _NAME_WIDTH)
        cells = changes.with_dynamics(names, ranking.changes, grid.dynamics, "wild_type", "mean")
        firsts = rows.drop_duplicates("mutant").index
        cells = pd.concat([cells, pd.DataFrame(summary, firsts, dtype=object)], axis=1).fillna("")
        over = "dynamics and conditions" if has_conditions else "dynamics"
        title = (
            f"Best first at taking {ranking.readout} {ranking.goal}, by the worst change over the "
            f"{over} (wild type to mutant)"
        )
        where = ", under the least and the most helpful condition" if has_conditions else ""
        page.add_table(cells, f"{title}{where}:")
        page.add(*changes.verdict_notes(best, tolerance))
    page.add(*changes.members_note(ranking.table, ["mutant"]))
    _add_ending(page, grid, ranking.table, len(best), "mutant")
    return page


def of_synergy(
    grid: Grid,
    seed: int,
    table: pd.DataFrame,
    readout: str,
    goal: str,
    reference: str,
    tolerance: float,
) -> Page:
    page = blank(grid, seed)
    judged = changes.judged(table, grid.dynamics)
    best = judged[is_candidate(judged)][:_ROWS]
    if len(best):
        names = best.filter(["condition", "mutant"])
        cells = with_short_names(names, names.shape[1], _NAME_WIDTH)
        for dynamics in grid.dynamics:
            own = under(table, dynamics).loc[best.index]
            figures = changes.from_to(own["expected"], own["mean"]), _signed(own["excess"])
            cells[dynamics] = [
                f"{means} ({excess})" for means, excess in zip(*figures, strict=True)
            ]
        cells["verdict"] = changes.verdict_words(best)
        side = "below" if goal == "down" else "above"
        title = (
            f"Each pair's {readout}: expected from {reference_words(reference)}, then found, with "
            f"the excess. An excess {side} 0 is {SYNERGY}:"
        )
        page.add_table(cells, title)
        page.add(*changes.verdict_notes(best, tolerance))
    _add_ending(page, grid, judged, len(best), "pair")
    return page
