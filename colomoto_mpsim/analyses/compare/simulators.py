"""Other tools' asynchronous simulators, with their final states mapped to our attractors."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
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
from colomoto_mpsim.engine.threads import Halt, interruptibly
from colomoto_mpsim.errors import MPSimError, import_extra, warn
from colomoto_mpsim.model.choices import Choice, Mixture
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.outcome import Counters, Outcome, unresolved_warning
from colomoto_mpsim.studies.walks import Walks

Ends = Iterator[tuple[NDArray[np.uint8], NDArray[np.int64]]]
"""Some attractors or states at a time, with their runs. Other runs are in no attractor."""

_STRIDE = 8  # PyBoolNet's steps between two looks for an attractor
_LEAST_STEPS, _STEPS_A_COMPONENT = 1000, 10
_MABOSS_SEEDS = 2**30
_MABOSS_BATCH = 100  # runs between two chances to hear Ctrl-C


def _attractors(job: Job, states: Any) -> tuple[NDArray[np.bool_], NDArray[np.uint8]]:
    return interruptibly(partial(attractors_of, job, np.array(states, np.uint8)))


def _maboss(network: Network, job: Job, runs: int, advance: Advance) -> Ends:
    names, network = maboss_names(network), replace(network, marked_outputs=())  # hide no node
    generator, done = np.random.default_rng(job.seed), 0
    for start, count in _without_coins(job.start, runs, generator):
        core = to_maboss(network, start, names).cmaboss_sim
        core.update_parameters(thread_count=1, use_physrandgen=0)
        for size, ending in _maboss_batches(job, network.unit_rate, count, generator):
            # MaBoSS adds k to the seed for its run k.
            seed = job.seed % _MABOSS_SEEDS + done
            core.update_parameters(sample_count=size, seed_pseudorandom=seed, **ending)
            yield from _last_states(core, job, list(names.values()), size)
            done += size
            advance(size)


def _maboss_batches(
    job: Job, unit_rate: float, runs: int, generator: np.random.Generator
) -> Iterator[tuple[int, dict[str, float]]]:
    """The size of each batch, with the settings that say where its runs stop."""
    sizes = [min(_MABOSS_BATCH, runs - first) for first in range(0, runs, _MABOSS_BATCH)]
    if job.timing is None:
        # Discrete time walks the jump chain, and takes one step fewer than max_time.
        ending = {"discrete_time": 1, "time_tick": 1, "max_time": job.max_steps + 1.0}
        return ((size, ending) for size in sizes)
    begin, end = job.timing.window.scaled(1 / unit_rate)
    if begin == end:
        return ((size, {"discrete_time": 0, "max_time": end}) for size in sizes)
    # As ours is, each run is read at an instant of its own.
    instants = generator.uniform(begin, end, runs).tolist()
    return ((1, {"discrete_time": 0, "max_time": instant}) for instant in instants)


def _last_states(core: Any, job: Job, nodes: list[str], runs: int) -> Ends:
    """MaBoSS's table of fixed points would leave out cycles and the runs that have not settled."""
    shares, _, spelt = core.run(only_last_state=True).get_last_probtraj()[:3]
    actives = (set(state.split(" -- ")) for state in spelt)
    states = np.array([[node in active for node in nodes] for active in actives], np.uint8)
    counts = np.round(shares.ravel() * runs).astype(np.int64)
    if counts.sum() != runs:
        raise RuntimeError(f"MaBoSS accounted for {counts.sum()} of {runs} runs")
    settled, ends = (slice(None), states) if job.timing else _attractors(job, states)
    yield ends, counts[settled]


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


def _by_coins(choice: Choice | Mixture) -> list[tuple[list[Choice], float]]:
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


def _pyboolnet(network: Network, job: Job, runs: int, advance: Advance) -> Ends:
    walks = import_extra("pyboolnet.state_transition_graphs", "pyboolnet")
    names = portable_names(network, "PyBoolNet")
    primes, nodes = to_primes(network, names), list(names.values())
    starts = np.empty((runs, 1, len(nodes)), np.uint8)
    trace_batch(job, range(runs), starts, Halt())

    def walk_on(state: list[int], steps: int) -> list[int]:
        origin = dict(zip(nodes, state, strict=True))
        last = walks.random_walk(primes, "asynchronous", origin, steps + 1)[-1]
        return [last[node] for node in nodes]

    states, left = starts[:, 0].tolist(), job.max_steps
    users_state = random.getstate()  # PyBoolNet draws from the global generator
    random.seed(job.seed)
    try:
        while states:
            settled, ends = _attractors(job, states)
            yield ends, np.ones(len(ends), np.int64)
            states = list(compress(states, ~settled))
            advance(len(ends))
            if not (steps := min(left, _STRIDE)):
                break
            states, left = [walk_on(state, steps) for state in states], left - steps
    finally:
        random.setstate(users_state)
    advance(len(states))


TOOLS: dict[str, Callable[[Network, Job, int, Advance], Ends]] = {
    "maboss": _maboss,
    "pyboolnet": _pyboolnet,
}


def check_simulator(name: str, walks: Walks) -> None:
    """Refuse, before any work, what that simulator cannot do."""
    if name != "pyboolnet":
        return
    if walks.sampling.time is not None:
        raise MPSimError("PyBoolNet's walk has no clock: to use time, compare with maboss")
    if walks.network.speeds:
        raise MPSimError(
            "PyBoolNet's walk has no speeds, and this model has some: compare with maboss, or "
            "drop them with model.with_speeds(None)"
        )


def lost_before(start: Start, runs: int, seed: int) -> int:
    """How many of the runs are unresolved in the result that they start from."""
    return int(np.random.default_rng([seed, 1]).binomial(runs, min(start.lost, 1)))


def run_simulator(name: str, walks: Walks, seed: int, advance: Advance) -> Outcome:
    """These simulators walk on in a cyclic attractor, so their default number of steps is lower.

    ``advance`` is called with each number of runs that end.
    """
    network, start = walks.network, walks.start
    steps = walks.sampling.max_steps
    if steps is None and walks.sampling.time is None:
        steps = max(_LEAST_STEPS, _STEPS_A_COMPONENT * len(network))
    sampling = replace(walks.sampling, max_steps=steps, max_trials=None, approximate=False)
    runs, dynamics = sampling.runs or 0, NAMED["fully-asynchronous"]
    job, setting = sampling.prepare(network, start, dynamics, seed)
    earlier = lost_before(start, runs, seed)
    if start.lost:
        job = sampling.job(network, replace(start, lost=0.0), dynamics, seed)
    advance(earlier)
    compile_kernels(job)
    interruptibly(partial(walks.sampling.check_time, job))
    found: list[Any] = [(np.empty((0, len(network)), np.uint8), np.empty(0, np.int64))]
    found += TOOLS[name](network, job, runs - earlier, advance) if earlier < runs else ()
    cubes, counts = map(np.concatenate, zip(*found, strict=True))
    unresolved = +Counter(earlier=earlier, unsettled=runs - earlier - int(counts.sum()))
    for reason, count in unresolved.items():
        warn(*unresolved_warning(f"{count:,} runs of {name} are unresolved", reason))
    setting = replace(setting, parameters={**setting.parameters, "simulator": name})
    counters = Counters(unresolved=dict(unresolved))
    outcome = Outcome(setting=setting, cubes=cubes, weights=counts, runs=runs, counters=counters)
    return outcome.merged(cubes).projected(walks.readouts)
