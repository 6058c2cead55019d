"""The best sets of interventions, among more than a screen could take."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import DynamicsList, Expectations, Init, Mutation, Source, Time
from colomoto_mpsim.analyses.screen.call import screen
from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.analyses.search.arms import goal_arms, hash_of
from colomoto_mpsim.analyses.search.candidates import UNTREATED, Candidates
from colomoto_mpsim.analyses.search.conclusion import Conclusion
from colomoto_mpsim.analyses.search.findings import findings_of
from colomoto_mpsim.analyses.search.interventions import (
    fits_by_member,
    read_holds,
    upstream_mutants,
)
from colomoto_mpsim.analyses.search.promise import Promise
from colomoto_mpsim.analyses.search.rechecks import Rechecks
from colomoto_mpsim.analyses.search.requirements import Requirement, read_requirements
from colomoto_mpsim.analyses.search.result import Search
from colomoto_mpsim.analyses.search.rounds import Rounds
from colomoto_mpsim.analyses.search.sampler import ArmSampler
from colomoto_mpsim.analyses.search.state import STATE_FILE, SearchState, resumed_state
from colomoto_mpsim.analyses.search.target import TargetPromise
from colomoto_mpsim.analyses.search.top import TopPromise
from colomoto_mpsim.common.checks import DefaultNumber, fraction, known_name, whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.engine.running.holds import Holds
from colomoto_mpsim.errors import Advice, MPSimError, excerpt, warn
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model.mutations import describe
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.model.tables.record import RecordedDict, records_of
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import GOALS, TOLERANCE
from colomoto_mpsim.studies.checkpoint import Folder, resumed
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, source_of
from colomoto_mpsim.studies.expectations import Expectation
from colomoto_mpsim.studies.experiment_tables import CUTOFF, read_expectations
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import RUNS, Sampling, derived_seed
from colomoto_mpsim.studies.tables import listed_mutants, read_conditions
from colomoto_mpsim.studies.tasks import Member
from colomoto_mpsim.studies.treatments import Treatment, read_treatments

TOP: int = DefaultNumber(10)
MAX_RUNS = 10**9

# The fresh runs of each cell. They give a standard error under 0.01, unless the cells are so many
# that they would take longer than most searches do.
_FRESH_RUNS = 4000
_FRESH_RUNS_IN_ALL = 10**6
_LEAST_FRESH_RUNS = 1000  # over all the members
# An arm has a lower and an upper bound, on the runs of its first pass. A set that was forgotten and
# comes back as a part of another starts again, with two more.
_BOUNDS_AN_ARM = 4
_WARNED = 5  # the sets that a warning names


@recorded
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
        Expectations, as for `validate`, that must pass with the set applied. Each must hold under
        every condition, unless its row gives a ``start`` or another ``model``. In a model that
        lacks some targets of an intervention, that holds the others. A change is measured from
        the same row without the set, and an ensemble is pooled.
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
    run_options: dict[str, Any] = {
        "jobs": jobs,
        "executor": executor,
        "time": time,
        "max_steps": max_steps,
        "max_trials": max_trials,
        "progress": progress,
    }
    sampling = Sampling.read(runs, None, seed, init=init, **run_options)
    goal = known_name(str(goal), "goal", GOALS)
    max_runs = whole_number(max_runs, "max_runs")
    tolerance = _number(tolerance, "tolerance", is_positive=True)
    aim = _read_aim(top, target)

    design = _design(model, init, readout, default, conditions, dynamics, sampling)
    members = design.fit_members()
    listed = _listed_interventions(design, members, among, exclude)
    singles = _read_interventions(listed)
    candidates = Candidates(read_holds(singles, design.first.network), whole_number(size, "size"))
    goals = goal_arms(design, members, candidates.holds, goal)
    _warn_of_unlike_members(singles, candidates, members)
    rows = _read_require(design, require, tolerance, cutoff)
    requirements = read_requirements(design, rows, singles)
    required = [arm for requirement in requirements for arm in requirement.arms]
    sampler = ArmSampler(arms=goals + required, goals=len(goals))
    promise = _promise(sampler, candidates, aim, tolerance, confidence)

    # All that fixes the result. The fresh runs and the budget may change when a search resumes.
    asked = _without_screen_keys(design.inputs)
    asked |= {"goal": goal, "among": candidates.described(), "size": candidates.size, **aim}
    asked |= {"tolerance": tolerance, "confidence": confidence}
    if requirements:
        asked |= {"require": [each.record for each in requirements], "cutoff": cutoff}
    if folder:
        asked["seed"] = _claim(folder, asked, members, requirements)
        design.use_seed(asked["seed"])
    seed = design.sampling.seed

    path = folder.path / STATE_FILE if folder else None
    state = resumed_state(path, sampler, requirements) if path else None
    state = state or SearchState.at_the_start(sampler, candidates)
    with design.sampling.scheduler() as scheduler:  # its worker processes serve all the rounds
        rounds = Rounds(promise, state, scheduler, seed=seed, budget=max_runs, path=path)
        with progress_bar(progress, len(candidates), "set") as bar:
            conclusion = rounds.run(bar)
        rechecks = Rechecks(promise, conclusion, scheduler, seed, confidence)
        findings = findings_of(promise, conclusion, rechecks, requirements, tolerance)

    mutants = RecordedDict(_listed_and_parts(conclusion, candidates), records_of(listed, rows))
    fresh = _screen_afresh(design, len(members), mutants, runs, run_options)
    metadata = _without_screen_keys(design.metadata) | asked | {"max_runs": max_runs}
    metadata |= {key: value for key, value in fresh.metadata.items() if key == "tables"}
    result = Search(fresh, findings, metadata)
    _warn_of_what_is_left(result)
    return result


def _number(value: Any, what: str, is_positive: bool = False) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not math.isfinite(value) or (is_positive and value <= 0):
        kind = "positive number" if is_positive else "number"
        raise MPSimError(f"{what} must be a {kind}, not {excerpt(value)}")
    return float(value)


def _read_aim(top: Any, target: Any) -> dict[str, Any]:
    """The one of the two that counts, by its name."""
    if target is None:
        return {"top": whole_number(TOP if top is None else top, "top")}
    if top is not TOP and top is not None:
        raise MPSimError("give either top or target, not both")
    return {"target": _number(target, "target")}


def _design(
    model: Any,
    init: Any,
    readout: Any,
    default: Any,
    conditions: Any,
    dynamics: Any,
    sampling: Sampling,
) -> Design:
    laws = read_dynamics_list(dynamics)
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
    return design


def _listed_interventions(
    design: Design, members: Sequence[Member], among: Any, exclude: str | Iterable[str]
) -> Any:
    """``among`` or its default, as the mutations of a screen."""
    excluded = [exclude] if isinstance(exclude, str) else list(exclude)
    if among is None:
        assert design.first.readouts is not None
        networks = [member.network for member in members]
        return upstream_mutants(networks, design.first.readouts, excluded)
    if excluded:
        raise MPSimError("exclude is for the default interventions: leave those out of among")
    return listed_mutants(among, design.source)


def _read_interventions(listed: Any) -> dict[str, Treatment]:
    _wild_type, *singles = read_treatments(listed).items()
    if not singles:
        raise MPSimError("there is no intervention to try: name some in among")
    return dict(singles)


def _warn_of_unlike_members(
    singles: Mapping[str, Treatment], candidates: Candidates, members: Sequence[Member]
) -> None:
    networks = [member.network for member in members]
    for member, fit in zip(members, fits_by_member(singles, networks[0], networks), strict=True):
        for name, own, first in zip(singles, fit.holds, candidates.holds, strict=True):
            if own != first:
                warn(
                    f"{excerpt(name)} means something else in the member {excerpt(member.name)}, "
                    f"and is applied as in the first member: {describe(first)}"
                )
                return


def _read_require(
    design: Design, require: Any, tolerance: float, cutoff: float
) -> Sequence[Expectation]:
    if require is None or (isinstance(require, list | tuple) and not require):
        return []
    return read_expectations(
        require,
        time=design.sampling.time,
        tolerance=tolerance,
        cutoff=cutoff,
        takes_models=True,
        network=design.first.network,
    )


def _promise(
    sampler: ArmSampler,
    candidates: Candidates,
    aim: Mapping[str, Any],
    tolerance: float,
    confidence: float,
) -> Promise:
    """What was asked, on the scale of the values."""
    arm = sampler.arms[0]
    risk = 1 - fraction(confidence, "confidence")
    shared: dict[str, Any] = {
        "sampler": sampler,
        "candidates": candidates,
        "tolerance": tolerance / abs(arm.unit),
        "risk": risk / _BOUNDS_AN_ARM / len(sampler.arms) / candidates.numbered,  # Bonferroni
    }
    if "top" in aim:
        return TopPromise(top=aim["top"], **shared)
    target = round((aim["target"] - arm.zero) / arm.unit, 12)
    if not 0 <= target <= 1:
        bottom, top = arm.readout.span
        raise MPSimError(
            f"target is {aim['target']:g}, but the read-out goes from {bottom:g} to {top:g}"
        )
    return TargetPromise(target=target, **shared)


def _without_screen_keys(record: Mapping[str, Any]) -> dict[str, Any]:
    """A design tells of its mutants and their runs, which a search chooses as it goes."""
    return {key: value for key, value in record.items() if key not in ("runs", "mutations")}


def _claim(
    folder: Folder,
    asked: Mapping[str, Any],
    members: Sequence[Member],
    requirements: Sequence[Requirement],
) -> int:
    """Start the checkpoint, or check that it is of this search. Returns its seed."""
    inputs = {**asked, "members_hash": hash_of(members)}
    if requirements:
        inputs["require_starts"] = [each.starts for each in requirements]

    def allow_for_release_1_3(theirs: dict[str, Any], ours: dict[str, Any], _version: str) -> None:
        if "require_starts" not in theirs:
            ours.pop("require_starts", None)

    return folder.claim(inputs, allow_for_release_1_3)


def _listed_and_parts(conclusion: Conclusion, candidates: Candidates) -> dict[str, Holds]:
    numbers = [number for listed, parts in conclusion.listed.items() for number in (listed, *parts)]
    return {candidates.name(n): candidates.mutation(n) for n in numbers if n != UNTREATED}


def _screen_afresh(
    design: Design,
    members: int,
    mutants: Mapping[str, Holds],
    runs: int | None,
    run_options: Mapping[str, Any],
) -> Screen:
    """Figures from runs that had no say in which sets are listed."""
    if runs is None or runs is RUNS:
        cells = members * len(design.conditions) * (len(mutants) + 1) * len(design.dynamics)
        fewest = math.ceil(_LEAST_FRESH_RUNS / members)
        runs = min(_FRESH_RUNS, max(_FRESH_RUNS_IN_ALL // cells, fewest))
    return screen(
        design.source,
        design.init,
        mutants,
        dynamics=design.dynamics,
        readouts=design.readouts,
        conditions=None if None in design.conditions else design.conditions,
        runs=runs,
        seed=derived_seed(design.sampling.seed, "fresh"),
        default=design.default,
        **run_options,
    )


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
