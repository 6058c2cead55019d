"""The MathML of SBML-qual's function terms, as formulas on the Booleanized species."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import libsbml

from colomoto_mpsim.adapters.trees import translate
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.booleanize import at_least, level_among, level_between
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    conjunction,
    disjunction,
    negation,
)
from colomoto_mpsim.model.operators import exclusive, implication
from colomoto_mpsim.model.rule import compile_rule

_Comparison = Callable[[float, float], bool]
_COMPARISONS: dict[int, _Comparison] = {
    libsbml.AST_RELATIONAL_EQ: operator.eq,
    libsbml.AST_RELATIONAL_NEQ: operator.ne,
    libsbml.AST_RELATIONAL_LT: operator.lt,
    libsbml.AST_RELATIONAL_LEQ: operator.le,
    libsbml.AST_RELATIONAL_GT: operator.gt,
    libsbml.AST_RELATIONAL_GEQ: operator.ge,
}
_LOGIC: dict[int, Callable[[list[Formula]], Formula]] = {
    libsbml.AST_LOGICAL_AND: conjunction,
    libsbml.AST_CONSTANT_TRUE: conjunction,
    libsbml.AST_LOGICAL_OR: disjunction,
    libsbml.AST_CONSTANT_FALSE: disjunction,
    libsbml.AST_LOGICAL_XOR: exclusive,
}
_UNARY: dict[int, Callable[[float], float]] = {
    libsbml.AST_MINUS: operator.neg,
    libsbml.AST_FUNCTION_ABS: abs,
    libsbml.AST_FUNCTION_FLOOR: math.floor,
    libsbml.AST_FUNCTION_CEILING: math.ceil,
}
_BINARY: dict[int, Callable[[float, float], float]] = {
    libsbml.AST_MINUS: operator.sub,
    libsbml.AST_DIVIDE: operator.truediv,
    libsbml.AST_POWER: math.pow,
    libsbml.AST_FUNCTION_POWER: math.pow,
}
_ASSOCIATIVE: dict[int, Callable[[float, float], float]] = {
    libsbml.AST_PLUS: operator.add,
    libsbml.AST_TIMES: operator.mul,
    libsbml.AST_FUNCTION_MIN: min,
    libsbml.AST_FUNCTION_MAX: max,
}


class Level(NamedTuple):
    """What the id of a species, or of a transition's input, stands for.

    In a comparison it is the input's ``threshold``, or else the level of the species with these
    ``bits``. Alone, it says that the species has reached ``threshold`` (or 1).
    """

    bits: tuple[str, ...]
    threshold: int | None = None


Cases = dict[float, Formula]
"""Each number that a value can be, with the condition for it."""

Value = Level | Formula | Cases


def _truth(value: Value) -> Formula:
    if isinstance(value, Formula):
        return value
    if isinstance(value, Level):
        return at_least(value.bits, 1 if value.threshold is None else value.threshold)
    return disjunction(condition for number, condition in value.items() if number)


def _cases(value: Value) -> Cases:
    if isinstance(value, Formula):
        return {0: negation(value), 1: value}
    if not isinstance(value, Level):
        return value
    if value.threshold is not None:
        return {value.threshold: TRUE}
    return {v: level_between(value.bits, v, v) for v in range(len(value.bits) + 1)}


def _merged(cases: Iterable[tuple[float, Formula]]) -> Cases:
    conditions: dict[float, list[Formula]] = {}
    for number, condition in cases:
        conditions.setdefault(number, []).append(condition)
    return {number: disjunction(each) for number, each in conditions.items()}


def _piecewise(args: list[Value]) -> Cases:
    cases, unmet = [], TRUE
    conditions = [*map(_truth, args[1::2]), TRUE]
    for value, condition in zip(args[::2], conditions, strict=False):
        cases += [(n, conjunction([unmet, condition, own])) for n, own in _cases(value).items()]
        unmet = conjunction([unmet, negation(condition)])
    if unmet is not FALSE and compile_rule(unmet).constant != 0:
        raise MPSimError("a piecewise has no otherwise, and its pieces leave some states out")
    return _merged(cases)


class Reader:
    """Reads the conditions of one model, which may call its function ``definitions``.

    ``needed`` has, by a species' bits, the highest level that a comparison tells from those below.
    """

    def __init__(self, definitions: Mapping[str, Any]) -> None:
        self.needed: dict[tuple[str, ...], int] = {}
        self._definitions = definitions
        self._work = self._depth = 0

    def condition(self, node: Any, scope: Mapping[str, Value]) -> Formula:
        try:
            return _truth(self._value(node, scope))
        except MPSimError:
            raise
        except (ArithmeticError, ValueError) as error:
            raise MPSimError(f"the MathML has no value at some levels: {error}") from None

    def _spend(self, amount: int) -> None:
        self._work += amount
        limits.enforce(self._work, limits.MATH_WORK, "steps of arithmetic and calls in MathML")

    def _value(self, root: Any, scope: Mapping[str, Value]) -> Value:
        def children(node: Any) -> list[Any]:
            self._spend(self._depth > 0)
            return [node.getChild(k) for k in range(node.getNumChildren())]

        return translate(root, children, lambda node, args: self._build(node, args, scope))

    def _build(self, node: Any, args: list[Value], scope: Mapping[str, Value]) -> Value:
        kind = node.getType()
        if kind == libsbml.AST_NAME:
            if (name := node.getName().strip()) not in scope:
                raise MPSimError(
                    f"unknown species or input {name!r}, nor is it a constant parameter with a "
                    f"value{suggestion(name, scope)}"
                )
            return scope[name]
        if node.isNumber():
            return {node.getValue(): TRUE}
        if kind in _COMPARISONS and len(args) > 1:
            return conjunction(self._compare(_COMPARISONS[kind], *pair) for pair in pairwise(args))
        if kind in _LOGIC:
            return _LOGIC[kind]([_truth(arg) for arg in args])
        if kind == libsbml.AST_LOGICAL_NOT and len(args) == 1:
            return negation(_truth(args[0]))
        if kind == libsbml.AST_LOGICAL_IMPLIES and len(args) == 2:
            return implication([_truth(arg) for arg in args])
        if kind in _UNARY and len(args) == 1:
            return _merged((_UNARY[kind](n), own) for n, own in _cases(args[0]).items())
        if (kind in _BINARY and len(args) == 2) or (kind in _ASSOCIATIVE and args):
            function = _BINARY.get(kind) or _ASSOCIATIVE[kind]
            return reduce(lambda a, b: self._combine(function, a, b), map(_cases, args))
        if kind == libsbml.AST_FUNCTION_PIECEWISE and args:
            return _piecewise(args)
        name = node.getName() or node.getOperatorName() or "apply"
        if kind == libsbml.AST_FUNCTION and name.strip() in self._definitions:
            return self._call(name.strip(), args)
        raise MPSimError(f"unsupported MathML: {excerpt(name)} with {len(args)} arguments")

    def _combine(
        self, function: Callable[[float, float], float], left: Cases, right: Cases
    ) -> Cases:
        self._spend(len(left) * len(right))
        return _merged(
            (function(a, b), conjunction([one, other]))
            for a, one in left.items()
            for b, other in right.items()
        )

    def _compare(self, holds: _Comparison, left: Value, right: Value) -> Formula:
        if isinstance(right, Level) and right.threshold is None:
            self._note(right.bits, lambda level, other: holds(other, level), left)
        if not isinstance(left, Level) or left.threshold is not None:
            return self._combine(holds, _cases(left), _cases(right)).get(True, FALSE)
        self._note(left.bits, holds, right)
        bits, levels = left.bits, range(len(left.bits) + 1)
        return disjunction(
            conjunction([level_among(bits, [v for v in levels if holds(v, other)]), condition])
            for other, condition in _cases(right).items()
        )

    def _note(self, bits: tuple[str, ...], holds: _Comparison, other: Value) -> None:
        """``A >= 2``, ``A = 2`` and ``A > 1`` all speak of a level 2."""
        if len(numbers := _cases(other)) == 1 and math.isfinite(number := next(iter(numbers))):
            level = math.ceil(number)
            level += holds(level - 1, number) == holds(level, number)
            self.needed[bits] = max(self.needed.get(bits, 1), level)

    def _call(self, name: str, args: list[Value]) -> Value:
        definition = self._definitions[name]
        count = definition.getNumArguments()
        if definition.getBody() is None or count != len(args):
            raise MPSimError(f"the function {name} has no definition with {len(args)} arguments")
        names = ((definition.getArgument(k).getName() or "").strip() for k in range(count))
        self._depth += 1
        limits.enforce(self._depth, limits.CALL_NESTING, "nested calls of functions")
        value = self._value(definition.getBody(), dict(zip(names, args, strict=True)))
        self._depth -= 1
        return value
