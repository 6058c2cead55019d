"""Lists of a batch's runs, and how they take turns in the lanes."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import WALKING, WANTS_PLAIN, Batch
from colomoto_mpsim.engine.kernels.bits import lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.deep import try_step
from colomoto_mpsim.engine.kernels.lanes.forest import Forest
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.lanes.race import Race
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
    few=np.int64,  # this many runs walk faster on the plain path,
    worthwhile=np.int64,  # if they have this many steps to take
)
# The classes of a deep step: by its depth, then these.
RETRYING, LEAPING, _CLASSES = 8, 9, 10
_COPIES = 8  # the most lanes that one run may fill, with draws of its own in each
# An attempt ends once one lane in so many is still without a proposal.
_SPARED_AT_FIRST, _SPARED_ON_RETRYING = 6, 12


class Queues(NamedTuple):
    """Lists of rows of the batch."""

    active: Array
    chosen: Array
    classes: Array
    kinds: Array  # the class of each active run; past the last for one that rests


def new_queues(runs: int) -> Queues:
    return Queues(*(np.empty(size, np.int32) for size in (runs, runs, _CLASSES + 2, runs)))


@kernel
def fill(lanes: Lanes, rows: Array, first: int, end: int, copies: int) -> int:
    """Put the next of ``rows[first:end]`` in the lanes, and return where the rest start."""
    end = min(end, first + LANES // copies)
    lanes.count.lanes = (end - first) * copies
    shift = lowest_bit(np.uint64(copies))
    for lane in range(lanes.count.lanes):
        lanes.rows[lane] = rows[first + (lane >> shift)]
    return end


@kernel
def keep_walking(batch: Batch, rows: Array, count: int) -> int:
    kept = 0
    for k in range(count):
        rows[kept] = rows[k]
        kept += batch.walks[rows[k]].status == WALKING
    return kept


@inlined
def hand_over(walk: Record, steps: int) -> None:
    walk.status, walk.owed, walk.effort = WANTS_PLAIN, steps, 0


@inlined
def _class_of(walk: Record) -> int:
    fresh = min(walk.depth, RETRYING) - 1
    return int(max(fresh, RETRYING * (walk.effort > 0), LEAPING * walk.leaps))


@inlined
def sort_by_depth(law: Law, batch: Batch, queues: Queues, active: int, max_steps: int) -> None:
    """Draw the depths of the runs that can move, and list by class those that take alike long.

    ``queues.classes`` is left with where each class ends.
    """
    classes = queues.classes
    for c in range(_CLASSES + 2):
        classes[c] = 0
    for k in range(active):
        walk, own = batch.walks[queues.active[k]], _CLASSES
        walk.resting |= (walk.status != WALKING) | (walk.steps >= max_steps)
        if not walk.resting:
            walk.depth = walk.depth or draw_depth(law, batch.stream)
            own = _class_of(walk)
        queues.kinds[k] = own
        classes[own + 1] += 1
    for c in range(_CLASSES):
        classes[c + 1] += classes[c]
    for k in range(active):
        queues.chosen[classes[queues.kinds[k]]] = queues.active[k]
        classes[queues.kinds[k]] += 1


@kernel
def copies_for(count: int, most: int) -> int:
    """How many lanes each of that many runs can have."""
    copies = 1
    while copies < most and 2 * copies * count <= LANES:
        copies *= 2
    return copies


@inlined
def step_deeply(
    wiring: Wiring,
    law: Law,
    schedule: Record,
    lanes: Lanes,
    step: StepPlanes,
    race: Race,
    forest: Forest,
    batch: Batch,
    queues: Queues,
) -> None:
    """Try once to move each run. Those that failed before go by themselves, and try longer."""
    rows, first, end = queues.chosen, 0, queues.classes[RETRYING]
    fresh = queues.classes[RETRYING - 1] if end > LANES else 0
    while first < end and not lanes.halt[0]:
        until = fresh if first < fresh else end
        copies, begun = copies_for(until - first, _COPIES), first
        first = fill(lanes, rows, first, until, copies)
        spared = lanes.count.lanes // (_SPARED_AT_FIRST if begun < fresh else _SPARED_ON_RETRYING)
        try_step(wiring, law, lanes, step, race, forest, batch, copies, spared)
        for k in range(begun, first):
            if batch.walks[rows[k]].effort >= schedule.effort:
                hand_over(batch.walks[rows[k]], 1)
