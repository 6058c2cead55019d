"""Probes whose values follow from a network's constant rules, so that no run need be drawn."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.counts import pack
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule


class _Decision(NamedTuple):
    end: Array
    grounds: tuple[int, ...]  # the positions of the rules that it rests on


def decided_by_constants(network: Network, probes: tuple[Rule, ...]) -> Array | None:
    """The end of the probes on every attractor, where constants force them all.

    A mutant has its wild type's, if it keeps the rules behind that. Its own is not looked for.
    """
    wild = network.unmutated or network.rules
    decision = _decision(network.components.names, wild, probes) if probes else None
    if decision and all(network.rules[i] is wild[i] for i in decision.grounds):
        return decision.end
    return None


@lru_cache(maxsize=16)
def _decision(
    names: tuple[str, ...], rules: tuple[Rule, ...], probes: tuple[Rule, ...]
) -> _Decision | None:
    index = {name: i for i, name in enumerate(names)}
    targets: dict[int, list[int]] = {}  # of the components that the probes depend on
    upstream = [(len(names), probe) for probe in probes]
    for target, rule in upstream:
        for i in map(index.__getitem__, rule.regulators):
            upstream += [] if i in targets else [(i, rules[i])]
            targets.setdefault(i, []).append(target)

    cube = np.full(len(names), FREE, np.uint8)

    def value_of(rule: Rule) -> int:
        zero, one = (rule.can_give(value, cube, index) for value in (0, 1))
        return FREE if zero and one else int(one)

    waking = [i for i in targets if rules[i].constant is not None]
    for i in waking:
        if i < len(names) and cube[i] == FREE and (value := value_of(rules[i])) != FREE:
            cube[i] = value
            waking += targets[i]
    values = [value_of(probe) for probe in probes]
    if FREE in values:
        return None
    grounds = tuple(np.flatnonzero(cube != FREE).tolist())
    return _Decision(pack(np.array([values], np.uint8)), grounds)
