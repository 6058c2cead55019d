"""`Start`: the distribution over configurations that runs start from."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.choices import FEW_PATTERNS, Choice, Distribution, Listing, Mixture
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.tables.record import TableRecord

_FAIR = (((0,), 0.5), ((1,), 0.5))
_SPELT_PATTERNS = limits.LEVELS + 1
_SPELT_VALUES = _SPELT_PATTERNS * limits.LEVELS


@dataclass(frozen=True)
class Start:
    """A distribution: independent ``choices``, with a pattern of each in ``base``.

    With the probability ``lost``, a run is unresolved before it starts. The choices' laws are
    those of the other runs, so each sums to 1.
    """

    base: bytes
    choices: tuple[Choice | Mixture, ...] = ()
    lost: float = 0.0
    tables: tuple[TableRecord, ...] = field(default=(), compare=False)  # those it was read from

    def __hash__(self) -> int:
        positions = tuple(choice.positions for choice in self.choices)
        return hash((self.base, positions, self.lost))  # a law may be a long table

    @cached_property
    def _owners(self) -> dict[int, int]:
        return {at: k for k, choice in enumerate(self.choices) for at in choice.positions}

    def choices_at(self, positions: Iterable[int]) -> list[int]:
        """The places, in order, of the choices that draw any of those components."""
        return sorted({self._owners[at] for at in positions if at in self._owners})

    @cached_property
    def split(self) -> "Split":
        return _split(bytearray(self.base), self.choices)

    @cached_property
    def _hull(self) -> bytes:
        hull = bytearray(self.base)
        for choice in self.choices:
            for position, value in zip(choice.positions, choice.hull, strict=True):
                hull[position] = value
        return bytes(hull)

    def cube(self) -> NDArray[np.uint8]:
        """The smallest sub-hypercube that holds every possible configuration."""
        return np.frombuffer(self._hull, np.uint8).copy()

    def clamped(self, network: Network) -> "Start":
        """This start, with the network's clamped components at their levels."""
        index, hull = network.components.index, bytearray(self._hull if network.clamps else b"")
        forced = {index[name]: v for name, v in network.clamps.items() if hull[index[name]] != v}
        if not forced:
            return self
        base, choices = bytearray(self.base), list(self.choices)
        for position, value in forced.items():
            base[position] = hull[position] = value
        touched = self.choices_at(forced)
        are_coins = all(_is_fair_coin(choices[k]) for k in touched)
        for k in reversed(touched):
            old = choices.pop(k)
            if not are_coins:
                choices[k:k] = _placed(base, old.positions, old.with_values(forced))
        start = Start(bytes(base), tuple(choices), self.lost, self.tables)
        vars(start)["_hull"] = bytes(hull)  # a clamp leaves the other components' ranges alone
        if are_coins:
            simple = bytearray(self.split.simple)
            for position, value in forced.items():
                simple[position] = value
            vars(start)["split"] = Split(bytes(simple), self.split.others)
        return start

    def configuration(self) -> NDArray[np.uint8]:
        """The one configuration of a start that must not be random."""
        if self.choices or self.lost:
            raise MPSimError("expected one configuration, but some components are free or random")
        return self.cube()

    def describe(self, components: Components) -> dict[str, Any]:
        """The distribution as JSON data, the same however it was spelt.

        A long law is given by its number of ``states`` and its ``sha256``.
        """
        names = components.names
        random = {position for choice in self.choices for position in choice.positions}
        description: dict[str, Any] = {
            "active": [name for i, name in enumerate(names) if self.base[i] and i not in random],
            "random": [
                {"components": [names[position] for position in choice.positions]}
                | _described(choice)
                for choice in self.choices
            ],
        }
        return description | {"unresolved": self.lost} if self.lost else description


class Split(NamedTuple):
    """A start's given values and fair coins, which are `FREE`, apart from its other choices."""

    simple: bytes
    others: tuple[Choice | Mixture, ...]


def _is_fair_coin(choice: Choice | Mixture) -> bool:
    return isinstance(choice, Choice) and choice.law == _FAIR


def _split(simple: bytearray, choices: Iterable[Choice | Mixture]) -> Split:
    others = []
    for choice in choices:
        is_fair = _is_fair_coin(choice)
        for position in choice.positions:
            simple[position] = FREE if is_fair else 0
        if not is_fair:
            others.append(choice)
    return Split(bytes(simple), tuple(others))


def randomness(description: Mapping[str, Any], components: Components) -> str:
    """Words for how random a start is, from `Start.describe`. A single state gets none."""
    bits = set()
    for choice in description["random"]:
        if "law" not in choice:
            return f"drawn from a table of {choice['states']:,} states"
        for bit, values in zip(choice["components"], zip(*choice["law"], strict=True), strict=True):
            if set(values) not in ({"0"}, {"1"}):
                bits.add(bit)
    groups = components.grouped(True).values()
    count = sum(not bits.isdisjoint(own) for own in groups)
    return f"random in {count:,} of the {len(groups):,} components" if count else ""


def start_of(
    components: Components,
    laws: Mapping[tuple[str, ...], Distribution | Mixture],
    lost: float = 0.0,
) -> Start:
    """The start of independent laws, each on its own Boolean components. The others are 0."""
    base, choices = bytearray(len(components)), []
    for bits, law in laws.items():
        choices += _placed(base, tuple(map(components.index.__getitem__, bits)), law)
    return Start(bytes(base), tuple(sorted(choices, key=attrgetter("positions"))), lost)


def _placed(
    base: bytearray, positions: tuple[int, ...], law: Distribution | Mixture
) -> list[Choice | Mixture]:
    """Write a pattern of a law in ``base``. Returns its choice, if it leaves one."""
    choice: Choice | Mixture
    if isinstance(law, Mixture):
        choice = replace(law, positions=positions)
        if choice.can_be_listed and len(choice.listing.chances) <= FEW_PATTERNS:
            return _placed(base, positions, dict(choice.law))
        first, is_random = choice.hull, FREE in choice.hull
    else:
        choice, first = Choice(positions, tuple(sorted(law.items()))), min(law)
        is_random = len(law) > 1 or FREE in first
    for position, value in zip(positions, first, strict=True):
        base[position] = value == 1
    return [choice] if is_random else []


def _described(choice: Choice | Mixture) -> dict[str, Any]:
    if isinstance(choice, Mixture):
        if not choice.can_be_listed:
            return {"states": len(choice.weights), "sha256": choice.digest}
        return _digested(choice.listing)
    law = choice.law
    if len(law) <= _SPELT_PATTERNS and len(law) * len(choice.positions) <= _SPELT_VALUES:
        return {"law": {"".join(["01*"[v] for v in pattern]): chance for pattern, chance in law}}
    patterns, chances = zip(*law, strict=True)
    return _digested(Listing(np.array(patterns, np.uint8), np.array(chances)))


def _digested(listing: Listing) -> dict[str, Any]:
    chances = listing.chances.astype("<f8")[:, None].view(np.uint8)
    digest = hashlib.sha256(np.hstack([listing.patterns, chances]).tobytes())
    return {"states": len(chances), "sha256": digest.hexdigest()}
