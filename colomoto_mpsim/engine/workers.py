"""Worker processes on this machine: how they start, take a task, and end.

They come from loky, so a user's script needs no ``if __name__ == "__main__"``. A worker

- ignores Ctrl-C, since it is for its parent to end it;
- ends by itself if its parent is killed;
- never compiles a kernel. It hands such a task back, and its parent compiles once for all.
"""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from functools import cache, cached_property, lru_cache
from typing import Any, TypeVar

from numba.core import event

from colomoto_mpsim.engine.executors import POLL_SECONDS
from colomoto_mpsim.engine.threads import Halt, HaltedError

T = TypeVar("T")
R = TypeVar("R")

# Workers import nothing from the current folder, and loky's helper process does not warn of what
# it cleans up after them.
_ENVIRONMENT = {"PYTHONSAFEPATH": "1", "PYTHONWARNINGS": "ignore"}
_NEVER_SET = Halt()  # a worker is killed instead


class WorkerPool:
    """Some worker processes. They start in the background, and each then calls ``on_ready``.

    To be ready is to have imported what ``function`` needs, which takes most of the time.
    """

    def __init__(
        self, count: int, function: Callable[..., Any], on_ready: Callable[[], None]
    ) -> None:
        from loky import ProcessPoolExecutor

        def announce(arrival: Future[None]) -> None:
            if not arrival.cancelled() and arrival.exception() is None:
                on_ready()

        with _environment(_ENVIRONMENT):
            self._executor = ProcessPoolExecutor(
                count, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
            )
            try:
                for _ in range(count):
                    with _ctrl_c_put_off():
                        arrival = self._executor.submit(_get_ready, os.getpid(), function)
                    arrival.add_done_callback(announce)
            except BaseException:
                self.close()
                raise

    def call(self, function: Callable[[T, Halt], R], task: T, halt: Halt) -> R:
        """Wait while a worker does the task. If a worker has died, it raises `BrokenExecutor`."""
        future: Future[R] = self._executor.submit(_do_task, os.getpid(), function, task)
        while not wait([future], POLL_SECONDS).done:
            halt.check()
        return future.result()

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class SentOnce:
    """A base for what many tasks share, such as a network.

    It is pickled only once. A worker that receives it again keeps the object that it already has,
    with all that is cached for it. Its arrays come out writable, as the kernels need, whereas
    those that Dask sends may be read-only views of a message.
    """

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps({each.name: getattr(self, each.name) for each in fields(self)})

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (type(self), self._pickled)


@lru_cache(maxsize=2)  # tasks come in order, so a worker sees one and the next at most
def _unpickled(kind: Callable[..., SentOnce], data: bytes) -> SentOnce:
    return kind(**pickle.loads(data))


@contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    """For the processes that start meanwhile. loky's own option misses its helper process."""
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
def _ctrl_c_put_off() -> Iterator[None]:
    """A process that starts meanwhile does not hear Ctrl-C, even before it learns to ignore it."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # as it starts, it would undo the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


# The rest runs in the workers.


class NotCompiledError(HaltedError):
    """A kernel is not in the cache. As a `HaltedError`, it ends the task and blames no mutant."""


class _NoCompiling(event.Listener):
    def on_start(self, event: Any) -> None:
        raise NotCompiledError

    def on_end(self, event: Any) -> None:
        pass


def _get_ready(parent: int, function: Callable[..., Any]) -> None:
    """To receive the function is to import all that it needs."""
    _set_up(parent)


def _do_task(parent: int, function: Callable[[T, Halt], R], task: T) -> R:
    _set_up(parent)  # one worker may have answered two calls of `_get_ready`, and this one none
    return function(task, _NEVER_SET)


@cache
def _set_up(parent: int) -> None:
    event.register("numba:compile", _NoCompiling())
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(pid: int) -> None:
    """End this process when that one has ended: a parent that is killed cannot end its workers."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    os._exit(1)
