"""A time course: at each of some points, how many runs have each joint value of some probes.

A *group* of probes has a row of the table for each of their joint values. The kernels note only
what changes, at the first point that shows it, so a point costs them nothing. Summing each row
along the points then gives the counts.
"""

import math
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.bits import take_lowest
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
    """Note each change of a probe.

    ``changed`` has a plane for each probe, and ``now`` the time of each run's last step.
    """
    count = course.count
    for k in range(count.slots):
        slot = course.slots[k]
        if not changed[slot.probe]:
            continue
        for word in range(WORDS):
            left = get_word(changed, slot.probe * WORDS + word)
            while left:
                place, left = take_lowest(left)
                run = lanes.rows[64 * word + place]
                point = point_of(course, now[run])
                # The run leaves the row of its last joint value for that of its new one.
                at = run * count.groups + slot.group
                course.changes[(slot.first_row + course.values[at]) * count.points + point] -= 1
                course.values[at] ^= slot.bit
                course.changes[(slot.first_row + course.values[at]) * count.points + point] += 1
