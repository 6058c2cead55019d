"""Deep steps on the clock, taken by runs that stay in their lanes.

`deep.try_step` must load each run, and draw its sleepers given that some coin is heads. But a tick
has just tossed those very coins. So a lane whose tick has drawn a deep step keeps its heads, and
*owes* the step until enough lanes do. Then they all make an attempt:

1. A lane that has made none yet draws its depth, and its sleepers given its heads.
2. `deep.find_hull` spreads.
3. If no stable component has joined the hull, the transitions are the non-empty sets of the awake
   unstable components. Given who is awake, the heads are such a set, drawn by its weight. So they
   are the step.
4. The other lanes forget their heads, and draw as any deep step does. One that fails keeps its
   depth and its sleepers for the next attempt.

Which of the last two applies follows from the depth and the sleepers alone. If it depended on the
heads in any other way, they would no longer have the law of the step.
"""

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import biased_coins, make_noise
from colomoto_mpsim.engine.kernels.lanes.counters import (
    clear_where,
    number_of,
    set_all,
    set_lane,
    set_where,
    unpack_counter,
)
from colomoto_mpsim.engine.kernels.lanes.deep import (
    SHARE_SPARED_AT_FIRST,
    draw_transitions,
    find_hull,
)
from colomoto_mpsim.engine.kernels.lanes.forest import Forest
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, list_lanes, store
from colomoto_mpsim.engine.kernels.lanes.spread import DEPTH_BITS, StepPlanes
from colomoto_mpsim.engine.kernels.law import Law, draw_depth, waking_chance
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.vectors import Vector, lane_count, no_lanes


@inlined
def _draw_depth_over_1(law: Law, stream: Record) -> int:
    depth = 1
    while depth == 1:
        depth = draw_depth(law, stream)
    return depth


@inlined
def _draw_depths(law: Law, lanes: Lanes, step: StepPlanes, stream: Record, among: Vector) -> None:
    """Draw those lanes' depths, given that they are over 1."""
    if law.step.constant_depth:
        set_all(step.depth, DEPTH_BITS, law.step.deepest)
        return
    clear_where(step.depth, DEPTH_BITS, among)
    if law.step.halving:  # each depth takes half of the lanes that are left
        left = among
        depth = 2
        while left:
            make_noise(lanes.stream, lanes.noise, 1)
            set_where(step.depth, left & lanes.noise[0], depth)
            left &= ~lanes.noise[0]
            depth = depth + 1 if depth < law.step.deepest else 2  # past the last, they draw again
    else:
        for k in range(list_lanes(lanes, among)):
            set_lane(step.depth, lanes.picked[k], _draw_depth_over_1(law, stream))


@inlined
def _draw_sleepers(law: Law, lanes: Lanes, step: StepPlanes, among: Vector) -> None:
    """Draw those lanes' sleepers, given their heads.

    Heads are awake, and so is whatever has a speed of 1 or more. Any other component is awake with
    its speed for a chance if it is unstable, and with `waking_chance` if it tossed no coin.
    """
    for i in range(lanes.count.components):
        unstable = step.unstable[i]
        may_sleep = among & ~(unstable & step.heads[i])
        step.asleep[i] &= ~among
        for value in range(2):
            speed = law.speeds[2 * i + value]
            if speed < 1:
                slow = may_sleep & (lanes.x[i] if value else ~lanes.x[i])
                awake = biased_coins(lanes.stream, slow, unstable, waking_chance(law, speed), speed)
                step.asleep[i] |= slow & ~awake


@kernel
def try_owed_steps(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    forest: Forest,
    stream: Record,
    owing: Vector,
    fresh: Vector,
) -> tuple[Vector, int]:
    """Make one attempt in the ``owing`` lanes, which is the first for the ``fresh`` ones.

    ``step.unstable`` holds U, and ``step.heads`` the coins. Returns the lanes that have moved, and
    what the attempt has cost.
    """
    _draw_depths(law, lanes, step, stream, fresh)
    if law.step.wakes:
        _draw_sleepers(law, lanes, step, fresh)
    with_stable, to_test = find_hull(wiring, law, lanes, step, owing)
    by_heads = owing & ~with_stable
    accepted = no_lanes()
    cost = 0
    if with_stable:
        spared = lane_count(owing) // SHARE_SPARED_AT_FIRST
        accepted, cost = draw_transitions(
            wiring, law, lanes, step, forest, stream, with_stable, to_test, 1, spared
        )
    for i in range(lanes.count.components):
        heads = step.unstable[i] & step.heads[i]
        lanes.x[i] ^= (by_heads & heads) | (accepted & step.flips[i])
    return by_heads | accepted, cost


@inlined
def pass_on_owed_steps(
    law: Law, lanes: Lanes, step: StepPlanes, batch: Batch, owing: Vector, failed: Vector
) -> None:
    """Give a depth to each run that leaves the lanes ``owing`` a step, so that it gets taken.

    One that has ``failed`` at it keeps the depth and the sleepers that it drew. Easy steps are the
    likelier to succeed, so drawing them again would favour those. The others have drawn only their
    heads, of which no more has been used than that there are some.
    """
    for k in range(list_lanes(lanes, owing & ~failed)):
        batch.walks[lanes.rows[lanes.picked[k]]].depth = _draw_depth_over_1(law, batch.stream)
    if not failed:
        return
    if law.step.wakes:
        store(lanes, step.asleep, lanes.count.components, batch.sleepers, 0, 1, failed)
    unpack_counter(lanes, step.depth, DEPTH_BITS)
    for k in range(list_lanes(lanes, failed)):
        lane = lanes.picked[k]
        walk = batch.walks[lanes.rows[lane]]
        walk.depth = number_of(lanes, lane)
        walk.has_sleepers = law.step.wakes
        walk.effort = 1  # which marks it as a run that has failed
