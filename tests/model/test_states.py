from collections import Counter

import numpy as np
import pandas as pd
import pytest
from colomoto.types import Hypercube, State

import colomoto_mpsim as mpsim
from tests.brute_force import text
from tests.samples import LEVELS_GINML
from tests.sampling_checks import assert_follows, table

INPUTS = {"c": "c", "a": "a", "b": "b"}


def starts(model, init, **options):
    walks = mpsim.trajectories(model, init, steps=0, runs=20_000, seed=1, **options)
    return Counter(map(text, walks.states[:, 0].tolist()))


@pytest.mark.parametrize(
    ("init", "default", "law"),
    [
        (["a"], 0, {"010": 1}),
        ({"a", "b"}, 0, {"011": 1}),
        ("a, b=1", 0, {"011": 1}),
        ({"a": 0}, 1, {"101": 1}),
        ({"a": np.uint8(1), "b": True, "c": 0.0}, 0, {"011": 1}),
        (pd.Series({"a": 1}), 0, {"010": 1}),
        (State(a=1, b=0, c=1), 0, {"110": 1}),
        (Hypercube(a="*", b=0, c=1), 0, {"100": 0.5, "110": 0.5}),
        ("10-", 0, {"010": 0.5, "110": 0.5}),
        ({"a": 1, "b": 0}, "*", {"010": 0.5, "110": 0.5}),
        ({"a": 0.3, "b": "*"}, 0, {"000": 0.35, "001": 0.35, "010": 0.15, "011": 0.15}),
        ("a=0.3 b=*", 0, {"000": 0.35, "001": 0.35, "010": 0.15, "011": 0.15}),
        ("random", 0, {f"{k:03b}": 1 / 8 for k in range(8)}),
    ],
)
def test_forms_of_init(init, default, law):
    assert_follows(starts(INPUTS, init, default=default), law)
    assert table(mpsim.solve(INPUTS, init, default=default)) == pytest.approx(law)


@pytest.mark.parametrize(
    ("init", "law"),
    [
        ({"X": 2}, {"0110": 1}),
        (["X"], {"0100": 1}),
        ({"X_b1": 1}, {"0100": 1}),
        ({"X": "*"}, {"0000": 1 / 3, "0100": 1 / 3, "0110": 1 / 3}),
        ({"X": [0, 2]}, {"0000": 0.5, "0110": 0.5}),
        ("random", {s + x + y: 1 / 12 for s in "01" for x in ("00", "10", "11") for y in "01"}),
    ],
)
def test_levels_in_init(init, law):
    assert_follows(starts(LEVELS_GINML, init), law)


def test_a_random_level_is_clipped_to_a_mutations_range():
    mutant = mpsim.load(LEVELS_GINML).mutate("X%0:1")
    assert_follows(starts(mutant, {"X": "*"}), {"0000": 1 / 3, "0100": 2 / 3})


def test_levels_are_understood_in_an_already_booleanized_model():
    assert starts(mpsim.load(LEVELS_GINML).rules, "X=2").keys() == {"0110"}


@pytest.mark.parametrize(
    ("init", "message"),
    [
        (["s"], "init: unknown component 's'; did you mean 'S'"),
        ("randm", "did you mean 'random'"),
        (["S", "S"], "more than once"),
        ({"X": 1, "X_b2": 1}, "more than once"),
        ({"X": 3}, "must be 0 to 2"),
        ({"X": 0.5}, "must be 0 to 2"),
        ({"S": 1.5}, "probability of S"),
        ({"S": float("nan")}, "probability of S"),
        ({"S": []}, "no level"),
        ("01", "2 characters for 4 components"),
        ([0, 1, 0, 1], "expected a component's name"),
        (None, "expected a list"),
    ],
)
def test_bad_init(init, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.simulate(LEVELS_GINML, init)
