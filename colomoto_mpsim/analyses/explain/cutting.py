"""One run, cut down to its route. ``docs/explanations.md`` states the rule."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import or_
from typing import NamedTuple

from colomoto_mpsim.analyses.explain.logic import Logic, members, set_of
from colomoto_mpsim.analyses.explain.ordering import Event, Events, Story

_MOST_EVENTS = 1000  # that a run at depth 1 may rest on, before they are pruned

Key = tuple[int, Events]


class Rival(NamedTuple):
    """An event that would spoil a route, and that can take place ``after`` so many of its own."""

    literal: int
    reads: int
    after: int


class Route(NamedTuple):
    """``supports`` has each literal of the lock with those that keep it."""

    start: int
    events: tuple[Event, ...]
    supports: tuple[tuple[int, int], ...]
    rivals: tuple[Rival, ...]

    @property
    def lock(self) -> int:
        return set_of(literal for literal, _ in self.supports)

    @property
    def races(self) -> int:
        return sum(event.late.bit_count() for event in self.events)

    @property
    def key(self) -> Key:
        return self.lock, tuple(sorted(event.literal for event in self.events))


class _Ancestry:
    """For each event of a run, the events that it rested on the first time, with itself."""

    def __init__(self, logic: Logic, path: Sequence[int], is_deep: bool) -> None:
        self._logic, self._start = logic, path[0]
        self.sources: dict[int, int] = {}
        self._known, self._costs = 0, [0] * logic.outcome
        for before, after in pairwise(path):
            if not (flips := after & ~before) & ~self._known:
                continue
            values = self._spread(before, flips)
            if is_deep and flips & ~values:  # some components moved and came back within the step
                others = logic.opposites(before)
                moved = logic.spread_and_back(before, others, before & after)
                values = self._spread(values, moved & ~values)
                for event in members(logic.opposites(moved) & after & ~self._known):
                    self._add(event, values)

    def _spread(self, values: int, events: int) -> int:
        while ready := [event for event in members(events) if self._logic.can(event, values)]:
            for event in ready:
                if not self._known >> event & 1:
                    self._add(event, values)
            values |= set_of(ready)
            events &= ~values
        return values

    def _add(self, event: int, values: int) -> None:
        sources = 1 << event | self.sources.get(event ^ 1, 0)
        for literal in members(self._logic.reads(event, values, self.cost) & ~self._start):
            sources |= self.sources[literal]
        self.sources[event], self._known = sources, self._known | 1 << event
        # A start value costs nothing, but one that was left is the worse reason.
        self._costs[event] = 1 if self._start >> event & 1 else 2 * sources.bit_count()

    def cost(self, literal: int) -> int:
        return self._costs[literal]

    def behind(self, lock: int) -> int:
        """The events that a lock rests on, with the ways back to those of its values that move."""
        events, wanted = 0, lock & ~self._start
        while wanted:
            for event in members(wanted):
                events |= self.sources[event]
            wanted = self._logic.opposites(events) & lock & ~events
        return events


class Cutter:
    """It keeps what it has worked out, since the runs from one start have much in common."""

    def __init__(self, logic: Logic, is_deep: bool) -> None:
        self._logic, self._is_deep = logic, is_deep
        self._locks: set[int] = set()
        self._least: dict[tuple[int, ...], Events] = {}
        self._routes: dict[tuple[int, int, Events], Route] = {}

    def route(self, path: Sequence[int]) -> Route | None:
        """``path`` has a run's states, of which the last is locked."""
        logic, start = self._logic, path[0]
        path = path[: bisect_left(path, True, key=logic.is_locked) + 1]
        ancestry = _Ancestry(logic, path, self._is_deep)
        story = Story(logic, start, self._lock_in(logic.sustained(path[-1]), ancestry))
        route = self._route_of(story, self._least_events(story, ancestry))
        if self._is_deep or not route.races:
            return route
        events = self._in_time(path, story.lock, ancestry)
        return self._route_of(story, story.pruned(events)) if len(events) <= _MOST_EVENTS else None

    def _lock_in(self, space: int, ancestry: _Ancestry) -> int:
        logic, lock, waiting = self._logic, 0, [self._logic.outcome]

        def cost(literal: int) -> int:
            return -1 if lock >> literal & 1 else ancestry.cost(literal)

        while waiting:
            new = logic.reads(waiting.pop(), space, cost) & ~lock
            lock, waiting = lock | new, [*waiting, *members(new)]
        vital = 0
        for literal in sorted(members(lock), key=ancestry.cost, reverse=True):
            if lock >> literal & 1 and lock not in self._locks:
                smaller = logic.sustained(lock ^ 1 << literal, literal, vital)
                if logic.forces(logic.outcome, smaller):
                    lock = smaller
                else:
                    vital |= 1 << literal
        self._locks.add(lock)
        return lock

    def _part_read(self, start: int, literals: int) -> int:
        read = literals | self._logic.opposites(literals)
        for literal in members(literals):
            read |= self._logic.inputs[literal >> 1]
        return start & read

    def _least_events(self, story: Story, ancestry: _Ancestry) -> Events:
        """Those that the lock rests on, less all that can go whatever races that adds."""
        logic, start, lock = story
        moved = ancestry.behind(lock) & ~start
        order = sorted(members(moved & ~lock), key=ancestry.cost, reverse=True)
        if (key := (self._part_read(start, moved | lock), lock, *order)) not in self._least:
            for event in order:
                if moved >> event & 1 and story.can_lock(fewer := moved ^ 1 << event):
                    moved = logic.spread_and_back(start, fewer, lock & start)
            seen, events = start, list[int]()
            while ready := [e for e in members(moved & ~seen) if logic.can(e, seen)]:
                seen, events = seen | set_of(ready), events + ready
            self._least[key] = (*events, *members(logic.opposites(moved) & lock))
        return self._least[key]

    def _in_time(self, path: Sequence[int], lock: int, ancestry: _Ancestry) -> Events:
        """Back from the lock, the flips that made each wanted value, as they were in the run."""
        wanted, events, end = lock, list[int](), len(path)
        while end := next(t for t in range(end) if not wanted & ~path[t]):
            made = list(members(wanted & ~path[end - 1]))
            wanted &= path[end - 1]
            for event in made:
                wanted |= self._logic.reads(event, path[end - 1], ancestry.cost)
            events += made
        return tuple(reversed(events))

    def _route_of(self, story: Story, events: Events) -> Route:
        logic, start, lock = story
        key = self._part_read(start, set_of(events) | lock), lock, events
        if key not in self._routes:
            told = tuple(story.replay(story.with_few_races(events)))
            read, made = 0, 0
            for event in told:
                read, made = read | event.reads & ~made, made | 1 << event.literal
            supports = tuple((each, logic.reads(each, lock, int)) for each in members(lock))
            rivals = tuple(self._rivals(story, told))
            self._routes[key] = Route(start & (read | lock & ~made), told, supports, rivals)
        return self._routes[key]

    def _rivals(self, story: Story, events: Sequence[Event]) -> Iterator[Rival]:
        """Departures from the start values that the route needs, and does not itself leave."""
        logic, state, lock = story
        needed = list(accumulate((event.reads for event in reversed(events)), or_, initial=lock))
        left = logic.opposites(state) & ~set_of(event.literal for event in events)
        for after, event in enumerate(events):
            for rival in members(left & logic.opposites(needed.pop())):
                if logic.can(rival, state):
                    left ^= 1 << rival
                    yield Rival(rival, logic.reads(rival, state, int), after)
            state ^= 3 << (event.literal & ~1)
