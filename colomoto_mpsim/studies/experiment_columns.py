"""What each column of a table of experiments means.

A column that is overlooked makes its rows run as the wild type, where they may well pass. So the
spare columns are searched for mutations and starts.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import Advice, MPSimError, advising, excerpt, located, suggestion
from colomoto_mpsim.io.tables import FileRow, value_of
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.notation import NO_MUTATION, mutated_names
from colomoto_mpsim.model.tables import titles
from colomoto_mpsim.model.tables.sheet import NOTE, choosing
from colomoto_mpsim.model.tables.stream import TableStream
from colomoto_mpsim.model.tables.titles import folded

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

_KNOCK_OUTS = "(knock out|ko|deletion)s?"
_NUMBERS = r"(mutation|mutant|perturbation) \d+"
_KNOCK_OUT = titles.pattern(_KNOCK_OUTS)
_NUMBERED = titles.pattern(_NUMBERS)
_USUAL = {
    "mutation": titles.pattern(f"(intervention|genotype|treatment)s?|{_KNOCK_OUTS}|{_NUMBERS}"),
    "start": titles.pattern("stimulus|stimuli|stimulation|input|treatment|initial state"),
    "expected": titles.pattern("value"),
}
"""Titles that also head notes. They count only where `COLUMNS` has none, and the cells fit."""

_TIME = titles.pattern(r"time( point)?(\W.*|_.*)?|hours|minutes|days")
_NEAR = 0.85  # the likeness of a title that is surely meant for one of ours
_NAMED = 5


def is_a_title(title: str) -> bool:
    name = folded(title).removeprefix("#").strip()
    is_ours = any(name in (meaning, *others) for meaning, others in COLUMNS.items())
    return is_ours or any(usual.fullmatch(title) for usual in _USUAL.values())


class ExperimentColumns:
    """Finds the columns, and enters them in the ledger. ``chosen`` is the user's ``columns``."""

    def __init__(
        self,
        stream: TableStream,
        rows: Sequence[FileRow],
        chosen: Any,
        network: Network | None,
        takes_models: bool,
    ) -> None:
        self._stream = stream
        self._titles = stream.titles
        self._rows = rows
        self._network = network
        self._meanings = COLUMNS | ({"model": ()} if takes_models else {})
        self._has_an_argument = not takes_models  # search has no ``columns`` of its own
        for title, count in Counter(filter(None, self._titles)).most_common(1):
            if count > 1:
                raise MPSimError(f"several columns are called {excerpt(title)}")
        self._chosen = self._read_choices(stream.sheet.columns) | self._read_choices(chosen)
        self._found: dict[str, list[int]] = {}
        for meaning in self._meanings:
            self._find_by_title(meaning)
        for meaning in _USUAL:
            self._find_by_usual_title(meaning)
        for meaning in self._meanings:
            self._refuse_if_wanted(meaning)
        for column in self._spare():
            self._check_spare(column)
        self._doubt_names()
        self._doubt_sources()
        for meaning, columns in self._found.items():
            stream.ledger.use_columns(columns, meaning)
        stream.ledger.pass_over_columns(stream.columns, "a note")

    def by_meaning(self, cells: Sequence[Any]) -> dict[str, Any]:
        """The cells of a row that are not empty. Those of several columns go together."""
        given = {}
        for meaning, columns in self._found.items():
            own = [self._cell(cells, k, meaning) for k in columns if not self._is_empty(cells[k])]
            if own[1:] or meaning == "start":
                own = [cell for cell in own if not self._says_none(cell)]
            if own:
                are_texts = all(isinstance(cell, str) for cell in own)
                given[meaning] = ", ".join(own) if are_texts else own if own[1:] else own[0]
        return given

    def notes(self, cells: Sequence[Any]) -> dict[str, Any]:
        used = self._used()
        return {title: cells[k] for k, title in enumerate(self._titles) if title and k not in used}

    @contextmanager
    def naming_the_cell(self, row: str, meaning: str) -> Iterator[None]:
        """Put the row and the column before any error. A title such as Source may be a note's."""
        own = [self._titles[k] for k in self._found.get(meaning, ())]
        with located(f"{row}, column {' or '.join(map(excerpt, own))}" if own else row):
            try:
                yield
            except MPSimError as error:
                may_be_a_note = meaning in ("start", "weight") and self._is_by_synonym(meaning)
                if not may_be_a_note:
                    raise
                problem = f"{error}. That column is read as the {meaning}"
                raise self._asking(problem, own[0], NOTE) from None

    def _is_by_synonym(self, meaning: str) -> bool:
        columns = self._found.get(meaning, ())
        return any(k not in self._chosen and self._name(k) != meaning for k in columns)

    def _cell(self, cells: Sequence[Any], column: int, meaning: str) -> Any:
        cell = cells[column]
        if not isinstance(cell, str):
            return cell
        is_knock_out = meaning == "mutation" and _KNOCK_OUT.fullmatch(self._titles[column])
        if is_knock_out and (names := self._bare_names(cell)):
            return ", ".join(f"{name} KO" for name in names)
        return cell.strip()

    def _is_empty(self, cell: Any) -> bool:
        if isinstance(cell, str):  # Na is sodium, in a model that has it
            return value_of(cell.strip()) is None and not self._is_known(cell.strip())
        return not len(cell) if isinstance(cell, dict | list) else pd.isna(cell) is True

    def _says_none(self, cell: Any) -> bool:
        is_the_word = isinstance(cell, str) and cell.strip().lower() in NO_MUTATION
        return is_the_word and not self._is_known(cell.strip())

    def _is_known(self, name: str) -> bool:
        network = self._network
        return network is not None and (name in network.components or name in network.named_states)

    # Which column has which meaning

    def _name(self, column: int) -> str:
        return folded(self._titles[column]).removeprefix("#").strip()

    def _used(self) -> set[int]:
        return {column for columns in self._found.values() for column in columns}

    def _spare(self) -> list[int]:
        settled = self._used() | self._chosen.keys()
        return [k for k in self._stream.columns if k not in settled]

    def _read_choices(self, columns: Any) -> dict[int, str]:
        """``columns`` gives titles their meanings. The other way round is understood too."""
        if columns is not None and not isinstance(columns, Mapping):
            what = excerpt(columns)
            raise MPSimError(f"columns must be a dict from title to meaning, not {what}")
        spare_titles = set(map(folded, self._titles)) - self._meanings.keys()
        chosen = {}
        for first, second in (columns or {}).items():
            is_reversed = folded(first) in self._meanings and folded(second) in spare_titles - {
                NOTE
            }
            title, meaning = (second, first) if is_reversed else (first, second)
            hint = suggestion(meaning, self._meanings, _NEAR)
            if hint and folded(meaning) not in self._meanings:
                raise MPSimError(f"columns: unknown meaning {excerpt(meaning)}{hint}")
            chosen[self._stream.column(title, "columns")] = folded(meaning)
        return chosen

    def _find_by_title(self, meaning: str) -> None:
        """The user's choice wins, and then a meaning's own name over its others."""
        others, spare = self._meanings[meaning], self._spare()
        chosen = [k for k, own in self._chosen.items() if own in (meaning, *others)]
        found = chosen or [k for k in spare if self._name(k) == meaning]
        found = found or [k for k in spare if self._name(k) in others]
        if found[1:] and not (chosen and meaning in ("mutation", "start")):
            one, other = (self._titles[k] for k in found[:2])
            problem = f"the columns {one!r} and {other!r} could both be the {meaning}"
            raise self._asking(problem, other, NOTE)
        if found:
            self._found[meaning] = found

    def _find_by_usual_title(self, meaning: str) -> None:
        """Only a numbered title, such as "mutation 2", adds to a column that has been found."""
        usual = _USUAL[meaning]
        if meaning in self._found:
            if meaning != "mutation":
                return
            usual = _NUMBERED
        titled = [k for k in self._spare() if usual.fullmatch(self._titles[k])]
        if fitting := [k for k in titled if self._fits(k, meaning)]:
            self._found.setdefault(meaning, []).extend(fitting)

    def _fits(self, column: int, meaning: str) -> bool:
        """One cell that has the meaning is enough: any other is then refused by its row."""
        if meaning == "expected" or self._network is None:
            return True
        cells = [self._cell(row.cells, column, meaning) for row in self._rows]
        cells = [cell for cell in cells if not (self._is_empty(cell) or self._says_none(cell))]
        is_such = self._is_a_mutation if meaning == "mutation" else self._is_a_start
        return any(isinstance(cell, Mapping) or is_such(cell) for cell in cells)

    def _refuse_if_wanted(self, meaning: str) -> None:
        if meaning in self._found:
            return
        names = [meaning, *self._meanings[meaning]]
        for k in self._spare():
            is_a_time = meaning == "time" and _TIME.fullmatch(self._titles[k])
            if is_a_time or suggestion(self._name(k), names, _NEAR):
                problem = f"the column {excerpt(self._titles[k])} may be meant for {meaning!r}"
                raise self._asking(problem, self._titles[k], meaning)
        if meaning in ("readout", "expected"):
            problem = f"no column is called {meaning!r}, among {excerpt(self._titles, 200)}"
            raise self._asking(problem, "TITLE", meaning)

    # What the other columns hold

    def _texts(self, column: int) -> list[str]:
        cells = (row.cells[column] for row in self._rows)
        texts = (_as_text(cell) for cell in cells if not self._is_empty(cell))
        return [text for text in texts if not self._says_none(text)]

    def _bare_names(self, text: str) -> list[str]:
        """The names, if the text only lists components or stored states."""
        if self._network is None:
            return []
        known = self._network.components
        names = [text.strip()] if self._is_known(text.strip()) else known.split(text, ",;+ ")
        return names if all(map(self._is_known, names)) else []

    def _is_a_mutation(self, cell: Any) -> bool:
        if self._network is None or not isinstance(cell, str):
            return False
        known = self._network.components
        name, has_rule, _ = cell.partition("=")
        is_a_rule = bool(has_rule) and name in known and bool(re.search(r"[&|!]", cell))
        return (
            cell in self._network.named_mutations or is_a_rule or bool(mutated_names(cell, known))
        )

    def _started_names(self, text: str) -> list[str]:
        """The names, if the text is a start such as ``EGF, TNF=0.5``."""
        return self._bare_names(re.sub(r"(?i)\s*=\s*([\d.:*]+|on|off|true|false)(?!\w)", "", text))

    def _is_a_start(self, cell: Any) -> bool:
        return isinstance(cell, str) and bool(self._started_names(cell))

    def _are_inputs(self, names: Sequence[str]) -> bool:
        """Whether setting these at the start holds them. A stored state is meant as a start."""
        assert self._network is not None
        known = self._network.components
        inputs = {bit for name in self._network.inputs for bit in known.bits(name)}
        return all(inputs.issuperset(known.bits(name)) for name in names if name in known)

    def _meaning_of_text(self, text: str) -> str | None:
        """Inputs are usually set by a start, and other components by a mutation."""
        if names := self._started_names(text):
            return "start" if self._are_inputs(names) else "mutation"
        return "mutation" if self._is_a_mutation(text) else None

    def _check_spare(self, column: int) -> None:
        """Stop if it holds what no proper column has, and warn if it may add to one."""
        title, texts = self._titles[column], self._texts(column)
        if self._network is None or not texts:
            return
        if title in self._network.components:
            meaning = "start" if self._are_inputs([title]) else "mutation"
            problem = (
                f"the column {excerpt(title)} is titled by a component, and is not read: write "
                f"its levels in a column {meaning!r}, as in {title}=0"
            )
            self._stop_or_warn(problem, title, meaning, remedy=NOTE)
            return
        held = [(text, own) for text in texts if (own := self._meaning_of_text(text))]
        # Notes may mention a mutant here and there, and so may any column name a gene.
        is_telling = not titles.NOTE.fullmatch(title) and any(map(self._is_a_mutation, texts))
        if held and (is_telling or 2 * len(held) > len(texts)):
            text, meaning = held[0]
            problem = (
                f"the column {excerpt(title)} holds {excerpt(text)}, which may be a {meaning}, "
                "and is not read"
            )
            self._stop_or_warn(problem, title, meaning, remedy=meaning)
            return
        for meaning in ("mutation", "start"):
            if meaning not in self._found and _USUAL[meaning].fullmatch(title):
                problem = (
                    f"the column {excerpt(title)} is taken for a note, since {excerpt(texts[0])} "
                    f"is no {meaning} of this model"
                )
                self._stream.ledger.doubt(self._question(problem, title, NOTE))
                return

    def _stop_or_warn(self, problem: str, title: str, meaning: str, remedy: str) -> None:
        if meaning not in self._found:
            raise self._asking(problem, title, remedy)
        self._stream.ledger.doubt(self._question(problem, title, remedy))

    def _doubt_names(self) -> None:
        """A row may be called by its mutation, but that does not apply it."""
        if "mutation" in self._found:
            return
        for k in (k for k in self._found.get("name", ()) if k not in self._chosen):
            if text := next(filter(self._is_a_mutation, self._texts(k)), None):
                problem = f"{excerpt(text)} is only a row's name, and no column has mutations"
                self._stream.ledger.doubt(self._question(problem, self._titles[k], "mutation"))

    def _doubt_sources(self) -> None:
        """boolmore holds what its column Source names. A start holds only an input."""
        for k in self._found.get("start", ()):
            if self._name(k) != "source" or k in self._chosen:
                continue
            names = {name: None for text in self._texts(k) for name in self._started_names(text)}
            if moving := [name for name in names if not self._are_inputs([name])]:
                problem = (
                    f"the column {excerpt(self._titles[k])} only sets where runs start, so the "
                    f"rules then move {first_few(moving, _NAMED)}. boolmore would hold them, as a "
                    "mutation does"
                )
                self._stream.ledger.doubt(self._question(problem, self._titles[k], "mutation"))

    def _question(self, problem: str, title: str, meaning: str) -> str:
        """The problem, with the argument that settles it."""
        choice = {title: meaning}
        if meaning != NOTE:  # a choice for one column would displace any other
            choice = {self._titles[k]: meaning for k in self._found.get(meaning, ())} | choice
        how = choosing("columns", choice)
        if self._has_an_argument:
            how = f"columns={excerpt(choice, 200)} or FILE#{how.partition('FILE#')[2]}"
        if meaning == NOTE:
            return f"{problem}. If it is only a note, say so, as in {how}"
        return f"{problem}. Say what it is, as in {how}; or call it a {NOTE!r}"

    def _asking(self, problem: str, title: str, meaning: str) -> MPSimError:
        advice = [Advice.COLUMNS] if self._has_an_argument else []
        return advising(MPSimError, self._question(problem, title, meaning), *advice)


def _as_text(cell: Any) -> str:
    if isinstance(cell, Mapping):
        return ", ".join(f"{name}={level}" for name, level in cell.items())
    return str(cell).strip()
