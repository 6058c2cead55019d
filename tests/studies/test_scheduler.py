"""Where the scheduler does its tasks: on one thread or several, on workers, or on an executor."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine import cores
from colomoto_mpsim.engine.scheduler import Scheduler
from tests.workers import PATIENCE, workers_of

OWN = os.getpid()


def where(task, halt):
    """The process that does the task. An order is obeyed in a worker alone."""
    parent, order = task
    if os.getpid() != parent and order == "die":
        os._exit(1)
    if os.getpid() != parent and order == "compile":
        import numba

        numba.njit(lambda: 1)()
    time.sleep(0.02)
    return os.getpid()


def processes(scheduler, order="work"):
    """Those that do a round of tasks with that order."""
    found = list(scheduler.in_order(where, [(OWN, order)] * 20))
    assert len(found) == 20
    return set(found)


@pytest.mark.slow
@pytest.mark.usefixtures("worker_results")
def test_a_worker_serves_every_round_of_a_block_and_ends_with_it():
    with Scheduler(2) as scheduler:
        with scheduler:
            first = processes(scheduler)
        [worker] = workers_of(OWN)
        assert first == processes(scheduler) == {OWN, worker.pid}
        # What a worker cannot do is done here, and it stays for later work.
        assert processes(scheduler, "compile") == {OWN}
        assert processes(scheduler, threading.Lock()) == {OWN}  # that does not pickle
        assert processes(scheduler) == first
    assert not workers_of(OWN)


@pytest.mark.slow
@pytest.mark.usefixtures("worker_results")
def test_outside_a_block_a_worker_ends_with_its_round():
    assert len(processes(Scheduler(2))) == 2
    assert not workers_of(OWN)


@pytest.mark.slow
@pytest.mark.usefixtures("worker_results")
def test_the_death_of_a_worker_loses_nothing():
    with Scheduler(2) as scheduler:
        with pytest.warns(mpsim.MPSimWarning, match="worker process was killed"):
            assert processes(scheduler, "die") == {OWN}
        assert processes(scheduler) == {OWN}


def test_work_that_is_nearly_done_starts_no_process(monkeypatch):
    monkeypatch.setattr(cores, "LEAST_TASK_SECONDS", 0)
    with Scheduler(2) as scheduler:
        list(scheduler.as_finished(where, [(OWN, "work")] * 40, share_done=lambda: 0.999))
        assert not workers_of(OWN)


def test_long_tasks_run_side_by_side():
    all_there = threading.Barrier(3, timeout=PATIENCE)
    arrivals = Scheduler(3).in_order(lambda task, halt: all_there.wait(), range(3))
    assert sorted(arrivals) == [0, 1, 2]


def test_tasks_of_tiny_pieces_run_one_at_a_time():
    busy = threading.Lock()

    def is_alone(task, halt):
        if is_first := busy.acquire(blocking=False):
            time.sleep(0.005)
            busy.release()
        return is_first

    results = Scheduler(3).as_finished(is_alone, range(12), size_of=lambda task: 10**6)
    assert [result for _, result in results] == [True] * 12


def test_no_task_is_left_waiting_while_many_later_ones_are_done():
    results = Scheduler(2).as_finished(
        lambda *_: time.sleep(0.002), range(60), size_of=lambda _: 10**6
    )
    turns = [task for task, _ in results]
    assert max(turn - task for turn, task in enumerate(turns)) < 20


@pytest.mark.parametrize("has_executor", [False, True])
def test_results_come_in_order_though_the_first_task_ends_last(has_executor):
    last_is_done = threading.Event()

    def square(task, halt):
        if task == 0:
            assert last_is_done.wait(PATIENCE)
        if task == 9:
            last_is_done.set()
        return task**2

    with ThreadPoolExecutor(2) as executor:
        scheduler = Scheduler(2, executor if has_executor else None)
        assert list(scheduler.in_order(square, range(10))) == [k**2 for k in range(10)]


def test_leaving_a_block_halts_an_unfinished_round():
    has_begun = threading.Event()
    is_halted = threading.Event()

    def linger(task, halt):
        if task == 0:
            assert has_begun.wait(PATIENCE)
            return
        with halt.interrupting(is_halted.set):
            has_begun.set()
            is_halted.wait(PATIENCE)

    with Scheduler(2) as scheduler:
        results = scheduler.in_order(linger, range(2))
        next(results)
        assert not is_halted.is_set()
    assert is_halted.is_set()
