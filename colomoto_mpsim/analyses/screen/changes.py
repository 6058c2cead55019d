"""The parts of a page that show what mutants change: from what to what, with the verdicts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from colomoto_mpsim.analyses.screen.effects import MEAN_HOLDS, Effects, has_responders, under
from colomoto_mpsim.common.wording import counted, percent, shortened
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages.outcomes import HALF_MARK
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, with_short_names
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
    UNDECIDED,
)
from colomoto_mpsim.results.tables.page_columns import (
    HAS_NO_PATH,
    IS_BORDERLINE,
    IS_OWN,
    IS_REVERSED,
    MEMBER_CHANGE,
    MEMBERS_DOWN,
    MEMBERS_UP,
)

NAME_WIDTH = 36
_EFFECT_WIDTH = 64
_RESPONSE_WIDTH, _RESPONSES_ROOM = 160, 280
_TIE_BREAK = 1e-3  # what an effect's mean size counts for, beside its greatest
_BORDERLINE_MARK, _NO_PATH_MARK = "borderline", "no path"


def from_to(before: pd.Series, after: pd.Series) -> list[str]:
    return [f"{old + 0.0:.2f} -> {new + 0.0:.2f}" for old, new in zip(before, after, strict=True)]


def with_dynamics(
    shown: pd.DataFrame, table: pd.DataFrame, dynamics: Sequence[str], before: str, after: str
) -> pd.DataFrame:
    """``shown``, with a column of `from_to` for each dynamics. Its index is that of `under`."""
    shown = shown.copy()
    for title in dynamics:
        own = under(table, title).loc[shown.index]
        shown.insert(shown.shape[1], title, from_to(own[before], own[after]), allow_duplicates=True)
    return shown


def judged(table: pd.DataFrame, dynamics: Sequence[str]) -> pd.DataFrame:
    """The first dynamics' rows, whose verdicts hold for all, with the most unresolved of any."""
    first = under(table, dynamics[0])
    if UNRESOLVED in table:
        shares = pd.concat([under(table, title)[UNRESOLVED] for title in dynamics], axis=1)
        first[UNRESOLVED] = shares.max(axis=1)
    return first


def verdict_words(table: pd.DataFrame) -> list[str]:
    """Each row's verdict, with whatever a reader must know to trust it."""
    words = []
    for row in table.to_dict("records"):
        verdict = row["verdict"]
        could_flip = verdict in (SAME_DIRECTION, DEPTH_SENSITIVE) and not row[IS_REVERSED]
        remarks = {
            "reversed": row[IS_REVERSED],
            _BORDERLINE_MARK: could_flip and row[IS_BORDERLINE],
            _NO_PATH_MARK: verdict == DEPTH_SENSITIVE and row.get(HAS_NO_PATH),
            HALF_MARK: row[ASSUMES_HALF],
            f"{percent(row.get(UNRESOLVED, 0))} {UNRESOLVED}": row.get(UNRESOLVED),
        }
        words.append(", ".join([verdict, *(text for text, holds in remarks.items() if holds)]))
    return words


def borderline_note(verdicts: Sequence[str], tolerance: float) -> Iterator[str]:
    if any(_BORDERLINE_MARK in each for each in verdicts):
        yield (
            f"Borderline: under some dynamics the change is within the tolerance of {tolerance:g}. "
            f"Both '{SAME_DIRECTION}' and '{DEPTH_SENSITIVE}' may then be true, and another seed "
            "may give the other."
        )


def no_path_note(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[str]:
    """The depth-sensitive effects that no regulation explains. Those columns name an effect."""
    found = table[(table["verdict"] == DEPTH_SENSITIVE) & table[HAS_NO_PATH]]
    if names := list(dict.fromkeys(map(" on ".join, found[list(keys)].to_numpy()))):
        yield (
            f"Depth-sensitive with {_NO_PATH_MARK} from the mutant to the read-out: "
            f"{as_many_as_fit(names, _EFFECT_WIDTH)}. That comes from the law, which gives a "
            "component with more dependents more transitions, and from no regulation."
        )


def members_note(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[str]:
    """The rows of an ensemble that show no pooled effect, though some members respond."""
    found = table[has_responders(table) & table["verdict"].isin([NO_EFFECT, UNDECIDED])]
    for verdict, rows in found.groupby("verdict"):
        rows = rows.sort_values(MEMBER_CHANGE, ascending=False, kind="stable")
        entries = [
            f"{' '.join(_place(row, keys))} ({row[MEMBERS_UP]:,} up and {row[MEMBERS_DOWN]:,} down "
            f"of {row['members']:,})"
            for row in rows.to_dict("records")
        ]
        what = MEAN_HOLDS if verdict == NO_EFFECT else "the mean is undecided, but members respond"
        yield f"{what.capitalize()}: {as_many_as_fit(entries, _RESPONSE_WIDTH, _RESPONSES_ROOM)}."


def _place(row: Mapping[str, Any], keys: Sequence[str]) -> Iterator[str]:
    yield " on ".join(shortened(row[key], NAME_WIDTH) for key in keys)
    if "condition" in row:
        yield f"under {shortened(row['condition'], NAME_WIDTH)}"


def add_largest(
    page: Page, effects: Effects, dynamics: Sequence[str], room: int, tolerance: float
) -> None:
    """The effects with the greatest change under any dynamics, and a count of the rest."""
    kind, table = effects.kind, judged(effects.table, dynamics)
    sizes = pd.concat([effects.under(title).sizes for title in dynamics], axis=1)
    size = sizes.max(axis=1) + _TIE_BREAK * sizes.mean(axis=1)
    found = table.loc[size[size > 0].sort_values(ascending=False, kind="stable").index]
    own, found = found[found[IS_OWN]], found[~found[IS_OWN]]
    shown, rest = found[:room], found[room:]

    def named(rows: pd.DataFrame) -> str:
        pairs = dict.fromkeys(zip(rows["mutant"], rows[kind.column], strict=True))
        return as_many_as_fit([f"{mutant} on {name}" for mutant, name in pairs], _EFFECT_WIDTH)

    def add_table(rows: pd.DataFrame, title: str) -> None:
        names = rows.loc[:, : kind.column]
        names = with_short_names(names, names.shape[1], NAME_WIDTH)
        cells = with_dynamics(names, effects.table, dynamics, "wild_type", kind.value)
        cells.insert(cells.shape[1], "verdict", verdict_words(rows), allow_duplicates=True)
        page.add_table(cells, f"{title} (wild type to mutant):")

    if len(shown):
        which = f"The {len(shown)} largest of {len(found):,} effects" if len(rest) else "Effects"
        add_table(shown, f"{which}, by the greatest change under any dynamics")
        page.add(*borderline_note(verdict_words(shown), tolerance))
    elif len(table) and not len(own):
        page.add("No effect was found" + (" in the mean." if has_responders(table).any() else "."))
    if len(rest):
        most = sizes.loc[rest.index].max(axis=None)
        page.add(f"Not shown: {counted(len(rest), 'effect')} of up to {most:.2f}.")
        if unseen := list(dict.fromkeys(rest.loc[~rest["mutant"].isin(shown["mutant"]), "mutant"])):
            page.add(f"Mutants that have only those: {as_many_as_fit(unseen, NAME_WIDTH)}.")
        if len(sensitive := rest[rest["verdict"] == DEPTH_SENSITIVE]):
            page.add(f"Depth-sensitive among those: {named(sensitive)}.")
    page.add(*no_path_note(table, ["mutant", kind.column]))
    page.add(*members_note(table, ["mutant", kind.column]))
    apart = f"Set apart, as the mutant forces the {kind.noun} itself"
    if len(own) > room - len(shown):
        page.add(f"{apart}: {named(own)}.")
    elif len(own):
        add_table(own, apart)
