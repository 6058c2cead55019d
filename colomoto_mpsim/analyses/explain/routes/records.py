"""A route as the cutting gives it, in `literals`. The public `Route` has names in their place."""

from typing import NamedTuple

from colomoto_mpsim.analyses.explain.routes.literals import set_of

Events = tuple[int, ...]
"""Events in order, each by the literal that it makes true."""

RouteKey = tuple[int, Events]
"""A lock and the sorted events. Runs with one key count for one route."""


class Event(NamedTuple):
    """``reads`` are values that suffice for it, and ``late`` those of them that were since left."""

    literal: int
    reads: int
    late: int


class Rival(NamedTuple):
    """An event that would spoil a route, and that can take place ``after`` so many of its own."""

    literal: int
    reads: int
    after: int


class CutRoute(NamedTuple):
    """``start`` has the start values that it reads or keeps.

    ``supports`` has each literal of the lock with those that keep it.
    """

    start: int
    events: tuple[Event, ...]
    supports: tuple[tuple[int, int], ...]
    rivals: tuple[Rival, ...]

    @property
    def lock(self) -> int:
        return set_of(literal for literal, _ in self.supports)

    @property
    def late_reads(self) -> int:
        return sum(event.late.bit_count() for event in self.events)

    @property
    def key(self) -> RouteKey:
        return self.lock, tuple(sorted(event.literal for event in self.events))
