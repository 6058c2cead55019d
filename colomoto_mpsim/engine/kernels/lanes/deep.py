"""One step at any depth under geometric weights: coins on the hull, until they are a transition.

``lanes/__init__.py`` tells the method. An *attempt* is a few *passes*. In a pass, the lanes that
have no transition yet make trials until most hold a proposal that passes the quick test, and then
those proposals take the exact test together. A trial or a test costs the same however few lanes
need it, so no loop waits for the last lanes. The constants below only decide when to stop waiting.
They change the time that a step takes, and never its law.
"""

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import toss_awake
from colomoto_mpsim.engine.kernels.lanes.counters import pack_counter, set_all, set_number
from colomoto_mpsim.engine.kernels.lanes.forest import Forest, follow_forest, grow_forest
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery
from colomoto_mpsim.engine.kernels.lanes.membership import fail_exact_test, fail_quick_test
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    all_copies,
    busy_lanes,
    first_copies,
    free_lanes,
    has_lane,
    list_components,
    load,
    store,
)
from colomoto_mpsim.engine.kernels.lanes.rules import find_unstable
from colomoto_mpsim.engine.kernels.lanes.sleepers import find_sleepers
from colomoto_mpsim.engine.kernels.lanes.spread import DEPTH_BITS, StepPlanes, refresh, spread
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.vectors import (
    Vector,
    all_lanes,
    lane_count,
    no_lanes,
    repeat,
)

SHARE_SPARED_AT_FIRST = 6
"""The first pass does not wait for the last sixth of the lanes, which take the most trials."""

SHARE_SPARED_ON_RETRYING = 12
"""Runs that have failed before are all hard, so their pass waits for all but a twelfth."""

# These two bound an attempt, so that a hard step gets on to the plain path and Ctrl-C is heard.
_MOST_TRIALS_A_PASS = 48
_MOST_PASSES = 32
# With under a third of the lanes left, packing them anew costs less than another pass.
_SHARE_WORTH_A_PASS = 3
# A forest is weighed lane by lane, so it pays only where plain coins fail: if over a quarter of the
# lanes are still without a proposal after eight trials.
_TRIALS_BEFORE_FOREST = 8
_SHARE_WORTH_A_FOREST = 4
# What the rest of an attempt costs, counted in trials, as a walk's ``effort`` is.
_COST_OF_AN_EXACT_TEST = 4
_COST_OF_SETTING_UP = 12

_MOVED, _HAS_UNSTABLE = range(2)  # planes of `Lanes.marks`


@inlined
def _load_depths(law: Law, lanes: Lanes, step: StepPlanes, batch: Batch) -> None:
    if law.step.constant_depth:
        set_all(step.depth, DEPTH_BITS, law.step.deepest)
        return
    for p in range(64):
        lanes.tile[p] = repeat(1)  # the depth of idle lanes
    for lane in range(lanes.count.lanes):
        set_number(lanes, lane, batch.walks[lanes.rows[lane]].depth)
    pack_counter(lanes, step.depth, DEPTH_BITS)


@kernel
def find_hull(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, moving: Vector
) -> tuple[Vector, Vector]:
    """Spread among all that is awake.

    Returns the lanes whose hull has a stable component, and those of them in which it also has an
    irreversible one. Only there does a proposal need a test.
    """
    n = lanes.count.components
    for i in range(n):
        awake = ~step.asleep[i] if law.step.wakes else all_lanes()
        step.leaders[i] = awake & step.unstable[i]
        step.followers[i] = awake & ~step.unstable[i]
    spread(wiring, law, lanes, step, moving)
    with_stable = no_lanes()
    for i in range(n):
        step.hull[i] = free_lanes(lanes, i)
        step.flips[i] = no_lanes()
        with_stable |= step.hull[i] & ~step.unstable[i]
    with_irreversible = no_lanes()
    for i in range(n):
        refresh(wiring, lanes, step, i, step.leaders[i] & with_stable)
        step.hull_constant[i] = step.constant[i]
        with_irreversible |= step.constant[i] & step.leaders[i]
    return with_stable, with_stable & with_irreversible


@kernel
def draw_transitions(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    forest: Forest,
    stream: Record,
    moving: Vector,
    to_test: Vector,
    copies: int,
    spared: int,
) -> tuple[Vector, int]:
    """Make one attempt. Returns the lanes whose ``step.flips`` are their run's step, and the cost.

    The first pass ends once only ``spared`` lanes are without a proposal.
    """
    listed = list_components(wiring, lanes, step.hull)
    lanes_at_first = lane_count(moving)
    accepted = no_lanes()
    left = moving  # the lanes whose run has no transition yet
    trials = passes = links = 0
    while True:
        proposed = no_lanes()
        searching = left
        for _ in range(_MOST_TRIALS_A_PASS):
            if trials >= _TRIALS_BEFORE_FOREST and not links:
                is_hard = _SHARE_WORTH_A_FOREST * lane_count(searching) > lanes_at_first
                if is_hard:
                    links = grow_forest(wiring, law, lanes, step, forest, searching & to_test)
            found = toss_awake(law, lanes, listed, step.hull, step.unstable, searching, step.flips)
            if links:
                found = follow_forest(law, lanes, step, forest, links, stream, searching)
            if found & to_test:
                found &= ~fail_quick_test(wiring, lanes, step, listed)
            proposed |= found
            trials += 1
            # Most first proposals pass the exact test, so one is enough for a run. Where they have
            # not, each copy finds its own.
            searching &= ~(found if passes else all_copies(found, copies))
            if lane_count(searching) <= spared:
                break

        if proposed & to_test:
            proposed &= ~fail_exact_test(wiring, law, lanes, step, proposed & to_test)
        accepted |= first_copies(proposed, copies)
        left &= ~all_copies(proposed, copies)
        passes += 1
        if passes == _MOST_PASSES or _SHARE_WORTH_A_PASS * lane_count(left) <= lanes_at_first:
            return accepted, trials + passes * _COST_OF_AN_EXACT_TEST
        spared = lane_count(left) // 2


@inlined
def _update_walks(
    law: Law, lanes: Lanes, batch: Batch, moving: Vector, moved: Vector, copies: int, cost: int
) -> None:
    """Count the steps that were taken. A run that failed keeps its depth and its sleepers."""
    lanes.marks[_MOVED] = moved
    lanes.marks[_HAS_UNSTABLE] = moving
    for lane in range(0, lanes.count.lanes, copies):
        walk = batch.walks[lanes.rows[lane]]
        has_moved = has_lane(lanes.marks, _MOVED, lane)
        walk.steps += has_moved
        walk.resting = not has_lane(lanes.marks, _HAS_UNSTABLE, lane)
        # Products, since a branch on which runs failed could not be predicted.
        has_failed = not (has_moved | walk.resting)
        walk.depth *= has_failed
        walk.effort = (walk.effort + cost) * has_failed
        walk.has_sleepers = has_failed & law.step.wakes


@kernel
def try_step(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    forest: Forest,
    batch: Batch,
    copies: int,
    spared: int,
) -> None:
    """Make one attempt to move the runs in the lanes, each of which fills ``copies`` of them."""
    n = lanes.count.components
    load(lanes, batch)
    _load_depths(law, lanes, step, batch)
    moving = busy_lanes(lanes) & find_unstable(wiring, lanes, step.unstable)
    if law.step.wakes:
        find_sleepers(wiring, law, lanes, step, lottery, batch, moving, copies)
    _, to_test = find_hull(wiring, law, lanes, step, moving)
    accepted, cost = draw_transitions(
        wiring, law, lanes, step, forest, batch.stream, moving, to_test, copies, spared
    )

    for i in range(n):
        lanes.x[i] ^= step.flips[i]
    store(lanes, lanes.x, n, batch.states, 0, 1, accepted)
    moved = all_copies(accepted, copies)
    failed = moving & ~moved
    if law.step.wakes and bool(failed):
        store(lanes, step.asleep, n, batch.sleepers, 0, 1, first_copies(failed, copies))
    _update_walks(law, lanes, batch, moving, moved, copies, cost * copies + _COST_OF_SETTING_UP)
