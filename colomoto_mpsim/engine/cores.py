"""How the `Scheduler` shares this machine's cores between threads and worker processes.

1. Tasks start on threads. These cost nothing to start, and run side by side inside the kernels.
   But only one thread at a time runs Python, so threads may leave cores idle. Where a task is
   mostly Python, or its calls are very short, threads even slow each other down. One works alone.
2. After each result, the scheduler looks at how busy the cores have been and how much work is left.
   If it pays, it starts worker processes, which each have an interpreter of their own.
3. Workers take seconds to start, and the threads go on meanwhile. Each worker that is ready takes
   the core of one thread. One thread always stays at work.
4. A task that fails in a worker is done again on a thread. So if it does not pickle, or its worker
   dies, nothing is lost; and if the task itself is at fault, its error is raised from here.
"""

import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager, suppress
from enum import Enum, auto
from functools import partial
from typing import Any, TypeVar

from colomoto_mpsim.engine import machine
from colomoto_mpsim.engine.executors import POLL_SECONDS
from colomoto_mpsim.engine.threads import Halt, kernel_clock, on_threads
from colomoto_mpsim.engine.workers import WorkerPool
from colomoto_mpsim.errors import warn

T = TypeVar("T")
R = TypeVar("R")

WATCHED_SECONDS = 0.3  # of the threads' work before it is judged, since the first tasks mislead
WORTH_WORKERS_SECONDS = 4.0  # of work left: about twice what workers take to start
LEAST_TASK_SECONDS = 0.005  # a shorter task costs less to do than to send
BUSY_ENOUGH = 0.95  # threads that keep this share of their cores busy need no help
_TASKS_A_WORKER = 2  # one to do, and one at hand so that it never waits for the next
# Threads must hand Python's lock to each other around each call of a kernel. So they gain only if
# the calls are long, and a good part of the work. The benchmark ``two-cores`` tests these figures.
_LEAST_CALL_SECONDS = 0.0005
_LEAST_KERNEL_SHARE = 0.4
# After a task that did not gain, the next is joined only if it lasts this many times as long.
_TIMES_LONGER = 10


class _Usage:
    """What the rounds have taken so far, which tells whether worker processes would pay."""

    def __init__(self) -> None:
        self._tasks = 0
        self._seconds = 0.0
        self._cpu_seconds = 0.0
        self.begin_round()

    def begin_round(self) -> None:
        self._seconds_before_round = self._seconds
        self._read_clocks()

    def _read_clocks(self) -> None:
        self._last_wall = time.perf_counter()
        self._last_cpu = time.process_time()

    def count_task(self) -> None:
        self._seconds += time.perf_counter() - self._last_wall
        self._cpu_seconds += time.process_time() - self._last_cpu
        self._read_clocks()
        self._tasks += 1

    def workers_wanted(self, jobs: int, share_done: float) -> int:
        """None, unless cores are idle and much work is left. Each needs a second of that work."""
        is_too_early = self._seconds < WATCHED_SECONDS
        are_tasks_too_short = self._cpu_seconds < self._tasks * LEAST_TASK_SECONDS
        are_cores_busy = self._cpu_seconds >= BUSY_ENOUGH * jobs * self._seconds
        seconds_left = self._seconds_left(share_done)
        is_nearly_over = seconds_left <= WORTH_WORKERS_SECONDS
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


class Cores:
    """This machine's ``jobs`` cores, shared between threads and the workers that have joined them.

    Every task is taken by a thread. The thread waits for a *place*, and then either does the task
    itself, or sends it to the workers and sleeps until it is back.
    """

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._usage = _Usage()
        self._may_start_workers = jobs > 1
        self._workers: WorkerPool | None = None
        # Held by the thread that is next in line, so that no later task overtakes it for ever.
        self._next_in_line = threading.Lock()
        self._lock = threading.Lock()  # guards all that follows
        self._changed = threading.Condition(self._lock)
        self._ready_workers = 0
        self._tasks_waiting = 0
        self._tasks_at = dict.fromkeys(_Place, 0)
        self._do_threads_pay = False  # as the last task on a thread has shown
        # Otherwise the task under way shows it, if it is not over by this time. The clock is the
        # processor's, since on a busy machine any task looks long by the wall's.
        self._alone_until = 0.0
        self._last_task_seconds = 0.0

    def results(
        self,
        function: Callable[[T, Halt], R],
        tasks: Iterable[T],
        share_done: Callable[[], float] | None,
        size_of: Callable[[T], int],
    ) -> Generator[tuple[T, R]]:
        """One round, with the arguments of `Scheduler.as_finished`."""
        total = len(tasks) if isinstance(tasks, Sized) else None
        most_places = 1 + _TASKS_A_WORKER * (self._jobs - 1)
        self._usage.begin_round()
        self._tasks_waiting = 0
        # The line keeps every core supplied while the caller is busy with a result.
        line = self._jobs + 1
        do = partial(self._do, function, size_of)
        results = on_threads(do, self._counted(tasks), most_places, line)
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
            with self._lock:  # not by its condition, which Ctrl-C could leave held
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
        with self._lock:
            self._ready_workers += 1
            self._changed.notify()

    def _do(
        self, function: Callable[[T, Halt], R], size_of: Callable[[T], int], task: T, halt: Halt
    ) -> R:
        worth_threads_seconds = size_of(task) * _LEAST_CALL_SECONDS
        with self._place(worth_threads_seconds, halt) as place:
            if place is _Place.WORKER and self._workers is not None:
                try:
                    return self._workers.call(function, task, halt)
                except BrokenExecutor:
                    halt.check()
                    self._go_on_without_workers()
                except Exception:  # it does not pickle, needs a kernel compiled, or is at fault
                    halt.check()
            began, in_kernels_before = time.thread_time(), kernel_clock.seconds
            result = function(task, halt)
            seconds = self._last_task_seconds = time.thread_time() - began
            least_in_kernels = max(worth_threads_seconds, _LEAST_KERNEL_SHARE * seconds)
            self._do_threads_pay = kernel_clock.seconds - in_kernels_before > least_in_kernels
            return result

    @contextmanager
    def _place(self, worth_threads_seconds: float, halt: Halt) -> Iterator[_Place]:
        """Wait for a place for one task, and hold it.

        If the task takes over ``worth_threads_seconds``, its calls are long enough for threads.
        """
        with self._next_in_line, self._changed:
            while True:
                seconds_alone = self._seconds_alone()
                if place := self._free_place(is_alone=seconds_alone > 0):
                    break
                self._changed.wait(min(seconds_alone or POLL_SECONDS, POLL_SECONDS))
                halt.check()
            self._tasks_waiting -= 1
            self._tasks_at[place] += 1
            if place is _Place.THREAD:
                unusually_long = _TIMES_LONGER * self._last_task_seconds
                self._alone_until = time.process_time() + max(worth_threads_seconds, unusually_long)
        try:
            yield place
        finally:
            with self._changed:
                self._tasks_at[place] -= 1
                self._changed.notify()

    def _seconds_alone(self) -> float:
        """For how long no other thread may join the one at work."""
        return 0 if self._do_threads_pay else max(0, self._alone_until - time.process_time())

    def _free_place(self, is_alone: bool) -> _Place | None:
        threads = 1 if is_alone else self._jobs - self._ready_workers
        if self._tasks_at[_Place.THREAD] < threads:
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
            self._changed.notify()
        if is_first_to_notice:
            warn(
                "a worker process was killed, perhaps for want of memory. The study goes on in "
                "this process, and loses nothing"
            )
