"""One sheet of an Excel workbook, as the text of its cells."""

import io
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

import pandas as pd

from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
"""The last three are here to be refused by name."""

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MARKS = (b"PK\3\4", _OLD_EXCEL)

_SAVE_AS = "save it as .xlsx with no password, or its sheet as CSV"
_NAMED_SHEETS = 10


def read_sheet(
    data: bytes, wanted: str | None, doubt: Callable[[str], None]
) -> tuple[str, list[list[str]]]:
    """The name and the rows of the ``wanted`` sheet, or else of the first that holds anything."""
    if data.startswith(_OLD_EXCEL):
        raise MPSimError(f"this workbook is an old .xls, or is locked: {_SAVE_AS}")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, never of cells
            return _read(data, wanted, doubt)
    except MPSimError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have many of their own
        raise MPSimError(
            f"this is no .xlsx workbook, or a damaged one ({excerpt(error)}): {_SAVE_AS}"
        ) from None


def _read(
    data: bytes, wanted: str | None, doubt: Callable[[str], None]
) -> tuple[str, list[list[str]]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limits.enforce(size, limits.FILE_BYTES, "bytes in a workbook, once unpacked")
    with _opened(data, has_values=True) as book, _opened(data, has_values=False) as formulas:
        name = _chosen(book.book.worksheets, wanted, doubt)
        sheet = book.book[name]
        _refuse_formulas_with_no_value(sheet, formulas.book[name])
        table = book.parse(name, header=None, dtype=object, na_filter=False)
    rows = [
        # Where pandas has no value, the cell shows an error such as #DIV/0!, which must be seen.
        [str(sheet.cell(y, x).value if pd.isna(cell) else cell) for x, cell in enumerate(row, 1)]
        for y, row in enumerate(table.to_numpy(object).tolist(), 1)
    ]
    _fill_merged_cells(rows, sheet)
    if hidden := [str(y) for y, row in sheet.row_dimensions.items() if row.hidden]:
        doubt(f"these rows are hidden, and are read all the same: {first_few(hidden, 5)}")
    return name, rows


def _opened(data: bytes, has_values: bool) -> pd.ExcelFile:
    """openpyxl gives either formulas or their values. In its read-only mode, it hides merges."""
    options = {"read_only": False, "data_only": has_values}
    return pd.ExcelFile(io.BytesIO(data), engine="openpyxl", engine_kwargs=options)


def _chosen(sheets: list[Any], wanted: str | None, doubt: Callable[[str], None]) -> str:
    for sheet in sheets:
        limits.enforce(sheet.max_row * sheet.max_column, limits.SHEET_CELLS, "cells in a sheet")
    if wanted is not None:
        names = {sheet.title.strip().casefold(): sheet.title for sheet in sheets}
        if wanted.strip().casefold() not in names:
            raise MPSimError(f"there is no sheet {excerpt(wanted)}, only {_listed(sheets)}")
        return str(names[wanted.strip().casefold()])
    filled = [each for each in sheets if any(cell is not None for r in each.values for cell in r)]
    if not filled:
        raise MPSimError("the workbook is empty")
    first, *others = sorted(filled, key=lambda sheet: sheet.sheet_state != "visible")
    if others:
        doubt(
            f"the sheet {excerpt(first.title)} is read, and not {_listed(others)}. Choose one, as "
            f"in Sheet(table, sheet={excerpt(first.title)}) or FILE#sheet={first.title}"
        )
    return str(first.title)


def _listed(sheets: list[Any]) -> str:
    return first_few([excerpt(sheet.title) for sheet in sheets], _NAMED_SHEETS)


def _refuse_formulas_with_no_value(values: Any, formulas: Any) -> None:
    """A program that writes a formula does not compute it, so its cell would be read as empty."""
    for row in formulas.iter_rows():
        for cell in (cell for cell in row if cell.data_type == "f"):
            computed = values[cell.coordinate]
            if computed.value is None and computed.data_type == "n":  # and no empty text
                raise MPSimError(
                    f"the cell {cell.coordinate} has a formula that was never computed: open the "
                    "workbook in a spreadsheet, and save it"
                )


def _fill_merged_cells(rows: list[list[str]], sheet: Any) -> None:
    """A cell that spans several rows, such as one mutant's name, holds for each of them."""
    for merged in sheet.merged_cells.ranges:
        column = merged.min_col - 1
        spanned = rows[merged.min_row - 1 : merged.max_row]
        if merged.min_col == merged.max_col and spanned and column < len(spanned[0]):
            for row in spanned:
                row[column] = spanned[0][column]
