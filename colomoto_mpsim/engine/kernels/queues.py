"""Lists of a batch's runs, and how they take turns in the lanes.

Lanes that are filled together take as long as their slowest. So before each deep step, the runs are
sorted into *classes* that take about as long: one for each small depth, one for all the greater
depths, one for the runs whose last attempt failed, and one for those that leap.
"""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import WALKING, Batch, hand_over
from colomoto_mpsim.engine.kernels.bits import lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.deep import (
    SHARE_SPARED_AT_FIRST,
    SHARE_SPARED_ON_RETRYING,
    try_step,
)
from colomoto_mpsim.engine.kernels.lanes.forest import Forest
from colomoto_mpsim.engine.kernels.lanes.leap import leap
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.law import Law, draw_depth
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.vectors import LANES

# Which kernel takes the steps.
PLAIN, SHALLOW, DEEP = range(3)

SCHEDULE = record(
    path=np.uint8,
    gap=np.int64,  # the steps between two looks, at first and at most
    max_gap=np.int64,
    effort=np.int64,  # trials in the lanes, before a step goes to the plain path
    in_place=np.bool_,  # runs on the clock take their deep steps without leaving the lanes
    few_runs=np.int64,  # this many runs walk faster on the plain path,
    least_plain_gap=np.int64,  # if they have this many steps to take
)

# The classes 0 to 7 are the depths 1 to 8 and over. Few spreads last longer than eight rounds.
_DEEPEST, _RETRYING, _LEAPING, _RESTING = range(7, 11)
# The lanes that one run may fill. Few steps need many trials, and most leaps need many draws.
_MOST_STEPPING_COPIES = 8
_MOST_LEAPING_COPIES = 64


class Queues(NamedTuple):
    active: Array  # the rows of the batch that walk
    chosen: Array  # some of those, in the order in which they take the lanes
    class_ends: Array  # where each class ends in ``chosen``
    classes: Array  # the class of each active run


def new_queues(runs: int) -> Queues:
    return Queues(*(np.empty(size, np.int32) for size in (runs, runs, _RESTING + 2, runs)))


@kernel
def fill(lanes: Lanes, rows: Array, first: int, end: int, copies: int) -> int:
    """Put the next of ``rows[first:end]`` in the lanes, and return where the rest start."""
    end = min(end, first + LANES // copies)
    lanes.count.lanes = (end - first) * copies
    shift = lowest_bit(np.uint64(copies))  # it is a power of two
    for lane in range(lanes.count.lanes):
        lanes.rows[lane] = rows[first + (lane >> shift)]
    return end


@kernel
def keep_walking(batch: Batch, rows: Array, count: int) -> int:
    """Of the first ``count`` rows, keep those that walk. Returns how many they are."""
    kept = 0
    for k in range(count):
        rows[kept] = rows[k]
        kept += batch.walks[rows[k]].status == WALKING
    return kept


@inlined
def list_walking(batch: Batch, rows: Array) -> int:
    for row in range(batch.shape.runs):
        rows[row] = row
    return keep_walking(batch, rows, batch.shape.runs)


@inlined
def _class_of(walk: Record) -> int:
    # The last class that applies, found without a branch, since none could be predicted.
    by_depth = min(walk.depth - 1, _DEEPEST)
    return int(max(by_depth, _RETRYING * (walk.effort > 0), _LEAPING * walk.leaps))


@inlined
def sort_by_depth(law: Law, batch: Batch, queues: Queues, active: int, max_steps: int) -> None:
    """Draw the depths of the runs that can move, and list them by class, with a counting sort."""
    ends = queues.class_ends
    for c in range(_RESTING + 2):
        ends[c] = 0
    for k in range(active):
        walk = batch.walks[queues.active[k]]
        walk.resting |= (walk.status != WALKING) | (walk.steps >= max_steps)
        own_class = _RESTING
        if not walk.resting:
            walk.depth = walk.depth or draw_depth(law, batch.stream)
            own_class = _class_of(walk)
        queues.classes[k] = own_class
        ends[own_class + 1] += 1
    for c in range(_RESTING):
        ends[c + 1] += ends[c]
    # Each entry is now where its class starts, and moves to its end as the class is filled.
    for k in range(active):
        queues.chosen[ends[queues.classes[k]]] = queues.active[k]
        ends[queues.classes[k]] += 1


@kernel
def _copies_for(runs: int, most: int) -> int:
    """How many lanes each of that many runs can have."""
    copies = 1
    while copies < most and 2 * copies * runs <= LANES:
        copies *= 2
    return copies


@inlined
def step_deeply(
    wiring: Wiring,
    law: Law,
    schedule: Record,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    forest: Forest,
    batch: Batch,
    queues: Queues,
) -> None:
    """Make one attempt to move each of the sorted runs that neither leaps nor rests."""
    end = queues.class_ends[_RETRYING]
    # Runs that failed before go by themselves, unless all fit in the lanes at once.
    end_of_fresh = queues.class_ends[_DEEPEST] if end > LANES else 0
    first = 0
    while first < end and not lanes.halt[0]:
        is_fresh = first < end_of_fresh
        until = end_of_fresh if is_fresh else end
        copies = _copies_for(until - first, _MOST_STEPPING_COPIES)
        following = fill(lanes, queues.chosen, first, until, copies)
        share = SHARE_SPARED_AT_FIRST if is_fresh else SHARE_SPARED_ON_RETRYING
        spared = lanes.count.lanes // share
        try_step(wiring, law, lanes, step, lottery, forest, batch, copies, spared)
        for k in range(first, following):
            walk = batch.walks[queues.chosen[k]]
            if walk.effort >= schedule.effort:
                hand_over(walk, 1)
        first = following


@inlined
def take_leaps(wiring: Wiring, lanes: Lanes, literals: Array, batch: Batch, queues: Queues) -> None:
    """Give one leap to each of the sorted runs that leaps."""
    first, end = queues.class_ends[_RETRYING], queues.class_ends[_LEAPING]
    while first < end:
        copies = _copies_for(end - first, _MOST_LEAPING_COPIES)
        first = fill(lanes, queues.chosen, first, end, copies)
        leap(wiring, lanes, literals, batch, copies)
