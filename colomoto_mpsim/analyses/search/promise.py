"""What the two promises share: the form of a review, and when more runs are of no use."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.candidates import UNTREATED, Candidates
from colomoto_mpsim.analyses.search.sampler import RUNS, UNRESOLVED, ArmSampler
from colomoto_mpsim.analyses.search.standings import CLOSE_CALL_RUNS, PENDING, Standings
from colomoto_mpsim.engine.kernels.records import Array

RELIABLE_RUNS = 4096
"""For a listed set, though fewer may keep the promise. Its standard error is then under 0.01."""

# Every set's change is measured from the untreated mean, so that may get more runs than any set.
_BASELINE_RUNS = 8 * CLOSE_CALL_RUNS
# With a share s of unresolved runs, a requirement is given up after this many / s² runs. Its
# sampling error is then well below s.
_RUNS_FOR_UNRESOLVED = 200
_PRIOR_RESOLVED_RUNS = 16  # so that one unresolved run among the first few is no large share
_MOST_WEIGHT = 256  # lest a few arms take a whole round


class WantedRuns(NamedTuple):
    """Arms of sets that should get more runs. One of weight w should have w times as many in all
    as one of weight 1."""

    rows: Array
    arms: Array
    weights: Array

    @classmethod
    def none(cls) -> "WantedRuns":
        return cls(np.empty(0, int), np.empty(0, int), np.empty(0))

    def only(self, kept: Array) -> "WantedRuns":
        return WantedRuns(self.rows[kept], self.arms[kept], self.weights[kept])


class Review(NamedTuple):
    """Where a search stands. Sets go by their rows in the `Standings`."""

    listed: Array
    open: Array
    shortfalls: Array  # for each open set, the tolerance that would settle it
    is_exhausted: Array  # for each open set, whether more runs would not settle it
    wanted: WantedRuns


@dataclass(kw_only=True)
class Promise(ABC):
    """What a search guarantees of the sets that it lists, and of those that it leaves out."""

    sampler: ArmSampler
    candidates: Candidates
    tolerance: float  # on the scale of the values, from 0 to 1
    risk: float  # that one bound of one arm of one set is ever wrong

    @abstractmethod
    def thresholds(self, table: Standings, numbers: Array) -> Array:
        """The value above which each of those sets is ruled out. Below 0, it needs no run."""

    @abstractmethod
    def would_belong(self, table: Standings, numbers: Array, values: Array) -> Array:
        """Whether the promise would forbid leaving out each of those sets, if it had that value."""

    @abstractmethod
    def review(self, table: Standings, between_waves: bool = False) -> Review:
        """Apply the promise to the bounds. It marks the sets that are proven or out in ``table``.

        ``between_waves``, it wants only the runs that would make the next first pass quicker.
        """

    @abstractmethod
    def shortfall_of_the_unseen(self, table: Standings) -> float:
        """The tolerance at which the promise would hold even of a set with the value 0."""

    @property
    def settles_each_size(self) -> bool:
        """Whether the sets of one size must be settled before any larger one is tried."""
        return False

    def has_tight_thresholds(self, table: Standings) -> bool:
        """Whether the thresholds are good enough for a first pass to spend runs on them."""
        return True

    def wanted_by_the_best(self, table: Standings) -> WantedRuns | None:
        """The runs that the most hopeful sets want, where it would be slow to review them all."""
        return None

    def value_bounds(self, table: Standings) -> tuple[Array, Array]:
        goals = slice(self.sampler.goals)
        return _row_maxima(table.lows[:, goals]), _row_maxima(table.highs[:, goals])

    def value_guesses(self, table: Standings, errors: float = 0.0) -> Array:
        """Guesses of the values, plus so many standard errors."""
        # No value between 0 and 1 has a standard deviation above a half.
        guesses = table.guesses(unresolved_as=1) + errors / 2 / np.sqrt(table.runs + 1)
        return _row_maxima(guesses[:, : self.sampler.goals])

    def useful_arms(self, table: Standings, rows: Array, unresolved: Array | float = 0.0) -> Array:
        """For each of those sets, the arms that more runs could still help to decide.

        Runs are of use until the sampling error is small beside the tolerance, or beside the share
        of unresolved runs, which no number of runs takes out of the bounds. That share is the
        arm's own, or a greater one that is ``unresolved`` in what the set is compared with.
        """
        shares = np.maximum(unresolved_shares(table.sums[rows]), np.reshape(unresolved, (-1, 1)))
        # By Hoeffding's inequality, so many runs bring each bound within a quarter of that width.
        # The 32 allows for the stakes among which a confidence sequence shares its risk.
        width = np.maximum(self.tolerance, 2 * shares)
        most_runs = 8 * np.log(32 / self.risk) / width**2
        required = slice(self.sampler.goals, None)
        most_runs[:, required] = np.minimum(
            CLOSE_CALL_RUNS, _RUNS_FOR_UNRESOLVED / shares[:, required].clip(1e-9) ** 2
        )
        is_in_question = table.arms_in_question(rows, self.sampler)
        return np.asarray(is_in_question & (table.runs[rows] < most_runs))

    def to_rule_out(
        self, table: Standings, rows: Array, thresholds: Array, useful: Array
    ) -> WantedRuns:
        """The weakest arm of each of those sets, if it has a ``useful`` one."""
        has_any = useful.any(axis=1)
        rows = rows[has_any]
        arms = table.weakest_arms(rows, thresholds[has_any], useful[has_any], self.sampler)
        return WantedRuns(rows, arms, np.ones(len(rows)))

    def to_confirm(self, table: Standings, rows: Array, goal_arms: Array | bool) -> Array:
        """Those goal arms of those sets, and their pending requirements, as far as runs are of use.

        Returns two rows: the sets and the arms.
        """
        wanted = table.verdicts[rows] == PENDING
        wanted[:, : self.sampler.goals] = goal_arms
        positions, arms = np.nonzero(wanted & self.useful_arms(table, rows))
        return np.stack([rows[positions], arms])

    def weighed(self, table: Standings, doubtful: WantedRuns, leading: list[Array]) -> WantedRuns:
        """All the wanted runs: those that rule out ``doubtful`` sets, and the ``leading`` arms.

        The leading arms are those with which the others are compared, each as `to_confirm` gives
        them. A run there tightens many comparisons, so together they get half as many as the rest.
        """
        pairs = np.hstack(leading)
        baselines = [
            arm
            for arm in np.union1d(pairs[1], doubtful.arms).tolist()
            if self.sampler.arms[arm].is_change and table.runs[UNTREATED, arm] < _BASELINE_RUNS
        ]
        baseline_pairs = np.array([[UNTREATED] * len(baselines), baselines], int)
        rows, arms = np.unique(np.hstack([pairs, baseline_pairs]), axis=1)
        weight = np.clip(len(doubtful.rows) / 2 / max(len(rows), 1), 1, _MOST_WEIGHT)
        is_baseline = (rows == UNTREATED) & np.isin(arms, baselines)
        weights = np.maximum(weight, np.where(is_baseline, _BASELINE_RUNS / CLOSE_CALL_RUNS, 1))
        wanted = WantedRuns(
            rows=np.concatenate([rows, doubtful.rows]),
            arms=np.concatenate([arms, doubtful.arms]),
            weights=np.concatenate([weights, doubtful.weights]),
        )
        # An arm that is wanted for both reasons keeps its leading weight, which comes first.
        _, firsts = np.unique(wanted.rows * len(self.sampler.arms) + wanted.arms, return_index=True)
        return wanted.only(firsts)


def unresolved_shares(sums: Array) -> Array:
    return np.asarray(sums[..., UNRESOLVED] / (sums[..., RUNS] + _PRIOR_RESOLVED_RUNS))


def _row_maxima(values: Array) -> Array:
    """The rows are short and many, for which ``max(axis=1)`` is slow."""
    return np.asarray(reduce(np.maximum, values.T))
