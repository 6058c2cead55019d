"""How often the kernels look at their runs, and when they hand them on.

These numbers change the time that runs take, and never their law. The benchmark's section
``maboss`` shows their effect on published models, and ``release`` on the paper's set-ups.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.lanes import leap
from colomoto_mpsim.engine.kernels.lanes.look import STOP_RULE
from colomoto_mpsim.engine.kernels.lanes.spread import DEPTH_BITS
from colomoto_mpsim.engine.kernels.law import BY_SIZE, GEOMETRIC, SINGLE, STEP
from colomoto_mpsim.engine.kernels.plain.walk import LEAST_BUDGET
from colomoto_mpsim.engine.kernels.queues import DEEP, PLAIN, SCHEDULE, SHALLOW
from colomoto_mpsim.engine.kernels.records import Record, blank

EFFORT = 1500
"""Trials in the lanes before a step goes to the plain path."""

# The steps between two looks, at first. A look costs some steps, so cheap steps get rarer looks.
_GAP_AT_FULL_DEPTH, _GAP_BEYOND_DEPTH_1, _GAP_AT_DEPTH_1 = 1, 4, 8
_GAP_OF_SINGLE_FLIPS, _COMPONENTS_A_FLIP = 12, 4  # and one more flip for so many components
_PLAIN_GAP_FACTOR, _PLAIN_GAP_MARGIN = 2, 4  # leaving the lanes and coming back costs too
_LONGEST_GAP = 2**14

# So few runs walk faster on the plain path, once they have this much work: steps x `Job.size`.
_FEW_RUNS, _WORTH_LEAVING_SHALLOW, _WORTH_LEAVING_DEEP = 16, 50_000, 20_000

# The steps on one plateau before a run has a question for the solver.
_LEAPS_OF_PATIENCE, _LEAST_PATIENCE, _GAPS_OF_PATIENCE = 6, 64, 4
# Steps at depth 1 cost less than a close look, so it waits for some. So do deep ones below a size.
_GAPS_OF_LINGERING = 3
_SMALL_SIZE, _LINGERING_WHEN_SMALL = 200, 12
_WORK_OF_A_SOLVER_CALL = 10**7  # in components x `Job.size`, which is what `refute` costs


class Plan(NamedTuple):
    schedule: Record
    stop_rule: Record


def _path(step: Record) -> int:
    if step["weighing"] == GEOMETRIC and 1 < step["deepest"] < 2**DEPTH_BITS:
        return DEEP if step["max_trials"] >= LEAST_BUDGET else PLAIN
    return SHALLOW if step["deepest"] == 1 and step["weighing"] != BY_SIZE else PLAIN


def _first_gap(step: Record, components: int) -> int:
    if step["weighing"] == SINGLE:
        return _GAP_OF_SINGLE_FLIPS + components // _COMPONENTS_A_FLIP
    if step["full_depth"]:
        return _GAP_AT_FULL_DEPTH
    return _GAP_BEYOND_DEPTH_1 if step["deepest"] > 1 else _GAP_AT_DEPTH_1


@lru_cache(maxsize=64)
def plan_for(law: bytes, components: int, size: int, max_steps: int, is_patient: bool) -> Plan:
    """``law`` holds a `STEP` record.

    A budget that is not patient asks where walks are by then, not where they are bound to go.
    """
    [step] = np.frombuffer(law, STEP)
    path, gap = _path(step), _first_gap(step, components)
    jumps = step["full_depth"] and step["ratio"] == 1 and not step["with_speeds"]

    schedule = blank(SCHEDULE)
    schedule["path"] = path
    schedule["gap"] = _PLAIN_GAP_FACTOR * gap + _PLAIN_GAP_MARGIN if path == PLAIN else gap
    schedule["max_gap"] = 1 if jumps else _LONGEST_GAP
    schedule["effort"] = EFFORT
    schedule["few"] = _FEW_RUNS
    schedule["worthwhile"] = (
        _WORTH_LEAVING_SHALLOW if path == SHALLOW else _WORTH_LEAVING_DEEP
    ) // size

    stop_rule = blank(STOP_RULE)
    stop_rule["max_steps"] = max_steps
    stop_rule["jumps"] = jumps
    stop_rule["permissive"] = step["permissive"]
    stop_rule["percolates"] = step["permissive"] or (step["smallest"] == 1 and is_patient)
    if jumps:
        stop_rule["patience"] = _LEAPS_OF_PATIENCE * leap.STEPS
    else:
        stop_rule["patience"] = _LEAST_PATIENCE + _GAPS_OF_PATIENCE * gap
    stop_rule["lingering"] = 1
    if path == SHALLOW:
        stop_rule["lingering"] = _GAPS_OF_LINGERING * gap
    elif path == DEEP and not step["full_depth"] and size < _SMALL_SIZE:
        stop_rule["lingering"] = _LINGERING_WHEN_SMALL
    stop_rule["least_refuting"] = components * size // _WORK_OF_A_SOLVER_CALL
    return Plan(schedule, stop_rule)
