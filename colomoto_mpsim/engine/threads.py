"""Work on threads that Ctrl-C can end, although kernels and the solver do not hear signals."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from colomoto_mpsim.errors import MPSimError, warn

T = TypeVar("T")
R = TypeVar("R")

POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 5.0  # with no worker, before a notice: longer than Dask takes to restart one
_ASKING_SECONDS = 1.0  # between two questions to a scheduler, and for its answer
_DASK_LOSSES = ("KilledWorker", "CommClosedError", "FutureCancelledError")


class HaltedError(Exception):
    """Ends a thread's work after `Halt.set`."""


class Halt:
    """A flag that kernels poll, with the solver calls to interrupt when it is set."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)
        self._interrupts: list[Callable[[], None]] = []

    def set(self) -> None:
        self.flag[0] = 1
        for interrupt in list(self._interrupts):
            interrupt()

    def check(self) -> None:
        if self.flag[0]:
            raise HaltedError

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        self._interrupts.append(interrupt)
        try:
            self.check()
            yield
        finally:
            self._interrupts.remove(interrupt)
        self.check()


def on_threads(
    function: Callable[[T, Halt], R], tasks: Iterable[T], jobs: int, ahead: int = 0
) -> Generator[tuple[T, R]]:
    """Each task with its result, as they finish.

    A task is taken only when a thread is free for it, but for the ``ahead`` that wait in line.
    Closing the iterator halts the threads.
    """
    halt = Halt()
    pool = ThreadPoolExecutor(jobs, thread_name_prefix="mpsim")
    try:
        yield from on_executor(pool, lambda task: function(task, halt), tasks, jobs + ahead)
    except BaseException:
        halt.set()
        pool.shutdown(wait=False)  # a thread that is compiling cannot be halted
        raise
    pool.shutdown()


class _WorkerWatch:
    """Tells, once, of a Dask scheduler that has had no worker for a while."""

    def __init__(self, executor: Executor) -> None:
        self._client: Any = getattr(executor, "_client", None)
        self._asked = self._last_seen = time.monotonic()

    def look(self, has_progressed: bool) -> None:
        now = time.monotonic()
        if has_progressed:
            self._asked = self._last_seen = now
        if self._client is None or now - self._asked < _ASKING_SECONDS:
            return
        self._asked = now
        if not self._has_no_worker():
            self._last_seen = now
        elif now - self._last_seen >= _PATIENCE_SECONDS:
            self._client = None
            warn(
                "the Dask scheduler has no workers, so the work waits until one joins. Start some "
                "with 'dask worker ADDRESS', or wait for the cluster's jobs"
            )

    def _has_no_worker(self) -> bool:
        with suppress(Exception):  # a scheduler that is lost shows in the futures
            return not self._client.nthreads(callback_timeout=_ASKING_SECONDS)
        return False


def on_executor(
    executor: Executor,
    function: Callable[[T], R],
    tasks: Iterable[T],
    window: int | Callable[[], int],
    deadly: list[T] | None = None,
) -> Generator[tuple[T, R]]:
    """Each task with its result, as they finish, with at most ``window`` of them submitted.

    A task that Dask gives up, since its workers keep dying, goes into ``deadly`` if that is given.
    """
    tasks = iter(tasks)
    running: dict[Future[R], T] = {}
    workers = _WorkerWatch(executor)
    try:
        while True:
            for task in islice(tasks, (window() if callable(window) else window) - len(running)):
                try:
                    running[executor.submit(function, task)] = task
                except Exception as error:
                    raise _lost(error) from error
            if not running:
                return
            done = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
            # A Dask client that loses its scheduler may leave some futures waiting for ever.
            if not done and getattr(getattr(executor, "_client", None), "status", "") == "closed":
                raise _lost(CancelledError())
            workers.look(has_progressed=bool(done))
            # What has finished comes first, so that it is kept if the executor is lost.
            for future in sorted(done or filter(Future.cancelled, running), key=_has_failed):
                task = running.pop(future)
                fault = CancelledError() if future.cancelled() else future.exception()
                kind = type(fault).__name__  # Dask's go by name, since it is optional
                if kind == "KilledWorker" and deadly is not None:
                    deadly.append(task)
                elif kind in _DASK_LOSSES or isinstance(fault, BrokenExecutor | CancelledError):
                    raise _lost(fault) from fault
                else:
                    yield task, future.result()
    finally:
        for future in running:
            future.cancel()


def _has_failed(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def _lost(error: BaseException | None) -> MPSimError:
    cause = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
    return MPSimError(
        f"the work has stopped: its workers or their scheduler are lost ({cause[:200]})"
    )


def interruptibly(function: Callable[[Halt], R]) -> R:
    """``function(halt)``, on another thread."""
    nothing: list[Any] = [None]
    [(_, result)] = on_threads(lambda _, halt: function(halt), nothing, 1)
    return result
