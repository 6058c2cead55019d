"""Reading a table of levels or probabilities, as people and spreadsheets save it."""

import csv
import io
import re
import unicodedata

import numpy as np
import pandas as pd

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.io import files

SUFFIXES = (".csv", ".tsv")
FILE_MARK = "mpsim_file"
"""The key of ``DataFrame.attrs`` by which cells tell the file that they were read from."""

_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_MISSING = ("", "na", "n/a", "nan", "#n/a", "null")


def read_cells(path: files.PathLike) -> pd.DataFrame:
    """The text of each cell under its column's title. Empty rows and columns are dropped."""
    return cells_of(files.read_bytes(path), path)


def cells_of(data: bytes, path: files.PathLike) -> pd.DataFrame:
    """`read_cells`, of a file's content."""
    with located(str(path)):
        if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise MPSimError("this is a workbook: save its sheet as CSV")
        rows = _rows(_decoded(data, path))
        # Lines of one cell above a wider table are its title.
        while sum(map(bool, rows[0])) == 1 and rows[0][0] and _is_under_a_title(rows):
            rows = rows[1:]
        width = max(map(len, rows))
        limits.enforce(width * len(rows), limits.FILE_BYTES, "cells in a table")
        cells = np.array([row + [""] * (width - len(row)) for row in rows], object)
        cells = cells[:, (cells != "").any(axis=0)]
        for column in cells.T[1:]:
            if not column[0]:
                raise MPSimError(f"the column that holds {excerpt(max(column))} has no title")
    frame = pd.DataFrame(cells[1:], columns=cells[0], dtype=object)
    frame.attrs[FILE_MARK] = str(path)
    return frame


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


def _is_under_a_title(rows: list[list[str]]) -> bool:
    below = next((row for row in rows if sum(map(bool, row)) > 1), [])
    return bool(below) and all(isinstance(value_of(cell), str | None) for cell in below)


def _rows(text: str) -> list[list[str]]:
    if hint := re.match(r'(?i)"?sep=(.)"?\n', text):
        text, separators = text[hint.end() :], hint[1]
    else:
        separators = "\t;,|"
    lines = text.replace("\N{NO-BREAK SPACE}", " ").split("\n")
    lines = [line for line in lines if line.strip() and not line.startswith("```")]
    # Commas may also be decimal, or part of a title: the separator is on most lines, and first.
    separator = max(separators, key=lambda mark: sum(mark in line for line in lines))
    is_quoted = all(line.startswith('"') for line in lines)
    if (
        is_quoted
        and lines[1:]
        and all('" ' in line and separator not in line for line in lines[1:])
    ):
        separator = " "  # as R's write.table has it
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
    try:
        rows = [[_as_typed(cell.strip()) for cell in row] for row in reader]
    except csv.Error as error:
        raise MPSimError(f"not a table: {error}") from None
    if not (rows := [row for row in rows if any(row)]):
        raise MPSimError("the table is empty")
    # R gives its rows' names no title. Unquoted, one cell too many may come of a decimal comma.
    if (is_quoted or (separator != "," and len(rows[0]) > 1)) and _lacks_a_title(rows):
        rows[0].insert(0, "")
    # A name may start with # too, so a comment is a line that is not shaped like the others.
    widths = {len(row) for row in rows if not row[0].startswith("#")}
    return [
        r
        for r in rows
        if not widths or not r[0].startswith("#") or (len(r) in widths and any(r[1:]))
    ]


def _as_typed(cell: str) -> str:
    """Without the mark by which a spreadsheet takes it for text. A rule's quotes come in pairs."""
    return cell.removeprefix("'") if cell.count("'") % 2 else cell


def _lacks_a_title(rows: list[list[str]]) -> bool:
    head, *body = rows
    return all(len(row) == len(head) + 1 for row in body) and any(row[-1] for row in body)


def value_of(cell: str) -> int | float | str | None:
    """A cell's number, which may have a decimal comma or be a percentage; or else its text."""
    if (match := _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell))) is None:
        return None if cell.lower() in _MISSING else cell
    number = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return int(number) if number.is_integer() else number
