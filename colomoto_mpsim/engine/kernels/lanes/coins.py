"""Random lanes, from eight xoshiro256++ streams side by side."""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.streams import random_word
from colomoto_mpsim.engine.kernels.vectors import WORDS, Vector, repeat, set_word


@inlined
def seed_lanes(lanes: Lanes, stream: Record) -> None:
    for w in range(4 * WORDS):
        set_word(lanes.stream, w, random_word(stream))


@kernel
def make_noise(stream: Array, noise: Array, count: int) -> None:
    s0, s1, s2, s3 = stream[0], stream[1], stream[2], stream[3]
    for k in range(count):
        total, shifted = s0 + s3, s1 << 17
        noise[k] = ((total << 23) | (total >> 41)) + s0
        s2 ^= s0
        s3 ^= s1
        s1 ^= s2
        s0 ^= s3
        s2 ^= shifted
        s3 = (s3 << 45) | (s3 >> 19)
    stream[0], stream[1], stream[2], stream[3] = s0, s1, s2, s3


@kernel
def heads_among(stream: Array, spare: Array, chance: float, among: Vector) -> Vector:
    """Each of those lanes with that chance: random bits choose one of its binary digits."""
    heads = repeat(0)
    while among and chance > 0:
        make_noise(stream, spare, 4)
        for k in range(4):
            chance *= 2
            if chance >= 1:
                heads |= among & spare[k]
                chance -= 1
            among &= ~spare[k]
    return heads


@kernel
def toss(law: Law, lanes: Lanes, listed: int, coins: Array, among: Vector, flips: Array) -> Vector:
    """In those lanes, toss the ``coins`` of the listed components. Returns where any flips."""
    step, some = law.step, repeat(0)
    make_noise(lanes.stream, lanes.noise, listed)
    for k in range(listed):
        i, heads = lanes.listed[k], lanes.noise[k]
        if step.coin != 0.5 or step.with_speeds:
            for value in range(2):
                odds = law.speeds[2 * i + value] * (1 if step.coin == 0.5 else 0.5)
                if odds != 1:
                    own = among & coins[i] & (lanes.x[i] ^ repeat(value - 1))
                    # The rarer side is drawn, since a float holds a small chance best.
                    rare = heads_among(lanes.stream, lanes.tile, min(odds, 1) / (1 + odds), own)
                    heads = (heads & ~own) | (rare if odds < 1 else own & ~rare)
        heads &= among & coins[i]
        flips[i] = (flips[i] & ~among) | heads
        some |= heads
    return some


@kernel
def list_components(wiring: Wiring, lanes: Lanes, planes: Array) -> int:
    """List in order the components whose plane has a lane. Returns how many they are."""
    listed = 0
    for k in range(lanes.count.components):
        lanes.listed[listed] = wiring.order[k]
        listed += bool(planes[wiring.order[k]])
    return listed
