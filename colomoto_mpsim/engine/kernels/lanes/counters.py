"""A whole number for each lane. Plane b of a *counter* has the lanes whose number has bit b."""

from numpy import int64

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, spot_of, transpose
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import Vector, all_if, get_word, no_lanes


@inlined
def set_all(counter: Array, bits: int, number: int) -> None:
    for b in range(bits):
        counter[b] = all_if(number >> b & 1)


@inlined
def increment(counter: Array, bits: int, among: Vector) -> None:
    carry = among
    for b in range(bits):
        before = counter[b]
        counter[b] = before ^ carry
        carry &= before


@inlined
def other_than(counter: Array, bits: int, number: int) -> Vector:
    """The lanes whose number is not that one."""
    differing = no_lanes()
    for b in range(bits):
        differing |= counter[b] ^ all_if(number >> b & 1)
    return differing


@kernel
def unpack_counter(lanes: Lanes, counter: Array, bits: int) -> None:
    """Put the numbers in ``lanes.tile``, where `number_of` reads them."""
    for b in range(64):
        lanes.tile[b] = counter[b] if b < bits else no_lanes()
    transpose(lanes.tile)


@inlined
def number_of(lanes: Lanes, lane: int) -> int:
    return int(int64(get_word(lanes.tile, spot_of(lane))))
