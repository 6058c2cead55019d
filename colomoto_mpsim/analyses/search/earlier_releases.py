"""What release 1.3.0 did otherwise, and what that means for its checkpoints and saved results.

It read ``require`` under ``init`` alone. An intervention lost all its targets in a model that
lacked one. A mean within 0.01 of a bound could count as on either side. And it kept no record of
which runs oscillated.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.search.requirements import Requirement
from colomoto_mpsim.analyses.search.sampler import ArmSampler
from colomoto_mpsim.analyses.search.standings import PENDING, Standings

_UNDER_INIT = "read require under init alone, and not under each condition"
_LOST_TARGETS = "let an intervention lose all its targets in a model of require that lacks one"
_MARGIN = "let a mean within 0.01 of a bound of require count as on either side"


def why_outdated(
    table: Standings, sampler: ArmSampler, requirements: Sequence[Requirement]
) -> str | None:
    """What that release did wrongly in the search whose checkpoint has this table, if anything."""
    if any(each.is_under_conditions for each in requirements):
        return _UNDER_INIT
    if any(map(_was_fitted_otherwise, requirements)):
        return _LOST_TARGETS
    if _rests_on_the_margin(table, sampler):
        return _MARGIN
    return None


def _was_fitted_otherwise(requirement: Requirement) -> bool:
    """Every member got what fitted the first one as it was written, and nothing else."""
    first = requirement.fits[0]
    return first.is_adapted or any(fit.holds != first.holds for fit in requirement.fits)


def _rests_on_the_margin(table: Standings, sampler: ArmSampler) -> bool:
    for arm in sampler.arms:
        # A set with a small mean failed "> 0", and left no trace in the table.
        if arm.expected and arm.expected.is_strict and not arm.is_change:
            ends = arm.zero, arm.zero + arm.unit
            if arm.expected.low in ends or arm.expected.high in ends:
                return True
    again = replace(table, verdicts=Standings.blank(table.numbers, sampler).verdicts)
    again.judge_requirements(sampler)
    return bool(np.any((table.verdicts != PENDING) & (table.verdicts != again.verdicts)))


def cautions(asked: Mapping[str, Any]) -> Iterator[str]:
    """The corrections that concern a saved search of that release."""
    rows = asked.get("require", [])
    if "conditions" in asked and any(row.keys().isdisjoint(["start", "model"]) for row in rows):
        yield (
            f"Outdated: release 1.3.0 {_UNDER_INIT}, and that has been corrected. A listed set may "
            "break a requirement under some condition: compute this search again."
        )
    has_several_targets = any(holds.count("%") > 1 for _, holds in asked["among"])
    if has_several_targets and any("model" in row for row in rows):
        yield (
            f"Outdated, if it warned that interventions do not fit a model: release 1.3.0 "
            f"{_LOST_TARGETS}, and that has been corrected. Then compute this search again."
        )
    if rows:
        yield f"Release 1.3.0 {_MARGIN}."
