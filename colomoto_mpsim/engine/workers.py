"""Tasks on all cores: on threads at first, and on worker processes too if that pays.

Threads cost nothing to start, but only one at a time runs Python. A process has an interpreter of
its own, but takes seconds to start. So the threads work on while the workers get ready.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from typing import Any, Generic, TypeVar

from numba.core import event

from colomoto_mpsim.engine.machine import spare_bytes, usable_cores
from colomoto_mpsim.engine.threads import POLL_SECONDS, Halt, HaltedError, on_executor, on_threads
from colomoto_mpsim.errors import warn

T = TypeVar("T")
R = TypeVar("R")

WATCHED_SECONDS = 0.3  # of the threads' work, before it is judged
WORTH_WORKERS_SECONDS = 4.0  # of work left: about twice what they take to start
LEAST_TASK_SECONDS = 0.005  # a shorter task costs less to do than to send
BUSY_ENOUGH = 0.95  # threads that keep this share of their cores busy need no help
_SUBMITTED = 256  # to an executor
_TASKS_A_WORKER = 2  # one to do, and one at hand

_BYTES_A_WORKER = 500 * 2**20  # about twice what one takes
_halt = Halt()  # never set, since a worker is killed instead


class WorkerPool(Generic[T, R]):
    """Does ``function`` on ``jobs`` cores. It must pickle, and give the same result anywhere.

    ``share_done`` tells how much of all the work has come back, from 0 to 1.
    """

    def __init__(
        self, function: Callable[[T, Halt], R], jobs: int, share_done: Callable[[], float]
    ) -> None:
        self._function, self._jobs, self._share_done = function, jobs, share_done
        self._pool: Any = None
        self._may_hire = jobs > 1
        self._ready = self._here = self._away = 0  # workers, and the tasks in either place
        self._changed = threading.Condition()

    def results(self, tasks: Iterable[T]) -> Generator[tuple[T, R]]:
        """Each task with its result, as they finish. No worker outlives the iterator."""
        began, used = time.perf_counter(), time.process_time()
        # A thread waits for each task that is away, and a line of tasks keeps them all supplied.
        threads = 1 + _TASKS_A_WORKER * (self._jobs - 1)
        try:
            with closing(on_threads(self._do, tasks, threads, ahead=self._jobs + 1)) as results:
                for count, result in enumerate(results, 1):
                    yield result
                    if self._may_hire:
                        self._review(time.perf_counter() - began, time.process_time() - used, count)
        finally:
            if self._pool is not None:
                self._pool.shutdown(kill_workers=True)

    def _review(self, elapsed: float, used: float, tasks: int) -> None:
        share = self._share_done()
        if elapsed < WATCHED_SECONDS or not share or used < tasks * LEAST_TASK_SECONDS:
            return
        left = elapsed * (1 - share) / share
        if left > WORTH_WORKERS_SECONDS and used < BUSY_ENOUGH * self._jobs * elapsed:
            self._may_hire = False
            # Where no process can start, as in another pool's worker, the threads go on alone.
            with suppress(Exception):
                self._hire(min(self._jobs - 1, max(1, int(left)), room()))

    def _hire(self, count: int) -> None:
        from loky import ProcessPoolExecutor

        if count < 1:
            return
        deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
        # Nothing is imported from the current folder, and no helper tells of what it cleans up.
        with _environment(PYTHONSAFEPATH="1", PYTHONWARNINGS="ignore"):
            self._pool = ProcessPoolExecutor(count, **deaf)
            for _ in range(count):
                with _signals_put_off():
                    arrival = self._pool.submit(_get_ready, os.getpid(), self._function)
                arrival.add_done_callback(self._welcome)

    def _welcome(self, arrival: Future[None]) -> None:
        with self._changed:
            if not arrival.cancelled() and arrival.exception() is None:
                self._ready += 1
                self._changed.notify_all()

    def _do(self, task: T, halt: Halt) -> R:
        with self._place(halt) as is_away:
            if is_away:
                try:
                    return self._send(task, halt)
                except BrokenExecutor:
                    halt.check()
                    self._go_on_alone()
                except Exception:  # the task does not pickle, or needs a kernel compiled here
                    halt.check()
            return self._function(task, halt)

    @contextmanager
    def _place(self, halt: Halt) -> Iterator[bool]:
        """Wait for room for a task, and tell whether that is with the workers."""
        with self._changed:
            while True:
                is_away = self._here >= self._jobs - self._ready
                if not is_away or self._away < _TASKS_A_WORKER * self._ready:
                    break
                self._changed.wait(POLL_SECONDS)
                halt.check()
            self._count(is_away, 1)
        try:
            yield is_away
        finally:
            with self._changed:
                self._count(is_away, -1)
                self._changed.notify()

    def _count(self, is_away: bool, change: int) -> None:
        if is_away:
            self._away += change
        else:
            self._here += change

    def _send(self, task: T, halt: Halt) -> R:
        future: Future[R] = self._pool.submit(_do_for, os.getpid(), self._function, task)
        while not wait([future], POLL_SECONDS).done:
            halt.check()
        return future.result()

    def _go_on_alone(self) -> None:
        with self._changed:
            had_workers, self._ready = self._ready > 0, 0
            self._changed.notify_all()
        if had_workers:
            warn(
                "a worker process was killed, perhaps for want of memory. The study goes on in "
                "this process, and loses nothing"
            )


def in_order(
    function: Callable[[T, Halt], R],
    tasks: Iterable[T],
    jobs: int,
    executor: Executor | None,
    total: int | None = None,
) -> Generator[R]:
    """The results in the order of the tasks, from the executor or else from threads.

    Given the ``total`` number of tasks, worker processes may join in.
    """
    work, numbered = partial(_perform, function), enumerate(tasks)
    early, due = dict[int, R](), 0
    if executor is not None:
        results = on_executor(executor, work, numbered, _SUBMITTED)
    elif total is None:
        results = on_threads(work, numbered, jobs, ahead=1)
    else:
        results = WorkerPool(work, jobs, lambda: (due + len(early)) / total).results(numbered)
    with closing(results):
        for (number, _), result in results:
            early[number] = result
            while due in early:
                yield early.pop(due)
                due += 1


def _perform(function: Callable[[T, Halt], R], task: tuple[int, T], halt: Halt | None = None) -> R:
    return function(task[1], halt or Halt())


class NotCompiledError(HaltedError):
    """A kernel is not in the cache. The parent compiles it, once for all its workers."""


class _NoCompiling(event.Listener):
    def on_start(self, event: Any) -> None:
        raise NotCompiledError

    def on_end(self, event: Any) -> None:
        pass


def room() -> int:
    """The most workers that the cores and the memory allow, beside this process."""
    return min(usable_cores() - 1, spare_bytes() // _BYTES_A_WORKER)


@contextmanager
def _environment(**variables: str) -> Iterator[None]:
    """For the processes that start meanwhile. loky's own option misses those that help it."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def _signals_put_off() -> Iterator[None]:
    """A process that starts meanwhile never hears Ctrl-C: it is for this one to end them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # as it starts, it would undo the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _get_ready(parent: int, function: Callable[[T, Halt], R]) -> None:
    """To receive the function is to import all that it needs."""
    _set_up(parent)


def _do_for(parent: int, function: Callable[[T, Halt], R], task: T) -> R:
    _set_up(parent)
    return function(task, _halt)


@cache
def _set_up(parent: int) -> None:
    event.register("numba:compile", _NoCompiling())
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(pid: int) -> None:
    """A parent that is killed cannot end its workers."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    os._exit(1)
