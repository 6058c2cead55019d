"""Rules as text, by component: a dict, or the lines of a bnet file."""

import numbers
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.formula import Formula, variable
from colomoto_mpsim.model.network import Network, boolean_network
from colomoto_mpsim.model.parser import parse_rule


class Entry(NamedTuple):
    """A component's rule, and where it stands for the messages."""

    target: str
    text: str
    place: str
    column: int = 1


def from_entries(entries: Iterable[Entry]) -> Network:
    """Parse the rules. A name with no rule is an input: it comes last and keeps its value."""
    declared: dict[str, Entry] = {}
    for entry in entries:
        if (first := declared.setdefault(entry.target, entry)) is not entry:
            raise MPSimError(f"{entry.target} has two rules: {first.place} and {entry.place}")
        limits.enforce(len(declared), limits.COMPONENTS, "components")

    formulas: dict[str, Formula] = {}
    inputs: dict[str, Formula] = {}
    for target, text, place, column in declared.values():
        with located(place):
            formulas[target], names = parse_rule(text, declared, first_column=column)
        inputs |= {name: variable(name) for name in names if name not in declared}

    folded = {name.casefold(): name for name in declared}
    for name in inputs:
        if twin := folded.get(name.casefold()):
            warn(f"{name} has no rule, so it is read as an input; it is not the component {twin}")
    return boolean_network(formulas | inputs)


def from_dict(rules: Mapping[Any, Any]) -> Network:
    return from_entries(_entry(name, rule) for name, rule in rules.items())


def _entry(name: Any, rule: Any) -> Entry:
    if not isinstance(name, str) or name.strip() in ("", "0", "1") or not name.isprintable():
        raise MPSimError(f"{excerpt(name)} cannot be a component's name")
    if isinstance(rule, numbers.Integral | np.bool_) and rule in (0, 1):
        rule = "1" if rule else "0"
    if not isinstance(rule, str):
        raise MPSimError(f"the rule of {name} must be text, 0 or 1, not {excerpt(rule)}")
    target, text = (unicodedata.normalize("NFC", part) for part in (name.strip(), rule))
    return Entry(target, text, f"rule of {name!r}")
