"""How fast each component rises and falls."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network


def with_speeds(network: Network, speeds: Any) -> Network:
    """The network with these speeds in place of its own. A multivalued name sets its bits."""
    speeds = {} if speeds is None else speeds
    components = network.components
    with located("speeds"):
        if not isinstance(speeds, Mapping | pd.Series):
            raise MPSimError(
                f"expected a dict such as {{'p53': 0.1, 'Mdm2': (2, 1)}}, not {excerpt(speeds)}"
            )
        components.check_distinct(list(speeds.keys()))
        pairs = {
            bit: _pair(name, value)
            for name, value in speeds.items()
            for bit in components.bits(name)
        }
    return replace(network, speeds=unequal_speeds(components, pairs))


def unequal_speeds(
    components: Components, pairs: Mapping[str, tuple[float, float]]
) -> dict[str, tuple[float, float]]:
    """The speeds as a network holds them: in its order, and without those that are both 1."""
    return {name: pairs[name] for name in components.names if pairs.get(name, (1, 1)) != (1, 1)}


def _pair(name: object, value: Any) -> tuple[float, float]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    pair = value if isinstance(value, list | tuple) else (value, value)
    if len(pair) != 2 or not all(map(_is_speed, pair)):
        hint = "; to hold a component still, mutate it" if any(x == 0 for x in pair) else ""
        raise MPSimError(
            f"the speed of {name} must be a positive number or a pair (up, down) of them, "
            f"not {excerpt(value)}{hint}"
        )
    return float(pair[0]), float(pair[1])


def _is_speed(value: Any) -> bool:
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        return False
    try:
        return 0 < float(value) < math.inf
    except OverflowError:
        return False
