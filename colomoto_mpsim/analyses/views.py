"""What the command line and `compat` may ask of a result, beyond its public names.

A method would be public, and so a promise to users.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim._version import __version__
from colomoto_mpsim.analyses.screen.members import PLOT_KINDS, RELATIVES
from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.analyses.screen.splits import REFERENCES, pairs_among
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Roles
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.base import PagedResult, Result, check_extension, is_report
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import explanation
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.pages import contents, outcomes, report
from colomoto_mpsim.results.pages.about import size_in_words
from colomoto_mpsim.results.pages.contents import Contents, Part, TableRequest, View
from colomoto_mpsim.results.pages.page import Page, number, ranges
from colomoto_mpsim.results.pages.report import picture
from colomoto_mpsim.results.pages.shortening import as_many_as_fit
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.repeat.calls import method_step
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages
from colomoto_mpsim.results.stats.verdicts import GOALS, TOLERANCE

__all__ = [
    "CONFIDENCE",
    "GOALS",
    "PLOT_KINDS",
    "REFERENCES",
    "RELATIVES",
    "TOLERANCE",
    "Page",
    "View",
    "as_many_as_fit",
    "check_extension",
    "explanation",
    "is_report",
    "pairs_among",
    "picture",
    "size_in_words",
]

Found = Propensities | EnsemblePropensities
_ATTRACTORS_SHOWN = 40


def whole(result: PagedResult, **limits: float) -> View:
    """``limits`` are a screen's confidence and tolerance."""

    def reported() -> Contents:
        question = TableRequest("robustness", limits) if limits else None
        return result._contents(**limits)._replace(question=question)

    return View(partial(result._page, **limits), result._flat_table, reported)


def answer(result: Screen, readout: Any, goal: str, reference: str | None, **options: Any) -> View:
    return result._answer(readout, goal, reference, **options)


def effects_on_page(result: Screen, confidence: float, tolerance: float) -> pd.DataFrame:
    """`Screen.robustness`, of the rows that its page is about."""
    return result._effects(confidence, tolerance)


def of_runs(result: Found, readouts: Any, by: list[str], phenotypes: Any, levels: bool) -> View:
    """Where they end: split ``by`` some components, or by ``phenotypes``, or else as a whole."""
    if isinstance(result, EnsemblePropensities):
        view, title = whole(result)._replace(plot=partial(result.plot, readouts)), "Members"
    else:
        plot = (
            partial(result.plot_activity, readouts, by) if by else partial(result.plot, phenotypes)
        )
        view = whole(result)._replace(table=partial(result._flat_table, levels), plot=plot)
        title = "Activity" if by else "Phenotypes"
    if phenotypes is not None:
        page, part = _phenotypes(result, phenotypes)
        question = TableRequest("phenotype_table", {"labels": phenotypes})
    elif by:
        page, part = _split(result, readouts, by)
        question = TableRequest("activity", {"readouts": readouts, "by": by})
    else:
        return view
    assert view.plot is not None
    drawn = Part(title, view.plot)

    def reported() -> Contents:
        return view.contents().answering(page, drawn, part, question)

    return View(lambda: page, part.make, reported, view.plot)


def _split(result: Found, readouts: Any, by: list[str]) -> tuple[Page, Part]:
    outcome, title = result._pooled(None)[0], f"Activity by {', '.join(by)}"
    first_look, shown = result._page(), result._activity(readouts, by, CONFIDENCE, Averages.EVERY)
    page = Page(first_look.heading, first_look.about)
    page.add_table(outcomes.shown_activity(shown, outcome), f"{title}:")
    outcomes.add_half_note(page, shown["oscillating"].any(), has_bounds=True)
    outcomes.add_caveats(page, {"": outcome})
    table = result.activity(readouts, by).reset_index(allow_duplicates=True)
    return page, contents.activity(lambda: table, title)


def _phenotypes(result: Found, phenotypes: Any) -> tuple[Page, Part]:
    table, is_exact = result.phenotype_table(phenotypes).reset_index(), result.runs is None
    if result.approximated_runs:
        table["approximated_runs"] = result.approximated_runs
    shown = table[["phenotype"]].assign(
        probability=[number(p, is_exact) for p in table.probability]
    )
    if not is_exact:
        shown["95% interval"] = ranges(table["ci_low"], table["ci_high"])
    page = result._page()
    page.lead = shown
    return page, contents.shares(lambda: table, "Phenotypes")


def of_attractors(found: list[Any], network: Network, heading: str, levels: bool) -> View:
    """A list of attractors, which is no result since no run went into it."""
    values = [[FREE if value == "*" else value for value in each.values()] for each in found]
    rows, page = np.array(values, np.uint8).reshape(len(found), len(network)), Page(heading)
    if found:
        shown = rows[:_ATTRACTORS_SHOWN]
        outcomes.add_attractors(page, shown, network.components, Roles.of(network), {})
    if (rest := len(found) - _ATTRACTORS_SHOWN) > 0:
        page.add(f"... and {rest:,} more, which --format csv lists.")

    def table() -> pd.DataFrame:
        kinds = pd.DataFrame({"kind": cubes.kinds(rows)})
        return pd.concat([kinds, cubes.columns(rows, network.components, levels, kinds)], axis=1)

    listed = Part("Attractors", table, "A * marks a component that oscillates.")
    return View(lambda: page, table, lambda: Contents(page, [], [listed]))


def as_html(result: Result, view: View) -> str:
    return result._html(view.contents())


def attractors_as_html(view: View, model: Model, asked: Mapping[str, Any], **arguments: Any) -> str:
    """The report on what `Model.attractors` gave for those arguments."""
    record = {"model_hash": model.fingerprint, "version": __version__}
    call = method_step("attractors", model, "attractors", **arguments)
    return report.html_of(view.contents(), {**asked, **record}, call)


def as_json(result: Result, **extra: Any) -> str:
    """The document that ``save`` writes, with some more keys."""
    return result._json(extra)
