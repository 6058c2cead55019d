"""Sampling the `Series` of a time course: of one model, or of each member of an ensemble."""

import math
from collections.abc import Mapping
from functools import partial
from itertools import islice
from typing import NamedTuple

from colomoto_mpsim.analyses.timecourse.series import Series, probe_groups
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import LimitError, excerpt, located
from colomoto_mpsim.studies.sampling import derived_seed
from colomoto_mpsim.studies.walks import Walks

_MOST_COUNTS = 2**24  # joint values x points: 64 MB for each batch under way

Laws = Mapping[str, Dynamics]


def series_of_model(walks: Walks, laws: Laws, points: int, bar: Progress) -> dict[str, Series]:
    """By the title of each dynamics. ``bar`` counts the runs."""
    _check(walks, laws, points)
    series = {}
    with walks.sampling.scheduler() as scheduler:
        for done, (title, law) in enumerate(laws.items(), 1):
            bar.parts_after = len(laws) - done
            tally = walks.tally(_job(walks, title, law, points), bar, scheduler)
            series[title] = _series(walks, title, law, tally)
    return series


def series_of_members(
    members: Mapping[str, Walks], laws: Laws, points: int, bar: Progress
) -> dict[str, dict[str, Series]]:
    """By member, and then by dynamics. ``bar`` counts the members.

    A task is one member. If they are too few to keep the cores busy, it is a part of one.
    """
    for name, walks in members.items():
        with located(f"member {excerpt(name)}"):
            _check(walks, laws, points)
    first = next(iter(members.values()))
    first.sampling.compile_kernels(_job(first, *next(iter(laws.items())), points))
    series = {}
    with first.sampling.scheduler() as scheduler:
        parts = math.ceil(scheduler.least_tasks / len(members))
        tasks = [
            _MemberPart(name, walks, part, parts)
            for name, walks in members.items()
            for part in range(parts)
        ]
        results = scheduler.in_order(partial(_sample_part, laws, points), tasks)
        for name, walks in members.items():
            series[name] = _added_up(walks, laws, list(islice(results, parts)), bar)
            bar(1)
    return series


class _MemberPart(NamedTuple):
    """Of a member's batches under each dynamics, one in every ``parts``, from ``part`` on."""

    name: str
    walks: Walks
    part: int
    parts: int


class _SampledPart(NamedTuple):
    tally: Tally
    ticks: float  # about how many each run takes


def _sample_part(laws: Laws, points: int, task: _MemberPart, halt: Halt) -> dict[str, _SampledPart]:
    sampling = task.walks.sampling
    assert sampling.runs is not None  # members must weigh the same
    found = {}
    for title, law in laws.items():
        with located(f"member {excerpt(task.name)}"):
            job = _job(task.walks, title, law, points)
            ticks = sampling.check_time(job, halt)
        batches = islice(dispatch.batches(job, range(sampling.runs)), task.part, None, task.parts)
        found[title] = _SampledPart(dispatch.tally_of(job, batches, halt), ticks)
    return found


def _added_up(
    walks: Walks, laws: Laws, parts: list[dict[str, _SampledPart]], bar: Progress
) -> dict[str, Series]:
    series = {}
    for title, law in laws.items():
        tally, ticks = parts[0][title]
        for part in parts[1:]:
            tally.add(part[title].tally)
        walks.warn_of_a_wait(ticks, bar)
        walks.warn_of_unresolved(tally, bar)
        series[title] = _series(walks, title, law, tally)
    return series


def _check(walks: Walks, laws: Laws, points: int) -> None:
    walks.check(laws.values())
    warn_if_depth_erases_speeds(walks.network, laws.values())
    assert walks.readouts is not None
    if points * sum(2 ** len(group) for group in probe_groups(walks.readouts)) > _MOST_COUNTS:
        raise LimitError(
            f"past the limit of {_MOST_COUNTS:,} counts in a time course: ask for fewer points or "
            "read-outs, or for scores of fewer components"
        )


def _job(walks: Walks, title: str, law: Dynamics, points: int) -> Job:
    job = walks.job(law, derived_seed(walks.sampling.seed, title))
    assert job.timing is not None and walks.readouts is not None
    timing = job.timing._replace(points=points, groups=probe_groups(walks.readouts))
    return job._replace(timing=timing)


def _series(walks: Walks, title: str, law: Dynamics, tally: Tally) -> Series:
    return Series.from_tally(walks.setting(law, derived_seed(walks.sampling.seed, title)), tally)
