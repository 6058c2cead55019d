"""Runs on the clock, in the lanes: each waits for its next tick, and then may move.

Time is in units of the clock's own rate.

- Under single flips, ticks come at the sum of the unstable components' speeds, and each is a step.
- Under geometric weights, they come at the rate 1. A tick tosses the coins of the unstable
  components, and is a step if any is heads. Unless a course needs their times, such ticks are only
  counted: each waits 1, and the run is read after a Poisson number of them.

A *turn* gives each lane one tick. A step that draws depth 1 is taken there and then: the winner of
a lottery flips, or those very heads do. A lane stops when its next tick would come too late, when
nothing that is read can change any more, or when its step is deeper and so left to other kernels.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import (
    ONES_PART,
    OUT_OF_STEPS,
    SETTLED,
    SPACE_PARTS,
    Batch,
    count_end,
)
from colomoto_mpsim.engine.kernels.bits import NONE, ONE, take_lowest
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import biased_coins, toss_by_speed
from colomoto_mpsim.engine.kernels.lanes.counters import (
    increment,
    number_of,
    set_all,
    unpack_counter,
)
from colomoto_mpsim.engine.kernels.lanes.course import Course, note_changes
from colomoto_mpsim.engine.kernels.lanes.literals import trap_space
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery, flip_winners, list_entrants
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    carve,
    has_lane,
    list_components,
    load,
    load_planes,
    store,
)
from colomoto_mpsim.engine.kernels.lanes.rules import (
    find_unstable,
    fix_configuration,
    forced,
    forced_each,
)
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.law import SINGLE, Law, draw_depth
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record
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

# After this many turns, loading and storing the lanes is a small part of the work, and it is time
# to look at the runs and at their budgets again.
_STEP_BITS = 7
_MOST_TURNS = 2**_STEP_BITS - 1
# A turn costs nearly as much for few lanes as for all, so they are packed anew at a quarter.
_SHARE_WORTH_A_TURN = 4

_OVER, _AT_REST, _OWES_STEP = range(3)  # planes of `Lanes.marks`


class Clock(NamedTuple):
    counts_ticks: bool  # each tick waits 1
    now: Array  # for each run: the time of its last tick, or infinity once it is at rest
    until: Array  # for each run: the time at which it is read
    seen: Array  # a plane for each probe: its value when it was last read,
    changed: Array  # and whether that was new
    steps: Array  # a counter: the steps since the lanes were loaded


def new_clock(counts_ticks: bool, until: Array, probes: int) -> Clock:
    return Clock(counts_ticks, np.zeros(len(until)), until, *carve([probes, probes, _STEP_BITS]))


@kernel
def _read_probes(wiring: Wiring, lanes: Lanes, clock: Clock, among: Vector) -> None:
    """Bring ``seen`` and ``changed`` up to date in those lanes. ``lanes.fixed`` holds x."""
    for k in range(lanes.count.probes):
        value = forced(wiring, lanes, lanes.fixed, lanes.count.components + k, all_lanes())
        clock.changed[k] = (value ^ clock.seen[k]) & among
        clock.seen[k] ^= clock.changed[k]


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
    is_single = law.step.weighing == SINGLE
    lanes.marks[0] = among
    for group in range(WORDS):
        in_time = NONE
        left = get_word(lanes.marks, group)
        while left:
            place, left = take_lowest(left)
            lane = 64 * group + place
            run = lanes.rows[lane]
            wait = 1.0 if clock.counts_ticks else -math.log(1 - uniform(stream))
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
def _store_runs(
    wiring: Wiring,
    lanes: Lanes,
    clock: Clock,
    batch: Batch,
    is_course: bool,
    over: Vector,
    moved: Vector,
) -> None:
    """Store the ends of the runs that are over, and the states of the others."""
    n, probes = lanes.count.components, lanes.count.probes
    if is_course:  # the next call must know what each run has last shown
        store(lanes, clock.seen, probes, batch.ends, ONES_PART, SPACE_PARTS, busy_lanes(lanes))
    elif over and probes:
        fix_configuration(lanes)
        _read_probes(wiring, lanes, clock, over)
        store(lanes, clock.seen, probes, batch.ends, ONES_PART, SPACE_PARTS, over)
    elif over:
        store(lanes, lanes.x, n, batch.ends, ONES_PART, SPACE_PARTS, over)
    if moved:
        store(lanes, lanes.x, n, batch.states, 0, 1, moved & ~over)


@inlined
def _update_walks(
    law: Law, lanes: Lanes, clock: Clock, batch: Batch, max_steps: int, any_moved: bool
) -> None:
    """Bring each lane's walk up to date, from its steps and from ``lanes.marks``."""
    if any_moved:
        unpack_counter(lanes, clock.steps, _STEP_BITS)
    for lane in range(lanes.count.lanes):
        run = lanes.rows[lane]
        walk = batch.walks[run]
        if any_moved:
            walk.steps += number_of(lanes, lane)
        owes_step = has_lane(lanes.marks, _OWES_STEP, lane)
        if walk.steps + owes_step > max_steps:
            walk.status = OUT_OF_STEPS
        elif owes_step:
            while walk.depth < 2:  # its depth is known not to be 1
                walk.depth = draw_depth(law, batch.stream)
        elif has_lane(lanes.marks, _OVER, lane):
            walk.status = SETTLED
            count_end(batch, run)
            if has_lane(lanes.marks, _AT_REST, lane):
                clock.now[run] = math.inf


@kernel
def take_ticks(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    clock: Clock,
    course: Course,
    batch: Batch,
    max_steps: int,
    looks: bool,
) -> None:
    """Give the runs in the lanes some ticks. One that owes a deeper step is left with its depth.

    If it ``looks``, a run also ends once T(x) fixes the probes.
    """
    is_course = course.count.points > 0
    load(lanes, batch)
    if is_course:
        load_planes(lanes, clock.seen, lanes.count.probes, batch.ends, SPACE_PARTS)
    set_all(clock.steps, _STEP_BITS, 0)
    going = busy = busy_lanes(lanes)
    at_rest = owing = moved = no_lanes()

    for turn in range(_MOST_TURNS):
        can_change = find_unstable(wiring, lanes, step.unstable)
        if is_course:
            _read_probes(wiring, lanes, clock, busy)
            note_changes(lanes, course, clock.changed, clock.now)
        if turn == 0 and looks and lanes.count.probes:
            can_change &= ~_with_fixed_probes(wiring, lanes)
        at_rest |= going & ~can_change
        going &= can_change

        if law.step.weighing == SINGLE:
            entrants = list_entrants(law, lanes, lottery, step.unstable, going)
            going = stepping = _wait(law, lanes, clock, lottery, batch.stream, going)
            shallow = _at_depth_1(law, lanes, stepping)
            flip_winners(lanes, lottery, entrants, shallow)
        else:
            going = _wait(law, lanes, clock, lottery, batch.stream, going)
            heads = step.unstable
            listed = list_components(wiring, lanes, heads)
            stepping = toss_by_speed(law, lanes, listed, heads, going)
            shallow = _at_depth_1(law, lanes, stepping)
            for k in range(listed):
                i = lanes.listed[k]
                lanes.x[i] ^= heads[i] & shallow
        increment(clock.steps, _STEP_BITS, shallow)
        moved |= shallow
        owing |= stepping & ~shallow
        going &= ~owing
        if _SHARE_WORTH_A_TURN * lane_count(going) <= lanes.count.lanes or lanes.halt[0]:
            break

    over = busy & ~going & ~owing
    _store_runs(wiring, lanes, clock, batch, is_course, over, moved)
    lanes.marks[_OVER] = over
    lanes.marks[_AT_REST] = at_rest
    lanes.marks[_OWES_STEP] = owing
    _update_walks(law, lanes, clock, batch, max_steps, bool(moved))
