"""What a set of runs came to."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.model.rule import FREE


@dataclass
class Tally:
    """``attractors`` counts runs by `pack` key, and ``unresolved`` counts them by reason."""

    runs: int = 0
    steps: int = 0
    approximated: int = 0
    attractors: Counter[bytes] = field(default_factory=Counter)
    unresolved: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Tally") -> None:
        self.runs += other.runs
        self.steps += other.steps
        self.approximated += other.approximated
        self.attractors.update(other.attractors)
        self.unresolved.update(other.unresolved)


def pack(cubes: NDArray[np.uint8]) -> list[bytes]:
    """A key for each sub-hypercube, at two bits a component."""
    planes = np.hstack([np.packbits(cubes == value, axis=1) for value in (1, FREE)])
    return np.ascontiguousarray(planes).view(f"V{planes.shape[1]}").ravel().tolist()


def unpack(keys: list[bytes], n: int) -> NDArray[np.uint8]:
    planes = np.frombuffer(b"".join(keys), np.uint8).reshape(len(keys), 2, (n + 7) // 8)
    cubes = np.unpackbits(planes[:, 1], axis=1, count=n)
    cubes *= FREE
    cubes += np.unpackbits(planes[:, 0], axis=1, count=n)
    return cubes
