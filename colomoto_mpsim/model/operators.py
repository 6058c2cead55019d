"""The operators of rules, beyond and, or and not, written with those three."""

from collections.abc import Callable, Sequence

from colomoto_mpsim.common import limits
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    conjunction,
    disjunction,
    negation,
)


def exclusive(operands: Sequence[Formula]) -> Formula:
    """An odd number of them hold. Halving keeps the written formula quadratic."""
    if len(operands) < 2:
        return operands[0] if operands else FALSE
    half = len(operands) // 2
    one, other = exclusive(operands[:half]), exclusive(operands[half:])
    return disjunction([conjunction([one, negation(other)]), conjunction([negation(one), other])])


def implication(operands: Sequence[Formula]) -> Formula:
    """``a => (b => c)``."""
    return disjunction([*map(negation, operands[:-1]), operands[-1]])


def equivalence(operands: Sequence[Formula]) -> Formula:
    """``a <=> (b <=> c)``: an even number of them fail."""
    return negation(exclusive([negation(operand) for operand in operands]))


def at_least_of(operands: Sequence[Formula], count: int) -> Formula:
    """At least ``count`` of them hold."""
    if not 0 < count <= len(operands):
        return FALSE if count > 0 else TRUE
    limits.enforce(len(operands) * count, limits.COUNTED_TERMS, "operands times a count")
    enough = [TRUE] + [FALSE] * count  # for each k: at least k of the operands met so far hold
    for operand in reversed(operands):
        enough[1:] = [
            disjunction([conjunction([operand, enough[k]]), enough[k + 1]]) for k in range(count)
        ]
    return enough[count]


FUNCTIONS: dict[str, Callable[[Sequence[Formula]], Formula]] = {
    "all": conjunction,
    "any": disjunction,
    "maj": lambda operands: at_least_of(operands, len(operands) // 2 + 1),
    "xor": exclusive,
}
"""BoolNet's functions, and R's ``xor``."""

COUNTS: dict[str, Callable[[Sequence[Formula], int], Formula]] = {
    "sumgt": lambda operands, n: at_least_of(operands, n + 1),
    "sumlt": lambda operands, n: negation(at_least_of(operands, n)),
    "sumis": lambda operands, n: conjunction(
        [at_least_of(operands, n), negation(at_least_of(operands, n + 1))]
    ),
}
"""BoolNet's functions whose last argument is a number."""
