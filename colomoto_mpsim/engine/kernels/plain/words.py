"""Sixty-four sub-hypercubes or proposals around one configuration, one in each bit of a word."""

from typing import Any

from numpy import uint64

from colomoto_mpsim.engine.kernels.bits import ALL, NONE, ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import NEVER, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.spaces import test_membership
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import random_word


@inlined
def varying_lanes(wiring: Wiring, work: Workspace, i: int, only_timely: bool) -> Any:
    """The lanes in which the rule of i can differ from f_i(x).

    With ``only_timely``, the regulators that join H in the last round do not count as free.
    """
    visits = work.visits
    rule = wiring.rules[i]
    goal = work.cells[i].goal
    visits[goal].lanes = NONE
    visits[1 - goal].lanes = ALL
    for k in range(rule.first_node, rule.end_node):
        node = wiring.nodes[k]
        at = k - rule.first_node + 2
        regulator = work.cells[node.regulator]
        low, high = visits[node.low].lanes, visits[node.high].lanes
        free = regulator.lanes if regulator.timely >= only_timely else NONE
        visits[at].lanes = (high if regulator.value else low) | (free & (low | high))
    return visits[rule.root].lanes


@kernel
def toss_word(stream: Record, heads: float, tails: float, among: Any) -> Any:
    """Of those lanes, the ones that come up heads, at the odds of ``heads`` to ``tails``."""
    # The rarer side is drawn, since a float holds a small chance best. Random bits choose one of
    # the chance's binary digits, the k-th with the probability 2**-k.
    chance = min(heads, tails) / (heads + tails)
    left = among
    rare = NONE
    while left and chance > 0:
        chance *= 2
        chosen = left & random_word(stream)
        rare |= chosen if chance >= 1 else NONE
        chance -= chance >= 1
        left ^= chosen
    return rare if heads < tails else among ^ rare


@kernel
def is_transition(wiring: Wiring, law: Law, work: Workspace, depth: int, lane: Any) -> bool:
    """Put the proposal of one ``lane`` of the cells' ``heads`` in ``work.flips``, and test it."""
    flips = 0
    for i in range(work.count.components):
        work.flips[flips] = i
        flips += work.cells[i].heads & lane != NONE
    work.count.flips = flips
    return flips > 0 and test_membership(wiring, law, work, depth, False) < 0


@inlined
def _spread_lanes(wiring: Wiring, law: Law, work: Workspace, depth: int, first: int) -> None:
    """Spread in every lane, inside the H that `spread` left. Lane 0 is for group ``first``."""
    cells, pending = work.cells, work.pending
    changed = rounds = next_delay = 0
    while rounds < depth:
        if rounds == next_delay:
            next_delay = NEVER
            for k in range(work.count.unstable):
                i = work.unstable[k]
                if law.delays[i] > rounds:
                    next_delay = min(next_delay, law.delays[i])
                elif law.delays[i] == rounds and cells[i].free:
                    lane = cells[i].group - first
                    pending[changed].component = i
                    pending[changed].lanes = ~(ONE << uint64(lane)) if 0 <= lane < 64 else ALL
                    changed += 1
        if changed == 0:
            rounds = next_delay
            continue
        for k in range(changed):
            cells[pending[k].component].lanes = pending[k].lanes
        rounds += 1
        if rounds == depth:
            break
        work.count.clock += 1
        stamp = work.count.clock
        touched = 0  # the stable targets of what changed, listed once each on the stack
        for k in range(changed):
            rule = wiring.rules[pending[k].component]
            for e in range(rule.first_edge, rule.end_edge):
                target = wiring.edges[e].target
                cell = cells[target]
                work.stack[touched] = target
                can_join = (cell.free > cell.unstable) & (cell.joined <= rounds)
                touched += can_join & (cell.stamp != stamp) & (cell.lanes != ALL)
                cell.stamp = stamp
        changed = 0
        for k in range(touched):
            lanes = varying_lanes(wiring, work, work.stack[k], False)
            pending[changed].component = work.stack[k]
            pending[changed].lanes = lanes
            changed += lanes != cells[work.stack[k]].lanes


@kernel
def deal_dependents(wiring: Wiring, law: Law, work: Workspace, depth: int) -> None:
    """Give each dependent to one of the irreversible components that it needs, by turns.

    Lane k of a word is the spread in which the k-th of 64 such components is removed from K.
    """
    cells, groups = work.cells, work.groups
    for first in range(1 + work.count.forced, work.count.groups, 64):
        for i in range(work.count.components):
            cells[i].lanes = NONE
        _spread_lanes(wiring, law, work, depth, first)
        turn = 0
        for k in range(work.count.free):
            cell = cells[work.free[k]]
            owners = ~cell.lanes
            if cell.unstable or owners == NONE:
                continue
            if cell.group == 0:
                lane = lowest_bit(owners & (ALL << uint64(turn)) or owners)
                cell.group = first + lane
                groups[first + lane].size += 1
                turn = (lane + 1) % 64
            while owners:
                groups[first + lowest_bit(owners)].dependents += 1
                owners &= owners - ONE
