"""The one mechanism behind studies: it runs any list of cells, and can add runs to them."""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from colomoto_mpsim.common.progress import Progress, progress_bar
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.batch import compile_kernels
from colomoto_mpsim.engine.running.counts import REASONS
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.errors import Advice, MPSimError, warn
from colomoto_mpsim.results.data.cells import Cells
from colomoto_mpsim.results.data.grid import WILD_TYPE, Failure, Grid, Key, Name
from colomoto_mpsim.results.data.outcome import unresolved_warning
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.studies.checkpoint import Checkpoint, Folder
from colomoto_mpsim.studies.design import Design, Settings
from colomoto_mpsim.studies.sampling import Sampling
from colomoto_mpsim.studies.tasks import Case, Member, Task, perform
from colomoto_mpsim.studies.treatments import Makeup

_TASKS_A_WORKER = 4  # at least, so that none idles long at the end
_TASK_WORK = 4_000_000  # runs x components: a few tenths of a second at most, on most models
_TASK_SECONDS = 0.25
_TASK_CASES = 512
_WARNED = 5  # the mutants or members that warnings name
_MUCH_MEMORY = 2 * 10**9

Results = Generator[tuple[Task, tuple[Cells | None, dict[Key, str]]]]


class Study:
    """A study under way. It hands out tasks, and adds up their cells.

    A run's number and its cell's names fix its random stream. So runs that are added later are
    independent of the earlier ones, and the same wherever they are drawn.
    """

    def __init__(
        self, design: Design, folder: Folder | None = None, scheduler: Scheduler | None = None
    ) -> None:
        self._scheduler = scheduler or design.sampling.scheduler()
        self.design, self._checkpoint = design, Checkpoint(folder) if folder else None
        self._makeup = Makeup()
        self._done: list[Cells] = []
        self._settings: dict[Name, Settings] = {}
        self._failures: dict[tuple[Name, Name], str] = {}
        self._warned: set[Name] = set()
        self._unkept: dict[Key, tuple[int, list[Cells]]] = {}  # cases that tasks share, by size
        self._cells_to_do = self._cells_done = self._bytes = 0
        self._began = 0.0
        if self._checkpoint:
            self._checkpoint.claim(design)
        if design.sampling.executor is None:
            first, law = design.first, next(iter(design.dynamics.values()))
            start = next(iter(first.starts.values()))
            compile_kernels(design.sampling.job(first.network, start, law, 0, first.readouts))

    @property
    def parts(self) -> dict[str, tuple[int, ...]]:
        """Each mutant's changes, as numbers that the mutants which share a change share."""
        known = self._makeup.parts
        return {name: known[name] for name in self.design.treatments if name in known}

    def run_all(self) -> Grid:
        """Every cell, with the design's runs."""
        total = math.prod(self.design.shape)
        with progress_bar(self.design.sampling.progress, total, "simulation") as bar:
            self.run(np.arange(total), bar)
        grid = self.grid()
        if len(grid.failures) > len(self._warned):
            count = len(grid.failures)
            warn(f"there were {count:,} failures in all: the result's failures lists them")
        warn_of_unresolved(grid)
        return grid

    def run(self, places: Array, bar: Progress, runs: range | None = None) -> None:
        """Give the cells at those places, in ascending order, the runs with those numbers.

        By default, they get the design's runs or precision. ``bar`` counts the cells.
        """
        sampling = self.design.sampling
        if runs is not None:
            sampling = replace(sampling, runs=len(runs), precision=None)
        self._cells_to_do, self._cells_done, self._began = len(places), 0, time.perf_counter()
        tasks = self._tasks(places, sampling, runs.start if runs else 0, bar)
        with closing(self._results(tasks)) as results:
            for task, (cells, errors) in results:
                for key, error in errors.items():
                    self._fail(key.member, None if key.mutant == WILD_TYPE else key.mutant, error)
                if cells is not None and len(cells.records):
                    self._take(task, cells, bar)
                self._cells_done += task.size
                bar(task.size)

    def _tasks(
        self, places: Array, sampling: Sampling, first_run: int, bar: Progress
    ) -> Iterator[Task]:
        """The tasks left to do. A member is read only as its turn comes."""
        design, laws = self.design, list(self.design.dynamics.items())
        workers = self._scheduler.width
        share = min(len(places) // (len(laws) * _TASKS_A_WORKER * workers), _TASK_CASES)
        firsts = np.arange(len(design.members) + 1) * math.prod(design.shape[1:])
        bounds = np.searchsorted(places, firsts)
        for position in np.flatnonzero(np.diff(bounds)).tolist():
            wanted = places[bounds[position] : bounds[position + 1]]
            member, left = self._open(position, wanted, sampling, first_run)
            self._cells_to_do -= len(wanted) - len(left)
            bar(len(wanted) - len(left))
            if member is None:
                continue
            cases = self._cases(left, split=share == 0)
            while chosen := list(
                islice(cases, max(1, min(self._cases_a_task(member, sampling), share)))
            ):
                yield Task(member, chosen, laws, sampling, design.clamp, first_run)

    def _open(
        self, position: int, places: Array, sampling: Sampling, first_run: int
    ) -> tuple[Member | None, Array]:
        """Read a member, and take what the checkpoint has of it. Returns the places left to do."""
        design, checkpoint = self.design, self._checkpoint
        if isinstance(found := design.member(position), Failure):
            self._fail(*found)
            return None, places[:0]
        member, settings = found
        if member.name not in self._settings:
            self._settings[member.name] = settings
            self._makeup.learn(member.network, design.treatments)
            warn_if_depth_erases_speeds(member.network, design.dynamics.values())
        if checkpoint:
            for cells in checkpoint.find(design, position, member, settings, first_run):
                runs = cells.counts.totals["runs"]
                has_our_runs = runs == (sampling.runs or runs)
                kept = cells.only(np.flatnonzero(np.isin(cells.places, places) & has_our_runs))
                self._done.append(kept)
                places = np.setdiff1d(places, kept.places, assume_unique=True)
            checkpoint.warn_of_outdated(places)
        return member, places

    def _cases(self, places: Array, split: bool) -> Iterator[Case]:
        """With too few cases to keep the workers busy, each is ``split`` by its dynamics."""
        design, laws = self.design, len(self.design.dynamics)
        for number, own in groupby(places.tolist(), lambda place: place // laws):
            key, cells = design.key_of(number), list(own)
            if split and self._checkpoint:
                self._unkept[key] = len(cells), []
            for part in ([place] for place in cells) if split else [cells]:
                yield Case(key, design.treatments[key.mutant], part)

    def _cases_a_task(self, member: Member, sampling: Sampling) -> int:
        """By the speed so far, or else by a guess.

        An executor's are bundled by its own `Pace`. Processes that share a checkpoint must cut
        theirs alike, since a task's file is named by its first case.
        """
        laws = len(self.design.dynamics)
        if self._cells_done and sampling.executor is None and self._checkpoint is None:
            spent = (time.perf_counter() - self._began) * sampling.jobs
            return int(_TASK_SECONDS * self._cells_done / (laws * spent))
        runs = sampling.runs or int(4 / (sampling.precision or 1) ** 2)
        return _TASK_WORK // (runs * len(member.network) * laws)

    def _results(self, tasks: Iterator[Task]) -> Results:
        suspects: list[Task] = []
        yield from self._scheduler.as_finished(
            perform,
            tasks,
            share_done=lambda: self._cells_done / self._cells_to_do,
            size_of=lambda task: task.size,
            on_fatal=suspects.append,
        )
        # A worker's death counts against every task that it held, so each case is tried alone.
        for task in suspects:
            for case in task.cases:
                if (case.key.member, case.key.mutant) not in self._failures:
                    yield from self._tried_alone(task._replace(cases=[case]))

    def _tried_alone(self, task: Task) -> Results:
        """The result of a task of one case. If it still kills its workers, the case has failed."""
        fatal: list[Task] = []
        yield from self._scheduler.as_finished(perform, [task], on_fatal=fatal.append)
        if fatal:
            why = "it kills each worker that runs it, perhaps for want of memory"
            yield task, (None, {task.cases[0].key: why})

    def _take(self, task: Task, cells: Cells, bar: Progress) -> None:
        self._done.append(cells)
        self._bytes += cells.counts.nbytes
        expected = self._bytes * self._cells_to_do / (self._cells_done + task.size)
        if expected > _MUCH_MEMORY:
            bar.warn_once(
                "memory",
                f"runs end in so many ways that this study will keep about {expected / 1e9:,.0f} GB"
                ": name a few readouts, and it will keep little",
                advice=[Advice.READOUTS],
            )
        if self._checkpoint is None:
            return
        if (key := task.cases[0].key) in self._unkept:
            size, parts = self._unkept[key]
            parts.append(cells)
            if len(parts) < size:
                return
            cells = Cells.joined(self._unkept.pop(key)[1])
        self._checkpoint.keep(self.design, cells, self._settings[task.member.name], task.first_run)

    def _fail(self, member: Name, mutant: Name, error: str) -> None:
        if member is None and mutant is None:
            raise MPSimError(f"the wild type failed: {error}")
        self._failures.setdefault((member, mutant), error)
        if (culprit := mutant or member) not in self._warned and len(self._warned) < _WARNED:
            self._warned.add(culprit)
            who = f"the member {member!r}" if mutant is None else f"the mutant {mutant!r}"
            where = "" if mutant is None or member is None else f" in the member {member!r}"
            warn(f"{who} failed{where}, and the rest go on without it: {error}")

    @property
    def cells(self) -> Cells | None:
        """Those that have any runs so far."""
        self._done = [Cells.joined(self._done)] if self._done else []
        return self._done[0] if self._done else None

    def failure_of(self, key: Key) -> str:
        """Why a case has no runs, if it or its member has failed."""
        failed = self._failures
        return failed.get((key.member, None)) or failed.get((key.member, key.mutant), "")

    def grid(self) -> Grid:
        """All the runs so far, without the members and mutants that failed."""
        design, failed = self.design, self._failures
        members = [name for name in design.members if name in self._settings]
        if not (members := [name for name in members if (name, None) not in failed]):
            raise MPSimError(f"every member failed: {next(iter(failed.values()))}")
        cells = self.cells
        assert cells is not None  # each of those members has its wild type
        stand_in = self._settings[members[0]]  # for those that are dropped below
        settings = [s for name in design.members for s in self._settings.get(name, stand_in)]
        grid = Grid(design.axes, cells, settings, influences=self._makeup.influences)
        return (
            self._without_failures(grid, members) if failed or members != design.members else grid
        )

    def _without_failures(self, grid: Grid, members: Sequence[Name]) -> Grid:
        """A member loses a failed mutant under every condition, and the grid if all do."""
        failures, mutants = self._failures_among(grid.members, None), []
        is_kept = np.ones(self.design.shape, bool)
        positions = {name: k for k, name in enumerate(grid.members)}
        culprits = {mutant for _, mutant in self._failures}
        for k, mutant in enumerate(grid.mutants):
            own = self._failures_among(members, mutant) if mutant in culprits else []
            is_kept[[positions[each.member] for each in own], :, k] = False
            if len(own) == len(members):
                failures.append(own[0]._replace(member=None))
            else:
                failures += own
                mutants.append(k)
        cells = grid.cells.only(np.flatnonzero(is_kept.ravel()[grid.cells.places]))
        chosen = {Axis.MEMBER: [positions[name] for name in members], Axis.MUTANT: mutants}
        return replace(grid, cells=cells, failures=failures).part(chosen)

    def _failures_among(self, members: Sequence[Name], mutant: Name) -> list[Failure]:
        return [
            Failure(member=member, mutant=mutant, error=self._failures[member, mutant])
            for member in members
            if (member, mutant) in self._failures
        ]


def warn_of_unresolved(grid: Grid) -> None:
    counts, shape = grid.counts, tuple(map(len, grid.axes.values()))
    axis = Axis.MEMBER if grid.is_ensemble and len(grid.mutants) == 1 else Axis.MUTANT
    for reason in counts.unresolved():
        places = grid.cells.places[counts.cells[counts.reasons == REASONS.index(reason)]]
        positions = np.unravel_index(places, shape)[list(grid.axes).index(axis)]
        names = [grid.axes[axis][k] for k in dict.fromkeys(positions.tolist())]
        what = f"some runs of {first_few(names, _WARNED)} are unresolved"
        warn(*unresolved_warning(what, reason, grid.first.is_timed))
