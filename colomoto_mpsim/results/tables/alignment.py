"""Several outcomes of one model on the same rows: phenotypes, or the union of their attractors."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.running.tally import unpack
from colomoto_mpsim.model.phenotypes import UNRESOLVED, Phenotypes
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Outcome, all_attractors
from colomoto_mpsim.results.stats.estimates import Floats, estimate_with_unresolved
from colomoto_mpsim.results.tables import activity


class Aligned(NamedTuple):
    """``weights`` has a row for each name, the last of them unresolved, and an outcome a column."""

    names: list[str]
    weights: NDArray[Any]
    outcomes: Sequence[Outcome]

    @property
    def totals(self) -> NDArray[np.int64]:
        return np.array([outcome.total for outcome in self.outcomes])

    @property
    def probabilities(self) -> Floats:
        return self.weights / self.totals

    def estimate(self, confidence: float) -> tuple[Floats, Floats, Floats]:
        runs = None if self.outcomes[0].runs is None else self.totals
        return estimate_with_unresolved(self.weights, runs, confidence)

    def only_beyond(self, shallow: NDArray[np.bool_], risk: float) -> NDArray[np.bool_]:
        """The rows that no ``shallow`` outcome reached, and another too often for chance.

        That is Fisher's test against each shallow outcome, whose unresolved runs count as hits.
        The chance that any mark is due to sampling alone is at most ``risk``.
        """
        counts, lost, totals = self.weights[:-1], self.weights[-1], self.totals
        unseen = np.logical_and(~counts[:, shallow].any(axis=1), shallow.any())
        unseen &= counts.any(axis=1)
        if self.outcomes[0].runs is None or not unseen.any():
            return unseen
        from scipy.stats import hypergeom  # it takes a second to import

        level = risk / max(1, counts.any(axis=1).sum() * (~shallow).sum())
        marks = np.zeros(len(counts), bool)
        for deep in np.flatnonzero(~shallow):
            hits, rows = np.unique(counts[:, deep], return_inverse=True)
            runs, hits = totals[deep], hits[:, None]
            chances = hypergeom.sf(hits - 1, runs + totals[shallow], hits + lost[shallow], runs)
            marks |= (chances <= level).all(axis=1)[rows]
        return unseen & marks


def row_kind(phenotypes: Phenotypes | None) -> str:
    return "attractor" if phenotypes is None else "phenotype"


def attractor_names(outcomes: Sequence[Outcome]) -> dict[bytes, str]:
    """A name for each attractor of these outcomes, the most likely overall first."""
    components, keys = outcomes[0].setting.components, all_attractors(outcomes)
    return dict(zip(keys, cubes.names(unpack(keys, len(components)), components), strict=True))


def align(
    outcomes: Sequence[Outcome],
    phenotypes: Phenotypes | None,
    names: dict[bytes, str] | None = None,
) -> Aligned:
    """Align outcomes. ``names`` may name their attractors among those of a wider study."""
    if phenotypes is None:
        keys, names = all_attractors(outcomes), names or attractor_names(outcomes)
        rows = [names[key] for key in keys]
        columns = [outcome.weights_of(keys) for outcome in outcomes]
    else:
        rows = phenotypes.names
        columns = [outcome.weights_by(phenotypes) for outcome in outcomes]
    return _aligned(rows, columns, outcomes)


def _aligned(
    rows: Sequence[str], columns: Sequence[NDArray[Any]], outcomes: Sequence[Outcome]
) -> Aligned:
    lost = [outcome.lost for outcome in outcomes]
    return Aligned([*rows, UNRESOLVED], np.vstack([np.column_stack(columns), lost]), outcomes)


def align_fates(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> Aligned:
    """Align outcomes on their fates, the most likely overall first."""
    probed = [outcome.probed(readouts) for outcome in outcomes]
    fates, names = activity.fates_of(readouts, np.vstack(probed))
    parts = np.split(fates, np.cumsum([len(each) for each in probed[:-1]], dtype=int))
    weights = np.zeros((len(names) + 1, len(outcomes)), outcomes[0].weights.dtype)
    for column, own, outcome in zip(weights.T, parts, outcomes, strict=True):
        np.add.at(column, own, outcome.weights)
    order = activity.in_order(names, weights[:-1] @ [1 / outcome.total for outcome in outcomes])
    rows = pd.Index(names, object).get_indexer(order)  # -1, the empty row, if no fate is "none"
    return _aligned(order, list(weights[rows].T), outcomes)


def align_active(outcomes: Sequence[Outcome], readouts: ReadoutSet) -> Aligned:
    """Align outcomes on the weight with which each read-out is not off. The rows overlap."""
    columns = []
    for outcome in outcomes:
        probed = outcome.probed(readouts)
        active = [probed[:, own].any(axis=1) for own in readouts.columns.values()]
        columns.append(np.array(active) @ outcome.weights)
    return _aligned(list(readouts.named), columns, outcomes)
