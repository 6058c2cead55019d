"""Members whose speeds are one model's, each multiplied by a factor that is drawn at random."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.speeds import unequal_speeds

SPREAD = 10
SIZE = 100
_MOST_SPREAD = 1e12  # as for a cohort's factor: products of speeds must stay within a float


def checked_spread(spread: Any) -> float:
    is_number = isinstance(spread, numbers.Real) and not isinstance(spread, bool)
    if not is_number or not 1 <= spread <= _MOST_SPREAD:
        raise MPSimError(
            f"spread is the greatest ratio of two factors, so it must be a number from 1 to "
            f"{_MOST_SPREAD:g}, not {excerpt(spread)}"
        )
    return float(spread)


def at_random_speeds(network: Network, spread: float, seed: int, number: int) -> Network:
    """One member. It depends neither on how many there are, nor on the order of the rules.

    A component's rise and fall share one factor, and so do the bits of a multivalued one.
    """
    groups = sorted(network.components.grouped(True).items())
    powers = np.random.default_rng([seed, number]).uniform(-0.5, 0.5, len(groups))
    speeds = {}
    for (_, bits), power in zip(groups, powers.tolist(), strict=True):
        factor = spread**power
        for bit in bits:
            up, down = network.speeds.get(bit, (1.0, 1.0))
            speeds[bit] = up * factor, down * factor
    return replace(network, speeds=unequal_speeds(network.components, speeds))
