"""`Table`: a file or a DataFrame with a cell for each component, however it is laid out.

Initial states, conditions, mutants and cohorts are all read here.
"""

import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion, warn
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.components import TAKEN_MARK, Components

NAMED_ROWS = 100_000
"""The most conditions, mutants or members that a table may hold."""

MUTATION_WORDS = {
    **dict.fromkeys(["off", "false", "ko", "knockout", "knock-out", "lof"], "OFF"),
    **dict.fromkeys(["on", "true", "ki", "knockin", "knock-in", "gof"], "ON"),
    **dict.fromkeys(["oe", "overexpression", "ectopic"], "ON"),
    "wt": None,
}
"""What may stand for a level in a mutation. Such a word names no row."""

_UNTITLED = ("", "unnamed: 0")
_NAME_TITLES = ("condition", "conditions", "name")
_MEMBER_TITLE = re.compile(r"(?i)(patient|sample|member|mutant|(cell[ _.]?)?line)s?([ _.]?id)?|id")
_ATTRACTOR_KINDS = {"fixed point", "cyclic"}
_LEVEL_WORD = re.compile(rf"(?i){'|'.join(MUTATION_WORDS)}|[*-]|\d+:\d+")
_NEAR = 0.65  # the likeness of a misspelt name: "uu" has it to "u", and "Remarks" not to "ERK"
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
    is_turned: bool  # the source has its components in rows
    is_file: bool
    has_attractors: bool  # its rows are those of a result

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
                    raise type(error)(f"{place}: {error}") from None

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
        count = counted(len(self.strays), "row" if self.is_turned else "column")
        listed = first_few(list(map(excerpt, self.strays)), _SHOWN_STRAYS)
        return f"{count} with no component's name: {listed}"


def near_component(components: Components, title: str) -> str:
    """A `suggestion` of the component that a title may be meant for."""
    known = [*components.names, *components.levels, *components.labels.values()]
    return suggestion(title, known, _NEAR)


def is_table(source: Any) -> bool:
    """Whether this is a DataFrame, a path, or the name of a table's file."""
    if isinstance(source, str):
        return source.lower().endswith(tables.SUFFIXES)
    return isinstance(source, pd.DataFrame | os.PathLike)


def has_attractors(source: pd.DataFrame | pd.Series) -> bool:
    """Whether this is a result's table, or a part of one: by its marks, or else by its kinds."""
    if isinstance(source, pd.DataFrame) and list(source.columns).count("kind") == 1:
        return set(map(str, source["kind"])) <= _ATTRACTOR_KINDS
    return "unresolved" in source.attrs


def read_table(
    source: Any,
    components: Components,
    *,
    extras: Collection[str] = (),
    others: Iterable[Components] = (),
    most_rows: int | None = NAMED_ROWS,
) -> Table:
    """Read a DataFrame or a file, whose components may be in its columns or in its rows.

    ``others`` are the components of further models. They are read only for titles that are left.
    """
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise MPSimError(f"expected a DataFrame or the path of a table, not {excerpt(source)}")
    frame = source if isinstance(source, pd.DataFrame) else tables.read_cells(source)
    sheet = _named_sheet(frame, components, extras)
    is_turned = _has_components_in_rows(sheet, components, extras)
    if is_turned:
        sheet = _Sheet(sheet.titles, sheet.names, sheet.cells.T, has_names=True)
    if most_rows is not None:
        limits.enforce(len(sheet.names), most_rows, "conditions, mutants or members in a table")

    kept, asked, strays = _sorted_titles(sheet.titles, components, extras)
    for other in others if strays else ():
        kept += [k for k in strays if sheet.titles[k] in other]
        if not (strays := [k for k in strays if k not in kept]):
            break
    titles = [sheet.titles[k] for k in kept]
    for title, count in Counter(titles).most_common(1):
        if count > 1:
            raise MPSimError(f"{excerpt(title)} is there more than once")
    components.check_distinct([title for title in titles if title in components])
    if strays and not kept:
        first = sheet.titles[strays[0]]
        raise MPSimError(
            "no column and no row of the table names a component: "
            f"unknown component {excerpt(first)}{near_component(components, first)}"
        )
    return Table(
        names=sheet.names,
        has_names=sheet.has_names,
        columns={sheet.titles[k]: _values(sheet.cells[:, k]) for k in sorted(kept)},
        extras={title: _values(sheet.cells[:, k]) for title, k in asked.items()},
        strays=[sheet.titles[k] for k in strays],
        is_turned=is_turned,
        is_file=tables.FILE_MARK in frame.attrs,
        has_attractors=has_attractors(frame),
    )


class _Sheet(NamedTuple):
    names: list[str]
    titles: list[str]
    cells: NDArray[Any]
    has_names: bool


def _named_sheet(frame: pd.DataFrame, components: Components, extras: Collection[str]) -> _Sheet:
    """The cells, apart from the rows' names: those of a column, or else of the index."""
    titles, cells = list(map(_text, frame.columns)), frame.astype(object).to_numpy()
    naming = _naming_columns(titles, cells, components, extras, frame.index)
    names = cells[:, naming[-1]] if naming else frame.index
    return _Sheet(
        names=list(map(_text, names)),
        titles=[title for k, title in enumerate(titles) if k not in naming],
        cells=np.delete(cells, naming, axis=1),
        has_names=bool(naming) or not _counts_rows(frame.index),
    )


def _counts_rows(index: pd.Index) -> bool:
    return index.equals(pd.RangeIndex(len(index)))


def _naming_columns(
    titles: list[str],
    cells: NDArray[Any],
    components: Components,
    extras: Collection[str],
    index: pd.Index,
) -> list[int]:
    """The place of the column of names, if any, after that of a column of row numbers."""

    def is_spare(k: int) -> bool:
        return k < len(titles) and titles[k] not in components and titles[k].lower() not in extras

    def has_words(k: int) -> bool:
        return any(map(_is_word, cells[:, k]))

    def is_distinct(k: int) -> bool:
        return len(set(map(_text, cells[:, k]))) == len(cells)

    has_index = not pd.api.types.is_integer_dtype(index)  # numbers may be left from a selection
    if not titles:
        return []
    if titles[0].lower() in _UNTITLED:
        # R and pandas write their row numbers even where the next column has the names.
        is_numbered = all(_text(cell).isdecimal() for cell in cells[:, 0])
        return [0, 1] if is_numbered and is_spare(1) and has_words(1) and is_distinct(1) else [0]
    for k, title in enumerate(titles):
        if title.lower() in _NAME_TITLES and (is_spare(k) or has_words(k)):
            return [k]
    if is_spare(0) and has_words(0) and is_distinct(0):
        if has_index:
            warn(f"the column {excerpt(titles[0])} names the rows, in place of the index")
        return [0]
    for k, title in enumerate([] if has_index else titles):
        if _MEMBER_TITLE.fullmatch(title) and is_spare(k):
            return [k]
    if is_spare(0) and has_words(0):
        return [] if has_index else [0]
    if not _counts_rows(index) or len(titles) == 1 or not len(cells):
        return []
    if is_spare(0):
        is_misspelt = near_component(components, titles[0])
        return [0] if is_distinct(0) and _are_codes(cells[:, 0]) and not is_misspelt else []
    if titles[0] in components and len(cells) > 1 and all(map(_is_word, cells[:, 0])):
        warn(f"the column {excerpt(titles[0])} holds no level, so it is read as the rows' names")
        return [0]
    return []


def _are_codes(cells: NDArray[Any]) -> bool:
    """Whether these could be names: all text such as WT and KO, or whole numbers past 1."""
    values = _values(cells)
    kinds = set(map(type, values))
    return kinds == {str} or (kinds == {int} and max(values) > 1)


def _has_components_in_rows(sheet: _Sheet, components: Components, extras: Collection[str]) -> bool:
    """A condition may be named after a component, so titles that are all known decide."""
    across = sum(title in components for title in sheet.titles)
    are_known = all(title in components or title.lower() in extras for title in sheet.titles)
    if are_known or not sheet.has_names:
        return False
    down = sum(name in components for name in sheet.names)
    if across and down > across:
        warn("both rows and columns name components; more rows do, so those are the components")
    return down > across


def _sorted_titles(
    titles: Sequence[str], components: Components, extras: Collection[str]
) -> tuple[list[int], dict[str, int], list[int]]:
    """The places of the components, of the extras by their titles, and of the others."""
    kept, asked, strays = [], dict[str, int](), []
    for k, title in enumerate(titles):
        if title.lower() in extras and (title not in components or title + TAKEN_MARK in titles):
            if asked.setdefault(title.lower(), k) != k:
                raise MPSimError(f"the table has several columns named {title.lower()!r}")
        elif title in components:
            kept.append(k)
        else:
            strays.append(k)
    return kept, asked, strays


def _text(name: Any) -> str:
    if isinstance(name, tuple):
        return " ".join(map(str, name))
    return "" if pd.isna(name) is True else str(name)


def cell_value(cell: Any) -> Any:
    """A cell as a dict would hold it: a number, a word or any object; None if it is empty."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, str):
        return tables.value_of(cell.strip())
    if isinstance(cell, bool) or (isinstance(cell, float) and cell.is_integer()):
        return int(cell)
    return None if pd.isna(cell) is True else cell


def _values(cells: NDArray[Any]) -> list[Any]:
    return list(map(cell_value, cells.tolist()))


def _is_word(cell: Any) -> bool:
    value = cell_value(cell)
    return isinstance(value, str) and not _LEVEL_WORD.fullmatch(value)
