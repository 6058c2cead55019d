"""What a network's rules give on sets of `literals`.

A set may hold one value of a regulator, both, or neither. Both means that either may be read, as
in a deep step. Neither means that nothing is known of it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from colomoto_mpsim.analyses.explain.routes.literals import (
    both_values,
    members,
    set_of,
    state_after,
)
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule

Cost = Callable[[int], float]
"""How much a literal is to be avoided, where another would do as well."""


class Logic:
    """A network's rules, with an outcome's as one more. Runs ask alike, so answers are kept."""

    def __init__(self, network: Network, outcome: Rule) -> None:
        index = network.components.index
        self._rules = [*network.rules, outcome]
        self._regulators = [[index[name] for name in rule.regulators] for rule in self._rules]
        self._zeros = set_of(range(0, 2 * len(network), 2))

        self.outcome = 2 * len(network) + 1
        """The literal that says that the outcome holds."""
        self.inputs = [sum(map(both_values, own)) for own in self._regulators]
        """By component, both literals of each regulator."""
        self.helpers = [self._helpers_of(event) for event in range(2 * len(self._rules))]
        """By event, the literals that it may need."""
        self.upstream, self._targets = self._upstream_and_targets()
        """The literals of the components that have a path to the outcome."""

        # The answers so far, by event.
        self._can: list[dict[int, bool]] = [{} for _ in self.helpers]
        self._forces: list[dict[int, bool]] = [{} for _ in self.helpers]
        self._choices: list[dict[int, tuple[int, list[int]]]] = [{} for _ in self.helpers]
        self._timely: list[dict[tuple[int, int], int | None]] = [{} for _ in self.helpers]

    def _helpers_of(self, event: int) -> int:
        """An activator helps with the event's own value, and an inhibitor with the other."""
        component, value = divmod(event, 2)
        signs = self._rules[component].signs
        helpers = 0
        for regulator, sign in zip(self._regulators[component], signs, strict=True):
            if sign != -1:
                helpers |= 1 << 2 * regulator + value
            if sign != 1:
                helpers |= 1 << 2 * regulator + (1 - value)
        return helpers

    def _upstream_and_targets(self) -> tuple[int, list[int]]:
        """What is upstream of the outcome; and by component, the literals of its targets there."""
        upstream = 0
        targets = [0] * len(self._rules)
        waiting = [self.outcome >> 1]
        while waiting:
            target = waiting.pop()
            for regulator in self._regulators[target]:
                targets[regulator] |= both_values(target)
                if not upstream & both_values(regulator):
                    upstream |= both_values(regulator)
                    waiting.append(regulator)
        return upstream, targets

    def opposites(self, literals: int) -> int:
        return (literals & self._zeros) << 1 | literals >> 1 & self._zeros

    # One rule

    def can(self, event: int, values: int) -> bool:
        """Whether the rule calls for the event, on some choice among each regulator's values."""
        values &= self.inputs[event >> 1]
        if (known := self._can[event].get(values)) is None:
            known = self._can[event][values] = self._has_path(event, values)
        return known

    def forces(self, event: int, values: int) -> bool:
        """Whether it does so whatever the regulators with no value are."""
        inputs = self.inputs[event >> 1]
        values &= inputs
        if (known := self._forces[event].get(values)) is None:
            possible = inputs & ~self.opposites(values)
            known = self._forces[event][values] = not self._has_path(event ^ 1, possible)
        return known

    def _has_path(self, event: int, values: int) -> bool:
        """Whether the values lead through the rule's decision diagram to the event's value."""
        rule = self._rules[event >> 1]
        regulators = self._regulators[event >> 1]
        waiting = [rule.root]
        met = set()
        while waiting:
            node = waiting.pop()
            if node == event & 1:
                return True
            if node > 1 and node not in met:  # 0 and 1 are the leaves
                met.add(node)
                position, low, high = rule.nodes[node - 2]
                allowed = values >> 2 * regulators[position]
                if allowed & 1:
                    waiting.append(low)
                if allowed & 2:
                    waiting.append(high)
        return False

    def reads(self, event: int, values: int, cost: Cost) -> int:
        """Some of the values that suffice for the event. The costliest are dropped first."""
        values &= self.inputs[event >> 1]
        helpful = values & self.helpers[event]
        if both := helpful & self.opposites(helpful):
            helpful &= self._with_one_value_each(event, values, both, cost)
        if (choice := self._choices[event].get(helpful)) is None:
            choice = self._choices[event][helpful] = self._choice_among(event, helpful)
        kept, spare = choice
        if spare:
            for literal in sorted(spare, key=cost, reverse=True):
                if self.forces(event, kept ^ 1 << literal):
                    kept ^= 1 << literal
        return kept

    def _with_one_value_each(self, event: int, values: int, both: int, cost: Cost) -> int:
        """A regulator with no one sign may help with ``both`` its values, but is read as one."""
        for literal in sorted(members(both), key=cost, reverse=True):
            if values >> literal & 1 and values >> (literal ^ 1) & 1:
                is_spare = self.can(event, values ^ 1 << literal)
                values ^= 1 << (literal if is_spare else literal ^ 1)
        return values

    def _choice_among(self, event: int, helpful: int) -> tuple[int, list[int]]:
        """Values that suffice, and those of them that costs must choose among. Often none."""
        spare = [each for each in members(helpful) if self.forces(event, helpful ^ 1 << each)]
        needed = helpful & ~set_of(spare)
        return (needed, []) if self.forces(event, needed) else (helpful, spare)

    def timely_reads(self, event: int, state: int, seen: int) -> int | None:
        """`reads` among the values ``seen`` so far, with few late. None if they do not suffice."""
        inputs = self.inputs[event >> 1]
        key = state & inputs, seen & inputs
        known = self._timely[event]
        if key not in known:
            values = state if self.can(event, state) else seen
            if self.can(event, values):
                known[key] = self.reads(event, values, lambda literal: not state >> literal & 1)
            else:
                known[key] = None
        return known[key]

    # All the rules together. Each loop keeps the set of literals that are still to be looked at.

    def spread(self, state: int, events: int) -> int:
        """Those of the events that can happen, if what has moved may be read either way."""
        seen = state
        waiting = events
        while waiting:
            lowest = waiting & -waiting
            waiting ^= lowest
            event = lowest.bit_length() - 1
            if self.can(event, seen):
                seen |= lowest
                waiting |= self._targets[event >> 1] & events & ~seen
        return seen & ~state

    def spread_and_back(self, state: int, events: int, kept: int) -> int:
        """The most of `spread` after which the ``kept`` literals of the state can hold again."""
        while True:
            moved = self.spread(state, events)
            ways_back = members(self.opposites(moved) & kept)
            stuck = set_of(back ^ 1 for back in ways_back if not self.can(back, state | moved))
            if not stuck:
                return moved
            events = moved & ~stuck

    def sustained(self, literals: int, lost: int | None = None, vital: int = 0) -> int:
        """The most of them that force each other, or none if a ``vital`` one is not among those.

        If they all did until one was ``lost``, only what that one kept is looked at.
        """
        waiting = literals if lost is None else self._targets[lost >> 1] & literals
        while waiting:
            lowest = waiting & -waiting
            waiting ^= lowest
            literal = lowest.bit_length() - 1
            if not self.forces(literal, literals):
                if lowest & vital:
                    return 0
                literals ^= lowest
                waiting |= self._targets[literal >> 1] & literals
        return literals

    def has_deep_step(self, path: Sequence[int]) -> bool:
        """Whether some step has a flip that the state before it did not call for."""
        return any(
            not self.can(event, before)
            for before, after in pairwise(path)
            for event in members(after & ~before)
        )

    def is_locked(self, state: int) -> bool:
        return self.can(self.outcome, state) and self.forces(self.outcome, self.sustained(state))

    def forced_moves(self, state: int, ties: Sequence[float]) -> Iterator[int]:
        """The states on the way, as what the state's trap space forces comes about, in waves."""
        fixed = self.sustained(state)
        waiting = self.upstream
        while waiting := waiting & ~(fixed | self.opposites(fixed)):
            wave = [event for event in members(waiting) if self.forces(event, fixed)]
            waiting = 0
            for event in sorted(wave, key=lambda event: ties[event >> 1]):
                fixed |= 1 << event
                waiting |= self._targets[event >> 1] & self.upstream
                state = state_after(state, event)
                yield state
