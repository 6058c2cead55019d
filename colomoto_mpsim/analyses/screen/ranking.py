"""Which mutants, and which pairs of them, move a read-out the way that is wanted."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import WILD_TYPE, shape_of, tidy
from colomoto_mpsim.results.stats.axes import Array, Axis, mutants
from colomoto_mpsim.results.stats.estimates import Averages, Columns, Estimate, Span, corrected
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEPTH_SENSITIVE,
    GOALS,
    SAME_DIRECTION,
    Effect,
    agreement,
    assumes_half,
    effects_by_averages,
    unresolved_in_effect,
)
from colomoto_mpsim.results.tables.members import responders
from colomoto_mpsim.results.tables.page_columns import (
    CERTAIN,
    HAS_NO_PATH,
    IS_OWN,
    WIDE_HIGH,
    WIDE_LOW,
    depth_columns,
    wide_columns,
)
from colomoto_mpsim.results.tables.rows import Measure

CONDITION_SENSITIVE = "condition-sensitive"
SYNERGY, ANTAGONISM = "synergy", "antagonism"
REFERENCES = ("hsa", "bliss")

_MOST_PARTS_TO_SPLIT = 12  # a mutant with more changes has too many halves to try them all
_SETTINGS = (Axis.CONDITION, Axis.VARIANT)  # a ranking judges a mutant along both


class Ranking(NamedTuple):
    """The mutants, best first; and what each does under each condition and dynamics."""

    table: pd.DataFrame
    changes: pd.DataFrame  # ``wild_type``, ``mean``, and the ``gain`` toward the goal
    readout: str
    goal: str


def ranking(measure: Measure, goal: str, confidence: float, tolerance: float) -> Ranking:
    """``measure`` has one row."""
    grid, sample = measure.grid, measure.sample
    worst, best = (np.max, np.min) if _is_down(goal) else (np.min, np.max)
    level = corrected(confidence, measure.comparisons(grid.effect_axes))
    effects = effects_by_averages(sample, level)
    effect, wide = effects[Averages.HALF], effects[Averages.EVERY].change

    def overall(reduce: Any, values: Array) -> Array:
        return reduce(values, _SETTINGS, keepdims=True)

    change = effect.change
    columns = {
        "worst_change": overall(worst, _least_helpful(change, goal)),
        "ci_low": overall(worst, change.low),
        "ci_high": overall(worst, change.high),
        "mean_change": overall(np.mean, change.certain),
        "best_change": overall(best, change.certain),
        **_overall_verdicts(effect, tolerance),
        ASSUMES_HALF: assumes_half(
            lambda each: _overall_verdicts(effects[each], tolerance)["verdict"]
        ),
        WIDE_LOW: overall(worst, wide.low),
        WIDE_HIGH: overall(worst, wide.high),
        **{title: overall(np.any, own) for title, own in depth_columns(effect, tolerance).items()},
        IS_OWN: mutants(measure.is_own),
        HAS_NO_PATH: mutants(measure.has_no_path),
    }
    if grid.is_ensemble:
        members = sample.mutants().is_present.sum(Axis.MEMBER, keepdims=True)
        columns["agreement"] = overall(np.min, agreement(sample, change))
        columns["members"] = overall(np.min, members)
        columns |= responders(sample, confidence, tolerance, _SETTINGS)
    if grid.lost.any():
        columns[UNRESOLVED] = overall(np.max, unresolved_in_effect(sample))
    table = tidy({Axis.MUTANT: grid.effect_axes[Axis.MUTANT]}, columns)
    keys = ["worst_change", "mean_change"]
    table = table.sort_values(keys, ascending=_is_down(goal), key=_rounded, ignore_index=True)
    means = {
        "wild_type": effect.baseline.mean,
        "mean": sample.mutants().pooled().mean,
        "gain": _least_helpful(change, goal) * (-1 if _is_down(goal) else 1),
    }
    return Ranking(table, tidy(grid.effect_axes, means), measure.names[0], goal)


def _overall_verdicts(effect: Effect, tolerance: float) -> Columns:
    judged = effect.verdicts(tolerance, _SETTINGS)
    by_condition = effect.verdicts(tolerance)["verdict"]
    is_by_depth = (by_condition == DEPTH_SENSITIVE).any(_SETTINGS, keepdims=True)
    judged["verdict"][(judged["verdict"] == DEPTH_SENSITIVE) & ~is_by_depth] = CONDITION_SENSITIVE
    return judged


def _least_helpful(change: Estimate, goal: str) -> Array:
    """A mean counts an unresolved run as 0, which must not pass for a move toward the goal."""
    return change.most if _is_down(goal) else change.least


def _rounded(column: pd.Series) -> pd.Series:
    return column.round(12)


def _is_down(goal: str) -> bool:
    return known_name(str(goal), "goal", GOALS) == "down"


def reference_words(reference: str) -> str:
    """What a pair is compared with."""
    is_bliss = known_name(str(reference), "reference", REFERENCES) == "bliss"
    return "Bliss independence" if is_bliss else "the better single mutant"


class Pair(NamedTuple):
    """The positions of a mutant that is made of two others, and of those two."""

    both: int
    first: int
    second: int


def _pairs(mutants: Sequence[str], parts: Mapping[str, Sequence[Any]]) -> Iterator[Pair]:
    """Every way to split each mutant in two others."""
    made_of = [frozenset(parts.get(name, ())) for name in mutants]
    place = {each: k for k, each in reversed(list(enumerate(made_of))) if each}
    for position, whole in enumerate(made_of):
        halves = (
            frozenset(half)
            for size in range(1, len(whole) // 2 + 1)
            for half in combinations(sorted(whole), size)
        )
        if len(whole) > _MOST_PARTS_TO_SPLIT:
            halves = (half for half in place if half < whole)
        splits = {
            tuple(sorted([place[half], place[whole - half]]))
            for half in halves
            if half in place and whole - half in place
        }
        for first, second in sorted(splits):
            yield Pair(both=position, first=first, second=second)


def pairs_among(mutants: Sequence[str], parts: Mapping[str, Sequence[Any]]) -> list[Pair]:
    if not (found := list(_pairs(mutants, parts))):
        raise MPSimError("the screen has no double mutant whose two single mutants it has too")
    return found


def synergy(
    measure: Measure,
    parts: Mapping[str, Sequence[int]],
    *,
    goal: str,
    reference: str,
    confidence: float,
    tolerance: float,
) -> pd.DataFrame:
    """The pairs, best first. A larger set must beat each of its splits.

    ``measure`` has one row.
    """
    grid, is_down = measure.grid, _is_down(goal)
    is_bliss = known_name(str(reference), "reference", REFERENCES) == "bliss"
    pairs = pairs_among(grid.mutants, parts)
    places = {role: [getattr(pair, role) for pair in pairs] for role in Pair._fields}
    if is_bliss:
        places["wild"] = [grid.mutants.index(WILD_TYPE)] * len(pairs)
    wholes, starts, whole_of = np.unique(places["both"], return_index=True, return_inverse=True)
    axes = {**grid.pooled_axes, Axis.MUTANT: [grid.mutants[place] for place in wholes]}

    def over_splits(combine: np.ufunc, values: Array) -> Array:
        return combine.reduceat(values, starts, Axis.MUTANT)

    samples = {role: measure.sample.at(Axis.MUTANT, own) for role, own in places.items()}
    has_split = np.all([sample.is_present for sample in samples.values()], axis=0)
    has_all = over_splits(np.logical_and, has_split)
    kept = has_all.take(whole_of, Axis.MUTANT)
    pooled = {role: sample.only(kept).pooled() for role, sample in samples.items()}
    # Bliss's excess rests on four intervals, and the other on two differences.
    splits = measure.comparisons({**axes, Axis.MUTANT: pairs})
    level = corrected(confidence, splits * (4 if is_bliss else 2))
    better, worse = (np.minimum, np.maximum) if is_down else (np.maximum, np.minimum)
    span = measure.sample.span

    def beyond_each_split(averages: Averages) -> Effect:
        found = {role: sample.estimate(level, averages) for role, sample in pooled.items()}
        both, first, second = found["both"], found["first"], found["second"]
        if is_bliss:
            expected = _independent(first, second, found["wild"], span)
            excess = both - expected
        else:
            expected = Estimate(*map(better, first, second))
            excess = Estimate(*map(worse, both - first, both - second))
        return Effect(baseline=expected, change=excess, span=span)

    by_split = {averages: beyond_each_split(averages) for averages in Averages}
    effects = {
        averages: each._replace(
            baseline=each.baseline.apply(partial(over_splits, better)),
            change=each.change.apply(partial(over_splits, worse)),
        )
        for averages, each in by_split.items()
    }
    ease = by_split[Averages.HALF].baseline.mean.mean(_SETTINGS).ravel() * (1 if is_down else -1)
    hardest = [pairs[k] for k in np.lexsort([ease, whole_of])[starts]]
    expected, excess, _ = effects[Averages.HALF]
    judged = {
        averages: _pair_verdicts(each, is_down, tolerance) for averages, each in effects.items()
    }
    columns = {
        "first": _along_mutants([grid.mutants[pair.first] for pair in hardest]),
        "second": _along_mutants([grid.mutants[pair.second] for pair in hardest]),
        "mean": pooled["both"].mean.take(starts, Axis.MUTANT),
        "expected": expected.mean,
        **excess.columns("excess"),
        **judged[Averages.HALF],
        ASSUMES_HALF: assumes_half(lambda averages: judged[averages]["verdict"]),
        **wide_columns(effects[Averages.EVERY].change),
        **depth_columns(effects[Averages.HALF], tolerance),
        IS_OWN: measure.is_own.take(wholes, Axis.MUTANT),
        CERTAIN: excess.certain,
    }
    members = has_all.sum(Axis.MEMBER, keepdims=True)
    if grid.is_ensemble:
        columns["members"] = members
    if grid.lost.any():
        shares = np.max([sample.unresolved for sample in pooled.values()], axis=0)
        columns[UNRESOLVED] = over_splits(np.maximum, shares)
    columns["loss"] = _least_helpful(excess, goal) * (1 if is_down else -1)
    table = tidy(axes, columns, members > 0)
    loss = _rounded(table.pop("loss")).groupby(table["mutant"], sort=False)
    order = np.lexsort([loss.ngroup(), loss.transform("mean"), loss.transform("max")])
    return table.iloc[order].reset_index(drop=True)


def _pair_verdicts(effect: Effect, is_down: bool, tolerance: float) -> Columns:
    judged = effect.verdicts(tolerance)
    is_steady = judged["verdict"] == SAME_DIRECTION
    is_wanted = judged["direction"] == ("down" if is_down else "up")
    judged["verdict"][is_steady] = np.where(is_wanted[is_steady], SYNERGY, ANTAGONISM)
    return judged


def _along_mutants(names: Sequence[str]) -> Array:
    return np.array(names, object).reshape(shape_of({Axis.MUTANT: names}))


def _independent(first: Estimate, second: Estimate, wild: Estimate, span: Span) -> Estimate:
    """Bliss's expectation. It rises with each drug's mean, and falls with the wild type's."""
    against = Estimate(
        mean=wild.mean, least=wild.most, most=wild.least, low=wild.high, high=wild.low
    )
    return Estimate(*(_bliss(*each, span) for each in zip(first, second, against, strict=True)))


def _bliss(a: Array, b: Array, wild: Array, span: Span) -> Array:
    """Drugs that act the same way each take a share of the room left that way; others add up."""
    expected = a + b - wild
    for end, both_move in (
        (span.bottom, (a < wild) & (b < wild) & (span.bottom < wild)),
        (span.top, (a > wild) & (b > wild) & (span.top > wild)),
    ):
        room = np.where(both_move, wild - end, 1)
        expected = np.where(both_move, end + (a - end) * (b - end) / room, expected)
    return expected
