"""Taking a table's cells by member and component, once its layout and its columns are known.

This is where each row and column gets its entry in the record.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.components import TAKEN_MARK
from colomoto_mpsim.model.tables import titles
from colomoto_mpsim.model.tables.calls import Calls
from colomoto_mpsim.model.tables.cells import DRUG_EFFECTS, cell_value, plainly
from colomoto_mpsim.model.tables.frame import NO_COMPONENT, Frame, Purpose
from colomoto_mpsim.model.tables.sheet import LONG, TURNED, WIDE, choosing
from colomoto_mpsim.model.tables.stream import TableStream

NAMES, GENES, VALUES = "names", "components", "values"
SUMMARY = "a summary of the others"


@dataclass(kw_only=True)
class Matrix:
    """A list of cells for each component, with a cell for each member. An empty one is None."""

    layout: str
    names: list[str] | None
    size: int  # the number of members
    columns: dict[str, list[Any]]
    extras: dict[str, list[Any]] = field(default_factory=dict)
    strays: list[str]
    summaries: list[str] = field(default_factory=list)  # members such as Total, which are left out
    format: str = ""  # one with a reader of its own
    lists_calls: bool = False  # so it may have none for the model's genes


class SortedTitles(NamedTuple):
    """The places of the texts that name components, of the extras, and of the others."""

    components: dict[str, int]
    extras: dict[str, int]
    strays: list[int]


def sorted_titles(texts: dict[int, str], purpose: Purpose) -> SortedTitles:
    words = purpose.words
    found = SortedTitles({}, {}, [])
    every_text = set(texts.values())
    names = dict(zip(texts, words.names_in(list(texts.values())), strict=True))
    for k, text in texts.items():
        is_extra = text.lower() in purpose.extras
        if is_extra and (not words.exact(text) or text + TAKEN_MARK in every_text):
            if found.extras.setdefault(text.lower(), k) != k:
                raise MPSimError(f"the table has several columns named {text.lower()!r}")
            del names[k]
    for other in purpose.others if None in names.values() else ():
        names |= {k: texts[k] for k, name in names.items() if name is None and texts[k] in other}
        if None not in names.values():
            break
    for k, name in names.items():
        if name is None:
            found.strays.append(k)
        elif found.components.setdefault(name, k) != k:
            raise MPSimError(f"{excerpt(name)} is there more than once: keep one, or their mean")
    known = words.components
    known.check_distinct([n for n in found.components if n in known and n not in words.genes])
    return found


def _summaries(names: Sequence[str], stream: TableStream, purpose: Purpose) -> set[int]:
    """No patient is called Total. Among other members, one is a summary only if it comes last."""
    found = [k for k, name in enumerate(names) if titles.STATISTIC.fullmatch(name.strip())]
    others = len(names) - len(found)
    are_last = others > 1 and found == list(range(others, len(names)))
    if not found or not others or not (purpose.is_cohort or are_last):
        return set()
    listed = ", ".join(excerpt(names[k]) for k in found)
    stream.ledger.doubt(f"left out, as {SUMMARY}: {listed}")
    return set(found)


def _values(cells: Iterable[Any]) -> list[Any]:
    return list(map(cell_value, cells))


def wide(frame: Frame, names: list[str] | None, columns: list[int]) -> Matrix:
    """A member in each row. Those of the ``columns`` that name components are read."""
    ledger = frame.stream.ledger
    frame.purpose.count_members(len(frame))
    found = sorted_titles({k: frame.titles[k] for k in columns}, frame.purpose)
    frame.refuse_short_rows(list(found.components.values()), range(len(frame)))
    summaries = _summaries(names or [], frame.stream, frame.purpose)
    rows = [row for row in range(len(frame)) if row not in summaries]
    for row, line in enumerate(frame.lines):
        if row in summaries:
            ledger.pass_over_row(line, SUMMARY)
        else:
            ledger.use_row(line, VALUES)
    ledger.use_columns([*found.components.values(), *found.extras.values()], VALUES)
    ledger.pass_over_columns(found.strays, NO_COMPONENT)

    def values(column: int) -> list[Any]:
        cells = frame.cells(column)
        return _values(cells[row] for row in rows)

    return Matrix(
        layout=WIDE,
        names=None if names is None else [names[row] for row in rows],
        size=len(rows),
        columns={name: values(k) for name, k in found.components.items()},
        extras={title: values(k) for title, k in found.extras.items()},
        strays=[frame.titles[k] for k in found.strays],
        summaries=[names[row] for row in sorted(summaries)] if names else [],
    )


def turned(frame: Frame, gene: int, columns: list[int]) -> Matrix:
    """A member in each of the ``columns``, and a component in each row."""
    stream, ledger, texts = frame.stream, frame.stream.ledger, frame.texts(gene)
    if stream.sheet.values is not None:
        chosen = stream.column(stream.sheet.values, "values")
        ledger.pass_over_columns([k for k in columns if k != chosen], "not chosen")
        columns = [chosen]
    if not columns:
        raise MPSimError(f"the column {excerpt(frame.titles[gene])} has no values beside it")
    frame.purpose.count_members(len(columns))
    found = sorted_titles(dict(enumerate(texts)), frame.purpose)
    frame.refuse_short_rows(columns, found.components.values())
    places = _summaries([frame.titles[k] for k in columns], stream, frame.purpose)
    summaries = [columns[at] for at in sorted(places)]
    members = [k for at, k in enumerate(columns) if at not in places]
    strays = set(found.strays)
    for row, line in enumerate(frame.lines):
        if row in strays:
            ledger.pass_over_row(line, NO_COMPONENT)
        else:
            ledger.use_row(line, VALUES)
    ledger.use_columns([gene], GENES)
    ledger.use_columns(members, VALUES)
    ledger.pass_over_columns(summaries, SUMMARY)
    ledger.pass_over_columns(frame.columns, "about the genes")
    return Matrix(
        layout=TURNED,
        names=[frame.titles[k] for k in members] if stream.has_header else None,
        size=len(members),
        columns={name: _values(frame.row(r, members)) for name, r in found.components.items()},
        extras={title: _values(frame.row(r, members)) for title, r in found.extras.items()},
        strays=[*(texts[row] for row in found.strays), *frame.strays],
        summaries=[frame.titles[k] for k in summaries],
    )


class LongRow(NamedTuple):
    line: int
    member: str
    genes: list[str]  # a drug may have several targets in one cell
    value: Any
    statuses: Sequence[Any] = ()


class Pivot:
    """The rows of a long table, of which only those about a component are kept."""

    def __init__(self, stream: TableStream, purpose: Purpose, member: int, gene: int) -> None:
        self._stream = stream
        self._purpose = purpose
        self._member_title = stream.titles[member]
        self._rows: list[LongRow] = []
        self.members: dict[str, None] = {}
        self.strays: dict[str, None] = {}
        stream.ledger.use_columns([member], NAMES)
        stream.ledger.use_columns([gene], GENES)

    def add(self, row: LongRow) -> None:
        """A row about another gene still shows that its member was measured."""
        purpose = self._purpose
        if row.member not in self.members:
            if not row.member:
                raise MPSimError(f"{self._stream.place(row.line)} has no {self._member_title}")
            self.members[row.member] = None
            purpose.count_members(len(self.members))
        if purpose.is_cohort and not purpose.words.in_any_case(row.genes[0]):
            self.strays[row.genes[0]] = None
            self._stream.ledger.pass_over_row(row.line, NO_COMPONENT)
        else:
            self._rows.append(row)
            limits.enforce(len(self._rows), limits.GENOME_ROWS, "rows about the model's genes")

    def matrix(self, has_classes: bool = False) -> Matrix:
        """With ``has_classes``, each row is a call, and its value is that call's class."""
        stream, ledger = self._stream, self._stream.ledger
        _refuse_two_spellings(self.members)
        members = list(self.members)
        summaries = [members[k] for k in sorted(_summaries(members, stream, self._purpose))]
        places = {name: k for k, name in enumerate(m for m in members if m not in summaries)}
        names = self._names_by_text()
        columns: dict[str, list[Any]] = {
            name: [None] * len(places) for name in dict.fromkeys(names.values())
        }
        calls = Calls(stream.sheet.classes, ledger)
        for row in self._rows:
            place = stream.place(row.line)
            known = [names[text] for text in row.genes if text in names]
            if not known or row.member not in places:
                ledger.pass_over_row(row.line, SUMMARY if known else NO_COMPONENT)
                continue
            value = cell_value(row.value)
            if self._purpose.reads_calls:
                is_void = any(map(calls.is_void, row.statuses))
                value = None if is_void else calls.read(value, place, has_classes)
                if value is None and (has_classes or cell_value(row.value) is not None):
                    ledger.pass_over_row(row.line, "a call that is no mutation")
                    continue
            elif isinstance(value, str) and self._purpose.holds_mutations:
                value = DRUG_EFFECTS.get(value.lower(), value)
            ledger.use_row(row.line, VALUES)
            for name in known if value is not None else ():
                if columns[name][places[row.member]] not in (None, value):
                    who = excerpt(row.member)
                    raise MPSimError(f"{place} gives {who} a second value for {name}")
                columns[name][places[row.member]] = value
        calls.finish()
        _doubt_counts(calls, stream)
        return Matrix(
            layout=LONG,
            names=list(places),
            size=len(places),
            columns=columns,
            strays=list(self.strays),
            summaries=summaries,
        )

    def _names_by_text(self) -> dict[str, str]:
        """Each component's spellings are read as its most usual one is."""
        words = self._purpose.words
        counts = Counter(text for row in self._rows for text in row.genes)
        spellings: dict[str, list[str]] = {}
        for text in counts:
            spellings.setdefault(words.in_any_case(text) or text, []).append(text)
        groups = list(spellings.values())
        usual = {k: max(group, key=counts.__getitem__) for k, group in enumerate(groups)}
        found = sorted_titles(usual, replace(self._purpose, extras=()))
        self.strays |= dict.fromkeys(usual[k] for k in found.strays)
        return {text: name for name, k in found.components.items() for text in groups[k]}


def _refuse_two_spellings(members: Iterable[str]) -> None:
    folded: dict[str, str] = {}
    for name in members:
        if (other := folded.setdefault(plainly(name).casefold(), name)) != name:
            raise MPSimError(
                f"{excerpt(other)} and {excerpt(name)} may be one name, in two spellings"
            )


def read_calls(matrix: Matrix, stream: TableStream) -> None:
    """Turn each cell of a wide or a turned table into what `Calls` makes of it."""
    calls = Calls(stream.sheet.classes, stream.ledger)
    names = matrix.names or list(map(str, range(matrix.size)))
    for gene, cells in matrix.columns.items():
        for k, name in enumerate(names):
            if cells[k] is not None:
                cells[k] = calls.read(cells[k], f"{gene} in {excerpt(name)}")
    calls.finish()
    if not matrix.format:  # DepMap's 2 is a mutation of both copies
        _doubt_counts(calls, stream)


def _doubt_counts(calls: Calls, stream: TableStream) -> None:
    if calls.has_counts:
        stream.ledger.doubt(
            "each number from 1 up counts as a mutation, but with some above 1 these may be copy "
            "numbers, in which they are gains. If so, write KO or ON in the cells that should hold "
            f"a gene. If they count mutations, say so, as in {choosing('classes', {'2': True})}"
        )
