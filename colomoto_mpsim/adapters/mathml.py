"""The MathML of SBML-qual's function terms, as formulas on the Booleanized species."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import libsbml

from colomoto_mpsim.adapters.trees import translate
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.booleanize import at_least, level_among, level_between
from colomoto_mpsim.model.formula import Formula, conjunction, constant, disjunction, negation

_COMPARISONS: dict[int, Callable[[float, float], bool]] = {
    libsbml.AST_RELATIONAL_EQ: operator.eq,
    libsbml.AST_RELATIONAL_NEQ: operator.ne,
    libsbml.AST_RELATIONAL_LT: operator.lt,
    libsbml.AST_RELATIONAL_LEQ: operator.le,
    libsbml.AST_RELATIONAL_GT: operator.gt,
    libsbml.AST_RELATIONAL_GEQ: operator.ge,
}


class Level(NamedTuple):
    """What an id or a number stands for.

    In a comparison it is ``number``, or else the level of the species with these ``bits``.
    Alone, it says that the species has reached ``number`` (or 1), or that a number is not 0.
    """

    bits: tuple[str, ...]
    number: float | None = None


def _truth(value: Level | Formula) -> Formula:
    if isinstance(value, Formula):
        return value
    if not value.bits:
        return constant(value.number)
    return at_least(value.bits, 1 if value.number is None else int(value.number))


def _cases(value: Level | Formula) -> list[tuple[float, Formula]]:
    """Each number that a value can be, with the condition for it."""
    if isinstance(value, Formula):
        return [(0, negation(value)), (1, value)]
    if value.number is not None:
        return [(value.number, constant(True))]
    return [(v, level_between(value.bits, v, v)) for v in range(len(value.bits) + 1)]


def _compare(
    holds: Callable[[float, float], bool], left: Level | Formula, right: Level | Formula
) -> Formula:
    if isinstance(left, Level) and left.number is None:
        bits, levels = left.bits, range(len(left.bits) + 1)
        return disjunction(
            conjunction([level_among(bits, [v for v in levels if holds(v, other)]), condition])
            for other, condition in _cases(right)
        )
    return disjunction(
        conjunction([one, other])
        for a, one in _cases(left)
        for b, other in _cases(right)
        if holds(a, b)
    )


def _xor(one: Formula, other: Formula) -> Formula:
    return disjunction([conjunction([one, negation(other)]), conjunction([negation(one), other])])


def read_condition(math: Any, scope: Mapping[str, Level]) -> Formula:
    def build(node: Any, args: list[Level | Formula]) -> Level | Formula:
        kind = node.getType()
        if kind == libsbml.AST_NAME:
            name = node.getName().strip()
            if name not in scope:
                raise MPSimError(f"unknown species or input {name!r}{suggestion(name, scope)}")
            return scope[name]
        if node.isNumber():
            return Level((), node.getValue())
        if kind in _COMPARISONS and len(args) > 1:
            return conjunction(_compare(_COMPARISONS[kind], *pair) for pair in pairwise(args))
        truths = [_truth(arg) for arg in args]
        if kind in (libsbml.AST_LOGICAL_AND, libsbml.AST_CONSTANT_TRUE):
            return conjunction(truths)
        if kind in (libsbml.AST_LOGICAL_OR, libsbml.AST_CONSTANT_FALSE):
            return disjunction(truths)
        if kind == libsbml.AST_LOGICAL_XOR:
            return reduce(_xor, truths, constant(False))
        if kind == libsbml.AST_LOGICAL_NOT and len(args) == 1:
            return negation(truths[0])
        if kind == libsbml.AST_LOGICAL_IMPLIES and len(args) == 2:
            return disjunction([negation(truths[0]), truths[1]])
        name = node.getName() or node.getOperatorName()
        raise MPSimError(f"unsupported MathML: {excerpt(name)} with {len(args)} arguments")

    return _truth(
        translate(math, lambda n: [n.getChild(k) for k in range(n.getNumChildren())], build)
    )
