"""Reading a table of levels or probabilities, as people and spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections import Counter

import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.io import files

_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_MISSING = ("", "na", "n/a", "nan", "#n/a", "null")


def read_cells(path: files.PathLike) -> pd.DataFrame:
    """The text of each cell under its column's title. Empty rows and columns are dropped."""
    data = files.read_bytes(path)
    with located(str(path)):
        if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise MPSimError("this is a workbook: save its sheet as CSV")
        rows = _rows(files.decode(data))
        # Lines of one cell above a wider table are its title.
        while sum(map(bool, rows[0])) == 1 and rows[0][0] and _is_under_a_title(rows):
            rows = rows[1:]
        width = max(map(len, rows))
        columns = [
            each
            for each in zip(*(r + [""] * (width - len(r)) for r in rows), strict=True)
            if any(each)
        ]
        for title, *cells in columns[1:]:
            if not title:
                raise MPSimError(f"the column that holds {excerpt(max(cells))} has no title")
        [(title, count)] = Counter(column[0] for column in columns).most_common(1)
        if count > 1:
            raise MPSimError(f"the column {excerpt(title)} is there more than once")
    return pd.DataFrame({title: cells for title, *cells in columns}, dtype=object)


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
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
    try:
        rows = [[cell.strip().removeprefix("'") for cell in row] for row in reader]
    except csv.Error as error:
        raise MPSimError(f"not a table: {error}") from None
    if not (rows := [row for row in rows if any(row)]):
        raise MPSimError("the table is empty")
    # A name may start with # too, so a comment is a line that is not shaped like the others.
    widths = {len(row) for row in rows if not row[0].startswith("#")}
    return [
        r
        for r in rows
        if not widths or not r[0].startswith("#") or (len(r) in widths and any(r[1:]))
    ]


def value_of(cell: str) -> int | float | str | None:
    """A cell's number, which may have a decimal comma or be a percentage; or else its text."""
    if (match := _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell))) is None:
        return None if cell.lower() in _MISSING else cell
    number = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return int(number) if number.is_integer() else number
