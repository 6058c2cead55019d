"""What a sample may claim: of an effect, of an expectation, and of depth.

``docs/mutations.md`` has the rules for effects, in these words. A change is *significant* if its
interval excludes 0, and *small* if that lies within the tolerance. A baseline leaves *room* for a
change if it is further than the tolerance from that end of its range. ``docs/validation.md`` has
the rule for expectations.
"""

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
DEEP_ONLY = "deep_only"
PASS = "pass"
FAIL = "fail"
UNANIMOUS_RUNS = 10_000
"""So many runs that all gave one value may stand for it. A fate of 1 in 1,000 would have shown."""

Flags = NDArray[np.bool_]
_NOISE = 1e-12  # of floats, in a sum of weights


class _OneWay(NamedTuple):
    """An effect as seen along one direction, up or down, so that a change that way is positive."""

    low: Floats
    mean: Floats
    high: Floats
    least_room: Floats  # the bounds of the baseline's distance from the end that lies that way
    most_room: Floats


class Effect(NamedTuple):
    """A change from a baseline that lies within ``span``."""

    baseline: Estimate
    change: Estimate
    span: Span

    def _both_ways(self) -> tuple[_OneWay, _OneWay]:
        baseline, change, span = self
        up = _OneWay(
            low=change.low,
            mean=change.mean,
            high=change.high,
            least_room=span.top - baseline.high,
            most_room=span.top - baseline.low,
        )
        down = _OneWay(
            low=-change.high,
            mean=-change.mean,
            high=-change.low,
            least_room=baseline.low - span.bottom,
            most_room=baseline.high - span.bottom,
        )
        return up, down

    def is_small(self, tolerance: float) -> Flags:
        return (self.change.low >= -tolerance) & (self.change.high <= tolerance)

    def verdicts(self, tolerance: float, over: tuple[Axis, ...] = (Axis.VARIANT,)) -> Columns:
        """The ``verdict`` and the ``direction`` that hold along those axes."""
        tolerance = fraction(tolerance, "tolerance")
        is_small = self.is_small(tolerance)
        has_no_effect = _everywhere(is_small, over)
        is_same = np.zeros_like(has_no_effect)
        is_sensitive = np.zeros_like(has_no_effect)
        for way in self._both_ways():
            is_large = _somewhere(way.low > tolerance, over)
            moves = way.low > 0
            reverses = way.high < 0
            lacks_room = is_small & ~reverses & (way.most_room <= tolerance)
            stays = ~moves & (way.high <= tolerance) & (way.least_room > tolerance)
            is_same |= is_large & _everywhere(moves | lacks_room, over)
            is_sensitive |= is_large & _somewhere(reverses | stays, over)
        verdict = np.select(
            [has_no_effect, is_same, is_sensitive],
            [NO_EFFECT, SAME_DIRECTION, DEPTH_SENSITIVE],
            UNDECIDED,
        )
        rises = _somewhere(self.change.low > 0, over)
        falls = _somewhere(self.change.high < 0, over)
        direction = np.select([rises & falls, rises, falls], ["mixed", "up", "down"], "none")
        return {"verdict": verdict.astype(object), "direction": direction.astype(object)}

    def is_reversed(self, tolerance: float) -> Flags:
        """Where a depth-sensitive effect goes up under one dynamics, and down under another."""
        judged = self.verdicts(tolerance)
        return np.asarray((judged["verdict"] == DEPTH_SENSITIVE) & (judged["direction"] == "mixed"))

    def is_deep_only(
        self, tolerance: float, is_deep: Flags, over: tuple[Axis, ...] = (Axis.VARIANT,)
    ) -> Flags:
        """Where a deeper dynamics has a change past the tolerance, and depth 1 only small ones.

        ``is_deep`` tells the two kinds of dynamics apart.
        """
        is_deep = is_deep[:, np.newaxis]  # along `Axis.VARIANT`
        is_large = (self.change.low > tolerance) | (self.change.high < -tolerance)
        is_small_at_depth_1 = _everywhere(is_deep | self.is_small(tolerance), over)
        return _somewhere(is_deep & is_large, over) & is_small_at_depth_1

    def is_borderline(self, tolerance: float) -> Flags:
        """Where one dynamics shows an effect, and another a slight change though it has room.

        That is `SAME_DIRECTION` if the slight change is significant and else `DEPTH_SENSITIVE`.
        Both are true of it, and another seed may give the other.
        """

        def holds(way: _OneWay) -> Flags:
            size = abs(way.mean)
            is_slight = (size > _NOISE) & (size <= tolerance) & (way.least_room > tolerance)
            never_reverses = _everywhere(way.high >= 0)
            return _somewhere(way.low > tolerance) & _somewhere(is_slight) & never_reverses

        up, down = self._both_ways()
        return holds(up) | holds(down)


def _somewhere(flags: Flags, over: tuple[Axis, ...] = (Axis.VARIANT,)) -> Flags:
    return np.asarray(flags.any(over, keepdims=True))


def _everywhere(flags: Flags, over: tuple[Axis, ...] = (Axis.VARIANT,)) -> Flags:
    return np.asarray(flags.all(over, keepdims=True))


class Expected(NamedTuple):
    """The means that meet some expectations. One ``is_strict`` if its bounds themselves do not.

    An interval passes if all of it is expected, and fails if none of it is. There is no margin
    about a bound, since with any margin a looser expectation could do worse than a stricter one.
    """

    low: Floats | float
    high: Floats | float
    is_strict: Flags | bool

    @classmethod
    def within(cls, span: tuple[float, float], low: float, high: float, strict: bool) -> "Expected":
        """A bound that only rounding sets apart from an end of the ``span`` is put at that end."""

        def snapped(bound: float) -> float:
            return next((end for end in span if abs(bound - end) <= _NOISE), bound)

        return cls(snapped(low), snapped(high), strict)

    def judged(self, low: Floats, high: Floats) -> tuple[Flags, Flags]:
        """Where intervals pass, and where they fail."""
        # A value that is known exactly is on a bound if only rounding sets the two apart.
        rounding = np.where(abs(high - low) <= _NOISE, _NOISE, 0)
        least = self.low + np.where(self.is_strict, rounding, -rounding)
        most = self.high - np.where(self.is_strict, rounding, -rounding)
        passes = np.where(
            self.is_strict, (low > least) & (high < most), (low >= least) & (high <= most)
        )
        fails = np.where(
            self.is_strict, (high <= least) | (low >= most), (high < least) | (low > most)
        )
        return passes, fails

    def verdicts(self, low: Floats, high: Floats) -> Array:
        return np.select(self.judged(low, high), [PASS, FAIL], UNDECIDED).astype(object)


def is_unanimous(sample: Sample) -> Flags:
    """Where at least `UNANIMOUS_RUNS` runs, with none unresolved, all gave the same value.

    No interval can show that a fate never comes, or always does. So where no more runs are to be
    taken, that value is judged in place of the interval.
    """
    is_one_value = sample.highest - sample.mean <= _NOISE
    return np.asarray(is_one_value & (sample.lost == 0) & (sample.runs >= UNANIMOUS_RUNS))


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


def only_deep(sample: Sample, is_deep: Flags, level: float) -> Flags:
    """The rows that are reached only under the dynamics for which ``is_deep`` holds.

    A run *reaches* a row if it leaves the bottom of the row's span. No shallow run may do so, and
    one deep dynamics must lie significantly above each shallow one. An exact sample needs no test.
    """
    shallow = np.flatnonzero(~is_deep)
    deep = np.flatnonzero(is_deep)
    is_reached = sample.highest > sample.span.bottom + _NOISE

    def reached_under(places: NDArray[np.intp]) -> Flags:
        return _somewhere(is_reached.take(places, Axis.VARIANT))

    candidates = reached_under(deep) & ~reached_under(shallow) & (len(shallow) > 0)
    if sample.is_exact or not candidates.any():
        return candidates
    found = sample.estimate(level)
    is_above = np.zeros_like(candidates)
    for place in deep.tolist():
        gain = found.at(Axis.VARIANT, [place]) - found.at(Axis.VARIANT, shallow)
        is_above |= _everywhere(gain.low > 0)
    return candidates & is_above
