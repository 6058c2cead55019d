"""Many steps at once on a plateau, at full depth with uniform rates.

There, each step is uniform on the other vertices of T(x). So a walk is a series of draws until one
lies in a smaller trap space, and the draws that do not are all alike.
"""

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import list_components, make_noise
from colomoto_mpsim.engine.kernels.lanes.literals import trap_space
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    has_lane,
    load,
    store,
    with_copies,
)
from colomoto_mpsim.engine.kernels.lanes.rules import forced
from colomoto_mpsim.engine.kernels.lanes.spread import free_lanes
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, repeat

_SWEEPS = 48  # in which a leap begins new draws
STEPS = 2
"""What a leap counts for in a run's budget. It makes more draws than that, as a rule."""


@inlined
def _draw(lanes: Lanes, literals: Array, listed: int, drawing: Vector) -> None:
    make_noise(lanes.stream, lanes.noise, listed)
    for k in range(listed):
        i = lanes.listed[k]
        free = free_lanes(lanes, i) & drawing
        lanes.x[i] ^= lanes.noise[k] & free
        literals[2 * i] = (literals[2 * i] & ~free) | (free & ~lanes.x[i])
        literals[2 * i + 1] = (literals[2 * i + 1] & ~free) | (free & lanes.x[i])


@kernel
def leap(wiring: Wiring, lanes: Lanes, literals: Array, batch: Batch, copies: int) -> None:
    """Move the runs in the lanes to the first of some draws that leaves their plateau, if any.

    No rule is constant on a plateau, so an exit's literals include a cycle. A lane draws again as
    soon as its vertex has lost all those on cycles. Each draw that is begun is seen through, since
    an exit that is slow to confirm must count as much as any.
    """
    n = lanes.count.components
    load(lanes, batch)
    busy = busy_lanes(lanes)
    trap_space(wiring, lanes)
    for i in range(n):
        literals[2 * i], literals[2 * i + 1] = lanes.fixed[2 * i], lanes.fixed[2 * i + 1]
        lanes.noise[i] = free_lanes(lanes, i)
    listed = list_components(wiring, lanes, lanes.noise)
    sweeps, hopeful, changed = 0, repeat(0), busy
    while changed:
        if sweeps < _SWEEPS:
            _draw(lanes, literals, listed, busy & ~hopeful)
        sweeps, hopeful, changed = sweeps + 1, repeat(0), repeat(0)
        for k in range(listed):
            i = lanes.listed[k]
            holds = forced(wiring, lanes, literals, i, literals[2 * i + 1])
            had = literals[2 * i] | literals[2 * i + 1]
            literals[2 * i] &= holds
            literals[2 * i + 1] &= holds
            changed |= had & ~holds
            if wiring.rules[i].on_cycle:
                hopeful |= had & holds & free_lanes(lanes, i)
        if sweeps >= _SWEEPS:
            changed &= hopeful
    first, moved = with_copies(hopeful, copies)
    store(lanes, lanes.x, n, batch.states, 0, 1, first)
    lanes.tile[0] = moved
    for lane in range(0, lanes.count.lanes, copies):
        walk = batch.walks[lanes.rows[lane]]
        walk.steps, walk.effort, walk.resting = walk.steps + STEPS, 0, True
        walk.unmoved = not has_lane(lanes.tile, 0, lane)
