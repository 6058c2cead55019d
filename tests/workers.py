"""Help for tests of worker processes, which small work would not start by itself."""

import math
import threading
import time

import psutil
import pytest

from colomoto_mpsim.engine import cores, machine
from colomoto_mpsim.engine.workers import WorkerPool

PATIENCE = 120  # seconds, after which a test that waits for a worker fails


def start_workers_at_once(patch, on_start=None, on_result=None):
    """Have every scheduler of several jobs start one worker, after its first result.

    ``patch`` sets an attribute. ``on_start`` gets an event, which is set when the worker is ready.
    ``on_result`` gets each result that comes from a worker.
    """

    class Watched(WorkerPool):
        def __init__(self, count, function, on_ready):
            is_ready = threading.Event()
            super().__init__(count, function, lambda: (on_ready(), is_ready.set()))
            try:
                if on_start:
                    on_start(is_ready)
            except BaseException:  # a signal: the scheduler does not have this pool yet
                self.close()
                raise

        def call(self, function, task, halt):
            result = super().call(function, task, halt)
            if on_result:
                on_result(result)
            return result

    patch(cores, "WorkerPool", Watched)
    patch(cores, "WATCHED_SECONDS", 0)
    patch(cores, "LEAST_TASK_SECONDS", 0)
    patch(cores, "WORTH_WORKERS_SECONDS", -1)
    patch(cores, "BUSY_ENOUGH", math.inf)
    patch(machine, "room_for_workers", lambda: 1)


@pytest.fixture
def worker_results(monkeypatch):
    """The results that have come from workers. The work waits until its worker is ready."""
    results = []
    start_workers_at_once(monkeypatch.setattr, lambda ready: ready.wait(PATIENCE), results.append)
    return results


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children():
        try:
            if "LokyProcess" in " ".join(child.cmdline()):
                found.append(child)
        except psutil.Error:  # it has just ended
            continue
    return found


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
