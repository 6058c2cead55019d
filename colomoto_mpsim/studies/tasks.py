"""A study's unit of work: some cases of one member. `runner` defines the terms.

A task holds all that its runs depend on, so a thread, a worker or another machine can `perform` it.
Each case is first *prepared*: its mutant is built, with its start. Each of its cells then gets a
`Job`, made from the wild type's since that is faster than from nothing, and is sampled.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.engine.running.batch import add_unseen
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.job import Job, parts_of_mutant
from colomoto_mpsim.engine.threads import Halt, HaltedError
from colomoto_mpsim.engine.workers import SentOnce
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.rule import Rule
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.cells import CELL, Cells, Note
from colomoto_mpsim.results.data.grid import WILD_TYPE, Key, Name
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.sequences import Stage
from colomoto_mpsim.studies.treatments import Treatment

MOST_TASK_CASES = 512  # bounds the size of a message, and of a checkpoint's file
LISTING_RUNS = 100  # about what a call to the solver costs


@dataclass(frozen=True, eq=False, kw_only=True)
class Member(SentOnce):
    """One model of a study, read: its start under each condition, and its kept read-outs."""

    name: Name
    network: Network
    starts: Mapping[Name, Start]
    readouts: ReadoutSet | None

    def __post_init__(self) -> None:
        _ = self.network.fingerprint  # its mutants' fingerprints are patched from this one

    @property
    def probes(self) -> tuple[Rule, ...]:
        return self.readouts.probes if self.readouts else ()


class Case(NamedTuple):
    """One mutant under one condition. ``places`` are those of its cells that are wanted."""

    key: Key
    treatment: Treatment
    places: Sequence[int]


class Task(NamedTuple):
    """``dynamics`` are all the study's, since a cell's place tells which is its own.

    If its cases share the lanes, ``pack`` has all that do: also any that a checkpoint holds.
    """

    member: Member
    cases: Sequence[Case]
    dynamics: Sequence[tuple[str, Dynamics]]
    sampling: Sampling
    clamp: bool
    first_run: int
    pack: Sequence[Case] = ()

    @property
    def size(self) -> int:
        """The number of its cells."""
        return sum(len(case.places) for case in self.cases)


class TaskResult(NamedTuple):
    """The cells that were done, and why each of the other cases failed."""

    cells: Cells | None
    errors: dict[Key, str]


def seed_of(seed: int, key: Key, dynamics: str) -> int:
    """A cell's seed depends on its names alone.

    Checkpoints hold these seeds, so they must not change: an unused axis adds nothing to them.
    """
    if key.member is None and key.condition is None:
        return derived_seed(seed, key.mutant, dynamics)
    return derived_seed(seed, key.mutant, dynamics, key.member, key.condition)


def is_worth_listing(key: Key, runs: int) -> bool:
    """Whether a cell with so many runs is to list the attractors that none of them reached."""
    return key.mutant == WILD_TYPE or mutants_list_unseen(key.member, runs)


def mutants_list_unseen(member: Name, runs: int) -> bool:
    """Not with few runs, nor in an ensemble: that solver call would cost more than the runs."""
    return member is None and runs >= LISTING_RUNS


def reason(error: Exception) -> str:
    return str(error) if isinstance(error, MPSimError) else f"{type(error).__name__}: {error}"


def perform(task: Task, halt: Halt) -> TaskResult:
    """Sample a task's cells, each by itself. A case that fails does not stop the others."""
    sampler = _CaseSampler(task, halt)
    records = np.zeros(task.size, CELL)
    is_done = np.zeros(task.size, bool)
    notes: list[Note] = []
    errors: dict[Key, str] = {}
    cells = range(0)  # those of the case at hand, counted within the task
    for case in task.cases:
        cells = range(cells.stop, cells.stop + len(case.places))
        try:
            halt.check()
            mutant = prepared(task, case)
            seeds = sampler.sample(case, mutant, cells)
        except HaltedError:
            raise
        except Exception as error:
            errors[case.key] = reason(error)
            continue
        model = bytes.fromhex(mutant.network.fingerprint)
        for cell, place, seed in zip(cells, case.places, seeds, strict=True):
            records[cell] = place, seed, model, len(notes)
            is_done[cell] = True
        notes.append(mutant.note)
    found = Cells(records, sampler.tally.counts(), notes)
    return TaskResult(found.only(np.flatnonzero(is_done)) if errors else found, errors)


class PreparedMutant(NamedTuple):
    """A case's mutant, as its member reads it."""

    network: Network  # on which runs end
    earlier: Sequence[Stage]  # of a temporary treatment or a sequence: each until an attractor
    start: Start
    note: Note


def prepared(task: Task, case: Case) -> PreparedMutant:
    network, earlier, starting = case.treatment.applied(task.member.network, task.clamp)
    wild_start = task.member.starts[case.key.condition]
    start = wild_start.clamped(starting)
    forced, redrawn = _differences(wild_start, start, starting)
    note = Note(tuple(forced.items()), redrawn, case.treatment.held)
    return PreparedMutant(network, earlier, start, note)


def _differences(wild: Start, own: Start, mutant: Network) -> tuple[dict[str, int], dict[str, Any]]:
    """What clamps have changed in a start, as a `Note` has it: its ``forced`` and ``redrawn``.

    Describing all of the start would cost more than a few runs.
    """
    components = mutant.components
    forced = dict(mutant.clamps)
    redrawn = {}
    for number in wild.choices_at(components.index[name] for name in mutant.clamps):
        positions = wild.choices[number].positions
        forced |= {components.names[at]: own.base[at] for at in positions}
        # A joint law of several components may still draw those that are not clamped.
        if len(positions) > 1 and (left := own.choices_at(positions)):
            [law] = Start(own.base, (own.choices[left[0]],)).describe(components)["random"]
            redrawn[str(number)] = law
            forced = {name: v for name, v in forced.items() if name not in law["components"]}
    return forced, redrawn


class _CaseSampler:
    """Samples the cases of a task, into one `Tally`."""

    def __init__(self, task: Task, halt: Halt) -> None:
        self._task = task
        self._halt = halt
        self._wild_jobs: dict[int, Job] = {}  # by the number of their dynamics
        self.tally = Tally(len(task.member.probes or task.member.network), task.size)

    def sample(self, case: Case, mutant: PreparedMutant, cells: range) -> list[int]:
        """Count a case's runs in those cells of the tally. Returns their seeds."""
        task = self._task
        mutated = parts_of_mutant(mutant.network, mutant.start, task.member.probes)
        seeds = []
        for cell, place in zip(cells, case.places, strict=True):
            law = place % len(task.dynamics)
            title, dynamics = task.dynamics[law]
            seed = seed_of(task.sampling.seed, case.key, title)
            before = self._earlier_jobs(mutant, dynamics, seed)
            job = self._wild_job(law, case.key)._replace(**mutated, seed=seed, before=before)
            self._sample_cell(job, cell, case.key)
            seeds.append(seed)
        return seeds

    def _wild_job(self, law: int, key: Key) -> Job:
        """It may have the start of another condition, since each mutant brings its own."""
        if law not in self._wild_jobs:
            member = self._task.member
            _, dynamics = self._task.dynamics[law]
            self._wild_jobs[law] = self._task.sampling.job(
                member.network, member.starts[key.condition], dynamics, 0, member.readouts
            )
        return self._wild_jobs[law]

    def _earlier_jobs(self, mutant: PreparedMutant, dynamics: Dynamics, seed: int) -> Job | None:
        """The job of the last of the earlier stages, which leads back to those before it."""
        before = None
        for number, (network, own_dynamics) in enumerate(mutant.earlier):
            # The first has no number, as in the releases that knew a single stage.
            own_seed = derived_seed(seed, "held", number) if number else derived_seed(seed, "held")
            job = self._task.sampling.job(network, mutant.start, own_dynamics or dynamics, own_seed)
            before = job._replace(before=before)
        return before

    def _sample_cell(self, job: Job, cell: int, key: Key) -> None:
        sampling, tally = self._task.sampling, self.tally
        sampling.check_time(job, self._halt)
        tally.open_cell(cell)
        for runs, _ in sampling.rounds(tally, self._task.first_run):
            dispatch.run_here(job, runs, self._halt, tally)
        if is_worth_listing(key, tally.runs):
            add_unseen(job, tally, self._halt)
