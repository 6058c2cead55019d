"""What can be told of the attractors inside T(x) without a solver.

A trap space is a set of *literals* ("i is v") that force each other. ``[2 i + v]`` holds one.
"""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.lanes.rules import (
    fix_configuration,
    forced,
    forced_each,
    wake_targets,
)
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, repeat


@kernel
def prune(wiring: Wiring, lanes: Lanes, literals: Array, with_opposites: bool) -> None:
    """Drop literals until the rest force each other, starting from the dirty components."""
    changed = repeat(-1)
    while changed:
        changed = repeat(0)
        for k in range(lanes.count.components):
            i = wiring.order[k]
            if lanes.dirty[i]:
                lanes.dirty[i] = 0
                zero, one = literals[2 * i], literals[2 * i + 1]
                if with_opposites:
                    gives_zero, gives_one = forced_each(wiring, lanes, literals, i)
                else:
                    gives_zero = gives_one = forced(wiring, lanes, literals, i, one)
                literals[2 * i], literals[2 * i + 1] = zero & gives_zero, one & gives_one
                lost = (zero & ~gives_zero) | (one & ~gives_one)
                wake_targets(wiring, lanes.dirty, i, lost)
                changed |= lost


@kernel
def trap_space(wiring: Wiring, lanes: Lanes) -> None:
    """Make the sub-hypercube T(x)."""
    fix_configuration(lanes)
    for i in range(lanes.count.components):
        lanes.dirty[i] = 1
    prune(wiring, lanes, lanes.fixed, False)


@inlined
def percolate(wiring: Wiring, lanes: Lanes, literals: Array) -> Vector:
    """Add to a trap space the literals that it forces. Returns the lanes that gained any."""
    grown, changed = repeat(0), repeat(-1)
    while changed:
        changed = repeat(0)
        for k in range(lanes.count.components):
            i = wiring.order[k]
            if lanes.dirty[i]:
                lanes.dirty[i] = 0
                zero, one = forced_each(wiring, lanes, literals, i)
                new = (zero | one) & ~(literals[2 * i] | literals[2 * i + 1])
                literals[2 * i], literals[2 * i + 1] = zero, one
                wake_targets(wiring, lanes.dirty, i, new)
                changed |= new
        grown |= changed
    return grown


@inlined
def refute(wiring: Wiring, lanes: Lanes, literals: Array, trial: Array, among: Vector) -> Vector:
    """Drop each literal on a cycle that its companions can force only with its opposite's help.

    Returns the lanes that lost any, where another pass may find more.
    """
    n, changed = lanes.count.components, repeat(0)
    for k in range(2 * n):
        i = wiring.order[k >> 1]
        literal = 2 * i + (k & 1)
        both = among & literals[literal] & literals[literal ^ 1]
        if not (wiring.rules[i].on_cycle and bool(both)) or lanes.halt[0]:
            continue
        for j in range(2 * n):
            trial[j] = literals[j]
        trial[literal ^ 1] &= ~both
        wake_targets(wiring, lanes.dirty, i, both)
        prune(wiring, lanes, trial, True)
        refuted = both & ~trial[literal]
        if refuted:
            literals[literal] ^= refuted
            wake_targets(wiring, lanes.dirty, i, refuted)
            prune(wiring, lanes, literals, True)
            changed |= refuted
    return changed
