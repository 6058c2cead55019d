"""`Study`: it samples any cells of a `Design`, and can add runs to them later.

A *case* is one mutant of one member, under one condition. A *cell* is a case under one dynamics.
A cell's *place* is its number in the design, counting by member, condition, mutant and dynamics.

One call of `Study.run` is a round of the `Scheduler`:

1. Each member is read as its turn comes, so that an ensemble need not fit in memory.
2. The cells that a checkpoint already has of it are taken from there.
3. Its other cells are cut into tasks of a few cases, which `tasks.perform` samples. In a packed
   study, `packing` first takes those that can share the lanes.
4. Each task's cells are kept, and written to the checkpoint. Its failures are logged.

A cell's names and a run's number fix that run's random stream. So the cut into tasks may follow the
clock without changing any result, and runs that are added later are independent of the earlier.
Packs alone must be cut in the same way each time.
"""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import groupby, islice

import numpy as np

from colomoto_mpsim.common.progress import Progress, progress_bar
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.counts import REASONS
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.errors import Advice, warn
from colomoto_mpsim.results.data.cells import Cells
from colomoto_mpsim.results.data.grid import Failure, Grid, Key, Name
from colomoto_mpsim.results.data.outcome import unresolved_warning
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.studies.checkpoint import Checkpoint, Folder
from colomoto_mpsim.studies.design import Design, Settings
from colomoto_mpsim.studies.failures import FailureLog
from colomoto_mpsim.studies.packing import is_worth_packing, packed_tasks, perform_any
from colomoto_mpsim.studies.sampling import Sampling
from colomoto_mpsim.studies.tasks import MOST_TASK_CASES, Case, Member, Task, TaskResult
from colomoto_mpsim.studies.treatments import Makeup

_TASK_SECONDS = 0.25  # long beside the cost of sending it, and short enough for a lively bar
_TASK_WORK = 4_000_000  # runs x components: about as long on most models, or shorter
_NAMED = 5  # the mutants or members that a warning names
_MUCH_MEMORY = 2 * 10**9  # bytes of counts that get a warning: more than many laptops can spare


@dataclass
class _Round:
    """One call of `Study.run`. Its counts leave out the cells that a checkpoint supplied."""

    sampling: Sampling
    first_run: int
    bar: Progress
    cells_to_do: int
    cells_done: int = 0
    began: float = field(default_factory=time.perf_counter)

    def share_done(self) -> float:
        return self.cells_done / self.cells_to_do


class Study:
    """A design under way. It hands out tasks, and adds up their cells.

    An analysis of many rounds passes an open ``scheduler``, so that its workers serve them all.
    """

    def __init__(
        self, design: Design, folder: Folder | None = None, scheduler: Scheduler | None = None
    ) -> None:
        self.design = design
        self._scheduler = scheduler or design.sampling.scheduler()
        self._checkpoint = Checkpoint(folder) if folder else None
        self._makeup = Makeup()
        self._failures = FailureLog()
        self._settings: dict[Name, Settings] = {}  # of the members that have been read
        self._done: list[Cells] = []
        self._bytes_done = 0
        # For a case that several tasks share: how many they are, and their cells so far.
        self._split_cases: dict[Key, tuple[int, list[Cells]]] = {}
        if self._checkpoint:
            self._checkpoint.claim(design)
        self._compile_kernels()

    def _compile_kernels(self) -> None:
        sampling, member = self.design.sampling, self.design.first
        law = next(iter(self.design.dynamics.values()))
        start = next(iter(member.starts.values()))
        sampling.compile_kernels(sampling.job(member.network, start, law, 0, member.readouts))

    def would_gain_by_packing(self) -> bool:
        """Whether the whole design is long, and would be much faster if it were packed."""
        self._makeup.learn(self.design.first.network, self.design.treatments)
        return is_worth_packing(self.design, self._makeup)

    def run_all(self) -> Grid:
        """Every cell, with the design's runs."""
        total = math.prod(self.design.shape)
        with progress_bar(self.design.sampling.progress, total, "simulation") as bar:
            self.run(np.arange(total), bar)
        grid = self.grid()
        self._failures.warn_of_the_rest(grid)
        warn_of_unresolved(grid)
        return grid

    def run(self, places: Array, bar: Progress, runs: range | None = None) -> None:
        """Give the cells at those places, in ascending order, the runs with those numbers.

        By default, they get the design's runs or precision. ``bar`` counts the cells.
        """
        sampling = self.design.sampling
        if runs is not None:
            sampling = replace(sampling, runs=len(runs), precision=None)
        round_ = _Round(sampling, runs.start if runs else 0, bar, cells_to_do=len(places))
        with closing(self._results(self._tasks(places, round_), round_)) as results:
            for task, (cells, errors) in results:
                for key, error in errors.items():
                    self._failures.add(key.member, key.mutant, error)
                round_.cells_done += task.size
                if cells is not None and len(cells.records):
                    self._keep(cells, round_)
                    self._write_checkpoint(task, cells)
                bar(task.size)

    @property
    def cells(self) -> Cells | None:
        """Those that have any runs so far."""
        if not self._done:
            return None
        self._done = [Cells.joined(self._done)]
        return self._done[0]

    @property
    def parts(self) -> dict[str, tuple[int, ...]]:
        """Each mutant's changes, as numbers that the mutants which share a change share."""
        known = self._makeup.parts
        return {name: known[name] for name in self.design.treatments if name in known}

    def failure_of(self, key: Key) -> str:
        """Why a case has no runs, if it or its member has failed."""
        return self._failures.reason_for(key)

    def grid(self) -> Grid:
        """All the runs so far, without the members and mutants that failed."""
        design = self.design
        members = self._failures.survivors([m for m in design.members if m in self._settings])
        cells = self.cells
        assert cells is not None  # each of those members has its wild type
        stand_in = self._settings[members[0]]  # for the unread members, which are taken out below
        settings = [s for name in design.members for s in self._settings.get(name, stand_in)]
        grid = Grid(design.axes, cells, settings, influences=self._makeup.influences)
        return self._failures.taken_out_of(grid, members)

    # Cutting a round into tasks

    def _tasks(self, places: Array, round_: _Round) -> Iterator[Task]:
        design = self.design
        laws = list(design.dynamics.items())
        fair_share = len(places) // (len(laws) * self._scheduler.least_tasks)  # cases a task
        for position, wanted in self._by_member(places):
            member = self._read_member(position)
            left = wanted[:0] if member is None else self._resume(position, member, wanted, round_)
            round_.cells_to_do -= len(wanted) - len(left)
            round_.bar(len(wanted) - len(left))
            if member is None:
                continue
            blank = Task(member, (), laws, round_.sampling, design.clamp, round_.first_run)
            if round_.sampling.packed and len(left):
                packed = packed_tasks(blank, self._cases(wanted), self._cases(left), self._makeup)
                yield from packed
                taken = [place for task in packed for case in task.cases for place in case.places]
                left = np.setdiff1d(left, taken, assume_unique=True)
            cases = self._cases(left)
            if fair_share == 0:
                cases = self._split_by_dynamics(cases)
            while chosen := list(islice(cases, self._cases_a_task(member, fair_share, round_))):
                yield blank._replace(cases=chosen)

    def _by_member(self, places: Array) -> Iterator[tuple[int, Array]]:
        """The position of each member that has any of those places, with its own."""
        cells_a_member = math.prod(self.design.shape[1:])
        bounds = np.searchsorted(places, np.arange(len(self.design.members) + 1) * cells_a_member)
        for position in np.flatnonzero(np.diff(bounds)).tolist():
            yield position, places[bounds[position] : bounds[position + 1]]

    def _read_member(self, position: int) -> Member | None:
        """None if it fails."""
        design = self.design
        if isinstance(found := design.member(position), Failure):
            self._failures.add(*found)
            return None
        member, settings = found
        if member.name not in self._settings:
            self._settings[member.name] = settings
            self._makeup.learn(member.network, design.treatments)
            warn_if_depth_erases_speeds(member.network, design.dynamics.values())
        return member

    def _resume(self, position: int, member: Member, places: Array, round_: _Round) -> Array:
        """Take what the checkpoint has of a member's places. Returns those that are left to do."""
        if self._checkpoint is None:
            return places
        settings = self._settings[member.name]
        found = self._checkpoint.find(self.design, position, member, settings, round_.first_run)
        for cells in found:
            is_wanted = np.isin(cells.places, places)
            if round_.sampling.runs is not None:
                is_wanted &= cells.counts.totals["runs"] == round_.sampling.runs
            kept = cells.only(np.flatnonzero(is_wanted))
            self._done.append(kept)
            places = np.setdiff1d(places, kept.places, assume_unique=True)
        self._checkpoint.warn_of_outdated(places)
        return places

    def _cases(self, places: Array) -> Iterator[Case]:
        design = self.design
        laws = len(design.dynamics)
        for number, own in groupby(places.tolist(), lambda place: place // laws):
            key = design.key_of(number)
            yield Case(key, design.treatments[key.mutant], list(own))

    def _split_by_dynamics(self, cases: Iterator[Case]) -> Iterator[Case]:
        """For cases that are too few to keep all the cores busy."""
        for case in cases:
            if self._checkpoint:
                self._split_cases[case.key] = len(case.places), []
            yield from (case._replace(places=[place]) for place in case.places)

    def _cases_a_task(self, member: Member, fair_share: int, round_: _Round) -> int:
        """By the speed so far, or else by a guess.

        An executor's speed is for the scheduler to follow, which bundles its tasks. Processes that
        share a checkpoint must cut theirs alike, since a task's file is named by its first case.
        """
        sampling = round_.sampling
        laws = len(self.design.dynamics)
        if round_.cells_done and self._scheduler.is_local and self._checkpoint is None:
            core_seconds = (time.perf_counter() - round_.began) * sampling.jobs
            count = int(_TASK_SECONDS * round_.cells_done / (laws * core_seconds))
        else:
            count = _TASK_WORK // (sampling.expected_runs * len(member.network) * laws)
        return max(1, min(count, fair_share, MOST_TASK_CASES))

    # Taking the tasks' results

    def _results(self, tasks: Iterator[Task], round_: _Round) -> Generator[tuple[Task, TaskResult]]:
        suspects: list[Task] = []
        yield from self._scheduler.as_finished(
            perform_any,
            tasks,
            share_done=round_.share_done,
            size_of=lambda task: len(task.dynamics) if task.pack else task.size,  # batches, about
            on_fatal=suspects.append,
        )
        for task in suspects:
            yield from self._tried_again(task)

    def _tried_again(self, task: Task) -> Generator[tuple[Task, TaskResult]]:
        """A worker's death counts against every task that it held, so this finds what is to blame.

        A pack is first tried whole, since that alone gives its digits. Then each case is tried.
        """
        if task.pack and (result := self._tried_alone(task)):
            yield task, result
            return
        for case in task.cases:
            if not self._failures.reason_for(case.key):
                alone = task._replace(cases=[case], pack=())
                why = "it kills each worker that runs it, perhaps for want of memory"
                yield alone, self._tried_alone(alone) or TaskResult(None, {case.key: why})

    def _tried_alone(self, task: Task) -> TaskResult | None:
        """None if it still kills its workers."""
        results = list(self._scheduler.as_finished(perform_any, [task], on_fatal=lambda _: None))
        return results[0][1] if results else None

    def _keep(self, cells: Cells, round_: _Round) -> None:
        self._done.append(cells)
        self._bytes_done += cells.counts.nbytes
        if (expected := self._bytes_done / round_.share_done()) > _MUCH_MEMORY:
            round_.bar.warn_once(
                "memory",
                f"runs end in so many ways that this study will keep about {expected / 1e9:,.0f} GB"
                ": name a few readouts, and it will keep little",
                advice=[Advice.READOUTS],
            )

    def _write_checkpoint(self, task: Task, cells: Cells) -> None:
        """A case that was split is written once all its parts are back."""
        if self._checkpoint is None:
            return
        if (key := task.cases[0].key) in self._split_cases:
            expected, parts = self._split_cases[key]
            parts.append(cells)
            if len(parts) < expected:
                return
            del self._split_cases[key]
            cells = Cells.joined(parts)
        self._checkpoint.keep(self.design, cells, self._settings[task.member.name], task.first_run)


def warn_of_unresolved(grid: Grid) -> None:
    """For each reason, name the first mutants that have such runs; or members, if none differ."""
    counts = grid.counts
    shape = tuple(map(len, grid.axes.values()))
    axis = Axis.MEMBER if grid.is_ensemble and len(grid.mutants) == 1 else Axis.MUTANT
    for reason in counts.unresolved():
        places = grid.cells.places[counts.cells[counts.reasons == REASONS.index(reason)]]
        positions = np.unravel_index(places, shape)[list(grid.axes).index(axis)]
        names = [grid.axes[axis][k] for k in dict.fromkeys(positions.tolist())]
        what = f"some runs of {first_few(names, _NAMED)} are unresolved"
        warn(*unresolved_warning(what, reason, grid.first.is_timed))
