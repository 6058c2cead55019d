"""Attractors from the solver: under a condition, from a law of starts, and when they are many."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.trapspaces import listing, pieces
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


@pytest.mark.parametrize("limit", [0, 4000])
@pytest.mark.parametrize("rule", ["v{}", "!v{1}"], ids=["inputs", "switches"])
def test_no_search_lists_more_than_a_piece(rule, limit, searches):
    count = 12 if rule == "v{}" else 24
    model = mpsim.load({f"v{k}": rule.format(k, k ^ 1) for k in range(count)})
    assert len(set(spelt(model.attractors(limit=limit)))) == (limit or 2**12)
    assert max(searches) <= pieces._PIECE + 1
    assert sum(searches) < 2 * 2**12


@settings(max_examples=150)
@given(situations(largest=5), st.sampled_from([None, *CONDITIONS]), st.booleans())
def test_pieces_make_up_the_whole_list(situation, rule, is_from_a_start):
    network, x = situation
    upstream = {"i": "i", "o": "i & !o", "s": "!t | o", "t": "!s"}
    rules = network.rules()
    model = mpsim.load(upstream | rules | {"v0": f"({rules['v0']}) & (s | v0)"})
    start = network.named(x) | {"i": "*"} if is_from_a_start else None
    whole = model.attractors(start, where=rule)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "_PIECE", 1)
        patch.setattr(pieces, "_BRANCHES", 3)
        assert model.attractors(start, limit=1000, where=rule) == whole


@needs_shared
def test_where_on_the_largest_published_model():
    model = mpsim.load(SHARED / "models" / "bnet" / "243.bnet")
    output = model.outputs[0]
    assert [a[output] for a in model.attractors(limit=2, where=output)] == [1, 1]
    assert model.attractors(where=f"{output} & !{output}") == []
