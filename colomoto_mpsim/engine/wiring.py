"""A network as the arrays that the kernels and the solver read."""

import heapq
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, compress, count
from operator import is_not

import numpy as np

from colomoto_mpsim.engine.kernels.network import EDGE, NODE, RULE, Wiring
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule

TABULATED_REGULATORS = 10


def wiring_of(network: Network, probes: tuple[Rule, ...] = ()) -> Wiring:
    """The rules that mutations made constant are patched into the wiring that has them still.

    The layout steers the runs that a seed draws, so it depends on the network alone.
    """
    rules = list(network.rules)
    changed = compress(count(), map(is_not, rules, network.unmutated))
    constants = {i: rules[i].root for i in changed if rules[i].root < 2}
    for i in constants:
        rules[i] = network.unmutated[i]
    return _with_constants(_wired(network.components.names, tuple(rules), probes), constants)


@lru_cache(maxsize=16)
def _wired(names: tuple[str, ...], rules: tuple[Rule, ...], probes: tuple[Rule, ...]) -> Wiring:
    return wire(Network(Components(names), rules), probes)


def _with_constants(wiring: Wiring, constants: Mapping[int, int]) -> Wiring:
    """The edges into those components stay, and do nothing."""
    if not constants:
        return wiring
    rules, edges = (a.view(np.uint8).copy().view(a.dtype) for a in (wiring.rules, wiring.edges))
    for i, value in constants.items():
        rule = rules[i]
        rule["root"], rule["end_node"], rule["tabulated"] = value, rule["first_node"], False
        edges["quick"][edges["target"] == i] = False
    return wiring._replace(rules=rules, edges=edges)


def wire(network: Network, probes: Sequence[Rule] = (), tabulate: bool = True) -> Wiring:
    """Lay the network out, with truth tables where they fit."""
    index, n = network.components.index, len(network)
    rows: list[tuple[int, ...]] = []
    nodes: list[tuple[int, int, int, int]] = []
    outgoing: list[list[tuple[int, int, int, bool, bool]]] = [[] for _ in network.rules]
    tables = bytearray()
    for target, rule in enumerate([*network.rules, *probes]):
        regulators = [index[name] for name in rule.regulators]
        first, table = len(nodes), len(tables)
        nodes += [(regulators[k], low, high, rule.signs[k]) for k, low, high in rule.nodes]
        tabulated = tabulate and target < n and len(regulators) <= TABULATED_REGULATORS
        if tabulated:
            tables += _truth_table(rule.nodes, rule.root, len(regulators))
        rows.append((rule.root, first, len(nodes), 0, 0, table, tabulated, False))
        quick = tabulated and rule.is_monotone
        for k, regulator in enumerate(regulators if target < n else ()):
            outgoing[regulator].append((target, table, tabulated << k, rule.signs[k] < 0, quick))
    rules, bounds = np.array(rows, RULE), list(accumulate(map(len, outgoing), initial=0))
    rules["first_edge"][:n], rules["end_edge"][:n] = bounds[:-1], bounds[1:]
    order, on_cycles = _order([[edge[0] for edge in edges] for edges in outgoing])
    rules["on_cycle"][on_cycles] = True
    return Wiring(
        rules,
        np.array(nodes, NODE),
        np.array([edge for edges in outgoing for edge in edges], EDGE),
        np.array(tables, np.uint8),
        np.array(order, np.uint32),
    )


def _order(targets: list[list[int]]) -> tuple[list[int], list[int]]:
    """An order that few regulations go against, and the components that those lead to.

    A component is placed once its regulators are. When none is ready, the one with the fewest
    regulators left to wait for, against its targets, goes next.
    """
    waiting = [0] * len(targets)
    for own in targets:
        for target in own:
            waiting[target] += 1
    loops = [i in own for i, own in enumerate(targets)]
    reach = [len(own) + 0.01 for own in targets]
    queue = sorted(((left - loops[i]) / reach[i], i) for i, left in enumerate(waiting))
    placed, on_cycles = dict[int, None](), []
    while len(placed) < len(targets):
        _, i = heapq.heappop(queue)
        if i not in placed:
            placed[i] = None
            on_cycles += [i] if waiting[i] else []
            for j in targets[i]:
                if j not in placed:
                    waiting[j] -= 1
                    heapq.heappush(queue, ((waiting[j] - loops[j]) / reach[j], j))
    return list(placed), on_cycles


@lru_cache(maxsize=4096)
def _truth_table(nodes: tuple[tuple[int, int, int], ...], root: int, regulators: int) -> bytes:
    rows = np.arange(2**regulators)
    values = [np.zeros(len(rows), np.uint8), np.ones(len(rows), np.uint8)]
    for position, low, high in nodes:
        values.append(np.where(rows >> position & 1, values[high], values[low]))
    return values[root].tobytes()
