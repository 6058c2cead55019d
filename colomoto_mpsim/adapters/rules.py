"""Rules as text, by component: a dict, or the lines of a bnet file."""

import numbers
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.formula import Formula, polarities, variable
from colomoto_mpsim.model.network import Network, boolean_network
from colomoto_mpsim.model.parser import parse_rule


class Entry(NamedTuple):
    """A component's rule, and where it stands for the messages."""

    target: str
    text: str
    place: str
    column: int = 1


def from_entries(entries: Iterable[Entry]) -> Network:
    declared: dict[str, Entry] = {}
    for entry in entries:
        if (first := declared.setdefault(entry.target, entry)) is not entry:
            raise MPSimError(f"{entry.target} has two rules: {first.place} and {entry.place}")
        limits.enforce(len(declared), limits.COMPONENTS, "components")

    formulas, mentioned = {}, []
    for target, text, place, column in declared.values():
        with located(place):
            formulas[target], names = parse_rule(text, declared, first_column=column)
        mentioned += names
    return with_inputs(formulas, mentioned)


def with_inputs(formulas: dict[str, Formula], mentioned: Iterable[str] | None = None) -> Network:
    """A name with no rule is an input: it comes last, and keeps its value."""
    if mentioned is None:
        mentioned = (name for formula in formulas.values() for name in polarities(formula))
    inputs = {name: variable(name) for name in mentioned if name not in formulas}
    folded = {name.casefold(): name for name in formulas}
    for name in inputs:
        if twin := folded.get(name.casefold()):
            warn(f"{name} has no rule, so it is read as an input; it is not the component {twin}")
    return boolean_network(formulas | inputs)


def checked_name(name: Any) -> str:
    if (
        not isinstance(name, str)
        or name.strip() in ("", "0", "1")
        or not name.strip().isprintable()
    ):
        raise MPSimError(f"{excerpt(name)} cannot be a component's name")
    return unicodedata.normalize("NFC", name.strip())


def from_dict(rules: Mapping[Any, Any]) -> Network:
    return from_entries(_entry(name, rule) for name, rule in rules.items())


def _entry(name: Any, rule: Any) -> Entry:
    target = checked_name(name)
    if isinstance(rule, numbers.Integral | np.bool_) and rule in (0, 1):
        rule = "1" if rule else "0"
    if not isinstance(rule, str):
        raise MPSimError(f"the rule of {target} must be text, 0 or 1, not {excerpt(rule)}")
    return Entry(target, unicodedata.normalize("NFC", rule), f"rule of {name!r}")
