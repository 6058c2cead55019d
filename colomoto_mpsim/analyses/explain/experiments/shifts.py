"""Which components a mutation makes higher or lower than in the wild type, at some time."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.explain.experiments.lab import FIRST_RUNS, Lab, count_runs
from colomoto_mpsim.analyses.explain.experiments.subject import Subject, Variation
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.engine.running.batch import starts_of, walk_on
from colomoto_mpsim.engine.running.counts import unpack
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Sample, corrected

_TIMES = 12  # in a geometric series, since early events are close together and late ones spread out
# In mean waits of one event: before most first events, and after most last ones. A cascade that is
# longer than a third of that is given three waits an event.
_FIRST_TIME = 0.5
_LAST_TIME = 64
_WAITS_AN_EVENT = 3
# Speeds further than so many times from the median are not waited for, since time costs steps.
_SPEED_RANGE = 30
_LEAST_SHIFT = 1 / 10  # as a part of the effect. A smaller one cannot carry a quarter of it
_RUNS_FOR_AN_EFFECT_OF_1 = 100  # so a shift of half the effect is some 7 standard errors
_LEAST_RUNS = 4 * FIRST_RUNS
_MOST_RUNS = 32 * FIRST_RUNS
_FEWEST_USEFUL_RUNS = 256  # with a small budget. These show a shift of a fifth
_PART_OF_ALLOWANCE = 1 / 3  # the rest is for the links
_TRACE_BYTES = 2**25  # the most that the states of one call of the kernel may take


class Shift(NamedTuple):
    """``sign`` is +1 if the component is higher in the mutant. The levels stand for each side."""

    component: str
    sign: int
    mutant_level: int
    wild_level: int

    @classmethod
    def across(cls, component: str, sign: int, bits: list[int]) -> "Shift":
        """From the places of the component's bits that shift."""
        low = min(bits)
        high = max(bits) + 1
        return cls(component, sign, high, low) if sign > 0 else cls(component, sign, low, high)


def find_shifts(lab: Lab, dynamics: str, effect: float) -> list[Shift] | None:
    """Those upstream of the outcome, or None if the allowance is too small to look.

    A component may shift both ways, at different times.
    """
    subject = lab.subject
    wanted = np.clip(_RUNS_FOR_AN_EFFECT_OF_1 / effect**2, _LEAST_RUNS, _MOST_RUNS)
    sides = Variation(dynamics), subject.mutant(dynamics)
    affordable = lab.allowance * _PART_OF_ALLOWANCE / (_TIMES * sum(map(lab.price, sides)))
    runs = int(min(wanted, affordable))
    if runs < _FEWEST_USEFUL_RUNS:
        return None
    wild, mutant = (_course(lab, variation, runs) for variation in sides)
    level = corrected(CONFIDENCE, wild.total.size)
    change = mutant.estimate(level) - wild.estimate(level)
    is_clear = change.is_significant & (abs(change.mean) >= _LEAST_SHIFT * abs(effect))
    index = subject.network.components.index
    shifts = []
    for sign in (1, -1):
        has_shifted = np.asarray((is_clear & (sign * change.mean > 0)).any(axis=0))
        for component in subject.distances:
            bits = [k for k, bit in enumerate(subject.bits[component]) if has_shifted[index[bit]]]
            if bits:
                shifts.append(Shift.across(component, sign, bits))
    return shifts


def _course(lab: Lab, variation: Variation, runs: int) -> Sample:
    """For each time, or number of steps, and each bit: in how many runs it is 1."""
    subject = lab.subject
    network = subject.network_of(variation)
    start = subject.start_of(variation, network)
    law = subject.laws[variation.dynamics]
    seeds = [lab.seed_of(variation, "course", k) for k in range(_TIMES)]
    try:
        jobs = [
            replace(lab.sampling, time=Window.of(time)).job(network, start, law, seed)
            for time, seed in zip(_times(subject), seeds, strict=True)
        ]
    except MPSimError:  # these rates or speeds have no clock
        job = lab.sampling.job(network, start, law, 0)
        tasks = [
            (job._replace(seed=seed), runs, steps)
            for steps, seed in zip(_step_counts(subject), seeds, strict=True)
        ]
        found = lab.perform(_ones_after_steps, tasks, [runs] * _TIMES)
    else:
        lab.sampling.compile_kernels(jobs[0])
        found = lab.perform(_ones_at_time, [(job, range(runs)) for job in jobs], [runs] * _TIMES)
    lab.charge(variation, runs * _TIMES)
    ones, resolved = map(np.array, zip(*found, strict=True))
    return Sample.of_counts(ones, runs=runs, lost=runs - resolved[:, None])


def _last_time(subject: Subject) -> int:
    return max(_LAST_TIME, _WAITS_AN_EVENT * max(subject.distances.values()))


def _times(subject: Subject) -> list[float]:
    network = subject.network
    speeds = [
        speed
        for component in subject.distances
        for bit in subject.bits[component]
        for speed in network.speeds.get(bit, (1.0, 1.0))
    ]
    usual = median(speeds)
    fastest = min(max(speeds), usual * _SPEED_RANGE)
    slowest = max(min(speeds), usual / _SPEED_RANGE)
    times = np.geomspace(_FIRST_TIME / fastest, _last_time(subject) / slowest, _TIMES)
    return (times / network.unit_rate).tolist()


def _step_counts(subject: Subject) -> Iterator[int]:
    """A step may flip only one of the components, so there are more steps than times."""
    last = _last_time(subject) + len(subject.network)
    return map(round, np.geomspace(1, last, _TIMES).tolist())


def _ones_at_time(task: tuple[Job, range], halt: Halt) -> tuple[Array, int]:
    """By bit, the runs in which it is 1; and the runs that are resolved."""
    resolved = count_runs(task, halt).resolved
    return resolved.weights @ unpack(resolved.ends, task[0].width), int(resolved.weights.sum())


def _ones_after_steps(task: tuple[Job, int, int], halt: Halt) -> tuple[Array, int]:
    """As `_ones_at_time`. Only the plain path can stop a run after some steps."""
    job, runs, steps = task
    states, walks = starts_of(job, runs, halt)
    size = _TRACE_BYTES // (steps + 1) // job.components + 1
    for first in range(0, runs, size):
        lot = slice(first, first + size)
        own = job._replace(seed=job.seed << 32 | first + 1)
        traces, walks[lot] = walk_on(own, states[lot], walks[lot], steps, halt)
        states[lot] = traces[:, -1]
    resolved = states[walks["trouble"] == 0]
    return resolved.sum(axis=0), len(resolved)
