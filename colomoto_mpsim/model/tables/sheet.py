"""A table's source, the user's choices for reading it, and its cells under their titles."""

import os
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.io import tables
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model.tables.cells import text_of

LAYOUTS = WIDE, TURNED, LONG = "wide", "turned", "long"
_CHOICE = re.compile(r"#(layout|names|values)=")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, with what settles how it is read. It goes wherever a table does.

    A path may hold the same choices, as in ``"states.csv#values=Boolean"``, in commands too.

    Parameters
    ----------
    source
        A DataFrame, or the path of a file.
    layout
        ``"wide"`` has a column for each component, and ``"turned"`` a row. ``"long"`` has a row for
        each member and component.
    names
        The title of the column that names the members, mutants or conditions.
    values
        In a long or a turned table, the title of the one column of values to read.

    See Also
    --------
    Ensemble.from_tables : A cohort, from such tables.

    Examples
    --------
    >>> import pandas as pd
    >>> import colomoto_mpsim as mpsim
    >>> table = pd.DataFrame({"gene": ["a", "b"], "fold": [1.7, -0.4], "on": [1, 0]})
    >>> mpsim.solve({"a": "a", "b": "b"}, mpsim.Sheet(table, values="on")).attractors
    [{'a': 1, 'b': 0}]
    """

    source: pd.DataFrame | PathLike
    layout: str | None = field(default=None, kw_only=True)
    names: str | None = field(default=None, kw_only=True)
    values: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.source, pd.DataFrame | str | os.PathLike):
            what = excerpt(self.source)
            raise MPSimError(f"expected a DataFrame or the path of a table, not {what}")
        if self.layout is not None:
            object.__setattr__(self, "layout", known_name(str(self.layout), "layout", LAYOUTS))


def sheet_of(source: Any) -> Sheet:
    if isinstance(source, Sheet):
        return source
    if not isinstance(source, str | os.PathLike) or os.path.exists(source):
        return Sheet(source)
    path, *choices = _CHOICE.split(str(source))
    return replace(Sheet(path), **dict(zip(choices[::2], choices[1::2], strict=True)))


def file_of(text: str) -> str:
    """A path without its choices."""
    return _CHOICE.split(text)[0]


def is_table(source: Any) -> bool:
    """Whether this is a DataFrame, a `Sheet`, a path, or the name of a table's file."""
    if isinstance(source, str):
        return file_of(source).lower().removesuffix(".gz").endswith(tables.SUFFIXES)
    return isinstance(source, pd.DataFrame | os.PathLike | Sheet)


def choosing(argument: str, value: str) -> str:
    """The words for one of a `Sheet`'s choices, in Python and in a command."""
    return f"Sheet(table, {argument}={excerpt(value)}) or FILE#{argument}={value}"


class Frame(NamedTuple):
    """Cells under titles. ``index`` is a DataFrame's. A file has ``rows``, one for each of them."""

    titles: list[str]
    cells: NDArray[Any]
    index: pd.Index
    rows: tables.FileRows | None = None

    @classmethod
    def of(cls, table: pd.DataFrame, rows: tables.FileRows | None = None) -> "Frame":
        return cls(list(map(text_of, table.columns)), table.to_numpy(object), table.index, rows)

    @property
    def has_text_index(self) -> bool:
        """Numbers may be left from a selection."""
        return len(self.index) > 0 and not pd.api.types.is_integer_dtype(self.index)

    @property
    def is_numbered(self) -> bool:
        return bool(self.index.equals(pd.RangeIndex(len(self.index))))

    def texts(self, column: int) -> list[str]:
        return list(map(text_of, self.cells[:, column].tolist()))

    def column(self, title: str, argument: str) -> int:
        """The place of the column that a choice names."""
        for spelt in (str, str.casefold):
            if spelt(str(title)) in (titles := list(map(spelt, self.titles))):
                return titles.index(spelt(str(title)))
        hint = suggestion(title, self.titles)
        raise MPSimError(f"{argument}: the table has no column {excerpt(title)}{hint}")

    def with_index_as_columns(self) -> "Frame":
        if not self.has_text_index:
            return self
        levels = self.index.to_frame(index=False).to_numpy(object)
        titles = [*map(text_of, self.index.names), *self.titles]
        return Frame(titles, np.hstack([levels, self.cells]), pd.RangeIndex(len(levels)))

    def place(self, row: int) -> str:
        return f"line {self.rows.lines[row]}" if self.rows else f"row {row + 1}"
