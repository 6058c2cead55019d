"""What a sample may claim of an effect, and of depth. ``docs/mutations.md`` has the rules."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.common.checks import fraction
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Averages, Columns, Estimate, Floats, Sample, Span

SAME_DIRECTION = "same direction"
DEPTH_SENSITIVE = "depth-sensitive"
NO_EFFECT = "no effect"
UNDECIDED = "undecided"
TOLERANCE = 0.05
GOALS = ("down", "up")
ASSUMES_HALF = "assumes_half"
PASS, FAIL = "pass", "fail"
SLACK = 0.01
"""Many true means lie exactly on a bound. So within this much of one, either verdict is right."""

Flags = NDArray[np.bool_]
_NARROW = 3 * SLACK
_NOISE = 1e-12  # of floats, in a sum of weights


class Effect(NamedTuple):
    """A change from a baseline that lies within ``span``."""

    baseline: Estimate
    change: Estimate
    span: Span

    def verdicts(self, tolerance: float, over: tuple[Axis, ...] = (Axis.VARIANT,)) -> Columns:
        """The ``verdict`` and the ``direction`` that hold along those axes."""
        tolerance = fraction(tolerance, "tolerance")
        (bottom, top), baseline = self.span, self.baseline
        low, high = self.change.low, self.change.high

        def somewhere(flags: Flags) -> Flags:
            return np.asarray(flags.any(over, keepdims=True))

        def everywhere(flags: Flags) -> Flags:
            return ~somewhere(~flags)

        is_small = (low >= -tolerance) & (high <= tolerance)
        is_same = is_sensitive = np.zeros_like(somewhere(is_small))
        # Up, then down: the bounds of the change that way, and of the room that there is for it.
        for least, most, least_room, most_room in (
            (low, high, top - baseline.high, top - baseline.low),
            (-high, -low, baseline.low - bottom, baseline.high - bottom),
        ):
            moves, reverses = least > 0, most < 0
            is_cramped = is_small & ~reverses & (most_room <= tolerance)
            stays = ~moves & (most <= tolerance) & (least_room > tolerance)
            is_large = somewhere(least > tolerance)
            is_same = is_same | (is_large & everywhere(moves | is_cramped))
            is_sensitive = is_sensitive | (is_large & somewhere(reverses | stays))
        verdict = np.select(
            [everywhere(is_small), is_same, is_sensitive],
            [NO_EFFECT, SAME_DIRECTION, DEPTH_SENSITIVE],
            UNDECIDED,
        )
        rises, falls = somewhere(low > 0), somewhere(high < 0)
        direction = np.select([rises & falls, rises, falls], ["mixed", "up", "down"], "none")
        return {"verdict": verdict.astype(object), "direction": direction.astype(object)}

    def is_reversed(self, tolerance: float) -> Flags:
        """Where a depth-sensitive effect goes up under one dynamics, and down under another."""
        judged = self.verdicts(tolerance)
        return np.asarray((judged["verdict"] == DEPTH_SENSITIVE) & (judged["direction"] == "mixed"))

    def is_borderline(self, tolerance: float) -> Flags:
        """Where one dynamics shows an effect, and another a slight change though it has room.

        That is `SAME_DIRECTION` if the slight change is significant and else `DEPTH_SENSITIVE`.
        Both are true of it, and another seed may give the other.
        """
        (bottom, top), baseline, change = self.span, self.baseline, self.change
        ways = []
        for least, mean, most, room in (
            (change.low, change.mean, change.high, top - baseline.high),
            (-change.high, -change.mean, -change.low, baseline.low - bottom),
        ):
            is_slight = (abs(mean) > _NOISE) & (abs(mean) <= tolerance) & (room > tolerance)
            ways.append(
                (least > tolerance).any(Axis.VARIANT, keepdims=True)
                & is_slight.any(Axis.VARIANT, keepdims=True)
                & (most >= 0).all(Axis.VARIANT, keepdims=True)
            )
        return np.asarray(np.any(ways, axis=0))


class Expected(NamedTuple):
    """The means that meet some expectations. One ``is_strict`` if its bounds themselves do not."""

    low: Floats | float
    high: Floats | float
    is_strict: Flags | bool
    slack: Floats | float

    @classmethod
    def within(cls, span: tuple[float, float], low: float, high: float, strict: bool) -> "Expected":
        """Means often lie at an end of their span. No slack reaches it, or 1 would fail > 0.99."""
        gaps = [abs(bound - end) for bound in (low, high) for end in span]
        return cls(low, high, strict, min([SLACK, *(gap / 2 for gap in gaps if gap > _NOISE)]))

    def judged(self, low: Floats, high: Floats) -> tuple[Flags, Flags]:
        """Where intervals pass, and where they fail. Only a narrow one may use the slack."""
        slack = np.where(self.is_strict, -1, 1) * self.slack * (high - low <= _NARROW)
        least, most = self.low - slack, self.high + slack
        nearly_in, nearly_out = (low >= least) & (high <= most), (high <= least) | (low >= most)
        is_in, is_out = (low > self.low) & (high < self.high), (high < self.low) | (low > self.high)
        return (
            np.where(self.is_strict, is_in & ~nearly_out, nearly_in),
            np.where(self.is_strict, nearly_out, is_out & ~nearly_in),
        )

    def verdicts(self, low: Floats, high: Floats) -> Array:
        return np.select(self.judged(low, high), [PASS, FAIL], UNDECIDED).astype(object)


def assumes_half(verdicts: Callable[[Averages], Array]) -> Flags:
    """Where other time averages of what oscillates could change some verdicts.

    Under `Averages.EVERY` a verdict that they could undo is lost. Under `Averages.SOME` one that
    they could bring about appears.
    """
    given = verdicts(Averages.HALF)
    return np.asarray((verdicts(Averages.EVERY) != given) | (verdicts(Averages.SOME) != given))


def effect_of(
    sample: Sample, level: float, averages: Averages = Averages.HALF
) -> tuple[Estimate, Effect]:
    """Each mutant's pooled mean, and its change from the wild type of the same members."""
    mutant = sample.mutants().pooled().estimate(level, averages)
    wild = sample.baseline().pooled().estimate(level, averages)
    return mutant, Effect(baseline=wild, change=mutant - wild, span=sample.span)


def effects_by_averages(sample: Sample, level: float) -> dict[Averages, Effect]:
    """`effect_of` under each of the `Averages`, which agree where nothing oscillates."""
    if not sample.extremes:
        return dict.fromkeys(Averages, effect_of(sample, level)[1])
    return {averages: effect_of(sample, level, averages)[1] for averages in Averages}


def unresolved_in_effect(sample: Sample) -> Floats:
    """The pooled share of unresolved runs: each mutant's or its wild type's, whichever is more."""
    return np.maximum(sample.mutants().pooled().unresolved, sample.baseline().pooled().unresolved)


def agreement(sample: Sample, pooled_change: Estimate) -> Floats:
    """The share of members whose own change has the pooled sign, wherever unresolved runs end."""
    mutants = sample.mutants()
    own = mutants.as_found() - sample.baseline().as_found()
    agrees = np.sign(own.certain.round(12)) == np.sign(pooled_change.certain.round(12))
    return np.mean(agrees, Axis.MEMBER, keepdims=True, where=mutants.is_present)


def only_deep(sample: Sample, is_deep: Flags, level: float) -> Flags:
    """The rows that are reached only under the dynamics for which ``is_deep`` holds.

    A run *reaches* a row if it leaves the bottom of the row's span. No shallow run may do so, and
    one deep dynamics must lie significantly above each shallow one. An exact sample needs no test.
    """
    shallow, deep = np.flatnonzero(~is_deep), np.flatnonzero(is_deep)
    is_reached = sample.highest > sample.span.bottom + _NOISE

    def reached_under(places: NDArray[np.intp]) -> Flags:
        return np.asarray(is_reached.take(places, Axis.VARIANT).any(Axis.VARIANT, keepdims=True))

    candidates = reached_under(deep) & ~reached_under(shallow) & (len(shallow) > 0)
    if sample.is_exact or not candidates.any():
        return candidates
    found, is_above = sample.estimate(level), np.zeros_like(candidates)
    for place in deep.tolist():
        gain = found.at(Axis.VARIANT, [place]) - found.at(Axis.VARIANT, shallow)
        is_above |= (gain.low > 0).all(Axis.VARIANT, keepdims=True)
    return candidates & is_above
