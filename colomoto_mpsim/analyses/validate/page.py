"""The page of a validation: what fails, then the counts, then what differs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate.table import (
    BROKEN,
    BY_MEMBER,
    DYNAMICS,
    MEMBER,
    MENDED,
    CheckTable,
)
from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages import marks, outcomes
from colomoto_mpsim.results.pages.page import Hint, Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, with_short_names
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED

# These keep the page to about one screen.
_FAILURES_SHOWN = 20
_UNDECIDED_SHOWN = 6
_MEMBERS_SHOWN = 6
_ERROR_WIDTH = 200
_ERRORS_ROOM = 420

_VERDICT_SIGNS = {PASS: " pass", FAIL: "", UNDECIDED: " ?"}


def page_of(checks: CheckTable, about: str, seed: int, errors: Sequence[str]) -> Page:
    """``errors`` say which rows could not be answered, and why."""
    page = Page(_heading(checks, seed), about)
    fails = np.any(checks.fails, DYNAMICS)
    is_open = np.any(checks.is_open, DYNAMICS) & ~fails
    order = checks.worst_first()
    _add_rows(page, checks, [at for at in order if fails[at]], _FAILURES_SHOWN, "Failures")
    _add_rows(page, checks, [at for at in order if is_open[at]], _UNDECIDED_SHOWN, "Undecided")
    if errors:
        listed = as_many_as_fit(errors, _ERROR_WIDTH, _ERRORS_ROOM)
        page.add(f"Not answered, and so not passed: {listed}.")
    _add_summary(page, checks)
    _add_differences(page, checks)
    if (lost := checks.figures[UNRESOLVED].max()) > 0:
        page.add(f"Up to {percent(lost)} of a row's runs are {UNRESOLVED}. Bounds allow for them.")
    outcomes.add_assumed_verdicts(page, checks.figures[ASSUMES_HALF])
    page.hints.append(Hint(Advice.TABLE, "to_dataframe()", "has every verdict with its interval"))
    page.hints.append(Hint(Advice.PLOT, "plot()", "draws them"))
    return page


def _heading(checks: CheckTable, seed: int) -> str:
    passing = checks.passes.all((MEMBER, DYNAMICS)).sum()
    failing = checks.fails.any((MEMBER, DYNAMICS)).sum()
    return (
        f"Validation against {counted(len(checks.rows), 'expectation')}: {passing:,} pass "
        f"throughout, {failing:,} fail somewhere (seed {seed})"
    )


def _add_rows(
    page: Page, checks: CheckTable, places: list[tuple[int, int]], most: int, title: str
) -> None:
    """What was expected and what came. ``places`` are positions of a row and a member."""
    if not places:
        return
    rows, members = np.transpose(places[:most])
    table = checks.experiments.iloc[rows].reset_index(drop=True)
    if checks.is_ensemble:
        table.insert(1, "member", [checks.members[position] for position in members])
    table = table.loc[:, table.ne("").any()]
    table = with_short_names(table, table.shape[1])
    means = checks.of_each("mean")[rows, members].round(3) + 0.0  # adding 0.0 turns -0.0 into 0.0
    verdicts = checks.of_each("verdict")[rows, members]
    for position, dynamics in enumerate(checks.dynamics):
        figures = zip(means[:, position], verdicts[:, position], strict=True)
        cells = [f"{mean:.3f}{_VERDICT_SIGNS[verdict]}" for mean, verdict in figures]
        table.insert(table.shape[1], dynamics, cells, allow_duplicates=True)
    assumes_half = checks.of_each(ASSUMES_HALF)[rows, members].any(axis=1)
    table = marks.with_notes(table, pd.DataFrame({ASSUMES_HALF: assumes_half}))
    some = f", {most} of {len(places):,}" if len(places) > most else ""
    page.add_table(table, f"{title}{some}, with the mean or the change that came (?: undecided):")


def _add_summary(page: Page, checks: CheckTable) -> None:
    table = checks.summary()
    title = "Verdicts:"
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
    names = table.filter(["member", "dynamics"])
    page.add_table(with_short_names(table, names.shape[1]), title)


def _add_differences(page: Page, checks: CheckTable) -> None:
    kinds = checks.kinds_of_difference()
    titles = pd.Series(checks.titles)
    versions = f"from {checks.members[0]} to {checks.members[-1]}"
    fails = np.any(checks.fails, DYNAMICS)
    by_dynamics = np.any(np.any(checks.passes, DYNAMICS) & fails, MEMBER)
    for rows, words in (
        (kinds == BROKEN, f"Broken {versions}"),
        (kinds == MENDED, f"Mended {versions}"),
        (kinds == BY_MEMBER, "Passed by some members, and failed by others"),
        (by_dynamics, "Passed under some dynamics, and failed under others"),
    ):
        if names := titles[rows].tolist():
            page.add(f"{words} ({counted(len(names), 'row')}): {as_many_as_fit(names)}.")
    if (kinds != "").any():
        page.hints.append(Hint(Advice.DIFFERENCES, "differences()", "lists what differs"))
