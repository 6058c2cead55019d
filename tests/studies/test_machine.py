"""The cores and the memory that a process may use."""

import os
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from colomoto_mpsim.engine import machine
from tests.studies.models import folder_of


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Writes the files of control groups, on a machine with eight cores and much memory."""
    monkeypatch.setattr(machine, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "usable_cores", lambda: 8)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**40))
    return partial(folder_of, tmp_path)


@pytest.mark.parametrize(
    ("own", "folder", "limit", "use", "cache"),
    [
        ("0::/job/step", "job", "memory.max", "memory.current", "inactive_file"),
        (
            "4:memory:/job/step",
            "memory/job",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_workers_get_the_memory_that_is_really_left(groups, own, folder, limit, use, cache):
    groups({"own": own, f"{folder}/step/{limit}": "max"})
    assert machine.room_for_workers() == 7
    groups({f"{folder}/{limit}": f"{4 * 2**30}", f"{folder}/{use}": f"{int(3.9 * 2**30)}"})
    assert machine.room_for_workers() == 0
    groups({f"{folder}/memory.stat": f"anon 1\n{cache} {2**30}\n"})
    assert machine.room_for_workers() == 2


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="the system has no affinity")
def test_the_cores_are_those_that_a_job_is_bound_to():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        assert machine.usable_cores() == 1
    finally:
        os.sched_setaffinity(0, cores)
