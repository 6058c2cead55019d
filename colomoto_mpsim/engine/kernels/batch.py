"""A batch: runs that walk together and share their random streams, with where each stands.

A row of flags is packed as ``numpy.packbits`` does it, and padded to whole 64-bit words.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.streams import STREAM

# What becomes of a step or of a run.
(
    WALKING,
    SETTLED,
    WANTS_PLAIN,
    ASKING,
    OUT_OF_STEPS,
    WEIGHTLESS,
    OUT_OF_TRIALS,
    UNDECIDED,
    LOST,
    HALTED,
) = range(10)

WALK = record(
    steps=np.int64,
    plateau_since=np.int64,
    patience=np.int64,  # the steps on this plateau after which it has a question
    plateau_size=np.int32,  # a trap space only shrinks, so its size identifies it; 0 for none yet
    depth=np.int64,  # drawn for a step that is not yet taken, or 0
    woken=np.bool_,  # so are its ``sleepers``, which no later trial may draw again
    effort=np.int32,  # the trials that the lanes have spent on that step
    owed=np.int32,  # the steps that it wants of the plain path
    status=np.uint8,
    trouble=np.uint8,  # why the run cannot go on, or WALKING
    counted=np.bool_,  # the solver has counted the attractors in this plateau
    stranded=np.bool_,  # and has found it too many exits
    examined=np.bool_,  # this plateau has had a close look
    leaps=np.bool_,  # each step is uniform on T(x)
    resting=np.bool_,  # it takes no step until its next look
    unmoved=np.bool_,  # its leap found no exit, so a look would find nothing new
    in_attractor=np.bool_,  # the solver says that T(x) is one
    approximated=np.bool_,
)
SHAPE = record(runs=np.int64, words=np.int64, end_words=np.int64, slot_bits=np.int64)
TOTALS = record(steps=np.int64, approximated=np.int64)


class Batch(NamedTuple):
    """Each array but ``slots`` has a row for each run, laid end to end."""

    shape: Record
    stream: Record
    walks: Array
    states: Array
    sleepers: Array  # the components that take no part in the step at hand
    ends: Array  # of the attractor's components or of the probes: which are 1, and which are free
    counts: Array  # for the first run with each end, how many have it
    slots: Array  # a hash table of 1 + those first runs
    spaces: Array  # for a run that asks: the trap space, as in ``ends``
    questions: Array  # and what the answer depends on: see `look`


def words_for(flags: int) -> int:
    return -(-flags // 64)


def new_batch(runs: int, n: int, probes: int, seed: int, first_run: int) -> Batch:
    words, end_words, slot_bits = words_for(n), words_for(probes or n), runs.bit_length() + 1
    entropy = bytearray(hashlib.sha256(f"{seed:x} {first_run}".encode()).digest())
    return Batch(
        shape=np.array([(runs, words, end_words, slot_bits)], SHAPE)[0],
        stream=np.frombuffer(entropy, STREAM)[0],
        walks=np.zeros(runs, WALK),
        states=np.empty(runs * words, np.uint64),
        sleepers=np.empty(runs * words, np.uint64),
        ends=np.empty(runs * 2 * end_words, np.uint64),
        counts=np.zeros(runs, np.int32),
        slots=np.zeros(2**slot_bits, np.int32),
        spaces=np.empty(runs * 2 * words, np.uint64),
        questions=np.empty(runs * 3 * words, np.uint64),
    )


def to_words(flags: Array) -> Array:
    """The last axis, packed."""
    packed = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1)
    return packed.view(np.uint64)


def to_flags(words: Array, count: int) -> Array:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=-1, count=count)


@entry
def add_up(walks: Array, by_status: Array, totals: Record) -> None:
    """Count the runs in one pass, where numpy would take one for each field."""
    steps = approximated = 0
    for walk in walks:
        by_status[walk.status] += 1
        steps += walk.steps
        approximated += walk.approximated
    totals.steps, totals.approximated = steps, approximated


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


_GOLDEN = 0x9E3779B97F4A7C15
