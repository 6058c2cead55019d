"""Mutations: forced levels, new rules and blocked interactions."""

import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion
from colomoto_mpsim.model.booleanize import level_bits
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import Formula, constant, fold, polarities, substitute
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import compile_rule

_ITEM = re.compile(r"[\s,]*+([^%]++)%\s*+([0-9]{1,9})(?:\s*+:\s*+([0-9]{1,9}))?(?:[\s,]++|\Z)")


class _Force(NamedTuple):
    """Keep ``target`` between two levels."""

    target: str
    low: int
    high: int


class _Rewrite(NamedTuple):
    """Give ``target`` a new rule."""

    target: str
    formula: Formula


class _Block(NamedTuple):
    """Read ``regulator`` as ``level`` in the rule of ``target`` alone."""

    regulator: str
    target: str
    level: int


_Change = _Force | _Rewrite | _Block


def mutate(network: Network, mutation: Any, clamp: bool = True) -> Network:
    """The mutant network. It shares the compiled rules that the mutation leaves alone."""
    with located(f"mutation {excerpt(mutation)}"):
        changes = _read(network, mutation)
        formulas = _new_formulas(network, changes)
        rules = dict(network.by_name)
        rules |= {bit: compile_rule(formula) for bit, formula in formulas.items()}
    clamps = dict(network.clamps)
    for change in changes:
        if not isinstance(change, _Block):
            for bit in formulas.keys() & network.components.bits(change.target):
                clamps.pop(bit, None)
                if clamp and (level := rules[bit].constant) is not None:
                    clamps[bit] = level
    return replace(network, rules=tuple(rules.values()), clamps=clamps)


def describe(mutation: Any) -> str:
    """A mutation's name in a table, in bioLQM's notation where it has one."""
    mutation = _unwrap(mutation)
    if isinstance(mutation, Mapping):
        return " ".join(
            f"{name}={value}" if isinstance(value, str) and not value.isdecimal()
            else f"{name}%{int(value) if isinstance(value, bool) else value}"
            for name, value in mutation.items()
        )  # fmt: skip
    if isinstance(mutation, list | tuple):
        return " ".join(map(describe, mutation))
    return str(mutation).strip()


def _unwrap(mutation: Any) -> Any:
    """The levels of an ``algorecell_types`` perturbation; anything else as it is."""
    types = sys.modules.get("algorecell_types")
    if types is None or type(mutation).__module__ != types.__name__:
        return mutation
    if isinstance(mutation, types.PermanentPerturbation):
        return mutation.args[0]
    raise MPSimError(f"only a PermanentPerturbation is a mutation, not a {type(mutation).__name__}")


def _read(network: Network, mutation: Any) -> list[_Change]:
    mutation = _unwrap(mutation)
    if isinstance(mutation, str) and mutation.strip() in network.named_mutations:
        mutation = network.named_mutations[mutation.strip()]
    if isinstance(mutation, str):
        return _read_text(network, mutation)
    if isinstance(mutation, Mapping):
        return [_read_entry(network.components, *entry) for entry in mutation.items()]
    if isinstance(mutation, list | tuple):
        return [change for part in mutation for change in _read(network, part)]
    raise MPSimError("expected a dict such as {'p53': 0} or a string such as 'p53%0'")


def _read_entry(components: Components, name: str, value: Any) -> _Change:
    bits = components.bits(name)
    is_rule = isinstance(value, str) and (
        value.strip() in components or not re.fullmatch(r"(?i)\s*(on|off|true|false|\d+)\s*", value)
    )
    if not is_rule:
        level = components.level(name, value)
        return _Force(name, level, level)
    if len(bits) > 1:
        raise MPSimError(f"{name} is multivalued: give it a level, or rules to {', '.join(bits)}")
    with located(f"rule of {name}"):
        return _Rewrite(name, components.parse(value))


def _read_text(network: Network, text: str) -> list[_Change]:
    changes: list[_Change] = []
    position = 0
    while position < len(text) or not changes:
        item = _ITEM.match(text, position)
        if item is None:
            rest = text[position:].strip()
            raise MPSimError(
                f"cannot read {excerpt(rest)}: expected NAME%LEVEL, NAME%LOW:HIGH, "
                f"REGULATOR:TARGET%LEVEL or a stored mutant's name"
                f"{suggestion(rest, network.named_mutations)}"
            )
        changes.append(_read_item(network.components, item[1].strip(), item[2], item[3]))
        position = item.end()
    return changes


def _read_item(components: Components, name: str, low: str, high: str | None) -> _Change:
    if name in components or ":" not in name:
        levels = components.level(name, low), components.level(name, high or low)
        if levels[0] > levels[1]:
            raise MPSimError(f"the range {low}:{high} of {name} is empty")
        return _Force(name, *levels)
    cuts = [(name[:i].strip(), name[i + 1 :].strip()) for i, c in enumerate(name) if c == ":"]
    readings = [cut for cut in cuts if cut[0] in components and cut[1] in components]
    if len(readings) > 1:
        raise MPSimError(f"{name!r} can be split into a regulator and a target in several ways")
    regulator, target = (readings or cuts)[0]
    if high is not None:
        raise MPSimError(f"the interaction {name} takes one level, not a range")
    return _Block(regulator, target, components.level(regulator, low))


def _new_formulas(network: Network, changes: list[_Change]) -> dict[str, Formula]:
    """The formulas that change. A forced level or a new rule wins over a blocked interaction."""
    components = network.components
    components.check_distinct([c.target for c in changes if not isinstance(c, _Block)])
    formulas = _blocked_formulas(network, [c for c in changes if isinstance(c, _Block)])
    for change in changes:
        bits = components.bits(change.target)
        if isinstance(change, _Rewrite):
            formulas[bits[0]] = change.formula
        elif isinstance(change, _Force):
            formulas |= dict.fromkeys(bits[: change.low], constant(1))
            formulas |= dict.fromkeys(bits[change.high :], constant(0))
    return formulas


def regulates(network: Network, regulator: str, target: str) -> bool:
    """Whether the rule of ``target`` mentions ``regulator``."""
    sources, bits = network.components.bits(regulator), network.components.bits(target)
    return any(polarities(network.by_name[bit].formula).keys() & sources for bit in bits)


def _has_pinned(formula: Formula) -> bool:
    return fold(formula, lambda node, below: node.pinned or any(below))


def _blocked_formulas(network: Network, blocks: list[_Block]) -> dict[str, Formula]:
    components = network.components
    readings: dict[str, dict[str, Formula]] = {}
    for regulator, target, level in blocks:
        sources, bits = components.bits(regulator), components.bits(target)
        if not regulates(network, regulator, target):
            raise MPSimError(f"{regulator} is not a regulator of {target}")
        if sources == bits and len(bits) > 1 and not _has_pinned(network.by_name[bits[0]].formula):
            raise MPSimError(f"the self-regulation of {target} is lost in a Booleanized model")
        values = dict(zip(sources, map(constant, level_bits(level, len(sources))), strict=True))
        for bit in bits:
            if values.keys() & readings.setdefault(bit, {}).keys():
                raise MPSimError(f"the interaction {regulator}:{target} is given more than once")
            readings[bit] |= values
    return {bit: substitute(network.by_name[bit].formula, read) for bit, read in readings.items()}
