"""The conditions of a screen, each of which overrides some of ``init``."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.state_laws import ANY
from colomoto_mpsim.results.data.grid import Name

_NAME_TITLES = ("", "condition", "conditions", "name", "unnamed: 0")
_LEVEL_WORDS = ("on", "off", "true", "false", ANY, "-")


def read_conditions(conditions: Any) -> dict[Name, Any]:
    """The conditions by name. With none, there is one that has no name and changes nothing."""
    if conditions is None:
        return {None: None}
    if isinstance(conditions, str | os.PathLike):
        pairs = _of_table(tables.read_cells(conditions), from_file=True)
    elif isinstance(conditions, pd.DataFrame):
        pairs = _of_table(conditions, from_file=False)
    elif isinstance(conditions, Mapping):
        pairs = [(str(name), init) for name, init in conditions.items()]
    else:
        raise MPSimError(
            "conditions must be a dict of initial states by name, a table with one in each row, "
            f"or the path of such a table, not {excerpt(conditions)}"
        )
    if not pairs:
        raise MPSimError("conditions is empty")
    [(name, count)] = Counter(name for name, _ in pairs).most_common(1)
    if count > 1:
        raise MPSimError(f"several conditions are called {excerpt(name)}")
    return dict(pairs)


def _of_table(table: pd.DataFrame, from_file: bool) -> list[tuple[str, Any]]:
    """A row's name is in a column of names, or in the index. An empty cell leaves ``init`` be."""
    if table.columns.has_duplicates:
        raise MPSimError(f"conditions: {table.columns[table.columns.duplicated()][0]!r} repeats")
    naming = [title for title in table if str(title).lower() in _NAME_TITLES]
    if not naming and len(table.columns) and any(map(_is_word, table.iloc[:, 0])):
        naming = [table.columns[0]]
    names = table[naming[0]] if naming else table.index
    values = table.drop(columns=naming[:1]).astype(object)
    pairs = []
    for name, row in zip(names, values.to_numpy(), strict=True):
        cells = (tables.value_of(c.strip()) if isinstance(c, str) else c for c in row)
        init = {k: v for k, v in zip(values, cells, strict=True) if pd.isna(v) is not True}
        if from_file and "-" in init.values():
            raise MPSimError(
                f"conditions: '-' could mean 0, random or not given: write 0, {ANY} or nothing"
            )
        if (from_file and not naming) or name == "":
            name = " ".join(f"{component}={value}" for component, value in init.items()) or "init"
        pairs.append((" ".join(map(str, name)) if isinstance(name, tuple) else str(name), init))
    return pairs


def _is_word(cell: Any) -> bool:
    value = tables.value_of(cell.strip()) if isinstance(cell, str) else None
    return isinstance(value, str) and value.lower() not in _LEVEL_WORDS
