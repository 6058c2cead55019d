"""What an outcome hangs on: events that must come in time, rivals, start values and holds."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from colomoto_mpsim.analyses.explain.experiments.lab import Contrast, Lab, Thresholds
from colomoto_mpsim.analyses.explain.experiments.subject import Delay, Subject, Value, Variation
from colomoto_mpsim.analyses.explain.mechanism import FALL, RARE_SHARE, RISE
from colomoto_mpsim.model.mutations import Block, Force
from colomoto_mpsim.model.rule import FREE

_LEAST_CHANGE = 0.05  # of the share, unless the successes or the failures are halved
_MOST_RIVALS = 3
_ENOUGH_SHARE = 0.75  # once slowing some rivals gives this, the others are not looked for
_NEAR_EQUAL = 0.9  # as a part of the greatest change, which is measured to about a tenth
_MOST_HOLDS = 3


class Lever(NamedTuple):
    """Something that changes the share: a delay, or a component at a level."""

    what: Delay | Value
    contrast: Contrast
    change: float


class Levers(NamedTuple):
    """Each list has the strongest first, but ``rivals`` has each on top of those before it."""

    delays: list[Lever]
    rivals: list[Lever]
    starts: list[Lever]
    holds: list[Lever]
    undecided: dict[str, int]  # by the kind of test, those that the budget left open


def find_levers(lab: Lab, base: Variation) -> Levers:
    return _LeverSearch(lab, base).levers()


class _LeverSearch:
    def __init__(self, lab: Lab, base: Variation) -> None:
        self._lab = lab
        self._subject = lab.subject
        self._base = base
        self._undecided: dict[str, int] = {}

    def levers(self) -> Levers:
        base = self._base
        is_rare = self._lab.counts(base).share < RARE_SHARE
        thresholds = self._thresholds()
        inputs = _free_inputs(self._subject)
        possible = _possible_delays(self._subject)
        # In the order in which a short budget is best spent: the start of an input matters most.
        starts = self._strong("start value", base, self._fixed_starts(inputs), thresholds)
        delays = self._strong("delay", base, {d: base.delayed(d) for d in possible}, thresholds)
        rivals = self._rivals(delays, possible)
        others = self._subject.distances.keys() - inputs
        starts += self._strong("start value", base, self._fixed_starts(others), thresholds)
        starts.sort(key=lambda lever: -abs(lever.change))
        holds = self._holds() if is_rare and not delays and not starts else []
        return Levers(delays, rivals, starts, holds, self._undecided)

    def _thresholds(self) -> Thresholds:
        counts = self._lab.counts(self._base)
        failures = (counts.runs - counts.hits - counts.lost) / counts.runs

        def least_loss(share: float) -> float:
            return min(_LEAST_CHANGE, share / 2) if share >= RARE_SHARE else math.inf

        return Thresholds(fall=least_loss(counts.share), rise=least_loss(failures))

    def _strong(
        self, kind: str, base: Variation, tried: Mapping[Any, Variation], thresholds: Thresholds
    ) -> list[Lever]:
        """Those of the variations that pass a threshold, strongest first."""
        contrasts = [Contrast(base, variation) for variation in tried.values()]
        changes, undecided = self._lab.compare(contrasts, thresholds)
        if undecided:
            self._undecided[kind] = self._undecided.get(kind, 0) + undecided
        levers = map(Lever._make, zip(tried, contrasts, changes, strict=True))
        strong = [lever for lever in levers if thresholds.are_passed_by(lever.change)]
        return sorted(strong, key=lambda lever: -abs(lever.change))

    def _rivals(self, delays: Sequence[Lever], possible: Sequence[Delay]) -> list[Lever]:
        """Keep the top rival slowed and look again, since one rival may hide the next."""
        rivals = self._top([lever for lever in delays if lever.change > 0])
        while 0 < len(rivals) < _MOST_RIVALS:
            base = rivals[-1].contrast.tried
            if self._lab.counts(base).share >= _ENOUGH_SHARE:
                break
            delayed = {delay: base.delayed(delay) for delay in possible if delay not in base.delays}
            more = self._strong("further rival", base, delayed, Thresholds(rise=_LEAST_CHANGE))
            if not more:
                break
            rivals += self._top(more)
        return rivals

    def _top(self, rivals: Sequence[Lever]) -> list[Lever]:
        """The strongest, if any. Of near-equals, that nearest the outcome, so no seed decides."""
        distances = self._subject.distances
        equals = [each for each in rivals if each.change >= _NEAR_EQUAL * rivals[0].change]
        return sorted(equals, key=lambda each: distances[each.what[0]])[:1]

    def _fixed_starts(self, components: Container[str]) -> dict[Value, Variation]:
        """Each level that one of those components may start at, if it has several."""
        subject = self._subject
        cube = subject.start.clamped(subject.mutant_network).cube()
        index = subject.network.components.index
        # To hold an input is to fix its start, and a user can repeat that as a mutation.
        holdable = _free_inputs(subject) if subject.clamp else set()
        fixed = {}
        for name in subject.distances:
            values = [cube[index[bit]] for bit in subject.bits[name]]
            if name not in components or FREE not in values:
                continue
            for level in range(values.count(1), len(values) - values.count(0) + 1):
                if name in holdable:
                    fixed[name, level] = self._base.changed(Force(name, level, level))
                else:
                    fixed[name, level] = self._base._replace(start=(name, level))
        return fixed

    def _holds(self) -> list[Lever]:
        """Those that bring the outcome: of inputs if there are any, else the furthest upstream."""
        subject = self._subject
        distances = subject.distances
        inputs = [name for name in distances if name in _free_inputs(subject)]
        # To hold the one component that the outcome is of would explain nothing.
        left_out = {*inputs, *_held(subject)}
        if len(subject.outcome_signs) == 1:
            left_out |= subject.outcome_signs.keys()
        by_distance = [
            [name for name in distances if distances[name] == distance and name not in left_out]
            for distance in range(max(distances.values()), -1, -1)
        ]
        for components in (inputs, *by_distance):
            held = {
                (name, level): self._base.changed(Force(name, level, level))
                for name in components
                for level in range(len(subject.bits[name]) + 1)
            }
            if found := self._strong("hold", self._base, held, Thresholds(rise=_LEAST_CHANGE)):
                return found[:_MOST_HOLDS]
        return []


def _held(subject: Subject) -> set[str]:
    """The components whose rules the mutation replaces, and which no experiment may hold again."""
    return {subject.component(c.target) for c in subject.mutation if not isinstance(c, Block)}


def _free_inputs(subject: Subject) -> set[str]:
    return set(subject.mutant_network.inputs) - _held(subject)


def _possible_delays(subject: Subject) -> list[Delay]:
    """The events upstream of the outcome, nearest first, less those that can never take place."""
    network = subject.mutant_network
    index = network.components.index
    rules = {bit: network.by_name[bit] for name in subject.distances for bit in subject.bits[name]}

    # Widen the start to a sub-hypercube that no run leaves.
    cube = subject.start.clamped(network).cube()
    while moving := [
        index[bit]
        for bit, rule in rules.items()
        if cube[index[bit]] != FREE and rule.can_give(1 - cube[index[bit]], cube, index)
    ]:
        cube[moving] = FREE

    def can_become(bit: str, value: int) -> bool:
        before = np.where(np.arange(len(cube)) == index[bit], 1 - value, cube)
        return cube[index[bit]] == FREE and rules[bit].can_give(value, before, index)

    return [
        Delay(component, direction)
        for component in subject.distances
        for direction, value in ((RISE, 1), (FALL, 0))
        if any(can_become(bit, value) for bit in subject.bits[component])
    ]
