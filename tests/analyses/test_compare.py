import pickle
import random

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT, FATES, RACE, TOY_A, TRAP, padded
from tests.samples import LEVELS_GINML
from tests.sampling_checks import assert_follows, assert_same_law, counts, table
from tests.shared_data import needs_shared, paper_setup

BOTH = ("maboss", "pyboolnet")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "init"),
    [
        (RACE, []),
        (padded(RACE), []),
        (mpsim.load(CELL_DEATH).mutate("C3%0 FAS%1"), {"TNF": 0.3, "ATP": 1, "cIAP": "*", "C3": 1}),
        (mpsim.load(LEVELS_GINML).mutate({"Y": "Y | X = 1"}), {"X": "*"}),
    ],
    ids=["cyclic", "wide", "mutant from a random state", "levels"],
)
def test_real_simulators_agree_with_the_exact_asynchronous_walk(model, init):
    law = {k: p for k, p in table(mpsim.solve(model, init, depth=1, rates="single")).items() if p}
    result = mpsim.compare(
        model, init, dynamics=[], simulators=BOTH, runs=2000, seed=1, max_steps=200
    )
    for name in BOTH:
        assert_follows(counts(result.results[name]), law)


def test_the_table_marks_what_asynchronous_simulators_miss():
    mpsim.compare(TOY_A, [], simulators=BOTH, runs=1)  # importing the peers draws a number
    random.seed(5)
    before = random.getstate()
    result = mpsim.compare(TOY_A, [], simulators=BOTH, runs=500, seed=1)
    assert random.getstate() == before
    assert isinstance(result, pd.DataFrame)
    assert list(result)[3:] == ["most-permissive", "maboss", "pyboolnet"]
    assert list(result.index) == ["a b", "a b c", "unresolved"]
    assert list(result.sum()) == pytest.approx([1] * 6)
    assert result.missed == ["a b c"]
    assert result.attractors["a b c"] == {"a": 1, "b": 1, "c": 1}
    assert "never reached" in repr(result)
    assert "never reached" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).missed == ["a b c"]
    assert result.equals(mpsim.compare(TOY_A, [], simulators=BOTH, runs=500, seed=1))


def test_phenotypes_are_rows():
    result = mpsim.compare(CELL_DEATH, CELL_INIT, phenotypes=FATES, seed=1)
    assert list(result.index) == [*FATES, "other", "unresolved"]
    assert result.loc["Survival", "maboss"] == pytest.approx(0.2954, abs=0.02)


@pytest.mark.parametrize("name", BOTH)
def test_runs_that_a_simulator_does_not_settle_are_unresolved(name):
    with pytest.warns(mpsim.UnresolvedWarning, match=name):
        result = mpsim.compare(
            TRAP, [], dynamics="most-permissive", simulators=name, runs=20, max_steps=50
        )
    assert result.loc["unresolved"].to_dict() == {"most-permissive": 0, name: 1}


def test_an_unknown_simulator():
    with pytest.raises(mpsim.MPSimError, match="did you mean 'maboss'"):
        mpsim.compare(TOY_A, [], simulators=["mabos"])


@pytest.mark.thorough
@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("mutated", [False, True])
@pytest.mark.parametrize("setup", ["bladder.json", "tumour_invasion_11.json"])
def test_maboss_agrees_on_the_papers_models(setup, mutated):
    model, init, mutants = paper_setup(setup)
    model = model.mutate(next(iter(mutants.values()))) if mutated else model
    result = mpsim.compare(model, init, dynamics=["fully-asynchronous"], runs=100_000, seed=1)
    assert_same_law(*map(counts, result.results.values()))
    if (setup, mutated) == ("bladder.json", False):
        assert list(result["maboss"]) == pytest.approx([0.684, 0.246, 0.070, 0], abs=0.006)


def test_readouts_are_rows():
    result = mpsim.compare(RACE | TOY_A, [], readouts=["z", "c"], runs=4000, seed=1, max_steps=100)
    assert (list(result.index), result.missed) == (["z", "c", "unresolved"], ["c"])
    assert list(result.loc["z"]) == pytest.approx([0.25] * 5, abs=0.02)
    assert result.activity().loc[("maboss", "z"), "oscillating"] == 2 * result.loc["z", "maboss"]
    assert list(result.fates().sum()) == pytest.approx([1] * 5)
    with pytest.raises(mpsim.MPSimError, match="keeps only the read-outs"):
        _ = result.attractors


@pytest.mark.parametrize("inputs", [8, 12, 20])
def test_chance_alone_marks_nothing_as_missed(inputs):
    model = mpsim.load(padded({}, inputs))
    tables = (mpsim.compare(model, "random", simulators=(), runs=500, seed=k) for k in range(20))
    assert sum(bool(table.missed) for table in tables) <= 1


def test_every_column_of_depth_1_counts_against_a_mark():
    rules = {"a": "!b & !a | a", "b": "!a & !b | b"}  # only a double flip sets both
    result = mpsim.compare(rules, [], runs=500, seed=1, max_steps=20)
    assert (result.loc["a b", "maboss"], result.missed) == (0, [])
    assert result.loc["a b", "asynchronous"] > 0.2


def test_unresolved_runs_might_have_reached_what_seems_missed():
    dynamics = ["fully-asynchronous", "most-permissive"]
    with pytest.warns(mpsim.UnresolvedWarning):
        result = mpsim.compare(TRAP, [], dynamics=dynamics, simulators=(), runs=99, max_steps=50)
    assert (list(result.iloc[0]), result.missed) == ([0, 1], [])


def test_the_bar_counts_the_runs_of_every_column(capsys):
    mpsim.compare(TOY_A, [], runs=600, max_steps=20, progress=True)
    assert "3000/3000" in capsys.readouterr().err
