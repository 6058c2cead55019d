"""Rows that are fates: the combinations of some read-outs' values."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.running.counts import as_keys, pack
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.endings import Endings, oscillates
from colomoto_mpsim.results.data.grid import tidy
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.estimates import Sample, member_weights
from colomoto_mpsim.results.tables.rows import FATE, Measure, Rows

NONE = "none"


def fate_names(readouts: ReadoutSet, probed: NDArray[np.uint8]) -> list[str]:
    """Name each row of probes' values by the read-outs that are not 0: ``EMT* Invasion E2F1=2``."""
    valued = {name for name, readout in readouts.named.items() if readout.kind != "rule"}
    words = np.empty((len(probed), len(readouts.named)), object)
    for k, (name, readout) in enumerate(readouts.named.items()):
        own = probed[:, readouts.columns[name]]
        mistakable = name == NONE or ("=" in name and name.partition("=")[0] in valued)
        title = repr(name) if mistakable else cubes.word(name)
        if readout.kind == "score":
            values = readout.values(own).round(9) + 0.0  # which turns -0.0 into 0.0
            pairs = zip(values, oscillates(own), strict=True)
            words[:, k] = [_score_word(title, value, moves) for value, moves in pairs]
        else:
            words[:, k] = cubes.level_words(title, own)
    return [" ".join(filter(None, row)) or NONE for row in words.tolist()]


def _score_word(title: str, value: float, moves: bool) -> str:
    if moves:
        return f"{title}={value:.9g}*"
    return f"{title}={value:.9g}" if value else ""


def fates_of(readouts: ReadoutSet, probed: NDArray[np.uint8]) -> tuple[NDArray[np.intp], list[str]]:
    """For each row of probes' values, the position of its fate among the names that follow."""
    _, firsts, rows = np.unique(as_keys(pack(probed)), return_index=True, return_inverse=True)
    # Different values of a score's components may give the same score.
    fates, names = pd.factorize(np.array(fate_names(readouts, probed[firsts]), object))
    return fates[rows], names.tolist()


def in_order(names: Sequence[str], weights: Array) -> list[str]:
    """The fates that have some weight, heaviest first, and then `NONE` in any case."""
    ranked = sorted(zip((-weights).tolist(), names, strict=True))
    return [*(name for weight, name in ranked if weight and name != NONE), NONE]


class FateRows(Rows):
    kind = FATE

    def __init__(self, endings: Endings) -> None:
        super().__init__(endings.grid)
        self._endings = endings
        self._fates, self._names = fates_of(endings.readouts, endings.probed)

    def _ranks(self, order: Sequence[str]) -> NDArray[np.intp]:
        """For each ending, the position of its fate in that order."""
        return pd.Index(order, object).get_indexer(self._names)[self._fates]

    def _measure(self) -> Measure:
        """The likeliest overall come first."""
        endings = self._endings
        shares = endings.weights / self.grid.runs.ravel()[endings.cells]
        order = in_order(self._names, np.bincount(self._fates, shares, len(self._names)))
        return Measure(self.grid, order, endings.classes(self._ranks(order), len(order)))

    def figures(self, confidence: float, *, pooled: bool = True) -> pd.DataFrame:
        """Each cell lists its own fates, likeliest first, then `NONE` and the unresolved runs.

        Fates are many and a cell has few of them, so members are always pooled.
        """
        grid, endings = self.grid, self._endings
        weights = member_weights(grid.runs)
        runs = (grid.runs * weights).reshape(len(grid.members), -1).sum(axis=0).round()
        lost = (grid.lost * weights).reshape(len(grid.members), -1).sum(axis=0)
        order = pd.Index([*sorted(set(self._names) - {NONE}), NONE, UNRESOLVED])
        none, unresolved, every_cell = len(order) - 2, len(order) - 1, np.arange(len(runs))
        parts = [
            {
                "cell": endings.cells % len(runs),
                "rank": self._ranks(list(order)),
                "weight": endings.pooled_weights(),
            },
            {"cell": every_cell, "rank": none, "weight": 0.0},
            {"cell": every_cell, "rank": unresolved, "weight": lost},
        ]
        sums = pd.concat(map(pd.DataFrame, parts)).groupby(["cell", "rank"], as_index=False).sum()
        sums["lightness"] = np.where(sums["rank"] < none, -sums["weight"], 0)
        sums = sums.sort_values(["cell", "lightness", "rank"])
        cell, rank = sums["cell"].to_numpy(), sums["rank"].to_numpy()
        sample = Sample.of_counts(
            sums["weight"],
            runs=runs[cell],
            lost=np.where(rank == unresolved, 0, lost[cell]),
            is_exact=grid.is_exact,
        )
        table = tidy(grid.pooled_axes, {}).iloc[cell].reset_index(drop=True)
        return table.assign(fate=order[rank], **sample.estimate(confidence).columns(FATE.value))
