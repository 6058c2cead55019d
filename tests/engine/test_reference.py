"""Against the reference tables and the paper's study."""

from collections import Counter

import pytest

import colomoto_mpsim as mpsim
from tests.brute_force import size_weights, text
from tests.engine.test_step import first_steps
from tests.sampling_checks import (
    assert_follows,
    assert_same_law,
    counts,
    table,
    tallied,
    with_unresolved,
)
from tests.shared_data import paper_setup, reference_network, reference_rows, study_counts
from tests.thorough import mostly_thorough

pytestmark = pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")


@pytest.mark.slow
@pytest.mark.parametrize("case", mostly_thorough(reference_rows("small-networks.json")))
def test_small_network(case):
    model = mpsim.load(case["rules"])
    x = dict(zip(case["rules"], map(int, case["start"]), strict=True))
    for row in case["successors"]:
        depth, states = row["depth"], row["states"]
        assert sorted(text(y.values()) for y in mpsim.successors(model, x, depth=depth)) == states
        for rates in ("uniform", "reciprocal", "exponential") if states else ():
            weights = size_weights(rates, len(x))
            law = {y: weights[sum(map(str.__ne__, y, case["start"])) - 1] for y in states}
            law = {y: weight / sum(law.values()) for y, weight in law.items()}
            walks = mpsim.trajectories(
                model, x, depth=depth, rates=rates, steps=1, runs=10_000, seed=2
            )
            for sample in (walks.states[:, 1], first_steps(model, x, depth, rates, True, 10_000)):
                assert_follows(Counter({text(y): n for y, n in tallied(sample).items()}), law)
    for row in case["propensities"]:
        dynamics, law = {"depth": row["depth"], "rates": row["rates"]}, row["attractors"]
        exact = table(mpsim.solve(model, x, **dynamics))
        assert exact == pytest.approx(dict.fromkeys(exact, 0) | law, abs=1e-8)
        sampled = mpsim.simulate(model, x, **dynamics, runs=20_000, seed=3, max_steps=1000)
        assert_follows(counts(sampled), with_unresolved(law))


@pytest.mark.slow
@pytest.mark.parametrize("row", mostly_thorough(reference_rows("speeds.json")))
def test_small_network_with_speeds(row):
    model, x = reference_network(row)
    dynamics, law = {"depth": row["depth"], "rates": row["rates"]}, row["attractors"]
    exact = table(mpsim.solve(model, x, **dynamics))
    assert exact == pytest.approx(dict.fromkeys(exact, 0) | law, abs=1e-8)
    if sum(law.values()) > 1 - 1e-9:
        sampled = mpsim.simulate(model, x, **dynamics, runs=20_000, seed=3, max_steps=10**6)
        assert_follows(counts(sampled), law)


@pytest.mark.parametrize("row", reference_rows("paper-study.json"))
def test_row_of_the_papers_study(row):
    model, init, mutants = paper_setup(row["setup"])
    mutant = model.mutate(mutants.get(row["mutant"], {}), clamp=False)
    result = mpsim.simulate(
        mutant, init, depth=row["depth"], rates=row["rates"], runs=50_000, seed=4
    )
    assert_same_law(counts(result), study_counts(row, model))
