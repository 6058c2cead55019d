"""``spread``, and whether a proposal is a transition, in every lane."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, carve
from colomoto_mpsim.engine.kernels.lanes.rules import fix_configuration, forced, wake_targets
from colomoto_mpsim.engine.kernels.law import NEVER, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, repeat

DEPTH_BITS = 18
_MOST_PINS = 8  # for one component. With fewer than it could have, more proposals are tested


class StepPlanes(NamedTuple):
    """The planes of one step. Most arrays have one for each component."""

    unstable: Array
    flips: Array
    asleep: Array  # out of K for the whole step
    kept: Array  # the unstable components in K
    followers: Array  # the stable ones
    held: Array  # the rule is constant on the sub-hypercube
    hull: Array  # H and ``held``, when K is all that is awake
    hull_held: Array
    depth: Array  # the bits of each lane's depth
    pins: Array  # a stack: the lanes in which each of the ``pinned`` is out of H for a while
    pinned: Array


def new_step(n: int) -> StepPlanes:
    planes = carve([n] * (len(StepPlanes._fields) - 3) + [DEPTH_BITS, 2 * _MOST_PINS])
    return StepPlanes._make([*planes, np.empty(2 * _MOST_PINS, np.int64)])


@inlined
def free_lanes(lanes: Lanes, i: int) -> Vector:
    return ~(lanes.fixed[2 * i] | lanes.fixed[2 * i + 1])


@inlined
def _toggle(wiring: Wiring, lanes: Lanes, i: int, chosen: Vector) -> None:
    """Take i into H, or out of it, in those lanes."""
    lanes.fixed[2 * i] ^= chosen & ~lanes.x[i]
    lanes.fixed[2 * i + 1] ^= chosen & lanes.x[i]
    if not lanes.count.is_small:
        wake_targets(wiring, lanes.dirty, i, chosen)


@inlined
def refresh(wiring: Wiring, lanes: Lanes, step: StepPlanes, i: int, wanting: Vector) -> bool:
    """Bring ``held[i]`` up to date if some lane wants it. Returns whether the rule was asked."""
    is_asked = (lanes.count.is_small | (lanes.dirty[i] != 0)) & bool(wanting)
    if is_asked:
        lanes.dirty[i] = 0
        step.held[i] = forced(wiring, lanes, lanes.fixed, i, lanes.x[i] ^ step.unstable[i])
    return is_asked


@inlined
def _pin_one(lanes: Lanes, step: StepPlanes, height: int, i: int, among: Vector) -> int:
    chosen = among & free_lanes(lanes, i)
    step.pinned[height], step.pins[height] = i, chosen
    lanes.fixed[2 * i] |= chosen & ~lanes.x[i]
    lanes.fixed[2 * i + 1] |= chosen & lanes.x[i]
    return height + bool(chosen)


@kernel
def pin(wiring: Wiring, lanes: Lanes, step: StepPlanes, height: int, i: int, among: Vector) -> int:
    """Take i out of H in those lanes, with the stable components that are tied to it, in turn.

    The bits of a level are tied, and would else seem to support each other. All that is taken out
    goes on a stack of that ``height``, whose new height is returned.
    """
    at, most = height, height + _MOST_PINS
    height = _pin_one(lanes, step, height, i, among)
    while at < height:
        rule, x = wiring.rules[step.pinned[at]], lanes.x[step.pinned[at]]
        for e in range(rule.first_edge, min(rule.end_tie, rule.first_edge + most - height)):
            j, ties = wiring.edges[e].target, np.int64(wiring.edges[e].ties)
            decides = (repeat(-(ties & 1)) & ~x) | (repeat(-(ties >> 1)) & x)
            height = _pin_one(lanes, step, height, j, step.pins[at] & decides & ~step.unstable[j])
        at += 1
    return height


@inlined
def unpin(lanes: Lanes, step: StepPlanes, first: int, end: int) -> None:
    for at in range(first, end):
        lanes.fixed[2 * step.pinned[at]] &= ~step.pins[at]
        lanes.fixed[2 * step.pinned[at] + 1] &= ~step.pins[at]


@inlined
def is_stuck(wiring: Wiring, lanes: Lanes, step: StepPlanes, height: int, i: int) -> Vector:
    """Where i is irreversible, or stable with no support but what is tied to it."""
    end = height
    if wiring.rules[i].end_tie > wiring.rules[i].first_edge:
        end = pin(wiring, lanes, step, height, i, ~step.unstable[i])
    stuck = forced(wiring, lanes, lanes.fixed, i, lanes.x[i] ^ step.unstable[i])
    unpin(lanes, step, height, end)
    return stuck


@inlined
def _goes_on(step: StepPlanes, rounds: int) -> Vector:
    """The lanes whose depth is not that number of rounds."""
    lanes = repeat(0)
    for b in range(DEPTH_BITS):
        lanes |= step.depth[b] ^ repeat(-(rounds >> b & 1))
    return lanes


@kernel
def spread(wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, going: Vector) -> None:
    """In those lanes, leave H free in ``lanes.fixed``. K is ``kept`` and the ``followers``.

    Where a component is unstable, ``held`` may still need a `refresh`.
    """
    n, full = lanes.count.components, law.step.full_depth
    fix_configuration(lanes)
    for i in range(n):
        step.held[i], lanes.dirty[i] = repeat(-1), 0
    rounds = next_entry = 0
    while going and rounds < NEVER:
        if rounds == next_entry:
            next_entry = NEVER
            for i in range(n):
                if law.delays[i] > rounds:
                    next_entry = min(next_entry, law.delays[i])
                elif law.delays[i] == rounds:
                    _toggle(wiring, lanes, i, step.kept[i] & going)
        rounds += 1
        if not full:
            going &= _goes_on(step, rounds)
        joining = 0
        for k in range(n if going else 0):
            i = wiring.order[k]
            may_join = going & step.followers[i] & ~free_lanes(lanes, i)
            if refresh(wiring, lanes, step, i, may_join):
                new = may_join & ~step.held[i]
                if full:  # rounds do not matter, so the rest of this one may see it
                    _toggle(wiring, lanes, i, new)
                lanes.listed[joining], lanes.noise[joining] = i, new
                joining += bool(new)
        for k in range(0 if full else joining):
            _toggle(wiring, lanes, lanes.listed[k], lanes.noise[k])
        if joining == 0:
            rounds = next_entry


@kernel
def restore_hull(lanes: Lanes, step: StepPlanes) -> None:
    for i in range(lanes.count.components):
        lanes.fixed[2 * i] = ~step.hull[i] & ~lanes.x[i]
        lanes.fixed[2 * i + 1] = ~step.hull[i] & lanes.x[i]


@kernel
def glance(wiring: Wiring, lanes: Lanes, step: StepPlanes, listed: int) -> Vector:
    """The lanes whose flips one pass down the listed components shows to be no transition.

    It takes out of H what is irreversible and does not flip, and what then has no support. It is
    blind to rounds and to most loops, so it may leave too much.
    """
    restore_hull(lanes, step)
    failed = repeat(0)
    for k in range(listed):
        i = lanes.listed[k]
        x, unstable, flips = lanes.x[i], step.unstable[i], step.flips[i]
        gone = is_stuck(wiring, lanes, step, 0, i) & ~(flips & unstable)
        lanes.fixed[2 * i] |= gone & ~x
        lanes.fixed[2 * i + 1] |= gone & x
        failed |= gone & flips
    return failed


@kernel
def verify(wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, among: Vector) -> Vector:
    """Of those lanes, the ones whose flips are no transition."""
    n, failed = lanes.count.components, repeat(0)
    restore_hull(lanes, step)
    for i in range(n):
        step.held[i], lanes.dirty[i] = step.hull_held[i], 0
        step.kept[i] = step.unstable[i] & step.hull[i]
    while True:
        removing = stable_flips = repeat(0)
        for k in range(n):  # as in `glance`, which saves most of the spreads
            i = wiring.order[k]
            free, flips = free_lanes(lanes, i), step.flips[i]
            may_go = among & free & ~(flips & step.unstable[i])
            refresh(wiring, lanes, step, i, may_go)
            gone = may_go & step.held[i]
            failed |= among & flips & (gone | ~free)
            _toggle(wiring, lanes, i, gone)
            step.kept[i] &= ~gone
            removing |= gone
            stable_flips |= flips & ~step.unstable[i]
        among &= removing & stable_flips & ~failed
        if not among:
            return failed
        spread(wiring, law, lanes, step, among)
