"""Phenotypes: names for the attractors on which a rule or a partial state holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.booleanize import level_among, ones_at_least
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import Formula, conjunction
from colomoto_mpsim.model.readouts import Readout, ReadoutSet, level_terms
from colomoto_mpsim.model.rule import FREE, Rule, compile_rule

OTHER = "other"
UNRESOLVED = "unresolved"


@dataclass(frozen=True)
class PhenotypeSet:
    """Each holds where its rule does throughout, and its ``oscillating`` components all move."""

    components: Components
    rules: Mapping[str, Rule]
    oscillating: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The user's names, then `OTHER`."""
        return [*self.rules, OTHER]

    @cached_property
    def readouts(self) -> ReadoutSet:
        """The probes that decide each phenotype: its rule, then the levels that must move."""
        named = {}
        for name, rule in self.rules.items():
            moving = self.oscillating.get(name, ())
            levels = (term for each in moving for term in level_terms(self.components, each))
            named[name] = Readout("score", ((rule, 1.0), *levels))
        return ReadoutSet(named)

    def matches(self, probed: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """From the values of the probes of `readouts`, a column for each rule: where it holds."""
        matches = np.empty((len(probed), len(self.rules)), bool)
        for k, (name, (first, *rest)) in enumerate(self.readouts.columns.items()):
            matches[:, k] = probed[:, first] == 1
            for component in self.oscillating.get(name, ()):
                size = len(self.components.bits(component))
                own, rest = rest[:size], rest[size:]
                matches[:, k] &= (probed[:, own] == FREE).any(axis=1)
        return matches

    def classify(self, probed: NDArray[np.uint8]) -> NDArray[np.intp]:
        """For each row of probes' values, the position in `names` of the first that holds."""
        return np.column_stack([self.matches(probed), np.ones(len(probed), bool)]).argmax(axis=1)


def read_phenotypes(components: Components, given: Any) -> PhenotypeSet:
    """Read a dict from name to rule or partial state, or rules that name themselves."""
    if isinstance(given, str):
        given = [given]
    if isinstance(given, list | tuple) and all(isinstance(rule, str) for rule in given):
        given = {rule: rule for rule in given}
    if not isinstance(given, Mapping):
        raise MPSimError(f"phenotypes must be a dict from name to rule, not {excerpt(given)}")
    rules, oscillating = {}, {}
    for name, condition in given.items():
        with located(f"phenotype {excerpt(name)}"):
            if not isinstance(name, str):
                raise MPSimError("the name must be a string")
            if name in (OTHER, UNRESOLVED):
                raise MPSimError("that name is kept for what no phenotype covers")
            formula, moving = _condition(components, condition)
            rules[name] = compile_rule(formula)
            if moving:
                oscillating[name] = moving
    return PhenotypeSet(components, rules, oscillating)


def _condition(components: Components, condition: Any) -> tuple[Formula, tuple[str, ...]]:
    """What must hold throughout, and the components that must oscillate."""
    if isinstance(condition, str):
        if condition.strip() not in components:
            return components.parse(condition), ()
        return ones_at_least(components.bits(condition), 1), ()
    if not isinstance(condition, Mapping):
        raise MPSimError(f"expected a rule or a dict of levels, not {excerpt(condition)}")
    parts, moving = [], []
    for name, value in condition.items():
        bits = components.bits(name)
        if isinstance(value, str) and value.strip() == "*":
            moving.append(name)
        else:
            levels = value if isinstance(value, list | tuple | set | range) else [value]
            levels = [components.level(name, level) for level in levels]
            parts.append(level_among(bits, levels, ones_at_least))
    return conjunction(parts), tuple(moving)
