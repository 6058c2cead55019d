"""Better proposals for hard steps, from a forest of needs in each lane.

With tens of irreversible components, plain coins nearly always flip something whose cause did not
flip. A component's *parent* is a regulator without which its rule is constant on the hull, and the
roots are the irreversible components. Every transition obeys these needs:

- a root is out of H unless it flips;
- with its parent out of H, a stable component is out too, and an unstable one is unless it flips.

The sets of flips that obey them can be drawn by their weights. From the leaves up, each parent gets
a *ratio*: the weight of all that its descendants can do with it out of H, against with it in. From
the roots down, a component that stays in H only by flipping then tosses a coin whose tails are
weighed by that ratio. `plain.forest` does the same for one run.

Lanes have different forests, so they are kept as one list of *links*: a component, its parent, and
the lanes in which that is so. A parent's link comes before its children's. The roots hang from
component n, which is past the last and always out of H.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.bits import ALL, NONE, ONE, take_lowest
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.membership import is_stuck, pin, restore_hull, unpin
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, carve
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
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
    no_lanes,
    no_sums,
    select,
    set_sums,
    set_word,
)

LINK = record(component=np.int32, parent=np.int32)
# A component has a link for each parent that it has in some lane. If the room runs out, the forest
# is cut short, which only lets more wrong proposals through to the tests.
_LINKS_A_COMPONENT = 6


class Forest(NamedTuple):
    links: Array
    ratios: Array  # [LANES i + lane], wherever i has a child
    linked: Array  # for each link, its lanes
    # The rest have a plane for each component.
    unplaced: Array  # it is in the hull, and has no parent yet
    has_child: Array
    unexplored: Array  # it has a parent, and its own children are yet to be found
    out: Array  # the proposal at hand has it out of H


def new_forest(n: int) -> Forest:
    room = _LINKS_A_COMPONENT * n
    planes = carve([room, n, n + 1, n, n + 1])
    return Forest(np.empty(room, LINK), np.empty(n * LANES), *planes)


@inlined
def _link(forest: Forest, links: int, i: int, parent: int, among: Vector) -> int:
    """Give i that parent in those lanes. Returns the new number of links."""
    forest.links[links].component = i
    forest.links[links].parent = parent
    forest.linked[links] = among
    forest.unplaced[i] &= ~among
    forest.unexplored[i] |= among
    forest.has_child[parent] |= among
    return links + bool(among)


@inlined
def _find_links(
    wiring: Wiring, lanes: Lanes, step: StepPlanes, forest: Forest, among: Vector
) -> int:
    """List the links of those lanes, breadth first, and return how many they are."""
    n = lanes.count.components
    links = 0
    for i in range(n):
        forest.unplaced[i] = step.hull[i]
        forest.has_child[i] = forest.unexplored[i] = forest.out[i] = no_lanes()
        irreversible = step.hull[i] & step.hull_constant[i] & step.unstable[i]
        links = _link(forest, links, i, n, among & irreversible)
    explored = 0
    while explored < links:
        parent = forest.links[explored].component
        explored += 1
        exploring = forest.unexplored[parent]
        if not exploring:
            continue
        forest.unexplored[parent] = no_lanes()
        # Its children are the targets that are stuck once it is out of H.
        height = pin(wiring, lanes, step, 0, parent, exploring)
        for e in range(wiring.rules[parent].first_edge, wiring.rules[parent].end_edge):
            i = wiring.edges[e].target
            orphaned = exploring & forest.unplaced[i]
            if orphaned and links < _LINKS_A_COMPONENT * n:
                needs_it = orphaned & is_stuck(wiring, lanes, step, height, i)
                links = _link(forest, links, i, parent, needs_it)
        unpin(lanes, step, 0, height)
    return links


@inlined
def _unstable_odds(law: Law, i: int) -> tuple[float, float]:
    """The odds that i flips up, and down, where it is unstable."""
    up = law.step.ratio * flip_factor(law, law.speeds[2 * i], True)
    down = law.step.ratio * flip_factor(law, law.speeds[2 * i + 1], True)
    return float(up), float(down)


@inlined
def _weigh(law: Law, lanes: Lanes, step: StepPlanes, forest: Forest, links: int) -> None:
    """Find the ratios. A parent's is a product, with a factor for each child.

    With its parent in H, a child is a free coin, of weight 1 + odds. With its parent out, a stable
    child is out too, and weighs its own ratio. An unstable one may also flip: odds + ratio.
    """
    n = lanes.count.components
    ratios = forest.ratios
    stable_tails = 1 / (1 + law.step.ratio)
    for word in range(n * WORDS):
        if get_word(forest.has_child, word):
            set_sums(ratios, word, add_where(no_sums(), ALL, 1.0))
    for at in range(links - 1, -1, -1):
        i = forest.links[at].component
        parent = forest.links[at].parent
        if parent == n:  # only roots are left
            break
        up, down = _unstable_odds(law, i)
        for group in range(WORDS):
            word = i * WORDS + group
            linked = get_word(forest.linked, at * WORDS + group)
            unstable = get_word(step.unstable, word)
            has_child = get_word(forest.has_child, word)
            x = get_word(lanes.x, word)
            own, parents = 64 * word, 64 * (parent * WORDS + group)  # where their ratios start

            left = linked & ~unstable
            while left:
                place, left = take_lowest(left)
                ratio = ratios[own + place] if has_child else 1.0
                ratios[parents + place] *= stable_tails * ratio
            left = linked & unstable & has_child  # an unstable leaf's factor is 1
            while left:
                place, left = take_lowest(left)
                odds = down if x >> uint64(place) & ONE else up
                ratios[parents + place] *= (odds + ratios[own + place]) / (1 + odds)


@kernel
def grow_forest(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, forest: Forest, among: Vector
) -> int:
    """Find and weigh the forests of those lanes. Returns the number of links."""
    restore_hull(lanes, step)
    links = _find_links(wiring, lanes, step, forest, among)
    _weigh(law, lanes, step, forest, links)
    return links


@inlined
def _toss_against_ratio(
    law: Law, lanes: Lanes, forest: Forest, i: int, stream: Record, among: Vector
) -> Vector:
    """The heads among those lanes, where heads weigh the odds of i, and tails its ratio."""
    up, down = _unstable_odds(law, i)
    lanes.marks[0] = among
    for group in range(WORDS):
        word = i * WORDS + group
        x = get_word(lanes.x, word)
        heads = NONE
        left = get_word(lanes.marks, group)
        while left:
            place, left = take_lowest(left)
            odds = down if x >> uint64(place) & ONE else up
            is_heads = uniform(stream) * (odds + forest.ratios[64 * word + place]) < odds
            heads |= uint64(is_heads) << uint64(place)
        set_word(lanes.marks, group, heads)
    return lanes.marks[0]


@kernel
def follow_forest(
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    forest: Forest,
    links: int,
    stream: Record,
    among: Vector,
) -> Vector:
    """In those lanes, turn plain coins into a proposal that obeys the forest.

    Returns the lanes in which something flips.
    """
    n = lanes.count.components
    forest.out[n] = among
    for at in range(links):
        i = forest.links[at].component
        linked = forest.linked[at]
        parent_out = linked & forest.out[forest.links[at].parent]
        flips = step.flips[i] & ~(parent_out & ~step.unstable[i])
        # A leaf's ratio is 1, so it keeps its plain coin.
        decides_for_children = parent_out & step.unstable[i] & forest.has_child[i]
        if decides_for_children:
            flips &= ~decides_for_children
            flips |= _toss_against_ratio(law, lanes, forest, i, stream, decides_for_children)
        step.flips[i] = flips
        forest.out[i] = select(linked, parent_out & ~flips, forest.out[i])
    with_flips = no_lanes()
    for i in range(n):
        with_flips |= step.flips[i]
    return with_flips & among
