"""What a mutant takes over from its wild type must be what it would have made itself."""

import pickle
import random

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.mutations import mutate
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.model.states import read_start
from tests.sampling_checks import assert_follows, counts, table

RING = {f"v{k}": f"v{(k + 1) % 70} | !v{(k + 2) % 70}" for k in range(70)}
STARTS = [
    "random",
    {"v0": 0.3, "v1": "*", "v2": 1, "v69": "*"},
    {("v0", "v69"): {(0, 1): 0.25, (1, 0): 0.75}, "v1": "*", "v2": 0.9},
]


@pytest.mark.parametrize("init", STARTS, ids=["coins", "uneven", "joint"])
def test_a_mutants_fingerprint_and_start_are_those_made_from_scratch(init):
    wild, generator = network_of(mpsim.load(RING).with_speeds({"v3": (2, 5)})), random.Random(1)
    start, seen = read_start(wild, init), {wild.fingerprint}
    for _ in range(40):
        mutant = wild
        for name in generator.choices(["v0", "v1", "v2", "v69"], k=2):
            change = generator.choice([0, 1, "v5 & v6"])
            mutant = mutate(mutant, {name: change}, clamp=generator.random() < 0.8)
        afresh = pickle.loads(pickle.dumps(mutant))
        assert mutant.fingerprint == afresh.fingerprint
        seen.add(mutant.fingerprint)
        own = start.clamped(mutant)
        assert own == read_start(afresh, init) or not mutant.clamps
        assert own.split == Start(own.base, own.choices).split
    assert len(seen) > 20


@pytest.mark.parametrize("scale", [1e-310, 1e-90, 1, 1e90, 4e307])
def test_single_flips_follow_the_ratio_of_speeds_of_any_size(scale):
    race = mpsim.load({"a": "!b", "b": "!a"}).with_speeds({"a": 4 * scale, "b": scale})
    found = mpsim.simulate(race, [], dynamics="fully-asynchronous", runs=40_000, seed=1)
    assert_follows(counts(found), {"10": 0.8, "01": 0.2})


def test_a_depth_whose_chance_rounds_to_1_is_drawn_on_the_clock():
    rules, options = {"a": "1", "b": "a"}, {"rates": "single", "time": 1}
    found = mpsim.simulate(rules, [], depth=[1, 1e-30], runs=40_000, seed=1, **options)
    exact = mpsim.solve(rules, [], depth=1, **options)
    assert_follows(counts(found), table(exact))


def test_a_default_simulation_of_a_large_model_has_work_for_two_cores(monkeypatch):
    batches, run_batch = [], dispatch.run_batch
    monkeypatch.setattr(dispatch, "run_batch", lambda *a: (batches.append(a[1]), run_batch(*a))[1])
    chain = {f"v{k}": f"v{k - 1} & v{k // 2}" if k else "v0" for k in range(200)}
    one, two = (mpsim.simulate(chain, "random", seed=1, jobs=jobs) for jobs in (1, 2))
    assert sorted(map(len, batches)) == [5000] * 4
    assert one.to_json() == two.to_json()
