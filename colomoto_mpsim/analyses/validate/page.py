"""The page of a validation: what fails, then the counts, then what differs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate import table as kinds
from colomoto_mpsim.analyses.validate.table import Checks
from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages import outcomes
from colomoto_mpsim.results.pages.page import Hint, Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, with_short_names
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED

_FAILURES_SHOWN, _UNDECIDED_SHOWN, _MEMBERS_SHOWN = 20, 6, 6
_MARKS = {PASS: " pass", FAIL: "", UNDECIDED: " ?"}


def page_of(checks: Checks, about: str, seed: int, failures: Sequence[str]) -> Page:
    verdicts = checks.of_each("verdict")
    fails = (verdicts == FAIL).any(axis=2)
    is_open = ((verdicts == UNDECIDED) & (checks.of_each("error") == "")).any(axis=2) & ~fails
    everywhere = (verdicts == PASS).all(axis=(1, 2)).sum()
    heading = (
        f"Validation against {counted(len(fails), 'expectation')}: {everywhere:,} pass throughout, "
        f"{fails.any(axis=1).sum():,} fail somewhere (seed {seed})"
    )
    page, order = Page(heading, about), checks.worst_first()
    _add_rows(page, checks, [at for at in order if fails[at]], _FAILURES_SHOWN, "Failures")
    _add_rows(page, checks, [at for at in order if is_open[at]], _UNDECIDED_SHOWN, "Undecided")
    if failures:
        page.add(f"Not answered, and so not passed: {as_many_as_fit(failures, 200, 420)}.")
    _add_summary(page, checks)
    _add_differences(page, checks)
    if (lost := checks.figures[UNRESOLVED].max()) > 0:
        page.add(f"Up to {percent(lost)} of a row's runs are {UNRESOLVED}. Bounds allow for them.")
    outcomes.add_assumed_verdicts(page, checks.figures[ASSUMES_HALF])
    page.hints.append(Hint(Advice.TABLE, "to_dataframe()", "has every verdict with its interval"))
    page.hints.append(Hint(Advice.PLOT, "plot()", "draws them"))
    return page


def _add_rows(
    page: Page, checks: Checks, places: list[tuple[int, int]], most: int, title: str
) -> None:
    """What was expected and what came, for some rows in some members."""
    if not places:
        return
    rows, members = np.transpose(places[:most])
    table = checks.experiments.iloc[rows].reset_index(drop=True)
    if checks.is_ensemble:
        table.insert(1, "member", [checks.members[k] for k in members])
    table = with_short_names(table.loc[:, table.ne("").any()], int(table.ne("").any().sum()))
    means, verdicts = (checks.of_each(each)[rows, members] for each in ("mean", "verdict"))
    for k, dynamics in enumerate(checks.dynamics):
        cells = zip(means[:, k].round(3) + 0.0, verdicts[:, k], strict=True)
        table.insert(table.shape[1], dynamics, [f"{m:.3f}{_MARKS[v]}" for m, v in cells], True)
    if (rests := checks.of_each(ASSUMES_HALF)[rows, members].any(axis=1)).any():
        table.insert(table.shape[1], "note", np.where(rests, outcomes.HALF_MARK, ""), True)
    some = f", {most} of {len(places):,}" if len(places) > most else ""
    page.add_table(table, f"{title}{some}, with the mean or the change that came (?: undecided):")


def _add_summary(page: Page, checks: Checks) -> None:
    table, title = checks.summary(), "Verdicts:"
    if (count := len(checks.members)) > _MEMBERS_SHOWN:
        scores = table.groupby("member", sort=False)["score"].min()
        table = table[table["member"].isin(scores.nlargest(_MEMBERS_SHOWN).index)]
        table = table.sort_values("member", key=lambda each: -each.map(scores), kind="stable")
        title = (
            f"Verdicts of the {_MEMBERS_SHOWN} best of {count:,} members. Their least scores over "
            f"the dynamics go from {scores.min():.3f} to {scores.max():.3f}:"
        )
    table = table.assign(score=[f"{score:.3f}" for score in table["score"]])
    if not table[ASSUMES_HALF].any():
        del table[ASSUMES_HALF]
    table = table.rename(columns={ASSUMES_HALF: "passes that assume half"})
    page.add_table(with_short_names(table, 1 + checks.is_ensemble), title)


def _add_differences(page: Page, checks: Checks) -> None:
    found, titles = checks.kinds_of_difference(), pd.Series(checks.titles)
    old, new = checks.members[0], checks.members[-1]
    passes, fails = ((checks.of_each("verdict") == each).any(axis=2) for each in (PASS, FAIL))
    for rows, words in (
        (found == kinds.BROKEN, f"Broken from {old} to {new}"),
        (found == kinds.MENDED, f"Mended from {old} to {new}"),
        (found == kinds.BY_MEMBER, "Passed by some members, and failed by others"),
        ((passes & fails).any(axis=1), "Passed under some dynamics, and failed under others"),
    ):
        if names := titles[rows].tolist():
            page.add(f"{words} ({counted(len(names), 'row')}): {as_many_as_fit(names)}.")
    if (found != "").any():
        page.hints.append(Hint(Advice.DIFFERENCES, "differences()", "lists what differs"))
