"""Starts from which a lock of the outcome is within reach."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.batch import SETTLED
from colomoto_mpsim.engine.running.batch import resume, starts_of
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.listing import list_attractors
from colomoto_mpsim.model.choices import Choice, Mixture
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule
from colomoto_mpsim.model.start import Start

_DRAWS = 512
_STARTS_TRIED = 3


def is_within_reach(network: Network, start: Start, outcome: Rule, halt: Halt) -> bool:
    """A lock holds an attractor, and full depth reaches each attractor that anything does."""
    return len(list_attractors(network, start, outcome, (), 1, halt)) > 0


def promising_states(
    network: Network, outcome: Rule, job: Job, halt: Halt
) -> list[NDArray[np.uint8]]:
    """A few states that the job's start may draw, given that some can reach the outcome.

    The job's runs are of full depth, and have the outcome for their probe.
    """
    if not job.start.choices:
        return [job.start.cube()]
    states, walks = starts_of(job, _DRAWS, halt)
    _, walks, ends = resume(job, states, walks, halt)
    reached = states[(walks["status"] == SETTLED) & (ends[:, 0] == 1)]
    if len(reached):
        _, firsts = np.unique(reached, axis=0, return_index=True)
        return list(reached[np.sort(firsts)[:_STARTS_TRIED]])

    # Such states are too rare to be drawn, so the solver settles one random choice at a time.
    start = job.start
    generator = np.random.default_rng(job.seed)
    while start.choices:
        options = _narrowed(start, generator)
        start = next(each for each in options if is_within_reach(network, each, outcome, halt))
    return [start.cube()]


def _narrowed(start: Start, generator: np.random.Generator) -> Iterator[Start]:
    """Each way to settle the first choice, in a random order. It may leave simpler choices."""
    first, *others = start.choices
    if isinstance(first, Mixture):
        rows = first.supports()
        for k in generator.permutation(len(rows)):
            yield replace(start, choices=(*rows[k], *others))
        return
    for k in generator.permutation(len(first.law)):
        pattern, _ = first.law[k]
        base = bytearray(start.base)
        coins = []
        for position, value in zip(first.positions, pattern, strict=True):
            base[position] = value == 1
            if value == FREE:
                coins.append(Choice((position,), (((0,), 0.5), ((1,), 0.5))))
        yield Start(bytes(base), (*coins, *others))
