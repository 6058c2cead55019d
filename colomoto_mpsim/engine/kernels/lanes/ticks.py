"""Runs on the clock, in the lanes: each waits for its next tick, and then may move.

Time is in units of the clock's own rate.

- Under single flips, ticks come at the sum of the unstable components' speeds, and each is a step.
- Under geometric weights, they come at the rate 1. A tick tosses the coins of the unstable
  components, and is a step if any is heads. Unless a course needs their times, such ticks are only
  counted: each waits 1, and the run is read after a Poisson number of them.

A *turn* gives each lane one tick. A step that draws depth 1 is taken there and then: the winner of
a lottery flips, or those very heads do. A lane whose step is deeper *owes* it, and gets no tick
until it has taken it. In a small network it takes it *in place*, without leaving the lanes
(`deep_ticks`). In a large one, a deep step costs far more than packing the runs that owe one into
full lanes, so it is left to `queues`.

A run is over when its next tick would come too late, or when nothing that is read can change any
more. It is then *at rest*.
"""

import math

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.bits import NONE, ONE, take_lowest
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import biased_coins, toss_by_speed
from colomoto_mpsim.engine.kernels.lanes.counters import decrement, other_than
from colomoto_mpsim.engine.kernels.lanes.course import Course, note_changes
from colomoto_mpsim.engine.kernels.lanes.deep_ticks import pass_on_owed_steps, try_owed_steps
from colomoto_mpsim.engine.kernels.lanes.forest import Forest
from colomoto_mpsim.engine.kernels.lanes.literals import trap_space
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery, flip_winners, list_entrants
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, busy_lanes, list_components
from colomoto_mpsim.engine.kernels.lanes.rules import find_unstable, forced_each
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.lanes.timed_runs import (
    MOST_TURNS,
    TURN_BITS,
    Clock,
    end_runs,
    load_runs,
    read_probes,
    store_ends,
    store_progress,
)
from colomoto_mpsim.engine.kernels.law import SINGLE, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import uniform
from colomoto_mpsim.engine.kernels.vectors import (
    WORDS,
    Vector,
    all_if,
    all_lanes,
    get_word,
    lane_count,
    no_lanes,
    set_word,
)

# A turn costs nearly as much for few lanes as for all. So the runs are packed anew once only this
# share of the lanes goes on, which is sooner where turns have deep steps to pay for.
_SHARE_WORTH_A_TURN = 0.25
_SHARE_WORTH_A_DEEP_TURN = 0.6
# An attempt at the owed steps costs some turns, so it waits for this share of the lanes that go on.
_SHARE_WORTH_AN_ATTEMPT = 0.6
# After an attempt that cost more trials than this, packing the lanes anew is cheap beside the next.
# It also takes steps that keep failing to `queues`, which gives them copies and the plain path.
_HARD_ATTEMPT = 16

ATTEMPTS_A_LOOK = 4
"""A look costs about half an attempt at a deep step, so it waits for at least this many."""


@inlined
def _with_fixed_probes(wiring: Wiring, lanes: Lanes) -> Vector:
    """The lanes in which T(x) fixes every probe."""
    trap_space(wiring, lanes)
    fixed = all_lanes()
    for k in range(lanes.count.probes):
        zero, one = forced_each(wiring, lanes, lanes.fixed, lanes.count.components + k)
        fixed &= zero | one
    return fixed


@kernel
def _wait(
    law: Law, lanes: Lanes, clock: Clock, lottery: Lottery, stream: Record, among: Vector
) -> Vector:
    """Move those lanes on to their next tick. Returns the ones where it comes in time.

    Under single flips, the ``lottery`` has the rates of the ticks, and is given its levels.
    """
    if clock.counts_ticks:
        ticking = among & other_than(clock.ticks_left, TURN_BITS, 0)
        decrement(clock.ticks_left, TURN_BITS, ticking)
        return ticking
    is_single = law.step.weighing == SINGLE
    lanes.marks[0] = among
    for group in range(WORDS):
        in_time = NONE
        left = get_word(lanes.marks, group)
        while left:
            place, left = take_lowest(left)
            lane = 64 * group + place
            run = lanes.rows[lane]
            wait = -math.log(1 - uniform(stream))
            if is_single:
                wait /= lottery.levels[lane]
                lottery.levels[lane] *= uniform(stream)
            if clock.now[run] + wait < clock.until[run]:
                clock.now[run] += wait
                in_time |= ONE << uint64(place)
        set_word(lanes.marks, group, in_time)
    return lanes.marks[0]


@inlined
def _at_depth_1(law: Law, lanes: Lanes, stepping: Vector) -> Vector:
    """Of those lanes, the ones whose step draws depth 1."""
    if law.step.constant_depth:
        return stepping & all_if(law.step.deepest == 1)
    return biased_coins(lanes.stream, stepping, no_lanes(), law.depth_chances[0], 0.0)


@inlined
def _tick(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    clock: Clock,
    stream: Record,
    among: Vector,
    with_budget: Vector,
) -> tuple[Vector, Vector, Vector]:
    """Give those lanes a tick. A step of depth 1 is taken, in the lanes ``with_budget``.

    Returns the lanes whose tick came in time, those where it is a step, and those that have moved.
    """
    if law.step.weighing == SINGLE:
        entrants = list_entrants(law, lanes, lottery, step.unstable, among)
        ticking = stepping = _wait(law, lanes, clock, lottery, stream, among)
        moved = with_budget & _at_depth_1(law, lanes, stepping)
        flip_winners(lanes, lottery, entrants, moved)
    else:
        ticking = _wait(law, lanes, clock, lottery, stream, among)
        listed = list_components(wiring, lanes, step.unstable)
        stepping = toss_by_speed(law, lanes, listed, step.unstable, ticking, step.heads)
        moved = with_budget & _at_depth_1(law, lanes, stepping)
        for k in range(listed):
            i = lanes.listed[k]
            lanes.x[i] ^= step.heads[i] & moved
    return ticking, stepping, moved


@kernel
def take_ticks(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    forest: Forest,
    clock: Clock,
    course: Course,
    batch: Batch,
    max_steps: int,
    in_place: bool,
    looks: bool,
) -> None:
    """Give the runs in the lanes some turns. One that is left owing a step has a depth.

    Deep steps may be taken ``in_place``. If it ``looks``, a run ends once T(x) fixes the probes.
    """
    is_course = course.count.points > 0
    share_worth_a_turn = _SHARE_WORTH_A_DEEP_TURN if in_place else _SHARE_WORTH_A_TURN
    load_runs(lanes, clock, batch, is_course, max_steps)
    going = busy = busy_lanes(lanes)
    late = at_rest = out_of_steps = ever_moved = no_lanes()
    owing = failed = no_lanes()  # a lane has failed if it owes a step at which it made an attempt
    attempts = next_look = 0

    for _ in range(MOST_TURNS):
        # See which runs have come to rest.
        can_change = find_unstable(wiring, lanes, step.unstable)
        if is_course:
            read_probes(wiring, lanes, clock, busy)
            note_changes(lanes, course, clock.changed, clock.now)
        if looks and lanes.count.probes and attempts >= next_look:
            can_change &= owing | ~_with_fixed_probes(wiring, lanes)
            next_look = 2 * attempts + ATTEMPTS_A_LOOK
        at_rest |= going & ~can_change
        going &= can_change

        # Give a tick to those that owe nothing.
        ready = going & ~owing
        with_budget = other_than(clock.steps_left, TURN_BITS, 0)
        ticking, stepping, moved = _tick(
            wiring, law, lanes, step, lottery, clock, batch.stream, ready, with_budget
        )
        late |= ready & ~ticking
        out_of_steps |= stepping & ~with_budget
        owing |= stepping & with_budget & ~moved
        going &= ~(late | out_of_steps)

        # Take the steps that are owed, once there are enough.
        cost = 0
        if not in_place:
            going &= ~owing
        elif lane_count(owing) > _SHARE_WORTH_AN_ATTEMPT * lane_count(going):
            taken, cost = try_owed_steps(
                wiring, law, lanes, step, forest, batch.stream, owing, owing & ~failed
            )
            moved |= taken
            owing = failed = owing & ~taken
            attempts += 1
        decrement(clock.steps_left, TURN_BITS, moved)
        ever_moved |= moved

        is_thin = lane_count(going) <= share_worth_a_turn * lanes.count.lanes
        if is_thin or cost > _HARD_ATTEMPT or lanes.halt[0]:
            break

    over = late | at_rest
    store_progress(lanes, clock, batch, max_steps, ever_moved & ~over)
    store_ends(wiring, lanes, clock, batch, is_course, over)
    end_runs(lanes, clock, batch, over, at_rest, out_of_steps)
    pass_on_owed_steps(law, lanes, step, batch, owing, failed)
