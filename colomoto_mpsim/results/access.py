"""What the package's other parts may ask of a result, beyond its public names.

A method would be public, and so a promise to users.
"""

from typing import Any

from colomoto_mpsim.results.base import PagedResult, Result
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.screen import Screen


def page_of(result: PagedResult) -> Page:
    return result._page()


def page_of_screen(result: Screen, confidence: float, tolerance: float) -> Page:
    return result._page(confidence, tolerance)


def as_csv(result: Result) -> str:
    """The table that ``save`` writes."""
    return result._csv()


def as_json(result: Result, **extra: Any) -> str:
    """The document that ``save`` writes, with some more keys."""
    return result._json(extra)


def outcome_of(result: Propensities | EnsemblePropensities) -> Outcome:
    """An ensemble's is pooled, and has only the default read-outs."""
    return (result if isinstance(result, Propensities) else result._pooled(None))._outcome


def grid_of(result: Screen) -> Grid:
    return result._grid
