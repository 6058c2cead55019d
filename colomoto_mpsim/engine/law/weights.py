"""A `Dynamics` on one network, as the arrays that the kernels read."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.law import BY_SIZE, GEOMETRIC, SINGLE, STEP, Law
from colomoto_mpsim.engine.kernels.records import blank
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import LimitError, MPSimError, located, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network

_GEOMETRIC_RATIOS = {"uniform": 1.0, "exponential": 0.5}
_MAX_TABLE = 2**24
_VAST_SPEED, _SPARE_BITS = 1e300, 30


def law_of(
    dynamics: Dynamics,
    components: Components,
    max_trials: int = 0,
    approximate: bool = False,
    speeds: Mapping[str, tuple[float, float]] = MappingProxyType({}),
) -> Law:
    depth = dynamics.depth
    own = tuple(_own_depths(depth, components).tolist()) if isinstance(depth, dict) else None
    pairs = tuple((components.index[name], pair) for name, pair in speeds.items())
    return _law(dynamics, len(components), own, pairs, max_trials, approximate)


@lru_cache(maxsize=64)
def _law(
    dynamics: Dynamics,
    n: int,
    own_depths: tuple[int, ...] | None,
    speeds: tuple[tuple[int, tuple[float, float]], ...],
    max_trials: int,
    approximate: bool,
) -> Law:
    step = blank(STEP)
    step["max_trials"], step["approximate"] = max_trials, approximate

    depth, delays = dynamics.depth, np.zeros(n, np.int64)
    if own_depths:
        own = np.array(own_depths, np.int64)
        # With n rounds for everyone the spread is complete, whoever starts first.
        depth = n if own.min() >= n else int(own.max())
        delays = np.zeros_like(own) if own.min() >= n else depth - own
    chances = depth_chances(depth, n)
    # The named laws give depth n a chance, even one too small for a float.
    deepest = n if isinstance(depth, str) else int(np.flatnonzero(chances)[-1]) + 1
    step["deepest"] = depth if delays.any() else deepest
    step["halving"] = depth == "exponential"
    step["constant_depth"] = np.count_nonzero(chances) == 1

    ratio = _geometric_ratio(dynamics.rates, n)
    log_weights = _log_weights(dynamics.rates, ratio, n)
    sizes = np.flatnonzero(log_weights > -math.inf)
    step["smallest"], step["largest"] = sizes[0], sizes[-1]
    step["weighing"] = GEOMETRIC if ratio else SINGLE if sizes[-1] == 1 else BY_SIZE
    step["ratio"], step["coin"], step["log_coin"] = ratio, ratio / (1 + ratio), math.log1p(ratio)
    step["wakes"] = bool(ratio and speeds and step["deepest"] > 1)
    step["permissive"] = deepest == n and not delays.any() and len(sizes) == n
    step["full_depth"] = step["permissive"] and step["constant_depth"]

    log_factorials = np.array([math.lgamma(k + 1) for k in range(n + 1)])
    table, step["with_speeds"] = np.ones((n, 2)), len(speeds)
    for i, pair in speeds:
        table[i] = pair
    if not ratio and len(speeds) * sizes[-1] > _MAX_TABLE:
        raise LimitError(
            f"these rates cannot be drawn exactly with the speeds of {len(speeds):,} components: "
            "use uniform, exponential or single rates, or fewer speeds"
        )
    return Law(step, chances, delays, log_weights, log_factorials, table.ravel())


def is_deep_and_geometric(dynamics: Dynamics, n: int) -> bool:
    """Whether speeds would decide who is awake, in a network of n components."""
    return n > 1 and not dynamics.is_asynchronous and _geometric_ratio(dynamics.rates, n) > 0


def warn_if_depth_erases_speeds(network: Network, laws: Iterable[Dynamics]) -> None:
    n = len(network)
    deep = [each for each in laws if n > 1 and not each.is_asynchronous]
    if network.speeds and not all(is_deep_and_geometric(each, n) for each in deep):
        warn(
            "under these rates, depth can erase the speeds: a transition weighs the product of "
            "its flips' speeds, so a cascade carries a slow component along. Uniform and "
            "exponential rates keep them at every depth"
        )


def has_vast_speeds(law: Law) -> bool:
    """Whether the sum of the speeds, by which single flips are drawn, could overflow."""
    is_summed = law.step["with_speeds"] and law.step["weighing"] == SINGLE
    return bool(is_summed and law.speeds.max() > _VAST_SPEED)


def with_summable_speeds(law: Law) -> Law:
    """The same steps, since only the ratios of speeds choose a single flip."""
    if not has_vast_speeds(law):
        return law
    return law._replace(speeds=np.ldexp(law.speeds, -_SPARE_BITS).clip(min=math.ulp(0)))


def _own_depths(depths: dict[str, int], components: Components) -> NDArray[np.int64]:
    own = np.ones(len(components), np.int64)
    with located("depth"):
        components.check_distinct(list(depths))
    for name, depth in depths.items():
        own[[components.index[bit] for bit in components.bits(name)]] = depth
    return own


def depth_chances(depth: int | str | tuple[float, ...], n: int) -> NDArray[np.float64]:
    """The probabilities of depths 1 to n. A greater depth has the transitions of depth n."""
    depths = np.arange(1, n + 1)
    weights: NDArray[Any]
    if isinstance(depth, tuple):
        scaled = np.array(depth) / max(depth)
        weights = np.bincount(np.arange(len(depth)).clip(max=n - 1), scaled, minlength=n)
    elif depth == "exponential":
        weights = np.ldexp(1.0, -depths)
    elif depth == "reciprocal":
        weights = 1 / depths
    elif depth == "polynomial":
        weights = (n + 1 - depths) ** 1.2
    else:
        weights = depths == (n if isinstance(depth, str) else min(depth, n))
    return weights / weights.sum()


def _geometric_ratio(rates: str | tuple[float, ...], n: int) -> float:
    """z if W[m] is z**m up to a factor and z is 1 or 1/2; else 0."""
    if isinstance(rates, str):
        return _GEOMETRIC_RATIOS.get(rates, 0.0)
    weights = np.array(rates[:n])
    for ratio in _GEOMETRIC_RATIOS.values():
        if len(weights) == n and weights.all() and (weights[1:] == ratio * weights[:-1]).all():
            return ratio
    return 0.0


def _log_weights(rates: str | tuple[float, ...], ratio: float, n: int) -> NDArray[np.float64]:
    sizes = np.arange(1, n + 1)
    log_weights = np.full(n + 1, -math.inf)
    if ratio:
        log_weights[1:] = sizes * math.log(ratio)
    elif rates == "reciprocal":
        log_weights[1:] = -np.log(sizes)
    elif isinstance(rates, str):
        log_weights[1] = 0
    else:
        weights = np.array(rates[:n])
        if not weights.any():
            raise MPSimError(f"rates: the weights are all zero up to the model's {n} components")
        log_weights[1:][np.flatnonzero(weights)] = np.log(weights[weights > 0])
    return log_weights
