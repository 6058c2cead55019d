"""The text of ``--phenotype`` and ``--readout``: a component, a rule or a sum, maybe named."""

import re
from typing import Any

from colomoto_mpsim.errors import excerpt, suggestion, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.readouts import RULE_SIGNS, Score, score_in, title_of

_NAMED = re.compile(r"(?s)([^=]*[^=<>!])=(?!=)(.*)")
_LEVEL = re.compile(r"\d+(\s|$|[&|)∧∨])")  # noqa: RUF001
_LEVEL_WORDS = ("ON", "OFF", "TRUE", "FALSE")


def named(text: str, components: Components) -> tuple[str, str]:
    """The name and the rule in ``NAME=RULE``. Anything else, such as ``X=1``, names itself."""
    text = text.strip()
    if text in components:
        return title_of(components, text), text
    if (match := _NAMED.fullmatch(text)) is None:
        return text, text
    name, rule = match[1].strip(), match[2].strip()
    if rule in components or score_in(rule, components):
        return name, rule
    if name in components and rule.upper() in _LEVEL_WORDS:
        return text, f"{name}={components.level(name, rule)}"
    if not _LEVEL.match(rule):
        return name, rule
    if name in components or RULE_SIGNS & set(name) or " " in name or rule not in ("0", "1"):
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
    return [(name, score_in(rule, components) or rule) for name, rule in pairs]
