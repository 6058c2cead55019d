"""Drawing where runs start."""

from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import LOST, Batch
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.streams import random_word, uniform

PATCH = record(word=np.int64, ones=np.uint64, coins=np.uint64)
BIASED_COIN = record(word=np.int64, bit=np.uint64, chance=np.float64)


class Origin(NamedTuple):
    """Choices of one pattern each. A pattern sets bits, tosses coins and names the next choice."""

    choices: Array  # choice c has the patterns from [c] up to [c + 1]
    thresholds: Array  # for each pattern, the probability of those before it in its choice
    patterns: Array  # pattern p has the patches from [p] up to [p + 1]
    patches: Array
    following: Array  # for each pattern, the choice to make next; past the last, none
    biased: Array  # coins of one component each, which cost a fraction of a choice
    lost: float


@inlined
def _drawn(patch: Record, stream: Record) -> Any:
    return patch.ones | (patch.coins and patch.coins & random_word(stream))


@entry
def begin(origin: Origin, batch: Batch) -> None:
    stream, words = batch.stream, batch.shape.words
    for row in range(batch.shape.runs):
        if origin.lost and uniform(stream) < origin.lost:
            batch.walks[row].status = LOST
        for word in range(words):  # the first choice has one pattern, with a patch for each word
            batch.states[row * words + word] = _drawn(origin.patches[word], stream)
        choice = 1
        while choice < len(origin.choices) - 1:
            low, high = origin.choices[choice], origin.choices[choice + 1]
            level = uniform(stream) if high - low > 1 else 0.0
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if origin.thresholds[middle] <= level else (low, middle)
            for k in range(origin.patterns[low], origin.patterns[low + 1]):
                patch = origin.patches[k]
                batch.states[row * words + patch.word] |= _drawn(patch, stream)
            choice = origin.following[low]
    for coin in origin.biased:
        for row in range(batch.shape.runs):
            batch.states[row * words + coin.word] |= coin.bit * (uniform(stream) < coin.chance)
