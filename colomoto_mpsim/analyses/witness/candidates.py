"""The parameters that a route suggests."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.explain.result import Route
from colomoto_mpsim.engine.kinetics.equations import Equations, Floats, Parameters
from colomoto_mpsim.engine.kinetics.law import LAWS
from colomoto_mpsim.engine.kinetics.runs import odds_of

NEUTRAL = 0.5
"""The threshold of an interaction that a route does not read, or reads both ways."""


class _Sharpness(NamedTuple):
    hill: float
    spread: float  # the time constant of what is not on the route
    early: float  # the threshold of what is read as on. What is read as off has 1 less this


_PLAIN = _Sharpness(hill=4, spread=10, early=0.2)
_SHARP = _Sharpness(hill=10, spread=100, early=0.1)
_DRAWS = 64  # of each kind of random parameters
_JITTER = 1.0  # the standard deviation of the logarithms of time constants and of thresholds' odds
_LEAST_THRESHOLD = 0.05  # nearer to an end, a level's least wavering would count as a switch
_DECIMALS = 3  # so that people can type them


def from_route(
    equations: Equations,
    route: Route,
    lock_reads: Mapping[str, Mapping[str, int]],
    generator: np.random.Generator,
) -> Iterator[Parameters]:
    """Lots of candidates, the plainest first."""
    suggested = [_suggested(equations, route, lock_reads, each) for each in (_PLAIN, _SHARP)]
    yield from suggested
    for parameters in suggested:
        yield _jittered(parameters, generator)


def from_laws(equations: Equations, generator: np.random.Generator) -> Iterator[Parameters]:
    for law in LAWS.values():
        time_constants, thresholds, hill = equations.draw(law, 4 * _DRAWS, generator)
        yield _rounded(time_constants, thresholds, hill)


def _suggested(
    equations: Equations,
    route: Route,
    lock_reads: Mapping[str, Mapping[str, int]],
    sharpness: _Sharpness,
) -> Parameters:
    time_constants = dict.fromkeys(equations.names, sharpness.spread)
    time_constants |= dict.fromkeys(route.events["component"], 1.0)
    # What is read late must still be under way when its reader moves.
    for late in route.events["late"]:
        time_constants |= dict.fromkeys(late, math.sqrt(sharpness.spread))

    values_read: dict[tuple[str, str], set[int]] = {each: set() for each in equations.interactions}
    readers = zip(route.events["component"], route.events["reads"], strict=True)
    for target, reads in [*readers, *lock_reads.items()]:
        for source, value in reads.items():
            values_read[source, target].add(value)
    by_values: dict[tuple[int, ...], float] = {(1,): sharpness.early, (0,): 1 - sharpness.early}
    thresholds = [by_values.get(tuple(values), NEUTRAL) for values in values_read.values()]
    return _rounded(
        np.array([list(time_constants.values())], float), np.array([thresholds]), sharpness.hill
    )


def _jittered(parameters: Parameters, generator: np.random.Generator) -> Parameters:
    def scattered(values: Floats) -> Floats:
        return values * generator.lognormal(0, _JITTER, (_DRAWS, values.shape[1]))

    odds = scattered(odds_of(parameters.thresholds))
    thresholds = np.clip(odds / (1 + odds), _LEAST_THRESHOLD, 1 - _LEAST_THRESHOLD)
    return _rounded(scattered(parameters.time_constants), thresholds, parameters.hill)


def _rounded(time_constants: Floats, thresholds: Floats, hill: float) -> Parameters:
    positive = time_constants.round(_DECIMALS).clip(10.0**-_DECIMALS)
    return Parameters(positive, thresholds.round(_DECIMALS), hill)
