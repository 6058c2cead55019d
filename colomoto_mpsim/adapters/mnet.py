"""Multivalued rules as bioLQM's ``.mnet`` and minibn have them: ``X:2 <- A & !B:2``.

In a rule, ``X:k`` is the level k or more, and a bare ``X`` is ``X:1``.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.booleanize import at_least, bit_names, first_match
from colomoto_mpsim.model.formula import Formula, substitute
from colomoto_mpsim.model.network import Network, multivalued_network
from colomoto_mpsim.model.parser import parse_rule
from colomoto_mpsim.model.spelling import is_name

_SPACED_LEVEL = re.compile(r"(?<=\S)(\s*+):(\s*+)([0-9]++)")


class Assignment(NamedTuple):
    """``target`` tends to ``level`` where ``condition`` holds, which ``mentions`` thresholds."""

    target: str
    level: int
    condition: Formula
    mentions: Sequence[str]


def name_and_level(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(.+):([0-9]{1,9})", text)
    return (match[1], int(match[2])) if match else (text, 1)


def read(lines: Sequence[Line]) -> Network:
    sides = [_sides(line.as_one_cell()) for line in lines]
    declared = {name_and_level(left.strip())[0] for left, _ in sides}
    assignments = []
    for line, (left, rule) in zip(lines, sides, strict=True):
        with located(line.place):
            target, level = name_and_level(left.strip())
            limits.enforce(level, limits.LEVELS, "levels in a component")
            condition, names = parse_rule(rule, declared, first_column=len(left) + 3)
            for name in [target, *(name_and_level(each)[0] for each in names)]:
                if not is_name(name) or re.search(r":(-?[0-9.]*)$", name):
                    raise MPSimError(f"{excerpt(name)} is neither a name nor NAME:LEVEL")
        assignments.append(Assignment(target, level, condition, names))
    return from_assignments(assignments)


def _sides(line: Line) -> tuple[str, str]:
    left, arrow, rule = _SPACED_LEVEL.sub(r":\3\1\2", line.text).partition("<-")
    if not arrow:
        raise MPSimError(f"{line.place}: expected 'target <- rule', found {excerpt(line.text)}")
    return left, rule


def from_assignments(assignments: Iterable[Assignment]) -> Network:
    """As in bioLQM, the last assignment that applies wins. A name with none is an input."""
    by_target: dict[str, list[Assignment]] = {}
    mentioned: dict[str, tuple[str, int]] = {}
    for each in assignments:
        by_target.setdefault(each.target, []).append(each)
        mentioned |= {text: name_and_level(text) for text in each.mentions}
    limits.enforce(len(by_target), limits.COMPONENTS, "components")
    maxima = {name: max(1, *(each.level for each in own)) for name, own in by_target.items()}
    for name, level in mentioned.values():
        if name not in by_target:
            maxima[name] = max(maxima.get(name, 1), level)
        elif level > maxima[name]:
            warn(f"{name}:{level} never holds, since {name} has no level above {maxima[name]}")
    bits = {name: bit_names(name, maximum) for name, maximum in maxima.items()}
    thresholds = {text: at_least(bits[name], level) for text, (name, level) in mentioned.items()}

    targets = {}
    for name, maximum in maxima.items():
        levels = range(1, maximum + 1)
        if name in by_target:
            cases = [(substitute(a.condition, thresholds), a.level) for a in by_target[name][::-1]]
            targets[name] = [first_match(cases, level) for level in levels]
        else:
            targets[name] = [at_least(bits[name], level) for level in levels]
    return multivalued_network(targets)
