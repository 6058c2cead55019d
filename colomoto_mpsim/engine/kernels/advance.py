"""Whole runs: looks and steps by turns, with the runs that are left packed into the lanes anew."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import OUT_OF_STEPS, WALKING, WANTS_PLAIN, Batch
from colomoto_mpsim.engine.kernels.bits import lowest_bit
from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import seed_lanes
from colomoto_mpsim.engine.kernels.lanes.deep import try_step
from colomoto_mpsim.engine.kernels.lanes.leap import leap
from colomoto_mpsim.engine.kernels.lanes.look import Look, look_at, new_look
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, new_lanes
from colomoto_mpsim.engine.kernels.lanes.shallow import MAX_TURNS, stride
from colomoto_mpsim.engine.kernels.lanes.spread import Step, new_step
from colomoto_mpsim.engine.kernels.law import Law, draw_depth
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.vectors import LANES

# Which kernel takes the steps.
PLAIN, SHALLOW, DEEP = range(3)

PACE = record(
    path=np.uint8,
    gap=np.int64,  # the steps between two looks, at first and at most
    max_gap=np.int64,
    effort=np.int64,  # trials in the lanes, before a step goes to the plain path
    few=np.int64,  # this many runs walk faster on the plain path,
    worthwhile=np.int64,  # if they have this many steps to take
)
# The classes of a deep step: by its depth, then these.
_RETRYING, _LEAPING, _CLASSES = 8, 9, 10
# The most lanes that one run may fill, with draws of its own in each.
_FIRST_COPIES, _RETRYING_COPIES, _LEAPING_COPIES = 2, 16, 64
# An attempt ends once one lane in so many is still without a proposal.
_SPARED_AT_FIRST, _SPARED_ON_RETRYING = 6, 12
_GAP_GROWTH = 4  # the gap between looks grows by one for so many steps taken


class Queues(NamedTuple):
    """Lists of rows of the batch."""

    active: Array
    chosen: Array
    classes: Array


Scratch = tuple[Lanes, Step, Look, Queues]


def new_scratch(wiring: Wiring, runs: int, halt: Array) -> Scratch:
    queues = Queues(*(np.empty(size, np.int32) for size in (runs, runs, _CLASSES + 1)))
    return new_lanes(wiring, halt), new_step(len(wiring.order)), new_look(wiring), queues


@kernel
def _fill(lanes: Lanes, rows: Array, first: int, end: int, copies: int) -> int:
    """Put the next of ``rows[first:end]`` in the lanes, and return where the rest start."""
    end = min(end, first + LANES // copies)
    lanes.count.lanes = (end - first) * copies
    shift = lowest_bit(np.uint64(copies))
    for lane in range(lanes.count.lanes):
        lanes.rows[lane] = rows[first + (lane >> shift)]
    return end


@kernel
def _keep_walking(batch: Batch, rows: Array, count: int) -> int:
    kept = 0
    for k in range(count):
        rows[kept] = rows[k]
        kept += batch.walks[rows[k]].status == WALKING
    return kept


@inlined
def _hand_over(walk: Record, steps: int) -> None:
    walk.status, walk.owed, walk.effort = WANTS_PLAIN, steps, 0


@inlined
def _look(
    wiring: Wiring,
    ending: Record,
    lanes: Lanes,
    look: Look,
    batch: Batch,
    queues: Queues,
    active: int,
) -> int:
    """Look at all the runs, then closely at those that linger or must stop. Count those left."""
    for closely in range(2):
        chosen, is_urgent = 0, False
        for k in range(active):
            walk = batch.walks[queues.active[k]]
            if walk.steps >= ending.max_steps and walk.trouble == WALKING:
                walk.trouble = OUT_OF_STEPS
            stops = walk.trouble != WALKING or walk.in_attractor
            lingers = walk.steps - walk.plateau_since >= ending.lingering and not walk.examined
            walk.resting, queues.chosen[chosen] = False, queues.active[k]
            chosen += stops | lingers | (closely == 0)
            is_urgent |= stops | (lingers & (walk.steps - walk.plateau_since > ending.patience))
        if not is_urgent and 2 * chosen < active:  # a close look costs too much for a few lanes
            chosen = min(chosen, (chosen + LANES // 4) // LANES * LANES)
        first = 0
        while first < chosen and not lanes.halt[0]:
            first = _fill(lanes, queues.chosen, first, chosen, 1)
            look_at(wiring, ending, lanes, look, batch, closely == 1)
        active = _keep_walking(batch, queues.active, active)
    return active


@inlined
def _class_of(walk: Record) -> int:
    return _LEAPING if walk.leaps else _RETRYING if walk.effort else min(walk.depth, _RETRYING) - 1


@inlined
def _sort(law: Law, batch: Batch, queues: Queues, active: int, max_steps: int) -> None:
    """Draw the depths of the runs that can move, and list by class those that take alike long.

    ``queues.classes`` is left with where each class ends.
    """
    classes = queues.classes
    for c in range(_CLASSES + 1):
        classes[c] = 0
    for k in range(active):
        walk = batch.walks[queues.active[k]]
        walk.resting |= (walk.status != WALKING) | (walk.steps >= max_steps)
        if not walk.resting:
            walk.depth = walk.depth or draw_depth(law, batch.stream)
            classes[_class_of(walk) + 1] += 1
    for c in range(_CLASSES):
        classes[c + 1] += classes[c]
    for k in range(active):
        walk = batch.walks[queues.active[k]]
        if not walk.resting:
            queues.chosen[classes[_class_of(walk)]] = queues.active[k]
            classes[_class_of(walk)] += 1


@kernel
def _copies(count: int, most: int) -> int:
    """How many lanes each of that many runs can have."""
    copies = 1
    while copies < most and 2 * copies * count <= LANES:
        copies *= 2
    return copies


@inlined
def _step_deeply(
    wiring: Wiring, law: Law, pace: Record, lanes: Lanes, step: Step, batch: Batch, queues: Queues
) -> None:
    """Try once to move each run. Those that failed before go by themselves, and try longer."""
    rows, first, end = queues.chosen, 0, queues.classes[_RETRYING]
    fresh = queues.classes[_RETRYING - 1] if end > LANES else 0
    while first < end and not lanes.halt[0]:
        until = fresh if first < fresh else end
        most = _RETRYING_COPIES if batch.walks[rows[until - 1]].effort else _FIRST_COPIES
        copies, begun = _copies(until - first, most), first
        first = _fill(lanes, rows, first, until, copies)
        spared = lanes.count.lanes // (_SPARED_AT_FIRST if begun < fresh else _SPARED_ON_RETRYING)
        try_step(wiring, law, lanes, step, batch, copies, spared)
        for k in range(begun, first):
            if batch.walks[rows[k]].effort >= pace.effort:
                _hand_over(batch.walks[rows[k]], 1)


@entry
def advance(
    wiring: Wiring,
    law: Law,
    pace: Record,
    ending: Record,
    batch: Batch,
    lanes: Lanes,
    step: Step,
    look: Look,
    queues: Queues,
) -> None:
    """Take each run as far as it goes without the solver and the plain path.

    It returns early once more runs wait for the plain path than walk, so that they can rejoin.
    """
    wiring, law, batch, queues = bare(wiring), bare(law), bare(batch), bare(queues)
    lanes, step, look = bare(lanes), bare(step), bare(look)
    seed_lanes(lanes, batch.stream)
    for row in range(batch.shape.runs):
        queues.active[row] = row
    active = _keep_walking(batch, queues.active, batch.shape.runs)
    handed_over = 0
    while active > handed_over and not lanes.halt[0]:
        active = _look(wiring, ending, lanes, look, batch, queues, active)
        least, most, leaping = ending.max_steps, 0, False
        for k in range(active):
            walk = batch.walks[queues.active[k]]
            least, most = min(least, walk.steps), max(most, walk.steps)
            leaping |= walk.leaps
        gap = min(pace.gap + least // _GAP_GROWTH, pace.max_gap)

        if pace.path == PLAIN or (active <= pace.few and gap >= pace.worthwhile and not leaping):
            for k in range(active):
                walk = batch.walks[queues.active[k]]
                _hand_over(walk, min(gap, ending.max_steps - walk.steps))
            return

        first, turns = 0, min(gap, ending.max_steps - most, MAX_TURNS)
        while pace.path == SHALLOW and first < active:
            first = _fill(lanes, queues.active, first, active, 1)
            stride(wiring, law, lanes, step, batch, turns)
            for lane in range(lanes.count.lanes if law.step.with_speeds else 0):
                if batch.walks[lanes.rows[lane]].depth:  # its coins may all be slow
                    _hand_over(batch.walks[lanes.rows[lane]], 1)
        for _ in range(gap if pace.path == DEEP else 0):
            _sort(law, batch, queues, active, ending.max_steps)
            _step_deeply(wiring, law, pace, lanes, step, batch, queues)
            first, end = queues.classes[_RETRYING], queues.classes[_LEAPING]
            while first < end:
                copies = _copies(end - first, _LEAPING_COPIES)
                first = _fill(lanes, queues.chosen, first, end, copies)
                leap(wiring, lanes, look.possible, batch, copies)
        handed_over += active
        active = _keep_walking(batch, queues.active, active)
        handed_over -= active
