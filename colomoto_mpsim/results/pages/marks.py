"""The marks that tell a reader how far to trust a row, on every page and in every plot.

A screen, a validation and a search each keep a table with a row for each claim. It may have any of
these columns, and each gives a mark:

- `ASSUMES_HALF`: the claim counts an oscillation as on half of the time, and another share could
  change it. `verdicts.assumes_half` finds those.
- `HAS_NO_PATH`: no path of regulations leads from what is changed to the read-out.
- `IS_OWN`: what is changed is a component that the read-out is made of. `Influences` knows both.
- `UNRESOLVED`: the share of the runs that are unresolved.
"""

from collections.abc import Iterable, Sequence
from itertools import compress

import pandas as pd

from colomoto_mpsim.common.wording import percent
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.pages.outcomes import HALF_MARK, add_assumed_verdicts
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF
from colomoto_mpsim.results.tables.page_columns import HAS_NO_PATH, IS_OWN

_WORDS = {HAS_NO_PATH: "no path", ASSUMES_HALF: HALF_MARK, IS_OWN: "forces the read-out"}
_PLOT_KEYS = {
    HAS_NO_PATH: "no regulation leads to the read-out",
    ASSUMES_HALF: "an oscillation counts as on half of the time",
}
_NAME_WIDTH = 64  # enough for a mutant and its read-out


def words(table: pd.DataFrame) -> list[str]:
    """Each row's marks, as in ``"no path, 3 % unresolved"``. A row with none has ``""``."""
    flags = table.reindex(columns=list(_WORDS), fill_value=False).to_numpy(bool)
    shares = table.get(UNRESOLVED, [0] * len(table))
    texts = []
    for own, share in zip(flags, shares, strict=True):
        lost = [f"{percent(share)} {UNRESOLVED}"] if share else []
        texts.append(", ".join([*compress(_WORDS.values(), own), *lost]))
    return texts


def after(texts: Iterable[str], table: pd.DataFrame) -> list[str]:
    """A text for each row, such as its verdict or its label in a plot, followed by its marks."""
    return [", ".join(filter(None, pair)) for pair in zip(texts, words(table), strict=True)]


def with_notes(cells: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """What a page shows of those rows, with a last column of their marks if they have any."""
    notes = words(table)
    if any(notes):
        cells = cells.copy()
        cells.insert(cells.shape[1], "note", notes, allow_duplicates=True)
    return cells


def explain(
    page: Page, table: pd.DataFrame, names: Sequence[str], *, cause: str, claim: str = "verdict"
) -> None:
    """Say what each mark of a whole table means, and which rows have it.

    ``names`` are those of the rows. ``cause`` is the page's noun for what is changed, such as
    "mutant" or "set", and ``claim`` is its noun for a row.
    """

    def marked(column: str) -> str:
        distinct = list(dict.fromkeys(compress(names, table.get(column, ()))))
        return as_many_as_fit(distinct, _NAME_WIDTH) if distinct else ""

    if listed := marked(HAS_NO_PATH):
        page.add(
            f"There is no path from the {cause} to the read-out: {listed}. Any effect there comes "
            "from no regulation, but from the law, which gives a component with more dependents "
            "more transitions."
        )
    if listed := marked(IS_OWN):
        page.add(f"The {cause} forces a component that the read-out is made of: {listed}.")
    if ASSUMES_HALF in table:
        add_assumed_verdicts(page, table[ASSUMES_HALF], claim)


def plot_key(table: pd.DataFrame) -> str:
    """Lines to go under a plot, on those marks of its rows that do not explain themselves."""
    used = [column for column in table.filter(_PLOT_KEYS) if table[column].any()]
    return "\n".join(f"{_WORDS[column]}: {_PLOT_KEYS[column]}" for column in used)
