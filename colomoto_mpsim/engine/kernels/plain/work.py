"""The plain path's scratch space, which its kernels share."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.law import GEOMETRIC, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, record

# Why an unstable component is out of K.
KEPT, REMOVED_BY_LEAF, REMOVED_BY_TEST = range(3)

CELL = record(
    value=np.uint8,  # x_i
    goal=np.uint8,  # f_i(x)
    unstable=np.uint8,
    held=np.uint8,  # it keeps its value, so it is stable and asleep
    asleep=np.uint8,  # out of K for the whole step
    removed=np.uint8,
    row=np.uint16,  # x's row in the truth table
    extreme_row=np.uint16,  # the row of the sub-hypercube's vertex that is most against the goal
    free=np.uint8,  # in H
    varies=np.uint8,  # the rule is not constant on the sub-hypercube
    forced=np.uint8,  # it flips in every proposal of the leaf at hand
    flips=np.uint8,  # it is unstable, and flips in the proposal under test
    place=np.uint32,  # in the list of unstable components
    group=np.uint32,  # the group that it owns or is dealt to, or 0
    joined=np.uint32,  # the rounds before that in which it joined H
    stamp=np.int64,  # the ``clock`` when it was last visited, so that no marks need clearing
    lanes=np.uint64,  # of 64 sub-hypercubes, those in which it is free
    heads=np.uint64,  # of 64 proposals, those in which it flips
    best=np.uint64,  # its ``lanes`` when everything flips
    timely=np.uint8,  # it joins the root's H before the last round, so others can follow it
    queued=np.uint8,  # it is on the stack
)
_PENDING = record(component=np.uint32, lanes=np.uint64)
VISIT = record(stamp=np.int64, lanes=np.uint64)

GROUP = record(
    owner=np.uint32,
    dependents=np.int64,  # |D_i|
    size=np.int64,  # |G_i|
    cursor=np.int64,  # where its next member goes among the coins, or -1 if it is broken up
)
# If a coin's component does not flip, its group is skipped, and the coin ``after`` comes next.
COIN = record(component=np.uint32, after=np.uint32, log_weight=np.float64)
LINK = record(component=np.uint32, parent=np.int32, ratio=np.float64, out=np.uint64)
BRANCH = record(parent=np.int32, children=np.int32, component=np.int32, log_weight=np.float64)
SIZES = record(
    components=np.int64,
    unstable=np.int64,
    free=np.int64,
    timely=np.int64,  # how many of those joined H before the last round
    groups=np.int64,  # group 0 is the rest of H
    forced=np.int64,
    coins=np.int64,
    max_coins=np.int64,
    rest=np.int64,
    width=np.int64,  # the columns of ``completions``
    flips=np.int64,
    decided=np.int64,  # the decisions on the way to the space at hand
    approximated=np.bool_,
    cut_short=np.bool_,  # a spread since this was cleared would have grown with more rounds
    clock=np.int64,  # the last stamp given
)


class Workspace(NamedTuple):
    """One thread's scratch space. ``count`` says how much of each list is in use."""

    count: Record
    cells: Array
    visits: Array  # one for each node of the diagram at hand
    unstable: Array
    free: Array  # H, in the order of joining
    flips: Array
    stack: Array
    pending: Array
    groups: Array
    coins: Array
    rest: Array
    tree: Array
    forest: Array
    completions: Array  # see `proposal.prepare_proposal`
    terms: Array  # of the sum at hand
    halt: Array  # set by another thread to end the work


_GROUPS_TABLE = 2**18  # floats. A larger table would cost a trial more than its groups save


def new_workspace(wiring: Wiring, law: Law, halt: Array) -> Workspace:
    n, nodes = len(wiring.order), len(wiring.nodes)
    geometric = law.step["weighing"] == GEOMETRIC
    width = 2 if geometric else int(law.step["largest"]) + 1
    # The padding keeps two threads' busiest words out of one cache line.
    padding = 32
    count = np.zeros(5, SIZES)[2]  # with two unused records on each side
    count["components"] = n
    count["max_coins"] = min(n, law.step["with_speeds"] + _GROUPS_TABLE // width)
    return Workspace(
        count=count,
        cells=np.zeros(n + padding, CELL)[padding // 2 :][:n],
        visits=np.zeros(nodes + padding, VISIT),
        unstable=np.zeros(n + padding, np.uint32),
        free=np.zeros(n + padding, np.uint32),
        flips=np.zeros(n + padding, np.uint32),
        stack=np.zeros(max(n, nodes) + padding, np.uint32),
        pending=np.zeros(n + padding, _PENDING),
        groups=np.zeros(n + padding, GROUP),
        coins=np.zeros(n + padding, COIN),
        rest=np.zeros(n + padding, np.uint32),
        forest=np.zeros(n + padding, LINK),
        tree=np.empty(2 * int(law.step["max_trials"]) + padding, BRANCH),
        completions=np.empty((count["max_coins"] + 1) * width),
        terms=np.empty(n + padding),
        halt=halt,
    )
