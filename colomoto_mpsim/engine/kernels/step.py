"""One step: a depth, then a transition at that depth."""

from colomoto_mpsim.engine.kernels.configuration import apply_flips
from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.layout import (
    GEOMETRIC,
    SINGLE,
    WALKING,
    WEIGHTLESS,
    Law,
    Record,
    Wiring,
    Work,
)
from colomoto_mpsim.engine.kernels.sizes import rest_terms
from colomoto_mpsim.engine.kernels.spread import spread
from colomoto_mpsim.engine.kernels.streams import draw_term, uniform
from colomoto_mpsim.engine.kernels.tree import sample_transition


@inlined
def draw_depth(law: Law, walk: Record) -> int:
    if law.step.constant_depth:
        return law.step.deepest
    depth, level = 1, uniform(walk)
    while level >= law.depth_chances[depth - 1] and depth < law.step.deepest:
        level -= law.depth_chances[depth - 1]
        depth += 1
    return depth


@inlined
def _draw_unstable(law: Law, work: Work, walk: Record) -> None:
    """At depth 1 the transitions are the non-empty subsets of U, so no trial is rejected."""
    unstable, flips = work.count.unstable, 0
    if law.step.weighing == SINGLE:
        work.flips[0] = work.unstable[int(uniform(walk) * unstable)]
        flips = 1
    elif law.step.weighing == GEOMETRIC:
        while flips == 0:
            for k in range(unstable):
                work.flips[flips] = work.unstable[k]
                flips += unstable == 1 or uniform(walk) < law.step.coin
    else:
        wanted = draw_term(walk, work.terms, rest_terms(law, work.terms, unstable, flips))
        while flips < wanted:  # the start of a shuffle of U
            other = flips + int(uniform(walk) * (unstable - flips))
            i, j = work.unstable[other], work.unstable[flips]
            work.unstable[flips], work.unstable[other] = i, j
            work.cells[i].place, work.cells[j].place = flips, other
            work.flips[flips] = i
            flips += 1
    work.count.flips = flips


@kernel
def take_step(wiring: Wiring, law: Law, work: Work, walk: Record, has_spread: bool) -> int:
    """Move x, which is no fixed point, by one step. Returns `WALKING`, or why it cannot move.

    ``has_spread`` says that `spread` has just run at the depth that the step will draw.
    """
    depth = walk.depth or draw_depth(law, walk)
    walk.depth = 0
    if depth > 1 and not has_spread:
        spread(wiring, law, work, depth)
    # There are transitions of every size up to |H|, and of no other.
    if (work.count.free if depth > 1 else work.count.unstable) < law.step.smallest:
        spread(wiring, law, work, law.step.deepest)
        return WEIGHTLESS if work.count.free < law.step.smallest else WALKING
    if depth == 1:
        _draw_unstable(law, work, walk)
    else:
        outcome = sample_transition(wiring, law, work, walk, depth)
        if outcome != WALKING:
            return outcome
    apply_flips(wiring, work)
    return WALKING
