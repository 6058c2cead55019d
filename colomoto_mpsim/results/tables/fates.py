"""A study's figures by read-out, fate or phenotype, as tidy tables."""

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED, Phenotypes
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.endings import Endings, Sample
from colomoto_mpsim.results.data.grid import Grid, tidy
from colomoto_mpsim.results.propensities import ESTIMATE
from colomoto_mpsim.results.stats.estimates import estimate, estimate_with_unresolved
from colomoto_mpsim.results.tables import activity
from colomoto_mpsim.results.tables.effects import Columns, stacked


def activity_table(endings: Endings, confidence: float, pooled: bool) -> pd.DataFrame:
    """A row for each cell and read-out. Unless ``pooled``, each member has rows of its own."""
    grid, parts = endings.grid, []

    def together(sample: Sample) -> Sample:
        return sample.pooled() if pooled else sample

    for name, span, sample in endings.measures():
        own = endings.own(name)
        moving = (own == FREE).any(axis=1)
        shares = ~moving & (own[:, 0] == 1), moving, own[:, 0] == 0
        columns = {
            title: together(sample._replace(total=endings.total(flags))).mean
            for title, flags in zip(activity.SHARES, shares, strict=True)
        }
        if endings.readouts.named[name].kind == "score":
            columns["on"] = columns["off"] = np.full_like(columns["on"], np.nan)
        sample = together(sample)
        found = sample.estimate(span, confidence)
        columns |= {"mean": found.mean, "ci_low": found.low, "ci_high": found.high}
        if grid.lost.any() or not pooled:
            columns[UNRESOLVED] = sample.unresolved
        parts.append(columns)
    axes = grid.axes | {"readout": list(endings.readouts.named)}
    if not pooled:
        return tidy(axes, stacked(parts, -1) | _runs(grid), grid.runs[..., None] > 0)
    del axes["member"]
    members = {"members": (grid.runs > 0).sum(axis=0)[..., None]} if grid.is_ensemble else {}
    return tidy(axes, stacked(parts, -1) | members)


def _runs(grid: Grid) -> Columns:
    inexact = grid.first.parameters["approximate"]
    counted = {"runs": grid.runs} | ({"approximated_runs": grid.approximated} if inexact else {})
    return {title: values[..., None] for title, values in counted.items()}


def phenotype_table(
    grid: Grid, phenotypes: Phenotypes, confidence: float, pooled: bool
) -> pd.DataFrame:
    """A row for each cell and phenotype, then for the cell's unresolved runs."""
    classes = Endings.of_phenotypes(grid, phenotypes).classes(phenotypes)
    samples = [each.sample.pooled() if pooled else each.sample for each in classes]
    counts = np.stack([*(sample.total for sample in samples), samples[0].lost])
    figures = estimate_with_unresolved(counts, samples[0].runs.clip(1), confidence)
    columns = {t: np.moveaxis(each, 0, -1) for t, each in zip(ESTIMATE, figures, strict=True)}
    axes = grid.axes | {"phenotype": [*phenotypes.names, UNRESOLVED]}
    if pooled:
        return tidy(axes | {"member": [None]}, columns)
    columns["count"] = np.moveaxis(counts, 0, -1).astype(np.int64)
    return tidy(axes, columns | _runs(grid), grid.runs[..., None] > 0)


def fate_table(endings: Endings, confidence: float) -> pd.DataFrame:
    """The fates that each cell's runs came to, likeliest first, then none and unresolved."""
    grid = endings.grid
    axes = grid.axes | {"member": [None]}
    pooled = endings.sample(endings.weights > 0).pooled()
    runs, lost, size = pooled.runs.ravel(), pooled.lost.ravel(), pooled.runs.size
    fates, names = activity.fates_of(endings.readouts, endings.probed)
    # Ranks order the fates by name, with the two that every cell lists last.
    order = pd.Index([*sorted(set(names) - {activity.NONE}), activity.NONE, UNRESOLVED])
    ranks, cells, last = order.get_indexer(names)[fates], np.arange(size), len(order) - 1
    found = pd.DataFrame(
        {
            "cell": np.concatenate([endings.cells % size, cells, cells]),
            "rank": np.concatenate([ranks, np.full(size, last - 1), np.full(size, last)]),
            "weight": np.concatenate([endings.pooled_weights(), np.zeros(size), lost]),
        }
    )
    sums = found.groupby(["cell", "rank"], as_index=False).sum()
    cell, rank, weight = (sums[title].to_numpy() for title in found)
    at = np.lexsort([rank, np.where(rank < last - 1, -weight, 0), cell])
    cell, rank, weight = cell[at], rank[at], weight[at]
    figures = estimate(weight, runs[cell], confidence, np.where(rank < last, lost[cell], 0))
    table = tidy(axes, {}).iloc[cell].reset_index(drop=True)
    return table.assign(fate=order[rank], **dict(zip(ESTIMATE, figures, strict=True)))


def member_means(endings: Endings, index: list[str]) -> pd.DataFrame:
    """A row for each cell, under those axes, and a column of means for each read-out."""
    grid = endings.grid
    present = grid.runs > 0
    means = {name: sample.mean[present] for name, _, sample in endings.measures()}
    return pd.DataFrame(means, tidy(grid.axes, {}, present).set_index(index).index)
