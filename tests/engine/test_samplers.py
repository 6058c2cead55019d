"""Each sampler of a deep step by itself, where irreversible changes are many."""

import random
import re
from collections import Counter
from itertools import product

import numba
import numpy as np
import pytest

import colomoto_mpsim as mpsim
from benchmarks.generated import gates, layered_network, random_network
from colomoto_mpsim.engine.kernels import jit
from colomoto_mpsim.engine.kernels.batch import WALKING, clear, new_batch
from colomoto_mpsim.engine.kernels.plain.configuration import set_configuration
from colomoto_mpsim.engine.kernels.plain.coupling import draw_by_coupling
from colomoto_mpsim.engine.kernels.plain.forest import draw_from_forest
from colomoto_mpsim.engine.kernels.plain.speeds import draw_sleepers
from colomoto_mpsim.engine.kernels.plain.spread import spread
from colomoto_mpsim.engine.kernels.plain.tree import sample_transition
from colomoto_mpsim.engine.kernels.plain.work import new_workspace
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.law.weights import law_of
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.wiring import wiring_of
from colomoto_mpsim.facade.model import network_of
from tests import brute_force
from tests.engine.test_step import first_steps
from tests.sampling_checks import assert_follows, assert_same_law, tallied
from tests.thorough import mostly_thorough

SAMPLERS = ["lanes", "forest", "coupling", "tree"]


@numba.njit(**jit._OPTIONS)
def _draw(wiring, law, work, stream, sampler, flips):
    wiring, law, work = bare(wiring), bare(law), bare(work)
    set_configuration(wiring, work)
    depth = law.step.deepest
    for row in range(len(flips)):
        done = False
        if law.step.wakes:
            draw_sleepers(law, work, stream)
        while not done:
            spread(wiring, law, work, depth)
            if sampler == 1:
                done = draw_from_forest(wiring, law, work, stream, depth)
            elif sampler == 2:
                done = draw_by_coupling(wiring, law, work, stream, depth) == WALKING
            else:
                done = sample_transition(wiring, law, work, stream, depth, 1000) == WALKING
        for k in range(work.count.flips):
            flips[row, work.flips[k]] ^= 1


def steps(sampler, model, x, depth, rates, runs):
    if sampler == "lanes":
        return first_steps(
            model, dict(zip(model.components, x, strict=True)), depth, rates, True, runs
        )
    network = network_of(model)
    law = law_of(mpsim.Dynamics(depth, rates), network.components, 1000, speeds=network.speeds)
    work = new_workspace(wiring_of(network), law, Halt().flag)
    work.cells["value"], states = x, np.tile(np.array(x, np.uint8), (runs, 1))
    clear(batch := new_batch(1, 1, 0), 7, 0)
    _draw(wiring_of(network), law, work, batch.stream, SAMPLERS.index(sampler), states)
    return states


def hardest_state(network, depth, rng, tries):
    """Of so many random states, the one in which the fewest subsets of H are transitions."""

    def share(x):
        found = network.transitions(x, depth)
        return (len(found) + 1) / 2 ** len(frozenset().union(*found)) if found else 2

    return min(rng.sample(list(product([0, 1], repeat=network.n)), tries), key=share)


def hard_situation(seed):
    rng = random.Random(seed)
    depth = rng.choice([2, 2, 3, 4, "max", "max", {"v0": 3, "v1": 2}, {"v0": 30, "v2": 30}])
    network = brute_force.cascade(rng, 8)
    [key] = brute_force.depth_law(depth, 8)
    x = hardest_state(network, key, rng, 4)
    values = [0.01, 0.3, 1, 4, 100]
    speeds = {name: (rng.choice(values), rng.choice(values)) for name in network.names}
    return network, x, depth, rng.choice(["uniform", "exponential"]), speeds if seed % 2 else {}


@pytest.mark.slow
@pytest.mark.parametrize("seed", mostly_thorough(range(48)))
def test_each_sampler_has_the_law_of_the_definition(seed):
    network, x, depth, rates, speeds = hard_situation(seed)
    laws = brute_force.depth_law(depth, 8), brute_force.size_weights(rates, 8)
    law = network.step_law(x, *laws, speeds)
    # Idle components take full depth past the rounds that the coupling tells apart.
    idle = {f"idle{k}": f"idle{k}" for k in range(12)}
    model = mpsim.load(network.rules() | idle).with_speeds(speeds)
    for sampler in SAMPLERS:
        states = steps(sampler, model, [*x, *[0] * 12], depth, rates, 30_000)
        assert_follows(tallied(states[:, :8]), law)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "gap"), [(1, 9), (3, 9), (5, 9), (7, 9), (9, 140), (11, 140)])
def test_each_sampler_has_that_law_with_speeds_across_words(seed, gap):
    """Idle components, slow and quick, spread the network over 80 or 1,128 places."""
    network, x, depth, rates, speeds = hard_situation(seed)
    laws = brute_force.depth_law(depth, 8), brute_force.size_weights(rates, 8)
    law, rules = network.step_law(x, *laws, speeds), {}
    for name, rule in network.rules().items():
        rules |= {f"{name}_{k}": f"{name}_{k}" for k in range(gap)} | {name: rule}
        speeds |= {f"{name}_0": 0.2, f"{name}_1": 5}
    model = mpsim.load(rules).with_speeds(speeds)
    start = [network.named(x).get(name, 0) for name in model.components]
    for sampler in SAMPLERS:
        states = steps(sampler, model, start, depth, rates, 10_000)
        assert_follows(tallied(states[:, gap :: gap + 1]), law)


def looped_network(rng):
    """Rules of AND or OR with many loops, through which a glance passes wrong proposals."""
    functions = []
    for _ in range(7):
        regulators = tuple(rng.sample(range(7), rng.choice([1, 2, 2, 3])))
        signs, joined = [rng.random() < 0.6 for _ in regulators], rng.choice([any, all])
        rows = product([0, 1], repeat=len(regulators))
        functions.append((regulators, {row for row in rows if joined(np.equal(row, signs))}))
    return brute_force.Network(functions)


def levelled_network(rng):
    """A constant, then two components of three bits, each of which follows what comes before."""
    functions = [((), {()} if rng.random() < 0.5 else set())]
    for first, place in product([1, 4], range(3)):
        i, driver, sign = first + place, rng.randrange(first), rng.randint(0, 1)
        regulators = (driver, i - 1 if place else i, i + 1 if place < 2 else i)
        ones = {
            (given, below, above)
            for given, below, above in product([0, 1], repeat=3)
            if (given == sign and (below or not place)) or (above and place < 2)
        }
        functions.append((regulators, ones))
    return brute_force.Network(functions)


def copied_situation(make, seed, copies):
    """A network and a hard state of it, a depth, and a model of so many copies of that network."""
    rng = random.Random(seed)
    network, depth = make(rng), rng.choice([2, 3, 7])
    x = hardest_state(network, depth, rng, 10)
    rules = {
        f"{name}_{k}": re.sub(r"v\d", rf"\g<0>_{k}", rule)
        for k in range(copies)
        for name, rule in network.rules().items()
    }
    return network, x, depth, mpsim.load(rules)


COPIED = [(looped_network, seed) for seed in (48, 54, 65, 100, *range(12))]
COPIED += [(levelled_network, seed) for seed in range(12)]


@pytest.mark.slow
@pytest.mark.parametrize(("make", "seed"), COPIED)
@pytest.mark.parametrize("copies", [3, 6])
def test_the_lanes_keep_the_law_where_most_proposals_fail(make, seed, copies):
    """So they try again after a failed test, and plant their forests late."""
    network, x, depth, model = copied_situation(make, seed, copies)
    z, rates = [(1, "uniform"), (0.5, "exponential")][seed % 2]
    weights = {brute_force.flipped(x, own): z ** len(own) for own in network.transitions(x, depth)}
    whole = 1 + sum(weights.values())  # a copy may rest, unless all the others do
    others, total = whole ** (copies - 1), whole**copies - 1
    law = {y: weight * others / total for y, weight in weights.items()} | {x: (others - 1) / total}
    states = steps("lanes", model, x * copies, depth if depth < 7 else "max", rates, 30_000)
    for own in (states[:, :7], states[:, -7:]):
        assert_follows(tallied(own), law)


@pytest.mark.slow
@pytest.mark.parametrize(("make", "seed"), COPIED[:4] + COPIED[-4:])
def test_there_they_agree_with_the_tree_under_speeds(make, seed):
    _, x, depth, model = copied_situation(make, seed, 6)
    rng = random.Random(seed)
    model = model.with_speeds({name: rng.choice([0.7, 1, 1, 2]) for name in model.components})
    found = [steps(each, model, x * 6, depth, "uniform", 20_000) for each in ("lanes", "tree")]
    assert_same_law(*(tallied(states[:, :7]) for states in found))


@pytest.mark.slow
@pytest.mark.parametrize("depth", [2, 3, 6, "max"])
@pytest.mark.parametrize(
    "rules", [layered_network(75), random_network(90, 0.1)], ids=["layered", "random"]
)
def test_the_samplers_agree_on_networks_past_brute_force(rules, depth):
    model, x = mpsim.load(rules), np.random.default_rng(1).integers(0, 2, len(rules)).tolist()
    plain = steps("tree", model, x, depth, "uniform", 6000)
    for sampler in SAMPLERS[:-1]:
        states = steps(sampler, model, x, depth, "uniform", 6000)
        # Five standard errors of a difference, for each component and for the number of flips.
        assert np.abs(states.mean(axis=0) - plain.mean(axis=0)).max() < 5 * (0.5 / 6000) ** 0.5
        sizes = [(each ^ np.array(x)).sum(axis=1) for each in (states, plain)]
        assert abs(sizes[0].mean() - sizes[1].mean()) < 5 * sizes[1].std() * (2 / 6000) ** 0.5
        middle = np.median(sizes[1])
        assert_same_law(*(Counter((each > middle).tolist()) for each in sizes))


@pytest.mark.parametrize("depth", [2, "max"])
def test_hundreds_of_independent_gates_do_not_exhaust_the_trials(depth):
    walks = mpsim.trajectories(gates(400), [], depth=depth, steps=1, runs=100, seed=1)
    allowed = [cube for cube in product([0, 1], repeat=3) if cube != (0, 0, 1)]
    assert_follows(tallied(walks.states[:, 1].reshape(-1, 3)), dict.fromkeys(allowed, 1 / 7))


def test_a_large_entangled_network_does_not_exhaust_the_trials():
    walks = mpsim.trajectories(layered_network(2500), "random", depth=3, steps=2, runs=3, seed=1)
    assert ((walks.states[:, 1:] != walks.states[:, :-1]).sum(axis=2) > 300).all()


@pytest.mark.filterwarnings("ignore:under these rates, depth can erase")
@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.parametrize("rates", ["uniform", "single", "reciprocal"])
def test_a_race_of_very_slow_components_takes_one_step(depth, rates):
    model = mpsim.load({"x": "!y", "y": "!x"}).with_speeds({"x": 2e-12, "y": 1e-12})
    result = mpsim.simulate(model, [], depth=depth, rates=rates, runs=6000, seed=1)
    assert_follows(Counter(dict(enumerate(result.counts))), {0: 2 / 3, 1: 1 / 3})
    assert result.attractors[0] == {"x": 1, "y": 0}
