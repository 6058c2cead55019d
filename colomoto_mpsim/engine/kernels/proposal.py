"""A tight superset of one leaf's transitions: its groups, its weight, and a draw from it."""

import math

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.layout import (
    FORCED,
    GEOMETRIC,
    LOOSE,
    OWNER,
    Law,
    Record,
    Wiring,
    Work,
)
from colomoto_mpsim.engine.kernels.probes import deal_dependents
from colomoto_mpsim.engine.kernels.sizes import draw_sizes, weigh_by_size
from colomoto_mpsim.engine.kernels.spread import is_irreversible
from colomoto_mpsim.engine.kernels.streams import uniform


@inlined
def _list_irreversible(work: Work) -> None:
    """Start a group for each component of L, the forced ones first."""
    count = work.count
    count.groups = 1
    for forced in (1, 0):
        count.forced = count.groups - 1
        for k in range(count.unstable):
            cell = work.cells[work.unstable[k]]
            if is_irreversible(cell) and cell.forced == forced:
                cell.group = count.groups
                group = work.groups[count.groups]
                group.owner, group.role, group.open = work.unstable[k], FORCED, forced
                group.size = group.dependents = 0
                count.groups += 1


@inlined
def _list_members(law: Law, work: Work) -> None:
    """List the coins: all of H but the forced components and the owners of groups."""
    count, groups = work.count, work.groups
    # Breaking up a group only widens the superset, so that is done to those with no polynomial.
    room = count.groups if law.step.weighing == GEOMETRIC else len(work.polynomials) - 2
    count.owners = count.members = 0
    for g in range(1 + count.forced, count.groups):
        owns = groups[g].size > 0 and count.owners < room
        groups[g].role, groups[g].open = OWNER if owns else LOOSE, 0
        count.owners += owns
    rest = groups[0]
    rest.role, rest.open, rest.size = LOOSE, 1, 0
    for k in range(count.free):
        cell = work.cells[work.free[k]]
        loose = groups[cell.group].role == LOOSE
        member = work.members[count.members]
        member.component, member.group = work.free[k], 0 if loose else cell.group
        count.members += loose | (cell.unstable == 0)
        rest.size += loose


@kernel
def prepare_proposal(wiring: Wiring, law: Law, work: Work, depth: int) -> float:
    """Build the proposal on the H that `spread` left, and return its log weight."""
    count = work.count
    for k in range(count.free):
        work.cells[work.free[k]].group = 0
    _list_irreversible(work)
    deal_dependents(wiring, law, work, depth)
    _list_members(law, work)
    if law.step.weighing != GEOMETRIC:
        return weigh_by_size(law, work)

    log_ratio, log_coin = law.log_weights[1], law.step.log_coin
    log_weight = count.forced * log_ratio + work.groups[0].size * log_coin
    for g in range(1 + count.forced, count.groups):
        group = work.groups[g]
        if group.role == OWNER:  # 1 + z (1 + z)**size
            log_open = log_ratio + group.size * log_coin
            group.chance = 1 / (1 + math.exp(-log_open))
            log_weight += log_open - math.log(group.chance)
    return log_weight


@inlined
def draw_proposal(law: Law, work: Work, walk: Record) -> None:
    """Draw a proposal into ``work.flips``, in proportion to its weight. It may be empty."""
    geometric, flips = law.step.weighing == GEOMETRIC, 0
    if not geometric:
        draw_sizes(law, work, walk)
    for g in range(1, work.count.groups):
        group = work.groups[g]
        if geometric and group.role == OWNER:
            group.open = uniform(walk) < group.chance
        work.flips[flips] = group.owner
        flips += group.open
    for k in range(work.count.members):
        group = work.groups[work.members[k].group]
        work.flips[flips] = work.members[k].component
        if geometric:
            flips += group.open & (uniform(walk) < law.step.coin)
        else:
            chosen = uniform(walk) * group.left < group.wanted
            group.left -= 1
            group.wanted -= chosen
            flips += chosen
    work.count.flips = flips
