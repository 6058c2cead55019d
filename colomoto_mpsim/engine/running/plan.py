"""How often the kernels look at their runs, and when they hand them on.

These numbers change the time that runs take, and never their law. The benchmark's section
``maboss`` shows their effect on published models, and ``release`` on the paper's set-ups.
"""

from functools import lru_cache
from typing import NamedTuple

from colomoto_mpsim.engine.kernels.lanes import leap
from colomoto_mpsim.engine.kernels.lanes.look import ENDING
from colomoto_mpsim.engine.kernels.queues import DEEP, PACE, PLAIN, SHALLOW
from colomoto_mpsim.engine.kernels.records import Record, blank

EFFORT = 600
"""Trials in the lanes before a step goes to the plain path."""

# The steps between two looks, at first. A look costs some steps, so cheap steps get rarer looks.
_GAP_AT_FULL_DEPTH, _GAP_BEYOND_DEPTH_1, _GAP_AT_DEPTH_1 = 1, 4, 8
_GAP_OF_SINGLE_FLIPS, _COMPONENTS_A_FLIP = 12, 4  # and one more flip for so many components
_PLAIN_GAP_FACTOR, _PLAIN_GAP_MARGIN = 2, 4  # leaving the lanes and coming back costs too
_LONGEST_GAP = 2**14

# So few runs walk faster on the plain path, once they have this much work: steps x `Job.size`.
_FEW_RUNS, _WORTH_LEAVING_SHALLOW, _WORTH_LEAVING_DEEP = 16, 50_000, 20_000

# The steps on one plateau before a run has a question for the solver.
_LEAPS_OF_PATIENCE, _LEAST_PATIENCE, _GAPS_OF_PATIENCE = 2, 64, 4
# On a network below that size, deep steps cost less than a close look, so it waits for some.
_SMALL_SIZE, _LINGERING_WHEN_SMALL = 500, 12
_WORK_OF_A_SOLVER_CALL = 10**7  # in components x `Job.size`, which is what `refute` costs


class Traits(NamedTuple):
    """What a plan needs to know of a law."""

    is_single: bool  # only single flips have a weight
    has_single_flips: bool
    is_deep: bool
    is_permissive: bool
    is_full_depth: bool
    is_uniform: bool  # all transitions weigh the same


class Plan(NamedTuple):
    pace: Record
    ending: Record


def _first_gap(law: Traits, components: int) -> int:
    if law.is_single:
        return _GAP_OF_SINGLE_FLIPS + components // _COMPONENTS_A_FLIP
    if law.is_full_depth:
        return _GAP_AT_FULL_DEPTH
    return _GAP_BEYOND_DEPTH_1 if law.is_deep else _GAP_AT_DEPTH_1


@lru_cache(maxsize=64)
def plan_for(
    *, path: int, components: int, size: int, max_steps: int, is_patient: bool, law: Traits
) -> Plan:
    """A budget that is not patient asks where walks are by then, not where they are bound to go."""
    gap, jumps = _first_gap(law, components), law.is_full_depth and law.is_uniform

    pace = blank(PACE)
    pace["path"] = path
    pace["gap"] = _PLAIN_GAP_FACTOR * gap + _PLAIN_GAP_MARGIN if path == PLAIN else gap
    pace["max_gap"] = 1 if jumps else _LONGEST_GAP
    pace["effort"] = EFFORT
    pace["few"] = _FEW_RUNS
    pace["worthwhile"] = (
        _WORTH_LEAVING_SHALLOW if path == SHALLOW else _WORTH_LEAVING_DEEP
    ) // size

    ending = blank(ENDING)
    ending["max_steps"] = max_steps
    ending["jumps"] = jumps
    ending["permissive"] = law.is_permissive
    ending["percolates"] = law.is_permissive or (law.has_single_flips and is_patient)
    if jumps:
        ending["patience"] = _LEAPS_OF_PATIENCE * leap.STEPS
    else:
        ending["patience"] = _LEAST_PATIENCE + _GAPS_OF_PATIENCE * gap
    has_cheap_steps = path == DEEP and not law.is_full_depth and size < _SMALL_SIZE
    ending["lingering"] = _LINGERING_WHEN_SMALL if has_cheap_steps else 1
    ending["least_refuting"] = components * size // _WORK_OF_A_SOLVER_CALL
    return Plan(pace, ending)
