"""The search for a witness: starts, then routes, then candidates, until LSODA confirms one."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.analyses.explain.call import explain_routes
from colomoto_mpsim.analyses.explain.result import lock_reads
from colomoto_mpsim.analyses.witness import candidates, locks
from colomoto_mpsim.analyses.witness.course import Instance
from colomoto_mpsim.engine.kinetics.equations import Equations, Parameters
from colomoto_mpsim.engine.kinetics.kernel import Limits
from colomoto_mpsim.engine.kinetics.runs import TOLERANCE, integrated
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.engine.threads import Halt, interruptibly
from colomoto_mpsim.errors import UnresolvedWarning
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.studies.sampling import Sampling, derived_seed

# Routes are sought in rounds: some dynamics, with so many runs of each.
_ROUNDS = (
    (["most-permissive"], 100),
    (["asynchronous", "variable-depth", "most-permissive"], 2000),
)
_ROUTES_A_ROUND = 6
_CHECKS_A_LOT = 3  # by LSODA, which is slow
# A candidate is followed for so many of its longest time constants, and of those on its route.
_SETTLING, _PASSING_ON = 15, 3
_LEAST_STEPS, _STEPS_A_COMPONENT = 2000, 30


class Proof(NamedTuple):
    """Equations that enter the box of the ``lock`` at that ``time``."""

    instance: Instance
    lock: locks.Lock
    time: float
    route: tuple[str, ...]  # the components of the route that suggested them, if one did


class _Lot(NamedTuple):
    """Some candidates, with the components of their route and of its lock."""

    parameters: Parameters
    route: Sequence[str] = ()
    lock: Sequence[str] = ()


def find_proof(
    network: Network, state: NDArray[np.uint8], outcome: str, rule: Rule, sampling: Sampling
) -> Proof | None:
    """From one state. ``rule`` is the ``outcome``, compiled."""
    equations = Equations.of(network, [rule])
    for lot in _lots(network, equations, state, outcome, sampling):
        if proof := interruptibly(partial(_try, network, equations, state, rule, lot)):
            return proof
    return None


def _lots(
    network: Network,
    equations: Equations,
    state: NDArray[np.uint8],
    outcome: str,
    sampling: Sampling,
) -> Iterator[_Lot]:
    generator = np.random.default_rng(derived_seed(sampling.seed, "candidates"))
    start = Start(state.tobytes())
    tried = set()
    for dynamics, runs in _ROUNDS:
        own = replace(sampling, runs=runs, progress=False)
        with warnings.catch_warnings():  # a run that ends nowhere only gives no route
            warnings.simplefilter("ignore", UnresolvedWarning)
            why = explain_routes(network, start, outcome, read_dynamics_list(dynamics), own)
        numbers = [each for each in why.routes()["route"].unique() if each != "unexplained"]
        for number in numbers[:_ROUTES_A_ROUND]:
            route = why.route(number)
            moved = tuple(route.events["component"])
            if (key := (moved, tuple(route.lock.items()))) in tried:
                continue
            tried.add(key)
            reads = lock_reads(why, number)
            for parameters in candidates.from_route(equations, route, reads, generator):
                yield _Lot(parameters, list(dict.fromkeys(moved)), list(route.lock))
    yield from map(_Lot, candidates.from_laws(equations, generator))


def _try(
    network: Network,
    equations: Equations,
    state: NDArray[np.uint8],
    outcome: Rule,
    lot: _Lot,
    halt: Halt,
) -> Proof | None:
    time_constants, thresholds, hill = lot.parameters
    names = equations.names
    passing = np.isin(names, lot.route or names)
    ends = _SETTLING * time_constants.max(axis=1) + _PASSING_ON * (time_constants @ passing)
    limits = Limits(TOLERANCE, max(_LEAST_STEPS, _STEPS_A_COMPONENT * len(names)), is_timed=True)
    starts = np.tile(state, (len(ends), 1))
    runs = integrated(equations, starts, lot.parameters, ends, limits, halt)

    levels = runs.watches["level"]
    checks = 0
    for k in np.flatnonzero(levels[:, -1] > 0.5):  # the last level is the outcome's own
        lock = locks.lock_among(network, outcome, levels[k, :-1], lot.lock)
        own_thresholds = dict(zip(equations.interactions, thresholds[k].tolist(), strict=True))
        if lock is None or not locks.holds_its_box(lock, own_thresholds, hill):
            continue
        instance = Instance(
            network=network,
            start=dict(zip(names, state.tolist(), strict=True)),
            time_constants=dict(zip(names, time_constants[k].tolist(), strict=True)),
            thresholds=own_thresholds,
            hill=float(hill),
        )
        # The quick integrator may be a little ahead of LSODA, so that gets twice the time.
        time = instance.time_of_entry(lock, 2 * runs.clocks["time"][k], halt)
        if time is not None:
            return Proof(instance, lock, time, tuple(lot.route))
        if (checks := checks + 1) == _CHECKS_A_LOT:
            break
    return None
