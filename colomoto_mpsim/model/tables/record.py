"""How a table was read: each of its rows and columns, as used or as passed over with a reason.

A reader writes in a `Ledger`, which gives a `TableRecord`. That travels with what was read, up to
the `Provenance` of a result. So pages and saved files have it, but no checkpoint and no seed does.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from colomoto_mpsim.common.wording import counted, first_few, shortened
from colomoto_mpsim.errors import warn

EMPTY = "empty"
HEADER = "the header"

_LISTED = 30  # places in an entry: a genome passes over too many to keep them all
_IN_A_SENTENCE = 4
_TITLE_WIDTH = 40


class RecordEntry(NamedTuple):
    """Some rows or columns that had one fate. ``role`` is their use, or the reason for none.

    ``places`` has the first titles of columns, or the first runs of lines, such as ``"2-7"``.
    """

    role: str
    is_used: bool
    size: int
    places: tuple[str, ...]


class TableRecord(NamedTuple):
    """The totals are counted apart from the entries, whose sizes must add up to them."""

    kind: str
    file: str  # its name alone, with any sheet. A table in memory has none
    layout: str
    total_rows: int
    total_columns: int
    rows: tuple[RecordEntry, ...]
    columns: tuple[RecordEntry, ...]
    calls_left_out: tuple[tuple[str, int], ...] = ()  # by class
    warnings: tuple[str, ...] = ()

    def sentence(self) -> str:
        """The line that a page has of it."""
        rows = sum(entry.size for entry in self.rows if entry.is_used and entry.role != HEADER)
        used = [_columns_in_words(entry) for entry in self.columns if entry.is_used]
        source = f" ({self.file})" if self.file else ""
        text = f"Table of {self.kind}{source}: {self.layout}, {counted(rows, 'row')}"
        text += f"; {', '.join(used)}." if used else "."
        if passed := self._passed_over():
            text += f" Passed over: {'; '.join(passed)}."
        if self.calls_left_out:
            calls = [f"{count:,} {name}" for name, count in self.calls_left_out]
            text += f" Calls left out: {first_few(calls, _LISTED)}."
        return text

    def _passed_over(self) -> list[str]:
        def matters(entry: RecordEntry) -> bool:
            return not entry.is_used and entry.role != EMPTY

        rows = [f"{counted(e.size, 'row')} ({e.role})" for e in filter(matters, self.rows)]
        return rows + [_columns_in_words(entry) for entry in filter(matters, self.columns)]

    def as_json(self) -> dict[str, Any]:
        def listed(entries: Iterable[RecordEntry]) -> list[dict[str, Any]]:
            return [entry._asdict() | {"places": list(entry.places)} for entry in entries]

        return self._asdict() | {
            "rows": listed(self.rows),
            "columns": listed(self.columns),
            "calls_left_out": dict(self.calls_left_out),
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "TableRecord":
        def entries(key: str) -> tuple[RecordEntry, ...]:
            return tuple(
                RecordEntry(each["role"], each["is_used"], each["size"], tuple(each["places"]))
                for each in data[key]
            )

        return cls(
            kind=data["kind"],
            file=data["file"],
            layout=data["layout"],
            total_rows=data["total_rows"],
            total_columns=data["total_columns"],
            rows=entries("rows"),
            columns=entries("columns"),
            calls_left_out=tuple(data["calls_left_out"].items()),
            warnings=tuple(data["warnings"]),
        )


def _columns_in_words(entry: RecordEntry) -> str:
    if entry.size > _IN_A_SENTENCE:
        return f"{counted(entry.size, 'column')} ({entry.role})"
    titles = ", ".join(repr(shortened(title, _TITLE_WIDTH)) for title in entry.places)
    return titles if entry.places == (entry.role,) else f"{titles} ({entry.role})"


def as_metadata(records: Iterable[TableRecord]) -> dict[str, Any]:
    """The entry of a result's metadata and of its file. With no table, there is none."""
    listed = [record.as_json() for record in records]
    return {"tables": listed} if listed else {}


class RecordedDict(dict[Any, Any]):
    """Conditions or mutants by name, with the records of the tables that they came from."""

    def __init__(self, entries: Any = (), records: Iterable[TableRecord] = ()) -> None:
        super().__init__(entries)
        self.records = tuple(records)


class RecordedList(list[Any]):
    """Likewise, for the rows of a table of experiments."""

    def __init__(self, rows: Iterable[Any] = (), records: Iterable[TableRecord] = ()) -> None:
        super().__init__(rows)
        self.records = tuple(records)


def records_of(*readings: object) -> tuple[TableRecord, ...]:
    """The records that these carry. What came from no table has none."""
    recorded = [each for each in readings if isinstance(each, RecordedDict | RecordedList)]
    return tuple(record for each in recorded for record in each.records)


class Ledger:
    """A record while it is written. Each row and column is entered once, when its fate is known."""

    def __init__(self) -> None:
        self.total_rows = 0
        self.calls_left_out: Counter[str] = Counter()
        self._row_counts: Counter[tuple[str, bool]] = Counter()
        self._runs: dict[tuple[str, bool], list[list[int]]] = {}
        self._columns: dict[int, tuple[str, bool]] = {}
        self.warnings: list[str] = []

    def use_row(self, line: int, role: str) -> None:
        self._enter_row(line, (role, True))

    def pass_over_row(self, line: int, reason: str) -> None:
        self._enter_row(line, (reason, False))

    def _enter_row(self, line: int, fate: tuple[str, bool]) -> None:
        self._row_counts[fate] += 1
        runs = self._runs.setdefault(fate, [])
        if runs and runs[-1][1] == line - 1:
            runs[-1][1] = line
        elif len(runs) < _LISTED:
            runs.append([line, line])

    def use_columns(self, columns: Iterable[int], role: str) -> None:
        """The first fate that a column is given stands."""
        for column in columns:
            self._columns.setdefault(column, (role, True))

    def pass_over_columns(self, columns: Iterable[int], reason: str) -> None:
        for column in columns:
            self._columns.setdefault(column, (reason, False))

    def doubt(self, message: str) -> None:
        """A warning, which waits until the table has been read: an error makes it needless."""
        self.warnings.append(message)

    def give_warnings(self, place: str) -> None:
        for message in self.warnings:
            warn(f"{place}: {message}")

    def record(self, kind: str, file: str, layout: str, titles: list[str]) -> TableRecord:
        rows = [
            RecordEntry(*fate, self._row_counts[fate], tuple(map(_run_in_words, sorted(runs))))
            for fate, runs in sorted(self._runs.items(), key=lambda item: min(item[1]))
        ]
        by_fate: dict[tuple[str, bool], list[str]] = {}
        for column, fate in sorted(self._columns.items()):
            by_fate.setdefault(fate, []).append(titles[column] or f"column {column + 1}")
        columns = [
            RecordEntry(*fate, len(own), tuple(own[:_LISTED])) for fate, own in by_fate.items()
        ]
        return TableRecord(
            kind=kind,
            file=file,
            layout=layout,
            total_rows=self.total_rows,
            total_columns=len(titles),
            rows=tuple(rows),
            columns=tuple(columns),
            calls_left_out=tuple(self.calls_left_out.most_common()),
            warnings=tuple(self.warnings),
        )


def _run_in_words(run: list[int]) -> str:
    first, last = run
    return str(first) if first == last else f"{first}-{last}"
