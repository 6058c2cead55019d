"""Arms: the means that every set has, each with the jobs that sample it."""

import hashlib
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.candidates import UNTREATED
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.queues import DEEP, PLAIN, SHALLOW
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.holds import Holds, masks_and_values
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.errors import MPSimError, excerpt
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
    forces_readout: Array  # for each intervention: it holds a component of the read-out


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

    def swings(self, probed: Array) -> Array:
        """For each run, how far its value is from an oscillation's peak, and from its trough."""
        if self.counts_oscillations:
            return np.zeros(len(probed))
        amplitudes = [abs(weight / self.unit) / 2 for _, weight in self.readout.terms]
        return np.asarray((probed[:, self.columns] == FREE) @ amplitudes)

    def as_expected(self, lows: Array, highs: Array) -> tuple[Array, Array]:
        """From bounds on some sets' means to bounds on what a requirement is about.

        That is the mean in the read-out's unit, or its change. The first set is the untreated.
        """
        lows = self.zero + self.unit * lows
        highs = self.zero + self.unit * highs
        if self.is_change:
            lows, highs = lows - highs[UNTREATED], highs - lows[UNTREATED]
            lows[UNTREATED] = highs[UNTREATED] = 0  # it does not differ from itself
        return lows, highs

    def is_forced_by(self, interventions: Sequence[int]) -> bool:
        """Whether one of them holds a component that the read-out is made of."""
        return any(member.forces_readout[list(interventions)].any() for member in self.members)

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
        for arm in arms_by_dynamics(design, members, condition, [holds] * len(members), Treatment())
    ]


def arms_by_dynamics(
    design: Design,
    members: Sequence[Member],
    condition: Name,
    holds: Sequence[Sequence[Holds]],
    background: Treatment,
) -> list[Arm]:
    """Arms whose values rise with the read-out.

    ``holds`` are by member and by intervention. Every set is applied on top of ``background``.
    """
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
    holds: Sequence[Sequence[Holds]],
    background: Treatment,
) -> list[list[MemberJob]]:
    jobs: list[list[MemberJob]] = [[] for _ in design.dynamics]
    packed: dict[Hashable, tuple[Array, Array, Array]] = {}  # members that are alike share these
    for member, own_holds in zip(members, holds, strict=True):
        network, _, _ = background.applied(member.network, True)
        kind = network.components.names, id(own_holds)
        if kind not in packed:
            packed[kind] = _packed(own_holds, member)
        start = member.starts[condition].clamped(network)
        for own, dynamics in zip(jobs, design.dynamics.values(), strict=True):
            job = design.sampling.job(network, start, dynamics, 0, member.readouts)
            own.append(MemberJob(job, *packed[kind]))
    return jobs


def _packed(interventions: Sequence[Holds], member: Member) -> tuple[Array, Array, Array]:
    """The arrays of a `MemberJob`."""
    components = member.network.components
    for bit in sorted({bit for holds in interventions for bit in holds} - components.index.keys()):
        raise MPSimError(f"the member {excerpt(member.name)} has no {bit!r} to hold")
    masks, values = masks_and_values([*interventions, {}], components)
    assert member.readouts is not None
    in_readout = {bit for probe in member.readouts.probes for bit in probe.regulators}
    return masks, values, np.array([not in_readout.isdisjoint(holds) for holds in interventions])


def hash_of(members: Sequence[Member]) -> str:
    """What tells a checkpoint that the models are still the same."""
    hashes = [member.network.fingerprint for member in members]
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()
