"""The formats that have a specification, each known by its header: GCT, DepMap's, and MAF.

- GCT 1.2 is GenePattern's, and 1.3 the Connectivity Map's.
- DepMap's files of omics have a row for each sequencing of a cell line, and mark one of them.
- MAF is specified by the GDC. cBioPortal adds the line of ``#sequenced_samples``. Its kin are the
  tables of calls that name a gene, a sample and a class by other titles, as CCLE and DepMap do.
"""

import re
from collections.abc import Iterator
from itertools import islice

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io.tables import FileRow, value_of
from colomoto_mpsim.model.tables import matrix, titles
from colomoto_mpsim.model.tables.calls import MUTATED
from colomoto_mpsim.model.tables.cells import text_of
from colomoto_mpsim.model.tables.frame import Frame, Purpose, refuse_short_row
from colomoto_mpsim.model.tables.header import MOST_TITLE_LINES, filled
from colomoto_mpsim.model.tables.matrix import NAMES, VALUES, LongRow, Matrix, Pivot
from colomoto_mpsim.model.tables.sheet import LONG, choosing
from colomoto_mpsim.model.tables.stream import FileStream, TableStream

_GCT_SIZES = {"#1.2": 2, "#1.3": 4}  # by version, the numbers on the second line

_MAF_GENE = titles.pattern("hugo symbol")
_MAF_SAMPLE = titles.pattern("tumor sample barcode")
_MAF_CLASS = titles.pattern("variant classification")
_STATUS = titles.pattern("((mutation|validation) )?status")
_SEQUENCED = re.compile(r"(?is)#\s*sequenced_samples\s*:(.*)")

_DEPMAP_MODEL = titles.pattern("model id|depmap id")
_DEPMAP_CONDITION = titles.pattern("model condition id")
_DEPMAP_SEQUENCING = titles.pattern("sequencing id|profile id")
_DEFAULT_FOR_MODEL = titles.pattern("is default entry (for )?model")
_DEFAULT_FOR_CONDITION = titles.pattern("is default entry (for )?mc")
_IS_DEFAULT = {"yes": True, "true": True, "no": False, "false": False}


def read_download(stream: TableStream, purpose: Purpose) -> Matrix | None:
    """The table, if it is in one of these formats."""
    if isinstance(stream, FileStream):
        for place, row in enumerate(stream.ahead[:MOST_TITLE_LINES]):
            if row.cells[0] in _GCT_SIZES and not any(row.cells[1:]):
                return _read_gct(stream, purpose, place)
    is_depmap = bool(stream.find(_DEFAULT_FOR_MODEL) and stream.find(_DEPMAP_MODEL))
    if _is_maf(stream, purpose, is_depmap):
        return _read_maf(stream, purpose, is_depmap)
    return _read_depmap_matrix(stream, purpose) if is_depmap else None


def _read_gct(stream: FileStream, purpose: Purpose, top: int) -> Matrix:
    """After its version and its size comes a header: an ID, annotations, and the samples.

    Version 1.2 has one annotation. In 1.3, the first rows may annotate the samples. ``top`` is the
    version's place among the rows.
    """
    version = stream.ahead[top].cells[0]
    size_line = " ".join(stream.ahead[top + 1].cells) if stream.ahead[top + 2 :] else ""
    genes, samples, annotations, sample_rows = _gct_sizes(version, size_line)
    below = range(top + 2, len(stream.ahead))
    stream.set_header(next((k for k in below if filled(stream.ahead[k].cells) > 1), top + 2))
    stream.above = "GCT's size"
    columns = stream.columns[1 + annotations :]
    if len(columns) != samples:
        problem = f"the size line gives {samples:,} samples, and the header has {len(columns):,}"
        if version != "#1.2":  # only the size tells samples from annotations
            raise MPSimError(f"{problem}, after {annotations:,} annotations: mend one of the two")
        stream.ledger.doubt(f"{problem}, which are read")
    rows = stream.rows()
    for row in islice(rows, sample_rows):
        stream.ledger.pass_over_row(row.line, "about the samples")
    stream.sample = stream.sample[sample_rows:]
    frame = Frame(stream, purpose, rows)
    if (count := len(frame) + len(frame.strays)) != genes:
        stream.ledger.doubt(
            f"the size line gives {genes:,} genes, and the file has {count:,}: it may be cut short"
        )
    names = [k for k in frame.gene_columns if k not in columns] or stream.columns[:1]
    gene = max(names, key=lambda k: purpose.words.count(frame.cells(k)))
    found = matrix.turned(frame, gene, [k for k in columns if k not in frame.notes])
    found.format = "GCT"
    return found


def _gct_sizes(version: str, text: str) -> list[int]:
    """The numbers of genes, of samples, of columns about genes and of rows about samples."""
    sizes = [size for size in map(value_of, text.split()) if isinstance(size, int) and size >= 0]
    if not len(sizes) == len(text.split()) == _GCT_SIZES[version] or max(sizes) > 10**9:
        raise MPSimError(
            f"after {version}, a GCT file has a line of {_GCT_SIZES[version]} whole numbers for "
            f"its size, and then its header; this has {excerpt(text.strip())}"
        )
    return sizes if version == "#1.3" else [*sizes, 1, 0]


def _name_column(stream: TableStream) -> int | None:
    if stream.sheet.names is not None:
        return stream.column(stream.sheet.names, "names")
    is_depmap = bool(stream.find(_DEFAULT_FOR_MODEL))
    usual = [] if is_depmap else stream.find(_MAF_SAMPLE)
    others = [k for k in stream.find(titles.MEMBER) if stream.titles[k].lower() != "id"]
    return next(iter([*usual, *stream.find(_DEPMAP_MODEL), *others]), None)


def _default_entries(stream: TableStream, names: int) -> Iterator[FileRow]:
    """The rows of the one sequencing that DepMap marks for each model, or for each condition."""
    if names in stream.find(_DEPMAP_SEQUENCING):
        yield from stream.rows()
        return
    by_condition = names in stream.find(_DEPMAP_CONDITION) and stream.find(_DEFAULT_FOR_CONDITION)
    marks = (by_condition or stream.find(_DEFAULT_FOR_MODEL))[:1]
    stream.ledger.use_columns(marks, "which rows count")
    for row in stream.rows():
        [mark] = map(text_of, stream.cells_at(row.cells, marks))
        if mark.lower() not in _IS_DEFAULT:
            raise MPSimError(
                f"{stream.place(row.line)}: {stream.titles[marks[0]]} must be Yes or No, not "
                f"{excerpt(mark)}"
            )
        if _IS_DEFAULT[mark.lower()]:
            yield row
        else:
            stream.ledger.pass_over_row(row.line, "not the default entry")


def _read_depmap_matrix(stream: TableStream, purpose: Purpose) -> Matrix:
    names = _name_column(stream)
    assert names is not None
    frame = Frame(stream, purpose, _default_entries(stream, names))
    identifying = (
        *(titles.UNTITLED, _DEPMAP_MODEL, _DEPMAP_CONDITION, _DEPMAP_SEQUENCING),
        *(_DEFAULT_FOR_MODEL, _DEFAULT_FOR_CONDITION),
    )
    ids = {names, *(k for title in identifying for k in stream.find(title))}
    stream.ledger.use_columns([names], NAMES)
    stream.ledger.pass_over_columns(ids, "DepMap's other IDs")
    found = matrix.wide(frame, frame.texts(names), [k for k in frame.columns if k not in ids])
    found.format = "DepMap's matrix"
    return found


def _is_maf(stream: TableStream, purpose: Purpose, is_depmap: bool) -> bool:
    if stream.find(_MAF_GENE) and (stream.find(_MAF_SAMPLE) or is_depmap):
        return True
    has_calls = stream.find(titles.GENE) and stream.find(titles.CALL_CLASS)
    if not has_calls or stream.sheet.layout not in (None, LONG) or _name_column(stream) is None:
        return False
    # Where levels are wanted, or stand under a title of their own, the class is only a note.
    is_specified = stream.find(_MAF_CLASS) and not purpose.reads_calls
    has_values = stream.sheet.values is not None or stream.find(titles.VALUE)
    return bool(purpose.reads_calls or is_specified) and not has_values


def _read_maf(stream: TableStream, purpose: Purpose, is_depmap: bool) -> Matrix:
    """Each row is a call. One that is no mutation still shows that its sample was sequenced."""
    purpose.refuse_unless_calls_are_read()
    ledger, notes = stream.ledger, stream.meanings(known=())
    gene = [*stream.find(_MAF_GENE), *stream.find(titles.GENE)][0]
    sample = _name_column(stream)
    assert sample is not None
    if isinstance(stream, FileStream) and stream.find(_MAF_SAMPLE):
        stream.has_hashed_names = False
    classes = _class_column(stream)
    statuses = stream.find(_STATUS)
    pivot = Pivot(stream, purpose, sample, gene)
    ledger.use_columns(classes, VALUES)
    ledger.use_columns(statuses, "which calls count")
    needed = [gene, sample, *classes]
    for line, cells in _default_entries(stream, sample) if is_depmap else stream.rows():
        refuse_short_row(stream, line, len(cells), needed)
        symbol, name, *own = stream.cells_at(cells, [*needed, *statuses])
        value = own.pop(0) if classes else MUTATED
        pivot.add(LongRow(line, text_of(name), [text_of(symbol)], value, own))
    pivot.members |= dict.fromkeys(_sequenced_samples(stream))
    purpose.count_members(len(pivot.members))
    ledger.pass_over_columns(notes, "a note")
    ledger.pass_over_columns(stream.columns, "about the calls")
    found = pivot.matrix(has_classes=stream.sheet.values is None)
    found.format = "DepMap's calls" if is_depmap else "MAF"
    found.lists_calls = True
    return found


def _class_column(stream: TableStream) -> list[int]:
    """The one that tells whether a call is a mutation, if there is any."""
    if stream.sheet.values is not None:
        return [stream.column(stream.sheet.values, "values")]
    usual = (_MAF_CLASS, titles.CALL_CLASS, titles.PROTEIN_CHANGE)
    found = [k for title in usual for k in stream.find(title)]
    if not found:
        stream.ledger.doubt(
            "there is no Variant_Classification, so each call counts as a mutation. If another "
            f"column has the classes, choose it, as in {choosing('values', 'COLUMN')}"
        )
    return found[:1]


def _sequenced_samples(stream: TableStream) -> Iterator[str]:
    """A sample with no call is in no row. These names are parted by spaces or tabs."""
    if isinstance(stream, FileStream) and stream.sheet.names is None:
        for cells in stream.comments:
            if listed := _SEQUENCED.fullmatch(" ".join(cells).strip()):
                yield from listed[1].split()
