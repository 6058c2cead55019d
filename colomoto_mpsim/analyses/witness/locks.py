"""Locks of an outcome, and the boxes around them that the equations cannot leave."""

from collections.abc import Container, Mapping

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kinetics.equations import Floats
from colomoto_mpsim.engine.kinetics.runs import odds_of
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule

BOX = 0.01
"""In a lock's box, each of its levels is at most so far from its value."""

Lock = dict[str, int]
Cube = NDArray[np.uint8]


def lock_among(
    network: Network, outcome: Rule, levels: Floats, preferred: Container[str]
) -> Lock | None:
    """A small lock among the levels that are near an end, if there is one."""
    index = network.components.index
    cube = np.select([levels < BOX, levels > 1 - BOX], [0, 1], FREE).astype(np.uint8)
    _keep_sustained(network, cube)
    if outcome.can_give(0, cube, index):
        return None

    lock: Lock = {}
    waiting = [(outcome, 1)]
    while waiting:
        rule, value = waiting.pop()
        # The last to be dropped are those that the lock has already, and then the preferred.
        order = sorted(rule.regulators, key=lambda name: (name in lock, name in preferred))
        for name in _needed(rule, value, cube, index, order):
            if name not in lock:
                lock[name] = int(cube[index[name]])
                waiting.append((network.by_name[name], lock[name]))
    return {name: lock[name] for name in network.components.names if name in lock}


def _keep_sustained(network: Network, cube: Cube) -> None:
    """Free each value that the others do not force, until all that are left force each other."""
    index = network.components.index
    while loose := [
        i
        for i, rule in enumerate(network.rules)
        if cube[i] != FREE and rule.can_give(1 - int(cube[i]), cube, index)
    ]:
        cube[loose] = FREE


def _needed(
    rule: Rule, value: int, cube: Cube, index: Mapping[str, int], order: list[str]
) -> list[str]:
    """The regulators that are left after dropping, in that order, all that the value can spare."""
    kept = cube.copy()
    for name in order:
        kept[index[name]] = FREE
        if rule.can_give(1 - value, kept, index):
            kept[index[name]] = cube[index[name]]
    return [name for name in order if kept[index[name]] != FREE]


def holds_its_box(lock: Lock, thresholds: Mapping[tuple[str, str], float], hill: float) -> bool:
    """Whether a run that is in the lock's box stays there for ever.

    The lock forces each of its rules. So a drive can differ from its value only by the chance that
    a regulator of the lock is misread, which is at most the sum of those chances at the box's edge.
    If that is within the box, every level on its edge is driven back in.
    """
    misread = dict.fromkeys(lock, 0.0)
    for (source, target), threshold in thresholds.items():
        if source in lock and target in lock:
            distance = 1 - threshold if lock[source] else threshold
            misread[target] += 1 / (1 + (odds_of(distance) / odds_of(BOX)) ** hill)
    return max(misread.values()) < BOX
