"""What the runs so far say of some sets: sums, bounds, verdicts on requirements, and guesses."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.search.candidates import UNTREATED
from colomoto_mpsim.analyses.search.sampler import (
    RUNS,
    SKIPPED,
    SUMS,
    TOTAL,
    UNRESOLVED,
    ArmSampler,
)
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.results.stats.estimates import running_low

PENDING, MET, UNMET = range(3)  # the verdict on one arm. A goal arm is always met

FIRST_RUNS = 2  # on an arm: the fewest from which doubling begins
_PRIOR_RUNS = 2  # that the untreated mean counts for in a guess, since most sets change little
_EXPLORATION_WEIGHT = 0.05  # favours the arms that have few runs, whose guesses may be far off
_ALL = slice(None)


@dataclass
class Standings:
    """A row for each set, in the order of their numbers. The first is the untreated model.

    Most arrays have a column for each arm. Bounds only ever tighten, and verdicts stay.
    Checkpoints hold these fields by their names.
    """

    numbers: Array
    sums: Array  # by set, arm and kind of sum
    lows: Array
    highs: Array
    verdicts: Array
    is_out: Array  # it need not be listed, and is here as a part of other sets
    is_proven: Array  # it is known to be fit for the list

    @classmethod
    def blank(cls, numbers: Array, sampler: ArmSampler, is_out: bool = False) -> "Standings":
        shape = len(numbers), len(sampler.arms)
        verdicts = np.full(shape, PENDING, np.uint8)
        verdicts[:, : sampler.goals] = MET
        return cls(
            numbers=numbers.astype(np.int64),
            sums=np.zeros((*shape, len(SUMS))),
            lows=np.zeros(shape),
            highs=np.ones(shape),
            verdicts=verdicts,
            is_out=np.full(len(numbers), is_out),
            is_proven=np.zeros(len(numbers), bool),
        )

    @property
    def arrays(self) -> dict[str, Array]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def only(self, rows: Any) -> "Standings":
        return Standings(**{name: array[rows] for name, array in self.arrays.items()})

    def joined(self, *others: "Standings") -> "Standings":
        """Where several have a set, the first counts."""
        pieces = [each.arrays for each in (self, *others)]
        whole = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        _, firsts = np.unique(whole["numbers"], return_index=True)
        return Standings(**whole).only(firsts)

    def rows_of(self, numbers: Array) -> Array:
        """A set that is not here gets the row of the untreated model."""
        rows = np.searchsorted(self.numbers, numbers).clip(max=len(self.numbers) - 1)
        return np.where(self.numbers[rows] == numbers, rows, UNTREATED)

    @property
    def runs(self) -> Array:
        return self.sums[..., RUNS]

    @property
    def passes(self) -> Array:
        """For each set, whether it is known to meet every requirement."""
        return np.asarray((self.verdicts == MET).all(axis=1))

    @property
    def fails(self) -> Array:
        """For each set, whether it is known to break one."""
        return np.asarray((self.verdicts == UNMET).any(axis=1))

    def add(self, rows: Array, arms: Array, sums: Array, sampler: ArmSampler, risk: float) -> None:
        """Count more runs. One that is unresolved or skipped counts against each bound."""
        self.sums[rows, arms] += sums
        runs, unresolved, skipped, total, squares = self.sums[rows, arms].T
        settled = runs - unresolved - skipped
        low = running_low(runs, total, squares, risk)
        # The upper bound on a value x comes from the lower bound on 1 - x.
        high = 1 - running_low(runs, settled - total, settled - 2 * total + squares, risk)
        self.lows[rows, arms] = np.maximum(self.lows[rows, arms], low)
        self.highs[rows, arms] = np.minimum(self.highs[rows, arms], high)
        self._judge_requirements(sampler)

    def _judge_requirements(self, sampler: ArmSampler) -> None:
        for k, arm in enumerate(sampler.arms):
            if arm.expected is None:
                continue
            low = arm.zero + arm.unit * self.lows[:, k]
            high = arm.zero + arm.unit * self.highs[:, k]
            if arm.is_change:
                low, high = low - high[UNTREATED], high - low[UNTREATED]
                low[UNTREATED] = high[UNTREATED] = 0  # it does not differ from itself
            found = np.select(arm.expected.judged(low, high), [MET, UNMET], PENDING)
            is_pending = self.verdicts[:, k] == PENDING
            self.verdicts[is_pending, k] = found[is_pending]

    def guesses(self, rows: Any = _ALL, unresolved_as: float = 0.0) -> Array:
        """Means, drawn toward the untreated model's. They steer the runs, and prove nothing."""

        def totals(sums: Array) -> Array:
            return sums[..., TOTAL] + unresolved_as * sums[..., UNRESOLVED]

        prior = totals(self.sums[UNTREATED]) / self.runs[UNTREATED].clip(1)
        sums = self.sums[rows]
        finished = sums[..., RUNS] - sums[..., SKIPPED]
        return np.asarray((totals(sums) + _PRIOR_RUNS * prior) / (finished + _PRIOR_RUNS))

    def arms_in_question(self, rows: Array, sampler: ArmSampler) -> Array:
        """For each of those sets: the goal arms, and the requirements that have no verdict."""
        is_goal = np.arange(len(sampler.arms)) < sampler.goals
        return np.asarray(is_goal | (self.verdicts[rows] == PENDING))

    def weakest_arms(
        self, rows: Array, thresholds: Array, usable: Array, sampler: ArmSampler
    ) -> Array:
        """For each of those sets, the ``usable`` arm that promises to rule it out at least cost.

        One arm is enough to rule a set out, so the others need no runs.
        """
        runs = self.runs[rows]
        excess = self._excess(rows, thresholds, sampler)
        costs = np.array([arm.cost for arm in sampler.arms])
        # Like a z-score. Of two arms that could both rule the set out, the cheaper is preferred.
        evidence = excess * np.sqrt((runs + _PRIOR_RUNS) / np.where(excess > 0, costs, 1))
        priorities = evidence - _EXPLORATION_WEIGHT * np.log((1 + runs) * costs)
        return np.where(usable, priorities, -np.inf).argmax(axis=1)

    def _excess(self, rows: Array, thresholds: Array, sampler: ArmSampler) -> Array:
        """By set and arm, how far the guess lies on the side that would rule the set out."""
        guesses = self.guesses(rows)
        excess = guesses - thresholds.clip(max=1)[:, None]
        for k, arm in enumerate(sampler.arms):
            if arm.expected is None:
                continue
            origin = -arm.unit * self.guesses(UNTREATED)[k] if arm.is_change else arm.zero
            mean = origin + arm.unit * guesses[:, k]
            excess[:, k] = np.maximum(mean - arm.expected.high, arm.expected.low - mean) / arm.unit
        return excess
