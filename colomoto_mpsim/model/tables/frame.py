"""`Frame`: what is kept of a table's rows while its layout is not yet known."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io.tables import FileRow
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.tables import titles
from colomoto_mpsim.model.tables.cells import Vocabulary, cell_value, text_of
from colomoto_mpsim.model.tables.stream import FileStream, TableStream

NAMED_ROWS = 100_000
"""The most conditions, mutants or members that a table may hold."""

NO_COMPONENT = "names no component"

_TEXT_COLUMNS = 16  # so many are searched for genes' names, whatever their titles
_NARROW = 32  # a table of no more columns may be long, so all of them are kept


@dataclass(frozen=True, kw_only=True)
class Purpose:
    """What a table is read for. ``kind`` is its name in messages and records."""

    kind: str
    words: Vocabulary
    extras: Collection[str] = ()  # titles in lower case that are wanted beside the components
    others: Iterable[Components] = ()  # of further models, read only for the titles that are left
    is_cohort: bool = False  # so it may be a genome, and a stray may be just another gene
    reads_calls: bool = False  # a cell says whether a gene is mutated, and not at what level
    has_named_rows: bool = True  # or else they are a sample, and may be many

    @property
    def holds_mutations(self) -> bool:
        return self.kind in ("mutants", "mutations")

    def knows(self, title: str) -> bool:
        """Whether this is a title that can be used."""
        is_extra = title.lower() in self.extras
        return is_extra or titles.is_known(title) or bool(self.words.in_any_case(title))

    def count_members(self, count: int) -> None:
        if self.has_named_rows:
            limits.enforce(count, NAMED_ROWS, "conditions, mutants or members in a table")

    def refuse_unless_calls_are_read(self) -> None:
        """For a table that only lists genes."""
        if self.reads_calls:
            return
        if self.is_cohort:
            raise MPSimError(
                "this table lists mutated genes, as a MAF does, but not what they do. Give it as "
                "the mutations, with genes: a table of the columns gene, component and effect"
            )
        raise MPSimError(
            "this table names targets, but no levels. Is each one inhibited or activated? Add a "
            "column 'effect' of 0, 1, KO or ON"
        )


class Frame:
    """A table's rows, thinned in a way that suits any layout.

    Of every row, it keeps the columns that are titled by a component or may hold names. That is all
    of a wide or a long table. A row that names a component is kept whole, for a turned one. Only a
    cohort's table loses anything, since only that may be a genome.
    """

    def __init__(
        self, stream: TableStream, purpose: Purpose, rows: Iterable[FileRow] | None = None
    ) -> None:
        self.stream = stream
        self.purpose = purpose
        self.titles = stream.titles
        self.notes = list(stream.meanings(known=()))
        self.columns = [k for k in stream.columns if k not in self.notes]
        self.gene_columns = self._that_may_name_genes()
        self.lines: list[int] = []
        self.strays: dict[str, None] = {}  # the genes of the rows that were dropped
        self._widths: list[int] = []
        self._whole: dict[int, list[Any]] = {}
        kept = self._kept_columns()
        cells = self._read(stream.rows() if rows is None else rows, kept)
        self._cells = {k: [row[at] for row in cells] for at, k in enumerate(kept)}
        stream.ledger.pass_over_columns(self.notes, "a note")

    def __len__(self) -> int:
        return len(self.lines)

    def _that_may_name_genes(self) -> list[int]:
        """Those that are titled so, and the first few that do not begin with a number."""
        first = self.stream.sample[:1]
        cells = self.stream.cells_at(first[0], self.columns) if first else []
        wordy = [
            k
            for k, cell in zip(self.columns, cells, strict=False)
            if not isinstance(cell_value(cell), int | float)
        ]
        return sorted({*self.columns[:1], *self.stream.find(titles.GENE), *wordy[:_TEXT_COLUMNS]})

    def _kept_columns(self) -> list[int]:
        if not self.purpose.is_cohort or len(self.columns) <= _NARROW:
            return self.columns
        sheet = self.stream.sheet
        chosen = {"names": sheet.names, "values": sheet.values}
        kept = {self.stream.column(t, choice) for choice, t in chosen.items() if t is not None}
        kept |= {k for k in self.columns if self.purpose.knows(self.titles[k])}
        return sorted({*kept, *self.columns[:2], *self.gene_columns})  # names may follow numbers

    def _read(self, rows: Iterable[FileRow], kept: list[int]) -> list[list[Any]]:
        stream, purpose = self.stream, self.purpose
        name_of = purpose.words.in_any_case
        genes = stream.find(titles.GENE)
        may_be_wide = any(name_of(self.titles[k]) for k in self.columns)
        members = self._member_columns() if genes and not may_be_wide else []
        searched = [k for k in self.gene_columns if k in genes or k not in members]
        is_thinned = len(kept) < len(self.columns)
        met_members: set[tuple[str, ...]] = set()
        met_genes: set[tuple[str, ...]] = set()
        table: list[list[Any]] = []
        for line, cells in rows:
            texts = stream.cells_at(cells, searched)
            named = tuple([text for text in texts if isinstance(text, str) and name_of(text)])
            if members:  # a long table, in which a stray gene can only bring a new member
                member = tuple(map(text_of, stream.cells_at(cells, members)))
                if purpose.is_cohort and not named and member in met_members:
                    self.strays[text_of(texts[searched.index(genes[0])])] = None
                    stream.ledger.pass_over_row(line, NO_COMPONENT)
                    continue
                met_members.add(member)
            if named and named not in met_genes:
                met_genes.add(named)
                if is_thinned:
                    self._whole[len(table)] = cells
            table.append(stream.cells_at(cells, kept))
            self.lines.append(line)
            self._widths.append(len(cells))

            # Refuse too many as soon as that is sure, and not after reading millions.
            if len(members) == 1:
                purpose.count_members(len(met_members))
            elif may_be_wide and not genes and len(met_genes) < 2:
                purpose.count_members(len(table))
            if purpose.has_named_rows:
                limits.enforce(len(table), limits.GENOME_ROWS, "rows about the model's genes")
            limits.enforce(len(table) * len(kept), limits.TABLE_CELLS, "cells in a table")
        return table

    def _member_columns(self) -> list[int]:
        if self.stream.sheet.names is not None:
            return [self.stream.column(self.stream.sheet.names, "names")]
        found = sorted({*self.stream.find(titles.MEMBER), *self.stream.find(titles.NAME)})
        are_of_genes = all(titles.ANNOTATION.fullmatch(self.titles[k]) for k in found)
        return [] if are_of_genes else found

    def has(self, column: int) -> bool:
        """Whether every row's cell of that column was kept."""
        return column in self._cells

    def cells(self, column: int) -> list[Any]:
        """A column. Of one that was not kept, the rows that name no component are empty."""
        if self.has(column):
            return self._cells[column]
        cells: list[Any] = [None] * len(self)
        for row, whole in self._whole.items():
            [cells[row]] = self.stream.cells_at(whole, [column])
        return cells

    def texts(self, column: int) -> list[str]:
        return list(map(text_of, self.cells(column)))

    def row(self, row: int, columns: Sequence[int]) -> list[Any]:
        """Some cells of a row that names a component."""
        if row in self._whole:
            return self.stream.cells_at(self._whole[row], columns)
        return [self._cells[k][row] for k in columns]

    def place(self, row: int) -> str:
        return self.stream.place(self.lines[row])

    def refuse_short_rows(
        self, columns: Sequence[int], rows: Iterable[int], may_be_trimmed: bool = True
    ) -> None:
        """Missing cells are empty, unless the file stops in mid-line or a patient's may be lost."""
        stream = self.stream
        if not isinstance(stream, FileStream) or not columns:
            return
        needed = max(columns) + 1
        short = [row for row in rows if self._widths[row] < needed]
        is_habit = len(short) > 1 and not stream.pads_rows
        if may_be_trimmed and is_habit:
            return
        if may_be_trimmed and not self.purpose.is_cohort:
            short = [row for row in short if row == len(self) - 1 and stream.is_unfinished]
        for row in short:
            refuse_short_row(stream, self.lines[row], self._widths[row], columns)


def refuse_short_row(stream: TableStream, line: int, width: int, columns: Iterable[int]) -> None:
    """Refuse a row of that width, if it lacks one of the columns."""
    if lacking := [column for column in columns if column >= width]:
        raise MPSimError(
            f"line {line} ends before the column {excerpt(stream.titles[min(lacking)])}. If the "
            "file is not cut short, give that line its empty cells"
        )
