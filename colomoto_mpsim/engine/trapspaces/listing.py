"""Listing a network's attractors, unless they are too many to list."""

import random
from collections.abc import Sequence

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.solver import Cube, Solver
from colomoto_mpsim.engine.wiring import wiring_of
from colomoto_mpsim.errors import Advice, LimitError, advising
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule
from colomoto_mpsim.model.start import Start

MAX_ATTRACTORS = 2**18
_FEW = 256
_DESCENTS = 20


def list_attractors(
    network: Network,
    start: Start | None,
    where: Rule | None,
    oscillating: Sequence[int],
    limit: int,
    halt: Halt,
) -> Cube:
    """Up to ``limit`` (0: all) attractors reachable from ``start`` on which ``where`` holds.

    If any components are ``oscillating``, one of them must be free.
    """
    wiring = wiring_of(network, (where,) if where else ())
    solver = Solver(wiring, start=start, probes_hold=True, lists=True, oscillating=oscillating)
    whole = np.full(len(network), FREE, np.uint8)
    found = solver.inside(whole, limit or _FEW, halt)
    if limit or len(found) < _FEW:
        return found
    rng = random.Random(0)
    inputs_first = np.argsort(
        [rule.regulators != (name,) for name, rule in network.by_name.items()]
    )
    if not all(_has_many(solver, found[0], inputs_first, rng, halt) for _ in range(_DESCENTS)):
        found = solver.inside(whole, MAX_ATTRACTORS + 1, halt)
        if len(found) <= MAX_ATTRACTORS:
            return found
    raise advising(
        LimitError,
        f"there are more than {MAX_ATTRACTORS:,} attractors: ask for some with limit=, narrow them "
        "with where= or reachable_from=, or see how likely the outputs are with simulate()",
        Advice.LIMIT,
        Advice.WHERE,
        Advice.START,
        Advice.SIMULATE,
    )


def _has_many(solver: Solver, known: Cube, order: Array, rng: random.Random, halt: Halt) -> bool:
    """Whether a random descent, which tosses a coin wherever attractors differ, goes deep.

    The mean of 2**tosses is at most the number of attractors. So if they are within the limit,
    this is true with a chance of 1/2 at most.
    """
    space, tosses = np.full(len(known), FREE, np.uint8), 0
    for i in order:
        if known[i] == FREE:
            continue
        space[i] = 1 - known[i]
        other = solver.inside(space, 1, halt)
        tosses += len(other)
        if 2**tosses >= 2 * MAX_ATTRACTORS:
            return True
        known = other[0] if len(other) and rng.random() < 0.5 else known
        space[i] = known[i]
    return False
