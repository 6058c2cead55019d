"""The cells of a table's file, as people, spreadsheets and data portals save it."""

import csv
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.io import files

SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".maf", ".gct")

_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_MISSING = ("", "na", "n/a", "nan", "#n/a", "null")
_PIECE_BYTES = 2**22  # a longer file may be a genome
_SAMPLED_ROWS = 30  # of a genome, to find its header
_PAST_THE_END = "\uffff"

Record = tuple[int, list[str]]
"""A row's line and its cells."""
Thinner = Callable[[list[str], Iterator[Record], list[str]], Iterator[Record]]
"""From a header and its rows, those to keep. It lists the names that it passes over."""


class FileRows(NamedTuple):
    """The header and the other rows, without comments, titles and empty rows."""

    cells: list[list[str]]
    lines: list[int]
    places: list[int]  # of the columns that hold anything
    first_line: int
    above: list[Record]  # lines of one cell, which were taken for its title
    passed: list[str]
    is_unfinished: bool  # its last line has no end

    def frame(self) -> pd.DataFrame:
        width = max(map(len, self.cells))
        limits.enforce(width * len(self.cells), limits.FILE_BYTES, "cells in a table")
        cells = np.array([row + [""] * (width - len(row)) for row in self.cells], object)
        cells = cells[:, self.places]
        for column in cells.T[1:]:
            if not column[0]:
                row = np.flatnonzero(column)[0]
                cell = excerpt(column[row])
                raise MPSimError(
                    f"line {self.lines[row]}: the column that holds {cell} has no title"
                )
        return pd.DataFrame(cells[1:], columns=cells[0], dtype=object)


def read_cells(path: files.PathLike) -> pd.DataFrame:
    """The text of each cell under its column's title."""
    rows = read_rows(path)
    with located(str(path)):
        return rows.frame()


def read_rows(path: files.PathLike, thinner: Thinner | None = None) -> FileRows:
    """The file may be gzipped. With a ``thinner`` it may be a genome, never held whole."""
    with files.opened(path) as stream:
        try:
            is_zipped = stream.peek(2).startswith(b"\x1f\x8b")
            return rows_of(gzip.GzipFile(fileobj=stream) if is_zipped else stream, path, thinner)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise MPSimError(f"the gzip archive is damaged or cut short: {error}") from None


def rows_of(
    stream: io.BufferedIOBase, path: files.PathLike, thinner: Thinner | None = None
) -> FileRows:
    data = stream.read(_PIECE_BYTES)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise MPSimError("this is a workbook: save its sheet as CSV")
    if len(data) < _PIECE_BYTES or b"\0" in data or b"\n" not in data:
        thinner = None
    if thinner is None:
        data += files.read_stream(stream, limits.FILE_BYTES)
        limits.enforce(len(data), limits.FILE_BYTES, "bytes in a file")
    text = _decoded(data + stream.readline(limits.FILE_BYTES), path)
    records, is_from_r = _records(text, _later_pieces(stream))
    above, found = _from_the_header(
        list(islice(records, _SAMPLED_ROWS if thinner else None)), is_from_r
    )
    (first_line, head), passed = found[0], list[str]()
    if thinner:
        rest = _whole_rows(chain(found[1:], records), len(head))
        thinned = thinner(head, rest, passed)
        found = [(line, _tidied(row)) for line, row in islice(thinned, limits.GENOME_ROWS + 1)]
        limits.enforce(len(found), limits.GENOME_ROWS, "rows about the model's genes")
    cells = [row for _, row in found]
    places = sorted({k for row in cells for k, cell in enumerate(row) if cell})
    lines, is_unfinished = [line for line, _ in found], not (thinner or text.endswith("\n"))
    return FileRows(cells, lines, places, first_line, above, passed, is_unfinished)


def _later_pieces(stream: io.BufferedIOBase) -> Iterator[str]:
    size = 0
    while data := stream.read(_PIECE_BYTES) + stream.readline(limits.FILE_BYTES):
        limits.enforce(size := size + len(data), limits.GENOME_BYTES, "bytes in a genome's table")
        yield files.decode(data)


def _whole_rows(records: Iterable[Record], width: int) -> Iterator[Record]:
    """A program wrote so large a file, so a short row means that it was cut."""
    for line, row in records:
        if not _is_comment(row, {width}):
            if len(row) < width:
                raise MPSimError(
                    f"line {line} has {len(row):,} of {width:,} cells: it is cut short"
                )
            yield line, row


def _decoded(data: bytes, path: files.PathLike) -> str:
    """The text, with a warning if nothing in the file tells its code page."""
    text = files.decode(data)
    is_wide = b"\0" in data  # UTF-16 and UTF-32 have such bytes, and are recognised
    if not is_wide and data.decode(errors="ignore").encode() != data:
        doubtful = next((cell for cell in re.split(r"[\t\n,;]", text) if not cell.isascii()), "")
        warn(
            f"{path}: this is not UTF-8, so its encoding was guessed as Western European. "
            f"If names such as {excerpt(doubtful)} are garbled, save it as CSV UTF-8"
        )
    return text


def _records(text: str, later: Iterable[str]) -> tuple[Iterator[Record], bool]:
    """The rows that hold anything, and whether R may have left the first title out."""
    hint = re.match(r'(?i)"?sep=(.)"?\n', text)
    sample = [line for line in text.split("\n")[bool(hint) :] if _is_content(line)]
    # Commas may also be decimal, or part of a title: the separator is on most lines, and first.
    marks = hint[1] if hint else "\t;,|"
    separator = max(marks, key=lambda mark: sum(mark in line for line in sample))
    is_quoted = all(line.startswith('"') for line in sample)
    if is_quoted and sample[1:] and all('" ' in s and separator not in s for s in sample[1:]):
        separator = " "  # as R's write.table has it
    pieces = (piece.replace("\N{NO-BREAK SPACE}", " ") for piece in chain([text], later))
    lines = (line for piece in pieces for line in piece.removesuffix("\n").split("\n"))
    numbered = (
        each for each in islice(enumerate(lines, 1), bool(hint), None) if _is_content(each[1])
    )
    # Unquoted, one cell too many may come of a decimal comma.
    return _split(numbered, separator), is_quoted or separator != ","


def _is_content(line: str) -> bool:
    return bool(line) and not line.isspace() and not line.startswith("```")


def _split(lines: Iterable[tuple[int, str]], separator: str) -> Iterator[Record]:
    """A quoted cell may span lines, unless it takes in what looks like a row."""
    taken: list[tuple[int, str]] = []

    def fed() -> Iterator[str]:
        for number, line in chain(lines, [(0, _PAST_THE_END)]):
            taken.append((number, line))
            yield line + "\n"

    width = 2
    try:
        for row in csv.reader(fed(), delimiter=separator, skipinitialspace=True):
            (number, _), *further = taken
            swallowed = [cell.partition("\n")[2] for cell in row] if further else []
            if any(
                _PAST_THE_END in each or each.count(separator) >= width - 1 for each in swallowed
            ):
                raise csv.Error("a quote is opened, and the next lines would become one cell")
            if number and any(map(str.strip, row)):
                width = max(width, len(row))
                yield number, row
            taken.clear()
    except csv.Error as error:
        raise MPSimError(f"line {taken[0][0]}: {error}") from None


def _tidied(row: list[str]) -> list[str]:
    return [_as_typed(cell.strip()) for cell in row]


def _from_the_header(records: list[Record], is_from_r: bool) -> tuple[list[Record], list[Record]]:
    """Any title, and the rest."""
    records = [(line, _tidied(row)) for line, row in records]
    if records[2:] and re.fullmatch(r"#1\.[23]", records[0][1][0]):
        records = records[2:]  # GCT's version and size
    widths = {len(row) for _, row in records if not row[0].startswith("#")}
    widths = widths or {max((len(row) for _, row in records), default=0)}
    records = [(line, row) for line, row in records if any(row) and not _is_comment(row, widths)]
    if not records:
        raise MPSimError("the table is empty")
    # Lines of one cell above a wider table are its title.
    wide = next((k for k, (_, row) in enumerate(records) if sum(map(bool, row)) > 1), 0)
    first = next(k for k, (_, row) in enumerate(records) if k == wide or not row[0])
    first *= all(isinstance(value_of(cell), str | None) for cell in records[wide][1])
    above, records = records[:first], records[first:]
    head, *body = (row for _, row in records)
    lacks_a_title = all(len(row) == len(head) + 1 for row in body) and any(row[-1] for row in body)
    if is_from_r and lacks_a_title and (len(head) > 1 or all(len(row) == 2 for row in body)):
        head.insert(0, "")
    return above, records


def _is_comment(row: list[str], widths: set[int]) -> bool:
    """A name may start with # too. So a comment is prose, or is not shaped like the other rows."""
    is_prose = not any(row[1:]) and (len(row) == 1 or " " in row[0] or not row[0].strip("#"))
    return row[0].startswith("#") and (len(row) not in widths or is_prose)


def _as_typed(cell: str) -> str:
    """Without the mark by which a spreadsheet takes it for text. A rule's quotes come in pairs."""
    return cell.removeprefix("'") if cell.count("'") % 2 else cell


def value_of(cell: str) -> int | float | str | None:
    """A cell's number, which may have a decimal comma or be a percentage; or else its text."""
    if (match := _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell))) is None:
        return None if cell.lower() in _MISSING else cell
    number = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return int(number) if number.is_integer() else number
