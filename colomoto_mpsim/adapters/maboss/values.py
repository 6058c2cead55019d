"""The value of a MaBoSS expression in every state at once.

An expression takes few values, however many nodes it reads. So it is held as those values, each
with the condition under which it has it, and no table of states is ever made.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from biodivine_aeon import Bdd

from colomoto_mpsim.adapters.maboss.syntax import Expression, Token, error_at
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    conjunction,
    constant,
    disjunction,
    fold,
    negation,
    variable,
)
from colomoto_mpsim.model.rule import Compiler

MAX_CASES = 500_000


class Condition(NamedTuple):
    """A set of states, as the author wrote it and as a diagram."""

    formula: Formula
    diagram: Bdd


Cases: TypeAlias = dict[float, Condition]
"""Each value, with the states that give it. These are disjoint, and none is empty."""

Value: TypeAlias = float | Formula | Cases | MPSimError
"""A formula is 1 where it holds and else 0. An error is raised only if its value is used."""

_NAN = float("nan")
_TRUTHS = {"true": 1.0, "false": 0.0}
_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "minus": operator.neg,
    "log": lambda value, base=None: np.log(value) / (1 if base is None else np.log(base)),
    "exp": lambda value, base=None: np.exp(value) if base is None else np.power(base, value),
}
_ARITY = {"not": 1, "minus": 1, "call": 1, "?:": 3}


def _either_but_not_both(a: Formula, b: Formula) -> Formula:
    return disjunction([conjunction([a, negation(b)]), conjunction([negation(a), b])])


_LOGIC: dict[str, Callable[..., Formula]] = {
    "not": negation,
    "&": lambda *both: conjunction(both),
    "|": lambda *both: disjunction(both),
    "^": _either_but_not_both,
}


def is_truth(name: str) -> bool:
    return name.lower() in _TRUTHS


class Evaluator:
    """Evaluates expressions on some ``nodes``, with IEEE arithmetic as MaBoSS has it."""

    def __init__(self, nodes: Sequence[str], parameters: Mapping[str, float]) -> None:
        self.parameters = parameters
        self.attributes: dict[str, Value] = {}
        self._variables = {name: variable(name) for name in nodes}
        self._diagrams: dict[Formula, Bdd] = {}
        self.cases_made = 0

    @cached_property
    def _compiler(self) -> Compiler:
        return Compiler(list(self._variables))

    def value(self, expression: Expression) -> Value:
        stack: list[Value] = []
        for token in expression:
            if token.kind in ("number", "name", "parameter", "attribute"):
                stack.append(self._operand(token))
            else:
                arity = _ARITY.get(token.kind, 2)
                stack[-arity:] = [self._applied(token, stack[-arity:])]
        return stack[0]

    def _operand(self, token: Token) -> Value:
        kind, text, _ = token
        if kind == "number":
            return float(text)
        if kind == "attribute":
            if text in self.attributes:
                return self.attributes[text]
            return error_at(token, f"this node has no attribute {excerpt(text)} with a value")
        if kind == "parameter":
            if text in self.parameters:
                return self.parameters[text]
            hint = suggestion(text, self.parameters, 0.8)
            raise error_at(token, f"the parameter {text} has no value yet{hint}")
        if text in self._variables:
            return self._variables[text]
        if not is_truth(text):
            raise error_at(token, f"expected a number or a $parameter, found {excerpt(text)}")
        return _TRUTHS[text.lower()]

    def _applied(self, token: Token, operands: list[Value]) -> Value:
        if token.kind == "?:":
            return self._chosen(self.truth(operands[0]), operands[1], operands[2])
        if token.kind in _LOGIC:
            return _LOGIC[token.kind](*map(self.truth, operands))
        function = _ARITHMETIC[token.text if token.kind.startswith("call") else token.kind]

        def computed(numbers: Iterable[float]) -> float:
            with np.errstate(all="ignore"):
                result = float(function(*map(np.float64, numbers)))
            return result if result == result else _NAN  # one object, to be one key

        if len(numbers := [each for each in operands if isinstance(each, float)]) == len(operands):
            return computed(numbers)
        first, *second = map(self.cases, operands)
        if not second:
            return self._gathered((computed([a]), where) for a, where in first.items())
        return self._gathered(
            (computed([a, b]), self.both(where, also))
            for a, where in first.items()
            for b, also in second[0].items()
        )

    def _chosen(self, test: Formula, then: Value, otherwise: Value) -> Value:
        if test is TRUE or test is FALSE:
            return then if test is TRUE else otherwise
        branches = [(self.condition(test), then), (self.condition(negation(test)), otherwise)]
        live = [(where, value) for where, value in branches if not where.diagram.is_false()]
        if len(live) == 1:
            return live[0][1]
        return self._gathered(
            (number, self.both(where, also))
            for where, value in live
            for number, also in self.cases(value).items()
        )

    def _gathered(self, pieces: Iterable[tuple[float, Condition]]) -> Cases:
        cases: Cases = {}
        for number, where in pieces:
            self.cases_made += 1
            limits.enforce(self.cases_made, MAX_CASES, "cases in the arithmetic of a node's rates")
            if not where.diagram.is_false():
                cases[number] = self.either(cases[number], where) if number in cases else where
        return cases

    def cases(self, value: Value) -> Cases:
        if isinstance(value, MPSimError):
            raise value
        if isinstance(value, float):
            return {value: self.condition(TRUE)}
        if isinstance(value, Formula):
            sides = [(1.0, self.condition(value)), (0.0, self.condition(negation(value)))]
            return self._gathered(sides)
        return value

    def truth(self, value: Value) -> Formula:
        """Where the value is not 0."""
        if isinstance(value, Formula):
            return value
        if isinstance(value, float):
            return constant(value)
        cases = self.cases(value)
        if 0 not in cases or len(cases) == 1:
            return FALSE if 0 in cases else TRUE
        if len(cases) > 2:
            return negation(cases[0].formula)
        return next(where.formula for number, where in cases.items() if number != 0)

    def number(self, expression: Expression) -> float:
        """The value of an expression that reads no node."""
        value = self.value(expression) if expression[1:] else self._operand(expression[0])
        return value if isinstance(value, float) else next(iter(self.cases(value)))

    def condition(self, formula: Formula) -> Condition:
        if formula not in self._diagrams:
            if formula.op is Op.NOT:
                diagram = self._compiler.spend(self.condition(formula.args[0]).diagram.l_not())
            else:
                diagram = fold(formula, self._compiler.visit)
            self._diagrams[formula] = diagram
        return Condition(formula, self._diagrams[formula])

    def both(self, a: Condition, b: Condition) -> Condition:
        return self._joined(conjunction, a, b)

    def either(self, a: Condition, b: Condition) -> Condition:
        return self._joined(disjunction, a, b)

    def _joined(
        self, join: Callable[[list[Formula]], Formula], a: Condition, b: Condition
    ) -> Condition:
        formula = join([a.formula, b.formula])
        if formula in (a.formula, b.formula):
            return a if formula is a.formula else b
        diagram = self._compiler.visit(formula, [a.diagram, b.diagram] if formula.args else [])
        if diagram.is_true():
            return self.condition(TRUE)
        return next((c for c in (a, b) if c.diagram == diagram), Condition(formula, diagram))
