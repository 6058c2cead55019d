"""One step at any depth under geometric weights: coins on H, until they fall right."""

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import list_components, toss
from colomoto_mpsim.engine.kernels.lanes.forest import Forest, obey, plant
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    has_lane,
    load,
    spot_of,
    store,
    transpose,
    with_copies,
)
from colomoto_mpsim.engine.kernels.lanes.race import Race
from colomoto_mpsim.engine.kernels.lanes.rules import find_unstable
from colomoto_mpsim.engine.kernels.lanes.sleepers import find_sleepers
from colomoto_mpsim.engine.kernels.lanes.spread import (
    DEPTH_BITS,
    StepPlanes,
    free_lanes,
    glance,
    refresh,
    restore_hull,
    spread,
    verify,
)
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.vectors import Vector, lane_count, repeat, set_word

_TRIALS, _TESTS = 48, 32  # before a test of membership, and tests in one attempt
# A forest is planted after so many trials, if over one lane in so many is still searching.
_PLAIN_TRIALS, _WORTH_PLANTING = 8, 4
_WORTH_GOING_ON = 3  # once no more than one lane in so many is left, they are packed anew
_VERIFYING, _SETTING_UP = 4, 12  # what a test and the rest of an attempt cost, in trials


@inlined
def _set_depths(law: Law, lanes: Lanes, step: StepPlanes, batch: Batch) -> None:
    if law.step.constant_depth:
        for b in range(DEPTH_BITS):
            step.depth[b] = repeat(-(law.step.deepest >> b & 1))
        return
    for p in range(64):
        lanes.tile[p] = repeat(1)
    for lane in range(lanes.count.lanes):
        set_word(lanes.tile, spot_of(lane), uint64(batch.walks[lanes.rows[lane]].depth))
    transpose(lanes.tile)
    for b in range(DEPTH_BITS):
        step.depth[b] = lanes.tile[b]


@inlined
def _find_hull(wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, moving: Vector) -> Vector:
    """Spread among all that is awake. Returns the lanes in which a proposal can fail."""
    n = lanes.count.components
    for i in range(n):
        awake = ~step.asleep[i] if law.step.wakes else repeat(-1)
        step.kept[i], step.followers[i] = awake & step.unstable[i], awake & ~step.unstable[i]
    spread(wiring, law, lanes, step, moving)
    irreversible = stable = repeat(0)
    for i in range(n):
        step.hull[i], step.flips[i] = free_lanes(lanes, i), repeat(0)
        stable |= step.hull[i] & ~step.unstable[i]
    for i in range(n):
        refresh(wiring, lanes, step, i, step.kept[i] & stable)
        step.hull_held[i] = step.held[i]
        irreversible |= step.held[i] & step.kept[i]
    return irreversible & stable & moving


@kernel
def try_step(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    race: Race,
    forest: Forest,
    batch: Batch,
    copies: int,
    spared: int,
) -> None:
    """Try to move the runs in the lanes, each of which fills ``copies`` of them.

    A lane keeps the first proposal that passes a glance, until only ``spared`` lanes have none.
    Then all are verified at once. While many fail, they try again, and a forest steers them. A run
    that moved has its depth and its sleepers cleared.
    """
    n = lanes.count.components
    load(lanes, batch)
    _set_depths(law, lanes, step, batch)
    moving = busy_lanes(lanes)
    moving &= find_unstable(wiring, lanes, step.unstable)
    if law.step.wakes:
        find_sleepers(wiring, law, lanes, step, race, batch, moving, copies)
    doubtful = _find_hull(wiring, law, lanes, step, moving)
    left, chosen, trials, tests, twigs = moving, repeat(0), 0, 0, 0
    while tests == 0 or (
        tests < _TESTS and _WORTH_GOING_ON * lane_count(left) > lane_count(moving)
    ):
        listed = list_components(wiring, lanes, step.hull)
        searching, passed, first_trial = left, repeat(0), trials
        while trials < first_trial + _TRIALS:
            is_hard = _WORTH_PLANTING * lane_count(searching) > lane_count(moving)
            if trials >= _PLAIN_TRIALS and is_hard and not twigs:
                restore_hull(lanes, step)
                twigs = plant(wiring, law, lanes, step, forest, searching & doubtful)
            found = toss(law, lanes, listed, step.hull, step.unstable, 1.0, searching, step.flips)
            if twigs:
                found = obey(law, lanes, step, forest, twigs, batch.stream, searching)
            if found & doubtful:
                found &= ~glance(wiring, lanes, step, listed)
            passed |= found
            searching &= ~(found if tests else with_copies(found, copies)[1])
            trials += 1
            if lane_count(searching) <= (lane_count(left) // 2 if tests else spared):
                break
        if passed & doubtful:
            passed &= ~verify(wiring, law, lanes, step, passed & doubtful)
        first, everyone = with_copies(passed, copies)
        chosen, left, tests = chosen | first, left & ~everyone, tests + 1

    for i in range(n):
        lanes.x[i] ^= step.flips[i]
    store(lanes, lanes.x, n, batch.states, 0, 1, chosen)
    done = with_copies(chosen, copies)[1]
    if law.step.wakes and bool(moving & ~done):
        store(lanes, step.asleep, n, batch.sleepers, 0, 1, with_copies(moving & ~done, copies)[0])
    lanes.tile[0], lanes.tile[1] = done, moving
    for lane in range(0, lanes.count.lanes, copies):
        walk, moved = batch.walks[lanes.rows[lane]], has_lane(lanes.tile, 0, lane)
        walk.resting = not has_lane(lanes.tile, 1, lane)
        waits = not (moved | walk.resting)
        walk.steps += moved
        walk.depth *= waits
        walk.woken = waits & law.step.wakes
        walk.effort = waits * (walk.effort + (trials + tests * _VERIFYING) * copies + _SETTING_UP)
