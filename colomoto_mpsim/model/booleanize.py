"""Multivalued components as Boolean ones, as bioLQM has them.

X with maximum m > 1 becomes the bits ``X_b1 … X_bm``, and its level is their number of leading
ones. A Boolean component is its own single bit.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby

from colomoto_mpsim.common import limits
from colomoto_mpsim.model.formula import (
    FALSE,
    Formula,
    conjunction,
    constant,
    disjunction,
    negation,
    variable,
)


def bit_names(name: str, maximum: int) -> tuple[str, ...]:
    limits.enforce(maximum, limits.LEVELS, "levels in a component")
    return tuple(f"{name}_b{i}" for i in range(1, maximum + 1)) if maximum > 1 else (name,)


def level_bits(level: int, maximum: int) -> tuple[int, ...]:
    """The values of the bits at a level."""
    return (1,) * level + (0,) * (maximum - level)


def at_least(bits: Sequence[str], level: int) -> Formula:
    if level > len(bits):
        return FALSE
    return conjunction(variable(bit) for bit in bits[: max(level, 0)])


def level_between(bits: Sequence[str], low: int, high: int) -> Formula:
    """The level is from ``low`` to ``high``, both included."""
    return conjunction([at_least(bits, low), negation(at_least(bits, high + 1))])


def level_among(bits: Sequence[str], levels: Iterable[int]) -> Formula:
    ranked = enumerate(sorted(set(levels)))
    runs = ([level for _, level in run] for _, run in groupby(ranked, lambda p: p[1] - p[0]))
    return disjunction(level_between(bits, run[0], run[-1]) for run in runs)


def first_match(
    cases: Sequence[tuple[Formula, int]], level: int, otherwise: bool = False
) -> Formula:
    """The first of the (condition, level) cases that holds gives ``level`` or more."""
    formula = constant(otherwise)
    for condition, result in reversed(cases):
        if result >= level:
            formula = disjunction([condition, formula])
        else:
            formula = conjunction([negation(condition), formula])
    return formula


def bit_formulas(bits: Sequence[str], target_at_least: Sequence[Formula]) -> dict[str, Formula]:
    """The rules of a component's bits, from the conditions "target level ≥ 1", "≥ 2", ….

    The terms that keep the bits in order are pinned, so that the mutation of a self-regulation
    leaves them alone.
    """
    own = [variable(bit, pinned=True) for bit in bits]
    formulas = {}
    for i, (bit, target) in enumerate(zip(bits, target_at_least, strict=True)):
        held_up = conjunction(own[i : i + 2]) if i + 1 < len(bits) else FALSE
        formulas[bit] = conjunction([*own[:i], disjunction([target, held_up])])
    return formulas
