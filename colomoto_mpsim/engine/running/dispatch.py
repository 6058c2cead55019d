"""Cutting a job's runs into batches, and sampling those here or through a `Scheduler`.

The runs of a batch share their random streams, so the cut is part of what a seed fixes. It must
depend on the job and the runs alone, and never on the cores or on a clock.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass

from colomoto_mpsim.engine.kernels.queues import PLAIN
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.engine.running.batch import run_batch
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.workers import SentOnce

# The most runs in a batch, for a `Job.size` below each bound: a larger network needs fewer to hide
# the cost of a call, and more memory for each. The benchmark ``cores`` tests them.
_MOST_RUNS = {2000: 32 * LANES, 4000: 8 * LANES, math.inf: 4 * LANES}
_WORTH_HALVING = 6 * 10**6  # runs x `Job.size`. Halves cost a fifth more, and take two cores

# The plain path takes one run at a time, so it loses little by small batches.
_PLAIN_BATCHES = 16  # to share between the cores
_LEAST_PLAIN_RUNS = LANES // 8  # fewer would cost more to set up than to walk
_MOST_PLAIN_RUNS = 4 * LANES  # keeps the progress bar moving

_EXECUTOR_TASKS = 256  # at most, since each costs an executor some milliseconds


def largest_batch(job: Job) -> int:
    """In runs, for the lanes."""
    return next(count for bound, count in _MOST_RUNS.items() if job.size < bound)


def batch_size(job: Job, runs: range) -> int:
    """Large batches keep the lanes full, and small ones keep all the cores busy."""
    if len(runs) <= _LEAST_PLAIN_RUNS:  # one batch, whatever the job
        return max(1, len(runs))
    schedule, stop_rule = job.plan()
    if schedule["path"] == PLAIN:
        return min(_MOST_PLAIN_RUNS, max(_LEAST_PLAIN_RUNS, len(runs) // _PLAIN_BATCHES))
    is_costly = len(runs) > LANES and len(runs) * job.size >= _WORTH_HALVING
    # Where runs may jump, each half would pay for most of the plateaus' exits.
    is_worth_halving = is_costly and not stop_rule["jumps"]
    count = max(math.ceil(len(runs) / largest_batch(job)), 2 if is_worth_halving else 1)
    return math.ceil(len(runs) / count)


def batches(job: Job, runs: range) -> Iterator[range]:
    """The numbers of each batch's runs."""
    return _cut(runs, batch_size(job, runs))


def _cut(runs: range, size: int) -> Iterator[range]:
    return (runs[first : first + size] for first in range(0, len(runs), size))


def run_here(job: Job, runs: range, halt: Halt, tally: Tally) -> None:
    """Count those runs in the tally's open cell."""
    for batch in batches(job, runs):
        run_batch(job, batch, halt, tally)


def tally_of(job: Job, some_batches: Iterable[range], halt: Halt) -> Tally:
    tally = Tally(job.width)
    for batch in some_batches:
        run_batch(job, batch, halt, tally)
    return tally


def in_parallel(job: Job, runs: range, scheduler: Scheduler) -> Generator[Tally]:
    """The tallies of those runs, a batch or a few at a time, as they finish."""
    size = batch_size(job, runs)
    batches_a_task = 1 if scheduler.is_local else math.ceil(len(runs) / (size * _EXECUTOR_TASKS))
    tasks = _cut(runs, size * batches_a_task)
    sampler = _BatchSampler(job=job, batch_size=size)
    runs_done = 0
    results = scheduler.as_finished(sampler, tasks, share_done=lambda: runs_done / len(runs))
    with closing(results):
        for task, tally in results:
            runs_done += len(task)
            yield tally


@dataclass(frozen=True, eq=False, kw_only=True)
class _BatchSampler(SentOnce):
    """The function for `in_parallel`'s tasks, which are ranges of whole batches."""

    job: Job
    batch_size: int

    def __call__(self, runs: range, halt: Halt) -> Tally:
        return tally_of(self.job, _cut(runs, self.batch_size), halt)
