"""AEON's networks, and its ``.aeon`` text.

The text goes through the shared parser, since AEON's own recurses and names no line.
"""

import re
from collections.abc import Sequence
from typing import Any

from biodivine_aeon import BooleanNetwork

from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.adapters.rules import Entry, from_entries, parse_entries
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion, warn
from colomoto_mpsim.model.formula import variable
from colomoto_mpsim.model.network import Network, boolean_network
from colomoto_mpsim.model.parser import AEON
from colomoto_mpsim.model.spelling import is_name

_NAME = r"([^\s$>|?&!^,:]+?)"
_FUNCTION = re.compile(r"\s*\$\s*([^\s:]+)\s*:")
_REGULATION = re.compile(rf"\s*{_NAME}\s*-([>|?])\??\s*{_NAME}")
_SIGNS = {">": 1, "|": -1}


def is_network(source: Any) -> bool:
    return isinstance(source, BooleanNetwork)


def from_network(source: BooleanNetwork) -> Network:
    return from_entries(_entry(source, name) for name in source.variable_names())


def _unspecified(name: str) -> str:
    return f"the update function of {name} is not fully specified"


def _entry(source: BooleanNetwork, name: str) -> Entry:
    function = source.get_update_function(name)
    if function is None and not source.predecessors(name):
        return Entry(name, name, f"input {name}")
    if function is None or function.support_parameters():
        raise MPSimError(_unspecified(name))
    return Entry(name, str(function.to_and_or_normal_form()), f"update function of {name}")


def is_function(line: Line) -> bool:
    return _FUNCTION.match(line.as_one_cell().text) is not None


def read(lines: Sequence[Line]) -> Network:
    """Components are in the order of their names, as in AEON."""
    entries, arrows = list[Entry](), dict[tuple[str, str], tuple[str, Line]]()
    for line in map(Line.as_one_cell, lines):
        if head := _FUNCTION.match(line.text):
            target, rule = _checked(head[1], line), line.text[head.end() :]
            if call := re.search(r"(?<!\w)(\w++)\s*+\(", rule):
                raise MPSimError(f"{line.place}: {_unspecified(target)}: it calls {call[1]}")
            entries.append(Entry(target, rule, line.place, head.end() + 1))
        elif arrow := _REGULATION.fullmatch(line.text):
            arrows[_checked(arrow[1], line), _checked(arrow[3], line)] = arrow[2], line
        else:
            raise MPSimError(
                f"{line.place}: expected '$target: rule' or 'a -> b', found {excerpt(line.text)}"
            )
    names = {name for pair in arrows for name in pair} | {entry.target for entry in entries}
    formulas, mentioned = parse_entries(entries, names, AEON)
    for name, place in mentioned.items():
        if name not in names:
            raise MPSimError(
                f"{place}: the model is not fully specified: {name} has no regulation and no "
                f"function, so it is a parameter{suggestion(name, names, 0.7)}"
            )
    for (_, target), (_, line) in arrows.items():
        if target not in formulas:
            raise MPSimError(
                f"{line.place}: {_unspecified(target)}: no line starts ${target}:, "
                f"so {target} has no function"
            )
    network = boolean_network(
        {name: formulas.get(name) or variable(name) for name in sorted(names)}
    )
    for target, compiled in network.by_name.items():
        for regulator, sign in zip(compiled.regulators, compiled.signs, strict=True):
            written, line = arrows.get((regulator, target), ("?", lines[0]))
            if _SIGNS.get(written, sign) != sign:
                warn(f"{line.place}: the rule of {target} is used, though it contradicts this sign")
    return network


def _checked(name: str, line: Line) -> str:
    if not is_name(re.sub("[{}]", "_", name)):
        raise MPSimError(f"{line.place}: {excerpt(name)} cannot be a component's name")
    return name
