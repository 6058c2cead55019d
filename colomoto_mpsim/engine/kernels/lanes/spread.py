"""``spread(K, d)`` in every lane, each with its own K and its own depth.

The sub-hypercube of x with H free is kept in ``lanes.fixed``. An unstable component of K, a
*leader*, joins H in the first round. A stable one, a *follower*, joins in the round after its rule
stops being constant on the sub-hypercube. The same question, whether a rule is constant, also tells
whether a leader is irreversible. So one plane for each component, ``constant``, serves both.
"""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.counters import other_than
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, carve, free_lanes
from colomoto_mpsim.engine.kernels.lanes.rules import fix_configuration, forced, mark_targets
from colomoto_mpsim.engine.kernels.law import NEVER, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, all_lanes, new_planes

DEPTH_BITS = 18
"""The bits of a lane's depth. A law that goes deeper takes the plain path."""

MOST_PINS = 8
"""The components that one call of `membership.pin` may take out of H. A lower limit would only
send more wrong proposals on to the exact test."""


class StepPlanes(NamedTuple):
    """The scratch space of one step. Up to ``hull_constant``, there is a plane for a component."""

    unstable: Array  # U
    heads: Array  # on the clock: the coins of the last tick, wherever it is unstable
    flips: Array  # the proposal
    asleep: Array  # out of K for the whole step
    leaders: Array  # the unstable components in K
    followers: Array  # the stable components in K
    constant: Array  # the rule is constant on the sub-hypercube at hand
    hull: Array
    hull_constant: Array  # the rule is constant on the hull
    depth: Array  # a counter
    joiners: Array  # the components that join H in the round at hand
    pinned: Array  # a stack of components that are out of H for a while,
    pins: Array  # and for each, the lanes in which it is


def new_step(n: int) -> StepPlanes:
    for_each_component = carve([n] * (StepPlanes._fields.index("hull_constant") + 1))
    stack_size = 2 * MOST_PINS  # a forest pins a parent, and then one of its targets
    return StepPlanes._make(
        [
            *for_each_component,
            new_planes(DEPTH_BITS),
            np.empty(n, np.uint32),
            np.empty(stack_size, np.int64),
            new_planes(stack_size),
        ]
    )


@inlined
def toggle(wiring: Wiring, lanes: Lanes, i: int, among: Vector) -> None:
    """Take i into H, or out of it, in those lanes."""
    lanes.fixed[2 * i] ^= among & ~lanes.x[i]
    lanes.fixed[2 * i + 1] ^= among & lanes.x[i]
    if not lanes.count.is_small:
        mark_targets(wiring, lanes.dirty, i, among)


@inlined
def is_constant(wiring: Wiring, lanes: Lanes, step: StepPlanes, i: int) -> Vector:
    """The lanes in which rule i has, on the whole sub-hypercube, the value that it has at x."""
    return forced(wiring, lanes, lanes.fixed, i, lanes.x[i] ^ step.unstable[i])


@inlined
def refresh(wiring: Wiring, lanes: Lanes, step: StepPlanes, i: int, wanted: Vector) -> bool:
    """Bring ``constant[i]`` up to date if some lane wants it. Returns whether that took work."""
    may_have_changed = lanes.count.is_small | (lanes.dirty[i] != 0)
    is_asked = may_have_changed & bool(wanted)
    if is_asked:
        lanes.dirty[i] = 0
        step.constant[i] = is_constant(wiring, lanes, step, i)
    return is_asked


@inlined
def _admit_leaders(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, rounds: int, among: Vector
) -> int:
    """Free the leaders whose delay is that many rounds. Returns the next delay, or `NEVER`.

    Every delay is 0, unless each component has a depth of its own.
    """
    next_delay = NEVER
    for i in range(lanes.count.components):
        if law.delays[i] > rounds:
            next_delay = min(next_delay, law.delays[i])
        elif law.delays[i] == rounds:
            toggle(wiring, lanes, i, step.leaders[i] & among)
    return next_delay


@inlined
def _admit_followers(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, among: Vector
) -> bool:
    """Free the followers whose rule is no longer constant. Returns whether there were any.

    They join together, after all are found, so that a change travels one regulation a round. At
    full depth rounds do not matter, and joining at once saves most of them.
    """
    at_once = law.step.full_depth
    joining = lanes.noise  # no coins are in use here
    joiners = 0
    for k in range(lanes.count.components):
        i = wiring.order[k]
        may_join = among & step.followers[i] & ~free_lanes(lanes, i)
        if refresh(wiring, lanes, step, i, may_join):
            joins = may_join & ~step.constant[i]
            if at_once:
                toggle(wiring, lanes, i, joins)
            step.joiners[joiners] = i
            joining[joiners] = joins
            joiners += bool(joins)
    if not at_once:
        for k in range(joiners):
            toggle(wiring, lanes, step.joiners[k], joining[k])
    return joiners > 0


@kernel
def spread(wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, among: Vector) -> None:
    """In those lanes, leave H free in ``lanes.fixed``. K is the leaders and the followers.

    A leader's ``constant`` is not kept up to date: `refresh` it before use.
    """
    fix_configuration(lanes)
    for i in range(lanes.count.components):
        step.constant[i] = all_lanes()
        lanes.dirty[i] = 0
    going = among
    rounds = next_delay = 0
    while going and rounds < NEVER:
        if rounds == next_delay:
            next_delay = _admit_leaders(wiring, law, lanes, step, rounds, going)
        rounds += 1
        if not law.step.full_depth:
            going &= other_than(step.depth, DEPTH_BITS, rounds)
        if going and not _admit_followers(wiring, law, lanes, step, going):
            rounds = next_delay  # nothing changes until more leaders join
