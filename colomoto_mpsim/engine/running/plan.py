"""The `Plan` of a job: which kernel takes its steps, when its runs are looked at, when they stop.

Runs walk for a *gap* of some steps, and then get a look, which ends those whose attractor is known.
A run that stays in one trap space, a *plateau*, gets more and dearer help as time goes on:

1. after ``close_look_after`` steps there, a close look, which refutes literals;
2. after ``question_after`` steps, it has a question, which `questions` puts to the solver once
   walking on has cost as much as a call;
3. at ``max_steps`` it asks in any case, and is unresolved if the answer does not settle it.

Three flags of the stop rule say what a look may conclude, and follow from the dynamics:
``permissive``, ``percolates`` and ``jumps``. The numbers only weigh one cost against another. They
change the time that runs take, and never their law. The benchmark's section ``maboss`` shows their
effect on published models, and ``release`` on the paper's set-ups.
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
"""Trials in the lanes before a step goes to the plain path, whose samplers suit hard steps."""

IN_PLACE_SIZE = 500
"""The `Job.size` below which runs on the clock take their deep steps without leaving the lanes.

That saves loading and storing them, but leaves lanes idle. The larger a network, the more a step
costs beside the packing, and the more is lost on an idle lane.
"""

# The first gap. A look costs about one step at full depth, and cheaper steps get rarer looks.
_GAP_AT_FULL_DEPTH = 1
_GAP_BEYOND_DEPTH_1 = 4
_GAP_AT_DEPTH_1 = 8
# Single flips take longer to settle a large network, so their gap grows by a quarter of its size.
_GAP_OF_SINGLE_FLIPS = 12
_COMPONENTS_A_FLIP = 4
# Looks are taken in the lanes, so on the plain path each also costs the way there and back.
_PLAIN_GAP_FACTOR = 2
_PLAIN_GAP_MARGIN = 4
# Gaps grow as runs go on, up to where the looks' share of the work is negligible.
_LONGEST_GAP = 2**14

# The lanes cost as much for a few runs as for 512, so the last few walk faster on the plain path.
_FEW_RUNS = 16
# That pays for going through Python only if their gap is this much work, in steps x `Job.size`.
_WORTH_LEAVING_SHALLOW = 50_000
_WORTH_LEAVING_DEEP = 20_000

# Most runs leave a plateau by themselves, for far less than a call to the solver. So a question
# waits for some steps and some gaps or, where runs leap, for some leaps.
_STEPS_BEFORE_A_QUESTION = 64
_GAPS_BEFORE_A_QUESTION = 4
_LEAPS_BEFORE_A_QUESTION = 6

# A close look waits where steps are much cheaper than it: at depth 1, and in a small network.
_SHALLOW_GAPS_BEFORE_A_CLOSE_LOOK = 3
_SMALL_STEPS_BEFORE_A_CLOSE_LOOK = 12
_SMALL_SIZE = 200  # a `Job.size`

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


def _schedule(step: Record, components: int, size: int) -> Record:
    path = _path(step)
    gap = _first_gap(step, components)
    worth_leaving = _WORTH_LEAVING_SHALLOW if path == SHALLOW else _WORTH_LEAVING_DEEP

    schedule = blank(SCHEDULE)
    schedule["path"] = path
    schedule["gap"] = _PLAIN_GAP_FACTOR * gap + _PLAIN_GAP_MARGIN if path == PLAIN else gap
    # A leap is right only on the plateau that the last look saw, so a look follows each one.
    schedule["max_gap"] = 1 if _jumps(step) else _LONGEST_GAP
    schedule["effort"] = EFFORT
    schedule["in_place"] = path == DEEP and size < IN_PLACE_SIZE
    schedule["few_runs"] = _FEW_RUNS
    schedule["least_plain_gap"] = worth_leaving // size
    return schedule


def _jumps(step: Record) -> bool:
    """Whether each step on a plateau is uniform on its other vertices."""
    return bool(step["full_depth"] and step["ratio"] == 1 and not step["with_speeds"])


def _steps_before_a_close_look(step: Record, components: int, size: int) -> int:
    path = _path(step)
    if path == SHALLOW:
        return _SHALLOW_GAPS_BEFORE_A_CLOSE_LOOK * _first_gap(step, components)
    if path == DEEP and not step["full_depth"] and size < _SMALL_SIZE:
        return _SMALL_STEPS_BEFORE_A_CLOSE_LOOK
    return 1


def _steps_before_a_question(step: Record, components: int) -> int:
    if _jumps(step):
        return _LEAPS_BEFORE_A_QUESTION * leap.STEPS
    return _STEPS_BEFORE_A_QUESTION + _GAPS_BEFORE_A_QUESTION * _first_gap(step, components)


@lru_cache(maxsize=64)
def plan_for(law: bytes, components: int, size: int, max_steps: int, has_full_budget: bool) -> Plan:
    """``law`` holds a `STEP` record. A budget is full if ``max_steps`` is at least the default."""
    [step] = np.frombuffer(law, STEP)
    # If single flips have a weight, each component that T(x) forces flips in the end. But with a
    # low ``max_steps``, the user asks where walks are by then: do not stop early on forced values.
    follows_forced_values = step["smallest"] == 1 and has_full_budget

    stop_rule = blank(STOP_RULE)
    stop_rule["max_steps"] = max_steps
    stop_rule["permissive"] = step["permissive"]
    stop_rule["percolates"] = step["permissive"] or follows_forced_values
    stop_rule["jumps"] = _jumps(step)
    stop_rule["close_look_after"] = _steps_before_a_close_look(step, components, size)
    stop_rule["question_after"] = _steps_before_a_question(step, components)
    stop_rule["least_refuting"] = components * size // _WORK_OF_A_SOLVER_CALL
    return Plan(_schedule(step, components, size), stop_rule)
