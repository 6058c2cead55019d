"""What tables of verdicts hold for pages and plots, and the form in which users get them."""

import pandas as pd

from colomoto_mpsim.errors import Advice, warn
from colomoto_mpsim.results.stats.estimates import Columns, Estimate
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, DEEP_ONLY

WIDE_LOW, WIDE_HIGH = "wide_low", "wide_high"
"""Bounds that hold whatever the time averages of oscillations are. Pages and plots show these."""

IS_OWN = "is_own"
"""The mutant forces a component that the read-out is made of, so its effect is no finding."""

IS_BORDERLINE, IS_REVERSED = "is_borderline", "is_reversed"
"""As the methods of `Effect` that have those names say."""

HAS_NO_PATH = "has_no_path"
"""No path of regulations leads from what the mutant changes to the read-out.

A screen marks only the rows in which it finds an effect all the same.
"""

CERTAIN = "certain"
"""The part of a change that unresolved runs cannot explain. Plots show this."""

MEMBERS_UP, MEMBERS_DOWN = "members_up", "members_down"
MEMBER_CHANGE = "member_change"
"""The mean size of the members' own responses, which do not cancel."""

_FOR_PAGES = [
    *(WIDE_LOW, WIDE_HIGH, IS_OWN, IS_BORDERLINE, IS_REVERSED),
    *(HAS_NO_PATH, CERTAIN, MEMBER_CHANGE),
]
# In the order of their release, so that older columns keep their places.
_LAST = [ASSUMES_HALF, MEMBERS_UP, MEMBERS_DOWN, DEEP_ONLY]


def wide_columns(found: Estimate) -> Columns:
    return {WIDE_LOW: found.low, WIDE_HIGH: found.high}


def published(table: pd.DataFrame) -> pd.DataFrame:
    """The table without those columns, after a warning of verdicts that assume the half."""
    if count := table[ASSUMES_HALF].sum():
        warn(
            f"in {count:,} of {len(table):,} rows, the verdict rests on counting an oscillation as "
            f"on half of the time: see the column {ASSUMES_HALF!r}. To measure that share, run it "
            "again over a window of time, such as time=(100, 300)",
            advice=[Advice.WINDOW],
        )
    table = table.drop(columns=_FOR_PAGES, errors="ignore")
    for title in table.filter(_LAST):
        table[title] = table.pop(title)
    return table
