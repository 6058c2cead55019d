"""The parts of a page that show one outcome, or several of one model side by side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet, Roles
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Outcome, Setting, explanation
from colomoto_mpsim.results.pages import cautions, selection, shortening
from colomoto_mpsim.results.pages.page import Hint, Page, estimate_columns, number, ranges
from colomoto_mpsim.results.stats.axes import Axis, side_by_side
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Averages, Estimate
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import SHARES, activity_table, oscillating_shares
from colomoto_mpsim.results.tables.rows import FATE, READOUT, Rows

HALF_MARK = "assumes half"
OSCILLATING_SHARE = " (osc.: the share of runs in which it oscillates)"
_READOUTS_SHOWN = 16
# The widths of names, in characters.
_READOUT_ALONE, _READOUT_BESIDE_COLUMNS = 64, 40
_CLASS_ALONE, _CLASS_BESIDE_COLUMNS, _SHARED_PART = 92, choice.CLASS_WIDTH, 260


def _which(shown: ReadoutSet, setting: Setting, why: str) -> str:
    """Words for some of the default read-outs, as in "the 4 of 9 outputs that vary most"."""
    every = setting.chosen_readouts()
    if setting.readouts:
        noun = "read-outs"
    else:
        noun = "outputs" if setting.roles and setting.roles.outputs else "components"
    if len(shown.named) == len(every.named):
        return f"the {noun}"
    return f"the {len(shown.named)} of {len(every.named):,} {noun} that {why} most"


def add_attractors(
    page: Page,
    shown: cubes.Cubes,
    components: Components,
    roles: Roles | None,
    figures: Mapping[str, list[str]],
    is_timed: bool = False,
) -> bool:
    """A row for each attractor, after its ``figures``. Returns whether all could be said."""
    names, outputs = cubes.described(shown, components), roles.outputs if roles else ()
    short = shortening.apart(names, _CLASS_ALONE, first := cubes.words(components, outputs))
    words: dict[str, object] = {
        "kind": cubes.kinds(shown),
        "active components (* oscillating)": short,
    }
    page.add_table(
        pd.DataFrame(dict(figures) | ({"active components": short} if is_timed else words))
    )
    common = ""
    if shown[:, cubes.left_out(shown, components)].any():
        common = cubes.described(shown, components, shared=True)[0]
        if common != "(none)":
            [short_common] = shortening.apart([common], _SHARED_PART, first)
            page.add(f"Also active in each of these: {short_common}")
    return short == names and len(common) <= _SHARED_PART


def add_activity(page: Page, outcome: Outcome) -> None:
    shown = selection.foremost([outcome], outcome.setting.chosen_readouts(), _READOUTS_SHOWN)
    title = f"Activity of {_which(shown, outcome.setting, 'vary')}:"
    table = activity_table(outcome, shown, averages=Averages.EVERY)
    page.add_table(shown_activity(table, outcome), title)
    add_half_note(page, table["oscillating"].any(), has_bounds=True)


def add_half_note(page: Page, oscillates: bool, has_bounds: bool = False) -> None:
    """Say what the means make of oscillations, if there are any."""
    if oscillates:
        bounds = " The bounds allow for any share of the time." if has_bounds else ""
        page.add(f"A mean counts an oscillation as on half of the time, by convention.{bounds}")
        add_window_hint(page)


def add_window_hint(page: Page) -> None:
    hint = Hint(Advice.WINDOW, "time=(100, 300)", "measures time averages, over that window")
    if hint not in page.hints:
        page.hints.append(hint)


def add_assumed_verdicts(page: Page, marks: pd.Series, noun: str = "verdict") -> None:
    """Explain `HALF_MARK`, if any of a table's `ASSUMES_HALF` is true."""
    if marks.any():
        page.add(
            f"{HALF_MARK.capitalize()} ({marks.sum():,} of {counted(len(marks), noun)}): an "
            "oscillation counts as on half of the time, and another share could change the verdict."
        )
        add_window_hint(page)


def shown_activity(table: pd.DataFrame, outcome: Outcome) -> pd.DataFrame:
    """An activity table as text."""
    exact = outcome.runs is None
    shown = table[[]].reset_index(allow_duplicates=True).astype(str)
    shown.isetitem(-1, shortening.distinct(shown.iloc[:, -1], _READOUT_ALONE))
    shares = ["on", "off"] if outcome.setting.is_timed else SHARES
    figures = {
        title: ["" if np.isnan(value) else number(value, exact) for value in values]
        for title, values in table.filter(["share", *shares, "mean"]).items()
    }
    if not exact or outcome.lost or table["oscillating"].any():
        figures["bounds" if exact else "95% interval"] = ranges(table.ci_low, table.ci_high)
    return pd.concat([shown, pd.DataFrame(figures)], axis=1)


class _Fates(NamedTuple):
    title: str
    names: list[str]
    shares: Estimate  # by outcome and then by fate


def _commonest_fates(outcomes: Sequence[Outcome]) -> _Fates | None:
    """None if there is no fate, or if fates would say no more than one row of activity does."""
    setting = outcomes[0].setting
    every = setting.chosen_readouts()
    if [readout.kind for readout in every.named.values()] == ["rule"]:
        return None
    parts = selection.fateful(outcomes, every)
    fates = selection.fates_side_by_side(outcomes, selection.briefly_named(parts))
    overall = fates.means.sum(axis=0)
    if not (total := np.count_nonzero(overall)):
        return None
    rows = np.argsort(-overall, kind="stable")[: min(total, selection.FATES_SHOWN)]
    which = "Fates" if total == len(rows) else f"The {len(rows)} commonest of {total:,} fates"
    of = _which(parts, setting, "vary")
    if len(parts.named) < len(every.named) and len(parts.named) <= selection.READOUTS_IN_A_FATE:
        of += f" ({', '.join(shortening.distinct(parts.named, _READOUT_BESIDE_COLUMNS))})"
    shares = fates.sample.estimate(CONFIDENCE).at(Axis.ROW, rows).apply(side_by_side)
    return _Fates(f"{which} of {of}:", [fates.names[row] for row in rows], shares)


def _starred(title: str, names: Sequence[str]) -> str:
    """The title of a column of fates or attractors, with the meaning of any star in them."""
    return f"{title} (* oscillating)" if any("*" in name for name in names) else title


def add_fates(page: Page, outcome: Outcome) -> None:
    if fates := _commonest_fates([outcome]):
        table = estimate_columns(fates.shares.apply(np.ravel), exact=outcome.runs is None)
        names = {_starred(FATE.column, fates.names): shortening.apart(fates.names, _CLASS_ALONE)}
        page.add_table(pd.DataFrame(table | names), fates.title)


def add_side_by_side(page: Page, rows: Rows, notes: Mapping[str, str]) -> None:
    """Outcomes of one model, a column each. ``notes`` has remarks on rows, by name."""
    grid = rows.grid
    outcomes = list(grid.outcomes())
    shown = selection.foremost(outcomes, grid.first.chosen_readouts(), _READOUTS_SHOWN)
    if rows.kind.is_class:
        listed, title = selection.listed(rows, _CLASS_BESIDE_COLUMNS), rows.kind.column
        if hides_outputs := choice.hides_outputs(rows):
            add_means(page, grid, shown)
        title = _starred(title, listed.short_names) if rows.kind.is_spelt else title
        table = _wide(title, listed.short_names, listed.shares.mean.T, grid)
        caption = f"The {rows.kind.noun}s, by some of what sets them apart (!: off):"
        page.add_table(_noted(table, listed.names, notes), caption if hides_outputs else "")
        return
    add_means(page, grid, shown, notes)
    if fates := _commonest_fates(outcomes):
        names = shortening.apart(fates.names, _CLASS_BESIDE_COLUMNS)
        table = _wide(_starred(FATE.column, names), names, fates.shares.mean.T, grid)
        page.add_table(table, fates.title)


def _wide(title: str, names: list[str], cells: object, grid: Grid) -> pd.DataFrame:
    table = pd.DataFrame(cells, columns=list(map(str, grid.dynamics)))
    table.insert(0, title, names, allow_duplicates=True)
    return table


def _noted(table: pd.DataFrame, names: list[str], notes: Mapping[str, str]) -> pd.DataFrame:
    if any(remarks := [notes.get(name, "") for name in names]):
        table.insert(table.shape[1], "note", remarks, allow_duplicates=True)
    return table


def add_means(
    page: Page, grid: Grid, shown: ReadoutSet, notes: Mapping[str, str] | None = None
) -> None:
    """The means of some of the default read-outs, a column for each outcome."""
    outcomes = list(grid.outcomes())
    means = np.array([outcome.mean_values(shown) for outcome in outcomes])
    moving = oscillating_shares(outcomes, shown)
    cells = np.vectorize(mean_cell, otypes=[object])(means, moving).T
    title = f"Mean of {_which(shown, grid.first, 'differ')}"
    title += f"{OSCILLATING_SHARE}:" if moving.any() else ":"
    names = shortening.distinct(shown.named, _READOUT_BESIDE_COLUMNS)
    table = _wide(READOUT.column, names, cells, grid)
    if any(lost := [outcome.lost / outcome.total for outcome in outcomes]):
        table.loc[len(table)] = [UNRESOLVED, *map(number, lost)]
    page.add_table(_noted(table, [*shown.named, UNRESOLVED][: len(table)], notes or {}), title)
    add_half_note(page, bool(moving.any()))


def mean_cell(mean: float, moving: float) -> str:
    """A mean, with the share of the runs in which the read-out oscillates."""
    if not moving:
        return number(mean)
    return f"{number(mean)} ({'<1%' if moving < 0.01 else f'{moving:.0%}'} osc.)"


def add_caveats(
    page: Page, columns: Mapping[str, Outcome], on_the_way: Iterable[Grid] | None = None
) -> None:
    """What a reader must know of how these outcomes came about, and of any ``on_the_way``."""
    outcomes = list(columns.values())
    setting = outcomes[0].setting
    page.add(*cautions.outdated(each.setting for each in outcomes))
    page.add(*cautions.between_levels(on_the_way or [Grid.of_outcomes(*outcomes)]))
    for why in dict.fromkeys(why for each in outcomes for why in each.counters.unresolved):
        shares = {name: o.counters.unresolved.get(why, 0) / o.total for name, o in columns.items()}
        worst = max(shares, key=shares.__getitem__)
        amount = percent(shares[worst])
        amount = f"up to {amount} ({worst})" if len(shares) > 1 else amount
        page.add(f"unresolved: {amount}. These runs {explanation(why, setting.is_timed)}.")
    if inexact := sum(outcome.counters.approximated for outcome in outcomes):
        page.add(f"Approximate: {inexact:,} runs took an inexact step.")
    if runs := setting.parameters.get("init_runs"):
        page.add(
            f"These figures are conditional on the {runs:,} sampled runs that they start from: "
            "the error of that sample is in no interval."
        )
    has_no_outputs = not setting.readouts and not setting.roles
    if has_no_outputs and not choice.has_few_attractors(Grid.of_outcomes(*outcomes)):
        page.add("This file does not record the model's outputs, so every component stands in.")
    add_unused_time(page, setting)


def add_unused_time(page: Page, setting: Setting) -> None:
    """Say so, if the model stores a time and the runs were not read at it."""
    if setting.unused_time:
        page.add(
            f"These figures are of where runs end. MaBoSS reads this model "
            f"{Window(*setting.unused_time).words}, where they may differ: that time was not used."
        )
        purpose = "gives MaBoSS's figures, under fully-asynchronous dynamics"
        page.hints.append(Hint(Advice.TIME, 'time="stored"', purpose))


def add_hints(page: Page, setting: Setting, can_split: bool = False) -> None:
    """How to go on from a look at the outputs."""
    page.hints.append(Hint(Advice.READOUTS, "activity(['A', 'B'])", "chooses the read-outs"))
    if can_split and setting.roles and (inputs := setting.roles.inputs):
        first = setting.components.shown(inputs[0])
        purpose = f"splits by an input (the model has {len(inputs):,})"
        page.hints.append(Hint(Advice.SPLIT, f"activity(by={first!r})", purpose, subject=first))
    page.hints.append(Hint(Advice.TABLE, "to_csv()", f"lists the {setting.noun}s"))
