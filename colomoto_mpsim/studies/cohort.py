"""`Cohort`: one model, personalised by tables with a row for each patient or cell line."""

import hashlib
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.component_tables import Table, near_component, read_table
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.mutations import check_mutation_table, mutate
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.speeds import unequal_speeds
from colomoto_mpsim.model.state_tables import check_partial_states
from colomoto_mpsim.model.stored_states import StoredState
from colomoto_mpsim.results.ensemble import EnsemblePropensities

INITIAL = "initial"
FACTOR = 100
_MOST_FACTOR = 1e12
_SHOWN_MEMBERS = 5
_HINTED_STRAYS = 100  # a table of all genes has too many to compare each with every component


class Cohort:
    """The tables, read and checked. `member` builds one network from them."""

    def __init__(
        self, network: Network, sources: Mapping[str, Any], init: Any, factor: Any
    ) -> None:
        self._network, self._factor = network, _checked_factor(factor)
        self._tables = {
            kind: _read(kind, source, network.components)
            for kind, source in sources.items()
            if source is not None
        }
        if not self._tables:
            raise MPSimError(f"a cohort needs at least one table: {', '.join(_CHECKS)}")
        if init is None:
            init = INITIAL if INITIAL in network.named_states else "random"
        with located("init"):
            self._start = StoredState(network, init)
        self._rows = {
            kind: {name: number for number, name in enumerate(table.names)}
            for kind, table in self._tables.items()
        }
        self.names = _shared_names(self._rows)
        _warn_of_strays(self._tables, network.components)

    def _cells(self, kind: str, name: str) -> dict[str, Any]:
        return self._tables[kind].row(self._rows[kind][name]) if kind in self._tables else {}

    def member(self, name: str) -> Network:
        """A member's network. It shares the model's components and compiled rules."""
        network, components = self._network, self._network.components
        expression, mutations = self._cells("expression", name), self._cells("mutations", name)
        if mutations:
            network = mutate(network, mutations)
        speeds, starts = dict(network.speeds), {}
        for title, value in expression.items():
            gain, bits = self._factor ** (2 * value - 1), components.bits(title)
            for bit in bits:
                up, down = speeds.get(bit, (1.0, 1.0))
                speeds[bit] = up * gain, down / gain
            starts[title] = value if len(bits) == 1 else {0: 1 - value, 1: value}
        clamped = {
            bit: network.clamps[bit]
            for title in mutations
            for bit in components.bits(title)
            if bit in network.clamps
        }
        state = self._start.overridden(starts, self._cells("states", name), clamped)
        return replace(
            network,
            speeds=unequal_speeds(components, speeds),
            named_states={**network.named_states, INITIAL: state},
            default_init=INITIAL,
            marked_outputs=self._network.outputs,  # a mutation must not make new ones
        )

    @property
    def inputs(self) -> dict[str, Any]:
        """What fixes every member, as JSON data. A checkpoint holds it."""
        inputs: dict[str, Any] = {
            "cohort_model": self._network.fingerprint,
            "cohort_init": _digest(sorted(map(repr, self._start.overridden().items()))),
        }
        for kind, table in self._tables.items():
            rows = [self._rows[kind][name] for name in self.names]
            columns = sorted(table.columns.items())
            inputs[f"{kind}_table"] = _digest(
                (title, [cells[row] for row in rows]) for title, cells in columns
            )
        return inputs | ({"factor": self._factor} if "expression" in self._tables else {})


def warn_of_unused_starts(inputs: Mapping[str, Any], inits: Iterable[Any]) -> None:
    """Warn if a cohort with those `Cohort.inputs` has tables of starts that no ``init`` uses."""
    kinds = [kind for kind in ("expression", "states") if f"{kind}_table" in inputs]
    if kinds and not any(map(keeps_own_starts, inits)):
        warn(
            f"this init replaces the starts that the cohort has from its {' and '.join(kinds)}. "
            f"Start from {INITIAL!r}, and give any other start to from_tables"
        )


def keeps_own_starts(init: Any) -> bool:
    """Whether this names the members' stored state, or is a result that each goes on from."""
    if isinstance(init, list | tuple | set):
        return any(map(keeps_own_starts, init))
    if isinstance(init, str):
        return INITIAL in re.split(r"[,\s]+", init)
    return isinstance(init, EnsemblePropensities)


def _digest(items: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for item in items:
        digest.update(repr(item).encode())
    return digest.hexdigest()


def _checked_factor(factor: Any) -> float:
    is_number = isinstance(factor, numbers.Real) and not isinstance(factor, bool)
    if not is_number or not 1 <= factor <= _MOST_FACTOR:
        raise MPSimError(
            f"factor must be a number from 1 to {_MOST_FACTOR:g}, not {excerpt(factor)}"
        )
    return float(factor)


def _check_expression(components: Components, table: Table) -> None:
    def check(title: str, cell: Any) -> None:
        if not isinstance(cell, int | float):
            raise MPSimError(f"expected a number from 0 to 1, not {excerpt(cell)}")
        if not 0 <= cell <= 1:
            raise MPSimError(
                f"{excerpt(cell)} is not from 0 to 1: normalise each component's values first"
            )

    table.check_cells(check)


_CHECKS: dict[str, Callable[[Components, Table], None]] = {
    "mutations": check_mutation_table,
    "expression": _check_expression,
    "states": check_partial_states,
}
KINDS = tuple(_CHECKS)


def _read(kind: str, source: Any, components: Components) -> Table:
    with located(kind):
        table = read_table(source, components)
        if not table.names or not table.columns:
            raise MPSimError(f"the table has no {'component' if table.names else 'member'}")
        if "" in table.names:
            raise MPSimError(f"member number {table.names.index('') + 1:,} has no name")
        table.check_names("members")
        _CHECKS[kind](components, table)
    return table


def _shared_names(rows: Mapping[str, Mapping[str, int]]) -> list[str]:
    """The members of every table, in the first one's order, with a notice of the others."""
    everyone = dict.fromkeys(name for names in rows.values() for name in names)
    shared = [name for name in everyone if all(name in names for names in rows.values())]
    if not shared:
        firsts = (f"{kind} starts with {excerpt(next(iter(own)))}" for kind, own in rows.items())
        raise MPSimError(f"the tables have no member in common: {', '.join(firsts)}")
    kept = set(shared)
    if others := [name for name in everyone if name not in kept]:
        warn(
            f"the cohort leaves out {counted(len(others), 'member')} that not every table has: "
            f"{first_few(others, _SHOWN_MEMBERS)}"
        )
    return shared


def _warn_of_strays(tables: Mapping[str, Table], components: Components) -> None:
    parts = []
    for kind, table in tables.items():
        if table.strays:
            hints = (
                f" (for {excerpt(title)}{hint.replace(';', ',', 1)})"
                for title in table.strays[:_HINTED_STRAYS]
                if (hint := near_component(components, title))
            )
            parts.append(f"in {kind}, {table.stray_words()}{next(hints, '')}")
    if parts:
        warn(f"the cohort passes over, {'; '.join(parts)}")
