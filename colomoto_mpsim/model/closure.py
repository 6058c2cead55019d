"""The smallest trap space around a sub-hypercube, in plain Python for one-off questions."""

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE


def trap_space_around(network: Network, cube: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The smallest trap space that holds a sub-hypercube."""
    index, space = network.components.index, cube.copy()
    targets: list[list[int]] = [[] for _ in network.rules]
    for i, rule in enumerate(network.rules):
        for name in rule.regulators:
            targets[index[name]].append(i)
    waiting = set(range(len(network)))
    while waiting:
        i = waiting.pop()
        if space[i] != FREE and network.rules[i].can_give(1 - int(space[i]), space, index):
            space[i] = FREE
            waiting.update(targets[i])
    return space
