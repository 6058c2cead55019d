"""In each lane, one unstable component wins: the single flip, or the first coin that is heads.

An *entrant* is a component with one of its speeds, and the lanes in which it is unstable at that.
"""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.bits import NONE
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.law import Law, exit_weight
from colomoto_mpsim.engine.kernels.records import Array, record
from colomoto_mpsim.engine.kernels.vectors import (
    LANES,
    WORDS,
    Vector,
    add_where,
    get_sums,
    get_word,
    lanes_above,
    new_planes,
    no_sums,
    set_sums,
    set_word,
)

ENTRANT = record(component=np.int64, weight=np.float64)


class Race(NamedTuple):
    entrants: Array
    planes: Array  # for each entrant: the lanes that it runs in, and then those that it has won
    totals: Array  # for each lane: the sum of its exit weights, and then a level below that


def new_race(n: int) -> Race:
    return Race(np.empty(2 * n, ENTRANT), new_planes(2 * n), np.zeros(LANES))


@inlined
def _enter(law: Law, race: Race, count: int, i: int, speed: float, running: Vector) -> int:
    race.entrants[count].component, race.entrants[count].weight = i, exit_weight(law, speed)
    race.planes[count] = running
    return count + bool(running)


@kernel
def line_up(law: Law, lanes: Lanes, race: Race, unstable: Array, among: Vector) -> int:
    """List the entrants of those lanes, and sum each lane's weights. Returns how many they are."""
    count = 0
    for i in range(lanes.count.components):
        up, down, running = law.speeds[2 * i], law.speeds[2 * i + 1], unstable[i] & among
        if up == down:
            count = _enter(law, race, count, i, up, running)
        else:
            count = _enter(law, race, count, i, up, running & ~lanes.x[i])
            count = _enter(law, race, count, i, down, running & lanes.x[i])
    for group in range((lanes.count.lanes + 63) >> 6):
        sums = no_sums()
        for k in range(count):
            sums = add_where(
                sums, get_word(race.planes, k * WORDS + group), race.entrants[k].weight
            )
        set_sums(race.totals, group, sums)
    return count


@kernel
def find_winners(lanes: Lanes, race: Race, count: int) -> None:
    """In each lane, the entrant with which the sum of the weights passes the lane's level."""
    for group in range((lanes.count.lanes + 63) >> 6):
        sums, levels, passed = no_sums(), get_sums(race.totals, group), NONE
        for k in range(count):
            sums = add_where(
                sums, get_word(race.planes, k * WORDS + group), race.entrants[k].weight
            )
            before, passed = passed, lanes_above(sums, levels)
            set_word(race.planes, k * WORDS + group, passed & ~before)


@inlined
def flip_winners(lanes: Lanes, race: Race, count: int, among: Vector) -> None:
    find_winners(lanes, race, count)
    for k in range(count):
        lanes.x[race.entrants[k].component] ^= race.planes[k] & among
