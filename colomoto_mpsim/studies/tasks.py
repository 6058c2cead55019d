"""A study's unit of work: some cells of one member. A thread or a remote worker does it."""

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
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.cells import CELL, Cells, Note
from colomoto_mpsim.results.data.grid import WILD_TYPE, Key, Name
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.treatments import Treatment

LISTING_RUNS = 100
"""The attractors that a mutant did not reach are listed from so many runs on, and not in an
ensemble: that solver call would cost more than the runs."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Member(SentOnce):
    """One model of a study, read: its start under each condition, and its kept read-outs."""

    name: Name
    network: Network
    starts: Mapping[Name, Start]
    readouts: ReadoutSet | None

    def __post_init__(self) -> None:
        _ = self.network.fingerprint  # its mutants' fingerprints are patched from this one


class Case(NamedTuple):
    """One mutant under one condition. ``places`` are those of its cells that are wanted."""

    key: Key
    treatment: Treatment
    places: Sequence[int]


class Task(NamedTuple):
    """``dynamics`` are all the study's, since a cell's place tells which is its own."""

    member: Member
    cases: Sequence[Case]
    dynamics: Sequence[tuple[str, Dynamics]]
    sampling: Sampling
    clamp: bool
    first_run: int

    @property
    def size(self) -> int:
        return sum(len(case.places) for case in self.cases)


def seed_of(seed: int, key: Key, dynamics: str) -> int:
    """A cell's seed depends on its names alone.

    Checkpoints hold these seeds, so they must not change: an unused axis adds nothing to them.
    """
    others = [] if key == Key(mutant=key.mutant) else [key.member, key.condition]
    return derived_seed(seed, key.mutant, dynamics, *others)


def reason(error: Exception) -> str:
    return str(error) if isinstance(error, MPSimError) else f"{type(error).__name__}: {error}"


def perform(task: Task, halt: Halt) -> tuple[Cells, dict[Key, str]]:
    """The cells that were done, and why each of the other cases failed."""
    member = task.member
    tally = Tally(len(member.readouts.probes if member.readouts else member.network), task.size)
    records, notes, errors = np.zeros(task.size, CELL), list[Note](), {}
    wild_jobs, is_done, first = dict[int, Job](), np.ones(task.size, bool), 0
    for case in task.cases:
        own = slice(first, first + len(case.places))
        first = own.stop
        try:
            halt.check()
            note, model, seeds = _sample(task, case, wild_jobs, tally, own.start, halt)
        except HaltedError:
            raise
        except Exception as error:
            errors[case.key], is_done[own] = reason(error), False
            continue
        records[own] = [(*each, model, len(notes)) for each in zip(case.places, seeds, strict=True)]
        notes.append(note)
    cells = Cells(records, tally.counts(), notes)
    return cells.only(np.flatnonzero(is_done)) if errors else cells, errors


def _sample(
    task: Task, case: Case, wild_jobs: dict[int, Job], tally: Tally, first_cell: int, halt: Halt
) -> tuple[Note, bytes, list[int]]:
    """Count a case's runs. Returns what its cells were made from: a note, a model and seeds."""
    member, sampling, key = task.member, task.sampling, case.key
    final, earlier, starting = case.treatment.applied(member.network, task.clamp)
    wild, probes = member.starts[key.condition], member.readouts.probes if member.readouts else ()
    start, seeds = wild.clamped(starting), []
    mutated = parts_of_mutant(final, start, probes)
    for cell, place in enumerate(case.places, first_cell):
        title, dynamics = task.dynamics[law := place % len(task.dynamics)]
        if law not in wild_jobs:
            wild_jobs[law] = sampling.job(member.network, wild, dynamics, 0, member.readouts)
        seeds.append(seed := seed_of(sampling.seed, key, title))
        before = None
        for k, (network, own) in enumerate(earlier):
            own_seed = derived_seed(seed, "held", k) if k else derived_seed(seed, "held")
            before = sampling.job(network, start, own or dynamics, own_seed)._replace(before=before)
        job = wild_jobs[law]._replace(**mutated, seed=seed, before=before)
        sampling.check_time(job, halt)
        tally.open_cell(cell)
        for runs, _ in sampling.rounds(tally, task.first_run):
            dispatch.run_here(job, runs, halt, tally)
        is_worth_listing = not probes and key.member is None and tally.runs >= LISTING_RUNS
        if is_worth_listing or key.mutant == WILD_TYPE:
            add_unseen(job, tally, halt)
    forced, redrawn = _differences(wild, start, starting)
    note = Note(tuple(forced.items()), redrawn, case.treatment.held)
    return note, bytes.fromhex(final.fingerprint), seeds


def _differences(wild: Start, own: Start, mutant: Network) -> tuple[dict[str, int], dict[str, Any]]:
    """What clamps have changed in a start. Describing all of it would cost more than few runs."""
    components, forced, redrawn = mutant.components, dict(mutant.clamps), {}
    for k in wild.choices_at(components.index[name] for name in mutant.clamps):
        positions = wild.choices[k].positions
        forced |= {components.names[at]: own.base[at] for at in positions}
        if len(positions) > 1 and (left := own.choices_at(positions)):
            [law] = Start(own.base, (own.choices[left[0]],)).describe(components)["random"]
            redrawn[str(k)] = law
            forced = {name: v for name, v in forced.items() if name not in law["components"]}
    return forced, redrawn
