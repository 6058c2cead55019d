"""Means with their bounds, and their differences. ``docs/readouts.md`` has the method.

A probability is the mean of a value that is 0 or 1, so every interval of the package is made here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colomoto_mpsim.common.checks import fraction
from colomoto_mpsim.results.stats import axes
from colomoto_mpsim.results.stats.axes import Array, Axis, Places

CONFIDENCE = 0.95
ROUNDING = 1e-8
"""Exact results are right to 1e-9, so two that differ by less than this may be equal."""

VISIBLY_UNRESOLVED = 0.01
"""A plot draws no mean that lacks a greater share of its runs, since it would seem to fall."""

Floats = NDArray[np.float64]
Columns = dict[str, Array]
"""Arrays along the axes, by the titles that they have in a table."""


def corrected(confidence: float, comparisons: int) -> float:
    """The level at which so many intervals hold all together at ``confidence`` (Bonferroni)."""
    return 1 - (1 - fraction(confidence, "confidence")) / max(comparisons, 1)


class Span(NamedTuple):
    """The least and the greatest value that each row can have."""

    bottom: Floats | float = 0.0
    top: Floats | float = 1.0


class Averages(Enum):
    """What bounds take an oscillation's time average to be. A mean always takes the middle."""

    HALF = auto()  # the middle of its range
    EVERY = auto()  # anything in its range: the bounds hold whatever it is
    SOME = auto()  # for each bound, whatever brings it furthest in, so that the two may cross


class Estimate(NamedTuple):
    """Means, to which unresolved runs add nothing.

    ``least`` and ``most`` put those runs at either end of the span. ``low`` and ``high`` allow for
    sampling error too.
    """

    mean: Floats
    least: Floats
    most: Floats
    low: Floats
    high: Floats

    def apply(self, function: Callable[[Floats], Floats]) -> "Estimate":
        return Estimate(*map(function, self))

    def at(self, axis: Axis, places: Places) -> "Estimate":
        return self.apply(lambda values: values.take(places, axis))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference of independent samples.

        Sampling errors add as squares (Newcombe). Where the unresolved runs would have ended is
        no independent error, so it counts in full.
        """
        least, most = self.least - other.most, self.most - other.least
        low = least - np.hypot(self.least - self.low, other.high - other.most)
        high = most + np.hypot(self.high - self.most, other.least - other.low)
        return Estimate(mean=self.mean - other.mean, least=least, most=most, low=low, high=high)

    @property
    def is_significant(self) -> NDArray[np.bool_]:
        """Where the bounds leave out 0."""
        return (self.low > ROUNDING) | (self.high < -ROUNDING)

    @property
    def certain(self) -> Floats:
        """Of a difference, the part that unresolved runs cannot explain."""
        return np.clip(0.0, self.least, self.most)

    def columns(self, title: str) -> Columns:
        return {title: self.mean, "ci_low": self.low, "ci_high": self.high}


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """What the runs of some cells say of a value.

    ``total`` and ``squares`` sum the value and its square over the resolved runs, whose extremes
    are ``lowest`` and ``highest``. A cell with no ``runs`` failed. An exact cell has one run, of
    which its weights are shares.

    Where the value oscillates, ``extremes`` has the samples of its troughs and of its peaks.
    """

    runs: Array
    lost: Array
    total: Floats
    squares: Floats
    lowest: Floats
    highest: Floats
    span: Span
    is_exact: bool
    extremes: tuple["Sample", ...] = ()

    @classmethod
    def of_counts(
        cls, counts: ArrayLike, *, runs: ArrayLike, lost: ArrayLike = 0, is_exact: bool = False
    ) -> "Sample":
        """The sample of a value that is 1 in so many runs, and 0 in the other resolved ones."""
        hits = np.asarray(counts, float)
        return cls(
            runs=np.asarray(runs),
            lost=np.asarray(lost),
            total=hits,
            squares=hits,
            lowest=np.zeros(hits.shape),
            highest=(hits > 0).astype(float),
            span=Span(),
            is_exact=is_exact,
        )

    @classmethod
    def stacked(cls, rows: Sequence["Sample"]) -> "Sample":
        """Samples of the same runs, a row each, as one."""
        sums: dict[str, Any] = {
            name: np.concatenate([getattr(row, name) for row in rows], Axis.ROW)
            for name in ("total", "squares", "lowest", "highest")
        }
        return replace(rows[0], span=Span(*np.array([row.span for row in rows], float).T), **sums)

    def apply(self, function: Callable[[Array], Array]) -> "Sample":
        """The sample of other cells, which ``function`` selects from an array of these."""
        return replace(
            self,
            runs=function(self.runs),
            lost=function(self.lost),
            total=function(self.total),
            squares=function(self.squares),
            lowest=function(self.lowest),
            highest=function(self.highest),
            extremes=tuple(each.apply(function) for each in self.extremes),
        )

    def at(self, axis: Axis, places: Places) -> "Sample":
        return self.apply(lambda values: values.take(places, axis))

    @property
    def mean(self) -> Floats:
        return self.total / self.runs.clip(1)

    @property
    def unresolved(self) -> Floats:
        return self.lost / self.runs.clip(1)

    @property
    def is_present(self) -> NDArray[np.bool_]:
        return self.runs > 0

    def only(self, kept: NDArray[np.bool_]) -> "Sample":
        """This sample, as if the other cells had failed."""
        extremes = tuple(each.only(kept) for each in self.extremes)
        return replace(self, runs=np.where(kept, self.runs, 0), extremes=extremes)

    def mutants(self) -> "Sample":
        return self.apply(axes.mutants)

    def baseline(self) -> "Sample":
        """In each mutant's place, the wild type of the members that have that mutant."""
        wild = self.apply(lambda values: np.broadcast_to(axes.wild_type(values), values.shape))
        return wild.only(self.is_present).mutants()

    def with_unresolved(self) -> "Sample":
        """A sample of counts, with one more row: the unresolved runs."""
        counts = np.concatenate([self.total, self.lost], Axis.ROW)
        is_resolved = np.arange(counts.shape[Axis.ROW]) < self.total.shape[Axis.ROW]
        return Sample.of_counts(
            counts, runs=self.runs, lost=self.lost * is_resolved, is_exact=self.is_exact
        )

    def pooled(self) -> "Sample":
        """The sum over the members, each weighed by `member_weights`.

        Their runs count as if each had drawn its member at random, which can only widen an
        interval: a fixed number from each member varies less.
        """
        weights, present = member_weights(self.runs), self.is_present

        def summed(values: Array) -> Floats:
            return (values * weights).sum(Axis.MEMBER, keepdims=True)

        return replace(
            self,
            runs=summed(self.runs).round().astype(np.int64),
            lost=summed(self.lost),
            total=summed(self.total),
            squares=summed(self.squares),
            lowest=self.lowest.min(Axis.MEMBER, keepdims=True, where=present, initial=np.inf),
            highest=self.highest.max(Axis.MEMBER, keepdims=True, where=present, initial=-np.inf),
            extremes=tuple(each.pooled() for each in self.extremes),
        )

    def estimate(self, level: float, averages: Averages = Averages.HALF) -> Estimate:
        """The means, each with an interval at that level."""
        if self.extremes and averages is not Averages.HALF:
            troughs, peaks = (each.estimate(level) for each in self.extremes)
            below, above = (troughs, peaks) if averages is Averages.EVERY else (peaks, troughs)
            return Estimate(
                mean=self.mean, least=below.least, most=above.most, low=below.low, high=above.high
            )
        tail, (bottom, top) = (1 - fraction(level, "confidence")) / 2, self.span
        if self.is_exact:
            return self.as_found()
        mirrored = replace(self, total=-self.total, lowest=-self.highest)
        low = 0.0 - mirrored._upper_bound(-bottom, tail)  # a plain minus would give -0.0
        return self.as_found()._replace(low=low, high=self._upper_bound(top, tail))

    def as_found(self) -> Estimate:
        """The means, with bounds that allow for unresolved runs but for no sampling error."""
        mean, (bottom, top) = self.mean, self.span
        least, most = mean + self.unresolved * bottom, mean + self.unresolved * top
        high = np.minimum(most, np.maximum(mean, top))
        return Estimate(mean=mean, least=least, most=most, low=least, high=high)

    def _upper_bound(self, top: Floats | float, tail: float) -> Floats:
        """Gaffke's bound, through a beta law with the same two moments.

        It is a quantile of the mean under flat Dirichlet weights, with the unresolved runs and one
        more at the ``top``. For a value that is 0 or 1, that is Clopper and Pearson's bound.
        """
        resolved, size = self.runs - self.lost, self.runs + 1
        has_gaps = top - self.lowest > 1e-9 * np.abs(top)
        widest = np.where(has_gaps, top - self.lowest, 1)
        # The moments of the gaps between the values and the top, as shares of the widest.
        gap = (resolved * top - self.total) / widest / size
        square = (resolved * top**2 - 2 * top * self.total + self.squares) / widest**2 / size
        variance = (square - gap**2) / (size + 1)
        has_gaps &= (gap > 0) & (variance > 0)
        gap, least_gap = gap[has_gaps], np.zeros(np.shape(has_gaps))
        scale = gap * (1 - gap) / variance[has_gaps] - 1
        least_gap[has_gaps] = _beta_quantile(gap * scale, (1 - gap) * scale, tail)
        return top - widest * least_gap


def member_weights(runs: Array) -> Floats:
    """What scales each member's runs to the fewest that any has, so that all weigh the same."""
    present = runs > 0
    fewest = runs.min(Axis.MEMBER, keepdims=True, where=present, initial=np.iinfo(np.int64).max)
    return present * fewest / runs.clip(1)


def _beta_quantile(a: Floats, b: Floats, tail: float) -> Floats:
    from scipy.special import betaincinv

    # A quantile is slow, and large tables hold few distinct counts.
    distinct, where = np.unique(a + 1j * b, return_inverse=True)
    return betaincinv(distinct.real, distinct.imag, tail)[where]


_STAKES = 1 / (1 + 2.0 ** np.arange(-4, 12))


def running_low(runs: Array, total: Array, squares: Array, risk: float) -> Floats:
    """A bound under the mean of a value that is never negative, however often it is looked at.

    It rules out each mean against which betting a fixed stake on every run would have multiplied
    the wealth by over 1 / risk (Ville's inequality; Waudby-Smith and Ramdas). The risk is shared
    among some stakes. Of all runs with these sums, those that are either 0 or one other value win
    least, so their wealth stands in for the true one.
    """
    is_positive = total > 1e-9
    value = np.divide(squares, total, out=np.ones(total.shape), where=is_positive).clip(1e-9)
    hits, low = np.clip(total / value, 1e-9, np.maximum(runs, 1e-9)), np.zeros(total.shape)
    with np.errstate(over="ignore"):
        for stake in _STAKES:
            needed = np.log(len(_STAKES) / risk) - (runs - hits) * np.log1p(-stake)
            low = np.maximum(low, stake * value / (np.exp(needed / hits) - 1 + stake))
    return low * is_positive
