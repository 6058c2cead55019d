"""`Subject`: the model that is experimented on, and how a `Variation` of it is made and spelt."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from colomoto_mpsim.analyses.explain.mechanism import RISE, SLOWING
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.model.booleanize import level_bits
from colomoto_mpsim.model.formula import constant, substitute, to_text
from colomoto_mpsim.model.mutations import Block, Change, Force, Rewrite, mutate
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Readout, ReadoutSet
from colomoto_mpsim.model.regulatory_graph import RegulatoryGraph
from colomoto_mpsim.model.rule import BOTH_SIGNS, Rule, compile_rule
from colomoto_mpsim.model.speeds import unequal_speeds
from colomoto_mpsim.model.spelling import KEYWORDS
from colomoto_mpsim.model.start import Start

Speeds = dict[str, tuple[float, float]]
Value = tuple[str, int]  # a component and a level


class Delay(NamedTuple):
    """A component's `RISE` or `FALL`, slowed at each of its levels."""

    component: str
    direction: str


class Variation(NamedTuple):
    """The wild type under some dynamics, with ``changes`` to its rules and with ``delays``.

    ``start`` fixes one start value. With ``outcome_reads``, the outcome's own rule is cut.
    """

    dynamics: str
    changes: frozenset[Change] = frozenset()
    delays: frozenset[Delay] = frozenset()
    start: Value | None = None
    outcome_reads: Value | None = None

    def changed(self, *changes: Change) -> "Variation":
        return self._replace(changes=self.changes.union(changes))

    def delayed(self, delay: Delay) -> "Variation":
        return self._replace(delays=self.delays | {delay})


@dataclass(frozen=True, kw_only=True)
class Subject:
    """``network`` is the wild type, and ``start`` is not yet clamped. ``mutation`` may be empty."""

    network: Network
    start: Start
    outcome: ReadoutSet
    laws: Mapping[str, Dynamics]
    mutation: tuple[Change, ...]
    clamp: bool

    def mutant(self, dynamics: str) -> Variation:
        """What is to be explained. With no mutation, that is the wild type."""
        return Variation(dynamics).changed(*self.mutation)

    # The network's structure, by component

    @cached_property
    def bits(self) -> Mapping[str, tuple[str, ...]]:
        return self.network.components.grouped(True)

    @cached_property
    def _owners(self) -> dict[str, str]:
        return {bit: name for name, bits in self.bits.items() for bit in bits}

    def component(self, name: str) -> str:
        """The id of the component that a label, a bit or an id stands for."""
        return self._owners[self.network.components.bits(name)[0]]

    @cached_property
    def mutant_network(self) -> Network:
        return self._with_changes(self.mutation)

    @cached_property
    def wild_type_graph(self) -> RegulatoryGraph:
        return RegulatoryGraph.of(self.network)

    @cached_property
    def mutant_graph(self) -> RegulatoryGraph:
        return RegulatoryGraph.of(self.mutant_network)

    @cached_property
    def outcome_signs(self) -> dict[str, int]:
        """The components that the outcome's rule reads, with their signs in it."""
        [rule] = self.outcome.probes
        signs: dict[str, int] = {}
        for bit, sign in zip(rule.regulators, rule.signs, strict=True):
            if signs.setdefault(self._owners[bit], sign) != sign:
                signs[self._owners[bit]] = BOTH_SIGNS
        return signs

    @cached_property
    def ways_down(self) -> dict[str, list[str]]:
        """What is upstream of the outcome in the mutant, nearest first, with a shortest way there.

        A way has the components that come after, of which the outcome reads the last.
        """
        ways: dict[str, list[str]] = {name: [] for name in self.outcome_signs}
        rules = self.mutant_network.by_name
        found = list(ways)
        for target in found:  # it grows, so this is a search by breadth
            for bit in self.bits[target]:
                for source in map(self._owners.__getitem__, rules[bit].regulators):
                    if source not in ways:
                        ways[source] = [target, *ways[target]]
                        found.append(source)
        return ways

    @cached_property
    def distances(self) -> dict[str, int]:
        """The same components, with how far each is from the outcome."""
        return {name: len(way) for name, way in self.ways_down.items()}

    # A variation, as the engine takes it

    def _with_changes(self, changes: Iterable[Change]) -> Network:
        listed = self._in_order(changes)
        return mutate(self.network, listed, self.clamp) if listed else self.network

    def network_of(self, variation: Variation) -> Network:
        network = self._with_changes(variation.changes)
        if not variation.delays:
            return network
        return replace(network, speeds=self._speeds_by_bit(variation.delays))

    def start_of(self, variation: Variation, network: Network) -> Start:
        start = self.start.clamped(network)
        if variation.start is None:
            return start
        return start.clamped(replace(network, clamps=self._by_bit(*variation.start)))

    def outcome_of(self, variation: Variation) -> ReadoutSet:
        if variation.outcome_reads is None:
            return self.outcome
        values = self._by_bit(*variation.outcome_reads)
        [rule] = self.outcome.probes
        cut = substitute(rule.formula, {bit: constant(v) for bit, v in values.items()}, pinned=True)
        return as_outcome("the outcome, cut", compile_rule(cut))

    def _by_bit(self, component: str, level: int) -> dict[str, int]:
        bits = self.bits[component]
        return dict(zip(bits, level_bits(level, len(bits)), strict=True))

    def _speeds_by_bit(self, delays: Iterable[Delay]) -> Speeds:
        speeds = dict(self.network.speeds)
        for component, direction in delays:
            for bit in self.bits[component]:
                up, down = speeds.get(bit, (1.0, 1.0))
                speeds[bit] = (_slowed(up), down) if direction == RISE else (up, _slowed(down))
        return unequal_speeds(self.network.components, speeds)

    # A variation, as a user would give it

    def slowed_speed(self, delay: Delay) -> float:
        """Of levels whose speeds differ, the greatest."""
        speeds = self._speeds_by_bit([delay])
        side = 0 if delay.direction == RISE else 1
        return max(speeds[bit][side] for bit in self.bits[delay.component])

    def speeds_of(self, variation: Variation) -> Speeds:
        """All of them, since `with_speeds` replaces a model's own. Levels go as one, if alike."""
        by_bit = self._speeds_by_bit(variation.delays)
        speeds: Speeds = {}
        for name, bits in self.bits.items():
            own = {bit: by_bit[bit] for bit in bits if bit in by_bit}
            are_alike = len(own) == len(bits) and len(set(own.values())) == 1
            speeds |= {name: own[bits[0]]} if are_alike else own
        return speeds

    def mutation_of(self, changes: Iterable[Change]) -> str | list[str]:
        """One text, unless there are several new rules: a rule takes all the rest of a text."""
        listed = self._in_order(changes)
        texts = [_spelt(change) for change in listed]
        rules = sum(isinstance(change, Rewrite) for change in listed)
        return texts if rules > 1 else " ".join(texts)

    def _in_order(self, changes: Iterable[Change]) -> list[Change]:
        """The user's own come first and in their order, but new rules last of all."""

        def place(change: Change) -> tuple[bool, int, str]:
            own = self.mutation.index(change) if change in self.mutation else len(self.mutation)
            return isinstance(change, Rewrite), own, _spelt(change)

        return sorted(changes, key=place)


def as_outcome(title: str, rule: Rule) -> ReadoutSet:
    return ReadoutSet({title: Readout("rule", ((rule, 1.0),))})


def _slowed(speed: float) -> float:
    # A speed must stay above 0, however small it was.
    return min(speed, 1.0) / SLOWING or speed


def _spelt(change: Change) -> str:
    if isinstance(change, Block):
        return f"{_name(change.regulator)}:{_name(change.target)}%{change.level}"
    if isinstance(change, Force):
        levels = change.low if change.low == change.high else f"{change.low}:{change.high}"
        return f"{_name(change.target)}%{levels}"
    # In brackets, a rule such as "1" or "on" cannot pass for a level.
    return f"{_name(change.target)}=({to_text(change.formula, _name)})"


def _name(name: str) -> str:
    return name if name.isidentifier() and name.lower() not in KEYWORDS else repr(name)
