"""A time course: at each of some points, how many runs have each joint value of some probes.

A *group* of probes has a row of the table for each of their joint values. The kernels note only
what changes, at the first point that shows it, so a point costs them nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.bits import ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.planes import Lanes
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.vectors import WORDS, get_word

SIZES = record(points=np.int64, spacing=np.float64, groups=np.int64, slots=np.int64)
SLOT = record(probe=np.int64, group=np.int64, bit=np.int32, first_row=np.int64)


class Course(NamedTuple):
    """With no points, runs are read at their end alone."""

    count: Record
    slots: Array  # a probe, as a bit of a group's joint value
    values: Array  # for each run and group: the joint value that was last noted
    changes: Array  # for each row and point: the runs that came, less those that left


@inlined
def point_of(course: Course, time: float) -> int:
    """The first point that shows what happened at that time."""
    return min(math.ceil(time / course.count.spacing), course.count.points - 1)


@kernel
def note_changes(lanes: Lanes, course: Course, changed: Array, now: Array) -> None:
    """``changed`` has a plane for each probe, and ``now`` the time of each run's last step."""
    count = course.count
    for k in range(count.slots):
        slot = course.slots[k]
        if not changed[slot.probe]:
            continue
        for group in range(WORDS):
            left = get_word(changed, slot.probe * WORDS + group)
            while left:
                run = lanes.rows[64 * group + lowest_bit(left)]
                left &= left - ONE
                at, point = run * count.groups + slot.group, point_of(course, now[run])
                course.changes[(slot.first_row + course.values[at]) * count.points + point] -= 1
                course.values[at] ^= slot.bit
                course.changes[(slot.first_row + course.values[at]) * count.points + point] += 1
