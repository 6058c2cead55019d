"""A network as the arrays that the kernels and the solver read."""

from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from colomoto_mpsim.engine.clauses import clause_tables, no_clauses
from colomoto_mpsim.engine.kernels.layout import EDGE, NODE, RULE, Wiring
from colomoto_mpsim.model.network import Network

TABULATED_REGULATORS = 10

_wirings: WeakKeyDictionary[Network, Wiring] = WeakKeyDictionary()


def wiring_of(network: Network) -> Wiring:
    if network not in _wirings:
        _wirings[network] = wire(network)
    return _wirings[network]


def wire(network: Network, fast_paths: bool = True) -> Wiring:
    """Lay the network out. ``fast_paths`` adds truth tables and clause tables where they fit."""
    index = network.components.index
    rules = np.zeros(len(network), RULE)
    nodes = [(0, 0, 0, 0), (0, 1, 1, 0)]
    outgoing: list[list[tuple[int, int, int, bool, bool]]] = [[] for _ in network.rules]
    tables = bytearray()
    for target, rule in enumerate(network.rules):
        regulators = [index[name] for name in rule.regulators]
        first, table = len(nodes), len(tables)
        place = [0, 1, *range(first, first + len(rule.nodes))]
        nodes += [(regulators[k], place[lo], place[hi], rule.signs[k]) for k, lo, hi in rule.nodes]
        tabulated = fast_paths and len(regulators) <= TABULATED_REGULATORS
        if tabulated:
            tables += _truth_table(rule.nodes, rule.root, len(regulators))
        rules[target] = place[rule.root], first, len(nodes), 0, 0, table, tabulated
        quick = tabulated and rule.is_monotone
        for k, (regulator, sign) in enumerate(zip(regulators, rule.signs, strict=True)):
            outgoing[regulator].append((target, table, tabulated << k, sign < 0, quick))
    rules["end_edge"] = np.cumsum([len(edges) for edges in outgoing])
    rules["first_edge"][1:] = rules["end_edge"][:-1]
    edges = np.array([edge for edges in outgoing for edge in edges], EDGE)
    clauses = clause_tables(network) if fast_paths else no_clauses()
    return Wiring(rules, np.array(nodes, NODE), edges, np.array(tables, np.uint8), *clauses)


@lru_cache(maxsize=4096)
def _truth_table(nodes: tuple[tuple[int, int, int], ...], root: int, regulators: int) -> bytes:
    rows = np.arange(2**regulators)
    values = [np.zeros(len(rows), np.uint8), np.ones(len(rows), np.uint8)]
    for position, low, high in nodes:
        values.append(np.where(rows >> position & 1, values[high], values[low]))
    return values[root].tobytes()
