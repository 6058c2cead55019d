"""The promise of ``target``: every least set whose value reaches the target is listed.

A set is listed once it meets the requirements, and the upper bound on its value is within the
tolerance of the target. It is left out once its lower bound is above the target, or it breaks a
requirement, or one of its parts is listed. Until then it is open.
"""

from dataclasses import dataclass

import numpy as np

from colomoto_mpsim.analyses.search.promise import RELIABLE_RUNS, Promise, Review, WantedRuns
from colomoto_mpsim.analyses.search.standings import Standings
from colomoto_mpsim.engine.kernels.records import Array

_RELIABLE_RUNS_IN_ALL = 2**23  # where thousands of sets reach the target, each gets fewer
_NEEDS_NO_RUN = -1  # as a threshold


@dataclass(kw_only=True)
class TargetPromise(Promise):
    target: float  # on the scale of the values

    @property
    def settles_each_size(self) -> bool:
        """Whether a set is a least one depends on which of its parts are listed."""
        return True

    def thresholds(self, table: Standings, numbers: Array) -> Array:
        listed = table.numbers[table.is_proven]
        has_listed_part = np.isin(self.candidates.parts(numbers), listed).any(axis=1)
        return np.where(has_listed_part, _NEEDS_NO_RUN, self.target)

    def would_belong(self, table: Standings, numbers: Array, values: Array) -> Array:
        return np.asarray(values <= self.thresholds(table, numbers))

    def shortfall_of_the_unseen(self, table: Standings) -> float:
        return 1 - self.target

    def review(self, table: Standings, between_waves: bool = False) -> Review:
        low, high = self.value_bounds(table)
        table.is_out |= low > self.target
        rows = np.flatnonzero(~table.is_out & ~table.fails & ~table.is_proven)
        is_hopeful = self.value_guesses(table)[rows] <= self.target + self.tolerance / 2
        useful = self.useful_arms(table, rows)
        reaches = self._arms_that_reach(table, rows, useful, hopeful_sets=is_hopeful.sum())
        table.is_proven[rows] = reaches.all(axis=1) & table.passes[rows]
        is_open = ~table.is_proven[rows]
        useful[:, : self.sampler.goals] &= ~reaches

        if between_waves:  # the threshold is the target, which no run makes tighter
            wanted = WantedRuns.none()
        else:
            # A hopeful set must reach the target on every arm. Another need only miss it on one.
            hopeful = is_open & is_hopeful
            others = is_open & ~is_hopeful
            thresholds = np.full(others.sum(), self.target)
            doubtful = self.to_rule_out(table, rows[others], thresholds, useful[others])
            leading = self.to_confirm(table, rows[hopeful], ~reaches[hopeful])
            wanted = self.weighed(table, doubtful, [leading])
        return Review(
            listed=np.flatnonzero(table.is_proven),
            open=rows[is_open],
            shortfalls=high[rows[is_open]] - self.target,
            is_exhausted=np.asarray(~useful[is_open].any(axis=1)),
            wanted=wanted,
        )

    def _arms_that_reach(
        self, table: Standings, rows: Array, useful: Array, hopeful_sets: int
    ) -> Array:
        """For each of those sets, the goal arms that are known to reach the target.

        The tolerance is granted only to an arm that has had many runs. It would otherwise let in
        sets that a few more runs rule out, and those would hide the larger sets that contain them.
        """
        goals = slice(self.sampler.goals)
        affordable = _RELIABLE_RUNS_IN_ALL // (hopeful_sets * self.sampler.goals + 1)
        has_many_runs = table.runs[rows, goals] >= min(RELIABLE_RUNS, affordable)
        may_use_tolerance = has_many_runs | ~useful[:, goals]
        highs = table.highs[rows, goals]
        is_near = highs <= self.target + self.tolerance
        return np.asarray((highs <= self.target) | (may_use_tolerance & is_near))
