"""`Cohort`: one model, personalised by tables with a row for each patient or cell line."""

import hashlib
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.mutations import Force, mutate, read_changes
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.speeds import unequal_speeds
from colomoto_mpsim.model.state_tables import check_partial_states
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.model.stored_states import StoredState
from colomoto_mpsim.model.tables.cells import Vocabulary, near_component
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.mutants import EVERY_CELL_HOLDS, check_mutation_table
from colomoto_mpsim.model.tables.record import records_of
from colomoto_mpsim.model.tables.sheet import choosing
from colomoto_mpsim.model.tables.table import Table, read_table
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.studies.genes import Genes, by_component, has_effects, read_genes

INITIAL = "initial"
FACTOR = 100
_MOST_FACTOR = 1e12
_SHOWN_MEMBERS = 5
_TCGA_ALIQUOT = re.compile(r"TCGA([-.]\w+){2}[-.]\d\d[A-Z].*")
_HINTED_STRAYS = 100  # a table of all genes has too many to compare each with every component


class Cohort:
    """The tables, read and checked. `member` builds one network from them."""

    def __init__(
        self, network: Network, sources: Mapping[str, Any], genes: Any, init: Any, factor: Any
    ) -> None:
        self._network = network
        self._factor = _checked_factor(factor)
        known = network.components
        with located("genes"):
            genes = {} if genes is None else read_genes(genes, known)
        self._tables: dict[str, Table] = {}
        self._causes: dict[tuple[str, int], list[str]] = {}
        for kind, source in sources.items():
            if source is not None:
                with located(kind):
                    self._tables[kind], causes = read_kind(kind, source, known, genes)
                    self._causes |= causes
        if not self._tables:
            raise MPSimError(f"a cohort needs at least one table: {', '.join(_CHECKS)}")
        with located("init"):
            usual = INITIAL if INITIAL in network.named_states else "random"
            self._start = StoredState(network, usual if init is None else init)
        self._rows = {
            kind: {name: number for number, name in enumerate(table.names)}
            for kind, table in self._tables.items()
        }
        _check_joinable(self._tables)
        self.names = _shared_names(self._rows)
        _warn_of_strays(self._tables, known)
        if init is None and usual == INITIAL:
            _warn_of_idle_inputs(network, self._tables.values())
        own = [table.record for table in self._tables.values()]
        self.records = (*own, *records_of(genes), *self._start.tables)

    def _cells(self, kind: str, name: str) -> dict[str, Any]:
        return self._tables[kind].row(self._rows[kind][name]) if kind in self._tables else {}

    def frames(self) -> dict[str, pd.DataFrame]:
        """Each table as it was read, with a row for each member and a column for each component."""
        frames = {}
        for kind, table in self._tables.items():
            rows = [self._rows[kind][name] for name in self.names]
            columns = {
                title: [table.columns[title][row] for row in rows]
                for title in sorted(table.columns)
            }
            frames[kind] = pd.DataFrame(columns, self.names, dtype=object)
        return frames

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
            provenance=network.provenance.mutated(*self._mutations_of(name)),
            marked_outputs=self._network.outputs,  # a mutation must not make new ones
        )

    def _mutations_of(self, name: str) -> list[str]:
        """In words, with the genes behind each if the model calls them otherwise."""
        words = []
        for change in read_changes(self._network, self._cells("mutations", name)):
            assert isinstance(change, Force)
            genes = self._causes.get(
                (change.target, self._rows["mutations"][name]), [change.target]
            )
            cause = "" if genes == [change.target] else f" ({', '.join(genes)})"
            words.append(f"{change.target}%{change.low}{cause}")
        return words

    @property
    def notes(self) -> dict[str, Any]:
        """What a result says of the members, and of all that was left out, as JSON data."""
        kept, left_out = set(self.names), dict[str, str]()
        for kind, table in self._tables.items():
            left_out |= dict.fromkeys(table.summaries, f"a summary, in {kind}")
            for name in (name for name in table.names if name not in kept):
                lacking = [other for other, rows in self._rows.items() if name not in rows]
                left_out[name] = f"not in {' or '.join(lacking)}"
        own = {name: words for name in self.names if (words := self._mutations_of(name))}
        strays = {kind: table.stray_words() for kind, table in self._tables.items() if table.strays}
        return {"cohort": {"mutations": own, "left_out": left_out, "passed_over": strays}}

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
            raise MPSimError(f"{excerpt(cell)} is not from 0 to 1. {_how_to_normalise(table)}")

    table.check_cells(check)


def _how_to_normalise(table: Table) -> str:
    """How depends on what the numbers are. Each way needs the user's judgement, so none is ours."""
    cells = (cell for column in table.columns.values() for cell in column)
    if any(isinstance(cell, int | float) and cell < 0 for cell in cells):
        return (
            "These look like z-scores or log ratios: normalise them first, as "
            "1 / (1 + numpy.exp(-table)) does, which takes 0 to 0.5"
        )
    return (
        "These look like counts, TPM or their logarithms: normalise each gene across the members "
        "first, as table.rank(pct=True) does if there is a row for each member"
    )


_CHECKS: dict[str, Callable[[Components, Table], None]] = {
    "mutations": check_mutation_table,
    "expression": _check_expression,
    "states": check_partial_states,
}
KINDS = tuple(_CHECKS)


def read_kind(
    kind: str, source: Any, components: Components, genes: Genes
) -> tuple[Table, dict[tuple[str, int], list[str]]]:
    """A table by component, and the genes behind its mutations."""
    purpose = Purpose(
        kind=kind,
        words=Vocabulary(components, genes),
        is_cohort=True,
        reads_calls=kind == "mutations" and has_effects(genes),
    )
    table = read_table(source, purpose)
    causes: dict[tuple[str, int], list[str]] = {}
    if not table.names or not (table.columns or table.strays):
        raise MPSimError(f"the table has no {'component' if table.names else 'member'}")
    if "" in table.names:
        raise MPSimError(f"member number {table.names.index('') + 1:,} has no name")
    table.check_names("members")
    if genes:
        if kind == "expression":  # before any mean hides a bad cell
            _check_expression(components, table)
        columns, causes = by_component(kind, table, genes, components)
        table = replace(table, columns=columns)
        components.check_distinct(list(columns))
    _CHECKS[kind](components, table)
    cells = (cell for column in table.columns.values() for cell in column)
    holds_levels = kind == "mutations" and not purpose.reads_calls
    if holds_levels and all(cell is not None and str(cell).lower() != "wt" for cell in cells):
        warn(
            f"{EVERY_CELL_HOLDS}. If 1 means mutated and 0 intact, give genes: a table with the "
            "effect of a mutation in each"
        )
    return table, causes


def _check_joinable(tables: Mapping[str, Table]) -> None:
    """Rows are joined by their places only if no table has names."""
    nameless = [kind for kind, table in tables.items() if not table.has_names]
    if nameless and len(nameless) < len(tables):
        raise MPSimError(
            f"{nameless[0]}: no column was found to name the members, so they cannot be joined "
            f"with those of the other tables. Choose one, as in {choosing('names', 'COLUMN')}"
        )
    if nameless and len({len(table.names) for table in tables.values()}) > 1:
        raise MPSimError("the tables name no member, and have different numbers of rows")


def _warn_of_idle_inputs(network: Network, tables: Iterable[Table]) -> None:
    known, start = network.components, read_start(network, INITIAL, 0).cube()
    given = {bit for table in tables for title in table.columns for bit in known.bits(title)}
    bits = [bit for name in network.inputs for bit in known.bits(name)]
    if bits and not given.issuperset(bits) and not any(start[known.index[bit]] for bit in bits):
        idle = [name for name in network.inputs if given.isdisjoint(known.bits(name))]
        warn(
            f"the model's {INITIAL!r} starts every input off, so no member gets "
            f"{first_few(idle, _SHOWN_MEMBERS)}. To start inputs at ½, as PROFILE does, give an "
            f"init such as '{INITIAL},{(idle or bits)[0]}=0.5'"
        )


def _shared_names(rows: Mapping[str, Mapping[str, int]]) -> list[str]:
    """The members of every table, in the first one's order, with a notice of the others."""
    everyone = dict.fromkeys(name for names in rows.values() for name in names)
    shared = [name for name in everyone if all(name in names for names in rows.values())]
    if not shared:
        firsts = (f"{kind} starts with {excerpt(next(iter(own)))}" for kind, own in rows.items())
        raise MPSimError(
            f"the tables have no member in common: {', '.join(firsts)}{_of_barcodes(everyone)}"
        )
    kept = set(shared)
    if others := [name for name in everyone if name not in kept]:
        warn(
            f"the cohort leaves out {counted(len(others), 'member')} that not every table has: "
            f"{first_few(others, _SHOWN_MEMBERS)}"
        )
    return shared


def _of_barcodes(names: Iterable[str]) -> str:
    if not any(map(_TCGA_ALIQUOT.fullmatch, names)):
        return ""
    return (
        ". These are TCGA barcodes, which differ between the DNA and the RNA of one sample. Cut "
        "each to its first 15 characters, which name the sample, and keep one aliquot of each"
    )


def _warn_of_strays(tables: Mapping[str, Table], components: Components) -> None:
    parts = []
    for kind, table in tables.items():
        if table.strays:
            hints = (
                f" (for {excerpt(title)}{hint.replace(';', ',', 1)})"
                for title in [
                    *filter(Vocabulary(components).in_any_case, table.strays),
                    *table.strays,
                ][:_HINTED_STRAYS]
                if (hint := near_component(components, title))
            )
            parts.append(f"in {kind}, {table.stray_words()}{next(hints, '')}")
    if parts:
        warn(f"the cohort passes over, {'; '.join(parts)}")
