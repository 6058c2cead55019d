"""The transitions from one configuration: the paper's spaces (H, L), and the test of membership.

The spaces are listed by backtracking. Each irreversible component is first removed from K, and
later forced to flip. A space is reached when every irreversible component that is left is forced.
"""

from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.configuration import set_configuration
from colomoto_mpsim.engine.kernels.plain.spread import is_irreversible, spread
from colomoto_mpsim.engine.kernels.plain.work import (
    KEPT,
    REMOVED_BY_LEAF,
    REMOVED_BY_TEST,
    Workspace,
)


@inlined
def _backtrack(law: Law, work: Workspace) -> bool:
    """Force the last removed component instead, unless that many flips have no weight."""
    count = work.count
    while count.decided:
        cell = work.cells[work.flips[count.decided - 1]]
        cell.removed = KEPT
        if not cell.forced and count.forced < law.step.largest:
            cell.forced = 1
            count.forced += 1
            return True
        count.forced -= cell.forced
        cell.forced = 0
        count.decided -= 1
    return False


@kernel
def next_space(wiring: Wiring, law: Law, work: Workspace, depth: int, first: bool) -> bool:
    """Move to the next space, if there is one: H is free in the cells, and L is forced.

    ``work.flips`` holds the path of decisions from the root.
    """
    if not first and not _backtrack(law, work):
        return False
    removed = True
    while removed:
        spread(wiring, law, work, depth)
        removed = False
        if depth == 1:  # nothing follows from a flip, so one space has every transition
            break
        for k in range(work.count.unstable):
            cell = work.cells[work.unstable[k]]
            if is_irreversible(cell) and not cell.forced:
                cell.removed = REMOVED_BY_LEAF
                removed = True
                work.flips[work.count.decided] = work.unstable[k]
                work.count.decided += 1
    return True


@entry
def visit_space(wiring: Wiring, law: Law, work: Workspace, first: bool) -> bool:
    """`next_space` of the configuration in the cells, at the law's greatest depth."""
    if first:
        set_configuration(wiring, work)
    return next_space(wiring, law, work, law.step.deepest, first)


@inlined
def _drop_unsupported(work: Workspace) -> None:
    """Keep only the flips that are in H."""
    kept = 0
    for k in range(work.count.flips):
        work.flips[kept] = work.flips[k]
        kept += work.cells[work.flips[k]].free
    work.count.flips = kept


@kernel
def test_membership(wiring: Wiring, law: Law, work: Workspace, depth: int, repair: bool) -> int:
    """Test the proposal in ``work.flips``.

    Returns -1 for a transition. Otherwise returns the component to split the leaf on: of its
    irreversible ones that do not flip, the one with the most dependents. With ``repair``, flips
    that stand in the way are dropped instead, which leaves a transition or nothing.
    """
    cells, count = work.cells, work.count
    proposed = count.flips
    stable_flips = 0
    for k in range(proposed):
        cells[work.flips[k]].flips = cells[work.flips[k]].unstable
        stable_flips += cells[work.flips[k]].unstable == 0

    culprit = most = -1
    for g in range(1 + count.forced, count.groups):
        group = work.groups[g]
        if not cells[group.owner].flips:
            cells[group.owner].removed = REMOVED_BY_TEST
            if group.dependents > most:
                culprit, most = group.owner, group.dependents

    # Any set of unstable components is a transition, so only stable flips can be in the way.
    shrinking = culprit >= 0 and stable_flips > 0
    while shrinking and (repair or count.flips == proposed):
        spread(wiring, law, work, depth)
        _drop_unsupported(work)
        shrinking = False
        for k in range(count.unstable):
            cell = cells[work.unstable[k]]
            if is_irreversible(cell) and not cell.flips:
                cell.removed = REMOVED_BY_TEST
                shrinking = True

    for k in range(count.unstable):
        cell = cells[work.unstable[k]]
        cell.flips = 0
        if cell.removed == REMOVED_BY_TEST:
            cell.removed = KEPT
    return -1 if repair or count.flips == proposed else culprit
