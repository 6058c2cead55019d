"""Single interventions, and all the sets of them, by number."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.errors import LimitError, MPSimError, excerpt, located
from colomoto_mpsim.model.mutations import Force, describe
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.studies.treatments import Treatment

MOST_CANDIDATES, MOST_SIZE = 20_000_000, 8
_AT_ONCE = 2**17

Holds = dict[str, int]
"""The Boolean components that an intervention holds, with their values."""


def holds_of(treatment: Treatment, network: Network) -> Holds:
    if treatment.refusal:
        raise MPSimError(treatment.refusal)
    holds: Holds = {}
    changes = treatment.changes(network)
    for how, change in changes:
        if how != "permanent" or not isinstance(change, Force):
            raise MPSimError(
                "a search takes only interventions that hold components at levels for good. "
                "Use screen for new rules, blocked interactions and treatments that end"
            )
        bits = network.components.bits(change.target)
        holds |= dict.fromkeys(bits[: change.low], 1) | dict.fromkeys(bits[change.high :], 0)
    network.components.check_distinct([change.target for _, change in changes])
    return holds


def upstream_mutants(
    networks: Sequence[Network], readouts: ReadoutSet, exclude: Iterable[str]
) -> list[dict[str, int]]:
    """The knock-out and the knock-in of what has a path to the read-outs, and is not in them."""
    known = networks[0].components
    own = {name for rule in readouts.probes for name in rule.regulators}
    regulators: dict[str, set[str]] = {}
    for network in networks:
        for name, rule in network.by_name.items():
            regulators.setdefault(name, set()).update(rule.regulators)
    upstream, waiting = set(own), list(own)
    while waiting:
        found = regulators.get(waiting.pop(), set()) - upstream
        upstream |= found
        waiting += found
    with located("exclude"):
        own |= {bit for name in exclude for bit in known.bits(name)}
    kinds = {id(network.components): network.components for network in networks}.values()
    return [
        {known.shown(name): level}
        for name, bits in known.grouped().items()
        if own.isdisjoint(bits) and not upstream.isdisjoint(bits)
        if all(bit in each.index for each in kinds for bit in bits)
        for level in (0, len(bits))
    ]


class Candidates:
    """The sets of up to ``size`` interventions. Smaller sets have lower numbers, from 0 for none.

    A set is a row of ``size`` positions in ascending order, padded with ``len(names)``.
    """

    def __init__(self, holds: Mapping[str, Holds], size: int) -> None:
        self.names, self.holds = list(holds), list(holds.values())
        count = len(self.names)
        self.size = min(size, count)
        sizes = [math.comb(count, k) for k in range(self.size + 1)]
        if sum(sizes) > MOST_CANDIDATES or self.size > MOST_SIZE:
            raise LimitError(
                f"{count:,} interventions make about {sum(sizes):,} sets of up to {size}, and a "
                f"search takes at most {MOST_CANDIDATES:,} sets of up to {MOST_SIZE}: lower size, "
                "or name fewer interventions in among"
            )
        self.firsts = np.array(list(accumulate(sizes, initial=0)))
        self._binomials = np.array(
            [[*(math.comb(a, k + 1) for a in range(count)), 0] for k in range(self.size)]
        )

    def sizes_of(self, numbers: Array) -> Array:
        return np.searchsorted(self.firsts, numbers, "right") - 1

    def sets(self, numbers: Array) -> Array:
        sizes = self.sizes_of(numbers)
        rank, sets = numbers - self.firsts[sizes], np.empty((len(numbers), self.size), np.int32)
        for k in reversed(range(self.size)):
            last = np.searchsorted(self._binomials[k, :-1], rank, "right") - 1
            sets[:, k] = np.where(k < sizes, last, len(self.names))
            rank = rank - self._binomials[k, sets[:, k]]
        return sets

    def parts(self, numbers: Array) -> Array:
        """For each set, the numbers of its proper subsets. The empty set fills the rest."""
        sets, parts = self.sets(numbers), np.zeros((len(numbers), 2**self.size - 1), np.int64)
        for mask in range(1, 2**self.size - 1):
            kept = sets[:, [k for k in range(self.size) if mask >> k & 1]]
            ranks = self._binomials[np.arange(kept.shape[1]), kept].sum(axis=1)
            parts[:, mask] = self.firsts[(kept < len(self.names)).sum(axis=1)] + ranks
        return np.where(parts == numbers[:, None], 0, parts)

    @cached_property
    def _clashes(self) -> Array:
        holders: dict[tuple[str, int], list[int]] = {}
        for position, holds in enumerate(self.holds):
            for entry in holds.items():
                holders.setdefault(entry, []).append(position)
        clashes = np.zeros((len(self.names),) * 2, bool)
        for (bit, value), own in holders.items():
            clashes[np.ix_(own, holders.get((bit, 1 - value), []))] = True
        return clashes

    @cached_property
    def by_size(self) -> list[Array]:
        """The numbers of the sets that do not contradict themselves."""
        found = []
        for size in range(self.size + 1):
            numbers, kept = np.arange(*self.firsts[size : size + 2], dtype=np.int32), []
            for lot in lots(numbers):
                sets, clashes = self.sets(lot), np.zeros(len(lot), bool)
                for first, second in zip(*np.triu_indices(size, 1), strict=True):
                    clashes |= self._clashes[sets[:, first], sets[:, second]]
                kept.append(lot[~clashes])
            found.append(np.concatenate(kept))
        return found

    def __len__(self) -> int:
        """Without the empty set."""
        return sum(map(len, self.by_size[1:]))

    def members(self, number: int) -> list[int]:
        return [k for k in self.sets(np.array([number]))[0].tolist() if k < len(self.names)]

    @cached_property
    def _joint(self) -> str:
        return " + " if any(len(name.split()) > 1 for name in self.names) else " "

    def name(self, number: int) -> str:
        return self._joint.join(self.names[k] for k in self.members(number)) or WILD_TYPE

    def mutation(self, number: int) -> Holds:
        return {bit: value for k in self.members(number) for bit, value in self.holds[k].items()}

    def described(self) -> list[Any]:
        return [[name, describe(holds)] for name, holds in zip(self.names, self.holds, strict=True)]


def lots(numbers: Array) -> list[Array]:
    """So that what is worked out for each set takes little memory."""
    return np.array_split(numbers, len(numbers) // _AT_ONCE + 1)


def read_holds(treatments: Mapping[str, Treatment], network: Network) -> dict[str, Holds]:
    found = {}
    for name, treatment in treatments.items():
        with located(f"among: {excerpt(name)}"):
            if name != WILD_TYPE:
                found[name] = holds_of(treatment, network)
    return found
