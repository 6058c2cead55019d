"""A worker process of a `Crew`: how many the machine has room for, and what each does."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba.core import event

from colomoto_mpsim.engine.threads import POLL_SECONDS, Halt, HaltedError

T = TypeVar("T")
R = TypeVar("R")

_BYTES_A_WORKER = 500 * 2**20  # about twice what one takes
_CONTROL_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_halt = Halt()  # never set, since a worker is killed instead


class NotCompiledError(HaltedError):
    """A kernel is not in the cache. The parent compiles it, once for all its workers."""


class _NoCompiling(event.Listener):
    def on_start(self, event: Any) -> None:
        raise NotCompiledError

    def on_end(self, event: Any) -> None:
        pass


def room() -> int:
    """The most workers that the cores and the memory allow, beside this process."""
    import psutil
    from loky import cpu_count

    spare = min(psutil.virtual_memory().available, *_memory_limits(), float("inf"))
    return int(min(cpu_count() - 1, spare // _BYTES_A_WORKER))


def _memory_limits() -> Iterator[int]:
    """What a container or a cluster's job allows on Linux, less what this process has."""
    import psutil

    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            file = "memory.limit_in_bytes" if controllers == "memory" else "memory.max"
            for folder in (Path(group.lstrip("/")), *Path(group.lstrip("/")).parents):
                with suppress(OSError, ValueError):  # no such file, or no limit
                    limit = int((_CONTROL_GROUPS / controllers / folder / file).read_text())
                    yield limit - psutil.Process().memory_info().rss


def get_ready(parent: int, function: Callable[[T, Halt], R]) -> None:
    """To receive the function is to import all that it needs."""
    _set_up(parent)


def do(parent: int, function: Callable[[T, Halt], R], task: T) -> R:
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
