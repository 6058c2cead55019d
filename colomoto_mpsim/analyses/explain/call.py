"""Why an outcome comes: the routes that runs take to it."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing

from colomoto_mpsim.aliases import DynamicsList, Init, Source
from colomoto_mpsim.analyses.explain.result import Explanation
from colomoto_mpsim.analyses.explain.routes.table import RouteCounts
from colomoto_mpsim.analyses.explain.routes.tracing import Findings, RunsToTrace, trace
from colomoto_mpsim.common.checks import DefaultNumber
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Dynamics, read_dynamics_list
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.batch import compile_kernels
from colomoto_mpsim.engine.workers import in_order
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Readout, ReadoutSet, title_of
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.outcome import unresolved_warning
from colomoto_mpsim.studies.sampling import Sampling, derived_seed

RUNS: int = DefaultNumber(1000)
_RUNS_A_TASK = 500


@explained
def explain(
    model: Source,
    init: Init,
    outcome: str,
    *,
    dynamics: DynamicsList | None = None,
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
) -> Explanation:
    """Cut each run down to the events that an outcome rests on, and count those routes.

    Parameters
    ----------
    outcome
        A component, or a rule such as ``"Proliferation & !Apoptosis"``. A run has the outcome if
        that always holds in its attractor.
    dynamics/several
    runs
        The number of runs under each dynamics.

    Returns
    -------
    Explanation
        Print it for the commonest routes in words, or take ``routes()`` and ``plot()``.

    See Also
    --------
    screen : Whether an event is needed, which a route's share does not prove.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> why = mpsim.explain({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], "c", seed=1)
    >>> why.route(1).events
      component  value             reads late
    0         a      1                {}   []
    1         b      1          {'a': 1}   []
    2         c      1  {'a': 0, 'b': 1}  [a]
    """
    if runs is None or runs is RUNS:
        runs = RUNS if precision is None else None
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
    network = network_of(model)
    start = read_start(network, init, default)
    if not (laws := read_dynamics_list(dynamics)):
        raise MPSimError("dynamics is empty")
    return explain_routes(network, start, outcome, laws, sampling)


def explain_routes(
    network: Network, start: Start, outcome: str, laws: Mapping[str, Dynamics], sampling: Sampling
) -> Explanation:
    """The routes alone, with no experiment. Other analyses build on it."""
    kept = _read_outcome(network.components, outcome)
    sampling.check_laws(network, laws.values())
    warn_if_depth_erases_speeds(network, laws.values())
    count = sampling.runs or math.ceil(sampling.runs_for_even_odds)
    sizes = [min(_RUNS_A_TASK, count - first) for first in range(0, count, _RUNS_A_TASK)]

    def tasks() -> Iterator[RunsToTrace]:
        for name, law in laws.items():
            job, whole = (sampling.job(network, start, law, 0, each) for each in (kept, None))
            if sampling.executor is None:
                compile_kernels(job)
            for k, size in enumerate(sizes):
                own = derived_seed(sampling.seed, name, k)
                yield RunsToTrace(
                    network, kept.probes[0], job._replace(seed=own), whole._replace(seed=own), size
                )

    found = {name: Findings() for name in laws}
    names = [name for name in laws for _ in sizes]
    with (
        progress_bar(sampling.progress, count * len(laws), "run") as bar,
        closing(in_order(trace, tasks(), sampling.jobs, sampling.executor, len(names))) as parts,
    ):
        for name, part in zip(names, parts, strict=True):
            found[name].add(part)
            bar(part.runs)
    _warn_of_unresolved(found)
    settings = {
        name: sampling.setting(network, start, law, sampling.seed, kept)
        for name, law in laws.items()
    }
    return Explanation(RouteCounts.of(settings, found))


def _read_outcome(components: Components, outcome: object) -> ReadoutSet:
    if not isinstance(outcome, str):
        raise MPSimError(f"outcome must be a component or a rule, not {excerpt(outcome)}")
    with located("outcome"):
        rule = compile_rule(components.parse(outcome))
    if rule.constant is not None:
        raise MPSimError(f"the outcome {excerpt(outcome)} is {rule.constant} in every state")
    return ReadoutSet({title_of(components, outcome): Readout("rule", ((rule, 1.0),))})


def _warn_of_unresolved(found: Mapping[str, Findings]) -> None:
    for reason in {reason: None for each in found.values() for reason in each.unresolved}:
        warn(*unresolved_warning("some runs are unresolved", reason))
