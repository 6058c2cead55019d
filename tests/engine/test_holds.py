"""Lanes that each hold other components have the laws of those mutants."""

import random
from collections import Counter

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.kernels.batch import to_words
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.engine.running import batch, plan, questions
from colomoto_mpsim.engine.running.job import Budget, job_of
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces import answers
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.states import read_start
from tests import brute_force
from tests.sampling_checks import assert_follows, table, with_unresolved

RUNS, IDLE = 3000, 70
LAWS = [
    (1, "single"),
    (1, "uniform"),
    (1, "exponential"),
    (2, "uniform"),
    ("exponential", "uniform"),
    ("max", "uniform"),
    ("max", "exponential"),
    ({"v0": 3, "v1": 2}, "uniform"),
    ("max", "single"),  # this and the next take the plain path
    (2, "reciprocal"),
]


def mixed_ends(model, init, mutants, depth, rates, time=None, max_steps=None, trials=None):
    """Each mutant's ends, from one batch in which they take turns."""
    network, dynamics = network_of(model), mpsim.Dynamics(depth, rates)
    window = None if time is None else Window.of(time)
    budget = Budget.of(network, max_steps, trials, False, window)
    job = job_of(network, read_start(network, init), dynamics, 1, budget, window=window)
    holds, values = (
        np.tile([[own(m, name) for name in model.components] for m in mutants], (RUNS, 1))
        for own in (lambda m, name: name in m, lambda m, name: m.get(name) == 1)
    )
    is_resolved, ends = batch.run_held(job, to_words(holds), to_words(values), Halt())
    spelt = np.array(list("01*"))[ends].view(f"U{len(model)}").ravel()
    spelt = np.where(is_resolved, spelt, "unresolved").tolist()
    return [Counter(spelt[k :: len(mutants)]) for k in range(len(mutants))]


def with_constants(network, mutant):
    functions = [
        ((), {()} if mutant[name] else set()) if name in mutant else function
        for name, function in zip(network.names, network.functions, strict=True)
    ]
    return brute_force.Network(functions)


@pytest.mark.slow
@pytest.mark.parametrize("is_timed", [False, True])
@pytest.mark.parametrize("with_speeds", [False, True])
@pytest.mark.parametrize(("depth", "rates"), LAWS, ids=str)
def test_mixed_lanes_against_brute_force(depth, rates, with_speeds, is_timed):
    rng = random.Random(f"{depth} {rates} {with_speeds} {is_timed}")
    rates = "uniform" if is_timed and rates == "reciprocal" else rates
    for make in (brute_force.cascade, lambda rng, n: brute_force.random_network(rng, n, False)):
        network, x = make(rng, 5), tuple(rng.randint(0, 1) for _ in range(5))
        pairs = [(rng.choice([0.1, 1, 4]), rng.choice([0.3, 1])) for _ in network.names]
        speeds = dict(zip(network.names, pairs, strict=True)) if with_speeds else {}
        mutants = [{}] + [
            {name: rng.randint(0, 1) for name in rng.sample(network.names, size)}
            for size in (1, 1, 1, 2)
        ]
        # Idle components come first, so that the holds lie in the second word.
        idle = {f"idle{k}": f"idle{k}" for k in range(IDLE)}
        model = mpsim.load(idle | network.rules()).with_speeds(speeds)
        found = mixed_ends(
            model, network.named(x), mutants, depth, rates, 1.5 if is_timed else None
        )
        depths = brute_force.depth_law(depth, 5)
        if depth == "exponential":  # the idle components give the depths past 5 their weights
            depths = {d: 2.0 ** -min(d, 4) for d in range(1, 6)}
        for mutant, ends in zip(mutants, found, strict=True):
            own, start = with_constants(network, mutant), network.named(x) | mutant
            if is_timed:
                law = own.law_at(tuple(start.values()), 1.5, depths, rates, speeds)
                law = {brute_force.text(state): chance for state, chance in law.items()}
            else:
                weights = brute_force.size_weights(rates, 5)
                law = own.propensities(tuple(start.values()), depths, weights, speeds)
            padded = {"0" * IDLE + end: chance for end, chance in law.items()}
            assert_follows(ends, with_unresolved(padded))


def plateau(size):
    """It lingers until all its components agree. Each x, if it is on, pulls one of them up."""
    names = [f"v{k}" for k in range(size)]
    on, off = " & ".join(names), " & ".join(f"!{name}" for name in names)
    rules = {name: f"{on} | !{name} & !({off})" for name in names}
    return rules | {"v0": f"x | {rules['v0']}", "x": "y", "y": "0"}


@pytest.mark.parametrize(
    ("depth", "rates"), [("max", "uniform"), ("max", "exponential"), (1, "uniform")]
)
def test_one_solver_answers_for_every_lane(depth, rates, monkeypatch):
    monkeypatch.setattr(questions, "STEPS_A_CALL", 1)
    monkeypatch.setattr(questions, "SEARCH_WORK", 0)
    asked, inside = [], answers.Solver.inside
    monkeypatch.setattr(answers.Solver, "inside", lambda *a: asked.append(a[0]) or inside(*a))
    answers.forget()
    model, mutants = mpsim.load(plateau(9)), [{}, {"x": 1}, {"y": 1}, {"v1": 0}, {"v2": 1, "v3": 0}]
    found = mixed_ends(model, ["v4"], mutants, depth, rates)
    assert asked and len(set(asked)) <= 2
    for mutant, ends in zip(mutants, found, strict=True):
        exact = mpsim.solve(model.mutate(mutant), ["v4"], depth=depth, rates=rates)
        assert_follows(ends, with_unresolved(table(exact)))


@pytest.mark.parametrize("speeds", [None, {"v0": 0.2, "v2": 5, "v4": 0.5}])
def test_steps_that_the_lanes_hand_to_the_plain_path_keep_their_holds(speeds, monkeypatch):
    monkeypatch.setattr(plan, "EFFORT", 1)
    plan.plan_for.cache_clear()
    gates = {f"g{k}": f"g{k} | !v{k} & v{k + 1}" for k in range(4)}
    model = mpsim.load({"v0": "1"} | {f"v{k + 1}": f"v{k}" for k in range(4)} | gates)
    model, mutants = model.with_speeds(speeds), [{}, {"v2": 0}, {"v1": 0, "v3": 1}, {"g1": 0}]
    handed, walk = [], batch.walk_plainly
    monkeypatch.setattr(batch, "walk_plainly", lambda *a: handed.append(1) or walk(*a))
    found = mixed_ends(model, [], mutants, "max", "uniform")
    plan.plan_for.cache_clear()
    assert handed
    for mutant, ends in zip(mutants, found, strict=True):
        assert_follows(
            ends, with_unresolved(table(mpsim.solve(model.mutate(mutant), [], depth="max")))
        )
