"""Fresh runs after a search, which tell how far its list can be trusted. They never change it.

They give the listed sets' figures on the requirements, find the sets that were left out only
because an oscillation counts as a half, and find those that tie with the end of a full list.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.search import oscillations
from colomoto_mpsim.analyses.search.candidates import UNTREATED
from colomoto_mpsim.analyses.search.conclusion import Conclusion
from colomoto_mpsim.analyses.search.promise import Promise
from colomoto_mpsim.analyses.search.requirements import Requirement
from colomoto_mpsim.analyses.search.sampler import (
    SQUARES,
    TOTAL,
    UNRESOLVED,
    ArmSampler,
    RunRequest,
)
from colomoto_mpsim.analyses.search.standings import UNMET, Standings
from colomoto_mpsim.analyses.search.top import TopPromise
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.results.stats.estimates import Averages
from colomoto_mpsim.results.stats.verdicts import assumes_half
from colomoto_mpsim.studies.sampling import derived_seed

# The runs of a set on an arm. The most give a standard error near 0.01. Where the sets or the
# members are many they get fewer, lest a recheck take longer than the search did.
_MOST_RUNS = 2048
_LEAST_RUNS = 64
_RUNS_IN_ALL = 2**18
_RUNS_A_TASK = 2**14
# Most sets that oscillate were dropped after very few runs, and a glance shows that they are far
# from the list. Those beyond these numbers are only counted.
_MOST_GLANCED = 2000
_GLANCE_RUNS = 128
_MOST_OSCILLATING = 200
_OSCILLATING_RUNS = 512
_MOST_TIES = 10  # a few are enough to tell that the list is cut through a tie
_TIE_ERRORS = 3  # two values that are within so many standard errors count as tied


class Rechecks:
    """Each public method gives JSON data, with sets by name."""

    def __init__(
        self,
        promise: Promise,
        conclusion: Conclusion,
        scheduler: Scheduler,
        seed: int,
        confidence: float,
    ) -> None:
        self._promise = promise
        self._sampler = promise.sampler
        self._candidates = promise.candidates
        self._conclusion = conclusion
        self._listed = np.array(list(conclusion.listed), int)
        self._scheduler = scheduler
        self._seed = seed
        self._confidence = confidence

    def of_requirements(self, requirements: Sequence[Requirement]) -> list[dict[str, Any]]:
        """A record for each listed set and each arm of a requirement."""
        if not len(self._listed):
            return []
        return [
            {"requirement": position} | record
            for position, requirement in enumerate(requirements)
            for record in self._of_requirement(requirement, len(requirements))
        ]

    def _of_requirement(self, requirement: Requirement, count: int) -> Iterator[dict[str, Any]]:
        """``count`` is the number of requirements, which share the risk."""
        sampler = ArmSampler(arms=requirement.arms, goals=0)
        table = self._sample(sampler, self._listed, f"row {requirement.row.number}", count)
        rows = table.rows_of(self._listed)
        means, _ = oscillations.ranges(table, Averages.HALF)
        rests_on_half = assumes_half(partial(oscillations.meets, table, sampler))
        breaks = self._breaks_by_member(requirement, count)
        names = np.array([member.name for member in requirement.members], object)
        for k, (condition, dynamics) in enumerate(requirement.places):
            arm = requirement.arms[k]
            mean, _ = arm.as_expected(means[:, k], means[:, k])
            low, high = arm.as_expected(table.lows[:, k], table.highs[:, k])
            for number, row in zip(self._listed.tolist(), rows.tolist(), strict=True):
                yield {
                    "mutant": self._candidates.name(number),
                    "condition": condition,
                    "dynamics": dynamics,
                    "mean": float(mean[row]),
                    "ci_low": float(low[row]),
                    "ci_high": float(high[row]),
                    "unresolved": float(table.sums[row, k, UNRESOLVED] / table.runs[row, k]),
                    "assumes_half": bool(rests_on_half[row, k]),
                    "is_own": arm.is_forced_by(self._candidates.positions(number)),
                    "failing_members": names[breaks[row, k]].tolist(),
                }

    def _breaks_by_member(self, requirement: Requirement, count: int) -> Array:
        """By set, arm and member: whether that member alone is known to break the requirement.

        A search pools the members, whose mean may meet a requirement that some of them break.
        """
        sets = len(np.union1d(self._listed, UNTREATED))
        shape = sets, len(requirement.arms), len(requirement.members)
        if len(requirement.members) == 1:
            return np.zeros(shape, bool)
        arms = [arm._replace(members=[each]) for arm in requirement.arms for each in arm.members]
        purpose = f"members of row {requirement.row.number}"
        table = self._sample(ArmSampler(arms=arms, goals=0), self._listed, purpose, count)
        return np.asarray(table.verdicts == UNMET).reshape(shape)

    def left_out_by_half(self) -> dict[str, Any]:
        """The sets that the promise would not let go, if oscillations had other time averages."""
        suspects = self._conclusion.oscillating
        hopeful = self._still_hopeful(suspects[:_MOST_GLANCED])
        checked = hopeful[:_MOST_OSCILLATING]
        table = self._sample(self._sampler, checked, "oscillating", most_runs=_OSCILLATING_RUNS)

        def belongs(averages: Averages) -> Array:
            values = oscillations.values(table, self._sampler, averages)[table.rows_of(checked)]
            return self._promise.would_belong(self._conclusion.table, checked, values)

        found = self._without_idle_drugs(checked[assumes_half(belongs)], table)
        return {
            "sets": list(map(self._candidates.name, found.tolist())),
            "unchecked": len(suspects[_MOST_GLANCED:]) + len(hopeful[_MOST_OSCILLATING:]),
        }

    def _still_hopeful(self, numbers: Array) -> Array:
        """Those that a few runs on the cheapest goal arm do not rule out, small and good first."""
        cheapest = min(self._sampler.arms[: self._sampler.goals], key=lambda arm: arm.cost)
        sampler = ArmSampler(arms=[cheapest], goals=1)
        table = self._sample(sampler, numbers, "glance", most_runs=_GLANCE_RUNS)
        troughs = oscillations.values(table, sampler, Averages.SOME)[table.rows_of(numbers)]
        hopes = (troughs - oscillations.two_errors(_GLANCE_RUNS)).clip(0)
        is_hopeful = self._promise.would_belong(self._conclusion.table, numbers, hopes)
        order = np.lexsort([troughs, self._candidates.sizes(numbers)])
        return numbers[order[is_hopeful[order]]]

    def _without_idle_drugs(self, numbers: Array, table: Standings) -> Array:
        """Leave out each set that could do no better than one of the others that is its part."""
        troughs = oscillations.values(table, self._sampler, Averages.SOME)
        parts = self._candidates.parts(numbers)
        of_parts = np.where(np.isin(parts, numbers), troughs[table.rows_of(parts)], np.inf)
        gains = of_parts.min(axis=1) - troughs[table.rows_of(numbers)]
        return numbers[(gains > self._promise.tolerance) | (numbers == UNTREATED)]

    def ties(self) -> dict[str, Any]:
        """The sets that only ``top`` keeps out: they are as good as the worst that is listed."""
        promise = self._promise
        if not isinstance(promise, TopPromise):
            return {"sets": [], "unchecked": 0}
        suspects = promise.runners_up(self._conclusion.table)
        checked = suspects[:_MOST_TIES]
        found = checked[self._are_tied(checked)].tolist() if len(checked) else []
        return {
            "sets": list(map(self._candidates.name, found)),
            "unchecked": len(suspects) - len(checked),
        }

    def _are_tied(self, numbers: Array) -> Array:
        """Whether each is as good as the worst listed set, and better than its own parts."""
        search = self._conclusion.table
        guesses = self._promise.value_guesses(search)[search.rows_of(self._listed)]
        last = self._listed[[guesses.argmax()]]
        parts = self._candidates.parts(numbers)
        table = self._sample(self._sampler, np.concatenate([last, numbers, parts.ravel()]), "ties")
        values = self._promise.value_guesses(table)
        passes = np.asarray(oscillations.meets(table, self._sampler, Averages.HALF).all(axis=1))
        errors = _standard_errors(table.sums[:, : self._sampler.goals], table.runs).max(axis=1)

        def is_below(first: Array, second: Array) -> Array:
            margin = _TIE_ERRORS * np.hypot(errors[first], errors[second])
            return np.asarray((values[second] - values[first] - margin).round(12) > 0)

        rows = table.rows_of(numbers)
        parts = table.rows_of(parts)
        parts = np.where(passes[parts], parts, UNTREATED)
        beats_its_parts = is_below(rows[:, None], parts).all(axis=1)
        is_as_good = ~is_below(table.rows_of(last), rows)
        return np.asarray(passes[rows] & beats_its_parts & is_as_good)

    def _sample(
        self,
        sampler: ArmSampler,
        numbers: Array,
        purpose: str,
        tables: int = 1,
        most_runs: int = _MOST_RUNS,
    ) -> Standings:
        """Those sets and the untreated model, with as many fresh runs on each arm.

        The bounds of so many ``tables`` hold all together, with the search's confidence.
        """
        table = Standings.blank(np.union1d(numbers, UNTREATED), sampler)
        if not len(numbers):
            return table
        arms, rows = np.indices(table.runs.T.shape).reshape(2, -1)
        runs = int(np.clip(_RUNS_IN_ALL // len(rows), _LEAST_RUNS, most_runs))
        sets = self._candidates.sets(table.numbers[rows])
        size = _RUNS_A_TASK // runs
        requests = [
            RunRequest(
                sets=sets[first : first + size],
                arms=arms[first : first + size],
                runs=np.full_like(arms[first : first + size], runs),
                seed=derived_seed(self._seed, "recheck", purpose, first),
            )
            for first in range(0, len(rows), size)
        ]
        sums = list(self._scheduler.in_order(partial(ArmSampler.sums, sampler), requests))
        risk = (1 - self._confidence) / (2 * len(rows) * tables)
        table.add(rows, arms, np.concatenate(sums), sampler, risk)
        return table


def _standard_errors(sums: Array, runs: Array) -> Array:
    """Of the means of arms that all have as many runs."""
    count = runs.max()
    variances = sums[..., SQUARES] / count - (sums[..., TOTAL] / count) ** 2
    return np.asarray(np.sqrt(variances.clip(0) / count))
