"""Whether each lane's proposal, in ``step.flips``, is a transition.

An irreversible component that does not flip cannot be in the K of this transition, and without it
H shrinks. The proposal is a transition if its flips are still in H once no such component is left.
The exact test follows that to the end, with a spread for each turn. The quick test makes one pass.

A component is *tied* to another if each regulates the other, and the other's value decides its
rule. The bits of a multivalued component are tied. In one pass they would seem to keep each other
in H, so they are *pinned*, which is to say taken out of H together, while a rule is asked.
"""

import numpy as np

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, by_value, free_lanes
from colomoto_mpsim.engine.kernels.lanes.spread import (
    MOST_PINS,
    StepPlanes,
    is_constant,
    refresh,
    spread,
    toggle,
)
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.vectors import Vector, no_lanes


@kernel
def restore_hull(lanes: Lanes, step: StepPlanes) -> None:
    """Make the sub-hypercube at hand x, with the hull free."""
    for i in range(lanes.count.components):
        lanes.fixed[2 * i] = ~step.hull[i] & ~lanes.x[i]
        lanes.fixed[2 * i + 1] = ~step.hull[i] & lanes.x[i]


@inlined
def _take_out(lanes: Lanes, i: int, among: Vector) -> None:
    lanes.fixed[2 * i] |= among & ~lanes.x[i]
    lanes.fixed[2 * i + 1] |= among & lanes.x[i]


@inlined
def _pin_one(lanes: Lanes, step: StepPlanes, height: int, i: int, among: Vector) -> int:
    in_h = among & free_lanes(lanes, i)
    step.pinned[height] = i
    step.pins[height] = in_h
    _take_out(lanes, i, in_h)
    return height + bool(in_h)


@kernel
def pin(wiring: Wiring, lanes: Lanes, step: StepPlanes, height: int, i: int, among: Vector) -> int:
    """Take i out of H in those lanes, then the stable components that are tied to it, and so on.

    They go on the stack of pins, which has that ``height``. Returns its new height.
    """
    at = height
    ceiling = height + MOST_PINS
    height = _pin_one(lanes, step, height, i, among)
    while at < height:
        rule = wiring.rules[step.pinned[at]]
        x = lanes.x[step.pinned[at]]
        for e in range(rule.first_edge, min(rule.end_tie, rule.first_edge + ceiling - height)):
            target = wiring.edges[e].target
            ties = np.int64(wiring.edges[e].ties)
            decided = step.pins[at] & by_value(x, ties & 1 != 0, ties & 2 != 0)
            height = _pin_one(lanes, step, height, target, decided & ~step.unstable[target])
        at += 1
    return height


@inlined
def unpin(lanes: Lanes, step: StepPlanes, first: int, end: int) -> None:
    """Put that part of the stack back in H."""
    for at in range(first, end):
        lanes.fixed[2 * step.pinned[at]] &= ~step.pins[at]
        lanes.fixed[2 * step.pinned[at] + 1] &= ~step.pins[at]


@inlined
def is_stuck(wiring: Wiring, lanes: Lanes, step: StepPlanes, height: int, i: int) -> Vector:
    """Where i is irreversible, or is stable and kept in H by nothing but what is tied to it."""
    end = height
    if wiring.rules[i].end_tie > wiring.rules[i].first_edge:
        end = pin(wiring, lanes, step, height, i, ~step.unstable[i])
    stuck = is_constant(wiring, lanes, step, i)
    unpin(lanes, step, height, end)
    return stuck


@kernel
def fail_quick_test(wiring: Wiring, lanes: Lanes, step: StepPlanes, listed: int) -> Vector:
    """The lanes whose proposal one pass down the hull's listed components shows to be wrong.

    It is blind to rounds and to most cycles, so it may leave too much in H, but never too little.
    """
    restore_hull(lanes, step)
    failed = no_lanes()
    for k in range(listed):
        i = lanes.listed[k]
        flipping_leader = step.flips[i] & step.unstable[i]
        leaves_h = is_stuck(wiring, lanes, step, 0, i) & ~flipping_leader
        _take_out(lanes, i, leaves_h)
        failed |= leaves_h & step.flips[i]
    return failed


@kernel
def fail_exact_test(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, among: Vector
) -> Vector:
    """Of those lanes, the ones whose proposal is no transition."""
    n = lanes.count.components
    restore_hull(lanes, step)
    for i in range(n):
        step.constant[i] = step.hull_constant[i]
        step.leaders[i] = step.unstable[i] & step.hull[i]
        lanes.dirty[i] = 0
    failed = no_lanes()
    undecided = among
    while True:
        # What a removal entails is followed down the network at once, which saves most spreads.
        shrunk = with_stable_flips = no_lanes()
        for k in range(n):
            i = wiring.order[k]
            in_h = free_lanes(lanes, i)
            flips = step.flips[i]
            may_leave = undecided & in_h & ~(flips & step.unstable[i])
            refresh(wiring, lanes, step, i, may_leave)
            leaves_h = may_leave & step.constant[i]
            toggle(wiring, lanes, i, leaves_h)
            step.leaders[i] &= ~leaves_h
            failed |= undecided & flips & (leaves_h | ~in_h)
            shrunk |= leaves_h
            with_stable_flips |= flips & ~step.unstable[i]
        # A proposal passes if H stayed whole, or if only leaders flip: those flips are then its K.
        undecided &= shrunk & with_stable_flips & ~failed
        if not undecided:
            return failed
        spread(wiring, law, lanes, step, undecided)
