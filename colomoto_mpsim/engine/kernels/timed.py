"""Whole runs on the clock: ticks, and the deeper steps that they call for, by turns."""

from colomoto_mpsim.engine.kernels.batch import WALKING, Batch
from colomoto_mpsim.engine.kernels.jit import entry
from colomoto_mpsim.engine.kernels.lanes.coins import seed_lanes
from colomoto_mpsim.engine.kernels.lanes.course import Course
from colomoto_mpsim.engine.kernels.lanes.forest import Forest
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.lanes.race import Race
from colomoto_mpsim.engine.kernels.lanes.spread import Step
from colomoto_mpsim.engine.kernels.lanes.ticks import Clock, tick
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.queues import (
    DEEP,
    Queues,
    fill,
    hand_over,
    keep_walking,
    sort_by_depth,
    step_deeply,
)
from colomoto_mpsim.engine.kernels.records import Record

_ROUNDS_A_LOOK = 4  # where rounds are single deep steps; a look costs about half of one


@entry
def advance_in_time(
    wiring: Wiring,
    law: Law,
    pace: Record,
    max_steps: int,
    batch: Batch,
    lanes: Lanes,
    step: Step,
    queues: Queues,
    race: Race,
    forest: Forest,
    clock: Clock,
    course: Course,
) -> None:
    """Take each run as far toward its time as it goes without the plain path.

    It returns early once more runs wait for the plain path than walk, so that they can rejoin.
    """
    wiring, law, batch, queues = bare(wiring), bare(law), bare(batch), bare(queues)
    lanes, step, race, forest = bare(lanes), bare(step), bare(race), bare(forest)
    clock, course = bare(clock), bare(course)
    seed_lanes(lanes, batch.stream)
    for row in range(batch.shape.runs):
        queues.active[row] = row
        if batch.walks[row].trouble != WALKING:  # the plain path could not take its step
            batch.walks[row].status = batch.walks[row].trouble
    active, waiting, rounds = keep_walking(batch, queues.active, batch.shape.runs), 0, 0
    while active > waiting and not lanes.halt[0]:
        looks, rounds = pace.path != DEEP or rounds % _ROUNDS_A_LOOK == 0, rounds + 1
        ticking = first = 0
        for k in range(active):
            queues.chosen[ticking] = queues.active[k]
            ticking += batch.walks[queues.active[k]].depth == 0
        while first < ticking:
            first = fill(lanes, queues.chosen, first, ticking, 1)
            tick(wiring, law, lanes, step, race, clock, course, batch, max_steps, looks)
        active = keep_walking(batch, queues.active, active)
        if law.step.deepest == 1:
            continue

        for k in range(active):
            walk = batch.walks[queues.active[k]]
            walk.resting = walk.depth == 0
            if pace.path != DEEP and not walk.resting:
                hand_over(walk, 1)
        if pace.path == DEEP:
            sort_by_depth(law, batch, queues, active, max_steps)
            step_deeply(wiring, law, pace, lanes, step, race, forest, batch, queues)
        still_walking = keep_walking(batch, queues.active, active)
        active, waiting = still_walking, waiting + active - still_walking
