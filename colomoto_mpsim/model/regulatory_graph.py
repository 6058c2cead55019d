"""Which component regulates which, and with what sign: all that a picture of a network needs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from colomoto_mpsim.model.booleanize import in_order, level_bits
from colomoto_mpsim.model.formula import Formula, conjunction, constant, negation, substitute
from colomoto_mpsim.model.network import Network, Position
from colomoto_mpsim.model.rule import BOTH_SIGNS, Rule, compile_rule

Interaction = tuple[str, str]  # a regulator and its target


@dataclass(frozen=True)
class RegulatoryGraph:
    """The signed interactions of a network. A multivalued component is one node.

    ``labels`` has each node's name for people, by its id. A sign is +1, -1 or `BOTH_SIGNS`.
    ``forced`` has the level, or the range, at which a mutation holds a node, and ``cut`` the
    interactions that mutations took away. ``positions`` are those that the model's file stores.
    """

    labels: Mapping[str, str]
    signs: Mapping[Interaction, int]
    forced: Mapping[str, str] = field(default_factory=dict)
    cut: Mapping[Interaction, int] = field(default_factory=dict)
    positions: Mapping[str, Position] = field(default_factory=dict)

    @classmethod
    def of(cls, network: Network) -> "RegulatoryGraph":
        components = network.components
        groups = components.grouped(True)
        rules = network.by_name
        wild_rules = dict(zip(components.names, network.unmutated or network.rules, strict=True))
        mutated = [
            name
            for name, bits in groups.items()
            if any(bit in network.clamps or rules[bit] is not wild_rules[bit] for bit in bits)
        ]
        reader = _SignReader(groups)
        signs = reader.signs(rules, groups)
        wild_signs = reader.signs(wild_rules, mutated)
        return cls(
            labels={name: components.shown(name) for name in groups},
            signs=signs,
            forced={name: text for name in mutated if (text := _held_at(rules, groups[name]))},
            cut={pair: sign for pair, sign in wild_signs.items() if pair not in signs},
            positions=network.positions,
        )

    def part(self, names: Iterable[str]) -> "RegulatoryGraph":
        """These nodes, and the interactions among them."""
        kept = set(names)
        return RegulatoryGraph(
            labels={name: label for name, label in self.labels.items() if name in kept},
            signs={pair: sign for pair, sign in self.signs.items() if kept.issuperset(pair)},
            forced={name: text for name, text in self.forced.items() if name in kept},
            cut={pair: sign for pair, sign in self.cut.items() if kept.issuperset(pair)},
            positions={name: place for name, place in self.positions.items() if name in kept},
        )

    def around(self, names: Iterable[str]) -> "RegulatoryGraph":
        """The part that has these nodes, their regulators and their targets."""
        centre = set(names)
        touching = [pair for pair in (*self.signs, *self.cut) if not centre.isdisjoint(pair)]
        return self.part(centre.union(*touching))

    def to_json(self) -> dict[str, Any]:
        return {
            "labels": dict(self.labels),
            "signs": [[*pair, sign] for pair, sign in self.signs.items()],
            "forced": dict(self.forced),
            "cut": [[*pair, sign] for pair, sign in self.cut.items()],
            "positions": {name: list(place) for name, place in self.positions.items()},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "RegulatoryGraph":
        return cls(
            labels=data["labels"],
            signs={(source, target): sign for source, target, sign in data["signs"]},
            forced=data["forced"],
            cut={(source, target): sign for source, target, sign in data["cut"]},
            positions={name: (x, y) for name, (x, y) in data["positions"].items()},
        )


class _SignReader:
    """Reads signs between components from the rules of their bits.

    A bit's own signs would mislead: its rule also keeps the bits of a level in order, and says
    what happens in patterns that are no level. So a rule is compared from each level to the next.
    """

    def __init__(self, groups: Mapping[str, tuple[str, ...]]) -> None:
        self._groups = groups
        self._owners = {bit: name for name, bits in groups.items() for bit in bits}

    def signs(self, rules: Mapping[str, Rule], targets: Iterable[str]) -> dict[Interaction, int]:
        signs: dict[Interaction, int] = {}
        for target in targets:
            for bit in self._groups[target]:
                for source, sign in self._effects_on(bit, rules[bit]):
                    if signs.setdefault((source, target), sign) != sign:
                        signs[source, target] = BOTH_SIGNS
        return signs

    def _effects_on(self, bit: str, rule: Rule) -> Iterator[tuple[str, int]]:
        """Each regulator of a bit, once for each sign that it has at each of its steps."""
        sources = dict.fromkeys(self._owners[regulator] for regulator in rule.regulators)
        if all(len(self._groups[source]) == 1 for source in sources):
            yield from zip(rule.regulators, rule.signs, strict=True)
            return
        for source in sources:
            bits = self._groups[source]
            others = [in_order(self._groups[other]) for other in sources if other != source]
            levels = _levels_beside(bit, bits) if bit in bits else range(len(bits) + 1)
            for lower, upper in pairwise(_at_level(rule, bits, level) for level in levels):
                if _can_hold([negation(lower), upper, *others]):
                    yield source, 1
                if _can_hold([lower, negation(upper), *others]):
                    yield source, -1


def _levels_beside(bit: str, bits: tuple[str, ...]) -> range:
    """The two levels between which a bit flips. At any other, its rule only keeps the order."""
    return range(bits.index(bit), bits.index(bit) + 2)


def _at_level(rule: Rule, bits: tuple[str, ...], level: int) -> Formula:
    values = dict(zip(bits, map(constant, level_bits(level, len(bits))), strict=True))
    return substitute(rule.formula, values, pinned=True)


def _can_hold(formulas: list[Formula]) -> bool:
    return compile_rule(conjunction(formulas)).constant != 0


def _held_at(rules: Mapping[str, Rule], bits: tuple[str, ...]) -> str:
    """The level or the range that a component's rules keep it to; nothing if they leave it free."""
    lowest = 0
    highest = len(bits)
    for bit in bits:
        beside = [_at_level(rules[bit], bits, level) for level in _levels_beside(bit, bits)]
        values = {compile_rule(formula).constant for formula in beside}
        if values == {1}:
            lowest += 1
        elif values == {0}:
            highest -= 1
    if lowest == highest:
        return str(lowest)
    return "" if (lowest, highest) == (0, len(bits)) else f"{lowest}-{highest}"
