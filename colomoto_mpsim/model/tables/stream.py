"""`TableStream`: a table's titles, and then its rows one by one, from a file or from memory."""

import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from typing import Any

import pandas as pd

from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, advice_of, advising, excerpt, suggestion
from colomoto_mpsim.io import files
from colomoto_mpsim.io.tables import FileRow, FileRows, tidied
from colomoto_mpsim.model.tables import header
from colomoto_mpsim.model.tables.cells import is_value, text_of
from colomoto_mpsim.model.tables.record import EMPTY, HEADER, Ledger, TableRecord
from colomoto_mpsim.model.tables.sheet import NOTE, READ, SKIP, Sheet, choosing
from colomoto_mpsim.model.tables.titles import folded

COMMENT = "a comment"

_ROWS_AHEAD = 200  # to find the header and the kind of each column
_CELLS_AHEAD = 50_000  # or fewer rows, if they are a genome wide
_BLANK = re.compile(r"\s*+(:?-{3,}:?\s*)?")  # or the rule under a header, in Markdown
_MIDAS = re.compile(r"(TR|DA|DV):.+")
_NAMED_LINES = 5


class TableStream:
    """``titles`` has one for each column, and ``columns`` the places of those that hold anything.

    ``sample`` has the first rows. `rows` gives them all, once, and enters in the ``ledger`` those
    that are no part of the table. Its caller must enter each row that it is given.
    """

    def __init__(self, sheet: Sheet, ledger: Ledger, titles: list[str], rows: Iterable[FileRow]):
        self.sheet = sheet
        self.ledger = ledger
        self.titles = titles
        self.columns = list(range(len(titles)))
        self.file = ""
        self.has_header = True
        self.index_width = 0  # so many first columns were a DataFrame's index of names
        self.index_numbers: list[str] | None = None  # or else its numbers, unless 0, 1, 2...
        self._later = iter(rows)
        self.ahead = self._read_ahead()
        self.sample = [row.cells for row in self.ahead]

    def _read_ahead(self) -> list[FileRow]:
        ahead = []
        cells = 0
        for row in self._later:
            ahead.append(row)
            cells += len(row.cells)
            if _is_enough(len(ahead), cells):
                break
        return ahead

    def rows(self) -> Iterator[FileRow]:
        for row in chain(self.ahead, self._later):
            self.ledger.total_rows += 1
            yield row

    def cells_at(self, cells: list[Any], columns: Iterable[int]) -> list[Any]:
        """Some cells of a row, ready to be read. Those that it lacks are empty."""
        return [cells[column] for column in columns]

    def place(self, line: int) -> str:
        return f"row {line}"

    def find(self, title: re.Pattern[str]) -> list[int]:
        """The columns with such a title, but for those that the user calls notes."""
        found = [k for k in self.columns if title.fullmatch(self.titles[k])]
        return [k for k in found if self.meanings().get(k) != NOTE]

    def column(self, title: object, choice: str) -> int:
        """The column that one of the user's choices names."""
        for spelt in (str, folded):
            for k in self.columns:
                if spelt(self.titles[k]) == spelt(title):
                    return k
        hint = suggestion(title, self.titles)
        raise MPSimError(f"{choice}: the table has no column {excerpt(title)}{hint}")

    def meanings(self, known: Collection[str] | None = None) -> dict[int, str]:
        """By column, what the user says that it means: a note, or one of those ``known``."""
        meanings = {}
        for title, meaning in (self.sheet.columns or {}).items():
            if known is not None and folded(meaning) not in (NOTE, *known):
                allowed = ", ".join(map(repr, (NOTE, *known)))
                raise MPSimError(f"columns: this table takes {allowed}, not {excerpt(meaning)}")
            meanings[self.column(title, "columns")] = folded(meaning)
        return meanings

    def record(self, kind: str, layout: str) -> TableRecord:
        """Close the ledger, and give its warnings."""
        self.ledger.pass_over_columns(set(range(len(self.titles))) - set(self.columns), EMPTY)
        self.ledger.give_warnings(self.file or kind)
        index = [title or "index" for title in self.titles[: self.index_width]]
        return self.ledger.record(kind, self.file, layout, index + self.titles[len(index) :])


def _is_enough(rows: int, cells: int) -> bool:
    return rows >= _ROWS_AHEAD or (rows > 2 and cells > _CELLS_AHEAD)


class FileStream(TableStream):
    """``ahead`` has the first rows that are not empty, and ``comments`` the first cell of each."""

    def __init__(
        self, sheet: Sheet, ledger: Ledger, file: FileRows, knows: Callable[[str], bool]
    ) -> None:
        self._file = file
        super().__init__(sheet, ledger, [], _with_content(file, ledger))
        if not self.ahead:
            raise MPSimError("the table is empty")
        assert not isinstance(sheet.source, pd.DataFrame)
        self.file = files.last_name(sheet.source) + (f", sheet {file.sheet}" if file.sheet else "")
        self.comments: list[list[str]] = []
        self.pads_rows = False  # some row ends with an empty cell, so the writer does not trim them
        self.is_ragged = False  # a row may have more cells than there are titles
        self.has_hashed_names = True  # or else the format says that # begins a comment
        self.above = "a title"
        cells = [row.cells for row in self.ahead]
        self.set_header(header.header_among(cells, knows, file.may_be_from_r))

    @property
    def is_unfinished(self) -> bool:
        return self._file.is_unfinished

    def _read_ahead(self) -> list[FileRow]:
        """Comments do not count, since some files have thousands."""
        ahead = []
        rows = cells = 0
        for line, raw in self._later:
            ahead.append(FileRow(line, list(map(tidied, raw))))
            limits.enforce(len(ahead), limits.LINES, "comments and empty lines above a table")
            if not header.is_hashed(ahead[-1].cells):
                rows += 1
                cells += len(raw)
            if _is_enough(rows, cells):
                break
        return ahead

    def set_header(self, place: int) -> None:
        """Take that row of ``ahead`` for the header. Those above it are passed over."""
        self.header_place = place
        self._header = self.ahead[place].cells
        self._begin(place + 1, self._header)
        lacks_a_title = all(len(cells) == len(self._header) + 1 for cells in self.sample)
        if self._file.may_be_from_r and lacks_a_title and any(row[-1] for row in self.sample):
            self._begin(place + 1, ["", *self._header])
        self.has_header = True

    def set_no_header(self, place: int, titles: list[str]) -> None:
        """Take that row of ``ahead`` for the first of the table."""
        self.header_place = place
        self._header = []
        self._begin(place, titles)
        self.has_header = False

    def _begin(self, first_row: int, titles: list[str]) -> None:
        self._first_row = first_row
        body = [row.cells for row in self.ahead[first_row:]]
        self.sample = [cells for cells in body if not header.is_hashed(cells)]
        if not self.sample:  # every name may begin with #
            self.sample = [row for row in body if not _is_prose(row, len(titles) or len(row))]
        width = max(map(len, [titles, *self.sample]))
        self.titles = titles + [""] * (width - len(titles))
        self.columns = [
            k
            for k, title in enumerate(self.titles)
            if title or any(cells[k] for cells in self.sample if k < len(cells))
        ]

    def cells_at(self, cells: list[Any], columns: Iterable[int]) -> list[Any]:
        return [tidied(cells[k]) if k < len(cells) else "" for k in columns]

    def place(self, line: int) -> str:
        return f"line {line}"

    def rows(self) -> Iterator[FileRow]:
        self._enter_the_top()
        repeats = {tuple(filter(None, row.cells)) for row in self.ahead[: self.header_place]}
        # Only the first column may go without a title: it has the names.
        untitled = [k for k, t in enumerate(self.titles) if not t and [k] != self.columns[:1]]
        width = max(self.columns, default=0) + 1
        titles = set(self._header)
        hashed: list[int] = []
        last = None
        for row in chain(self.ahead[self._first_row :], self._later):
            first = tidied(row.cells[0])
            if first in titles and self._repeats_the_header(row):
                self.ledger.pass_over_row(row.line, "the header again")
            elif first.startswith("#") and self._is_comment(row, width, hashed):
                self.comments.append(row.cells)
                self.ledger.pass_over_row(row.line, COMMENT)
            elif repeats and first and tuple(filter(None, map(tidied, row.cells))) in repeats:
                self.ledger.pass_over_row(row.line, self.above)
            else:
                if not self.is_ragged and (untitled or len(row.cells) > len(self.titles)):
                    self._refuse_untitled_cells(row, untitled)
                self.pads_rows |= not row.cells[-1].strip()
                last = row
                yield row
        self._doubt_hashed(hashed)
        if last and self.is_unfinished and len(last.cells) < width and not self.is_ragged:
            self.ledger.doubt(
                f"line {last.line} ends before the column {excerpt(self.titles[len(last.cells)])}, "
                "and so does the file. If it is not cut short, give that line its empty cells"
            )

    def _enter_the_top(self) -> None:
        for line, cells in self.ahead[: self.header_place]:
            if header.is_hashed(cells):
                self.comments.append(cells)
            self.ledger.pass_over_row(line, COMMENT if header.is_hashed(cells) else self.above)
        if self.has_header:
            self.ledger.use_row(self.ahead[self.header_place].line, HEADER)

    def _repeats_the_header(self, row: FileRow) -> bool:
        """Files that were joined each bring their own."""
        titles = [title for title in self._header if title]
        cells = (cell for cell in map(tidied, row.cells) if cell)
        if len(row.cells) < len(titles) or next(cells) not in titles:
            return False
        cells_in_order = [cell for cell in map(tidied, row.cells) if cell]
        if cells_in_order != titles and sorted(cells_in_order) == sorted(titles):
            raise MPSimError(
                f"line {row.line} has the titles again, in another order: give the rows below it "
                "the columns of those above"
            )
        return cells_in_order == titles

    def _is_comment(self, row: FileRow, width: int, doubtful: list[int]) -> bool:
        """A name may start with # too. Lines that could be either are added to ``doubtful``."""
        cells = list(map(tidied, row.cells))
        if not self.has_hashed_names or self.sheet.hashed == SKIP or _is_prose(cells, width):
            return True
        if self.sheet.hashed != READ:
            doubtful.append(row.line)
        return False

    def _doubt_hashed(self, lines: list[int]) -> None:
        if lines:
            places = first_few([f"line {line}" for line in lines], _NAMED_LINES)
            self.ledger.doubt(
                f"{places}: a row with # before its cells is read, but may be commented out. To "
                f"leave such rows out, choose {choosing('hashed', SKIP)}; to keep them, {READ!r}"
            )

    def _refuse_untitled_cells(self, row: FileRow, untitled: list[int]) -> None:
        beyond = range(len(self.titles), len(row.cells))
        for cell in filter(None, self.cells_at(row.cells, [*untitled, *beyond])):
            raise MPSimError(f"line {row.line}: the column that holds {excerpt(cell)} has no title")


def _is_prose(cells: list[str], width: int) -> bool:
    """Whether a line that starts with # is words, and not a row of a table of that width."""
    is_set_off = cells[0][1:2] in ("", " ", "#")
    if header.filled(cells) == 1:
        return len(cells) == 1 or is_set_off or " " in cells[0]
    if any(map(is_value, cells[1:])) and header.filled(cells[width:]) == 0:
        return False
    return header.filled(cells[width:]) > 0 or (is_set_off and len(cells) != width)


def _with_content(rows: FileRows, ledger: Ledger) -> Iterator[FileRow]:
    for row in rows:
        ledger.total_rows += 1
        if all(map(_BLANK.fullmatch, row.cells)):
            ledger.pass_over_row(row.line, EMPTY)
        else:
            yield row


@contextmanager
def opened_table(
    sheet: Sheet,
    knows: Callable[[str], bool],
    *,
    content: bytes | None = None,
    may_be_a_genome: bool = False,
) -> Iterator[TableStream]:
    """Any error names the file. ``knows`` tells the titles by which to find the header.

    ``content`` is that of a file which is not on disk. Then the caller names it.
    """
    if isinstance(sheet.source, pd.DataFrame):
        yield _refusing_midas(_of_frame(sheet, sheet.source))
        return
    most_bytes = limits.GENOME_BYTES if may_be_a_genome else limits.FILE_BYTES
    in_memory: Any = io.BytesIO(content or b"")
    opened = files.opened(sheet.source) if content is None else io.BufferedReader(in_memory)
    with opened as stream:
        ledger = Ledger()
        file = FileRows(stream, sheet.sheet, ledger.doubt, most_bytes)
        of_the_file = list(ledger.warnings)  # the wrong sheet may be the true cause
        try:
            yield _refusing_midas(FileStream(sheet, ledger, file, knows))
        except MPSimError as error:
            message = ". Note that ".join([str(error), *of_the_file])
            raise advising(type(error), message, *advice_of(error)) from None


def _refusing_midas(stream: TableStream) -> TableStream:
    if {"TR", "DV"} <= {match[1] for match in map(_MIDAS.fullmatch, stream.titles) if match}:
        raise MPSimError(
            "this is a MIDAS file, as CellNOpt has them, which is not read. Write a table of "
            "experiments with a row for each DV: cell: its stimuli as the start, its inhibitors as "
            "the mutation, and the readout and the expected value"
        )
    return stream


def _of_frame(sheet: Sheet, table: pd.DataFrame) -> TableStream:
    if sheet.sheet is not None:
        raise MPSimError("sheet chooses a sheet of a workbook, and this is a DataFrame")
    # An index of whole numbers may be left from a selection, so it is no column of the table.
    has_names = len(table) > 0 and not pd.api.types.is_integer_dtype(table.index)
    index_titles = list(table.index.names) if has_names else []

    def rows() -> Iterator[list[Any]]:
        step = _CELLS_AHEAD // (table.shape[1] + 1) + _ROWS_AHEAD  # not all as objects at once
        for first in range(0, len(table), step):
            part = table.iloc[first : first + step]
            labels = part.index if part.index.nlevels > 1 else zip(part.index)
            for label, cells in zip(labels, part.to_numpy(object).tolist(), strict=True):
                yield [*label, *cells] if has_names else cells

    titles = list(map(text_of, [*index_titles, *table.columns]))
    stream = TableStream(sheet, Ledger(), titles, _numbered(rows()))
    stream.index_width = len(index_titles)
    if not has_names and not table.index.equals(pd.RangeIndex(len(table))):
        stream.index_numbers = list(map(text_of, table.index))
    return stream


def stream_of_dicts(rows: list[Mapping[Any, Any]]) -> TableStream:
    """A table that is given as a dict for each row."""
    by_title = [{str(title): cell for title, cell in row.items()} for row in rows]
    titles = list(dict.fromkeys(title for row in by_title for title in row))
    cells = ([row.get(title) for title in titles] for row in by_title)
    return TableStream(Sheet(pd.DataFrame()), Ledger(), titles, _numbered(cells))


def _numbered(rows: Iterable[list[Any]]) -> Iterator[FileRow]:
    return (FileRow(number, cells) for number, cells in enumerate(rows, 1))
