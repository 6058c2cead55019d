"""`Sheet`: a table's source, with the user's choices for reading it."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io import tables
from colomoto_mpsim.io.files import PathLike

LAYOUTS = WIDE, TURNED, LONG, LIST = "wide", "turned", "long", "list"
HASHED = READ, SKIP = "read", "skip"
NOTE = "note"

_CHOICE = re.compile(r"#(layout|names|values|sheet|columns|classes|hashed)=")
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, with what settles how it is read. It goes wherever a table does.

    A path may hold the same choices, in commands too: ``"book.xlsx#sheet=Starts#values=Boolean"``.
    There, a dict is written ``#columns=Source:note,KO:mutation`` or ``#classes=Unknown:no``.

    Parameters
    ----------
    source
        A DataFrame, or the path of a text file or an ``.xlsx`` workbook.
    layout
        ``"wide"`` has a column for each component, and ``"turned"`` a row. ``"long"`` has a row for
        each member and component. ``"list"`` has a mutant in each row, as a component and a level.
    names
        The title of the column that names the members, mutants or conditions.
    values
        In a long or a turned table, the title of the one column of values to read.
    sheet
        The name of a workbook's sheet. By default the first is read, with a warning of any others.
    columns
        By title, what a column means. ``"note"`` passes it over with no warning. A table of
        experiments or of genes also takes the names of its own columns, such as ``"mutation"``.
    classes
        By class of call, such as ``"Splice_Region"``, whether it counts as a mutation. This adds
        to the known classes, and overrides them. ``"empty"`` stands for a call with no class.
    hashed
        Whether to ``"read"`` or to ``"skip"`` the rows that have ``#`` before their cells. By
        default they are read, with a warning.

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
    _: KW_ONLY
    layout: str | None = None
    names: str | None = None
    values: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    classes: Mapping[str, bool] | None = None
    hashed: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.source, pd.DataFrame | str | os.PathLike):
            what = excerpt(self.source)
            raise MPSimError(f"expected a DataFrame or the path of a table, not {what}")
        for choice, known in (("layout", LAYOUTS), ("hashed", HASHED)):
            if (value := getattr(self, choice)) is not None:
                object.__setattr__(self, choice, known_name(str(value), choice, known))
        if self.sheet is not None and not isinstance(self.sheet, str):
            raise MPSimError(f"sheet must be the name of a sheet, not {excerpt(self.sheet)}")
        if self.columns is not None and not isinstance(self.columns, Mapping):
            what = excerpt(self.columns)
            raise MPSimError(f"columns must be a dict from title to meaning, not {what}")
        if self.classes is not None and not _is_dict_of_answers(self.classes):
            what = excerpt(self.classes)
            raise MPSimError(f"classes must be a dict from class to True or False, not {what}")


def _is_dict_of_answers(classes: Any) -> bool:
    if not isinstance(classes, Mapping):
        return False
    return all(isinstance(answer, bool | np.bool_) for answer in classes.values())


def sheet_of(source: Any) -> Sheet:
    """A `Sheet`, with any choices that a path holds."""
    if isinstance(source, Sheet):
        return source
    if not isinstance(source, str | os.PathLike) or os.path.exists(source):
        return Sheet(source)
    path, *parts = _CHOICE.split(str(source))
    choices: dict[str, Any] = {}
    for choice, text in zip(parts[::2], parts[1::2], strict=True):
        if choice in ("columns", "classes"):
            choices.setdefault(choice, {}).update(_pairs(choice, text))
        else:
            choices[choice] = text
    return Sheet(path, **choices)


def _pairs(choice: str, text: str) -> dict[str, Any]:
    """A dict that is written ``KEY:VALUE,KEY:VALUE``. A key may hold commas and colons."""
    example = "CLASS:yes or CLASS:no" if choice == "classes" else "TITLE:MEANING"
    *parts, rest = re.split(r":\s*([\w-]+)\s*(?:,|\Z)", text)
    pairs = {key.strip(): value for key, value in zip(parts[::2], parts[1::2], strict=True)}
    if choice == "classes":
        pairs = {key: _ANSWERS.get(value.lower()) for key, value in pairs.items()}
    if rest or not pairs or None in pairs.values():
        raise MPSimError(f"#{choice}: expected {example}, not {excerpt(text)}")
    return pairs


def file_of(text: str) -> str:
    """A path without its choices."""
    return _CHOICE.split(text)[0]


def is_table(source: Any) -> bool:
    """Whether this is a DataFrame, a `Sheet`, a path, or the name of a table's file."""
    if isinstance(source, str):
        return file_of(source).lower().removesuffix(".gz").endswith(tables.SUFFIXES)
    return isinstance(source, pd.DataFrame | os.PathLike | Sheet)


def choosing(choice: str, value: str | Mapping[str, str | bool]) -> str:
    """The words for one of a `Sheet`'s choices, in Python and in a command."""
    in_a_path = value
    if isinstance(value, Mapping):
        words: dict[str | bool, str] = {True: "yes", False: "no"}
        in_a_path = ",".join(f"{key}:{words.get(each, each)}" for key, each in value.items())
    return f"Sheet(table, {choice}={excerpt(value, 200)}) or FILE#{choice}={in_a_path}"
