"""`Scheduler`: the one place that chooses between threads, worker processes and an executor.

A *task* is a piece of work, which ``function(task, halt)`` does. A *round* is the tasks of one call
of `Scheduler.as_finished` or `Scheduler.in_order`. A screen is a single round. A search is many,
since it chooses each from the results of the last. The function and the tasks should pickle, and
must give the same result anywhere: then nothing that is decided here can change a result.

If the user gave an executor, every task goes there. Otherwise:

1. Tasks start on threads. These cost nothing to start, and run side by side inside the kernels.
   But only one thread at a time runs Python, so threads may leave cores idle.
2. After each result, the scheduler looks at how busy the cores have been and how much work is left.
   If it pays, it starts worker processes, which each have an interpreter of their own.
3. Workers take seconds to start, and the threads go on meanwhile. Each worker that is ready takes
   the core of one thread. One thread always stays at work.
4. A task that fails in a worker is done again on a thread. So if it does not pickle, or its worker
   dies, nothing is lost; and if the task itself is at fault, its error is raised from here.

Workers serve all the rounds inside the scheduler's ``with`` block, and end with that block::

    with Scheduler(jobs, executor) as scheduler:
        while tasks := plan(results):
            results = list(scheduler.in_order(function, tasks))
"""

import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing, contextmanager, suppress
from enum import Enum, auto
from functools import partial
from typing import Any, Self, TypeVar
from weakref import WeakSet

from colomoto_mpsim.engine import machine
from colomoto_mpsim.engine.executors import POLL_SECONDS, Bundler, on_executor
from colomoto_mpsim.engine.threads import Halt, on_threads
from colomoto_mpsim.engine.workers import WorkerPool
from colomoto_mpsim.errors import warn

T = TypeVar("T")
R = TypeVar("R")

_WATCHED_SECONDS = 0.3  # of the threads' work before it is judged, since the first tasks mislead
_WORTH_WORKERS_SECONDS = 4.0  # of work left: about twice what workers take to start
_LEAST_TASK_SECONDS = 0.005  # a shorter task costs less to do than to send
_BUSY_ENOUGH = 0.95  # threads that keep this share of their cores busy need no help
_TASKS_A_WORKER = 2  # one to do, and one at hand so that it never waits for the next
_EXECUTOR_WORKERS = 64  # a guess at a cluster's size, since an executor does not tell


class Scheduler:
    """Does rounds of tasks, on the ``executor`` if there is one, or else on ``jobs`` cores.

    ``with`` blocks may nest, and workers last until the outermost ends. Outside any block, they
    last for one round.
    """

    def __init__(self, jobs: int, executor: Executor | None = None) -> None:
        self._jobs = jobs
        self._executor = executor
        self._cores = _Cores(jobs)
        self._open_blocks = 0
        self._rounds: WeakSet[Generator[Any]] = WeakSet()

    @property
    def is_local(self) -> bool:
        """Whether tasks run on this machine's cores, and not on an executor."""
        return self._executor is None

    @property
    def width(self) -> int:
        """About how many tasks run at once. A round needs several times as many, to end evenly."""
        return self._jobs if self.is_local else _EXECUTOR_WORKERS

    def __enter__(self) -> Self:
        self._open_blocks += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._open_blocks -= 1
        if self._open_blocks == 0:
            for unfinished in list(self._rounds):
                unfinished.close()
            self._end_workers()

    def as_finished(
        self,
        function: Callable[[T, Halt], R],
        tasks: Iterable[T],
        *,
        share_done: Callable[[], float] | None = None,
        size_of: Callable[[T], int] | None = None,
        on_fatal: Callable[[T], None] | None = None,
    ) -> Generator[tuple[T, R]]:
        """Each task with its result, as they finish. Tasks are read only as their turn nears.

        ``share_done`` tells how much of the round has come back, from 0 to 1. It is not needed
        for tasks that have a ``len``, and are of like sizes.

        The other two matter to an executor alone. Given ``size_of``, short tasks travel there in
        bundles. ``on_fatal`` is called for each task of a bundle that keeps killing its workers.
        """
        if self._executor is None:
            results = self._on_cores(function, tasks, share_done)
        else:
            results = _in_bundles(self._executor, function, tasks, size_of, on_fatal)
        self._rounds.add(results)
        return results

    def in_order(
        self, function: Callable[[T, Halt], R], tasks: Iterable[T], total: int | None = None
    ) -> Generator[R]:
        """The results, in the order of the tasks. Give their ``total`` if they have no ``len``."""
        if isinstance(tasks, Sized):
            total = len(tasks)
        early: dict[int, R] = {}  # results that came before their turn
        due = 0

        def share_done() -> float:
            return (due + len(early)) / total if total else 0

        work = partial(_do_numbered, function)
        with closing(self.as_finished(work, enumerate(tasks), share_done=share_done)) as results:
            for (number, _), result in results:
                early[number] = result
                while due in early:
                    yield early.pop(due)
                    due += 1

    def _on_cores(
        self,
        function: Callable[[T, Halt], R],
        tasks: Iterable[T],
        share_done: Callable[[], float] | None,
    ) -> Generator[tuple[T, R]]:
        try:
            yield from self._cores.results(function, tasks, share_done)
        finally:
            if self._open_blocks == 0:
                self._end_workers()

    def _end_workers(self) -> None:
        self._cores.close()
        self._cores = _Cores(self._jobs)


def _do_numbered(function: Callable[[T, Halt], R], numbered: tuple[int, T], halt: Halt) -> R:
    return function(numbered[1], halt)


def _in_bundles(
    executor: Executor,
    function: Callable[[T, Halt], R],
    tasks: Iterable[T],
    size_of: Callable[[T], int] | None,
    on_fatal: Callable[[T], None] | None,
) -> Generator[tuple[T, R]]:
    """A round on an executor."""
    bundler = Bundler(size_of)

    def on_fatal_bundle(bundle: list[T]) -> None:
        assert on_fatal is not None
        for task in bundle:
            on_fatal(task)

    finished = on_executor(
        executor,
        partial(_do_bundle, function),
        bundler.bundles(tasks),
        bundler.most_submitted,
        on_fatal_bundle if on_fatal else None,
    )
    with closing(finished):
        for bundle, (results, seconds) in finished:
            bundler.record(bundle, seconds)
            yield from zip(bundle, results, strict=True)


def _do_bundle(function: Callable[[T, Halt], R], bundle: list[T]) -> tuple[list[R], float]:
    """The tasks' results, and the seconds that they took."""
    began = time.perf_counter()
    halt = Halt()
    return [function(task, halt) for task in bundle], time.perf_counter() - began


class _Usage:
    """What the rounds have taken so far, which tells whether worker processes would pay."""

    def __init__(self) -> None:
        self._tasks = 0
        self._seconds = 0.0
        self._cpu_seconds = 0.0
        self.begin_round()

    def begin_round(self) -> None:
        self._seconds_before_round = self._seconds
        self._clocks = time.perf_counter(), time.process_time()

    def count_task(self) -> None:
        wall, cpu = self._clocks
        self._clocks = time.perf_counter(), time.process_time()
        self._seconds += self._clocks[0] - wall
        self._cpu_seconds += self._clocks[1] - cpu
        self._tasks += 1

    def workers_wanted(self, jobs: int, share_done: float) -> int:
        """None, unless cores are idle and much work is left. Each needs a second of that work."""
        is_too_early = self._seconds < _WATCHED_SECONDS
        are_tasks_too_short = self._cpu_seconds < self._tasks * _LEAST_TASK_SECONDS
        are_cores_busy = self._cpu_seconds >= _BUSY_ENOUGH * jobs * self._seconds
        seconds_left = self._seconds_left(share_done)
        is_nearly_over = seconds_left <= _WORTH_WORKERS_SECONDS
        if is_too_early or are_tasks_too_short or are_cores_busy or is_nearly_over:
            return 0
        return min(jobs - 1, max(1, int(seconds_left)))

    def _seconds_left(self, share_done: float) -> float:
        """Nobody knows how many rounds will follow. They are taken to last as the earlier did."""
        if share_done == 0:
            return self._seconds
        in_round = self._seconds - self._seconds_before_round
        return in_round * (1 - share_done) / share_done + self._seconds_before_round


class _Place(Enum):
    THREAD = auto()
    WORKER = auto()


class _Cores:
    """This machine's ``jobs`` cores, shared between threads and the workers that have joined them.

    Every task is taken by a thread. The thread waits for a *place*, and then either does the task
    itself, or sends it to the workers and sleeps until it is back.
    """

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._usage = _Usage()
        self._may_start_workers = jobs > 1
        self._workers: WorkerPool | None = None
        self._changed = threading.Condition()  # guards the three counts below
        self._ready_workers = 0
        self._tasks_waiting = 0
        self._tasks_at = dict.fromkeys(_Place, 0)

    def results(
        self,
        function: Callable[[T, Halt], R],
        tasks: Iterable[T],
        share_done: Callable[[], float] | None,
    ) -> Generator[tuple[T, R]]:
        total = len(tasks) if isinstance(tasks, Sized) else None
        most_places = 1 + _TASKS_A_WORKER * (self._jobs - 1)
        self._usage.begin_round()
        self._tasks_waiting = 0
        # The line keeps every core supplied while the caller is busy with a result.
        line = self._jobs + 1
        results = on_threads(partial(self._do, function), self._counted(tasks), most_places, line)
        with closing(results):
            for count, result in enumerate(results, 1):
                yield result
                if self._may_start_workers:
                    share_of_tasks = count / total if total else 0
                    self._consider_workers(function, share_done() if share_done else share_of_tasks)

    def close(self) -> None:
        if self._workers is not None:
            self._workers.close()

    def _counted(self, tasks: Iterable[T]) -> Iterator[T]:
        for task in tasks:
            with self._changed:
                self._tasks_waiting += 1
                self._changed.notify()
            yield task

    def _consider_workers(self, function: Callable[..., Any], share_done: float) -> None:
        self._usage.count_task()
        wanted = self._usage.workers_wanted(self._jobs, share_done)
        if wanted == 0:
            return
        self._may_start_workers = False
        if (count := min(wanted, machine.room_for_workers())) > 0:
            # Where no process can start, as in another pool's worker, the threads go on alone.
            with suppress(Exception):
                self._workers = WorkerPool(count, function, self._add_ready_worker)

    def _add_ready_worker(self) -> None:
        with self._changed:
            self._ready_workers += 1
            self._changed.notify_all()

    def _do(self, function: Callable[[T, Halt], R], task: T, halt: Halt) -> R:
        with self._place(halt) as place:
            if place is _Place.WORKER and self._workers is not None:
                try:
                    return self._workers.call(function, task, halt)
                except BrokenExecutor:
                    halt.check()
                    self._go_on_without_workers()
                except Exception:  # it does not pickle, needs a kernel compiled, or is at fault
                    halt.check()
            return function(task, halt)

    @contextmanager
    def _place(self, halt: Halt) -> Iterator[_Place]:
        """Wait for a place for one task, and hold it."""
        with self._changed:
            while (place := self._free_place()) is None:
                self._changed.wait(POLL_SECONDS)
                halt.check()
            self._tasks_waiting -= 1
            self._tasks_at[place] += 1
        try:
            yield place
        finally:
            with self._changed:
                self._tasks_at[place] -= 1
                self._changed.notify()

    def _free_place(self) -> _Place | None:
        if self._tasks_at[_Place.THREAD] < self._jobs - self._ready_workers:
            return _Place.THREAD
        # A round's last tasks do not queue at a busy worker, since another core may be free first.
        is_round_ending = self._tasks_waiting < self._jobs
        tasks_a_worker = 1 if is_round_ending else _TASKS_A_WORKER
        if self._tasks_at[_Place.WORKER] < tasks_a_worker * self._ready_workers:
            return _Place.WORKER
        return None

    def _go_on_without_workers(self) -> None:
        with self._changed:
            is_first_to_notice = self._ready_workers > 0
            self._ready_workers = 0
            self._changed.notify_all()
        if is_first_to_notice:
            warn(
                "a worker process was killed, perhaps for want of memory. The study goes on in "
                "this process, and loses nothing"
            )
