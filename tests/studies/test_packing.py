"""Packed screens: their cells have the laws of their mutants, and a seed fixes them."""

import random
import sys
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy import stats

import colomoto_mpsim as mpsim
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.studies import packing
from colomoto_mpsim.studies.checkpoint import Checkpoint
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.sampling import Sampling
from colomoto_mpsim.studies.treatments import read_treatments
from tests import brute_force
from tests.networks import CELL_DEATH, RACE, TOY_A, padded
from tests.sampling_checks import (
    RISK,
    assert_follows,
    assert_same_law,
    counts,
    table,
    with_unresolved,
)
from tests.studies.models import folder_of, gate, gate_files
from tests.studies.test_faults import LOOPBACK

LAWS = [
    (1, "single"),
    (1, "uniform"),
    (1, "exponential"),
    (2, "uniform"),
    ("exponential", "uniform"),
    ("reciprocal", "uniform"),
    ([1, 0, 3], "uniform"),
    ({"v0": 3, "v1": 2}, "uniform"),
    ("max", "uniform"),
    ("max", "exponential"),
    ("max", "single"),
    (2, "reciprocal"),
]
ON = ["TNF", "ATP", "cIAP"]
FATES = ["Apoptosis", "NonACD", "Survival"]
COLUMNS = ["mutant", "dynamics", "readout", "mean"]


@pytest.fixture
def all_packed(monkeypatch):
    """A cell that is sampled by itself fails."""
    monkeypatch.setattr(dispatch, "run_here", None)


def hard_case(rng, with_speeds):
    """A model, a start that is partly random, and mutants by name."""
    if rng.random() < 0.5:
        network = brute_force.cascade(rng, 5)
    else:
        network = brute_force.random_network(rng, 5, monotone=False)
    names = network.names
    speeds = {name: (rng.choice([0.1, 1, 4]), rng.choice([0.3, 1])) for name in names}
    model = mpsim.load(network.rules()).with_speeds(speeds if with_speeds else {})
    init = {name: rng.choice([0, 0, 1, 1, 0.3, "*"]) for name in names}
    mutants = {
        f"m{k}": {name: rng.randint(0, 1) for name in rng.sample(names, size)}
        for k, size in enumerate([1, 1, 2])
    }
    return model, init, mutants


def cells(study, model, mutants):
    """Each cell of a screen under one dynamics, with its mutant model."""
    [dynamics] = study.dynamics
    yield study["wild type", dynamics], model
    for name, mutation in mutants.items():
        yield study[name, dynamics], model.mutate(mutation)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.usefixtures("all_packed")
@pytest.mark.parametrize(("depth", "rates"), LAWS, ids=str)
def test_packed_cells_agree_with_solve(depth, rates):
    """On 24 networks for each law: with and without speeds, at the end, at a time and a window."""
    rng = random.Random(f"{depth} {rates}")
    dynamics = mpsim.Dynamics(depth, rates)
    times = [None] * 3 if rates == "reciprocal" else [None, 1.5, (0.5, 2)]  # that has no clock
    for with_speeds in (False, True) * 4:
        for time in times:
            model, init, mutants = hard_case(rng, with_speeds)
            options = {"dynamics": dynamics, "time": time}
            study = mpsim.screen(model, init, mutants, runs=3000, seed=1, packed=True, **options)
            for cell, mutant in cells(study, model, mutants):
                exact = mpsim.solve(mutant, init, **options)
                assert_follows(counts(cell), with_unresolved(table(exact)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize(("depth", "rates"), LAWS, ids=str)
def test_a_budget_leaves_the_runs_unresolved_that_it_would_without_packing(depth, rates):
    rng = random.Random(f"budget {depth} {rates}")
    for budget in ({"max_steps": 0}, {"max_steps": 1}, {"max_steps": 3}, {"max_trials": 1}):
        model, init, mutants = hard_case(rng, with_speeds=rng.random() < 0.5)
        options = {"dynamics": mpsim.Dynamics(depth, rates), "runs": 2000, "seed": 1, **budget}
        one, other = (mpsim.screen(model, init, mutants, packed=p, **options) for p in (0, 1))
        for cell in product(one.mutants, one.dynamics):
            assert_same_law(counts(one[cell]), counts(other[cell]))


@pytest.mark.usefixtures("all_packed")
@pytest.mark.parametrize("probes", [3, 9, 16, 17, 70])
def test_read_outs_are_counted_in_their_own_cells_however_many_they_are(probes):
    names = [f"idle{k}" for k in range(probes)]
    mutants = {name: {name: 1} for name in names}
    study = mpsim.screen(padded(TOY_A), [], mutants, readouts=names, runs=7, packed=True)
    found = study.activity()
    assert (found["mean"] == (found["mutant"] == found["readout"])).all()
    assert len(found) == (probes + 1) * probes * len(NAMED)


@pytest.mark.usefixtures("all_packed")
def test_levels_ranges_joint_starts_and_a_models_own_mutations_are_held():
    rules = {"x_b1": "u | x_b2", "x_b2": "u & x_b1", "u": "u", "v": "v", "w": "w"}
    model = mpsim.load(rules | {"out": "x_b2 & v | w & out"}).mutate("w%1")
    init = pd.DataFrame({"u": [0, 1, 1], "v": [1, 0, 1], "x": [2, 0, 1], "out": [0, 0, 0]})
    mutants = {text: text for text in ("x%1", "x%0:1", "x%1:2", "u%0", "v%1 x%2", "w%0")}
    options = {"dynamics": "variable-depth"}
    study = mpsim.screen(model, init, mutants, runs=4000, seed=1, packed=True, **options)
    for cell, mutant in cells(study, model, mutants):
        exact = mpsim.solve(mutant, init, **options)
        assert_follows(counts(cell), with_unresolved(table(exact)))
        assert cell.metadata["model_hash"] == exact.metadata["model_hash"]


def test_a_packed_cell_records_and_lists_what_an_unpacked_one_does():
    model = mpsim.load(RACE).with_speeds({"x": 1e-9})  # so that no run reaches the oscillation
    options = {"dynamics": "fully-asynchronous", "runs": 100, "seed": 1}
    one, other = (mpsim.screen(model, [], ["z%0", "z%1"], packed=p, **options) for p in (0, 1))
    assert "packed" not in one.metadata
    assert other.metadata == one.metadata | {"packed": True}
    for name in one.mutants:
        usual, packed = (study[name, "fully-asynchronous"] for study in (one, other))
        assert table(packed) == table(usual)
        assert sorted(table(packed).values()) == [0, 1]
        assert packed.metadata == usual.metadata | {"packed": True}


def death(mutants=None, **options):
    mutants = mpsim.single_mutants(CELL_DEATH) if mutants is None else mutants
    options = {"readouts": FATES, "runs": 2000, "seed": 1, "packed": True} | options
    return mpsim.screen(CELL_DEATH, ON, mutants, **options)


def means(study, mutants):
    return study.activity().query("mutant in @mutants")[COLUMNS].to_numpy().tolist()


@pytest.mark.parametrize(
    ("mutants", "options"),
    [
        (["C8=TNF", "C8:RIP1%0"], {}),
        (["C8%0", "RIP1%1"], {"clamp": False}),
        (["C8%0", "RIP1%1"], {"treatment": "temporary"}),
        (["C8%0", "RIP1%1"], {"treatment": "instantaneous"}),
    ],
)
def test_what_no_lane_can_hold_takes_the_usual_way(mutants, options):
    mutants = dict(zip("ab", mutants, strict=True))
    packed = death(mutants, **options)
    assert means(packed, ["a", "b"]) == means(death(mutants, packed=False, **options), ["a", "b"])
    assert len(packed.mutants) == 3


def test_only_a_packed_screen_lets_a_new_mutant_change_the_others():
    for packed in (False, True):
        few, more = (death(["RIP1%1", *others], packed=packed) for others in ([], ["C8%0"]))
        assert (means(few, ["RIP1%1"]) == means(more, ["RIP1%1"])) is not packed


def test_a_mutant_that_one_member_lacks_fails_there_alone(tmp_path):
    members = {"has": {"a": "a", "b": "a"}, "lacks": {"b": "b"}}
    for _ in range(2):  # the second time from the checkpoint
        with pytest.warns(mpsim.MPSimWarning, match="'a%1' failed in the member 'lacks'"):
            study = mpsim.screen(
                members, [], ["a%1", "b%1"], readouts="b", runs=9, packed=True, checkpoint=tmp_path
            )
        assert study["has", "a%1", "asynchronous"].activity()["mean"].item() == 1
        assert study["lacks", "b%1", "asynchronous"].activity()["mean"].item() == 1
        assert study["lacks", "wild type", "asynchronous"].activity()["mean"].item() == 0


@pytest.mark.usefixtures("all_packed")
def test_each_member_and_condition_keeps_its_own_model_and_start():
    conditions = {"off": [], "on": ["v"]}
    members = {"both": gate("u & v"), "either": gate("u | v")}
    study = mpsim.screen(
        members, [], ["u%0", "u%1"], conditions=conditions, readouts="out", runs=5, packed=True
    )
    for member, rule in (("both", min), ("either", max)):
        for v, condition in enumerate(conditions):
            for u in (0, 1):
                cell = study[member, condition, f"u%{u}", "asynchronous"]
                assert cell.activity()["mean"].item() == rule(u, v)


@pytest.mark.usefixtures("all_packed")
def test_each_cell_takes_the_runs_that_its_own_precision_needs():
    options = {"readouts": "y", "dynamics": "fully-asynchronous", "seed": 1, "packed": True}
    study = mpsim.screen(RACE, [], ["x%0", "z%0"], precision=0.04, **options)
    found = study.activity()
    assert (found["ci_high"] - found["ci_low"] <= 0.04).all()
    sure, even = (study[name, "fully-asynchronous"] for name in ("x%0", "z%0"))
    assert sure.runs < 200 < 2400 < even.runs
    wins = round(even.activity()["mean"].item() * even.runs)
    assert_follows(Counter(won=wins, lost=even.runs - wins), {"won": 0.5, "lost": 0.5})


@pytest.mark.usefixtures("all_packed")
def test_neighbouring_cells_dynamics_and_added_runs_are_independent():
    def wins(runs):
        """By mutant and dynamics."""
        design = Design(
            source=network_of(RACE),
            init=[],
            default=0,
            dynamics=dict.fromkeys("ab", NAMED["fully-asynchronous"]),
            sampling=Sampling.read(seed=1, packed=True),
            treatments=read_treatments({f"copy {k}": "z%0" for k in range(1023)}),
            readouts=["y"],
        )
        study = Study(design)
        study.run(np.arange(2048), Progress(), runs)
        found = study.grid().counts
        return np.bincount(found.cells, found.weights * found.ends.any(axis=(1, 2))).reshape(-1, 2)

    first, later = wins(range(32)), wins(range(32, 64))
    for pair in (first.T, (first[::2, 0], first[1::2, 0]), (first[:512, 0], first[512:, 0])):
        assert stats.pearsonr(*pair).pvalue > RISK
    assert stats.pearsonr(first.ravel(), later.ravel()).pvalue > RISK
    binomial = dict(enumerate(stats.binom.pmf(range(33), 32, 0.5)))
    assert_follows(Counter(first.ravel().astype(int).tolist()), binomial)


def test_a_seed_fixes_a_packed_screen_on_any_cores_and_executor():
    mutants = [*mpsim.single_mutants(CELL_DEATH), "C8:RIP1%0"]
    expected = death(mutants, jobs=1).to_json()
    assert death(mutants, jobs=3).to_json() == expected
    with ThreadPoolExecutor(2) as executor:
        assert death(mutants, executor=executor).to_json() == expected
    assert means(death(seed=2), ["wild type"]) != means(death(), ["wild type"])


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="as the other tests on Dask")
def test_a_seed_fixes_a_packed_screen_on_dask():
    with LocalCluster(n_workers=1, **LOOPBACK) as cluster, Client(cluster) as client:
        assert death(executor=client.get_executor()).to_json() == death().to_json()


def test_a_pack_that_dask_blames_for_another_tasks_fault_keeps_its_digits():
    class KilledWorker(Exception):
        pass

    def die():
        raise KilledWorker

    class Unlucky(ThreadPoolExecutor):
        has_failed = False

        def submit(self, function, bundle):
            is_first, self.has_failed = not self.has_failed, True
            return super().submit(die) if is_first else super().submit(function, bundle)

    with Unlucky(1) as executor:
        assert death(executor=executor).to_json() == death().to_json()


def test_a_seed_fixes_a_packed_screen_through_a_checkpoint(tmp_path, monkeypatch):
    expected = death().to_json()
    assert death(checkpoint=tmp_path, jobs=2).to_json() == expected
    entries = sorted(tmp_path.glob("mutant-*.json"))
    assert len(entries) > 1
    entries[1].unlink()
    assert death(checkpoint=tmp_path, seed=None, jobs=5).to_json() == expected
    monkeypatch.setattr(packing, "count_held", None)
    assert death(checkpoint=tmp_path).to_json() == expected


def test_a_pack_that_is_partly_kept_is_finished_with_the_same_digits(tmp_path, monkeypatch):
    keep = Checkpoint.keep

    def keep_all_but_one_case(self, design, cells, *rest):
        keep(self, design, cells.only(np.flatnonzero(cells.places // len(NAMED) != 3)), *rest)

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "keep", keep_all_but_one_case)
        expected = death(checkpoint=tmp_path).to_json()
    assert death(checkpoint=tmp_path).to_json() == expected


@pytest.mark.parametrize("packed", [False, True])
def test_a_checkpoint_is_either_packed_or_not(packed, tmp_path):
    death(["C8%0"], packed=packed, checkpoint=tmp_path)
    with pytest.raises(mpsim.MPSimError, match=r"other inputs \(packed\)"):
        death(["C8%0"], packed=not packed, checkpoint=tmp_path)


def test_the_command_packs_and_the_saved_screen_says_so(tmp_path, mpsim_command):
    models = folder_of(tmp_path / "models", gate_files())
    flags = [
        "--init",
        "random",
        "--readout",
        "out",
        "--runs",
        "50",
        "--seed",
        "1",
        "--packed",
        "--save",
    ]
    assert mpsim_command("screen", models, *flags, tmp_path / "s.json")[0] == 0
    saved = mpsim.load_result(tmp_path / "s.json")
    mutants = mpsim.single_mutants(models / "both.bnet")
    expected = mpsim.screen(models, "random", mutants, readouts="out", runs=50, seed=1, packed=True)
    assert saved.metadata["packed"] is True
    assert saved.activity().equals(expected.activity())


def test_only_a_long_screen_of_small_cells_suggests_packing(tmp_path, monkeypatch):
    def suggests(**options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            death(**{"packed": False, "runs": 32, "dynamics": "asynchronous"} | options)
        return any("packed=True" in str(each.message) for each in caught)

    assert not suggests()
    monkeypatch.setattr(packing, "LONG_STUDY", 100)
    assert suggests(checkpoint=tmp_path)
    assert not suggests(checkpoint=tmp_path)  # it is too late for that one
    assert not suggests(packed=True)
    assert not suggests(runs=10_000)
    assert not suggests(runs=200, readouts=None)
    assert not suggests(treatment="temporary")
