"""The models that Gitsbe writes: BooleanNet's rules, each after ``equation:``, among notes."""

import re
from collections.abc import Sequence

from colomoto_mpsim.adapters import booleannet
from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.network import Network

_EQUATION = re.compile(r"(?i)\s*+equation\s*+:(?=[^=*]++\*\s*+=)")
# These follow from the rules, or tell how the model was fitted.
_NOTE = re.compile(r"(?i)\s*+(modelname|fitness|stablestate|trapspace|mapping)\s*+:")


def is_gitsbe(lines: Sequence[Line]) -> bool:
    return any(_EQUATION.match(line.text.lstrip('"')) for line in lines)


def read(lines: Sequence[Line]) -> Network:
    rules = []
    for line in map(Line.as_one_cell, lines):
        if key := _EQUATION.match(line.text):
            rules.append(Line(line.number, " " * key.end() + line.text[key.end() :]))
        elif not _NOTE.match(line.text):
            raise MPSimError(
                f"{line.place}: expected 'equation: target *= rule', found {excerpt(line.text)}"
            )
    return booleannet.read(rules)
