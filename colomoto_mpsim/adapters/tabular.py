"""TabularQual's tables, which CaSQ writes too: one of transitions, and perhaps one of species."""

import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.adapters.mnet import name_and_level
from colomoto_mpsim.adapters.rules import checked_name, with_initial_levels
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.io import files, tables
from colomoto_mpsim.model import operators
from colomoto_mpsim.model.booleanize import at_least, bit_names, first_match, level_among
from colomoto_mpsim.model.components import COMPARISONS
from colomoto_mpsim.model.formula import TRUE, Formula, conjunction, disjunction
from colomoto_mpsim.model.network import Network, multivalued_network
from colomoto_mpsim.model.parser import Atom, Syntax, parse_rule
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.model.spelling import odd_among, unquoted
from colomoto_mpsim.model.tables.sheet import READ, Sheet
from colomoto_mpsim.model.tables.stream import FileStream, opened_table

_SYNTAX: Syntax = {"&": conjunction, "^": operators.exclusive, "|": disjunction}
_HEADER_LINES = 20
_TITLES = ("target", "level", "rule", "species_id", "name", "maxlevel", "initiallevel", "constant")

Source = tuple[str, bytes]


class _Species(NamedTuple):
    label: str = ""
    top: int | None = None
    initial: int | None = None
    is_constant: bool = False


class _Transition(NamedTuple):
    place: str
    target: str
    level: int
    rule: str


def _has_titles(lines: Sequence[Line], wanted: set[str]) -> bool:
    for line in lines[:_HEADER_LINES]:
        titles = {each.strip(' "').lower() for each in re.split(r"[,;\t]", line.text)} - {""}
        if wanted < titles and not any(title.startswith("probabilit") for title in titles):
            return True
    return False


def is_transitions(lines: Sequence[Line]) -> bool:
    """With no other column than those two, such a table is bnet."""
    return _has_titles(lines, {"target", "rule"})


def is_species(lines: Sequence[Line]) -> bool:
    return _has_titles(lines, {"initiallevel", "maxlevel"})


def species_beside(source: files.PathLike) -> Source | None:
    """The file that has ``Species`` where this one's name has ``Transitions``."""
    path = files.as_path(source)
    head, found, tail = path.name.lower().rpartition("transitions")
    for name in sorted(files.siblings(path)) if found else ():
        if name.lower() == f"{head}species{tail}":
            return name, files.read_bytes(path.parent / name)
    return None


def _rows(data: bytes, name: str) -> Iterator[tuple[str, dict[str, str]]]:
    def knows(title: str) -> bool:
        return title.lower() in _TITLES

    with opened_table(Sheet(name, hashed=READ), knows, content=data) as stream:
        assert isinstance(stream, FileStream)
        stream.is_ragged = True
        titles = [title.lower() for title in stream.ahead[stream.header_place].cells]
        for line, raw in stream.rows():
            cells = stream.cells_at(raw, range(len(raw)))
            if cells[0].startswith("#"):  # no ID may begin so
                warn(f"{name}: line {line} begins with #, so it is left out")
            elif any(cells[len(titles) :]):
                raise MPSimError(f"line {line} has more cells than there are titles")
            else:
                yield f"line {line}", dict(zip(titles, cells, strict=False))
        stream.ledger.give_warnings(name)


def _level(row: Mapping[str, str], title: str) -> int | None:
    value = tables.value_of(row.get(title, ""))
    if value is not None and (not isinstance(value, int) or value < 0):
        raise MPSimError(f"{title} must be a whole number, not {excerpt(row[title])}")
    limits.enforce(value or 0, limits.LEVELS, "levels in a component")
    return value


def _species(name: str, data: bytes) -> dict[str, _Species]:
    found: dict[str, _Species] = {}
    with located(name):
        for place, row in _rows(data, name):
            with located(place):
                key = checked_name(row.get("species_id") or row.get("name", ""))
                if key in found:
                    raise MPSimError(f"the species {key} is there twice")
                levels = _level(row, "maxlevel"), _level(row, "initiallevel")
                is_constant = row.get("constant", "").lower() in ("true", "1", "yes")
                found[key] = _Species(row.get("name", ""), *levels, is_constant)
    return found


def _transitions(text: str) -> Iterator[_Transition]:
    for place, row in _rows(text.encode(errors="replace"), "the model"):
        with located(place):
            target, rule = checked_name(unquoted(row.get("target", ""))), row.get("rule", "")
            level = _level(row, "level")
            if rule.isascii() and rule.isdecimal() and rule.lstrip("0") not in ("", "1"):
                level, rule = _level(row, "rule"), "1"
        yield _Transition(place, target, 1 if level is None else level, rule)


def read(text: str, beside: Source | None) -> Network:
    """A species with no transition keeps its level. Where several rows apply, the highest wins."""
    species = _species(*beside) if beside else {}
    rows = list(_transitions(text))
    limits.enforce(len(rows), limits.LINES, "lines in a model")
    listed = _ids_by_name(species)
    ids = {row.target: [row.target] for row in rows} | listed

    def id_of(name: str) -> str:
        """With a table of species, a name must be a target's, or that of just one species."""
        if not species:
            return name
        if name not in ids:
            hint = suggestion(name, ids)
            raise MPSimError(f"{excerpt(name)} is not in the table of species{hint}")
        if ids[name][1:]:
            choices = ", ".join(ids[name])
            raise MPSimError(f"several species are called {name}; use an ID: {choices}")
        return ids[name][0]

    for k, row in enumerate(rows):
        with located(row.place):
            rows[k] = row._replace(target=id_of(row.target))
    tops = dict.fromkeys([*species, *(row.target for row in rows)], 1)
    declared = {*ids, *tops}
    odd_names = odd_among(declared)

    def parsed(row: _Transition, atom: Atom) -> Formula:
        def of_species(name: str, comparison: str, level: int) -> Formula:
            name, level = (name, level) if name in declared else _with_level(name, level)
            return atom(id_of(name), comparison, level)

        with located(row.place):
            return parse_rule(row.rule, declared, of_species, 1, odd_names, _SYNTAX)[0]

    def note(name: str, comparison: str, level: int) -> Formula:
        needed = level + (comparison == ">")
        tops[name] = max(tops.get(name, 1), 1 if name in own_rows else needed)
        return TRUE

    own_rows: dict[str, list[_Transition]] = {}
    for row in sorted(rows, key=operator.attrgetter("level"), reverse=True):
        own_rows.setdefault(row.target, []).append(row)
        tops[row.target] = max(tops[row.target], row.level)
    for row in rows:
        parsed(row, note)
    _warn_of_unlisted_targets(rows, species, listed)
    bits = {name: bit_names(name, _top(name, top, species, own_rows)) for name, top in tops.items()}

    def compared(name: str, comparison: str, level: int) -> Formula:
        levels = range(len(bits[name]) + 1)
        return level_among(bits[name], [v for v in levels if COMPARISONS[comparison](v, level)])

    targets = {}
    for name, own in bits.items():
        cases = [(parsed(row, compared), row.level) for row in own_rows.get(name, ())]
        _warn_of_overlap(name, cases)
        keeps = not cases or species.get(name, _Species()).is_constant
        levels = range(1, len(own) + 1)
        targets[name] = [at_least(own, k) if keeps else first_match(cases, k) for k in levels]
    labels = {key: each.label for key, each in species.items() if each.label not in ("", key)}
    initial = {key: each.initial for key, each in species.items() if each.initial is not None}
    constants = [key for key, each in species.items() if each.is_constant]
    return with_initial_levels(multivalued_network(targets, labels=labels), initial, constants)


def _ids_by_name(species: Mapping[str, _Species]) -> dict[str, list[str]]:
    """The species that each name may mean. An ID means its own, whatever others are called."""
    ids: dict[str, list[str]] = {}
    for key, each in species.items():
        if each.label:
            ids.setdefault(each.label, []).append(key)
    return ids | {key: [key] for key in species}


def _warn_of_unlisted_targets(
    rows: Sequence[_Transition], species: Mapping[str, _Species], ids: Mapping[str, list[str]]
) -> None:
    """A misspelt target leaves its species with no rule."""
    ruled = {key for row in rows for key in ids.get(row.target, ())}
    has_idle = any(key not in ruled and not each.is_constant for key, each in species.items())
    if has_idle and (row := next((row for row in rows if row.target not in ids), None)):
        warn(
            f"{row.place}: the target {excerpt(row.target)} is not in the table of species, so "
            f"it is added as a new one{suggestion(row.target, ids)}"
        )


def _with_level(text: str, level: int) -> tuple[str, int]:
    name, own = name_and_level(text)
    return checked_name(name), level if name == text else own


def _top(name: str, used: int, species: Mapping[str, _Species], rows: Mapping[str, Any]) -> int:
    own = species.get(name, _Species())
    if own.top is not None and name in rows and used > max(own.top, 1):
        raise MPSimError(f"{name} is given the level {used}, but its MaxLevel is {own.top}")
    return own.top or max(used, own.initial or 0)


def _warn_of_overlap(name: str, cases: Sequence[tuple[Formula, int]]) -> None:
    for level in {level for _, level in cases[:-1]}:
        own, lower = (
            disjunction(rule for rule, other in cases if compare(other, level))
            for compare in (operator.eq, operator.lt)
        )
        if compile_rule(conjunction([own, lower])).constant != 0:
            warn(f"the rules of {name} for several levels can hold together; the highest wins")
            return
