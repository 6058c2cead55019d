"""Sixty-four sub-hypercubes or proposals around one configuration, one in each bit of a word."""

from typing import Any

from colomoto_mpsim.engine.kernels.bits import ALL, NONE
from colomoto_mpsim.engine.kernels.jit import kernel
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.membership import test_membership
from colomoto_mpsim.engine.kernels.plain.work import Work
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import random_word


@kernel
def varying_lanes(wiring: Wiring, work: Work, i: int, only_timely: bool) -> Any:
    """The lanes in which the rule of i can differ from f_i(x)."""
    marks, rule, goal = work.marks, wiring.rules[i], work.cells[i].goal
    marks[goal].lanes = NONE
    marks[1 - goal].lanes = ALL
    for k in range(rule.first_node, rule.end_node):
        node, at = wiring.nodes[k], k - rule.first_node + 2
        regulator = work.cells[node.regulator]
        low, high = marks[node.low].lanes, marks[node.high].lanes
        free = regulator.lanes if regulator.timely >= only_timely else NONE
        marks[at].lanes = (high if regulator.value else low) | (free & (low | high))
    return marks[rule.root].lanes


@kernel
def toss_word(stream: Record, heads: float, tails: float, among: Any) -> Any:
    """Of those lanes, the ones that come up heads, at the odds of ``heads`` to ``tails``."""
    # The rarer side is drawn, since a float holds a small chance best. Random bits choose one of
    # the chance's binary digits, the k-th with the probability 2**-k.
    chance, left, rare = min(heads, tails) / (heads + tails), among, NONE
    while left and chance > 0:
        chance *= 2
        chosen = left & random_word(stream)
        rare |= chosen if chance >= 1 else NONE
        chance -= chance >= 1
        left ^= chosen
    return rare if heads < tails else among ^ rare


@kernel
def is_transition(wiring: Wiring, law: Law, work: Work, depth: int, lane: Any) -> bool:
    """Put the proposal of one ``lane`` of the cells' ``heads`` in ``work.flips``, and test it."""
    flips = 0
    for i in range(work.count.components):
        work.flips[flips] = i
        flips += work.cells[i].heads & lane != NONE
    work.count.flips = flips
    return flips > 0 and test_membership(wiring, law, work, depth, False) < 0
