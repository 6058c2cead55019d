"""The bnet format of BoolNet and PyBoolNet, also as spreadsheets save it."""

import re
from collections.abc import Iterator, Mapping, Sequence

from colomoto_mpsim.adapters.lines import Line, mention, unquoted_cell
from colomoto_mpsim.adapters.naming import portable_names
from colomoto_mpsim.adapters.rules import Entry, from_entries, is_target
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.formula import to_text
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.parser import parse_rule
from colomoto_mpsim.model.rule import written_out
from colomoto_mpsim.model.spelling import any_of, is_name

_HEADER = re.compile(r"(?i)\W*targets?\W+(factors?|functions?)(\W+probabilit(ies|y))?\W*")
_SWAPPED_HEADER = re.compile(r"(?i)\W*(factors|functions)\W+targets\W*")
_SEPARATOR = re.compile(r",|<-|;")
_CASQ_SIGNS = re.compile(r"[,'?^()]")
_TAB = re.compile(r"\t")
_CELL_END = re.compile(r"""[,;]|\t(?=[ "']?[0-9.,]+[ "';]?\s*$)""")
_WANTS_OPERAND = re.compile(r"(?i)(?:^|[&|!~(]|\b(?:and|or|not|xor))\s*+$")
_LAST_STEP = re.compile(r"\[\s*-\s*1\s*\]")
_TEMPORAL = re.compile(r"(?i)\w\s*+\[\s*+(-\s*+[0-9]|\w++\s*+=)|\btime(is|gt|lt)\s*+\(")


def header_among(lines: Sequence[Line]) -> int | None:
    return next((k for k, line in enumerate(lines) if _HEADER.fullmatch(line.text)), None)


def read(lines: Sequence[Line]) -> Network:
    if (header := header_among(lines)) is None:
        return from_entries(_entries(lines, is_table=len(lines) > 1))
    for line in lines[:header]:
        if is_rule(line, lines[header + 1 :]):
            raise MPSimError(
                f"{line.place}: {excerpt(line.text)} reads as a rule, but stands above the header "
                f"of {lines[header].place}. Move it down, or put # before it if it is a title"
            )
    try:
        return from_entries(_entries(lines[header + 1 :], is_table=True))
    except MPSimError:
        if not (entries := _as_casq_writes(lines[header + 1 :])):
            raise
    return from_entries(entries)


def _as_casq_writes(lines: Sequence[Line]) -> list[Entry]:
    """Its names may hold any sign, and end at a comma and a space. None, if that is in doubt."""
    parts = [line.text.strip().partition(", ") for line in lines]
    targets = [target for target, _, _ in parts]
    rules = [Line(line.number, rule) for line, (_, _, rule) in zip(lines, parts, strict=True)]
    odd = [target for target in targets if not is_name(target)]
    if not any(_CASQ_SIGNS.search(target) for target in odd) or not all(
        rule.text for rule in rules
    ):
        return []
    plain = [Line(0, re.sub(any_of(odd), " ", line.text)) for line in lines]
    for target in odd:
        stem = re.split(r",|'$", target)[0]  # it could be a target, or its next value
        if re.search(r"[&|!\"\t]|^'", target) or (
            stem != target and stem and mention(plain, [stem])
        ):
            return []
    return [
        Entry(target, rule.text, rule.place, len(target) + 3)
        for target, rule in zip(targets, rules, strict=True)
    ]


def is_rule(line: Line, below: Sequence[Line]) -> bool:
    """Whether a line is a rule, rather than a title such as ``My model, v2``."""
    try:
        entry = _entry(line)
        _, names = parse_rule(entry.text)
    except MPSimError:
        return False
    if is_name(entry.target):
        return True
    return is_target(entry.target, "") and mention(below, [entry.target, *names])


def _entries(lines: Sequence[Line], is_table: bool) -> Iterator[Entry]:
    """Names may hold spaces, but not in a lone line, which is more likely prose."""
    for line in lines:
        with located(line.place):
            if _HEADER.fullmatch(line.text):
                raise MPSimError("a second header")
            if _SWAPPED_HEADER.fullmatch(line.text):
                raise MPSimError("the columns are swapped: put the targets first")
            entry = _entry(line)
            if not is_name(entry.target) and not (is_table and is_target(entry.target, "")):
                raise MPSimError(f"{excerpt(entry.target)} cannot be a component's name")
        yield entry


def _entry(line: Line) -> Entry:
    text = line.text
    indent = len(text) - len(text.lstrip())
    separator, tab = _SEPARATOR.search(text), _TAB.search(text, indent)
    if tab and (separator is None or text[tab.start() : separator.start()].strip()):
        separator = tab
    target = unquoted_cell(text[: separator.start()]).strip() if separator else ""
    if separator is None or not target:
        raise MPSimError(f"expected 'target, rule', found {excerpt(text)}")
    rule, rest = _cells(text[separator.end() :])
    if extra := unquoted_cell(rest.strip(",; \t")).strip():
        if not re.fullmatch(r"[0-9]*[.,]?[0-9]+", extra):
            raise MPSimError(f"unexpected third column {excerpt(extra)}")
        if float(extra.replace(",", ".")) != 1:
            raise MPSimError(
                f"this rule has the probability {extra}: probabilistic networks are not supported"
            )
    return Entry(target, _untimed(unquoted_cell(rule)), line.place, separator.end() + 1)


def _cells(text: str) -> tuple[str, str]:
    """The rule, and what follows it. A comma in brackets parts a function's arguments."""
    depth = start = 0
    for end in _CELL_END.finditer(text):
        depth += text.count("(", start, end.start()) - text.count(")", start, end.start())
        start = end.end()
        is_spacing = end[0] == "\t" and _WANTS_OPERAND.search(text, 0, end.start())
        if depth <= 0 and not is_spacing:
            return text[: end.start()], text[start:]
    return text, ""


def _untimed(rule: str) -> str:
    """BoolNet's ``a[-1]`` is plain ``a``. Any other reference to time is refused."""
    if "[" in rule or "time" in rule.lower():
        rule = _LAST_STEP.sub(lambda match: " " * len(match[0]), rule)
        if _TEMPORAL.search(rule):
            raise MPSimError(
                f"{excerpt(rule.strip())} has a time delay or a test of the time: BoolNet's "
                "temporal networks are not supported"
            )
    return rule


def write(network: Network, names: Mapping[str, str] | None = None) -> str:
    """The network as bnet text, under ``names`` if the reader has rules of its own for them."""
    names = names or portable_names(network, "bnet", is_name)
    rules = network.by_name.items()
    lines = (
        f"{names[name]}, {to_text(written_out(rule), names.__getitem__)}\n" for name, rule in rules
    )
    return "targets, factors\n" + "".join(lines)
