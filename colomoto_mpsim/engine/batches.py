"""Runs, cut into batches for threads or for an executor. The cut never changes an outcome."""

import copy
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

from colomoto_mpsim.engine.job import Job
from colomoto_mpsim.engine.runs import run_batch
from colomoto_mpsim.engine.tally import Tally
from colomoto_mpsim.engine.threads import Halt, on_executor, on_threads

_BATCH_SECONDS = 0.1
_BATCH_BYTES = 2**23
_EXECUTOR_TASKS = 256
_LEAST_TASK = 250


class _Pacer:
    """Cuts batches that take about `_BATCH_SECONDS`: small ones first, for early news."""

    def __init__(self, job: Job, runs: range, workers: int) -> None:
        self._job, self._runs, self._workers = job, runs, workers
        self._largest = max(1, _BATCH_BYTES // (2 * len(job.wiring.rules) + 80))
        self._size, self._least = 4, 1

    def __iter__(self) -> Iterator[range]:
        while self._runs:
            # Toward the end batches shrink, so that the workers finish together.
            share = max(len(self._runs) // (2 * self._workers - 1), self._least)
            size = min(self._size, self._largest, share)
            batch, self._runs = self._runs[:size], self._runs[size:]
            yield batch

    def run(self, runs: range, halt: Halt) -> Tally:
        began = time.perf_counter()
        tally = run_batch(self._job, runs, halt)
        paced = int(len(runs) * _BATCH_SECONDS / max(time.perf_counter() - began, 1e-6))
        self._size, self._least = max(1, min(paced, 64 * len(runs))), 1 + paced // 20
        return tally


def here(job: Job, runs: range, halt: Halt) -> Generator[Tally]:
    """The tallies of batches run on this thread."""
    pacer = _Pacer(job, runs, 1)
    for batch in pacer:
        yield pacer.run(batch, halt)


def in_parallel(job: Job, runs: range, jobs: int, executor: Executor | None) -> Generator[Tally]:
    """The tallies of batches run on an executor, or else on ``jobs`` threads."""
    if executor is None:
        pacer = _Pacer(job, runs, jobs)
        results = on_threads(pacer.run, pacer, jobs)
    else:
        size = max(_LEAST_TASK, -(-len(runs) // _EXECUTOR_TASKS))
        tasks = (runs[first : first + size] for first in range(0, len(runs), size))
        results = on_executor(executor, partial(_run_task, job), tasks, _EXECUTOR_TASKS)
    with closing(results):
        for _, tally in results:
            yield tally


def _run_task(job: Job, runs: range) -> Tally:
    total = Tally()
    for tally in here(received(job), runs, Halt()):
        total.add(tally)
    return total


def received(job: Job) -> Job:
    """A job that came from another process, whose arrays may be read-only views of a message."""
    return copy.deepcopy(job)
