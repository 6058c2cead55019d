"""The two promises: which sets are listed, which are still open, and whose runs would settle them.

Values go from 0 to 1, and lower is better. Only bounds decide anything. Guesses steer the runs.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.arena import LOST, Arena
from colomoto_mpsim.analyses.search.candidates import Candidates
from colomoto_mpsim.analyses.search.standings import OPEN, Standings
from colomoto_mpsim.engine.kernels.records import Array

_POLISH_RUNS = 1024  # for a set that the promise lets go, though it looks better than a listed one
_SURE_RUNS = 4096  # for a listed set, though fewer may keep the promise
_SURE_RUNS_IN_ALL = 2**23
_CHALLENGERS = 8  # for each place in the list
_CLOSE_CALL_RUNS, _BASELINE_RUNS = 2**17, 2**20  # of a requirement: with a set, and with none
_MOST_WEIGHT, _SCOUTED = 256, 4096
_SLIGHT_LOSS = 0.1  # of the tolerance: with fewer unresolved runs, more runs settle any set


def _greatest(values: Array) -> Array:
    """Of each row. Rows are short and many, which `max` is slow for."""
    return np.asarray(reduce(np.maximum, values.T))


class Wants(NamedTuple):
    """Arms that should get more runs. One of weight w gets w times as many as one of weight 1."""

    rows: Array
    arms: Array
    weights: Array


class Review(NamedTuple):
    """By row. ``shortfalls`` are the tolerances that would let the open sets go."""

    listed: Array
    open: Array
    shortfalls: Array
    wants: Wants
    is_spent: Array  # for each open set: more runs would not settle it


@dataclass(kw_only=True)
class Goal(ABC):
    arena: Arena
    candidates: Candidates
    tolerance: float
    risk: float

    @abstractmethod
    def thresholds(self, table: Standings, numbers: Array) -> Array:
        """The value above which each of those sets is ruled out. Below 0, it needs no run."""

    @abstractmethod
    def review(self, table: Standings, is_brief: bool) -> Review:
        """A review that ``is_brief`` wants only the runs that make the sieve quicker."""

    @abstractmethod
    def shortfall_of_the_unseen(self, table: Standings) -> float: ...

    def scouting(self, table: Standings) -> Wants | None:
        """While a crowd has no bar, what its most hopeful sets want. That is quicker to review."""
        return None

    def has_bar(self, table: Standings) -> bool:
        """Whether the thresholds are good enough to spend runs on."""
        return True

    def _bounds(self, table: Standings) -> tuple[Array, Array]:
        goals = slice(self.arena.goals)
        return _greatest(table.lows[:, goals]), _greatest(table.highs[:, goals])

    def _guesses(self, table: Standings, errors: float = 0.0) -> Array:
        """Of the values, plus so many of their greatest standard errors."""
        guesses = table.guesses(lost_as=1) + errors / 2 / np.sqrt(table.runs + 1)
        return _greatest(guesses[:, : self.arena.goals])

    def _has_room(self, table: Standings, rows: Array, lost: Array | float = 0.0) -> Array:
        """The arms whose sampling error is not yet small beside the tolerance, or beside the
        share of unresolved runs: their own, or a greater one that is ``lost`` elsewhere."""
        sums, runs = table.sums[rows], table.runs[rows]
        shares = np.maximum(sums[..., LOST] / (runs + 16), np.reshape(lost, (-1, 1)))
        most = 8 * np.log(32 / self.risk) / np.maximum(self.tolerance, 2 * shares) ** 2
        requirements = slice(self.arena.goals, None)
        most[:, requirements] = np.minimum(_CLOSE_CALL_RUNS, 200 / shares.clip(1e-9) ** 2)[
            :, requirements
        ]
        return np.asarray((runs < most) & table.undecided_arms(rows, self.arena))

    def _pressed(self, table: Standings, rows: Array, thresholds: Array, room: Array) -> Wants:
        """The arm of each set that may rule it out."""
        has_room = room.any(axis=1)
        rows, thresholds, room = rows[has_room], thresholds[has_room], room[has_room]
        return Wants(
            rows, table.weakest_arms(rows, thresholds, room, self.arena), np.ones(len(rows))
        )

    def _arms_of(self, table: Standings, rows: Array, goals: Array | bool) -> Array:
        """As pairs of a row and an arm: those of the ``goals``, and the open requirements."""
        wanted = table.verdicts[rows] == OPEN
        wanted[:, : self.arena.goals] = goals
        at, arms = np.nonzero(wanted & self._has_room(table, rows))
        return np.stack([rows[at], arms])

    def _wants(self, table: Standings, pressed: Wants, anchors: list[Array]) -> Wants:
        """Anchors are the arms on which many sets depend, so they get half as many runs in all."""
        pairs = np.hstack(anchors)
        changes = [
            k for k in np.union1d(pairs[1], pressed.arms).tolist() if self.arena.arms[k].is_change
        ]
        changes = [k for k in changes if table.runs[0, k] < _BASELINE_RUNS]
        pairs = np.unique(np.hstack([pairs, np.array([[0] * len(changes), changes], int)]), axis=1)
        weight = np.clip(len(pressed.rows) / 2 / max(pairs.shape[1], 1), 1, _MOST_WEIGHT)
        is_baseline = (pairs[0] == 0) & np.isin(pairs[1], changes)
        least = np.where(is_baseline, _BASELINE_RUNS / _CLOSE_CALL_RUNS, 1)
        own = Wants(pairs[0], pairs[1], np.maximum(weight, least))
        rows, arms, weights = map(np.concatenate, zip(own, pressed, strict=True))
        _, firsts = np.unique(rows * len(self.arena.arms) + arms, return_index=True)
        return Wants(rows[firsts], arms[firsts], weights[firsts])


@dataclass(kw_only=True)
class Best(Goal):
    """The ``top`` best of the sets that are better than all their parts."""

    top: int

    def _listed(self, table: Standings, high: Array) -> tuple[Array, float]:
        """The list, and the *bar*: the bound on its worst value, if it is full."""
        proven = np.flatnonzero(table.is_proven)
        listed = proven[np.argsort(high[proven], kind="stable")[: self.top]]
        return listed, high[listed].max() if len(listed) == self.top else np.inf

    def has_bar(self, table: Standings) -> bool:
        return bool(table.is_proven.sum() >= self.top)

    def _highs_of_parts(self, table: Standings, high: Array, parts: Array) -> Array:
        return np.where(table.passes[parts], high[parts], high[0]).min(axis=1, initial=high[0])

    def thresholds(self, table: Standings, numbers: Array) -> Array:
        """A bar within the tolerance of 0 would let every set go unseen. They still get a look."""
        _, high = self._bounds(table)
        parts = table.rows_of(self.candidates.parts(numbers))
        by_bar = max(self._listed(table, high)[1] - self.tolerance, 0)
        return np.minimum(by_bar, self._highs_of_parts(table, high, parts) - self.tolerance)

    def shortfall_of_the_unseen(self, table: Standings) -> float:
        _, high = self._bounds(table)
        return float(min(self._listed(table, high)[1], high[0]))

    def _contenders(self, table: Standings) -> Array:
        return np.flatnonzero(~table.is_out & ~table.fails & (table.numbers > 0))

    def scouting(self, table: Standings) -> Wants | None:
        rows = self._contenders(table)
        if len(rows) <= 2 * _SCOUTED or self.has_bar(table):
            return None
        hopes = np.where(table.is_proven, -np.inf, self._guesses(table, -1))[rows]
        best = np.sort(rows[np.argsort(hopes, kind="stable")[:_SCOUTED]])
        return self._review(table, best, is_brief=False).wants

    def review(self, table: Standings, is_brief: bool) -> Review:
        return self._review(table, self._contenders(table), is_brief)

    def _review(self, table: Standings, rows: Array, is_brief: bool) -> Review:
        (low, high), goals = self._bounds(table), self.arena.goals
        parts = table.rows_of(self.candidates.parts(table.numbers[rows]))
        parts = np.where(table.fails[parts], 0, parts)
        table.is_proven[rows] |= table.passes[rows] & (high[rows] < low[parts].min(axis=1))
        listed, bar = self._listed(table, high)
        shortfalls = np.minimum(bar, self._highs_of_parts(table, high, parts)) - low[rows]
        is_open = (shortfalls > self.tolerance) & ~np.isin(rows, listed)

        # The favourites are the sets that the list seems to be heading for.
        guess, is_proven = self._guesses(table), table.is_proven[rows]
        best_part = parts[np.arange(len(rows)), guess[parts].argmin(axis=1)]
        own_room = self._has_room(table, rows)
        worst_arm = table.guesses(rows, 1)[:, :goals].argmax(axis=1)
        lost = table.sums[:, :goals, LOST] / (table.runs[:, :goals] + 16)
        own_lost, slight = lost[rows].max(axis=1), _SLIGHT_LOSS * self.tolerance
        is_close_call = ((table.verdicts[rows] == OPEN) & ~own_room).any(axis=1)
        is_stuck = is_close_call | (
            ~own_room[np.arange(len(rows)), worst_arm] & (own_lost > slight)
        )
        has_gain = guess[best_part] - guess[rows] > self.tolerance / 2
        eligible = np.flatnonzero(is_proven | (has_gain & ~is_stuck))
        cautious = self._guesses(table, 1)[rows[eligible]]
        favourites = eligible[np.argsort(cautious, kind="stable")[: self.top]]
        likely_bar = guess[rows[favourites]].max() if len(favourites) == self.top else np.inf

        leans_on_part = guess[best_part] < likely_bar
        thresholds = np.minimum(likely_bar, guess[best_part]) - self.tolerance
        bar_lost = lost[rows[favourites]].max(initial=0)
        elsewhere = np.where(leans_on_part, lost[best_part].max(axis=1), bar_lost)
        room = self._has_room(table, rows, np.maximum(elsewhere, own_lost))
        is_spent = ~room[:, :goals].any(axis=1) | ~room[np.arange(len(rows)), worst_arm]
        is_spent &= ~room[:, goals:].any(axis=1)
        is_spent &= is_close_call | (np.maximum(elsewhere, own_lost) > slight)

        hopes = self._guesses(table, -1)[rows]
        order = np.argsort(np.where(has_gain & (low[rows] < bar), hopes, np.inf), kind="stable")
        challengers = order[: _CHALLENGERS * self.top]
        challengers = challengers[has_gain[challengers] & (hopes[challengers] <= likely_bar)]
        active = np.flatnonzero(is_open & ~is_spent & (not is_brief))
        pressed = self._pressed(table, rows[active], thresholds[active], room[active])
        room = room[challengers] & (table.runs[rows[challengers]] < _POLISH_RUNS)
        tried = self._pressed(table, rows[challengers], thresholds[challengers], room)

        def upper_arms(own: Array) -> Array:
            return np.asarray(table.highs[own, :goals] >= ((guess + high) / 2)[own, None])

        own = rows[favourites]
        is_needed = ~table.is_proven[own] | (table.runs[own, :goals].max(axis=1) < _SURE_RUNS)
        is_needed |= (high[own] > likely_bar) & bool((~leans_on_part[active]).any())
        leaned_on = np.unique(best_part[active[leans_on_part[active]]])
        unproven = favourites[~is_proven[favourites]]
        rivals = np.unique(parts[unproven][low[parts[unproven]] <= high[rows[unproven], None]])
        rivals_arms = table.guesses(rivals)[:, :goals]
        anchors = [
            np.stack(tried[:2]),
            self._arms_of(table, own[is_needed], upper_arms(own[is_needed])),
            self._arms_of(table, leaned_on, upper_arms(leaned_on)),
            self._arms_of(table, rivals, rivals_arms == rivals_arms.max(axis=1, keepdims=True)),
            self._arms_of(table, np.setdiff1d(parts[favourites], 0), False),
        ]
        wants = self._wants(table, pressed, anchors)
        table.is_out[rows] = ~is_open & ~is_proven & ((low[rows] >= bar) | ~has_gain)
        return Review(listed, rows[is_open], shortfalls[is_open], wants, is_spent[is_open])


@dataclass(kw_only=True)
class Reaching(Goal):
    """Every least set whose value is at most ``target``. Smaller sets must be settled first."""

    target: float

    def thresholds(self, table: Standings, numbers: Array) -> Array:
        listed = table.numbers[table.is_proven]
        return np.where(
            np.isin(self.candidates.parts(numbers), listed).any(axis=1), -1, self.target
        )

    def shortfall_of_the_unseen(self, table: Standings) -> float:
        return 1 - self.target

    def review(self, table: Standings, is_brief: bool) -> Review:
        (low, high), goals = self._bounds(table), slice(self.arena.goals)
        rows = np.flatnonzero(
            ~table.is_out & ~table.fails & ~table.is_proven & (low <= self.target)
        )
        is_hopeful = self._guesses(table)[rows] <= self.target + self.tolerance / 2
        # The tolerance would let in sets that a few more runs rule out, and those hide others.
        enough = min(_SURE_RUNS, _SURE_RUNS_IN_ALL // (is_hopeful.sum() * self.arena.goals + 1))
        highs, room = table.highs[rows, goals], self._has_room(table, rows)
        is_sure = (table.runs[rows, goals] >= enough) | ~room[:, goals]
        is_enough = (highs <= self.target) | (is_sure & (highs <= self.target + self.tolerance))
        table.is_proven[rows] = is_enough.all(axis=1) & table.passes[rows]
        is_open = ~table.is_proven[rows]
        room[:, goals] &= ~is_enough
        others, hopeful = is_open & ~is_hopeful, is_open & is_hopeful
        thresholds = np.full(others.sum(), self.target)
        pressed = self._pressed(table, rows[others], thresholds, room[others])
        wants = self._wants(
            table, pressed, [self._arms_of(table, rows[hopeful], ~is_enough[hopeful])]
        )
        wants = Wants(*(each[:0] for each in wants)) if is_brief else wants
        shortfalls, is_spent = (
            high[rows[is_open]] - self.target,
            np.asarray(~room[is_open].any(axis=1)),
        )
        table.is_out |= low > self.target
        return Review(np.flatnonzero(table.is_proven), rows[is_open], shortfalls, wants, is_spent)
