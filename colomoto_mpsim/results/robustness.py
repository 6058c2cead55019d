"""Whether a mutation's effect holds under every dynamics. ``docs/mutations.md`` has the rule."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import OTHER
from colomoto_mpsim.results.alignment import Aligned
from colomoto_mpsim.results.intervals import Floats, bounds, difference

SAME_DIRECTION = "same direction"
DEPTH_SENSITIVE = "depth-sensitive"
NO_EFFECT = "no effect"
UNDECIDED = "undecided"


def verdict(low: Floats, high: Floats, tolerance: float) -> tuple[str, str]:
    """The verdict and the direction, from the interval of the change under each dynamics."""
    up, down = low > 0, high < 0
    direction = ["none", "up", "down", "mixed"][int(up.any()) + 2 * int(down.any())]
    flat = ~up & ~down & (low >= -tolerance) & (high <= tolerance)
    if up.all() or down.all():
        return SAME_DIRECTION, direction
    if flat.all():
        return NO_EFFECT, direction
    apart = flat.any() and (low.max() > high[flat].min() or high.min() < low[flat].max())
    return DEPTH_SENSITIVE if direction == "mixed" or apart else UNDECIDED, direction


def effects(
    pairs: Mapping[str, Aligned],
    dynamics: Sequence[str],
    permissive: Sequence[bool],
    confidence: float,
    tolerance: float,
) -> pd.DataFrame:
    """A row for each mutant, phenotype and dynamics.

    Each of ``pairs`` aligns the wild type's outcomes, then the mutant's, in the order of
    ``dynamics``. ``permissive`` says which of those go deeper than 1.
    """
    width, deep = len(dynamics), np.array(permissive)
    # The family of comparisons is fixed before empty "other" rows are dropped.
    comparisons = width * sum(len(pair.names) - 1 for pair in pairs.values())
    level = 1 - (1 - confidence) / max(comparisons, 1)
    rows = []
    for mutant, pair in pairs.items():
        counts, lost, totals = pair.weights[:-1], pair.weights[-1], pair.totals
        # An unresolved run might have ended anywhere, so it counts toward every upper bound.
        low, high = bounds(counts, totals, level)[0], bounds(counts + lost, totals, level)[1]
        shares = counts / totals
        change, low, high = difference(
            (shares[:, width:], low[:, width:], high[:, width:]),
            (shares[:, :width], low[:, :width], high[:, :width]),
        )
        for r, name in enumerate(pair.names[:-1]):
            if name == OTHER and not counts[r].any():
                continue
            seen = counts[r, width:] > 0
            only_deep = bool(seen.any() and not deep.all() and not seen[~deep].any())
            summary = (*verdict(low[r], high[r], tolerance), only_deep)
            for d, title in enumerate(dynamics):
                figures = shares[r, d], shares[r, width + d], change[r, d], low[r, d], high[r, d]
                rows.append((mutant, name, title, *figures, *summary))
    titles = ["mutant", "phenotype", "dynamics", "wild_type", "probability", "change", "ci_low"]
    return pd.DataFrame(
        rows, columns=[*titles, "ci_high", "verdict", "direction", "permissive_only"]
    )
