"""What the package's other parts may ask of a result, beyond its public names.

A method would be public, and so a promise to users.
"""

from typing import Any

import pandas as pd

from colomoto_mpsim.results.base import PagedResult, Result
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages.contents import Contents
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.screen import Screen
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages
from colomoto_mpsim.results.tables.ranking import Ranking


def page_of(result: PagedResult) -> Page:
    return result._page()


def page_of_screen(result: Screen, confidence: float, tolerance: float) -> Page:
    return result._page(confidence, tolerance)


def ranking_of(
    result: Screen, readout: Any, goal: str, confidence: float, tolerance: float
) -> Ranking:
    return result._ranking(readout, goal, confidence, tolerance)


def synergy_of(
    result: Screen, readout: Any, goal: str, reference: str, confidence: float, tolerance: float
) -> pd.DataFrame:
    """`Screen.synergy`, with the columns that only pages use."""
    return result._synergy(readout, goal, reference, confidence, tolerance)


def effects_on_page(result: Screen, confidence: float, tolerance: float) -> pd.DataFrame:
    """`Screen.robustness`, of the rows that its page is about."""
    return result._effects(confidence, tolerance)


def activity_to_show(
    result: Propensities | EnsemblePropensities, readouts: Any, by: Any
) -> pd.DataFrame:
    """``activity``, with bounds that hold whatever the time averages of oscillations are."""
    return result._activity(readouts, by, CONFIDENCE, Averages.EVERY)


def as_csv(result: Result) -> str:
    """The table that ``save`` writes."""
    return result._csv()


def contents_of(result: Result) -> Contents:
    return result._contents()


def contents_of_screen(result: Screen, confidence: float, tolerance: float) -> Contents:
    return result._contents(confidence, tolerance)


def as_html(result: Result, contents: Contents | None = None) -> str:
    """The report that ``save`` writes, or one of other ``contents``."""
    return result._html(contents)


def as_json(result: Result, **extra: Any) -> str:
    """The document that ``save`` writes, with some more keys."""
    return result._json(extra)


def outcome_of(result: Propensities | EnsemblePropensities) -> Outcome:
    """An ensemble's is pooled, and has only the default read-outs."""
    return (result if isinstance(result, Propensities) else result._pooled(None))._outcome


def grid_of(result: Screen) -> Grid:
    return result._grid
