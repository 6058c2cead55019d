"""Reading a table of experiments, with an `Expectation` for each row."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common import limits
from colomoto_mpsim.common.checks import fraction
from colomoto_mpsim.engine.law.clock import STORED, Window, read_time
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.io import tables
from colomoto_mpsim.io.files import last_name
from colomoto_mpsim.io.tables import FileRow
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.notation import NO_MUTATION
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.model.tables.frame import NAMED_ROWS
from colomoto_mpsim.model.tables.record import RecordedList
from colomoto_mpsim.model.tables.sheet import LIST, Sheet, sheet_of
from colomoto_mpsim.model.tables.stream import (
    FileStream,
    TableStream,
    opened_table,
    stream_of_dicts,
)
from colomoto_mpsim.studies.expectations import Claim, Expectation, Quantity
from colomoto_mpsim.studies.experiment_columns import COLUMNS, ExperimentColumns, is_a_title
from colomoto_mpsim.studies.treatments import Treatment, treatment_of

CUTOFF = 0.8

_SYNONYMS = {
    **dict.fromkeys(["true", "yes", "active"], "on"),
    **dict.fromkeys(["false", "no", "inactive"], "off"),
    **dict.fromkeys(["increased", "increase", "increases", "higher"], "up"),
    **dict.fromkeys(["decreased", "decrease", "decreases", "reduced", "lower"], "down"),
    **dict.fromkeys(["unchanged", "nochange", "noeffect"], "same"),
}
"""Other words for what is expected, without their spaces."""

_COMPARISON = re.compile(r"([<>])(=?)\s*(.+)")
_BETWEEN = re.compile(r"(.+?)\s*(?:to|\.\.|:|\N{EN DASH}|(?<=[\d%\s])-)\s*(.+)")
_SIGNS = str.maketrans({"≥": ">=", "≤": "<=", "\N{MINUS SIGN}": "-"})


def read_expectations(
    source: Any,
    columns: Any = None,
    *,
    time: Window | str | None,
    tolerance: float,
    cutoff: float,
    takes_models: bool = False,
    network: Network | None = None,
) -> list[Expectation]:
    """The rows, with the record of their table. ``time`` is for those that give none.

    ``network`` tells which cells are mutations or starts. The rows are not yet fitted to it.
    """
    words = _words(tolerance, fraction(cutoff, "cutoff"))
    if cutoff < 0.5:
        raise MPSimError(f"cutoff must be at least 0.5, or on would overlap off; it is {cutoff}")
    read = partial(_expectation, time=time, tolerance=tolerance, words=words)
    with _opened(source) as stream:
        rows = []
        for line, cells in stream.rows():
            rows.append(FileRow(line, stream.cells_at(cells, range(len(stream.titles)))))
            limits.enforce(len(rows), NAMED_ROWS, "experiments in a table")
            stream.ledger.use_row(line, "experiments")
        if not rows:
            raise MPSimError("the table has no row")
        found = ExperimentColumns(stream, rows, columns, network, takes_models)
    expectations = []
    for number, (line, cells) in enumerate(rows, 1):
        is_file = isinstance(stream, FileStream)
        place = f"{stream.sheet.source}: line {line}" if is_file else "expectations"
        expectations.append(read(place, number, cells, found))
    record = stream.record("requirements" if takes_models else "experiments", LIST)
    # Dicts that are typed into a call need no account, unless some key of theirs went unused.
    is_plain = not _is_a_table(source) and all(entry.is_used for entry in record.columns)
    return RecordedList(expectations, [] if is_plain else [record])


def _is_a_table(source: Any) -> bool:
    return isinstance(source, str | os.PathLike | pd.DataFrame | Sheet)


@contextmanager
def _opened(source: Any) -> Iterator[TableStream]:
    """Any error names the file, or else the argument."""
    if not _is_a_table(source):
        with located("expectations"):
            yield stream_of_dicts(_dicts(source))
        return
    sheet = sheet_of(source)
    table = sheet.source
    if isinstance(table, pd.DataFrame):  # an index is a column only if it has a title
        flat = table.reset_index(drop=not any(table.index.names), allow_duplicates=True)
        sheet = replace(sheet, source=flat)
    place = located("expectations") if isinstance(table, pd.DataFrame) else nullcontext()
    with place, opened_table(sheet, is_a_title) as stream:
        yield stream


def _dicts(source: Any) -> list[Mapping[Any, Any]]:
    rows = [source] if isinstance(source, Mapping) else source
    rows = list(rows) if isinstance(rows, Iterable) else [rows]
    if not all(isinstance(row, Mapping) for row in rows):
        raise MPSimError(f"expected a table, its file or a list of dicts, not {excerpt(source)}")
    return list(rows)


def _expectation(
    place: str,
    number: int,
    cells: list[Any],
    columns: ExperimentColumns,
    *,
    time: Window | str | None,
    tolerance: float,
    words: Mapping[str, Claim],
) -> Expectation:
    given = columns.by_meaning(cells)
    name = _text(given.get("name", number))
    row = f"{place}: row {number}" + ("" if name == str(number) else f" ({excerpt(name)})")
    in_column = partial(columns.naming_the_cell, row)

    def read(meaning: str, reader: Callable[[Any], Any], default: Any = None) -> Any:
        with in_column(meaning):
            if meaning not in given and meaning in ("readout", "expected"):
                raise MPSimError("the cell is empty")
            return reader(given[meaning]) if meaning in given else default

    mutation, versus = (read(each, _treatment, Treatment()) for each in ("mutation", "versus"))
    claim = read("expected", partial(_claim, tolerance=tolerance, words=words))
    time = read("time", _time, time)
    for meaning, is_wrong, problem in (
        ("versus", versus.description and claim.quantity is not Quantity.CHANGE, _NO_CHANGE),
        ("expected", time and claim.quantity is Quantity.OSCILLATING, _NO_OSCILLATION),
        ("mutation", time and mutation.held, _NO_RELEASE),
        ("versus", time and versus.held, _NO_RELEASE),
    ):
        if is_wrong:
            with in_column(meaning):
                raise MPSimError(problem)
    texts = {meaning: _text(given.get(meaning, "")) for meaning in COLUMNS if meaning != "weight"}
    texts |= {"name": name, "mutation": mutation.description, "versus": versus.description}
    if "model" in given:
        texts["model"] = _model_name(given["model"])
    return Expectation(
        number=number,
        start=given.get("start"),
        mutation=mutation,
        versus=versus,
        readout=read("readout", _readout),
        claim=claim,
        time=time,
        weight=read("weight", _weight, 1.0),
        model=given.get("model"),
        texts=texts | _notes(columns.notes(cells)),
        in_column=in_column,
    )


_NO_CHANGE = "versus goes with a change, so expect up, down or same, or leave this cell empty"
_NO_OSCILLATION = "nothing oscillates at a time, since a run is then in one state"
_NO_RELEASE = "a treatment that lasts until an attractor takes no time"


def _notes(cells: Mapping[str, Any]) -> dict[str, Any]:
    """The cells of the columns that have no meaning here, as JSON holds them."""

    def plain(cell: Any) -> Any:
        cell = cell.item() if isinstance(cell, np.generic) else cell
        if pd.isna(cell) is True:
            return ""
        return cell if isinstance(cell, int | float) else str(cell)

    return {
        f"{title} (table)" if title in COLUMNS else title: plain(cell)
        for title, cell in cells.items()
    }


def _text(cell: Any) -> str:
    if isinstance(cell, Mapping):
        return ", ".join(f"{name}={value}" for name, value in cell.items())
    if isinstance(cell, list | tuple):
        return (" to " if all(map(_is_number, cell)) else ", ").join(map(_text, cell))
    if isinstance(cell, Score):
        return cell.name
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell) if isinstance(cell, str | numbers.Number | np.bool_) else type(cell).__name__


def _model_name(model: Any) -> str:
    if isinstance(model, Model):
        model = network_of(model).provenance.file
    return last_name(model) if model and isinstance(model, str | os.PathLike) else "another model"


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)


def _number(cell: Any) -> Any:
    return tables.value_of(cell.strip()) if isinstance(cell, str) else cell


def _pair(cell: Any) -> tuple[float, float] | None:
    """The ends of a range, if the cell is one."""
    match = _BETWEEN.fullmatch(cell) if isinstance(cell, str) else None
    ends = match.groups() if match else cell if isinstance(cell, list | tuple) else ()
    if match and match[2].endswith("%") and "%" not in match[1]:
        ends = (f"{match[1]}%", match[2])  # as in 80-100%
    if len(ends := tuple(map(_number, ends))) != 2 or not all(map(_is_number, ends)):
        return None
    if ends[0] > ends[1]:
        raise MPSimError(f"the range {excerpt(cell)} ends before it begins")
    return float(ends[0]), float(ends[1])


def _treatment(cell: Any) -> Treatment:
    is_none = isinstance(cell, str) and cell.lower() in NO_MUTATION
    return Treatment() if is_none else treatment_of(cell)


def _readout(cell: Any) -> str | Score:
    if not isinstance(cell, str | Score):
        raise MPSimError(f"expected a component, a rule or a Score, not {excerpt(cell)}")
    return cell


def _time(cell: Any) -> Window | str | None:
    if isinstance(cell, str) and cell.lower() in ("end", STORED):
        return STORED if cell.lower() == STORED else None
    return read_time(_pair(cell) or _number(cell))


def _weight(cell: Any) -> float:
    if not _is_number(weight := _number(cell)) or weight < 0:
        raise MPSimError(f"a weight is a number from 0, not {excerpt(cell)}")
    return float(weight)


def _words(tolerance: float, cutoff: float) -> dict[str, Claim]:
    part, change = partial(Claim, Quantity.PART_OF_RANGE), partial(Claim, Quantity.CHANGE)
    return {
        "on": part(low=cutoff),
        "off": part(high=1 - cutoff),
        "some": part(1 - cutoff, cutoff),
        **dict.fromkeys(["off/some", "some/off"], part(high=cutoff)),
        **dict.fromkeys(["some/on", "on/some"], part(low=1 - cutoff)),
        "up": change(low=tolerance, is_strict=True),
        "down": change(high=-tolerance, is_strict=True),
        "same": change(-tolerance, tolerance),
        "oscillating": Claim(Quantity.OSCILLATING, low=cutoff),
    }


def _claim(cell: Any, tolerance: float, words: Mapping[str, Claim]) -> Claim:
    if isinstance(cell, bool | np.bool_):
        return words["on" if cell else "off"]
    if isinstance(cell, str):
        cell = cell.translate(_SIGNS).lower()
        word = "".join(cell.split())
        if (word := _SYNONYMS.get(word, word)) in words:
            return words[word]
        if (match := _COMPARISON.fullmatch(cell)) and _is_number(bound := _number(match[3])):
            side = {"low" if match[1] == ">" else "high": bound}
            return Claim(Quantity.MEAN, is_strict=not match[2], **side)
    if _is_number(value := _number(cell)):
        return Claim(Quantity.MEAN, value - tolerance, value + tolerance)
    if ends := _pair(cell):
        return Claim(Quantity.MEAN, *ends)
    hint = suggestion(cell, words, 0.7) or (
        ": write on, off, some, off/some, some/on, up, down, same, oscillating, or numbers such "
        "as 0.3, > 0.3 or 0.2 to 0.6"
    )
    raise MPSimError(f"cannot read {excerpt(cell)}{hint}")
