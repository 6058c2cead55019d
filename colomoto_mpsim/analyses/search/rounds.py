"""The rounds of a search: what the next one does, and how its runs are cut into tasks."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.search import oscillations
from colomoto_mpsim.analyses.search.candidates import UNTREATED, in_chunks
from colomoto_mpsim.analyses.search.conclusion import Conclusion, conclude
from colomoto_mpsim.analyses.search.first_pass import FirstPass, first_pass
from colomoto_mpsim.analyses.search.promise import Promise, Review, WantedRuns
from colomoto_mpsim.analyses.search.sampler import SUMS, ArmSampler, RunRequest
from colomoto_mpsim.analyses.search.standings import FIRST_RUNS, Standings
from colomoto_mpsim.analyses.search.state import SearchState
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.studies.sampling import derived_seed

# These constants change how soon a search ends, and never what it promises.

# The budget.
_UNTREATED_RUNS = 512  # on each arm, in the first round: one for each lane
_UNTREATED_SHARE = 1 / 8  # of the budget, at most
_FIRST_PASS_SHARE = 3 / 4  # of the budget. The rest is kept, to prove some of the survivors
_BETWEEN_WAVES_SHARE = 1 / 16  # of what the first pass has left, for one round between two waves
_BUDGET_A_SET = 32  # a wave takes no more sets than can have so many runs each

# The first pass. Waves grow, so that most sets meet the thresholds that the early ones brought.
_FIRST_WAVE = 1024  # sets
_WAVE_GROWTH = 3  # a wave has so many times the sets of its size that were seen before it
_LARGEST_WAVE = 2**18  # bounds the memory, and the work that an interruption loses
_RUNS_A_SET = 128  # enough to rule out a set that is well above its threshold
_RUNS_A_SET_AT_FIRST = 6  # while thresholds are loose, runs only serve to find hopeful sets
_MOST_OPEN = 50_000  # more open sets are settled before the next wave, to bound the memory
_RUNS_BETWEEN_WAVES = 2048  # on an arm. More would hardly tighten a threshold

# A refinement.
_DOUBLING_UNTIL = 512  # runs on an arm. They then grow by half, so as to overshoot less
_LEAST_ROUND = 16_384  # runs, if that many are wanted. Fewer would cost less than their review
_SKIPPING_UNTIL = 64  # runs on an arm. Most arms get no more, and the slowest are not worth a wait

# Tasks. A seed fixes them, so they may not depend on the number of cores.
_TASKS_A_ROUND = 4  # at least, if they are large enough to fill the lanes
_SETS_A_TASK = 128, 8192  # in a first pass: the least that fills the lanes, and the most
_RUNS_A_TASK = 2048, 2**15  # in a refinement, likewise
_MOST_TASK_GROWTH = 16  # the most grows with the members, since each has batches of its own

SAVING_SECONDS = 2.0  # between two saves of the state, at least


class Rounds:
    """A search under way, from that ``state`` on. With a ``path``, it keeps the state there."""

    def __init__(
        self,
        promise: Promise,
        state: SearchState,
        scheduler: Scheduler,
        *,
        seed: int,
        budget: int,
        path: Path | None,
    ) -> None:
        self._promise = promise
        self._sampler = promise.sampler
        self._candidates = promise.candidates
        self._state = state
        self._scheduler = scheduler
        self._seed = seed
        self._budget = budget
        self._path = path
        self._queue = self._best_first()  # all the sets of the size that is under way
        self._open = 0  # how many sets the last review left open
        members = max(len(arm.members) for arm in self._sampler.arms)
        self._task_growth = min(members, _MOST_TASK_GROWTH)

    def run(self, bar: Progress) -> Conclusion:
        """Take rounds until the search is over. ``bar`` counts the sets that are settled."""
        saved_at = time.monotonic()
        shown = 0
        while self._take_round():
            self._state.rounds += 1
            settled = max(shown, len(self._candidates) - self._unseen - self._open)
            bar(settled - shown)
            shown = settled
            if time.monotonic() - saved_at > SAVING_SECONDS:
                self._save()
                saved_at = time.monotonic()
        self._save()
        bar(len(self._candidates) - shown)
        return conclude(self._promise, self._state, self._unseen)

    def _take_round(self) -> bool:
        """Take one round of runs. Returns False if the search is finished or out of budget."""
        self._forget_the_settled()
        table = self._state.table
        runs_left = self._budget - self._state.runs
        if self._state.rounds == 0:
            self._sample_untreated(runs_left)
            return True

        if not self._unseen:
            wanted = self._promise.wanted_by_the_best(table)
            if wanted is not None and self._refine(wanted, runs_left):
                self._open = len(table.numbers)
                return True
            # The usual end: every set was seen, and the review wants no more runs.
            return self._refine(self._review().wanted, runs_left)

        between_waves = self._review(between_waves=True)
        first_pass_runs_left = int(_FIRST_PASS_SHARE * self._budget) - self._state.runs
        if first_pass_runs_left >= _BUDGET_A_SET and not self._must_settle_first():
            if not self._tighten_thresholds(between_waves.wanted, first_pass_runs_left):
                self._pass_next_wave(first_pass_runs_left)
            return True

        # The open sets come first. The unseen get whatever budget those leave.
        wanted = self._review().wanted
        if len(wanted.rows):
            return self._refine(wanted, runs_left)
        if runs_left < _BUDGET_A_SET:
            return False
        self._pass_next_wave(runs_left)
        return True

    @property
    def _unseen(self) -> int:
        larger = sum(map(len, self._candidates.by_size[self._state.size + 1 :]))
        return larger + len(self._queue) - self._state.seen

    @property
    def _is_size_seen(self) -> bool:
        return self._state.seen == len(self._queue)

    def _must_settle_first(self) -> bool:
        """Whether the open sets must be settled before any more are seen."""
        return self._open > _MOST_OPEN or (self._promise.settles_each_size and self._is_size_seen)

    def _review(self, between_waves: bool = False) -> Review:
        review = self._promise.review(self._state.table, between_waves)
        self._open = len(review.open)
        return review

    def _forget_the_settled(self) -> None:
        """Drop the sets that are ruled out, unless they may be parts of others."""
        table = self._state.table
        is_part = table.numbers < self._candidates.first_of_full_size
        is_kept = is_part | ~(table.is_out | table.fails)
        if is_kept.all():
            return
        dropped = table.only(~is_kept | (table.numbers == UNTREATED))
        best_cases = oscillations.best_cases(dropped, self._sampler)
        self._state.note_oscillating(dropped.numbers[1:], best_cases[1:])
        self._state.table = table.only(is_kept)

    def _sample_untreated(self, runs_left: int) -> None:
        arms = np.arange(len(self._sampler.arms))
        runs = min(_UNTREATED_RUNS, int(_UNTREATED_SHARE * runs_left) // len(arms))
        if runs > 0:
            self._sample(np.full_like(arms, UNTREATED), arms, np.full_like(arms, runs))

    # Refinements

    def _tighten_thresholds(self, wanted: WantedRuns, first_pass_runs_left: int) -> bool:
        """Refine the best sets between two waves, if so many sets are left that it pays."""
        if self._unseen + self._open <= _MOST_OPEN:
            return False
        has_few_runs = self._state.table.runs[wanted.rows, wanted.arms] < _RUNS_BETWEEN_WAVES
        budget = int(_BETWEEN_WAVES_SHARE * first_pass_runs_left)
        return self._refine(wanted.only(has_few_runs), budget)

    def _refine(self, wanted: WantedRuns, budget: int) -> bool:
        """Add runs to the wanted arms that have the fewest for their weight.

        Returns False if none is wanted, or there is no budget.
        """
        if not len(wanted.rows) or budget < FIRST_RUNS:
            return False
        had = self._state.table.runs[wanted.rows, wanted.arms]
        order = np.argsort(had / wanted.weights, kind="stable")
        wanted = wanted.only(order)
        had = had[order]
        runs = np.where(had < _DOUBLING_UNTIL, had.clip(FIRST_RUNS), had // 2).astype(int)
        # Arms that are far ahead wait, since the runs of the others may make theirs needless.
        advance = had / wanted.weights
        is_due = (advance <= 2 * advance.min()) | (runs.cumsum() <= _LEAST_ROUND)
        running_total = np.where(is_due, runs, 0).cumsum().clip(max=budget)
        runs = np.diff(running_total, prepend=0)
        self._sample(wanted.rows[runs > 0], wanted.arms[runs > 0], runs[runs > 0])
        return True

    def _sample(self, rows: Array, arms: Array, runs: Array) -> None:
        """Give each of those sets so many runs on that arm."""
        entries, requests = self._requests(rows, arms, runs)
        sums = np.zeros((len(rows), len(SUMS)))
        for own, found in zip(entries, self._do(ArmSampler.sums, requests), strict=True):
            sums[own] += found
        self._state.table.add(rows, arms, sums, self._sampler, self._promise.risk)
        self._state.runs += int(runs.sum())

    def _requests(
        self, rows: Array, arms: Array, runs: Array
    ) -> tuple[list[Array], list[RunRequest]]:
        """Cut runs into tasks, each on one arm. Also returns the entries that each task serves."""
        table = self._state.table
        sets = self._candidates.sets(table.numbers[rows])
        may_skip = (table.runs[rows, arms] + runs <= _SKIPPING_UNTIL) & (rows != UNTREATED)
        size = self._task_size(runs.sum(), *_RUNS_A_TASK)
        entries: list[Array] = []
        requests: list[RunRequest] = []
        for arm in np.unique(arms).tolist():
            for skips in (False, True):
                alike = np.flatnonzero((arms == arm) & (may_skip == skips))
                if not len(alike):
                    continue
                entry_of_run = alike.repeat(runs[alike])
                for piece in np.array_split(entry_of_run, math.ceil(len(entry_of_run) / size)):
                    own, counts = np.unique(piece, return_counts=True)
                    seed = self._seed_of(task=len(requests))
                    entries.append(own)
                    requests.append(RunRequest(sets[own], arms[own], counts, seed, skips))
        return entries, requests

    # The first pass

    def _pass_next_wave(self, budget: int) -> None:
        state = self._state
        numbers = self._next_wave(budget)
        thresholds = self._promise.thresholds(state.table, numbers)
        needs_runs = thresholds >= 0
        self._note_guesses(numbers[~needs_runs], 1.0)  # the sets that contain these come last
        tasks = self._first_passes(numbers[needs_runs], thresholds[needs_runs], budget)
        results = self._do(first_pass, tasks)
        for task, result in zip(tasks, results, strict=True):
            self._note_guesses(task.numbers, result.guesses)
            state.note_oscillating(task.numbers, result.best_cases)
            state.runs += result.runs
        table = state.table.joined(*(result.survivors for result in results))
        # A survivor is compared with its parts. Those that were forgotten come back, with no runs.
        parts = np.unique(self._candidates.parts(table.numbers))
        state.table = table.joined(Standings.blank(parts, self._sampler, is_out=True))

    def _next_wave(self, budget: int) -> Array:
        """Take some unseen sets off the queue."""
        if self._is_size_seen:
            self._begin_next_size()
        seen = self._state.seen
        size = min(max(_FIRST_WAVE, _WAVE_GROWTH * seen), _LARGEST_WAVE, budget // _BUDGET_A_SET)
        numbers = self._queue[seen : seen + size]
        self._state.seen += len(numbers)
        return numbers

    def _first_passes(self, numbers: Array, thresholds: Array, budget: int) -> list[FirstPass]:
        table = self._state.table
        is_tight = self._promise.has_tight_thresholds(table)
        size = self._task_size(len(numbers), *_SETS_A_TASK)
        blocks = [slice(first, first + size) for first in range(0, len(numbers), size)]
        return [
            FirstPass(
                numbers=numbers[block],
                sets=self._candidates.sets(numbers[block]),
                thresholds=thresholds[block],
                untreated=table.only([UNTREATED]),
                risk=self._promise.risk,
                runs_a_set=_RUNS_A_SET if is_tight else _RUNS_A_SET_AT_FIRST,
                budget=budget * len(numbers[block]) // len(numbers),
                seed=self._seed_of(task=k),
            )
            for k, block in enumerate(blocks)
        ]

    def _note_guesses(self, numbers: Array, guesses: Array | float) -> None:
        if self._state.size < self._candidates.size:
            self._state.part_guesses[numbers] = guesses

    def _begin_next_size(self) -> None:
        state = self._state
        goals = slice(self._sampler.goals)
        # The sets that were refined now have better guesses than their first pass gave.
        rows = np.flatnonzero(state.table.runs[:, goals].all(axis=1))
        guesses = state.table.guesses(rows, unresolved_as=1)[:, goals].max(axis=1)
        state.part_guesses[state.table.numbers[rows]] = guesses
        state.size += 1
        state.seen = 0
        self._queue = self._best_first()

    def _best_first(self) -> Array:
        """The sets whose parts look best come first, so that the thresholds are soon tight."""
        if self._state.size == 0:  # the untreated model has a round of its own
            return np.empty(0, np.int32)
        numbers = self._candidates.by_size[self._state.size]
        keys = []
        for chunk in in_chunks(numbers):
            guesses = self._state.part_guesses[self._candidates.parts(chunk)]
            keys.append(guesses.min(axis=1) + guesses.mean(axis=1))
        return numbers[np.argsort(np.concatenate(keys), kind="stable")]

    # Tasks

    def _task_size(self, total: int, least: int, most: int) -> int:
        return int(np.clip(total // _TASKS_A_ROUND, least, most * self._task_growth))

    def _seed_of(self, task: int) -> int:
        # The word is part of the seed, so old checkpoints need it to go on as they would have.
        return derived_seed(self._seed, "race", self._state.rounds, task)

    def _do(
        self, function: Callable[[ArmSampler, Any, Halt], Any], tasks: Sequence[Any]
    ) -> list[Any]:
        """The results, in the order of the tasks."""
        return list(self._scheduler.in_order(partial(function, self._sampler), tasks))

    def _save(self) -> None:
        if self._path:
            self._state.save(self._path)
