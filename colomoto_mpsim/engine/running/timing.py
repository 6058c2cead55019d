"""`Timing`: when a job's runs are read, and the arrays that the kernels need for that."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import Batch
from colomoto_mpsim.engine.kernels.lanes.course import SIZES, SLOT, Course
from colomoto_mpsim.engine.kernels.lanes.timed_runs import Clock, new_clock
from colomoto_mpsim.engine.kernels.law import SINGLE, Law
from colomoto_mpsim.engine.kernels.records import Array, blank
from colomoto_mpsim.engine.law.clock import Window

_ENDLESS = 1e18  # ticks. No run takes so many, and numpy draws no more

Groups = tuple[tuple[int, ...], ...]


class Timing(NamedTuple):
    """``window`` is in the kernels' time.

    A time course also has ``points``, evenly spaced from 0 to the window's end. At each, it counts
    the joint values of each of its ``groups`` of probes.
    """

    window: Window
    points: int = 0
    groups: Groups = ()

    @property
    def first_rows(self) -> list[int]:
        """Where each group's joint values start in the course's table, and where the last end."""
        return list(accumulate((2 ** len(group) for group in self.groups), initial=0))

    def new_clock(self, law: Law, batch: Batch, probes: int) -> Clock:
        """With the time at which each run is read."""
        generator = np.random.default_rng(batch.stream.item())
        until: Array = generator.uniform(*self.window, len(batch.walks))
        if counts_ticks := bool(law.step["weighing"] != SINGLE and not self.points):
            until = generator.poisson(until.clip(max=_ENDLESS)) + 0.5
        return new_clock(counts_ticks, until, probes)

    def new_course(self, runs: int) -> Course:
        """Before their starts are noted, all the runs count as having every probe at 0."""
        first_rows, count = self.first_rows, blank(SIZES)
        slots = [
            (probe, number, 1 << place, first_rows[number])
            for number, group in enumerate(self.groups)
            for place, probe in enumerate(group)
        ]
        count["points"], count["groups"], count["slots"] = self.points, len(self.groups), len(slots)
        changes = np.zeros((first_rows[-1], self.points), np.int32)
        if self.points:
            count["spacing"] = self.window.end / (self.points - 1)
            changes[first_rows[:-1], 0] = runs
        return Course(
            count=count,
            slots=np.array(slots, SLOT),
            values=np.zeros(runs * len(self.groups), np.int32),
            changes=changes.reshape(-1),
        )

    def changes(self, course: Course, stopped: Array, times: Array) -> Array:
        """The course's table, without the ``stopped`` runs from those times on."""
        rows: Array = course.values.reshape(-1, len(self.groups))[stopped] + self.first_rows[:-1]
        points = np.ceil(times / course.count["spacing"]).astype(int).clip(max=self.points - 1)
        np.subtract.at(course.changes, rows * self.points + points[:, None], 1)
        return course.changes.reshape(-1, self.points)
