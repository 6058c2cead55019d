"""Threads that Ctrl-C can end.

Python hears a signal only on its main thread, and only between two of its own instructions, so not
inside a kernel or the solver. Long work therefore runs on other threads, while the main one waits.
If that wait is interrupted, it sets a `Halt`, which the kernels poll and which stops the solver.

The signal's exception can land between any two instructions of the main thread. Inside
`ThreadPoolExecutor` it may then leave a lock held, so that the program never ends. So tasks and
results pass here through `SimpleQueue`, whose calls cannot be cut in two.
"""

import atexit
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Thread, local
from typing import Any, Generic, TypeVar
from weakref import WeakSet

import numpy as np

from colomoto_mpsim.engine.executors import POLL_SECONDS

T = TypeVar("T")
R = TypeVar("R")


class HaltedError(Exception):
    """Ends a thread's work after `Halt.set`."""


class Halt:
    """A request to stop: a flag that kernels poll, with the solver calls to interrupt."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)  # an array, so that a kernel sees it change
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
        """Within this block, `set` also calls ``interrupt``."""
        self._interrupts.append(interrupt)
        try:
            self.check()
            yield
        finally:
            self._interrupts.remove(interrupt)
        self.check()


class _KernelClock(local):
    """The processor time that this thread has spent in kernels, while others could run Python."""

    seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        began = time.thread_time()
        yield
        self.seconds += time.thread_time() - began


kernel_clock = _KernelClock()


class _Threads(Generic[T, R]):
    """At most ``most`` threads that apply one function to tasks. Each starts when it is needed."""

    def __init__(self, function: Callable[[T, Halt], R], most: int) -> None:
        self._function = function
        self._most = most
        self._halt = Halt()
        self._threads: list[Thread] = []
        self._tasks: SimpleQueue[tuple[T] | None] = SimpleQueue()  # None tells a thread to end
        self._results: SimpleQueue[tuple[T, R] | BaseException] = SimpleQueue()
        self.unanswered = 0
        _ALL_THREADS.add(self)

    def give(self, task: T) -> None:
        self.unanswered += 1
        self._tasks.put((task,))
        if len(self._threads) < min(self.unanswered, self._most):
            self._threads.append(Thread(target=self._work, name="mpsim", daemon=True))
            self._threads[-1].start()

    def next_result(self) -> tuple[T, R]:
        """Wait for a task to finish. If it failed, its error is raised here."""
        result = None
        while result is None:
            with suppress(Empty):
                result = self._results.get(timeout=POLL_SECONDS)
        self.unanswered -= 1
        if isinstance(result, BaseException):
            raise result
        return result

    def stop(self) -> None:
        """Halt the tasks under way, and drop the others."""
        if self.unanswered:
            self._halt.set()
        for _ in self._threads:
            self._tasks.put(None)

    def join(self) -> None:
        for thread in filter(Thread.is_alive, self._threads):
            thread.join()

    def _work(self) -> None:
        for (task,) in iter(self._tasks.get, None):
            try:
                self._halt.check()
                self._results.put((task, self._function(task, self._halt)))
            except BaseException as error:
                self._results.put(error)


_ALL_THREADS: WeakSet[_Threads[Any, Any]] = WeakSet()


@atexit.register
def _end_all_threads() -> None:
    """A thread that is still in a kernel or the solver could crash Python as it shuts down."""
    for threads in list(_ALL_THREADS):
        threads.stop()
        threads.join()


def on_threads(
    function: Callable[[T, Halt], R], tasks: Iterable[T], threads: int, ahead: int = 0
) -> Generator[tuple[T, R]]:
    """Each task with its result, as they finish. Closing the iterator halts the threads.

    Tasks are read as threads become free, with ``ahead`` more that wait in line.
    """
    tasks = iter(tasks)
    pool = _Threads(function, threads)
    try:
        while True:
            for task in islice(tasks, threads + ahead - pool.unanswered):
                pool.give(task)
            if pool.unanswered == 0:
                break
            yield pool.next_result()
    finally:
        pool.stop()  # with no wait, since a thread that is compiling cannot be halted
    pool.join()


def interruptibly(function: Callable[[Halt], R]) -> R:
    """``function(halt)``, on another thread."""
    [(_, result)] = on_threads(lambda _, halt: function(halt), [None], threads=1)
    return result
