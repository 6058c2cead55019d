"""Who sleeps through a deep step, in every lane.

How soon a trial succeeds depends on the sleepers. So they are drawn once for a step, like its
depth: a run's copies share them, and it keeps them until it has moved.
"""

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import (
    heads_among,
    list_components,
    toss,
    toss_by_speed,
)
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, has_lane, load_planes, with_copies
from colomoto_mpsim.engine.kernels.lanes.race import Race, find_winners, line_up
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.law import Law, draw_level, waking_chance
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.vectors import Vector, get_word, repeat, set_word


@inlined
def _woken_lanes(lanes: Lanes, batch: Batch) -> Vector:
    lanes.tile[0] = repeat(0)
    for lane in range(lanes.count.lanes):
        bit = uint64(batch.walks[lanes.rows[lane]].woken) << uint64(lane & 63)
        set_word(lanes.tile, lane >> 6, get_word(lanes.tile, lane >> 6) | bit)
    return lanes.tile[0]


@inlined
def _draw_freely(law: Law, lanes: Lanes, step: StepPlanes, among: Vector) -> Vector:
    """Draw sleepers, whatever the coins. Returns the lanes where an unstable one could sleep."""
    with_slow = repeat(0)
    for i in range(lanes.count.components):
        up, down = waking_chance(law, law.speeds[2 * i]), waking_chance(law, law.speeds[2 * i + 1])
        slow = among & ((repeat(-(up < 1)) & ~lanes.x[i]) | (repeat(-(down < 1)) & lanes.x[i]))
        step.asleep[i] &= ~among
        if slow:
            step.asleep[i] |= slow & ~heads_among(lanes.stream, slow, up, lanes.x[i], down)
            with_slow |= slow & step.unstable[i]
    return with_slow


@inlined
def _wake_some_heads(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    race: Race,
    stream: Record,
    among: Vector,
) -> Vector:
    """Toss those lanes' coins anew, given some heads, and wake the heads.

    A race finds the first, and those after it are tossed as ever. Returns the lanes where rounding
    left the race with no winner.
    """
    entrants, lanes.tile[0] = line_up(law, lanes, race, step.unstable, among), among
    for lane in range(lanes.count.lanes):
        if has_lane(lanes.tile, 0, lane):
            race.totals[lane] = draw_level(law, stream, race.totals[lane])
    find_winners(lanes, race, entrants)
    for i in range(lanes.count.components):
        step.flips[i] = step.unstable[i] & step.asleep[i] & among
    toss_by_speed(law, lanes, list_components(wiring, lanes, step.flips), step.flips, among)
    won = repeat(0)
    for k in range(entrants):
        i, winning = race.entrants[k].component, race.planes[k] & among
        step.asleep[i] &= ~(winning | (won & step.flips[i]))
        won |= winning
    return among & ~won


@kernel
def find_sleepers(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    race: Race,
    batch: Batch,
    moving: Vector,
    copies: int,
) -> None:
    """Fill in ``step.asleep`` for the ``moving`` lanes.

    Tossing the awake components' coins at the odds z w gives heads as at depth 1. Where none falls,
    the sleepers are already those of tails, so new heads need only be woken.
    """
    n, woken = lanes.count.components, _woken_lanes(lanes, batch)
    if woken:
        load_planes(lanes, step.asleep, n, batch.sleepers, 1)
    firsts = with_copies(moving, copies)[0]
    without_heads = _draw_freely(law, lanes, step, firsts & ~woken)
    if without_heads:
        for i in range(n):
            step.flips[i] = step.unstable[i] & ~step.asleep[i] & without_heads
        listed = list_components(wiring, lanes, step.flips)
        coins = step.flips
        without_heads &= ~toss(law, lanes, listed, coins, coins, 1.0, without_heads, coins)
    while without_heads:
        without_heads = _wake_some_heads(
            wiring, law, lanes, step, race, batch.stream, without_heads
        )
    for i in range(n if copies > 1 else 0):
        if step.asleep[i]:
            step.asleep[i] = with_copies(step.asleep[i] & firsts, copies)[1]
