"""Events in an order with few races, and the events that can go without adding one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from colomoto_mpsim.analyses.explain.logic import Logic, set_of

_LEAST_TRIES, _TRIES_AN_EVENT = 200, 4  # in a search for another order
_LONG = 48  # from so many events, blocks of them are dropped first

Events = tuple[int, ...]


class Event(NamedTuple):
    literal: int
    reads: int
    late: int


class Story(NamedTuple):
    """The ways from a start to a lock."""

    logic: Logic
    start: int
    lock: int

    def replay(self, events: Sequence[int], most: Sequence[int] = ()) -> Iterator[Event]:
        """The events that take place. Each may have the ``most`` races, or any if none is given."""
        state = seen = self.start
        for k, event in enumerate(events):
            if state >> event & 1 or (reads := self.logic.timely_reads(event, state, seen)) is None:
                continue
            if not (late := reads & ~state) or not most or late.bit_count() <= most[k]:
                yield Event(event, reads, late)
                state, seen = state ^ 3 << (event & ~1), seen | 1 << event

    def races(self, events: Events) -> int:
        return sum(event.late.bit_count() for event in self.replay(events))

    def reordered(self, events: Events, most: int) -> Events | None:
        """Some of the events, which reach the lock with at most so many races.

        It takes the first event with the fewest, and goes back on its choices for a while. An event
        whose old value nothing may need cannot be wrong, so it is no choice.
        """
        logic, fewest = self.logic, dict[Events, int]()
        waiting: list[tuple[int, int, Events, Events, int]] = [
            (self.start, self.start, (), events, 0)
        ]
        for _ in range(_LEAST_TRIES + _TRIES_AN_EVENT * len(events)):
            if not waiting:
                break
            state, seen, done, left, races = waiting.pop()
            if not self.lock & ~state:
                return done
            if fewest.get(left, most + 1) <= races or self.lock & ~state & ~set_of(left):
                continue
            fewest[left], wanted, choices = races, self.lock, []
            for event in left:
                wanted |= logic.helpers[event]
            for k, event in enumerate(left):
                if state >> event & 1 or (reads := logic.timely_reads(event, state, seen)) is None:
                    continue
                if not (late := (reads & ~state).bit_count()) and not wanted >> (event ^ 1) & 1:
                    choices = [(0, k)]
                    break
                choices += [(late, k)] * (races + late <= most and left.index(event) == k)
            for late, k in sorted(choices, reverse=True):
                after, rest = state ^ 3 << (left[k] & ~1), left[:k] + left[k + 1 :]
                waiting.append((after, seen | after, (*done, left[k]), rest, races + late))
        return None

    def with_few_races(self, events: Events) -> Events:
        while (races := self.races(events)) and (better := self.reordered(events, races - 1)):
            events = better
        return events

    def pruned(self, events: Events) -> Events:
        """Without all that can go and add no race."""
        while True:
            events = self.with_few_races(self._thinned(events))
            if (shorter := self._less_one(events)) is None:
                return events
            events = shorter

    def _thinned(self, events: Events) -> Events:
        """Drop events, with any that then cannot take place, and keep the order."""
        story = list(self.replay(events))
        size = len(story) // 4 if len(story) > _LONG else 1
        while size:
            end = len(story)
            while end > 0:
                rest = story[: max(end - size, 0)] + story[end:]
                most = [event.late.bit_count() for event in rest]
                rest = list(self.replay([event.literal for event in rest], most))
                story = rest if self._locks(rest) else story
                end = min(end - size, len(story))
            size //= 2
        return tuple(event.literal for event in story)

    def _locks(self, story: Sequence[Event]) -> bool:
        state = self.start
        for event in story:
            state ^= 3 << (event.literal & ~1)
        return not self.lock & ~state

    def _less_one(self, events: Events) -> Events | None:
        """Fewer of them, in any order that adds no race."""
        races, moved = self.races(events), set_of(events) & ~self.start
        counts = Counter(event >> 1 for event in events)
        for i, k in {event >> 1: k for k, event in enumerate(events)}.items():
            is_locked = self.lock >> 2 * i & 3 != 0
            # It would not move at all, and may be needed however many races there are.
            if counts[i] <= 1 + is_locked and not self.can_lock(moved & ~(3 << 2 * i)):
                continue
            if (shorter := self.reordered(events[:k] + events[k + 1 :], races)) is not None:
                return shorter
        return None

    def can_lock(self, events: int) -> bool:
        """Whether some of those departures from the start lead to the lock, with any races."""
        moved = self.logic.spread_and_back(self.start, events, self.lock & self.start)
        return not self.lock & ~self.start & ~moved
