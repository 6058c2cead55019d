"""`Kinetics`: a law of parameters for a network's differential equations."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from colomoto_mpsim.errors import MPSimError, excerpt

Range = tuple[float, float]

_MOST_SPREAD = 1e12  # past this, a quick component's steps are lost in the digits of the time
_MOST_HILL = 1000  # already a step function, to within a hundredth of a level


@dataclass(frozen=True)
class Kinetics:
    """A law of random parameters, for the differential equations of a network.

    Each component has a level from 0 to 1, which moves toward what its rule asks for. A regulator
    counts as on once its level is past a threshold. Each run draws its own time constants and
    thresholds. The default law is ``"kinetics"`` among the simulators of `compare`.

    Parameters
    ----------
    spread
        The greatest ratio of two time constants, from 1. Each is ``spread`` to a uniform power
        from -1/2 to 1/2, divided by the component's speed.
    activators
        The range (low, high) in which an activator's threshold is uniform, strictly between 0 and
        1. One number fixes the threshold.
    inhibitors
        The same for an inhibitor. An interaction with both signs tosses a coin for its range.
    hill
        The Hill exponent, over 1. The greater it is, the sharper each threshold.

    See Also
    --------
    compare : Put the runs of a law beside those of the Boolean dynamics.
    witness : One set of parameters that leads to an outcome.

    Examples
    --------
    >>> Kinetics(spread=1000, activators=0.5)
    Kinetics(spread=1000.0, activators=(0.5, 0.5), inhibitors=(0.1, 0.9), hill=4.0)
    """

    spread: float = 10
    activators: Range | float = (0.1, 0.9)
    inhibitors: Range | float = (0.1, 0.9)
    hill: float = 4

    def __post_init__(self) -> None:
        checked = {
            "spread": _read_spread(self.spread),
            "activators": _read_range(self.activators, "activators"),
            "inhibitors": _read_range(self.inhibitors, "inhibitors"),
            "hill": _read_hill(self.hill),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)  # the class is frozen


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _read_spread(spread: Any) -> float:
    if not _is_number(spread) or not 1 <= spread <= _MOST_SPREAD:
        raise MPSimError(
            f"spread is the ratio of the slowest time constant to the quickest, so it must be a "
            f"number from 1 to {_MOST_SPREAD:g}, not {excerpt(spread)}"
        )
    return float(spread)


def _read_hill(hill: Any) -> float:
    if not _is_number(hill) or not 1 < hill <= _MOST_HILL:
        raise MPSimError(
            f"hill must be a number over 1 and at most {_MOST_HILL}, not {excerpt(hill)}. With a "
            "Hill exponent of 1 or less, a Boolean fixed point need not be stable"
        )
    return float(hill)


def _read_range(given: Any, name: str) -> Range:
    ends = given.tolist() if isinstance(given, np.ndarray) else given
    if _is_number(ends):
        ends = (ends, ends)
    if not isinstance(ends, tuple | list) or len(ends) != 2 or not all(map(_is_number, ends)):
        raise MPSimError(f"{name} must be a range (low, high) of thresholds, not {excerpt(given)}")
    low, high = ends
    if not (0 < low < 1 and 0 < high < 1):
        raise MPSimError(
            f"the thresholds of {name} must lie strictly between 0 and 1, not {excerpt(given)}"
        )
    if low > high:
        raise MPSimError(f"the range of {name} is reversed: {excerpt(given)} ends before it begins")
    return float(low), float(high)


LAWS = {
    "kinetics": Kinetics(),
    # Activators act early and inhibitors late, which favours switching on.
    "biased-kinetics": Kinetics(activators=(0.05, 0.5), inhibitors=(0.5, 0.95)),
}
