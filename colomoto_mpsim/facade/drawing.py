"""Attractors as other tools draw them."""

from collections.abc import Mapping
from typing import Any

from colomoto_mpsim.aliases import Source
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start

_GINSIM_FREE = -1


def to_ginsim_state(model: Source, attractor: Mapping[str, Any]) -> dict[str, int]:
    """An attractor as ``ginsim.show`` takes it: a level for each node, and -1 where it varies.

    Parameters
    ----------
    model
        The model, or the live GINsim graph.
    attractor
        An attractor, a state or a subspace. A component that it leaves out is free.

    Examples
    --------
    >>> to_ginsim_state("X:2 <- 1\\ny <- !y", {"X_b1": 1, "X_b2": 1, "y": "*"})
    {'X': 2, 'y': -1}
    """
    network = network_of(model)
    components = network.components
    cube = read_start(network, attractor, "*", "attractor", clamp=False).cube()
    state = {}
    for name, bits in components.grouped(True).items():
        values = [*(int(cube[components.index[bit]]) for bit in bits), 0]
        level = next(k for k, value in enumerate(values) if value != 1)
        state[name] = _GINSIM_FREE if values[level] == FREE else level
    return state
