"""The page of a comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.compare.readings import (
    INTERMEDIATE,
    INTERMEDIATE_MARK,
    Ending,
    KineticRuns,
)
from colomoto_mpsim.analyses.compare.table import ComparedRuns
from colomoto_mpsim.common.wording import first_few, joined, percent
from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.outcome import Counters, Outcome
from colomoto_mpsim.results.pages import outcomes as page_parts
from colomoto_mpsim.results.pages import selection, shortening
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, VISIBLY_UNRESOLVED
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.attractors import count_reached
from colomoto_mpsim.results.tables.rows import FATE, READOUT, WHOLE, RowKind, Rows

MARK = "never reached asynchronously"
NEAR = 0.1
"""Past this distance, a dynamics is not near to a law of kinetics."""

_NONE_MISSED = "none is shown to be out of asynchronous reach"
_READOUTS_SHOWN = 16
_CAUGHT_NAMED = 5
_NAME_WIDTH = 40
_ENDING_WORDS = {
    Ending.EARLIER: "never begin",
    Ending.STILL: "come to rest",
    Ending.CYCLING: "cycle",
    Ending.MOVING: "are moving when they are read",
    Ending.OUT_OF_STEPS: "run out of steps",
}


def fill(page: Page, compared: ComparedRuns, missed: Sequence[str]) -> None:
    grid = compared.grid
    rows = compared.rows
    shown = choice.first_look(rows)
    notes = dict.fromkeys(missed, MARK) if shown is rows else {}
    if compared.kinetics:
        _add_tables(page, compared, shown, notes)
    else:
        page_parts.add_side_by_side(page, shown, notes)
    if shown is not rows:
        marked = f"{len(missed):,} were {MARK}" if missed else _NONE_MISSED
        page.add(f"The runs came to {count_reached(grid):,} {rows.kind.noun}s; {marked}.")
        page_parts.add_hints(page, grid.first)

    outcomes = grid.by_dynamics()
    for title, own in compared.kinetics.items():
        # A law's own paragraph tells of its unresolved runs, but for those that never began.
        earlier = {how: runs for how, runs in own.endings.items() if how == Ending.EARLIER}
        unsettled = outcomes[title].counters.unresolved.get("unsettled", 0)
        outcomes[title] = replace(outcomes[title], counters=Counters(unresolved=earlier))
        _add_law(page, compared, title, unsettled)
    page_parts.add_caveats(page, outcomes)


def _add_tables(page: Page, compared: ComparedRuns, rows: Rows, notes: Mapping[str, str]) -> None:
    """As `outcomes.add_side_by_side`, where some columns have levels between 0 and 1."""
    grid = compared.grid
    outcomes = list(grid.outcomes())
    readouts = selection.foremost(outcomes, grid.first.chosen_readouts(), _READOUTS_SHOWN)
    hides_outputs = choice.hides_outputs(rows)
    if hides_outputs or not rows.kind.is_class:
        _add_means(page, compared, readouts, notes)
    if not rows.kind.is_class:
        _add_fates(page, compared, outcomes)
        return
    listed = selection.listed(rows)
    table = compared.table(rows).loc[listed.names]
    title = _with_key(rows.kind, listed.short_names)
    caption = f"The {rows.kind.noun}s, by some of what sets them apart (!: off):"
    page.add_table(_wide(table, title, listed.short_names, notes), caption if hides_outputs else "")
    phenotypes = compared.phenotypes
    laws = compared.kinetics.values()
    if phenotypes and any(own.is_ever_intermediate(phenotypes.readouts) for own in laws):
        page.add(
            "Under kinetics, a rule that is left between 0 and 1 does not hold. So some runs count "
            f"for a later phenotype or for '{OTHER}': readouts would show them."
        )


def _add_means(
    page: Page, compared: ComparedRuns, readouts: ReadoutSet, notes: Mapping[str, str]
) -> None:
    activities = compared.activities(readouts, CONFIDENCE)
    cells = pd.DataFrame(
        {
            title: list(map(page_parts.mean_cell, own["mean"], own["oscillating"]))
            for title, own in activities.items()
        },
        list(readouts.named),
    )
    names = shortening.distinct(readouts.named, _NAME_WIDTH)
    unresolved = compared.table(choice.rows_of(compared.grid, or_outputs=True)).iloc[-1:]
    if unresolved.to_numpy().any():
        cells = pd.concat([cells, unresolved])
        names.append(UNRESOLVED)
    oscillates = {title: own["oscillating"].any() for title, own in activities.items()}
    which = _which(readouts, compared, "differ")
    key = page_parts.OSCILLATING_SHARE if any(oscillates.values()) else ""
    page.add_table(_wide(cells, READOUT.column, names, notes), f"Mean of {which}{key}:")

    page_parts.add_half_note(
        page, any(oscillates[t] for t in oscillates - compared.kinetics.keys())
    )
    if any(oscillates[title] for title in compared.kinetics):
        page.add("Under kinetics, an oscillation counts for its time average.")
    between = pd.DataFrame({title: activities[title][INTERMEDIATE] for title in compared.kinetics})
    between = between[between.any(axis=1)]
    if len(between):
        names = shortening.distinct(between.index, _NAME_WIDTH)
        title = "Share of the runs in which it is intermediate, and counts for its level:"
        page.add_table(_wide(between, READOUT.column, names, {}), title)


def _add_fates(page: Page, compared: ComparedRuns, outcomes: Sequence[Outcome]) -> None:
    every = compared.grid.first.chosen_readouts()
    if len(every.named) == 1:  # its fates would say no more than its activity does
        return
    readouts = selection.fateful(outcomes, every)
    fates = compared.fates(selection.briefly_named(readouts)).drop(UNRESOLVED)
    fates = fates[fates.any(axis=1)]
    shown = fates.loc[fates.sum(axis=1).nlargest(selection.FATES_SHOWN).index]
    if shown.empty:
        return
    some = f"The {len(shown)} commonest of {len(fates):,} fates"
    which = _which(readouts, compared, "vary")
    title = f"{'Fates' if len(shown) == len(fates) else some} of {which}:"
    names = shortening.apart(list(shown.index), choice.CLASS_WIDTH)
    page.add_table(_wide(shown, _with_key(FATE, names), names, {}), title)


def _which(shown: ReadoutSet, compared: ComparedRuns, why: str) -> str:
    return selection.part_of(shown, compared.grid.first.chosen_readouts(), why) or "the read-outs"


def _with_key(kind: RowKind, names: Sequence[str]) -> str:
    """The title of a column of names, with the meaning of the marks in them."""
    meanings = {"*": "oscillating"} | ({INTERMEDIATE_MARK: INTERMEDIATE} if kind is FATE else {})
    keys = [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in "".join(names)]
    return f"{kind.column} ({', '.join(keys)})" if keys and kind.is_spelt else kind.column


def _wide(
    table: pd.DataFrame, title: str, names: list[str], notes: Mapping[str, str]
) -> pd.DataFrame:
    """A table as a page has it, with short ``names`` for its index and any notes on its rows."""
    shown = table.reset_index(drop=True)
    shown.insert(0, title, names, allow_duplicates=True)
    if any(remarks := [notes.get(name, "") for name in table.index]):
        shown.insert(shown.shape[1], "note", remarks, allow_duplicates=True)
    return shown


def _add_law(page: Page, compared: ComparedRuns, title: str, unsettled: float) -> None:
    own = compared.kinetics[title]
    page.add_heading(f"{title}: {_law_in_words(own.law)}")
    page.add(_endings_in_words(own))
    if unsettled and compared.rows.kind in WHOLE and not own.setting.is_timed:
        page.add(
            f"unsettled: {percent(unsettled / own.runs)}. With their levels cut at 1/2, these runs "
            "stay in no attractor, so they count as unresolved among the attractors."
        )
    caught = compared.caught().query("kinetics == @title")
    if len(caught):
        names = shortening.distinct(caught["component"], _NAME_WIDTH)
        shares = caught[INTERMEDIATE] + caught["oscillating"]
        listed = [f"{name} ({percent(share)})" for name, share in zip(names, shares, strict=True)]
        page.add(f"Most often caught between 0 and 1: {first_few(listed, _CAUGHT_NAMED)}.")
    distances = compared.distances().query("kinetics == @title")
    if len(distances):
        unresolved = compared.table(choice.first_look(compared.rows)).iloc[-1]
        page.add(_nearest_in_words(distances, unresolved))


def _law_in_words(law: Kinetics) -> str:
    activators, inhibitors = (
        " to ".join(f"{end:g}" for end in np.unique(ends))
        for ends in (law.activators, law.inhibitors)
    )
    thresholds = f"activators at {activators}, inhibitors at {inhibitors}"
    if activators == inhibitors:
        thresholds = f"thresholds at {activators}"
    return f"spread {law.spread:g}, {thresholds}, Hill exponent {law.hill:g}"


def _endings_in_words(own: KineticRuns) -> str:
    parts = [
        f"{percent(own.endings[ending] / own.runs)} {words}"
        for ending, words in _ENDING_WORDS.items()
        if ending in own.endings
    ]
    sentence = f"Of the runs, {joined(parts)}."
    if Ending.OUT_OF_STEPS in own.endings:
        sentence += " In those, a level that could yet change is unresolved: raise max_steps."
    return sentence


def _nearest_in_words(distances: pd.DataFrame, unresolved: pd.Series) -> str:
    least = distances["distance"].min()
    nearest = distances.loc[distances["distance"] == least, "dynamics"].tolist()
    sentence = f"Nearest dynamics: {joined(nearest)}, at a distance of {least:.3f}."
    if least <= NEAR:
        left_out = unresolved[[*distances["kinetics"], *nearest]].max()
        if left_out > VISIBLY_UNRESOLVED:
            sentence += f" That leaves out up to {percent(left_out)} of the runs, as unresolved."
        return sentence
    if (distances["ci_low"] > NEAR).all():
        return f"{sentence} That is past {NEAR}, so none is near."
    return (
        f"{sentence} That is past {NEAR}, so none is near in this sample, though sampling error, "
        "oscillations or unresolved runs could account for it."
    )
