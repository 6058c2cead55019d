"""Tasks on a `concurrent.futures` executor, such as Dask's, whose workers may be lost.

Dask is optional, so it is never imported: its client and its errors are recognised by their names.
"""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import suppress
from itertools import islice
from statistics import median
from typing import Any, Generic, TypeVar

from colomoto_mpsim.errors import MPSimError, warn

T = TypeVar("T")
R = TypeVar("R")

POLL_SECONDS = 0.2  # the longest wait between two checks for Ctrl-C, or for a loss
_NO_WORKER_SECONDS = 5.0  # before a warning: longer than Dask takes to restart a worker
_ASKING_SECONDS = 1.0  # between two questions to Dask's scheduler, and for its answer
_KILLED_WORKERS = "KilledWorker"  # Dask's error for a task whose workers keep dying
_DASK_LOSSES = (_KILLED_WORKERS, "CommClosedError", "FutureCancelledError")
_LONGEST_CAUSE = 200  # characters of an executor's error that are shown

_BUNDLE_SECONDS = 0.5  # Dask spends about 3 ms on each bundle, so this can feed over 100 workers
_TIMED_BUNDLES = 9  # the median of so many ignores the first ones, which load the kernels
_FIRST_SUBMITTED = 16  # bundles of a single task, while no time is known
_SUBMITTED = 512  # enough to supply a large cluster, and few enough to keep in memory


def on_executor(
    executor: Executor,
    function: Callable[[T], R],
    tasks: Iterable[T],
    most_submitted: Callable[[], int],
    on_fatal: Callable[[T], None] | None = None,
) -> Generator[tuple[T, R]]:
    """Each task with its result, as they finish. Tasks are read only as they are submitted.

    A task is *fatal* if Dask gives it up because its workers keep dying. It is passed to
    ``on_fatal``, if that is given. Any other loss is an error.
    """
    tasks = iter(tasks)
    running: dict[Future[R], T] = {}
    watch = _DaskWatch(executor)
    try:
        while True:
            for task in islice(tasks, most_submitted() - len(running)):
                try:
                    running[executor.submit(function, task)] = task
                except Exception as error:
                    raise _loss(error) from error
            if not running:
                return
            for future in _next_finished(running, watch):
                task = running.pop(future)
                fault = CancelledError() if future.cancelled() else future.exception()
                if on_fatal is not None and type(fault).__name__ == _KILLED_WORKERS:
                    on_fatal(task)
                elif _is_loss(fault):
                    raise _loss(fault) from fault
                else:
                    yield task, future.result()
    finally:
        for future in running:
            future.cancel()


def _next_finished(running: Iterable[Future[R]], watch: "_DaskWatch") -> list[Future[R]]:
    """Those that end within a short wait. Successes come first, to be kept if the rest is lost."""
    done = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
    watch.check(has_progressed=bool(done))
    # `wait` overlooks a cancelled future until its executor confirms the cancellation.
    finished = done or filter(Future.cancelled, running)
    return sorted(finished, key=lambda each: each.cancelled() or each.exception() is not None)


def _is_loss(fault: BaseException | None) -> bool:
    """Whether the executor failed, and not the task."""
    is_dasks = type(fault).__name__ in _DASK_LOSSES
    return is_dasks or isinstance(fault, BrokenExecutor | CancelledError)


def _loss(error: BaseException | None) -> MPSimError:
    first_line = str(error).strip().splitlines()[:1]
    cause = ": ".join([type(error).__name__, *first_line])[:_LONGEST_CAUSE]
    return MPSimError(f"the work has stopped: its workers or their scheduler are lost ({cause})")


class _DaskWatch:
    """Notices the two ways in which Dask would let the work wait for ever without a word."""

    def __init__(self, executor: Executor) -> None:
        self._client: Any = getattr(executor, "_client", None)
        self._has_warned = False
        self._asked_at = self._worker_seen_at = time.monotonic()

    def check(self, has_progressed: bool) -> None:
        """Fail if the client has lost its scheduler. Warn, once, if that has had no worker."""
        now = time.monotonic()
        if has_progressed:
            self._asked_at = self._worker_seen_at = now
        if has_progressed or self._client is None:
            return
        if getattr(self._client, "status", "") == "closed":
            raise _loss(CancelledError())
        if self._has_warned or now - self._asked_at < _ASKING_SECONDS:
            return
        self._asked_at = now
        if not self._has_no_worker():
            self._worker_seen_at = now
        elif now - self._worker_seen_at >= _NO_WORKER_SECONDS:
            self._has_warned = True
            warn(
                "the Dask scheduler has no workers, so the work waits until one joins. Start some "
                "with 'dask worker ADDRESS', or wait for the cluster's jobs"
            )

    def _has_no_worker(self) -> bool:
        with suppress(Exception):  # a scheduler that is lost shows in the futures
            return not self._client.nthreads(callback_timeout=_ASKING_SECONDS)
        return False


class Bundler(Generic[T]):
    """Groups short tasks into *bundles* that are worth sending, by the times measured so far.

    ``size_of`` gives a task's size, in any unit to which its time is about proportional.
    Without it, each task is a bundle by itself.
    """

    def __init__(self, size_of: Callable[[T], int] | None) -> None:
        self._size_of = size_of
        self._seconds_a_unit: deque[float] = deque(maxlen=_TIMED_BUNDLES)

    def record(self, bundle: list[T], seconds: float) -> None:
        if self._size_of is not None:
            self._seconds_a_unit.append(seconds / sum(map(self._size_of, bundle)))

    def most_submitted(self) -> int:
        awaits_first_time = self._size_of is not None and not self._seconds_a_unit
        return _FIRST_SUBMITTED if awaits_first_time else _SUBMITTED

    def bundles(self, tasks: Iterable[T]) -> Iterator[list[T]]:
        bundle: list[T] = []
        size = 0
        for task in tasks:
            bundle.append(task)
            size += self._size_of(task) if self._size_of else 0
            if not self._seconds_a_unit or size * median(self._seconds_a_unit) >= _BUNDLE_SECONDS:
                yield bundle
                bundle = []
                size = 0
        if bundle:
            yield bundle
