"""Other tools' asynchronous simulators, with their final states mapped to our attractors."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.adapters.maboss import maboss_names, to_maboss
from colomoto_mpsim.adapters.naming import portable_names
from colomoto_mpsim.adapters.pyboolnet import to_primes
from colomoto_mpsim.common.progress import Advance
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.running.batch import attractors_of, compile_kernels, trace_batch
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.running.tally import Tally
from colomoto_mpsim.engine.threads import Halt, interruptibly
from colomoto_mpsim.errors import MPSimError, UnresolvedWarning, import_extra, warn
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Choice, Start
from colomoto_mpsim.results.data.outcome import EXPLANATIONS, Outcome, from_tally
from colomoto_mpsim.studies.sampling import Sampling

Endings = Counter[bytes | None]
_STRIDE = 8
_MABOSS_BATCH = 100


def _attractors(
    job: Job, states: Sequence[Sequence[int]] | NDArray[np.uint8]
) -> list[bytes | None]:
    return interruptibly(partial(attractors_of, job, np.array(states, np.uint8)))


def _maboss(network: Network, job: Job, runs: int, advance: Advance) -> Endings:
    names, network = maboss_names(network), replace(network, marked_outputs=())  # hide no node
    endings: Endings = Counter()
    for start, count in _without_coins(job.start, runs, np.random.default_rng(job.seed)):
        simulation = to_maboss(network, start, names)
        for first in range(0, count, _MABOSS_BATCH):
            size = min(_MABOSS_BATCH, count - first)
            # Discrete time walks the jump chain, and takes one step fewer than max_time.
            simulation.update_parameters(
                sample_count=size,
                discrete_time=1,
                time_tick=1,
                max_time=job.max_steps + 1,
                thread_count=1,
                use_physrandgen=0,
                seed_pseudorandom=job.seed % 2**30 + endings.total(),  # run k adds k to its seed
            )
            endings += _last_states(simulation, job, list(names.values()), size)
            advance(size)
    return endings


def _last_states(simulation: Any, job: Job, nodes: list[str], runs: int) -> Endings:
    """MaBoSS's table of fixed points would leave out cycles and the runs that have not settled."""
    last = simulation.run(only_final_state=True).get_last_states_probtraj().iloc[-1]
    actives = (set(label.split(" -- ")) for label in last.index)
    states = [[node in active for node in nodes] for active in actives]
    endings: Endings = Counter()
    for key, share in zip(_attractors(job, states), last, strict=True):
        endings[key] += round(share * runs)
    if endings.total() != runs:
        raise RuntimeError(f"MaBoSS accounted for {endings.total()} of {runs} runs")
    return endings


def _without_coins(
    start: Start, runs: int, generator: np.random.Generator
) -> Iterator[tuple[Start, int]]:
    """Share the runs among starts with no `FREE` in their laws, which MaBoSS cannot draw."""
    parts: list[tuple[list[Choice], int]] = [([], runs)]
    for choice in start.choices:
        options = _by_coins(choice)
        shares = np.array([share for _, share in options])
        parts = [
            (chosen + option, int(count))
            for chosen, total in parts
            for (option, _), count in zip(
                options, generator.multinomial(total, shares / shares.sum()), strict=True
            )
            if count
        ]
    return ((Start(start.base, tuple(choices)), count) for choices, count in parts)


def _by_coins(choice: Choice) -> list[tuple[list[Choice], float]]:
    """A choice as a mixture: for each set of free positions, coins and a law for the others."""
    groups = defaultdict(list)
    for pattern, chance in choice.law:
        coins = tuple(k for k, v in zip(choice.positions, pattern, strict=True) if v == FREE)
        groups[coins].append((tuple(v for v in pattern if v != FREE), chance))
    mixture = []
    for coins, law in groups.items():
        share = sum(chance for _, chance in law)
        option = [Choice((k,), (((0,), 0.5), ((1,), 0.5))) for k in coins]
        if others := tuple(k for k in choice.positions if k not in coins):
            option.append(Choice(others, tuple((row, chance / share) for row, chance in law)))
        mixture.append((option, share))
    return mixture


def _pyboolnet(network: Network, job: Job, runs: int, advance: Advance) -> Endings:
    walks = import_extra("pyboolnet.state_transition_graphs", "pyboolnet")
    names = portable_names(network, "PyBoolNet")
    primes, nodes = to_primes(network, names), list(names.values())
    starts = np.empty((runs, 1, len(nodes)), np.uint8)
    trace_batch(job, range(runs), starts, Halt())

    def walk_on(state: list[int], steps: int) -> list[int]:
        origin = dict(zip(nodes, state, strict=True))
        last = walks.random_walk(primes, "asynchronous", origin, steps + 1)[-1]
        return [last[node] for node in nodes]

    endings: Endings = Counter()
    states, left = starts[:, 0].tolist(), job.max_steps
    users_state = random.getstate()  # PyBoolNet draws from the global generator
    random.seed(job.seed)
    try:
        while states:
            keys = _attractors(job, states)
            endings.update(key for key in keys if key is not None)
            states = [state for state, key in zip(states, keys, strict=True) if key is None]
            advance(len(keys) - len(states))
            if not (steps := min(left, _STRIDE)):
                break
            states, left = [walk_on(state, steps) for state in states], left - steps
    finally:
        random.setstate(users_state)
    advance(len(states))
    return endings + Counter({None: len(states)})


SIMULATORS: dict[str, Callable[[Network, Job, int, Advance], Endings]] = {
    "maboss": _maboss,
    "pyboolnet": _pyboolnet,
}


def run_simulator(
    name: str,
    network: Network,
    start: Start,
    runs: int,
    seed: int,
    max_steps: int | None,
    advance: Advance | None = None,
) -> Outcome:
    """These simulators walk on in a cyclic attractor, so their default number of steps is lower.

    ``advance`` is called with each number of runs that end.
    """
    if network.speeds and name == "pyboolnet":
        raise MPSimError(
            "PyBoolNet's walk has no speeds, and this model has some: compare with maboss, or "
            "drop them with model.with_speeds(None)"
        )
    advance = advance or (lambda runs: None)
    steps = max(1000, 10 * len(network)) if max_steps is None else max_steps
    sampling, dynamics = Sampling.read(runs, max_steps=steps), NAMED["fully-asynchronous"]
    job, setting = sampling.prepare(network, start, dynamics, seed)
    earlier = int(np.random.default_rng([seed, 1]).binomial(runs, min(start.lost, 1)))
    if start.lost:
        job = sampling.job(network, replace(start, lost=0.0), dynamics, seed)
    advance(earlier)
    compile_kernels(job)
    endings = (
        SIMULATORS[name](network, job, runs - earlier, advance) if earlier < runs else Counter()
    )
    tally = Tally(runs, attractors=Counter({k: n for k, n in endings.items() if k is not None}))
    tally.unresolved += Counter(earlier=earlier, unsettled=endings[None])
    for reason, count in tally.unresolved.items():
        message = f"{count:,} runs of {name} are unresolved: they {EXPLANATIONS[reason]}"
        warn(message, UnresolvedWarning)
    return from_tally(replace(setting, parameters={**setting.parameters, "simulator": name}), tally)
