"""The clock: the times that users ask for, and the rate at which a law moves."""

import math
import numbers
import sys
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.law import BY_SIZE, SINGLE, Law
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.weights import has_vast_speeds
from colomoto_mpsim.errors import LimitError, MPSimError, excerpt
from colomoto_mpsim.model.network import Network

STORED = "stored"
Time = float | tuple[float, float] | list[float] | str
"""An instant, a window (from, to), or ``"stored"``."""


class Window(NamedTuple):
    """Each run is read at an instant drawn uniformly from ``begin`` to ``end``."""

    begin: float
    end: float

    @classmethod
    def of(cls, time: Any) -> "Window":
        """From an instant, or from a pair."""
        return cls(time, time) if isinstance(time, numbers.Real) else cls(*time)  # type: ignore[arg-type]

    @property
    def plain(self) -> float | tuple[float, float]:
        """As users give it."""
        return self.end if self.begin == self.end else (self.begin, self.end)

    @property
    def words(self) -> str:
        if self.begin == self.end:
            return f"at time {self.end:.10g}"
        return f"over the times {self.begin:.10g} to {self.end:.10g}"

    def scaled(self, rate: float) -> "Window":
        return Window(self.begin * rate, self.end * rate)


def read_time(time: Any, what: str = "time") -> Window | str | None:
    """Check what needs no model. `STORED` stays as it is."""
    if time is None:
        return None
    if isinstance(time, str) and time.strip().lower() == STORED:
        return STORED
    is_sequence = isinstance(time, tuple | list) or (
        isinstance(time, np.ndarray) and time.ndim == 1
    )
    ends = list(time) if is_sequence else [time, time]
    if len(ends) != 2 or not all(_is_number(each) for each in ends):
        raise MPSimError(
            f"{what} must be a number, a window (from, to) or '{STORED}', not {excerpt(time)}"
        )
    if not all(0 <= each <= sys.float_info.max for each in ends):
        raise MPSimError(f"{what} must be finite and not negative, not {excerpt(time)}")
    window = Window(*map(float, ends))
    if window.begin > window.end:
        raise MPSimError(
            f"{what}: the window {excerpt(time)} is reversed: it ends before it begins"
        )
    return window


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def window_of(time: Window | str | None, network: Network) -> Window | None:
    """What `read_time` gave, for one model."""
    if not isinstance(time, str):
        return time
    if network.time is not None:
        return Window(*network.time)
    if network.counts_steps:
        cause = "its configuration sets discrete_time, so its max_time counts steps"
    else:
        cause = "only a MaBoSS model with a max_time in its .cfg has one"
    raise MPSimError(f"the model stores no time: {cause}. Give the time as a number")


def check_clock(dynamics: Dynamics, law: Law) -> None:
    if law.step["weighing"] == BY_SIZE or dynamics.rates == "reciprocal":
        raise MPSimError(
            f"the rates {excerpt(dynamics.rates)} have no clock: only under 'single', 'uniform' "
            "and 'exponential' rates does each component flip at a rate of its own"
        )
    if has_vast_speeds(law):
        raise LimitError("speeds over 1e300 are too great for the clock: scale them down")


def tick_rate(law: Law, unit_rate: float) -> float:
    """The rate that is 1 in the kernels' time: r for single flips, and else r (1 + z) / z."""
    return unit_rate if law.step["weighing"] == SINGLE else unit_rate / float(law.step["coin"])


def most_ticks(law: Law, duration: float) -> float:
    """The mean number of ticks in that much of the kernels' time, if all were always unstable."""
    if law.step["weighing"] != SINGLE:
        return duration
    return duration * math.fsum(law.speeds.reshape(-1, 2).max(axis=1).tolist())


def leaving_rates(law: Law, exit_weights: Array) -> Array:
    """The rates at which states are left, in the kernels' time, from their exit weights."""
    return exit_weights if law.step["weighing"] == SINGLE else -np.expm1(-exit_weights)
