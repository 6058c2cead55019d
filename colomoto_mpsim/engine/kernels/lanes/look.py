"""A look: whether the runs in the lanes are over, or have a question for the solver.

A walk never leaves T(x), so looking late changes no outcome. A look takes these steps:

1. Find T(x). Where the dynamics are bound to follow, add the literals that it forces.
2. Find the *possible* literals, which an attractor in it may have (see `literals`).
3. Find the *sure* literals, which the walk's attractor will have.
4. A run is *settled* if each of its probes, or without probes each component, is either fixed by
   the sure literals or fixed by no possible ones. It is counted by those values. Any other run is
   *open*, and notes the plateau that it is on.

A *close* look, for runs that have stayed long on one plateau, also refutes possible literals one by
one. For the runs that are still open, it writes the question that the solver would have to answer.
"""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import (
    ASKING,
    FREE_PART,
    ONES_PART,
    QUESTION_PARTS,
    SETTLED,
    SPACE_PARTS,
    UNDECIDED_PART,
    WALKING,
    Batch,
    count_end,
)
from colomoto_mpsim.engine.kernels.bits import bit_count
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.literals import percolate, prune, refute, trap_space
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    add_lane,
    busy_lanes,
    carve,
    free_lanes,
    has_lane,
    load,
    store,
)
from colomoto_mpsim.engine.kernels.lanes.rules import forced_each
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.vectors import Vector, all_if, no_lanes

STOP_RULE = record(
    max_steps=np.int64,
    permissive=np.bool_,  # the walk can reach every attractor in T(x)
    percolates=np.bool_,  # what T(x) forces counts as done
    jumps=np.bool_,  # steps on a plateau are uniform, so runs may leap and jump off it
    close_look_after=np.int64,  # the steps on a plateau before a run gets a close look
    question_after=np.int64,  # and before it has a question
    least_refuting=np.int64,  # the solver costs less than `refute` for fewer runs than this
)

_OPEN, _PERCOLATED = range(2)  # planes of `Lanes.marks`


class Look(NamedTuple):
    """The planes of a look."""

    possible: Array  # literals
    sure: Array
    ones: Array  # for each component or probe: it is 1,
    free: Array  # or it is not fixed
    sources: Array  # for each component: it is free, and a free probe depends on it


def new_look(wiring: Wiring) -> Look:
    n, rules = len(wiring.order), len(wiring.rules)
    return Look(*carve([2 * n, 2 * n, rules, rules, n]))


@inlined
def _may_be_fixed(look: Look, i: int) -> Vector:
    return look.possible[2 * i] | look.possible[2 * i + 1]


@inlined
def _known_attractors(lanes: Lanes, batch: Batch) -> Vector:
    """The lanes whose T(x) is an attractor, as the solver has said."""
    lanes.marks[0] = no_lanes()
    for lane in range(lanes.count.lanes):
        add_lane(lanes.marks, 0, lane, batch.walks[lanes.rows[lane]].in_attractor)
    return lanes.marks[0]


@inlined
def _find_possible(
    wiring: Wiring, lanes: Lanes, look: Look, in_attractor: Vector, is_pruned: bool
) -> None:
    """Start from both literals of each free component. In an attractor, none of them can hold."""
    for i in range(lanes.count.components):
        both = free_lanes(lanes, i) & ~in_attractor
        look.possible[2 * i] = lanes.fixed[2 * i] | both
        look.possible[2 * i + 1] = lanes.fixed[2 * i + 1] | both
        lanes.dirty[i] = is_pruned and bool(both)
    prune(wiring, lanes, look.possible, True)


@inlined
def _find_sure(wiring: Wiring, stop_rule: Record, lanes: Lanes, look: Look) -> None:
    """The literals of T(x) are sure, and more are if the walk is bound to enter an attractor.

    Possible literals that have no possible opposite, and that force each other, make a trap space
    which meets every attractor in T(x), and so holds them all.
    """
    candidates = look.possible if stop_rule.permissive else lanes.fixed
    for i in range(lanes.count.components):
        zero, one = candidates[2 * i], candidates[2 * i + 1]
        look.sure[2 * i], look.sure[2 * i + 1] = zero & ~one, one & ~zero
        lanes.dirty[i] = bool((zero ^ one) & free_lanes(lanes, i))
    prune(wiring, lanes, look.sure, False)


@kernel
def _read_out(wiring: Wiring, lanes: Lanes, look: Look) -> Vector:
    """Give each probe, or else each component, its sure value. Returns the open lanes."""
    n = lanes.count.components
    open_lanes = no_lanes()
    if lanes.count.probes:
        for k in range(lanes.count.probes):
            zero, one = forced_each(wiring, lanes, look.sure, n + k)
            look.ones[k] = one
            look.free[k] = ~(zero | one)
            may_be_zero, may_be_one = forced_each(wiring, lanes, look.possible, n + k)
            open_lanes |= look.free[k] & (may_be_zero | may_be_one)
    else:
        for i in range(n):
            look.ones[i] = look.sure[2 * i + 1]
            look.free[i] = ~(look.sure[2 * i] | look.sure[2 * i + 1])
            open_lanes |= look.free[i] & _may_be_fixed(look, i)
    return open_lanes


@inlined
def _add_sources(wiring: Wiring, lanes: Lanes, look: Look, rule: int, among: Vector) -> Vector:
    """In those lanes, count the rule's free regulators as sources. Returns where any is new."""
    added = no_lanes()
    for k in range(wiring.rules[rule].first_node, wiring.rules[rule].end_node):
        j = wiring.nodes[k].regulator
        new = among & free_lanes(lanes, j) & ~look.sources[j]
        look.sources[j] |= new
        added |= new
    return added


@kernel
def _with_unsettled_sources(wiring: Wiring, lanes: Lanes, look: Look) -> Vector:
    """The lanes in which some attractor may fix a source.

    A walk that is not permissive may never reach an attractor. Its free probes are then known to
    oscillate only if all that they depend on is in an attractor of its own.
    """
    n = lanes.count.components
    for i in range(n):
        look.sources[i] = no_lanes()
    growing = no_lanes()
    for k in range(lanes.count.probes):
        growing |= _add_sources(wiring, lanes, look, n + k, look.free[k])
    while growing:
        growing = no_lanes()
        for k in range(n):
            i = wiring.order[n - 1 - k]
            growing |= _add_sources(wiring, lanes, look, i, look.sources[i])
    unsettled = no_lanes()
    for i in range(n):
        unsettled |= look.sources[i] & _may_be_fixed(look, i)
    return unsettled


@inlined
def _read_by(wiring: Wiring, readers: Array, i: int) -> Vector:
    """The lanes in which i regulates one of the ``readers``."""
    is_read = no_lanes()
    for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
        is_read |= readers[wiring.edges[e].target]
    return is_read


@inlined
def _write_questions(
    wiring: Wiring, stop_rule: Record, lanes: Lanes, look: Look, batch: Batch, among: Vector
) -> None:
    """Write what the answer depends on and no more, so that many runs have the same question.

    That is the *undecided* components, which are free and have a possible literal, with the
    possible literals of those and of their regulators.
    """
    n = lanes.count.components
    undecided, planes = look.free, look.ones  # the ends have been stored, so their planes are spare
    for i in range(n):
        undecided[i] = free_lanes(lanes, i) & _may_be_fixed(look, i)
        if lanes.count.probes and not stop_rule.permissive:
            undecided[i] &= look.sources[i]
        planes[i] = lanes.fixed[2 * i + 1]
    store(lanes, planes, n, batch.spaces, ONES_PART, SPACE_PARTS, among)

    # What leads to no cycle follows from the rest, as the next look will find if it percolates.
    dropped = all_if(stop_rule.percolates)
    while dropped:
        dropped = no_lanes()
        for k in range(n):
            i = wiring.order[n - 1 - k]
            is_read = _read_by(wiring, undecided, i)
            dropped |= undecided[i] & ~is_read
            undecided[i] &= is_read
    store(lanes, undecided, n, batch.questions, UNDECIDED_PART, QUESTION_PARTS, among)

    for value in range(2):
        for i in range(n):
            matters = undecided[i] | _read_by(wiring, undecided, i)
            planes[i] = look.possible[2 * i + value] & matters
        store(lanes, planes, n, batch.questions, value, QUESTION_PARTS, among)


@inlined
def _note_plateau(stop_rule: Record, batch: Batch, row: int) -> None:
    """If the run's trap space has shrunk, forget what was known about the last one."""
    walk = batch.walks[row]
    words = batch.shape.words
    size = 0
    for w in range(words):
        size += bit_count(batch.spaces[(SPACE_PARTS * row + FREE_PART) * words + w])
    if size != walk.plateau_size:
        walk.plateau_size = size
        walk.plateau_since = walk.steps
        walk.question_after = stop_rule.question_after
        walk.examined = walk.counted = walk.too_many_exits = False


@inlined
def status_on_plateau(walk: Record) -> int:
    """Whether a run whose plateau has had a close look asks the solver, walks on or is given up."""
    if walk.trouble != WALKING:  # it cannot walk on, so only the solver can still settle it
        return int(walk.trouble) if walk.counted else ASKING
    wants_exits = walk.leaps and not walk.too_many_exits
    has_question = wants_exits or not walk.counted
    has_waited = walk.steps - walk.plateau_since >= walk.question_after
    return ASKING if has_question and has_waited else WALKING


@inlined
def _update_walks(
    stop_rule: Record,
    lanes: Lanes,
    batch: Batch,
    open_lanes: Vector,
    percolated: Vector,
    closely: bool,
) -> None:
    lanes.marks[_OPEN] = open_lanes
    lanes.marks[_PERCOLATED] = percolated
    for lane in range(lanes.count.lanes):
        row = lanes.rows[lane]
        walk = batch.walks[row]
        if not has_lane(lanes.marks, _OPEN, lane):
            walk.status = SETTLED
            count_end(batch, row)
            continue
        _note_plateau(stop_rule, batch, row)
        walk.examined |= closely
        # Steps are uniform on T(x) only if no rule of a free component is constant there.
        is_uniform = stop_rule.jumps and not has_lane(lanes.marks, _PERCOLATED, lane)
        walk.leaps = is_uniform and walk.examined
        if walk.examined and not walk.in_attractor:
            walk.status = status_on_plateau(walk)


@kernel
def look_at(
    wiring: Wiring, stop_rule: Record, lanes: Lanes, look: Look, batch: Batch, closely: bool
) -> None:
    """Settle the runs in the lanes whose end is known, and say what the others need next."""
    n = lanes.count.components
    busy = busy_lanes(lanes)
    load(lanes, batch)
    trap_space(wiring, lanes)
    for i in range(n):
        lanes.dirty[i] = bool(free_lanes(lanes, i))
    percolated = percolate(wiring, lanes, lanes.fixed) if stop_rule.percolates else no_lanes()

    # Pruning seldom settles a walk that is not permissive, so there it waits for a close look.
    is_pruned = closely or stop_rule.permissive
    in_attractor = _known_attractors(lanes, batch) if closely else no_lanes()
    _find_possible(wiring, lanes, look, in_attractor, is_pruned)
    refuting = busy & all_if(closely and lanes.count.lanes >= stop_rule.least_refuting)
    while True:
        _find_sure(wiring, stop_rule, lanes, look)
        open_lanes = busy & _read_out(wiring, lanes, look)
        if is_pruned and lanes.count.probes and not stop_rule.permissive:
            open_lanes |= busy & _with_unsettled_sources(wiring, lanes, look)
        if not refuting & open_lanes:
            break
        refuting = refute(wiring, lanes, look.possible, look.sure, refuting & open_lanes)

    settled = busy & ~open_lanes
    if settled:
        width = lanes.count.probes or n
        store(lanes, look.ones, width, batch.ends, ONES_PART, SPACE_PARTS, settled)
        store(lanes, look.free, width, batch.ends, FREE_PART, SPACE_PARTS, settled)
    if open_lanes:
        for i in range(n):
            look.free[i] = free_lanes(lanes, i)
        store(lanes, look.free, n, batch.spaces, FREE_PART, SPACE_PARTS, open_lanes)
        if closely:
            _write_questions(wiring, stop_rule, lanes, look, batch, open_lanes)
    _update_walks(stop_rule, lanes, batch, open_lanes, percolated, closely)
