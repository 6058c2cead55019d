"""One random stream for each run: xoshiro256++ (Blackman and Vigna), seeded by SplitMix64."""

import math
from typing import Any

from numpy import int64, uint64

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.layout import Array, Record

_GOLDEN = uint64(0x9E3779B97F4A7C15)


@inlined
def _mix(z: Any) -> Any:
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@inlined
def seed_stream(walk: Record, ending: Record, run: int) -> None:
    walk.s0 = _mix(ending.key0 + uint64(run) * _GOLDEN)
    walk.s1 = _mix(ending.key1 ^ walk.s0)
    walk.s2 = _mix(walk.s1 + _GOLDEN)
    walk.s3 = _mix(walk.s2 + _GOLDEN)


@inlined
def random_word(walk: Record) -> Any:
    s0, s1, s2, s3 = walk.s0, walk.s1, walk.s2, walk.s3
    total = s0 + s3
    word = ((total << uint64(23)) | (total >> uint64(41))) + s0
    s2 ^= s0
    s3 ^= s1
    walk.s0 = s0 ^ s3
    walk.s1 = s1 ^ s2
    walk.s2 = s2 ^ (s1 << uint64(17))
    walk.s3 = (s3 << uint64(45)) | (s3 >> uint64(19))
    return word


@inlined
def uniform(walk: Record) -> float:
    """A number in [0, 1), with 53 random bits."""
    return int64(random_word(walk) >> uint64(11)) * 2.0**-53


@inlined
def below(walk: Record, count: int) -> Any:
    """A whole number from 0 to ``count`` - 1, where ``count`` is at most 64."""
    return int64((random_word(walk) >> uint64(6)) * uint64(count) >> uint64(58))


@kernel
def log_sum(terms: Array, count: int) -> float:
    """The logarithm of the sum of the first ``count`` terms, which are logarithms."""
    top = -math.inf
    for k in range(count):
        top = max(top, terms[k])
    if top == -math.inf:
        return top
    total = 0.0
    for k in range(count):
        total += math.exp(terms[k] - top)
    return top + math.log(total)


@kernel
def draw_term(walk: Record, terms: Array, count: int) -> int:
    """An index drawn in proportion to the exponential of its term."""
    total = log_sum(terms, count)
    left, last = uniform(walk), 0
    for k in range(count):
        if terms[k] > -math.inf:
            last = k
            left -= math.exp(terms[k] - total)
            if left < 0:
                break
    return last
