"""The best sets of interventions, among more than a screen could take."""

import math
import numbers
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import DynamicsList, Expectations, Init, Mutation, Source, Time
from colomoto_mpsim.analyses.screen.call import screen
from colomoto_mpsim.analyses.search import arms
from colomoto_mpsim.analyses.search.arena import Arena
from colomoto_mpsim.analyses.search.candidates import Candidates, read_holds, upstream_mutants
from colomoto_mpsim.analyses.search.goals import Best, Goal, Reaching
from colomoto_mpsim.analyses.search.race import Finish, Race
from colomoto_mpsim.analyses.search.result import Search
from colomoto_mpsim.common.checks import DefaultNumber, fraction, known_name, whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.errors import Advice, MPSimError, excerpt, warn
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import GOALS, TOLERANCE
from colomoto_mpsim.studies.checkpoint import resumed
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, source_of
from colomoto_mpsim.studies.experiment_tables import CUTOFF, read_expectations
from colomoto_mpsim.studies.sampling import RUNS, Sampling, derived_seed
from colomoto_mpsim.studies.tables import listed_mutants, read_conditions
from colomoto_mpsim.studies.treatments import read_treatments

TOP: int = DefaultNumber(10)
MAX_RUNS = 10**9
_FRESH_RUNS, _FRESH_RUNS_IN_ALL, _LEAST_FRESH_RUNS = 4000, 10**6, 1000
_BOUNDS_AN_ARM = 4  # low and high, on the sieve's runs and on any that a part gets afresh
_WARNED = 5


@explained
def search(
    model: Source | Ensemble,
    init: Init,
    readout: str | Score,
    goal: str = "down",
    *,
    among: Iterable[Mutation] | Mapping[str, Mutation] | pd.DataFrame | PathLike | None = None,
    exclude: str | Iterable[str] = (),
    size: int = 2,
    top: int | None = TOP,
    target: float | None = None,
    tolerance: float = TOLERANCE,
    require: Expectations | None = None,
    cutoff: float = CUTOFF,
    confidence: float = CONFIDENCE,
    max_runs: int = MAX_RUNS,
    dynamics: DynamicsList | None = None,
    conditions: Mapping[str, Init] | pd.DataFrame | PathLike | None = None,
    time: Time | None = None,
    runs: int | None = RUNS,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> Search:
    """Find the sets of interventions that move a read-out furthest, under every dynamics.

    A set's value is its least favourable mean over the dynamics and conditions. With the given
    confidence, each listed set is better than all its parts, and any other set is at most
    ``tolerance`` better than one of its parts or than the worst of a full list.

    Parameters
    ----------
    model/several
    readout
        One component, rule or `Score`.
    among
        The single interventions, as the ``mutations`` of `screen`. Each must only hold components
        at levels. By default, the knock-out and the knock-in of each component that has a path to
        the read-out and is not in it.
    exclude
        Components to leave out of that default.
    size
        The most interventions in a set. A search takes at most 20,000,000 sets.
    top
        How many sets to list.
    target
        In place of ``top``: list every least set whose value reaches this. A listed one may fall
        short by ``tolerance``.
    tolerance
        In the read-out's unit. It is that of ``require`` too.
    require
        Expectations, as for `validate`, that must pass with the set applied. A row may name
        another ``model``. A change is measured from the same row without the set.
    confidence
        The chance that the promise holds for the whole result.
    max_runs
        The budget of the search. If it runs out, the result has the tolerance that was reached.
    dynamics/several
    runs
        The fresh runs from which each listed set gets its figures, under each dynamics. By default
        4,000, and fewer if the sets or the members are many.
    checkpoint
        A folder that keeps the state of the search. The same call resumes from it, and may raise
        ``max_runs``.

    Returns
    -------
    Search
        Print it, or take ``ranking()``. Its ``screen`` has the listed sets and their parts.

    See Also
    --------
    screen : The same runs for every mutant, of any kind.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": "a", "b": "b", "idle": "idle", "growth": "a | b | idle & !idle"}
    >>> found = mpsim.search(rules, ["a", "b"], "growth", seed=1)
    >>> found.ranking()[["mutant", "worst_mean", "gain"]]
        mutant  worst_mean  gain
    0  a%0 b%0         0.0   1.0
    """
    folder, seed = resumed(checkpoint, seed)
    shared: dict[str, Any] = {"jobs": jobs, "executor": executor, "time": time}
    shared |= {"max_steps": max_steps, "max_trials": max_trials, "progress": progress}
    sampling = Sampling.read(runs, None, seed, init=init, **shared)
    goal, max_runs = known_name(str(goal), "goal", GOALS), whole_number(max_runs, "max_runs")
    if target is not None and top is not TOP and top is not None:
        raise MPSimError("give either top or target, not both")
    if not (laws := read_dynamics_list(dynamics)):
        raise MPSimError("dynamics is empty")
    source = source_of(model)
    design = Design(
        source=source,
        init=init,
        default=default,
        conditions=read_conditions(conditions, source),
        dynamics=laws,
        sampling=sampling,
        readouts=readout,
    )
    assert design.first.readouts is not None
    if len(design.first.readouts.named) != 1:
        raise MPSimError("a search takes one read-out: sum several in a Score, or use require")
    members, excluded = design.fit_members(), [exclude] if isinstance(exclude, str) else exclude
    if among is None:
        among = upstream_mutants([m.network for m in members], design.first.readouts, excluded)
    elif list(excluded):
        raise MPSimError("exclude is for the default interventions: leave those out of among")
    _, *singles = read_treatments(listed_mutants(among, source)).items()
    if not singles:
        raise MPSimError("there is no intervention to try: name some in among")
    holds = read_holds(dict(singles), design.first.network)
    candidates = Candidates(holds, whole_number(size, "size"))

    tolerance = _number(tolerance, "tolerance", is_positive=True)
    every = arms.goal_arms(design, members, candidates.holds, goal == "down")
    goals, required = len(every), list[Any]()
    if require is not None and (not isinstance(require, list | tuple) or require):
        limits: dict[str, Any] = {"time": sampling.time, "tolerance": tolerance, "cutoff": cutoff}
        for row in read_expectations(require, takes_models=True, **limits):
            own, described = arms.required_arms(design, row, dict(singles))
            every, required = every + own, [*required, described]
    risk = (1 - fraction(confidence, "confidence")) / _BOUNDS_AN_ARM / len(every)
    arena = Arena(arms=every, goals=goals)
    aim = _aim(arena, candidates, top, target, tolerance, risk / candidates.firsts[-1])

    asked = {key: value for key, value in design.inputs.items() if key not in ("runs", "mutations")}
    asked |= {"goal": goal, "among": candidates.described(), "size": candidates.size}
    asked |= {"top": aim.top} if isinstance(aim, Best) else {"target": float(target or 0)}
    asked |= {"tolerance": tolerance, "confidence": confidence}
    asked |= {"require": required, "cutoff": cutoff} if required else {}
    if folder:
        design.use_seed(folder.claim(asked | {"members_hash": arms.hash_of(members)}))
    with progress_bar(progress, len(candidates), "set") as bar:
        finish = Race(aim, design.sampling, max_runs, folder).run(bar)

    shown = dict.fromkeys(
        n for listed, parts in finish.parts.items() for n in (listed, *parts) if n
    )
    cells = (len(shown) + 1) * goals * len(members)
    fewest = math.ceil(_LEAST_FRESH_RUNS / len(members))
    usual = min(_FRESH_RUNS, max(_FRESH_RUNS_IN_ALL // cells, fewest))
    fresh = screen(
        source,
        design.init,
        {candidates.name(number): candidates.mutation(number) for number in shown},
        dynamics=laws,
        readouts=design.readouts,
        conditions=None if None in design.conditions else design.conditions,
        runs=usual if runs is None or runs is RUNS else runs,
        seed=derived_seed(design.sampling.seed, "fresh"),
        default=default,
        **shared,
    )
    metadata = design.metadata | asked | {"seed": design.sampling.seed, "max_runs": max_runs}
    for key in ("runs", "mutations"):
        del metadata[key]
    result = Search(fresh, _findings(finish, candidates, tolerance, abs(every[0].unit)), metadata)
    _warn_of_what_is_left(result)
    return result


def _number(value: Any, what: str, is_positive: bool = False) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not math.isfinite(value) or (is_positive and value <= 0):
        raise MPSimError(
            f"{what} must be a {'positive ' * is_positive}number, not {excerpt(value)}"
        )
    return float(value)


def _aim(
    arena: Arena, candidates: Candidates, top: Any, target: Any, tolerance: float, risk: float
) -> Goal:
    arm = arena.arms[0]
    shared: dict[str, Any] = {"arena": arena, "candidates": candidates, "risk": risk}
    shared["tolerance"] = tolerance / abs(arm.unit)
    if target is None:
        return Best(top=whole_number(TOP if top is None else top, "top"), **shared)
    scaled = round((_number(target, "target") - arm.zero) / arm.unit, 12)
    if not 0 <= scaled <= 1:
        bottom, most = arm.readout.span
        raise MPSimError(f"target is {target:g}, but the read-out goes from {bottom:g} to {most:g}")
    return Reaching(target=scaled, **shared)


def _findings(
    finish: Finish, candidates: Candidates, tolerance: float, unit: float
) -> dict[str, Any]:
    name = candidates.name
    return {
        "sets": [
            {
                "name": name(number),
                "size": len(candidates.members(number)),
                "mutation": candidates.mutation(number),
                "parts": list(map(name, parts)),
            }
            for number, parts in finish.parts.items()
        ],
        "undecided": {name(number): reason for number, reason in finish.undecided.items()},
        "candidates": len(candidates),
        "unseen": finish.unseen,
        "runs": finish.runs,
        "tolerance": tolerance if finish.is_complete else max(tolerance, finish.tolerance * unit),
        "is_complete": finish.is_complete,
    }


def _warn_of_what_is_left(result: Search) -> None:
    if not result.is_complete:
        warn(
            f"the budget of {result.metadata['max_runs']:,} runs ran out, at a tolerance of "
            f"{result.tolerance:.3g}: raise max_runs",
            advice=[Advice.MAX_RUNS],
        )
    elif undecided := result.undecided:
        names = first_few(list(undecided), _WARNED, separator="; ")
        warn(f"{counted(len(undecided), 'set')} could not be decided, and may belong: {names}")
