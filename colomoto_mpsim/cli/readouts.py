"""The text of ``--phenotype`` and ``--readout``: a component, a rule or a sum, maybe named."""

import re
from typing import Any

from colomoto_mpsim.errors import excerpt, suggestion, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.readouts import Score, title_of

_NAMED = re.compile(r"(?s)([^=]*[^=<>!])=(?!=)(.*)")
_LEVEL = re.compile(r"\d+(\s|$|[&|)∧∨])")  # noqa: RUF001
_LEVEL_WORDS = ("ON", "OFF", "TRUE", "FALSE")
_OPERATORS = set("&|!~(¬∧∨'\"")  # noqa: RUF001
_TERM = re.compile(r"(?s)(?:(\d*\.?\d+(?:[eE][+-]?\d+)?)(?:\s*\*\s*|\s+))?(.+)")
# A name may hold a sign, so signs between spaces are tried first.
_SIGNS = (re.compile(r"(?:^|\s+)([+-])(?:\s+|(?<=^.))"), re.compile(r"\s*([+-])\s*"))


def named(text: str, components: Components) -> tuple[str, str]:
    """The name and the rule in ``NAME=RULE``. Anything else, such as ``X=1``, names itself."""
    text = text.strip()
    if text in components:
        return title_of(components, text), text
    if (match := _NAMED.fullmatch(text)) is None:
        return text, text
    name, rule = match[1].strip(), match[2].strip()
    if rule in components or _score(rule, components):
        return name, rule
    if name in components and rule.upper() in _LEVEL_WORDS:
        return text, f"{name}={components.level(name, rule)}"
    if not _LEVEL.match(rule):
        return name, rule
    if name in components or _OPERATORS & set(name) or " " in name or rule not in ("0", "1"):
        return text, text
    hint = suggestion(name, [*components.names, *components.labels.values()])
    warn(f"{excerpt(name)} is no component, so it names the constant rule {rule}{hint}")
    return name, rule


def phenotype(text: str, components: Components) -> tuple[str, Any]:
    """As `named`; and ``X=*`` stands for the attractors on which X oscillates."""
    name, rule = named(text, components)
    return (text.strip(), {name: "*"}) if rule == "*" else (name, rule)


def readouts(text: str, components: Components) -> list[tuple[str, str | Score]]:
    """The read-outs that one option lists between commas."""
    pairs = [named(part, components) for part in components.split(text)]
    return [(name, _score(rule, components) or rule) for name, rule in pairs]


def _score(text: str, components: Components) -> Score | None:
    """The score that a sum such as ``A - 0.5 B`` stands for, if the text is one."""
    if text in components:
        return None
    for signs in _SIGNS:
        pieces = signs.split(text)
        pieces = ["+", *pieces] if pieces[0] else pieces[1:]
        weights: dict[str, float] = {}
        for sign, term in zip(pieces[::2], pieces[1::2], strict=True):
            match = None if term in components else _TERM.fullmatch(term)
            factor, name = match.groups() if match else (None, term)
            weights[name] = weights.get(name, 0) + float(sign + (factor or "1"))
        known = all(name in components for name in weights)
        is_sum = signs is _SIGNS[0] and len(pieces) > 2 and not _OPERATORS & set(text)
        if weights and (is_sum or (known and (len(pieces) > 2 or weights != {name: 1}))):
            return Score(weights)
    return None
