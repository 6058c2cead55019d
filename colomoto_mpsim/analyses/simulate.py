"""Sampled propensities."""

from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import TypedDict, Unpack, overload

from colomoto_mpsim.aliases import Init, Readouts, Source
from colomoto_mpsim.common.progress import Progress, progress_bar
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.engine.running.batch import add_unseen, compile_kernels
from colomoto_mpsim.engine.running.tally import Tally
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.errors import UnresolvedWarning
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet, read_readouts
from colomoto_mpsim.model.states import Start, read_start
from colomoto_mpsim.results.data.outcome import EXPLANATIONS, Outcome, from_tally
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.ensemble import Ensemble, is_ensemble
from colomoto_mpsim.studies.sampling import DEPTH, RATES, RUNS, Sampling, one_dynamics
from colomoto_mpsim.studies.simulation import simulate_ensemble

_MANY_RUNS = 10**9


class _Options(TypedDict, total=False):
    """The keywords of `simulate`, for its overloads."""

    depth: Depth
    rates: Rates
    dynamics: str | Dynamics | None
    readouts: Readouts | None
    runs: int | None
    precision: float | None
    seed: int | None
    jobs: int | None
    executor: Executor | None
    max_steps: int | None
    max_trials: int | None
    approximate: bool
    default: int | str
    progress: bool | None


@overload
def simulate(model: Model, init: Init, **options: Unpack[_Options]) -> Propensities: ...
@overload
def simulate(  # type: ignore[overload-overlap]
    model: Ensemble, init: Init, **options: Unpack[_Options]
) -> EnsemblePropensities: ...
@overload
def simulate(model: Source, init: Init, **options: Unpack[_Options]) -> Propensities: ...
def simulate(
    model: Source | Ensemble,
    init: Init,
    *,
    depth: Depth = DEPTH,
    rates: Rates = RATES,
    dynamics: str | Dynamics | None = None,
    readouts: Readouts | None = None,
    runs: int | None = RUNS,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    default: int | str = 0,
    progress: bool | None = None,
) -> Propensities | EnsemblePropensities:
    """Estimate how likely each attractor is, by sampling walks.

    Parameters
    ----------
    model
        A `Model`, or anything that `load` reads; or an `Ensemble`, with ``runs`` for each member.
    init
        A list of the active components; a dict from component to level, ``"*"`` or probability;
        a state string; the name of a stored state; ``"random"`` or ``"inputs"``; a table of
        states; or a result to go on from.
    depth, rates, dynamics
        The law of a step; see `Dynamics`. ``dynamics`` gives both, as in ``"most-permissive"``.
    readouts
        Keep only the joint values of these components, rules or scores, and no attractors.
    runs, precision
        The number of walks; or, instead, the greatest width of a 95 % interval.
    seed
        It fixes the result, whatever ``jobs`` and ``executor`` are. One is drawn if it is None.
    jobs, executor
        The number of threads (by default, of usable cores); or an executor to use instead.
    max_steps, max_trials
        A run is unresolved after that many steps (by default 10,000, or 10 n if that is more), or
        after that many trials in one step (by default 10,000, down to 1,000 for n = 10,000).
    approximate
        Finish a step that is out of trials with a transition whose law is not exact.
    default
        The level of the components that ``init`` leaves out: 0, 1 or ``"*"``.
    progress
        Whether to show a bar. By default, one shows on long work in a terminal or a notebook.

    Examples
    --------
    >>> result = simulate({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], depth=1)
    >>> result.attractors[0], float(result.probabilities[0])
    ({'a': 1, 'b': 1, 'c': 0}, 1.0)
    """
    sampling = Sampling.read(
        runs,
        precision,
        seed,
        jobs=jobs,
        executor=executor,
        max_steps=max_steps,
        max_trials=max_trials,
        approximate=approximate,
        progress=progress,
        init=init,
    )
    law = one_dynamics(depth, rates, dynamics)
    if is_ensemble(model):
        return simulate_ensemble(model, init, default, law, sampling, readouts)
    network = network_of(model)
    start = read_start(network, init, default)
    kept = None if readouts is None else read_readouts(network.components, readouts)
    with progress_bar(progress, sampling.runs, "run") as bar:
        return Propensities(sample(network, start, law, sampling, sampling.seed, kept, bar))


def sample(
    network: Network,
    start: Start,
    dynamics: Dynamics,
    sampling: Sampling,
    seed: int,
    readouts: ReadoutSet | None,
    bar: Progress,
) -> Outcome:
    """`simulate`, once its arguments are read. It warns at the first unresolved run of a kind."""
    job, setting = sampling.prepare(network, start, dynamics, seed, readouts)
    if sampling.executor is None:
        compile_kernels(job)

    def expect(left: int, total: int) -> None:
        bar.expect(left, total)
        if sampling.precision and left < total and total > _MANY_RUNS:
            message = f"precision {sampling.precision:g} needs about {total:.1e} runs"
            bar.warn_once("precision", f"{message}; ten times that width needs a hundredth of them")

    def watched(numbers: range) -> Generator[Tally]:
        with closing(dispatch.in_parallel(job, numbers, sampling.jobs, sampling.executor)) as found:
            for tally in found:
                for reason in sorted(tally.unresolved):
                    message = f"some runs are unresolved: they {EXPLANATIONS[reason]}"
                    bar.warn_once(reason, message, UnresolvedWarning)
                bar(tally.runs)
                yield tally

    tally = sampling.collect(watched, expect)
    interruptibly(partial(add_unseen, job, tally))
    return from_tally(setting, tally)
