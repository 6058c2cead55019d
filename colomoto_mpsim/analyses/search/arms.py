"""Arms: the means that every set has, each with the jobs that sample it."""

import hashlib
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.interventions import Holds
from colomoto_mpsim.engine.kernels.batch import to_words
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.queues import DEEP, PLAIN, SHALLOW
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.readouts import Readout
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.endings import oscillates
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.results.stats.verdicts import Expected
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.tasks import Member
from colomoto_mpsim.studies.treatments import Treatment

# The rough cost of a run, where an asynchronous one costs 1. These are fixed and not measured as
# the search goes, since a seed must fix its result.
_COST_BY_PATH = {SHALLOW: 1, DEEP: 5, PLAIN: 50}
_COST_OF_SINGLE_FLIPS = 3  # such a run takes many more steps
_COST_WITH_JUMPS = 15  # each set has plateaus of its own, whose exits must be found anew


class MemberJob(NamedTuple):
    """One member's job, with masks of the components that each intervention holds, and their
    values. Both have a last row of zeros, for the padding of a small set."""

    job: Job
    masks: Array
    values: Array


class Arm(NamedTuple):
    """One mean that each set has: of a read-out, under one dynamics and start, over the members.

    A run's value goes from 0, where the read-out is ``zero``, to 1 where it is ``zero + unit``.
    An arm that is ``expected`` to meet some bounds belongs to a requirement.
    """

    members: Sequence[MemberJob]
    readout: Readout
    columns: Sequence[int]  # of the read-out's terms, among the probes
    zero: float
    unit: float
    expected: Expected | None = None
    is_change: bool = False  # what is expected is the change from the untreated model
    counts_oscillations: bool = False  # a run's value is whether the read-out oscillates

    @property
    def cost(self) -> int:
        job = self.members[0].job
        schedule, stop_rule = job.plan()
        if stop_rule["jumps"] and job.timing is None:
            return _COST_WITH_JUMPS
        if job.law.step["weighing"] == SINGLE:
            return _COST_OF_SINGLE_FLIPS
        return _COST_BY_PATH[schedule["path"]]

    def values(self, probed: Array) -> Array:
        """The value of each run, from where its probes ended."""
        if self.counts_oscillations:
            return oscillates(probed).astype(float)
        # The probes of a run that did not settle may hold anything.
        found = self.readout.values(probed[:, self.columns].clip(max=FREE))
        return ((found - self.zero) / self.unit).round(12).clip(0, 1)

    def reversed(self) -> "Arm":
        """The arm whose values fall as the read-out rises."""
        return self._replace(zero=self.zero + self.unit, unit=-self.unit)


def goal_arms(
    design: Design, members: Sequence[Member], holds: Sequence[Holds], goal: str
) -> list[Arm]:
    """One for each condition and dynamics. Lower is better on each."""
    return [
        arm if goal == "down" else arm.reversed()
        for condition in design.conditions
        for arm in arms_by_dynamics(design, members, condition, holds, Treatment())
    ]


def arms_by_dynamics(
    design: Design,
    members: Sequence[Member],
    condition: Name,
    holds: Sequence[Holds],
    background: Treatment,
) -> list[Arm]:
    """Arms whose values rise with the read-out. Every set is applied on top of ``background``."""
    jobs = _jobs_by_dynamics(design, members, condition, holds, background)
    warn_if_depth_erases_speeds(members[0].network, design.dynamics.values())
    for first, *_ in jobs:
        design.sampling.compile_kernels(first.job)
        if first.job.timing:
            interruptibly(partial(design.sampling.check_time, first.job))
    readouts = members[0].readouts
    assert readouts is not None
    [(name, readout)] = readouts.named.items()
    bottom, top = readout.span
    return [Arm(own, readout, readouts.columns[name], bottom, top - bottom) for own in jobs]


def _jobs_by_dynamics(
    design: Design,
    members: Sequence[Member],
    condition: Name,
    holds: Sequence[Holds],
    background: Treatment,
) -> list[list[MemberJob]]:
    jobs: list[list[MemberJob]] = [[] for _ in design.dynamics]
    packed: dict[tuple[str, ...], tuple[Array, Array]] = {}  # for members with these components
    for member in members:
        network, _, _ = background.applied(member.network, True)
        components = network.components
        if components.names not in packed:
            for bit in {bit for each in holds for bit in each} - components.index.keys():
                raise MPSimError(f"the member {excerpt(member.name)} has no {bit!r} to hold")
            packed[components.names] = _packed(holds, components)
        start = member.starts[condition].clamped(network)
        for own, dynamics in zip(jobs, design.dynamics.values(), strict=True):
            job = design.sampling.job(network, start, dynamics, 0, member.readouts)
            own.append(MemberJob(job, *packed[components.names]))
    return jobs


def _packed(interventions: Sequence[Holds], components: Components) -> tuple[Array, Array]:
    """The masks and values of a `MemberJob`, packed as the states of a batch are."""
    masks = np.zeros((len(interventions) + 1, len(components)), np.uint8)
    values = np.zeros_like(masks)
    for position, holds in enumerate(interventions):
        for bit, value in holds.items():
            masks[position, components.index[bit]] = 1
            values[position, components.index[bit]] = value
    return to_words(masks), to_words(values)


def hash_of(members: Sequence[Member]) -> str:
    """What tells a checkpoint that the models are still the same."""
    hashes = [member.network.fingerprint for member in members]
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()
