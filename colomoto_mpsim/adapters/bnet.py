"""The bnet format of BoolNet and PyBoolNet."""

import re
from collections.abc import Iterator

from colomoto_mpsim.adapters.rules import Entry, from_entries
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.parser import is_name

_HEADER = re.compile(r"(?i)\W*targets?\W+(factors?|functions?)(\W+probabilit(ies|y))?\W*")


def read(text: str) -> Network:
    lines = [
        (number, content)
        for number, line in enumerate(text.split("\n"), 1)
        if (content := line.partition("#")[0].rstrip())
    ]
    header = next((k for k, (_, line) in enumerate(lines) if _HEADER.fullmatch(line)), -1)
    return from_entries(_entries(lines[header + 1 :]))


def _entries(lines: list[tuple[int, str]]) -> Iterator[Entry]:
    for number, line in lines:
        with located(f"line {number}"):
            separator = re.search(r",|<-", line)
            target = line[: separator.start()].strip() if separator else ""
            if separator is None or not is_name(target):
                raise MPSimError(f"expected 'target, rule', found {excerpt(line)}")
        yield Entry(target, line[separator.end() :], f"line {number}", separator.end() + 1)
