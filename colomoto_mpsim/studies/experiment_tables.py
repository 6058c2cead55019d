"""Reading a table of experiments, with an `Expectation` for each row."""

import math
import numbers
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common.checks import fraction
from colomoto_mpsim.engine.law.clock import STORED, Window, read_time
from colomoto_mpsim.errors import Advice, MPSimError, advising, excerpt, located, suggestion
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.io import tables
from colomoto_mpsim.io.files import last_name
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.studies.expectations import Claim, Expectation, Quantity
from colomoto_mpsim.studies.treatments import Treatment, treatment_of

CUTOFF = 0.8
COLUMNS = {
    "name": ("id",),
    "start": ("condition", "source"),
    "mutation": ("mutant", "perturbation"),
    "readout": ("read-out", "observed", "observed node"),
    "expected": ("categorization",),
    "versus": (),
    "time": (),
    "weight": ("score",),
}
"""By what a column means, its other titles."""

_NO_MUTATION = ("none", "wt", "wild type", "wild-type", "wildtype", "-")
_NEAR = 0.85  # the likeness of a title that is surely meant for one of ours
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
    """The rows, checked as far as that needs no model. ``time`` is for those that give none."""
    words = _words(tolerance, fraction(cutoff, "cutoff"))
    if cutoff < 0.5:
        raise MPSimError(f"cutoff must be at least 0.5, or on would overlap off; it is {cutoff}")
    meanings = COLUMNS | ({"model": ()} if takes_models else {})
    is_file = isinstance(source, str | os.PathLike)
    table = tables.read_cells(source) if is_file else source
    with located(place := str(source) if is_file else "expectations"):
        if not (records := _records(table)):
            raise MPSimError("the table has no row")
        every = list(dict.fromkeys(title for cells in records for title in cells))
        titles = _titles(every, columns, meanings)
    read = partial(_expectation, titles=titles, time=time, tolerance=tolerance, words=words)
    return [read(place, k, dict.fromkeys(every) | cells) for k, cells in enumerate(records, 1)]


def _records(source: Any) -> list[dict[str, Any]]:
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if any(source.index.names) else source
        titles = list(map(str, frame.columns))
        for title, count in Counter(titles).most_common(1):
            if count > 1:
                raise MPSimError(f"several columns are called {excerpt(title)}")
        return [dict(zip(titles, row, strict=True)) for row in frame.to_numpy(object)]
    rows = [source] if isinstance(source, Mapping) else source
    rows = list(rows) if isinstance(rows, Iterable) else [rows]
    if not all(isinstance(row, Mapping) for row in rows):
        raise MPSimError(f"expected a table, its file or a list of dicts, not {excerpt(source)}")
    return [{str(title): cell for title, cell in row.items()} for row in rows]


def _folded(title: Any) -> str:
    return " ".join(str(title).replace("_", " ").casefold().split())


def _titles(titles: list[str], columns: Any, meanings: Mapping[str, Any]) -> dict[str, str]:
    """By meaning, the title of each column that has one. A meaning's own name wins over others."""
    renamed = _renamed(titles, columns, meanings)
    names = {title: _folded(renamed.get(title, title)) for title in titles}
    found = {}
    for meaning, others in meanings.items():
        own = [t for t in renamed if names[t] in (meaning, *others)]
        own = own or [t for t in titles if names[t] == meaning]
        own = own or [t for t in titles if names[t] in others]
        spare = {names[t]: t for t in titles if t not in renamed}
        near = (t for name, t in spare.items() if suggestion(name, [meaning, *others], _NEAR))
        if len(own) > 1:
            problem = f"the columns {own[0]!r} and {own[1]!r} could both be the {meaning}"
        elif own:
            found[meaning] = own[0]
            continue
        elif title := next(near, None):
            problem = f"the column {excerpt(title)} may be meant for {meaning!r}"
        elif meaning in ("readout", "expected"):
            problem = f"no column is called {meaning!r}, among {excerpt(titles, 200)}"
        else:
            continue
        remedy = f"Say what a column is, as in columns={{TITLE: {meaning!r}}} or {{TITLE: 'note'}}"
        raise advising(MPSimError, f"{problem}. {remedy}", Advice.COLUMNS)
    return found


def _renamed(titles: list[str], columns: Any, meanings: Mapping[str, Any]) -> dict[str, str]:
    """``columns`` gives titles their meanings. The other way round is understood too."""
    if columns is not None and not isinstance(columns, Mapping):
        raise MPSimError(f"columns must be a dict from title to meaning, not {excerpt(columns)}")
    known, renamed = {_folded(title): title for title in titles}, {}
    for first, second in (columns or {}).items():
        is_reversed = _folded(first) in meanings and _folded(second) in known.keys() - meanings
        title, meaning = (second, first) if is_reversed else (first, second)
        if _folded(title) not in known:
            hint = suggestion(title, titles)
            raise MPSimError(f"columns: the table has no column {excerpt(title)}{hint}")
        if _folded(meaning) not in meanings and (hint := suggestion(meaning, meanings, _NEAR)):
            raise MPSimError(f"columns: unknown meaning {excerpt(meaning)}{hint}")
        renamed[known[_folded(title)]] = str(meaning)
    return renamed


def _is_empty(cell: Any) -> bool:
    if isinstance(cell, str):
        return tables.value_of(cell.strip()) is None
    return not len(cell) if isinstance(cell, dict | list) else pd.isna(cell) is True


def _expectation(
    place: str,
    number: int,
    cells: Mapping[str, Any],
    *,
    titles: Mapping[str, str],
    time: Window | str | None,
    tolerance: float,
    words: Mapping[str, Claim],
) -> Expectation:
    given = {
        meaning: cell.strip() if isinstance(cell, str) else cell
        for meaning, title in titles.items()
        if not _is_empty(cell := cells[title])
    }
    name = _text(given.get("name", number))
    row = f"{place}: row {number}" + ("" if name == str(number) else f" ({excerpt(name)})")
    in_column = partial(_in_column, row, titles)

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
        texts=texts | _further(cells, titles),
        in_column=in_column,
    )


_NO_CHANGE = "versus goes with a change, so expect up, down or same, or leave this cell empty"
_NO_OSCILLATION = "nothing oscillates at a time, since a run is then in one state"
_NO_RELEASE = "a treatment that lasts until an attractor takes no time"


def _in_column(row: str, titles: Mapping[str, str], meaning: str) -> AbstractContextManager[None]:
    return located(f"{row}, column {excerpt(titles[meaning])}" if meaning in titles else row)


def _further(cells: Mapping[str, Any], titles: Mapping[str, str]) -> dict[str, Any]:
    """The cells of the columns that have no meaning here, as JSON holds them."""
    plain = {t: c.item() if isinstance(c, np.generic) else c for t, c in cells.items()}
    return {
        f"{title} (table)" if title in COLUMNS else title: (
            "" if pd.isna(cell) is True else cell if isinstance(cell, int | float) else str(cell)
        )
        for title, cell in plain.items()
        if title and title not in titles.values()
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
    if len(ends := tuple(map(_number, ends))) != 2 or not all(map(_is_number, ends)):
        return None
    if ends[0] > ends[1]:
        raise MPSimError(f"the range {excerpt(cell)} ends before it begins")
    return float(ends[0]), float(ends[1])


def _treatment(cell: Any) -> Treatment:
    is_none = isinstance(cell, str) and cell.lower() in _NO_MUTATION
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
        if (word := "".join(cell.split())) in words:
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
