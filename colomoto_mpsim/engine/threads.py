"""Threads that Ctrl-C can end.

Python hears a signal only on its main thread, and only between two of its own instructions, so not
inside a kernel or the solver. Long work therefore runs on other threads, while the main one waits.
If that wait is interrupted, it sets a `Halt`, which the kernels poll and which stops the solver.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from colomoto_mpsim.engine.executors import on_executor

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


def on_threads(
    function: Callable[[T, Halt], R], tasks: Iterable[T], threads: int, ahead: int = 0
) -> Generator[tuple[T, R]]:
    """Each task with its result, as they finish. Closing the iterator halts the threads.

    Tasks are read as threads become free, with ``ahead`` more that wait in line.
    """
    halt = Halt()
    pool = ThreadPoolExecutor(threads, thread_name_prefix="mpsim")
    try:
        yield from on_executor(
            pool, lambda task: function(task, halt), tasks, lambda: threads + ahead
        )
    except BaseException:
        halt.set()
        pool.shutdown(wait=False)  # a thread that is compiling cannot be halted
        raise
    pool.shutdown()


def interruptibly(function: Callable[[Halt], R]) -> R:
    """``function(halt)``, on another thread."""
    [(_, result)] = on_threads(lambda _, halt: function(halt), [None], threads=1)
    return result
