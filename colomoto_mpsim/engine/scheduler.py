"""`Scheduler`: the one place that chooses between threads, worker processes and an executor.

A *task* is a piece of work, which ``function(task, halt)`` does. A *round* is the tasks of one call
of `Scheduler.as_finished` or `Scheduler.in_order`. A screen is a single round. A search is many,
since it chooses each from the results of the last. The function and the tasks should pickle, and
must give the same result anywhere: then nothing that is decided here can change a result.

If the user gave an executor, every task goes there, and `executors` tells how. Otherwise tasks
start on threads, and worker processes join in if that pays: `cores` tells when.

Workers serve all the rounds inside the scheduler's ``with`` block, and end with that block::

    with Scheduler(jobs, executor) as scheduler:
        while tasks := plan(results):
            results = list(scheduler.in_order(function, tasks))
"""

import time
from collections.abc import Callable, Generator, Iterable, Sized
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, Self, TypeVar
from weakref import WeakSet

from colomoto_mpsim.engine.cores import Cores
from colomoto_mpsim.engine.executors import Bundler, on_executor
from colomoto_mpsim.engine.threads import Halt

T = TypeVar("T")
R = TypeVar("R")

_TASKS_A_CORE = 4  # in a round, at least, so that no core idles long at its end
_EXECUTOR_WORKERS = 64  # a guess at a cluster's size, since an executor does not tell


class Scheduler:
    """Does rounds of tasks, on the ``executor`` if there is one, or else on ``jobs`` cores.

    ``with`` blocks may nest, and workers last until the outermost ends. Outside any block, they
    last for one round.
    """

    def __init__(self, jobs: int, executor: Executor | None = None) -> None:
        self._jobs = jobs
        self._executor = executor
        self._cores = Cores(jobs)
        self._open_blocks = 0
        self._rounds: WeakSet[Generator[Any]] = WeakSet()

    @property
    def is_local(self) -> bool:
        """Whether tasks run on this machine's cores, and not on an executor."""
        return self._executor is None

    @property
    def width(self) -> int:
        """About how many tasks run at once."""
        return self._jobs if self.is_local else _EXECUTOR_WORKERS

    @property
    def least_tasks(self) -> int:
        """The tasks that a round should be cut into, if it can be, to keep every core busy."""
        return _TASKS_A_CORE * self.width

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

        ``size_of`` is for tasks that are made of many small pieces, such as cells: it counts the
        pieces, each of which calls the kernels. Such tasks go to an executor in bundles.

        ``on_fatal`` is called for each task of a bundle that keeps killing an executor's workers.
        """
        if self._executor is None:
            results = self._on_cores(function, tasks, share_done, size_of or (lambda _: 1))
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
        size_of: Callable[[T], int],
    ) -> Generator[tuple[T, R]]:
        try:
            yield from self._cores.results(function, tasks, share_done, size_of)
        finally:
            if self._open_blocks == 0:
                self._end_workers()

    def _end_workers(self) -> None:
        self._cores.close()
        self._cores = Cores(self._jobs)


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
