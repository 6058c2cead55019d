"""The law of one step, as the kernels read it."""

import math
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.bits import lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.streams import random_word, uniform

NEVER = 2**62
_LEAST_FLOAT = math.ulp(0)

# How transitions are weighed: z**size, by a table of sizes, or single flips alone.
GEOMETRIC, BY_SIZE, SINGLE = range(3)

STEP = record(
    deepest=np.int64,
    constant_depth=np.bool_,
    halving=np.bool_,  # each depth is half as likely as the one before
    weighing=np.uint8,
    ratio=np.float64,  # z, where W[m] = z**m
    coin=np.float64,  # z / (1 + z)
    log_coin=np.float64,  # log(1 + z)
    smallest=np.int64,  # the least and the greatest size that has a weight
    largest=np.int64,
    with_speeds=np.int64,  # how many components have a speed that is not 1
    wakes=np.bool_,  # they decide who is awake for a step, and are no plain factors of its weight
    permissive=np.bool_,  # every Most Permissive transition can be taken
    full_depth=np.bool_,  # and the depth is always n
    max_trials=np.int64,
    approximate=np.bool_,
)


class Law(NamedTuple):
    step: Record
    depth_chances: Array  # [d - 1] is the probability of depth d
    delays: Array  # for depths per component: the rounds that an unstable component waits
    log_weights: Array  # [m] is log W[m]
    log_factorials: Array
    speeds: Array  # [2 i + v] is the speed at which i leaves the value v


@inlined
def draw_depth(law: Law, stream: Record) -> int:
    if law.step.constant_depth:
        return law.step.deepest
    depth = 1
    while law.step.halving:  # the place of the first 1 among random bits, if that is a depth
        word = random_word(stream)
        depth += lowest_bit(word)
        if depth > law.step.deepest:
            depth = 1
        elif word:
            return depth
    depth, level = 1, uniform(stream)
    while level >= law.depth_chances[depth - 1] and depth < law.step.deepest:
        level -= law.depth_chances[depth - 1]
        depth += 1
    return depth


@inlined
def exit_weight(law: Law, speed: float) -> float:
    """What an unstable component adds to its state's urgency to be left.

    Under geometric weights, no coin is heads with the chance exp(-sum). Else it is the speed.
    """
    if law.step.weighing != GEOMETRIC:
        return speed
    return max(math.log1p(law.step.ratio * speed), _LEAST_FLOAT)


@inlined
def draw_level(law: Law, stream: Record, total: float) -> float:
    """A level below the ``total`` of the exit weights, which chooses the one that passes it.

    That is the single flip, or under geometric weights the first heads, given that there is one.
    """
    if law.step.weighing != GEOMETRIC:
        return uniform(stream) * total
    return -math.log1p(uniform(stream) * math.expm1(-total))


@inlined
def waking_chance(law: Law, speed: float) -> float:
    """The chance that a component is awake, if nothing is known of its coin."""
    if speed >= 1:
        return 1.0
    return float(speed * (1 + law.step.ratio) / (1 + law.step.ratio * speed))


@inlined
def flip_factor(law: Law, speed: float, is_unstable: bool) -> float:
    """What a flip at that speed multiplies the weight of its transition by."""
    if not law.step.wakes:
        return speed
    return max(speed, 1.0) if is_unstable else 1.0
