"""A ``.bnd`` and its configurations as a network with speeds, clamps, a start and a time."""

import math
import statistics
from collections import ChainMap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from colomoto_mpsim.adapters.maboss import values
from colomoto_mpsim.adapters.maboss.bnd import Node, read_nodes
from colomoto_mpsim.adapters.maboss.cfg import Configuration
from colomoto_mpsim.adapters.maboss.rates import (
    RATES,
    RuleAndRates,
    nominal_rate,
    rounded,
    rule_and_rates,
)
from colomoto_mpsim.adapters.maboss.syntax import Token, error_at
from colomoto_mpsim.adapters.rules import INITIAL_STATE
from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import LimitError, MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.model.network import Network, boolean_network

UNIT = "$mpsim_unit_rate"
"""The rate of speed 1, in place of the median. Exports set it, so that speeds come back exactly."""

_AT_ONCE = 1e80  # tools write 1e100 to 1e308 for a mutant, perhaps over the number of mutants
_USUAL_CASES = 200  # a node's first cases, which do not count towards the limit of the model
_KEPT_LENGTH = 10**6
_SWITCHES = ("$Low_{}", "$High_{}", "${}_ko", "${}_up")
_Rates = dict[str, tuple[list[float], ...]]


def read_bnd(
    text: str, configs: Sequence[tuple[str, str]] = (), overrides: Mapping[str, Any] | None = None
) -> Network:
    """Read a ``.bnd``. Each of ``configs`` is a name for messages and the text of a ``.cfg``.

    ``overrides`` are the user's values for parameters, which apply last.
    """
    nodes, needed = (_read_again if len(text) < _KEPT_LENGTH else _read_anew)(text)
    configuration = Configuration(nodes)
    original: dict[str, float] = {}  # each parameter, as the first file that sets it has it
    for source, content in configs:
        configuration.read(source, content)
        original = configuration.parameters | original
    parameters = configuration.parameters
    if overrides is not None:
        with located("parameters"):
            configuration.override(overrides, [*needed, UNIT])
    _check_parameters(needed, parameters, [source for source, _ in configs])

    network, rates = _read_rules(nodes, parameters)
    unit = parameters.get(UNIT) or _unit_rate(nodes, rates, parameters, original)
    shown = tuple(name for name in nodes if name not in configuration.hidden)
    return replace(
        network,
        speeds=_speeds(nodes, rates, parameters, unit),
        unit_rate=unit,
        time_settings=configuration.time_settings(),
        counts_steps=configuration.counts_steps,
        named_states={INITIAL_STATE: configuration.initial_state()},
        default_init=INITIAL_STATE,
        marked_outputs=shown if configuration.hidden else (),
    )


def _read_anew(text: str) -> tuple[dict[str, Node], dict[str, Token]]:
    nodes = read_nodes(text)
    _resolve_names(nodes)
    return nodes, _needed_parameters(nodes)


_read_again = lru_cache(maxsize=2)(_read_anew)  # patients' models often differ in their .cfg alone


def _read_rules(nodes: Mapping[str, Node], parameters: dict[str, float]) -> tuple[Network, _Rates]:
    """The rules and the clamps; and each node's rates, without any mutation of its own."""
    found = _rules_and_rates(nodes, parameters)
    network = boolean_network({name: each.rule for name, each in found.items()})
    rates, clamps = {name: each.rates for name, each in found.items()}, {}
    for name, rule in network.by_name.items():
        if rule.constant is not None and min(rates[name][1 - rule.constant]) >= _AT_ONCE:
            clamps[name] = rule.constant
            rates[name] = _unmutated_rates(nodes[name], parameters)
    return replace(network, clamps=clamps), rates


def _rules_and_rates(
    nodes: Mapping[str, Node], parameters: Mapping[str, float]
) -> dict[str, RuleAndRates]:
    found, cases = {}, 0
    for name, node in nodes.items():
        try:
            found[name] = rule_and_rates(node, parameters)
            cases += max(0, found[name].cases - _USUAL_CASES)
            limits.enforce(cases, values.MAX_CASES, "cases in the arithmetic of a model's rates")
        except LimitError as error:
            raise LimitError(f"line {node.line}: node {name}: {error}") from None
    return found


def _resolve_names(nodes: Mapping[str, Node]) -> None:
    """Refuse names that are no node. TRUE and FALSE become numbers, as in a ``.cfg``."""
    for node in nodes.values():
        for expression in node.attributes.values():
            for k, token in enumerate(expression):
                if token.kind != "name" or token.text in nodes:
                    continue
                if not values.is_truth(token.text):
                    hint = suggestion(token.text, nodes)
                    raise error_at(token, f"the node {excerpt(token.text)} is not defined{hint}")
                expression[k] = Token("number", str(int(token.text.lower() == "true")), token.line)


def _needed_parameters(nodes: Mapping[str, Node]) -> dict[str, Token]:
    """The parameters that the nodes read, each at its first mention."""
    needed: dict[str, Token] = {}
    for node in nodes.values():
        for expression in node.attributes.values():
            for token in expression:
                if token.kind == "parameter":
                    needed.setdefault(token.text, token)
    return needed


def _check_parameters(
    needed: Mapping[str, Token], parameters: Mapping[str, float], sources: Sequence[str]
) -> None:
    lacking = [token for name, token in needed.items() if name not in parameters]
    if not lacking:
        return
    first, *others = lacking
    message = f"the parameter {first.text} has no value"
    message += f" in {', '.join(sources)}" if sources else ""
    if others:
        message += f", nor have {first_few([f'{t.text} (line {t.line})' for t in others], 10)}"
    hint = ". Put the model's .cfg beside it under the same name, or give it as config (--config)"
    raise error_at(first, message + (suggestion(first.text, parameters, 0.9) if sources else hint))


def _switched_off(node: Node, parameters: dict[str, float]) -> Mapping[str, float]:
    """The parameters, without the mutation of this node."""
    switches = {switch.format(node.name): 0.0 for switch in _SWITCHES}
    return ChainMap(switches, parameters)


def _unmutated_rates(node: Node, parameters: dict[str, float]) -> tuple[list[float], ...]:
    """A mutated node's own rates, so that a mutant has the unit of time of its wild type."""
    try:
        rates = rule_and_rates(node, _switched_off(node, parameters)).rates
    except MPSimError:
        return [], []
    return tuple([rate for rate in each if rate < _AT_ONCE] for each in rates)


def _unit_rate(
    nodes: Mapping[str, Node],
    rates: _Rates,
    parameters: dict[str, float],
    original: dict[str, float],
) -> float:
    """The median of the model's own rates. Overriding one must not change the others' speeds."""
    if any(parameters[name] != value for name, value in original.items()):
        with suppress(MPSimError):  # the override may be what makes the model readable
            _, rates = _read_rules(nodes, parameters | original)
    positive = [each[0] for pair in rates.values() for each in pair if each]
    return _median(positive) if positive else 1.0


def _exported_speed(rate: float, unit: float) -> float:
    """The speed that an export wrote as that rate. Of two that it could be, the rounder."""
    speed = rate / unit
    return rounded(speed) if rounded(speed) * unit == rate else speed


def _speeds(
    nodes: Mapping[str, Node], rates: _Rates, parameters: dict[str, float], unit: float
) -> dict[str, tuple[float, float]]:
    varying = [
        f"{RATES[value]} of {name} ({each[0]:g}, not {first_few([f'{r:g}' for r in each[1:]], 3)})"
        for name, pair in rates.items()
        for value, each in enumerate(pair)
        if len(each) > 1
    ]
    if varying:
        warn(
            "some rates depend on the state, but a component has one speed up and one down. "
            f"The rules are kept, with the rate that holds in most states: {first_few(varying, 10)}"
        )

    def speed(node: Node, value: int) -> float:
        rate = next(iter(rates[node.name][value]), None)
        if rate is None and UNIT in parameters:
            rate = nominal_rate(node, _switched_off(node, parameters), value)
        if rate is None:
            return 1.0
        if not 0 < rate / unit < math.inf:
            raise MPSimError(
                f"line {node.line}: {RATES[value]} of {node.name} is {rate:g}, "
                f"which is no speed beside a usual rate of {unit:g}"
            )
        return _exported_speed(rate, unit) if UNIT in parameters else rounded(rate / unit)

    speeds = {name: (speed(node, 0), speed(node, 1)) for name, node in nodes.items()}
    return {name: pair for name, pair in speeds.items() if pair != (1, 1)}


def _median(rates: list[float]) -> float:
    low, high = statistics.median_low(rates), statistics.median_high(rates)
    return low if low == high else low / 2 + high / 2
