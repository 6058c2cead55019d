"""What a search has established once it has stopped, whether it finished or ran out of budget."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search import oscillations
from colomoto_mpsim.analyses.search.candidates import UNTREATED, Candidates
from colomoto_mpsim.analyses.search.promise import Promise
from colomoto_mpsim.analyses.search.sampler import UNRESOLVED
from colomoto_mpsim.analyses.search.standings import PENDING, Standings
from colomoto_mpsim.analyses.search.state import SearchState
from colomoto_mpsim.analyses.search.target import TargetPromise
from colomoto_mpsim.engine.kernels.records import Array


class Conclusion(NamedTuple):
    """Sets go by their numbers."""

    listed: dict[int, list[int]]  # each with its parts, but for those that break a requirement
    undecided: dict[int, str]  # each with the reason
    tolerance: float  # the one that was reached, on the scale of the values
    unseen: int
    is_complete: bool
    runs: int
    table: Standings
    oscillating: Array  # the sets that an oscillation may have kept out: small, hopeful ones first
    has_all_swings: bool


def conclude(promise: Promise, state: SearchState, unseen: int) -> Conclusion:
    """Each set that is still open is either reported as undecided, or widens the tolerance."""
    table = state.table
    candidates = promise.candidates
    review = promise.review(table)
    # If no run is wanted, the budget is not what kept any set open.
    wants_runs = len(review.wanted.rows) > 0
    is_undecided = review.is_exhausted if wants_runs else np.ones(len(review.open), bool)
    undecided = {
        int(table.numbers[row]): _why_open(table, candidates, row)
        for row in review.open[is_undecided]
    }
    if isinstance(promise, TargetPromise):
        # No tolerance excuses leaving out a set that reaches the target.
        cut_short = table.numbers[review.open[~is_undecided]].tolist()
        undecided |= dict.fromkeys(cut_short, "the budget ran out")
    tolerances = [promise.tolerance, *review.shortfalls[~is_undecided]]
    if unseen:
        tolerances.append(promise.shortfall_of_the_unseen(table))
    listed = table.numbers[review.listed].tolist()
    return Conclusion(
        listed={number: _parts_that_count(table, candidates, number) for number in listed},
        undecided=undecided,
        tolerance=max(tolerances),
        unseen=unseen,
        is_complete=not unseen and bool(is_undecided.all()),
        runs=state.runs,
        table=table,
        oscillating=_oscillating(promise, state, shown=[*listed, *undecided]),
        has_all_swings=state.has_all_swings,
    )


def _oscillating(promise: Promise, state: SearchState, shown: list[int]) -> Array:
    """Of the sets that are not ``shown``, those that would belong at their best case."""
    table = state.table
    numbers = np.concatenate([state.oscillating, table.numbers])
    best_cases = np.concatenate([state.best_cases, oscillations.best_cases(table, promise.sampler)])
    is_suspect = np.isfinite(best_cases) & ~np.isin(numbers, shown)
    numbers = numbers[is_suspect]
    best_cases = best_cases[is_suspect]
    would_belong = promise.would_belong(table, numbers, best_cases)
    order = np.lexsort([best_cases, promise.candidates.sizes(numbers)])
    # A set that came back as a part of another is here twice.
    return np.array(list(dict.fromkeys(numbers[order[would_belong[order]]].tolist())), int)


def _parts_that_count(table: Standings, candidates: Candidates, number: int) -> list[int]:
    parts = np.unique(candidates.parts(np.array([number])))
    counts = (parts == UNTREATED) | ~table.fails[table.rows_of(parts)]
    return list(parts[counts].tolist())


def _why_open(table: Standings, candidates: Candidates, row: int) -> str:
    parts = table.rows_of(candidates.parts(table.numbers[[row]])[0])
    unresolved = table.sums[..., UNRESOLVED]
    if unresolved[row].any():
        return "some of its runs are unresolved"
    if (table.verdicts[row] == PENDING).any():
        return "it is a close call in require"
    has_pending_part = (table.verdicts[parts[parts != UNTREATED]] == PENDING).any()
    if has_pending_part and not unresolved[parts].any():
        return "a part of it is a close call in require"
    if unresolved.any():
        return "some runs of a part of it, or of a listed set, are unresolved"
    return "it is too close to another set to call"
