"""Whether the runs in the lanes are over, or have a question for the solver.

Looking late changes no outcome, since a walk never leaves a trap space.
"""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.batch import (
    ASKING,
    SETTLED,
    WALKING,
    Batch,
    count_end,
)
from colomoto_mpsim.engine.kernels.bits import ONE, bit_count
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.literals import percolate, prune, refute, trap_space
from colomoto_mpsim.engine.kernels.lanes.planes import (
    Lanes,
    busy_lanes,
    carve,
    has_lane,
    load,
    store,
)
from colomoto_mpsim.engine.kernels.lanes.rules import forced_each
from colomoto_mpsim.engine.kernels.lanes.spread import free_lanes
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array, Record, record
from colomoto_mpsim.engine.kernels.vectors import Vector, get_word, repeat, set_word

STOP_RULE = record(
    max_steps=np.int64,
    permissive=np.bool_,  # the walk can reach every attractor in T(x)
    percolates=np.bool_,  # what T(x) forces counts as done
    jumps=np.bool_,
    lingering=np.int64,  # the steps on a plateau before a close look
    patience=np.int64,  # the steps on a plateau before a run has a question
    least_refuting=np.int64,  # the solver costs less than `refute` for fewer runs than this
)


class Look(NamedTuple):
    """The planes of a look."""

    possible: Array  # the literals that an attractor in the space may have
    sure: Array  # those that the walk's attractor will have
    ones: Array  # for each component or probe
    free: Array
    sources: Array  # for each component: it is free, and a free probe depends on it


def new_look(wiring: Wiring) -> Look:
    n, most = len(wiring.order), len(wiring.rules)
    return Look(*carve([2 * n, 2 * n, most, most, n]))


@kernel
def _read_out(wiring: Wiring, lanes: Lanes, look: Look) -> Vector:
    """Give each probe, or else each component, its value. Returns the lanes where one is open."""
    n, open_lanes = lanes.count.components, repeat(0)
    for k in range(lanes.count.probes):
        zero, one = forced_each(wiring, lanes, look.sure, n + k)
        look.ones[k], look.free[k] = one, ~(zero | one)
        zero, one = forced_each(wiring, lanes, look.possible, n + k)
        open_lanes |= look.free[k] & (zero | one)
    for i in range(0 if lanes.count.probes else n):
        look.ones[i], look.free[i] = (
            look.sure[2 * i + 1],
            ~(look.sure[2 * i] | look.sure[2 * i + 1]),
        )
        open_lanes |= look.free[i] & (look.possible[2 * i] | look.possible[2 * i + 1])
    return open_lanes


@inlined
def _add_sources(wiring: Wiring, lanes: Lanes, look: Look, rule: int, among: Vector) -> Vector:
    """In those lanes, count the rule's free regulators as sources. Returns where any is new."""
    added = repeat(0)
    for k in range(wiring.rules[rule].first_node, wiring.rules[rule].end_node):
        j = wiring.nodes[k].regulator
        new = among & free_lanes(lanes, j) & ~look.sources[j]
        look.sources[j] |= new
        added |= new
    return added


@kernel
def _with_unsettled_sources(wiring: Wiring, lanes: Lanes, look: Look) -> Vector:
    """The lanes in which some attractor may fix a source. A trapped walk may never get there."""
    n, growing, unsettled = lanes.count.components, repeat(0), repeat(0)
    for i in range(n):
        look.sources[i] = repeat(0)
    for k in range(lanes.count.probes):
        growing |= _add_sources(wiring, lanes, look, n + k, look.free[k])
    while growing:
        growing = repeat(0)
        for k in range(n):
            i = wiring.order[n - 1 - k]
            growing |= _add_sources(wiring, lanes, look, i, look.sources[i])
    for i in range(n):
        unsettled |= look.sources[i] & (look.possible[2 * i] | look.possible[2 * i + 1])
    return unsettled


@inlined
def _deduce(wiring: Wiring, stop_rule: Record, lanes: Lanes, look: Look, is_pruned: bool) -> Vector:
    """Find the sure literals, and return the lanes whose end is still open.

    Possible literals that have no possible opposite, and that force each other, make a trap space
    which meets every attractor in T(x), and so holds them all.
    """
    for i in range(lanes.count.components):
        zero, one = lanes.fixed[2 * i], lanes.fixed[2 * i + 1]
        if stop_rule.permissive and is_pruned:
            zero, one = look.possible[2 * i], look.possible[2 * i + 1]
        look.sure[2 * i], look.sure[2 * i + 1] = zero & ~one, one & ~zero
        lanes.dirty[i] = bool((zero ^ one) & free_lanes(lanes, i))
    prune(wiring, lanes, look.sure, False)
    open_lanes = _read_out(wiring, lanes, look)
    if is_pruned and lanes.count.probes and not stop_rule.permissive:
        open_lanes |= _with_unsettled_sources(wiring, lanes, look)
    return open_lanes


@inlined
def _write_questions(
    wiring: Wiring, stop_rule: Record, lanes: Lanes, look: Look, batch: Batch, among: Vector
) -> None:
    """Answers depend on the free components with a possible literal, and on their regulators."""
    n = lanes.count.components
    for i in range(n):
        look.free[i] = free_lanes(lanes, i) & (look.possible[2 * i] | look.possible[2 * i + 1])
        if lanes.count.probes and not stop_rule.permissive:
            look.free[i] &= look.sources[i]
        look.ones[i] = lanes.fixed[2 * i + 1]
    dropped = repeat(-stop_rule.percolates)
    while dropped:  # what leads to no cycle follows from the rest, as the next look will find
        dropped = repeat(0)
        for k in range(n):
            i, read = wiring.order[n - 1 - k], repeat(0)
            for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
                read |= look.free[wiring.edges[e].target]
            dropped |= look.free[i] & ~read
            look.free[i] &= read
    store(lanes, look.ones, n, batch.spaces, 0, 2, among)
    store(lanes, look.free, n, batch.questions, 2, 3, among)
    for value in range(2):
        for i in range(n):
            matters = look.free[i]
            for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
                matters |= look.free[wiring.edges[e].target]
            look.ones[i] = look.possible[2 * i + value] & matters
        store(lanes, look.ones, n, batch.questions, value, 3, among)


@inlined
def _note_plateau(stop_rule: Record, batch: Batch, row: int) -> None:
    walk, words, size = batch.walks[row], batch.shape.words, 0
    for w in range(words):
        size += bit_count(batch.spaces[(2 * row + 1) * words + w])
    if size != walk.plateau_size:
        walk.plateau_size, walk.plateau_since, walk.patience = size, walk.steps, stop_rule.patience
        walk.examined = walk.counted = walk.stranded = False


@inlined
def status_on_plateau(walk: Record) -> int:
    """Whether a run whose plateau has been examined asks the solver, walks on or is given up."""
    if walk.trouble != WALKING:
        return int(walk.trouble) if walk.counted else ASKING
    is_patient = walk.steps - walk.plateau_since < walk.patience
    has_question = not walk.counted or (walk.leaps and not walk.stranded)
    return ASKING if has_question and not is_patient else WALKING


@kernel
def look_at(
    wiring: Wiring, stop_rule: Record, lanes: Lanes, look: Look, batch: Batch, closely: bool
) -> None:
    """Settle the runs whose end is known. Only a close look refutes literals."""
    n, busy = lanes.count.components, busy_lanes(lanes)
    load(lanes, batch)
    trap_space(wiring, lanes)
    for i in range(n):
        lanes.dirty[i] = bool(free_lanes(lanes, i))
    shrinking = percolate(wiring, lanes, lanes.fixed) if stop_rule.percolates else repeat(0)

    lanes.tile[0] = repeat(0)
    for lane in range(lanes.count.lanes if closely else 0):
        if batch.walks[lanes.rows[lane]].in_attractor:
            set_word(
                lanes.tile, lane >> 6, get_word(lanes.tile, lane >> 6) | ONE << np.uint64(lane & 63)
            )
    minimal, is_pruned = lanes.tile[0], closely or stop_rule.permissive
    for i in range(n):
        free = free_lanes(lanes, i) & ~minimal
        look.possible[2 * i] = lanes.fixed[2 * i] | free
        look.possible[2 * i + 1] = lanes.fixed[2 * i + 1] | free
        lanes.dirty[i] = is_pruned and bool(free)
    prune(wiring, lanes, look.possible, True)
    refuting = busy if closely and lanes.count.lanes >= stop_rule.least_refuting else repeat(0)
    while True:
        open_lanes = busy & _deduce(wiring, stop_rule, lanes, look, is_pruned)
        if not refuting & open_lanes:
            break
        refuting = refute(wiring, lanes, look.possible, look.sure, refuting & open_lanes)

    if busy & ~open_lanes:
        store(lanes, look.ones, lanes.count.probes or n, batch.ends, 0, 2, busy & ~open_lanes)
        store(lanes, look.free, lanes.count.probes or n, batch.ends, 1, 2, busy & ~open_lanes)
    if open_lanes:
        for i in range(n):
            look.free[i] = free_lanes(lanes, i)
        store(lanes, look.free, n, batch.spaces, 1, 2, open_lanes)
        if closely:
            _write_questions(wiring, stop_rule, lanes, look, batch, open_lanes)
    lanes.tile[0], lanes.tile[1] = open_lanes, shrinking
    for lane in range(lanes.count.lanes):
        row = lanes.rows[lane]
        walk = batch.walks[row]
        if not has_lane(lanes.tile, 0, lane):
            walk.status = SETTLED
            count_end(batch, row)
            continue
        _note_plateau(stop_rule, batch, row)
        walk.examined |= closely
        walk.leaps = stop_rule.jumps and walk.examined and not has_lane(lanes.tile, 1, lane)
        if walk.examined and not walk.in_attractor:
            walk.status = status_on_plateau(walk)
