"""Rules as text, by component: a dict, or the lines of a file."""

import numbers
import re
import unicodedata
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.formula import Formula, polarities, variable
from colomoto_mpsim.model.network import Network, boolean_network
from colomoto_mpsim.model.parser import USUAL, Syntax, parse_rule
from colomoto_mpsim.model.spelling import KEYWORDS, is_name, odd_among

INITIAL_STATE = "initial"
_CACHED_LENGTH = 1000
_UNCACHED = re.compile(r"['\",]")  # quotes need the other names, and a call may be vast
_RANK_OR_COLON = re.compile(r"^[0-9]+\s*:|:$")


class Entry(NamedTuple):
    """A component's rule, and where it stands for the messages."""

    target: str
    text: str
    place: str
    column: int = 1


def is_target(text: str, rules: str) -> bool:
    """A name may have spaces. Other signs might mean "next", as in ``x'``, unless rules use it."""
    words = text.split()
    has_keyword = len(words) > 1 and any(word.lower() in KEYWORDS for word in words)
    if has_keyword or _RANK_OR_COLON.search(text):
        return False
    if is_name(words[0]) and all(is_name(word) or word.isdecimal() for word in words):
        return True
    return re.fullmatch(r"(?=.*[^\W\d])\w[^&|!<>]*", text) is not None and text in rules


def from_entries(entries: Iterable[Entry]) -> Network:
    return with_inputs(*parse_entries(entries))


def parse_entries(
    entries: Iterable[Entry], other_names: Iterable[str] = (), syntax: Syntax = USUAL
) -> tuple[dict[str, Formula], dict[str, str]]:
    """Each target's formula, and the place where each name is first mentioned."""
    by_target: dict[str, Entry] = {}
    for entry in entries:
        if (first := by_target.setdefault(entry.target, entry)) is not entry:
            raise MPSimError(f"{entry.target} has two rules: {first.place} and {entry.place}")
        limits.enforce(len(by_target), limits.COMPONENTS, "components")
    declared = {*by_target, *other_names}
    odd_names = odd_among(declared)
    is_plain = syntax is USUAL and not odd_names and KEYWORDS.isdisjoint(map(str.lower, declared))

    formulas, mentioned = {}, dict[str, str]()
    for target, text, place, column in by_target.values():
        with located(place):
            if is_plain and len(text) <= _CACHED_LENGTH and not _UNCACHED.search(text):
                formulas[target], names = _parse_plain(text, column)
            else:
                formulas[target], names = parse_rule(
                    text, declared, None, column, odd_names, syntax
                )
        for name in names:
            mentioned.setdefault(name, place)
    return formulas, mentioned


@lru_cache(maxsize=2048)
def _parse_plain(text: str, column: int) -> tuple[Formula, list[str]]:
    """The members of an ensemble have most rules in common, and so share formulas and diagrams."""
    return parse_rule(text, first_column=column)


def with_inputs(
    formulas: dict[str, Formula],
    mentioned: Iterable[str] | None = None,
    declared: Container[str] = (),
) -> Network:
    """A name with no rule is an input: it comes last, and keeps its value."""
    if mentioned is None:
        mentioned = (name for formula in formulas.values() for name in polarities(formula))
    inputs = {name: variable(name) for name in mentioned if name not in formulas}
    everything = formulas | inputs
    folded = {name.casefold(): name for name in formulas}
    for name in inputs:
        if twin := folded.get(name.casefold()):
            warn(f"{name} has no rule, so it is read as an input; it is not the component {twin}")
        if name not in declared and len(parts := re.split(r"\+(?=\w)", name)) > 1:
            if all(part in everything for part in parts):
                raise MPSimError(f"{name} has no rule, and '+' is no operator: write '|' for or")
            warn(f"{name} is read as the name of one input; if '+' means or, write '|'")
    _warn_of_levels(everything)
    return boolean_network(everything)


def with_initial_levels(
    network: Network, levels: Mapping[str, int], constants: Container[str]
) -> Network:
    """With the stored state of SBML-qual's species, of which some are constant."""
    with located("initialLevel"):
        initial = {name: network.components.level(name, level) for name, level in levels.items()}
    held = {name: level for name, level in initial.items() if name in constants}
    return replace(
        network,
        components=replace(network.components, constants=held),
        named_states={INITIAL_STATE: initial} if initial else {},
    )


def _warn_of_levels(names: Iterable[str]) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        stem, colon, level = name.rpartition(":")
        other = spellings.setdefault(stem if colon and level.isdecimal() else name, name)
        if other != name:
            warn(
                f"{other} and {name} are read as two Boolean components. For the levels of one, "
                "write every rule as 'X:2 <- rule', with no header"
            )
            return


def checked_name(name: Any) -> str:
    if (
        not isinstance(name, str)
        or name.strip() in ("", "0", "1")
        or not name.strip().isprintable()
    ):
        raise MPSimError(f"{excerpt(name)} cannot be a component's name")
    return unicodedata.normalize("NFC", name.strip())


def from_dict(rules: Mapping[Any, Any]) -> Network:
    entries = [_entry(name, rule) for name, rule in rules.items()]
    limits.enforce_tokens("\n".join(entry.text for entry in entries))
    return from_entries(entries)


def _entry(name: Any, rule: Any) -> Entry:
    target = checked_name(name)
    if isinstance(rule, numbers.Integral | np.bool_) and rule in (0, 1):
        rule = "1" if rule else "0"
    if not isinstance(rule, str):
        raise MPSimError(f"the rule of {target} must be text, 0 or 1, not {excerpt(rule)}")
    return Entry(target, unicodedata.normalize("NFC", rule), f"rule of {name!r}")
