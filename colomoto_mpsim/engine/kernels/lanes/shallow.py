"""Many steps at depth 1, where every non-empty subset of U is a transition.

A *turn* gives each lane one draw. Under geometric weights, that is a coin for each unstable
component. For a single flip, it is a uniform rank among them, or with speeds a lottery.

A lane whose coins are all tails stays put for that turn, which changes only the time that it takes.
"""

from colomoto_mpsim.engine.kernels.batch import Batch, hand_over
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import make_noise, toss_by_speed
from colomoto_mpsim.engine.kernels.lanes.counters import (
    increment,
    number_of,
    set_all,
    unpack_counter,
)
from colomoto_mpsim.engine.kernels.lanes.lottery import Lottery, flip_winners, list_entrants
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    has_lane,
    list_components,
    load,
    store,
)
from colomoto_mpsim.engine.kernels.lanes.rules import find_unstable
from colomoto_mpsim.engine.kernels.lanes.spread import StepPlanes
from colomoto_mpsim.engine.kernels.law import SINGLE, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.streams import uniform
from colomoto_mpsim.engine.kernels.vectors import Vector, no_lanes, select

MAX_TURNS = 2**10
"""In one call. By then, loading and storing the lanes is a negligible part of the work."""

_STEP_BITS = MAX_TURNS.bit_length()
_RANK = 32  # the tile holds two counters: |U| in its first half, and a rank in its second


@inlined
def _count(lanes: Lanes, listed: int, unstable: Array) -> int:
    """Leave the bits of each lane's |U| in ``lanes.tile``, and return how many bits they are."""
    bits = 0
    for k in range(listed):
        carry = unstable[lanes.listed[k]]
        for b in range(bits):
            lanes.tile[b], carry = lanes.tile[b] ^ carry, lanes.tile[b] & carry
        if carry:
            lanes.tile[bits] = carry
            bits += 1
    return bits


@inlined
def _draw_rank(lanes: Lanes, bits: int, drawing: Vector) -> None:
    """A uniform number below each of those lanes' counts. Its bits go after `_RANK`.

    A lane draws as many bits as its count has, and draws again unless they are below the count.
    """
    tile, noise = lanes.tile, lanes.noise
    while drawing:
        make_noise(lanes.stream, noise, bits)
        in_use = below = decided = no_lanes()
        for b in range(bits - 1, -1, -1):
            in_use |= tile[b]
            bit = noise[b] & in_use
            below |= ~decided & tile[b] & ~bit
            decided |= tile[b] ^ bit
            tile[_RANK + b] = select(drawing, bit, tile[_RANK + b])
        drawing &= ~below


@inlined
def _keep_one(lanes: Lanes, listed: int, unstable: Array, moving: Vector) -> None:
    """In those lanes, leave the unstable component at which a random rank runs out."""
    bits = _count(lanes, listed, unstable)
    _draw_rank(lanes, bits, moving)
    for k in range(listed):
        borrow = unstable[lanes.listed[k]]
        for b in range(_RANK, _RANK + bits):
            lanes.tile[b] ^= borrow
            borrow &= lanes.tile[b]
        unstable[lanes.listed[k]] = borrow


@inlined
def _flip_some(wiring: Wiring, law: Law, lanes: Lanes, flips: Array, moving: Vector) -> Vector:
    """Draw among the unstable components, which ``flips`` has. Returns the lanes that moved."""
    listed = list_components(wiring, lanes, flips)
    if law.step.weighing == SINGLE:
        chosen = moving
        _keep_one(lanes, listed, flips, moving)
    else:
        chosen = toss_by_speed(law, lanes, listed, flips, moving, flips)
    for k in range(listed):
        i = lanes.listed[k]
        lanes.x[i] ^= flips[i] & chosen
    return chosen


@kernel
def take_shallow_steps(
    wiring: Wiring,
    law: Law,
    lanes: Lanes,
    step: StepPlanes,
    lottery: Lottery,
    batch: Batch,
    turns: int,
) -> None:
    """Give the runs in the lanes that many turns."""
    steps = step.depth  # no depth is needed here, so its planes count the steps
    set_all(steps, _STEP_BITS, 0)
    load(lanes, batch)
    moving = busy = busy_lanes(lanes)
    never_moved = busy
    for _ in range(turns):
        moving &= find_unstable(wiring, lanes, step.unstable)
        if not moving or lanes.halt[0]:
            break
        if law.step.weighing == SINGLE and law.step.with_speeds:
            entrants = list_entrants(law, lanes, lottery, step.unstable, moving)
            for lane in range(lanes.count.lanes):
                lottery.levels[lane] *= uniform(batch.stream)
            flip_winners(lanes, lottery, entrants, moving)
            moved = moving
        else:
            moved = _flip_some(wiring, law, lanes, step.unstable, moving)
        never_moved &= ~moved
        increment(steps, _STEP_BITS, moved)

    store(lanes, lanes.x, lanes.count.components, batch.states, 0, 1, busy)
    unpack_counter(lanes, steps, _STEP_BITS)
    lanes.marks[0] = never_moved & moving
    for lane in range(lanes.count.lanes):
        walk = batch.walks[lanes.rows[lane]]
        walk.steps += number_of(lanes, lane)
        walk.depth = has_lane(lanes.marks, 0, lane)  # 1 if it has yet to take its step
        if law.step.with_speeds and walk.depth:
            # Its coins may all be slow. The plain path draws the first heads directly.
            hand_over(walk, 1)
