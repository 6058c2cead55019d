"""Coins for all the lanes at once, from eight xoshiro256++ streams side by side.

A fair coin is one random bit in each lane. For a biased coin, fair ones are tossed until the first
heads. If that is toss number k, which has the chance 2**-k, the result is binary digit k of the
wanted chance. That is exact, and about ten tosses decide all 512 lanes.
"""

from numpy import int64

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, by_value
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.streams import random_word
from colomoto_mpsim.engine.kernels.vectors import WORDS, Vector, no_lanes, select, set_word

# Testing whether any lane is still undecided costs about a toss, so digits are taken in fours.
_DIGITS = 4


@inlined
def seed_lanes(lanes: Lanes, stream: Record) -> None:
    for w in range(4 * WORDS):
        set_word(lanes.stream, w, random_word(stream))


@inlined
def _next(s0: Vector, s1: Vector, s2: Vector, s3: Vector) -> tuple[Vector, ...]:
    """Fair coins, then the streams' new state. Callers keep that in registers while they loop."""
    total = s0 + s3
    noise = ((total << 23) | (total >> 41)) + s0
    s2 ^= s0
    s3 ^= s1
    return noise, s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 17), (s3 << 45) | (s3 >> 19)


@kernel
def make_noise(stream: Array, noise: Array, count: int) -> None:
    """Fill that many planes with fair coins."""
    s0, s1, s2, s3 = stream[0], stream[1], stream[2], stream[3]
    for k in range(count):
        noise[k], s0, s1, s2, s3 = _next(s0, s1, s2, s3)
    stream[0], stream[1], stream[2], stream[3] = s0, s1, s2, s3


@inlined
def _leading_digits(chance: float) -> tuple[int, float]:
    """The next `_DIGITS` binary digits of a chance, and the fraction that is left after them."""
    shifted = chance * 2**_DIGITS
    digits = min(int64(shifted), 2**_DIGITS - 1)  # a chance of 1 is 0.111...
    return int(digits), float(shifted - digits)


@kernel
def biased_coins(stream: Array, among: Vector, x: Vector, at_zero: float, at_one: float) -> Vector:
    """The heads among those lanes. Their chance is ``at_one`` in the lanes ``x``, else ``at_zero``.

    Two chances are taken at once because a component has a speed for each of its values.
    """
    heads = no_lanes()
    undecided = among
    s0, s1, s2, s3 = stream[0], stream[1], stream[2], stream[3]
    while undecided and at_zero + at_one > 0:
        digits_at_zero, at_zero = _leading_digits(at_zero)
        digits_at_one, at_one = _leading_digits(at_one)
        for k in range(_DIGITS):
            place = _DIGITS - 1 - k
            digit = by_value(x, digits_at_zero >> place & 1 != 0, digits_at_one >> place & 1 != 0)
            noise, s0, s1, s2, s3 = _next(s0, s1, s2, s3)
            heads |= undecided & noise & digit
            undecided &= ~noise
    stream[0], stream[1], stream[2], stream[3] = s0, s1, s2, s3
    return heads


@inlined
def _coins_at_odds(lanes: Lanes, i: int, among: Vector, up: float, down: float) -> Vector:
    """The heads among those lanes. The odds are ``up`` where i is 0, and ``down`` where it is 1."""
    x = lanes.x[i]
    # The rarer side is drawn, since a float holds a small chance best.
    rare = biased_coins(lanes.stream, among, x, min(up, 1) / (1 + up), min(down, 1) / (1 + down))
    tails_are_rare = by_value(x, up > 1, down > 1)
    return among & (rare ^ tails_are_rare)


@kernel
def _toss(
    law: Law,
    lanes: Lanes,
    listed: int,
    coins: Array,
    unstable: Array,
    least_speed: float,
    among: Vector,
    flips: Array,
) -> Vector:
    """In those lanes, toss the ``coins`` of the listed components, and put the heads in ``flips``.

    The odds are z. Where a component is ``unstable``, they are multiplied by its speed, or by
    ``least_speed`` if that is greater. Returns the lanes that have some heads.
    """
    z = law.step.ratio
    with_heads = no_lanes()
    make_noise(lanes.stream, lanes.noise, listed)
    for k in range(listed):
        i = lanes.listed[k]
        at_odds_z = among & coins[i]
        heads = no_lanes()
        if law.step.with_speeds:
            up = max(law.speeds[2 * i], least_speed)
            down = max(law.speeds[2 * i + 1], least_speed)
            at_own_odds = at_odds_z & unstable[i] & by_value(lanes.x[i], up != 1, down != 1)
            if at_own_odds:
                heads = _coins_at_odds(lanes, i, at_own_odds, z * up, z * down)
                at_odds_z ^= at_own_odds
        if z == 1:
            heads |= at_odds_z & lanes.noise[k]
        else:
            heads |= _coins_at_odds(lanes, i, at_odds_z, z, z)
        flips[i] = select(among, heads, flips[i])
        with_heads |= heads
    return with_heads


@inlined
def toss_by_speed(
    law: Law, lanes: Lanes, listed: int, unstable: Array, among: Vector, heads: Array
) -> Vector:
    """The coins of a tick, or of a step at depth 1. Their odds are z times the speed."""
    return _toss(law, lanes, listed, unstable, unstable, 0.0, among, heads)


@inlined
def toss_awake(
    law: Law, lanes: Lanes, listed: int, awake: Array, unstable: Array, among: Vector, flips: Array
) -> Vector:
    """The coins of a deep step. Speeds below 1 have acted through the sleepers, and count as 1."""
    return _toss(law, lanes, listed, awake, unstable, 1.0, among, flips)
