"""The runs of each dynamics, shared out to be traced and cut, and their routes added up."""

import math
from collections.abc import Iterator, Mapping
from contextlib import closing

from colomoto_mpsim.analyses.explain.routes.table import RouteCounts
from colomoto_mpsim.analyses.explain.routes.tracing import Findings, RunsToTrace, trace
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.errors import warn
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.outcome import unresolved_warning
from colomoto_mpsim.studies.sampling import Sampling, derived_seed

_RUNS_A_TASK = 500  # about one set of lanes. The runs of a task share what has been worked out


def count_routes(
    network: Network,
    start: Start,
    outcome: ReadoutSet,
    laws: Mapping[str, Dynamics],
    sampling: Sampling,
    scheduler: Scheduler,
    bar: Progress,
) -> RouteCounts:
    sampling.check_laws(network, laws.values())
    warn_if_depth_erases_speeds(network, laws.values())
    runs = sampling.runs or math.ceil(sampling.runs_for_even_odds)
    sizes = [min(_RUNS_A_TASK, runs - first) for first in range(0, runs, _RUNS_A_TASK)]

    def tasks() -> Iterator[RunsToTrace]:
        for name, law in laws.items():
            job = sampling.job(network, start, law, 0, outcome)
            whole = sampling.job(network, start, law, 0)
            sampling.compile_kernels(job)
            for k, size in enumerate(sizes):
                seed = derived_seed(sampling.seed, name, k)
                jobs = job._replace(seed=seed), whole._replace(seed=seed)
                yield RunsToTrace(network, outcome.probes[0], *jobs, size)

    found = {name: Findings() for name in laws}
    names = [name for name in laws for _ in sizes]
    bar.expect(runs * len(laws), 0)
    with closing(scheduler.in_order(trace, tasks(), len(names))) as parts:
        for name, part in zip(names, parts, strict=True):
            found[name].add(part)
            bar(part.runs)
    for reason in dict.fromkeys(reason for each in found.values() for reason in each.unresolved):
        warn(*unresolved_warning("some runs are unresolved", reason))
    settings = {
        name: sampling.setting(network, start, law, sampling.seed, outcome)
        for name, law in laws.items()
    }
    return RouteCounts.of(settings, found)
