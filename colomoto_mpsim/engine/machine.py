"""The cores and the memory that this process may really use, in a container or a cluster's job.

Linux limits both by *control groups*, which nest. `psutil` tells only of the whole machine's
memory, so the groups' files are read here.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_BYTES_A_WORKER = 500 * 2**20  # about twice what a worker process takes
_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")


class _MemoryFiles(NamedTuple):
    """What one version of the control groups calls things."""

    limit: str
    use: str
    droppable: str  # the line of ``memory.stat`` for the cached files that count as use


_VERSIONS = (
    _MemoryFiles("memory.max", "memory.current", "inactive_file"),
    _MemoryFiles("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def usable_cores() -> int:
    """Within the process's affinity, as SLURM sets it, and a container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def room_for_workers() -> int:
    """The most worker processes that the cores and the memory allow, beside this process."""
    return min(usable_cores() - 1, spare_bytes() // _BYTES_A_WORKER)


def spare_bytes() -> int:
    """The least that is left, on the machine or under any group's limit."""
    import psutil

    spare: int = psutil.virtual_memory().available
    for folder in _memory_groups():
        for files in _VERSIONS:
            with suppress(OSError, ValueError):  # no such file, or no limit
                limit = int((folder / files.limit).read_text())
                spare = min(spare, max(limit - _used_bytes(folder, files), 0))
    return spare


def _memory_groups() -> Iterator[Path]:
    """The folders of the groups that this process is in, and of those above them."""
    with suppress(OSError, ValueError):  # not on Linux
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            # Version 2 has one tree for all, which names no controller.
            if controllers == "" or "memory" in controllers.split(","):
                own = Path(group.lstrip("/"))
                yield from (_CONTROL_GROUPS / controllers / each for each in (own, *own.parents))


def _used_bytes(folder: Path, files: _MemoryFiles) -> int:
    """By a group; or by this process alone, where the group does not tell."""
    import psutil

    used: int = psutil.Process().memory_info().rss
    with suppress(OSError, ValueError):
        used = int((folder / files.use).read_text())
        counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
        used -= int(counts.get(files.droppable, 0))
    return used
