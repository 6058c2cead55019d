"""`Job`: all that fixes the outcome of some runs, in the form that the kernels take.

It joins a network's `Wiring`, the `Law` of a step, a start, a seed and a `Budget`. With a `Timing`,
its runs are read at a time. Otherwise they are read where they end: by their attractor, or by the
values there of some *probes*, which are the rules that read-outs are made of.
"""

import math
from typing import Any, NamedTuple

from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.law.clock import Window, check_clock, tick_rate
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.weights import law_of, with_summable_speeds
from colomoto_mpsim.engine.running.constants import decided_by_constants
from colomoto_mpsim.engine.running.plan import Plan, plan_for
from colomoto_mpsim.engine.running.timing import Timing
from colomoto_mpsim.engine.wiring import wiring_of
from colomoto_mpsim.errors import LimitError
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule
from colomoto_mpsim.model.start import Start

# The default budgets are far above what runs usually need: they only stop those that would not end.
_LEAST_STEPS = 10_000
_STEPS_A_COMPONENT = 10  # a step may flip a single component, and each may flip several times
MOST_TIMED_STEPS = 10**7  # beyond it, a run to a time would take minutes
_TRIAL_WORK = 10**7  # trials x components, so that a step gives up as soon in any network
_LEAST_TRIALS = 1000
_MOST_TRIALS = 10_000
_FASTEST_GEOMETRIC_TICKS = 3  # under geometric weights, ticks come at a rate of 2 or 3


class Budget(NamedTuple):
    """When a run is given up."""

    max_steps: int
    max_trials: int
    approximate: bool

    @classmethod
    def of(
        cls,
        network: Network,
        steps: int | None,
        trials: int | None,
        approximate: bool,
        window: Window | None = None,
    ) -> "Budget":
        """What is not given follows the network's size, and the time if there is one."""
        size = len(network)
        if steps is None:
            steps = _usual_steps(size) if window is None else _steps_for_time(network, window.end)
        if trials is None:
            trials = min(_MOST_TRIALS, max(_LEAST_TRIALS, _TRIAL_WORK // size))
        return cls(max_steps=steps, max_trials=trials, approximate=approximate)


def _steps_for_time(network: Network, time: float) -> int:
    """More than any run will take, under any dynamics; but `MOST_TIMED_STEPS` at most."""
    # Single flips tick at the sum of the speeds at most. A component without any has speed 1.
    speeds = sum(map(max, network.speeds.values())) + len(network) - len(network.speeds)
    mean_ticks = time * network.unit_rate * max(speeds, _FASTEST_GEOMETRIC_TICKS)
    return int(min(_usual_steps(len(network)) + 2 * mean_ticks, MOST_TIMED_STEPS))


def _usual_steps(components: int) -> int:
    return max(_LEAST_STEPS, _STEPS_A_COMPONENT * components)


class Job(NamedTuple):
    """Runs of one network, from one start, under one law. It is light to pickle."""

    wiring: Wiring
    law: Law
    start: Start
    seed: int
    max_steps: int
    given: bool = False  # the caller gives each run's start
    before: "Job | None" = None  # each run starts where it ended under that job
    levels: tuple[tuple[int, ...], ...] = ()  # the positions of each multivalued component's bits
    timing: Timing | None = None  # runs are read at a time, and not where they end
    decided: Array | None = None  # the end of the probes, if they are alike on every attractor

    @property
    def components(self) -> int:
        return len(self.wiring.order)

    @property
    def probes(self) -> int:
        return len(self.wiring.rules) - self.components

    @property
    def width(self) -> int:
        """The number of values that tell where a run ended."""
        return self.probes or self.components

    @property
    def size(self) -> int:
        """About what it costs to ask every rule once."""
        return len(self.wiring.nodes) + 2 * self.components

    def plan(self) -> Plan:
        # A lower budget asks where runs are by then, and not where they are bound to end.
        has_usual_budget = self.max_steps >= _usual_steps(self.components)
        step = self.law.step.tobytes()
        return plan_for(step, self.components, self.size, self.max_steps, has_usual_budget)


def law_and_timing(
    network: Network, dynamics: Dynamics, budget: Budget, window: Window | None
) -> tuple[Law, Timing | None]:
    """The parts of a job that may be refused."""
    law = law_of(
        dynamics, network.components, budget.max_trials, budget.approximate, network.speeds
    )
    if window is None:
        return with_summable_speeds(law), None
    check_clock(dynamics, law)
    timing = Timing(window.scaled(tick_rate(law, network.unit_rate)))
    if not math.isfinite(timing.window.end):
        raise LimitError(f"the time {window.end:g} is too long for a float, at these rates")
    return law, timing


def job_of(
    network: Network,
    start: Start,
    dynamics: Dynamics,
    seed: int,
    budget: Budget,
    probes: tuple[Rule, ...] = (),
    window: Window | None = None,
) -> Job:
    """With ``probes``, runs are tallied by the values of those instead of by attractor."""
    law, timing = law_and_timing(network, dynamics, budget, window)
    return Job(
        **parts_of_mutant(network, start, probes),
        law=law,
        seed=seed,
        max_steps=budget.max_steps,
        levels=_level_positions(network.components),
        timing=timing,
    )


def parts_of_mutant(network: Network, start: Start, probes: tuple[Rule, ...]) -> dict[str, Any]:
    """The fields in which the job of a mutant differs from that of its wild type."""
    return {
        "wiring": wiring_of(network, probes),
        "start": start,
        "decided": decided_by_constants(network, probes),
    }


def _level_positions(components: Components) -> tuple[tuple[int, ...], ...]:
    return tuple(
        tuple(components.index[bit] for bit in bits) for bits in components.levels.values()
    )
