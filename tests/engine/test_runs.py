"""How whole runs end."""

import copy
import warnings
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import colomoto_mpsim as mpsim
from benchmarks.generated import random_network
from colomoto_mpsim.engine.running import job, questions
from colomoto_mpsim.engine.running.batch import run_batch
from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.plan import Plan
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.sampling import Sampling
from tests.brute_force import DEPTHS, RATES, SPEEDS, depth_law, situations, size_weights, text
from tests.engine.test_step import readers
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TOY_A, TRAP, padded
from tests.sampling_checks import RISK, assert_follows, counts, table, with_unresolved


def ask_at_once(patch):
    """Leave to the solver what looks would have found out, and jump as soon as may be."""
    plan = job.Job.plan

    def asking_at_once(self):
        schedule, stop_rule = (record.copy() for record in plan(self))
        stop_rule["question_after"] = stop_rule["close_look_after"] = 1
        stop_rule["least_refuting"] = 10**9
        return Plan(schedule, stop_rule)

    patch.setattr(job.Job, "plan", asking_at_once)
    patch.setattr(questions, "STEPS_A_CALL", 1e-3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:under these rates, depth can erase")
@pytest.mark.parametrize("way", ["few steps", "usual", "by the solver"])
@settings(max_examples=80)
@given(situations(largest=5), DEPTHS, RATES, st.one_of(st.just({}), SPEEDS))
def test_propensities_are_those_of_the_chain(way, situation, depth, rates, speeds):
    network, x = situation
    # Speeds closer to 1 than the steps' tests have, so that runs end within their budget.
    speeds = {k: (up**0.3, down**0.3) for k, (up, down) in speeds.items() if k in network.names}
    laws = depth_law(depth, network.n), size_weights(rates, network.n)
    law = network.propensities(x, *laws, speeds)
    model = mpsim.load(network.rules()).with_speeds(speeds)
    arguments = {"model": model, "init": network.named(x), "depth": depth, "rates": rates}
    budget = 1500 if way == "few steps" else None
    with warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("ignore", mpsim.UnresolvedWarning)
        if way == "by the solver":
            ask_at_once(patch)
        exact = mpsim.solve(**arguments)
        runs = 300 if exact.unresolved else 5000
        sampled = mpsim.simulate(**arguments, runs=runs, seed=1, max_steps=budget)
    assert dict.fromkeys(law, 0) | table(exact) == pytest.approx(law, abs=1e-9)
    assert exact.unresolved == pytest.approx(1 - sum(law.values()), abs=1e-9)
    assert_follows(counts(sampled), with_unresolved(law))


@settings(max_examples=100)
@given(situations(largest=5))
def test_attractors_are_the_minimal_trap_spaces(situation):
    network, x = situation
    model, expected = mpsim.load(network.rules()), network.attractors()
    assert sorted(text(a.values()) for a in model.attractors()) == sorted(map(text, expected))

    starts = [(value, *x[1:]) for value in (0, 1)]
    reached = set(starts).union(
        *(network.step_law(s, {network.n: 1}, [1] * network.n) for s in starts)
    )
    found = model.attractors(reachable_from=network.named(x) | {"v0": "*"})
    assert {text(a.values()) for a in found} == {
        text(a) for a, xs in expected.items() if xs & reached
    }


def test_attractors_can_be_limited():
    model = mpsim.load({f"v{k}": f"v{k}" for k in range(100)})
    assert len({text(a.values()) for a in model.attractors(limit=5)}) == 5


@pytest.mark.parametrize("rules", [TRAP, padded(TRAP)], ids=["small", "large"])
def test_a_cycle_outside_any_attractor_is_unresolved(rules):
    with pytest.warns(mpsim.UnresolvedWarning, match="max_steps"):
        result = mpsim.simulate(rules, [], depth=1, rates="single", runs=50, seed=1)
    assert result.unresolved_reasons == {"max_steps": 1}
    assert list(result.probabilities) == [0]
    assert mpsim.simulate(rules, [], runs=50, seed=1).unresolved == 0


def test_a_configuration_whose_transitions_have_no_weight_is_unresolved():
    with pytest.warns(mpsim.UnresolvedWarning, match="weight 0"):
        result = mpsim.simulate(TOY_A, [], depth=1, rates=[0, 1], runs=50, seed=1)
    assert result.unresolved_reasons == {"zero_weight": 1}


def test_a_run_that_ends_on_its_last_step_is_resolved():
    chain = {"a": "1", "b": "a", "c": "b", "d": "c & !d"}
    assert mpsim.simulate(chain, [], depth=1, max_steps=3, runs=20, seed=1).unresolved == 0
    with pytest.warns(mpsim.UnresolvedWarning):
        assert mpsim.simulate(chain, [], depth=1, max_steps=2, runs=20, seed=1).unresolved == 1


def test_a_step_out_of_trials_is_unresolved_unless_approximation_is_asked_for():
    rules, options = readers(8, 9) | {"m": "m | t0 & !t1"}, {"depth": "max", "runs": 300, "seed": 1}
    with pytest.warns(mpsim.UnresolvedWarning, match="max_trials.*approximate=True"):
        strict = mpsim.simulate(rules, [], max_trials=1, **options)
    assert strict.unresolved_reasons["max_trials"] > 0.5
    assert strict.approximated_runs == 0

    rough = mpsim.simulate(rules, [], max_trials=1, approximate=True, **options)
    assert rough.unresolved == 0
    assert rough.approximated_runs > 150
    assert "Approximate" in repr(rough)
    assert "approximated_runs" in rough.to_csv()
    assert mpsim.simulate(rules, [], approximate=True, **options).approximated_runs == 0


def test_approximated_steps_are_still_transitions():
    rules = readers(3, 3)
    walks = mpsim.trajectories(
        rules, [], depth="max", steps=1, max_trials=1, approximate=True, seed=1
    )
    allowed = {tuple(y.values()) for y in mpsim.successors(rules, [])} | {(0,) * 6}
    assert walks.approximated_runs > 0
    assert set(map(tuple, walks.states[:, 1].tolist())) <= allowed


def plateau(width):
    """All oscillate, but in three subspaces that are traps. The first two overlap."""
    names = [f"v{k}" for k in range(width)]
    traps = [
        dict.fromkeys(names[:-1], 1),
        dict.fromkeys(names[1:], 1),
        dict.fromkeys(names[:-2], 0),
    ]

    def inside(trap):
        return " & ".join(name if value else f"!{name}" for name, value in trap.items())

    rules = {}
    for name in names:
        on, off = (" | ".join(inside(t) for t in traps if t.get(name) == v) or "0" for v in (1, 0))
        rules[name] = f"{on} | !{name} & !({off})"
    return rules


@pytest.mark.parametrize("search_work", [0, questions.SEARCH_WORK], ids=["solver", "search"])
def test_the_jump_leaves_a_plateau_that_no_walk_could(search_work, monkeypatch):
    monkeypatch.setattr(questions, "SEARCH_WORK", search_work)
    result = mpsim.simulate(plateau(40), ["v5"], depth="max", runs=6000, seed=1)
    assert_follows(counts(result), {"1" * 40: 3 / 7, "0" * 38 + "**": 4 / 7})


def test_several_plateaus_in_a_row_fit_in_a_small_budget_of_steps():
    rules = {
        f"{prefix}{name}": rule.replace("v", f"{prefix}v")
        for prefix in "abcd"
        for name, rule in plateau(16).items()
    }
    result = mpsim.simulate(rules, "random", depth="max", runs=500, seed=1, max_steps=1000)
    assert (result.unresolved, len(result)) == (0, 16)


@pytest.mark.slow
@pytest.mark.parametrize("search_work", [0, questions.SEARCH_WORK], ids=["solver", "search"])
@settings(max_examples=60)
@given(situations(largest=5))
def test_jumping_at_once_changes_no_propensity(search_work, situation):
    network, x = situation
    law = network.propensities(x, {network.n: 1}, [1] * network.n)
    with pytest.MonkeyPatch.context() as patch:
        ask_at_once(patch)
        patch.setattr(questions, "SEARCH_WORK", search_work)
        result = mpsim.simulate(padded(network.rules()), network.named(x), depth="max", seed=1)
    assert_follows(
        Counter({k[: network.n]: v for k, v in counts(result).items()}), with_unresolved(law)
    )


@pytest.mark.parametrize("depth", [1, "exponential", "max"])
def test_astronomically_many_attractors_with_many_free_components(depth):
    rules = {f"i{k}": f"i{k}" for k in range(120)} | {f"o{k}": f"i{k} & !o{k}" for k in range(120)}
    result = mpsim.simulate(rules, "random", depth=depth, runs=200, seed=1)
    assert len(result.attractors) == 200
    for attractor in result.attractors:
        assert all(attractor[f"o{k}"] == ("*" if attractor[f"i{k}"] else 0) for k in range(120))


def test_cyclic_attractors_are_found():
    result = mpsim.simulate(RACE, [], depth=1, rates="single", seed=1)
    assert_follows(counts(result), {"10*": 0.5, "010": 0.5})


def test_a_solver_that_gives_up_leaves_the_run_unresolved(monkeypatch):
    from colomoto_mpsim.engine.trapspaces import answers

    monkeypatch.setattr(answers, "CONFLICTS", 1)
    monkeypatch.setattr(answers, "LISTING_CONFLICTS", 1)
    rng = np.random.default_rng(0)
    rules = {
        f"v{i}": " | ".join(
            f"{a}v{j} & {b}v{k} & {c}v{m}"
            for j, k, m in [rng.choice(80, 3, replace=False)]
            for a, b, c in list(product(["", "!"], repeat=3))[i % 3 :: 3]
        )
        for i in range(80)
    }
    with pytest.warns(mpsim.UnresolvedWarning, match="solver"):
        result = mpsim.simulate(rules, "random", depth="max", runs=4, seed=1)
    assert result.unresolved_reasons["solver"] > 0


@pytest.mark.parametrize("width", [6, 9])
def test_leaps_leave_a_plateau_as_the_chain_does(width, monkeypatch):
    rules = plateau(width) | {f"c{k}": f"c{(k + 1) % 5} & !v0 | c{k} & v1 & v2" for k in range(5)}
    monkeypatch.setattr(questions, "STEPS_A_CALL", 1e18)
    init = {"v1": 1, "c0": 1, "c3": "*"} if width == 6 else ["v1"]
    law = table(mpsim.solve(rules, init, depth="max"))
    result = mpsim.simulate(rules, init, depth="max", runs=60_000, seed=1, max_steps=10**6)
    assert_follows(counts(result), with_unresolved(law))


@pytest.mark.parametrize(
    "dynamics", [(1, "single"), (1, "uniform"), (3, "uniform"), ("max", "uniform")]
)
def test_runs_that_share_a_vector_are_independent(dynamics):
    """Batches' counts would vary more, or less, than binomial ones if their runs were tied."""
    network = network_of(CELL_DEATH)
    start, law = read_start(network, CELL_INIT), mpsim.Dynamics(*dynamics)
    runs = Sampling.read().job(network, start, law, 1)
    tally = Tally(runs.width, cells=1000)
    for k in range(1000):
        tally.open_cell(k)
        run_batch(runs, range(600 * k, 600 * k + 600), Halt(), tally)
    counts = tally.counts()
    found = counts.weights[(counts.ends == counts.ends[0]).all(axis=(1, 2))]
    statistic = found.var() * len(found) / (found.mean() * (1 - found.mean() / 600))
    assert RISK < stats.chi2.cdf(statistic, len(found) - 1) < 1 - RISK


@pytest.mark.parametrize(("rates", "chance"), [("single", 2 / 3), ("uniform", 8 / 13)])
def test_the_faster_component_wins_the_race_more_often(rates, chance):
    model = mpsim.load({"x": "!y", "y": "!x"}).with_speeds({"x": (2, 1)})
    law = {"10": chance, "01": 1 - chance}
    assert table(mpsim.solve(model, [], depth=1, rates=rates)) == pytest.approx(law)
    sampled = mpsim.simulate(model, [], depth=1, rates=rates, runs=200_000, seed=1)
    assert_follows(counts(sampled), law)


def test_what_a_trap_space_forces_takes_no_step():
    rules = {"i": "i", "a": "i", "b": "a & !b", "x": "!y", "y": "!x"}
    result = mpsim.simulate(rules, ["i"], depth=1, rates="single", readouts="a", seed=1)
    assert (result.steps, result.activity().loc["a", "on"]) == (0, 1)


@pytest.mark.parametrize("rates", ["uniform", "single", "reciprocal"])
def test_a_mutants_runs_do_not_depend_on_what_was_simulated_before(rates):
    model = mpsim.load(random_network(70, 0.1))
    for depth, mutation in product([1, "exponential", "max"], ["v3%1", "v10%0 v11%1"]):
        options = {"init": "random", "depth": depth, "rates": rates, "runs": 40, "seed": 1}
        mutant = model.mutate(mutation)
        mpsim.simulate(model, [], runs=1, seed=1)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mpsim.UnresolvedWarning)
            patched, afresh = (
                mpsim.simulate(each, max_steps=300, **options)
                for each in (mutant, copy.deepcopy(mutant))
            )
        assert patched.to_json() == afresh.to_json()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_mutants_that_share_the_solvers_answers_keep_their_own_propensities(seed, monkeypatch):
    ask_at_once(monkeypatch)
    rules = random_network(6, 0.1, seed) | {"u": "v0 & !v1", "w": "u | v2", "z": "z & w | v3 & v4"}
    model = mpsim.load(rules)
    for mutation in [{}, *mpsim.single_mutants(model, ["v0", "v3", "u", "w"])]:
        mutant = model.mutate(mutation)
        for depth in ("max", "exponential"):
            law = table(mpsim.solve(mutant, "random", depth=depth))
            sampled = mpsim.simulate(mutant, "random", depth=depth, runs=4000, seed=1)
            assert_follows(counts(sampled), with_unresolved(law))


def test_a_state_with_one_attractor_to_go_to_takes_no_permissive_step():
    result = mpsim.simulate(TRAP, [], runs=5000, seed=1)
    assert (result.steps, table(result)) == (0, {"111": 1})
