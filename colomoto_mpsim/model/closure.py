"""Closures of sub-hypercubes, in plain Python for one-off questions."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule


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


def free_sources(network: Network, rules: Iterable[Rule], space: NDArray[np.uint8]) -> list[int]:
    """The free components of a space that those rules read, at once or through other free ones."""
    index, found = network.components.index, set[int]()
    waiting = list(rules)
    while waiting:
        regulators = {index[name] for name in waiting.pop().regulators} - found
        new = [i for i in regulators if space[i] == FREE]
        found.update(new)
        waiting += [network.rules[i] for i in new]
    return sorted(found)
