"""One step of the equations, for several runs side by side.

A step is Krogstad's exponential Runge-Kutta method of order 4 (J. Comput. Phys. 203, 2005). It
solves each level's own relaxation exactly, and samples only the drive. So a component that is a
million times quicker than the others does not force short steps, once it has caught up.

Each run has a *slot*, which is the last index of every array. The innermost loops go over the
slots that are ``busy``, and the compiler turns them into vector instructions. Nothing passes
between slots, so a run does not depend on those beside it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from colomoto_mpsim.engine.kernels.records import Array

F = TypeVar("F", bound=Callable[..., Any])

_LEAST_LEVEL = 1e-16  # a smaller one is 0, just as a float cannot be nearer to 1
_SERIES_BELOW = 0.02  # of step / τ: the weights' closed forms lose their digits there


def vectorised(function: F) -> F:
    """A function that only kernels call. `jit.kernel` would keep its loops from being vectors."""
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))


class Diagrams(NamedTuple):
    """Decision diagrams, children first. References 0 and 1 are constants, and k + 2 is node k."""

    tested: Array  # for each node, the row of the chance that it reads
    lows: Array
    highs: Array
    roots: Array


class System(NamedTuple):
    """The nodes of ``rules`` test interactions, and those of ``probes`` test components."""

    sources: Array  # the regulator of each interaction
    rules: Diagrams
    probes: Diagrams
    rise_rates: Array
    fall_rates: Array


class Slots(NamedTuple):
    """The runs under way. Most arrays have a row for each component."""

    levels: Array
    rise_rates: Array  # 1 / τ
    fall_rates: Array
    threshold_odds: Array  # by interaction
    steps: Array  # the length of the step to try
    # What a step finds.
    trial: Array  # the levels at each stage, and at last after the step
    drives: Array  # by stage, then by component
    errors: Array
    moves: Array  # the most that any level moves
    gaps: Array  # the widest after the step
    # Scratch space.
    weights: Array
    odds_against: Array
    activations: Array  # h, by interaction
    chances: Array  # by reference to a node


# The stages: at a step's beginning, twice in its middle, at its end, and after it.
BEGIN, _MIDDLE, _MIDDLE_AGAIN, _END, AFTER = range(5)
# The weights. With z = step / τ, they are z times φ1, φ2 and φ3 of -z, and two for half the step.
_PHI1, _PHI2, _PHI3, _HALF_PHI1, _HALF_PHI2 = range(5)


def new_slots(system: System, count: int) -> Slots:
    by_component = (len(system.rules.roots), count)
    by_interaction = (len(system.sources), count)
    chances = np.ones((2 + max(len(system.rules.tested), len(system.probes.tested)), count))
    chances[0] = 0
    return Slots(
        levels=np.zeros(by_component),
        rise_rates=np.zeros(by_component),
        fall_rates=np.zeros(by_component),
        threshold_odds=np.zeros(by_interaction),
        steps=np.zeros(count),
        trial=np.zeros(by_component),
        drives=np.zeros((5, *by_component)),
        errors=np.zeros(count),
        moves=np.zeros(count),
        gaps=np.zeros(count),
        weights=np.zeros((5, *by_component)),
        odds_against=np.zeros(by_component),
        activations=np.zeros(by_interaction),
        chances=chances,
    )


@vectorised
def evaluate(diagrams: Diagrams, given: Array, chances: Array, busy: int) -> None:
    """Each node's chance of being true, if what it tests is true with the ``given`` chance."""
    for node in range(len(diagrams.tested)):
        tested = given[diagrams.tested[node]]
        low = chances[diagrams.lows[node]]
        high = chances[diagrams.highs[node]]
        own = chances[node + 2]
        for s in range(busy):
            own[s] = low[s] + tested[s] * (high[s] - low[s])


@vectorised
def find_drives(system: System, hill: float, slots: Slots, stage: int, busy: int) -> None:
    """The drives of one stage, from the levels in ``slots.trial``."""
    for i in range(len(slots.trial)):
        for s in range(busy):
            level = min(slots.trial[i, s], 1.0)
            slots.odds_against[i, s] = (1 - level) / (level if level > _LEAST_LEVEL else 0.0)
    for k in range(len(system.sources)):
        against = slots.odds_against[system.sources[k]]
        if hill == 4:  # the usual exponent, for which two products are far quicker than a power
            for s in range(busy):
                square = (slots.threshold_odds[k, s] * against[s]) ** 2
                slots.activations[k, s] = 1 / (1 + square * square)
        else:
            for s in range(busy):
                ratio = slots.threshold_odds[k, s] * against[s]
                slots.activations[k, s] = 1 / (1 + ratio**hill)
    evaluate(system.rules, slots.activations, slots.chances, busy)
    for i in range(len(slots.trial)):
        root = slots.chances[system.rules.roots[i]]
        for s in range(busy):
            slots.drives[stage, i, s] = root[s]


@vectorised
def _decay(z: float) -> float:
    """exp(-z) to within 1e-8, as that of z / 16 to the power 16. `math.exp` has no vector form."""
    y = z / 16
    grown = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    return ((((1 / grown) ** 2) ** 2) ** 2) ** 2


@vectorised
def _phis(z: float, decay: float) -> tuple[float, float, float]:
    """z times φ1, φ2 and φ3 of -z, where φ1(-z) = (1 - exp(-z)) / z, and so on."""
    is_small = z < _SERIES_BELOW
    inverse = 1 / z
    series = z * (1 / 6 - z * (1 / 24 - z * (1 / 120 - z * (1 / 720))))
    second = z * (0.5 - series) if is_small else 1 - (1 - decay) * inverse
    first = z * (1 - second) if is_small else 1 - decay
    third = series if is_small else 0.5 - second * inverse
    return first, second, third


@vectorised
def _find_weights(slots: Slots, busy: int) -> None:
    """Each level keeps, for the whole step, the rate of the way in which it sets out."""
    w = slots.weights
    for i in range(len(slots.levels)):
        z = slots.trial[i]  # which is free until the first stage
        for s in range(busy):
            rise = slots.rise_rates[i, s]
            fall = slots.fall_rates[i, s]
            z[s] = slots.steps[s] * (
                rise if slots.drives[BEGIN, i, s] > slots.levels[i, s] else fall
            )
        for s in range(busy):
            first, second, _ = _phis(z[s] / 2, _decay(z[s] / 2))
            w[_HALF_PHI1, i, s] = first
            w[_HALF_PHI2, i, s] = second
        for s in range(busy):
            first, second, third = _phis(z[s], (1 - w[_HALF_PHI1, i, s]) ** 2)
            w[_PHI1, i, s] = first
            w[_PHI2, i, s] = second
            w[_PHI3, i, s] = third


@vectorised
def _move(slots: Slots, of_gap: int, of_change: int, times: float, stage: int, busy: int) -> None:
    """The trial: toward the drive at the beginning, and by its change since then up to a stage."""
    for i in range(len(slots.levels)):
        for s in range(busy):
            level = slots.levels[i, s]
            drive = slots.drives[BEGIN, i, s]
            relaxed = level + slots.weights[of_gap, i, s] * (drive - level)
            change = times * (slots.drives[stage, i, s] - drive)
            slots.trial[i, s] = relaxed + slots.weights[of_change, i, s] * change


@vectorised
def _correct_for_bend(slots: Slots, busy: int) -> None:
    """Take the trial from order 2 to order 4. That correction is the estimate of the error."""
    f = slots.drives
    w = slots.weights
    for i in range(len(slots.levels)):
        for s in range(busy):
            bend = f[_MIDDLE, i, s] + f[_MIDDLE_AGAIN, i, s] - f[BEGIN, i, s] - f[_END, i, s]
            correction = (2 * w[_PHI2, i, s] - 4 * w[_PHI3, i, s]) * bend
            slots.errors[s] = max(slots.errors[s], abs(correction))
            level = min(slots.trial[i, s] + correction, 1.0)
            slots.trial[i, s] = level if level > _LEAST_LEVEL else 0.0


@vectorised
def _measure(system: System, slots: Slots, busy: int) -> None:
    """The widest move and gap, and the errors that show only after the step."""
    f = slots.drives
    w = slots.weights
    for i in range(len(slots.levels)):
        for s in range(busy):
            slots.moves[s] = max(slots.moves[s], abs(slots.trial[i, s] - slots.levels[i, s]))
        for s in range(busy):
            slots.gaps[s] = max(slots.gaps[s], abs(f[AFTER, i, s] - slots.trial[i, s]))
        for s in range(busy):
            error = w[_PHI2, i, s] * abs(f[AFTER, i, s] - f[_END, i, s])
            slots.errors[s] = max(slots.errors[s], error)
        if system.rise_rates[i] == system.fall_rates[i]:
            continue
        # A level that turned within the step has gone some way at the wrong one of its two rates.
        for s in range(busy):
            gap = f[AFTER, i, s] - slots.trial[i, s]
            rate = slots.rise_rates[i, s] if gap > 0 else slots.fall_rates[i, s]
            right_weight = 1 - _decay(slots.steps[s] * rate)
            slots.errors[s] = max(slots.errors[s], abs(gap * (right_weight - w[_PHI1, i, s])))


@vectorised
def try_steps(system: System, hill: float, slots: Slots, busy: int) -> None:
    """Find the trial levels, with their drives. A step of length 0 only finds the drives."""
    for s in range(busy):
        slots.errors[s] = 0
        slots.moves[s] = 0
        slots.gaps[s] = 0
    _find_weights(slots, busy)
    _move(slots, _HALF_PHI1, _HALF_PHI2, 0.0, BEGIN, busy)
    find_drives(system, hill, slots, _MIDDLE, busy)
    _move(slots, _HALF_PHI1, _HALF_PHI2, 2.0, _MIDDLE, busy)
    find_drives(system, hill, slots, _MIDDLE_AGAIN, busy)
    _move(slots, _PHI1, _PHI2, 2.0, _MIDDLE_AGAIN, busy)
    find_drives(system, hill, slots, _END, busy)
    _move(slots, _PHI1, _PHI2, 1.0, _END, busy)
    _correct_for_bend(slots, busy)
    find_drives(system, hill, slots, AFTER, busy)
    _measure(system, slots, busy)
