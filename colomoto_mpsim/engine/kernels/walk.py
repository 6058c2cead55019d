"""Whole runs: how they start, when they end, and when they wait for the solver."""

from colomoto_mpsim.engine.kernels.bits import ALL, bit_count, lowest_bit
from colomoto_mpsim.engine.kernels.configuration import set_configuration
from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel, merged
from colomoto_mpsim.engine.kernels.layout import (
    ASKS_ATTRACTOR,
    ASKS_EXIT,
    HALTED,
    NEW,
    OUT_OF_STEPS,
    SETTLED,
    WALKING,
    Array,
    Batch,
    Law,
    Plan,
    Record,
    Wiring,
    Work,
)
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.spread import NEVER, is_irreversible, spread
from colomoto_mpsim.engine.kernels.sprint import sprint
from colomoto_mpsim.engine.kernels.step import take_step
from colomoto_mpsim.engine.kernels.streams import seed_stream, uniform
from colomoto_mpsim.model.rule import FREE


@inlined
def _begin(plan: Plan, walk: Record, x: Array, run: int) -> None:
    seed_stream(walk, plan.ending, run)
    walk.trouble, walk.plateau_size, walk.next_look = WALKING, -1, plan.ending.look_gap
    if plan.ending.given:
        return
    for i in range(len(x)):
        x[i] = plan.base[i]
    level = 0.0
    for k in range(plan.ending.draws):  # of one choice's patterns, the last that is reached wins
        draw = plan.draws[k]
        if draw.fresh:
            level = uniform(walk)
        if level >= draw.threshold:
            x[draw.component] = draw.value


@inlined
def _find_listed(plan: Plan, work: Work, walk: Record, in_trap_space: bool) -> bool:
    """Whether exactly one listed attractor meets x, or T(x) if ``in_trap_space``."""
    met = ALL
    for i in range(work.count.components):
        cell = work.cells[i]
        met &= ALL if in_trap_space & (cell.free != 0) else plan.allows[i, cell.value]
    walk.attractor = lowest_bit(met)
    return bit_count(met) == 1


@kernel
def _look(wiring: Wiring, law: Law, plan: Plan, work: Work, walk: Record) -> int:
    """See whether the run is over, or has a question for the solver.

    Looking late changes no outcome, since a walk never leaves a trap space. So looks get rarer
    as a run goes on, unless the step needs T(x) anyway or a plateau may call for a jump.
    """
    ending, permissive = plan.ending, law.step.permissive
    if ending.look_gap:
        delay = 0 if ending.jumps else min(walk.steps // 4, 2**16)
        walk.next_look = walk.steps + ending.look_gap + delay
    if ending.listed and not permissive:
        return SETTLED if ending.cyclic and _find_listed(plan, work, walk, False) else WALKING
    spread(wiring, law, work, NEVER)
    if ending.listed and _find_listed(plan, work, walk, True):
        return SETTLED

    if work.count.free != walk.plateau_size:
        walk.plateau_size, walk.plateau_since, walk.asked = work.count.free, walk.steps, 0
    waited, last_look = walk.steps - walk.plateau_since, walk.trouble != WALKING
    if not ending.listed and not walk.asked and (last_look or waited >= ending.patience):
        question = ASKS_ATTRACTOR
    elif ending.jumps and walk.asked != ASKS_EXIT and waited >= ending.jump_patience:
        question = ASKS_EXIT
    else:
        return WALKING
    if last_look:
        return question if question == ASKS_ATTRACTOR else WALKING
    for k in range(work.count.unstable):
        if is_irreversible(work.cells[work.unstable[k]]):
            return WALKING  # T(x) is no attractor, and it shrinks as soon as that one flips
    return question


@inlined
def _store(work: Work, x: Array) -> None:
    for i in range(len(x)):
        x[i] = work.cells[i].value


@merged
def _run(wiring: Wiring, law: Law, plan: Plan, work: Work, walk: Record, x: Array) -> int:
    """Walk from x until the run ends or has a question."""
    ending, loaded = plan.ending, False
    while not work.halt[0]:
        if ending.sprints and walk.trouble == WALKING and walk.depth == 0:
            if loaded:
                _store(work, x)
            if sprint(wiring, law, plan, walk, x):
                return SETTLED
            loaded = False
        if not loaded:
            set_configuration(wiring, work, x)
            loaded = True
        if work.count.unstable == 0:
            if ending.listed:
                _find_listed(plan, work, walk, False)
            return SETTLED
        if walk.steps >= ending.max_steps and walk.trouble == WALKING:
            walk.trouble = OUT_OF_STEPS
        looks = walk.trouble != WALKING or walk.steps >= walk.next_look
        if looks:
            verdict = _look(wiring, law, plan, work, walk)
            if verdict != WALKING or walk.trouble != WALKING:
                return verdict if verdict != WALKING else walk.trouble
        walk.trouble = take_step(wiring, law, work, walk, looks and law.step.full_depth)
        walk.steps += 1
    return HALTED


@merged
def _trace(wiring: Wiring, law: Law, work: Work, walk: Record, x: Array, trace: Array) -> int:
    """Record a walk from x. It stays put once it cannot move, and returns the reason."""
    set_configuration(wiring, work, x)
    for time in range(len(trace)):
        if work.halt[0]:
            return HALTED
        if time and work.count.unstable and walk.trouble == WALKING:
            walk.trouble = take_step(wiring, law, work, walk, False)
            walk.steps += 1
        _store(work, trace[time])
    return walk.trouble


@entry
def advance(wiring: Wiring, law: Law, plan: Plan, work: Work, batch: Batch, first_run: int) -> None:
    """Take each new or resumed run of the batch as far as it goes without the solver."""
    wiring, law, plan, work = bare(wiring), bare(law), bare(plan), bare(work)
    for row in range(len(batch.walks)):
        walk, x = batch.walks[row], batch.states[row]
        if walk.status == NEW:
            _begin(plan, walk, x, first_run + row)
        elif walk.status != WALKING:
            continue
        if batch.traces.shape[1]:
            walk.status = _trace(wiring, law, work, walk, x, batch.traces[row])
        else:
            walk.status = _run(wiring, law, plan, work, walk, x)
        if walk.status == HALTED:
            return
        if walk.status != SETTLED or not plan.ending.listed:
            _store(work, x)
            for i in range(len(x)):
                free = work.count.unstable and work.cells[i].free
                batch.spaces[row, i] = FREE if free else x[i]
