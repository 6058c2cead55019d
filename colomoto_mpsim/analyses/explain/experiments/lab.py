"""`Lab`: it takes the runs of variations, as many as a question needs and the budget allows."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple, TypeVar

import numpy as np

from colomoto_mpsim.analyses.explain.experiments.subject import Subject, Variation
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.engine.running.counts import Counts, Tally, unpack
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.stats.estimates import Estimate, Sample
from colomoto_mpsim.studies.sampling import Sampling, derived_seed

FIRST_RUNS = LANES  # fewer would take as long
_MOST_RUNS = 512 * LANES  # of one variation in the search: enough for a quarter of the least effect
_RUNS_A_TASK = 16 * LANES  # so that a few large experiments still use every core
# The search only proposes, and fresh runs confirm. So its intervals need not hold all together.
_SEARCH_CONFIDENCE = 0.99
# A change that may matter is measured until its margin is under this part of its threshold, or of
# itself. Then near-equals are ranked alike under another seed.
_MARGIN_OF_THRESHOLD = 1 / 3
_MARGIN_OF_CHANGE = 1 / 10
_MOST_BASE_FACTOR = 4  # a base that many contrasts share gets up to so many times their runs

Result = TypeVar("Result")


class RunCounts(NamedTuple):
    """How the runs of one variation ended."""

    runs: int = 0
    hits: int = 0
    oscillating: int = 0
    lost: int = 0

    @property
    def share(self) -> float:
        return self.hits / max(self.runs, 1)

    def plus(self, counts: Counts) -> "RunCounts":
        resolved = counts.resolved
        values = unpack(resolved.ends, 1)[:, 0]
        runs = int(counts.totals["runs"].sum())
        return RunCounts(
            runs=self.runs + runs,
            hits=self.hits + int(resolved.weights[values == 1].sum()),
            oscillating=self.oscillating + int(resolved.weights[values == FREE].sum()),
            lost=self.lost + runs - int(resolved.weights.sum()),
        )


def estimate_of(counts: Iterable[RunCounts], level: float) -> Estimate:
    runs, hits, _, lost = np.array(list(counts)).reshape(-1, len(RunCounts._fields)).T
    return Sample.of_counts(hits, runs=runs, lost=lost).estimate(level)


class Contrast(NamedTuple):
    """It asks by how much the share of ``tried`` exceeds that of ``base``."""

    base: Variation
    tried: Variation


class Thresholds(NamedTuple):
    """The least fall and the least rise of a share that matter. Either may be infinite."""

    fall: float = math.inf
    rise: float = math.inf

    def are_passed_by(self, change: float) -> bool:
        return change <= -self.fall or change >= self.rise


class Comparisons(NamedTuple):
    """``changes`` leave out what unresolved runs could explain.

    ``undecided`` counts those that the budget left on either side of a threshold.
    """

    changes: list[float]
    undecided: int


class Lab:
    """Runs add up by variation, so no experiment is made twice."""

    def __init__(
        self, subject: Subject, sampling: Sampling, scheduler: Scheduler, bar: Progress, stage: str
    ) -> None:
        """Labs of different ``stage`` draw independent runs."""
        self.subject = subject
        self.sampling = sampling
        self._scheduler = scheduler
        self._bar = bar
        self._stage = stage
        self._counts: dict[Variation, RunCounts] = {}
        self._jobs: dict[Variation, Job] = {}
        self.spent = 0
        self.allowance = 0
        """The runs that it may still take."""

    def counts(self, variation: Variation) -> RunCounts:
        return self._counts.get(variation, RunCounts())

    def lacking(self, wanted: Mapping[Variation, int]) -> int:
        """The runs that it would take to bring each variation up to so many."""
        return sum(max(runs - self.counts(each).runs, 0) for each, runs in wanted.items())

    def take(self, wanted: Mapping[Variation, int]) -> None:
        """Bring each variation up to so many runs."""
        lots = [
            (variation, range(first, min(first + _RUNS_A_TASK, runs)))
            for variation, runs in wanted.items()
            for first in range(self.counts(variation).runs, runs, _RUNS_A_TASK)
        ]
        tasks = ((self._job(variation), runs) for variation, runs in lots)
        results = self.perform(count_runs, tasks, [len(runs) for _, runs in lots])
        for (variation, _), counts in zip(lots, results, strict=True):
            self._counts[variation] = self.counts(variation).plus(counts)

    def perform(
        self, function: Callable[[Any, Halt], Result], tasks: Iterable[Any], sizes: Sequence[int]
    ) -> list[Result]:
        """Do tasks of so many runs each, and charge those to the allowance."""
        self.spent += sum(sizes)
        self.allowance -= sum(sizes)
        self._bar.expect(sum(sizes), 0)
        results = []
        with closing(self._scheduler.in_order(function, tasks, len(sizes))) as finished:
            for result, size in zip(finished, sizes, strict=True):
                results.append(result)
                self._bar(size)
        return results

    def seed_of(self, variation: Variation, *more: object) -> int:
        dynamics, changes, delays, *rest = variation
        mutation = self.subject.mutation_of(changes)
        return derived_seed(
            self.sampling.seed, self._stage, dynamics, mutation, sorted(delays), *rest, *more
        )

    def _job(self, variation: Variation) -> Job:
        if variation not in self._jobs:
            subject = self.subject
            network = subject.network_of(variation)
            self._jobs[variation] = self.sampling.job(
                network,
                subject.start_of(variation, network),
                subject.laws[variation.dynamics],
                self.seed_of(variation),
                subject.outcome_of(variation),
            )
        return self._jobs[variation]

    def compare(self, contrasts: Sequence[Contrast], thresholds: Thresholds) -> Comparisons:
        """Double the runs of each contrast until it is clearly too small, or is well measured.

        If the allowance runs short, the first contrasts are served first.
        """
        runs = FIRST_RUNS
        waiting = list(contrasts)
        while waiting and runs <= _MOST_RUNS:
            waiting = self._take_what_fits(waiting, runs)
            change, low, high = self._changes(waiting)
            is_too_small = (low > -thresholds.fall) & (high < thresholds.rise)
            wanted = np.maximum(
                _MARGIN_OF_THRESHOLD * min(thresholds), _MARGIN_OF_CHANGE * abs(change)
            )
            is_done = is_too_small | ((high - low) / 2 <= wanted)
            waiting = [each for each, done in zip(waiting, is_done, strict=True) if not done]
            runs *= 2
        self._jobs.clear()  # each may hold a network's arrays, and few are asked for again

        change, low, high = self._changes(contrasts)
        straddles = (low < -thresholds.fall) & (-thresholds.fall < high)
        straddles |= (low < thresholds.rise) & (thresholds.rise < high)
        is_rough = (high - low) / 2 > _MARGIN_OF_THRESHOLD * min(thresholds)
        is_untried = np.array([not self.counts(each.tried).runs for each in contrasts], bool)
        return Comparisons(change.tolist(), int((straddles & is_rough | is_untried).sum()))

    def _take_what_fits(self, contrasts: Sequence[Contrast], runs: int) -> list[Contrast]:
        """Give so many runs to the first contrasts that the allowance covers, and return those."""
        sharing = Counter(each.base for each in contrasts)
        wanted: dict[Variation, int] = {}
        served = []
        cost = 0
        for base, tried in contrasts:
            factor = min(math.isqrt(sharing[base]), _MOST_BASE_FACTOR)
            own = {tried: runs, base: runs * factor}
            own = {each: count for each, count in own.items() if count > wanted.get(each, 0)}
            cost += self.lacking(own) - self.lacking({each: wanted.get(each, 0) for each in own})
            if cost > max(self.allowance, 0):
                break
            wanted |= own
            served.append(Contrast(base, tried))
        self.take(wanted)
        return served

    def _changes(self, contrasts: Sequence[Contrast]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The certain part of each change, and the bounds of its sampling error."""
        base = estimate_of((self.counts(each.base) for each in contrasts), _SEARCH_CONFIDENCE)
        tried = estimate_of((self.counts(each.tried) for each in contrasts), _SEARCH_CONFIDENCE)
        change = tried - base
        has_runs = [
            self.counts(each.tried).runs * self.counts(each.base).runs for each in contrasts
        ]
        certain = np.where(has_runs, change.certain, 0)
        return certain, certain - (change.least - change.low), certain + (change.high - change.most)


def count_runs(task: tuple[Job, range], halt: Halt) -> Counts:
    job, runs = task
    tally = Tally(job.width)
    dispatch.run_here(job, runs, halt, tally)
    return tally.counts()
