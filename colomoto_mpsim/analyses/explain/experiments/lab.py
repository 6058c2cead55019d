"""`Lab`: it takes the runs of variations, as many as a question needs and the budget allows.

The budget is in runs, but one model's run may take a hundred times as long as another's. So a run
has a *price* of 1 or more, from the size of the network and the steps that it takes. A clock would
tell better, but then a seed would not fix the result.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple, TypeVar

import numpy as np

from colomoto_mpsim.analyses.explain.experiments.subject import Subject, Variation
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.engine.law.dynamics import Dynamics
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
# The work of a run, for each component: that of its start and end, and that of each kind of step.
# On published models, a unit takes about a nanosecond. A run of price 1 may have so many.
_WORK_OF_A_RUN = 10
_WORK_OF_A_FLIP = 1
_WORK_OF_A_SHALLOW_STEP = 4
_WORK_OF_A_DEEP_STEP = 25
_WORK_AT_PRICE_1 = 5000

Result = TypeVar("Result")


class RunCounts(NamedTuple):
    """How the runs of one variation ended."""

    runs: int = 0
    hits: int = 0
    oscillating: int = 0
    lost: int = 0
    steps: int = 0
    approximated: int = 0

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
            steps=self.steps + int(counts.totals["steps"].sum()),
            approximated=self.approximated + int(counts.totals["approximated"].sum()),
        )


def estimate_of(counts: Iterable[RunCounts], level: float) -> Estimate:
    runs, hits, _, lost, *_ = np.array(list(counts)).reshape(-1, len(RunCounts._fields)).T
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
        self, subject: Subject, sampling: Sampling, scheduler: Scheduler, bar: Progress
    ) -> None:
        self.subject = subject
        self.sampling = sampling
        self._scheduler = scheduler
        self._bar = bar
        self._stage = "search"
        self._counts: dict[Variation, RunCounts] = {}
        self._jobs: dict[Variation, Job] = {}
        self._prices: dict[Variation, float] = {}
        self.runs = 0
        self.spent = 0.0
        self.allowance = 0.0
        """What it may still spend, until it is given more."""

    def start_afresh(self) -> None:
        """Forget all counts. The runs from now on are independent of those so far."""
        self._stage = "fresh"
        self._counts.clear()
        self._jobs.clear()

    def counts(self, variation: Variation) -> RunCounts:
        return self._counts.get(variation, RunCounts())

    @property
    def approximated(self) -> int:
        """The runs among its counts that had an inexact step."""
        return sum(counts.approximated for counts in self._counts.values())

    def price(self, variation: Variation) -> float:
        """Of one run. Until it has had any, the dearer of the wild type's and the mutant's."""
        if variation in self._prices:
            return self._prices[variation]
        sides = Variation(variation.dynamics), self.subject.mutant(variation.dynamics)
        return max(self._prices.get(side, 1.0) for side in sides)

    def cost(self, wanted: Mapping[Variation, int]) -> float:
        """Of bringing each variation up to so many runs."""
        return sum(
            max(runs - self.counts(variation).runs, 0) * self.price(variation)
            for variation, runs in wanted.items()
        )

    def take(self, wanted: Mapping[Variation, int]) -> None:
        """Bring each variation up to so many runs."""
        lots = [
            (variation, range(first, min(first + _RUNS_A_TASK, runs)))
            for variation, runs in wanted.items()
            for first in range(self.counts(variation).runs, runs, _RUNS_A_TASK)
        ]
        tasks = ((self._job(variation), runs) for variation, runs in lots)
        results = self.perform(count_runs, tasks, [len(runs) for _, runs in lots])
        for (variation, runs), new in zip(lots, results, strict=True):
            counts = self._counts[variation] = self.counts(variation).plus(new)
            step = _work_of_a_step(self.subject.laws[variation.dynamics])
            work = len(self.subject.network) * (_WORK_OF_A_RUN + step * counts.steps / counts.runs)
            self._prices[variation] = max(work / _WORK_AT_PRICE_1, 1.0)
            self.charge(variation, len(runs))

    def charge(self, variation: Variation, runs: int) -> None:
        self.runs += runs
        self.spent += runs * self.price(variation)
        self.allowance -= runs * self.price(variation)

    def perform(
        self, function: Callable[[Any, Halt], Result], tasks: Iterable[Any], sizes: Sequence[int]
    ) -> list[Result]:
        """Do tasks of so many runs each. The caller must `charge` them."""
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
        if not contrasts:
            return Comparisons([], 0)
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
        cost = 0.0
        for base, tried in contrasts:
            factor = min(math.isqrt(sharing[base]), _MOST_BASE_FACTOR)
            own = {tried: runs, base: runs * factor}
            own = {each: count for each, count in own.items() if count > wanted.get(each, 0)}
            cost += self.cost(own) - self.cost({each: wanted.get(each, 0) for each in own})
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


def _work_of_a_step(dynamics: Dynamics) -> int:
    if not dynamics.is_asynchronous:
        return _WORK_OF_A_DEEP_STEP
    return _WORK_OF_A_FLIP if dynamics.rates == "single" else _WORK_OF_A_SHALLOW_STEP


def count_runs(task: tuple[Job, range], halt: Halt) -> Counts:
    job, runs = task
    tally = Tally(job.width)
    dispatch.run_here(job, runs, halt, tally)
    return tally.counts()
