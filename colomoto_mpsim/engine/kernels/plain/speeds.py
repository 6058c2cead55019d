"""What speeds do on the plain path: they weigh flips, choose a single one, or decide who sleeps."""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import (
    Law,
    draw_level,
    exit_weight,
    flip_factor,
    waking_chance,
)
from colomoto_mpsim.engine.kernels.plain.work import Workspace
from colomoto_mpsim.engine.kernels.records import Record
from colomoto_mpsim.engine.kernels.streams import uniform


@inlined
def speed_of(law: Law, work: Workspace, i: int) -> float:
    """The speed of the flip that i would make."""
    return float(law.speeds[2 * i + work.cells[i].value])


@inlined
def factor_of(law: Law, work: Workspace, i: int) -> float:
    return flip_factor(law, speed_of(law, work, i), work.cells[i].unstable != 0)


@inlined
def odds_of(law: Law, work: Workspace, i: int) -> float:
    """Under geometric weights, all that flipping i multiplies a weight by."""
    return float(law.step.ratio * factor_of(law, work, i))


@inlined
def add_exit_weights(law: Law, work: Workspace) -> float:
    """Their sum over U. The running sums are left in ``work.terms``."""
    total = 0.0
    for k in range(work.count.unstable):
        total += exit_weight(law, speed_of(law, work, work.unstable[k]))
        work.terms[k] = total
    return total


@inlined
def draw_winner(law: Law, work: Workspace, stream: Record) -> int:
    """The place in U of the single flip, or of the first coin that is heads."""
    level = draw_level(law, stream, add_exit_weights(law, work))
    place = 0
    for k in range(work.count.unstable - 1):
        place += work.terms[k] <= level
    return place


@kernel
def draw_sleepers(law: Law, work: Workspace, stream: Record) -> None:
    """Set the cells' ``asleep``, given some heads. The coins before the first are tails."""
    first = draw_winner(law, work, stream)
    for i in range(work.count.components):
        cell = work.cells[i]
        speed = speed_of(law, work, i)
        chance = waking_chance(law, speed)
        if cell.unstable and cell.place <= first:
            chance = speed if cell.place < first else 1.0
        cell.asleep = cell.held or (chance < 1 and uniform(stream) >= chance)
