"""Long tables, with a row for each member and component: their columns of names and of values."""

from collections.abc import Hashable
from typing import Any

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.notation import MUTATION_WORDS, mutated_names
from colomoto_mpsim.model.tables import titles
from colomoto_mpsim.model.tables.calls import MUTATED, Calls
from colomoto_mpsim.model.tables.cells import DRUG_EFFECTS, cell_value, is_word
from colomoto_mpsim.model.tables.frame import Frame
from colomoto_mpsim.model.tables.matrix import VALUES, LongRow, Matrix, Pivot
from colomoto_mpsim.model.tables.sheet import LONG, NOTE, choosing

_LEAST_ID = 100  # a whole number above this is no level, so it may be a member's name
_MOST_LEVEL = 9  # one above this is no level or count of mutations, in any model that we know
_NAMED = 4


def member_column(frame: Frame, gene: int) -> int | None:
    """The column that names the members, or None if the table is turned."""
    stream, title_of = frame.stream, frame.titles
    if stream.sheet.names is not None:
        return stream.column(stream.sheet.names, "names")
    genes = list(filter(frame.purpose.words.in_any_case, frame.texts(gene)))
    is_long = stream.sheet.layout == LONG or len(set(genes)) < len(genes)
    others = [k for k in frame.columns if k != gene]
    wordy = [k for k in others if frame.has(k) and all(map(is_word, frame.cells(k)))]
    unknown = [k for k in wordy if not titles.ANNOTATION.fullmatch(title_of[k] or "id")]
    titled = sorted({*stream.find(titles.MEMBER), *stream.find(titles.NAME)} - {gene})
    if not is_long:
        titled = [k for k in titled if _names_members(frame, k)]
    if titled or (is_long and len(unknown) == 1):
        # A column of IDs beside one of samples may only number the rows.
        return min(titled or unknown, key=lambda k: (k not in wordy, title_of[k].lower() == "id"))
    if stream.sheet.layout == LONG or (is_long and unknown):
        example = choosing("names", title_of[(unknown or others or [gene])[0]])
        raise MPSimError(f"say which column of this long table has the names, as in {example}")
    if unknown and len(others) == 2 and unknown[0] < gene:
        raise MPSimError(
            f"the column {excerpt(title_of[unknown[0]])} could name the members of a long table, "
            f"or annotate the rows of a turned one: choose, as in {choosing('layout', LONG)}"
        )
    return None


def _names_members(frame: Frame, column: int) -> bool:
    """``id`` and ``name`` may be a gene's. They are a member's beside a column called value."""
    if titles.ANNOTATION.fullmatch(frame.titles[column]) and not frame.stream.find(titles.VALUE):
        return False
    values = map(cell_value, frame.cells(column))
    return any(is_word(each) or (isinstance(each, int) and each > _LEAST_ID) for each in values)


def read(frame: Frame, gene: int, member: int) -> Matrix:
    stream, ledger = frame.stream, frame.stream.ledger
    others = [k for k in frame.columns if k not in (gene, member)]
    column = _value_column(frame, [k for k in others if frame.has(k)])
    used = [] if column is None else [column]
    if column is None:
        frame.purpose.refuse_unless_calls_are_read()
        ledger.doubt(
            "no column gives the class or the status of a call, so each row counts as a mutation. "
            f"If one does, choose it, as in {choosing('values', 'COLUMN')}"
        )
    frame.refuse_short_rows([gene, member, *used], range(len(frame)), may_be_trimmed=False)
    _doubt_spare_columns(frame, [k for k in others if k not in used and frame.has(k)])
    pivot = Pivot(stream, frame.purpose, member, gene)
    ledger.use_columns(used, VALUES)
    ledger.pass_over_columns(others, "a note")
    values = [MUTATED] * len(frame) if column is None else frame.cells(column)
    rows = zip(frame.lines, frame.texts(member), frame.texts(gene), values, strict=True)
    for line, name, text, value in rows:
        pivot.add(LongRow(line, name, _targets(frame, line, text, value), value))
    pivot.strays |= frame.strays
    found = pivot.matrix()
    found.lists_calls = column is None
    return found


def _targets(frame: Frame, line: int, text: str, value: Any) -> list[str]:
    """The names in a cell. Only a cohort's genes may be anything, or nothing."""
    if frame.purpose.is_cohort:
        return [text]
    if not text and cell_value(value) is not None and str(value).lower() != "wt":
        raise MPSimError(f"{frame.stream.place(line)} has a value, but names no component")
    if text and cell_value(value) is None and frame.purpose.holds_mutations:
        frame.stream.ledger.doubt(
            f"{frame.stream.place(line)} gives {excerpt(text)} no level, so it is left alone. "
            "Write WT to say so"
        )
    return frame.purpose.words.targets_in(text)


def _value_column(frame: Frame, others: list[int]) -> int | None:
    """The column of values. With none, the table only lists mutated genes."""
    stream, purpose = frame.stream, frame.purpose
    if stream.sheet.values is not None:
        return stream.column(stream.sheet.values, "values")
    usual_titles = [titles.VALUE]
    if purpose.holds_mutations:
        usual_titles += [titles.CALL, titles.PROTEIN_CHANGE]
    for usual in usual_titles:
        if titled := [k for k in stream.find(usual) if k in others]:
            return _only(frame, titled)

    # No title tells, so the cells must.
    others = [k for k in others if not titles.ANNOTATION.fullmatch(frame.titles[k] or "id")]
    others = [k for k in others if not titles.MEASURE.fullmatch(frame.titles[k])]
    numeric = [k for k in others if not any(map(is_word, frame.cells(k)))]
    if not purpose.holds_mutations:
        return _only(frame, numeric or others) if others else None
    if of_words := [k for k in others if _holds_effects(frame, k)]:
        return _only(frame, of_words)
    if levels := [k for k in numeric if _holds_small_numbers(frame, k)]:
        column = _only(frame, levels)
        title = frame.titles[column]
        stream.ledger.doubt(
            f"the numbers under {excerpt(title)} are read as mutations, though that title does not "
            f"say so. To confirm it, choose {choosing('values', title)}"
        )
        return column
    unknown = [k for k in others if not titles.COVARIATE.fullmatch(frame.titles[k])]
    unknown = [k for k in unknown if k not in numeric]
    return _only(frame, unknown) if unknown else None  # so that its first cell is refused by name


def _only(frame: Frame, columns: list[int]) -> int:
    if columns[1:]:
        listed = first_few([excerpt(frame.titles[k]) for k in columns], _NAMED, separator=" or ")
        example = choosing("values", frame.titles[columns[0]])
        raise MPSimError(f"the values could be those of {listed}: choose, as in {example}")
    return columns[0]


def _distinct_values(frame: Frame, column: int) -> set[Any]:
    cells = {cell for cell in frame.cells(column) if isinstance(cell, Hashable)}
    return set(map(cell_value, cells)) - {None}


def _holds_small_numbers(frame: Frame, column: int) -> bool:
    values = _distinct_values(frame, column)
    return bool(values) and all(value in range(_MOST_LEVEL + 1) for value in values)


def _holds_effects(frame: Frame, column: int) -> bool:
    """Whether most of its words are those of mutations, or of calls where those are read."""
    known = frame.purpose.words.components

    def is_effect(word: str) -> bool:
        if word.lower() in MUTATION_WORDS or word.lower() in DRUG_EFFECTS:
            return True
        return Calls.knows(word) if frame.purpose.reads_calls else bool(mutated_names(word, known))

    words = [value for value in _distinct_values(frame, column) if isinstance(value, str)]
    return 2 * sum(map(is_effect, words)) > len(words)


def _doubt_spare_columns(frame: Frame, spare: list[int]) -> None:
    for k in spare:
        title = frame.titles[k]
        if frame.purpose.words.exact(title):
            problem = "is titled by a component"
        elif _holds_effects(frame, k):
            problem = "holds mutations or calls"
        else:
            continue
        frame.stream.ledger.doubt(
            f"the column {excerpt(title)} {problem}, but is not read. If it is only a note, say "
            f"so, as in {choosing('columns', {title: NOTE})}"
        )
