"""Many steps at depth 1, where every non-empty subset of U is a transition.

A lane whose draw fails stays put for that turn. That changes nothing but the time that it takes.
"""

from numpy import int64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import list_components, make_noise, toss_by_speed
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    has_lane,
    load,
    spot_of,
    store,
    transpose,
)
from colomoto_mpsim.engine.kernels.lanes.race import Race, flip_winners, line_up
from colomoto_mpsim.engine.kernels.lanes.rules import find_unstable
from colomoto_mpsim.engine.kernels.lanes.spread import DEPTH_BITS, StepPlanes
from colomoto_mpsim.engine.kernels.law import SINGLE, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.streams import uniform
from colomoto_mpsim.engine.kernels.vectors import Vector, get_word, repeat

MAX_TURNS = 2**10
_RANK = 32  # among the planes of the tile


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
    """A uniform number below each of those lanes' counts. Its bits go after `_RANK`."""
    tile, noise = lanes.tile, lanes.noise
    while drawing:
        make_noise(lanes.stream, noise, bits)
        in_use = below = decided = repeat(0)
        for b in range(bits - 1, -1, -1):
            in_use |= tile[b]
            bit = noise[b] & in_use
            below |= ~decided & tile[b] & ~bit
            decided |= tile[b] ^ bit
            tile[_RANK + b] = (tile[_RANK + b] & ~drawing) | (bit & drawing)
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
        chosen = toss_by_speed(law, lanes, listed, flips, moving)
    for k in range(listed):
        i = lanes.listed[k]
        lanes.x[i] ^= flips[i] & chosen
    return chosen


@kernel
def stride(
    wiring: Wiring, law: Law, lanes: Lanes, step: StepPlanes, race: Race, batch: Batch, turns: int
) -> None:
    """Give the runs in the lanes that many turns. One that stalls is left with a depth."""
    n, counter = lanes.count.components, step.depth
    load(lanes, batch)
    moving = busy = busy_lanes(lanes)
    stalled = busy
    for b in range(DEPTH_BITS):
        counter[b] = repeat(0)
    for _ in range(turns):
        moving &= find_unstable(wiring, lanes, step.unstable)
        if not moving or lanes.halt[0]:
            break
        if law.step.weighing == SINGLE and law.step.with_speeds:
            entrants, chosen = line_up(law, lanes, race, step.unstable, moving), moving
            for lane in range(lanes.count.lanes):
                race.totals[lane] *= uniform(batch.stream)
            flip_winners(lanes, race, entrants, moving)
        else:
            chosen = _flip_some(wiring, law, lanes, step.unstable, moving)
        stalled &= ~chosen
        for b in range(DEPTH_BITS):
            counter[b], chosen = counter[b] ^ chosen, counter[b] & chosen
    store(lanes, lanes.x, n, batch.states, 0, 1, busy)
    for p in range(64):
        lanes.tile[p] = counter[p] if p < DEPTH_BITS else repeat(0)
    transpose(lanes.tile)
    counter[0] = stalled & moving
    for lane in range(lanes.count.lanes):
        walk = batch.walks[lanes.rows[lane]]
        walk.steps += int64(get_word(lanes.tile, spot_of(lane)))
        walk.depth = has_lane(counter, 0, lane)
