"""How a page words what mutants change: from what to what, and the verdicts."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import pandas as pd

from colomoto_mpsim.analyses.screen.effects import MEAN_HOLDS, has_responders, under
from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages import marks
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit
from colomoto_mpsim.results.stats.verdicts import (
    DEEP_ONLY,
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
    UNDECIDED,
)
from colomoto_mpsim.results.tables.page_columns import (
    IS_BORDERLINE,
    IS_OWN,
    IS_REVERSED,
    MEMBER_CHANGE,
    MEMBERS_DOWN,
    MEMBERS_UP,
)

NAME_WIDTH = 36
DEEP_ONLY_MARK = "deep only"
_BORDERLINE_MARK = "borderline"
_RESPONSE_WIDTH = 160
_RESPONSES_ROOM = 280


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
        remarks = {
            "reversed": row[IS_REVERSED],
            _BORDERLINE_MARK: _could_flip(row),
            DEEP_ONLY_MARK: row.get(DEEP_ONLY),
        }
        words.append(", ".join([row["verdict"], *compress(remarks, remarks.values())]))
    # A page sets apart the rows that force their read-out, under a title that says so.
    return marks.after(words, table.drop(columns=IS_OWN))


def _could_flip(row: Mapping[Hashable, Any]) -> bool:
    is_either = row["verdict"] in (SAME_DIRECTION, DEPTH_SENSITIVE)
    return bool(is_either and row[IS_BORDERLINE] and not row[IS_REVERSED])


def verdict_notes(shown: pd.DataFrame, tolerance: float) -> Iterator[str]:
    """What the words mean that only a screen adds to the verdicts of those rows."""
    if any(map(_could_flip, shown.to_dict("records"))):
        yield (
            f"Borderline: under some dynamics the change is within the tolerance of {tolerance:g}. "
            f"Both '{SAME_DIRECTION}' and '{DEPTH_SENSITIVE}' may then be true, and another seed "
            "may give the other."
        )
    if shown.filter([DEEP_ONLY]).any(axis=None):
        yield (
            f"{DEEP_ONLY_MARK.capitalize()}: at depth 1 the change is small. Unequal thresholds "
            "make such an effect possible, but need not make it likely."
        )


def explain_marks(page: Page, table: pd.DataFrame, keys: Sequence[str]) -> None:
    """Those columns name a row. The rows that force their read-out are told of elsewhere."""
    names = [" on ".join(row) for row in table[list(keys)].to_numpy()]
    marks.explain(page, table.drop(columns=IS_OWN), names, cause="mutant")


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
