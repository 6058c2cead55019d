"""The general reader: finding whether a table is wide, turned or long, and what its columns are.

``docs/tables.md`` has each rule.
"""

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.notation import mutated_names
from colomoto_mpsim.model.tables import long_tables, matrix, titles
from colomoto_mpsim.model.tables.cells import cell_value, is_word, near_component, text_of
from colomoto_mpsim.model.tables.frame import Frame, Purpose
from colomoto_mpsim.model.tables.matrix import NAMES, Matrix
from colomoto_mpsim.model.tables.sheet import LIST, NOTE, TURNED, WIDE, choosing
from colomoto_mpsim.model.tables.stream import FileStream, TableStream

_WORDS_IN_A_NOTE = 4  # a name has fewer


def read_any_layout(stream: TableStream, purpose: Purpose) -> Matrix:
    if stream.sheet.layout == LIST:
        raise MPSimError(f"the layout {LIST!r} is for mutants, with a component and a level each")
    if isinstance(stream, FileStream) and _begins_with_values(stream, purpose):
        made_up = {k: f"column {k + 1}" for k in stream.columns} | {stream.columns[0]: "gene"}
        in_order = [made_up.get(k, "") for k in range(len(stream.titles))]
        stream.set_no_header(stream.header_place, in_order)
    frame = Frame(stream, purpose)
    words, chosen = purpose.words, stream.sheet.layout
    own_titles = [frame.titles[k] for k in frame.columns[stream.index_width :]]
    counts = {k: _count_of_names(frame, k) for k in frame.gene_columns}
    titled = [k for k in stream.find(titles.GENE) if counts[k]]
    is_long_by_its_titles = titled and stream.find(titles.MEMBER) and stream.find(titles.VALUE)
    has_components = any(map(words.exact, own_titles)) and not is_long_by_its_titles
    if chosen == WIDE or (chosen is None and has_components):
        return _wide_unless_more_rows_are_components(frame)
    if max(counts.values(), default=0) <= (0 if chosen or titled else words.count(own_titles)):
        return _wide(frame, _naming_columns(frame))
    gene = max(titled or counts, key=counts.__getitem__)
    member = None if chosen == TURNED else long_tables.member_column(frame, gene)
    return _turned(frame, gene) if member is None else long_tables.read(frame, gene, member)


def _count_of_names(frame: Frame, column: int) -> int:
    words, cells = frame.purpose.words, frame.cells(column)
    if frame.purpose.kind == "mutants" and titles.GENE.fullmatch(frame.titles[column]):
        cells = [name for text in set(frame.texts(column)) for name in words.targets_in(text)]
    return words.count(cells)


def _begins_with_values(stream: FileStream, purpose: Purpose) -> bool:
    """Whether the first row is already a component and its values."""
    words = purpose.words
    first, *others = (stream.titles[k] for k in stream.columns)
    if not any(others) or any(is_word(cell) or words.exact(cell) for cell in others):
        return False
    # A genome has one of the model's genes in a hundred rows, so those below may all be others.
    return words.count([first]) > 0 and all(
        is_word(stream.cells_at(cells, stream.columns[:1])[0]) for cells in stream.sample
    )


def _is_spare(frame: Frame, column: int) -> bool:
    title = frame.titles[column]
    return not frame.purpose.words.exact(title) and title.lower() not in frame.purpose.extras


def _wide_unless_more_rows_are_components(frame: Frame) -> Matrix:
    """A condition may be named after a component, so titles that are all known decide."""
    exact, naming = frame.purpose.words.exact, _naming_columns(frame)
    others = [k for k in frame.columns if k not in naming]
    across = sum(bool(exact(frame.titles[k])) for k in others)
    down = sum(map(bool, map(exact, frame.texts(naming[-1])))) if naming else 0
    has_spare_titles = any(_is_spare(frame, k) for k in others)
    if frame.stream.sheet.layout or down <= across or not has_spare_titles:
        return _wide(frame, naming)
    if across:
        frame.stream.ledger.doubt(
            "both rows and columns name components; more rows do, so those are the components. "
            f"To say so, choose {choosing('layout', TURNED)}"
        )
    return _turned(frame, naming[-1])


def _turned(frame: Frame, gene: int) -> Matrix:
    def is_member(k: int) -> bool:
        title = frame.titles[k]
        if k == gene or titles.UNTITLED.fullmatch(title) or titles.ANNOTATION.fullmatch(title):
            return False
        return k > gene or not all(map(is_word, frame.cells(k)))

    members = list(filter(is_member, frame.columns))
    measures = [k for k in members if titles.MEASURE.fullmatch(frame.titles[k])]
    if measures and frame.stream.sheet.values is None:
        notes = {frame.titles[k]: NOTE for k in measures}
        frame.stream.ledger.doubt(
            f"each column is read as a member, even {excerpt(frame.titles[measures[0]])}. If it "
            f"is none, say so, as in {choosing('columns', notes)}"
        )
    return matrix.turned(frame, gene, members)


def _wide(frame: Frame, naming: list[int]) -> Matrix:
    """``naming`` is as `_naming_columns` gives it."""
    stream = frame.stream
    if stream.sheet.values is not None:
        raise MPSimError("values chooses a column of a long or a turned table, and this is wide")
    index = frame.columns[: stream.index_width]
    used = index if naming and naming[-1] in index else naming[-1:]
    stream.ledger.use_columns(used, NAMES)
    stream.ledger.pass_over_columns([*index, *naming], "an index")
    names = stream.index_numbers
    if used:
        names = [" ".join(parts) for parts in zip(*map(frame.texts, used), strict=True)]
    columns = [k for k in frame.columns if k not in naming and k not in index]
    _check_columns_of_mutations(frame, [*used, *columns])
    found = matrix.wide(frame, names, columns)
    _doubt_notes(found, stream)
    return found


def _check_columns_of_mutations(frame: Frame, columns: list[int]) -> None:
    """A wide table has no place for a mutation's text, so its rows would run without it."""
    known = frame.purpose.words.components
    for k in (k for k in columns if frame.has(k) and _is_spare(frame, k)):
        title = frame.titles[k]
        names_the_rows = k == columns[0] and not titles.MUTATION.fullmatch(title)
        if names_the_rows or titles.NAME.fullmatch(title) or titles.MEMBER.fullmatch(title):
            continue
        texts = (cell for cell in frame.cells(k) if isinstance(cell, str))
        if example := next((text for text in texts if mutated_names(text, known)), None):
            problem = (
                f"the column {excerpt(title)} holds mutations, such as {excerpt(example)}, which "
                f"a table of {frame.purpose.kind} with a column for each component does not apply. "
                f"If it is only a note, say so, as in {choosing('columns', {title: NOTE})}"
            )
            if not (frame.purpose.holds_mutations or frame.purpose.is_cohort):
                raise MPSimError(problem)
            frame.stream.ledger.doubt(problem)


def _doubt_notes(found: Matrix, stream: TableStream) -> None:
    """A footnote would become a member in which nothing is changed."""
    for row, name in enumerate(found.names or ()):
        is_prose = ":" in name or len(name.split()) >= _WORDS_IN_A_NOTE
        is_no_name = is_prose or titles.STATISTIC.fullmatch(name)
        if is_no_name and all(cells[row] is None for cells in found.columns.values()):
            stream.ledger.doubt(
                f"the row {excerpt(name)} has no values, and is read as one that changes nothing. "
                "If it is a note, put '# ' before it"
            )


def _naming_columns(frame: Frame) -> list[int]:
    """The column of a wide table's names, if it has one, after any column of row numbers."""
    stream = frame.stream
    index, own = frame.columns[: stream.index_width], frame.columns[stream.index_width :]
    untitled = [k for k in own[:1] if titles.UNTITLED.fullmatch(frame.titles[k])]
    untitled = [k for k in untitled if _is_spare(frame, k)]
    if stream.sheet.names is not None:
        return [*untitled, stream.column(stream.sheet.names, "names")]
    if untitled and not all(map(str.isdecimal, frame.texts(untitled[0]))):
        return untitled
    # R and pandas write their row numbers even where another column has the names.
    found = _titled_names(frame, own)
    if not found and not index and len(frame) and own[len(untitled) :]:
        found = _names_by_their_cells(frame, own[len(untitled) :], is_numbered=bool(untitled))
    return [*untitled, *found] or index


def _titled_names(frame: Frame, columns: list[int]) -> list[int]:
    named = [k for k in frame.stream.find(titles.NAME) if k in columns]
    named = [k for k in named if _is_spare(frame, k) or _has_words(frame, k)]
    # An index of names gives way only to a column of members that comes first.
    eligible = columns[:1] if frame.stream.index_width else columns
    members = [k for k in frame.stream.find(titles.MEMBER) if k in eligible and _is_spare(frame, k)]
    found = members + named if frame.purpose.is_cohort else named + members
    return sorted(found, key=lambda k: (not _is_distinct(frame, k), not _has_words(frame, k)))[:1]


def _names_by_their_cells(frame: Frame, columns: list[int], is_numbered: bool) -> list[int]:
    """Where no title tells them. If the file ``is_numbered``, those numbers will do."""
    first, words = columns[0], frame.purpose.words
    spare = [k for k in columns if frame.has(k) and _is_spare(frame, k)]
    wordy = [k for k in spare if _has_words(frame, k) and _is_distinct(frame, k)]
    if frame.purpose.is_cohort and (likely := _likely_members(frame, wordy, columns)):
        return likely
    if first in wordy:
        return [first]
    if is_numbered or len(columns) == 1:
        return []
    has_no_index = frame.stream.index_numbers is None
    if first in spare:
        is_misspelt = near_component(words.components, frame.titles[first])
        are_codes = has_no_index and _are_codes(frame, first) and not is_misspelt
        return [first] if are_codes or _has_words(frame, first) else []
    is_a_level = not all(map(is_word, frame.cells(first))) or frame.purpose.reads_calls
    if has_no_index and words.exact(frame.titles[first]) and len(frame) > 1 and not is_a_level:
        frame.stream.ledger.doubt(
            f"the column {excerpt(frame.titles[first])} holds no level, so it is read as the "
            f"rows' names. To say so, choose {choosing('names', frame.titles[first])}"
        )
        return [first]
    return []


def _likely_members(frame: Frame, wordy: list[int], columns: list[int]) -> list[int]:
    """Patients are joined by these names, so a doubt stops the call.

    The first column is beyond doubt if a column of values parts it from any other.
    """
    likely = [k for k in wordy if not titles.COVARIATE.fullmatch(frame.titles[k])]
    if likely[1:] and (likely[0] != columns[0] or likely[1] == columns[1]):
        one, other = (frame.titles[k] for k in likely[:2])
        raise MPSimError(
            f"the members could be named by the column {excerpt(one)} or by {excerpt(other)}: "
            f"choose, as in {choosing('names', other)}"
        )
    return likely[:1]


def _has_words(frame: Frame, column: int) -> bool:
    return any(map(is_word, frame.cells(column)))


def _is_distinct(frame: Frame, column: int) -> bool:
    return len(set(map(text_of, frame.cells(column)))) == len(frame)


def _are_codes(frame: Frame, column: int) -> bool:
    """Whether these could be names: all text such as WT and KO, or whole numbers past 1."""
    values = list(map(cell_value, frame.cells(column)))
    kinds = set(map(type, values))
    return _is_distinct(frame, column) and (kinds == {str} or (kinds == {int} and max(values) > 1))
