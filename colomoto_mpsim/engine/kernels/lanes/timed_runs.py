"""Where runs on the clock stand, and how they get in and out of the lanes.

A loop over the lanes costs more than a tick of all of them. So what `ticks` needs to know of a run
at each turn, its ticks and its steps that are left, is loaded once, as counters.
"""

import math
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import (
    ONES_PART,
    OUT_OF_STEPS,
    SETTLED,
    SPACE_PARTS,
    Batch,
    count_end,
)
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.counters import (
    number_of,
    pack_counter,
    set_number,
    unpack_counter,
)
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    carve,
    list_lanes,
    load,
    load_planes,
    store,
)
from colomoto_mpsim.engine.kernels.lanes.rules import fix_configuration, forced
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.vectors import Vector, all_lanes

TURN_BITS = 7
MOST_TURNS = 2**TURN_BITS - 1
"""Between loading and storing the lanes, which are by then a small part of the work.

A turn uses one tick and one step at most, so the counters need start no higher than this.
"""


class Clock(NamedTuple):
    counts_ticks: bool  # each tick waits 1
    now: Array  # for each run: the time of its last tick, or infinity once it is at rest
    until: Array  # for each run: the time at which it is read
    seen: Array  # a plane for each probe: its value when it was last read,
    changed: Array  # and whether that was new
    ticks_left: Array  # a counter, if it ``counts_ticks``
    steps_left: Array  # a counter, of the run's budget
    both_left: Array  # those two as one counter, so that they are loaded and stored together


def new_clock(counts_ticks: bool, until: Array, probes: int) -> Clock:
    seen, changed, both_left = carve([probes, probes, 2 * TURN_BITS])
    return Clock(
        counts_ticks=counts_ticks,
        now=np.zeros(len(until)),
        until=until,
        seen=seen,
        changed=changed,
        ticks_left=both_left[:TURN_BITS],
        steps_left=both_left[TURN_BITS:],
        both_left=both_left,
    )


@kernel
def read_probes(wiring: Wiring, lanes: Lanes, clock: Clock, among: Vector) -> None:
    """Bring ``seen`` and ``changed`` up to date in those lanes. ``lanes.fixed`` holds x."""
    for k in range(lanes.count.probes):
        value = forced(wiring, lanes, lanes.fixed, lanes.count.components + k, all_lanes())
        clock.changed[k] = (value ^ clock.seen[k]) & among
        clock.seen[k] ^= clock.changed[k]


@inlined
def _ticks_at_loading(clock: Clock, run: int) -> int:
    return int(min(clock.until[run] - clock.now[run], MOST_TURNS)) if clock.counts_ticks else 0


@inlined
def _steps_at_loading(walk: Record, max_steps: int) -> int:
    return int(min(max_steps - walk.steps, MOST_TURNS))


@inlined
def load_runs(lanes: Lanes, clock: Clock, batch: Batch, is_course: bool, max_steps: int) -> None:
    load(lanes, batch)
    if is_course:
        load_planes(lanes, clock.seen, lanes.count.probes, batch.ends, SPACE_PARTS)
    for lane in range(lanes.count.lanes):
        run = lanes.rows[lane]
        steps = _steps_at_loading(batch.walks[run], max_steps)
        set_number(lanes, lane, steps << TURN_BITS | _ticks_at_loading(clock, run))
    pack_counter(lanes, clock.both_left, 2 * TURN_BITS)


@inlined
def store_progress(lanes: Lanes, clock: Clock, batch: Batch, max_steps: int, moved: Vector) -> None:
    """Store the states that have ``moved``, and add what the counters have lost to each run."""
    if moved:
        store(lanes, lanes.x, lanes.count.components, batch.states, 0, 1, moved)
    unpack_counter(lanes, clock.both_left, 2 * TURN_BITS)
    for lane in range(lanes.count.lanes):
        run = lanes.rows[lane]
        walk = batch.walks[run]
        both_left = number_of(lanes, lane)
        walk.steps += _steps_at_loading(walk, max_steps) - (both_left >> TURN_BITS)
        if clock.counts_ticks:
            clock.now[run] += _ticks_at_loading(clock, run) - (both_left & MOST_TURNS)


@inlined
def store_ends(
    wiring: Wiring, lanes: Lanes, clock: Clock, batch: Batch, is_course: bool, over: Vector
) -> None:
    """Store the probes of the runs that are ``over``, or without probes their states."""
    probes = lanes.count.probes
    if is_course:  # when the other runs are loaded again, it must be known what they last showed
        store(lanes, clock.seen, probes, batch.ends, ONES_PART, SPACE_PARTS, busy_lanes(lanes))
    elif over and probes:
        fix_configuration(lanes)
        read_probes(wiring, lanes, clock, over)
        store(lanes, clock.seen, probes, batch.ends, ONES_PART, SPACE_PARTS, over)
    elif over:
        store(lanes, lanes.x, lanes.count.components, batch.ends, ONES_PART, SPACE_PARTS, over)


@inlined
def end_runs(
    lanes: Lanes, clock: Clock, batch: Batch, over: Vector, at_rest: Vector, out_of_steps: Vector
) -> None:
    """Count the runs that are ``over``, some of which are ``at_rest``, and give up the others."""
    for k in range(list_lanes(lanes, over)):
        run = lanes.rows[lanes.picked[k]]
        batch.walks[run].status = SETTLED
        count_end(batch, run)
    for k in range(list_lanes(lanes, at_rest)):
        clock.now[lanes.rows[lanes.picked[k]]] = math.inf
    for k in range(list_lanes(lanes, out_of_steps)):
        batch.walks[lanes.rows[lanes.picked[k]]].status = OUT_OF_STEPS
