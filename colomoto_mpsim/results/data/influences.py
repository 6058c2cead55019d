"""`Influences`: what a study's mutants change, and where that can lead."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple


class Influences(NamedTuple):
    """All in Boolean components, and each only as far as it is known.

    ``forced`` has those that a mutant forces for ever. ``changed`` has all that it acts on, where
    those are others. ``regulators`` has each component's, in any member.
    """

    forced: Mapping[str, Sequence[str]] = {}
    changed: Mapping[str, Sequence[str]] = {}
    regulators: Mapping[str, Collection[str]] = {}

    def without_path(self, mutants: Iterable[str], components: set[str]) -> list[bool]:
        """For each mutant, whether it is known to act on nothing that leads to those components."""
        upstream, waiting = set(components), list(components)
        while waiting:
            found = set(self.regulators.get(waiting.pop(), ())) - upstream
            upstream |= found
            waiting += found
        changed = (self.changed.get(each) or self.forced.get(each) for each in mutants)
        return [bool(self.regulators and each and upstream.isdisjoint(each)) for each in changed]
