"""Events in an order with few late reads, and the events that can go without adding one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from colomoto_mpsim.analyses.explain.routes.literals import (
    both_values,
    members,
    set_of,
    state_after,
)
from colomoto_mpsim.analyses.explain.routes.logic import Logic
from colomoto_mpsim.analyses.explain.routes.records import Event, Events

# There are too many orders to try all. A search looks at so many partial ones, which is enough
# for every order of a few events; and at so many more an event, to get through a long route.
_LEAST_TRIES = 200
_TRIES_AN_EVENT = 4
# Beyond so many events, most are detours, and it is quicker to drop them in blocks first.
_LONG_ROUTE = 48


class _PartialOrder(NamedTuple):
    """The events ``done`` lead to ``state``, and have ``seen`` those values on the way."""

    state: int
    seen: int
    done: Events
    left: Events
    late_reads: int


class WaysToLock(NamedTuple):
    """The ways from a start to a lock."""

    logic: Logic
    start: int
    lock: int

    def can_lock(self, events: int) -> bool:
        """Whether some of those departures from the start lead to the lock, with any late reads."""
        moved = self.logic.spread_and_back(self.start, events, self.lock & self.start)
        return not self.lock & ~self.start & ~moved

    def spare_events(self, events: int) -> list[int]:
        """Those of the departures without any one of which the others still lead to the lock."""
        return [each for each in members(events & ~self.lock) if self.can_lock(events ^ 1 << each)]

    def replay(self, events: Sequence[int], most_late: Sequence[int] = ()) -> Iterator[Event]:
        """Those of the events that can take place in that order, with what they read.

        ``most_late`` has the late reads that each may have. Without it, they may have any.
        """
        state = seen = self.start
        for k, event in enumerate(events):
            if state >> event & 1 or (reads := self.logic.timely_reads(event, state, seen)) is None:
                continue
            late = reads & ~state
            if late and most_late and late.bit_count() > most_late[k]:
                continue
            yield Event(event, reads, late)
            state = state_after(state, event)
            seen |= state

    def with_few_late_reads(self, events: Events) -> Events:
        while late_reads := self._late_reads(events):
            if not (better := self._reordered(events, late_reads - 1)):
                break
            events = better
        return events

    def pruned(self, events: Events) -> Events:
        """Without all that can go and add no late read."""
        while True:
            events = self.with_few_late_reads(self._thinned(events))
            if (shorter := self._less_one(events)) is None:
                return events
            events = shorter

    def _late_reads(self, events: Events) -> int:
        return sum(event.late.bit_count() for event in self.replay(events))

    def _reordered(self, events: Events, most_late: int) -> Events | None:
        """Some of the events, which reach the lock with at most so many late reads.

        The search is depth first. It takes the first event with the fewest late reads, and goes
        back on its choices until its tries are spent.
        """
        waiting = [_PartialOrder(self.start, self.start, (), events, 0)]
        fewest: dict[Events, int] = {}  # by the events left, the late reads of the best way there
        for _ in range(_LEAST_TRIES + _TRIES_AN_EVENT * len(events)):
            if not waiting:
                break
            state, seen, done, left, late_reads = order = waiting.pop()
            missing = self.lock & ~state
            if not missing:
                return done
            if fewest.get(left, most_late + 1) <= late_reads or missing & ~set_of(left):
                continue
            fewest[left] = late_reads
            for late, k in sorted(self._next_events(order, most_late), reverse=True):
                after = state_after(state, left[k])
                rest = left[:k] + left[k + 1 :]
                waiting.append(
                    _PartialOrder(after, seen | after, (*done, left[k]), rest, late_reads + late)
                )
        return None

    def _next_events(self, order: _PartialOrder, most_late: int) -> list[tuple[int, int]]:
        """The events worth trying next, as their late reads and their places among those left."""
        logic = self.logic
        state, seen, _, left, late_reads = order
        may_be_needed = self.lock
        for event in left:
            may_be_needed |= logic.helpers[event]
        choices = []
        for k, event in enumerate(left):
            if state >> event & 1 or (reads := logic.timely_reads(event, state, seen)) is None:
                continue
            late = (reads & ~state).bit_count()
            if not late and not may_be_needed >> (event ^ 1) & 1:
                # Nothing needs its old value, so it cannot be wrong to take it now.
                return [(0, k)]
            if late_reads + late <= most_late and left.index(event) == k:  # not a repeat
                choices.append((late, k))
        return choices

    def _thinned(self, events: Events) -> Events:
        """Drop blocks of events, with any that then cannot take place, and keep the order."""
        kept = list(self.replay(events))
        size = len(kept) // 4 if len(kept) > _LONG_ROUTE else 1
        while size:
            end = len(kept)
            while end > 0:
                rest = kept[: max(end - size, 0)] + kept[end:]
                most_late = [event.late.bit_count() for event in rest]
                rest = list(self.replay([event.literal for event in rest], most_late))
                if self._locks(rest):
                    kept = rest
                end = min(end - size, len(kept))
            size //= 2
        return tuple(event.literal for event in kept)

    def _locks(self, events: Sequence[Event]) -> bool:
        state = self.start
        for event in events:
            state = state_after(state, event.literal)
        return not self.lock & ~state

    def _less_one(self, events: Events) -> Events | None:
        """Without some component's last event, in any order that adds no late read."""
        late_reads = self._late_reads(events)
        moved = set_of(events) & ~self.start
        counts = Counter(event >> 1 for event in events)
        last_places = {event >> 1: k for k, event in enumerate(events)}
        for component, k in last_places.items():
            own = both_values(component)
            # Without its last event, a locked component cannot have the one before either.
            would_not_move = counts[component] <= (2 if self.lock & own else 1)
            if would_not_move and not self.can_lock(moved & ~own):
                continue  # no order can do without it, which spares the search
            if (shorter := self._reordered(events[:k] + events[k + 1 :], late_reads)) is not None:
                return shorter
        return None
