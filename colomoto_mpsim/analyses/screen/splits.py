"""The mutants of a screen that are made of two others, and what such a pair is compared with."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from colomoto_mpsim.errors import MPSimError

REFERENCES = ("hsa", "bliss")

_MOST_PARTS_TO_SPLIT = 12  # a mutant with more changes has too many halves to try them all


class Pair(NamedTuple):
    """The positions of a mutant that is made of two others, and of those two."""

    both: int
    first: int
    second: int


def _pairs(mutants: Sequence[str], parts: Mapping[str, Sequence[Any]]) -> Iterator[Pair]:
    """Every way to split each mutant in two others."""
    made_of = [frozenset(parts.get(name, ())) for name in mutants]
    place = {each: k for k, each in reversed(list(enumerate(made_of))) if each}
    for position, whole in enumerate(made_of):
        halves = (
            frozenset(half)
            for size in range(1, len(whole) // 2 + 1)
            for half in combinations(sorted(whole), size)
        )
        if len(whole) > _MOST_PARTS_TO_SPLIT:
            halves = (half for half in place if half < whole)
        splits = {
            tuple(sorted([place[half], place[whole - half]]))
            for half in halves
            if half in place and whole - half in place
        }
        for first, second in sorted(splits):
            yield Pair(both=position, first=first, second=second)


def pairs_among(mutants: Sequence[str], parts: Mapping[str, Sequence[Any]]) -> list[Pair]:
    if not (found := list(_pairs(mutants, parts))):
        raise MPSimError("the screen has no double mutant whose two single mutants it has too")
    return found
