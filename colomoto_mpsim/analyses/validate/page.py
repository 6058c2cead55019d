"""The page of a validation: what fails, then the counts, then what differs."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate.table import (
    BASELINE,
    BROKEN,
    BY_MEMBER,
    DYNAMICS,
    MEMBER,
    MENDED,
    WILD_TYPE_PASSES,
    CheckTable,
)
from colomoto_mpsim.common.wording import counted, percent, shortened
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages import marks
from colomoto_mpsim.results.pages.page import Hint, Page, Snippet
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH, as_many_as_fit, with_short_names
from colomoto_mpsim.results.stats.estimates import ROUNDING
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, FAIL, PASS, UNDECIDED, Flags
from colomoto_mpsim.studies.explain_call import ExplainCall

# These keep the page to about one screen.
_FAILURES_SHOWN = 20
_UNDECIDED_SHOWN = 6
_MEMBERS_SHOWN = 6
_ENTRY_WIDTH = 100
_ERROR_WIDTH = 200
_ERRORS_ROOM = 420

_VERDICT_SIGNS = {PASS: " pass", FAIL: "", UNDECIDED: " ?"}
_COUNTS_OF_PASSES = {
    ASSUMES_HALF: "passes that assume half",
    WILD_TYPE_PASSES: "wild type passes too",
}


def page_of(checks: CheckTable, about: str, seed: int, errors: Sequence[str]) -> Page:
    """``errors`` say which rows could not be answered, and why."""
    page = Page(_heading(checks, seed), about)
    page.add(*outdated(checks))
    fails = np.any(checks.fails, DYNAMICS)
    is_open = np.any(checks.is_open, DYNAMICS) & ~fails
    order = checks.worst_first()
    _add_rows(page, checks, [at for at in order if fails[at]], _FAILURES_SHOWN, "Failures")
    _add_rows(page, checks, [at for at in order if is_open[at]], _UNDECIDED_SHOWN, "Undecided")
    if errors:
        listed = as_many_as_fit(errors, _ERROR_WIDTH, _ERRORS_ROOM)
        page.add(f"Not answered, and so not passed: {listed}.")
    _add_summary(page, checks)
    _add_wild_type(page, checks)
    _add_differences(page, checks)
    if (lost := checks.figures[UNRESOLVED].max()) > 0:
        page.add(f"Up to {percent(lost)} of a row's runs are {UNRESOLVED}. Bounds allow for them.")
    marks.explain(page, checks.figures, _names_of_checks(checks), cause="mutation")
    if checks.has_controls and checks.outruns_interval.any():
        page.add(
            f"Judged by the one value that every run gave, since no interval can decide a bound "
            f"there: {_rows_where(checks, checks.outruns_interval)}. A rarer fate may exist."
        )
    page.hints.append(Hint(Advice.TABLE, "to_dataframe()", "has every verdict with its interval"))
    page.hints.append(Hint(Advice.PLOT, "plot()", "draws them"))
    return page


def outdated(checks: CheckTable) -> Iterator[str]:
    """The correction that came after release 1.3.0, if it concerns these verdicts."""
    if not checks.has_controls and checks.outruns_interval.any():
        yield (
            "Outdated: release 1.3.0 gave verdicts to intervals that span a bound, and that has "
            f"been corrected. Compute these again: {_rows_where(checks, checks.outruns_interval)}."
        )


def _rows_where(checks: CheckTable, flags: Flags) -> str:
    """The rows in which any check has a flag."""
    names = list(compress(checks.titles, np.ravel(flags.any((MEMBER, DYNAMICS)))))
    return f"{'row' if len(names) == 1 else 'rows'} {as_many_as_fit(names)}"


def next_calls(checks: CheckTable, calls: Mapping[int, ExplainCall]) -> Iterator[Snippet]:
    for row, call in calls.items():
        title = shortened(checks.titles[row], NAME_WIDTH)
        yield Snippet(
            f"To learn why the outcome of row {title} does or does not come", call.code, call
        )


def _names_of_checks(checks: CheckTable) -> list[str]:
    """For each check its row's title; with its member too, if the members are wired differently."""
    names = []
    for title, is_alike in zip(checks.titles, checks.is_wired_alike, strict=True):
        for member in checks.members:
            names += [title if is_alike else f"{title} in {member}"] * len(checks.dynamics)
    return names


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
    for position, dynamics in enumerate(checks.dynamics):
        cells = [_came(checks, (row, member, position)) for row, member in places[:most]]
        table.insert(table.shape[1], dynamics, cells, allow_duplicates=True)
    table = marks.with_notes(table, checks.marks(rows, members))
    some = f", {most} of {len(places):,}" if len(places) > most else ""
    page.add_table(table, f"{title}{some}, with the mean or the change that came (?: undecided):")


def _came(checks: CheckTable, at: tuple[int, int, int]) -> str:
    """One check's mean, or its change with the baseline, and its verdict."""
    check = checks.figures.iloc[np.ravel_multi_index(at, checks.shape)]
    sign = _VERDICT_SIGNS[check["verdict"]]
    if pd.isna(check.get(BASELINE)):
        return f"{_figure(check['mean'])}{sign}"
    return f"{_figure(check['mean'], '+')} from {_figure(check[BASELINE])}{sign}"


def _figure(value: float, sign: str = "") -> str:
    """One that is not 0 never looks like 0, since a single run may decide a row."""
    return f"{value:{sign}.1e}" if ROUNDING < abs(value) < 0.0005 else f"{value:{sign}z.3f}"


def _add_wild_type(page: Page, checks: CheckTable) -> None:
    """The passes that say nothing of their mutations, and where they are, if not everywhere."""
    is_mutated = checks.rows[["mutation", "versus"]].ne("").any(axis=1).to_numpy()
    if not checks.has_controls and checks.passes[is_mutated].any():
        page.add("Release 1.3.0 did not record which rows the wild type passes too.")

    def entry(title: str, flags: Flags) -> str:
        if flags.all():
            return title
        if len(checks.members) > 2:  # their names would fill the line
            return f"{title} in {counted(int(flags.any(axis=1).sum()), 'member')}"
        return f"{title} in {checks.where(flags)}"

    entries = [
        entry(title, flags)
        for title, flags in zip(checks.titles, checks.wild_type_passes_too, strict=True)
        if flags.any()
    ]
    if entries:
        page.add(
            f"The wild type passes too, so the pass does not show that the mutation acts "
            f"({counted(len(entries), 'row')}): {as_many_as_fit(entries, _ENTRY_WIDTH)}."
        )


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
    unused = [column for column in table.filter(_COUNTS_OF_PASSES) if not table[column].any()]
    table = table.drop(columns=unused).rename(columns=_COUNTS_OF_PASSES)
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
