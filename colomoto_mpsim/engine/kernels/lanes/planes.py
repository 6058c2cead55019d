"""The lanes' scratch space, and how runs get in and out of it.

A batch has a row of bits for each run, and the lanes have a plane for each component. Loading and
storing transpose the one into the other, 64 components at a time, in a *tile* of 64 planes.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.bits import ONE, take_lowest
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, blank, record
from colomoto_mpsim.engine.kernels.vectors import (
    LANES,
    WORDS,
    Vector,
    all_if,
    get_word,
    new_planes,
    no_lanes,
    repeat,
    select,
    set_word,
)

SIZES = record(
    components=np.int64,
    probes=np.int64,
    lanes=np.int64,
    has_holds=np.bool_,
    is_small=np.bool_,  # asking every rule in each round costs less than marking those to ask
)
_SMALL_NODES = 400  # the nodes of all its diagrams, below which a network ``is_small``


class Lanes(NamedTuple):
    """What all the lanes' kernels use. Lane k holds the run ``rows[k]``."""

    count: Record
    rows: Array
    picked: Array  # some lanes, for the kernel at hand
    dirty: Array  # the components whose rule must be asked again
    listed: Array  # some components, for the kernel at hand
    halt: Array  # set by another thread to end the work
    x: Array
    holds: Array  # as the batch has them
    fixed: Array  # [2 i + v]: the sub-hypercube at hand has i at v
    noise: Array  # a plane for each component, for the kernel at hand
    nodes: Array  # the nodes of the diagram at hand
    tile: Array  # 64 planes
    stream: Array  # 4 planes: the state of the random streams
    marks: Array  # 2 planes, through which a kernel reads or writes single lanes


def carve(sizes: list[int]) -> list[Array]:
    """Arrays of that many planes each."""
    planes, first = new_planes(sum(sizes)), 0
    return [planes[first : (first := first + size)] for size in sizes]


def new_lanes(wiring: Wiring, halt: Array) -> Lanes:
    n = len(wiring.order)
    count = blank(SIZES)
    count["components"] = n
    count["probes"] = len(wiring.rules) - n
    count["is_small"] = len(wiring.nodes) < _SMALL_NODES
    largest_diagram = int(max(wiring.nodes[child].max(initial=1) for child in ("low", "high"))) + 2
    x, holds, fixed, noise, nodes = carve([n, n, 2 * n, n, 2 * largest_diagram])
    tile, stream, marks = carve([64, 4, 2])
    return Lanes(
        count=count,
        rows=np.zeros(LANES, np.int32),
        picked=np.zeros(LANES, np.int32),
        dirty=np.zeros(n, np.uint8),
        listed=np.zeros(n, np.uint32),
        halt=halt,
        x=x,
        holds=holds,
        fixed=fixed,
        noise=noise,
        nodes=nodes,
        tile=tile,
        stream=stream,
        marks=marks,
    )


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
            planes[i] = tile[(i & 63) ^ 7]  # as in `batch.place_of`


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
    lanes.marks[0] = wanted
    for w in range(words):
        for p in range(64):
            tile[p ^ 7] = planes[64 * w + p] if 64 * w + p < count else no_lanes()
        transpose(tile)
        for group in range(WORDS):
            left = get_word(lanes.marks, group)
            while left:
                place, left = take_lowest(left)
                lane = 64 * group + place
                at = (lanes.rows[lane] * parts + part) * words + w
                table[at] = get_word(tile, spot_of(lane))


@inlined
def has_lane(planes: Array, plane: int, lane: int) -> bool:
    return get_word(planes, plane * WORDS + (lane >> 6)) >> uint64(lane & 63) & ONE != 0


@inlined
def add_lane(planes: Array, plane: int, lane: int, is_added: bool) -> None:
    """Add that lane to a plane, or leave the plane as it is, without a branch."""
    word = plane * WORDS + (lane >> 6)
    set_word(planes, word, get_word(planes, word) | uint64(is_added) << uint64(lane & 63))


@kernel
def list_lanes(lanes: Lanes, among: Vector) -> int:
    """List those lanes in ``lanes.picked``. Returns how many they are."""
    lanes.marks[0] = among
    picked = 0
    for group in range(WORDS):
        left = get_word(lanes.marks, group)
        while left:
            place, left = take_lowest(left)
            lanes.picked[picked] = 64 * group + place
            picked += 1
    return picked


@inlined
def free_lanes(lanes: Lanes, i: int) -> Vector:
    """The lanes in which the sub-hypercube at hand leaves i free."""
    return ~(lanes.fixed[2 * i] | lanes.fixed[2 * i + 1])


@inlined
def by_value(x: Vector, at_zero: bool, at_one: bool) -> Vector:
    """The lanes of ``x`` if ``at_one`` is true, with all the others if ``at_zero`` is."""
    return select(x, all_if(at_one), all_if(at_zero))


@kernel
def busy_lanes(lanes: Lanes) -> Vector:
    """The lanes that hold a run."""
    for group in range(WORDS):
        left = lanes.count.lanes - 64 * group
        set_word(lanes.marks, group, uint64(-1 if left > 63 else (1 << max(left, 0)) - 1))
    return lanes.marks[0]


@kernel
def list_components(wiring: Wiring, lanes: Lanes, planes: Array) -> int:
    """List in order the components whose plane has a lane. Returns how many they are."""
    listed = 0
    for k in range(lanes.count.components):
        lanes.listed[listed] = wiring.order[k]
        listed += bool(planes[wiring.order[k]])
    return listed


@inlined
def _leftmost_lanes(copies: int) -> Vector:
    """The lanes at which the ``copies`` of a run begin."""
    word = ONE
    shift = copies
    while shift < 64:
        word |= word << uint64(shift)
        shift *= 2
    return repeat(word)


@kernel
def first_copies(chosen: Vector, copies: int) -> Vector:
    """Of each run's ``copies`` lanes, the first that is chosen."""
    runs_left = _leftmost_lanes(copies)
    firsts = no_lanes()
    for k in range(copies):
        found = (chosen >> k) & runs_left
        firsts |= found << k
        runs_left &= ~found
    return firsts


@kernel
def all_copies(chosen: Vector, copies: int) -> Vector:
    """All the ``copies`` lanes of each run that has one among the chosen."""
    runs = everyone = no_lanes()
    for k in range(copies):
        runs |= chosen >> k
    runs &= _leftmost_lanes(copies)
    for k in range(copies):
        everyone |= runs << k
    return everyone
