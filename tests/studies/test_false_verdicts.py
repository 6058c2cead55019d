"""Over many seeds, how often a table holds a verdict that the exact solution refutes."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from tests.studies.models import BOTH

SEEDS, TOLERANCE, EXACT = 200, 0.05, 1e-9

# ``lock`` can end on only beyond depth 1. The mutants' effects are large, 0, of one sign or of
# both, and for ``edge%0`` just past the tolerance. The pairs add up, overlap and interact.
RULES = {name: name for name in ("u", "v", "w", "edge", "idle")} | {
    "a": "1",
    "b": "a",
    "lock": "(!a & b) | lock",
    "out": "u & v | w & lock | edge & !u",
}
INIT = {"u": 0.5, "v": 0.6, "w": 0.7, "edge": 0.102}
SINGLES = ["u%0", "v%0", "w%1", "edge%0", "lock%0", "idle%1"]
PAIRS = {f"{a} {b}": (a, b) for a, b in combinations(SINGLES, 2)}
MODEL = mpsim.load(RULES)


def exact(mutant):
    model = MODEL.mutate(mutant) if mutant else MODEL
    return np.array(
        [mpsim.solve(model, INIT, dynamics=law).activity("out")["mean"].item() for law in BOTH]
    )


def bliss(a, b, wild):
    both_lower, both_higher = (a < wild) & (b < wild), (a > wild) & (b > wild)
    return np.select(
        [both_lower, both_higher], [a * b / wild, 1 - (1 - a) * (1 - b) / (1 - wild)], a + b - wild
    )


def is_true(verdict, direction, before, after):
    """Whether what a verdict claims holds of the exact means under each dynamics."""
    change = after - before
    if verdict == "no effect":
        return (abs(change) <= TOLERANCE + EXACT).all()
    if verdict == "depth-sensitive":
        return any(
            (way > TOLERANCE).any() and (way <= TOLERANCE).any() for way in (change, -change)
        )
    if verdict == "undecided":
        return True
    gain, room = (change, 1 - before) if direction == "up" else (-change, before)
    is_cramped = (room <= TOLERANCE) & (abs(change) <= TOLERANCE)
    return (gain > EXACT).any() and ((gain > EXACT) | is_cramped).all()


@pytest.mark.thorough
@pytest.mark.slow
@pytest.mark.parametrize("runs", [100, 10_000])
def test_at_most_one_table_in_twenty_has_a_false_verdict(runs):
    wild, means = exact(None), {mutant: exact(mutant) for mutant in [*SINGLES, *PAIRS]}
    baselines = {
        "robustness": dict.fromkeys(means, wild),
        "ranking": dict.fromkeys(means, wild),
        "hsa": {pair: np.minimum(means[a], means[b]) for pair, (a, b) in PAIRS.items()},
        "bliss": {pair: bliss(means[a], means[b], wild) for pair, (a, b) in PAIRS.items()},
    }
    false, decided = Counter(), Counter()
    for seed in range(SEEDS):
        options = {"readouts": "out", "dynamics": BOTH, "runs": runs, "seed": seed, "jobs": 1}
        study = mpsim.screen(MODEL, INIT, list(means), **options)
        tables = {"robustness": study.robustness(), "ranking": study.ranking("out")}
        tables |= {name: study.synergy("out", reference=name) for name in ("hsa", "bliss")}
        for name, table in tables.items():
            rows = table.drop_duplicates("mutant")
            decided[name] += (rows["verdict"] != "undecided").sum()
            false[name] += not all(
                is_true(row.verdict, row.direction, baselines[name][row.mutant], means[row.mutant])
                for row in rows.itertuples()
            )
    assert max(false.values()) <= 0.05 * SEEDS, false
    # Tables that never decide would pass too.
    assert min(decided.values()) >= (SEEDS if runs > 100 else 0), decided
    assert decided["robustness"] >= SEEDS
