"""Which decisions of a search rest on counting an oscillation as on half of the time.

Beside each arm's values, a search sums their *swings*: how far another time average of what
oscillates could move the value either way. A mean plus or minus the mean swing is its *range*.
These functions work on plain averages. They only mark sets, and never list or drop one.
"""

import numpy as np

from colomoto_mpsim.analyses.search.candidates import UNTREATED
from colomoto_mpsim.analyses.search.sampler import (
    RUNS,
    SKIPPED,
    SWING,
    TOTAL,
    UNRESOLVED,
    ArmSampler,
)
from colomoto_mpsim.analyses.search.standings import UNMET, Standings
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.results.stats.estimates import Averages

# By how many swings a range reaches out from its mean. Under SOME its ends cross, so that it lies
# within any bounds that the plain range touches.
_REACH = {Averages.HALF: 0, Averages.EVERY: 1, Averages.SOME: -1}


def two_errors(runs: Array | int) -> Array:
    """Two standard errors at most, since no value has a standard deviation above a half."""
    return np.asarray(1 / np.sqrt(runs))


def ranges(table: Standings, averages: Averages, slack: bool = False) -> tuple[Array, Array]:
    """By set and arm, the two ends of the range of the settled runs' mean.

    With ``slack``, what oscillates also gets two standard errors.
    """
    sums = table.sums
    settled = (sums[..., RUNS] - sums[..., UNRESOLVED] - sums[..., SKIPPED]).clip(1)
    means = sums[..., TOTAL] / settled
    swings = sums[..., SWING] / settled
    if slack:
        swings = swings + (swings > 0) * two_errors(settled)
    return means - _REACH[averages] * swings, means + _REACH[averages] * swings


def meets(table: Standings, sampler: ArmSampler, averages: Averages, slack: bool = False) -> Array:
    """By set and arm, whether the range meets the arm's requirement. A goal arm has none."""
    lows, highs = ranges(table, averages, slack)
    found = np.ones(lows.shape, bool)
    for k, arm in enumerate(sampler.arms):
        if arm.expected is not None:
            found[:, k], _ = arm.expected.judged(*arm.as_expected(lows[:, k], highs[:, k]))
    return found


def values(table: Standings, sampler: ArmSampler, averages: Averages) -> Array:
    """Each set's value, at the upper ends of its ranges. Infinite if it breaks a requirement."""
    _, highs = ranges(table, averages)
    passes = meets(table, sampler, averages).all(axis=1)
    return np.where(passes, highs[:, : sampler.goals].max(axis=1).clip(0).round(12), np.inf)


def best_cases(table: Standings, sampler: ArmSampler) -> Array:
    """For sets that are left out: the lowest value that other time averages could give each.

    It is infinite if nothing oscillated, or if the set breaks a requirement all the same. Most sets
    have few runs, so this errs on their side.
    """
    oscillated = table.sums[..., SWING] > 0
    is_change = np.array([arm.is_change for arm in sampler.arms])
    oscillated |= is_change & oscillated[UNTREATED] & (table.runs > 0)
    if not oscillated.any():
        return np.full(len(oscillated), np.inf)
    _, troughs = ranges(table, Averages.SOME, slack=True)
    lowest = np.where(oscillated, troughs, table.lows)[:, : sampler.goals].max(axis=1).clip(0)
    could_be_met = oscillated & meets(table, sampler, Averages.SOME, slack=True)
    fails_anyway = ((table.verdicts == UNMET) & ~could_be_met).any(axis=1)
    return np.where(oscillated.any(axis=1) & ~fails_anyway, lowest, np.inf)
