"""What rules give on sets of literals.

The *literal* ``2 i + v`` says that component i is v. A set of them is the bits of an integer, and a
state is the set of its literals. An *event* goes by the literal that it makes true.
"""

from collections.abc import Callable, Iterable, Iterator

from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule


def members(literals: int) -> Iterator[int]:
    while literals:
        lowest = literals & -literals
        yield lowest.bit_length() - 1
        literals ^= lowest


def set_of(literals: Iterable[int]) -> int:
    found = 0
    for literal in literals:
        found |= 1 << literal
    return found


class Logic:
    """A network's rules, with an outcome's as one more. Runs ask alike, so answers are kept."""

    def __init__(self, network: Network, outcome: Rule) -> None:
        self._rules, index = [*network.rules, outcome], network.components.index
        self._regulators = [[index[name] for name in rule.regulators] for rule in self._rules]
        self._zeros = set_of(range(0, 2 * len(network), 2))
        self.outcome = 2 * len(network) + 1
        self.inputs = [set_of(2 * j for j in own) * 3 for own in self._regulators]
        """By component, both literals of each regulator."""
        self.helpers = [
            set_of(
                2 * j + v
                for j, sign in zip(own, rule.signs, strict=True)
                for v in (0, 1)
                if sign != (-1 if v == value else 1)
            )
            for own, rule in zip(self._regulators, self._rules, strict=True)
            for value in (0, 1)
        ]
        """By event, the literals that it may need."""
        self.cone, self._targets = self._upstream()
        self._can: list[dict[int, bool]] = [{} for _ in self.helpers]
        self._forces: list[dict[int, bool]] = [{} for _ in self.helpers]
        self._choices: list[dict[int, tuple[int, list[int]]]] = [{} for _ in self.helpers]
        self._timely: list[dict[tuple[int, int], int | None]] = [{} for _ in self.helpers]

    def _upstream(self) -> tuple[int, list[int]]:
        """The literals of what has a path to the outcome; by component, those of its targets."""
        cone, targets, waiting = 0, [0] * len(self._rules), [self.outcome >> 1]
        while waiting:
            i = waiting.pop()
            for j in self._regulators[i]:
                targets[j] |= 3 << 2 * i
                waiting += [] if cone >> 2 * j & 1 else [j]
                cone |= 3 << 2 * j
        return cone, targets

    def opposites(self, literals: int) -> int:
        return (literals & self._zeros) << 1 | literals >> 1 & self._zeros

    def can(self, event: int, values: int) -> bool:
        """Whether the rule calls for the event, on some choice among each regulator's values."""
        values &= self.inputs[event >> 1]
        if (known := self._can[event].get(values)) is None:
            known = self._can[event][values] = self._has_path(event, values)
        return known

    def forces(self, event: int, values: int) -> bool:
        """Whether it does so whatever the regulators with no value are."""
        inputs = self.inputs[event >> 1]
        if (known := self._forces[event].get(values := values & inputs)) is None:
            possible = inputs & ~self.opposites(values)
            known = self._forces[event][values] = not self._has_path(event ^ 1, possible)
        return known

    def _has_path(self, event: int, values: int) -> bool:
        rule, regulators = self._rules[event >> 1], self._regulators[event >> 1]
        waiting, met = [rule.root], set()
        while waiting:
            if (node := waiting.pop()) == event & 1:
                return True
            if node > 1 and node not in met:
                met.add(node)
                position, low, high = rule.nodes[node - 2]
                allowed = values >> 2 * regulators[position]
                waiting += [low] * (allowed & 1) + [high] * (allowed >> 1 & 1)
        return False

    def reads(self, event: int, values: int, cost: Callable[[int], float]) -> int:
        """Some of the values that suffice for the event. The costliest are dropped first."""
        values &= self.inputs[event >> 1]
        helpful = values & self.helpers[event]
        if both := helpful & self.opposites(helpful):  # of regulators that have no one sign
            for literal in sorted(members(both), key=cost, reverse=True):
                if values >> (literal & ~1) & 3 == 3:
                    is_spare = self.can(event, values ^ 1 << literal)
                    values ^= 1 << (literal if is_spare else literal ^ 1)
            helpful &= values
        if (choice := self._choices[event].get(helpful)) is None:
            spare = [each for each in members(helpful) if self.forces(event, helpful ^ 1 << each)]
            needed = helpful & ~set_of(spare)
            choice = (needed, []) if self.forces(event, needed) else (helpful, spare)
            self._choices[event][helpful] = choice
        kept, spare = choice
        for literal in sorted(spare, key=cost, reverse=True) if spare else ():
            if self.forces(event, kept ^ 1 << literal):
                kept ^= 1 << literal
        return kept

    def timely_reads(self, event: int, state: int, seen: int) -> int | None:
        """`reads` among the values ``seen`` so far, with few that the state has left."""
        key = state & self.inputs[event >> 1], seen & self.inputs[event >> 1]
        if key not in (known := self._timely[event]):
            values = state if self.can(event, state) else seen
            known[key] = (
                self.reads(event, values, lambda literal: ~state >> literal & 1)
                if self.can(event, values)
                else None
            )
        return known[key]

    def spread(self, state: int, events: int) -> int:
        """Those of the events that can happen, if what has moved may be read either way."""
        seen, waiting = state, events
        while waiting:
            lowest = waiting & -waiting
            waiting ^= lowest
            if self.can(event := lowest.bit_length() - 1, seen):
                seen |= lowest
                waiting |= self._targets[event >> 1] & events & ~seen
        return seen & ~state

    def spread_and_back(self, state: int, events: int, kept: int) -> int:
        """The most of `spread` after which the ``kept`` literals of the state can hold again."""
        while True:
            moved = self.spread(state, events)
            left = members(self.opposites(moved) & kept)
            if not (stuck := set_of(e ^ 1 for e in left if not self.can(e, state | moved))):
                return moved
            events = moved & ~stuck

    def sustained(self, literals: int, lost: int | None = None, vital: int = 0) -> int:
        """The most of them that force each other, or none if a ``vital`` one is not among those.

        If one was ``lost``, they all did with it.
        """
        waiting = literals if lost is None else self._targets[lost >> 1] & literals
        while waiting:
            lowest = waiting & -waiting
            waiting ^= lowest
            if not self.forces(literal := lowest.bit_length() - 1, literals):
                if lowest & vital:
                    return 0
                literals ^= lowest
                waiting |= self._targets[literal >> 1] & literals
        return literals

    def is_locked(self, state: int) -> bool:
        return self.can(self.outcome, state) and self.forces(self.outcome, self.sustained(state))

    def forced_moves(self, state: int) -> Iterator[int]:
        """The states on the way, as what the state's trap space forces comes about in turn."""
        fixed = self.sustained(state)
        waiting = self.cone
        while waiting := waiting & ~(fixed | self.opposites(fixed)):
            lowest = waiting & -waiting
            waiting ^= lowest
            if self.forces(event := lowest.bit_length() - 1, fixed):
                fixed |= lowest
                waiting |= self._targets[event >> 1] & self.cone
                yield (state := state & ~(1 << (event ^ 1)) | lowest)
