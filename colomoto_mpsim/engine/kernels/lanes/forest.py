"""The proposals of `plain.forest`, with a forest of its own in each lane.

A *twig* joins a component to its parent, in some lanes. Parents' twigs come first, and the roots
hang from a component past the last, which is always out of H.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.bits import NONE, ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, carve
from colomoto_mpsim.engine.kernels.lanes.rules import forced
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.law import Law, flip_factor
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.streams import uniform
from colomoto_mpsim.engine.kernels.vectors import LANES, WORDS, Vector, get_word, repeat, set_word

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
    return Forest(np.empty(room, TWIG), np.empty((n + 1) * LANES), *carve([room, *[n + 1] * 3]))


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
        size = _join(forest, size, i, n, among & step.hull[i] & step.held[i] & step.unstable[i])
    while searched < size:
        parent, searched = forest.twigs[searched].component, searched + 1
        fresh, forest.out[parent] = forest.out[parent], repeat(0)
        if not fresh:
            continue
        zero, one = lanes.fixed[2 * parent], lanes.fixed[2 * parent + 1]
        lanes.fixed[2 * parent], lanes.fixed[2 * parent + 1] = ~lanes.x[parent], lanes.x[parent]
        for e in range(wiring.rules[parent].first_edge, wiring.rules[parent].end_edge):
            i = wiring.edges[e].target
            if fresh & forest.outside[i] and size < _TWIGS_A_COMPONENT * n:
                needs = forced(wiring, lanes, lanes.fixed, i, lanes.x[i] ^ step.unstable[i])
                size = _join(forest, size, i, parent, needs & fresh & forest.outside[i])
        lanes.fixed[2 * parent], lanes.fixed[2 * parent + 1] = zero, one
    return size


@inlined
def _weigh(law: Law, lanes: Lanes, step: StepPlanes, forest: Forest, size: int) -> None:
    """A ratio is the weight of the descendants with the component out of H, against with it in.

    Once its parent has taken it in, it gives way to the chance to flip with the parent out.
    """
    n, ratios = lanes.count.components, forest.ratios
    for i in range(n + 1):
        for lane in range(lanes.count.lanes if i == n or bool(forest.parents[i]) else 0):
            ratios[i * LANES + lane] = 1.0
    for at in range(size - 1, -1, -1):
        i, parent = forest.twigs[at].component, forest.twigs[at].parent
        has_children = bool(forest.parents[i])
        # An unstable leaf weighs the same wherever its parent is.
        lanes.tile[0] = forest.planes[at] & (forest.parents[i] | ~step.unstable[i])
        for group in range(WORDS):
            left, x = get_word(lanes.tile, group), get_word(lanes.x, i * WORDS + group)
            unstable = get_word(step.unstable, i * WORDS + group)
            while left:
                place, left = lowest_bit(left), left & (left - ONE)
                lane, bit = 64 * group + place, uint64(place)
                speed = law.speeds[2 * i + np.int64(x >> bit & ONE)]
                is_unstable = unstable >> bit & ONE != NONE
                odds = law.step.ratio * flip_factor(law, speed, is_unstable)
                flipping = odds * is_unstable
                ratio = ratios[i * LANES + lane] if has_children else 1.0
                ratios[parent * LANES + lane] *= (flipping + ratio) / (1 + odds)
                if has_children:
                    ratios[i * LANES + lane] = flipping / (flipping + ratio)


@kernel
def plant(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, forest: Forest, among: Vector
) -> int:
    """Grow and weigh the forests of those lanes. Returns the number of twigs."""
    size = _grow(wiring, lanes, step, forest, among)
    _weigh(law, lanes, step, forest, size)
    return size


@kernel
def obey(
    lanes: Lanes, step: StepPlanes, forest: Forest, size: int, stream: Record, among: Vector
) -> Vector:
    """In those lanes, turn plain coins into a proposal of the forest. Returns where any flips."""
    n, some = lanes.count.components, repeat(0)
    forest.out[n] = among
    for at in range(size):
        i, own = forest.twigs[at].component, forest.planes[at]
        out = own & forest.out[forest.twigs[at].parent]
        lanes.tile[0] = tilted = out & step.unstable[i] & forest.parents[i]
        for group in range(WORDS if tilted else 0):
            left, heads = get_word(lanes.tile, group), NONE
            while left:
                place, left = lowest_bit(left), left & (left - ONE)
                is_heads = uniform(stream) < forest.ratios[i * LANES + 64 * group + place]
                heads |= uint64(is_heads) << uint64(place)
            set_word(lanes.tile, group, heads)
        step.flips[i] = (step.flips[i] & ~(tilted | (out & ~step.unstable[i]))) | lanes.tile[0]
        forest.out[i] = (forest.out[i] & ~own) | (out & ~step.flips[i])
    for i in range(n):
        some |= step.flips[i]
    return some & among
