"""Rejection sampling of one transition, on a tree that rejections sharpen.

The leaves partition the transitions, and each has a `proposal` that covers its own. A trial draws a
leaf by the weight of that proposal, draws from it, and tests what it drew. A rejection names an
irreversible component that did not flip, and splits the leaf on it: the first child removes it from
K, and the second forces it to flip. Neither can make that mistake again.
"""

import math

from colomoto_mpsim.engine.kernels.batch import HALTED, OUT_OF_TRIALS, WALKING
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.proposal import draw_proposal, prepare_proposal
from colomoto_mpsim.engine.kernels.plain.spaces import test_membership
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.work import KEPT, REMOVED_BY_LEAF, Workspace
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.streams import log_add, uniform

# A split costs several trials, so a step first tries its luck with the root.
_TRIALS_BEFORE_SPLITTING = 6


@inlined
def _clear_leaf(work: Workspace) -> None:
    for k in range(work.count.unstable):
        cell = work.cells[work.unstable[k]]
        cell.removed = KEPT
        cell.forced = 0


@kernel
def _enter_leaf(wiring: Wiring, law: Law, work: Workspace, depth: int, leaf: int) -> float:
    """Prepare the proposal of a leaf, and return its log weight."""
    _clear_leaf(work)
    while leaf:
        parent = work.tree[work.tree[leaf].parent]
        if leaf == parent.children:
            work.cells[parent.component].removed = REMOVED_BY_LEAF
        else:
            work.cells[parent.component].forced = 1
        leaf = work.tree[leaf].parent
    spread(wiring, law, work, depth)
    return prepare_proposal(wiring, law, work, depth)


@inlined
def _draw_leaf(tree: Array, stream: Record) -> int:
    at = 0
    while tree[at].children:
        first = tree[at].children
        at = first + (uniform(stream) >= math.exp(tree[first].log_weight - tree[at].log_weight))
    return at


@inlined
def _update_weights(tree: Array, at: int) -> None:
    while at >= 0:
        first = tree[at].children
        tree[at].log_weight = log_add(tree[first].log_weight, tree[first + 1].log_weight)
        at = tree[at].parent


@kernel
def sample_transition(
    wiring: Wiring, law: Law, work: Workspace, stream: Record, depth: int, trials: int
) -> int:
    """Draw a transition into ``work.flips``. `spread` has just run at that depth."""
    tree, step = work.tree, law.step
    tree[0].parent = -1
    tree[0].children = 0
    tree[0].log_weight = prepare_proposal(wiring, law, work, depth)
    branches = 1
    entered = 0  # the leaf whose proposal is prepared
    outcome = OUT_OF_TRIALS
    for trial in range(1, trials + 1):
        if work.halt[0]:
            outcome = HALTED
            break
        leaf = _draw_leaf(tree, stream)
        if leaf != entered:
            _enter_leaf(wiring, law, work, depth, leaf)
            entered = leaf
        draw_proposal(law, work, stream)
        proposed = work.count.flips
        # The last trial of all may be cut down to a transition, if the user allows that.
        repair = step.approximate and trial == step.max_trials
        culprit = test_membership(wiring, law, work, depth, repair)
        if repair and work.count.flips < proposed:
            work.count.approximated = True
            if law.log_weights[work.count.flips] == -math.inf:
                work.count.flips = 0
        if culprit < 0:
            outcome = WALKING
            break
        if trial >= _TRIALS_BEFORE_SPLITTING:
            tree[leaf].children = branches
            tree[leaf].component = culprit
            for entered in range(branches, branches + 2):
                tree[entered].parent = leaf
                tree[entered].children = 0
                tree[entered].log_weight = _enter_leaf(wiring, law, work, depth, entered)
            branches += 2
            _update_weights(tree, leaf)
    if branches > 1:
        _clear_leaf(work)
    return outcome
