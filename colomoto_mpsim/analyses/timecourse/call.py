"""The read-outs along time."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from colomoto_mpsim.aliases import DynamicsList, Init, Readouts, Source
from colomoto_mpsim.analyses.timecourse.result import Timecourse
from colomoto_mpsim.analyses.timecourse.sampling import series_of_members, series_of_model
from colomoto_mpsim.analyses.timecourse.series import Series
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.progress import progress_bar
from colomoto_mpsim.engine.law.clock import STORED, Window, read_time, window_of
from colomoto_mpsim.engine.law.dynamics import read_dynamics_list
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import default_readouts
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble, first_network, provenance_of, source_of
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import RUNS, Sampling, derived_seed
from colomoto_mpsim.studies.tasks import Member
from colomoto_mpsim.studies.walks import Walks

_MOST_POINTS = 10_001  # more than any plot can show


@recorded
@explained
def timecourse(
    model: Source | Ensemble,
    init: Init,
    until: float | str = STORED,
    *,
    points: int = 101,
    dynamics: DynamicsList | None = None,
    readouts: Readouts | None = None,
    runs: int | None = RUNS,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_steps: int | None = None,
    max_trials: int | None = None,
    approximate: bool = False,
    default: int | str = 0,
    progress: bool | None = None,
) -> Timecourse:
    """Follow the read-outs along time, under each dynamics.

    Parameters
    ----------
    model/several
    until
        The last time: a positive number, or ``"stored"`` for the end of `Model.time`.
    points
        The number of evenly spaced times from 0 to that one: from 2 to 10,001.
    dynamics/several
    readouts/outputs
    runs
        The number of runs under each dynamics, for each member.

    Returns
    -------
    Timecourse
        Its ``plot()`` draws the curves, and ``activity()`` has their figures. An ensemble's are
        pooled, and ``by_member()`` has each member's.

    See Also
    --------
    simulate : Where runs end, or where they are at one time.
    trajectories : Single runs, step by step.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a"}
    >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
    >>> course.activity()[["time", "readout", "mean"]]
       time readout  mean
    0   0.0       b   0.0
    1  50.0       b   1.0
    """
    sampling = Sampling.read(
        runs,
        precision,
        seed,
        jobs=jobs,
        executor=executor,
        max_steps=max_steps,
        max_trials=max_trials,
        approximate=approximate,
        progress=progress,
        init=init,
    )
    source = source_of(model)
    network = first_network(source)
    sampling = replace(sampling, time=_end(until, network))
    points = whole_number(points, "points", least=2, most=_MOST_POINTS)
    laws = read_dynamics_list(dynamics)
    followed = default_readouts(network) if readouts is None else readouts
    if isinstance(source, Network):
        walks = Walks.read(network, init, default, sampling, followed)
        with progress_bar(progress, None, "run") as bar:
            return Timecourse(series_of_model(walks, laws, points, bar), points, sampling.seed)

    if sampling.precision:  # members must weigh the same
        runs = math.ceil(sampling.runs_for_even_odds / len(source))
        sampling = replace(sampling, runs=runs, precision=None)
    design = Design(
        source=source,
        init=init,
        default=default,
        dynamics=laws,
        sampling=sampling,
        readouts=followed,
    )
    members = {str(each.name): _walks_of(each, sampling) for each in design.fit_members()}
    with progress_bar(progress, len(members), "member") as bar:
        found = series_of_members(members, laws, points, bar)
    pooled = {}
    for title in laws:
        whole = Series.pooled([series[title] for series in found.values()])
        provenance = provenance_of(source).having_read(*whole.setting.provenance.tables)
        setting = replace(whole.setting, provenance=provenance)
        pooled[title] = replace(whole, setting=setting)
    return Timecourse(pooled, points, sampling.seed, found)


def _walks_of(member: Member, sampling: Sampling) -> Walks:
    """Its seed depends on its name alone, and not on which other members there are."""
    return Walks(
        network=member.network,
        start=member.starts[None].clamped(member.network),
        sampling=replace(sampling, seed=derived_seed(sampling.seed, "member", member.name)),
        readouts=member.readouts,
    )


def _end(until: Any, network: Network) -> Window:
    time = read_time(until, "until")
    if time is None or (isinstance(time, Window) and time.begin < time.end):
        raise MPSimError(f"until must be one time, or '{STORED}', not {excerpt(until)}")
    with located("until"):
        window = window_of(time, network)
    if window is None or window.end == 0:
        raise MPSimError("until must be later than 0")
    return Window.of(window.end)
