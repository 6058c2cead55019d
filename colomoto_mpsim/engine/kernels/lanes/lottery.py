"""In each lane, one unstable component is chosen by weight: the single flip, or the first heads.

1. `list_entrants` sums each lane's weights. An *entrant* is a component with one of its two speeds,
   and the lanes in which it is unstable and would flip at that speed.
2. The caller draws, for each lane, a level below that sum.
3. `find_winners` adds the weights up again. The entrant with which the sum passes the level wins.

Weights are floats, so the lanes are taken 64 at a time, as `vectors` has its sums.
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


class Lottery(NamedTuple):
    entrants: Array
    planes: Array  # for each entrant: the lanes that it has entered, and then those that it has won
    levels: Array  # for each lane: the sum of its weights, and then a level below that


def new_lottery(n: int) -> Lottery:
    return Lottery(np.empty(2 * n, ENTRANT), new_planes(2 * n), np.zeros(LANES))


@inlined
def _enter(law: Law, lottery: Lottery, entrants: int, i: int, speed: float, among: Vector) -> int:
    lottery.entrants[entrants].component = i
    lottery.entrants[entrants].weight = exit_weight(law, speed)
    lottery.planes[entrants] = among
    return entrants + bool(among)


@kernel
def list_entrants(law: Law, lanes: Lanes, lottery: Lottery, unstable: Array, among: Vector) -> int:
    """List the entrants of those lanes, and sum each lane's weights. Returns how many they are."""
    entrants = 0
    for i in range(lanes.count.components):
        up, down = law.speeds[2 * i], law.speeds[2 * i + 1]
        entering = unstable[i] & among
        if up == down:
            entrants = _enter(law, lottery, entrants, i, up, entering)
        else:
            entrants = _enter(law, lottery, entrants, i, up, entering & ~lanes.x[i])
            entrants = _enter(law, lottery, entrants, i, down, entering & lanes.x[i])
    for group in range((lanes.count.lanes + 63) >> 6):
        sums = no_sums()
        for k in range(entrants):
            entered = get_word(lottery.planes, k * WORDS + group)
            sums = add_where(sums, entered, lottery.entrants[k].weight)
        set_sums(lottery.levels, group, sums)
    return entrants


@kernel
def find_winners(lanes: Lanes, lottery: Lottery, entrants: int) -> None:
    """Leave in each entrant's plane the lanes that it has won."""
    for group in range((lanes.count.lanes + 63) >> 6):
        levels = get_sums(lottery.levels, group)
        sums = no_sums()
        passed_before = NONE
        for k in range(entrants):
            entered = get_word(lottery.planes, k * WORDS + group)
            sums = add_where(sums, entered, lottery.entrants[k].weight)
            passed = lanes_above(sums, levels)
            set_word(lottery.planes, k * WORDS + group, passed & ~passed_before)
            passed_before = passed


@inlined
def flip_winners(lanes: Lanes, lottery: Lottery, entrants: int, among: Vector) -> None:
    find_winners(lanes, lottery, entrants)
    for k in range(entrants):
        lanes.x[lottery.entrants[k].component] ^= lottery.planes[k] & among
