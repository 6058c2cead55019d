"""The race: sets are sieved in waves, best first, and those that get through run until settled."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim._version import __version__
from colomoto_mpsim.analyses.search.arena import LOST, SUMS, Arena, Request
from colomoto_mpsim.analyses.search.candidates import lots
from colomoto_mpsim.analyses.search.goals import Goal, Reaching, Wants
from colomoto_mpsim.analyses.search.standings import FIRST_RUNS, OPEN, Sieving, Standings, sieve
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.workers import in_order
from colomoto_mpsim.errors import DamagedError, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.studies.checkpoint import Folder
from colomoto_mpsim.studies.sampling import Sampling, derived_seed

_FIRST_WAVE, _WAVE_GROWTH, _LARGEST_WAVE = 1024, 3, 2**18
_TASKS_A_STEP = 4  # at least. A seed fixes the tasks, so the number of workers may not
_LEAST_BLOCK, _LARGEST_BLOCK = 128, 8192  # sets in a task of the sieve
_LEAST_TASK, _LARGEST_TASK = 2048, 2**15  # runs in one of the race
_LARGEST_LOT = 16  # tasks grow with the members, up to so many times, since each has its own batch
_HASTY_RUNS, _DOUBLED_RUNS, _LEAST_ROUND = 64, 512, 16_384
_EMPTY_SET_RUNS = 512
_BRIEF_RUNS = 2048  # on an arm, between two waves
_GLANCE_RUNS, _SIEVE_RUNS = 6, 128  # a set's share of a wave: before there is a bar, and after
_CROWD = 50_000  # so many open sets are settled before the next wave, to bound the memory
_SIEVE_SHARE, _RUNS_A_SET = 0.75, 32  # of the budget, until the race is over; and at least
_SAVING_SECONDS = 2.0
_STATE = "search.json"


class Finish(NamedTuple):
    """Sets go by their numbers. ``tolerance`` is the one that was reached, from 0 to 1."""

    parts: dict[int, list[int]]  # of each listed set
    undecided: dict[int, str]
    tolerance: float
    unseen: int
    is_complete: bool
    runs: int


class Race:
    """Each step follows from the state alone, so a checkpoint needs to keep only that."""

    def __init__(self, goal: Goal, sampling: Sampling, budget: int, folder: Folder | None) -> None:
        self._goal, self._arena, self._candidates = goal, goal.arena, goal.candidates
        self._sampling, self._budget = sampling, budget
        self._path = folder.path / _STATE if folder else None
        self._table = Standings.blank(np.zeros(1, int), goal.arena)
        self._hints = np.zeros(goal.candidates.firsts[-2], np.float32)  # guesses, of smaller sets
        self._size = self._sieved = self._steps = self._runs = 0
        self._order = np.empty(0, np.int32)  # of the sets of that size
        self._lot = min(max(len(arm.entrants) for arm in goal.arena.arms), _LARGEST_LOT)
        self._resume()

    def run(self, bar: Progress) -> Finish:
        saved, shown = time.monotonic(), 0
        while self._step():
            self._steps += 1
            settled = max(shown, len(self._candidates) - self._unseen - self._open)
            bar(settled - shown)
            shown = settled
            if time.monotonic() - saved > _SAVING_SECONDS:
                self._save()
                saved = time.monotonic()
        self._save()
        bar(len(self._candidates) - shown)
        return self._finish()

    @property
    def _unseen(self) -> int:
        later = sum(map(len, self._candidates.by_size[self._size + 1 :]))
        return later + len(self._order) - self._sieved

    def _step(self) -> bool:
        """Do the next thing, if there is one."""
        self._drop_the_settled()
        left, table, self._open = self._budget - self._runs, self._table, 0
        if self._steps == 0:
            arms = np.arange(len(self._arena.arms))
            runs = np.full(len(arms), min(_EMPTY_SET_RUNS, left // 8 // len(arms)))
            self._sample(np.zeros_like(arms), arms, runs)
            return True
        if (
            not self._unseen
            and (scouted := self._goal.scouting(table))
            and self._race(scouted, left)
        ):
            self._open = len(table.numbers)
            return True
        review = self._goal.review(table, is_brief=self._unseen > 0)
        self._open, is_last_of_size = len(review.open), self._sieved == len(self._order)
        must_settle = self._open > _CROWD or (isinstance(self._goal, Reaching) and is_last_of_size)
        for_the_sieve = int(_SIEVE_SHARE * self._budget) - self._runs
        if self._unseen and not must_settle and for_the_sieve >= _RUNS_A_SET:
            most = _BRIEF_RUNS if self._unseen + self._open > _CROWD else 0
            is_due = table.runs[review.wants.rows, review.wants.arms] < most
            wants = Wants(*(each[is_due] for each in review.wants))
            return self._race(wants, for_the_sieve // 16) or self._sieve(for_the_sieve)
        review = self._goal.review(table, is_brief=False) if self._unseen else review
        if self._race(review.wants, left):
            return True
        if len(review.wants.rows) or not self._unseen or left < _RUNS_A_SET:
            return False
        return self._sieve(left)

    def _race(self, wants: Wants, budget: int) -> bool:
        """More runs for the arms that have the fewest, for their weight."""
        had = self._table.runs[wants.rows, wants.arms]
        order = np.argsort(ranks := had / wants.weights, kind="stable")
        runs = np.where(had < _DOUBLED_RUNS, had.clip(FIRST_RUNS), had // 2).astype(int)[order]
        if not len(order) or budget < FIRST_RUNS:
            return False
        is_due = (ranks[order] <= 2 * ranks.min()) | (runs.cumsum() <= _LEAST_ROUND)
        runs = np.diff((runs * is_due).cumsum().clip(max=budget), prepend=0)
        self._sample(wants.rows[order[runs > 0]], wants.arms[order[runs > 0]], runs[runs > 0])
        return True

    def _sample(self, rows: Array, arms: Array, runs: Array) -> None:
        """An arm's first runs are hasty, since most sets get no others."""
        size = np.clip(runs.sum() // _TASKS_A_STEP, _LEAST_TASK, _LARGEST_TASK * self._lot)
        is_hasty = (self._table.runs[rows, arms] + runs <= _HASTY_RUNS) & (rows > 0)
        sets, kinds = self._candidates.sets(self._table.numbers[rows]), 2 * arms + is_hasty
        owners, tasks = list[Array](), list[Request]()
        for kind in np.unique(kinds).tolist():
            each_run = np.flatnonzero(kinds == kind).repeat(runs[kinds == kind])
            for piece in np.array_split(each_run, -(-len(each_run) // size)):
                own, counts = np.unique(piece, return_counts=True)
                owners.append(own)
                tasks.append(
                    Request(sets[own], arms[own], counts, self._seed(len(tasks)), kind % 2)
                )
        sums = np.zeros((len(rows), len(SUMS)))
        for own, found in zip(owners, self._do(Arena.sums, tasks), strict=True):
            sums[own] += found
        self._table.add(rows, arms, sums, self._arena, self._goal.risk)
        self._runs += int(runs.sum())

    def _sieve(self, budget: int) -> bool:
        """The next wave."""
        if self._sieved == len(self._order):
            self._begin_next_size()
        wave = min(max(_FIRST_WAVE, _WAVE_GROWTH * self._sieved), _LARGEST_WAVE)
        numbers = self._order[self._sieved : self._sieved + min(wave, budget // _RUNS_A_SET)]
        self._sieved += len(numbers)
        thresholds = self._goal.thresholds(self._table, numbers)
        self._note_hints(numbers[thresholds < 0], 1.0)
        numbers, thresholds = numbers[thresholds >= 0], thresholds[thresholds >= 0]
        size = np.clip(len(numbers) // _TASKS_A_STEP, _LEAST_BLOCK, _LARGEST_BLOCK * self._lot)
        blocks = [slice(first, first + size) for first in range(0, len(numbers), size)]
        tasks = [
            Sieving(
                numbers=numbers[block],
                sets=self._candidates.sets(numbers[block]),
                thresholds=thresholds[block],
                empty_set=self._table.only([0]),
                risk=self._goal.risk,
                share=_SIEVE_RUNS if self._goal.has_bar(self._table) else _GLANCE_RUNS,
                budget=budget * len(numbers[block]) // len(numbers),
                seed=self._seed(k),
            )
            for k, block in enumerate(blocks)
        ]
        results = self._do(sieve, tasks)
        for task, result in zip(tasks, results, strict=True):
            self._note_hints(task.numbers, result.guesses)
            self._runs += result.runs
        table = self._table.joined(*(result.survivors for result in results))
        parts = np.unique(self._candidates.parts(table.numbers))
        self._table = table.joined(Standings.blank(parts, self._arena, is_out=True))
        return True

    def _note_hints(self, numbers: Array, guesses: Array | float) -> None:
        if self._size < self._candidates.size:
            self._hints[numbers] = guesses

    def _begin_next_size(self) -> None:
        table, goals = self._table, slice(self._arena.goals)
        rows = np.flatnonzero(table.runs[:, goals].all(axis=1))
        self._hints[table.numbers[rows]] = table.guesses(rows, 1)[:, goals].max(axis=1)
        self._size, self._sieved = self._size + 1, 0
        self._put_in_order()

    def _put_in_order(self) -> None:
        """The sets whose parts look best come first, so that a good bar is found early."""
        numbers, keys = self._candidates.by_size[self._size], []
        for lot in lots(numbers):
            hints = self._hints[self._candidates.parts(lot)]
            keys.append(hints.min(axis=1) + hints.mean(axis=1))
        self._order = numbers[np.argsort(np.concatenate(keys), kind="stable")][
            : self._size and None
        ]

    def _drop_the_settled(self) -> None:
        """Sets of the greatest size are no parts of others."""
        table = self._table
        is_kept = (table.numbers < self._candidates.firsts[-2]) | ~(table.is_out | table.fails)
        self._table = table if is_kept.all() else table.only(is_kept)

    def _seed(self, task: int) -> int:
        return derived_seed(self._sampling.seed, "race", self._steps, task)

    def _do(self, function: Callable[[Arena, Any, Halt], Any], tasks: Sequence[Any]) -> list[Any]:
        """The results, in the order of the tasks."""
        work, sampling = partial(function, self._arena), self._sampling
        return list(in_order(work, tasks, sampling.jobs, sampling.executor))

    def _finish(self) -> Finish:
        table, goal = self._table, self._goal
        review = goal.review(table, is_brief=False)
        is_cut_short = len(review.wants.rows) > 0
        is_apart = review.is_spent | (not is_cut_short)
        shortfalls = [goal.tolerance, *review.shortfalls[~is_apart]]
        shortfalls += [goal.shortfall_of_the_unseen(table)] if self._unseen else []
        undecided = {int(table.numbers[row]): self._why_open(row) for row in review.open[is_apart]}
        if isinstance(goal, Reaching):
            left = table.numbers[review.open[~is_apart]].tolist()
            undecided |= dict.fromkeys(left, "the budget ran out")
        numbers = table.numbers[review.listed]
        parts = {
            number: [
                p for p in np.unique(own).tolist() if not p or not table.fails[table.rows_of(p)]
            ]
            for number, own in zip(numbers.tolist(), self._candidates.parts(numbers), strict=True)
        }
        is_complete = not self._unseen and bool(is_apart.all())
        return Finish(parts, undecided, max(shortfalls), self._unseen, is_complete, self._runs)

    def _why_open(self, row: int) -> str:
        table = self._table
        rows = np.append(table.rows_of(self._candidates.parts(table.numbers[[row]])[0]), row)
        if table.sums[row, :, LOST].any():
            return "some of its runs are unresolved"
        if (table.verdicts[row] == OPEN).any():
            return "it is a close call in require"
        if (table.verdicts[rows[rows > 0]] == OPEN).any() and not table.sums[rows, :, LOST].any():
            return "a part of it is a close call in require"
        if table.sums[..., LOST].any():
            return "some runs of a part of it, or of a listed set, are unresolved"
        return "it is too close to another set to call"

    def _save(self) -> None:
        if self._path is None:
            return
        arrays = self._table.arrays | {"hints": self._hints}
        counts = {"size": self._size, "sieved": self._sieved, "steps": self._steps}
        content = {name: documents.encode_array(array) for name, array in arrays.items()}
        content = {"version": __version__, **counts, "runs": self._runs, "arrays": content}  # type: ignore[dict-item]
        files.write_text(self._path, documents.dumps("search state", content))

    def _resume(self) -> None:
        if self._path is None or not self._path.exists():
            return
        try:
            with documents.opened(self._path) as state:
                arrays = {
                    name: documents.decode_array(each) for name, each in state["arrays"].items()
                }
                counts = [state[name] for name in ("size", "sieved", "steps", "runs")]
        except DamagedError as error:
            warn(f"{error}. The search starts again")
            return
        self._size, self._sieved, self._steps, self._runs = counts
        self._hints, self._table = arrays.pop("hints"), Standings(**arrays)
        self._put_in_order()
