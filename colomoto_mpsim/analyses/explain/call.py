"""`explain`: it reads the arguments, cuts the routes, and leads the experiments."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace

from colomoto_mpsim.aliases import DynamicsList, Init, Mutation, Source
from colomoto_mpsim.analyses.explain.experiments.inquiry import (
    LEAST_BUDGET,
    MAX_RUNS,
    inquire,
)
from colomoto_mpsim.analyses.explain.experiments.subject import Subject, as_outcome
from colomoto_mpsim.analyses.explain.result import Explanation
from colomoto_mpsim.analyses.explain.routes.sampling import count_routes
from colomoto_mpsim.common.checks import DefaultNumber, whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.dynamics import Dynamics, read_dynamics_list
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model import mutations
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet, title_of
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import Sampling

RUNS: int = DefaultNumber(1000)


@recorded
@explained
def explain(
    model: Source,
    init: Init,
    outcome: str,
    *,
    mutation: Mutation | None = None,
    clamp: bool = True,
    dynamics: DynamicsList | None = None,
    runs: int | None = RUNS,
    precision: float | None = None,
    max_runs: int = MAX_RUNS,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    default: int | str = 0,
    progress: bool | None = None,
) -> Explanation:
    """Tell by experiments how a mutation acts on an outcome, and whose timing decides it.

    With a ``mutation``, it finds the chain of interactions that carries the effect. With or
    without, it slows each event in turn, and names those whose delay matters. It also cuts runs
    down to routes, which are ways to the outcome and not its causes.

    Parameters
    ----------
    outcome
        A component, or a rule such as ``"Proliferation & !Apoptosis"``. A run has the outcome if
        that always holds in its attractor.
    mutation
        The mutation to explain, as `Model.mutate` takes it. The timing and the routes are then the
        mutant's.
    dynamics/several
    runs
        The number of runs that are cut into routes, under each dynamics.
    precision
        In place of ``runs``: cut enough runs that no 95 % interval of a route's share is wider
        than this, such as 0.05.
    max_runs
        The budget of the experiments, in runs. A long run of a large model counts as several. The
        page says what the budget left open. With 0, or under 1,000, there are only routes.

    Returns
    -------
    Explanation
        Print it for the findings, or take ``chains()``, ``timing()`` and ``plot_mechanism()``.

    See Also
    --------
    screen : Find the mutants that have an effect.

    Examples
    --------
    A drug lets a guard rise in time to stop some harm.

    >>> import colomoto_mpsim as mpsim
    >>> rules = {"drug": "drug", "guard": "drug", "s": 1, "harm": "s & !guard | harm"}
    >>> why = mpsim.explain(rules, [], "harm", mutation="drug%1", dynamics="asynchronous", seed=1)
    >>> why.chains()[["source", "target", "complete"]]
      source target  complete
    0   drug  guard      True
    1  guard   harm      True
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
    max_runs = whole_number(max_runs, "max_runs", least=0)
    network = network_of(model)
    mutant = network if mutation is None else mutations.mutate(network, mutation, clamp)
    changes = () if mutation is None else tuple(mutations.read_changes(network, mutation))
    title = mutations.title_of(mutation) if changes else ""
    mutant = replace(mutant, provenance=mutant.provenance.mutated(title))
    laws = read_dynamics_list(dynamics)
    subject = Subject(
        network=network,
        start=read_start(network, init, default, clamp=False),
        outcome=read_outcome(network.components, outcome),
        laws=laws,
        mutation=changes,
        clamp=clamp,
    )

    mechanism = None
    with progress_bar(progress, None, "run") as bar, sampling.scheduler() as scheduler:
        start = subject.start.clamped(mutant)
        routes = count_routes(mutant, start, subject.outcome, laws, sampling, scheduler, bar)
        if max_runs >= LEAST_BUDGET:
            mechanism = inquire(subject, title, max_runs, sampling, scheduler, bar)
    asked = {"mutation": subject.mutation_of(changes), "clamp": bool(clamp)} if changes else {}
    return Explanation(routes, mechanism, asked | {"max_runs": max_runs})


def explain_routes(
    network: Network, start: Start, outcome: str, laws: Mapping[str, Dynamics], sampling: Sampling
) -> Explanation:
    """The routes alone, with no experiment. Other analyses build on it."""
    kept = read_outcome(network.components, outcome)
    with progress_bar(sampling.progress, None, "run") as bar, sampling.scheduler() as scheduler:
        return Explanation(count_routes(network, start, kept, laws, sampling, scheduler, bar))


def read_outcome(components: Components, outcome: object) -> ReadoutSet:
    if not isinstance(outcome, str):
        raise MPSimError(f"outcome must be a component or a rule, not {excerpt(outcome)}")
    with located("outcome"):
        rule = compile_rule(components.parse(outcome))
    if rule.constant is not None:
        raise MPSimError(f"the outcome {excerpt(outcome)} is {rule.constant} in every state")
    return as_outcome(title_of(components, outcome), rule)
