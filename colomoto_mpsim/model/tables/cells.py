"""What a cell or a title stands for: a value, a word, or a component under one of its spellings."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.errors import suggestion
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.notation import MUTATION_WORDS

DRUG_EFFECTS = {"inhibits": "KO", "activates": "ON"}
"""The words of a panel of drugs."""

_LEVEL_WORD = re.compile(rf"(?i){'|'.join(MUTATION_WORDS)}|[*-]|\d+:\d+")
_WITH_ID = re.compile(r"(.+?)\s*(?:\((?:\d+|ENS\w+(?:\.\d+)?)\)|\|\d+)|ENS\w+(?:\.\d+)?\|(.+)")
_GENOME = 2**16  # about as many names as a genome has, with its RNA genes
_NEAR = 0.65  # the likeness of a misspelt name: "uu" has it to "u", and "Remarks" not to "ERK"


def text_of(name: Any) -> str:
    if isinstance(name, tuple):
        return " ".join(map(str, name))
    return name if isinstance(name, str) else "" if pd.isna(name) is True else str(name)


def cell_value(cell: Any) -> Any:
    """A cell as a dict would hold it: a number, a word or any object; None if it is empty."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, str):
        return tables.value_of(cell.strip())
    if isinstance(cell, bool) or (isinstance(cell, float) and cell.is_integer()):
        return int(cell)
    return None if pd.isna(cell) is True else cell


def is_word(cell: Any) -> bool:
    """Whether this is text that is no level."""
    value = cell_value(cell)
    return isinstance(value, str) and not _LEVEL_WORD.fullmatch(value)


def is_value(cell: Any) -> bool:
    """Whether this is a number or a level's word."""
    return cell_value(cell) is not None and not is_word(cell)


def near_component(components: Components, title: str) -> str:
    """A `suggestion` of the component that a title may be meant for."""
    known = [*components.names, *components.levels, *components.labels.values()]
    return suggestion(title, known, _NEAR)


class Vocabulary:
    """The names that a table may use: those of the components, and of any genes."""

    def __init__(self, components: Components, genes: Collection[str] = ()) -> None:
        self.components = components
        self.genes = genes
        # Each title is asked about several times, and a long table repeats its genes.
        self.exact = lru_cache(_GENOME)(self._exact)
        self.in_any_case = lru_cache(_GENOME)(self._in_any_case)

    def _exact(self, text: str) -> str | None:
        """The name in a text such as ``KRAS`` or ``KRAS (3845)``."""
        for name in dict.fromkeys([text, _without_id(text)]):
            if name in self.genes or name in self.components:
                return name
        return None

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        known, found = self.components, defaultdict[str, set[str]](set)
        for name in (*known.names, *known.levels, *map(known.shown, known.grouped())):
            found[name.casefold()].add(name)
        found |= {gene.casefold(): {gene} for gene in self.genes}
        return {folded: names.pop() for folded, names in found.items() if len(names) == 1}

    def _in_any_case(self, text: str) -> str | None:
        return self.exact(text) or self._by_folded.get(_without_id(text).casefold())

    def names_in(self, texts: Sequence[str]) -> list[str | None]:
        """Letter case is ignored if that finds at least as many more names as there were."""
        exact = {text: self.exact(text) for text in set(texts)}
        taken = {name for name in exact.values() if name}
        loose = {text: self.in_any_case(text) for text, name in exact.items() if name is None}
        more = {text: name for text, name in loose.items() if name and name not in taken}
        found = exact | more if len(more) >= len(taken) else exact
        return [found[text] for text in texts]

    def targets_in(self, text: str) -> list[str]:
        """The names in a cell such as ``MEK1, MEK2``. One that has no known part stays whole."""
        if not text or self.in_any_case(text):
            return [text] if text else []
        parts = self.components.split(text, ",;+| ")
        return parts if any(map(self.in_any_case, parts)) else [text]

    def count(self, cells: Iterable[Any]) -> int:
        """The distinct names among some cells."""
        texts = {each for each in cells if isinstance(each, str)}
        return len(set(self.names_in(list(texts))) - {None})


def plainly(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().rstrip(".")


def _without_id(text: str) -> str:
    match = _WITH_ID.fullmatch(text := plainly(text))
    return match[1] or match[2] if match else text
