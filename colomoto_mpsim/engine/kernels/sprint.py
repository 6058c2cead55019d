"""The fast path for networks of up to 64 components: x, H and a flip set are one word each.

It takes ordinary steps only, with plain coins on H as the proposal. A step whose first trials all
fail goes to the general sampler, with the depth that it drew, so its law is unchanged.
"""

from typing import Any

from numpy import int64, uint64

from colomoto_mpsim.engine.kernels.bits import (
    NONE,
    ONE,
    and_blocks,
    bit_count,
    load_block,
    lowest_bit,
    nth_bit,
    or_words,
)
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.layout import SINGLE, Array, Law, Plan, Record, Wiring
from colomoto_mpsim.engine.kernels.spread import NEVER
from colomoto_mpsim.engine.kernels.step import draw_depth
from colomoto_mpsim.engine.kernels.streams import below, random_word

_TRIALS = 24
_NIBBLE, _FOUR = uint64(15), uint64(4)


@inlined
def _row(values: Any, frees: Any) -> Any:
    return int64(values & _NIBBLE | (frees & _NIBBLE) << _FOUR)


@inlined
def _can_give(wiring: Wiring, value: int, x: Any, free: Any) -> Any:
    """The components whose rule can give ``value`` on the sub-hypercube of x with ``free`` free."""
    shape, giving = wiring.cover, NONE
    first, end = (0, shape.zero_blocks) if value == 0 else (shape.zero_blocks, shape.blocks)
    for block in range(first, end):
        at, values, frees = block * shape.nibbles * 256, x, free
        alive = load_block(wiring.clauses, at + _row(values, frees))
        for _ in range(1, shape.nibbles):
            at, values, frees = at + 256, values >> _FOUR, frees >> _FOUR
            alive = and_blocks(alive, load_block(wiring.clauses, at + _row(values, frees)))
        giving |= or_words(alive)
    return giving


@kernel
def _spread(wiring: Wiring, x: Any, unstable: Any, removed: Any, depth: int) -> tuple[Any, Any]:
    """H and L, where K is all but the ``removed`` components."""
    free = unstable & ~removed
    while True:
        varying = _can_give(wiring, 0, x, free) & _can_give(wiring, 1, x, free)
        joining = varying & ~unstable & ~free
        depth -= 1
        if depth == 0 or joining == NONE:
            return free, free & unstable & ~varying
        free |= joining


@inlined
def _coins(law: Law, walk: Record, among: Any) -> Any:
    """A subset, with each member in it by a chance of 1/2, or of 1/3 for exponential rates."""
    if law.step.coin == 0.5:
        return random_word(walk) & among
    heads = NONE
    while among:  # of two random bits, 10 is heads and 11 is drawn again
        first, second = random_word(walk) & among, random_word(walk)
        heads |= first & ~second
        among = first & second
    return heads


@inlined
def _flip_one_by_one(wiring: Wiring, walk: Record, x: Any, until: int) -> Any:
    """The fully asynchronous walk, up to a fixed point."""
    while walk.steps < until:
        unstable = _can_give(wiring, 1, x, NONE) ^ x
        if unstable == NONE:
            break
        x ^= nth_bit(unstable, below(walk, bit_count(unstable)))
        walk.steps += 1
    return x


@inlined
def _is_transition(
    wiring: Wiring, x: Any, unstable: Any, irreversible: Any, depth: int, flips: Any
) -> bool:
    removed = NONE
    while irreversible & ~flips and flips & ~unstable:
        removed |= irreversible & ~flips
        free, irreversible = _spread(wiring, x, unstable, removed, depth)
        if flips & ~free:
            return False
    return flips != NONE


@inlined
def _find_listed(plan: Plan, walk: Record, x: Any, free: Any) -> bool:
    """Whether exactly one listed attractor meets the sub-hypercube."""
    met = NONE
    for k in range(plan.ending.attractors):
        attractor = plan.attractors[k]
        met |= uint64((x ^ attractor.ones) & attractor.fixed & ~free == NONE) << uint64(k)
    walk.attractor = lowest_bit(met)
    return bit_count(met) == 1


@kernel
def sprint(wiring: Wiring, law: Law, plan: Plan, walk: Record, state: Array) -> bool:
    """Move ``state`` on until the run's next look. Returns whether it found a listed attractor."""
    x = NONE
    for i in range(len(state)):
        x |= uint64(state[i]) << uint64(i)
    step, listed = law.step, plan.ending.listed
    until = min(walk.next_look, plan.ending.max_steps)
    if step.weighing == SINGLE:
        x = _flip_one_by_one(wiring, walk, x, until)
    while walk.steps < until:
        unstable = _can_give(wiring, 1, x, NONE) ^ x
        if unstable == NONE:
            if listed:
                return _find_listed(plan, walk, x, NONE)
            break
        free = irreversible = flips = NONE
        if step.full_depth or (step.permissive and listed and walk.steps % 2 == 0):
            free, irreversible = _spread(wiring, x, unstable, NONE, NEVER)
            if listed and _find_listed(plan, walk, x, free):
                return True
        depth = draw_depth(law, walk)
        if depth == 1:
            while flips == NONE:
                flips = _coins(law, walk, unstable)
        else:
            if not step.full_depth:
                free, irreversible = _spread(wiring, x, unstable, NONE, depth)
            for _ in range(min(_TRIALS, step.max_trials - 1)):
                proposal = _coins(law, walk, free)
                if _is_transition(wiring, x, unstable, irreversible, depth, proposal):
                    flips = proposal
                    break
            if flips == NONE:
                walk.depth = depth
                break
        x ^= flips
        walk.steps += 1
    for i in range(len(state)):
        state[i] = x >> uint64(i) & ONE
    return False
