"""What the law of speeds promises: slowness decides who takes part, at every depth."""

import math

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.law import markov
from tests.networks import TOY_A
from tests.sampling_checks import assert_follows, counts, table

ERASED = "depth can erase the speeds"
BESIDE_AN_OSCILLATOR = {"slow": "1", "x": "!y", "y": "x"}


def chance_of(name, model, **options):
    return mpsim.solve(model, [], **options).activity(name)["mean"].item()


@pytest.mark.parametrize(
    ("dynamics", "chance"),
    [("asynchronous", 0.094266), ("variable-depth", 0.098063), ("most-permissive", 0.102382)],
)
def test_a_quick_reporter_does_not_hurry_a_slow_component(dynamics, chance):
    model = mpsim.load(BESIDE_AN_OSCILLATOR | {"r": "slow"}).with_speeds({"slow": 0.01, "r": 100})
    assert chance_of("slow", model, dynamics=dynamics, time=5) == pytest.approx(chance, abs=1e-6)


@pytest.mark.parametrize(("rates", "z"), [("uniform", 1), ("exponential", 0.5)])
def test_a_slow_component_keeps_to_its_bound_whatever_follows_it(rates, z):
    reporters = {f"r{k}": "slow" for k in range(8)}
    model = mpsim.load(BESIDE_AN_OSCILLATOR | reporters).with_speeds({"slow": 0.01})
    found = chance_of("slow", model, depth="max", rates=rates, time=5)
    at_depth_1 = chance_of("slow", model, depth=1, rates=rates, time=5)
    assert at_depth_1 < found < -math.expm1(-5 * 0.01 * (1 + z) ** 2 / z)


def test_slow_speeds_make_deep_steps_rarer():
    model = mpsim.load(TOY_A).with_speeds(dict.fromkeys(TOY_A, 0.1))
    assert chance_of("c", model, depth="max") == pytest.approx(0.017, abs=5e-4)


@pytest.mark.parametrize("speed", [1e-300, 1e300])
@pytest.mark.parametrize("depth", ["exponential", "max"])
def test_extreme_speeds_keep_their_ratio(depth, speed):
    """Slow rivals never wake together. Quick ones flip together, until one is left."""
    model = mpsim.load({"x": "!y", "y": "!x", "z": "x"}).with_speeds({"x": (3 * speed, 1)})
    model = model.with_speeds(model.speeds | {"y": (speed, 1)})
    exact = mpsim.solve(model, [], depth=depth)
    if speed < 1:
        assert exact.activity("x")["mean"].item() == pytest.approx(0.75)
    assert sum(exact.probabilities) == pytest.approx(1)
    assert_follows(counts(mpsim.simulate(model, [], depth=depth, seed=1)), table(exact))


@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_CHANGING_AT_ONCE", "in one step"), ("MAX_ADDITIONS", "additions")]
)
def test_too_many_awake_sets_are_refused(limit, cause, monkeypatch):
    monkeypatch.setattr(markov, limit, 2)
    with pytest.raises(mpsim.LimitError, match=cause):
        mpsim.solve(mpsim.load(TOY_A).with_speeds({"b": 0.5}), [])


@pytest.mark.parametrize(
    "analyse",
    [
        lambda model, law: mpsim.solve(model, [], dynamics=law),
        lambda model, law: mpsim.simulate(model, [], dynamics=law, runs=10),
        lambda model, law: mpsim.trajectories(model, [], dynamics=law, runs=10),
        lambda model, law: mpsim.timecourse(model, [], 1, dynamics=[law], runs=10),
        lambda model, law: mpsim.screen(model, [], ["b%0"], dynamics=[law], runs=10),
    ],
    ids=["solve", "simulate", "trajectories", "timecourse", "screen"],
)
def test_other_rates_warn_beyond_depth_1(analyse):
    model = mpsim.load(TOY_A).with_speeds({"b": 0.5})
    with pytest.warns(mpsim.MPSimWarning, match=ERASED):
        analyse(model, mpsim.Dynamics(2, "single"))
    for each, law in [(model, (1, "single")), (model, (2, "uniform")), (TOY_A, (2, "single"))]:
        assert analyse(each, mpsim.Dynamics(*law)) is not None  # any warning would be an error
