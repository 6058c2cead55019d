"""`Dynamics`: a law of depths and weights of transitions, as users give them."""

import numbers
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from colomoto_mpsim.common.checks import known_name, whole_number
from colomoto_mpsim.errors import MPSimError, excerpt

DEPTH_NAMES = ("max", "exponential", "reciprocal", "polynomial")
RATE_NAMES = ("uniform", "single", "exponential", "reciprocal")

Depth = int | str | Iterable[float] | Mapping[str, int]
Rates = str | Iterable[float]


def _weights(values: Any, what: str) -> tuple[float, ...]:
    is_sequence = isinstance(values, Iterable) and getattr(values, "ndim", 1) == 1
    if not is_sequence or isinstance(values, Mapping | set | frozenset | bytes):
        raise MPSimError(f"{what} must be a name or a sequence of weights, not {excerpt(values)}")
    weights = tuple(values)
    for place, weight in enumerate(weights, 1):
        if (
            not isinstance(weight, numbers.Real | np.bool_)
            or not 0 <= cast(float, weight) <= sys.float_info.max
        ):
            raise MPSimError(
                f"{what}: weight {place} is {excerpt(weight)}; "
                "weights must be finite numbers, and not negative"
            )
    if not any(weights):
        raise MPSimError(f"{what}: the weights are all zero")
    return tuple(map(float, weights))


def _depth(depth: Any) -> Any:
    if isinstance(depth, str):
        return known_name(depth, "depth", DEPTH_NAMES)
    if isinstance(depth, Mapping):
        return {name: whole_number(d, f"the depth of {name}") for name, d in depth.items()}
    if isinstance(depth, Iterable):
        return _weights(depth, "depth")
    return whole_number(depth, "depth")


@dataclass(frozen=True)
class Dynamics:
    """How a step is drawn.

    Parameters
    ----------
    depth
        An int or ``"max"``; ``"exponential"``, ``"reciprocal"`` or ``"polynomial"``; the weights
        of depths 1, 2, …; or a dict from component to depth.
    rates
        ``"uniform"``, ``"single"``, ``"exponential"`` or ``"reciprocal"``; or the weights of
        transitions that flip 1, 2, … components.

    See Also
    --------
    compare : Several dynamics, side by side.

    Examples
    --------
    >>> Dynamics("max", "uniform").name
    'most-permissive'
    """

    depth: Any = "exponential"
    rates: Any = "uniform"

    def __post_init__(self) -> None:
        rates = self.rates
        rates = (
            known_name(rates, "rates", RATE_NAMES)
            if isinstance(rates, str)
            else _weights(rates, "rates")
        )
        object.__setattr__(self, "depth", _depth(self.depth))
        object.__setattr__(self, "rates", rates)

    def __hash__(self) -> int:
        depth = frozenset(self.depth.items()) if isinstance(self.depth, dict) else self.depth
        return hash((depth, self.rates))

    @property
    def is_asynchronous(self) -> bool:
        """Whether the depth is always 1."""
        if isinstance(self.depth, dict):
            return set(self.depth.values()) <= {1}
        return not any(self.depth[1:]) if isinstance(self.depth, tuple) else self.depth == 1

    @property
    def name(self) -> str:
        """The paper's name for these dynamics, or else their parameters."""
        for name, dynamics in NAMED.items():
            if dynamics == self:
                return name
        return f"depth={self.depth}, rates={self.rates}"


NAMED = {
    "fully-asynchronous": Dynamics(1, "single"),
    "asynchronous": Dynamics(1, "uniform"),
    "variable-depth": Dynamics("exponential", "uniform"),
    "most-permissive": Dynamics("max", "uniform"),
}


def read_dynamics(item: Any) -> Dynamics:
    """A `Dynamics`, from one, from its name or from a pair."""
    if isinstance(item, str):
        return NAMED[known_name(item, "dynamics", NAMED)]
    if isinstance(item, tuple | list) and len(item) == 2:
        return Dynamics(*item)
    if not isinstance(item, Dynamics):
        raise MPSimError(f"expected a Dynamics or its name, not {excerpt(item)}")
    return item


def read_dynamics_list(dynamics: Any, may_be_empty: bool = False) -> dict[str, Dynamics]:
    """Several dynamics by name: from one, a list or a dict, or the paper's four for ``None``."""
    if dynamics is None:
        return dict(NAMED)
    if isinstance(dynamics, Mapping):
        pairs = [(str(name), read_dynamics(item)) for name, item in dynamics.items()]
    else:
        several = isinstance(dynamics, Iterable) and not isinstance(dynamics, str)
        items = map(read_dynamics, dynamics if several else [dynamics])
        pairs = [(item.name, item) for item in items]
    if not pairs and not may_be_empty:
        raise MPSimError("dynamics is empty")
    if len(dict(pairs)) < len(pairs):
        raise MPSimError("the same dynamics is given more than once")
    return dict(pairs)
