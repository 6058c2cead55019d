"""The lanes' scratch space, and how runs get in and out of it."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.bits import ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, blank, record
from colomoto_mpsim.engine.kernels.vectors import (
    LANES,
    WORDS,
    Vector,
    get_word,
    new_planes,
    repeat,
    set_word,
)

SIZES = record(
    components=np.int64,
    probes=np.int64,
    lanes=np.int64,
    has_holds=np.bool_,
    is_small=np.bool_,  # asking every rule in each round costs less than marking those to ask
)
_SMALL_NODES = 400


class Lanes(NamedTuple):
    """What all the lanes' kernels use. Lane k holds the run ``rows[k]``."""

    count: Record
    rows: Array
    dirty: Array  # the components whose rule must be asked again
    listed: Array  # some components, for the kernel at hand
    halt: Array  # set by another thread to end the work
    x: Array
    holds: Array  # as the batch has them
    fixed: Array  # [2 i + v]: the sub-hypercube at hand has i at v
    noise: Array  # a plane for each component, for the kernel at hand
    nodes: Array  # the nodes of the diagram at hand
    tile: Array  # 64 planes
    stream: Array  # 4 planes


def carve(sizes: list[int]) -> list[Array]:
    """Arrays of that many planes each."""
    planes, first = new_planes(sum(sizes)), 0
    return [planes[first : (first := first + size)] for size in sizes]


def new_lanes(wiring: Wiring, halt: Array) -> Lanes:
    n, count = len(wiring.order), blank(SIZES)
    count["components"], count["probes"] = n, len(wiring.rules) - n
    count["is_small"] = len(wiring.nodes) < _SMALL_NODES
    diagram = int(max(wiring.nodes[child].max(initial=1) for child in ("low", "high"))) + 2
    lists = np.zeros(LANES, np.int32), np.zeros(n, np.uint8), np.zeros(n, np.uint32)
    return Lanes(count, *lists, halt, *carve([n, n, 2 * n, n, 2 * diagram, 64, 4]))


@kernel
def transpose(tile: Array) -> None:
    """In each word of 64 planes, swap bit b of plane p with bit p of plane b."""
    shift, mask = 32, repeat(0xFFFFFFFF)
    while shift:
        p = 0
        while p < 64:
            swapped = ((tile[p] >> shift) ^ tile[p + shift]) & mask
            tile[p] ^= swapped << shift
            tile[p + shift] ^= swapped
            p = (p + shift + 1) & ~shift
        shift >>= 1
        mask ^= mask << shift


@inlined
def spot_of(lane: int) -> int:
    """The word of a tile that `transpose` turns into that lane, and back."""
    return (lane & 63) * WORDS + (lane >> 6)


@kernel
def load_planes(lanes: Lanes, planes: Array, count: int, table: Array, parts: int) -> None:
    """Unpack the first of the ``parts`` of each lane's row into ``count`` planes.

    Idle lanes copy the first, and so add no work.
    """
    tile, words = lanes.tile, (count + 63) >> 6
    for w in range(words):
        first = repeat(np.int64(table[lanes.rows[0] * parts * words + w]))
        for p in range(64):
            tile[p] = first
        for lane in range(lanes.count.lanes):
            set_word(tile, spot_of(lane), table[lanes.rows[lane] * parts * words + w])
        transpose(tile)
        for i in range(64 * w, min(64 * w + 64, count)):
            planes[i] = tile[(i & 63) ^ 7]


@inlined
def load(lanes: Lanes, batch: Batch) -> None:
    """Put each lane's state in x, with its holds."""
    load_planes(lanes, lanes.x, lanes.count.components, batch.states, 1)
    lanes.count.has_holds = batch.shape.has_holds
    if batch.shape.has_holds:
        load_planes(lanes, lanes.holds, lanes.count.components, batch.holds, 1)


@kernel
def store(
    lanes: Lanes, planes: Array, count: int, table: Array, part: int, parts: int, wanted: Vector
) -> None:
    """Pack ``count`` planes into one of the ``parts`` of the rows of the ``wanted`` lanes."""
    tile, words = lanes.tile, (count + 63) >> 6
    lanes.nodes[0] = wanted
    for w in range(words):
        for p in range(64):
            tile[p ^ 7] = planes[64 * w + p] if 64 * w + p < count else repeat(0)
        transpose(tile)
        for group in range(WORDS):
            left = get_word(lanes.nodes, group)
            while left:
                lane = 64 * group + lowest_bit(left)
                at = (lanes.rows[lane] * parts + part) * words + w
                table[at] = get_word(tile, spot_of(lane))
                left &= left - ONE


@inlined
def has_lane(planes: Array, plane: int, lane: int) -> bool:
    return get_word(planes, plane * WORDS + (lane >> 6)) >> uint64(lane & 63) & ONE != 0


@kernel
def busy_lanes(lanes: Lanes) -> Vector:
    """The lanes that hold a run."""
    for group in range(WORDS):
        left = lanes.count.lanes - 64 * group
        set_word(lanes.nodes, group, uint64(-1 if left > 63 else (1 << max(left, 0)) - 1))
    return lanes.nodes[0]


@kernel
def with_copies(chosen: Vector, copies: int) -> tuple[Vector, Vector]:
    """Of each run's ``copies`` lanes: the first that is chosen, and all of them if one is."""
    firsts, shift = uint64(1), copies
    while shift < 64:
        firsts |= firsts << uint64(shift)
        shift *= 2
    column, taken, first, everyone = repeat(firsts), repeat(0), repeat(0), repeat(0)
    for k in range(copies):
        new = (chosen >> k) & column & ~taken
        taken |= new
        first |= new << k
    for k in range(copies):
        everyone |= taken << k
    return first, everyone
