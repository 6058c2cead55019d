"""Runs on the clock, in the lanes: each waits for its next tick, and then may move.

Time is in units of the clock's own rate. Under single flips, every tick is a flip, and they come at
the sum of the speeds. Under geometric weights they come at the rate 1, and one moves a run if any
coin of its unstable components falls heads. Unless a course needs their times, those ticks are only
counted: each waits 1, and the run is read after a Poisson number of them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from colomoto_mpsim.engine.kernels.batch import OUT_OF_STEPS, SETTLED, Batch, count_end
from colomoto_mpsim.engine.kernels.bits import NONE, ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import heads_among, list_components, toss_by_speed
from colomoto_mpsim.engine.kernels.lanes.course import Course, note_changes
from colomoto_mpsim.engine.kernels.lanes.literals import trap_space
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    carve,
    has_lane,
    load,
    load_planes,
    spot_of,
    store,
    transpose,
)
from colomoto_mpsim.engine.kernels.lanes.race import Race, flip_winners, line_up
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
    get_word,
    lane_count,
    repeat,
    set_word,
)

_COUNTER_BITS = 7
_TURNS = 2**_COUNTER_BITS - 1
_THINNEST = 4  # the lanes are packed anew once only one in so many still ticks
# The planes of `Clock.marks`.
_TICKING, _OVER, _AT_REST, _DEEP, _MARKS = range(5)


class Clock(NamedTuple):
    counts_ticks: bool
    now: Array  # for each run: the time of its last tick, or infinity once it is at rest
    until: Array  # and the time at which it is read
    seen: Array  # planes: the probes' values
    changed: Array
    marks: Array


def new_clock(counts_ticks: bool, until: Array, probes: int) -> Clock:
    return Clock(counts_ticks, np.zeros(len(until)), until, *carve([probes, probes, _MARKS]))


@kernel
def _read_probes(wiring: Wiring, lanes: Lanes, clock: Clock, among: Vector) -> None:
    """Bring ``seen`` and ``changed`` up to date in those lanes. ``lanes.fixed`` holds x."""
    for k in range(lanes.count.probes):
        value = forced(wiring, lanes, lanes.fixed, lanes.count.components + k, repeat(-1))
        clock.changed[k] = (value ^ clock.seen[k]) & among
        clock.seen[k] ^= clock.changed[k]


@inlined
def _with_fixed_probes(wiring: Wiring, lanes: Lanes) -> Vector:
    """The lanes in which T(x) fixes every probe."""
    trap_space(wiring, lanes)
    fixed = repeat(-1)
    for k in range(lanes.count.probes):
        zero, one = forced_each(wiring, lanes, lanes.fixed, lanes.count.components + k)
        fixed &= zero | one
    return fixed


@kernel
def _wait(
    law: Law, lanes: Lanes, clock: Clock, race: Race, stream: Record, among: Vector
) -> Vector:
    """Move those lanes on to their next tick. Returns the ones where it comes in time.

    Under single flips, their ``race.totals`` become the levels that choose the winners.
    """
    clock.marks[_TICKING], is_single = among, law.step.weighing == SINGLE
    for group in range(WORDS):
        left, in_time = get_word(clock.marks, _TICKING * WORDS + group), NONE
        while left:
            place = lowest_bit(left)
            left &= left - ONE
            lane = 64 * group + place
            run = lanes.rows[lane]
            wait = 1.0 if clock.counts_ticks else -math.log(1 - uniform(stream))
            if is_single:
                wait /= race.totals[lane]
                race.totals[lane] *= uniform(stream)
            if clock.now[run] + wait < clock.until[run]:
                clock.now[run] += wait
                in_time |= ONE << uint64(place)
        set_word(clock.marks, _TICKING * WORDS + group, in_time)
    return clock.marks[_TICKING]


@inlined
def _at_depth_1(law: Law, lanes: Lanes, moving: Vector) -> Vector:
    """Of those lanes, the ones whose step draws depth 1."""
    if law.step.constant_depth:
        return moving & repeat(-(law.step.deepest == 1))
    return heads_among(lanes.stream, moving, law.depth_chances[0], repeat(0), 0.0)


@inlined
def _hand_back(
    law: Law, lanes: Lanes, clock: Clock, batch: Batch, max_steps: int, has_moved: bool
) -> None:
    """Bring each lane's walk up to date, from the marks and from the steps in ``lanes.tile``."""
    for lane in range(lanes.count.lanes):
        run = lanes.rows[lane]
        walk = batch.walks[run]
        if has_moved:
            walk.steps += int64(get_word(lanes.tile, spot_of(lane)))
        is_deep = has_lane(clock.marks, _DEEP, lane)
        if walk.steps + is_deep > max_steps:
            walk.status = OUT_OF_STEPS
        elif is_deep:
            while walk.depth < 2:
                walk.depth = draw_depth(law, batch.stream)
        elif has_lane(clock.marks, _OVER, lane):
            walk.status = SETTLED
            count_end(batch, run)
            if has_lane(clock.marks, _AT_REST, lane):
                clock.now[run] = math.inf


@kernel
def tick(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    race: Race,
    clock: Clock,
    course: Course,
    batch: Batch,
    max_steps: int,
    looks: bool,
) -> None:
    """Give the runs in the lanes some ticks. One that owes a deeper step is left with its depth.

    If it ``looks``, a run also ends once T(x) fixes the probes.
    """
    n, probes, counter = lanes.count.components, lanes.count.probes, step.depth
    is_single, is_course = law.step.weighing == SINGLE, course.count.points > 0
    load(lanes, batch)
    if is_course:
        load_planes(lanes, clock.seen, probes, batch.ends, 2)
    going = busy = busy_lanes(lanes)
    at_rest = late = deep = moved = repeat(0)
    for b in range(_COUNTER_BITS):
        counter[b] = repeat(0)

    for turn in range(_TURNS):
        can_move = find_unstable(wiring, lanes, step.unstable)
        if is_course:
            _read_probes(wiring, lanes, clock, busy)
            note_changes(lanes, course, clock.changed, clock.now)
        if turn == 0 and looks and probes:
            can_move &= ~_with_fixed_probes(wiring, lanes)
        at_rest |= going & ~can_move
        going &= can_move
        entrants = line_up(law, lanes, race, step.unstable, going) if is_single else 0
        late |= going
        going = moving = _wait(law, lanes, clock, race, batch.stream, going)
        late &= ~going
        if is_single:
            shallow = _at_depth_1(law, lanes, moving)
            flip_winners(lanes, race, entrants, shallow)
        else:
            listed = list_components(wiring, lanes, step.unstable)
            moving = toss_by_speed(law, lanes, listed, step.unstable, going)
            shallow = _at_depth_1(law, lanes, moving)
            for k in range(listed):
                lanes.x[lanes.listed[k]] ^= step.unstable[lanes.listed[k]] & shallow
        deep |= moving & ~shallow
        going &= ~deep
        moved |= shallow
        for b in range(_COUNTER_BITS):
            counter[b], shallow = counter[b] ^ shallow, counter[b] & shallow
        if _THINNEST * lane_count(going) <= lanes.count.lanes or lanes.halt[0]:
            break

    over = at_rest | late
    if is_course:
        store(lanes, clock.seen, probes, batch.ends, 0, 2, busy)
    elif over and probes:
        fix_configuration(lanes)
        _read_probes(wiring, lanes, clock, over)
        store(lanes, clock.seen, probes, batch.ends, 0, 2, over)
    elif over:
        store(lanes, lanes.x, n, batch.ends, 0, 2, over)
    if moved:
        store(lanes, lanes.x, n, batch.states, 0, 1, moved & ~over)
        for p in range(64):
            lanes.tile[p] = counter[p] if p < _COUNTER_BITS else repeat(0)
        transpose(lanes.tile)
    clock.marks[_OVER], clock.marks[_AT_REST], clock.marks[_DEEP] = over, at_rest, deep
    _hand_back(law, lanes, clock, batch, max_steps, bool(moved))
