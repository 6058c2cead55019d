"""Single steps and whole trajectories."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from colomoto_mpsim.aliases import Init, Source
from colomoto_mpsim.analyses.trajectories.result import Trajectories
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.engine.law.successors import flip_sets
from colomoto_mpsim.engine.law.weights import law_of, warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.batch import compile_kernels, trace_batch
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.threads import Halt, on_threads
from colomoto_mpsim.engine.wiring import wiring_of
from colomoto_mpsim.errors import LimitError, warn
from colomoto_mpsim.facade.model import configuration, network_of
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.outcome import Counters, unresolved_warning
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import DEPTH, RATES, Sampling, one_dynamics

_MAX_BYTES = 2**33
_BATCH_BYTES = 2**19


@explained
def successors(model: Source, x: Init, *, depth: Depth = "max") -> Iterator[dict[str, int]]:
    """List the configurations that are one transition away from one.

    Parameters
    ----------
    x
        The configuration: a list of the active components, or a dict from component to level.
    depth
        A whole number from 1, ``"max"``, or a dict from component to depth. A law of depths stands
        for its greatest depth.

    Returns
    -------
    iterator of dict
        Each configuration once. They are found as they are asked for, since there may be 2 ** n.

    See Also
    --------
    trajectories : Whole runs.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> list(mpsim.successors({"a": 1, "b": "a"}, {"a": 0, "b": 0}))
    [{'a': 1, 'b': 0}, {'a': 1, 'b': 1}]
    """
    network = network_of(model)
    names, values = network.components.names, configuration(network, x)
    law, origin = law_of(Dynamics(depth), network.components), dict(zip(names, values, strict=True))
    return (
        origin | {names[i]: 1 - values[i] for i in flips}
        for flips in flip_sets(wiring_of(network), law, np.array(values, np.uint8))
    )


@recorded
@explained
def trajectories(
    model: Source,
    init: Init,
    *,
    depth: Depth = DEPTH,
    rates: Rates = RATES,
    dynamics: str | Dynamics | None = None,
    steps: int = 100,
    runs: int = 1000,
    seed: int | None = None,
    jobs: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    default: int | str = 0,
    progress: bool | None = None,
) -> Trajectories:
    """Sample runs, and keep the configuration after each of their steps.

    Parameters
    ----------
    steps
        The number of steps of each run, from 0. A run with no transition stays put.

    Returns
    -------
    Trajectories
        Its ``states`` has a byte for each run, step and component, and may take up to 8 GiB.

    See Also
    --------
    timecourse : The read-outs along time, where this counts steps.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> walks = mpsim.trajectories({"a": 1, "b": "a"}, [], depth=1, steps=2)
    >>> walks.states[0].tolist()
    [[0, 0], [1, 0], [1, 1]]
    """
    runs, steps = whole_number(runs, "runs"), whole_number(steps, "steps", least=0)
    sampling = Sampling.read(
        runs,
        seed=seed,
        jobs=jobs,
        max_steps=steps,
        max_trials=max_trials,
        approximate=approximate,
        init=init,
    )
    network = network_of(model)
    start, law = read_start(network, init, default), one_dynamics(depth, rates, dynamics)
    warn_if_depth_erases_speeds(network, [law])
    job, setting = sampling.prepare(network, start, law, sampling.seed)
    threads, run_bytes = sampling.jobs, (steps + 1) * len(network)
    if runs * run_bytes > _MAX_BYTES:
        raise LimitError(
            f"{runs:,} runs of {steps:,} steps need {runs * run_bytes / 2**30:,.0f} GiB, past the "
            f"limit of {_MAX_BYTES // 2**30}: ask for fewer, or use simulate()"
        )
    states = np.empty((runs, steps + 1, len(network)), np.uint8)
    compile_kernels(job)

    def trace(numbers: range, halt: Halt) -> Tally:
        return trace_batch(job, numbers, states[numbers.start : numbers.stop], halt)

    size, total = max(1, _BATCH_BYTES // run_bytes), Tally(job.width)
    tasks = (range(runs)[first : first + size] for first in range(0, runs, size))
    with (
        progress_bar(progress, runs, "run") as advance,
        closing(on_threads(trace, tasks, threads)) as results,
    ):
        for _, tally in results:
            total.add(tally)
            advance(tally.runs)
    counters = Counters.of(total.counts())
    if stuck := counters.unresolved.get("max_trials"):
        warn(*unresolved_warning(f"{stuck:,} runs stay put too early", "max_trials"))
    return Trajectories(setting, states, counters.approximated)
