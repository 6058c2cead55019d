"""Runs on the plain path, which keeps their order of events, as far as their locks."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.explain.cutting import Cutter, Key, Route
from colomoto_mpsim.analyses.explain.logic import Logic
from colomoto_mpsim.engine.kernels.batch import SETTLED, WALKING, WEIGHTLESS
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.batch import resume, starts_of, walk_on
from colomoto_mpsim.engine.running.counts import REASONS
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule

# The steps that a run is followed for. Single flips get so many for each component too.
_DEEP_STEPS, _SHALLOW_STEPS, _FLIPS_A_COMPONENT = 64, 2048, 16
_FIRST_STEPS, _TRACE_BYTES = 4, 2**25


class Task(NamedTuple):
    """``job`` has the outcome as its probe, and ``whole`` is the same with none."""

    network: Network
    outcome: Rule
    job: Job
    whole: Job
    runs: int


@dataclass
class Findings:
    """What became of some runs. A route is kept as the run with the fewest races took it."""

    runs: int = 0
    counts: Counter[Key] = field(default_factory=Counter)
    routes: dict[Key, Route] = field(default_factory=dict)
    unexplained: int = 0
    oscillating: int = 0
    unresolved: Counter[str] = field(default_factory=Counter)
    steps: int = 0
    approximated: int = 0

    def note(self, route: Route, count: int = 1) -> None:
        self.counts[key := route.key] += count
        if key not in self.routes or route.races < self.routes[key].races:
            self.routes[key] = route

    def add(self, other: "Findings") -> None:
        for key, count in other.counts.items():
            self.note(other.routes[key], count)
        for name in ("runs", "unexplained", "oscillating", "unresolved", "steps", "approximated"):
            setattr(self, name, getattr(self, name) + getattr(other, name))


def findings_of(task: Task, halt: Halt) -> Findings:
    return _Walks(task, halt).findings()


class _Walks:
    """A run is followed until it is locked, or known to end otherwise. The lanes end the rest."""

    def __init__(self, task: Task, halt: Halt) -> None:
        self._task, self._halt, self._calls = task, halt, 0
        self._logic, self._is_deep = (
            Logic(task.network, task.outcome),
            task.job.law.step["deepest"] > 1,
        )
        self._cutter, self._found = Cutter(self._logic, self._is_deep), Findings(runs=task.runs)
        self._states, self._walks = starts_of(task.job, task.runs, halt)
        self._traces = [[row[None]] for row in np.packbits(self._states, axis=1)]

    def findings(self) -> Findings:
        job, taken = self._task.job, 0
        flips = _FLIPS_A_COMPONENT * job.components * (job.law.step["weighing"] == SINGLE)
        most = min(_DEEP_STEPS if self._is_deep else _SHALLOW_STEPS + flips, job.max_steps)
        rows = self._unfailed(np.arange(self._task.runs), self._walks["status"])
        while len(rows) and taken < most:
            steps = min(max(_FIRST_STEPS, taken), most - taken)
            self._walk(rows, steps)
            rows, taken = self._still_open(rows), taken + steps
            if self._walks["trouble"][rows].all():
                break
        self._finish(rows)
        self._found.steps = int(self._walks["steps"].sum())
        self._found.approximated = int(self._walks["approximated"].sum())
        return self._found

    def _fresh(self, job: Job) -> Job:
        """With random streams of its own."""
        self._calls += 1
        return job._replace(seed=job.seed << 32 | self._calls)

    def _walk(self, rows: Array, steps: int) -> None:
        size = _TRACE_BYTES // (steps + 1) // self._states.shape[1] + 1
        for lot in np.split(rows, range(size, len(rows), size)):
            job = self._fresh(self._task.job)
            traces, self._walks[lot] = walk_on(
                job, self._states[lot], self._walks[lot], steps, self._halt
            )
            self._states[lot] = traces[:, -1]
            for row, trace in zip(lot.tolist(), np.packbits(traces[:, 1:], axis=2), strict=True):
                self._traces[row].append(trace)

    def _still_open(self, rows: Array) -> Array:
        given = self._states[rows], self._walks[rows]
        _, walks, ends = resume(self._task.job, *given, self._halt, only_looks=True)
        is_settled = walks["status"] == SETTLED
        is_open = ~is_settled | (ends[:, 0] == 1)
        self._found.oscillating += int((is_settled & (ends[:, 0] == FREE)).sum())
        for k in np.flatnonzero(is_settled & is_open).tolist():
            if self._logic.is_locked(*self._path([self._traces[rows[k]][-1][-1:]])):
                self._explain(self._path(self._traces[rows[k]]))
                is_open[k] = False
        for row in rows[~is_open].tolist():
            self._traces[row] = []
        return rows[is_open]

    def _finish(self, rows: Array) -> None:
        """What is left of a run's way to its lock is derived, if it can be with no new race."""
        if not len(rows):
            return
        given = self._states[rows], self._walks[rows]
        states, walks, ends = resume(self._fresh(self._task.job), *given, self._halt)
        self._walks[rows] = walks
        self._unfailed(rows, walks["status"])
        is_settled = walks["status"] == SETTLED
        self._found.oscillating += int((is_settled & (ends[:, 0] == FREE)).sum())
        holds = is_settled & (ends[:, 0] == 1)
        lingering = []
        for k in np.flatnonzero(holds).tolist():
            path = self._path(self._traces[rows[k]])
            path += self._logic.forced_moves(path[-1])
            if self._logic.is_locked(path[-1]):
                self._explain(path)
            else:
                lingering.append(k)
        if not (self._is_deep and lingering):
            self._found.unexplained += len(lingering)
            return
        job = self._fresh(self._task.whole)
        _, walks, ends = resume(job, states[lingering], walks[lingering], self._halt)
        for row, status, end in zip(rows[lingering].tolist(), walks["status"], ends, strict=True):
            vertex = np.packbits(np.where(end == FREE, self._states[row], end))
            self._explain(
                self._path([*self._traces[row], vertex[None]]) if status == SETTLED else []
            )

    def _unfailed(self, rows: Array, statuses: Array) -> Array:
        has_failed = (statuses != WALKING) & (statuses <= WEIGHTLESS)
        self._found.unresolved.update(REASONS[status] for status in statuses[has_failed])
        return rows[~has_failed]

    def _path(self, traces: Iterable[Array]) -> list[int]:
        """Packed states as sets of literals, without the steps that do not bear on the outcome."""
        ones = np.unpackbits(np.concatenate(list(traces)), axis=1, count=self._states.shape[1])
        flags = np.stack([1 - ones, ones], axis=2).reshape(len(ones), -1)
        rows = np.packbits(flags, axis=1, bitorder="little")
        states = (int.from_bytes(row, "little") & self._logic.cone for row in map(bytes, rows))
        return [state for state, _ in groupby(states)]

    def _explain(self, path: list[int]) -> None:
        self._halt.check()
        if route := self._cutter.route(path) if path else None:
            self._found.note(route)
        else:
            self._found.unexplained += 1
