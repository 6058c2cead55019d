"""What each event of one run rested on, the first time that it took place."""

from collections.abc import Sequence
from itertools import pairwise

from colomoto_mpsim.analyses.explain.routes.literals import members, set_of
from colomoto_mpsim.analyses.explain.routes.logic import Logic


class Ancestry:
    """A run does not record what its events read. So each is given the cheapest reads it had."""

    def __init__(self, logic: Logic, path: Sequence[int], ties: Sequence[float]) -> None:
        self._logic = logic
        self._start = path[0]
        self._known = 0  # the events that have taken place
        self._behind: dict[int, int] = {}  # by event, the events behind it, with itself
        self._ties = ties
        self._costs = [0] * logic.outcome  # by literal
        for before, after in pairwise(path):
            if after & ~before & ~self._known:
                self._add_step(before, after)

    def cost(self, literal: int) -> float:
        """It grows with the events behind the literal. A tie adds less than 1 to it."""
        return self._costs[literal] + self._ties[literal >> 1]

    def behind(self, lock: int) -> int:
        """The events that a lock rests on, with the ways back to those of its values that move."""
        events = 0
        wanted = lock & ~self._start
        while wanted:
            for event in members(wanted):
                events |= self._behind[event]
            wanted = self._logic.opposites(events) & lock & ~events
        return events

    def _add_step(self, before: int, after: int) -> None:
        logic = self._logic
        flips = after & ~before
        values = self._add_in_waves(before, flips)
        if not flips & ~values:
            return
        # Some flips need a component that moved and came back within the step, unseen.
        moved = logic.spread_and_back(before, logic.opposites(before), kept=before & after)
        values = self._add_in_waves(values, moved & ~values)
        for way_back in members(logic.opposites(moved) & after & ~self._known):
            self._add(way_back, values)

    def _add_in_waves(self, values: int, events: int) -> int:
        """Each wave may read what the earlier ones made. Returns all the values seen."""
        while ready := [event for event in members(events) if self._logic.can(event, values)]:
            for event in ready:
                if not self._known >> event & 1:
                    self._add(event, values)
            values |= set_of(ready)
            events &= ~values
        return values

    def _add(self, event: int, values: int) -> None:
        # A way back rests on the departure too.
        behind = 1 << event | self._behind.get(event ^ 1, 0)
        for literal in members(self._logic.reads(event, values, self.cost) & ~self._start):
            behind |= self._behind[literal]
        self._behind[event] = behind
        self._known |= 1 << event
        # A start value that was left and came back is a worse reason than one that stayed, and a
        # better one than any event.
        is_way_back = self._start >> event & 1
        self._costs[event] = 1 if is_way_back else 2 * behind.bit_count()
