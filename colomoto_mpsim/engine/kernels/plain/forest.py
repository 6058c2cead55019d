"""Proposals from a forest of needs, 64 at a time, under geometric weights.

A component's *parent* is a regulator without which its rule is constant on H. With the parent out
of H, a stable component is out too, and an unstable one is out unless it flips. The roots are the
irreversible components. Every transition obeys these needs, and the sets that do can be counted
from the leaves up and drawn from the roots down.
"""

from typing import Any

from colomoto_mpsim.engine.kernels.bits import ALL, NONE, ONE
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.proposal import list_irreversible
from colomoto_mpsim.engine.kernels.plain.speeds import odds_of
from colomoto_mpsim.engine.kernels.plain.words import is_transition, toss_word, varying_lanes
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import random_word

# By then, the needs that the forest cannot see are the trouble, and the tree learns those.
_MOST_PASSES = 32  # of 64 proposals each
_MOST_TESTS = 8  # of membership


@inlined
def _grow(wiring: Wiring, work: Workspace) -> int:
    """List the forest in ``work.forest``, parents first, and return its size.

    The cells' ``best`` says what is in H, and their ``group`` is 0 outside the forest.
    """
    cells, count = work.cells, work.count
    for i in range(count.components):
        cells[i].lanes = cells[i].best = ALL if cells[i].free else NONE
        cells[i].group = cells[i].timely = 0
    for k in range(count.timely):
        cells[work.free[k]].timely = 1
    list_irreversible(work)
    size = 0
    for g in range(1, count.groups):
        work.forest[size].component = work.groups[g].owner
        work.forest[size].parent = -1
        size += 1
    at = 0
    while at < size:
        work.forest[at].ratio = 1
        parent = work.forest[at].component
        # Its children are the targets whose rule is constant once it is out of H.
        cells[parent].lanes = NONE
        for e in range(wiring.rules[parent].first_edge, wiring.rules[parent].end_edge):
            i = wiring.edges[e].target
            cell = cells[i]
            is_unplaced = cell.free and not cell.group
            if is_unplaced and not varying_lanes(wiring, work, i, not cell.unstable):
                work.forest[size].component = i
                work.forest[size].parent = at
                cell.group = 1
                size += 1
        cells[parent].lanes = ALL
        at += 1
    return size


@inlined
def _weigh(law: Law, work: Workspace, size: int) -> None:
    """A link's ``ratio``: the weight of its descendants with it out of H, against with it in."""
    for at in range(size - 1, -1, -1):
        link = work.forest[at]
        if link.parent >= 0:
            odds = odds_of(law, work, link.component)
            flipping = odds * work.cells[link.component].unstable
            work.forest[link.parent].ratio *= (flipping + link.ratio) / (1 + odds)


@inlined
def _propose(law: Law, work: Workspace, stream: Record, size: int) -> None:
    """Draw the cells' ``heads``, and leave in their ``lanes`` what the forest keeps in H."""
    for i in range(work.count.components):
        cell = work.cells[i]
        odds = odds_of(law, work, i)
        cell.lanes = cell.best
        cell.heads = cell.best & random_word(stream)
        if odds != 1:
            cell.heads = toss_word(stream, odds, 1.0, cell.best)
    for at in range(size):
        link = work.forest[at]
        cell = work.cells[link.component]
        link.out = work.forest[link.parent].out if link.parent >= 0 else ALL
        if not cell.unstable:
            cell.heads &= ~link.out
        elif link.ratio != 1:
            odds = odds_of(law, work, link.component)
            cell.heads = (cell.heads & ~link.out) | toss_word(stream, odds, link.ratio, link.out)
        link.out &= ~cell.heads
        cell.lanes = ~link.out


@inlined
def _plausible(wiring: Wiring, work: Workspace) -> Any:
    """The proposals that one pass down the network finds no fault with."""
    plausible = ALL
    for k in range(work.count.components):
        i = wiring.order[k]
        cell = work.cells[i]
        safe = cell.heads if cell.unstable else NONE
        if cell.lanes & ~safe & plausible:
            cell.lanes &= safe | varying_lanes(wiring, work, i, not cell.unstable)
            plausible &= cell.lanes | ~cell.heads
    return plausible


@kernel
def draw_from_forest(wiring: Wiring, law: Law, work: Workspace, stream: Record, depth: int) -> bool:
    """Try to draw a transition into ``work.flips``. `spread` has just run at that depth."""
    size = _grow(wiring, work)
    _weigh(law, work, size)
    tests = passes = 0
    while passes < _MOST_PASSES and tests < _MOST_TESTS:
        _propose(law, work, stream, size)
        left = _plausible(wiring, work) if size else ALL
        passes += 1
        while left and tests < _MOST_TESTS:
            if is_transition(wiring, law, work, depth, left & ~(left - ONE)):
                return True
            left &= left - ONE
            tests += 1
    return False
