"""Who sleeps through a deep step, in every lane.

The law (``docs/method.md``, "Speeds") first tosses a coin for each unstable component, at the odds
z times its speed, given that some coin is heads. The heads are awake, and so is whatever has a
speed of 1 or more. The others are awake by chance. Tossing until there are heads could take for
ever where all speeds are low, so the same law is drawn in another order:

1. Draw who is awake, whatever the coins.
2. Toss the coins of the unstable components that are awake. Together with the first draw, that is
   one toss of the law's coins. If some coin is heads, the sleepers stand.
3. If none is, the sleepers are those of a toss that is all tails. Toss again, given some heads, and
   wake the heads. A lottery finds the first of them directly.

How soon a trial succeeds depends on the sleepers. So they are drawn once for a step, like its
depth: a run's copies share them, and it keeps them until it has moved.
"""

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import biased_coins, toss_awake, toss_by_speed
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery, find_winners, list_entrants
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    add_lane,
    all_copies,
    by_value,
    first_copies,
    list_components,
    list_lanes,
    load_planes,
)
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.law import Law, draw_level, waking_chance
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.vectors import Vector, no_lanes


@inlined
def _load_kept_sleepers(lanes: Lanes, step: StepPlanes, batch: Batch) -> Vector:
    """Load the sleepers that runs drew in an earlier attempt. Returns those runs' lanes."""
    lanes.marks[0] = no_lanes()
    for lane in range(lanes.count.lanes):
        add_lane(lanes.marks, 0, lane, batch.walks[lanes.rows[lane]].has_sleepers)
    with_sleepers = lanes.marks[0]
    if with_sleepers:
        load_planes(lanes, step.asleep, lanes.count.components, batch.sleepers, 1)
    return with_sleepers


@inlined
def _draw_ignoring_coins(law: Law, lanes: Lanes, step: StepPlanes, among: Vector) -> Vector:
    """Draw those lanes' sleepers. Returns the lanes in which an unstable component is slow.

    Only there do the coins tell anything about who sleeps.
    """
    with_slow_unstable = no_lanes()
    for i in range(lanes.count.components):
        up = waking_chance(law, law.speeds[2 * i])
        down = waking_chance(law, law.speeds[2 * i + 1])
        slow = among & by_value(lanes.x[i], up < 1, down < 1)
        step.asleep[i] &= ~among
        if slow:
            step.asleep[i] |= slow & ~biased_coins(lanes.stream, slow, lanes.x[i], up, down)
            with_slow_unstable |= slow & step.unstable[i]
    return with_slow_unstable


@inlined
def _with_all_tails(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, among: Vector
) -> Vector:
    """Toss the unstable components that are awake. Returns the lanes that get no heads."""
    coins = step.flips  # there is no proposal yet
    for i in range(lanes.count.components):
        coins[i] = among & step.unstable[i] & ~step.asleep[i]
    listed = list_components(wiring, lanes, coins)
    return among & ~toss_awake(law, lanes, listed, coins, coins, among, coins)


@inlined
def _wake_new_heads(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    stream: Record,
    among: Vector,
) -> Vector:
    """Toss those lanes' coins again, given some heads, and wake the heads.

    Returns the lanes in which rounding left the lottery with no winner.
    """
    entrants = list_entrants(law, lanes, lottery, step.unstable, among)
    for k in range(list_lanes(lanes, among)):
        lane = lanes.picked[k]
        lottery.levels[lane] = draw_level(law, stream, lottery.levels[lane])
    find_winners(lanes, lottery, entrants)

    # The coins after the first heads are plain ones. Only those of sleepers can change anything.
    heads = step.flips
    for i in range(lanes.count.components):
        heads[i] = among & step.unstable[i] & step.asleep[i]
    toss_by_speed(law, lanes, list_components(wiring, lanes, heads), heads, among, heads)
    past_winner = no_lanes()
    for k in range(entrants):
        i = lottery.entrants[k].component
        wins = lottery.planes[k] & among
        step.asleep[i] &= ~(wins | (past_winner & heads[i]))
        past_winner |= wins
    return among & ~past_winner


@kernel
def find_sleepers(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    batch: Batch,
    moving: Vector,
    copies: int,
) -> None:
    """Fill in ``step.asleep`` for the ``moving`` lanes."""
    firsts = first_copies(moving, copies)
    drawing = firsts & ~_load_kept_sleepers(lanes, step, batch)
    without_heads = _draw_ignoring_coins(law, lanes, step, drawing)
    if without_heads:
        without_heads = _with_all_tails(wiring, law, lanes, step, without_heads)
    while without_heads:
        without_heads = _wake_new_heads(
            wiring, law, lanes, step, lottery, batch.stream, without_heads
        )
    if copies > 1:
        for i in range(lanes.count.components):
            if step.asleep[i]:
                step.asleep[i] = all_copies(step.asleep[i] & firsts, copies)
