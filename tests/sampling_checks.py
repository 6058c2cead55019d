"""Checks of samples against known laws. Each fails by chance once in 10^6 or less."""

from collections import Counter

import numpy as np
from scipy import stats

RISK = 1e-6


def table(result):
    """Probabilities by attractor, spelt as ``01*``."""
    keys = ("".join(map(str, attractor.values())) for attractor in result.attractors)
    return dict(zip(keys, result.probabilities, strict=True))


def counts(result):
    found = Counter({key: round(share * result.runs) for key, share in table(result).items()})
    return +(found + Counter(unresolved=round(result.unresolved * result.runs)))


def tallied(rows):
    """How often each row of a narrow array comes."""
    numbers = np.ravel_multi_index(rows.T, rows.max(axis=0).astype(int) + 1)
    _, firsts, times = np.unique(numbers, return_index=True, return_counts=True)
    return Counter(dict(zip(map(tuple, rows[firsts].tolist()), times.tolist(), strict=True)))


def with_unresolved(law):
    rest = 1 - sum(law.values())
    return {key: p for key, p in (law | {"unresolved": rest}).items() if p > 1e-11}


def assert_follows(observed, law):
    """No impossible outcome, an exact test of each outcome, and a chi-squared test of all."""
    assert set(+observed) <= set(law)
    runs = observed.total()
    seen, chances = np.array([observed[key] for key in law]), np.clip(list(law.values()), 0, 1)
    tails = np.minimum(
        stats.binom.cdf(seen, runs, chances), stats.binom.sf(seen - 1, runs, chances)
    )
    assert tails.min() > RISK / len(law) / 4, (observed, law)
    common = chances * runs > 20
    if common.sum() > 1:
        statistic = ((seen - chances * runs) ** 2 / (chances * runs))[common].sum()
        assert stats.chi2.sf(statistic, common.sum()) > RISK / 2, (observed, law)


def assert_same_law(one, other):
    """Two samples agree on each outcome, by Fisher's exact test."""
    keys = set(one) | set(other)
    for key in keys:
        rows = [[sample[key], sample.total() - sample[key]] for sample in (one, other)]
        assert stats.fisher_exact(rows).pvalue > RISK / len(keys), (key, one, other)
