"""Confidence intervals for proportions and for their differences."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colomoto_mpsim.errors import MPSimError, excerpt

CONFIDENCE = 0.95
ESTIMATE = ["probability", "ci_low", "ci_high"]
Floats = NDArray[np.float64]


def fraction(value: Any, what: str) -> float:
    """Check a number that must lie strictly between 0 and 1."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise MPSimError(f"{what} must be a number between 0 and 1, not {excerpt(value)}")
    return float(value)


def bounds(counts: ArrayLike, runs: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Clopper-Pearson bounds, which cover at least as often as they claim, even near 0 and 1."""
    from scipy.special import betaincinv

    tail = (1 - fraction(confidence, "confidence")) / 2
    hits, misses = np.broadcast_arrays(np.asarray(counts, float), np.subtract(runs, counts))
    # Large tables hold few distinct counts.
    distinct, where = np.unique(hits + 1j * misses, return_inverse=True)
    yes, no = distinct.real, distinct.imag
    low = np.where(yes > 0, betaincinv(yes.clip(1), no + 1, tail), 0.0)
    high = np.where(no > 0, 1 - betaincinv(no.clip(1), yes + 1, tail), 1.0)
    return low[where].reshape(hits.shape), high[where].reshape(hits.shape)


def estimate(
    weights: NDArray[Any], runs: ArrayLike | None, confidence: float, lost: ArrayLike = 0
) -> tuple[Floats, Floats, Floats]:
    """Probabilities, with their low and high bounds. With no ``runs``, the weights are exact.

    The ``lost`` weight might have gone anywhere, so it counts toward each high bound.
    """
    if runs is None:
        exact = weights.astype(np.float64)
        return exact, exact, np.minimum(np.add(exact, lost), np.maximum(exact, 1))
    low, high = bounds(weights, runs, confidence)
    if np.any(lost):
        high = bounds(weights + lost, runs, confidence)[1]
    return np.divide(weights, runs), low, high


def estimate_with_unresolved(
    weights: NDArray[Any], runs: ArrayLike | None, confidence: float
) -> tuple[Floats, Floats, Floats]:
    """`estimate`, for weights whose last row is the unresolved one."""
    lost = np.broadcast_to(weights[-1], weights.shape).copy()
    lost[-1] = 0
    return estimate(weights, runs, confidence, lost)


def mean_estimate(
    values: Floats,
    weights: NDArray[Any],
    lost: float,
    runs: int | None,
    spans: Floats,
    confidence: float,
) -> tuple[Floats, Floats, Floats]:
    """The mean of each column of ``values`` over weighted rows, with its low and high bounds.

    ``spans`` has each column's least and greatest possible value. The ``lost`` weight adds nothing
    to the mean, and might have had any value in the bounds. With no ``runs``, weights are exact.
    """
    tail = (1 - fraction(confidence, "confidence")) / 2
    sums, (least, most) = weights @ values, spans.T
    if runs is None:
        return sums, sums + lost * least, sums + lost * most
    seen, counts = values[weights > 0], weights[weights > 0]
    low = -_upper_bound(-seen, counts, lost, -least, tail)
    return sums / runs, low + 0.0, _upper_bound(seen, counts, lost, most, tail)


def _upper_bound(
    values: Floats, counts: NDArray[Any], lost: float, top: Floats, tail: float
) -> Floats:
    """Gaffke's bound on the mean of a bounded quantity, through a beta law of the same moments.

    It is a quantile of the mean under flat Dirichlet weights, with one more run at the ``top``.
    For a quantity with two values, that is exactly Clopper and Pearson's bound.
    """
    from scipy.special import betaincinv

    if not len(values):
        return top
    bottom, size = values.min(axis=0), counts.sum() + lost + 1
    width = (top - bottom).clip(0)
    gaps = (top - values) / np.where(width > 0, width, 1)
    gap = counts @ gaps / size
    variance = (counts @ (gaps - gap) ** 2 + (lost + 1) * gap**2) / size / (size + 1)
    scale = gap * (1 - gap) / np.where(variance > 0, variance, 1) - 1
    return np.where(gap > 0, top - width * betaincinv(gap * scale, (1 - gap) * scale, tail), top)


def difference(
    after: tuple[Floats, Floats, Floats], before: tuple[Floats, Floats, Floats]
) -> tuple[Floats, Floats, Floats]:
    """The difference of two independent estimates, by Newcombe's square-and-add method.

    Each estimate, like the result, is a triple (value, low bound, high bound).
    """
    (new, new_low, new_high), (old, old_low, old_high) = after, before
    change = new - old
    return (
        change,
        change - np.hypot(new - new_low, old_high - old),
        change + np.hypot(new_high - new, old - old_low),
    )
