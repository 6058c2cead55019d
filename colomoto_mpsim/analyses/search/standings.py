"""What the runs so far say of some sets, and the sieve that most sets do not get through."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.arena import LOST, RUNS, SKIPPED, SUMS, TOTAL, Arena, Request
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.results.stats.estimates import running_low
from colomoto_mpsim.studies.sampling import derived_seed

OPEN, MET, UNMET = range(3)
_PRIOR_RUNS = 2  # that the empty set's mean counts for, in a guess
FIRST_RUNS = 2  # on an arm
_CURIOSITY = 0.05  # how much an arm's claim to more runs falls as its runs grow by e


@dataclass
class Standings:
    """A row for each set, in the order of their numbers. The first is the empty set.

    Most arrays have a column for each arm. Bounds only ever tighten, and verdicts stay.
    """

    numbers: Array
    sums: Array
    lows: Array
    highs: Array
    verdicts: Array
    is_out: Array  # it is known not to belong in the list, and is here as a part of others
    is_proven: Array  # it is known to be fit for the list

    @classmethod
    def blank(cls, numbers: Array, arena: Arena, is_out: bool = False) -> "Standings":
        shape = len(numbers), len(arena.arms)
        verdicts = np.where(np.arange(shape[1]) < arena.goals, MET, OPEN).astype(np.uint8)
        return cls(
            numbers=numbers.astype(np.int64),
            sums=np.zeros((*shape, len(SUMS))),
            lows=np.zeros(shape),
            highs=np.ones(shape),
            verdicts=np.tile(verdicts, (shape[0], 1)),
            is_out=np.full(shape[0], is_out),
            is_proven=np.zeros(shape[0], bool),
        )

    @property
    def arrays(self) -> dict[str, Array]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def only(self, rows: Any) -> "Standings":
        return Standings(**{name: array[rows] for name, array in self.arrays.items()})

    def joined(self, *others: "Standings") -> "Standings":
        """Where several have a set, the first counts."""
        parts = [each.arrays for each in (self, *others)]
        whole = Standings(**{name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
        return whole.only(np.unique(whole.numbers, return_index=True)[1])

    def rows_of(self, numbers: Array) -> Array:
        """A set that is not here gets the row of the empty set."""
        rows = np.searchsorted(self.numbers, numbers).clip(max=len(self.numbers) - 1)
        return np.where(self.numbers[rows] == numbers, rows, 0)

    @property
    def runs(self) -> Array:
        return self.sums[..., RUNS]

    @property
    def passes(self) -> Array:
        return np.asarray((self.verdicts == MET).all(axis=1))

    @property
    def fails(self) -> Array:
        return np.asarray((self.verdicts == UNMET).any(axis=1))

    def guesses(self, rows: Any = slice(None), lost_as: float = 0.0) -> Array:
        """Means, drawn toward the empty set's. They steer the runs, and prove nothing."""
        first, sums = self.sums[0], self.sums[rows]
        prior = (first[:, TOTAL] + lost_as * first[:, LOST]) / first[:, RUNS].clip(1)
        totals = sums[..., TOTAL] + lost_as * sums[..., LOST] + _PRIOR_RUNS * prior
        return np.asarray(totals / (sums[..., RUNS] - sums[..., SKIPPED] + _PRIOR_RUNS))

    def add(self, rows: Array, arms: Array, sums: Array, arena: Arena, risk: float) -> None:
        """Count more runs. One that is unresolved or skipped counts against each bound."""
        self.sums[rows, arms] += sums
        runs, lost, skipped, total, squares = self.sums[rows, arms].T
        resolved = runs - lost - skipped
        low = running_low(runs, total, squares, risk)
        high = 1 - running_low(runs, resolved - total, resolved - 2 * total + squares, risk)
        self.lows[rows, arms] = np.maximum(self.lows[rows, arms], low)
        self.highs[rows, arms] = np.minimum(self.highs[rows, arms], high)
        self.judge(arena)

    def judge(self, arena: Arena) -> None:
        for k, arm in enumerate(arena.arms):
            if arm.expected is None:
                continue
            low, high = (arm.zero + arm.unit * each[:, k] for each in (self.lows, self.highs))
            if arm.is_change:
                low, high = low - high[0], high - low[0]
                low[0] = high[0] = 0
            found = np.select(arm.expected.judged(low, high), [MET, UNMET], OPEN)
            self.verdicts[:, k] = np.where(self.verdicts[:, k] == OPEN, found, self.verdicts[:, k])

    def weakest_arms(self, rows: Array, thresholds: Array, usable: Array, arena: Arena) -> Array:
        """For each of those sets, the ``usable`` arm that promises to rule it out at least cost."""
        guesses, runs = self.guesses(rows), self.runs[rows]
        gaps = guesses - thresholds.clip(max=1)[:, None]
        for k, arm in enumerate(arena.arms):
            if arm.expected is not None:
                origin = -arm.unit * self.guesses(0)[k] if arm.is_change else arm.zero
                mean = origin + arm.unit * guesses[:, k]
                gaps[:, k] = (
                    np.maximum(mean - arm.expected.high, arm.expected.low - mean) / arm.unit
                )
        costs = np.array([arm.cost for arm in arena.arms])
        evidence = gaps * np.sqrt((runs + _PRIOR_RUNS) / np.where(gaps > 0, costs, 1))
        claims = evidence - _CURIOSITY * np.log((1 + runs) * costs)
        return np.where(usable, claims, -np.inf).argmax(axis=1)

    def undecided_arms(self, rows: Array, arena: Arena) -> Array:
        """Those of the value, and the requirements that have no verdict."""
        return np.asarray(
            (self.verdicts[rows] == OPEN) | (np.arange(len(arena.arms)) < arena.goals)
        )


class Sieving(NamedTuple):
    """Some sets, each to be ruled out if its value is above its threshold, within some runs."""

    numbers: Array
    sets: Array
    thresholds: Array
    empty_set: Standings
    risk: float
    share: int  # the runs after which one set has got through
    budget: int
    seed: int


class Sieved(NamedTuple):
    survivors: Standings
    guesses: Array  # of every set's value
    runs: int


def sieve(arena: Arena, task: Sieving, halt: Halt) -> Sieved:
    """Double the runs of each set's weakest arm, until it is ruled out or has had its share."""
    table = task.empty_set.joined(Standings.blank(task.numbers, arena))
    rows, spent, goals = table.rows_of(task.numbers), 0, slice(arena.goals)
    left, is_in = np.arange(len(rows)), np.ones(len(rows), bool)
    while len(left):
        own, thresholds = rows[left], task.thresholds[left]
        arms = table.weakest_arms(own, thresholds, table.undecided_arms(own, arena), arena)
        runs = table.runs[own, arms].clip(FIRST_RUNS).astype(int)
        if spent + runs.sum() > task.budget:
            break
        request = Request(
            task.sets[left], arms, runs, derived_seed(task.seed, spent), is_hasty=True
        )
        table.add(own, arms, arena.sums(request, halt), arena, task.risk)
        spent += int(runs.sum())
        is_in[left] = (table.lows[own, goals].max(axis=1) <= thresholds) & ~table.fails[own]
        left = left[is_in[left] & (table.runs[own].sum(axis=1) < task.share)]
    # An arm that was not tried says nothing, and its guess would hide what the others say.
    guesses = np.where(table.runs[rows, goals] > 0, table.guesses(rows, 1)[:, goals], 0)
    return Sieved(table.only(rows[is_in]), guesses.max(axis=1), spent)
