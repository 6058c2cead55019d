"""The first look at a screen: a page, whatever its size."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.screen import changes, next_call
from colomoto_mpsim.analyses.screen.effects import Effects, effects_of, has_responders
from colomoto_mpsim.analyses.screen.largest import Largest
from colomoto_mpsim.common.wording import counted, shortened
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.phenotypes import UNRESOLVED, PhenotypeSet
from colomoto_mpsim.results.data.grid import WILD_TYPE, Grid, tidy
from colomoto_mpsim.results.pages import about, outcomes, study
from colomoto_mpsim.results.pages.page import Hint, Page, number
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH, as_many_as_fit, with_short_names
from colomoto_mpsim.results.stats.axes import Axis, wild_type
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, corrected
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
    UNDECIDED,
    effect_of,
)
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.attractors import AttractorRows, count_reached
from colomoto_mpsim.results.tables.rows import Rows

_PAGE_LINES = 56  # a terminal's screen
_FEWEST_LINES_OF_EFFECTS = 6  # even if the page then gets longer
_MOST_LINES_OF_EFFECTS = 30
_STOPPED_SHOWN = 2  # read-outs that get a sentence on the mutants that stop them oscillating
_LISTED_ATTRACTORS = 64  # in a cell, for the page to speak of attractors that need depth
_LONG_NAME_WIDTH = 60


def blank(grid: Grid, seed: int) -> Page:
    """A page that has only a screen's heading."""
    what = f"Screen of {counted(len(grid.mutants) - 1, 'mutant')} and the wild type"
    if grid.is_ensemble:
        what += f" in {counted(len(grid.members), 'member')}"
    if grid.uses(Axis.CONDITION):
        what += f" under {counted(len(grid.conditions), 'condition')}"
    heading = f"{what}{grid.first.when} ({study.runs_each(grid)}, seed {seed})"
    return Page(heading, about.of_grid(grid))


def page_of(
    grid: Grid,
    phenotypes: PhenotypeSet | None,
    metadata: Mapping[str, Any],
    parts: Mapping[str, Sequence[Any]],
    confidence: float,
    tolerance: float,
) -> Page:
    """Effects are on the phenotypes, or else on the default read-outs."""
    opening = blank(grid, metadata["seed"])
    rows = choice.rows_of(grid, phenotypes, or_outputs=True)
    stopped = _stopped_oscillations(rows, confidence) if isinstance(rows, ReadoutRows) else ()
    if grid.is_ensemble or grid.uses(Axis.CONDITION) or grid.first.readouts:
        _add_pooled_wild_type(opening, rows)
    else:
        _add_wild_type(opening, choice.rows_of(grid.part({Axis.MUTANT: [0]}), phenotypes))
    effects = effects_of(rows, confidence, tolerance)
    largest = Largest(effects, grid.dynamics, _MOST_LINES_OF_EFFECTS)
    judged = effects.under(grid.dynamics[0])  # verdicts are the same under each
    ending = [*_verdicts(judged), *stopped, *_only_deep(grid, judged, confidence)]
    ending += study.caveats(grid)
    opening.hints += _hints(rows, effects)
    opening.calls += next_call.proposed(grid, largest.depth_sensitive, phenotypes, metadata, parts)

    def with_room_for(lines: int) -> Page:
        page = copy.deepcopy(opening)
        largest.add_to(page, lines, tolerance)
        changes.explain_marks(page, judged.table, ["mutant", rows.kind.column])
        page.add(*ending)
        outcomes.add_unused_time(page, grid.first)
        return page

    spare = _PAGE_LINES - len(with_room_for(_FEWEST_LINES_OF_EFFECTS).text().splitlines())
    return with_room_for(min(_FEWEST_LINES_OF_EFFECTS + max(spare, 0), _MOST_LINES_OF_EFFECTS))


def _add_wild_type(page: Page, rows: Rows) -> None:
    shown = choice.first_look(rows)
    if shown is rows:
        page.add("The wild type:")
    else:
        page.add(f"The wild type reached {count_reached(rows.grid):,} {rows.kind.noun}s.")
    outcomes.add_side_by_side(page, shown, {})


def _add_pooled_wild_type(page: Page, rows: Rows) -> None:
    grid = rows.grid
    kind = rows.kind
    table = rows.figures(CONFIDENCE, pooled=True)
    table = table[table["mutant"] == WILD_TYPE]
    if kind.is_class and not grid.lost.any():
        table = table[table[kind.column] != UNRESOLVED]
    keys = ["condition", kind.column] if grid.uses(Axis.CONDITION) else [kind.column]
    if kind.is_class:
        cells = list(map(number, table[kind.value]))
        oscillates = False
    else:
        cells = list(map(outcomes.mean_cell, table[kind.value], table["oscillating"]))
        oscillates = table["oscillating"].any()
    wide = table.assign(cell=cells).pivot(index=keys, columns="dynamics", values="cell")
    order = table.drop_duplicates(keys).set_index(keys).index
    wide = wide.reindex(index=order, columns=grid.dynamics)
    title = "The wild type" if kind.is_class else "The wild type, mean"
    if len(wide) > study.ROWS_SHOWN:
        title += f" (the first {study.ROWS_SHOWN} of {len(wide):,} rows)"
    if oscillates:
        title += outcomes.OSCILLATING_SHARE
    shown = wide[: study.ROWS_SHOWN].reset_index(allow_duplicates=True)
    page.add_table(with_short_names(shown, len(keys)), f"{title}:")
    outcomes.add_half_note(page, oscillates)


def _verdicts(judged: Effects) -> Iterator[str]:
    verdicts = judged.table["verdict"]
    counts = verdicts.value_counts()
    order = (SAME_DIRECTION, DEPTH_SENSITIVE, NO_EFFECT, UNDECIDED)
    if listed := ", ".join(f"{counts[each]:,} {each}" for each in order if each in counts):
        yield f"Verdicts: {listed}{' (take more runs)' if UNDECIDED in counts else ''}."
    mutants = judged.table["mutant"]
    is_idle = (verdicts == NO_EFFECT) & ~has_responders(judged.table)
    is_idle = is_idle.groupby(mutants, sort=False).all()
    is_assumed = judged.table[ASSUMES_HALF].groupby(mutants, sort=False).any()
    for mark, holds in (("", ~is_assumed), (f" ({outcomes.HALF_MARK})", is_assumed)):
        if len(names := is_idle.index[is_idle & holds]):
            yield f"No effect on any {judged.kind.noun}{mark}: {as_many_as_fit(names)}."


def _hints(rows: Rows, effects: Effects) -> Iterator[Hint]:
    name = next(iter(effects.ranked(rows.kind.column).index), rows.measure.names[0])
    stand_in = not rows.kind.is_class and not rows.grid.first.readouts
    if stand_in:
        yield Hint(Advice.READOUTS, "readouts=[...]", "chooses the read-outs")
    yield Hint(Advice.RANKING, f"ranking({name!r})", "ranks the mutants", subject=name)
    if stand_in and not rows.grid.is_ensemble:  # a plain call would give those on attractors
        call = "robustness(readouts=study.readouts)"
        yield Hint(Advice.OUTPUT_EFFECTS, call, "has every effect on the outputs")
    else:
        yield Hint(Advice.EFFECTS, "robustness()", "has every effect")
    yield Hint(Advice.PLOT_EFFECTS, "plot_effects()", "draws them")


def _stopped_oscillations(rows: ReadoutRows, confidence: float) -> Iterator[str]:
    """The mutants in which a read-out no longer oscillates. Its mean may not show that."""
    grid = rows.grid
    moving = rows.endings.oscillating()
    if not wild_type(moving.total).any():
        return
    level = corrected(confidence, rows.measure.comparisons(grid.pooled_axes))
    mutant, effect = effect_of(moving, level)
    has_stopped = ((mutant.most == 0) & (effect.change.high < 0)).all(Axis.VARIANT, keepdims=True)
    axes = {axis: grid.effect_axes[axis] for axis in (Axis.MUTANT, Axis.CONDITION)}
    found = tidy({Axis.ROW: rows.measure.names, **axes}, {}, has_stopped, rows.kind.column)
    by_readout = list(found.set_index(rows.kind.column).groupby(level=0, sort=False))
    for name, places in by_readout[:_STOPPED_SHOWN]:
        who = as_many_as_fit([" under ".join(place) for place in places.to_numpy()])
        yield f"{shortened(name, NAME_WIDTH)} stops oscillating in: {who}."
    if rest := len(by_readout[_STOPPED_SHOWN:]):
        yield f"Some mutants stop {rest:,} more: see the column 'oscillating' of the effects."


def _only_deep(grid: Grid, judged: Effects, confidence: float) -> Iterator[str]:
    if grid.is_deep.all() or not grid.is_deep.any():
        return
    has_attractors = not grid.is_ensemble and not grid.first.readouts
    if (
        has_attractors
        and np.bincount(grid.counts.resolved.cells).max(initial=0) <= _LISTED_ATTRACTORS
    ):
        marks = AttractorRows(grid).only_deep(confidence)["mutant"].value_counts(sort=False)
        found = [f"{counted(n, grid.first.noun)} of {mutant}" for mutant, n in marks.items()]
    else:
        marked = judged.table[judged.table["permissive_only"]]
        pairs = zip(marked[judged.kind.column], marked["mutant"], strict=True)
        found = [f"{name} in {mutant}" for name, mutant in dict.fromkeys(pairs)]
    if found:
        yield f"Reached only beyond depth 1: {as_many_as_fit(found, _LONG_NAME_WIDTH)}."
