"""Where sets are tried: runs in which each lane holds the components of its own set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.candidates import Holds
from colomoto_mpsim.engine.kernels.batch import SETTLED, WALKING, to_words
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.queues import DEEP, PLAIN, SHALLOW
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.batch import run_held
from colomoto_mpsim.engine.running.dispatch import batch_size
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.readouts import Readout
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.endings import oscillates
from colomoto_mpsim.results.stats.verdicts import Expected
from colomoto_mpsim.studies.sampling import derived_seed
from colomoto_mpsim.studies.tasks import SentOnce

SUMS = RUNS, LOST, SKIPPED, TOTAL, SQUARES = range(5)
"""The sums of some runs: how many they are, how many are unresolved, how many were left unfinished
in haste, and the others' values and squares."""

_COSTS, _SINGLE_COST, _JUMPING_COST = {SHALLOW: 1, DEEP: 5, PLAIN: 50}, 3, 15
_SPARED = 32  # one run in so many


class Entrant(NamedTuple):
    """One member's job. For each intervention, and last for none: what it holds, and at what."""

    job: Job
    holds: Array
    values: Array


def packed(interventions: Sequence[Holds], components: Components) -> tuple[Array, Array]:
    flags = np.zeros((2, len(interventions) + 1, len(components)), np.uint8)
    for position, holds in enumerate(interventions):
        for bit, value in holds.items():
            flags[:, position, components.index[bit]] = 1, value
    holds_by_word, values = to_words(flags)
    return holds_by_word, values


class Arm(NamedTuple):
    """One mean that each set has: of a read-out, under one dynamics and start, over the members.

    A run's value goes from 0, where the read-out is ``zero``, to 1 where it is ``zero + unit``.
    An arm that is ``expected`` to meet some bounds is a requirement.
    """

    entrants: Sequence[Entrant]
    readout: Readout
    columns: Sequence[int]  # of its terms, among the probes
    zero: float
    unit: float
    expected: Expected | None = None
    is_change: bool = False
    counts_oscillations: bool = False

    @property
    def cost(self) -> int:
        """Of a run, roughly. No clock may steer a search, since a seed fixes it."""
        job = self.entrants[0].job
        schedule, stop_rule = job.plan()
        if stop_rule["jumps"] and job.timing is None:  # each mutant has plateaus of its own
            return _JUMPING_COST
        return _SINGLE_COST if job.law.step["weighing"] == SINGLE else _COSTS[schedule["path"]]

    def values(self, probed: Array) -> Array:
        if self.counts_oscillations:
            return oscillates(probed).astype(float)
        found = self.readout.values(probed[:, self.columns].clip(max=FREE))
        return ((found - self.zero) / self.unit).round(12).clip(0, 1)


class Request(NamedTuple):
    """So many runs of each of some sets, each on one arm.

    One that ``is_hasty`` leaves its last few runs unfinished. That only loosens bounds.
    """

    sets: Array
    arms: Array
    runs: Array
    seed: int
    is_hasty: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Arena(SentOnce):
    """The first ``goals`` arms make a set's value: the greatest of their means. Lower is better."""

    arms: Sequence[Arm]
    goals: int

    def sums(self, request: Request, halt: Halt) -> Array:
        sums = np.zeros((len(request.runs), len(SUMS)))
        sums[:, RUNS] = request.runs
        for number in np.unique(request.arms).tolist():
            arm, rows = self.arms[number], np.flatnonzero(request.arms == number)
            seed = derived_seed(request.seed, number)
            for k, (entrant, own) in enumerate(
                _batches(arm, rows.repeat(request.runs[rows]), seed)
            ):
                sets, job = request.sets[own], entrant.job._replace(seed=derived_seed(seed, k))
                holds, values = (np.bitwise_or.reduce(each[sets.T]) for each in entrant[1:])
                spared = len(own) // _SPARED * request.is_hasty
                status, probed = run_held(job, holds, values, halt, spared)
                is_lost = (status != WALKING) & (status < SETTLED)
                found = arm.values(probed) * (status == SETTLED)
                columns = is_lost, ~is_lost & (status != SETTLED), found, found**2
                for column, each in enumerate(columns, LOST):
                    sums[:, column] += np.bincount(own, each, len(sums))
        return sums


def _batches(arm: Arm, rows: Array, seed: int) -> Iterator[tuple[Entrant, Array]]:
    """Each run draws its member, so that the runs of a pooled mean are alike and independent."""
    members = np.random.default_rng(seed).integers(len(arm.entrants), size=len(rows))
    order = np.argsort(members, kind="stable")
    ends = np.bincount(members, minlength=len(arm.entrants)).cumsum()
    for entrant, own in zip(arm.entrants, np.split(rows[order], ends[:-1]), strict=True):
        size = batch_size(entrant.job, range(len(own)))
        yield from ((entrant, own[first : first + size]) for first in range(0, len(own), size))
