"""The one question that lanes ask of a rule: do these literals force it to that value?"""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, all_lanes, no_lanes


@inlined
def diagram_gives(wiring: Wiring, nodes: Array, literals: Array, i: int, value: Vector) -> Vector:
    """The lanes in which rule i has the lane's ``value`` wherever the ``literals`` hold.

    ``literals[2 j + v]`` says that j is v. Where j has both, each path may take the one that suits
    it, so the answer covers every way of choosing between them.
    """
    rule = wiring.rules[i]
    nodes[0], nodes[1] = ~value, value  # the two constants
    at = 2
    for k in range(rule.first_node, rule.end_node):
        node = wiring.nodes[k]
        zero, one = literals[2 * node.regulator], literals[2 * node.regulator + 1]
        low, high = nodes[node.low], nodes[node.high]
        # A node gives it if both its branches do, or the one that a literal chooses.
        nodes[at] = (low & (high | zero)) | (high & one)
        at += 1
    return nodes[rule.root]


@inlined
def _may_be_held(lanes: Lanes, i: int) -> bool:
    return bool(lanes.count.has_holds and i < lanes.count.components)


@inlined
def forced(wiring: Wiring, lanes: Lanes, literals: Array, i: int, value: Vector) -> Vector:
    """`diagram_gives`, where the rule of a component that a lane holds is its value."""
    gives = diagram_gives(wiring, lanes.nodes, literals, i, value)
    if _may_be_held(lanes, i):
        return (gives & ~lanes.holds[i]) | (lanes.holds[i] & ~(lanes.x[i] ^ value))
    return gives


@inlined
def forced_each(wiring: Wiring, lanes: Lanes, literals: Array, i: int) -> tuple[Vector, Vector]:
    """`forced` to 0 and to 1, in one pass. Each node then takes two planes."""
    rule, nodes = wiring.rules[i], lanes.nodes
    nodes[0], nodes[1], nodes[2], nodes[3] = all_lanes(), no_lanes(), no_lanes(), all_lanes()
    at = 4
    for k in range(rule.first_node, rule.end_node):
        node = wiring.nodes[k]
        zero, one = literals[2 * node.regulator], literals[2 * node.regulator + 1]
        low, high = nodes[2 * node.low], nodes[2 * node.high]
        other_low, other_high = nodes[2 * node.low + 1], nodes[2 * node.high + 1]
        nodes[at] = (low & (high | zero)) | (high & one)
        nodes[at + 1] = (other_low & (other_high | zero)) | (other_high & one)
        at += 2
    zero, one = nodes[2 * rule.root], nodes[2 * rule.root + 1]
    if _may_be_held(lanes, i):
        held, x = lanes.holds[i], lanes.x[i]
        return (zero & ~held) | (held & ~x), (one & ~held) | (held & x)
    return zero, one


@inlined
def mark_targets(wiring: Wiring, dirty: Array, i: int, changed: Vector) -> None:
    """Mark them dirty if any lane changed. A branch on that would be too hard to predict."""
    flag = bool(changed)
    for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
        dirty[wiring.edges[e].target] |= flag


@kernel
def fix_configuration(lanes: Lanes) -> None:
    """Make the sub-hypercube x alone."""
    for i in range(lanes.count.components):
        lanes.fixed[2 * i], lanes.fixed[2 * i + 1] = ~lanes.x[i], lanes.x[i]


@kernel
def find_unstable(wiring: Wiring, lanes: Lanes, unstable: Array) -> Vector:
    """Fill in U, and return the lanes in which it is not empty."""
    moving = no_lanes()
    fix_configuration(lanes)
    for i in range(lanes.count.components):
        unstable[i] = forced(wiring, lanes, lanes.fixed, i, ~lanes.x[i])
        moving |= unstable[i]
    return moving
