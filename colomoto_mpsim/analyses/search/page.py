"""The page of a search: the list, how far to trust it, and what is promised of the other sets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from colomoto_mpsim.analyses.search import earlier_releases
from colomoto_mpsim.analyses.search.table import BEST_PART, ListedSets, requirement_in_words
from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.results.data.grid import WILD_TYPE, Grid
from colomoto_mpsim.results.pages import about, marks, outcomes
from colomoto_mpsim.results.pages.page import Hint, Page, ranges
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, distinct
from colomoto_mpsim.results.pages.study import caveats
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF
from colomoto_mpsim.results.tables.page_columns import IS_OWN

HARM_MARK = "does harm"

_ROWS = 30
_HARMS_SHOWN = 10
# Widths, in characters.
_SET_WIDTH = 56
_PART_WIDTH = 36
_ENTRY_WIDTH = 100  # of a requirement, or of a set with a remark
_LIST_WIDTH = 300


class SearchFigures(NamedTuple):
    """All that the page and the plot of a search show."""

    grid: Grid
    readout: str
    listed: ListedSets
    ranked: pd.DataFrame
    required: pd.DataFrame  # the `requirement_table`
    findings: Mapping[str, Any]
    asked: Mapping[str, Any]

    @property
    def rechecks(self) -> Mapping[str, Any]:
        """Empty for a search that release 1.3.0 saved."""
        return dict(self.findings.get("rechecks", {}))

    def notes(self, rows: pd.DataFrame) -> list[str]:
        """For those rows of ``ranked``: any harm that each set does, and its marks."""
        harmful = {*self.listed.harms()["mutant"], *self.listed.harmed_members()}
        harmful |= set(_failing_members(self.required)["mutant"])
        return marks.after([HARM_MARK if name in harmful else "" for name in rows["mutant"]], rows)


def page_of(figures: SearchFigures) -> Page:
    grid, findings, asked = figures.grid, figures.findings, figures.asked
    to = f" to {asked['target']:g}" if "target" in asked else ""
    if asked["size"] == 1:
        searched = counted(findings["candidates"], "single intervention")
    else:
        searched = f"{counted(findings['candidates'], 'set')} of up to {asked['size']}"
    heading = (
        f"Search of {searched} to take {figures.readout} {asked['goal']}{to} "
        f"({findings['runs']:,} runs, seed {asked['seed']})"
    )
    page = Page(heading, about.of_grid(grid))
    if not figures.rechecks:
        page.add(*earlier_releases.cautions(asked))
    page.add(*_what_is_required(figures))
    _add_list(page, figures)
    _add_harms(page, figures)
    page.add(*_promise(len(figures.ranked), findings, asked))
    page.add(*_ties(figures), *_undecided(findings["undecided"]), *caveats(grid))
    _add_marks(page, figures)
    outcomes.add_unused_time(page, grid.first)
    if not findings["is_complete"]:
        page.hints.append(Hint(Advice.MAX_RUNS, "max_runs=", "raises the budget"))
    page.hints.append(Hint(Advice.TABLE, "ranking()", "has the list"))
    page.hints.append(Hint(Advice.PLOT, "plot()", "draws it"))
    return page


def _entries(texts: Sequence[str]) -> str:
    return as_many_as_fit(list(dict.fromkeys(texts)), _ENTRY_WIDTH, _LIST_WIDTH)


def _what_is_required(figures: SearchFigures) -> Iterator[str]:
    rows = figures.asked.get("require", ())
    if not rows:
        return
    yield f"Required with the set applied: {_entries(list(map(requirement_in_words, rows)))}."
    if not figures.rechecks:
        return
    if "conditions" in figures.asked:
        apart = [requirement_in_words(row) for row in rows if "start" in row or "model" in row]
        if apart:
            yield f"Under no condition, for a start or a model of its own: {_entries(apart)}."
        if len(apart) < len(rows):
            yield f"Each {'other ' if apart else ''}requirement holds under every condition."
    for row, reading in zip(rows, figures.rechecks["readings"], strict=True):
        yield from _how_it_was_read(requirement_in_words(row), reading)


def _how_it_was_read(requirement: str, reading: Mapping[str, Any]) -> Iterator[str]:
    model = "the model" if reading["members"] == 1 else "a member"
    if reading["members"] > 1:
        yield f"'{requirement}' is of the mean over {reading['members']:,} members."
    if left_out := reading["members_left_out"]:
        yield f"'{requirement}' could not be read in the members {as_many_as_fit(left_out)}."
    if missing := reading["missing"]:
        yield (
            f"For '{requirement}', {model} lacks {as_many_as_fit(missing)}. There, each "
            "intervention holds only its other targets."
        )
    if other := reading["other_levels"]:
        yield (
            f"For '{requirement}', {model} has other levels of {as_many_as_fit(other)}. A level "
            "above its highest is held at that."
        )


def _add_list(page: Page, figures: SearchFigures) -> None:
    grid = figures.grid
    shown = figures.ranked[:_ROWS]
    if shown.empty:
        return
    names = list(dict.fromkeys([*shown["mutant"], WILD_TYPE]))
    cells = pd.DataFrame({"set": distinct(names, _SET_WIDTH)})
    for dynamics, means in figures.listed.worst_means().loc[names].items():
        cells[dynamics] = list(map(_three_decimals, means))
    parts = distinct(shown[BEST_PART], _PART_WIDTH)
    summary = {
        "worst, with its interval": ranges(shown["ci_low"], shown["ci_high"]),
        "gain": [
            f"{gain:.3f} over {part}" for gain, part in zip(shown["gain"], parts, strict=True)
        ],
    }
    if any(notes := figures.notes(shown)):
        summary["note"] = notes
    cells = pd.concat([cells, pd.DataFrame(summary, dtype=object)], axis=1).fillna("")
    runs = int(grid.runs.max()) * len(grid.members)
    where = ", under the least favourable condition" if len(grid.conditions) > 1 else ""
    page.add_table(cells, f"Best first. The means{where}, from {runs:,} fresh runs each:")
    if rest := len(figures.ranked) - len(shown):
        page.add(f"Not shown: {counted(rest, 'set')} ranked lower.")


def _three_decimals(mean: float) -> str:
    return f"{round(mean, 3) + 0.0:.3f}"  # adding 0.0 makes 0.000 of -0.000


def _failing_members(required: pd.DataFrame) -> pd.DataFrame:
    """A row for each set, requirement and member that breaks it."""
    columns = ["mutant", "requirement", "failing_members"]
    return required[columns].explode("failing_members").dropna().drop_duplicates()


def _add_harms(page: Page, figures: SearchFigures) -> None:
    """A set is listed for its worst mean, or for a pooled one. It may still make others worse."""
    moves = f"{'raises' if figures.asked['goal'] == 'down' else 'lowers'} {figures.readout}"
    harms = figures.listed.harms()
    sentences = []
    for mutant, condition, dynamics, before, after in harms.itertuples(index=False):
        under = f"the condition '{condition}' ({dynamics})" if pd.notna(condition) else dynamics
        sentences.append(
            f"Harm: {mutant} {moves} from {_three_decimals(before)} to {_three_decimals(after)} "
            f"under {under}."
        )
    for mutant, members in figures.listed.harmed_members().items():
        sentences.append(f"Harm: {mutant} {moves} in {_members(members)}.")
    sentences = [*broken_in_members(figures), *sentences]
    page.add(*sentences[:_HARMS_SHOWN])
    if len(sentences) > _HARMS_SHOWN:
        page.add(f"Not shown: {counted(len(sentences) - _HARMS_SHOWN, 'more such harm')}.")


def broken_in_members(figures: SearchFigures) -> Iterator[str]:
    failing = _failing_members(figures.required).groupby(["mutant", "requirement"], sort=False)
    for (mutant, requirement), own in failing["failing_members"]:
        yield (
            f"Harm: {mutant} meets '{requirement}' in the pooled mean, but breaks it in "
            f"{_members(own.tolist())}."
        )


def _members(names: Sequence[str]) -> str:
    return f"{counted(len(names), 'member')} ({as_many_as_fit(names)})"


def _promise(listed: int, findings: Mapping[str, Any], asked: Mapping[str, Any]) -> Iterator[str]:
    tolerance = f"{findings['tolerance']:.3g}"
    if not findings["is_complete"]:
        unseen = findings["unseen"]
        untried = f", and {counted(unseen, 'set')} got no run" if unseen else ""
        yield (
            f"The budget ran out{untried}. The tolerance that was reached is {tolerance}, and not "
            f"{asked['tolerance']:g}."
        )
    sure = f"With {percent(asked['confidence'])} confidence"
    which = "set that meets the requirements" if asked.get("require") else "set"
    but = ", but for the undecided" if findings["undecided"] else ""
    if "target" in asked:
        claims = []
        if listed:
            claims.append(f"each listed set is within {asked['tolerance']:g} of the target")
        if listed and not findings["unseen"]:
            rest = f"any {which} and reaches it" if asked.get("require") else "any that reaches it"
            claims.append(f"{rest} is listed or contains a listed one{but}")
        elif not findings["unseen"]:
            claims.append(f"no {which} reaches the target{but}")
        yield f"{sure}, {', and '.join(claims)}." if claims else "No set was found."
    elif listed:
        rival = " or than the worst listed" if listed == asked["top"] else ""
        yield (
            f"{sure}, each listed set is better than all its parts. Any other {which} is at most "
            f"{tolerance} better than one of its parts{rival}{but}."
        )
    else:
        yield f"{sure}, no {which} is over {tolerance} better than its best part{but}."


def _ties(figures: SearchFigures) -> Iterator[str]:
    ties = figures.rechecks.get("ties")
    if ties and ties["sets"]:
        more = ", and perhaps more" if ties["unchecked"] else ""
        yield (
            f"top={figures.asked['top']} cuts through a tie. Not listed, but as good as the last "
            f"that is: {as_many_as_fit(ties['sets'], _SET_WIDTH)}{more}. Raise top to list them."
        )


def _undecided(undecided: Mapping[str, str]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for name, reason in undecided.items():
        by_reason[reason].append(name)
    for reason, names in by_reason.items():
        yield f"Undecided, as {reason}: {as_many_as_fit(names, _SET_WIDTH)}."


def _add_marks(page: Page, figures: SearchFigures) -> None:
    ranked, required = figures.ranked, figures.required
    marks.explain(page, ranked, ranked["mutant"].tolist(), cause="set", claim="set")
    pairs = zip(required["mutant"], required["requirement"], strict=True)
    names = pd.Series([f"{mutant} for '{text}'" for mutant, text in pairs], dtype=object)
    marks.explain(page, required[[IS_OWN]], names.tolist(), cause="set")
    sentences = list(left_out_by_half(figures))
    if required[ASSUMES_HALF].any():
        entries = _entries(names[required[ASSUMES_HALF]].tolist())
        sentences.insert(0, f"Another share could break a requirement: {entries}.")
    if sentences:
        page.add(*sentences)
        outcomes.add_window_hint(page)
    if not figures.rechecks.get("has_all_swings") and not figures.grid.first.is_timed:
        page.add(
            "Release 1.3.0 took runs of this search, and did not record whether the sets that it "
            "left out, or the requirements, oscillated."
        )


def left_out_by_half(figures: SearchFigures) -> Iterator[str]:
    """What the promise about the sets that are not listed owes to counting oscillations so."""
    reasons = []
    if found := figures.rechecks.get("left_out_by_half"):
        if found["sets"]:
            reasons.append(
                f"With another share, {counted(len(found['sets']), 'set')} that it left out could "
                f"belong: {as_many_as_fit(found['sets'], _SET_WIDTH)}."
            )
        if found["unchecked"]:
            reasons.append(
                f"It left out {counted(found['unchecked'], 'set')} with oscillating runs that it "
                "did not look at again."
            )
    if rivals := figures.listed.oscillating_rivals():
        reasons.append(
            f"It compared other sets with what oscillates: {as_many_as_fit(rivals, _SET_WIDTH)}."
        )
    if reasons:
        yield (
            f"The search {outcomes.HALF_MARK}: it counts an oscillation as on half of the time. "
            + " ".join(reasons)
        )
