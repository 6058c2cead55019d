"""What a user says of one component's initial level, and weights as probabilities."""

import math
import numbers
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.booleanize import level_bits
from colomoto_mpsim.model.choices import Distribution, Mixture, marginal, merged
from colomoto_mpsim.model.components import Components

ANY = "*"
Distributions = dict[tuple[str, ...], Distribution | Mixture]
"""Independent laws, by their Boolean components."""

ROUNDING = 1e-6
_BIOLQM_ANY = (254, 255)  # its codes -2 and -1, as the unsigned bytes that reach Python


def level_law(components: Components, name: str, value: Any) -> Distribution:
    """The law of a component's bits, from a level, several, a probability or a law of levels."""
    top = len(components.bits(name))
    if value is ANY:  # as a keyword gives it, for every component of every member
        return {level_bits(level, top): 1 / (top + 1) for level in range(top + 1)}
    if top == 1 and _is_law_in_a_list(value):
        value = dict(enumerate(value))
    if isinstance(value, Mapping):
        patterns = [level_bits(components.level(name, level), top) for level in value]
        with located(f"the law of {name}"):
            chances = probabilities(list(value.values()), name)
        return merged(entry for entry in zip(patterns, chances, strict=True) if entry[1])
    if isinstance(value, numbers.Real) and value in _BIOLQM_ANY:
        value = ANY
    if isinstance(value, str) and value.strip() in (ANY, "-"):
        value = range(top + 1)
    elif isinstance(value, str) and (span := re.fullmatch(r"\s*(\d+):(\d+)\s*", value)):
        value = range(components.level(name, span[1]), components.level(name, span[2]) + 1)
    if isinstance(value, float | np.floating) and top == 1 and value not in (0, 1):
        if not 0 < value < 1:
            raise MPSimError(f"the probability of {name} must be from 0 to 1, not {value}")
        return {(0,): 1 - float(value), (1,): float(value)}
    alternatives = value if isinstance(value, list | tuple | set | frozenset | range) else [value]
    levels = {components.level(name, level) for level in alternatives}
    if not levels:
        raise MPSimError(f"{name} has no level to start from")
    return {level_bits(level, top): 1 / len(levels) for level in levels}


def marginals(laws: Distributions, without: Container[str]) -> Distributions:
    """What the laws say of all but some Boolean components."""
    found: Distributions = {}
    for bits, law in laws.items():
        kept = [k for k, bit in enumerate(bits) if bit not in without]
        own = tuple(bits[k] for k in kept)
        if own == bits:
            found[bits] = law
        elif own and isinstance(law, Mixture):
            found[own] = replace(law, kept=tuple(law.kept[k] for k in kept))
        elif own and isinstance(law, dict):
            found[own] = marginal(law, kept)
    return found


def _is_law_in_a_list(value: Any) -> bool:
    """Whether this is pyMaBoSS's ``[P(0), P(1)]``, and cannot be a list of levels."""
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    return is_pair and all(isinstance(p, float | np.floating) and 0 < p < 1 for p in value)


def probabilities(weights: Sequence[Any], owner: str, expected: float = 1.0) -> list[float]:
    """Weights over their sum, with a warning if that is not the ``expected`` one."""
    values = [_weight(weight) for weight in weights]
    if not 0 < (total := sum(values)) < math.inf:
        raise MPSimError(f"the probabilities add up to {total:g}")
    total = math.fsum(values)
    if abs(total - expected) > ROUNDING:
        warn(f"the probabilities of {owner} add up to {total:g}, so each is divided by that")
    return [value / total for value in values]


def _weight(weight: Any) -> float:
    try:
        value = float(weight)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not 0 <= value < math.inf:
        is_expression = isinstance(weight, str) and "$" in weight
        hint = ". For MaBoSS's expressions, load the simulation and start from 'initial'"
        raise MPSimError(
            f"a probability must be a number from 0 up, not {excerpt(weight)}"
            + (hint if is_expression else "")
        )
    return value
