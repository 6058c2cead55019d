"""The search for a plateau's exits, against the solver; and the cycles that it starts from."""

import random

import networkx
import numpy as np
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.kernels.batch import to_flags, to_words, words_for
from colomoto_mpsim.engine.kernels.exits import GAVE_UP, list_exits, new_search
from colomoto_mpsim.engine.running import questions
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.solver import Solver
from colomoto_mpsim.engine.wiring import order_of, wire
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.rule import FREE
from tests.shared_data import SHARED, needs_shared

SHAPES = ["{} & {}", "{} | {}", "{} & {} | {}", "{0} & {1} | !{0} & {2}", "{0} & !{1} | !{0} & {1}"]


def tangle(seed, n, is_monotone):
    """No rule is constant, so the whole space is a plateau."""
    rng = random.Random(seed)

    def rule():
        literals = [f"({rng.choice(['', '', '!'])}v{j})" for j in rng.sample(range(n), 3)]
        return rng.choice(SHAPES[:3] if is_monotone else SHAPES).format(*literals)

    return wire(network_of(mpsim.load({f"v{i}": rule() for i in range(n)})))


def as_cubes(exits, n):
    return sorted(np.where(fixed, ones, FREE).tolist() for ones, fixed in to_flags(exits, n))


def searched(wiring, room=10_000, budget=10**10):
    n = len(wiring.order)
    exits = np.empty((room, 2, words_for(n)), np.uint64)
    question = np.frombuffer(to_words(np.ones((3, n), bool)).tobytes(), np.uint64)
    count = list_exits(wiring, new_search(wiring), question, exits, budget)
    return None if count == GAVE_UP else as_cubes(exits[:count], n)


@pytest.mark.parametrize("is_monotone", [True, False])
@pytest.mark.parametrize(("n", "networks"), [(4, 150), (12, 150), (30, 40), (70, 6)])
def test_the_search_lists_the_solvers_exits(n, networks, is_monotone):
    found = 0
    for seed in range(networks):
        wiring = tangle(seed, n, is_monotone)
        expected = Solver(wiring, largest=True).inside(np.full(n, FREE, np.uint8), 0, Halt())
        assert searched(wiring) == expected.tolist()
        found += len(expected)
    assert found > networks / 2


def test_a_search_that_is_cut_short_lists_nothing():
    wiring = wire(network_of(mpsim.load({f"v{k}": f"v{k}" for k in range(5)})))
    assert len(searched(wiring, room=11)) == 10
    assert searched(wiring, room=9) is None
    assert searched(wiring, budget=60) is None


@needs_shared
@pytest.mark.parametrize("number", ["083", "146", "263"])
def test_a_published_models_searches_agree_with_the_solver(number, monkeypatch):
    search, checked = questions._search, []

    def checking(job, groups, answered, halt):
        search(job, groups, answered, halt)
        for group in (group for group in groups if group.key in answered.exits):
            question = questions._question(job, batches[-1], group.rows[0], group.key, True)
            cubes = np.reshape(
                as_cubes(answered.exits[group.key], job.components), (-1, job.components)
            )
            expected = answered.source.exits(question, questions.MAX_EXITS, halt)
            assert (cubes[:, ~question.undecided] == FREE).all()
            assert cubes[:, question.undecided].tolist() == expected.tolist()
            checked.append(len(expected))

    batches, groups_of = [], questions._groups
    monkeypatch.setattr(questions, "_search", checking)
    monkeypatch.setattr(questions, "_groups", lambda *a: (batches.append(a[1]), groups_of(*a))[1])
    model = mpsim.load(SHARED / "models" / "bnet" / f"{number}.bnet")
    mutant = model.mutate({model.components[40]: 1})
    for each in (model, mutant):
        mpsim.simulate(each, "random", depth="max", runs=4000, seed=1, jobs=1)
    assert sum(checked) > 20


@pytest.mark.parametrize("density", [0.02, 0.05, 0.3])
def test_only_regulations_of_the_marked_components_go_against_the_order(density):
    for seed in range(30):
        graph = networkx.gnp_random_graph(40, density, seed, directed=True)
        graph.add_edges_from((i, i) for i in range(seed % 4))
        order, marked = order_of([list(graph[i]) for i in range(40)])
        assert sorted(order) == list(range(40))
        assert {j for i, j in graph.edges if order.index(i) >= order.index(j)} == set(marked)
