"""Phenotypes: names for the attractors on which a rule or a partial state holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.booleanize import level_among
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import Formula, conjunction
from colomoto_mpsim.model.rule import Rule, compile_rule

OTHER = "other"
UNRESOLVED = "unresolved"


@dataclass(frozen=True)
class Phenotypes:
    components: Components
    rules: Mapping[str, Rule]

    @property
    def names(self) -> list[str]:
        """The user's names, then `OTHER`."""
        return [*self.rules, OTHER]

    def classify(self, cubes: NDArray[np.uint8]) -> NDArray[np.intp]:
        """For each sub-hypercube, the position in `names` of the first rule that holds on it."""
        classes = np.full(len(cubes), len(self.rules))
        for position, rule in reversed(list(enumerate(self.rules.values()))):
            classes[rule.holds_on(cubes, self.components.index)] = position
        return classes


def read_phenotypes(components: Components, labels: Any) -> Phenotypes:
    """Read a dict from name to rule or partial state, or a list of rules that name themselves."""
    if isinstance(labels, list | tuple) and all(isinstance(rule, str) for rule in labels):
        labels = {rule: rule for rule in labels}
    if not isinstance(labels, Mapping):
        raise MPSimError(f"phenotypes must be a dict from name to rule, not {excerpt(labels)}")
    rules = {}
    for name, condition in labels.items():
        with located(f"phenotype {excerpt(name)}"):
            if not isinstance(name, str):
                raise MPSimError("the name must be a string")
            if name in (OTHER, UNRESOLVED):
                raise MPSimError("that name is kept for what no phenotype covers")
            rules[name] = compile_rule(_formula(components, condition))
    return Phenotypes(components, rules)


def _formula(components: Components, condition: Any) -> Formula:
    if isinstance(condition, str):
        return components.parse(condition)
    if not isinstance(condition, Mapping):
        raise MPSimError(f"expected a rule or a dict of levels, not {excerpt(condition)}")
    parts = []
    for name, value in condition.items():
        bits = components.bits(name)
        if not (isinstance(value, str) and value == "*"):
            levels = value if isinstance(value, list | tuple | set | range) else [value]
            parts.append(level_among(bits, [components.level(name, level) for level in levels]))
    return conjunction(parts)
