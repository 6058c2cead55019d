"""A batch: runs that walk together and share their random streams, with where each stands.

A row of flags is packed as ``numpy.packbits`` does it, and padded to whole 64-bit words.
"""

import hashlib
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel
from colomoto_mpsim.engine.kernels.records import Array, Record, blank, record
from colomoto_mpsim.engine.kernels.streams import STREAM

# What becomes of a step or of a run. Those from `LOST` to `WEIGHTLESS` leave it unresolved.
WALKING, LOST, OUT_OF_STEPS, OUT_OF_TRIALS, UNDECIDED, WEIGHTLESS = range(6)
SETTLED, WANTS_PLAIN, ASKING, HALTED = range(6, 10)
RESOLVED = 0  # in place of such a reason

# A row of ``ends`` or ``spaces`` is a sub-hypercube, in two parts: what is 1, and what is free.
ONES_PART, FREE_PART, SPACE_PARTS = range(3)
# A row of ``questions`` has the possible literals of the values 0 and 1, then the undecided.
UNDECIDED_PART, QUESTION_PARTS = 2, 3

WALK = record(
    steps=np.int64,
    plateau_since=np.int64,  # the step at which it was first seen in its present trap space
    question_after=np.int64,  # the steps on this plateau after which it has a question
    depth=np.int64,  # drawn for a step that is not yet taken, or 0
    effort=np.int32,  # the trials that the lanes have spent on that step
    owed=np.int32,  # the steps that it wants of the plain path
    plateau_size=np.int32,  # a trap space only shrinks, so its size identifies it; 0 for none yet
    has_sleepers=np.bool_,  # it has drawn them for that step, and no later trial may again
    status=np.uint8,
    trouble=np.uint8,  # why the run cannot go on, or WALKING
    counted=np.bool_,  # the solver has counted the attractors in this plateau
    too_many_exits=np.bool_,  # the solver could not list this plateau's exits
    examined=np.bool_,  # this plateau has had a close look
    leaps=np.bool_,  # each step is uniform on T(x)
    resting=np.bool_,  # it takes no step until its next look
    leap_failed=np.bool_,  # its last leap found no exit
    in_attractor=np.bool_,  # the solver says that T(x) is one
    approximated=np.bool_,
)
SHAPE = record(
    runs=np.int64,
    words=np.int64,
    end_words=np.int64,
    slot_bits=np.int64,
    has_holds=np.bool_,
    spared=np.int64,  # once only so many runs are left, they need not be finished
)
TOTALS = record(runs=np.int64, steps=np.int64, approximated=np.int64)
ENTRY = record(runs=np.int64, cell=np.int32, reason=np.uint8)
_STREAM_WORDS = struct.Struct("=4Q")
_GOLDEN = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio, for Fibonacci hashing


class Batch(NamedTuple):
    """Each array but ``slots`` has a row for each run, laid end to end."""

    shape: Record
    stream: Record
    walks: Array
    states: Array
    holds: Array  # if it has any: the components that keep their value, whatever their rules say
    sleepers: Array  # the components that take no part in the step at hand
    ends: Array  # of the attractor's components or of the probes: which are 1, and which are free
    counts: Array  # for the first run with each end, how many have it
    slots: Array  # a hash table of 1 + those first runs
    spaces: Array  # for a run that asks: the trap space, as in ``ends``
    questions: Array  # and what the answer depends on: see `look`


def words_for(flags: int) -> int:
    return -(-flags // 64)


def new_batch(runs: int, n: int, probes: int) -> Batch:
    """Room for a batch, to `clear` before each use."""
    words, end_words, slot_bits = words_for(n), words_for(probes or n), runs.bit_length() + 1
    return Batch(
        shape=np.array([(runs, words, end_words, slot_bits, False, 0)], SHAPE)[0],
        stream=blank(STREAM),
        walks=np.empty(runs, WALK),
        states=np.empty(runs * words, np.uint64),
        holds=np.empty(runs * words, np.uint64),
        sleepers=np.empty(runs * words, np.uint64),
        ends=np.empty(runs * 2 * end_words, np.uint64),
        counts=np.empty(runs, np.int32),
        slots=np.empty(2**slot_bits, np.int32),
        spaces=np.empty(runs * 2 * words, np.uint64),
        questions=np.empty(runs * 3 * words, np.uint64),
    )


def clear(batch: Batch, seed: int, first_run: int) -> None:
    """Make it a batch of new runs, with the stream of those that begin at ``first_run``."""
    digest = hashlib.sha256(f"{seed:x} {first_run}".encode()).digest()
    batch.stream.base[0] = _STREAM_WORDS.unpack(digest)
    batch.shape["has_holds"] = batch.shape["spared"] = 0
    for array in (batch.walks.view(np.uint8), batch.ends, batch.counts, batch.slots):
        array.fill(0)


def to_words(flags: Array) -> Array:
    """The last axis, packed."""
    packed = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1)
    return packed.view(np.uint64)


def to_flags(words: Array, count: int) -> Array:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=-1, count=count)


@inlined
def hand_over(walk: Record, steps: int) -> None:
    """Leave that many steps of a run to the plain path."""
    walk.status = WANTS_PLAIN
    walk.owed = steps
    walk.effort = 0


@kernel
def runs_left(batch: Batch) -> int:
    left = 0
    for row in range(batch.shape.runs):
        left += (batch.walks[row].status == WALKING) | (batch.walks[row].status > SETTLED)
    return left


@inlined
def most_urgent(batch: Batch) -> int:
    """`WANTS_PLAIN` if any run does, else `ASKING` if any is, and else `SETTLED`."""
    found = SETTLED
    if runs_left(batch) <= batch.shape.spared:
        return found
    for row in range(batch.shape.runs):
        if batch.walks[row].status == WANTS_PLAIN:
            return WANTS_PLAIN
        found = ASKING if batch.walks[row].status == ASKING else found
    return found


@entry
def count_batch(
    batch: Batch, with_ends: bool, totals: Array, cell: int, entries: Array, ends: Array, used: int
) -> int:
    """Add a batch to a cell of a `Tally`, which has ``used`` entries. Returns how many it has."""
    own, words, first = totals[cell], batch.shape.end_words, used
    for row in range(batch.shape.runs):
        walk = batch.walks[row]
        own.runs += 1
        own.steps += walk.steps
        own.approximated += walk.approximated
        reason = walk.status if walk.status <= WEIGHTLESS else RESOLVED
        if reason != RESOLVED:  # alike runs are seldom apart, and the rest are added up later
            if used > first and entries[used - 1].reason == reason:
                entries[used - 1].runs += 1
                continue
        elif not (with_ends and batch.counts[row]):
            continue
        entries[used].cell, entries[used].reason = cell, reason
        entries[used].runs = batch.counts[row] if reason == RESOLVED else 1
        for plane in range(2):
            for k in range(ends.shape[2]):
                word = batch.ends[(2 * row + plane) * words + (k >> 3)]
                ends[used, plane, k] = (word >> uint64(8 * (k & 7))) * uint64(reason == RESOLVED)
        used += 1
    return used


@inlined
def place_of(i: int) -> Any:
    """Where flag i lies in its word."""
    return uint64((i & 63) ^ 7)


@inlined
def count_end(batch: Batch, row: int) -> None:
    """Count a run with the first that has the same end."""
    words, bits, mixed = 2 * batch.shape.end_words, batch.shape.slot_bits, uint64(0)
    for w in range(words):
        mixed = (mixed ^ (mixed >> uint64(32)) ^ batch.ends[row * words + w]) * uint64(_GOLDEN)
    slot = np.int64(mixed >> uint64(64 - bits))
    while True:
        if batch.slots[slot] == 0:
            batch.slots[slot] = row + 1
        first, differing = batch.slots[slot] - 1, uint64(0)
        for w in range(words):
            differing |= batch.ends[row * words + w] ^ batch.ends[first * words + w]
        if not differing:
            batch.counts[first] += 1
            return
        slot = (slot + 1) & ((1 << bits) - 1)
