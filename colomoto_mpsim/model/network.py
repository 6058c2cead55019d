"""The normalised network that every format is read into."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.model.booleanize import bit_formulas, bit_names, in_order, level_bits
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import Formula, conjunction, negation
from colomoto_mpsim.model.rule import Rule, compile_rule
from colomoto_mpsim.model.tables.record import TableRecord

_MOST_TICKS = 1e12  # past so many, a tick is lost in the digits that a window keeps

Position = tuple[float, float]  # a node's centre in a drawing; y grows downwards, as on a screen


class Provenance(NamedTuple):
    """What pages and plots call a model. No result depends on it."""

    file: str = ""  # its name alone, with no folder
    mutations: tuple[str, ...] = ()
    tables: tuple[TableRecord, ...] = ()  # how each table behind a result was read

    def mutated(self, *mutations: str) -> "Provenance":
        return self._replace(mutations=(*self.mutations, *filter(None, mutations)))

    def having_read(self, *records: TableRecord) -> "Provenance":
        return self._replace(tables=tuple(dict.fromkeys((*self.tables, *records))))


@dataclass(frozen=True, eq=False)
class Network:
    """Components and their rules, in the same order.

    ``clamps`` are the values at which mutated components start. ``named_states`` and
    ``named_mutations`` hold what users may pass as ``init`` and as a mutation. ``speeds``
    holds (up, down) for the Boolean components whose speeds are not 1. ``marked_outputs`` are
    the components that the source calls outputs. Commands start from ``default_init``, the name
    of a stored state, when they are given no other.
    """

    components: Components
    rules: tuple[Rule, ...]
    clamps: Mapping[str, int] = field(default_factory=dict)
    named_states: Mapping[str, Any] = field(default_factory=dict)
    named_mutations: Mapping[str, Any] = field(default_factory=dict)
    speeds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    marked_outputs: tuple[str, ...] = ()
    default_init: str | None = None
    unmutated: tuple[Rule, ...] = ()  # for a mutant, the rules before its first mutation
    unit_rate: float = 1.0  # the rate that speed 1 stands for, in the model's own unit of time
    time_settings: tuple[float, float] | None = None  # MaBoSS's ``max_time`` and ``time_tick``
    counts_steps: bool = False  # the source has MaBoSS's ``discrete_time``, and so no window
    unread: tuple[str, ...] = ()  # what else its file holds, which saving it would lose
    provenance: Provenance = field(default_factory=Provenance)
    positions: Mapping[str, Position] = field(default_factory=dict)  # in the source's own drawing
    cut_bits: frozenset[str] = frozenset()  # whose rules lost an interaction, and were no input

    def __len__(self) -> int:
        return len(self.rules)

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, tuple(getattr(self, item.name) for item in fields(self))

    @property
    def time(self) -> tuple[float, float] | None:
        """The window at which the source reads its runs: the last whole tick, as floats count."""
        if self.time_settings is None:
            return None
        end, tick = self.time_settings
        if tick == 0 or end / tick > _MOST_TICKS:
            return end, end
        ticks = int(end / tick)
        return float(f"{(ticks - 1) * tick:.12g}"), float(f"{ticks * tick:.12g}")

    @cached_property
    def by_name(self) -> dict[str, Rule]:
        return dict(zip(self.components.names, self.rules, strict=True))

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The components that keep their value. A multivalued one stands for its bits."""

        def keeps_level(bits: tuple[str, ...]) -> bool:
            rules = [self.by_name[bit] for bit in bits]
            states = (level_bits(level, len(bits)) for level in range(len(bits) + 1))
            return all(set(rule.regulators) <= set(bits) for rule in rules) and all(
                tuple(rule(dict(zip(bits, x, strict=True))) for rule in rules) == x for x in states
            )

        return tuple(n for n, bits in self.components.grouped(True).items() if keeps_level(bits))

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """Those that the source marks, or else those that regulate no other and are no input."""
        if self.marked_outputs:
            return self.marked_outputs
        groups = self.components.grouped(True)
        owner = {bit: name for name, bits in groups.items() for bit in bits}
        busy = set(self.inputs)
        for bit, rule in self.by_name.items():
            busy |= {owner[regulator] for regulator in rule.regulators} - {owner[bit]}
        return tuple(name for name in groups if name not in busy)

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the names, functions, clamps and speeds. Saved results hold it: keep it."""
        return hashlib.sha256(b"[%b]" % b", ".join(self._rows)).hexdigest()

    @cached_property
    def _rows(self) -> list[bytes]:
        """The items of the JSON list that the fingerprint is of."""
        rows = [
            _json_row(name, r.signature, self.clamps.get(name)) for name, r in self.by_name.items()
        ]
        if self.speeds:
            speeds = [[name, *self.speeds[name]] for name in sorted(self.speeds)]
            rows.append(json.dumps(speeds).encode())
        return rows

    def with_rules(self, changed: Mapping[int, Rule], clamps: Mapping[str, int]) -> "Network":
        """A mutant, with new rules by position. Only their components' clamps may differ."""
        rules = list(self.rules)
        for position, rule in changed.items():
            rules[position] = rule
        unmutated = self.unmutated or self.rules
        mutant = replace(self, unmutated=unmutated, rules=tuple(rules), clamps=clamps)
        if "_rows" in vars(self):  # to write them all again would cost more than a screen's runs
            rows = vars(mutant)["_rows"] = self._rows.copy()
            for position, rule in changed.items():
                name = self.components.names[position]
                rows[position] = _json_row(name, rule.signature, clamps.get(name))
        return mutant


@lru_cache(maxsize=4096)
def _json_row(name: str, signature: int, clamp: int | None) -> bytes:
    return json.dumps([name, str(signature), clamp]).encode()


def boolean_network(
    formulas: Mapping[str, Formula],
    *,
    multivalued: Mapping[str, tuple[str, ...]] | None = None,
    labels: Mapping[str, str] | None = None,
) -> Network:
    """Compile a formula for each component. Every variable must be one of the components."""
    if not formulas:
        raise MPSimError("the model has no component")
    limits.enforce(len(formulas), limits.COMPONENTS, "components")
    components = Components(tuple(formulas), dict(multivalued or {}), dict(labels or {}))
    rules, nodes = [], 0
    for name, formula in formulas.items():
        with located(f"rule of {name}"):
            rule = compile_rule(formula)
            for regulator in rule.regulators:
                if regulator not in formulas:
                    raise MPSimError(f"unknown component {regulator!r}")
        nodes += len(rule.nodes)
        limits.enforce(nodes, limits.MODEL_NODES, "decision diagram nodes in a model")
        rules.append(rule)
    return with_checked_levels(Network(components, tuple(rules)))


def with_checked_levels(network: Network) -> Network:
    """The network, where bits that are levels by name alone must also behave as levels."""
    known = network.components
    unordered = tuple(
        name
        for name, bits in known.levels.items()
        if name not in known.multivalued and not _keeps_order(network, bits)
    )
    return (
        replace(network, components=replace(known, unordered=unordered)) if unordered else network
    )


def _keeps_order(network: Network, bits: tuple[str, ...]) -> bool:
    """Whether the rules of these bits call for a level, wherever all that they read is at one."""
    rules, groups = network.by_name, network.components.levels.values()
    for lower, upper in pairwise(map(rules.__getitem__, bits)):
        read = {*lower.regulators, *upper.regulators}
        at_levels = [in_order(each) for each in groups if not read.isdisjoint(each)]
        out_of_order = conjunction([upper.formula, negation(lower.formula), *at_levels])
        if compile_rule(out_of_order).constant != 0:
            return False
    return True


def multivalued_network(
    targets: Mapping[str, Sequence[Formula]], *, labels: Mapping[str, str] | None = None
) -> Network:
    """Booleanize a model.

    ``targets[X][i - 1]`` is the condition "the target level of X is at least i", written on the
    bits (`booleanize.bit_names`); X has as many levels above 0 as it has conditions.
    """
    formulas: dict[str, Formula] = {}
    multivalued = {}
    for name, conditions in targets.items():
        bits = bit_names(name, len(conditions))
        if len(bits) > 1:
            multivalued[name] = bits
            for bit in bits:
                if bit in targets:
                    raise MPSimError(f"{bit} is both a component and a level of {name}")
        formulas |= bit_formulas(bits, conditions)
    return boolean_network(formulas, multivalued=multivalued, labels=labels)
