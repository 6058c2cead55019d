"""The promise of ``top``: the best few of the sets that are better than all their parts.

A set is proven once it meets the requirements, and the upper bound on its value is below the lower
bounds of all its parts. The list has the ``top`` proven sets with the lowest upper bounds.

Any other set may be left out once it is known to be at most the tolerance better than one of its
parts, or than the worst set of a full list. Until then it is open. A part that breaks a requirement
is no alternative to the set, so it does not count. The untreated model always does.
"""

from dataclasses import dataclass

import numpy as np

from colomoto_mpsim.analyses.search.candidates import UNTREATED
from colomoto_mpsim.analyses.search.promise import (
    RELIABLE_RUNS,
    Promise,
    Review,
    WantedRuns,
    unresolved_shares,
)
from colomoto_mpsim.analyses.search.standings import PENDING, Standings
from colomoto_mpsim.engine.kernels.records import Array

# The promise would let a set go that is slightly better than a listed one, but users would rather
# have it. So a few such challengers for each place in the list get some runs all the same.
_CHALLENGERS_A_PLACE = 8
_CHALLENGER_RUNS = 1024
_MOST_REVIEWED = 4096  # while the list is not full. A review of more would cost more than its runs
_NEGLIGIBLE = 0.1  # of the tolerance: with fewer unresolved runs, more runs settle any set


@dataclass(kw_only=True)
class TopPromise(Promise):
    top: int

    def listed(self, table: Standings, high: Array) -> tuple[Array, float]:
        """The list, and the upper bound on its worst value. That is infinite until it is full."""
        proven = np.flatnonzero(table.is_proven)
        listed = proven[np.argsort(high[proven], kind="stable")[: self.top]]
        return listed, self.worst_if_full(high[listed])

    def worst_if_full(self, values: Array) -> float:
        return float(values.max()) if len(values) == self.top else np.inf

    def has_tight_thresholds(self, table: Standings) -> bool:
        """They are once the list is full."""
        return bool(table.is_proven.sum() >= self.top)

    def thresholds(self, table: Standings, numbers: Array) -> Array:
        _, high = self.value_bounds(table)
        _, worst_listed = self.listed(table, high)
        # A list within the tolerance of 0 would let every set go unseen. They still get a look.
        by_list = max(worst_listed - self.tolerance, 0)
        parts = table.rows_of(self.candidates.parts(numbers))
        return np.minimum(by_list, _high_of_best_part(table, high, parts) - self.tolerance)

    def would_belong(self, table: Standings, numbers: Array, values: Array) -> Array:
        return np.asarray((values < self.thresholds(table, numbers)) & (numbers != UNTREATED))

    def runners_up(self, table: Standings) -> Array:
        """The sets that may be as good as the end of a full list: by number, likeliest first."""
        _, high = self.value_bounds(table)
        listed, _ = self.listed(table, high)
        if len(listed) < self.top:
            return np.empty(0, int)
        rows = np.setdiff1d(_contenders(table), listed)
        worst_listed = self.value_guesses(table, errors=2)[listed].max()
        is_near = self.value_guesses(table, errors=-2)[rows] <= worst_listed
        has_gain = table.is_proven[rows] | _TopReviewer(self, table, rows).has_gain
        rows = rows[is_near & has_gain]
        order = np.lexsort([self.value_guesses(table, errors=1)[rows], ~table.is_proven[rows]])
        return table.numbers[rows[order]]

    def shortfall_of_the_unseen(self, table: Standings) -> float:
        _, high = self.value_bounds(table)
        _, worst_listed = self.listed(table, high)
        return float(min(worst_listed, high[UNTREATED]))

    def review(self, table: Standings, between_waves: bool = False) -> Review:
        return _TopReviewer(self, table, _contenders(table)).review(between_waves)

    def wanted_by_the_best(self, table: Standings) -> WantedRuns | None:
        """While the list is not full, sample only the most hopeful of very many contenders."""
        rows = _contenders(table)
        if len(rows) <= 2 * _MOST_REVIEWED or self.has_tight_thresholds(table):
            return None
        hopes = np.where(table.is_proven, -np.inf, self.value_guesses(table, errors=-1))[rows]
        best = np.sort(rows[np.argsort(hopes, kind="stable")[:_MOST_REVIEWED]])
        return _TopReviewer(self, table, best).review(between_waves=False).wanted


def _contenders(table: Standings) -> Array:
    return np.flatnonzero(~table.is_out & ~table.fails & (table.numbers != UNTREATED))


def _high_of_best_part(table: Standings, high: Array, parts: Array) -> Array:
    """For each row of ``parts``, the lowest upper bound among those that meet the requirements."""
    highs = np.where(table.passes[parts], high[parts], high[UNTREATED])
    return np.asarray(highs.min(axis=1, initial=high[UNTREATED]))


class _TopReviewer:
    """One review of some contenders. `review` decides by the bounds. The rest steers by guesses.

    ``low``, ``high`` and ``guess`` are of the values of all the table's sets. The other arrays have
    an entry for each contender, and a *position* is an index into those.
    """

    def __init__(self, promise: TopPromise, table: Standings, rows: Array) -> None:
        self.promise = promise
        self.table = table
        self.rows = rows
        self.goals = slice(promise.sampler.goals)
        self.low, self.high = promise.value_bounds(table)
        self.guess = promise.value_guesses(table)
        parts = table.rows_of(promise.candidates.parts(table.numbers[rows]))
        self.parts = np.where(table.fails[parts], UNTREATED, parts)
        self.best_part = _pick(self.parts, self.guess[self.parts].argmin(axis=1))
        self.has_gain = self.guess[self.best_part] - self.guess[rows] > promise.tolerance / 2
        self.worst_arm = table.guesses(rows, unresolved_as=1)[:, self.goals].argmax(axis=1)
        # By set of the table, the greatest share of unresolved runs on any goal arm.
        self.unresolved = unresolved_shares(table.sums[:, self.goals]).max(axis=1)
        self.useful = promise.useful_arms(table, rows)
        self.is_close_call = ((table.verdicts[rows] == PENDING) & ~self.useful).any(axis=1)

    def review(self, between_waves: bool) -> Review:
        table, rows = self.table, self.rows
        beats_its_parts = self.high[rows] < self.low[self.parts].min(axis=1)
        table.is_proven[rows] |= table.passes[rows] & beats_its_parts
        listed, worst_listed = self.promise.listed(table, self.high)

        # How much better a set could still be than what it is compared with.
        to_beat = np.minimum(worst_listed, _high_of_best_part(table, self.high, self.parts))
        shortfalls = to_beat - self.low[rows]
        is_open = (shortfalls > self.promise.tolerance) & ~np.isin(rows, listed)
        could_be_listed = self.has_gain & (self.low[rows] < worst_listed)
        table.is_out[rows] = ~is_open & ~table.is_proven[rows] & ~could_be_listed

        to_settle = np.zeros_like(is_open) if between_waves else is_open
        wanted, is_exhausted = self._plan_runs(to_settle, could_be_listed)
        return Review(listed, rows[is_open], shortfalls[is_open], is_exhausted[is_open], wanted)

    def _plan_runs(self, to_settle: Array, could_be_listed: Array) -> tuple[WantedRuns, Array]:
        """The runs that are wanted, and for each contender whether it is exhausted.

        The bounds of the list are still loose, so runs are planned for the list that the guesses
        foretell: the *favourites*.
        """
        promise, table, rows = self.promise, self.table, self.rows
        favourites = self._favourites()
        worst_favourite = promise.worst_if_full(self.guess[rows[favourites]])

        # A set is most easily ruled out by the better of its best part and the worst favourite.
        faces_its_part = self.guess[self.best_part] < worst_favourite
        thresholds = np.minimum(worst_favourite, self.guess[self.best_part]) - promise.tolerance
        unresolved_in_list = self.unresolved[rows[favourites]].max(initial=0)
        unresolved = np.where(faces_its_part, self.unresolved[self.best_part], unresolved_in_list)
        unresolved = np.maximum(unresolved, self.unresolved[rows])
        useful = promise.useful_arms(table, rows, unresolved)
        is_exhausted = self._is_exhausted(useful, unresolved)

        active = np.flatnonzero(to_settle & ~is_exhausted)
        doubtful = promise.to_rule_out(table, rows[active], thresholds[active], useful[active])
        faced_parts = np.unique(self.best_part[active[faces_its_part[active]]])
        is_list_faced = bool((~faces_its_part[active]).any())
        challengers = self._challengers(could_be_listed, worst_favourite)
        leading = [
            self._arms_of_challengers(challengers, thresholds, useful),
            self._arms_of_favourites(favourites, worst_favourite, is_list_faced),
            self._arms_that_lower_highs(faced_parts),
            self._arms_of_parts_in_the_way(favourites),
            # Whether a favourite's part counts depends on its requirements.
            promise.to_confirm(table, np.setdiff1d(self.parts[favourites], UNTREATED), False),
        ]
        return promise.weighed(table, doubtful, leading), is_exhausted

    def _favourites(self) -> Array:
        """The positions of the best sets that are proven, or that more runs seem able to prove."""
        has_unresolved = self.unresolved[self.rows] > _NEGLIGIBLE * self.promise.tolerance
        is_stuck = self.is_close_call | (has_unresolved & ~_pick(self.useful, self.worst_arm))
        eligible = np.flatnonzero(self.table.is_proven[self.rows] | (self.has_gain & ~is_stuck))
        # A cautious guess, or sets that were lucky in their few runs would keep taking the places.
        cautious = self.promise.value_guesses(self.table, errors=1)[self.rows[eligible]]
        return eligible[np.argsort(cautious, kind="stable")[: self.promise.top]]

    def _is_exhausted(self, useful: Array, unresolved: Array) -> Array:
        """Runs are of no more use on its worst arm or its requirements, and there is a cause.

        Without a close call or unresolved runs, a set that is still open waits for the runs of the
        sets that it is compared with.
        """
        has_useful_requirement = useful[:, self.promise.sampler.goals :].any(axis=1)
        has_cause = self.is_close_call | (unresolved > _NEGLIGIBLE * self.promise.tolerance)
        return np.asarray(~_pick(useful, self.worst_arm) & ~has_useful_requirement & has_cause)

    def _challengers(self, could_be_listed: Array, worst_favourite: float) -> Array:
        """The positions of the few sets that, with some luck, would displace a favourite."""
        hopes = self.promise.value_guesses(self.table, errors=-1)[self.rows]
        order = np.argsort(np.where(could_be_listed, hopes, np.inf), kind="stable")
        best = order[: _CHALLENGERS_A_PLACE * self.promise.top]
        return best[self.has_gain[best] & (hopes[best] <= worst_favourite)]

    def _arms_of_challengers(self, challengers: Array, thresholds: Array, useful: Array) -> Array:
        rows = self.rows[challengers]
        usable = useful[challengers] & (self.table.runs[rows] < _CHALLENGER_RUNS)
        wanted = self.promise.to_rule_out(self.table, rows, thresholds[challengers], usable)
        return np.stack([wanted.rows, wanted.arms])

    def _arms_of_favourites(
        self, favourites: Array, worst_favourite: float, is_list_faced: bool
    ) -> Array:
        """A favourite needs runs until it is proven and reliable, and while its loose upper bound
        keeps other sets open."""
        rows = self.rows[favourites]
        has_few_runs = self.table.runs[rows, self.goals].max(axis=1) < RELIABLE_RUNS
        keeps_others_open = is_list_faced & (self.high[rows] > worst_favourite)
        is_needed = ~self.table.is_proven[rows] | has_few_runs | keeps_others_open
        return self._arms_that_lower_highs(rows[is_needed])

    def _arms_that_lower_highs(self, rows: Array) -> Array:
        """The arms that hold up the bounds on those sets' values. The others are far below."""
        halfway = (self.guess[rows] + self.high[rows]) / 2
        holds_up = self.table.highs[rows, self.goals] >= halfway[:, None]
        return self.promise.to_confirm(self.table, rows, holds_up)

    def _arms_of_parts_in_the_way(self, favourites: Array) -> Array:
        """The worst arm of each part whose lower bound keeps a favourite from being proven."""
        unproven = favourites[~self.table.is_proven[self.rows[favourites]]]
        parts = self.parts[unproven]
        in_the_way = np.unique(parts[self.low[parts] <= self.high[self.rows[unproven], None]])
        guesses = self.table.guesses(in_the_way)[:, self.goals]
        is_worst = guesses == guesses.max(axis=1, keepdims=True)
        return self.promise.to_confirm(self.table, in_the_way, is_worst)


def _pick(values: Array, columns: Array) -> Array:
    """From each row, the entry in that row's column."""
    return np.asarray(values[np.arange(len(values)), columns])
