"""Deep steps on the clock, on networks where proposals often fail and the order of flips shows.

A run that fails at a step keeps its depth and its sleepers, and one whose hull has no stable
component flips the heads of its tick. A mistake in either shifts the law only a little in any one
network, so the deviations of many are also tested together.
"""

import random
from collections import Counter
from itertools import product
from math import prod

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.running import plan
from tests.brute_force import RATIOS, cascade, depth_law, size_weights, text
from tests.sampling_checks import RISK, assert_follows, counts, table

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")]

DEPTHS = [2, 3, "max", "exponential", "reciprocal", "polynomial", [1, 0, 3], {"v0": 4, "v1": 2}]
SPEEDS = [0.05, 0.3, 0.3, 0.7, 1, 3, 20]


@pytest.fixture(params=["in place", "through the queues"])
def way(request, monkeypatch):
    if request.param != "in place":
        monkeypatch.setattr(plan, "IN_PLACE_SIZE", 0)
    plan.plan_for.cache_clear()
    yield request.param
    plan.plan_for.cache_clear()


def hard_rules(rng):
    """Irreversible causes, changes that need several of them, and gates that remember the order."""
    causes, effects = rng.randint(2, 3), rng.randint(2, 3)
    rules = {f"v{k}": "1" for k in range(causes)}
    if rng.random() < 0.3:
        rules["v0"] = "!v0"
    for k in range(causes, causes + effects):
        needs = rng.sample(list(rules), rng.randint(1, 2))
        rules[f"v{k}"] = rng.choice([" & ", " & ", " | "]).join(needs)
    for k in range(len(rules), len(rules) + 2):
        early, late = rng.sample(list(rules), 2)
        rules[f"v{k}"] = f"v{k} | {early} & !{late}"
    return rules


def dynamics_for(rng, names, number):
    """Every law of depth in turn. A quarter of the networks have no speeds."""
    speeds = {name: (rng.choice(SPEEDS), rng.choice(SPEEDS)) for name in names}
    rates = rng.choice(list(RATIOS))
    return DEPTHS[number % len(DEPTHS)], rates, speeds if rng.random() < 0.75 else {}


def possible(law):
    return {key: chance for key, chance in law.items() if chance > 1e-13}


class Deviations:
    """Checks each sample against its law, and then the sum of their chi-squared statistics."""

    def __init__(self):
        self.statistic = self.freedom = 0

    def add(self, observed, law):
        law = possible(law)
        assert_follows(observed, law)
        runs = observed.total()
        common = [key for key, chance in law.items() if chance * runs > 20]
        seen = np.array([observed[key] for key in common])
        expected = runs * np.array([law[key] for key in common])
        if runs - expected.sum() > 20:  # the rare outcomes, as one
            seen = np.append(seen, runs - seen.sum())
            expected = np.append(expected, runs - expected.sum())
        self.statistic += ((seen - expected) ** 2 / expected).sum()
        self.freedom += len(seen) - 1

    def check(self, least_freedom):
        assert self.freedom > least_freedom
        assert stats.chi2.sf(self.statistic, self.freedom) > RISK, (self.statistic, self.freedom)


def test_hard_networks_agree_with_solve(way):
    deviations = Deviations()
    for number in range(240 if way == "in place" else 40):
        rng = random.Random(number)
        rules = hard_rules(rng)
        depth, rates, speeds = dynamics_for(rng, rules, number)
        model = mpsim.load(rules).with_speeds(speeds)
        options = {"depth": depth, "rates": rates, "time": rng.choice([0.5, 1.5, (1, 4), 70])}
        sampled = mpsim.simulate(model, [], **options, runs=30_000, seed=number, jobs=1)
        deviations.add(counts(sampled), table(mpsim.solve(model, [], **options)))
    deviations.check(least_freedom=500)


@pytest.mark.parametrize("time", [0.3, 20], ids=["passed on", "tried again in place"])
def test_a_failed_step_keeps_its_depth_and_its_sleepers(time):
    """Proposals fail most at depth 4 with e awake, and only then can c flip.

    By the shorter time most runs have no tick, so the lanes are packed anew after one attempt.
    """
    causes = dict.fromkeys(["a1", "a2", "a3", "a4"], "1")
    model = mpsim.load(causes | {"e": "a1", "b": "e & a2 & a3 & a4", "c": "c | !a1 & b"})
    model = model.with_speeds({"e": 0.3, "a2": 3})
    options = {"depth": [0, 1, 0, 1], "time": time}
    sampled = mpsim.simulate(model, [], **options, runs=1_000_000, seed=1, jobs=1)
    assert_follows(counts(sampled), possible(table(mpsim.solve(model, [], **options))))


def laws_within_budget(network, x, times, depth, rates, speeds, max_steps):
    """By brute force on the pairs of a state and a number of steps. One more is unresolved."""
    states, z = list(product([0, 1], repeat=network.n)), RATIOS[rates]
    moves = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        unstable = [i for i in range(network.n) if network.f(i, state) != state[i]]
        own = [speeds.get(network.names[i], (1, 1))[state[i]] for i in unstable]
        rate = (1 + z) / z * (1 - prod(1 / (1 + z * speed) for speed in own))
        weights = size_weights(rates, network.n)
        steps = network.step_law(state, depth_law(depth, network.n), weights, speeds)
        for target, chance in steps.items():
            moves[row, states.index(target)] += rate * chance
    layers = max_steps + 1
    generator = np.kron(np.eye(layers, k=1), moves)
    generator -= np.kron(np.eye(layers), np.diag(moves.sum(axis=1)))
    for time in times:
        chances = expm(generator * time)[states.index(x)].reshape(layers, -1).sum(axis=0)
        yield dict(zip(map(text, states), chances, strict=True)) | {"unresolved": 1 - sum(chances)}


def test_budgets_and_time_courses_agree_with_brute_force(way):
    """At every point of a course, the unresolved are exactly the runs that need more steps."""
    deviations, runs = Deviations(), 20_000
    for number in range(48 if way == "in place" else 16):
        rng = random.Random(number)
        network = cascade(rng, 4)
        x = tuple(rng.randint(0, 1) for _ in network.names)
        depth, rates, speeds = dynamics_for(rng, network.names, number)
        max_steps = rng.choice([1, 2, 4])
        laws = list(laws_within_budget(network, x, [1, 2, 3], depth, rates, speeds, max_steps))
        model, init = mpsim.load(network.rules()).with_speeds(speeds), network.named(x)
        options = {"max_steps": max_steps, "runs": runs, "seed": number, "jobs": 1}

        sampled = mpsim.simulate(model, init, depth=depth, rates=rates, time=3, **options)
        deviations.add(counts(sampled), laws[-1])

        options |= {"dynamics": [(depth, rates)], "readouts": network.names}
        course = mpsim.timecourse(model, init, 3, points=4, **options)
        means = course.activity(network.names)["mean"].to_numpy().reshape(4, -1)[1:]
        for law, shares in zip(laws, means, strict=True):
            for i, share in enumerate(shares):
                chance = sum(p for state, p in law.items() if state[i] == "1")
                on = round(share * runs)
                assert_follows(Counter(on=on, other=runs - on), {"on": chance, "other": 1 - chance})
    deviations.check(least_freedom=30)
