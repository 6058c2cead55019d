"""Which mutants, and which pairs of them, move a read-out the way that is wanted."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.engine.law.dynamics import known_name
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.endings import Estimate, Measure, Sample
from colomoto_mpsim.results.data.grid import Grid, tidy
from colomoto_mpsim.results.tables import effects as robustness
from colomoto_mpsim.results.tables.effects import DEPTH_SENSITIVE, SAME_DIRECTION, Effect

CONDITION_SENSITIVE = "condition-sensitive"
SYNERGY, ANTAGONISM = "synergy", "antagonism"
GOALS, REFERENCES = ("down", "up"), ("hsa", "bliss")

_MOST_PARTS = 12


def ranking(
    grid: Grid, measure: Measure, goal: str, confidence: float, tolerance: float
) -> pd.DataFrame:
    worst, best = (np.max, np.min) if _is_down(goal) else (np.min, np.max)
    conditions, mutants, dynamics = len(grid.conditions), len(grid.mutants) - 1, len(grid.dynamics)
    level = robustness.corrected(confidence, [conditions, mutants, dynamics])
    _, effect = robustness.effect_of(measure, level)

    def by_mutant(values: np.ndarray) -> np.ndarray:
        return values.swapaxes(0, 1).reshape(mutants, conditions * dynamics)

    overall = Effect(effect.baseline.apply(by_mutant), effect.change.apply(by_mutant), effect.span)
    change, judged = overall.change, overall.verdicts(tolerance)
    verdict = judged["verdict"][:, 0]
    by_depth = (effect.verdicts(tolerance)["verdict"] == DEPTH_SENSITIVE).any(axis=(0, 2))
    verdict[(verdict == DEPTH_SENSITIVE) & ~by_depth] = CONDITION_SENSITIVE
    columns = {
        "worst_change": worst(_least_helpful(change, goal), axis=1),
        "ci_low": worst(change.low, axis=1),
        "ci_high": worst(change.high, axis=1),
        "mean_change": change.mean.mean(axis=1),
        "best_change": best(change.mean, axis=1),
        "verdict": verdict,
        "direction": judged["direction"][:, 0],
    }
    if grid.is_ensemble:
        shares = robustness.agreement(measure, effect.change.mean)
        columns["agreement"] = by_mutant(shares).min(axis=1)
        columns["members"] = (grid.runs[:, 0, 1:, 0] > 0).sum(axis=0)
    if grid.lost.any():
        columns[UNRESOLVED] = by_mutant(robustness.unresolved(measure)).max(axis=1)
    table = tidy({"mutant": grid.mutants[1:]}, columns)
    keys = ["worst_change", "mean_change"]
    return table.sort_values(keys, ascending=_is_down(goal), key=_rounded, ignore_index=True)


def _least_helpful(change: Estimate, goal: str) -> np.ndarray:
    """A mean counts an unresolved run as 0, which must not pass for a move toward the goal."""
    return change.most if _is_down(goal) else change.least


def _rounded(column: pd.Series) -> pd.Series:
    return column.round(12)


def _is_down(goal: str) -> bool:
    return known_name(str(goal), "goal", GOALS) == "down"


def _pairs(mutants: Sequence[str], parts: Mapping[str, Sequence[Any]]) -> Iterator[list[int]]:
    made_of = [frozenset(parts.get(name, ())) for name in mutants]
    place = {each: k for k, each in reversed(list(enumerate(made_of))) if each}
    for k, whole in enumerate(made_of):
        halves = (
            frozenset(half)
            for size in range(1, len(whole) // 2 + 1)
            for half in combinations(sorted(whole), size)
        )
        if len(whole) > _MOST_PARTS:
            halves = (half for half in place if half < whole)
        for half in halves:
            if half in place and whole - half in place:
                yield [k, *sorted([place[half], place[whole - half]])]
                break


def pairs_among(mutants: Sequence[str], parts: Mapping[str, Sequence[Any]]) -> list[list[int]]:
    """The positions of each mutant that is made of two others, and of those two."""
    if not (found := list(_pairs(mutants, parts))):
        raise MPSimError("the screen has no double mutant whose two single mutants it has too")
    return found


def check_bliss(name: str, span: tuple[float, float]) -> None:
    if span[0] < 0 or span[1] > 1:
        raise MPSimError(
            f"Bliss independence needs a read-out from 0 to 1, and {name!r} goes from "
            f"{span[0]:g} to {span[1]:g}: use the reference 'hsa'"
        )


def synergy(
    grid: Grid,
    measure: Measure,
    parts: Mapping[str, Sequence[int]],
    goal: str,
    reference: str,
    confidence: float,
    tolerance: float,
) -> pd.DataFrame:
    down = _is_down(goal)
    bliss = known_name(str(reference), "reference", REFERENCES) == "bliss"
    if bliss:
        check_bliss(measure.name, measure.span)
    places = np.array([[*each, 0] for each in pairs_among(grid.mutants, parts)]).T
    size = [len(grid.conditions), places.shape[1], len(grid.dynamics), 4 if bliss else 2]
    level = robustness.corrected(confidence, size)
    samples = [Sample(*(each[:, :, at] for each in measure.sample)) for at in places]
    shared = np.all([sample.runs > 0 for sample in samples], axis=0)
    pooled = [sample._replace(runs=sample.runs * shared).pooled() for sample in samples]
    pair, first, second, wild = (sample.estimate(measure.span, level) for sample in pooled)
    if bliss:
        expected = _independent(first, second, wild)
        excess = pair - expected
    else:
        better, worse = (np.minimum, np.maximum) if down else (np.maximum, np.minimum)
        expected = Estimate(*map(better, first, second))
        excess = Estimate(*map(worse, pair - first, pair - second))
    judged = Effect(expected, excess, measure.span).verdicts(tolerance)
    steady = judged["verdict"] == SAME_DIRECTION
    wanted = judged["direction"] == ("down" if down else "up")
    judged["verdict"][steady] = np.where(wanted[steady], SYNERGY, ANTAGONISM)
    names = np.array(grid.mutants, object)
    columns = {
        "first": names[places[1], None],
        "second": names[places[2], None],
        "mean": pair.mean,
        "expected": expected.mean,
        "excess": excess.mean,
        "ci_low": excess.low,
        "ci_high": excess.high,
        **judged,
    }
    if grid.is_ensemble:
        columns["members"] = shared.sum(axis=0)
    if grid.lost.any():
        compared = pooled if bliss else pooled[:-1]
        columns[UNRESOLVED] = np.max([sample.unresolved for sample in compared], axis=0)
    columns["loss"] = _least_helpful(excess, goal) * (1 if down else -1)
    axes = {"condition": grid.conditions, "mutant": names[places[0]].tolist()}
    table = tidy(axes | {"dynamics": grid.dynamics}, columns, shared.any(axis=0))
    loss = _rounded(table.pop("loss")).groupby(table["mutant"], sort=False)
    order = np.lexsort([loss.ngroup(), loss.transform("mean"), loss.transform("max")])
    return table.iloc[order].reset_index(drop=True)


def _independent(first: Estimate, second: Estimate, wild: Estimate) -> Estimate:
    """a·b / wild type, which is not a number where no run of the wild type is above 0."""
    divisors = wild.mean, wild.most, wild.least, wild.high, wild.low
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [a * b / w for a, b, w in zip(first, second, divisors, strict=True)]
    return Estimate(*(np.where(wild.mean > 0, each, np.nan) for each in ratios))
