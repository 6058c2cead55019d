"""Tables with a mutant in each row: as its text, as a drug's targets, or as a gene and a level."""

from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io.tables import FileRow
from colomoto_mpsim.model.notation import NO_MUTATION, may_be_a_mutation, mutated_names
from colomoto_mpsim.model.tables import header, titles
from colomoto_mpsim.model.tables.cells import DRUG_EFFECTS, cell_value, is_value, text_of
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.matrix import GENES, NAMES, VALUES, LongRow, Matrix, Pivot
from colomoto_mpsim.model.tables.record import EMPTY
from colomoto_mpsim.model.tables.sheet import NOTE, choosing
from colomoto_mpsim.model.tables.stream import FileStream, TableStream

_MUTATIONS = "mutations"
_UNTREATED = titles.pattern("wt|wild type|control|ctrl|none|untreated|parental|dmso|vehicle")


class ListedMutant(NamedTuple):
    place: str
    name: str  # empty if it has none
    mutation: Any


class MutantList:
    """A table whose cells are mutations' texts. ``stored`` are the names of the model's own."""

    def __init__(self, stream: TableStream, purpose: Purpose, stored: Container[str]) -> None:
        self._stream = stream
        self._purpose = purpose
        self._stored = stored
        self._components = purpose.words.components

    def _is_written(self, cell: Any) -> bool:
        if not isinstance(cell, str):
            return False
        return cell in self._stored or may_be_a_mutation(cell, self._components)

    def is_such(self) -> bool:
        """Whether the table is one. Mutants may also be the names in a table of levels."""
        stream = self._stream
        if not stream.titles or stream.sheet.layout or stream.sheet.values is not None:
            return False
        if any(map(self._is_a_component, stream.titles[1:])):
            return False
        titled = stream.find(titles.MUTATION)
        if any(self._is_written(c) for row in stream.sample for c in stream.cells_at(row, titled)):
            return True
        for first, *others in stream.sample:
            has_levels = any(map(is_value, others)) or not any(map(self._is_written, others))
            if (self._is_a_component(first) and has_levels) or any(
                map(self._is_a_component, others)
            ):
                return False
        if self._is_a_component(stream.titles[0]) and not self._is_written(stream.titles[-1]):
            return False
        rows = [stream.titles, *stream.sample]
        if isinstance(stream, FileStream):
            rows = [row.cells for row in stream.ahead if _may_be_a_row(row.cells)]
        return any(self._is_written(cell) for cells in rows for cell in cells)

    def _is_a_component(self, cell: Any) -> bool:
        return isinstance(cell, str) and bool(self._purpose.words.in_any_case(cell))

    def mutants(self) -> Iterator[ListedMutant]:
        stream = self._stream
        if isinstance(stream, FileStream):
            self._find_the_header(stream)
        rows = []
        for row in stream.rows():
            rows.append(FileRow(row.line, stream.cells_at(row.cells, range(len(row.cells)))))
            self._purpose.count_members(len(rows))
        width = max([len(stream.titles), *(len(row.cells) for row in rows)])
        stream.titles += [""] * (width - len(stream.titles))
        rows = [FileRow(line, cells + [""] * (width - len(cells))) for line, cells in rows]
        filled = [k for k in range(width) if any(_text(row.cells[k]) for row in rows)]
        stream.columns = sorted({*stream.columns, *filled})
        name, mutations = self._columns(filled, [row.cells for row in rows])
        for line, cells in rows:
            stream.ledger.use_row(line, _MUTATIONS)
            yield self._mutant(stream.place(line), cells, name, mutations)

    def _find_the_header(self, stream: FileStream) -> None:
        """It is the line above the first mutation, if that has titles."""
        stream.is_ragged = True
        rows = [row.cells for row in stream.ahead]
        plain = [k for k, cells in enumerate(rows) if _may_be_a_row(cells)]
        first = next((k for k in plain if self._has_mutation(rows[k])), len(rows))
        above = [k for k in range(first) if k in plain or k == stream.header_place]
        titled = [k for k in above if any(map(titles.is_known, rows[k]))]
        if titled or (above and header.filled(rows[above[-1]]) > 1):
            stream.set_header((titled or above)[-1])
        else:
            stream.set_no_header(first, [])
        for line, cells in (stream.ahead[k] for k in above if not titled):
            stream.ledger.doubt(
                f"line {line} is taken for a title, since {excerpt(' '.join(cells).strip())} is "
                "no mutation. If it is a mutant, write it as NAME KO or NAME%0. If it is a title, "
                "put '# ' before it"
            )

    def _has_mutation(self, cells: list[str]) -> bool:
        return any(self._is_written(cell) or cell.lower() in NO_MUTATION for cell in cells)

    def _columns(self, filled: list[int], rows: list[list[Any]]) -> tuple[int | None, list[int]]:
        """The column of names, if any, and those of mutations. The others are notes."""
        stream, notes = self._stream, list(self._stream.meanings(known=()))
        spare = [k for k in filled if k not in notes]
        titled = stream.find(titles.MUTATION)

        def holds_mutations(column: int) -> bool:
            texts = [text for row in rows if (text := _text(row[column]))]
            if not stream.titles[column]:
                return column != filled[0] or all(map(self._is_written, texts))
            is_note = titles.NOTE.fullmatch(stream.titles[column])
            return not is_note and 2 * sum(map(self._is_written, texts)) > len(texts)

        names = [*stream.find(titles.NAME), *stream.find(titles.MEMBER)]
        if stream.sheet.names is not None:
            names = [stream.column(stream.sheet.names, "names")]
        # A column "mutant" has names beside a column "mutation", and else it may have mutations.
        only_names = names if titled or stream.sheet.names is not None else []
        mutations = [
            k for k in spare if k not in only_names and (k in titled or holds_mutations(k))
        ]
        if not mutations:  # its cells are a mixture, of which the bad ones are then refused
            mutations = [k for k in spare if any(self._is_written(row[k]) for row in rows)][:1]
        names = [k for k in (*names, *spare[:1]) if k in spare and k not in mutations]
        name = next((k for k in names if not titles.NOTE.fullmatch(stream.titles[k])), None)
        stream.ledger.use_columns(mutations, _MUTATIONS)
        stream.ledger.use_columns([] if name is None else [name], NAMES)
        stream.ledger.pass_over_columns(stream.columns, "a note")
        for k in (k for k in spare if k != name and k not in mutations):
            self._doubt_notes(k, [_text(row[k]) for row in rows])
        return name, mutations

    def _doubt_notes(self, column: int, texts: list[str]) -> None:
        title = self._stream.titles[column]
        if example := next((text for text in texts if mutated_names(text, self._components)), ""):
            self._stream.ledger.doubt(
                f"the column {excerpt(title)} holds {excerpt(example)}, but is not read. Call it "
                "'mutation 2' to apply it. If it is only a note, say so, as in "
                f"{choosing('columns', {title: NOTE})}"
            )

    def _mutant(
        self, place: str, cells: list[Any], name_column: int | None, mutations: list[int]
    ) -> ListedMutant:
        name = "" if name_column is None else text_of(cells[name_column])
        texts = [text for k in mutations if (text := _text(cells[k]))]
        if name_column is not None and not self._stream.titles[name_column]:
            # In a bare list, one row may have a name and the next none.
            is_a_name = texts and (not self._is_written(name) or self._stream.index_width)
            if not is_a_name and not _UNTREATED.fullmatch(name):
                texts = [name, *texts]
                name = ""
        if not texts and not _UNTREATED.fullmatch(name):
            self._stream.ledger.doubt(
                f"{place} has no mutation, so it runs as the wild type. Write WT to say so"
            )
        written = [text for text in texts if text.lower() not in NO_MUTATION]
        if not written:
            return ListedMutant(place, name or " ".join(texts), {})
        return ListedMutant(place, name, " ".join(written))


def _may_be_a_row(cells: list[str]) -> bool:
    """A mutant may be called #1. Any other line that starts with # is a comment."""
    is_named_so = header.filled(cells) > 1 and len(cells[0].split()) == 1 and cells[0].strip("#")
    return not header.is_hashed(cells) or bool(is_named_so)


def _text(cell: Any) -> str:
    return "" if cell_value(cell) is None else text_of(cell).strip()


def has_one_level_a_row(stream: TableStream) -> bool:
    """Whether it has only a gene and an effect in each row: of one mutant, or of one each."""
    genes, effects = _gene_and_effect(stream)
    notes = stream.meanings()
    others = [stream.titles[k] for k in stream.columns if k not in (*genes, *effects, *notes)]
    return len(genes) == len(effects) == 1 and all(map(titles.NOTE.fullmatch, others))


def _gene_and_effect(stream: TableStream) -> tuple[list[int], list[int]]:
    effects = [*stream.find(titles.VALUE), *stream.find(titles.MUTATION)]
    return stream.find(titles.GENE), effects


def single_mutants(stream: TableStream, purpose: Purpose) -> Iterator[ListedMutant]:
    """Those of the layout ``list``."""
    [gene], [effect] = _gene_and_effect(stream)
    stream.ledger.use_columns([gene], GENES)
    stream.ledger.use_columns([effect], VALUES)
    stream.ledger.pass_over_columns(stream.columns, "a note")
    for count, (line, cells) in enumerate(stream.rows(), 1):
        purpose.count_members(count)
        name, cell = stream.cells_at(cells, [gene, effect])
        if (level := cell_value(cell)) is None:
            raise MPSimError(f"{stream.place(line)} gives {excerpt(name)} no level")
        stream.ledger.use_row(line, VALUES)
        level = DRUG_EFFECTS.get(str(level).lower(), level)
        yield ListedMutant(stream.place(line), "", {text_of(name): level})


def is_panel(stream: TableStream) -> bool:
    """Whether each row is a drug, ``inhibits`` or ``activates``, and then its targets."""
    if not isinstance(stream, FileStream):
        return False
    first = stream.ahead[stream.header_place].cells
    if titles.GENE.fullmatch(first[0]):
        return False
    has_notes = any(title and not titles.GENE.match(title) for title in first[2:])
    if has_notes and first[1].lower() not in DRUG_EFFECTS:
        return False  # so it is read as a long table
    rows = stream.sample or [first]
    return all(cells[1:] and cells[1].lower() in DRUG_EFFECTS for cells in rows)


def read_panel(stream: TableStream, purpose: Purpose) -> Matrix:
    assert isinstance(stream, FileStream)
    stream.is_ragged = True
    if any(cell.lower() in DRUG_EFFECTS for cell in stream.ahead[stream.header_place].cells):
        stream.set_no_header(stream.header_place, ["drug", "effect", "target"])
    stream.titles += [""] * (3 - len(stream.titles))
    pivot = Pivot(stream, purpose, member=0, gene=2)
    stream.ledger.use_columns([1], VALUES)
    for line, raw in stream.rows():
        drug, effect, *cells = stream.cells_at(raw, range(max(len(raw), 2)))
        stream.titles += [""] * (len(raw) - len(stream.titles))
        stream.ledger.use_columns([k for k, cell in enumerate(cells, 2) if cell], GENES)
        targets = [name for cell in cells for name in purpose.words.targets_in(cell)]
        if not targets:
            raise MPSimError(f"line {line} gives {excerpt(drug)} no target")
        pivot.add(LongRow(line, drug, targets, effect))
    stream.ledger.pass_over_columns(stream.columns, EMPTY)
    found = pivot.matrix()
    found.format = "a panel of drugs"
    return found
