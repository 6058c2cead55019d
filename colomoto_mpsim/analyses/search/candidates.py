"""All the sets of interventions, by number.

There may be millions, so no list of them is kept. A set's number is its rank in the combinatorial
number system, after all the smaller sets. The set of the positions p1 < p2 < p3 has the rank
C(p1, 1) + C(p2, 2) + C(p3, 3) among those of its size.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.holds import Holds
from colomoto_mpsim.errors import LimitError
from colomoto_mpsim.model.mutations import describe
from colomoto_mpsim.results.data.grid import WILD_TYPE

UNTREATED = 0
"""The number of the empty set. It is also its row in any `Standings`."""

MOST_CANDIDATES = 20_000_000  # each takes some tens of bytes while the sets are put in order
MOST_SIZE = 8  # a set has 2**size - 1 parts, which are all looked up in each review
_CHUNK = 2**17  # sets whose parts are worked out at once: some megabytes


class Candidates:
    """The sets of up to ``size`` interventions. Smaller sets have lower numbers.

    Spelled out, a set is a row of ``size`` positions in ascending order. A smaller set is padded
    with the position ``len(names)``, which stands for no intervention.
    """

    def __init__(self, holds: Mapping[str, Holds], size: int) -> None:
        self.names = list(holds)
        self.holds = list(holds.values())
        count = len(self.names)
        self.size = min(size, count)
        counts = [math.comb(count, k) for k in range(self.size + 1)]
        if sum(counts) > MOST_CANDIDATES or self.size > MOST_SIZE:
            raise LimitError(
                f"{count:,} interventions make about {sum(counts):,} sets of up to {size}, and a "
                f"search takes at most {MOST_CANDIDATES:,} sets of up to {MOST_SIZE}: lower size, "
                "or name fewer interventions in among"
            )
        self._firsts = np.array(list(accumulate(counts, initial=0)))  # by size, the lowest number
        # By place in a set and by position, what that adds to the rank. The padding adds nothing.
        self._binomials = np.array(
            [[*(math.comb(p, k + 1) for p in range(count)), 0] for k in range(self.size)]
        )

    @property
    def numbered(self) -> int:
        """How many sets have a number. The empty set and those that contradict themselves do."""
        return int(self._firsts[-1])

    @property
    def first_of_full_size(self) -> int:
        """The sets from this number on are parts of no other."""
        return int(self._firsts[-2])

    def __len__(self) -> int:
        """How many sets there are to try, without the empty one."""
        return sum(map(len, self.by_size[1:]))

    def sizes(self, numbers: Array) -> Array:
        return np.searchsorted(self._firsts, numbers, "right") - 1

    def sets(self, numbers: Array) -> Array:
        """Those sets, spelled out."""
        sizes = self.sizes(numbers)
        ranks = numbers - self._firsts[sizes]
        sets = np.empty((len(numbers), self.size), np.int32)
        for k in reversed(range(self.size)):
            greatest_that_fits = np.searchsorted(self._binomials[k, :-1], ranks, "right") - 1
            sets[:, k] = np.where(k < sizes, greatest_that_fits, len(self.names))
            ranks = ranks - self._binomials[k, sets[:, k]]
        return sets

    def parts(self, numbers: Array) -> Array:
        """For each set, the numbers of its proper subsets. The empty set fills the rest."""
        sets = self.sets(numbers)
        parts = np.full((len(numbers), 2**self.size - 1), UNTREATED, np.int64)
        for mask in range(1, 2**self.size - 1):
            subsets = sets[:, [k for k in range(self.size) if mask >> k & 1]]
            sizes = (subsets < len(self.names)).sum(axis=1)
            ranks = self._binomials[np.arange(subsets.shape[1]), subsets].sum(axis=1)
            parts[:, mask] = self._firsts[sizes] + ranks
        # A mask that drops only padding gives the set itself.
        return np.where(parts == numbers[:, None], UNTREATED, parts)

    @cached_property
    def by_size(self) -> list[Array]:
        """The numbers of the sets that do not contradict themselves."""
        found = []
        for size in range(self.size + 1):
            numbers = np.arange(self._firsts[size], self._firsts[size + 1], dtype=np.int32)
            kept = [chunk[~self._contradict(chunk, size)] for chunk in in_chunks(numbers)]
            found.append(np.concatenate(kept))
        return found

    def _contradict(self, numbers: Array, size: int) -> Array:
        sets = self.sets(numbers)
        contradict = np.zeros(len(numbers), bool)
        for first, second in combinations(range(size), 2):
            contradict |= self._clashes[sets[:, first], sets[:, second]]
        return contradict

    @cached_property
    def _clashes(self) -> Array:
        """For each two interventions, whether they hold one component at opposite values."""
        holders: dict[tuple[str, int], list[int]] = {}
        for position, holds in enumerate(self.holds):
            for bit, value in holds.items():
                holders.setdefault((bit, value), []).append(position)
        clashes = np.zeros((len(self.names), len(self.names)), bool)
        for (bit, value), positions in holders.items():
            clashes[np.ix_(positions, holders.get((bit, 1 - value), []))] = True
        return clashes

    def positions(self, number: int) -> list[int]:
        """Those of one set's interventions."""
        [padded] = self.sets(np.array([number])).tolist()
        return [position for position in padded if position < len(self.names)]

    @cached_property
    def _separator(self) -> str:
        has_spaces = any(len(name.split()) > 1 for name in self.names)
        return " + " if has_spaces else " "

    def name(self, number: int) -> str:
        return self._separator.join(self.names[k] for k in self.positions(number)) or WILD_TYPE

    def mutation(self, number: int) -> Holds:
        return {bit: value for k in self.positions(number) for bit, value in self.holds[k].items()}

    def described(self) -> list[Any]:
        """The interventions, as a result and a checkpoint record them."""
        return [[name, describe(holds)] for name, holds in zip(self.names, self.holds, strict=True)]


def in_chunks(numbers: Array) -> list[Array]:
    """So that what is worked out for each set takes little memory."""
    return np.array_split(numbers, len(numbers) // _CHUNK + 1)
