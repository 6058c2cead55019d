"""Many steps at once on a plateau, at full depth with uniform rates.

There, each step is uniform on the other vertices of T(x). So a walk is a series of draws until one
lies in an exit, and the draws that do not are all alike. A *leap* makes such draws without taking
them as steps, and only asks of each whether it lies in an exit.

A vertex does if some of its free literals force each other. So a *sweep* down the network drops the
literals that the others do not force. No rule is constant on a plateau, so the literals of an exit
include a cycle: a lane draws again as soon as its vertex has lost all those that cycles pass
through. A vertex that keeps some through a sweep that drops nothing is in an exit.
"""

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.coins import make_noise
from colomoto_mpsim.engine.kernels.lanes.literals import trap_space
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
from colomoto_mpsim.engine.kernels.lanes.rules import forced
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, no_lanes, select

# The sweeps in which new draws begin: enough to outweigh loading the lanes and finding T(x).
_DRAWING_SWEEPS = 48

STEPS = 2
"""What a leap counts for in a run's budget. It makes more draws than that, as a rule."""


@inlined
def _draw_vertices(lanes: Lanes, literals: Array, listed: int, among: Vector) -> None:
    """In those lanes, make x a uniform vertex of the plateau, with all its literals."""
    make_noise(lanes.stream, lanes.noise, listed)
    for k in range(listed):
        i = lanes.listed[k]
        free = free_lanes(lanes, i) & among
        lanes.x[i] ^= lanes.noise[k] & free
        literals[2 * i] = select(free, ~lanes.x[i], literals[2 * i])
        literals[2 * i + 1] = select(free, lanes.x[i], literals[2 * i + 1])


@inlined
def _sweep(wiring: Wiring, lanes: Lanes, literals: Array, listed: int) -> tuple[Vector, Vector]:
    """Drop what is not forced. Returns the lanes that may be in an exit, and those that changed."""
    may_exit = changed = no_lanes()
    for k in range(listed):
        i = lanes.listed[k]
        had_literal = literals[2 * i] | literals[2 * i + 1]
        is_forced = forced(wiring, lanes, literals, i, literals[2 * i + 1])
        literals[2 * i] &= is_forced
        literals[2 * i + 1] &= is_forced
        changed |= had_literal & ~is_forced
        if wiring.rules[i].on_cycle:
            may_exit |= had_literal & is_forced & free_lanes(lanes, i)
    return may_exit, changed


@kernel
def leap(wiring: Wiring, lanes: Lanes, literals: Array, batch: Batch, copies: int) -> None:
    """Move the runs in the lanes to the first of some draws that leaves their plateau, if any."""
    n = lanes.count.components
    load(lanes, batch)
    busy = busy_lanes(lanes)
    trap_space(wiring, lanes)
    free = lanes.noise  # no coins are in use yet
    for i in range(n):
        literals[2 * i], literals[2 * i + 1] = lanes.fixed[2 * i], lanes.fixed[2 * i + 1]
        free[i] = free_lanes(lanes, i)
    listed = list_components(wiring, lanes, free)

    may_exit = no_lanes()
    changed = busy
    sweeps = 0
    while changed:
        if sweeps < _DRAWING_SWEEPS:
            _draw_vertices(lanes, literals, listed, busy & ~may_exit)
        may_exit, changed = _sweep(wiring, lanes, literals, listed)
        sweeps += 1
        if sweeps >= _DRAWING_SWEEPS:
            # Each draw that has begun is seen through, since an exit that is slow to confirm must
            # count as much as any.
            changed &= may_exit

    store(lanes, lanes.x, n, batch.states, 0, 1, first_copies(may_exit, copies))
    lanes.marks[0] = all_copies(may_exit, copies)
    for lane in range(0, lanes.count.lanes, copies):
        walk = batch.walks[lanes.rows[lane]]
        walk.steps += STEPS
        walk.effort = 0
        walk.resting = True
        walk.leap_failed = not has_lane(lanes.marks, 0, lane)
