"""Whole runs, to their end or to their time. Those that are left are packed into lanes anew."""

from colomoto_mpsim.engine.kernels.batch import OUT_OF_STEPS, WALKING, Batch, most_urgent, runs_left
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.lanes.coins import seed_lanes
from colomoto_mpsim.engine.kernels.lanes.course import Course
from colomoto_mpsim.engine.kernels.lanes.forest import Forest, new_forest
from colomoto_mpsim.engine.kernels.lanes.leap import leap
from colomoto_mpsim.engine.kernels.lanes.look import Look, look_at, new_look, status_on_plateau
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, new_lanes
from colomoto_mpsim.engine.kernels.lanes.race import Race, new_race
from colomoto_mpsim.engine.kernels.lanes.shallow import MAX_TURNS, stride
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes, new_step
from colomoto_mpsim.engine.kernels.lanes.ticks import Clock, tick
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.queues import (
    DEEP,
    LEAPING,
    PLAIN,
    RETRYING,
    SHALLOW,
    Queues,
    copies_for,
    fill,
    hand_over,
    keep_walking,
    new_queues,
    sort_by_depth,
    step_deeply,
)
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.vectors import LANES

_GAP_GROWTH = 4  # the gap between looks grows by one for so many steps taken
_LEAPING_COPIES = 64  # the most lanes that one run may fill, with draws of its own in each

Scratch = tuple[Lanes, StepPlanes, Look, Queues, Race, Forest]

_ROUNDS_A_LOOK = 4  # where rounds are single deep steps; a look costs about half of one


def new_scratch(wiring: Wiring, runs: int, halt: Array) -> Scratch:
    n = len(wiring.order)
    return (
        new_lanes(wiring, halt),
        new_step(n),
        new_look(wiring),
        new_queues(runs),
        new_race(n),
        new_forest(n),
    )


@inlined
def _look(
    wiring: Wiring,
    stop_rule: Record,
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
            if walk.steps >= stop_rule.max_steps and walk.trouble == WALKING:
                walk.trouble = OUT_OF_STEPS
            stops = walk.trouble != WALKING or walk.in_attractor
            lingers = walk.steps - walk.plateau_since >= stop_rule.lingering and not walk.examined
            walk.resting, queues.chosen[chosen] = False, queues.active[k]
            if walk.unmoved:
                walk.status, walk.unmoved = status_on_plateau(walk), False
                continue
            is_as_it_was = stop_rule.jumps & (walk.effort > 0)  # there, a look follows each attempt
            chosen += stops | lingers | ((closely == 0) & (not is_as_it_was))
            is_urgent |= stops | (lingers & (walk.steps - walk.plateau_since > stop_rule.patience))
        if not is_urgent and 2 * chosen < active:  # a close look costs too much for a few lanes
            chosen = min(chosen, (chosen + LANES // 4) // LANES * LANES)
        first = 0
        while first < chosen and not lanes.halt[0]:
            first = fill(lanes, queues.chosen, first, chosen, 1)
            look_at(wiring, stop_rule, lanes, look, batch, closely == 1)
        active = keep_walking(batch, queues.active, active)
    return active


@entry
def advance(
    wiring: Wiring,
    law: Law,
    schedule: Record,
    stop_rule: Record,
    batch: Batch,
    lanes: Lanes,
    step: StepPlanes,
    look: Look,
    queues: Queues,
    race: Race,
    forest: Forest,
) -> int:
    """Take each run as far as it goes without the solver and the plain path.

    It returns early once more runs wait for the plain path than walk, so that they can rejoin.
    Returns what the runs need next, as `most_urgent` does.
    """
    wiring, law, batch, queues = bare(wiring), bare(law), bare(batch), bare(queues)
    lanes, step, look = bare(lanes), bare(step), bare(look)
    race, forest = bare(race), bare(forest)
    seed_lanes(lanes, batch.stream)
    for row in range(batch.shape.runs):
        queues.active[row] = row
    active = keep_walking(batch, queues.active, batch.shape.runs)
    handed_over = 0
    while active > handed_over and not lanes.halt[0]:
        active = _look(wiring, stop_rule, lanes, look, batch, queues, active)
        if active <= batch.shape.spared and runs_left(batch) <= batch.shape.spared:
            break
        least, most, leaping = stop_rule.max_steps, 0, False
        for k in range(active):
            walk = batch.walks[queues.active[k]]
            least, most = min(least, walk.steps), max(most, walk.steps)
            leaping |= walk.leaps
        gap = min(schedule.gap + least // _GAP_GROWTH, schedule.max_gap)

        if schedule.path == PLAIN or (
            active <= schedule.few and gap >= schedule.worthwhile and not leaping
        ):
            for k in range(active):
                walk = batch.walks[queues.active[k]]
                hand_over(walk, min(gap, stop_rule.max_steps - walk.steps))
            break

        first, turns = 0, min(gap, stop_rule.max_steps - most, MAX_TURNS)
        while schedule.path == SHALLOW and first < active:
            first = fill(lanes, queues.active, first, active, 1)
            stride(wiring, law, lanes, step, race, batch, turns)
            for lane in range(lanes.count.lanes if law.step.with_speeds else 0):
                if batch.walks[lanes.rows[lane]].depth:  # its coins may all be slow
                    hand_over(batch.walks[lanes.rows[lane]], 1)
        for _ in range(gap if schedule.path == DEEP else 0):
            sort_by_depth(law, batch, queues, active, stop_rule.max_steps)
            step_deeply(wiring, law, schedule, lanes, step, race, forest, batch, queues)
            first, end = queues.classes[RETRYING], queues.classes[LEAPING]
            while first < end:
                copies = copies_for(end - first, _LEAPING_COPIES)
                first = fill(lanes, queues.chosen, first, end, copies)
                leap(wiring, lanes, look.possible, batch, copies)
        handed_over += active
        active = keep_walking(batch, queues.active, active)
        handed_over -= active
    return most_urgent(batch)


@entry
def advance_in_time(
    wiring: Wiring,
    law: Law,
    schedule: Record,
    max_steps: int,
    batch: Batch,
    lanes: Lanes,
    step: StepPlanes,
    queues: Queues,
    race: Race,
    forest: Forest,
    clock: Clock,
    course: Course,
) -> int:
    """Take each run as far toward its time as it goes without the plain path.

    It returns early once more runs wait for the plain path than walk, so that they can rejoin.
    Returns what the runs need next, as `most_urgent` does.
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
        looks, rounds = schedule.path != DEEP or rounds % _ROUNDS_A_LOOK == 0, rounds + 1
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
            if schedule.path != DEEP and not walk.resting:
                hand_over(walk, 1)
        if schedule.path == DEEP:
            sort_by_depth(law, batch, queues, active, max_steps)
            step_deeply(wiring, law, schedule, lanes, step, race, forest, batch, queues)
        still_walking = keep_walking(batch, queues.active, active)
        active, waiting = still_walking, waiting + active - still_walking
    return most_urgent(batch)
