"""``mpsim info MODEL --table KIND=FILE``: how a table is read, before any run."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from colomoto_mpsim.analyses.views import TOLERANCE
from colomoto_mpsim.cli import options
from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.common.wording import counted, shortened
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.mutations import describe, read_mutants
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.state_tables import read_starts, table_laws
from colomoto_mpsim.model.tables.record import RecordEntry, TableRecord, records_of
from colomoto_mpsim.studies import cohort
from colomoto_mpsim.studies.ensemble import Ensemble, first_network, other_components, source_of
from colomoto_mpsim.studies.expectations import Fitting
from colomoto_mpsim.studies.experiment_tables import CUTOFF, read_expectations
from colomoto_mpsim.studies.genes import Genes, read_genes
from colomoto_mpsim.studies.tables import read_conditions

KINDS = ("experiments", "require", "mutants", "conditions", "starts", *cohort.KINDS, "genes")

_BY_FLAG = {"expect": "experiments", "mutate": "mutants", "among": "mutants", "init": "starts"}
_FIRST_ROWS = 5
_PLACES = 8
_WIDTH = 100

ReadRows = Iterable[tuple[str, str]]
"""Each row's name, with what was read of it."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--table",
        action="append",
        metavar="KIND=FILE",
        help=f"show how a table is read for this model. KIND is {', '.join(KINDS)}; may be "
        "repeated, and 'genes' then serves a cohort's tables",
    )


def execute(args: Namespace) -> None:
    tables = [_kind_and_file(text) for text in args.table]
    source = source_of(options.model_or_ensemble(args))
    genes: Genes = {}
    # The genes come first, since a cohort's tables are read by them.
    for number, (kind, file) in enumerate(sorted(tables, key=lambda table: table[0] != "genes")):
        with located(kind):
            if kind == "genes":
                genes = read_genes(file, first_network(source).components)
                record, rows = records_of(genes)[0], _of_genes(genes)
            else:
                record, rows = _read(kind, file, source, genes)
        if number:
            print()
        print("\n".join(_lines(record, rows)))


def _kind_and_file(text: str) -> tuple[str, str]:
    kind, _, file = map(str.strip, text.partition("="))
    if not file:
        raise MPSimError(f"--table: expected KIND=FILE, not {excerpt(text)}: {', '.join(KINDS)}")
    with located("--table"):
        return known_name(_BY_FLAG.get(kind, kind), "kind", KINDS), file


def _read(
    kind: str, file: str, source: Ensemble | Network, genes: Genes
) -> tuple[TableRecord, ReadRows]:
    """As the analyses read it, and with their checks."""
    network = first_network(source)
    if kind in ("experiments", "require"):
        return _read_experiments(file, network, takes_models=kind == "require")
    if kind == "mutants":
        mutants = read_mutants(network, file, other_components(source))
        return mutants.records[0], ((name, describe(each)) for name, each in mutants.items())
    if kind == "conditions":
        conditions = read_conditions(file, source)
        return records_of(conditions)[0], ((str(n), _cells(c)) for n, c in conditions.items())
    if kind == "starts":
        table = read_starts(network.components, file)
        table_laws(network.components, table, file)
    else:
        table, _ = cohort.read_kind(kind, file, network.components, genes)
    return table.record, ((name, _cells(cells)) for name, cells in table.rows())


def _read_experiments(
    file: str, network: Network, takes_models: bool
) -> tuple[TableRecord, ReadRows]:
    rows = read_expectations(
        file,
        time=None,
        tolerance=TOLERANCE,
        cutoff=CUTOFF,
        takes_models=takes_models,
        network=network,
    )
    fitting = Fitting(network, (), 0)
    for row in rows:
        if row.model is None:
            fitting.question(row, ())
    shown = ("start", "mutation", "versus", "time", "model", "readout", "expected")
    texts = [
        (row.texts["name"], "; ".join(f"{k} {row.texts[k]}" for k in shown if row.texts.get(k)))
        for row in rows[:_FIRST_ROWS]
    ]
    return records_of(rows)[0], texts


def _of_genes(genes: Genes) -> ReadRows:
    for gene, targets in genes.items():
        yield gene, ", ".join(map(str, targets))


def _cells(cells: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={cell}" for name, cell in cells.items())


def _lines(record: TableRecord, rows: ReadRows) -> Iterator[str]:
    yield f"Table of {record.kind} ({record.file}): {record.layout}"
    yield f"{counted(record.total_rows, 'row')}, by line:"
    yield from map(_entry, record.rows)
    yield f"{counted(record.total_columns, 'column')}:"
    yield from map(_entry, record.columns)
    if record.calls_left_out:
        yield "Calls left out:"
        yield from (f"  {count:>7,}  {name}" for name, count in record.calls_left_out)
    yield "The first rows, as read:"
    for name, text in islice(rows, _FIRST_ROWS):
        yield shortened(f"  {name}: {text or 'no change'}", _WIDTH)


def _entry(entry: RecordEntry) -> str:
    fate = "used" if entry.is_used else "passed over"
    places = ", ".join(entry.places[:_PLACES]) + (", ..." if entry.places[_PLACES:] else "")
    return f"  {entry.size:>7,}  {fate:<11}  {entry.role}: {places}"
