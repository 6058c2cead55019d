"""The proposals of `plain.forest`, with a forest of its own in each lane.

A *twig* joins a component to its parent, in some lanes. Parents' twigs come first, and the roots
hang from a component past the last, which is always out of H.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.bits import ALL, NONE, ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, carve
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes, is_stuck, pin, unpin
from colomoto_mpsim.engine.kernels.law import Law, flip_factor
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.streams import uniform
from colomoto_mpsim.engine.kernels.vectors import (
    LANES,
    WORDS,
    Vector,
    add_where,
    get_word,
    no_sums,
    repeat,
    set_sums,
    set_word,
)

TWIG = record(component=np.int32, parent=np.int32)
_TWIGS_A_COMPONENT = 6  # room for so many. A forest that is cut short only makes more proposals


class Forest(NamedTuple):
    twigs: Array
    ratios: Array  # for each component and lane: see `_weigh`
    planes: Array  # for each twig, its lanes
    outside: Array  # for each component: it is in H, and not in the forest
    parents: Array  # it has a child
    out: Array  # its children are yet to be found; later, the proposal at hand has it out of H


def new_forest(n: int) -> Forest:
    room = _TWIGS_A_COMPONENT * n
    return Forest(np.empty(room, TWIG), np.empty(n * LANES), *carve([room, *[n + 1] * 3]))


@inlined
def _join(forest: Forest, size: int, i: int, parent: int, joining: Vector) -> int:
    forest.twigs[size].component, forest.twigs[size].parent = i, parent
    forest.planes[size] = joining
    forest.outside[i] &= ~joining
    forest.parents[parent] |= joining
    forest.out[i] |= joining
    return size + bool(joining)


@inlined
def _grow(wiring: Wiring, lanes: Lanes, step: StepPlanes, forest: Forest, among: Vector) -> int:
    """List the twigs of those lanes, and return how many they are. ``lanes.fixed`` has H free."""
    n, size, searched = lanes.count.components, 0, 0
    for i in range(n):
        forest.outside[i], forest.parents[i], forest.out[i] = step.hull[i], repeat(0), repeat(0)
        irreversible = step.hull[i] & step.hull_held[i] & step.unstable[i]
        size = _join(forest, size, i, n, among & irreversible)
    while searched < size:
        parent, searched = forest.twigs[searched].component, searched + 1
        fresh, forest.out[parent] = forest.out[parent], repeat(0)
        if not fresh:
            continue
        height = pin(wiring, lanes, step, 0, parent, fresh)
        for e in range(wiring.rules[parent].first_edge, wiring.rules[parent].end_edge):
            i = wiring.edges[e].target
            if fresh & forest.outside[i] and size < _TWIGS_A_COMPONENT * n:
                needs = is_stuck(wiring, lanes, step, height, i)
                size = _join(forest, size, i, parent, needs & fresh & forest.outside[i])
        unpin(lanes, step, 0, height)
    return size


@inlined
def _unstable_odds(law: Law, i: int, value: int) -> float:
    return float(law.step.ratio * flip_factor(law, law.speeds[2 * i + value], True))


@inlined
def _weigh(law: Law, lanes: Lanes, step: StepPlanes, forest: Forest, size: int) -> None:
    """A ratio is the weight of the descendants with the component out of H, against with it in."""
    n, ratios, tails = lanes.count.components, forest.ratios, 1 / (1 + law.step.ratio)
    for at in range(n * WORDS):
        if get_word(forest.parents, at):
            set_sums(ratios, at, add_where(no_sums(), ALL, 1.0))
    for at in range(size - 1, -1, -1):
        i, parent = forest.twigs[at].component, forest.twigs[at].parent
        if parent == n:
            break
        up, down = _unstable_odds(law, i, 0), _unstable_odds(law, i, 1)
        for group in range(WORDS):
            own, word = get_word(forest.planes, at * WORDS + group), i * WORDS + group
            unstable, inner = get_word(step.unstable, word), get_word(forest.parents, word)
            x, mine, theirs = get_word(lanes.x, word), 64 * word, 64 * (parent * WORDS + group)
            left = own & ~unstable
            while left:
                place, left = lowest_bit(left), left & (left - ONE)
                ratios[theirs + place] *= tails * (ratios[mine + place] if inner else 1.0)
            left = own & unstable & inner  # an unstable leaf weighs the same wherever its parent is
            while left:
                place, left = lowest_bit(left), left & (left - ONE)
                odds = down if x >> uint64(place) & ONE else up
                ratios[theirs + place] *= (odds + ratios[mine + place]) / (1 + odds)


@kernel
def plant(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, forest: Forest, among: Vector
) -> int:
    """Grow and weigh the forests of those lanes. Returns the number of twigs."""
    size = _grow(wiring, lanes, step, forest, among)
    _weigh(law, lanes, step, forest, size)
    return size


@inlined
def _toss_tilted(law: Law, lanes: Lanes, forest: Forest, i: int, stream: Record) -> None:
    """Of the lanes in the tile's first plane, keep those in which i flips to hold its children."""
    up, down = _unstable_odds(law, i, 0), _unstable_odds(law, i, 1)
    for group in range(WORDS):
        word = i * WORDS + group
        left, x, heads = get_word(lanes.tile, group), get_word(lanes.x, word), NONE
        while left:
            place, left = lowest_bit(left), left & (left - ONE)
            odds = down if x >> uint64(place) & ONE else up
            is_heads = uniform(stream) * (odds + forest.ratios[64 * word + place]) < odds
            heads |= uint64(is_heads) << uint64(place)
        set_word(lanes.tile, group, heads)


@kernel
def obey(
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    forest: Forest,
    size: int,
    stream: Record,
    among: Vector,
) -> Vector:
    """In those lanes, turn plain coins into a proposal of the forest. Returns where any flips."""
    n, some = lanes.count.components, repeat(0)
    forest.out[n] = among
    for at in range(size):
        i, own = forest.twigs[at].component, forest.planes[at]
        out = own & forest.out[forest.twigs[at].parent]
        lanes.tile[0] = tilted = out & step.unstable[i] & forest.parents[i]
        if tilted:
            _toss_tilted(law, lanes, forest, i, stream)
        step.flips[i] = (step.flips[i] & ~(tilted | (out & ~step.unstable[i]))) | lanes.tile[0]
        forest.out[i] = (forest.out[i] & ~own) | (out & ~step.flips[i])
    for i in range(n):
        some |= step.flips[i]
    return some & among
