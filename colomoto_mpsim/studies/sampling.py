"""How many runs to take, within what budgets and from what seed."""

import hashlib
import json
import math
import secrets
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from colomoto_mpsim.common.checks import DefaultName, DefaultNumber, fraction, whole_number
from colomoto_mpsim.engine.law.clock import Window, read_time, window_of
from colomoto_mpsim.engine.law.dynamics import Dynamics, read_dynamics
from colomoto_mpsim.engine.machine import usable_cores
from colomoto_mpsim.engine.running.batch import compile_kernels, ticks_needed
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.job import MOST_TIMED_STEPS, Budget, Job, job_of, law_and_timing
from colomoto_mpsim.engine.scheduler import Scheduler
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import LimitError, MPSimError, excerpt
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.phenotypes import PhenotypeSet, read_phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet, Roles, read_readouts
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Sample

RUNS: int = DefaultNumber(10_000)
DEPTH: str = DefaultName("exponential")
RATES: str = DefaultName("uniform")
_LEAST_PRECISION = 1e-6
_MOST_TRIALS, _MOST_JOBS = 10**8, 4096
_ROUND_GROWTH = 8  # rounds grow at most so fast, since early shares are rough
_SPARE_RUNS = 1.02  # a round aims a little past the precision, so that it is the last


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """The options that all sampling analyses share. Either ``runs`` or ``precision`` is None.

    A budget that is None follows the size of each network. It pickles without its ``executor``.
    """

    runs: int | None
    precision: float | None
    seed: int
    max_steps: int | None
    max_trials: int | None
    approximate: bool
    jobs: int
    executor: Executor | None
    progress: bool | None
    time: Window | str | None  # as `read_time` gives it
    exact: bool  # solve, and take no run
    init_runs: int | None = None  # of the sampled result that walks start from
    pooled: int = 1  # so many samples share an interval, each weighed as the smallest is

    @classmethod
    def read(
        cls,
        runs: Any = RUNS,
        precision: Any = None,
        seed: Any = None,
        *,
        jobs: Any = None,
        executor: Any = None,
        max_steps: Any = None,
        max_trials: Any = None,
        approximate: Any = False,
        progress: bool | None = None,
        time: Any = None,
        exact: Any = False,
        init: Any = None,
    ) -> "Sampling":
        if exact:
            runs, precision = RUNS, None
        if precision is None:
            runs = whole_number(RUNS if runs is None else runs, "runs")
        elif runs is not RUNS and runs is not None:
            raise MPSimError("give either runs or precision, not both")
        else:
            runs, precision = None, fraction(precision, "precision")
            if precision < _LEAST_PRECISION:
                raise MPSimError(f"precision must be at least {_LEAST_PRECISION}")
        if max_steps is not None:
            max_steps = whole_number(max_steps, "max_steps", least=0)
        if max_trials is not None:
            max_trials = whole_number(max_trials, "max_trials", most=_MOST_TRIALS)
        return cls(
            runs=runs,
            precision=precision,
            seed=_seed(seed),
            max_steps=max_steps,
            max_trials=max_trials,
            approximate=bool(approximate),
            jobs=usable_cores() if jobs is None else whole_number(jobs, "jobs", most=_MOST_JOBS),
            executor=_executor(executor),
            progress=progress,
            time=read_time(time),
            exact=bool(exact),
            init_runs=runs_behind(init),
        )

    @property
    def recorded_seed(self) -> int | None:
        return None if self.exact else self.seed

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"executor": None}

    def scheduler(self) -> Scheduler:
        """A new one, for the cores or the executor that the user asked for."""
        return Scheduler(self.jobs, self.executor)

    def compile_kernels(self, job: Job) -> None:
        """Have the job's kernels ready before its tasks start, unless they run elsewhere."""
        if self.executor is None:
            compile_kernels(job)

    def budget(self, network: Network) -> Budget:
        window = self.window(network)
        return Budget.of(network, self.max_steps, self.max_trials, self.approximate, window)

    def window(self, network: Network) -> Window | None:
        return window_of(self.time, network)

    def parameters(self, network: Network, start: Start) -> dict[str, Any]:
        parameters: dict[str, Any] = {}
        if not self.exact:
            parameters = {"precision": self.precision} | self.budget(network)._asdict()
        parameters["init"] = start.describe(network.components)
        if network.speeds:
            parameters["speeds"] = {name: list(pair) for name, pair in network.speeds.items()}
        if window := self.window(network):
            time = window.end if window.begin == window.end else list(window)
            parameters |= {"time": time, "unit_rate": network.unit_rate}
        return parameters | ({"init_runs": self.init_runs} if self.init_runs else {})

    def job(
        self,
        network: Network,
        start: Start,
        dynamics: Dynamics,
        seed: int,
        readouts: ReadoutSet | None = None,
    ) -> Job:
        probes = readouts.probes if readouts else ()
        budget, window = self.budget(network), self.window(network)
        return job_of(network, start, dynamics, seed, budget, probes, window)

    def check_laws(self, network: Network, laws: Iterable[Dynamics]) -> None:
        """Refuse, before any work, dynamics that do not fit the network or have no clock."""
        for dynamics in laws:
            law_and_timing(network, dynamics, self.budget(network), self.window(network))

    def check_time(self, job: Job, halt: Halt) -> float:
        """Refuse a time that runs cannot hope to reach. Returns about how many ticks each takes."""
        if job.timing is None or self.max_steps is not None:
            return 0
        if (ticks := ticks_needed(job, halt)) > MOST_TIMED_STEPS / 2:
            raise LimitError(
                f"runs are still moving long before that time, and would take about {ticks:.0e} "
                "steps each. Ask for an earlier time, or for none to see where they end; or set "
                "max_steps, to try all the same"
            )
        return ticks

    def prepare(
        self,
        network: Network,
        start: Start,
        dynamics: Dynamics,
        seed: int,
        readouts: ReadoutSet | None = None,
    ) -> tuple[Job, Setting]:
        """The job for the engine, and what its result will say of it."""
        setting = self.setting(network, start, dynamics, seed, readouts)
        return self.job(network, start, dynamics, seed, readouts), setting

    def setting(
        self,
        network: Network,
        start: Start,
        dynamics: Dynamics,
        seed: int | None,
        readouts: ReadoutSet | None,
    ) -> Setting:
        return Setting(
            components=network.components,
            fingerprint=network.fingerprint,
            dynamics=dynamics,
            parameters=self.parameters(network, start),
            seed=seed,
            readouts=readouts,
            roles=None if readouts else Roles.of(network),
            unused_time=network.time if self.time is None else None,
            unit_rate=network.unit_rate,
            provenance=network.provenance,
        )

    def rounds(self, tally: Tally, first_run: int = 0) -> Iterator[tuple[range, int]]:
        """The runs to add to the tally's open cell, until it has enough.

        With each round comes about how many runs it will need in all.
        """
        if self.precision is None:
            yield range(first_run, first_run + (self.runs or 0)), self.runs or 0
            return
        while (needed := self._needed(tally, self.precision)) > (done := tally.runs):
            # The first round is what an outcome that never occurs needs.
            end = min(needed, _ROUND_GROWTH * done) if done else math.ceil(4 / self.precision)
            yield range(first_run + done, first_run + end), needed

    def _needed(self, tally: Tally, precision: float) -> int:
        if tally.runs == 0:
            return math.ceil((2 / precision) ** 2)  # about what even odds need
        # The widest interval, for any phenotype, is that of the count nearest to half the runs.
        counts = tally.open_counts()
        lost = sum(counts.unresolved().values())
        largest = max(lost, tally.runs // 2, counts.resolved.weights.max(initial=0))
        widest = Sample.of_counts([largest], runs=tally.runs).estimate(CONFIDENCE)
        excess = (widest.high - widest.low).item() / precision
        own = tally.runs if excess <= 1 else math.ceil(tally.runs * (_SPARE_RUNS * excess**2))
        if self.pooled == 1:
            return own
        # Samples that are each sure of their outcome may still pool to even odds.
        return max(own, math.ceil(self.runs_for_even_odds / self.pooled))

    @property
    def runs_for_even_odds(self) -> float:
        """Those that give any share the precision."""
        assert self.precision is not None
        return (2 / self.precision) ** 2 + 2 / self.precision


def read_rows(
    components: Components, readouts: Any, phenotypes: Any
) -> tuple[ReadoutSet | None, PhenotypeSet | None]:
    """What the rows of an analysis are to be, if not attractors."""
    if readouts is not None and phenotypes is not None:
        raise MPSimError("give either readouts or phenotypes, not both")
    kept = None if readouts is None else read_readouts(components, readouts)
    return kept, None if phenotypes is None else read_phenotypes(components, phenotypes)


def one_dynamics(depth: Any, rates: Any, dynamics: Any) -> Dynamics:
    """The law of a step, from ``depth`` and ``rates`` or from ``dynamics``."""
    if dynamics is None:
        return Dynamics(depth, rates)
    if depth is not DEPTH or rates is not RATES:
        raise MPSimError("give either dynamics, or depth and rates, not both")
    return read_dynamics(dynamics)


def runs_behind(init: Any) -> int | None:
    """The size of the sample that an ``init`` rests on, if any."""
    if not isinstance(init, Propensities):
        return None
    return init.runs or init.metadata.get("init_runs")


def _seed(seed: Any) -> int:
    """The user's seed, or a fresh one that JSON readers and spreadsheets hold exactly."""
    return secrets.randbits(48) if seed is None else whole_number(seed, "seed", 0, None)


def derived_seed(seed: int, *names: object) -> int:
    """The seed of one part of a study, which is independent of what other parts it has."""
    return int.from_bytes(hashlib.sha256(json.dumps([seed, *names]).encode()).digest()[:6])


def _executor(executor: Any) -> Executor | None:
    if executor is not None and (
        not hasattr(executor, "submit") or hasattr(executor, "get_executor")
    ):
        raise MPSimError(
            f"executor must be a concurrent.futures executor, not {excerpt(executor)}; "
            "for Dask, pass client.get_executor()"
        )
    return executor
