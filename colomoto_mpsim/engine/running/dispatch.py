"""Runs, cut into batches for threads or for an executor.

A batch shares its random streams, so the cut depends on the job and the runs alone.
"""

import copy
import math
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

from colomoto_mpsim.engine.kernels.queues import PLAIN
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.engine.running.batch import run_batch
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt, on_executor, on_threads

_EXECUTOR_TASKS = 256
# The most runs in a batch, for a `Job.size` below each bound. The benchmark ``cores`` tests them.
_MOST_RUNS = {2000: 32 * LANES, 4000: 8 * LANES, math.inf: 4 * LANES}
_WORTH_HALVING = 6 * 10**6  # runs x `Job.size`. Halves cost a fifth more, and take two cores
_PLAIN_BATCHES, _LEAST_PLAIN_RUNS, _MOST_PLAIN_RUNS = 16, LANES // 8, 4 * LANES


def batch_size(job: Job, runs: range) -> int:
    """Large batches keep the lanes full, and small ones keep all the cores busy."""
    schedule, stop_rule = job.plan()
    if schedule["path"] == PLAIN:
        return min(_MOST_PLAIN_RUNS, max(_LEAST_PLAIN_RUNS, len(runs) // _PLAIN_BATCHES))
    most = next(count for bound, count in _MOST_RUNS.items() if job.size < bound)
    is_costly = len(runs) > LANES and len(runs) * job.size >= _WORTH_HALVING
    # Where runs may jump, each half would pay for most of the plateaus' exits.
    is_worth_halving = is_costly and not stop_rule["jumps"]
    batches = max(math.ceil(len(runs) / most), 2 if is_worth_halving else 1)
    return math.ceil(len(runs) / batches) if runs else 1


def _cut(runs: range, size: int) -> Iterator[range]:
    return (runs[first : first + size] for first in range(0, len(runs), size))


def run_here(job: Job, runs: range, halt: Halt, tally: Tally) -> None:
    """Count those runs in the tally's open cell."""
    if len(runs) <= _LEAST_PLAIN_RUNS:  # one batch, whatever the job
        return run_batch(job, runs, halt, tally)
    for batch in _cut(runs, batch_size(job, runs)):
        run_batch(job, batch, halt, tally)


def in_parallel(job: Job, runs: range, jobs: int, executor: Executor | None) -> Generator[Tally]:
    """The tallies of batches run on an executor, or else on ``jobs`` threads."""
    size = batch_size(job, runs)
    if executor is None:
        results = on_threads(partial(_tally_of, job, size), _cut(runs, size), jobs, ahead=jobs)
    else:
        tasks = _cut(runs, size * math.ceil(len(runs) / (size * _EXECUTOR_TASKS)))
        results = on_executor(executor, partial(_run_task, job, size), tasks, _EXECUTOR_TASKS)
    with closing(results):
        for _, tally in results:
            yield tally


def _tally_of(job: Job, size: int, runs: range, halt: Halt) -> Tally:
    tally = Tally(job.width)
    for batch in _cut(runs, size):
        run_batch(job, batch, halt, tally)
    return tally


def _run_task(job: Job, size: int, runs: range) -> Tally:
    """The arrays of a job that came from another process may be read-only views of a message."""
    return _tally_of(copy.deepcopy(job), size, runs, Halt())
