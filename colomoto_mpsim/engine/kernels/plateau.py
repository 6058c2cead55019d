"""The exact jump off a plateau, at full depth with uniform rates."""

import math

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.bits import bit_count
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.streams import random_word, uniform


@inlined
def _add_up_sizes(exits: Array, sizes: Array) -> None:
    """Their running total, with the largest exit for a unit."""
    fewest, total = math.inf, 0.0
    for k in range(len(exits)):
        sizes[k] = 0
        for w in range(exits.shape[2]):
            sizes[k] += bit_count(exits[k, 1, w])
        fewest = min(fewest, sizes[k])
    for k in range(len(exits)):
        sizes[k] = total = total + math.ldexp(1.0, int(fewest - sizes[k]))


@entry
def jump(batch: Batch, rows: Array, exits: Array, sizes: Array) -> None:
    """Move each of those runs to a uniform vertex of the union of the exits from its space.

    Exit k sets the components ``exits[k, 1]`` to ``exits[k, 0]``. ``sizes`` has room for each.
    """
    words = batch.shape.words
    _add_up_sizes(exits, sizes)
    for row in rows:
        counted_before = True
        while counted_before:
            chosen, level = 0, uniform(batch.stream) * sizes[-1]
            while chosen < len(sizes) - 1 and sizes[chosen] <= level:
                chosen += 1
            for w in range(words):
                free = batch.spaces[(2 * row + 1) * words + w] & ~exits[chosen, 1, w]
                given = batch.spaces[2 * row * words + w] | exits[chosen, 0, w]
                batch.states[row * words + w] = given | (free & random_word(batch.stream))
            counted_before = False
            for earlier in range(chosen):
                outside = uint64(0)
                for w in range(words):
                    state = batch.states[row * words + w]
                    outside |= (state & exits[earlier, 1, w]) ^ exits[earlier, 0, w]
                counted_before |= not outside
        batch.walks[row].steps += 1
