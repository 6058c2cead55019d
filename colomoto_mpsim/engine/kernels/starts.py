"""Drawing where runs start."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import LOST, Batch, place_of
from colomoto_mpsim.engine.kernels.bits import NONE
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.streams import random_word, uniform
from colomoto_mpsim.model.rule import FREE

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
def _drawn(ones: Any, coins: Any, stream: Record) -> Any:
    return ones | (coins and coins & random_word(stream))


@entry
def begin(simple: Array, origin: Origin, batch: Batch) -> None:
    """``simple`` has a value for each component, or `FREE` for a fair coin. Choices add to it."""
    stream, words = batch.stream, batch.shape.words
    for word in range(words):
        ones = coins = NONE
        for i in range(64 * word, min(64 * word + 64, len(simple))):
            ones |= uint64(simple[i] == 1) << place_of(i)
            coins |= uint64(simple[i] == FREE) << place_of(i)
        for row in range(batch.shape.runs):
            batch.states[row * words + word] = _drawn(ones, coins, stream)
    for row in range(batch.shape.runs):
        if origin.lost and uniform(stream) < origin.lost:
            batch.walks[row].status = LOST
        choice = 0
        while choice < len(origin.choices) - 1:
            low, high = origin.choices[choice], origin.choices[choice + 1]
            level = uniform(stream) if high - low > 1 else 0.0
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if origin.thresholds[middle] <= level else (low, middle)
            for k in range(origin.patterns[low], origin.patterns[low + 1]):
                patch = origin.patches[k]
                batch.states[row * words + patch.word] |= _drawn(patch.ones, patch.coins, stream)
            choice = origin.following[low]
    for coin in origin.biased:
        for row in range(batch.shape.runs):
            batch.states[row * words + coin.word] |= coin.bit * (uniform(stream) < coin.chance)
