"""What a `Search` keeps beside its fresh screen: JSON data, with sets by name."""

from collections.abc import Sequence
from typing import Any

from colomoto_mpsim.analyses.search.conclusion import Conclusion
from colomoto_mpsim.analyses.search.promise import Promise
from colomoto_mpsim.analyses.search.rechecks import Rechecks
from colomoto_mpsim.analyses.search.requirements import Requirement


def findings_of(
    promise: Promise,
    conclusion: Conclusion,
    rechecks: Rechecks,
    requirements: Sequence[Requirement],
    tolerance: float,
) -> dict[str, Any]:
    """``tolerance`` is the one that was asked for, in the read-out's unit."""
    candidates = promise.candidates
    name = candidates.name
    if not conclusion.is_complete:
        tolerance = max(tolerance, conclusion.tolerance * abs(promise.sampler.arms[0].unit))
    return {
        "sets": [
            {
                "name": name(number),
                "size": len(candidates.positions(number)),
                "mutation": candidates.mutation(number),
                "parts": list(map(name, parts)),
            }
            for number, parts in conclusion.listed.items()
        ],
        "undecided": {name(number): reason for number, reason in conclusion.undecided.items()},
        "candidates": len(candidates),
        "unseen": conclusion.unseen,
        "runs": conclusion.runs,
        "tolerance": tolerance,
        "is_complete": conclusion.is_complete,
        # Release 1.3.0 saved nothing of this.
        "rechecks": {
            "readings": [each.reading for each in requirements],
            "requirements": rechecks.of_requirements(requirements),
            "left_out_by_half": rechecks.left_out_by_half(),
            "ties": rechecks.ties(),
            "has_all_swings": conclusion.has_all_swings,
        },
    }
