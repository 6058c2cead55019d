"""A network as the arrays that the kernels and the solver read, and the order that they go in."""

import heapq
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, compress, count
from operator import is_not

import numpy as np

from colomoto_mpsim.engine.kernels.network import EDGE, NODE, RULE, Wiring
from colomoto_mpsim.engine.kernels.records import copied
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule

TABULATED_REGULATORS = 10
_BOTH = 0b11


def wiring_of(network: Network, probes: tuple[Rule, ...] = ()) -> Wiring:
    """The rules that mutations made constant are patched into the wiring that has them still.

    The layout steers the runs that a seed draws, so it depends on the network alone.
    """
    rules, unmutated = network.rules, network.unmutated
    changed = {i: rules[i].root for i in compress(count(), map(is_not, rules, unmutated))}
    constants = {i: root for i, root in changed.items() if root < 2}
    if changed and constants == changed:
        rules = unmutated
    elif constants:
        rules = tuple(unmutated[i] if i in constants else rule for i, rule in enumerate(rules))
    return _with_constants(_wired(network.components.names, rules, probes), constants)


@lru_cache(maxsize=16)
def _wired(names: tuple[str, ...], rules: tuple[Rule, ...], probes: tuple[Rule, ...]) -> Wiring:
    return wire(Network(Components(names), rules), probes)


def _with_constants(wiring: Wiring, constants: Mapping[int, int]) -> Wiring:
    """The edges into those components stay, and do nothing."""
    if not constants:
        return wiring
    rules, edges = copied(wiring.rules), copied(wiring.edges)
    for i, value in constants.items():
        rules["root"][i], rules["tabulated"][i] = value, False
        rules["end_node"][i] = rules["first_node"][i]
        edges["quick"][edges["target"] == i] = False
    return Wiring(rules, wiring.nodes, edges, wiring.tables, wiring.order)


def unpatched(wiring: Wiring) -> Wiring:
    """With the diagrams back that constants have taken the place of. It suits the solver alone."""
    rules = copied(wiring.rules)
    rules["end_node"] = [*rules["first_node"][1:], len(wiring.nodes)]
    sizes = rules["end_node"] - rules["first_node"]
    rules["root"] = np.where(sizes, sizes + 1, rules["root"])
    return wiring._replace(rules=rules)


def wire(network: Network, probes: Sequence[Rule] = (), tabulate: bool = True) -> Wiring:
    """Lay the network out, with truth tables where they fit."""
    index, n = network.components.index, len(network)
    rows: list[tuple[int, ...]] = []
    nodes: list[tuple[int, int, int, int]] = []
    outgoing: list[list[tuple[int, ...]]] = [[] for _ in network.rules]
    tables, names, tied = bytearray(), network.components.names, [0] * n
    for target, rule in enumerate([*network.rules, *probes]):
        regulators = [index[name] for name in rule.regulators]
        first, table = len(nodes), len(tables)
        nodes += [(regulators[k], low, high, rule.signs[k]) for k, low, high in rule.nodes]
        tabulated = tabulate and target < n and len(regulators) <= TABULATED_REGULATORS
        if tabulated:
            tables += _truth_table(rule.nodes, rule.root, len(regulators))
        rows.append((rule.root, first, len(nodes), 0, 0, 0, table, tabulated, False))
        quick = tabulated and rule.is_monotone
        for k, regulator in enumerate(regulators if target < n else ()):
            edge = target, table, tabulated << k, rule.signs[k] < 0, quick
            is_mutual = names[target] in network.rules[regulator].regulators
            if ties := is_mutual and (_BOTH if regulator == target else _deciding(rule, k)):
                outgoing[regulator].insert(0, (*edge, ties))
                tied[regulator] += 1
            else:
                outgoing[regulator].append((*edge, 0))
    rules, bounds = np.array(rows, RULE), list(accumulate(map(len, outgoing), initial=0))
    rules["first_edge"][:n], rules["end_edge"][:n] = bounds[:-1], bounds[1:]
    rules["end_tie"][:n] = np.add(bounds[:-1], tied)
    order, on_cycles = order_of([[edge[0] for edge in edges] for edges in outgoing])
    rules["on_cycle"][on_cycles] = True
    return Wiring(
        rules,
        np.array(nodes, NODE),
        np.array([edge for edges in outgoing for edge in edges], EDGE),
        np.array(tables, np.uint8),
        np.array(order, np.uint32),
    )


def _deciding(rule: Rule, regulator: int) -> int:
    """A bit for each value of that regulator at which the rule is constant."""
    at_zero, at_one = [0b01, 0b10], [0b01, 0b10]  # what each node can give
    for position, low, high in rule.nodes:
        is_given = position == regulator
        at_zero.append(at_zero[low] if is_given else at_zero[low] | at_zero[high])
        at_one.append(at_one[high] if is_given else at_one[low] | at_one[high])
    return (at_zero[rule.root] != _BOTH) | (at_one[rule.root] != _BOTH) << 1


@lru_cache(maxsize=4096)
def _truth_table(nodes: tuple[tuple[int, int, int], ...], root: int, regulators: int) -> bytes:
    rows = np.arange(2**regulators)
    values = [np.zeros(len(rows), np.uint8), np.ones(len(rows), np.uint8)]
    for position, low, high in nodes:
        values.append(np.where(rows >> position & 1, values[high], values[low]))
    return values[root].tobytes()


def order_of(targets: list[list[int]]) -> tuple[list[int], list[int]]:
    """An order that few regulations go against, and the components that those lead to.

    A component is placed once its regulators are. When none is ready, one of the `_cycle_cut` goes
    next: the one with the fewest regulators left to wait for, against its targets.
    """
    waiting, cut = [0] * len(targets), _cycle_cut(targets)
    for own in targets:
        for target in own:
            waiting[target] += 1
    loops = [i in own for i, own in enumerate(targets)]

    def delay(i: int) -> float:
        if i in cut:
            return (waiting[i] - loops[i]) / len(targets[i])
        return math.inf if waiting[i] else 0

    queue = sorted((delay(i), i) for i in range(len(targets)))
    placed, on_cycles = dict[int, None](), []
    while len(placed) < len(targets):
        _, i = heapq.heappop(queue)
        if i not in placed:
            placed[i] = None
            on_cycles += [i] if waiting[i] else []
            for j in targets[i]:
                if j not in placed:
                    waiting[j] -= 1
                    heapq.heappush(queue, (delay(j), j))
    return list(placed), on_cycles


def _cycle_cut(targets: list[list[int]]) -> set[int]:
    """A few components, one of which each cycle passes through.

    Components are taken away in turn: those on no cycle or on one of their own, then the busiest.
    """
    outs, ins = [set(own) for own in targets], [set[int]() for _ in targets]
    for i, own in enumerate(targets):
        for j in own:
            ins[j].add(i)

    def rank(i: int) -> float:
        paths = len(ins[i]) * len(outs[i])
        return -paths if paths and i not in outs[i] else -math.inf

    left, cut = set(range(len(targets))), set[int]()
    queue = sorted((rank(i), i) for i in left)
    while left:
        noted, i = heapq.heappop(queue)
        if i in left and noted == rank(i):
            left.remove(i)
            if ins[i] and outs[i]:
                cut.add(i)
            for neighbours, theirs in ((ins[i], outs), (outs[i], ins)):
                for j in neighbours - {i}:
                    theirs[j].remove(i)
                    heapq.heappush(queue, (rank(j), j))
    return cut
