"""Initial states as laws, tables and earlier results, checked on the distribution itself."""

import json
import math
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.model import choices
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start
from tests.samples import LEVELS_GINML
from tests.sampling_checks import assert_follows, counts, table, with_unresolved

INPUTS = mpsim.load({"a": "a", "b": "b", "c": "c"})
LEVELS = mpsim.load(LEVELS_GINML)  # S, X_b1, X_b2, Y
TIED = {("a", "b"): {(0, 0): 0.7, (1, 1): 0.3}}


def law_of(model, init, **options):
    """The probability of each configuration, by spelling the start out."""
    start, law = read_start(model._network, init, **options), Counter()
    for picks in product(*(choice.law for choice in start.choices)):
        cube = list(start.base)
        for choice, (pattern, _) in zip(start.choices, picks, strict=True):
            for position, value in zip(choice.positions, pattern, strict=True):
                cube[position] = value
        chance = (1 - start.lost) * math.prod(p for _, p in picks) / 2 ** cube.count(FREE)
        for vertex in product(*("01" if v == FREE else str(v) for v in cube)):
            law["".join(vertex)] += chance
    hull = [int(v[0]) if len(set(v)) == 1 else FREE for v in zip(*law, strict=True)]
    assert start.cube().tolist() == hull
    return pytest.approx(dict(law))


FORMS = [
    (TIED, {"000": 0.7, "110": 0.3}),
    ({("c", "a"): {(1, 0): 0.25, (0, 1): 0.75, (1, 1): 0}, "b": 1}, {"011": 0.25, "110": 0.75}),
    ({("a", "b"): {(0, "*"): 0.5, (1, 1): 0.5}}, {"000": 0.25, "010": 0.25, "110": 0.5}),
    ({"a": {0: 0.2, 1: 0.8}, "b": {0: False, 1: True}}, {"010": 0.2, "110": 0.8}),
    ({"a": [0.2, 0.8]}, {"000": 0.2, "100": 0.8}),
    (pd.Series({"a": 254, "b": 1, "c": 0}, dtype=np.uint8), {"010": 0.5, "110": 0.5}),
    (pd.DataFrame({"a": [1, 0, 1, 1], "c": [1, 0, 1, 0]}), {"101": 0.5, "000": 0.25, "100": 0.25}),
    (
        pd.DataFrame({"b": [True, False], "a": ["*", 0.2], "probability": [0.6, 0.4]}),
        {"010": 0.3, "110": 0.3, "000": 0.32, "100": 0.08},
    ),
]


@pytest.mark.parametrize(("init", "law"), FORMS)
def test_forms(init, law):
    assert law_of(INPUTS, init) == law


@pytest.mark.parametrize(("init", "law"), FORMS[:3] + FORMS[-1:])
def test_walks_start_from_them(init, law):
    assert with_unresolved(table(mpsim.solve(INPUTS, init))) == pytest.approx(law)
    assert_follows(counts(mpsim.simulate(INPUTS, init, runs=20_000, seed=1)), law)


def test_levels_in_laws_and_tables():
    assert law_of(LEVELS, {"X": {0: 0.2, 2: 0.8}}) == {"0000": 0.2, "0110": 0.8}
    assert law_of(LEVELS, {("X", "S"): {(2, 1): 0.4, (1, 0): 0.6}}) == {"1110": 0.4, "0100": 0.6}
    rows = pd.DataFrame({"X": ["1:2", "*"], "Y": [0, 1]})
    sixths = dict.fromkeys(["0001", "0101", "0111"], 1 / 6)
    assert law_of(LEVELS, rows) == {"0100": 0.25, "0110": 0.25} | sixths


@pytest.mark.parametrize("model", [LEVELS, mpsim.load(LEVELS.rules)], ids=["declared", "bnet"])
def test_random_bits_are_levels(model):
    uniform = {s + x + y: 1 / 12 for s in "01" for x in ("00", "10", "11") for y in "01"}
    assert law_of(model, "random") == uniform
    assert law_of(model, [], default="*") == uniform
    assert law_of(model, {"S": 0, "Y": 0, "X_b1": 0}, default="*") == {"0000": 1}
    assert law_of(model, "S=0 Y=0 X_b2=0", default="*") == {"0000": 0.5, "0100": 0.5}


def test_inputs_are_random_and_the_rest_at_default():
    model = mpsim.load({"a": "a", "b": "b", "c": "a & b"})
    assert law_of(model, "inputs") == dict.fromkeys(["000", "010", "100", "110"], 0.25)
    assert law_of(model, "inputs, a=1", default=1) == {"101": 0.5, "111": 0.5}
    assert law_of(model, ["random", "a", "b"]) == {"110": 0.5, "111": 0.5}
    assert law_of(mpsim.load({"inputs": "1", "a": "a"}), "inputs") == {"10": 1}


def test_a_clamp_or_a_condition_leaves_the_marginal_of_a_joint_law():
    assert law_of(INPUTS.mutate("a%1"), TIED) == {"100": 0.7, "110": 0.3}
    assert law_of(INPUTS.mutate("a%0 b%0"), TIED) == {"000": 1}
    assert law_of(INPUTS, {"b": 0, "c": 1}, over=TIED) == {"001": 0.7, "101": 0.3}
    free = {("a", "b"): {(0, "*"): 0.5, (1, "*"): 0.3, (1, 1): 0.2}}
    assert law_of(INPUTS.mutate("a%0"), free) == {"000": 0.4, "010": 0.6}


def test_a_clamp_keeps_the_choices_that_it_does_not_touch():
    start = read_start(INPUTS._network, TIED | {"c": "*"})
    assert start.clamped(INPUTS.mutate("c%1")._network).choices[0] is start.choices[0]


def test_a_treatment_and_its_withdrawal():
    model = mpsim.load({"drug": "0", "x": "!y & !drug", "y": "!x", "z": "!z & y"})
    treated = mpsim.solve(model.mutate("drug%1"), ["x"])
    assert law_of(model, treated) == {"1010": 0.5, "1011": 0.5}
    after = mpsim.solve(model, treated, depth=1, rates="single")
    assert {key: p for key, p in table(after).items() if p} == {"001*": pytest.approx(1)}


def test_a_cyclic_attractor_is_left_from_its_levels():
    model = mpsim.load({"S": "!S", "X_b1": "S | (X_b1 & X_b2)", "X_b2": "X_b1 & S"})
    result = mpsim.solve(model, [])
    levels = {s + x: 1 / 6 for s in "01" for x in ("00", "10", "11")}
    assert law_of(model, result) == levels
    assert law_of(model, result.to_dataframe(levels=True)) == levels


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_an_unresolved_share_stays_unresolved():
    model = mpsim.load({"a": "a", "x": "a & !y", "y": "a & !x", "b": "b"})
    first = mpsim.simulate(model, {"a": 0.3, "b": "*"}, max_steps=0, runs=1000, seed=1)
    law = {key: p for key, p in table(first).items() if p}
    assert 0.2 < first.unresolved < 0.4
    assert law_of(model, first) == law
    assert law_of(model, first.to_dataframe()) == law
    assert mpsim.solve(model, first).unresolved == pytest.approx(first.unresolved)
    again = mpsim.simulate(model, first, runs=20_000, seed=2)
    assert_follows(counts(again), with_unresolved(law))
    stuck = mpsim.simulate(model, ["a"], max_steps=0, runs=10, seed=1)
    assert mpsim.simulate(model, stuck, runs=10).unresolved == 1


def test_a_result_must_hold_attractors_of_this_model():
    with pytest.raises(mpsim.MPSimError, match="keeps only its read-outs"):
        mpsim.solve(INPUTS, mpsim.simulate(INPUTS, "random", readouts="a", runs=10))
    with pytest.raises(mpsim.MPSimError, match="another model: S is no component"):
        mpsim.solve(INPUTS, mpsim.solve(LEVELS, []))


def test_a_long_table_is_described_by_a_digest_and_is_limited(monkeypatch):
    network = mpsim.load({f"x{k}": f"x{k}" for k in range(30)})._network
    values = np.random.default_rng(1).integers(0, 2, (2000, 30))
    rows = pd.DataFrame(values, columns=network.components.names)

    def described(init):
        return json.dumps(read_start(network, init).describe(network.components))

    assert len(described(rows)) < 500
    assert described(rows) == described(rows.iloc[::-1, ::-1]) != described(rows[1:])
    monkeypatch.setattr(choices, "MAX_VALUES", 1000)
    with pytest.raises(mpsim.LimitError, match="values in a table of initial states"):
        described(rows)


def test_weights_are_scaled_only_with_a_warning():
    with pytest.warns(mpsim.MPSimWarning, match="add up to 10, so each is divided"):
        assert law_of(INPUTS, {("a", "b"): {(0, 0): 7, (1, 1): 3}}) == {"000": 0.7, "110": 0.3}


@pytest.mark.parametrize(("levels", "word"), [([0, 1], "ON"), ((1, 0), "OFF"), ([0.0, 1.0], "ON")])
def test_maboss_lists_are_coins_with_a_warning(levels, word):
    with pytest.warns(mpsim.MPSimWarning, match=f"a fair coin. In MaBoSS it would mean {word}"):
        assert law_of(INPUTS, {"a": levels}) == {"000": 0.5, "100": 0.5}


@pytest.mark.parametrize("name", ["recA/recB", "Viral replication", "PI(4,5)P2", "n=1"])
def test_any_name_can_be_listed(name):
    model = mpsim.load({name: "1", "b": "0"})
    for text in (f"{name},b", f"b=1, {name} = 1", f"'{name}' b", f"{name}=1 b"):
        assert law_of(model, text) == {"11": 1}


@pytest.mark.parametrize(
    ("init", "message"),
    [
        ({("a", "b"): 1}, "expected a dict"),
        ({("a", "b"): {}}, "add up to 0"),
        ({("a", "b"): {(0,): 1}}, "a tuple of 2 levels"),
        ({("a", "b"): {(0, 2): 1}}, "level of b must be 0 or 1"),
        ({("a", "b"): {(0, 0): -1, (1, 1): 2}}, "from 0 up, not -1"),
        ({("a", "a"): {(0, 0): 1}}, "more than once"),
        (TIED | {"a": 1}, "more than once"),
        ({"a": {0: "$p", 1: "1-$p"}}, "load the simulation"),
        (pd.DataFrame({"a": []}), "no row"),
        (pd.DataFrame({"a": [1], "weight": [1]}), "unknown component 'weight'"),
        (pd.DataFrame({"a": [1, None]}, ["p", "q"]), "row 'q' of the table has no value for a"),
        (pd.DataFrame({"a": [1], "probability": [math.nan]}), "from 0 up, not nan"),
        ("inputs=0", "takes no level"),
    ],
)
def test_bad_laws_and_tables(init, message):
    with pytest.raises(mpsim.MPSimError, match=f"init: .*{message}"):
        read_start(INPUTS._network, init)
