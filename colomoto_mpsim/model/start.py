"""`Start`: the distribution over configurations that runs start from."""

import hashlib
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE

Law = dict[tuple[int, ...], float]
"""The probability of each pattern of some components' values."""

_SPELT_PATTERNS = limits.LEVELS + 1
_SPELT_VALUES = _SPELT_PATTERNS * limits.LEVELS


class Choice(NamedTuple):
    """Random components: their positions, and the probability of each pattern of their values.

    `FREE` in a pattern is a fair coin of its own.
    """

    positions: tuple[int, ...]
    law: tuple[tuple[tuple[int, ...], float], ...]


@dataclass(frozen=True)
class Start:
    """A distribution: independent ``choices``, with the first pattern of each in ``base``.

    With the probability ``lost``, a run is unresolved before it starts. The choices' laws are
    those of the other runs, so each sums to 1.
    """

    base: bytes
    choices: tuple[Choice, ...] = ()
    lost: float = 0.0

    def __hash__(self) -> int:
        return hash((self.base, len(self.choices), self.lost))  # a law may be a long table

    @cached_property
    def _hull(self) -> bytes:
        hull = bytearray(self.base)
        for positions, law in self.choices:
            columns = zip(*(pattern for pattern, _ in law), strict=True)
            for position, values in zip(positions, columns, strict=True):
                hull[position] = values[0] if values.count(values[0]) == len(values) else FREE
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
        base, choices = bytearray(self.base), []
        for position, value in forced.items():
            base[position] = hull[position] = value
        for choice in self.choices:
            if forced.keys().isdisjoint(choice.positions):
                choices.append(choice)
            else:
                choices += _placed(base, choice.positions, _forced(choice, forced))
        start = Start(bytes(base), tuple(choices), self.lost)
        vars(start)["_hull"] = bytes(hull)  # a clamp leaves the other components' ranges alone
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
    components: Components, laws: Mapping[tuple[str, ...], Law], lost: float = 0.0
) -> Start:
    """The start of independent laws, each on its own Boolean components. The others are 0."""
    base, choices = bytearray(len(components)), []
    for bits, law in laws.items():
        choices += _placed(base, tuple(map(components.index.__getitem__, bits)), law)
    return Start(bytes(base), tuple(sorted(choices)), lost)


def merged(entries: Iterable[tuple[tuple[int, ...], float]]) -> Law:
    """A law from entries in which a pattern may come several times."""
    law: Law = {}
    for pattern, chance in entries:
        law[pattern] = law.get(pattern, 0) + chance
    return law


def _placed(base: bytearray, positions: tuple[int, ...], law: Law) -> list[Choice]:
    """Write a law's first pattern in ``base``. Returns its choice, if it leaves one."""
    first = min(law)
    for position, value in zip(positions, first, strict=True):
        base[position] = value == 1
    is_random = len(law) > 1 or FREE in first
    return [Choice(positions, tuple(sorted(law.items())))] if is_random else []


def _forced(choice: Choice, forced: Mapping[int, int]) -> Law:
    entries = list(choice.law)
    for k, position in enumerate(choice.positions):
        if position in forced:
            value = forced[position]
            entries = [((*row[:k], value, *row[k + 1 :]), chance) for row, chance in entries]
    return merged(entries)


def _described(choice: Choice) -> dict[str, Any]:
    law = choice.law
    if len(law) <= _SPELT_PATTERNS and len(law) * len(choice.positions) <= _SPELT_VALUES:
        return {"law": {"".join(["01*"[v] for v in pattern]): chance for pattern, chance in law}}
    digest = hashlib.sha256()
    for pattern, chance in law:
        digest.update(bytes(pattern) + struct.pack("<d", chance))
    return {"states": len(law), "sha256": digest.hexdigest()}
