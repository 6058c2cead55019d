"""`Outcome`: the data behind one set of propensities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim._version import __version__
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.tally import Tally, pack, unpack
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.phenotypes import Phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet, Roles, probe
from colomoto_mpsim.results.stats.estimates import (
    CONFIDENCE,
    ESTIMATE,
    Floats,
    estimate,
    estimate_with_unresolved,
    mean_estimate,
)

EXPLANATIONS = {
    "max_steps": "were in no attractor after max_steps steps. These dynamics may have a cycle that "
    "is no minimal trap space, or a long plateau: raise max_steps, or use depth='max'",
    "zero_weight": "came to a configuration, outside any attractor, whose transitions all have "
    "weight 0: give a weight to smaller transitions in rates",
    "max_trials": "used up max_trials trials in one step: raise max_trials, or pass "
    "approximate=True to finish such steps inexactly",
    "solver": "came to a trap space whose attractors the solver could not find within its limit",
    "unsettled": "were in no attractor when the simulator stopped: raise max_steps",
    "earlier": "were unresolved in the result that they start from",
    "trapped": "are trapped where these dynamics can reach no attractor",
}


@dataclass(frozen=True)
class Setting:
    """What a result was computed from. ``parameters`` is JSON data."""

    components: Components
    fingerprint: str
    dynamics: Dynamics
    parameters: Mapping[str, Any]
    seed: int | None = None
    version: str = __version__
    readouts: ReadoutSet | None = None  # if only their joint values were kept
    roles: Roles | None = None

    @property
    def width(self) -> int:
        """The number of values that tell where a run ended."""
        return len(self.readouts.probes if self.readouts else self.components)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Attractors, heaviest first. Weights count ``runs``, or are probabilities if that is None.

    With ``setting.readouts``, a row of ``cubes`` holds the values of their probes instead.
    """

    setting: Setting
    cubes: NDArray[np.uint8]
    weights: NDArray[Any]
    unresolved: Mapping[str, float] = field(default_factory=dict)
    runs: int | None = None
    steps: int = 0
    approximated: int = 0

    @property
    def total(self) -> int:
        return self.runs or 1

    @property
    def lost(self) -> float:
        """The unresolved weight."""
        return sum(self.unresolved.values())

    @cached_property
    def keys(self) -> list[bytes]:
        return pack(self.cubes)

    def weights_of(self, keys: Sequence[bytes]) -> NDArray[Any]:
        """The weights of those attractors, 0 for any that it lacks."""
        known = dict(zip(self.keys, self.weights.tolist(), strict=True))
        return np.array([known.get(key, 0) for key in keys], self.weights.dtype)

    def weights_by(self, phenotypes: Phenotypes) -> NDArray[Any]:
        """The weight of each of the phenotypes' names."""
        weights = np.zeros(len(phenotypes.names), self.weights.dtype)
        np.add.at(weights, phenotypes.classify(self.probed(phenotypes.readouts)), self.weights)
        return weights

    def probed(self, readouts: ReadoutSet) -> NDArray[np.uint8]:
        """For each row, the values of the probes of those read-outs."""
        kept = self.setting.readouts
        if kept is None:
            return probe(readouts.probes, self.cubes, self.setting.components.index)
        if kept is readouts:
            return self.cubes
        place = {rule.signature: k for k, rule in enumerate(kept.probes)}
        # An attractor is a sub-hypercube, so the components that were kept tell any rule on them.
        index = {r.regulators[0]: k for k, r in enumerate(kept.probes) if r.signs == (1,)}
        for name, readout in readouts.named.items():
            for rule, _ in readout.terms:
                if rule.signature not in place and not index.keys() >= set(rule.regulators):
                    raise MPSimError(
                        f"this result keeps only the read-outs {excerpt(list(kept.named), 200)}: "
                        f"to see {name!r}, run it again with that among the readouts"
                    )
        values = np.empty((len(self.cubes), len(readouts.probes)), np.uint8)
        for k, rule in enumerate(readouts.probes):
            at = place.get(rule.signature)
            values[:, k] = rule.values_on(self.cubes, index) if at is None else self.cubes[:, at]
        return values

    def mean_values(self, readouts: ReadoutSet) -> Floats:
        """The mean of each read-out, to which unresolved runs add nothing."""
        return self.weights @ readouts.values(self.probed(readouts)) / self.total

    def means(self, readouts: ReadoutSet, confidence: float) -> tuple[Floats, Floats, Floats]:
        """The mean of each read-out, with its low and high bounds."""
        values = readouts.values(self.probed(readouts))
        spans = readouts.spans
        return mean_estimate(values, self.weights, self.lost, self.runs, spans, confidence)

    def estimate(self, weights: NDArray[Any], confidence: float) -> tuple[Floats, Floats, Floats]:
        """The probabilities of some resolved weights, with bounds that allow for the unresolved."""
        return estimate(weights, self.runs, confidence, self.lost)

    def estimate_table(self, weights: pd.Series, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """`estimate` as a table, from weights of which the last is the unresolved one."""
        figures = estimate_with_unresolved(weights.to_numpy(), self.runs, confidence)
        return pd.DataFrame(dict(zip(ESTIMATE, figures, strict=True)), weights.index)

    def projected(self, readouts: ReadoutSet | None) -> "Outcome":
        """This outcome with only the joint values of those read-outs, if there are any."""
        if readouts is None:
            return self
        reached = self.weights > 0
        rows, groups = np.unique(self.probed(readouts)[reached], axis=0, return_inverse=True)
        weights = np.zeros(len(rows), self.weights.dtype)
        np.add.at(weights, groups.ravel(), self.weights[reached])
        order = np.argsort(-weights, kind="stable")
        setting = replace(self.setting, readouts=readouts, roles=None)
        return replace(self, setting=setting, cubes=rows[order], weights=weights[order])


def from_tally(setting: Setting, tally: Tally) -> Outcome:
    counts = tally.attractors
    keys = sorted(counts)
    keys.sort(key=counts.__getitem__, reverse=True)
    return Outcome(
        setting,
        cubes=unpack(keys, setting.width),
        weights=np.fromiter(map(counts.__getitem__, keys), np.int64, len(keys)),
        unresolved=dict(sorted(tally.unresolved.items())),
        runs=tally.runs,
        steps=tally.steps,
        approximated=tally.approximated,
    )


def all_attractors(outcomes: Sequence[Outcome]) -> list[bytes]:
    """The keys of the attractors of several outcomes, the most likely overall first."""
    sums: dict[bytes, float] = {}
    for outcome in outcomes:
        for key, weight in zip(outcome.keys, outcome.weights.tolist(), strict=True):
            sums[key] = sums.get(key, 0) + weight / outcome.total
    return sorted(sums, key=lambda key: (-sums[key], key))
