"""The Markov chain on all the reachable configurations, for exact propensities.

A state is a word with a bit for each component that can change. States are visited breadth first.
For each depth, the transitions of each of a state's `spaces` are listed: its forced components
flip, with any subset of the others, which are *loose*. The depth's chance is then shared out by
weight. A state from which only one attractor can be reached gets no transitions.
"""

import math
from typing import Any, NamedTuple

from numpy import int64, uint64

from colomoto_mpsim.engine.kernels.bits import NONE, ONE, lowest_bit, take_lowest
from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel
from colomoto_mpsim.engine.kernels.law import NEVER, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.configuration import set_configuration
from colomoto_mpsim.engine.kernels.plain.spaces import next_space
from colomoto_mpsim.engine.kernels.plain.speeds import add_exit_weights, factor_of
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.records import Array, Record, record

TRANSIENT = -1  # in place of a state's attractor
COMPLETE, TOO_MANY_STATES, TOO_MANY_TRANSITIONS = range(3)

TOTALS = record(
    states=int64,
    max_states=int64,
    slot_bits=uint64,
    edges=int64,
    max_edges=int64,
    budget=int64,  # transitions that may still be listed
    touched=int64,
    attractors=int64,
    outcome=int64,
)
WORD_CUBE = record(ones=uint64, fixed=uint64)
LOOSE = record(bit=uint64, log_factor=float)
STATE = record(
    word=uint64,
    attractor=int64,
    end_edge=int64,
    exit_weight=float,  # the sum over the unstable components
    touched=bool,
    listed=bool,  # from the state at hand, at the depth at hand
    log_weight=float,
    weight=float,  # relative to the greatest
    chance=float,  # over all depths
)


class Chain(NamedTuple):
    totals: Record
    states: Array
    slots: Array  # a hash table of 1 + the state's index
    targets: Array
    chances: Array
    touched: Array  # the successors of the state at hand
    bits: Array  # each component's bit in a state, or 0
    attractors: Array
    loose: Array


@kernel
def _state_index(chain: Chain, word: Any) -> int:
    """The index of a state, which is added if it is new."""
    totals = chain.totals
    slot = word * uint64(0x9E3779B97F4A7C15) >> (uint64(64) - totals.slot_bits)
    while chain.slots[slot]:
        if chain.states[chain.slots[slot] - 1].word == word:
            return chain.slots[slot] - 1
        slot = (slot + ONE) & ((ONE << totals.slot_bits) - ONE)
    if totals.states == totals.max_states:
        totals.outcome = TOO_MANY_STATES
        return 0
    chain.states[totals.states].word = word
    totals.states += 1
    chain.slots[slot] = totals.states
    return totals.states - 1


@inlined
def _add_subsets(chain: Chain, word: Any, loose: int, size: int, log_weight: float) -> None:
    """Add a transition to ``word`` with each choice of ``size`` loose components flipped."""
    subset = (ONE << uint64(size)) - ONE
    while subset >> uint64(loose) == NONE and chain.totals.outcome == COMPLETE:
        target = word
        own_weight = log_weight
        left = subset
        while left:
            k, left = take_lowest(left)
            target ^= chain.loose[k].bit
            own_weight += chain.loose[k].log_factor
        index = _state_index(chain, target)
        state = chain.states[index]
        if not state.touched:
            state.touched = True
            chain.touched[chain.totals.touched] = index
            chain.totals.touched += 1
        state.listed = True
        state.log_weight = own_weight
        if size == 0:
            break
        carried = subset + (subset & ~(subset - ONE))  # the next word with as many ones
        subset = carried | (subset ^ carried) >> uint64(lowest_bit(subset) + 2)


@kernel
def _add_depth(
    wiring: Wiring, law: Law, work: Workspace, chain: Chain, word: Any, depth: int
) -> None:
    """Give each transition at that depth its weight."""
    totals = chain.totals
    factorials = law.log_factorials
    first = True
    while totals.outcome == COMPLETE and next_space(wiring, law, work, depth, first):
        first = False
        flipped = word
        loose = 0
        forced = work.count.forced
        forced_factors = 0.0
        for k in range(work.count.free):
            i = work.free[k]
            log_factor = math.log(factor_of(law, work, i))
            if work.cells[i].forced:
                flipped ^= chain.bits[i]
                forced_factors += log_factor
            else:
                chain.loose[loose].bit, chain.loose[loose].log_factor = chain.bits[i], log_factor
                loose += 1
        listed = 1.0  # they are counted first, since there may be far too many to list
        for size in range(loose + 1):
            if law.log_weights[forced + size] > -math.inf:
                listed += math.exp(factorials[loose] - factorials[size] - factorials[loose - size])
        if listed > totals.budget:
            totals.outcome = TOO_MANY_TRANSITIONS
            return
        totals.budget -= int(listed)
        for size in range(loose + 1):
            log_weight = law.log_weights[forced + size] + forced_factors
            if log_weight > -math.inf:
                _add_subsets(chain, flipped, loose, size, log_weight)


@inlined
def _share_out(chain: Chain, chance: float) -> None:
    """Share a depth's ``chance`` among its transitions, by their weights."""
    top = -math.inf
    total = 0.0
    for k in range(chain.totals.touched):
        state = chain.states[chain.touched[k]]
        top = max(top, state.log_weight if state.listed else -math.inf)
    for k in range(chain.totals.touched):
        state = chain.states[chain.touched[k]]
        state.weight = math.exp(state.log_weight - top) if state.listed else 0.0
        total += state.weight
    if total == 0:
        return
    for k in range(chain.totals.touched):
        state = chain.states[chain.touched[k]]
        state.chance += chance * state.weight / total
        state.listed = False


@inlined
def _add_row(wiring: Wiring, law: Law, work: Workspace, chain: Chain, word: Any) -> None:
    totals = chain.totals
    totals.touched = 0
    deepest = law.step.deepest
    for depth in range(deepest if law.step.constant_depth else 1, deepest + 1):
        chance = 1.0 if law.step.constant_depth else law.depth_chances[depth - 1]
        if chance == 0:
            continue
        work.count.cut_short = depth == 1
        _add_depth(wiring, law, work, chain, word, depth)
        if not work.count.cut_short:  # every greater depth has the same transitions
            for deeper in range(depth, deepest):
                chance += law.depth_chances[deeper]
        _share_out(chain, chance)
        if totals.outcome != COMPLETE or not work.count.cut_short:
            break
    if totals.edges + totals.touched > totals.max_edges:
        totals.outcome = TOO_MANY_TRANSITIONS
        return
    for k in range(totals.touched):
        state = chain.states[chain.touched[k]]
        chain.targets[totals.edges] = chain.touched[k]
        chain.chances[totals.edges] = state.chance
        totals.edges += 1
        state.chance = 0
        state.touched = False


@inlined
def _attractor_of(wiring: Wiring, law: Law, work: Workspace, chain: Chain, word: Any) -> int:
    """The attractor in which a walk from the state is bound to end, or `TRANSIENT`."""
    free = NONE  # the components of T(x), if the walk can reach every attractor there
    if law.step.permissive and chain.totals.attractors:
        spread(wiring, law, work, NEVER)
        for k in range(work.count.free):
            free |= chain.bits[work.free[k]]
    found = TRANSIENT
    for k in range(chain.totals.attractors):
        if (word ^ chain.attractors[k].ones) & chain.attractors[k].fixed & ~free == NONE:
            if found != TRANSIENT:
                return TRANSIENT
            found = k
    return found


@inlined
def enter_state(wiring: Wiring, work: Workspace, chain: Chain, word: Any) -> None:
    for i in range(work.count.components):
        if chain.bits[i]:
            work.cells[i].value = word & chain.bits[i] != NONE
    set_configuration(wiring, work)


@entry
def explore(wiring: Wiring, law: Law, work: Workspace, chain: Chain, starts: Array) -> None:
    """List the states reachable from ``starts``, which come first, and their transitions.

    The cells hold the values of the components that never change. The chances are those with every
    component awake.
    """
    wiring, law, work, chain = bare(wiring), bare(law), bare(work), bare(chain)
    totals = chain.totals
    index = 0
    for word in starts:
        _state_index(chain, word)
    while index < totals.states and totals.outcome == COMPLETE and not work.halt[0]:
        state = chain.states[index]
        enter_state(wiring, work, chain, state.word)
        state.exit_weight = add_exit_weights(law, work)
        state.attractor = _attractor_of(wiring, law, work, chain, state.word)
        if state.attractor == TRANSIENT:
            _add_row(wiring, law, work, chain, state.word)
        state.end_edge = totals.edges
        index += 1
