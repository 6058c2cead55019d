"""The clock's law, on every path, against the definitions and the reference values."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.law import transient
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.running.plan import Plan
from colomoto_mpsim.engine.threads import Halt
from tests.brute_force import DEPTHS, SPEEDS, depth_law, situations, text
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TOY_A
from tests.sampling_checks import RISK, assert_follows, counts, table
from tests.shared_data import reference_network, reference_rows
from tests.thorough import mostly_thorough

pytestmark = pytest.mark.filterwarnings("ignore:under these rates, depth can erase")

RATES = st.sampled_from(["single", "uniform", "exponential"])
TIMES = st.sampled_from([0.05, 0.7, 3, (0, 2), (1.5, 4)])
ANY_SPEEDS = st.one_of(st.just({}), SPEEDS)
FOUR = ["fully-asynchronous", "asynchronous", "variable-depth", "most-permissive"]


def own_speeds(network, speeds):
    return {name: pair for name, pair in speeds.items() if name in network.names}


def possible(law):
    return {text(state): chance for state, chance in law.items() if chance > 1e-13}


def assert_binomial(shares, chances, runs):
    hits, chances = np.round(np.asarray(shares) * runs), np.clip(chances, 0, 1)
    tails = np.minimum(
        stats.binom.cdf(hits, runs, chances), stats.binom.sf(hits - 1, runs, chances)
    )
    assert tails.min() > RISK / tails.size / 2


def test_the_worked_example():
    for dynamics, c in zip(FOUR, [0, 0, 0.045151, 0.316060], strict=True):
        means = mpsim.solve(TOY_A, [], dynamics=dynamics, time=1).activity(["a", "c"])["mean"]
        assert list(means) == pytest.approx([0.632121, c], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("way", ["lanes", "plain path", "handed over"])
@settings(max_examples=60)
@given(situations(largest=5), DEPTHS, RATES, ANY_SPEEDS, TIMES)
def test_states_follow_the_definition(way, situation, depth, rates, speeds, time):
    network, x = situation
    speeds = own_speeds(network, speeds)
    law = possible(network.law_at(x, time, depth_law(depth, network.n), rates, speeds))
    model = mpsim.load(network.rules()).with_speeds(speeds)
    arguments = {"init": network.named(x), "depth": depth, "rates": rates, "time": time}
    exact = table(mpsim.solve(model, **arguments))
    assert {state: exact.get(state, 0) for state in law | exact} == pytest.approx(
        {state: law.get(state, 0) for state in law | exact}, abs=1e-9
    )
    plan = Job.plan

    def with_one_attempt(job):
        schedule, stop_rule = plan(job)
        schedule = schedule.copy()
        schedule["effort"] = 1
        return Plan(schedule, stop_rule)

    with pytest.MonkeyPatch.context() as patch:
        if way == "handed over":
            patch.setattr(Job, "plan", with_one_attempt)
        trials = 63 if way == "plain path" else None
        sampled = mpsim.simulate(model, **arguments, runs=10_000, seed=1, max_trials=trials)
    assert_follows(counts(sampled), law)


@pytest.mark.slow
@settings(max_examples=50)
@given(
    situations(largest=5), st.sampled_from([1, 1, 2, "exponential", "max"]), RATES, SPEEDS, TIMES
)
def test_a_small_network_hidden_in_a_large_one(situation, depth, rates, speeds, time):
    """At depth 1, what others do changes nothing. A deeper step is joint, so they must rest."""
    network, x = situation
    speeds, rules = own_speeds(network, speeds), {}
    for name, rule in network.rules().items():
        others = [f"{name}_{k}" for k in range(40)]
        rules |= {each: f"!{each}" if depth == 1 else each for each in others} | {name: rule}
        speeds = speeds | {others[0]: (0.03, 7)}
    depths = Counter()
    for each, chance in depth_law(depth, len(rules)).items():
        depths[min(each, network.n)] += chance
    law = network.law_at(x, time, depths, rates, speeds)
    result = mpsim.simulate(
        mpsim.load(rules).with_speeds(speeds),
        network.named(x),
        default="*",
        depth=depth,
        rates=rates,
        time=time,
        readouts=network.names,
        runs=10_000,
        seed=1,
    )
    fates = {
        " ".join(name for name, value in network.named(state).items() if value) or "none": chance
        for state, chance in law.items()
        if chance > 1e-13
    }
    assert_follows(Counter((result.fates() * 10_000).round().to_dict()), fates)


@pytest.mark.slow
@settings(max_examples=40)
@given(situations(largest=5), DEPTHS, RATES, ANY_SPEEDS, st.booleans())
def test_a_time_course_follows_the_definition(situation, depth, rates, speeds, is_wide):
    network, x = situation
    speeds, n = own_speeds(network, speeds), network.n
    # With many read-outs, each is counted alone.
    idle = {f"idle{k}": f"idle{k}" for k in range(14 if is_wide and depth in (1, 2, 3) else 0)}
    model = mpsim.load(network.rules() | idle).with_speeds(speeds)
    options = {"dynamics": [(depth, rates)], "readouts": model.components, "seed": 1}
    course = mpsim.timecourse(model, network.named(x), 3, points=4, **options)
    laws = [network.law_at(x, t, depth_law(depth, n), rates, speeds) for t in course.times]
    chances = [[sum(p * state[i] for state, p in law.items()) for i in range(n)] for law in laws]
    assert_binomial(course.activity(network.names)["mean"], np.ravel(chances), course.runs)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", mostly_thorough(reference_rows("timed.json") + reference_rows("timed-deep-speeds.json"))
)
def test_the_reference_values(row):
    model, init = reference_network(row)
    for point in row["at"]:
        options = {"depth": row["depth"], "rates": row["rates"], "time": point["time"]}
        options["readouts"] = model.components
        exact = mpsim.solve(model, init, **options).activity()["mean"]
        assert list(exact) == pytest.approx(point["on"], abs=1e-6)
        sampled = mpsim.simulate(model, init, **options, seed=1)
        assert_binomial(sampled.activity()["mean"], exact, sampled.runs)


@pytest.mark.slow
@pytest.mark.parametrize("dynamics", FOUR)
def test_a_long_time_gives_the_propensities(dynamics):
    options = {"dynamics": dynamics, "readouts": ["Survival", "NonACD"]}
    end = mpsim.solve(CELL_DEATH, CELL_INIT, **options).activity()["mean"]
    late = mpsim.solve(CELL_DEATH, CELL_INIT, time=1e6, **options).activity()["mean"]
    assert list(late) == pytest.approx(list(end), abs=1e-8)
    sampled = mpsim.simulate(CELL_DEATH, CELL_INIT, time=1e12, seed=1, **options)
    assert_binomial(sampled.activity()["mean"], end, sampled.runs)


@pytest.mark.parametrize("time", [0, 1e-9, 2, (2, 2 + 1e-9), (0, 1e-3), (3, 40), 900], ids=str)
def test_the_series_and_doubling_agree(time):
    steps = np.random.default_rng(1).dirichlet([0.2] * 6, 6) * 0.1 + np.eye(6) * 0.9
    matrix, window, initial = sparse.csr_array(steps), Window.of(time), np.eye(6)[0]
    by_series = transient._series(initial, matrix, window, Halt())
    at_begin, _ = transient._by_doubling(matrix, window.begin, Halt())
    _, average = transient._by_doubling(matrix, window.end - window.begin, Halt())
    assert by_series == pytest.approx(initial @ at_begin @ average, abs=1e-10)


def test_a_stiff_chain_is_solved_at_any_time():
    model = mpsim.load({"x": "!x", "slow": "1"}).with_speeds({"x": (3e6, 1e6), "slow": 1e-9})
    result = mpsim.solve(model, [], dynamics="fully-asynchronous", time=(0, 1e9))
    assert list(result.activity(["x", "slow"])["mean"]) == pytest.approx(
        [0.75, np.exp(-1)], abs=1e-8
    )


@pytest.mark.parametrize("dynamics", FOUR)
def test_runs_that_share_a_vector_are_independent(dynamics):
    """Samples would vary more, or less, than binomial ones if their runs shared anything."""
    model = mpsim.load(RACE).with_speeds({"x": (2, 1)})
    options = {"dynamics": dynamics, "time": (0.5, 1.5), "readouts": "z", "runs": 512, "jobs": 1}
    samples = (mpsim.simulate(model, [], **options, seed=seed) for seed in range(300))
    found = np.array([each._outcome.weights @ each._outcome.cubes[:, 0] for each in samples])
    statistic = found.var() * len(found) / (found.mean() * (1 - found.mean() / 512))
    assert RISK < stats.chi2.cdf(statistic, len(found) - 1) < 1 - RISK


@pytest.mark.parametrize(("rates", "depth"), list(product(["single", "uniform"], [1, "max"])))
def test_a_budget_stops_exactly_the_runs_that_need_more_steps(rates, depth):
    """A lone oscillator flips at the rate 1, so its steps up to a time are a Poisson number."""
    options = {"depth": depth, "rates": rates, "max_steps": 3, "seed": 1}
    with pytest.warns(mpsim.UnresolvedWarning, match="before their time"):
        result = mpsim.simulate({"x": "!x"}, [], time=3, **options)
    steps = stats.poisson(3).pmf(range(4))
    law = {"0": steps[::2].sum(), "1": steps[1::2].sum(), "unresolved": 1 - steps.sum()}
    assert_follows(counts(result), law)
