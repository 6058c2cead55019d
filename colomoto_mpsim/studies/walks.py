"""`Walks`: what an analysis of one model reads once, and then samples or solves.

A `Study` has many cells, and gives the `Scheduler` whole cells as tasks. Here there is one cell at
a time, so the tasks are its batches of runs, and the progress bar counts runs.
"""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.common.wording import percent
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.markov import Problem
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.engine.running.batch import add_unseen
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.engine.workers import SentOnce
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.outcome import Counters, Outcome, Setting, unresolved_warning
from colomoto_mpsim.studies.sampling import Sampling, derived_seed, read_rows

# Work that takes minutes at the least, and so gets a warning.
_MANY_RUNS = 10**9  # for a precision
_MANY_TICKS = 2 * 10**10  # for a time, over all its runs


@dataclass(frozen=True, eq=False, kw_only=True)
class Walks(SentOnce):
    """The walks of one network from one start, under any dynamics."""

    network: Network
    start: Start
    sampling: Sampling
    readouts: ReadoutSet | None = None  # if only those are kept
    phenotypes: PhenotypeSet | None = None

    @classmethod
    def read(
        cls,
        model: Any,
        init: Any,
        default: Any,
        sampling: Sampling,
        readouts: Any = None,
        phenotypes: Any = None,
    ) -> "Walks":
        network = network_of(model)
        start = read_start(network, init, default)
        kept, classes = read_rows(network.components, readouts, phenotypes)
        return cls(
            network=network, start=start, sampling=sampling, readouts=kept, phenotypes=classes
        )

    def outcome(self, dynamics: Dynamics, bar: Progress, *names: object) -> Outcome:
        """Where they end. ``names`` give one part of an analysis a seed of its own."""
        warn_if_depth_erases_speeds(self.network, [dynamics])
        if self.sampling.exact:
            return self._solved(dynamics, bar)
        seed = derived_seed(self.sampling.seed, *names) if names else self.sampling.seed
        job = self.job(dynamics, seed)
        with self.sampling.scheduler() as scheduler:
            tally = self.tally(job, bar, scheduler)
        interruptibly(partial(add_unseen, job, tally))
        return Outcome.of(self.setting(dynamics, seed), tally.counts())

    def check(self, laws: Iterable[Dynamics]) -> None:
        self.sampling.check_laws(self.network, laws)

    def job(self, dynamics: Dynamics, seed: int) -> Job:
        return self.sampling.job(self.network, self.start, dynamics, seed, self.readouts)

    def setting(self, dynamics: Dynamics, seed: int) -> Setting:
        return self.sampling.setting(self.network, self.start, dynamics, seed, self.readouts)

    def tally(self, job: Job, bar: Progress, scheduler: Scheduler) -> Tally:
        """Take as many of the job's runs as were asked for, or as the precision needs."""
        sampling = self.sampling
        sampling.compile_kernels(job)
        if job.timing:
            self.warn_of_a_wait(interruptibly(partial(sampling.check_time, job)), bar)
        tally = Tally(job.width)
        for runs, needed in sampling.rounds(tally):
            bar.expect(needed - tally.runs, needed)
            # Before the first round, what is needed is only the worst case.
            if sampling.precision and tally.runs and needed > _MANY_RUNS:
                bar.warn_once(
                    "precision",
                    f"precision {sampling.precision:g} needs about {needed:.1e} runs; "
                    "ten times that width needs a hundredth of them",
                )
            with closing(dispatch.in_parallel(job, runs, scheduler)) as parts:
                for part in parts:
                    self.warn_of_unresolved(part, bar)
                    bar(part.runs)
                    tally.add(part)
        return tally

    def warn_of_a_wait(self, ticks: float, bar: Progress) -> None:
        """If the runs, at so many ticks each, will take long."""
        if ticks * (self.sampling.runs or 0) > _MANY_TICKS:
            message = f"that time takes up to about {ticks:.0e} steps a run, so expect a wait"
            bar.warn_once("time", message)

    def warn_of_unresolved(self, tally: Tally, bar: Progress) -> None:
        """At the first unresolved run of each kind, so that the user need not wait for the rest."""
        is_timed = self.sampling.time is not None
        for reason in tally.reasons():
            bar.warn_once(reason, *unresolved_warning("some runs are unresolved", reason, is_timed))

    def _solved(self, dynamics: Dynamics, bar: Progress) -> Outcome:
        network, start = self.network, self.start
        bar.expect(1, 1)
        problem = Problem(network, dynamics, start)
        if window := self.sampling.window(network):
            found = interruptibly(partial(problem.solve_at, window))
        else:
            probes = self.readouts.probes if self.readouts else ()
            found = interruptibly(partial(problem.solve, probes))
        bar(1)
        started = 1 - start.lost  # the chain has only the walks that do start
        lost = {"earlier": start.lost, "trapped": started * found.unresolved}
        unresolved = {reason: share for reason, share in lost.items() if share}
        for reason, share in unresolved.items():
            what = f"{percent(share)} of the walks are unresolved"
            bar.warn_once(reason, *unresolved_warning(what, reason))
        setting = self.sampling.setting(network, start, dynamics, None, None)
        setting = replace(setting, parameters={**setting.parameters, "states": found.states})
        order = np.argsort(-found.probabilities, kind="stable")
        whole = Outcome(
            setting=setting,
            cubes=found.cubes[order],
            weights=started * found.probabilities[order],
            counters=Counters(unresolved=unresolved),
        )
        return whole.projected(self.readouts)
