"""The runs of one law of kinetics, on all the cores."""

import math
from collections import Counter
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.analyses.compare.readings import (
    Ending,
    KineticRuns,
    LevelCounts,
    followed_rules,
)
from colomoto_mpsim.analyses.compare.simulators import lost_before
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.engine.kinetics import kernel
from colomoto_mpsim.engine.kinetics import runs as integration
from colomoto_mpsim.engine.kinetics.equations import Equations, Parameters
from colomoto_mpsim.engine.kinetics.kernel import Limits, Runs
from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.engine.kinetics.runs import Reading
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.running.batch import attractors_of, starts_of
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.workers import SentOnce
from colomoto_mpsim.errors import Advice, UnresolvedWarning, warn
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.outcome import Counters, Outcome, unresolved_warning
from colomoto_mpsim.studies.sampling import derived_seed
from colomoto_mpsim.studies.walks import Walks

_ENDINGS = {
    kernel.STILL: Ending.STILL,
    kernel.CYCLING: Ending.CYCLING,
    kernel.AT_ITS_TIME: Ending.MOVING,
    kernel.RESTLESS: Ending.OUT_OF_STEPS,
    kernel.UNDER_WAY: Ending.OUT_OF_STEPS,
}

# Each block of runs has a seed of its own. So how blocks are shared out changes no result.
_BLOCK = 50
_TASKS_A_CORE = 4  # few, since a task's last runs leave most of the integrator's slots idle
_MOST_PARAMETERS = 400_000  # in a task, which keeps its memory to some tens of megabytes
_BOOLEAN = NAMED["fully-asynchronous"]  # any dynamics would draw the starts and find the attractors


@dataclass(frozen=True, eq=False)
class _KineticJob(SentOnce):
    """What all the runs of a law share. They end, or first look, at an instant of ``times``."""

    equations: Equations
    law: Kinetics
    job: Job
    times: Window
    limits: Limits
    keeps_components: bool


class _Found(NamedTuple):
    counts: LevelCounts
    cubes: NDArray[np.uint8]  # the Boolean end of each run that has one
    endings: Counter[str]
    caught: NDArray[np.int64]
    steps: int


def run_kinetics(
    title: str, law: Kinetics, walks: Walks, bar: Progress
) -> tuple[Outcome, KineticRuns]:
    """The runs as a Boolean outcome, and as they are."""
    network = walks.network
    seed = derived_seed(walks.sampling.seed, title)
    runs = walks.sampling.runs or 0
    earlier = lost_before(walks.start, runs, seed)
    bar(earlier)
    probes = followed_rules(walks.readouts, walks.phenotypes)
    problem = _problem_of(Equations.of(network, probes), law, walks, seed)
    found = _run_all(problem, runs - earlier, walks, bar)

    sampling = replace(
        walks.sampling, max_steps=problem.limits.max_steps, max_trials=None, approximate=False
    )
    setting = sampling.setting(network, walks.start, _BOOLEAN, seed, walks.readouts)
    own = {"simulator": title, "kinetics": asdict(law)}
    setting = replace(setting, parameters={**setting.parameters, **own})
    unresolved = +Counter(earlier=earlier, unsettled=runs - earlier - len(found.cubes))
    outcome = Outcome(
        setting=setting,
        cubes=found.cubes,
        weights=np.ones(len(found.cubes), np.int64),
        runs=runs,
        counters=Counters(steps=found.steps, unresolved=dict(unresolved)),
    )
    endings = found.endings + Counter({Ending.EARLIER: earlier})
    kept = KineticRuns(
        law=law,
        setting=setting,
        probes=probes,
        counts=found.counts,
        endings=dict(sorted(endings.items())),
        caught=found.caught,
    )
    return outcome.merged(found.cubes), kept


def _problem_of(equations: Equations, law: Kinetics, walks: Walks, seed: int) -> _KineticJob:
    sampling = walks.sampling
    window = sampling.window(walks.network)
    times = window or Window.of(integration.first_look(equations, law))
    max_steps = sampling.max_steps
    if max_steps is None:
        max_steps = integration.usual_steps(equations, law, times.end)
    start = replace(walks.start, lost=0.0)
    job = replace(sampling, time=None).job(walks.network, start, _BOOLEAN, seed)
    keeps_components = walks.readouts is None
    if keeps_components and window is None:
        sampling.compile_kernels(job)
    tolerance = integration.TOLERANCE if window is None else integration.TIMED_TOLERANCE
    limits = Limits(tolerance, max_steps, is_timed=window is not None)
    return _KineticJob(equations, law, job, times, limits, keeps_components)


def _run_all(problem: _KineticJob, runs: int, walks: Walks, bar: Progress) -> _Found:
    equations = problem.equations
    most_runs = _MOST_PARAMETERS / (len(equations.names) + len(equations.interactions))
    parts = []
    with walks.sampling.scheduler() as scheduler:
        wanted = min(runs / (_TASKS_A_CORE * scheduler.width), most_runs)
        size = _BLOCK * max(1, math.floor(wanted / _BLOCK))
        # With no run at all, one empty task still gives the arrays their shapes.
        tasks = [(problem, range(runs)[k : k + size]) for k in range(0, max(runs, 1), size)]
        for (_, done), part in scheduler.as_finished(_run_task, tasks):
            parts.append(part)
            bar(len(done))
    return _Found(
        counts=LevelCounts.joined([part.counts for part in parts]),
        cubes=np.concatenate([part.cubes for part in parts]),
        endings=sum((part.endings for part in parts), Counter()),
        caught=np.sum([part.caught for part in parts], axis=0),
        steps=sum(part.steps for part in parts),
    )


def _run_task(task: tuple[_KineticJob, range], halt: Halt) -> _Found:
    problem, numbers = task
    firsts = numbers[::_BLOCK] or [0]
    blocks = [_draw_block(problem, first, halt) for first in firsts]
    starts, time_constants, thresholds, times = (
        np.concatenate(arrays)[: len(numbers)] for arrays in zip(*blocks, strict=True)
    )
    parameters = Parameters(time_constants, thresholds, problem.law.hill)
    runs = integration.integrated(
        problem.equations, starts, parameters, times, problem.limits, halt
    )

    readings = integration.readings_of(runs)
    components = len(problem.equations.names)
    if problem.keeps_components:
        kept = slice(None)
        cubes = _cut_at_half(problem, runs, halt)
    else:
        kept = slice(components, None)
        cubes = readings[(readings[:, kept] <= FREE).all(axis=1), kept]
    between = (Reading.INTERMEDIATE, Reading.OSCILLATING)
    return _Found(
        counts=LevelCounts.of(readings[:, kept], runs.watches["mean"][:, kept]),
        cubes=cubes,
        endings=Counter(_ENDINGS[status] for status in runs.clocks["status"].tolist()),
        caught=np.array([(readings[:, :components] == each).sum(axis=0) for each in between]),
        steps=int(runs.clocks["steps"].sum()),
    )


def _draw_block(problem: _KineticJob, first_run: int, halt: Halt) -> tuple[np.ndarray, ...]:
    """The starts, the time constants, the thresholds and the times of one block's runs."""
    seed = derived_seed(problem.job.seed, first_run)
    starts, _ = starts_of(problem.job._replace(seed=seed), _BLOCK, halt)
    generator = np.random.default_rng([seed, 1])
    parameters = problem.equations.draw(problem.law, _BLOCK, generator)
    times = generator.uniform(*problem.times, _BLOCK)
    return starts, parameters.time_constants, parameters.thresholds, times


def _cut_at_half(problem: _KineticJob, runs: Runs, halt: Halt) -> NDArray[np.uint8]:
    """The states of timed runs; or the attractors of those that stay in one, with levels so cut."""
    watches = runs.watches[runs.clocks["status"] != kernel.UNDER_WAY, : problem.job.components]
    states = (watches["level"] > 0.5).astype(np.uint8)
    if problem.limits.is_timed or not len(states):
        return states
    is_inside, attractors = attractors_of(problem.job, states, halt)
    crosses = (watches["low"] <= 0.5) & (watches["high"] > 0.5)
    return attractors[~(crosses[is_inside] & (attractors != FREE)).any(axis=1)]


def warn_of_unresolved(title: str, outcome: Outcome, kept: KineticRuns, walks: Walks) -> None:
    """Of the runs that the table leaves out. One that is read between 0 and 1 is none of them."""
    chosen = walks.phenotypes.readouts if walks.phenotypes else walks.readouts
    for reason, count in outcome.counters.unresolved.items():
        if reason == Ending.EARLIER or chosen is None:
            warn(*unresolved_warning(f"{count:,} runs of {title} are unresolved", reason))
    if chosen and (count := kept.unresolved(chosen) - kept.endings.get(Ending.EARLIER, 0)):
        warn(
            f"{title} leaves {counted(count, 'run')} unresolved, which ran out of steps while a "
            "read-out could still change: raise max_steps",
            UnresolvedWarning,
            [Advice.MAX_STEPS],
        )
