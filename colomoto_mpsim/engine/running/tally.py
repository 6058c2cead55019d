"""What a set of runs came to."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.model.rule import FREE

_KEYS_AT_ONCE = 4096


@dataclass(frozen=True, kw_only=True, slots=True)
class Counters:
    """What is counted of some runs, beside where they end. They add up."""

    steps: int = 0
    approximated: int = 0  # the runs with an inexact step
    unresolved: Mapping[str, float] = field(default_factory=dict)  # a weight for each reason

    @property
    def lost(self) -> float:
        """The unresolved weight, for whatever reason."""
        return sum(self.unresolved.values())

    def __add__(self, other: "Counters") -> "Counters":
        ours, theirs = self.unresolved, other.unresolved
        return Counters(
            steps=self.steps + other.steps,
            approximated=self.approximated + other.approximated,
            unresolved={
                reason: ours.get(reason, 0) + theirs.get(reason, 0)
                for reason in sorted({*ours, *theirs})
            },
        )

    def with_unresolved_scaled(self, factor: float) -> "Counters":
        if factor == 1:
            return self
        scaled = {reason: factor * weight for reason, weight in self.unresolved.items()}
        return replace(self, unresolved=scaled)


@dataclass(kw_only=True)
class Tally:
    """``attractors`` counts the resolved runs by the `pack` key of where they ended or were read.

    A time course has ``changes`` instead, as in a `Course`.
    """

    runs: int = 0
    attractors: Counter[bytes] = field(default_factory=Counter)
    counters: Counters = field(default_factory=Counters)
    changes: NDArray[np.int64] | None = None

    def add(self, other: "Tally") -> None:
        self.runs += other.runs
        self.attractors.update(other.attractors)
        self.counters += other.counters
        if self.changes is None:
            self.changes = None if other.changes is None else other.changes.astype(np.int64)
        elif other.changes is not None:
            self.changes += other.changes


def pack(cubes: NDArray[np.uint8]) -> list[bytes]:
    """A key for each sub-hypercube, at two bits a component."""
    planes = np.hstack([np.packbits(cubes == value, axis=1) for value in (1, FREE)])
    return np.ascontiguousarray(planes).view(f"V{planes.shape[1]}").ravel().tolist()


def unpack(keys: list[bytes], n: int) -> NDArray[np.uint8]:
    cubes = np.empty((len(keys), n), np.uint8)
    for first in range(0, len(keys), _KEYS_AT_ONCE):
        joined = b"".join(keys[first : first + _KEYS_AT_ONCE])
        planes = np.frombuffer(joined, np.uint8).reshape(-1, 2, (n + 7) // 8)
        flags = np.unpackbits(planes, axis=2, count=n)
        cubes[first : first + _KEYS_AT_ONCE] = flags[:, 0] + FREE * flags[:, 1]
    return cubes
