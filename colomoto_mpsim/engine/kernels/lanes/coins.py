"""Random lanes, from eight xoshiro256++ streams side by side."""

from numpy import int64

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.streams import random_word
from colomoto_mpsim.engine.kernels.vectors import WORDS, Vector, repeat, set_word

_DIGITS = 4  # drawn at once. Each halves the lanes that have yet to choose


@inlined
def seed_lanes(lanes: Lanes, stream: Record) -> None:
    for w in range(4 * WORDS):
        set_word(lanes.stream, w, random_word(stream))


@inlined
def _next(s0: Vector, s1: Vector, s2: Vector, s3: Vector) -> tuple[Vector, ...]:
    """Random lanes, then the streams' new state."""
    total, s2, s3 = s0 + s3, s2 ^ s0, s3 ^ s1
    noise = ((total << 23) | (total >> 41)) + s0
    return noise, s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 17), (s3 << 45) | (s3 >> 19)


@kernel
def make_noise(stream: Array, noise: Array, count: int) -> None:
    s0, s1, s2, s3 = stream[0], stream[1], stream[2], stream[3]
    for k in range(count):
        noise[k], s0, s1, s2, s3 = _next(s0, s1, s2, s3)
    stream[0], stream[1], stream[2], stream[3] = s0, s1, s2, s3


@kernel
def heads_among(
    stream: Array, among: Vector, chance: float, others: Vector, their_chance: float
) -> Vector:
    """Each of those lanes with that chance, or with theirs if it is among the ``others``.

    Random bits choose one of the chance's binary digits.
    """
    heads = repeat(0)
    s0, s1, s2, s3 = stream[0], stream[1], stream[2], stream[3]
    while among and chance + their_chance > 0:
        chance, their_chance = chance * 2**_DIGITS, their_chance * 2**_DIGITS
        digits = min(int64(chance), 2**_DIGITS - 1)  # a chance of 1 is 0.111...
        their_digits = min(int64(their_chance), 2**_DIGITS - 1)
        chance, their_chance = chance - digits, their_chance - their_digits
        for k in range(_DIGITS):
            place = _DIGITS - 1 - k
            ours, theirs = repeat(-(digits >> place & 1)), repeat(-(their_digits >> place & 1))
            noise, s0, s1, s2, s3 = _next(s0, s1, s2, s3)
            heads |= among & noise & ((ours & ~others) | (theirs & others))
            among &= ~noise
    stream[0], stream[1], stream[2], stream[3] = s0, s1, s2, s3
    return heads


@inlined
def _weighted_heads(lanes: Lanes, i: int, among: Vector, up: float, down: float) -> Vector:
    """Those lanes' coins, at the odds ``up`` or ``down`` as each lane has component i."""
    x = lanes.x[i]
    # The rarer side is drawn, since a float holds a small chance best.
    rare = heads_among(lanes.stream, among, min(up, 1) / (1 + up), x, min(down, 1) / (1 + down))
    return among & (rare ^ ((repeat(-(up > 1)) & ~x) | (repeat(-(down > 1)) & x)))


@kernel
def toss(
    law: Law,
    lanes: Lanes,
    listed: int,
    coins: Array,
    unstable: Array,
    least_speed: float,
    among: Vector,
    flips: Array,
) -> Vector:
    """In those lanes, toss the ``coins`` of the listed components. Returns where any flips.

    The odds are z, times the speed or else ``least_speed`` where the component is ``unstable``.
    """
    z, some = law.step.ratio, repeat(0)
    make_noise(lanes.stream, lanes.noise, listed)
    for k in range(listed):
        i = lanes.listed[k]
        plain, heads = among & coins[i], repeat(0)
        if law.step.with_speeds:
            up, down = max(law.speeds[2 * i], least_speed), max(law.speeds[2 * i + 1], least_speed)
            own = plain & unstable[i]
            own &= (repeat(-(up != 1)) & ~lanes.x[i]) | (repeat(-(down != 1)) & lanes.x[i])
            if own:
                plain, heads = plain ^ own, _weighted_heads(lanes, i, own, z * up, z * down)
        heads |= plain & lanes.noise[k] if z == 1 else _weighted_heads(lanes, i, plain, z, z)
        flips[i] = (flips[i] & ~among) | heads
        some |= heads
    return some


@inlined
def toss_by_speed(law: Law, lanes: Lanes, listed: int, coins: Array, among: Vector) -> Vector:
    """The coins of depth 1. Of the unstable components in ``coins``, the heads are left."""
    return toss(law, lanes, listed, coins, coins, 0.0, among, coins)


@kernel
def list_components(wiring: Wiring, lanes: Lanes, planes: Array) -> int:
    """List in order the components whose plane has a lane. Returns how many they are."""
    listed = 0
    for k in range(lanes.count.components):
        lanes.listed[listed] = wiring.order[k]
        listed += bool(planes[wiring.order[k]])
    return listed
