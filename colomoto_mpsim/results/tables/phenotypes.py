"""Warnings for phenotypes whose figures would mislead, since only the first that holds counts."""

from collections.abc import Iterable

import numpy as np

from colomoto_mpsim.errors import excerpt, warn
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.outcome import Outcome

_NAMED = 3
_ADVICE = "use readouts (on the command line, --readout)"


def warn_of_phenotypes(phenotypes: Phenotypes | None, outcomes: Iterable[Outcome]) -> None:
    """Warn, once for all these outcomes, of phenotypes that overlap and of rules that oscillate."""
    if phenotypes is None or not phenotypes.rules:
        return
    names, readouts = list(phenotypes.rules), phenotypes.readouts
    probed = np.vstack([each.probed(readouts)[each.weights > 0] for each in outcomes])
    matches, classes = phenotypes.matches(probed), phenotypes.classify(probed)
    deliberate = np.array([*(name in phenotypes.oscillating for name in names), False])[classes]
    hidden, moving = [], []
    for k, name in enumerate(names):
        if len(winners := classes[matches[:, k] & (classes < k)]):
            hidden.append(f"{excerpt(names[winners.min()])} hides {excerpt(name)}")
        if ((probed[:, readouts.columns[name][0]] == FREE) & (classes > k) & ~deliberate).any():
            moving.append(excerpt(name))
    if hidden:
        warn(
            f"the phenotypes overlap, and an attractor counts only for the first that holds: "
            f"{_listed(hidden)}. To count each by itself, {_ADVICE}"
        )
    if moving:
        warn(
            f"the rule of {_listed(moving)} oscillates on some attractors, which do not count for "
            f"that phenotype, since it must hold throughout. To see oscillations, {_ADVICE}"
        )


def _listed(items: list[str]) -> str:
    rest = len(items) - _NAMED
    return ", ".join(items[:_NAMED]) + (f" and {rest} more" if rest > 0 else "")
