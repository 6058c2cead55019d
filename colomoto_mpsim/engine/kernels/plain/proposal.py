"""A tight superset of one leaf's transitions: its groups, its weight, and a draw from it.

Each irreversible component *owns* a group of its dependents, which cannot flip unless it does.
The components that must be told apart are a list of *coins*: each owner followed by its group, then
those whose speed is a factor. The rest of H are alike, so only their number matters.
"""

import math

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import GEOMETRIC, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.speeds import factor_of
from colomoto_mpsim.engine.kernels.plain.spread import is_irreversible
from colomoto_mpsim.engine.kernels.plain.words import deal_dependents
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.streams import draw_term, log_add, log_sum, uniform


@kernel
def list_irreversible(work: Workspace) -> None:
    """Start a group for each component of L, the forced ones first."""
    count = work.count
    count.groups = 1
    for forced in (1, 0):
        count.forced = count.groups - 1
        for k in range(count.unstable):
            cell = work.cells[work.unstable[k]]
            if is_irreversible(cell) and cell.forced == forced:
                cell.group = count.groups
                group = work.groups[count.groups]
                group.owner = work.unstable[k]
                group.size = group.dependents = 0
                count.groups += 1


@inlined
def _list_coins(law: Law, work: Workspace) -> float:
    """Deal H out to the coins and the rest. Returns the log weight of the forced flips."""
    count, groups = work.count, work.groups
    forced = 0.0
    log_ratio = law.log_weights[1] if law.step.weighing == GEOMETRIC else 0.0
    # Breaking up a group only widens the superset, so that is done to those that find no room.
    room = count.max_coins - (law.step.with_speeds if count.max_coins < count.components else 0)
    count.coins = count.rest = 0
    for g in range(count.groups):
        groups[g].cursor = -1
        if g > count.forced and 0 < groups[g].size < room - count.coins:
            groups[g].cursor = count.coins
            count.coins += 1 + groups[g].size
    for k in range(count.free):  # an owner joined H before its dependents
        i = work.free[k]
        cell = work.cells[i]
        group = groups[cell.group]
        factor = factor_of(law, work, i)
        log_weight = log_ratio if factor == 1 else log_ratio + math.log(factor)
        if 0 < cell.group <= count.forced:
            forced += log_weight
        elif group.cursor < 0 and factor == 1:
            work.rest[count.rest] = i
            count.rest += 1
        else:
            owned = 0
            if group.cursor < 0:  # a coin of its own, for its speed
                place = count.coins
                count.coins += 1
            else:
                place = group.cursor
                group.cursor += 1
                if cell.unstable:  # the group's owner
                    owned = group.size
            coin = work.coins[place]
            coin.component = i
            coin.after = place + 1 + owned
            coin.log_weight = log_weight
    return forced


@kernel
def _size_terms(law: Law, terms: Array, alike: int, flipped: int) -> int:
    """Term b: the weight of flipping b of ``alike`` components, besides ``flipped`` others."""
    count = min(alike, law.step.largest - flipped) + 1
    factorials = law.log_factorials
    for b in range(count):
        ways = factorials[alike] - factorials[b] - factorials[alike - b]
        terms[b] = ways + law.log_weights[flipped + b]
    return count


@inlined
def _if_flipped(law: Law, work: Workspace, k: int, flipped: int) -> float:
    """The log weight of the ways to go on, if coin k flips after that many others."""
    width = work.count.width
    if flipped + 1 == width and law.step.weighing != GEOMETRIC:
        return -math.inf
    column = min(flipped + 1, width - 1)
    return work.coins[k].log_weight + work.completions[(k + 1) * width + column]


@kernel
def prepare_proposal(wiring: Wiring, law: Law, work: Workspace, depth: int) -> float:
    """Build the proposal on the H that `spread` left, and return its log weight.

    Row k and column m of ``work.completions`` weigh the ways to go on from coin k, once m coins
    have flipped. Geometric weights need only know whether any has.
    """
    count = work.count
    geometric = law.step.weighing == GEOMETRIC
    for k in range(count.free):
        work.cells[work.free[k]].group = 0
    list_irreversible(work)
    deal_dependents(wiring, law, work, depth)
    forced = _list_coins(law, work)
    width = 2 if geometric else min(count.coins, law.step.largest - count.forced) + 1
    if width <= 0:
        return -math.inf
    count.width = width
    for m in range(width):  # past the last coin, only the rest of H is left
        if geometric:
            weight = count.rest * law.step.log_coin
            if m + count.forced == 0:  # one of the rest must flip
                weight += math.log(-math.expm1(-weight))
        else:
            weight = log_sum(work.terms, _size_terms(law, work.terms, count.rest, count.forced + m))
        work.completions[count.coins * width + m] = weight
    for k in range(count.coins - 1, -1, -1):
        for m in range(min(width, k + 1)):
            staying = work.completions[work.coins[k].after * width + m]
            work.completions[k * width + m] = log_add(staying, _if_flipped(law, work, k, m))
    return forced + work.completions[0]


@kernel
def draw_alike(
    law: Law, work: Workspace, stream: Record, among: Array, size: int, flips: int
) -> int:
    """Add some of ``among[:size]`` to that many ``work.flips``, and return how many there are."""
    if law.step.weighing == GEOMETRIC:
        while True:
            for k in range(size):
                work.flips[flips] = among[k]
                flips += uniform(stream) < law.step.coin
            if flips:
                return flips
    wanted = draw_term(stream, work.terms, _size_terms(law, work.terms, size, flips))
    for k in range(size):
        chosen = uniform(stream) * (size - k) < wanted
        work.flips[flips] = among[k]
        flips += chosen
        wanted -= chosen
    return flips


@inlined
def draw_proposal(law: Law, work: Workspace, stream: Record) -> None:
    """Draw a proposal into ``work.flips``, in proportion to its weight. It is never empty."""
    count = work.count
    for g in range(count.forced):
        work.flips[g] = work.groups[1 + g].owner
    flips = count.forced
    k = 0
    while k < count.coins:
        m = min(flips - count.forced, count.width - 1)
        log_chance = _if_flipped(law, work, k, m) - work.completions[k * count.width + m]
        if uniform(stream) < math.exp(log_chance):
            work.flips[flips] = work.coins[k].component
            flips += 1
            k += 1
        else:
            k = work.coins[k].after
    count.flips = draw_alike(law, work, stream, work.rest, count.rest, flips)
