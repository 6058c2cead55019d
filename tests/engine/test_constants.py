"""Read-outs that constant rules decide need no run, and get what runs would give."""

import warnings

import pytest
from hypothesis import given, settings

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.running import batch, job
from tests.brute_force import DEPTHS, RATES, situations

RULES = {"on": "1", "a": "on | x", "off": "!on", "out": "a & !off", "x": "!y", "y": "!x"}


def with_and_without(analysis):
    with warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("ignore", mpsim.MPSimWarning)
        short = analysis().to_json()
        patch.setattr(job, "decided_by_constants", lambda *_: None)
        return short, analysis().to_json()


@pytest.mark.parametrize(
    ("mutation", "is_drawn"),
    [("", False), ("x%0", False), ("y=x", False), ("on%0", True), ("off%1", True), ("a=x", True)],
)
def test_runs_are_drawn_only_where_a_mutation_undoes_the_decision(mutation, is_drawn, monkeypatch):
    sizes, begun = [], batch._begun
    monkeypatch.setattr(batch, "_begun", lambda *a: (sizes.append(len(a[1])), begun(*a))[1])
    model = mpsim.load(RULES).mutate(mutation or {})
    result = mpsim.simulate(model, "random", readouts="out", runs=500, seed=1)
    assert sum(sizes) == 500 * is_drawn
    assert (result.activity().loc["out", "on"] == 1) != is_drawn


@pytest.mark.parametrize(
    "options",
    [{}, {"time": 0.5}, {"max_steps": 1}, {"treatment": "temporary"}, {"clamp": False}],
    ids=str,
)
def test_a_screen_is_the_same_as_with_every_run_drawn(options):
    options = {"readouts": ["out", "off"], "runs": 300, "seed": 1, "jobs": 1} | options
    mutants = mpsim.single_mutants(RULES)
    short, drawn = with_and_without(lambda: mpsim.screen(RULES, "random", mutants, **options))
    assert short == drawn


@settings(max_examples=150)
@given(situations(largest=5), DEPTHS, RATES)
def test_a_result_is_the_same_as_with_every_run_drawn(situation, depth, rates):
    network, _ = situation
    options = {"depth": depth, "rates": rates, "runs": 20, "seed": 1, "readouts": network.names[-1]}
    short, drawn = with_and_without(lambda: mpsim.simulate(network.rules(), "random", **options))
    assert short == drawn
