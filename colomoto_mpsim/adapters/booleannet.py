"""BooleanNet's format: rules ``1: A *= B and not C``, and initial values ``A = B = True``."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.adapters.rules import INITIAL_STATE, Entry, parse_entries, with_inputs
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.formula import constant, substitute
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.parser import parse_rule
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.model.spelling import is_name
from colomoto_mpsim.model.state_laws import ANY

_RANK = re.compile(r"\s*[0-9]+\s*:")
_TARGET = re.compile(r"([^=*]*+)(\*\s*+)?=")
_NUMBER = r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*"
_CONCENTRATION = re.compile(rf"\({_NUMBER},{_NUMBER},{_NUMBER}\)")

_Value = int | str
"""An initial level, or the place of the ``Random`` that draws it."""


def read(lines: Sequence[Line]) -> Network:
    entries, values, computed = list[Entry](), dict[str, _Value](), dict[str, str]()
    for line in map(Line.as_one_cell, lines):
        with located(line.place):
            targets, is_rule, start = _targets(line.text)
            rule = Entry("", line.text[start:], line.place, start + 1)
            if is_rule:
                entries += [rule._replace(target=target) for target in targets]
            else:
                values |= dict.fromkeys(targets, _initial_value(rule, values, computed, targets))
    formulas, mentioned = parse_entries(entries, values)
    for name in mentioned.keys() - formulas.keys() - values.keys():
        if name.lower() == "random":
            raise MPSimError(f"{mentioned[name]}: {name} in a rule is not supported")
    for name, place in computed.items():
        if name not in formulas:
            warn(f"{place}: with no '*', this is only the initial value of {name}, an input")
    network = with_inputs(formulas, [*mentioned, *values], declared=values)
    if not values:
        return network
    states = {INITIAL_STATE: _state(values)}
    return replace(network, named_states=states, default_init=INITIAL_STATE)


def _targets(text: str) -> tuple[list[str], bool, int]:
    """What a line assigns to, whether it is a rule, and where its right side starts."""
    rank = _RANK.match(text)
    targets, starred, start = list[str](), set(), rank.end() if rank else 0
    while head := _TARGET.match(text, start):
        if not is_name(target := head[1].strip()):
            if targets:
                break
            raise MPSimError(f"{excerpt(target)} cannot be a component's name")
        targets.append(target)
        starred.add(bool(head[2]))
        start = head.end()
    if len(starred) != 1 or (rank and starred != {True}):
        raise MPSimError(f"expected 'target *= rule' or 'name = value', found {excerpt(text)}")
    return targets, starred.pop(), start


def _initial_value(
    entry: Entry, values: Mapping[str, _Value], computed: dict[str, str], targets: list[str]
) -> _Value:
    """The value of a right side. ``computed`` notes the targets of one that looks like a rule."""
    text = entry.text.strip()
    if text.lower() == "random":
        return entry.place
    if match := _CONCENTRATION.fullmatch(text):
        concentration, decay, threshold = map(float, match.groups())
        return int(concentration * decay > threshold)
    formula, names = parse_rule(entry.text, values, first_column=entry.column)
    if names:
        computed |= dict.fromkeys(targets, entry.place)
    if text in values:
        return values[text]
    known = {name: constant(v) for name in names if isinstance(v := values.get(name), int)}
    if (level := compile_rule(substitute(formula, known)).constant) is None:
        raise MPSimError(
            f"the initial value of {targets[0]} depends on a component with no fixed value above. "
            f"A rule is written '{targets[0]} *= ...'"
        )
    return level


def _state(values: Mapping[str, _Value]) -> dict[Any, Any]:
    """As in BooleanNet, ``A = B = Random`` is one draw for both."""
    state: dict[Any, Any] = {name: v for name, v in values.items() if isinstance(v, int)}
    draws: dict[str, list[str]] = {}
    for name, value in values.items():
        if isinstance(value, str):
            draws.setdefault(value, []).append(name)
    for names in draws.values():
        if len(names) == 1:
            state[names[0]] = ANY
        else:
            state[tuple(names)] = {(level,) * len(names): 0.5 for level in (0, 1)}
    return state
