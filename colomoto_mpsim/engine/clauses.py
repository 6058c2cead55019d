"""The clause tables with which a small network's rules are all evaluated at once.

Each rule is covered by clauses for 0 and clauses for 1. Word k of a block holds, in bit i, the
k-th clause of component i. For each four components, a table gives the clauses that their values,
and which of them are free, leave satisfiable.
"""

from functools import lru_cache

import numpy as np

from colomoto_mpsim.engine.kernels.bits import BLOCK_WORDS
from colomoto_mpsim.engine.kernels.layout import COVER, Array, Record
from colomoto_mpsim.model.network import Network

MAX_CLAUSES = 48
_Clause = frozenset[tuple[int, int]]


def no_clauses() -> tuple[Record, Array]:
    return np.zeros(1, COVER)[0], np.zeros(0, np.uint64)


def clause_tables(network: Network) -> tuple[Record, Array]:
    """The tables' shape and words, or `no_clauses` if the network is too large for them."""
    if len(network) > 64:
        return no_clauses()
    nibbles, sides = -(-len(network) // 4), []
    for value in (0, 1):
        covers = [_cover(rule.nodes, rule.signs, rule.root, value) for rule in network.rules]
        if None in covers:
            return no_clauses()
        sides.append(_table(network, [cover or [] for cover in covers], nibbles))
    shape = np.zeros(1, COVER)[0]
    shape["nibbles"], shape["zero_blocks"] = nibbles, len(sides[0])
    shape["blocks"] = len(sides[0]) + len(sides[1])
    return shape, _aligned(np.concatenate(sides).ravel())


@lru_cache(maxsize=1024)
def _cover(
    nodes: tuple[tuple[int, int, int], ...], signs: tuple[int, ...], root: int, value: int
) -> list[_Clause] | None:
    """Clauses of (regulator, value) whose union is where the rule gives ``value``."""
    covers: list[list[_Clause]] = [[frozenset()] if leaf == value else [] for leaf in (0, 1)]
    for position, *children in nodes:
        clauses: set[_Clause] = set()
        for branch, child in enumerate(children):
            # A path that succeeds although a monotone regulator works against it does not need it.
            against = signs[position] == (-1 if branch == value else 1)
            clauses |= {c if against else c | {(position, branch)} for c in covers[child]}
        covers.append([c for c in clauses if not any(other < c for other in clauses)])
        if len(covers[-1]) > MAX_CLAUSES:
            return None
    return covers[root]


def _table(network: Network, covers: list[list[_Clause]], nibbles: int) -> Array:
    """An array (block, nibble, row, word), where a row is 4 values and 4 free flags."""
    blocks = -(-max(map(len, covers)) // BLOCK_WORDS)
    present = [0] * (blocks * BLOCK_WORDS)
    needs = np.zeros((4 * nibbles, 2, len(present)), np.uint64)
    for i, (rule, cover) in enumerate(zip(network.rules, covers, strict=True)):
        for k, clause in enumerate(cover):
            present[k] |= 1 << i
            for position, value in clause:
                needs[network.components.index[rule.regulators[position]], value, k] |= 1 << i
    rows = np.arange(256)
    table = np.tile(np.array(present, np.uint64), (nibbles, 256, 1))
    for bit in range(4):
        fixed = rows[rows >> (4 + bit) & 1 == 0]
        table[:, fixed] &= ~needs[bit::4, 1 - (fixed >> bit & 1)]
    return table.reshape(nibbles, 256, blocks, BLOCK_WORDS).transpose(2, 0, 1, 3)


def _aligned(words: Array) -> Array:
    """A copy in which each block lies in one cache line."""
    room = np.empty(len(words) + BLOCK_WORDS, np.uint64)
    aligned = room[-(room.ctypes.data // 8) % BLOCK_WORDS :][: len(words)]
    aligned[:] = words
    return aligned
