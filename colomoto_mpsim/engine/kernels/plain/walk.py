"""Walks on the plain path: one step, the steps that runs are owed, or whole trajectories."""

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import (
    OUT_OF_TRIALS,
    UNDECIDED,
    WALKING,
    WANTS_PLAIN,
    WEIGHTLESS,
    Batch,
    place_of,
)
from colomoto_mpsim.engine.kernels.bits import ONE
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.law import GEOMETRIC, SINGLE, Law, draw_depth
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.configuration import apply_flips, set_configuration
from colomoto_mpsim.engine.kernels.plain.coupling import FIELD, draw_by_coupling
from colomoto_mpsim.engine.kernels.plain.forest import draw_from_forest
from colomoto_mpsim.engine.kernels.plain.proposal import draw_alike
from colomoto_mpsim.engine.kernels.plain.speeds import draw_sleepers, draw_winner
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.tree import sample_transition
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.records import Array, Record
from colomoto_mpsim.engine.kernels.streams import uniform

LEAST_BUDGET = 64
"""With fewer ``max_trials``, only the tree is used, since its trials can be counted one by one."""

# The trials on the tree before coupling is tried.
_FIRST_TRIALS = 12
# Past the rounds that it tells apart, coupling needs several draws, so the tree gets longer.
_FIRST_TRIALS_WHEN_DEEP = 192
# On a large H, the tree's trials are slow and seldom succeed.
_FIRST_TRIALS_WHEN_LARGE = 2
_LARGE_H = 1000


@inlined
def _draw_unstable(law: Law, work: Workspace, stream: Record) -> None:
    """At depth 1 the transitions are the non-empty subsets of U, so no trial is rejected."""
    unstable = work.count.unstable
    if law.step.weighing == SINGLE:
        if law.step.with_speeds:
            work.flips[0] = work.unstable[draw_winner(law, work, stream)]
        else:
            work.flips[0] = work.unstable[int(uniform(stream) * unstable)]
        work.count.flips = 1
    else:
        work.count.flips = draw_alike(law, work, stream, work.unstable, unstable, 0)


@inlined
def _draw_deeply(wiring: Wiring, law: Law, work: Workspace, stream: Record, depth: int) -> int:
    """Try the samplers from the cheapest on. `spread` has just run at that depth.

    Whether one gives up says nothing of what it would have drawn, so the next starts afresh.
    """
    step = law.step
    if step.weighing == GEOMETRIC and step.max_trials >= LEAST_BUDGET and depth > 1:
        if draw_from_forest(wiring, law, work, stream, depth):
            return WALKING
        spread(wiring, law, work, depth)
        trials = _FIRST_TRIALS if depth <= FIELD else _FIRST_TRIALS_WHEN_DEEP
        if work.count.free >= _LARGE_H:
            trials = _FIRST_TRIALS_WHEN_LARGE
        outcome = sample_transition(wiring, law, work, stream, depth, trials)
        if outcome != OUT_OF_TRIALS:
            return outcome
        outcome = draw_by_coupling(wiring, law, work, stream, depth)
        if outcome != UNDECIDED:
            return outcome
        spread(wiring, law, work, depth)
    return sample_transition(wiring, law, work, stream, depth, step.max_trials)


@inlined
def take_step(wiring: Wiring, law: Law, work: Workspace, stream: Record, depth: int) -> int:
    """Move x, which is no fixed point, by one step. Returns `WALKING`, or why it cannot move."""
    step = law.step
    is_deep = depth > 1 or (step.with_speeds > 0 and step.weighing != SINGLE)
    if is_deep:
        spread(wiring, law, work, depth)
    # There are transitions of every size up to |H|, and of no other.
    if (work.count.free if is_deep else work.count.unstable) < step.smallest:
        spread(wiring, law, work, step.deepest)
        return WEIGHTLESS if work.count.free < step.smallest else WALKING
    if is_deep:
        outcome = _draw_deeply(wiring, law, work, stream, depth)
        if outcome != WALKING:
            return outcome
    else:
        _draw_unstable(law, work, stream)
    apply_flips(wiring, work)
    return WALKING


@inlined
def _record(work: Workspace, trace: Array, time: int) -> None:
    if len(trace):
        for i in range(work.count.components):
            trace[time, i] = work.cells[i].value


@inlined
def _walk(
    wiring: Wiring, law: Law, work: Workspace, stream: Record, walk: Record, trace: Array
) -> None:
    """Take the steps that are owed. A walk that cannot move stays put in its ``trace``."""
    work.count.approximated = False
    _record(work, trace, 0)
    for time in range(1, walk.owed + 1):
        if work.count.unstable and walk.trouble == WALKING and not work.halt[0]:
            depth = walk.depth or draw_depth(law, stream)
            if law.step.wakes and not walk.has_sleepers:
                draw_sleepers(law, work, stream)
            walk.trouble = take_step(wiring, law, work, stream, depth)
            walk.steps += 1
            walk.depth = 0
            walk.has_sleepers = False
        elif work.halt[0] or not len(trace):
            break
        _record(work, trace, time)
    walk.approximated |= work.count.approximated


@entry
def walk_plainly(wiring: Wiring, law: Law, work: Workspace, batch: Batch, traces: Array) -> None:
    """Move the runs that want the plain path. ``traces`` is (runs, 0, n) if none is wanted."""
    wiring, law, work, batch = bare(wiring), bare(law), bare(work), bare(batch)
    n, words = work.count.components, batch.shape.words
    for row in range(batch.shape.runs):
        walk = batch.walks[row]
        if walk.status != WANTS_PLAIN or work.halt[0]:
            continue
        for i in range(n):
            cell = work.cells[i]
            at = row * words + (i >> 6)
            cell.value = batch.states[at] >> place_of(i) & ONE
            cell.held = batch.holds[at] >> place_of(i) & uint64(batch.shape.has_holds)
            sleeps = batch.sleepers[at] >> place_of(i) & uint64(walk.has_sleepers)
            cell.asleep = cell.held | sleeps
        set_configuration(wiring, work)
        _walk(wiring, law, work, batch.stream, walk, traces[row])
        for w in range(words):
            batch.states[row * words + w] = 0
        for i in range(n):
            batch.states[row * words + (i >> 6)] |= uint64(work.cells[i].value) << place_of(i)
        walk.status = WALKING
