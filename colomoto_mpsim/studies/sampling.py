"""`Sampling`: how many runs to take, within what budgets, from what seed and on what cores.

It reads the options that all analyses share, and makes from them each `Job` for the engine, and
the `Setting` that a result records of it.

Given a *precision*, the width that every interval must come within, runs are taken in rounds.
After each, the widest interval so far tells how many are needed, since widths fall as the square
root of the runs. That depends on the counts alone, so a seed fixes the number of runs too.
"""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from colomoto_mpsim.common.checks import (
    DefaultName,
    DefaultNumber,
    fraction,
    seed_or_fresh,
    whole_number,
)
from colomoto_mpsim.engine.law.clock import Window, most_ticks, read_time, window_of
from colomoto_mpsim.engine.law.dynamics import Dynamics, read_dynamics
from colomoto_mpsim.engine.machine import usable_cores
from colomoto_mpsim.engine.running.batch import compile_kernels, ticks_needed
from colomoto_mpsim.engine.running.counts import Counts, Tally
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
_LEAST_PRECISION = 1e-6  # it takes about 4e12 runs
_MOST_TRIALS = 10**8  # the kernels count a step's trials in 32 bits
_MOST_JOBS = 4096  # more is a typing error, which would exhaust the threads
_SEED_BYTES = 6  # JSON readers and spreadsheets hold so many exactly
_Z = 2  # a 95% interval reaches about so many standard errors each way
_WIDTH_OF_NO_COUNT = 4  # over the runs, it is about the interval of an outcome that none had
_MOST_EXPECTED_TICKS = MOST_TIMED_STEPS / 2  # the default budget leaves room for twice as many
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
    packed: bool = False  # a study's small cells share the lanes: see `packing`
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
        packed: Any = False,
    ) -> "Sampling":
        runs, precision = (RUNS, None) if exact else _runs_or_precision(runs, precision)
        if max_steps is not None:
            max_steps = whole_number(max_steps, "max_steps", least=0)
        if max_trials is not None:
            max_trials = whole_number(max_trials, "max_trials", most=_MOST_TRIALS)
        return cls(
            runs=runs,
            precision=precision,
            seed=seed_or_fresh(seed),
            max_steps=max_steps,
            max_trials=max_trials,
            approximate=bool(approximate),
            jobs=usable_cores() if jobs is None else whole_number(jobs, "jobs", most=_MOST_JOBS),
            executor=_executor(executor),
            progress=progress,
            time=read_time(time),
            exact=bool(exact),
            init_runs=runs_behind(init),
            packed=bool(packed),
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
        """What a result records of these options, and of its start, as JSON data."""
        parameters: dict[str, Any] = {}
        if not self.exact:
            parameters = {"precision": self.precision} | self.budget(network)._asdict()
        parameters["init"] = start.describe(network.components)
        if network.speeds:
            parameters["speeds"] = {name: list(pair) for name, pair in network.speeds.items()}
        if window := self.window(network):
            time = window.end if window.begin == window.end else list(window)
            parameters |= {"time": time, "unit_rate": network.unit_rate}
        if self.init_runs:
            parameters["init_runs"] = self.init_runs
        if self.packed:  # only then, since checkpoints compare these with those of any release
            parameters["packed"] = True
        return parameters

    def job(
        self,
        network: Network,
        start: Start,
        dynamics: Dynamics,
        seed: int,
        readouts: ReadoutSet | None = None,
    ) -> Job:
        probes = readouts.probes if readouts else ()
        budget = self.budget(network)
        return job_of(network, start, dynamics, seed, budget, probes, self.window(network))

    def check_laws(self, network: Network, laws: Iterable[Dynamics]) -> None:
        """Refuse, before any work, dynamics that do not fit the network or have no clock."""
        for dynamics in laws:
            law_and_timing(network, dynamics, self.budget(network), self.window(network))

    def may_refuse_time(self, job: Job) -> bool:
        """Whether `check_time` could refuse this job, or that of any mutant with its law."""
        if job.timing is None or self.max_steps is not None:
            return False
        return most_ticks(job.law, job.timing.window.end) > _MOST_EXPECTED_TICKS

    def check_time(self, job: Job, halt: Halt) -> float:
        """Refuse a time that runs cannot hope to reach. Returns about how many ticks each takes."""
        if job.timing is None or self.max_steps is not None:
            return 0
        if (ticks := ticks_needed(job, halt)) > _MOST_EXPECTED_TICKS:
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
            provenance=network.provenance.having_read(*start.tables),
        )

    def rounds(self, tally: Tally, first_run: int = 0) -> Iterator[tuple[range, int]]:
        """The runs to add to the tally's open cell, until it has enough.

        With each round comes about how many runs it will need in all.
        """
        yield range(first_run, first_run + self.first_runs), self.expected_runs
        while self.precision is not None:
            more, needed = self.more_runs(tally.open_counts())
            if more == 0:
                return
            yield range(first_run + tally.runs, first_run + tally.runs + more), needed

    @property
    def first_runs(self) -> int:
        """Of a cell's first round. For a precision, no cell can do with fewer."""
        return self.runs or math.ceil(_WIDTH_OF_NO_COUNT / (self.precision or 1))

    def more_runs(self, counts: Counts) -> tuple[int, int]:
        """For the precision of one cell: the runs of its next round, and about all it needs."""
        runs = int(counts.totals["runs"][0])
        needed = self._runs_needed(counts, runs)
        return min(needed, _ROUND_GROWTH * runs) - runs, needed

    def _runs_needed(self, counts: Counts, runs: int) -> int:
        assert self.precision is not None
        # The widest interval, for any phenotype, is that of the count nearest to half the runs.
        unresolved = sum(counts.unresolved().values())
        largest = max(unresolved, runs // 2, counts.resolved.weights.max(initial=0))
        widest = Sample.of_counts([largest], runs=runs).estimate(CONFIDENCE)
        excess = (widest.high - widest.low).item() / self.precision
        needed = runs if excess <= 1 else math.ceil(runs * (_SPARE_RUNS * excess**2))
        if self.pooled == 1:
            return needed
        # Samples that are each sure of their outcome may still pool to even odds.
        return max(needed, math.ceil(self.runs_for_even_odds / self.pooled))

    @property
    def expected_runs(self) -> int:
        """Of one cell, before any is taken. For a precision, it is about what even odds need."""
        return self.runs or math.ceil((_Z / (self.precision or 1)) ** 2)

    @property
    def runs_for_even_odds(self) -> float:
        """Those that give any share the precision. An exact interval needs the second term."""
        assert self.precision is not None
        return (_Z / self.precision) ** 2 + _Z / self.precision


def _runs_or_precision(runs: Any, precision: Any) -> tuple[int | None, float | None]:
    """Both, checked. One of them is None."""
    if precision is None:
        return whole_number(RUNS if runs is None else runs, "runs"), None
    if runs is not RUNS and runs is not None:
        raise MPSimError("give either runs or precision, not both")
    precision = fraction(precision, "precision")
    if precision < _LEAST_PRECISION:
        raise MPSimError(f"precision must be at least {_LEAST_PRECISION}")
    return None, precision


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


def derived_seed(seed: int, *names: object) -> int:
    """The seed of one part of a study, which is independent of what other parts it has."""
    digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
    return int.from_bytes(digest[:_SEED_BYTES])


def _executor(executor: Any) -> Executor | None:
    is_dask_client = hasattr(executor, "get_executor")  # it has a ``submit`` of another kind
    if executor is not None and (is_dask_client or not hasattr(executor, "submit")):
        raise MPSimError(
            f"executor must be a concurrent.futures executor, not {excerpt(executor)}; "
            "for Dask, pass client.get_executor()"
        )
    return executor
