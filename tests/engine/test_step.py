"""One step against the definitions, on each of the paths that can take it."""

import random
from collections import Counter
from itertools import product
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.kernels.batch import WANTS_PLAIN, to_flags
from colomoto_mpsim.engine.kernels.queues import PLAIN
from colomoto_mpsim.engine.running import batch as running
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.running.plan import Plan
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.wiring import wire
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.sampling import Sampling
from tests import brute_force
from tests.brute_force import DEPTHS, RATES, SPEEDS, depth_law, flipped, situations, size_weights
from tests.sampling_checks import assert_follows, assert_same_law, tallied


def first_steps(
    rules, x, depth, rates, fast_paths, runs=20_000, max_trials=None, effort=None, seed=5
):
    """The states after one step of ordinary runs, which unlike trajectories may take the lanes."""
    model = mpsim.load(rules)
    network, n = network_of(model), len(model)
    sampling = Sampling.read(runs, max_steps=1, max_trials=max_trials)
    job, _ = sampling.prepare(network, read_start(network, x), mpsim.Dynamics(depth, rates), seed)
    job = job._replace(wiring=wire(network, tabulate=fast_paths))
    schedule, stop_rule = (record.copy() for record in job.plan())
    stop_rule["percolates"] = stop_rule["permissive"] = False
    stop_rule["least_refuting"] = 10**9
    schedule["few_runs"] = 0
    schedule["effort"] = effort or schedule["effort"]
    if not fast_paths:
        schedule["path"] = PLAIN
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Job, "plan", lambda _: Plan(schedule, stop_rule))
        patch.setattr(running, "answer_questions", _stop_asking)
        batch = running._finished(job, range(runs), Halt())
    return to_flags(batch.states.reshape(runs, -1), n)


def _stop_asking(job, batch, answered, halt):
    batch.walks["status"] = batch.walks["trouble"]


@settings(max_examples=200)
@given(situations(), DEPTHS)
def test_successors_are_those_of_the_definition(situation, depth):
    network, x = situation
    found = [
        tuple(y.values()) for y in mpsim.successors(network.rules(), network.named(x), depth=depth)
    ]
    expected = {
        flipped(x, s) for d in depth_law(depth, network.n) for s in network.transitions(x, d)
    }
    assert sorted(found) == sorted(expected)


@settings(max_examples=25)
@given(situations(largest=5, monotone=True))
def test_full_depth_successors_are_what_mpbn_finds_reachable(situation):
    network, x = situation
    model, start = mpsim.load(network.rules()), network.named(x)
    peer = model.to_mpbn()
    reachable = {
        y for y in product([0, 1], repeat=network.n) if peer.reachability(start, network.named(y))
    }
    assert {tuple(y.values()) for y in mpsim.successors(model, start)} == reachable - {x}


@pytest.mark.slow
@pytest.mark.parametrize("fast_paths", [True, False])
@settings(max_examples=200)
@given(situations(largest=7), DEPTHS, RATES)
def test_one_step_has_the_law_of_the_definition(fast_paths, situation, depth, rates):
    network, x = situation
    law = network.step_law(x, depth_law(depth, network.n), size_weights(rates, network.n))
    states = first_steps(network.rules(), network.named(x), depth, rates, fast_paths)
    assert_follows(tallied(states), law)


@pytest.mark.slow
@pytest.mark.parametrize("fast_paths", [True, False])
@settings(max_examples=200)
@given(situations(largest=7), DEPTHS, RATES, SPEEDS)
def test_one_step_has_the_law_of_the_definition_with_speeds(
    fast_paths, situation, depth, rates, speeds
):
    network, x = situation
    speeds = {name: pair for name, pair in speeds.items() if name in network.names}
    law = network.step_law(x, depth_law(depth, network.n), size_weights(rates, network.n), speeds)
    model = mpsim.load(network.rules()).with_speeds(speeds)
    assert_follows(tallied(first_steps(model, network.named(x), depth, rates, fast_paths)), law)


@pytest.mark.parametrize("rates", ["uniform", "exponential"])
@pytest.mark.parametrize("depth", [2, "exponential", "max", {"v0": 4, "v1": 3, "v3": 2}])
def test_the_lanes_draw_slow_causes_of_fast_changes_by_themselves(depth, rates, monkeypatch):
    """Few plain coins fall right here. The forest has two roots, and v3 is an unstable parent."""
    on, off = {(1,)}, {(0,)}
    causes = [((), {()}), ((), set()), ((0,), on), ((2,), on), ((3,), off), ((1, 4), {(0, 1)})]
    network, x = brute_force.Network(causes), (0, 1, 0, 1, 0, 0)
    speeds = {"v0": (0.02, 1), "v1": (1, 0.05), "v2": (30, 1), "v3": (1, 0.2), "v4": (60, 1)}
    speeds["v5"] = (200, 1)
    law = network.step_law(x, depth_law(depth, network.n), size_weights(rates, network.n), speeds)
    model = mpsim.load(network.rules()).with_speeds(speeds)
    plainly, walk_plainly = [], running.walk_plainly

    def counted(wiring, law, work, batch, traces):
        plainly.append((batch.walks["status"] == WANTS_PLAIN).sum())
        walk_plainly(wiring, law, work, batch, traces)

    monkeypatch.setattr(running, "walk_plainly", counted)
    assert_follows(tallied(first_steps(model, network.named(x), depth, rates, True, 200_000)), law)
    assert sum(plainly) < 20


@pytest.mark.parametrize("effort", [1, 600], ids=["handed over", "in the lanes"])
@pytest.mark.parametrize("runs", [40, 40_000], ids=["copies", "one lane each"])
def test_a_step_keeps_its_sleepers_through_its_trials(effort, runs):
    """Trials seldom succeed while all the sources are awake, so drawing anew would favour sleep."""
    network = brute_force.Network([((), {()})] * 4 + [((0, 1, 2, 3), {(1, 1, 1, 1)})] * 4)
    speeds = dict.fromkeys(network.names[:4], (0.7, 1))
    law = network.step_law((0,) * 8, {2: 1}, size_weights("exponential", 8), speeds)
    model, seen = mpsim.load(network.rules()).with_speeds(speeds), Counter()
    for seed in range(40_000 // runs):
        seen += tallied(first_steps(model, [], 2, "exponential", True, runs, None, effort, seed))
    assert_follows(seen, law)


def test_the_check_of_a_law_fails_on_a_slightly_wrong_weight():
    network = brute_force.Network([((), {()})] * 3)
    law = network.step_law((0, 0, 0), {1: 1}, [1, 1 / 2, 1 / 3])
    with pytest.raises(AssertionError):
        assert_follows(tallied(first_steps(network.rules(), [], 1, [1, 0.56, 1 / 3], True)), law)


def readers(sources, count):
    """Constants that turn on, and components that each need all of them."""
    rules = {f"s{k}": "1" for k in range(sources)}
    return rules | {f"t{k}": " & ".join(f"s{j}" for j in range(sources)) for k in range(count)}


@pytest.mark.slow
@pytest.mark.parametrize("fast_paths", [True, False])
@pytest.mark.parametrize("rates", ["uniform", "exponential", "reciprocal"])
def test_steps_that_need_a_deep_tree_keep_their_law(fast_paths, rates):
    """Few proposals are transitions here, so the lanes give up, and the tree splits."""
    sources, count, runs = 8, 9, 60_000
    weights, law = size_weights(rates, sources + count), Counter()
    for on in range(1, sources + 1):
        for following in range(count + 1 if on == sources else 1):
            law[on, following] = (
                comb(sources, on) * comb(count, following) * weights[on + following - 1]
            )
    states = first_steps(readers(sources, count), [], "max", rates, fast_paths, runs)
    sizes = np.column_stack([states[:, :sources].sum(axis=1), states[:, sources:].sum(axis=1)])
    assert_follows(tallied(sizes), {key: weight / law.total() for key, weight in law.items()})


def test_the_depth_survives_the_handover_from_the_lanes():
    sources, count = 11, 12
    states = first_steps(readers(sources, count), [], [1, 1], "uniform", True, 60_000)
    deep = (2**count - 1) / (2**sources - 2 + 2**count) / 2
    assert_follows(Counter(states[:, sources:].any(axis=1).tolist()), {True: deep, False: 1 - deep})


@pytest.mark.slow
@pytest.mark.parametrize(("rates", "ratio"), [("uniform", 1), ("exponential", 0.5)])
@pytest.mark.parametrize("max_trials", [None, 5], ids=["forest", "tree"])
def test_more_irreversible_components_than_one_word_holds(rates, ratio, max_trials):
    pairs = 150
    rules = {f"s{k}": "1" for k in range(pairs)} | {f"t{k}": f"s{k}" for k in range(pairs)}
    states = first_steps(rules, [], "max", rates, True, 2000, max_trials=max_trials)
    total = 1 + ratio + ratio**2
    for part in (slice(0, 64), slice(64, 128), slice(128, 150)):
        both = np.stack([states[:, :pairs][:, part], states[:, pairs:][:, part]], axis=2)
        law = {(0, 0): 1 / total, (1, 0): ratio / total, (1, 1): ratio**2 / total}
        assert_follows(tallied(both.reshape(-1, 2)), law)


@pytest.mark.slow
def test_many_groups_under_weights_by_size():
    pairs = 300
    rules = {f"s{k}": "1" for k in range(pairs)} | {f"t{k}": f"s{k}" for k in range(pairs)}
    states = first_steps(rules, [], "max", [0, 1], True, 20_000)
    chance = pairs / (pairs + comb(pairs, 2))
    assert (states.sum(axis=1) == 2).all()
    assert (states[:, pairs:] <= states[:, :pairs]).all()
    assert_follows(
        Counter(states[:, pairs:].any(axis=1).tolist()), {True: chance, False: 1 - chance}
    )


@pytest.mark.parametrize("depth", [1, "max"])
def test_weights_by_size_do_not_overflow_on_a_large_network(depth):
    n, weights = 1500, [0.0] * 1500
    weights[0], weights[n - 2] = 1, 3  # as many transitions have the one size as the other
    states = first_steps({f"v{k}": f"!v{k}" for k in range(n)}, [], depth, weights, True, 2000)
    assert_follows(Counter(states.sum(axis=1).tolist()), {1: 0.25, n - 1: 0.75})


@pytest.mark.slow
@pytest.mark.parametrize("n", [31, 33, 63, 64, 65])
@pytest.mark.parametrize("dynamics", [(1, "single"), (3, "exponential"), ("max", "uniform")])
def test_fast_paths_agree_with_the_plain_one_on_wider_networks(n, dynamics):
    rng = random.Random(n)
    rules = brute_force.random_network(rng, n, monotone=n % 2).rules()
    rules["v0"] = " | ".join(f"v{k} & !v{k + 1}" for k in range(2, 16, 2))  # too wide for a table
    x = {name: rng.randint(0, 1) for name in rules}
    fast, plain = (first_steps(rules, x, *dynamics, paths, 8000) for paths in (True, False))
    for i in range(n):
        assert_same_law(Counter(fast[:, i].tolist()), Counter(plain[:, i].tolist()))
