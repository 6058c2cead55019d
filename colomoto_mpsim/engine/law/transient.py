"""Where a Markov process is at a time, or on average over a window.

The matrix exponential is taken by uniformization, which adds only terms that are not negative. So
a state that cannot be reached gets exactly 0, and the series' tail bounds the error.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import Advice, LimitError, advising

MAX_WORK = 2 * 10**10
"""Sparse multiplications: about a minute's."""

_TRIAL_WORK = MAX_WORK // 10
_AT_REST = 1e-14  # the share of the runs that may still move when a series ends early
_TERMS_AT_ONCE = 1024
_DENSE_STATES = 4096
_DENSE_SPEED = 50  # multiplications in a dense product, for the cost of one in a sparse one
_WORK_OF_A_CALL = 10_000
_SPREAD, _MARGIN = 8, 30  # a Poisson law has under 1e-14 past so many deviations and terms more
_NARROW = 1e-4  # over fewer ticks, a window's average is its middle's to within 1e-9


def distribution(steps: Any, rates: Array, initial: Array, window: Window, halt: Halt) -> Array:
    """The chance of each state, if each is left at its rate, by its row of ``steps``."""
    from scipy import sparse

    fastest = float(rates.max())
    if fastest == 0:
        return initial
    leaving, ticks = rates / fastest, window.scaled(fastest)
    if not math.isfinite(ticks.end):
        raise LimitError("that time is too long for a float, at these rates")
    matrix = (sparse.diags_array(leaving) @ steps + sparse.diags_array(1 - leaving)).tocsr()
    work_of_a_tick = matrix.nnz + _WORK_OF_A_CALL
    sparse_work = (ticks.end + _MARGIN) * work_of_a_tick
    dense_work = math.inf
    if len(initial) <= _DENSE_STATES:
        products = 3 * (math.log2(1 + ticks.end) + _MARGIN)
        dense_work = products * (len(initial) ** 3 / _DENSE_SPEED + _WORK_OF_A_CALL)
    if dense_work > min(sparse_work, MAX_WORK):
        # Too long a series may still end early, if all the runs come to rest.
        allowed = math.inf if sparse_work <= MAX_WORK else _TRIAL_WORK / work_of_a_tick
        return _series(initial, matrix, ticks, halt, rates > 0, allowed)
    at_begin, _ = _by_doubling(matrix, ticks.begin, halt)
    _, average = _by_doubling(matrix, ticks.end - ticks.begin, halt)
    return initial @ at_begin @ average


def _tick_chances(ticks: Window) -> Iterator[float]:
    """The chance that a run has had 0, 1, ... ticks when it is read."""
    from scipy.special import pdtrc  # the chance that a Poisson number is greater

    terms = math.ceil(ticks.end + _SPREAD * math.sqrt(ticks.end)) + _MARGIN
    width, middle = ticks.end - ticks.begin, ticks.begin / 2 + ticks.end / 2
    for first in range(0, terms, _TERMS_AT_ONCE):
        counts = np.arange(first, min(first + _TERMS_AT_ONCE, terms))
        if width < _NARROW:
            chances = np.where(counts > 0, pdtrc(counts - 1, middle), 1) - pdtrc(counts, middle)
        else:
            chances = (pdtrc(counts, ticks.end) - pdtrc(counts, ticks.begin)) / width
        yield from chances.clip(0).tolist()


def _series(
    initial: Array,
    matrix: Any,
    ticks: Window,
    halt: Halt,
    can_move: Array | None = None,
    most_terms: float = math.inf,
) -> Array:
    """The mean of ``initial @ matrix**k``, where k is the number of ticks so far."""
    total, current, left = np.zeros_like(initial), initial, 1.0
    for term, chance in enumerate(_tick_chances(ticks)):
        halt.check()
        if can_move is not None and current @ can_move < _AT_REST:
            return total + max(left, 0) * np.where(can_move, 0, current)
        if term > most_terms:
            raise advising(
                LimitError,
                f"too long a time to solve exactly: {len(initial):,} states over about "
                f"{ticks.end:.1e} steps. Sample it with simulate() instead",
                Advice.SAMPLE,
            )
        total += chance * current
        current, left = current @ matrix, left - chance
    return total


def _by_doubling(matrix: Any, duration: float, halt: Halt) -> tuple[Array, Array]:
    """From each state, the law after that duration, and its average up to then."""
    doublings = max(0, math.frexp(duration)[1])
    short, identity = math.ldexp(duration, -doublings), np.eye(matrix.shape[0])
    after = _series(identity, matrix, Window(short, short), halt)
    average = _series(identity, matrix, Window(0, short), halt)
    for _ in range(doublings):
        halt.check()
        average = (average + average @ after) / 2
        after = after @ after
        after /= after.sum(axis=1, keepdims=True)  # or rounding errors would double too
    return after, average
