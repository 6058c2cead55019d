"""Cells that share the lanes: how a *packed* study fills its batches from several cases.

A cell of a few runs leaves most of the 512 lanes idle, and costs more to set up than to sample. And
any batch ends with a few slow runs, which a large batch pays for only once. So a packed study takes
consecutive cases of one member and condition together, as a *pack*:

1. `packed_tasks` cuts them so that each dynamics of a pack fills about one large batch. Only
   mutants that force components for good can join, since a lane can *hold* such components.
2. `perform_pack` samples each dynamics with the wild type's job, and counts the ends by cell.

Every cell has the same law as it would alone, and its runs are independent of the others'. But the
runs of a batch share their random streams, so a cell's digits depend on the rest of its pack. The
cut therefore follows from the design and the cells asked for, and never from the cores, a clock or
what a checkpoint holds. A pack that a checkpoint has only part of is sampled whole again.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import count, groupby, pairwise
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.batch import MAX_LISTED, add_unseen
from colomoto_mpsim.engine.running.counts import Counts, Tally
from colomoto_mpsim.engine.running.dispatch import largest_batch
from colomoto_mpsim.engine.running.holds import count_held, masks_and_values
from colomoto_mpsim.engine.running.job import Job, parts_of_mutant
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.data.cells import CELL, Cells
from colomoto_mpsim.results.data.grid import Key
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.tasks import (
    MOST_TASK_CASES,
    Case,
    Member,
    PreparedMutant,
    Task,
    TaskResult,
    is_worth_listing,
    mutants_list_unseen,
    perform,
    prepared,
    seed_of,
)
from colomoto_mpsim.studies.treatments import Makeup

_LEAST_CASES_A_PACK = 4  # cells too large for so many to fit a batch would gain nothing
# Packing is suggested where it would save about ten seconds at the least.
_MANY_CASES_A_PACK = 8  # from so many on, it about halves the time
LONG_STUDY = 10**6  # cells x components: even the smallest cells then take that long


def is_worth_packing(design: Design, makeup: Makeup) -> bool:
    """Whether a design is long, and mostly of small cells that could share the lanes."""
    cells = math.prod(design.shape)
    if cells * len(design.first.network) < LONG_STUDY:
        return False
    sampling = design.sampling
    keeps_attractors = design.first.readouts is None and sampling.time is None
    if keeps_attractors and mutants_list_unseen(design.first.name, sampling.expected_runs):
        return False  # the solver's call for each mutant takes most of the time
    joining = sum(_can_join(mutant, makeup, design.clamp) for mutant in design.treatments)
    size = _cases_a_pack(design.first, design.dynamics.values(), sampling)
    return 2 * joining > len(design.treatments) and min(size, joining) >= _MANY_CASES_A_PACK


def packed_tasks(
    blank: Task, wanted: Iterable[Case], left: Iterable[Case], makeup: Makeup
) -> list[Task]:
    """A task for each pack of a member's ``wanted`` cases that has any of those ``left`` to do.

    ``blank`` is a task of that member with no case.
    """
    size = _cases_a_pack(blank.member, (law for _, law in blank.dynamics), blank.sampling)
    joining = [case for case in wanted if _can_join(case.key.mutant, makeup, blank.clamp)]
    to_do = {case.key: case for case in left}
    tasks = []
    for pack in _packs(joining, size):
        if cases := [to_do[case.key] for case in pack if case.key in to_do]:
            tasks.append(blank._replace(cases=cases, pack=pack))
    return tasks


def _can_join(mutant: str, makeup: Makeup, clamp: bool) -> bool:
    """Whether all that a mutant does is to force components, from the start and for good."""
    return clamp and mutant in makeup.parts and mutant not in makeup.influences.changed


def _cases_a_pack(member: Member, laws: Iterable[Dynamics], sampling: Sampling) -> int:
    """At most. It is 1 where packing does not apply."""
    start = next(iter(member.starts.values()))
    try:
        jobs = [sampling.job(member.network, start, law, 0, member.readouts) for law in laws]
    except MPSimError:  # a dynamics does not fit this member, as its tasks will report
        return 1
    if jobs[0].decided is not None and jobs[0].timing is None:
        return 1  # constants decide the read-outs, so most mutants need no run at all
    if any(map(sampling.may_refuse_time, jobs)):
        return 1  # each mutant needs a pilot of its own, and its runs are long anyway
    fitting = _most_runs(jobs[0]) // sampling.expected_runs
    return min(fitting, MOST_TASK_CASES) if fitting >= _LEAST_CASES_A_PACK else 1


def _most_runs(job: Job) -> int:
    """In a pack's batch. One cell's are smaller, to be shared between cores. More gains nothing."""
    return 2 * largest_batch(job)


def _packs(cases: Iterable[Case], size: int) -> Iterator[list[Case]]:
    """Those of each condition, of about equal sizes. No case makes a pack alone."""
    for _, group in groupby(cases, lambda case: case.key.condition):
        alike = list(group)
        packs = math.ceil(len(alike) / size)
        for first, end in pairwise(k * len(alike) // packs for k in range(packs + 1)):
            if end - first > 1:
                yield alike[first:end]


def perform_any(task: Task, halt: Halt) -> TaskResult:
    """Sample a task, whether or not it is a pack."""
    if task.pack:
        # If the pack fails, its cases are sampled one by one, and only those at fault will fail.
        with suppress(MPSimError, MemoryError):
            return perform_pack(task, halt)
    return perform(task, halt)


class _HeldCase(NamedTuple):
    case: Case
    mutant: PreparedMutant


def perform_pack(task: Task, halt: Halt) -> TaskResult:
    """Sample the whole pack, and keep the cells of the task's cases.

    A case that turns out not to fit this member's lanes takes the usual way.
    """
    held = [each for case in task.pack if (each := _held(task, case))]
    held_keys = {each.case.key for each in held}
    others = [case for case in task.cases if case.key not in held_keys]
    if len(others) == len(task.cases):
        return perform(task, halt)
    laws = sorted({place % len(task.dynamics) for case, _ in held for place in case.places})
    parts = [_sample_law(task, held, law, halt) for law in laws]
    errors: dict[Key, str] = {}
    if others:
        cells, errors = perform(task._replace(cases=others), halt)
        assert cells is not None
        parts.append(cells)
    found = Cells.joined(parts) if len(parts) > 1 else parts[0]
    wanted = [place for case in task.cases for place in case.places]
    return TaskResult(found.only(np.flatnonzero(np.isin(found.places, wanted))), errors)


def _held(task: Task, case: Case) -> _HeldCase | None:
    """The case, if holding its mutant's clamps in the wild type gives just that mutant."""
    try:
        mutant = prepared(task, case)
    except Exception:  # the usual way reports it
        return None
    if mutant.earlier:
        return None
    wild, network = task.member.network, mutant.network
    held_rules = list(wild.rules)
    for name, value in network.clamps.items():
        position = wild.components.index[name]
        held_rules[position] = network.rules[position]
        if network.rules[position].constant != value:
            return None
    return _HeldCase(case, mutant) if tuple(held_rules) == network.rules else None


def _sample_law(task: Task, held: Sequence[_HeldCase], law: int, halt: Halt) -> Cells:
    """The cells that those cases have under one dynamics."""
    member, sampling = task.member, task.sampling
    title, dynamics = task.dynamics[law]
    cells = [
        (place, case.key, mutant)
        for case, mutant in held
        for place in case.places
        if place % len(task.dynamics) == law
    ]
    _, keys, mutants = zip(*cells, strict=True)
    # A cell records the seed that it would have alone, by which a checkpoint recognises it.
    rows = [
        (place, seed_of(sampling.seed, key, title), bytes.fromhex(mutant.network.fingerprint), note)
        for note, (place, key, mutant) in enumerate(cells)
    ]
    records = np.array(rows, CELL)
    # No other pack can begin with this cell at this run, so the streams are the pack's own.
    seed = derived_seed(int(records["seed"][0]), "pack", task.first_run)
    start = member.starts[keys[0].condition]
    job = sampling.job(member.network, start, dynamics, seed, member.readouts)
    masks, values = masks_and_values([m.network.clamps for m in mutants], member.network.components)
    counts = _sample_cells(job, masks, values, sampling, halt)
    if not job.probes and job.timing is None:
        runs = counts.totals["runs"].tolist()
        listed = {k: mutants[k] for k, key in enumerate(keys) if is_worth_listing(key, runs[k])}
        counts = _with_unseen(counts, job, listed, halt)
    return Cells(records, counts, [mutant.note for mutant in mutants])


def _sample_cells(job: Job, masks: Array, values: Array, sampling: Sampling, halt: Halt) -> Counts:
    """A cell for each row of the masks. For a precision, rounds go on while any needs more runs."""
    seeds = (derived_seed(job.seed, number) for number in count())

    def sampled(runs: Array) -> Counts:
        batches = _batches(runs, _most_runs(job))
        parts = (
            count_held(job._replace(seed=next(seeds)), masks, values, own, halt) for own in batches
        )
        return reduce(Counts.plus, parts)

    runs = np.full(len(masks), sampling.first_runs)
    counts = sampled(runs)
    while sampling.precision is not None:
        for cell in np.flatnonzero(runs).tolist():
            runs[cell], _ = sampling.more_runs(counts.of_cells(np.array([cell])))
        if not runs.any():
            break
        counts = counts.plus(sampled(runs))
    return counts


def _batches(runs: Array, most: int) -> Iterator[Array]:
    """Cut the runs of some cells into even batches. Gives how many of each cell's are in each."""
    cell_of_run = np.arange(len(runs)).repeat(runs)
    for own in np.array_split(cell_of_run, math.ceil(len(cell_of_run) / most)):
        yield np.bincount(own, minlength=len(runs))


def _with_unseen(counts: Counts, job: Job, listed: dict[int, PreparedMutant], halt: Halt) -> Counts:
    """In the ``listed`` cells, give the reachable attractors that no run found a count of 0."""
    unseen = Tally(job.width, len(counts.totals))
    ends_a_cell = np.bincount(counts.resolved.cells, minlength=len(counts.totals))
    for cell, mutant in listed.items():
        if ends_a_cell[cell] <= MAX_LISTED:
            unseen.open_cell(cell)
            own = job._replace(**parts_of_mutant(mutant.network, mutant.start, ()))
            add_unseen(own, unseen, halt)
    return counts.plus(unseen.so_far())
