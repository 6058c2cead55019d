"""Runs of the equations, and how their levels are read."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.jit import require_compiler
from colomoto_mpsim.engine.kinetics import kernel
from colomoto_mpsim.engine.kinetics.equations import Equations, Floats, Parameters
from colomoto_mpsim.engine.kinetics.kernel import Limits, Runs
from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.engine.kinetics.stepping import BEGIN, new_slots
from colomoto_mpsim.engine.threads import Halt, kernel_clock

Level = TypeVar("Level", float, Floats)

TOLERANCE = 0.01
"""It bounds the error of a method of order 2. The step taken is of order 4, and far better."""

TIMED_TOLERANCE = 0.001
"""A run that settles forgets its small errors, but one that is read on its way does not."""

NEAR_AN_END = 0.1
"""A level that stays so near to 0 is off, and so near to 1 is on."""

_FIRST_LOOK = 30  # of the longest time constants that the law allows
_LEAST_SWING = 0.01  # a level that moves less is at rest, though others move
_SLOTS = 32  # enough to pay for the setting up of each loop, and few enough to stay in the cache
_LEAST_STEPS = 10_000
_STEPS_A_COMPONENT = 30  # a cascade takes about ten for each
_STEPS_A_TIME_CONSTANT = 10  # enough for an oscillation that is as quick as the law allows
_MOST_STEPS_FOR_TIME = 200_000  # a run then takes about a second


class Reading(IntEnum):
    """What became of a level. The first three are as a Boolean attractor has them."""

    OFF = 0
    ON = 1
    OSCILLATING = 2
    INTERMEDIATE = 3
    UNRESOLVED = 4


def first_look(equations: Equations, law: Kinetics) -> float:
    """The time at which it ends."""
    return _FIRST_LOOK * math.sqrt(law.spread) / equations.slowest_rate


def usual_steps(equations: Equations, law: Kinetics, time: float) -> int:
    """The budget of a run that may have to reach that time, unless the user gives one."""
    quick_rate = math.sqrt(law.spread) * equations.quickest_rate
    for_time = min(_STEPS_A_TIME_CONSTANT * quick_rate * time, _MOST_STEPS_FOR_TIME)
    return max(_LEAST_STEPS, _STEPS_A_COMPONENT * len(equations.names), int(for_time))


def odds_of(level: Level) -> Level:
    return level / (1 - level)


def integrated(
    equations: Equations,
    starts: NDArray[np.uint8],
    parameters: Parameters,
    times: Floats,
    limits: Limits,
    halt: Halt,
) -> Runs:
    """A run from each of the ``starts``. At its time, it ends or has its first look."""
    require_compiler()
    system = equations.system
    components = len(equations.names)
    runs = Runs(
        time_constants=np.ascontiguousarray(parameters.time_constants, float),
        threshold_odds=np.ascontiguousarray(odds_of(parameters.thresholds)),
        clocks=np.zeros(len(starts), kernel.CLOCK),
        watches=np.zeros((len(starts), components + len(system.probes.roots)), kernel.WATCH),
    )
    runs.clocks["end"] = times
    runs.watches["level"][:, :components] = starts
    slots = new_slots(system, _SLOTS)
    held = np.zeros(_SLOTS, np.int64)
    with kernel_clock.running():
        kernel.integrate(system, float(parameters.hill), limits, runs, slots, held, halt.flag)
    halt.check()
    return runs


def slopes_function(equations: Equations, parameters: Parameters) -> Callable[[Floats], Floats]:
    """From levels to their slopes, for another solver. ``parameters`` has one row."""
    require_compiler()
    system = equations.system
    slots = new_slots(system, 1)
    slots.threshold_odds[:, 0] = odds_of(parameters.thresholds[0])

    def slopes(levels: Floats) -> Floats:
        slots.trial[:, 0] = levels
        kernel.drives_of_trial(system, float(parameters.hill), slots)
        gaps = slots.drives[BEGIN, :, 0] - levels
        rates = np.where(gaps > 0, system.rise_rates, system.fall_rates)
        return rates * gaps / parameters.time_constants[0]

    return slopes


def readings_of(runs: Runs) -> NDArray[np.uint8]:
    """The `Reading` of each level of each run, from its own range."""
    status = runs.clocks["status"][:, None]
    lows = runs.watches["low"]
    highs = runs.watches["high"]
    cases = {
        Reading.UNRESOLVED: status == kernel.UNDER_WAY,
        Reading.OFF: highs <= NEAR_AN_END,
        Reading.ON: lows >= 1 - NEAR_AN_END,
        Reading.INTERMEDIATE: highs - lows < _LEAST_SWING,
        Reading.OSCILLATING: status == kernel.CYCLING,
    }
    return np.select(list(cases.values()), list(cases), Reading.UNRESOLVED).astype(np.uint8)
