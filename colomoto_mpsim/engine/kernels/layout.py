"""The arrays that kernels work on. Records keep related fields together, under their names."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Record = Any


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


RULE = record(
    root=np.uint32,
    first_node=np.uint32,
    end_node=np.uint32,
    first_edge=np.uint32,  # the edges from this component to its targets
    end_edge=np.uint32,
    table=np.uint32,  # where its truth table starts, if it is tabulated
    tabulated=np.bool_,
)
NODE = record(regulator=np.uint32, low=np.uint32, high=np.uint32, sign=np.int8)
EDGE = record(
    target=np.uint32,
    table=np.uint32,  # a copy of the target's
    bit=np.uint16,  # the regulator's bit in a row of that table
    inhibits=np.uint8,
    quick=np.bool_,  # the target's rule is tabulated and locally monotone
)
COVER = record(nibbles=np.int64, zero_blocks=np.int64, blocks=np.int64)


class Wiring(NamedTuple):
    """A network. Nodes 0 and 1 are the constants, and children come before their parents."""

    rules: Array
    nodes: Array
    edges: Array
    tables: Array
    cover: Record  # the shape of the clause tables, which small networks have
    clauses: Array


# How transitions are weighed: z**size, by a table of sizes, or single flips alone.
GEOMETRIC, BY_SIZE, SINGLE = range(3)

STEP = record(
    deepest=np.int64,
    constant_depth=np.bool_,
    weighing=np.uint8,
    coin=np.float64,  # z / (1 + z), where W[m] = z**m
    log_coin=np.float64,  # log(1 + z)
    smallest=np.int64,  # the least and the greatest size that has a weight
    largest=np.int64,
    permissive=np.bool_,  # every Most Permissive transition can be taken
    full_depth=np.bool_,  # and the depth is always n
    max_trials=np.int64,
    approximate=np.bool_,
)


class Law(NamedTuple):
    """The law of one step."""

    step: Record
    depth_chances: Array  # [d - 1] is the probability of depth d
    delays: Array  # for depths per component: the rounds that an unstable component waits
    log_weights: Array  # [m] is log W[m]
    log_factorials: Array


# Why an unstable component is out of K.
KEPT, REMOVED_BY_LEAF, REMOVED_BY_TEST = range(3)

CELL = record(
    value=np.uint8,  # x_i
    goal=np.uint8,  # f_i(x)
    unstable=np.uint8,
    removed=np.uint8,
    row=np.uint16,  # x's row in the truth table
    extreme_row=np.uint16,  # the row of the sub-hypercube's vertex that is most against the goal
    free=np.uint8,  # in H
    varies=np.uint8,  # the rule is not constant on the sub-hypercube
    forced=np.uint8,
    flips=np.uint8,
    place=np.uint32,  # in the list of unstable components
    group=np.uint32,
    stamp=np.int64,
    lanes=np.uint64,  # the probes in which it is free
)
MARK = record(stamp=np.int64, lanes=np.uint64)

# An irreversible component is forced to flip, owns a group, or is a loose coin like the rest.
FORCED, OWNER, LOOSE = range(3)

GROUP = record(
    owner=np.uint32,
    role=np.uint8,
    open=np.uint8,  # the owner flips in this proposal
    dependents=np.int64,  # |D_i|
    size=np.int64,  # |G_i|
    chance=np.float64,
    wanted=np.int64,  # of the members that are left to draw, how many must flip
    left=np.int64,
)
MEMBER = record(component=np.uint32, group=np.uint32)
BRANCH = record(parent=np.int32, children=np.int32, component=np.int32, log_weight=np.float64)
SIZES = record(
    components=np.int64,
    unstable=np.int64,
    free=np.int64,
    groups=np.int64,  # group 0 is the rest of H
    members=np.int64,
    forced=np.int64,
    owners=np.int64,
    width=np.int64,
    flips=np.int64,
    decided=np.int64,
    cut_short=np.bool_,  # a spread since this was cleared would have grown with more rounds
    clock=np.int64,  # the last stamp given
)


class Work(NamedTuple):
    """One thread's scratch space. ``count`` says how much of each list is in use."""

    count: Record
    cells: Array
    marks: Array  # one for each node of the diagrams
    unstable: Array
    free: Array  # H, in the order of joining
    flips: Array
    stack: Array
    pending: Array
    groups: Array
    members: Array
    tree: Array
    polynomials: Array
    terms: Array
    halt: Array  # set by another thread to end the work


_MAX_SIZED_GROUPS = 256


def new_work(wiring: Wiring, law: Law, halt: Array) -> Work:
    n, nodes = len(wiring.rules), len(wiring.nodes)
    rows = 1 if law.step["weighing"] == GEOMETRIC else min(n, _MAX_SIZED_GROUPS) + 2
    # The padding keeps two threads' busiest words out of one cache line.
    padding = 32
    count = np.zeros(5, SIZES)[2]
    count["components"] = n
    return Work(
        count=count,
        cells=np.zeros(n + padding, CELL)[padding // 2 :][:n],
        marks=np.zeros(nodes + padding, MARK),
        unstable=np.zeros(n + padding, np.uint32),
        free=np.zeros(n + padding, np.uint32),
        flips=np.zeros(n + padding, np.uint32),
        stack=np.zeros(max(n, nodes) + padding, np.uint32),
        pending=np.zeros(n + padding, record(component=np.uint32, lanes=np.uint64)),
        groups=np.zeros(n + padding, GROUP),
        members=np.zeros(n + padding, MEMBER),
        tree=np.empty(2 * int(law.step["max_trials"]) + padding, BRANCH),
        polynomials=np.empty((rows, int(law.step["largest"]) + 1)),
        terms=np.empty(n + padding),
        halt=halt,
    )


# What becomes of a step or of a run.
(
    NEW,
    WALKING,
    SETTLED,
    ASKS_ATTRACTOR,
    ASKS_EXIT,
    OUT_OF_STEPS,
    WEIGHTLESS,
    OUT_OF_TRIALS,
    UNDECIDED,
    HALTED,
) = range(10)

WALK = record(
    s0=np.uint64,  # the random stream
    s1=np.uint64,
    s2=np.uint64,
    s3=np.uint64,
    steps=np.int64,
    depth=np.int64,  # drawn for a step that the fast path could not finish, or 0
    next_look=np.int64,
    plateau_since=np.int64,
    plateau_size=np.int32,  # T(x) only shrinks, so its number of free components identifies it
    asked=np.uint8,  # the last question asked about that T(x), or 0
    status=np.uint8,
    trouble=np.uint8,  # why the run cannot go on, or WALKING
    attractor=np.uint8,
    approximated=np.bool_,
)
DRAW = record(component=np.uint32, value=np.uint8, fresh=np.bool_, threshold=np.float64)
ENDING = record(
    key0=np.uint64,
    key1=np.uint64,
    given=np.bool_,  # the runs start from the states that the batch holds
    draws=np.int64,
    max_steps=np.int64,
    listed=np.bool_,  # the reachable attractors are known
    cyclic=np.bool_,  # one of them may be cyclic
    attractors=np.int64,
    sprints=np.bool_,
    look_gap=np.int64,  # steps between looks; 0 for a look at each step
    jumps=np.bool_,
    patience=np.int64,
    jump_patience=np.int64,
)
WORD_CUBE = record(ones=np.uint64, fixed=np.uint64)


class Plan(NamedTuple):
    """How runs start and end."""

    ending: Record
    base: Array
    draws: Array
    allows: Array  # [i, v] has a bit for each listed attractor in which i can be v
    attractors: Array  # the same for the fast path, as words


class Batch(NamedTuple):
    """Runs, a row each. A run that waits for the solver keeps x and T(x) here."""

    walks: Array
    states: Array
    spaces: Array
    traces: Array  # (runs, steps + 1, n) when trajectories are wanted, else empty
