"""Answers to the runs that linger in a trap space, from a short search or from the solver.

A close look writes each run's question, and many runs have the same. Walking on is often cheaper
than an answer, but nobody knows beforehand. So the runs with one question form a *group*, and it is
*due* once their steps on the plateau have cost as much as a call to the solver. That at most
doubles the cost of the better choice. A group that is not due walks on, for twice as long.

- Runs that leap want the plateau's exits, to jump through one. A short search (`kernels.exits`)
  often lists them for a part of a call, so it is tried before they are due.
- The others want its attractors. If there is only one, and they are bound to enter it, they are put
  there.

Whether a question is put depends on the batch alone, and never on what answers are at hand. So
neither threads nor earlier work change an outcome.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import (
    ASKING,
    ONES_PART,
    QUESTION_PARTS,
    SPACE_PARTS,
    UNDECIDED,
    UNDECIDED_PART,
    WALKING,
    Batch,
    to_flags,
    to_words,
    words_for,
)
from colomoto_mpsim.engine.kernels.exits import GAVE_UP, jump, list_exits, new_search
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.answers import Answers, TrapQuestion
from colomoto_mpsim.model.rule import FREE

STEPS_A_CALL = 20_000
"""About what a call to the solver costs, in steps of one run among full lanes."""

SEARCH_WORK = 500_000
"""What a call costs in the units of `list_exits`, and so the most that a search may take."""

MAX_EXITS = 4096
"""A plateau with more is left by leaps alone. With so many exits, a leap is likely to find one."""

# A search that succeeds spares much walking, so it may cost four times what its runs have spent.
_SEARCH_ADVANCE = 4
_LEAST_SEARCH = 1 / 8  # in calls. A shorter search seldom finishes
_LEAST_EXITS = 32  # a listing may have so many, and twice more as its runs' work doubles
_LEAP_COST = 24  # of a step that a leap counts for, in ordinary steps
_SMALL_PLATEAU = 400  # undecided components, up to which exits are listed before attractors
# So that a run does not use up its budget waiting, it is due after a sixteenth of ``max_steps``.
# After a quarter, a listing of exits is no longer cut short.
_SHARE_OF_BUDGET = 16
_SHARE_BEFORE_A_FULL_LISTING = 4


class Answered:
    """What a batch has paid for already, by the keys of its questions."""

    def __init__(self, job: Job) -> None:
        self._wiring = job.wiring
        self.by_solver: set[bytes] = set()
        self.exits: dict[bytes, Array] = {}  # those that a search has listed

    @cached_property
    def source(self) -> Answers:
        """Where answers come from. Most batches never ask."""
        return Answers(self._wiring)


class _Group(NamedTuple):
    """The runs that have one question."""

    key: bytes
    rows: Array
    waited: Array  # the steps that each has taken on its plateau
    leaps: bool
    calls: float  # the work that they have spent there
    is_due: bool


def answer_questions(job: Job, batch: Batch, answered: Answered, halt: Halt) -> None:
    """Answer the questions whose runs have spent what that costs. The others walk on."""
    groups = _groups(job, batch, answered)
    _search(job, [group for group in groups if group.leaps], answered, halt)
    for group in groups:
        if group.leaps and group.key in answered.exits:
            _jump(batch, group.rows, answered.exits[group.key])
        elif group.is_due:
            answered.by_solver.add(group.key)
            _ask_solver(job, batch, group, answered.source, halt)


def _groups(job: Job, batch: Batch, answered: Answered) -> list[_Group]:
    """Let the runs that ask walk on, and list those that may get an answer first."""
    walks = batch.walks
    asking = np.flatnonzero(walks["status"] == ASKING)
    can_walk = walks["trouble"][asking] == WALKING
    waited = walks["steps"][asking] - walks["plateau_since"][asking]
    questions, group_of = _number_questions(batch, asking, walks["leaps"][asking] & can_walk)

    # The fewer runs share the lanes, the more each one's step costs.
    step_cost = max(1, LANES / len(asking)) * (_LEAP_COST if job.plan().stop_rule["jumps"] else 1)
    calls = (np.bincount(group_of, waited) * step_cost / STEPS_A_CALL).tolist()
    is_late = (waited * _SHARE_OF_BUDGET >= job.max_steps) | ~can_walk
    late_runs = np.bincount(group_of, is_late).tolist()

    walks["status"][asking] = WALKING
    deadline = np.maximum(waited + 1, job.max_steps // _SHARE_OF_BUDGET)
    walks["question_after"][asking] = np.minimum(2 * waited + 1, deadline)

    order = np.argsort(group_of, kind="stable")
    bounds = np.searchsorted(group_of[order], np.arange(len(questions) + 1)).tolist()
    groups = []
    for k, (leaps, key) in enumerate(questions):
        is_due = late_runs[k] > 0 or calls[k] >= 1 or key in answered.by_solver
        is_worth_a_search = key in answered.exits or calls[k] * _SEARCH_ADVANCE >= _LEAST_SEARCH
        if is_due or (leaps and is_worth_a_search):
            members = order[bounds[k] : bounds[k + 1]]
            groups.append(_Group(key, asking[members], waited[members], leaps, calls[k], is_due))
    return groups


def _number_questions(
    batch: Batch, rows: Array, leaps: Array
) -> tuple[list[tuple[bool, bytes]], Array]:
    """The distinct questions of those runs, as (leaps, key), and the number of each run's."""
    size = QUESTION_PARTS * batch.shape["words"] * batch.questions.itemsize
    keys = batch.questions.view(f"V{size}")[rows].tolist()
    numbers: dict[tuple[bool, bytes], int] = {}
    own = [
        numbers.setdefault(each, len(numbers)) for each in zip(leaps.tolist(), keys, strict=True)
    ]
    return list(numbers), np.array(own)


def _search(job: Job, groups: list[_Group], answered: Answered, halt: Halt) -> None:
    """Add to ``answered`` the exits that a short search lists in full."""
    groups = [g for g in groups if g.key not in answered.exits and g.key not in answered.by_solver]
    if not groups:
        return
    search = new_search(job.wiring)
    room = np.empty((MAX_EXITS + 1, 2, words_for(job.components)), np.uint64)

    def find(key: bytes, budget: int) -> tuple[Array | None, int]:
        count = list_exits(job.wiring, search, np.frombuffer(key, np.uint64), room, budget)
        return None if count == GAVE_UP else room[:count].copy(), int(search.count["work"])

    for group in groups:
        halt.check()
        calls = 1 if group.is_due else min(1, group.calls * _SEARCH_ADVANCE)
        if (
            exits := answered.source.searched(group.key, int(SEARCH_WORK * calls), find)
        ) is not None:
            answered.exits[group.key] = exits


def _ask_solver(job: Job, batch: Batch, group: _Group, answers: Answers, halt: Halt) -> None:
    walks, rows = batch.walks, group.rows
    question = _question(job, batch, rows[0], group.key, bool(job.plan().stop_rule["percolates"]))
    # Exits also tell whether the space is an attractor, but a large one may have very many.
    is_small = question.undecided.sum() <= _SMALL_PLATEAU
    if group.leaps and (is_small or walks["counted"][rows].all()):
        # Each exit costs part of a call, so a listing is cut off where walking on is cheaper.
        is_last = group.waited.max() * _SHARE_BEFORE_A_FULL_LISTING >= job.max_steps
        most = min(_LEAST_EXITS << int(group.calls).bit_length(), MAX_EXITS)
        if _leave(batch, rows, question, answers, MAX_EXITS if is_last else most, halt):
            return
        walks["question_after"][rows] = 2 * group.waited + 1
    _settle(job, batch, rows, question, answers, halt)


def _jump(batch: Batch, rows: Array, exits: Array) -> None:
    """A plateau with no exit is an attractor."""
    if len(exits):
        jump(batch, rows, exits, np.empty(len(exits)))
    else:
        batch.walks["in_attractor"][rows] = True


def _question(job: Job, batch: Batch, row: int, key: bytes, is_percolated: bool) -> TrapQuestion:
    words, n = batch.shape["words"], job.components
    ones, free = to_flags(batch.spaces.reshape(-1, SPACE_PARTS, words)[row], n)
    parts = batch.questions.reshape(-1, QUESTION_PARTS, words)[row]
    undecided = to_flags(parts[UNDECIDED_PART], n).astype(bool)
    return TrapQuestion(ones + FREE * free, undecided, key, is_percolated)


def _patches(question: TrapQuestion, found: Array) -> tuple[Array, Array]:
    """For each answer: its undecided components that are 1, and those that are fixed."""
    cubes = np.full((len(found), len(question.space)), FREE, np.uint8)
    cubes[:, question.undecided] = found
    return to_words(cubes == 1), to_words(cubes != FREE)


def _settle(
    job: Job, batch: Batch, rows: Array, question: TrapQuestion, answers: Answers, halt: Halt
) -> None:
    """If the runs are bound to end in one attractor, put them there."""
    walks, words = batch.walks, batch.shape["words"]
    found = answers.attractors(question, halt)
    walks["counted"][rows] = True
    if found is None:
        walks["status"][rows] = UNDECIDED
    elif len(found) == 1 and (job.law.step["permissive"] or (found == FREE).all()):
        given = batch.spaces.reshape(-1, SPACE_PARTS, words)[rows, ONES_PART]
        batch.states.reshape(-1, words)[rows] = given | _patches(question, found)[0]
        walks["in_attractor"][rows] = True


def _leave(
    batch: Batch, rows: Array, question: TrapQuestion, answers: Answers, most: int, halt: Halt
) -> bool:
    """Jump off the plateau, unless it has more than ``most`` exits."""
    exits = answers.exits(question, most, halt)
    if exits is None or len(exits) > most:
        batch.walks["too_many_exits"][rows] = exits is None or most == MAX_EXITS
        return False
    _jump(batch, rows, np.stack(_patches(question, exits), axis=1))
    return True
