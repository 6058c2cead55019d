"""The rows of a table's file, as people, spreadsheets and data portals save it.

Text is read a piece at a time, however long it is, so a genome is never held whole.
"""

import csv
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.io import files, workbooks

SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".maf", ".gct", *workbooks.SUFFIXES)

_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_MISSING = ("", "na", "n/a", "nan", "#n/a", "null")
_SEPARATORS = "\t;,|"  # by preference: a comma may also be decimal, or part of a title
_SEPARATOR_HINT = re.compile(r'(?i)"?sep=([^"])"?[\t;,]*')  # Excel's, on a first line of its own
_PIECE_BYTES = 2**20  # large enough that decoding costs little, and small beside the rest
_SAMPLED_LINES = 200  # to find the separator, unless they have more characters than a piece


class FileRow(NamedTuple):
    """The cells of a line, not yet `tidied`. A line that holds no part of the table has none."""

    line: int
    cells: list[str]


class FileRows:
    """Every row of a file, once. The file may be gzipped, or a workbook.

    ``doubt`` takes the words of each warning. ``most_bytes`` limits the text.
    """

    def __init__(
        self,
        stream: io.BufferedReader,
        sheet: str | None,
        doubt: Callable[[str], None],
        most_bytes: int,
    ) -> None:
        self.sheet = ""  # the one that is read, of a workbook
        self.is_unfinished = False  # the last line has no end; known once all rows are read
        self.may_be_from_r = False  # R leaves out the title of its rows' names
        self._doubt = doubt
        self._most_bytes = most_bytes
        self._rows: Iterator[FileRow]
        start = stream.peek(8)
        if start.startswith(workbooks.MARKS):
            data = files.read_stream(stream, limits.FILE_BYTES)
            self.sheet, rows = workbooks.read_sheet(data, sheet, doubt)
            self._rows = (FileRow(k, list(map(_plain, cells))) for k, cells in enumerate(rows, 1))
        elif sheet is not None:
            raise MPSimError("sheet chooses a sheet of a workbook, and this file is text")
        else:
            is_zipped = start.startswith(b"\x1f\x8b")
            lines = self._lines(gzip.GzipFile(fileobj=stream) if is_zipped else stream)
            self._rows = self._separated(lines)

    def __iter__(self) -> Iterator[FileRow]:
        return self._rows

    def _lines(self, stream: io.BufferedIOBase) -> Iterator[str]:
        has_warned = False
        for piece in self._pieces(stream):
            text, doubt = files.text_and_doubt(piece)
            if doubt and not has_warned:
                self._doubt(doubt)
                has_warned = True
            self.is_unfinished = not text.endswith("\n")
            yield from _with_plain_spaces(text).removesuffix("\n").split("\n")

    def _pieces(self, stream: io.BufferedIOBase) -> Iterator[bytes]:
        """Whole lines."""
        is_genome = self._most_bytes > limits.FILE_BYTES
        what = "bytes in a genome's table" if is_genome else "bytes in a file"
        size = 0
        try:
            while piece := stream.read(_PIECE_BYTES) + stream.readline(limits.FILE_BYTES):
                if b"\0" in piece:  # a character may take several bytes, so no byte ends a line
                    piece += files.read_stream(stream, limits.FILE_BYTES)
                limits.enforce(len(piece), limits.FILE_BYTES, "bytes in a file")
                size += len(piece)
                limits.enforce(size, self._most_bytes, what)
                yield piece
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise MPSimError(f"the gzip archive is damaged or cut short: {error}") from None

    def _separated(self, lines: Iterator[str]) -> Iterator[FileRow]:
        first = _first_lines(lines)
        hint = _SEPARATOR_HINT.fullmatch(first[0]) if first else None
        if hint:
            first[0] = ""
        sample = _separated_alike(first)
        marks = hint[1] if hint else _SEPARATORS
        separator = max(marks, key=lambda mark: sum(mark in line for line in sample))
        is_quoted = all(line.startswith('"') for line in sample)
        body = sample[1:]
        if is_quoted and body and all('" ' in line and separator not in line for line in body):
            separator = " "  # as R's write.table has it
        # Unquoted, one cell too many may come of a decimal comma.
        self.may_be_from_r = is_quoted or separator != ","
        return _split(enumerate(chain(first, lines), 1), separator)


def _with_plain_spaces(text: str) -> str:
    return text.replace("\N{NO-BREAK SPACE}", " ")


def _plain(cell: str) -> str:
    """A workbook's cell, as a text file would give it."""
    return _with_plain_spaces(files.tidy(cell))


def _is_content(line: str) -> bool:
    return bool(line) and not line.isspace() and not line.startswith("```")


def _first_lines(lines: Iterator[str]) -> list[str]:
    """Enough to tell the separator, after any number of comments."""
    first = []
    count = characters = 0
    for line in lines:
        first.append(line)
        limits.enforce(len(first), limits.LINES, "comments and empty lines above a table")
        if _is_content(line) and not line.startswith("#"):
            count += 1
            characters += len(line)
        if count >= _SAMPLED_LINES or (count > 2 and characters > _PIECE_BYTES):
            break
    return first


def _separated_alike(lines: list[str]) -> list[str]:
    """The lines that tell the separator. Comments have their own commas, so they come last."""
    content = list(filter(_is_content, lines))
    plain = [line for line in content if not line.startswith("#")]
    has_a_mark = any(mark in line for line in plain for mark in (*_SEPARATORS, '" '))
    return plain if has_a_mark else content


def _split(lines: Iterator[tuple[int, str]], separator: str) -> Iterator[FileRow]:
    width = 2
    for number, line in lines:
        if not _is_content(line):
            cells = []
        elif '"' not in line:
            cells = line.split(separator)
        else:
            cells = _quoted_cells(number, line, lines, separator, width)
        if not line.startswith("#"):
            width = max(width, len(cells))
        yield FileRow(number, cells)


def _quoted_cells(
    number: int, line: str, later: Iterator[tuple[int, str]], separator: str, width: int
) -> list[str]:
    """A quoted cell may span lines, unless it takes in what looks like a row of that ``width``."""
    unclosed = f"line {number}: a quote is opened, and the next lines would become one cell"

    def fed() -> Iterator[str]:
        yield line + "\n"
        if not line.startswith("#"):  # a comment's quotes need not be closed
            yield from (text + "\n" for _, text in later)
            raise MPSimError(unclosed)

    try:
        cells = next(csv.reader(fed(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise MPSimError(f"line {number}: {error}") from None
    taken_in = (cell.partition("\n")[2] for cell in cells if "\n" in cell)
    if any(text.count(separator) >= width - 1 for text in taken_in):
        raise MPSimError(unclosed)
    return cells


def tidied(cell: str) -> str:
    """Without spaces, and the mark by which a spreadsheet takes it for text."""
    cell = cell.strip()
    if cell[:1] == "'" and cell.count("'") % 2:  # a rule's quotes come in pairs
        return cell[1:]
    return cell


def value_of(cell: str) -> int | float | str | None:
    """A cell's number, which may have a decimal comma or be a percentage; or else its text."""
    plain = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    if (match := _NUMBER.fullmatch(plain)) is None:
        return None if cell.lower() in _MISSING else cell
    number = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return int(number) if number.is_integer() else number
