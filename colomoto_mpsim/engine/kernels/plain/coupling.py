"""A transition by coupling from the past, where too many proposals would fail. Geometric weights.

The flips of the unstable components decide which stable ones stay in H, and those are then free
coins. So the chance that i flips, given the other unstable components, follows from the stable
ones that its flip keeps in H. A sweep draws each anew from that chance. A *low* and a *high* set
of flips bound every such chain, and once they meet they hold an exact sample.

A cell's ``lanes`` are four fields: low and high with the component at hand at rest, then low and
high with it flipping. Bit r of a field says that the cell is in H after r + 1 rounds. Beyond
`FIELD` rounds, a field tells only "before the last round" and "at all", which keeps too much; the
test of membership then rejects what is no transition.
"""

from typing import Any

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import OUT_OF_TRIALS, UNDECIDED, WALKING
from colomoto_mpsim.engine.kernels.bits import ALL, NONE, ONE, lowest_bit
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.proposal import list_irreversible
from colomoto_mpsim.engine.kernels.plain.speeds import odds_of
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.words import is_transition, toss_word, varying_lanes
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import random_word, uniform_at

FIELD = 16
# Masks of those fields: the two of each bound, the two with the flip, and the first bit of each.
_LOW = uint64(0x0000FFFF0000FFFF)
_HIGH = uint64(0xFFFF0000FFFF0000)
_FLIPPING = uint64(0xFFFFFFFF00000000)
_FIRSTS = uint64(0x0001000100010001)
_HALF = uint64(32)  # from a field at rest to the same with the flip
_PILOT_SWEEPS = 32  # bounds that take longer to meet may take very much longer
_DRAWS = 32  # samples that the test of membership may reject
_SPARE_SWEEPS = 2  # a coupling starts so much further back than its pilot needed
_SWEEPS_A_TRIAL = 16  # how far back it may start, for each of ``max_trials``


@inlined
def _last_bits(depth: int) -> Any:
    """In each field, the bit which says that a cell is in H after all the rounds."""
    return _FIRSTS << uint64(depth - 1 if depth <= FIELD else 1)


@inlined
def _push(work: Workspace, height: int, i: int) -> int:
    work.stack[height] = i
    height += not work.cells[i].queued
    work.cells[i].queued = 1
    return height


@kernel
def _relax(wiring: Wiring, work: Workspace, depth: int, height: int) -> None:
    """Take the components on the stack, and all that follow, out of H or later into it."""
    last = _last_bits(depth)
    while height:
        height -= 1
        i = work.stack[height]
        cell = work.cells[i]
        cell.queued = 0
        varying = varying_lanes(wiring, work, i, False)
        if cell.unstable:  # it stays in H if it flips or is reversible
            reversible = (varying & last) >> uint64(lowest_bit(last))
            allowed = cell.heads | reversible * uint64(2**FIELD - 1)
        else:  # it joins H one round after its rule begins to vary
            allowed = (varying & ~last) << ONE | (varying & _FIRSTS if depth > FIELD else NONE)
        if cell.lanes & ~allowed:
            cell.lanes &= allowed
            for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
                height = _push(work, height, wiring.edges[e].target)


@kernel
def _restart(wiring: Wiring, work: Workspace, depth: int) -> None:
    """Work out every cell's ``lanes`` from the ``heads``."""
    height = 0
    for k in range(work.count.components - 1, -1, -1):
        work.cells[wiring.order[k]].lanes = work.cells[wiring.order[k]].best
        height = _push(work, height, wiring.order[k])
    _relax(wiring, work, depth, height)


@inlined
def _prepare(wiring: Wiring, law: Law, work: Workspace, depth: int) -> None:
    """Find each cell's ``best``, and L for the test of membership."""
    spread(wiring, law, work, depth)
    list_irreversible(work)
    last = _last_bits(depth)
    for i in range(work.count.components):
        work.cells[i].best, work.cells[i].heads = NONE, ALL
    for k in range(work.count.free):
        i = work.free[k]
        delay = law.delays[i] * work.cells[i].unstable if depth <= FIELD else k >= work.count.timely
        work.cells[i].best = (last << ONE) - (_FIRSTS << uint64(delay))
    _restart(wiring, work, depth)
    for i in range(work.count.components):
        work.cells[i].best = work.cells[i].lanes


@inlined
def _region(wiring: Wiring, work: Workspace, depth: int, i: int) -> int:
    """List in ``work.rest`` all that the flip of i may matter to, with their four fields right."""
    cells = work.cells
    work.count.clock += 1
    cells[i].stamp = work.count.clock
    work.rest[0] = i
    size = 1
    at = 0
    while at < size:
        rule = wiring.rules[work.rest[at]]
        for e in range(rule.first_edge, rule.end_edge):
            cell = cells[wiring.edges[e].target]
            work.rest[size] = wiring.edges[e].target
            size += (cell.lanes != cell.best) & (cell.stamp != work.count.clock)
            cell.stamp = work.count.clock
        at += 1
    height = 0
    for at in range(size - 1, -1, -1):
        cells[work.rest[at]].lanes = cells[work.rest[at]].best
        height = _push(work, height, work.rest[at])
    _relax(wiring, work, depth, height)
    return size


@inlined
def _update(wiring: Wiring, law: Law, work: Workspace, depth: int, i: int, level: float) -> None:
    """Draw the flip of i anew in both bounds. It rests if ``level`` is below its chance to."""
    cells = work.cells
    odds = odds_of(law, work, i)
    last = _last_bits(depth)
    if cells[i].heads == ALL and level * (1 + odds) >= 1:
        return  # it flips already, and would even if that kept nothing in H
    cells[i].heads = _FLIPPING
    _relax(wiring, work, depth, _push(work, 0, i))
    size = _region(wiring, work, depth, i) if cells[i].lanes != cells[i].best else 0
    # Each stable component that the flip keeps in H is one more free coin, and raises its odds.
    least = most = odds
    for at in range(size):
        cell = cells[work.rest[at]]
        resting, flipping = cell.lanes & last & ~_FLIPPING, (cell.lanes & last) >> _HALF
        gain = 1.0 if cell.unstable else 1 + odds_of(law, work, work.rest[at])
        least *= gain if flipping & _LOW and not resting & _HIGH else 1.0
        most *= gain if flipping & _HIGH and not resting & _LOW else 1.0
    flips_in_low = NONE if level * (1 + least) < 1 else _LOW
    flips_in_high = NONE if level * (1 + most) < 1 else _HIGH
    flips = flips_in_low | flips_in_high
    # In each bound, keep the field that has come true.
    for at in range(size):
        cell = cells[work.rest[at]]
        half = ((cell.lanes >> _HALF & flips) | (cell.lanes & ~flips)) & ~_FLIPPING
        cell.lanes = half | half << _HALF
    cells[i].heads = flips


@kernel
def _run_bounds(
    wiring: Wiring, law: Law, work: Workspace, depth: int, key: Any, sweeps: int, is_pilot: bool
) -> int:
    """Start that many sweeps ago. Returns how many were run if the bounds met, and else 0."""
    cells, unstable = work.cells, work.count.unstable
    for k in range(unstable):  # in the first sweep, what would flip in any case
        i = work.unstable[k]
        is_sure = uniform_at(key, sweeps * unstable + k) * (1 + odds_of(law, work, i)) >= 1
        cells[i].heads = ALL if is_sure else _HIGH
    _restart(wiring, work, depth)
    for ago in range(sweeps - 1, -1, -1):
        apart = 0
        for k in range(unstable):
            i = work.unstable[k]
            _update(wiring, law, work, depth, i, uniform_at(key, ago * unstable + k))
            apart += cells[i].heads == _HIGH
        if work.halt[0]:
            break
        if not apart and (is_pilot or ago == 0):
            return sweeps - ago
    return 0


@kernel
def draw_by_coupling(wiring: Wiring, law: Law, work: Workspace, stream: Record, depth: int) -> int:
    """Draw a transition into ``work.flips``, or return `UNDECIDED` for another sampler to.

    How far back a coupling must start does tell something of its result. So a pilot decides
    whether to try, and a coupling that is given up makes the run unresolved.
    """
    _prepare(wiring, law, work, depth)
    usual = _run_bounds(wiring, law, work, depth, random_word(stream), _PILOT_SWEEPS, True)
    if not usual:
        return UNDECIDED
    for _ in range(_DRAWS):
        key = random_word(stream)  # it fixes the draws of every sweep, however far back they start
        sweeps = usual + _SPARE_SWEEPS
        while not _run_bounds(wiring, law, work, depth, key, sweeps, False):
            sweeps *= 2
            if work.halt[0] or sweeps > _SWEEPS_A_TRIAL * law.step.max_trials:
                return OUT_OF_TRIALS
        for i in range(work.count.components):  # the stable components in H are free coins
            cell = work.cells[i]
            if cell.asleep or not cell.unstable:
                cell.heads = (
                    toss_word(stream, odds_of(law, work, i), 1.0, ONE) if cell.lanes else NONE
                )
        if is_transition(wiring, law, work, depth, ONE):
            return WALKING
    return UNDECIDED
