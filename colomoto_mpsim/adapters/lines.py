"""The lines of a model's text, also as editors and spreadsheets save them."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from colomoto_mpsim.common import limits

_INVISIBLE = re.compile("[\u200b\u2060\u00ad\x1a]")
_QUOTES = "\"'\u201c\u201d\u2018\u2019"
_EMPTY = re.compile(rf"[\s,;{_QUOTES}]*+|sep=.?")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def as_one_cell(self) -> "Line":
        """The line without the quotes and the empty cells that a spreadsheet adds to it."""
        return Line(self.number, unquoted_cell(self.text.rstrip(",; \t")).rstrip())


def content_lines(text: str) -> Iterator[Line]:
    """The lines that hold something other than a comment."""
    limits.enforce_tokens(text)
    count = 0
    for number, line in enumerate(_INVISIBLE.sub("", text).split("\n"), 1):
        content = line.partition("#")[0].rstrip()
        if not _EMPTY.fullmatch(content):
            count += 1
            limits.enforce(count, limits.LINES, "lines in a model")
            yield Line(number, content)


def mention(lines: Iterable[Line], names: Iterable[str]) -> bool:
    """Whether any of the names stands in the lines, and not as part of a longer word."""
    whole = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)")
    return any(whole.search(line.text) for line in lines)


def unquoted_cell(cell: str) -> str:
    """A cell with spaces in place of the quotes around it, so that columns stay as they are."""
    core = cell.strip()
    if len(core) > 1 and core[0] in _QUOTES and core[-1] in _QUOTES and core[0] not in core[1:-1]:
        return cell.replace(core, f" {core[1:-1]} ")
    return cell
