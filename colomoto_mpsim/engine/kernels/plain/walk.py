"""Walks on the plain path: the steps that runs are owed, or whole trajectories."""

from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import (
    WALKING,
    WANTS_PLAIN,
    Batch,
    place_of,
)
from colomoto_mpsim.engine.kernels.bits import ONE
from colomoto_mpsim.engine.kernels.jit import entry, inlined
from colomoto_mpsim.engine.kernels.law import Law, draw_depth
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.configuration import set_configuration
from colomoto_mpsim.engine.kernels.plain.speeds import draw_sleepers
from colomoto_mpsim.engine.kernels.plain.step import take_step
from colomoto_mpsim.engine.kernels.plain.work import Work
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.records import Array, Record


@inlined
def _record(work: Work, trace: Array, time: int) -> None:
    for i in range(work.count.components if len(trace) else 0):
        trace[time, i] = work.cells[i].value


@inlined
def _walk(wiring: Wiring, law: Law, work: Work, stream: Record, walk: Record, trace: Array) -> None:
    """Take the steps that are owed. A walk that cannot move stays put in its ``trace``."""
    work.count.approximated = False
    _record(work, trace, 0)
    for time in range(1, walk.owed + 1):
        if work.count.unstable and walk.trouble == WALKING and not work.halt[0]:
            depth = walk.depth or draw_depth(law, stream)
            if law.step.wakes and not walk.woken:
                draw_sleepers(law, work, stream)
            walk.trouble = take_step(wiring, law, work, stream, depth)
            walk.steps, walk.depth, walk.woken = walk.steps + 1, 0, False
        elif work.halt[0] or not len(trace):
            break
        _record(work, trace, time)
    walk.approximated |= work.count.approximated


@entry
def walk_plainly(wiring: Wiring, law: Law, work: Work, batch: Batch, traces: Array) -> None:
    """Move the runs that want the plain path. ``traces`` is (runs, 0, n) if none is wanted."""
    wiring, law, work, batch = bare(wiring), bare(law), bare(work), bare(batch)
    n, words = work.count.components, batch.shape.words
    for row in range(batch.shape.runs):
        walk = batch.walks[row]
        if walk.status != WANTS_PLAIN or work.halt[0]:
            continue
        for i in range(n):
            work.cells[i].value = batch.states[row * words + (i >> 6)] >> place_of(i) & ONE
        for i in range(n if walk.woken else 0):
            work.cells[i].asleep = batch.sleepers[row * words + (i >> 6)] >> place_of(i) & ONE
        set_configuration(wiring, work)
        _walk(wiring, law, work, batch.stream, walk, traces[row])
        for w in range(words):
            batch.states[row * words + w] = 0
        for i in range(n):
            batch.states[row * words + (i >> 6)] |= uint64(work.cells[i].value) << place_of(i)
        walk.status = WALKING
