"""The chances of a chain's transitions, summed over the sets of components that may be awake.

Sleepers take no transition away for good, so the chain is listed first with everyone awake. Here a
*set* is a subset of one state's H, as a word, and each table has an entry for every set.

The transitions that a set K leaves fall into the paper's spaces. A space is known by its own H, at
whatever depth. So each awake set shares its chance among spaces, and each space is listed once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from colomoto_mpsim.engine.kernels.bits import NONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel
from colomoto_mpsim.engine.kernels.law import NEVER, Law, waking_chance
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.chain import Chain, enter_state
from colomoto_mpsim.engine.kernels.plain.configuration import apply_flips
from colomoto_mpsim.engine.kernels.plain.speeds import odds_of, speed_of
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.records import Array, Record, blank, record

SUMMED, TOO_WIDE, TOO_LONG = range(3)
# The budget counts additions. Spreading a set, and weighing a space, cost about this many.
_WORK_OF_A_SET = 30
_WORK_OF_A_SPACE = 15

_HULL = record(
    size=int64,
    max_size=int64,
    budget=int64,  # the additions that may still be made
    unstable=int64,
    causes=int64,  # the members that regulate another
)
# A transition's weight has the factor ``flipping`` or ``resting`` from each member. Dividing those
# of a quick one by their sum keeps the product within a float's range.
_MEMBER = record(component=int64, waking=float, flipping=float, resting=float, tails=float)
_ENTRY = record(round=int64, members=int64)
_SPACE = record(free=int64, forced=int64)


class Sets(NamedTuple):
    hull: Record
    members: Array
    entries: Array  # the unstable members, by the round in which they join
    spaces: Array
    varying: Array  # for each set: the members whose rule is not constant with it free
    awake: Array  # the chance that it is the set that is awake
    weights: Array  # the weight of the transitions in its space, or 0 if not yet known
    shares: Array  # what a unit of that weight is worth; at last, of the set's own as a transition


def new_sets(max_size: int, most_spaces: int, budget: int) -> Sets:
    """Memory is only taken up as far as the tables are used."""
    hull = blank(_HULL)
    hull["max_size"] = max_size
    hull["budget"] = budget
    sets = 2**max_size
    lists = np.zeros(max_size, _MEMBER), np.zeros(max_size + 1, _ENTRY)
    tables = np.zeros(sets, np.int32), np.zeros(sets), np.zeros(sets), np.zeros(sets)
    return Sets(hull, *lists, np.zeros(most_spaces, _SPACE), *tables)


@inlined
def _first(members: int) -> int:
    return lowest_bit(uint64(members))


@kernel
def _list_members(law: Law, work: Workspace, sets: Sets) -> None:
    """Number the H that `spread` left. Each cell's ``group`` becomes its bit in a set, or 0."""
    hull = sets.hull
    hull.size = work.count.free
    hull.unstable = entries = 0
    for i in range(work.count.components):
        work.cells[i].group = 0
    for k in range(hull.size):
        i = work.free[k]
        work.cells[i].group = 1 << k
        odds = odds_of(law, work, i)
        member = sets.members[k]
        member.component = i
        member.waking = waking_chance(law, speed_of(law, work, i))
        member.tails = 1 / (1 + odds)
        member.resting = member.tails if odds > law.step.ratio else 1.0
        member.flipping = odds * member.resting
        if work.cells[i].unstable:
            hull.unstable |= 1 << k
            if entries == 0 or sets.entries[entries - 1].round != law.delays[i]:
                sets.entries[entries].round = law.delays[i]
                sets.entries[entries].members = 0
                entries += 1
            sets.entries[entries - 1].members |= 1 << k
    sets.entries[entries].round = NEVER


@kernel
def _tabulate(wiring: Wiring, work: Workspace, sets: Sets) -> None:
    """Fill ``varying``, from the rules' values at each vertex. That moves the configuration."""
    hull = sets.hull
    at_start = 0  # the members whose rule gives 1 at x
    for k in range(hull.size):
        at_start |= (work.cells[sets.members[k].component].goal != 0) << k
    goals = at_start
    work.count.flips = 1
    hull.causes = sets.varying[0] = 0
    for count in range(1, 1 << hull.size):  # a Gray code, which flips one member at a time
        k = _first(count)
        work.flips[0] = i = sets.members[k].component
        apply_flips(wiring, work)
        for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
            cell = work.cells[wiring.edges[e].target]
            bit = cell.group
            goals = goals | bit if cell.goal else goals & ~bit
            hull.causes |= (bit & ~(1 << k) != 0) << k
        sets.varying[count ^ (count >> 1)] = goals ^ at_start
    # So far each set has what differs at its own vertex. Add what differs at those of its subsets.
    for k in range(hull.size):
        for first in range(0, 1 << hull.size, 2 << k):
            for without in range(first, first + (1 << k)):
                sets.varying[without + (1 << k)] |= sets.varying[without]


@inlined
def _spread(sets: Sets, allowed: int, depth: int) -> int:
    following = allowed & ~sets.hull.unstable
    free = rounds = entries = 0
    while rounds < depth:
        grown = free | (sets.varying[free] & following)
        if sets.entries[entries].round == rounds:
            grown |= sets.entries[entries].members & allowed
            entries += 1
        rounds = sets.entries[entries].round if grown == free else rounds + 1
        free = grown
    return free


@kernel
def _is_cut_short(sets: Sets, depth: int) -> bool:
    """Whether some set would spread further with more rounds."""
    for allowed in range((1 << sets.hull.size) - 1, 0, -1):
        free = _spread(sets, allowed, depth)
        if sets.varying[free] & allowed & ~sets.hull.unstable & ~free:
            return True
    return False


@inlined
def _forced(sets: Sets, free: int) -> int:
    """L, less those that regulate no other member: whether they flip changes nothing else."""
    return int(free & sets.hull.unstable & sets.hull.causes & ~sets.varying[free])


@inlined
def _weight(sets: Sets, forced: int, free: int) -> float:
    """The weight of the sets of flips from ``forced`` up to ``free``."""
    weight = 1.0
    for k in range(sets.hull.size):
        member = sets.members[k]
        weight *= member.flipping * (free >> k & 1) + member.resting * (~forced >> k & 1)
    return weight


@kernel
def _share_out(sets: Sets, hull: int, depth: int, chance: float) -> None:
    """Share the chance that the awake components spread to ``hull``, among the spaces in it."""
    spaces = sets.spaces
    listed = 1
    at = 0
    spaces[0].free, spaces[0].forced = hull, 0
    total = -_weight(sets, 0, 0)  # flipping nothing is no transition
    while at < listed:
        free, forced = spaces[at].free, spaces[at].forced
        undecided = _forced(sets, free) & ~forced
        while undecided:  # each is removed from one space, and forced in those that follow
            bit = undecided & -undecided
            spaces[listed].free = _spread(sets, free ^ bit, depth)
            spaces[listed].forced = forced
            listed += 1
            forced |= bit
            undecided ^= bit
        if sets.weights[free] == 0:
            sets.weights[free] = _weight(sets, forced, free)
        total += sets.weights[free]
        at += 1
    for at in range(listed):
        sets.shares[spaces[at].free] += chance / total
    sets.hull.budget -= _WORK_OF_A_SPACE * listed


@kernel
def _add_depth(sets: Sets, depth: int, chance: float, halt: Array) -> None:
    """Add the shares of one depth. An awake set counts as often as it has some heads."""
    hull, awake = sets.hull, sets.awake
    awake[0] = chance
    for k in range(hull.size):
        for without in range(1 << k):
            awake[without + (1 << k)] = awake[without] * sets.members[k].waking
            awake[without] *= 1 - sets.members[k].waking
    for allowed in range((1 << hull.size) - 1, 0, -1):
        if awake[allowed] == 0 or hull.budget < 0 or halt[0]:
            continue
        free = _spread(sets, allowed, depth)
        if free != allowed:  # it has the transitions of that smaller set, which comes later
            awake[free] += awake[allowed]
            continue
        no_heads = 1.0
        for k in range(hull.size):
            no_heads *= sets.members[k].tails if (free & hull.unstable) >> k & 1 else 1.0
        _share_out(sets, free, depth, awake[free] * (1 - no_heads))
    hull.budget -= _WORK_OF_A_SET << hull.size


@kernel
def _list_spaces(sets: Sets, halt: Array) -> None:
    """Give each space's share to its transitions. They come before it, so one table serves."""
    for free in range(1, 1 << sets.hull.size):
        share = sets.shares[free]
        if not share or sets.hull.budget < 0 or halt[0]:
            continue
        loose = free & ~_forced(sets, free)
        resting = loose
        additions = 0
        while resting:  # each subset of the loose members in turn
            sets.shares[free ^ resting] += share
            resting = (resting - 1) & loose
            additions += 1
        sets.hull.budget -= additions


@inlined
def _sum_row(wiring: Wiring, law: Law, work: Workspace, sets: Sets) -> None:
    _list_members(law, work, sets)
    _tabulate(wiring, work, sets)
    for members in range(1 << sets.hull.size):
        sets.weights[members] = sets.shares[members] = 0
    deepest = law.step.deepest
    for depth in range(deepest if law.step.constant_depth else 1, deepest + 1):
        chance = 1.0 if law.step.constant_depth else law.depth_chances[depth - 1]
        is_last = depth == deepest or not _is_cut_short(sets, depth)
        if is_last:  # every greater depth has the same transitions
            for deeper in range(depth, deepest):
                chance += law.depth_chances[deeper]
        if chance > 0:
            _add_depth(sets, depth, chance, work.halt)
        if is_last:
            break
    _list_spaces(sets, work.halt)


@entry
def sum_over_awake_sets(wiring: Wiring, law: Law, work: Workspace, chain: Chain, sets: Sets) -> int:
    """Correct the chances from each state in which a component that could flip may sleep."""
    wiring, law, work, chain, sets = bare(wiring), bare(law), bare(work), bare(chain), bare(sets)
    end = 0
    for index in range(chain.totals.states):
        state = chain.states[index]
        first, end = end, state.end_edge
        if first == end or work.halt[0]:
            continue
        enter_state(wiring, work, chain, state.word)
        spread(wiring, law, work, law.step.deepest)
        slowest = 1.0
        for k in range(work.count.free):
            slowest = min(slowest, speed_of(law, work, work.free[k]))
        if slowest == 1:
            continue
        if work.count.free > sets.hull.max_size:
            return TOO_WIDE
        _sum_row(wiring, law, work, sets)
        if sets.hull.budget < 0:
            return TOO_LONG
        some_heads = -math.expm1(-state.exit_weight)
        for edge in range(first, end):
            changed = chain.states[chain.targets[edge]].word ^ state.word
            flips = 0
            for k in range(sets.hull.size):
                flips |= (changed & chain.bits[sets.members[k].component] != NONE) << k
            chain.chances[edge] = sets.shares[flips] / some_heads * _weight(sets, flips, flips)
    return SUMMED
