import pickle
import random
import re
from itertools import product

import pytest
from hypothesis import given

import colomoto_mpsim as mpsim
from tests.brute_force import flipped, situations
from tests.networks import TOY_A, functions
from tests.shared_data import shared_files
from tests.thorough import mostly_thorough


@given(situations(largest=5))
def test_values_and_signs_are_those_of_the_functions(situation):
    network, _ = situation
    model, edges = mpsim.load(network.rules()), set()
    for x in product([0, 1], repeat=network.n):
        assert model(network.named(x)) == network.named(network.f(i, x) for i in range(network.n))
        for i, j in product(range(network.n), repeat=2):
            if not x[j] and (sign := network.f(i, flipped(x, {j})) - network.f(i, x)):
                edges.add((f"v{j}", f"v{i}", sign))
    assert set(model.influence_graph().edges(data="sign")) == edges
    assert set(model.non_monotone) == {i for j, i, sign in edges if (j, i, -sign) in edges}


def test_signs_do_not_come_from_the_spelling():
    model = mpsim.load({"MOMP": "!BAX&MPT | BAX", "x": "y | !y"})
    assert model.non_monotone == ()
    assert model.components == ("MOMP", "x", "BAX", "MPT", "y")
    assert sorted(model.influence_graph().in_edges(["MOMP", "x"], data="sign")) == [
        ("BAX", "MOMP", 1),
        ("MPT", "MOMP", 1),
    ]


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("a | b & !c", "a | (b & (!c))"),
        ("~a && b || c", "(!a & b) | c"),
        ("NOT a And b oR c", "(!a & b) | c"),
        ("!!a & TRUE | false | (b & c & 0)", "a"),
        ("!(a & b) & ((c))", "(!a | !b) & c"),
        ("!((a & b) & c)", "!a | !b | !c"),
        ("((a & b) | c) & a", "a & (b | c)"),
    ],
)
def test_spellings_of_a_rule(typed, plain):
    inputs = {name: name for name in "abc"}
    assert mpsim.load({"x": typed} | inputs) == mpsim.load({"x": plain} | inputs)


def test_names_of_all_kinds():
    names = ["NF-kB", "p53.1", "A:B", "TGF\N{GREEK SMALL LETTER BETA}", "4EBP1", "जीन", "OR"]
    model = mpsim.load({"x": " & ".join(names), "OR": "1"})
    assert set(model.influence_graph().predecessors("x")) == set(names)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("a &", "ends where a name should be"),
        ("a b", "expected '&' or '|' at column 3"),
        ("(a", "'(' at column 1 is never closed"),
        ("a)", "')' at column 2 closes nothing"),
        ("a & | b", "at column 5"),
        ("", "empty rule"),
        ("2", "neither a name nor 0 or 1"),
        ("a >= 1", "cannot compare"),
        ("__import__('os')", "column 11"),
        (None, "must be text, 0 or 1"),
    ],
)
def test_bad_rules_name_the_component_and_the_place(rule, message):
    with pytest.raises(mpsim.MPSimError, match=f"rule of '?x.*{re.escape(message)}"):
        mpsim.load({"x": rule})


@pytest.mark.slow
def test_deep_nesting_loads_pickles_and_saves():
    depth = 15_000
    model = mpsim.load({"x": "!(a & (b | " * depth + "c" + "))" * depth})
    assert functions(model) == functions(mpsim.load({"x": "!(a & (b | !(a & (b | c))))"}))
    assert pickle.loads(pickle.dumps(model)) == model
    assert mpsim.load(model.rules) == model


def test_a_model_is_immutable_and_its_hash_follows_the_functions():
    model = mpsim.load(TOY_A)
    with pytest.raises(AttributeError):
        model.components = ()
    assert model == mpsim.load(TOY_A | {"c": "c | b & !a & !c"})
    assert model != mpsim.load(TOY_A | {"c": "c | b"})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/bnet/*.bnet")))
def test_published_model_agrees_with_a_plain_reading_of_its_text(path):
    model, rng = mpsim.load(path), random.Random(0)
    samples = 24
    words = {name: rng.getrandbits(samples) for name in model.components}
    expected = dict(words)
    for line in path.read_text().splitlines():
        target, _, rule = (part.strip() for part in line.partition(","))
        if target and target != "targets":
            expected[target] = shunting_yard(
                rule, words | {"0": 0, "1": -1, "false": 0, "true": -1}
            )
    for k in range(samples):
        x = {name: word >> k & 1 for name, word in words.items()}
        assert model(x) == {name: word >> k & 1 for name, word in expected.items()}


def shunting_yard(rule, words):
    """The rule's value on many configurations at once, a bit each."""
    values, pending, rank = [], [], {"(": 0, "|": 1, "&": 2, "!": 3}

    def reduce(least):
        while pending and rank[pending[-1]] >= least:
            operator, last = pending.pop(), values.pop()
            if operator == "!":
                values.append(~last)
            else:
                values[-1] = values[-1] & last if operator == "&" else values[-1] | last

    for token in re.findall(r"\w+|\S", rule):
        if token == ")":
            reduce(1)
            pending.pop()
        elif token in rank:
            reduce(rank[token] if token in "&|" else 4)
            pending.append(token)
        else:
            values.append(words[token])
    reduce(1)
    return values[0]
