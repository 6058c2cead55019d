"""The cores and the memory that this process may really use, in a container or a cluster's job."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CONTROL_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# The limit, the use, and what of that use can be dropped: in version 2 of Linux's groups, then 1.
_MEMORY = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
_BYTES_A_WORKER = 500 * 2**20  # about twice what one takes
_QUOTAS = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control groups, and of those above them."""
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers == "" or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                yield from (_CONTROL_GROUPS / controllers / each for each in (own, *own.parents))


def usable_cores() -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in _groups("cpu"):
        for names in _QUOTAS:
            with suppress(OSError, ValueError, ZeroDivisionError):  # no such file, or no quota
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


def spare_bytes() -> int:
    import psutil

    spare: int = psutil.virtual_memory().available
    for folder in _groups("memory"):
        for limit, use, cache in _MEMORY:
            with suppress(OSError, ValueError):  # no such file, or no limit
                most, used = int((folder / limit).read_text()), psutil.Process().memory_info().rss
                with suppress(OSError, ValueError):
                    used = int((folder / use).read_text())
                    counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                    used -= int(counts.get(cache, 0))
                spare = min(spare, max(most - used, 0))
    return spare


def room_for_workers() -> int:
    """The most worker processes that the cores and the memory allow, beside this process."""
    return min(usable_cores() - 1, spare_bytes() // _BYTES_A_WORKER)
