"""Listing many attractors in pieces, since each that a search finds slows the rest of it.

Take some components whose regulators are all among them. Seen on those alone, an attractor is an
attractor of their own network, and no two of those overlap. So they split the list into pieces,
each in a trap space of its own.
"""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.solver import Cube, Solver
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE

_PIECE = 1024  # attractors that one search lists before it has slowed much
_BRANCHES = 256  # the most pieces that one space is split into


def in_pieces(solver: Solver, network: Network, limit: int, halt: Halt) -> Cube:
    """Up to ``limit`` of the attractors that the solver finds, sorted."""
    spaces, found = [np.full(len(network), FREE, np.uint8)], list[Cube]()
    stages = None
    while spaces and len(found) < limit:
        space, room = spaces.pop(), limit - len(found)
        piece = solver.inside(space, min(room, _PIECE + 1), halt)
        if _PIECE < len(piece) < room:
            stages = _stages(network) if stages is None else stages
            branches = _branches(solver, space, stages, halt)
            if len(branches) > 1:
                spaces.extend(branches)
                continue
            piece = solver.inside(space, room, halt)
        found.extend(piece)
    return np.array(sorted(found, key=np.ndarray.tobytes), np.uint8).reshape(-1, len(network))


def _stages(network: Network) -> NDArray[np.int64]:
    """The place of each component's strongly connected part, in an order from the inputs down."""
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(network.by_name)
    for target, rule in network.by_name.items():
        graph.add_edges_from((regulator, target) for regulator in rule.regulators)
    parts = networkx.condensation(graph)
    small_first = networkx.lexicographical_topological_sort(
        parts, key=lambda part: len(parts.nodes[part]["members"])
    )
    place = {part: k for k, part in enumerate(small_first)}
    return np.array([place[parts.graph["mapping"][name]] for name in network.by_name])


def _branches(solver: Solver, space: Cube, stages: NDArray[np.int64], halt: Halt) -> Cube:
    """The attractors in a space, seen on as many of the first stages as keeps them few."""

    def seen_up_to(last: int) -> Cube:
        shown = (stages <= last) & (space == FREE)
        return solver.inside(space, _BRANCHES + 1, halt, undecided=shown)

    few = bisect_right(range(stages.max() + 1), _BRANCHES, key=lambda last: len(seen_up_to(last)))
    return seen_up_to(few - 1)
