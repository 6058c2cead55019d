"""What a node's rates say of it: its rule, and how fast it rises and falls."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.adapters.maboss.bnd import Node
from colomoto_mpsim.adapters.maboss.syntax import Token
from colomoto_mpsim.adapters.maboss.values import Cases, Evaluator, Value
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.formula import (
    Formula,
    conjunction,
    constant,
    disjunction,
    fold,
    literal,
    negation,
    variable,
)
from colomoto_mpsim.model.rule import FREE, compile_rule, rule_from_diagram

RATES = ("rate_up", "rate_down")
"""By the value of the node that they flip."""
_OF_A_RULE = {"name", "number", "not", "&", "|", "^"}


class RuleAndRates(NamedTuple):
    """``rates[v]`` are the positive rates at which the node leaves v, the most usual first.

    ``cases`` counts those that their arithmetic went through.
    """

    rule: Formula
    rates: tuple[list[float], ...]
    cases: int


def rounded(number: float) -> float:
    """Without the last digits, which depend on how a rate was spelt: ``1 / 0.3``, ``10 / 3``."""
    return float(f"{number:.12g}")


def rule_and_rates(node: Node, parameters: Mapping[str, float]) -> RuleAndRates:
    """f(x) = (x is 0 and rate_up > 0) or (x is 1 and rate_down = 0)."""
    with suppress(MPSimError):  # the general way names the fault
        if usual := _as_its_logic_says(node, parameters):
            return usual
    evaluator = _evaluated(node, parameters)
    values = [_rate(evaluator, value) for value in (0, 1)]
    rates = []
    for value, rate in enumerate(values):
        here = evaluator.condition(literal(node.name, value))
        cases = {r: evaluator.both(here, where) for r, where in evaluator.cases(rate).items()}
        rates.append(_positive(node, value, cases))
    rises, falls = map(evaluator.truth, values)
    rule = _rule(evaluator, node.name, rises, negation(falls))
    return RuleAndRates(rule, tuple(rates), evaluator.cases_made)


def _as_its_logic_says(node: Node, parameters: Mapping[str, float]) -> RuleAndRates | None:
    """Most nodes have one rate each way, wherever their logic calls for that flip."""
    attributes = node.attributes
    if attributes.keys() != {"logic", *RATES} or not all(
        token.kind in _OF_A_RULE for token in attributes["logic"]
    ):
        return None
    evaluator, speeds = Evaluator((), parameters), []
    for value, rate in enumerate(RATES):
        found = []
        for logic in (value, 1 - value):
            evaluator.attributes["logic"] = constant(logic)
            found.append(evaluator.number(attributes[rate]))
        if found[0] != 0 or not found[1] > 0:
            return None
        speeds.append(found[1])
    formula, can_leave = _logic(node.name, tuple([token[:2] for token in attributes["logic"]]))
    rates = tuple([speed] * can for speed, can in zip(speeds, can_leave, strict=True))
    return RuleAndRates(formula, rates, 0)


@lru_cache(maxsize=2048)
def _logic(name: str, expression: tuple[tuple[str, str], ...]) -> tuple[Formula, list[bool]]:
    """A node's rule, and whether it can leave 0 and 1. An ensemble's members share these."""
    evaluator = Evaluator([text for kind, text in expression if kind == "name"], {})
    formula = evaluator.truth(evaluator.value([Token(kind, text, 0) for kind, text in expression]))
    rule = compile_rule(formula)
    if name not in rule.regulators:
        return formula, [rule.constant != value for value in (0, 1)]
    index = {each: int(each == name) for each in rule.regulators}
    return formula, [rule.can_give(1 - v, np.array([FREE, v], np.uint8), index) for v in (0, 1)]


def nominal_rate(node: Node, parameters: Mapping[str, float], value: int) -> float | None:
    """The rate at which the node would leave ``value`` if its logic called for that."""
    evaluator = _evaluated(node, parameters, logic=constant(not value))
    rate = _rate(evaluator, value)
    return rate if isinstance(rate, float) and 0 < rate < math.inf else None


def _evaluated(
    node: Node, parameters: Mapping[str, float], logic: Formula | None = None
) -> Evaluator:
    """An evaluator that holds the node's attributes, with ``logic`` in place of its own."""
    attributes = node.attributes
    needs = {
        name: [token.text for token in expression if token.kind == "attribute"]
        for name, expression in attributes.items()
    }
    try:
        order = [name for name in TopologicalSorter(needs).static_order() if name in attributes]
    except CycleError as error:
        name = error.args[1][0]
        raise MPSimError(f"line {attributes[name][0].line}: @{name} depends on itself") from None
    names = [token.text for name in order for token in attributes[name] if token.kind == "name"]
    evaluator = Evaluator(list(dict.fromkeys([*names, node.name])), parameters)
    for name in order:
        replacement = logic if name == "logic" else None
        evaluator.attributes[name] = replacement or _tried(evaluator, node, name)
    return evaluator


def _tried(evaluator: Evaluator, node: Node, attribute: str) -> Value:
    """An attribute's value. A fault in one that the rates never read does no harm."""
    try:
        return evaluator.value(node.attributes[attribute])
    except MPSimError as error:
        return error


def _rate(evaluator: Evaluator, value: int) -> Value:
    attributes = evaluator.attributes
    if RATES[value] in attributes:
        return attributes[RATES[value]]
    if "logic" not in attributes:
        return 0.0
    logic = evaluator.truth(attributes["logic"])
    return negation(logic) if value else logic


def _positive(node: Node, value: int, cases: Cases) -> list[float]:
    states: dict[float, int] = {}
    twins: dict[float, float] = {}  # the first rate that was rounded to each
    for rate, where in cases.items():
        if rate != 0 and not where.diagram.is_false():
            if not rate > 0:
                line = min(token.line for token in node.attributes[RATES[value]])
                raise MPSimError(
                    f"line {line}: {RATES[value]} of {node.name} can be {rate}, "
                    "but a rate is a number from 0 up"
                )
            twin = twins.setdefault(rounded(rate), rate)
            states[twin] = states.get(twin, 0) + where.diagram.cardinality()
    return sorted(states, key=lambda rate: (-states[rate], rate))


def _rule(evaluator: Evaluator, name: str, rises: Formula, stays: Formula) -> Formula:
    """The rule as ``logic`` has it, if that is the same function; else its shortest spelling."""
    x = variable(name)
    exact = disjunction([conjunction([negation(x), rises]), conjunction([x, stays])])
    logic = evaluator.attributes.get("logic")
    wanted = evaluator.condition(exact).diagram

    def equal(formulas: Iterable[Formula]) -> list[Formula]:
        return [formula for formula in formulas if evaluator.condition(formula).diagram == wanted]

    if logic is not None and not isinstance(logic, MPSimError):
        for formula in equal([evaluator.truth(logic)]):
            return formula
    rule = compile_rule(exact)
    spellings = [
        rises,
        stays,
        disjunction([rises, conjunction([x, stays])]),
        conjunction([disjunction([x, rises]), stays]),
        exact,
        rule_from_diagram(rule.regulators, rule.nodes, rule.root).formula,
    ]
    return min(equal(spellings), key=_size)


def _size(formula: Formula) -> int:
    return fold(formula, lambda node, sizes: sum(sizes) if node.args else 1)
