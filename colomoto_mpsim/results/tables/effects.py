"""Whether a mutation's effect holds under every dynamics. ``docs/mutations.md`` has the rule."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED, Phenotypes
from colomoto_mpsim.results.data.endings import Endings, Estimate, Measure
from colomoto_mpsim.results.data.grid import Grid, tidy
from colomoto_mpsim.results.stats.estimates import Floats, fraction

SAME_DIRECTION = "same direction"
DEPTH_SENSITIVE = "depth-sensitive"
NO_EFFECT = "no effect"
UNDECIDED = "undecided"
TOLERANCE = 0.05

Columns = dict[str, NDArray[Any]]


class Effect(NamedTuple):
    """A change from a baseline that lies within ``span``. The last axis is the dynamics."""

    baseline: Estimate
    change: Estimate
    span: tuple[float, float]

    def verdicts(self, tolerance: float) -> Columns:
        """The ``verdict`` and the ``direction``, with a last axis of one place."""
        tolerance = fraction(tolerance, "tolerance")
        (bottom, top), base = self.span, self.baseline
        low, high = self.change.low, self.change.high
        small = (low >= -tolerance) & (high <= tolerance)
        same = sensitive = np.zeros(low.shape[:-1], bool)
        # Each way in turn: the bounds of the change that way, then of the room that there is.
        for least, most, least_room, most_room in (
            (low, high, top - base.high, top - base.low),
            (-high, -low, base.low - bottom, base.high - bottom),
        ):
            moves, reverses = least > 0, most < 0
            cramped = small & ~reverses & (most_room <= tolerance)
            stays = ~moves & (most <= tolerance) & (least_room > tolerance)
            same = same | (moves.any(-1) & (moves | cramped).all(-1))
            sensitive = sensitive | ((least > tolerance).any(-1) & (reverses | stays).any(-1))
        verdict = np.select([small.all(-1), same, sensitive], [0, 1, 2], 3)
        direction = np.asarray((low > 0).any(-1) + 2 * (high < 0).any(-1))
        names = np.array([NO_EFFECT, SAME_DIRECTION, DEPTH_SENSITIVE, UNDECIDED], object)
        return {
            "verdict": names[verdict[..., None]],
            "direction": np.array(["none", "up", "down", "mixed"], object)[direction[..., None]],
        }


def corrected(confidence: float, sizes: Sequence[int]) -> float:
    """The level at which the intervals of a table of those sizes hold together (Bonferroni)."""
    return 1 - (1 - fraction(confidence, "confidence")) / max(math.prod(sizes), 1)


def only_deep(found: Estimate, bottom: float, deep: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Where no run at depth 1 left the bottom, and a deeper dynamics is significantly above all."""
    if deep.all() or not deep.any():
        return np.zeros(found.mean.shape[:-1], bool)
    shallow = found.apply(lambda each: each[..., None, ~deep])
    gain = found.apply(lambda each: each[..., deep, None]) - shallow
    unseen = (shallow.least <= bottom + 1e-12).all((-1, -2))
    return np.asarray(unseen & (gain.low > 0).all(-1).any(-1))


def effect_of(measure: Measure, level: float) -> tuple[Estimate, Effect]:
    """Each mutant's pooled mean, and its change from the wild type of the same members."""
    mutant, wild = (
        sample.pooled().estimate(measure.span, level).apply(lambda each: each[:, 1:])
        for sample in (measure.sample, measure.sample.wild_type())
    )
    return mutant, Effect(wild, mutant - wild, measure.span)


def unresolved(measure: Measure) -> Floats:
    """The pooled share of unresolved runs: each mutant's or its wild type's, whichever is more."""
    both = measure.sample, measure.sample.wild_type()
    return np.asarray(np.max([sample.pooled().unresolved[:, 1:] for sample in both], axis=0))


def agreement(measure: Measure, pooled_change: Floats) -> Floats:
    """The share of members whose own change has the pooled sign."""
    means, present = measure.sample.mean, measure.sample.runs[:, :, 1:] > 0
    signs = np.sign((means[:, :, 1:] - means[:, :, :1]).round(12))
    return np.mean(signs == np.sign(pooled_change.round(12)), axis=0, where=present)


def effect_columns(
    value: str, mutant: Estimate, effect: Effect, deep: NDArray[np.bool_], tolerance: float
) -> Columns:
    """The columns of `Screen.robustness`. ``value`` is the title of the mutant's own figure."""
    return {
        "wild_type": effect.baseline.mean,
        value: mutant.mean,
        "change": effect.change.mean,
        "ci_low": effect.change.low,
        "ci_high": effect.change.high,
        **effect.verdicts(tolerance),
        "permissive_only": only_deep(mutant, effect.span[0], deep)[..., None],
    }


def row_kind(table: pd.DataFrame) -> str:
    """The title of the column that says what a study's table measures."""
    return next(kind for kind in ("readout", "phenotype", "attractor", "fate") if kind in table)


def effect_sizes(table: pd.DataFrame) -> pd.Series:
    """For each row of a table of effects: the size of its change, or 0 if it has shown none."""
    shown = (table["verdict"] != NO_EFFECT) & ((table["ci_low"] > 0) | (table["ci_high"] < 0))
    return table["change"].abs().where(shown, 0.0)


def stacked(parts: Sequence[Columns], axis: int) -> Columns:
    """The columns of several measures, along one more axis."""
    return {title: np.stack([part[title] for part in parts], axis) for title in parts[0]}


def effects_table(
    grid: Grid,
    rows: Phenotypes | Endings,
    deep: NDArray[np.bool_],
    confidence: float,
    tolerance: float,
) -> pd.DataFrame:
    """A row for each condition, mutant, read-out or phenotype, and dynamics."""
    if isinstance(rows, Endings):
        kind, value, names, measures = "readout", "mean", [*rows.readouts.named], rows.measures()
    else:
        kind, value, names = "phenotype", "probability", rows.names
        measures = Endings.of_phenotypes(grid, rows).classes(rows)
    axes = {"condition": grid.conditions, "mutant": grid.mutants[1:], kind: names}
    axes["dynamics"] = grid.dynamics
    # The family of comparisons is fixed before empty "other" rows are dropped.
    level, parts = corrected(confidence, list(map(len, axes.values()))), []
    for measure in measures:
        mutant, effect = effect_of(measure, level)
        columns = effect_columns(value, mutant, effect, deep, tolerance)
        if isinstance(rows, Endings):
            moving = rows.oscillating(measure.name).sample
            columns["wild_type_oscillating"] = moving.wild_type().pooled().mean[:, 1:]
            columns["oscillating"] = moving.pooled().mean[:, 1:]
        if grid.is_ensemble:
            columns["agreement"] = agreement(measure, effect.change.mean)
            columns["members"] = (grid.runs[:, :, 1:] > 0).sum(axis=0)
        if isinstance(rows, Endings) and grid.lost.any():
            columns[UNRESOLVED] = unresolved(measure)
        parts.append(columns)
    columns = stacked(parts, -2)
    seen = (columns["wild_type"] + columns[value]).any(axis=-1, keepdims=True)
    needed = np.array([[kind == "readout" or name != OTHER] for name in names])
    return tidy(axes, columns, seen | needed)
