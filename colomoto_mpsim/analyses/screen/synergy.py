"""What each pair does beyond its two single mutants.

A mutant that is made of several changes may *split* in two others of the screen in several ways.
Its *excess* over a split is its mean less the one that the reference expects from the two halves.
Its verdict is that of the split which is hardest to beat.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.screen.effects import (
    depth_columns,
)
from colomoto_mpsim.analyses.screen.ranking import SETTINGS, is_goal_down, least_helpful, rounded
from colomoto_mpsim.analyses.screen.splits import REFERENCES, Pair, pairs_among
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import WILD_TYPE, shape_of, tidy
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Averages, Columns, Estimate, Span, corrected
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    SAME_DIRECTION,
    Effect,
    assumes_half,
)
from colomoto_mpsim.results.tables.page_columns import (
    CERTAIN,
    IS_OWN,
    wide_columns,
)
from colomoto_mpsim.results.tables.rows import Measure

SYNERGY = "synergy"
ANTAGONISM = "antagonism"


def reference_words(reference: str) -> str:
    """What a pair is compared with."""
    is_bliss = known_name(str(reference), "reference", REFERENCES) == "bliss"
    return "Bliss independence" if is_bliss else "the better single mutant"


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
    grid = measure.grid
    is_down = is_goal_down(goal)
    is_bliss = known_name(str(reference), "reference", REFERENCES) == "bliss"
    pairs = pairs_among(grid.mutants, parts)
    places = {role: [getattr(pair, role) for pair in pairs] for role in Pair._fields}
    if is_bliss:
        places["wild"] = [grid.mutants.index(WILD_TYPE)] * len(pairs)
    # The splits of one mutant stand together, from its entry in ``starts``.
    wholes, starts, whole_of = np.unique(places["both"], return_index=True, return_inverse=True)
    axes = {**grid.pooled_axes, Axis.MUTANT: [grid.mutants[place] for place in wholes]}

    def over_splits(combine: np.ufunc, values: Array) -> Array:
        return combine.reduceat(values, starts, Axis.MUTANT)

    samples = {role: measure.sample.at(Axis.MUTANT, own) for role, own in places.items()}
    # A member counts for a mutant only if it has every split of it.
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
    ease = by_split[Averages.HALF].baseline.mean.mean(SETTINGS).ravel() * (1 if is_down else -1)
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
    columns["loss"] = least_helpful(excess, goal) * (1 if is_down else -1)
    table = tidy(axes, columns, members > 0)
    loss = rounded(table.pop("loss")).groupby(table["mutant"], sort=False)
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
