"""The page of a search: the list, and what is promised of the sets that are not in it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from colomoto_mpsim.analyses.search.table import BEST_PART
from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.results.data.grid import WILD_TYPE, Grid
from colomoto_mpsim.results.pages import about, outcomes
from colomoto_mpsim.results.pages.page import Hint, Page, ranges
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, distinct
from colomoto_mpsim.results.pages.study import caveats
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF

_ROWS, _SET_WIDTH, _PART_WIDTH = 30, 56, 36


def page_of(
    grid: Grid,
    table: pd.DataFrame,
    means: pd.DataFrame,
    readout: str,
    findings: Mapping[str, Any],
    asked: Mapping[str, Any],
) -> Page:
    """``means`` are by mutant and dynamics."""
    to = f" to {asked['target']:g}" if "target" in asked else ""
    heading = (
        f"Search of {counted(findings['candidates'], 'set')} of up to {asked['size']} to take "
        f"{readout} {asked['goal']}{to} ({findings['runs']:,} runs, seed {asked['seed']})"
    )
    page, shown = Page(heading, about.of_grid(grid)), table[:_ROWS]
    if required := [_in_words(row) for row in asked.get("require", ())]:
        page.add(f"Required with the set applied: {as_many_as_fit(required, 100, 300)}.")
    if len(table):
        names = [*shown["mutant"], *([] if WILD_TYPE in set(shown["mutant"]) else [WILD_TYPE])]
        cells = pd.DataFrame({"set": distinct(names, _SET_WIDTH)})
        for dynamics in grid.dynamics:
            cells[dynamics] = [f"{round(mean, 3) + 0.0:.3f}" for mean in means.loc[names, dynamics]]
        parts = distinct(shown[BEST_PART], _PART_WIDTH)
        summary = {
            "worst, with its interval": ranges(shown["ci_low"], shown["ci_high"]),
            "gain": [f"{gain:.3f} over {p}" for gain, p in zip(shown["gain"], parts, strict=True)],
        }
        if shown[ASSUMES_HALF].any():
            summary["note"] = [outcomes.HALF_MARK * bool(each) for each in shown[ASSUMES_HALF]]
        cells = pd.concat([cells, pd.DataFrame(summary, dtype=object)], axis=1).fillna("")
        runs = int(grid.runs.max()) * len(grid.members)
        where = ", under the least favourable condition" if len(grid.conditions) > 1 else ""
        page.add_table(cells, f"Best first. The means{where}, from {runs:,} fresh runs each:")
    if rest := len(table) - len(shown):
        page.add(f"Not shown: {counted(rest, 'set')} ranked lower.")
    page.add(*_promise(len(table), findings, asked), *_undecided(findings["undecided"]))
    page.add(*caveats(grid))
    outcomes.add_assumed_verdicts(page, table[ASSUMES_HALF], "set")
    outcomes.add_unused_time(page, grid.first)
    if not findings["is_complete"]:
        page.hints.append(Hint(Advice.MAX_RUNS, "max_runs=", "raises the budget"))
    page.hints.append(Hint(Advice.TABLE, "ranking()", "has the list"))
    page.hints.append(Hint(Advice.PLOT, "plot()", "draws it"))
    return page


def _in_words(row: Mapping[str, Any]) -> str:
    case = ", ".join(row[key] for key in ("model", "start", "mutation") if key in row)
    return f"{row['readout']} {row['expected']}" + (f" in {case}" if case else "")


def _promise(listed: int, findings: Mapping[str, Any], asked: Mapping[str, Any]) -> Iterator[str]:
    tolerance, sure = (
        f"{findings['tolerance']:.3g}",
        f"With {percent(asked['confidence'])} confidence",
    )
    which = "set that meets the requirements" if asked.get("require") else "set"
    but = ", but for the undecided" if findings["undecided"] else ""
    if not findings["is_complete"]:
        unseen = f", and {counted(findings['unseen'], 'set')} got no run" * bool(findings["unseen"])
        yield (
            f"The budget ran out{unseen}. The tolerance that was reached is {tolerance}, and not "
            f"{asked['tolerance']:g}."
        )
    if "target" in asked:
        claims = [f"each listed set is within {asked['tolerance']:g} of the target"] * bool(listed)
        if not findings["unseen"]:
            rest = f"any {which} and reaches it" if asked.get("require") else "any that reaches it"
            claims.append(
                f"{rest} is listed or contains a listed one{but}"
                if listed
                else f"no {which} reaches the target{but}"
            )
        yield f"{sure}, {', and '.join(claims)}." if claims else "No set was found."
    elif listed:
        rival = " or than the worst listed" if listed == asked["top"] else ""
        yield (
            f"{sure}, each listed set is better than all its parts. Any other {which} is at most "
            f"{tolerance} better than one of its parts{rival}{but}."
        )
    else:
        yield f"{sure}, no {which} is over {tolerance} better than its best part{but}."


def _undecided(undecided: Mapping[str, str]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for name, reason in undecided.items():
        by_reason[reason].append(name)
    for reason, names in by_reason.items():
        yield f"Undecided, as {reason}: {as_many_as_fit(names, _SET_WIDTH)}."
