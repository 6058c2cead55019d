"""Runs that keep their order of events, as far as their locks.

The lanes do not keep a run's states, so runs are first taken on the plain path, in rounds that
double their steps. After each round, a run that is locked is cut, and one that is known to end
otherwise is dropped. The lanes end those that are still open after the last round. If such a run
has the outcome, the rest of its way is derived from the rules; failing that, it is unexplained.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.explain.routes.cutting import Cutter
from colomoto_mpsim.analyses.explain.routes.logic import Logic
from colomoto_mpsim.analyses.explain.routes.records import CutRoute, RouteKey
from colomoto_mpsim.engine.kernels.batch import SETTLED, WALKING, WEIGHTLESS
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.batch import resume, starts_of, walk_on
from colomoto_mpsim.engine.running.counts import REASONS
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule

# The steps that a run is followed for, of each kind. A deep step is slow on the plain path and goes
# far, so a run that is open after a few dozen is on a plateau, where more would tell nothing new.
_DEEP_STEPS = 64
_SHALLOW_STEPS = 2048
_FLIPS_A_COMPONENT = 16  # more, where a step is a single flip
_FIRST_STEPS = 4  # of the first round, since deep runs often end in as few
_TRACE_BYTES = 2**25  # the most that the states of one call of the kernel may take


class RunsToTrace(NamedTuple):
    """``job`` has the outcome as its probe, and ``whole`` is the same with none."""

    network: Network
    outcome: Rule
    job: Job
    whole: Job
    runs: int


@dataclass
class Findings:
    """What became of some runs. A route is kept as the run with the fewest late reads took it."""

    runs: int = 0
    counts: Counter[RouteKey] = field(default_factory=Counter)
    routes: dict[RouteKey, CutRoute] = field(default_factory=dict)
    unexplained: int = 0
    oscillating: int = 0
    unresolved: Counter[str] = field(default_factory=Counter)
    steps: int = 0
    approximated: int = 0

    def note(self, route: CutRoute, count: int = 1) -> None:
        key = route.key
        self.counts[key] += count
        if key not in self.routes or route.late_reads < self.routes[key].late_reads:
            self.routes[key] = route

    def add(self, other: "Findings") -> None:
        for key, count in other.counts.items():
            self.note(other.routes[key], count)
        for name in ("runs", "unexplained", "oscillating", "unresolved", "steps", "approximated"):
            setattr(self, name, getattr(self, name) + getattr(other, name))


def trace(wanted: RunsToTrace, halt: Halt) -> Findings:
    return _Tracer(wanted, halt).findings()


class _Tracer:
    """``rows`` are always the numbers of some runs, by which the arrays are indexed."""

    def __init__(self, wanted: RunsToTrace, halt: Halt) -> None:
        self._wanted = wanted
        self._job = wanted.job
        self._halt = halt
        self._seeds_taken = 0
        self._logic = Logic(wanted.network, wanted.outcome)
        self._cutter = Cutter(self._logic)
        self._random = np.random.default_rng(wanted.job.seed)
        # Whether deep steps are so common that a run is followed until it has drawn enough of them.
        self._deep_chance = 1 - wanted.job.law.depth_chances[0]
        self._is_deep = self._deep_chance * _SHALLOW_STEPS >= _DEEP_STEPS
        self._found = Findings(runs=wanted.runs)
        self._states, self._walks = starts_of(wanted.job, wanted.runs, halt)
        # By run, its states so far, packed: an array for the start, and one for each round.
        self._traces = [[start[None]] for start in np.packbits(self._states, axis=1)]

    def findings(self) -> Findings:
        rows = self._without_failed(np.arange(self._wanted.runs), self._walks["status"])
        most = self._most_steps()
        taken = 0
        while len(rows) and taken < most:
            steps = min(max(_FIRST_STEPS, taken), most - taken)
            self._walk(rows, steps)
            taken += steps
            rows = self._still_open(rows)
            if self._walks["trouble"][rows].all():
                break  # none of them can take another step
        if len(rows):
            self._finish(rows)
        self._found.steps = int(self._walks["steps"].sum())
        self._found.approximated = int(self._walks["approximated"].sum())
        return self._found

    def _most_steps(self) -> int:
        job = self._job
        if self._is_deep:
            most = round(_DEEP_STEPS / self._deep_chance)
        elif job.law.step["weighing"] == SINGLE:
            most = _SHALLOW_STEPS + _FLIPS_A_COMPONENT * job.components
        else:
            most = _SHALLOW_STEPS
        return min(most, job.max_steps)

    def _reseeded(self, job: Job) -> Job:
        """Each call of a kernel numbers its runs from 0, so it needs random streams of its own."""
        self._seeds_taken += 1
        return job._replace(seed=job.seed << 32 | self._seeds_taken)

    def _walk(self, rows: Array, steps: int) -> None:
        size = _TRACE_BYTES // (steps + 1) // self._job.components + 1
        for lot in np.split(rows, range(size, len(rows), size)):
            traces, self._walks[lot] = walk_on(
                self._reseeded(self._job), self._states[lot], self._walks[lot], steps, self._halt
            )
            self._states[lot] = traces[:, -1]
            for row, new in zip(lot.tolist(), np.packbits(traces[:, 1:], axis=2), strict=True):
                self._traces[row].append(new)

    def _still_open(self, rows: Array) -> Array:
        """Cut the runs that are locked, and drop those that are sure not to have the outcome."""
        _, walks, ends = resume(
            self._job, self._states[rows], self._walks[rows], self._halt, only_looks=True
        )
        will_hold = self._note_ends(walks, ends)
        is_open = will_hold | (walks["status"] != SETTLED)
        for k in np.flatnonzero(will_hold).tolist():
            traces = self._traces[rows[k]]
            [now] = self._path([traces[-1][-1:]])
            if self._logic.is_locked(now):
                self._cut(self._path(traces))
                is_open[k] = False
        for row in rows[~is_open].tolist():
            self._traces[row] = []
        return rows[is_open]

    def _finish(self, rows: Array) -> None:
        """End the runs in the lanes, and derive what is left of their ways to a lock."""
        job = self._reseeded(self._job)
        states, walks, ends = resume(job, self._states[rows], self._walks[rows], self._halt)
        self._walks[rows] = walks
        self._without_failed(rows, walks["status"])
        lingering = []
        for k in np.flatnonzero(self._note_ends(walks, ends)).tolist():
            path = self._path(self._traces[rows[k]])
            path += self._logic.forced_moves(path[-1], self._ties())
            if self._logic.is_locked(path[-1]):
                self._cut(path)
            else:
                lingering.append(k)
        if self._is_deep and lingering:
            self._step_into_attractors(rows[lingering], states[lingering], walks[lingering])
        else:
            self._found.unexplained += len(lingering)

    def _step_into_attractors(self, rows: Array, states: Array, walks: Array) -> None:
        """One deep step leads into any attractor that a run can reach, so end each path so."""
        _, walks, ends = resume(self._reseeded(self._wanted.whole), states, walks, self._halt)
        for row, status, end in zip(rows.tolist(), walks["status"], ends, strict=True):
            if status == SETTLED:
                nearest = np.where(end == FREE, self._states[row], end)
                self._cut(self._path([*self._traces[row], np.packbits(nearest)[None]]))
            else:
                self._found.unexplained += 1

    def _note_ends(self, walks: Array, ends: Array) -> Array:
        """Count the runs in which the outcome oscillates. Returns in which it is sure to hold."""
        is_settled = walks["status"] == SETTLED
        self._found.oscillating += int((is_settled & (ends[:, 0] == FREE)).sum())
        return is_settled & (ends[:, 0] == 1)

    def _without_failed(self, rows: Array, statuses: Array) -> Array:
        """Count the runs that are unresolved. Returns the others."""
        has_failed = (statuses != WALKING) & (statuses <= WEIGHTLESS)
        self._found.unresolved.update(REASONS[status] for status in statuses[has_failed])
        return rows[~has_failed]

    def _path(self, traces: Iterable[Array]) -> list[int]:
        """Packed states as sets of literals, without the steps that do not bear on the outcome."""
        ones = np.unpackbits(np.concatenate(list(traces)), axis=1, count=self._job.components)
        holds = np.stack([1 - ones, ones], axis=2).reshape(len(ones), -1)  # a column a literal
        packed = np.packbits(holds, axis=1, bitorder="little")
        states = (int.from_bytes(bytes(row), "little") & self._logic.upstream for row in packed)
        return [state for state, _ in groupby(states)]

    def _ties(self) -> list[float]:
        return self._random.random(self._job.components).tolist()

    def _cut(self, path: list[int]) -> None:
        self._halt.check()
        if route := self._cutter.route(path, self._ties()):
            self._found.note(route)
        else:
            self._found.unexplained += 1
