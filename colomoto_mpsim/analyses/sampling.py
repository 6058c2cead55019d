"""How many runs to take, within what budgets and from what seed."""

import hashlib
import json
import math
import secrets
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from colomoto_mpsim.engine.dynamics import Dynamics, whole_number
from colomoto_mpsim.engine.job import Job
from colomoto_mpsim.engine.laws import law_of
from colomoto_mpsim.engine.tally import Tally
from colomoto_mpsim.engine.threads import usable_cores
from colomoto_mpsim.engine.wiring import wiring_of
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.states import Start
from colomoto_mpsim.results.intervals import CONFIDENCE, bounds, fraction
from colomoto_mpsim.results.outcome import Setting


class _Default(int):
    """A default that can be told from the same number given on purpose."""


RUNS: int = _Default(10_000)
_LEAST_PRECISION = 1e-6
_MOST_TRIALS = 10**8


@dataclass(frozen=True)
class Sampling:
    """Either ``runs`` or ``precision`` is None."""

    runs: int | None
    precision: float | None
    max_steps: int
    max_trials: int
    approximate: bool

    @classmethod
    def read(
        cls,
        network: Network,
        runs: Any,
        precision: Any = None,
        max_steps: Any = None,
        max_trials: Any = None,
        approximate: Any = False,
    ) -> "Sampling":
        if precision is None:
            runs = whole_number(RUNS if runs is None else runs, "runs")
        elif runs is not RUNS and runs is not None:
            raise MPSimError("give either runs or precision, not both")
        else:
            runs, precision = None, fraction(precision, "precision")
            if precision < _LEAST_PRECISION:
                raise MPSimError(f"precision must be at least {_LEAST_PRECISION}")
        if max_steps is None:
            max_steps = max(10_000, 10 * len(network))
        max_steps = whole_number(max_steps, "max_steps", least=0)
        if max_trials is None:  # trials on a very large network are slow, and seldom pay off
            max_trials = min(10_000, max(1000, 10**7 // len(network)))
        max_trials = whole_number(max_trials, "max_trials", most=_MOST_TRIALS)
        return cls(runs, precision, max_steps, max_trials, bool(approximate))

    def parameters(self, network: Network, start: Start) -> dict[str, Any]:
        return {
            "init": start.describe(network.components),
            "precision": self.precision,
            "max_steps": self.max_steps,
            "max_trials": self.max_trials,
            "approximate": self.approximate,
        }

    def prepare(
        self, network: Network, start: Start, dynamics: Dynamics, seed: int
    ) -> tuple[Job, Setting]:
        """The job for the engine, and what its result will say of it."""
        components, fingerprint = network.components, network.fingerprint
        law = law_of(dynamics, components, self.max_trials, self.approximate)
        return (
            Job(fingerprint, wiring_of(network), law, start, seed, self.max_steps),
            Setting(components, fingerprint, dynamics, self.parameters(network, start), seed),
        )

    def collect(self, batches: Callable[[range], Generator[Tally]]) -> Tally:
        """Add up the tallies of ``batches(runs)``, in rounds, until there are enough runs."""
        total = Tally()
        while (goal := self._goal(total)) > total.runs:
            with closing(batches(range(total.runs, goal))) as tallies:
                for tally in tallies:
                    total.add(tally)
        return total

    def _goal(self, tally: Tally) -> int:
        if self.precision is None:
            return self.runs or 0
        if tally.runs == 0:
            return math.ceil(4 / self.precision)  # about what an outcome that never occurs needs
        # The widest interval, for any phenotype, is that of the count nearest to half the runs.
        largest = max([sum(tally.unresolved.values()), *tally.attractors.values()])
        low, high = bounds(max(largest, tally.runs // 2), tally.runs, CONFIDENCE)
        excess = float(high - low) / self.precision
        return tally.runs if excess <= 1 else math.ceil(tally.runs * min(1.02 * excess**2, 8))


def read_seed(seed: Any) -> int:
    """The user's seed, or a fresh one that JSON readers and spreadsheets hold exactly."""
    return secrets.randbits(48) if seed is None else whole_number(seed, "seed", 0, None)


def derived_seed(seed: int, *names: object) -> int:
    """The seed of one part of a study, which is independent of what other parts it has."""
    return int.from_bytes(hashlib.sha256(json.dumps([seed, *names]).encode()).digest()[:6])


def read_jobs(jobs: Any) -> int:
    return usable_cores() if jobs is None else whole_number(jobs, "jobs", most=4096)


def check_executor(executor: Any) -> Executor | None:
    if executor is not None and (
        not hasattr(executor, "submit") or hasattr(executor, "get_executor")
    ):
        raise MPSimError(
            f"executor must be a concurrent.futures executor, not {excerpt(executor)}; "
            "for Dask, pass client.get_executor()"
        )
    return executor
