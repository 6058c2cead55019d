"""One step: a transition at the depth and among the components that were drawn for it."""

from colomoto_mpsim.engine.kernels.batch import OUT_OF_TRIALS, UNDECIDED, WALKING, WEIGHTLESS
from colomoto_mpsim.engine.kernels.jit import inlined
from colomoto_mpsim.engine.kernels.law import GEOMETRIC, SINGLE, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.configuration import apply_flips
from colomoto_mpsim.engine.kernels.plain.coupling import draw_by_coupling
from colomoto_mpsim.engine.kernels.plain.forest import draw_from_forest
from colomoto_mpsim.engine.kernels.plain.proposal import draw_alike
from colomoto_mpsim.engine.kernels.plain.speeds import draw_winner
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.tree import sample_transition
from colomoto_mpsim.engine.kernels.plain.work import Work
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import uniform

LEAST_BUDGET = 64
"""With fewer ``max_trials``, only the tree is used, since its trials can be counted one by one."""

# Trials on the tree before coupling is tried: on a large H, they are slow and seldom succeed.
_FIRST_TRIALS, _FIRST_ON_LARGE, _LARGE = 48, 2, 1000


@inlined
def _draw_unstable(law: Law, work: Work, stream: Record) -> None:
    """At depth 1 the transitions are the non-empty subsets of U, so no trial is rejected."""
    unstable, flips = work.count.unstable, 0
    if law.step.weighing == SINGLE:
        if law.step.with_speeds:
            work.flips[0] = work.unstable[draw_winner(law, work, stream)]
        else:
            work.flips[0] = work.unstable[int(uniform(stream) * unstable)]
        work.count.flips = 1
    else:
        work.count.flips = draw_alike(law, work, stream, work.unstable, unstable, flips)


@inlined
def _draw_deeply(wiring: Wiring, law: Law, work: Work, stream: Record, depth: int) -> int:
    """Try the samplers from the cheapest on. `spread` has just run at that depth.

    Whether one gives up says nothing of what it would have drawn, so the next starts afresh.
    """
    step = law.step
    is_quick = step.weighing == GEOMETRIC and step.max_trials >= LEAST_BUDGET and depth > 1
    if is_quick:
        if draw_from_forest(wiring, law, work, stream, depth):
            return WALKING
        spread(wiring, law, work, depth)
    outcome, first = OUT_OF_TRIALS, _FIRST_TRIALS if work.count.free < _LARGE else _FIRST_ON_LARGE
    for is_last in range(0 if is_quick else 1, 2):
        trials = step.max_trials if is_last else first
        outcome = sample_transition(wiring, law, work, stream, depth, trials)
        if is_last or outcome != OUT_OF_TRIALS:
            break
        outcome = draw_by_coupling(wiring, law, work, stream, depth)
        if outcome != UNDECIDED:
            break
        spread(wiring, law, work, depth)
    return outcome


@inlined
def take_step(wiring: Wiring, law: Law, work: Work, stream: Record, depth: int) -> int:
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
