"""Runs of several mutants in one batch: each lane *holds* the components that its mutant forces.

A held component starts at its value and never moves, whatever its rule says. That is the law of the
mutant whose rule is that constant. So mutants that only force components can all use the wild
type's job, and need no arrays of their own.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from colomoto_mpsim.engine.kernels.batch import RESOLVED, SETTLED, TOTALS, to_words
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.batch import finished_held
from colomoto_mpsim.engine.running.counts import Counts
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.components import Components

Holds = Mapping[str, int]
"""The Boolean components that a mutant holds, with their values."""

_SHORT_END_BITS = 16  # the read-outs of most studies have no more probes
_SHORT_RUN = np.dtype([(name, np.uint16) for name in ("cell", "reason", "ones", "free")])


def masks_and_values(mutants: Sequence[Holds], components: Components) -> tuple[Array, Array]:
    """A row of each for each mutant: what it holds, and what of that is 1. Both are as states."""
    masks = np.zeros((len(mutants), len(components)), np.uint8)
    values = np.zeros_like(masks)
    for row, holds in enumerate(mutants):
        for bit, value in holds.items():
            masks[row, components.index[bit]] = 1
            values[row, components.index[bit]] = value
    return to_words(masks), to_words(values)


def count_held(job: Job, masks: Array, values: Array, runs: Array, halt: Halt) -> Counts:
    """Take one batch, and count it by cell. Each array has a row for each cell."""
    batch = finished_held(job, masks.repeat(runs, axis=0), values.repeat(runs, axis=0), halt)
    status = batch.walks["status"].copy()
    is_settled = status == SETTLED
    reasons = np.where(is_settled, np.uint8(RESOLVED), status)
    ends = batch.ends.reshape(len(status), 2, -1)
    ends[np.flatnonzero(~is_settled)] = 0  # they hold what an earlier batch left there
    cells = np.arange(len(runs), dtype=np.int32).repeat(runs)
    if job.width <= _SHORT_END_BITS:
        cells, reasons, ends, weights = _merged_short(cells, reasons, ends)
    else:
        weights = np.ones(len(cells), np.int64)
    # A batch pads its ends to whole words, and `Counts` to whole bytes.
    end_bytes = ends.view(np.uint8)[:, :, : math.ceil(job.width / 8)]
    counts = Counts(_totals(batch.walks, runs), cells, reasons, end_bytes, weights)
    return counts.added_up(np.arange(len(runs)))


def _totals(walks: Array, runs: Array) -> Array:
    totals = np.zeros(len(runs), TOTALS)
    totals["runs"] = runs
    sampled = np.flatnonzero(runs)
    first_rows = (runs.cumsum() - runs)[sampled]
    for name in ("steps", "approximated"):
        totals[name][sampled] = np.add.reduceat(walks[name], first_rows, dtype=np.int64)
    return totals


def _merged_short(cells: Array, reasons: Array, ends: Array) -> tuple[Array, Array, Array, Array]:
    """The distinct ones among some runs, and how many runs each stands for.

    All of such a run fits one word, and words sort ten times as fast as `Counts.added_up` does.
    """
    runs = np.empty(len(cells), _SHORT_RUN)
    runs["cell"] = cells
    runs["reason"] = reasons
    runs["ones"], runs["free"] = ends.view(np.uint16)[:, :, 0].T
    words, weights = np.unique(runs.view(np.uint64), return_counts=True)
    distinct = words.view(_SHORT_RUN)
    short_ends = np.stack([distinct["ones"], distinct["free"]], axis=1)[:, :, None]
    return distinct["cell"], distinct["reason"].astype(np.uint8), short_ends, weights
