"""One run's path, cut down to its route. The package's docstring has the method and the terms."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import or_

from colomoto_mpsim.analyses.explain.routes.ancestry import Ancestry
from colomoto_mpsim.analyses.explain.routes.literals import members, set_of, state_after
from colomoto_mpsim.analyses.explain.routes.logic import Logic
from colomoto_mpsim.analyses.explain.routes.ordering import WaysToLock
from colomoto_mpsim.analyses.explain.routes.records import CutRoute, Event, Events, Rival

# A run with no deep step that rests on more flips gets no route: pruning is quadratic in them.
_MOST_FLIPS = 1000


class Cutter:
    """It keeps what it has worked out, since the runs from one start have much in common."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._least_locks: set[int] = set()
        self._spare_events: dict[tuple[int, int, int], list[int]] = {}
        self._least_events: dict[tuple[int, ...], Events] = {}
        self._routes: dict[tuple[int, int, Events], CutRoute] = {}

    def route(self, path: Sequence[int], ties: Sequence[float]) -> CutRoute | None:
        """The route of a path whose last state is locked, or None if it is too long to cut."""
        logic = self._logic
        first_locked = bisect_left(path, True, key=logic.is_locked)  # a lock is for ever
        path = path[: first_locked + 1]
        ancestry = Ancestry(logic, path, ties)
        lock = self._least_lock(self._cheap_lock(path[-1], ancestry), ancestry)
        ways = WaysToLock(logic, path[0], lock)
        route = self._route_of(ways, self._fewest_events(ways, ancestry))
        if not route.late_reads or logic.has_deep_step(path):
            return route
        # The run had no deep step to make that late read with, so keep closer to what it did.
        flips = self._flips_behind(lock, path, ancestry)
        if len(flips) > _MOST_FLIPS:
            return None
        return self._route_of(ways, ways.pruned(flips))

    def _cheap_lock(self, state: int, ancestry: Ancestry) -> int:
        """Back from the outcome, each value takes the cheapest that keep it among the lasting."""
        logic = self._logic
        lasting = logic.sustained(state)
        lock = 0

        def cost(literal: int) -> float:
            """What is in the lock already is the cheapest of all."""
            return -1 if lock >> literal & 1 else ancestry.cost(literal)

        waiting = [logic.outcome]
        while waiting:
            new = logic.reads(waiting.pop(), lasting, cost) & ~lock
            lock |= new
            waiting += sorted(members(new), key=ancestry.cost)
        return lock

    def _least_lock(self, lock: int, ancestry: Ancestry) -> int:
        """Drop values, the costliest first, with all that they kept, while the outcome holds."""
        logic = self._logic
        vital = 0
        for literal in sorted(members(lock), key=ancestry.cost, reverse=True):
            if lock in self._least_locks:
                break
            if not lock >> literal & 1:
                continue
            smaller = logic.sustained(lock ^ 1 << literal, literal, vital)
            if logic.forces(logic.outcome, smaller):
                lock = smaller
            else:
                vital |= 1 << literal
        self._least_locks.add(lock)
        return lock

    def _fewest_events(self, ways: WaysToLock, ancestry: Ancestry) -> Events:
        """Those that the lock rests on, less all that can go, whatever late reads that adds."""
        logic, start, lock = ways
        moved = ancestry.behind(lock) & ~start
        # Ties give the events an order of their own in each run. But most events cannot go in any
        # order, so only the order of the others is a part of the key.
        situation = self._start_read_by(moved | lock, start), lock, moved
        if situation not in self._spare_events:
            self._spare_events[situation] = ways.spare_events(moved)
        costliest_first = sorted(self._spare_events[situation], key=ancestry.cost, reverse=True)
        key = (*situation, *costliest_first)
        if key not in self._least_events:
            for event in costliest_first:
                fewer = moved & ~(1 << event)
                if fewer != moved and ways.can_lock(fewer):
                    moved = logic.spread_and_back(start, fewer, lock & start)
            ways_back = members(logic.opposites(moved) & lock)
            self._least_events[key] = (*self._in_waves(moved, start), *ways_back)
        return self._least_events[key]

    def _in_waves(self, events: int, start: int) -> Iterator[int]:
        """An order in which each event comes after what it reads."""
        seen = start
        while ready := [each for each in members(events & ~seen) if self._logic.can(each, seen)]:
            seen |= set_of(ready)
            yield from ready

    def _flips_behind(self, lock: int, path: Sequence[int], ancestry: Ancestry) -> Events:
        """Back from the lock, the flips that made each wanted value, as they were in the run."""
        wanted = lock
        backwards: list[int] = []
        end = len(path)
        # Going to the first state that has all the wanted values skips the run's detours.
        while end := next(step for step in range(end) if not wanted & ~path[step]):
            before = path[end - 1]
            made = sorted(members(wanted & ~before), key=ancestry.cost, reverse=True)
            wanted &= before
            for event in made:
                wanted |= self._logic.reads(event, before, ancestry.cost)
            backwards += made
        return tuple(reversed(backwards))

    def _start_read_by(self, literals: int, start: int) -> int:
        """The part of a start that bears on those events. Random starts often share it."""
        read = literals | self._logic.opposites(literals)
        for literal in members(literals):
            read |= self._logic.inputs[literal >> 1]
        return start & read

    def _route_of(self, ways: WaysToLock, events: Events) -> CutRoute:
        """The events in a good order, with what they read, and what keeps the lock."""
        logic, start, lock = ways
        key = self._start_read_by(set_of(events) | lock, start), lock, events
        if key not in self._routes:
            told = tuple(ways.replay(ways.with_few_late_reads(events)))
            self._routes[key] = CutRoute(
                start=start & _values_needed(told, lock),
                events=told,
                supports=tuple((each, logic.reads(each, lock, int)) for each in members(lock)),
                rivals=tuple(_rivals(ways, told)),
            )
        return self._routes[key]


def _values_needed(events: Sequence[Event], lock: int) -> int:
    """Those that are read or locked before any event has made them."""
    needed = made = 0
    for event in events:
        needed |= event.reads & ~made
        made |= 1 << event.literal
    return needed | lock & ~made


def _rivals(ways: WaysToLock, events: Sequence[Event]) -> Iterator[Rival]:
    """Departures from the start values that the route needs, and does not itself leave."""
    logic, state, lock = ways
    # From the end of this list: what is still to be read or locked, before each event.
    still_needed = list(accumulate((event.reads for event in reversed(events)), or_, initial=lock))
    departures = logic.opposites(state) & ~set_of(event.literal for event in events)
    for after, event in enumerate(events):
        for rival in members(departures & logic.opposites(still_needed.pop())):
            if logic.can(rival, state):
                departures ^= 1 << rival
                yield Rival(rival, logic.reads(rival, state, int), after)
        state = state_after(state, event.literal)
