"""`Table`: a cell for each row and component, however its source is laid out."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.components import TAKEN_MARK, Components
from colomoto_mpsim.model.tables.cells import Vocabulary, cell_value, near_component
from colomoto_mpsim.model.tables.layouts import LayoutFinder, Matrix
from colomoto_mpsim.model.tables.sheet import TURNED, WIDE, Frame, choosing, sheet_of

NAMED_ROWS = 100_000
"""The most conditions, mutants or members that a table may hold."""

_ATTRACTOR_KINDS = {"fixed point", "cyclic"}
_SUMMARY = re.compile(r"(?i)(grand |sub)?totals?:?|sum|mean|average|median|std?\.? ?dev\.?|sd")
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
    has_calls: bool  # its cells say only which genes are mutated
    is_file: bool
    has_attractors: bool  # its rows are those of a result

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


def read_table(
    source: Any,
    components: Components,
    *,
    rows: tables.FileRows | None = None,
    extras: Collection[str] = (),
    others: Iterable[Components] = (),
    genes: Collection[str] | None = None,
    most_rows: int | None = NAMED_ROWS,
) -> Table:
    """Read a DataFrame, a file or a `Sheet`. ``rows`` are the file's, if it has been read.

    ``others`` are the components of further models. They are read only for titles that are left.
    A cohort's table has ``genes``, however few, and may be a genome.
    """
    sheet, words = sheet_of(source), Vocabulary(components, genes or ())
    reader, given = LayoutFinder(sheet, words, extras, is_cohort=genes is not None), sheet.source
    if rows is None and not isinstance(given, pd.DataFrame):
        rows = tables.read_rows(given, reader.thinned if reader.is_cohort else None)
    with nullcontext() if isinstance(given, pd.DataFrame) else located(str(given)):
        frame = Frame.of(given) if rows is None else reader.frame_of(rows)
        matrix, summaries = _without_summaries(reader.matrix(frame), reader.is_cohort)
    if most_rows is not None:
        limits.enforce(len(matrix.cells), most_rows, "conditions, mutants or members in a table")

    titles = [
        name or t for name, t in zip(words.names_in(matrix.titles), matrix.titles, strict=True)
    ]
    kept, asked, strays = _sorted_titles(titles, words, extras)
    for other in others if strays else ():
        kept += [k for k in strays if titles[k] in other]
        if not (strays := [k for k in strays if k not in kept]):
            break
    _check_titles([titles[k] for k in kept], words)
    if strays and not kept and not matrix.has_calls:
        if not len(frame.cells):
            raise MPSimError("the table has a header, and no row")
        first = titles[strays[0]]
        raise MPSimError(
            "no column and no row of the table names a component: "
            f"unknown component {excerpt(first)}{near_component(components, first)}"
            + ". If the model has other names for these genes, give a table of genes"
            * reader.is_cohort
        )

    def values(column: int) -> list[Any]:
        return list(map(cell_value, matrix.cells[:, column].tolist()))

    is_a_result = "kind" in asked and set(values(asked["kind"])) <= _ATTRACTOR_KINDS
    return Table(
        names=matrix.names or list(map(str, range(len(matrix.cells)))),
        has_names=matrix.names is not None,
        columns={titles[k]: values(k) for k in sorted(kept)},
        extras={title: values(k) for title, k in asked.items()},
        strays=[*(titles[k] for k in strays), *(rows.passed if rows else ())],
        summaries=summaries,
        layout=matrix.layout,
        has_calls=matrix.has_calls,
        is_file=rows is not None,
        has_attractors=has_attractors(given) if rows is None else is_a_result,
    )


def _without_summaries(matrix: Matrix, is_cohort: bool) -> tuple[Matrix, list[str]]:
    """No patient is called Total. Among other rows, one is a summary only if it comes last."""
    names = matrix.names or []
    found = [k for k, name in enumerate(names) if _SUMMARY.fullmatch(name.strip())]
    are_last = len(names) > len(found) + 1 and found == list(
        range(len(names) - len(found), len(names))
    )
    if not found or len(found) == len(names) or not (is_cohort or are_last):
        return matrix, []
    summaries = [names[k] for k in found]
    warn(f"left out, as a summary of the others: {', '.join(map(excerpt, summaries))}")
    others = [name for k, name in enumerate(names) if k not in found]
    return matrix._replace(names=others, cells=np.delete(matrix.cells, found, 0)), summaries


def _check_titles(titles: list[str], words: Vocabulary) -> None:
    for title, count in Counter(titles).most_common(1):
        if count > 1:
            raise MPSimError(f"{excerpt(title)} is there more than once: keep one, or their mean")
    known = words.components
    known.check_distinct([t for t in titles if t in known and t not in words.genes])


def _sorted_titles(
    titles: Sequence[str], words: Vocabulary, extras: Collection[str]
) -> tuple[list[int], dict[str, int], list[int]]:
    """The places of the components, of the extras by their titles, and of the others."""
    kept, asked, strays = [], dict[str, int](), []
    for k, title in enumerate(titles):
        if title.lower() in extras and (not words.exact(title) or title + TAKEN_MARK in titles):
            if asked.setdefault(title.lower(), k) != k:
                raise MPSimError(f"the table has several columns named {title.lower()!r}")
        elif words.exact(title):
            kept.append(k)
        else:
            strays.append(k)
    return kept, asked, strays
