import inspect
import os
import subprocess
import sys
from collections import Counter

import mpbn
import numpy as np
import pytest
from mpbn import simulation

import colomoto_mpsim as mpsim
from colomoto_mpsim import compat
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TOY_A, TRAP
from tests.sampling_checks import assert_follows, assert_same_law


def situation(rules, active=()):
    f = mpbn.MPBooleanNetwork(rules)
    x = f.zero() | dict.fromkeys(active, 1)
    return f, x, sorted(f.attractors(reachable_from=x), key=str)


def script(sim, depth, rates, runs):
    """As a user of mpbn writes it."""
    np.random.seed(1)
    f, x, A = situation(CELL_DEATH, CELL_INIT)
    found = sim.estimate_reachable_attractors_probabilities(
        f, x, A, runs, depth(sim, f), rates(sim, f)
    )
    return Counter({index: round(percent * runs / 100) for index, percent in found.items()})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("depth", "rates"),
    [
        (lambda s, f: s.constant_unitary_depth(f), lambda s, f: s.fully_asynchronous_rates(f)),
        (lambda s, f: s.constant_maximum_depth(f), lambda s, f: s.uniform_rates(f)),
        (lambda s, f: s.nexponential_depth(f, base=3), lambda s, f: s.reciprocal_rates(f)),
        (lambda s, f: s.poly_depth(f, power=4), lambda s, f: s.nexponential_rates(f, base=3)),
    ],
)
def test_a_script_moves_over_by_its_import(depth, rates):
    ours = script(compat, depth, rates, 50_000)
    assert_same_law(ours, script(simulation, depth, rates, 1000))
    assert ours == script(compat, depth, rates, 50_000)


@pytest.mark.parametrize("name", [name for name in compat.__all__ if name.islower()])
def test_functions_take_mpbns_arguments(name):
    def arguments(module):
        return [
            (p.name, p.default)
            for p in inspect.signature(getattr(module, name)).parameters.values()
        ]

    assert arguments(compat) == arguments(simulation)


@pytest.mark.parametrize("name", ["poly_depth", "reciprocal_depth", "nexponential_depth"])
def test_depth_helpers_draw_as_mpbns_do(name):
    f = mpbn.MPBooleanNetwork(CELL_DEATH)
    draws = []
    for module in (compat, simulation):
        np.random.seed(3)
        depth = getattr(module, name)(f)
        draws.append([depth() for _ in range(200)])
    assert draws[0] == draws[1]


def test_any_function_can_draw_the_depth():
    f, x, A = situation(TOY_A)
    np.random.seed(1)
    found = compat.parallel_estimate_reachable_attractors_probabilities(
        f, x, [*A, {"__masked__": "*"}], 20_000, simulation.nexponential_depth(f), 1, nb_jobs=2
    )
    assert_follows(Counter({k: round(200 * p) for k, p in found.items()}), {0: 13 / 14, 1: 1 / 14})


def test_a_changed_network_is_read_again():
    f, x, A = situation(TOY_A)
    assert compat.estimate_reachable_attractors_probabilities(f, x, A, 100, 1, 1) == {0: 100, 1: 0}
    f["c"] = "b"
    assert compat.estimate_reachable_attractors_probabilities(f, x, A, 100, 1, 1) == {0: 0, 1: 100}


def test_walks_that_end_elsewhere_are_not_handed_to_the_last_attractor():
    f, x, A = situation(TRAP)
    with pytest.warns(mpsim.UnresolvedWarning):
        assert compat.estimate_reachable_attractors_probabilities(f, x, A, 10, 1, [1, 0, 0]) == {
            0: 0
        }
    f, x, A = situation(TOY_A)
    with pytest.warns(mpsim.MPSimWarning, match="that A lacks"):
        assert compat.estimate_reachable_attractors_probabilities(f, x, A[1:], 10, 1, 1) == {0: 0}


@pytest.mark.parametrize(
    "name", ["sample_trace", "sample_switchpoint", "sample_reachable_attractor"]
)
def test_single_walks_have_mpbns_law(name):
    f, x, A = situation(TOY_A)
    named, samples = list(enumerate(map(compat.convert_attractor, A))), []
    for module in (compat, simulation):
        np.random.seed(1)
        network, memory, walk = module.MPBNSim(f), module.MPSimMemory(3, 3), getattr(module, name)
        samples.append(Counter(str(walk(network, memory, x, named, 3, 1)) for _ in range(1000)))
    assert_same_law(*samples)


def test_a_trace_ends_in_a_cyclic_attractor_too():
    f, x, A = situation(RACE, ["x"])
    assert compat.sample_trace(
        f, None, x, list(enumerate(map(compat.convert_attractor, A))), 1, 1
    ) == [x]


def test_step_moves_in_place():
    f, x, _ = situation(TOY_A)
    assert [compat.step(f, None, x, 1, 1) for _ in range(3)] == [True, True, False]
    assert x == {"a": 1, "b": 1, "c": 0}


def test_the_classes_work_where_mpbn_defaults_to_a_missing_pyeda():
    """That is the default of mpbn 4.3, which the variable restores."""
    code = """
import sys
sys.modules["pyeda"] = None
from colomoto_mpsim import compat
for kind in (compat.MPBooleanNetwork, compat.MPBNSim):
    print(list(kind({"a": "1", "b": "a & (a | b)"}).attractors()))
"""
    environment = os.environ | {"MPBN_BOOLFUNCLIB": "pyeda"}
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=environment
    )
    assert done.stdout == "[{'a': 1, 'b': 1}]\n" * 2, done.stderr
