"""The two loops that take a batch of runs through the lanes: to their end, or to their time.

Both go in *rounds*. A round packs the runs that are left into lanes, 512 at a time, so that lanes
stay full as runs end. Toward the end, a round is a look and then a *gap* of some steps. On the
clock, it is some ticks, and then the steps that those have left owing.

A run leaves the loop when it is over, when it wants the plain path, or when it has a question for
the solver. `engine.running.batch` serves those in Python, and calls the loop again. So that they
rejoin while the lanes are still worth filling, a loop returns once more runs wait for the plain
path than walk.
"""

from typing import NamedTuple

from colomoto_mpsim.engine.kernels.batch import (
    OUT_OF_STEPS,
    WALKING,
    Batch,
    hand_over,
    most_urgent,
    runs_left,
)
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.lanes.coins import seed_lanes
from colomoto_mpsim.engine.kernels.lanes.course import Course
from colomoto_mpsim.engine.kernels.lanes.forest import Forest, new_forest
from colomoto_mpsim.engine.kernels.lanes.look import Look, look_at, new_look, status_on_plateau
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery, new_lottery
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, new_lanes
from colomoto_mpsim.engine.kernels.lanes.shallow import MAX_TURNS, take_shallow_steps
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes, new_step
from colomoto_mpsim.engine.kernels.lanes.ticks import ATTEMPTS_A_LOOK, take_ticks
from colomoto_mpsim.engine.kernels.lanes.timed_runs import Clock
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.queues import (
    DEEP,
    PLAIN,
    SHALLOW,
    Queues,
    fill,
    keep_walking,
    list_walking,
    new_queues,
    sort_by_depth,
    step_deeply,
    take_leaps,
)
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.vectors import LANES

# The gap grows by one for every four steps taken. So a long run gets few looks, and walks past its
# end by about a quarter at most.
_STEPS_TO_WIDEN_THE_GAP = 4


class Scratch(NamedTuple):
    """All the room that the lanes need, in the order in which `advance` takes it."""

    lanes: Lanes
    step: StepPlanes
    look: Look
    queues: Queues
    lottery: Lottery
    forest: Forest


def new_scratch(wiring: Wiring, runs: int, halt: Array) -> Scratch:
    n = len(wiring.order)
    return Scratch(
        lanes=new_lanes(wiring, halt),
        step=new_step(n),
        look=new_look(wiring),
        queues=new_queues(runs),
        lottery=new_lottery(n),
        forest=new_forest(n),
    )


@inlined
def _choose_for_look(
    stop_rule: Record, batch: Batch, queues: Queues, active: int, closely: bool
) -> int:
    """List in ``queues.chosen`` the runs that are due a look, and return how many they are.

    All are due an ordinary look. A close one is for those that cannot go on, and those that linger.
    """
    chosen = 0
    is_urgent = False
    for k in range(active):
        walk = batch.walks[queues.active[k]]
        if walk.steps >= stop_rule.max_steps and walk.trouble == WALKING:
            walk.trouble = OUT_OF_STEPS
        walk.resting = False
        if walk.leap_failed:  # it is where it was, so a look would find nothing new
            walk.status = status_on_plateau(walk)
            walk.leap_failed = False
            continue
        stops = walk.trouble != WALKING or walk.in_attractor
        on_plateau = walk.steps - walk.plateau_since
        lingers = on_plateau >= stop_rule.close_look_after and not walk.examined
        # Where runs jump, a look follows each attempt at a step, so one that failed is as it was.
        is_unchanged = stop_rule.jumps & (walk.effort > 0)
        queues.chosen[chosen] = queues.active[k]
        chosen += stops | lingers | (not (closely | is_unchanged))
        is_urgent |= stops | (lingers & (on_plateau > stop_rule.question_after))
    if not is_urgent and 2 * chosen < active:
        # A look costs too much for lanes that are under three quarters full. Those runs can wait.
        return min(chosen, (chosen + LANES // 4) // LANES * LANES)
    return chosen


@inlined
def _look_at_all(
    wiring: Wiring,
    stop_rule: Record,
    lanes: Lanes,
    look: Look,
    batch: Batch,
    queues: Queues,
    active: int,
) -> int:
    """Look at the active runs, and then closely at some. Returns how many walk on."""
    for closely in (False, True):
        chosen = _choose_for_look(stop_rule, batch, queues, active, closely)
        first = 0
        while first < chosen and not lanes.halt[0]:
            first = fill(lanes, queues.chosen, first, chosen, 1)
            look_at(wiring, stop_rule, lanes, look, batch, closely)
        active = keep_walking(batch, queues.active, active)
    return active


@inlined
def _progress(batch: Batch, queues: Queues, active: int, max_steps: int) -> tuple[int, int, bool]:
    """The fewest and the most steps that an active run has taken, and whether any leaps."""
    fewest, most = max_steps, 0
    any_leaps = False
    for k in range(active):
        walk = batch.walks[queues.active[k]]
        fewest, most = min(fewest, walk.steps), max(most, walk.steps)
        any_leaps |= walk.leaps
    return fewest, most, any_leaps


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
    lottery: Lottery,
    forest: Forest,
) -> int:
    """Take each run as far as it goes without the solver and the plain path.

    Returns what the runs need next, as `most_urgent` does.
    """
    wiring, law, batch, queues = bare(wiring), bare(law), bare(batch), bare(queues)
    lanes, step, look = bare(lanes), bare(step), bare(look)
    lottery, forest = bare(lottery), bare(forest)
    max_steps = stop_rule.max_steps
    seed_lanes(lanes, batch.stream)
    active = list_walking(batch, queues.active)
    waiting = 0  # for the plain path
    while active > waiting and not lanes.halt[0]:
        active = _look_at_all(wiring, stop_rule, lanes, look, batch, queues, active)
        if active <= batch.shape.spared and runs_left(batch) <= batch.shape.spared:
            break

        fewest_steps, most_steps, any_leaps = _progress(batch, queues, active, max_steps)
        gap = min(schedule.gap + fewest_steps // _STEPS_TO_WIDEN_THE_GAP, schedule.max_gap)
        is_plain_faster = active <= schedule.few_runs and gap >= schedule.least_plain_gap
        if schedule.path == PLAIN or (is_plain_faster and not any_leaps):
            for k in range(active):
                walk = batch.walks[queues.active[k]]
                hand_over(walk, min(gap, max_steps - walk.steps))
            break

        if schedule.path == SHALLOW:
            turns = min(gap, max_steps - most_steps, MAX_TURNS)
            first = 0
            while first < active:
                first = fill(lanes, queues.active, first, active, 1)
                take_shallow_steps(wiring, law, lanes, step, lottery, batch, turns)
        else:
            for _ in range(gap):
                sort_by_depth(law, batch, queues, active, max_steps)
                step_deeply(wiring, law, schedule, lanes, step, lottery, forest, batch, queues)
                take_leaps(wiring, lanes, look.possible, batch, queues)
        still_walking = keep_walking(batch, queues.active, active)
        waiting += active - still_walking
        active = still_walking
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
    lottery: Lottery,
    forest: Forest,
    clock: Clock,
    course: Course,
) -> int:
    """Take each run as far toward its time as it goes without the plain path.

    Returns what the runs need next, as `most_urgent` does.
    """
    wiring, law, batch, queues = bare(wiring), bare(law), bare(batch), bare(queues)
    lanes, step, lottery, forest = bare(lanes), bare(step), bare(lottery), bare(forest)
    clock, course = bare(clock), bare(course)
    seed_lanes(lanes, batch.stream)
    for row in range(batch.shape.runs):
        if batch.walks[row].trouble != WALKING:  # the plain path could not take its step
            batch.walks[row].status = batch.walks[row].trouble
    active = list_walking(batch, queues.active)
    waiting = 0  # for the plain path
    rounds = 0
    in_place = schedule.in_place
    while active > waiting and not lanes.halt[0]:
        # Where deep steps go through the queues, a round makes one attempt at them.
        looks = in_place or schedule.path != DEEP or rounds % ATTEMPTS_A_LOOK == 0
        rounds += 1
        ticking = 0  # a run that has a depth owes a step, and gets no tick until it has taken it
        for k in range(active):
            queues.chosen[ticking] = queues.active[k]
            ticking += batch.walks[queues.active[k]].depth == 0
        first = 0
        while first < ticking:
            first = fill(lanes, queues.chosen, first, ticking, 1)
            take_ticks(
                wiring,
                law,
                lanes,
                step,
                lottery,
                forest,
                clock,
                course,
                batch,
                max_steps,
                in_place,
                looks,
            )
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
            step_deeply(wiring, law, schedule, lanes, step, lottery, forest, batch, queues)
        still_walking = keep_walking(batch, queues.active, active)
        waiting += active - still_walking
        active = still_walking
    return most_urgent(batch)
