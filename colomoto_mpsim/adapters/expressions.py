"""Cell Collective's logical expressions: ``A = B AND NOT C``."""

import re
from collections.abc import Iterator, Sequence

from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.adapters.rules import Entry, is_target, parse_entries, with_inputs
from colomoto_mpsim.errors import MPSimError, excerpt, warn
from colomoto_mpsim.model.network import Network

_MODULATOR = re.compile(r"\b(?:MOD|THR|ANY)_(\w+)")
_NEXT = re.compile(r"(?i)^(next|new)[ _]|[ _.]?(next|new|t\+?1|\+)$")


def read(lines: Sequence[Line], inputs: Sequence[str] = ()) -> Network:
    """``inputs`` are components with no rule, whether or not a rule mentions them."""
    entries = list(_entries([line.as_one_cell() for line in lines]))
    _refuse_modulators(entries, inputs)
    formulas, mentioned = parse_entries(entries, inputs)
    marked = [target for target in formulas if _NEXT.sub("", target) in mentioned]
    if len(marked) == len(formulas) and formulas.keys().isdisjoint(mentioned):
        warn(
            f"{marked[0]!r} is read as a component of its own, and so is each target. "
            "If that stands for a next value, write the plain name"
        )
    return with_inputs(formulas, [*mentioned, *inputs], declared=set(inputs))


def _refuse_modulators(entries: Sequence[Entry], inputs: Sequence[str]) -> None:
    declared = {*inputs, *(entry.target for entry in entries)}
    for entry in entries:
        for found in _MODULATOR.finditer(entry.text):
            if found[0] not in declared and found[1] in declared:
                raise MPSimError(
                    f"{entry.place}: {found[0]} is one of SPIDDOR's modulators, which read the "
                    f"past of {found[1]} and are not supported. If it is an input, give it the "
                    f"rule '{found[0]} = {found[0]}'"
                )


def _entries(lines: Sequence[Line]) -> Iterator[Entry]:
    rules = "\n".join(line.text.partition("=")[2] for line in lines)
    for line in lines:
        left, equals, rule = line.text.partition("=")
        if not equals or not (target := left.strip()):
            raise MPSimError(f"{line.place}: expected 'target = rule', found {excerpt(line.text)}")
        if not is_target(target, rules):
            raise MPSimError(f"{line.place}: {excerpt(target)} cannot be a component's name")
        yield Entry(target, rule, line.place, len(left) + 2)
