"""CSV that a spreadsheet opens without running a name or turning it into a date."""

import csv
import io
import re
from typing import Any

import pandas as pd

from colomoto_mpsim.io.files import PathLike, as_path, write_text

TABBED = (".tsv", ".tab")
_MONTHS = "jan|feb|mar|march|apr|april|may|jun|june|jul|july|aug|sep|sept|oct|nov|dec"
_NOT_TEXT = re.compile(
    rf"(?is)\s*[=+\-@].*|[\t\r].*|({_MONTHS})-?\d{{1,2}}|\d+-?({_MONTHS})|[\d.:/-]+(e[+-]?\d+)?"
)


def as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _NOT_TEXT.fullmatch(value) else value


def to_csv(table: pd.DataFrame) -> str:
    """The table without its index. Text that a spreadsheet would convert gets a ``'`` in front."""
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].astype(object).map(as_text))
    return safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n")


def tabbed(text: str) -> str:
    """CSV text as TSV."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    stream = io.StringIO()
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(csv.reader(io.StringIO(text)))
    return stream.getvalue()


def write_table(path: PathLike, text: str) -> None:
    """Write text for a spreadsheet. Excel needs a byte-order mark to read it as UTF-8."""
    write_text(path, text if text.isascii() else "\ufeff" + text)


def write_csv(path: PathLike, text: str) -> None:
    """Write CSV text; as TSV if the path says so."""
    write_table(path, tabbed(text) if as_path(path).suffix.lower() in TABBED else text)
