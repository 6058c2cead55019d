"""Starts and read-outs as results keep them, turned back into what a user could give."""

from collections.abc import Mapping
from typing import Any

from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    conjunction,
    disjunction,
    literal,
    terms_in,
    to_text,
)
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Readout, ReadoutSet, Score
from colomoto_mpsim.model.rule import Rule
from colomoto_mpsim.model.spelling import KEYWORDS, is_name
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.repeat.calls import Call, missing

_MOST_TERMS = 2000  # in a rule's text; that of an exclusive or doubles with each operand


def init_of(description: Mapping[str, Any], components: Components) -> Any:
    """The ``init`` of what `Start.describe` gave; or None, if that has only a long law's hash."""
    if description.get("unresolved") or any("law" not in each for each in description["random"]):
        return None
    groups = components.grouped(True)
    owners = {bits: name for name, bits in groups.items()}
    init: dict[Any, Any] = _levels(description, groups)
    for choice in description["random"]:
        bits = tuple(choice["components"])
        law = choice["law"]
        if bits in owners and law == _uniform_law(len(bits)):
            init[owners[bits]] = "*"
        elif len(bits) == 1 and law == {"0": 1 - law.get("1", 0), "1": law.get("1")}:
            init[bits[0]] = law["1"]
        elif bits in owners and law.keys() <= _uniform_law(len(bits)).keys():
            init[owners[bits]] = {text.count("1"): chance for text, chance in law.items()}
        else:
            init[bits] = {_pattern(text): chance for text, chance in law.items()}
    if all(value == 1 for value in init.values()):
        return list(init)
    if init == dict.fromkeys(groups, "*") and "random" not in components:
        return "random"
    return init


def reads_back(init: Any, description: Mapping[str, Any], components: Components) -> bool:
    """Whether an ``init`` gives this very description, and so the same runs from a seed.

    The same law may be read in other parts, as when a clamp has fixed one component of a joint law.
    """
    if init is None:
        return False
    start = read_start(Network(components, rules=()), init, checks_constants=False)
    return start.describe(components) == description


def _levels(
    description: Mapping[str, Any], groups: Mapping[str, tuple[str, ...]]
) -> dict[str, int]:
    """The active bits. Those of a multivalued component go by its name, if they make a level."""
    active = set(description["active"])
    drawn = {bit for choice in description["random"] for bit in choice["components"]}
    levels = {}
    for name, bits in groups.items():
        own = tuple(bit for bit in bits if bit in active)
        if own and own == bits[: len(own)] and drawn.isdisjoint(bits):
            levels[name] = len(own)
        else:
            levels |= dict.fromkeys(own, 1)
    return levels


def _uniform_law(top: int) -> dict[str, float]:
    return {"1" * level + "0" * (top - level): 1 / (top + 1) for level in range(top + 1)}


def _pattern(text: str) -> tuple[int | str, ...]:
    return tuple(value if value == "*" else int(value) for value in text)


def formula_text(formula: Formula) -> str:
    def spelt(name: str) -> str:
        return name if is_name(name) and name.lower() not in KEYWORDS else repr(name)

    return to_text(formula, spelt)


def rule_text(rule: Rule) -> str | Call:
    """A rule as a saved result has it, which is by its diagram and not as it was spelt."""
    formulas = [FALSE, TRUE]
    for position, low, high in rule.nodes:
        name = rule.regulators[position]
        sign = rule.signs[position]
        # What holds without an activator holds with it too, so "and not" need not be said.
        without = formulas[low] if sign == 1 else conjunction([literal(name, 0), formulas[low]])
        with_it = formulas[high] if sign == -1 else conjunction([literal(name, 1), formulas[high]])
        formulas.append(disjunction([with_it, without]))
    if terms_in(formulas[rule.root]) > _MOST_TERMS:
        return missing("rule", "a rule that is too long to write out from its diagram")
    return formula_text(formulas[rule.root])


def readouts_of(readouts: ReadoutSet, components: Components) -> dict[str, str | Score | Call]:
    """Each read-out by its name: as a component, a rule or a `Score`."""
    owners = {bits: name for name, bits in components.levels.items()}

    def given(readout: Readout) -> str | Score | Call:
        if readout.kind == "rule":
            return rule_text(readout.terms[0][0])
        if any(rule.signs != (1,) for rule, _ in readout.terms):
            return missing("readout", "a read-out that stands for a phenotype")
        weights = {rule.regulators[0]: weight for rule, weight in readout.terms}
        if readout.kind == "level" and tuple(weights) in owners:
            return owners[tuple(weights)]
        return Score(weights)

    return {name: given(readout) for name, readout in readouts.named.items()}
