"""The mutants of a screen, from a table with one in each row."""

from typing import Any

from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.model.mutations import check_mutation_table, describe, is_mutation_table
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.studies.ensemble import Ensemble, table_for


def listed_mutants(mutations: Any, source: Ensemble | Network) -> Any:
    """A table's mutants by name; any other ``mutations`` as they are.

    An empty cell leaves its component alone. A row with no name is called by what it does.
    """
    if not is_mutation_table(mutations):
        return mutations
    with located("mutations"):
        table, network = table_for(source, mutations, "mutations")
        if not table.names or not table.columns:
            raise MPSimError("the table has no mutant")
        check_mutation_table(network.components, table)
        if not table.has_names:
            return {describe(row) or "no mutation": row for _, row in table.rows()}
        table.check_names("mutants")
        return {name or describe(row) or "no mutation": row for name, row in table.rows()}
