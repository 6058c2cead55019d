"""CSV that a spreadsheet opens without running a name or turning it into a date."""

import re
from typing import Any

import pandas as pd

from colomoto_mpsim.files import PathLike, write_text

_MONTHS = "jan|feb|mar|march|apr|april|may|jun|june|jul|july|aug|sep|sept|oct|nov|dec"
_NOT_TEXT = re.compile(
    rf"(?is)\s*[=+\-@].*|[\t\r].*|({_MONTHS})-?\d{{1,2}}|\d+-?({_MONTHS})|[\d.:/-]+(e[+-]?\d+)?"
)


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _NOT_TEXT.fullmatch(value) else value


def to_csv(table: pd.DataFrame) -> str:
    """The table without its index. Text that a spreadsheet would convert gets a ``'`` in front."""
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].astype(object).map(_as_text))
    return safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\n")


def write_csv(path: PathLike, text: str) -> None:
    """Write CSV. Excel needs a byte-order mark to read anything past ASCII as UTF-8."""
    write_text(path, text if text.isascii() else "\ufeff" + text)
