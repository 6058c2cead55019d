"""What can be told of the attractors inside T(x) without a solver.

A *literal* says "i is v", and has the plane ``[2 i + v]``. A trap space is a set of literals that
force each other: wherever they all hold, each one's rule gives its value. So:

- dropping from the literals of x all that the others do not force leaves T(x);
- dropping likewise from a set that has *both* literals of each free component leaves all those that
  any trap space inside T(x) can have. They are the *possible* literals.

A rule is asked again only if ``lanes.dirty`` says that one of its regulators has changed.
"""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.lanes.rules import (
    fix_configuration,
    forced,
    forced_each,
    mark_targets,
)
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, all_lanes, no_lanes


@kernel
def prune(wiring: Wiring, lanes: Lanes, literals: Array, with_opposites: bool) -> None:
    """Drop literals until the rest force each other, starting from the dirty components.

    Unless it is ``with_opposites``, no component has both its literals, which halves the work.
    """
    changed = all_lanes()
    while changed:
        changed = no_lanes()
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
                mark_targets(wiring, lanes.dirty, i, lost)
                changed |= lost


@kernel
def trap_space(wiring: Wiring, lanes: Lanes) -> None:
    """Make the sub-hypercube at hand T(x)."""
    fix_configuration(lanes)
    for i in range(lanes.count.components):
        lanes.dirty[i] = 1
    prune(wiring, lanes, lanes.fixed, False)


@inlined
def percolate(wiring: Wiring, lanes: Lanes, literals: Array) -> Vector:
    """Add to a trap space the literals that it forces. Returns the lanes that gained any."""
    grown = no_lanes()
    changed = all_lanes()
    while changed:
        changed = no_lanes()
        for k in range(lanes.count.components):
            i = wiring.order[k]
            if lanes.dirty[i]:
                lanes.dirty[i] = 0
                zero, one = forced_each(wiring, lanes, literals, i)
                gained = (zero | one) & ~(literals[2 * i] | literals[2 * i + 1])
                literals[2 * i], literals[2 * i + 1] = zero, one
                mark_targets(wiring, lanes.dirty, i, gained)
                changed |= gained
        grown |= changed
    return grown


@inlined
def refute(wiring: Wiring, lanes: Lanes, possible: Array, scratch: Array, among: Vector) -> Vector:
    """Drop the possible literals that the others force only with the help of their opposites.

    No trap space has both. So each literal is tried in a copy that lacks its opposite, and is
    refuted if pruning then drops it. That costs a pruning for each, so only the components that
    cycles pass through are tried. Returns the lanes that lost any: another call may find more.
    """
    n = lanes.count.components
    changed = no_lanes()
    for k in range(2 * n):
        i = wiring.order[k >> 1]
        literal = 2 * i + (k & 1)
        opposite = literal ^ 1
        with_both = among & possible[literal] & possible[opposite]
        if not (wiring.rules[i].on_cycle and bool(with_both)) or lanes.halt[0]:
            continue
        for j in range(2 * n):
            scratch[j] = possible[j]
        scratch[opposite] &= ~with_both
        mark_targets(wiring, lanes.dirty, i, with_both)
        prune(wiring, lanes, scratch, True)
        refuted = with_both & ~scratch[literal]
        if refuted:
            possible[literal] &= ~refuted
            mark_targets(wiring, lanes.dirty, i, refuted)
            prune(wiring, lanes, possible, True)
            changed |= refuted
    return changed
