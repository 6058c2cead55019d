"""Mutations: forced levels, new rules and blocked interactions."""

import numbers
import os
import re
import sys
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion
from colomoto_mpsim.io.files import last_name
from colomoto_mpsim.model.booleanize import at_least, bit_formulas, level_bits
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    constant,
    fold,
    polarities,
    substitute,
)
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.notation import (
    ITEM_END,
    MUTATION_WORDS,
    WORDS_IN_TEXT,
    with_plain_knock_outs,
)
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.model.tables.cells import cell_value
from colomoto_mpsim.model.tables.mutants import read_mutant_table
from colomoto_mpsim.model.tables.record import RecordedDict, RecordedList, records_of
from colomoto_mpsim.model.tables.sheet import Sheet, file_of, is_table

_ENDS_IN_A_NAME = 5  # a name may itself look like a few mutations, as "X on" does
_CONSTANTS = {formula: compile_rule(formula) for formula in (FALSE, TRUE)}


class Force(NamedTuple):
    """Keep ``target`` between two levels."""

    target: str
    low: int
    high: int


class Rewrite(NamedTuple):
    """Give ``target`` a new rule."""

    target: str
    formula: Formula


class Block(NamedTuple):
    """Read ``regulator`` as ``level`` in the rule of ``target`` alone."""

    regulator: str
    target: str
    level: int


Change = Force | Rewrite | Block


def mutate(network: Network, mutation: Any, clamp: bool = True) -> Network:
    """The mutant network. It shares the compiled rules that the mutation leaves alone."""
    index = network.components.index
    is_frame = isinstance(mutation, pd.DataFrame | pd.Series | Sheet)
    with located("mutation" if is_frame else f"mutation {excerpt(mutation)}"):
        changes = read_changes(network, mutation)
        formulas = _new_formulas(network, changes, clamp)
        rules = {
            index[bit]: _CONSTANTS.get(formula) or compile_rule(formula)
            for bit, formula in formulas.items()
        }
    mutant = network.with_rules(rules, _clamps(network, changes, clamp))
    if (cut_bits := _cut_bits(network, changes)) != network.cut_bits:
        mutant = replace(mutant, cut_bits=cut_bits)
    if records := records_of(changes):
        return replace(mutant, provenance=mutant.provenance.having_read(*records))
    return mutant


def _cut_bits(network: Network, changes: list[Change]) -> frozenset[str]:
    """A latch whose trigger is cut keeps its value as an input does, but is not meant as one."""
    bits = network.components.bits
    cut = {bit for each in changes if isinstance(each, Block) for bit in bits(each.target)}
    if cut:
        cut -= {bit for name in network.inputs for bit in bits(name)}
    rewritten = {bits(each.target)[0] for each in changes if isinstance(each, Rewrite)}
    return (network.cut_bits | cut) - rewritten


def _clamps(network: Network, changes: list[Change], clamp: bool) -> dict[str, int]:
    """Only a forced level is clamped. A new rule is as if the file were edited, constant or not."""
    clamps = dict(network.clamps)
    for change in changes:
        bits = network.components.bits(change.target)
        if isinstance(change, Rewrite):
            clamps.pop(bits[0], None)
        elif isinstance(change, Force):
            forced = dict.fromkeys(bits[: change.low], 1) | dict.fromkeys(bits[change.high :], 0)
            for bit in forced:
                clamps.pop(bit, None)
            if clamp:
                clamps |= forced
    return clamps


def is_constant_rule(change: Change) -> bool:
    """Whether this is a new rule that is always true, or always false."""
    return isinstance(change, Rewrite) and compile_rule(change.formula).constant is not None


def describe(mutation: Any) -> str:
    """A mutation's name in a table, in bioLQM's notation where it has one."""
    mutation = _unwrap(mutation)
    if _is_pair(mutation):
        mutation = dict([mutation])
    if isinstance(mutation, pd.Series):
        mutation = {
            name: v for name, cell in mutation.items() if (v := cell_value(cell)) is not None
        }
    if isinstance(mutation, Mapping):
        return " ".join(
            f"{name}={value}" if isinstance(value, str) and not value.isdecimal()
            else f"{name}%{int(value) if isinstance(value, bool | np.bool_) else value}"
            for name, value in mutation.items() if not _is_empty(value)
        )  # fmt: skip
    if isinstance(mutation, Set):
        return " ".join(sorted(map(describe, mutation)))
    if isinstance(mutation, list | tuple):
        return " ".join(map(describe, mutation))
    return str(mutation).strip()


def title_of(mutation: Any) -> str:
    """`describe`, for a page. A table goes by its row, or by its file's name alone."""
    if isinstance(mutation, list | tuple) and any(map(is_mutation_table, mutation)):
        return " ".join(map(title_of, mutation))
    mutation = mutation.source if isinstance(mutation, Sheet) else mutation
    if isinstance(mutation, pd.DataFrame):
        return describe(mutation.iloc[0]) if len(mutation) == 1 else "a table"
    return last_name(mutation) if is_mutation_table(mutation) else describe(mutation)


def _is_empty(value: Any) -> bool:
    """Whether this is what pandas has in an empty cell."""
    return not isinstance(value, int | None) and pd.isna(value) is True


def _is_pair(mutation: Any) -> bool:
    """Whether this is a (component, level) as Pint and MaBoSS have them, and no list of two."""
    if not isinstance(mutation, list | tuple) or len(mutation) != 2:
        return False
    name, level = mutation
    is_word = isinstance(level, str) and (level.isdecimal() or level.lower() in MUTATION_WORDS)
    return isinstance(name, str) and (is_word or isinstance(level, numbers.Real | np.bool_))


def _unwrap(mutation: Any) -> Any:
    """The levels of an ``algorecell_types`` perturbation; anything else as it is."""
    types = sys.modules.get("algorecell_types")
    if types is None or type(mutation).__module__ != types.__name__:
        return mutation
    if isinstance(mutation, types.PermanentPerturbation):
        return mutation.args[0]
    raise MPSimError(f"only a PermanentPerturbation is a mutation, not a {type(mutation).__name__}")


def read_changes(network: Network, mutation: Any) -> list[Change]:
    """What a mutation does, as a hashable record for each change."""
    if isinstance(mutation, Change):
        return [mutation]
    mutation, stored = _unwrap(mutation), network.named_mutations
    if isinstance(mutation, str) and mutation.strip() in stored:
        mutation = stored[mutation.strip()]
    if _is_pair(mutation) and mutation[1] not in stored:
        mutation = dict([mutation])
    if isinstance(mutation, pd.Series):  # the user gave no table, so there is no record of one
        return list(_read_only_row(network, mutation.to_frame().T.reset_index(drop=True)))
    if is_mutation_table(mutation):
        return _read_only_row(network, mutation)
    if isinstance(mutation, str):
        return _read_text(network, mutation)
    if isinstance(mutation, Mapping):
        return [c for entry in mutation.items() for c in _read_entry(network.components, *entry)]
    if isinstance(mutation, list | tuple | Set):
        parts = [read_changes(network, part) for part in mutation]
        return RecordedList((change for part in parts for change in part), records_of(*parts))
    raise MPSimError("expected a dict such as {'p53': 0} or a string such as 'p53%0'")


def is_mutation_table(mutation: Any) -> bool:
    """Whether this is a table or its file. A new rule may end as a file's name does."""
    is_rule = (
        isinstance(mutation, str)
        and "=" in file_of(mutation)
        and not os.path.isfile(file_of(mutation))
    )
    return is_table(mutation) and not is_rule


def read_mutants(
    network: Network, source: Any, others: Iterable[Components] = (), *, is_one: bool = False
) -> RecordedDict:
    """A table's mutants by name. One with no name is called by what it does.

    With ``is_one``, the caller takes one mutant only, so rows of a gene and a level go together.
    """
    listed, record = read_mutant_table(
        source,
        network.components,
        stored=network.named_mutations,
        others=others,
        is_one=is_one,
        check=partial(read_changes, network),
    )
    mutants = RecordedDict(records=[record])
    for name, mutation in listed:
        name = name or describe(mutation) or "no mutation"
        if mutants.setdefault(name, mutation) != mutation:
            raise MPSimError(f"several mutants are called {excerpt(name)}")
    return mutants


def _read_only_row(network: Network, source: Any) -> list[Change]:
    if len(mutants := read_mutants(network, source, is_one=True)) != 1:
        raise MPSimError(
            f"this table has {len(mutants):,} mutants: give one row, or the whole table as "
            "the mutations of a screen or of a cohort"
        )
    [mutation] = mutants.values()
    return RecordedList(read_changes(network, mutation), mutants.records)


def _read_entry(components: Components, name: str, value: Any) -> list[Change]:
    bits = components.bits(name)
    if _is_empty(value):
        return []
    word = value.strip().lower() if isinstance(value, str) else None
    if word is not None and (
        value in components or not (word in WORDS_IN_TEXT or word.isdecimal())
    ):
        if len(bits) > 1:
            rules = ", ".join(bits)
            raise MPSimError(f"{name} is multivalued: give it a level, or rules to {rules}")
        with located(f"rule of {name}"):
            return [Rewrite(name, components.parse(value, at_least))]
    if word in WORDS_IN_TEXT and (value := WORDS_IN_TEXT[str(word)]) is None:
        return []
    level = components.level(name, value)
    return [Force(name, level, level)]


def _read_text(network: Network, text: str) -> list[Change]:
    components = network.components
    changes: list[Change] = []
    rest = with_plain_knock_outs(text, components).lstrip(", \t\n")
    while True:
        ends = list(islice(ITEM_END.finditer(rest), _ENDS_IN_A_NAME))
        heads = [(rest[: end.start()].strip(), end) for end in ends]
        known = [each for each in heads if each[0] in components or _edges(components, each[0])]
        name, sign, rule = map(str.strip, rest.partition("="))
        if not known and sign and name in components:
            return changes + _read_entry(components, name, rule)
        if not known and (not heads or not re.fullmatch(r"[^%]+", heads[0][0])):
            raise MPSimError(
                f"cannot read {excerpt(rest.strip())}: expected NAME%LEVEL, NAME=LEVEL, NAME KO, "
                f"NAME%LOW:HIGH, REGULATOR:TARGET%LEVEL or a stored mutant's name"
                f"{suggestion(rest.strip(), network.named_mutations)}"
            )
        name, end = (known or heads)[0]
        if end[3] is None:
            changes.append(_read_item(components, name, end[1], end[2]))
        else:
            changes += _read_entry(components, name, end[3])
        if not (rest := rest[end.end() :]):
            return changes


def _cuts(name: str) -> list[tuple[str, str]]:
    return [(name[:i].strip(), name[i + 1 :].strip()) for i, c in enumerate(name) if c == ":"]


def _edges(components: Components, name: str) -> list[tuple[str, str]]:
    """The ways to read a name as ``REGULATOR:TARGET``."""
    return [cut for cut in _cuts(name) if cut[0] in components and cut[1] in components]


def _read_item(components: Components, name: str, low: str, high: str | None) -> Change:
    if name in components or ":" not in name:
        levels = components.level(name, low), components.level(name, high or low)
        if levels[0] > levels[1]:
            raise MPSimError(f"the range {low}:{high} of {name} is empty")
        return Force(name, *levels)
    readings = _edges(components, name)
    if len(readings) > 1:
        raise MPSimError(f"{name!r} can be split into a regulator and a target in several ways")
    regulator, target = (readings or _cuts(name))[0]
    if high is not None:
        raise MPSimError(f"the interaction {name} takes one level, not a range")
    return Block(regulator, target, components.level(regulator, low))


def _new_formulas(network: Network, changes: list[Change], clamp: bool) -> dict[str, Formula]:
    """The formulas that change. A forced level or a new rule wins over a blocked interaction."""
    components = network.components
    if len(changes) > 1:
        components.check_distinct([c.target for c in changes if not isinstance(c, Block)])
    formulas = _blocked_formulas(network, [c for c in changes if isinstance(c, Block)])
    for change in changes:
        bits = components.bits(change.target)
        if isinstance(change, Rewrite):
            formulas[bits[0]] = change.formula
        elif isinstance(change, Force):
            targets = [constant(k < change.low) for k in range(len(bits))]
            forced = dict(zip(bits, targets, strict=True))
            if not clamp:  # it starts anywhere, and must get there a level at a time
                forced = bit_formulas(bits, targets)
            formulas |= {bit: forced[bit] for bit in (*bits[: change.low], *bits[change.high :])}
    return formulas


def regulates(network: Network, regulator: str, target: str) -> bool:
    """Whether the rule of ``target`` mentions ``regulator``."""
    sources, bits = network.components.bits(regulator), network.components.bits(target)
    return any(polarities(network.by_name[bit].formula).keys() & sources for bit in bits)


def _is_cut(network: Network, regulator: str, target: str) -> bool:
    """Whether a mutation has taken away an interaction that the model lacks.

    A file's own mutants keep no earlier rule, so a clamped target may have had any regulator.
    """
    wild = replace(network, rules=network.unmutated or network.rules)
    bits = network.components.bits(target)
    is_stored_mutant = all(
        bit in network.clamps and wild.by_name[bit].constant is not None for bit in bits
    )
    return is_stored_mutant or regulates(wild, regulator, target)


def _has_pinned(formula: Formula) -> bool:
    return fold(formula, lambda node, below: node.pinned or any(below))


def _blocked_formulas(network: Network, blocks: list[Block]) -> dict[str, Formula]:
    components = network.components
    readings: dict[str, dict[str, Formula]] = {}
    for regulator, target, level in blocks:
        sources, bits = components.bits(regulator), components.bits(target)
        if not regulates(network, regulator, target):
            if _is_cut(network, regulator, target):
                continue
            raise MPSimError(f"{regulator} is not a regulator of {target}")
        if sources == bits and len(bits) > 1 and not _has_pinned(network.by_name[bits[0]].formula):
            raise MPSimError(f"the self-regulation of {target} is lost in a Booleanized model")
        values = dict(zip(sources, map(constant, level_bits(level, len(sources))), strict=True))
        for bit in bits:
            if values.keys() & readings.setdefault(bit, {}).keys():
                raise MPSimError(f"the interaction {regulator}:{target} is given more than once")
            readings[bit] |= values
    return {bit: substitute(network.by_name[bit].formula, read) for bit, read in readings.items()}
