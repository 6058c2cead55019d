"""What the runs so far say of some sets: sums, bounds, verdicts on requirements, and guesses."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.search.arms import Arm
from colomoto_mpsim.analyses.search.candidates import UNTREATED
from colomoto_mpsim.analyses.search.sampler import (
    RUNS,
    SKIPPED,
    SQUARES,
    SUMS,
    TOTAL,
    UNRESOLVED,
    ArmSampler,
)
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.results.stats.estimates import running_low

PENDING, MET, UNMET = range(3)  # the verdict on one arm. A goal arm is always met

FIRST_RUNS = 2  # on an arm: the fewest from which doubling begins
# A requirement that has no verdict after so many runs is a close call, and is given up. Its bounds
# are then within about 0.01 of its mean.
CLOSE_CALL_RUNS = 2**17
_PRIOR_RUNS = 2  # that the untreated mean counts for in a guess, since most sets change little
_EXPLORATION_WEIGHT = 0.05  # favours the arms that have few runs, whose guesses may be far off
# What the rounding of floats leaves of the variance and the mean of that many equal values.
_NO_VARIANCE = 1e-10
_EXACT_DIGITS = 9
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
        runs, unresolved, skipped, total, squares, _ = self.sums[rows, arms].T
        settled = runs - unresolved - skipped
        low = running_low(runs, total, squares, risk)
        # The upper bound on a value x comes from the lower bound on 1 - x.
        high = 1 - running_low(runs, settled - total, settled - 2 * total + squares, risk)
        self.lows[rows, arms] = np.maximum(self.lows[rows, arms], low)
        self.highs[rows, arms] = np.minimum(self.highs[rows, arms], high)
        self.judge_requirements(sampler)

    def judge_requirements(self, sampler: ArmSampler) -> None:
        """Give a verdict to each pending requirement that the bounds decide."""
        for k, arm in enumerate(sampler.arms):
            if arm.expected is None:
                continue
            bounds = arm.as_expected(self.lows[:, k], self.highs[:, k])
            judged = arm.expected.judged(*self._narrowed_if_unanimous(k, arm, *bounds))
            is_pending = self.verdicts[:, k] == PENDING
            self.verdicts[is_pending, k] = np.select(judged, [MET, UNMET], PENDING)[is_pending]

    def _narrowed_if_unanimous(
        self, k: int, arm: Arm, lows: Array, highs: Array
    ) -> tuple[Array, Array]:
        """No interval can show that a mean is exactly 0. So, as in `validate`, runs that all gave
        the same value stand for it, once no more will be taken."""
        sums = self.sums[:, k]
        is_final = sums[:, RUNS] >= CLOSE_CALL_RUNS
        if not is_final.any():
            return lows, highs
        finished = (sums[:, RUNS] - sums[:, SKIPPED]).clip(1)
        means = sums[:, TOTAL] / finished
        has_no_variance = sums[:, SQUARES] / finished - means**2 < _NO_VARIANCE
        is_unanimous = is_final & has_no_variance & (sums[:, UNRESOLVED] == 0)
        if arm.is_change:
            is_unanimous &= is_unanimous[UNTREATED]
        values = arm.as_expected(means, means)[0].round(_EXACT_DIGITS)
        return np.where(is_unanimous, values, lows), np.where(is_unanimous, values, highs)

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
