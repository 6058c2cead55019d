import numpy as np
import pytest

import colomoto_mpsim as mpsim
from tests.networks import TOY_A


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": 0}, "depth must be a whole number of at least 1"),
        ({"depth": 1.5}, "whole number"),
        ({"depth": True}, "whole number"),
        ({"depth": None}, "whole number"),
        ({"depth": "exponental"}, "did you mean 'exponential'"),
        ({"depth": [0, 0]}, "all zero"),
        ({"depth": []}, "all zero"),
        ({"depth": {"a": 0}}, "depth of a"),
        ({"depth": {"aa": 2}}, "depth: unknown component 'aa'; did you mean 'a'"),
        ({"rates": [1, -1]}, "weight 2 is -1"),
        ({"rates": [float("nan")]}, "finite"),
        ({"rates": [10**400]}, "finite"),
        ({"rates": [0, 0, 0, 1]}, "all zero up to the model's 3 components"),
        ({"rates": 2}, "sequence of weights"),
        ({"runs": 0}, "runs must be"),
        ({"seed": -1}, "seed must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"max_trials": 0}, "max_trials must be"),
        ({"runs": 10_000, "precision": 0.1}, "not both"),
        ({"precision": 2}, "between 0 and 1"),
        ({"executor": 3}, "concurrent.futures"),
        ({"default": 2}, "default must be"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.simulate(TOY_A, [], **options)


def test_dynamics_are_values_with_names():
    assert mpsim.Dynamics(1, "Single").name == "fully-asynchronous"
    assert mpsim.Dynamics(2).name == "depth=2, rates=uniform"
    assert len({mpsim.Dynamics(np.array([1, 2])), mpsim.Dynamics([1.0, 2.0])}) == 1
    assert len({mpsim.Dynamics({"a": 1, "b": 2}), mpsim.Dynamics({"b": 2, "a": 1})}) == 1


@pytest.mark.parametrize("depth", [10**9, [0, 0, 0, 0, 1], dict.fromkeys("abc", 7), {"a": 10**12}])
def test_depths_past_n_are_full_depth(depth):
    assert mpsim.solve(TOY_A, [], depth=depth).probabilities == pytest.approx([0.5, 0.5])
