"""`Table`: a cell for each row and component, however its source is laid out."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.errors import MPSimError, excerpt, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.tables.cells import near_component
from colomoto_mpsim.model.tables.downloads import read_download
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.layouts import read_any_layout
from colomoto_mpsim.model.tables.matrix import read_calls
from colomoto_mpsim.model.tables.mutant_lists import is_panel, read_panel
from colomoto_mpsim.model.tables.record import TableRecord
from colomoto_mpsim.model.tables.sheet import LONG, TURNED, WIDE, choosing, sheet_of
from colomoto_mpsim.model.tables.stream import FileStream, TableStream, opened_table

_ATTRACTOR_KINDS = {"fixed point", "cyclic"}
_MONTH = "mar|sep|oct|dec|feb|apr|nov"
_DATE = re.compile(
    rf"(?i)\d\d?[-. ]({_MONTH})t?(-\d+)?|({_MONTH})-\d\d?|\d{{4}}-\d\d-\d\d( .*)?|\d\d?/\d\d?/\d+"
)
_SHOWN_STRAYS = 5


@dataclass(frozen=True, kw_only=True)
class Table:
    """Rows of cells, under titles that are components. An empty cell is None.

    ``names`` are the rows' own, or else their numbers. ``extras`` are the columns that are no
    components and were asked for, by their titles in lower case. ``strays`` are the other titles.
    """

    names: list[str]
    has_names: bool
    columns: dict[str, list[Any]]
    extras: dict[str, list[Any]]
    strays: list[str]
    summaries: list[str]  # rows such as Total, which are left out
    layout: str
    is_file: bool
    has_attractors: bool  # its rows are those of a result
    record: TableRecord

    @property
    def is_turned(self) -> bool:
        return self.layout == TURNED

    def row(self, number: int) -> dict[str, Any]:
        """The cells of a row that are not empty."""
        cells = ((title, column[number]) for title, column in self.columns.items())
        return {title: cell for title, cell in cells if cell is not None}

    def rows(self) -> Iterator[tuple[str, dict[str, Any]]]:
        return ((name, self.row(number)) for number, name in enumerate(self.names))

    def check_cells(self, check: Callable[[str, Any], object]) -> None:
        """Call ``check(title, cell)`` on each cell that is not empty. An error names the cell."""
        for title, column in self.columns.items():
            for name, cell in zip(self.names, column, strict=True):
                try:
                    if cell is not None:
                        check(title, cell)
                except MPSimError as error:
                    row, across = (title, name) if self.is_turned else (name, title)
                    place = f"row {excerpt(row)}, column {excerpt(across)}"
                    raise type(error)(f"{place}: {error}{self._other_column(name)}") from None

    def _other_column(self, name: str) -> str:
        """A few columns may be several measures of one sample."""
        if not (self.is_turned and self.has_names and 1 < len(self.names) <= _SHOWN_STRAYS):
            return ""
        other = next((each for each in reversed(self.names) if each != name), name)
        return f". To read one column alone, choose it as in {choosing('values', other)}"

    def check_names(self, plural: str) -> None:
        """Refuse rows that cannot be told apart."""
        for name, count in Counter(self.names).most_common(1):
            if count > 1:
                raise MPSimError(f"several {plural} are called {excerpt(name)}")

    def pass_over_strays(self, components: Components, place: str) -> None:
        """Give notice of the titles that name no component, and refuse one that nearly does."""
        for title in self.strays:
            if hint := near_component(components, title):
                raise MPSimError(f"unknown component {excerpt(title)}{hint}")
        if self.strays:
            warn(f"{place}: passed over {self.stray_words()}")

    def stray_words(self) -> str:
        count = counted(len(self.strays), "column" if self.layout == WIDE else "row")
        listed = first_few(list(map(excerpt, self.strays)), _SHOWN_STRAYS)
        words = f"{count} with no component's name: {listed}"
        if dates := list(map(excerpt, filter(_DATE.fullmatch, self.strays))):
            words += (
                ". A spreadsheet has turned genes such as MARCH1 or SEPT2 into dates, so restore "
                f"the names of {first_few(dates, _SHOWN_STRAYS)}"
            )
        return words


def has_attractors(source: pd.DataFrame | pd.Series) -> bool:
    """Whether this is a result's table, or a part of one: by its marks, or else by its kinds."""
    if isinstance(source, pd.DataFrame) and list(source.columns).count("kind") == 1:
        return set(map(str, source["kind"])) <= _ATTRACTOR_KINDS
    return "unresolved" in source.attrs


def read_table(source: Any, purpose: Purpose, content: bytes | None = None) -> Table:
    """Read a DataFrame, a file or a `Sheet`. ``content`` is that of a file that is not on disk."""
    with opened_table(
        sheet_of(source), purpose.knows, content=content, may_be_a_genome=purpose.is_cohort
    ) as stream:
        return table_of(stream, purpose)


def table_of(stream: TableStream, purpose: Purpose) -> Table:
    if stream.sheet.classes and not purpose.reads_calls:
        raise MPSimError("classes are for a cohort's mutations, with genes that have effects")
    if is_panel(stream):
        matrix = read_panel(stream, purpose)
    else:
        matrix = read_download(stream, purpose) or read_any_layout(stream, purpose)
    if not (matrix.columns or matrix.lists_calls) and (matrix.strays or stream.sample):
        first = next(iter([*matrix.strays, *stream.titles]), "")
        _refuse_for_no_component(first, purpose, has_rows=bool(stream.sample))
    if purpose.reads_calls and matrix.layout != LONG:
        read_calls(matrix, stream)
    source, is_file = stream.sheet.source, isinstance(stream, FileStream)
    kinds = matrix.extras.get("kind")
    is_a_result = kinds is not None and set(map(str, kinds)) <= _ATTRACTOR_KINDS
    return Table(
        names=matrix.names or list(map(str, range(matrix.size))),
        has_names=matrix.names is not None,
        columns=matrix.columns,
        extras=matrix.extras,
        strays=matrix.strays,
        summaries=matrix.summaries,
        layout=matrix.layout,
        is_file=is_file,
        has_attractors=has_attractors(source) if isinstance(source, pd.DataFrame) else is_a_result,
        record=stream.record(purpose.kind, matrix.format or matrix.layout),
    )


def _refuse_for_no_component(first: str, purpose: Purpose, has_rows: bool) -> None:
    if not has_rows:
        raise MPSimError("the table has a header, and no row")
    message = (
        "no column and no row of the table names a component: unknown component "
        f"{excerpt(first)}{near_component(purpose.words.components, first)}"
    )
    if purpose.is_cohort:
        message += ". If the model has other names for these genes, give a table of genes"
    raise MPSimError(message)
