"""The compiled integrator: how long each run's steps are, and when it ends."""

import math
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.jit import entry
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kinetics.stepping import (
    AFTER,
    BEGIN,
    Slots,
    System,
    evaluate,
    find_drives,
    try_steps,
    vectorised,
)

# The statuses of a run.
GOING = 0
STILL = 1
CYCLING = 2
AT_ITS_TIME = 3
RESTLESS = 4  # out of steps, with nothing new since its last whole look began
UNDER_WAY = 5  # out of steps before its time or its first look, or while something new happened

# A run is still once its gaps are under this, and well under the way from an end to any threshold.
_STILL_GAP = 1e-6
_STILL_OF_THRESHOLD = 1e-3
_SMALL_GAP = 0.05  # under this the error must shrink with the gaps, or a run would never be still
_FIRST_STEP = 0.1  # of the quickest time constant
# A level may move by this over the Hill exponent in a step, so that no pulse of a drive is missed.
_MOST_MOVE = 1.6
_LEAST_MOST_MOVE = 0.02
# The usual control of a step's length.
_SAFETY = 0.9
_MOST_GROWTH = 4.0
_MOST_SHRINKING = 0.2
# Two ranges are the same if their ends differ by so much of their width, or of the widest of all.
_SAME_OF_OWN = 0.05
_SAME_OF_WIDEST = 0.005
_NEW_CROSSINGS = 2  # a level's first rise through 1/2 and its first fall are something new

CLOCK = record(
    status=np.int64,
    steps=np.int64,  # those that were tried
    time=np.float64,
    end=np.float64,  # of a timed run, or else of the look that comes next
    next_step=np.float64,
    last_step=np.float64,
    gap=np.float64,  # the widest
    still_gap=np.float64,
    last_news=np.float64,  # when something new last happened
    looked_from=np.float64,  # the beginning of the last whole look
    weight=np.float64,  # of all that the look under way has counted
)
"""Where one run stands."""

WATCH = record(
    level=np.float64,  # the start, and then the latest
    crossings=np.int64,
    # Over the look under way: the range in each half, and the weighted sum.
    lows=(np.float64, 2),
    highs=(np.float64, 2),
    sum=np.float64,
    # Over the last whole look. Where a run stops at one point, they are its last level.
    low=np.float64,
    high=np.float64,
    mean=np.float64,
)
"""What has been seen of one level in one run."""


class Limits(NamedTuple):
    tolerance: float  # of the estimate of a step's error, in any level
    max_steps: int
    is_timed: bool


class Runs(NamedTuple):
    """A row for each run."""

    time_constants: Array
    threshold_odds: Array
    clocks: Array  # a `CLOCK`
    watches: Array  # a `WATCH` for each component, then for each probe


@vectorised
def _load(system: System, runs: Runs, run: int, slots: Slots, s: int) -> None:
    """Put a run in a slot. Its first step there has no length, and finds its drives."""
    quickest = 0.0
    for i in range(len(slots.levels)):
        slots.levels[i, s] = runs.watches[run, i].level
        slots.rise_rates[i, s] = system.rise_rates[i] / runs.time_constants[run, i]
        slots.fall_rates[i, s] = system.fall_rates[i] / runs.time_constants[run, i]
        quickest = max(quickest, slots.rise_rates[i, s], slots.fall_rates[i, s])
    still_gap = _STILL_GAP
    for k in range(len(system.sources)):
        odds = runs.threshold_odds[run, k]
        slots.threshold_odds[k, s] = odds
        still_gap = min(still_gap, _STILL_OF_THRESHOLD * min(odds, 1 / odds))
    slots.steps[s] = 0
    if runs.clocks[run].steps == 0:
        runs.clocks[run].still_gap = still_gap
        runs.clocks[run].next_step = _FIRST_STEP / quickest
        _begin_look(runs.clocks[run], runs.watches[run])


@vectorised
def _is_good_step(clock: Record, hill: float, limits: Limits, slots: Slots, s: int) -> bool:
    """Judge the step that was tried, and choose the length of the next."""
    clock.steps += 1
    allowed = limits.tolerance * min(1.0, clock.gap / _SMALL_GAP)
    most_move = max(_MOST_MOVE / hill, _LEAST_MOST_MOVE)
    # The estimate is that of a method of order 2, so it goes as the cube of the step.
    room = min((allowed / slots.errors[s]) ** (1 / 3), most_move / slots.moves[s])
    clock.next_step = slots.steps[s] * min(max(_SAFETY * room, _MOST_SHRINKING), _MOST_GROWTH)
    return bool(room >= 1)


@vectorised
def _next_stop(clock: Record, limits: Limits) -> float:
    """Steps land on a look's beginning, middle and end."""
    if limits.is_timed or clock.time >= 0.75 * clock.end:
        return float(clock.end)
    return float(0.5 * clock.end if clock.time < 0.5 * clock.end else 0.75 * clock.end)


@vectorised
def _accept(system: System, clock: Record, watches: Array, slots: Slots, s: int) -> None:
    """Move to the trial."""
    components = len(slots.levels)
    for i in range(components):
        level = slots.trial[i, s]
        if (level > 0.5) != (watches[i].level > 0.5):
            watches[i].crossings += 1
            if watches[i].crossings <= _NEW_CROSSINGS:
                clock.last_news = clock.time
        watches[i].level = level
        slots.levels[i, s] = level
        slots.drives[BEGIN, i, s] = slots.drives[AFTER, i, s]
    for k in range(len(system.probes.roots)):
        watches[components + k].level = slots.chances[system.probes.roots[k], s]
    clock.gap = slots.gaps[s]


@vectorised
def _begin_look(clock: Record, watches: Array) -> None:
    clock.weight = 0
    for watch in watches:
        watch.sum = 0
        for half in range(2):
            watch.lows[half] = np.inf
            watch.highs[half] = -np.inf


@vectorised
def _look(clock: Record, watches: Array, step: float) -> None:
    """Count the levels before a step in the look's ranges and means."""
    half = int(clock.time >= 0.75 * clock.end)
    # The trapezoid rule, faded at both ends of the look so that a part of a period hardly counts.
    weight = (clock.last_step + step) * math.sin(2 * math.pi * clock.time / clock.end) ** 2
    clock.weight += weight
    for watch in watches:
        watch.sum += weight * watch.level
        watch.lows[half] = min(watch.lows[half], watch.level)
        watch.highs[half] = max(watch.highs[half], watch.level)


@vectorised
def _end_look(clock: Record, watches: Array, components: int) -> bool:
    """Keep what the look has seen. Returns whether its two halves have the same ranges."""
    clock.looked_from = 0.5 * clock.end
    for watch in watches:
        watch.mean = watch.sum / clock.weight
        watch.low = min(watch.lows[0], watch.lows[1])
        watch.high = max(watch.highs[0], watch.highs[1])
    widest = 0.0
    for watch in watches[:components]:
        widest = max(widest, watch.high - watch.low)
    for watch in watches[:components]:
        change = max(abs(watch.lows[0] - watch.lows[1]), abs(watch.highs[0] - watch.highs[1]))
        if change > max(_SAME_OF_OWN * (watch.high - watch.low), _SAME_OF_WIDEST * widest):
            return False
    return True


@vectorised
def _status(clock: Record, watches: Array, components: int, limits: Limits) -> int:
    """Whether the run ends here. If it is at the end of a look and goes on, the next begins."""
    if clock.gap <= clock.still_gap:
        return STILL
    if clock.time >= clock.end:
        if limits.is_timed:
            return AT_ITS_TIME
        if _end_look(clock, watches, components):
            return CYCLING
        clock.end *= 2
        _begin_look(clock, watches)
    if clock.steps >= limits.max_steps:
        return RESTLESS if clock.last_news < clock.looked_from else UNDER_WAY
    return GOING


@vectorised
def _go_on(
    system: System, hill: float, limits: Limits, runs: Runs, run: int, slots: Slots, s: int
) -> None:
    """Take the step that a run has tried, if it is good. Then set its status and its next step."""
    clock = runs.clocks[run]
    watches = runs.watches[run]
    step = slots.steps[s]
    if step == 0:
        _accept(system, clock, watches, slots, s)
    elif _is_good_step(clock, hill, limits, slots, s):
        if not limits.is_timed and clock.time >= 0.5 * clock.end:
            _look(clock, watches, step)
        stop = _next_stop(clock, limits)
        clock.time = stop if step == stop - clock.time else clock.time + step
        clock.last_step = step
        _accept(system, clock, watches, slots, s)
    clock.status = _status(clock, watches, len(slots.levels), limits)
    slots.steps[s] = min(clock.next_step, _next_stop(clock, limits) - clock.time)


@vectorised
def _finish(status: int, watches: Array) -> None:
    for watch in watches:
        if status == RESTLESS:  # the look that was cut short counts too
            watch.low = min(watch.low, watch.lows[0], watch.lows[1], watch.level)
            watch.high = max(watch.high, watch.highs[0], watch.highs[1], watch.level)
        elif status != CYCLING:
            watch.low = watch.level
            watch.high = watch.level
            watch.mean = watch.level


@entry
def integrate(
    system: System, hill: float, limits: Limits, runs: Runs, slots: Slots, held: Array, halt: Array
) -> None:
    """Take each run to its end, unless ``halt`` is set. ``held`` is for the run in each slot."""
    begun = 0
    busy = 0
    while not halt[0]:
        while busy < len(held) and begun < len(runs.clocks):
            held[busy] = begun
            _load(system, runs, begun, slots, busy)
            begun += 1
            busy += 1
        if busy == 0:
            return
        try_steps(system, hill, slots, busy)
        evaluate(system.probes, slots.trial, slots.chances, busy)
        for s in range(busy - 1, -1, -1):
            run = held[s]
            _go_on(system, hill, limits, runs, run, slots, s)
            if runs.clocks[run].status != GOING:
                _finish(runs.clocks[run].status, runs.watches[run])
                busy -= 1
                if s < busy:  # the last run fills the hole
                    held[s] = held[busy]
                    _load(system, runs, held[s], slots, s)


@entry
def drives_of_trial(system: System, hill: float, slots: Slots) -> None:
    """The drives of the first slot's trial levels, as its stage `BEGIN`, for another solver."""
    find_drives(system, hill, slots, BEGIN, 1)
