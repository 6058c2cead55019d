"""A table of mutants, whether its cells are levels or mutations' texts."""

from collections.abc import Callable, Container, Iterable
from typing import Any

from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.notation import MUTATION_WORDS
from colomoto_mpsim.model.tables import mutant_lists
from colomoto_mpsim.model.tables.cells import Vocabulary
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.mutant_lists import ListedMutant, MutantList
from colomoto_mpsim.model.tables.record import TableRecord
from colomoto_mpsim.model.tables.sheet import LIST, TURNED, choosing, sheet_of
from colomoto_mpsim.model.tables.stream import TableStream, opened_table
from colomoto_mpsim.model.tables.table import Table, table_of

EVERY_CELL_HOLDS = (
    "the table of mutations has no empty or WT cell, so each holds its gene, and 0 is a knock-out"
)


def read_mutant_table(
    source: Any,
    components: Components,
    *,
    stored: Container[str],
    others: Iterable[Components],
    is_one: bool,
    check: Callable[[Any], object],
) -> tuple[list[tuple[str, Any]], TableRecord]:
    """Each mutant after its name, which may be empty. ``check`` refuses a bad mutation."""
    purpose = Purpose(kind="mutants", words=Vocabulary(components), others=others)
    with opened_table(sheet_of(source), purpose.knows) as stream:
        rows = _listed(stream, purpose, stored, is_one)
        if rows is None:
            table = table_of(stream, purpose)
            return _of_levels(table, components), table.record
        mutants = []
        for place, name, mutation in rows:
            with located(place):
                check(mutation)
            mutants.append((name, mutation))
        if not mutants:
            raise MPSimError("the table has no mutant")
        return mutants, stream.record(purpose.kind, LIST)


def _listed(
    stream: TableStream, purpose: Purpose, stored: Container[str], is_one: bool
) -> Iterable[ListedMutant] | None:
    """The mutants, if there is one in each row and no column for each component."""
    if (texts := MutantList(stream, purpose, stored)).is_such():
        return texts.mutants()
    if not mutant_lists.has_one_level_a_row(stream):
        return None
    if stream.sheet.layout == LIST:
        return mutant_lists.single_mutants(stream, purpose)
    if not is_one and stream.sample[1:] and not (stream.sheet.layout or stream.sheet.values):
        raise MPSimError(
            f"each row may be a mutant of its own, or all of them one mutant. Choose "
            f"{choosing('layout', LIST)} for the first, or the layout {TURNED!r} for the second"
        )
    return None


def _of_levels(table: Table, components: Components) -> list[tuple[str, Any]]:
    table.pass_over_strays(components, "mutations")
    if not table.names or not table.columns:
        raise MPSimError("the table has no mutant")
    check_mutation_table(components, table)
    cells = [cell for column in table.columns.values() for cell in column]
    is_mostly_zeros = set(cells) == {0, 1} and 2 * sum(cells) < len(cells)
    if len(table.names) > 2 and is_mostly_zeros:
        warn(f"{EVERY_CELL_HOLDS}. If 0 means not mutated, leave those cells empty")
    if not table.has_names:
        return [("", row) for _, row in table.rows()]
    table.check_names("mutants")
    return list(table.rows())


def check_mutation_table(components: Components, table: Table) -> None:
    """Refuse a cell that is no level and no word for one. Other text would pass for a rule."""

    def check(title: str, cell: Any) -> None:
        if isinstance(cell, str) and cell.lower() not in MUTATION_WORDS:
            raise MPSimError(
                f"expected a level, a word such as KO, ON or WT, or nothing, not {excerpt(cell)}"
            )
        if title in components and not isinstance(cell, str):
            components.level(title, cell)

    table.check_cells(check)
