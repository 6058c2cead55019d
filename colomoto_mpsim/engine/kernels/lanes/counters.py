"""A whole number for each lane. Plane b of a *counter* has the lanes whose number has bit b."""

from numpy import int64, uint64

from colomoto_mpsim.engine.kernels.bits import take_lowest
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes, add_lane, spot_of, transpose
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.vectors import (
    Vector,
    all_if,
    get_word,
    no_lanes,
    set_word,
)


@inlined
def set_all(counter: Array, bits: int, number: int) -> None:
    for b in range(bits):
        counter[b] = all_if(number >> b & 1)


@inlined
def clear_where(counter: Array, bits: int, among: Vector) -> None:
    for b in range(bits):
        counter[b] &= ~among


@inlined
def set_where(counter: Array, among: Vector, number: int) -> None:
    """Set the number of those lanes, which must be 0."""
    ones = uint64(number)
    while ones:
        b, ones = take_lowest(ones)
        counter[b] |= among


@inlined
def set_lane(counter: Array, lane: int, number: int) -> None:
    """Set the number of one lane, which must be 0."""
    ones = uint64(number)
    while ones:
        b, ones = take_lowest(ones)
        add_lane(counter, b, lane, True)


@inlined
def decrement(counter: Array, bits: int, among: Vector) -> None:
    borrow = among
    for b in range(bits):
        counter[b] ^= borrow
        borrow &= counter[b]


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


@inlined
def set_number(lanes: Lanes, lane: int, number: int) -> None:
    """Put a lane's number in ``lanes.tile``, for `pack_counter`."""
    set_word(lanes.tile, spot_of(lane), uint64(number))


@kernel
def pack_counter(lanes: Lanes, counter: Array, bits: int) -> None:
    transpose(lanes.tile)
    for b in range(bits):
        counter[b] = lanes.tile[b]


@kernel
def unpack_counter(lanes: Lanes, counter: Array, bits: int) -> None:
    """Put the numbers in ``lanes.tile``, where `number_of` reads them."""
    for b in range(64):
        lanes.tile[b] = counter[b] if b < bits else no_lanes()
    transpose(lanes.tile)


@inlined
def number_of(lanes: Lanes, lane: int) -> int:
    return int(int64(get_word(lanes.tile, spot_of(lane))))
