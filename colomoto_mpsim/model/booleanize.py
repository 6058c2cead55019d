"""Multivalued components as Boolean ones, as bioLQM has them.

X with maximum m > 1 becomes the bits ``X_b1 … X_bm``, of which the first k are 1 at level k. A
Boolean component is its own single bit.

A deep step may leave the bits in a pattern that is no level, such as 01. A model's own rules then
go by the leading ones, as bioLQM's do. What is read out of a state goes by the number of ones.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise

from colomoto_mpsim.common import limits
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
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


def ones_at_least(bits: Sequence[str], level: int) -> Formula:
    """`at_least`, by the number of ones."""
    enough = [TRUE] + [FALSE] * level  # for each number, among the bits so far
    for bit in reversed(bits):
        for count in range(level, 0, -1):
            with_bit = conjunction([variable(bit), enough[count - 1]])
            enough[count] = disjunction([with_bit, enough[count]])
    return enough[-1]


Threshold = Callable[[Sequence[str], int], Formula]


def level_between(
    bits: Sequence[str], low: int, high: int, threshold: Threshold = at_least
) -> Formula:
    """The level is from ``low`` to ``high``, both included."""
    return conjunction([threshold(bits, low), negation(threshold(bits, high + 1))])


def level_among(
    bits: Sequence[str], levels: Iterable[int], threshold: Threshold = at_least
) -> Formula:
    ranked = enumerate(sorted(set(levels)))
    runs = ([level for _, level in run] for _, run in groupby(ranked, lambda p: p[1] - p[0]))
    return disjunction(level_between(bits, run[0], run[-1], threshold) for run in runs)


def in_order(bits: Sequence[str]) -> Formula:
    """The bits are those of a level."""
    return conjunction(
        disjunction([variable(lower), negation(variable(upper))]) for lower, upper in pairwise(bits)
    )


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
