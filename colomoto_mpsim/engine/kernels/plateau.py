"""The exact jump off a plateau, at full depth with uniform rates."""

from colomoto_mpsim.engine.kernels.jit import entry
from colomoto_mpsim.engine.kernels.layout import Array, Batch
from colomoto_mpsim.engine.kernels.streams import draw_term, uniform
from colomoto_mpsim.model.rule import FREE


@entry
def jump(batch: Batch, rows: Array, exits: Array, log_sizes: Array) -> None:
    """Move each of those runs to a uniform vertex of the union of the ``exits``."""
    for row in rows:
        walk, x = batch.walks[row], batch.states[row]
        counted_before = True
        while counted_before:
            chosen = draw_term(walk, log_sizes, len(log_sizes))
            for i in range(len(x)):
                x[i] = uniform(walk) < 0.5 if exits[chosen, i] == FREE else exits[chosen, i]
            counted_before = False
            for earlier in range(chosen):
                i = 0
                while i < len(x) and exits[earlier, i] != 1 - x[i]:
                    i += 1
                counted_before |= i == len(x)
        walk.steps += 1
