"""Attractors from the solver: under a condition, from a law of starts, and when they are many."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import colomoto_mpsim as mpsim
from benchmarks.generated import ring_of_switches
from colomoto_mpsim.engine.trapspaces import listing
from colomoto_mpsim.engine.trapspaces.solver import Solver
from tests.brute_force import situations, text
from tests.shared_data import SHARED, needs_shared

CONDITIONS = {
    "v0": lambda x: x[0],
    "!v0 | v1": lambda x: not x[0] or x[1],
    "v0 & !v1 | !v0 & v1": lambda x: x[0] != x[1],
    "0": lambda x: False,
}


def spelt(attractors):
    return sorted(text(attractor.values()) for attractor in attractors)


@settings(max_examples=120)
@given(situations(largest=5), st.sampled_from(list(CONDITIONS)))
def test_where_is_a_filter_on_the_full_list(situation, rule):
    network, x = situation
    model = mpsim.load(network.rules())
    holding = {text(a) for a, xs in network.attractors().items() if all(map(CONDITIONS[rule], xs))}
    assert spelt(model.attractors(where=rule)) == sorted(holding)
    reachable = holding.intersection(spelt(model.attractors(network.named(x))))
    assert spelt(model.attractors(network.named(x), where=rule)) == sorted(reachable)


def test_attractors_are_reached_from_the_levels_given_and_not_from_those_between():
    model = mpsim.load("X:2 <- X:2\nX:1 <- X:1 & !X:2\n")
    assert spelt(model.attractors({"X": [0, 2]})) == ["00", "11"]


def test_attractors_are_reached_from_the_patterns_of_a_joint_law_alone():
    model = mpsim.load({name: name for name in "abc"})
    law = {("a", "b", "c"): {(0, 0, 1): 0.5, (1, 1, "*"): 0.25, (0, 1, 0): 0.25}}
    assert spelt(model.attractors(law)) == ["001", "010", "110", "111"]
    assert sorted(mpsim.solve(model, law).probabilities) == [0.125, 0.125, 0.25, 0.5]


@pytest.mark.parametrize(
    "rules",
    [
        {f"v{k}": f"v{k}" for k in range(60)},
        {f"v{k}": f"!v{k ^ 1}" for k in range(50)},
    ],
    ids=["inputs", "switches"],
)
def test_too_many_attractors_are_refused_with_the_ways_out(rules):
    model = mpsim.load(rules)
    for where in (None, "v0"):
        with pytest.raises(mpsim.LimitError, match=r"limit=.*where="):
            model.attractors(where=where)
    assert [a["v0"] for a in model.attractors(limit=3, where="v0")] == [1, 1, 1]


def test_all_the_attractors_are_listed_up_to_the_limit(monkeypatch):
    model = mpsim.load({f"v{k}": f"v{k}" for k in range(9)})
    monkeypatch.setattr(listing, "MAX_ATTRACTORS", 512)
    assert len(set(spelt(model.attractors()))) == 512
    monkeypatch.setattr(listing, "MAX_ATTRACTORS", 511)
    with pytest.raises(mpsim.LimitError):
        model.attractors()


@pytest.fixture
def searches(monkeypatch):
    """How many answers each of the solver's searches gave."""
    sizes, inside = [], Solver.inside

    def counted(*args, **options):
        found = inside(*args, **options)
        sizes.append(len(found))
        return found

    monkeypatch.setattr(Solver, "inside", counted)
    return sizes


def test_twice_the_limit_is_refused_without_a_list(searches, tmp_path, mpsim_command):
    (tmp_path / "m.bnet").write_text("".join(f"v{k}, v{k}\n" for k in range(19)))
    status, _, error = mpsim_command("attractors", tmp_path / "m.bnet")
    assert status == 2 and "--limit, --where, --init, mpsim run" in error
    assert sum(searches) < 1000


def test_many_attractors_in_one_strongly_connected_part():
    model = mpsim.load(ring_of_switches(12))
    assert len(set(spelt(model.attractors()))) == 2**12
    assert len(set(spelt(model.attractors("random", limit=3000)))) == 3000


@settings(max_examples=150)
@given(situations(largest=5))
def test_where_a_component_oscillates(situation):
    network, _ = situation
    model = mpsim.load(network.rules())
    expected = [each for each in map(text, network.attractors()) if each[1] == "*"]
    assert spelt(model.attractors(where="v1=*")) == sorted(expected)
    assert spelt(model.attractors("random", where="v1 = *")) == sorted(expected)


@needs_shared
def test_where_on_the_largest_published_model():
    model = mpsim.load(SHARED / "models" / "bnet" / "243.bnet")
    output = model.outputs[0]
    assert [a[output] for a in model.attractors(limit=2, where=output)] == [1, 1]
    assert model.attractors(where=f"{output} & !{output}") == []
