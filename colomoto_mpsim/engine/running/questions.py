"""The solver's answers to the runs that linger in a trap space.

Whether a question is put depends on the batch alone, and never on what answers are at hand. So
neither threads nor earlier work change an outcome.
"""

from collections import defaultdict

import numpy as np

from colomoto_mpsim.engine.kernels.batch import (
    ASKING,
    UNDECIDED,
    WALKING,
    Batch,
    to_flags,
    to_words,
)
from colomoto_mpsim.engine.kernels.plateau import jump
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.answers import Question
from colomoto_mpsim.model.rule import FREE

STEPS_A_CALL = 20_000
"""About what a call to the solver costs, in steps of one run among full lanes."""

MAX_EXITS = 4096
_LEAST_EXITS = 32  # a listing may have so many, and twice more as its runs' work doubles
_LEAP_COST = 24  # of a step that a leap counts for, in ordinary steps
_SMALL_PLATEAU = 400  # undecided components, up to which exits are listed before attractors
_SHARE_OF_BUDGET = 16  # a question is put at the latest after max_steps over this
_SHARES_BEFORE_THE_LAST_LISTING = 4
_PARTS_OF_A_QUESTION = 3  # see `look`


def answer_questions(job: Job, batch: Batch, answered: set[bytes], halt: Halt) -> None:
    """Answer the questions whose runs have spent what a call costs. The others walk on.

    ``answered`` holds the keys of the spaces that this batch has paid for already.
    """
    walks = batch.walks
    status = walks["status"]
    size = _PARTS_OF_A_QUESTION * batch.shape["words"] * batch.questions.itemsize
    asking = np.flatnonzero(status == ASKING)
    leaping = (walks["leaps"] & (walks["trouble"] == WALKING))[asking].tolist()
    keys = batch.questions.view(f"V{size}")[asking].tolist()
    numbers: dict[tuple[bool, bytes], int] = defaultdict(lambda: len(numbers))
    groups = np.array([numbers[question] for question in zip(leaping, keys, strict=True)])

    waited = walks["steps"][asking] - walks["plateau_since"][asking]
    _, ending = job.plan()
    step_cost = max(1, LANES / len(asking)) * (_LEAP_COST if ending["jumps"] else 1)
    calls = np.bincount(groups, waited) * step_cost / STEPS_A_CALL
    is_late = (waited * _SHARE_OF_BUDGET >= job.max_steps) | (walks["trouble"][asking] != WALKING)
    is_due = (np.bincount(groups, is_late) > 0) | (calls >= 1)
    is_due |= [key in answered for _, key in numbers]
    status[asking] = WALKING
    deadline = np.maximum(waited + 1, job.max_steps // _SHARE_OF_BUDGET)
    walks["patience"][asking] = np.minimum(2 * waited + 1, deadline)
    order = np.argsort(groups, kind="stable")
    bounds = np.searchsorted(groups[order], np.arange(len(numbers) + 1))
    for group in np.flatnonzero(is_due).tolist():
        members = order[bounds[group] : bounds[group + 1]]
        rows, first = asking[members], members[0]
        question = _question(job, batch, rows[0], keys[first], bool(ending["percolates"]))
        answered.add(question.key)
        # Exits also tell whether the space is an attractor, but a large one may have very many.
        is_small = question.undecided.sum() <= _SMALL_PLATEAU
        if leaping[first] and (is_small or walks["counted"][rows].all()):
            # Each exit costs part of a call, so a listing is cut off where walking on is cheaper.
            shares = waited[members].max() * _SHARE_OF_BUDGET
            is_last = shares >= _SHARES_BEFORE_THE_LAST_LISTING * job.max_steps
            most = min(_LEAST_EXITS << int(calls[group]).bit_length(), MAX_EXITS)
            if _leave(job, batch, rows, question, MAX_EXITS if is_last else most, halt):
                continue
            walks["patience"][rows] = 2 * waited[members] + 1
        _settle(job, batch, rows, question, halt)


def _question(job: Job, batch: Batch, row: int, key: bytes, is_percolated: bool) -> Question:
    words, n = batch.shape["words"], job.components
    ones, free = to_flags(batch.spaces.reshape(-1, 2, words)[row], n)
    undecided = to_flags(
        batch.questions.reshape(-1, _PARTS_OF_A_QUESTION, words)[row, 2], n
    ).astype(bool)
    return Question(ones + FREE * free, undecided, key, is_percolated)


def _patches(question: Question, found: Array) -> tuple[Array, Array]:
    """For each answer: its undecided components that are 1, and those that are fixed."""
    cubes = np.full((len(found), len(question.space)), FREE, np.uint8)
    cubes[:, question.undecided] = found
    return to_words(cubes == 1), to_words(cubes != FREE)


def _settle(job: Job, batch: Batch, rows: Array, question: Question, halt: Halt) -> None:
    """If the runs are bound to end in one attractor, put them there."""
    walks, words = batch.walks, batch.shape["words"]
    found = job.answers.attractors(question, halt)
    walks["counted"][rows] = True
    if found is None:
        walks["status"][rows] = UNDECIDED
    elif len(found) == 1 and (job.law.step["permissive"] or (found == FREE).all()):
        given = batch.spaces.reshape(-1, 2, words)[rows, 0]
        batch.states.reshape(-1, words)[rows] = given | _patches(question, found)[0]
        walks["in_attractor"][rows] = True


def _leave(job: Job, batch: Batch, rows: Array, question: Question, most: int, halt: Halt) -> bool:
    """Jump off the plateau, unless it has more than ``most`` exits."""
    exits = job.answers.exits(question, most, halt)
    if exits is None or len(exits) > most:
        batch.walks["stranded"][rows] = exits is None or most == MAX_EXITS
        return False
    if len(exits):
        free = (exits == FREE).sum(axis=1)
        jump(batch, rows, *_patches(question, exits), np.ldexp(1.0, free - free.max()).cumsum())
    else:
        batch.walks["in_attractor"][rows] = True
    return True
