"""A screen's conditions and mutants, from the tables or dicts that users give."""

import os
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
from colomoto.types import Hypercube

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.mutations import is_mutation_table, read_mutants
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.state_tables import refuse_a_dash
from colomoto_mpsim.model.tables.cells import Vocabulary
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.record import RecordedDict, TableRecord, records_of
from colomoto_mpsim.model.tables.sheet import Sheet
from colomoto_mpsim.model.tables.table import Table, read_table
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.studies.ensemble import Ensemble, first_network, other_components

_SHOWN_COMPONENTS = 3


def read_conditions(conditions: Any, source: Ensemble | Network) -> dict[Name, Any]:
    """The conditions by name. With none, there is one that has no name and changes nothing."""
    if conditions is None:
        return {None: None}
    if isinstance(conditions, str | os.PathLike | pd.DataFrame | Sheet):
        with located("conditions"):
            network = first_network(source)
            words = Vocabulary(network.components)
            purpose = Purpose(kind="conditions", words=words, others=other_components(source))
            table = read_table(conditions, purpose)
            table.pass_over_strays(network.components, "conditions")
            pairs = _of_table(table, network)
        records: tuple[TableRecord, ...] = (table.record,)
    elif isinstance(conditions, Mapping):
        pairs = [(str(name), init) for name, init in conditions.items()]
        records = records_of(conditions)
    else:
        raise MPSimError(
            "conditions must be a dict of initial states by name, a table with one in each row, "
            f"or the path of such a table, not {excerpt(conditions)}"
        )
    if not pairs:
        raise MPSimError("conditions is empty")
    [(name, count)] = Counter(name for name, _ in pairs).most_common(1)
    if count > 1:
        raise MPSimError(f"several conditions are called {excerpt(name)}")
    return RecordedDict(pairs, records)


def _of_table(table: Table, network: Network) -> list[tuple[str, Any]]:
    """An empty cell leaves ``init`` be. A row with no name is called by its levels."""
    table.check_cells(partial(refuse_a_dash, table))
    _warn_of_mutations(table, network)
    pairs = []
    for name, init in table.rows():
        if not name or (table.is_file and not table.has_names):
            name = " ".join(f"{component}={value}" for component, value in init.items()) or "init"
        pairs.append((name, Hypercube(init) if table.has_attractors else init))
    return pairs


def _warn_of_mutations(table: Table, network: Network) -> None:
    """Levels among empty cells, for components that have rules, are how mutations are listed."""
    components = network.components
    inputs = {bit for name in network.inputs for bit in components.bits(name)}
    suspects = [
        title
        for title, cells in table.columns.items()
        if title in components and not inputs.issuperset(components.bits(title))
        if {type(cell) for cell in cells} == {int, type(None)}
    ]
    if suspects:
        warn(
            f"conditions only set where {first_few(suspects, _SHOWN_COMPONENTS)} start, and the "
            "rules then move them. If these are mutations, give the table as the mutations of "
            "the screen or of a cohort"
        )


def listed_mutants(mutations: Any, source: Ensemble | Network) -> Any:
    """A table's mutants by name; any other ``mutations`` as they are."""
    if not is_mutation_table(mutations):
        return mutations
    with located("mutations"):
        return read_mutants(first_network(source), mutations, other_components(source))
