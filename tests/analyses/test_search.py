import random
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.search import rounds
from tests.analyses.searches import EITHER, listed, search, sets, text
from tests.networks import CELL_DEATH, CELL_INIT, TRAP
from tests.shared_data import SHARED, needs_shared, reference
from tests.studies.models import BOTH, inputs


def test_no_listed_set_carries_a_passenger():
    found = search(size=3, top=50)
    assert listed(found) == sets("a%0", "b%0", "relay%0", "a%0 b%0", "b%0 relay%0")
    table = found.ranking()
    assert table["worst_mean"].tolist() == pytest.approx([0, 0, 0.5, 0.5, 0.5], abs=0.06)
    assert table["gain"].tolist() == pytest.approx([0.5, 0.5, 0.25, 0.25, 0.25], abs=0.07)
    assert (table["ci_low"] <= table["worst_mean"]).all()
    assert (found.candidates, found.tolerance, found.is_complete) == (6 + 12 + 8, 0.05, True)
    assert set(found.screen.mutants) == {"wild type", *found.sets}


def test_a_pair_is_found_whose_parts_do_nothing():
    model = inputs(12) | {"growth": "i3 | !i7 | " + " & ".join(f"i{k}" for k in range(12))}
    assert listed(search(model, ["i3"], top=1)) == sets("i3%0 i7%1")


def test_the_goal_may_be_up():
    found = search(EITHER | {"growth": "relay & !b"}, "random", "growth", "up", top=2)
    assert listed(found) == sets("a%1 b%0", "b%0 relay%1")
    assert found.ranking()["worst_change"].tolist() == pytest.approx([0.75] * 2, abs=0.05)


def test_a_target_lists_the_least_sets():
    assert listed(search(size=3, target=0)) == sets("a%0 b%0", "b%0 relay%0")
    assert listed(search(size=3, target=0.6)) == sets("a%0", "b%0", "relay%0")
    assert listed(search(target=0.9)) == sets("wild type")
    assert "no set reaches the target" in text(search(size=1, target=0.1))


def test_a_set_is_judged_by_its_worst_dynamics():
    options = {"among": ["C8%0", "ROS%0"], "size": 1, "tolerance": 0.01}
    study = CELL_DEATH, CELL_INIT, "NonACD"
    assert listed(search(*study, **options)) == sets("C8%0", "ROS%0")
    assert listed(search(*study, **options, dynamics=None)) == sets("ROS%0")


def test_a_set_is_judged_by_its_worst_condition():
    conditions = {"a alone": {"a": 1, "b": 0}, "b alone": {"a": 0, "b": 1}}
    assert listed(search(conditions=conditions)) == sets("a%0 b%0", "b%0 relay%0")


def test_members_are_pooled():
    members = [EITHER | {"growth": rule} for rule in ("a", "a", "a", "b")]
    table = search(members, ["a", "b"], among=["a%0", "b%0"]).ranking()
    assert table["mutant"].tolist() == ["a%0 b%0", "a%0", "b%0"]
    assert table["worst_mean"].tolist() == [0, 0.25, 0.75]


def test_a_drug_overrides_a_patients_mutation():
    mutations = pd.DataFrame({"relay": [1, None]}, ["mutated", "intact"])
    cohort = mpsim.Ensemble.from_tables(EITHER, mutations=mutations, init=["a"])
    table = search(cohort, "initial", size=1).ranking()
    assert table[["mutant", "worst_mean"]].to_numpy().tolist() == [["relay%0", 0], ["a%0", 0.5]]


def test_at_a_time_with_speeds():
    model = mpsim.load({"fast": 1, "slow": 1, "growth": "fast | slow"})
    model = model.with_speeds({"fast": 5, "slow": 0.05})
    assert listed(search(model, [], size=1)) == set()
    table = search(model, [], size=1, time=3, runs=20_000).ranking()
    exact = mpsim.solve(model.mutate("fast%0"), [], dynamics="asynchronous", time=3)
    assert table["mutant"].tolist() == ["fast%0"]
    assert table["ci_low"][0] <= exact.activity("growth")["mean"].item() <= table["ci_high"][0]


def test_levels_and_named_drugs():
    model = mpsim.load("s <- s\nX:2 <- s\ny <- X:2")
    drugs = {"partial": "X%1", "blocker": "s%0"}
    table = search(model, ["s"], "X", among=drugs).ranking()
    assert table[["mutant", "worst_mean"]].to_numpy().tolist() == [["blocker", 0], ["partial", 1]]
    assert listed(search(model, ["s"], "y", size=1)) == sets("s%0", "X%0")


@pytest.mark.filterwarnings("ignore:.*unresolved")
def test_unresolved_runs_prove_nothing():
    model = {name: f"{rule} | push" for name, rule in TRAP.items()}
    model = {name: f"({rule}) & gate" for name, rule in model.items()}
    model |= {"push": "push", "gate": "gate", "growth": "!c"}
    options = {"dynamics": "fully-asynchronous", "among": ["push%1", "gate%0"], "size": 1}
    with pytest.warns(mpsim.MPSimWarning, match="could not be decided"):
        found = search(model, ["gate"], max_steps=50, **options)
    assert not found.sets
    assert "unresolved" in found.undecided["push%1"]
    assert found.is_complete


def test_a_budget_that_runs_out_gives_the_tolerance_that_was_reached():
    with pytest.warns(mpsim.MPSimWarning, match="budget of 2,000 runs ran out"):
        found = search(CELL_DEATH, "random", "Survival", max_runs=2000, tolerance=0.01)
    assert found.runs <= 2000
    assert not found.is_complete
    assert 0.01 < found.tolerance <= 1
    assert f"tolerance that was reached is {found.tolerance:.3g}" in text(found)


@pytest.mark.parametrize("aim", [{"top": 2}, {"target": 0.1}])
@pytest.mark.parametrize("max_runs", [1, 2, 7, 31, 32, 43, 100, 127, 300])
def test_any_tiny_budget_gives_the_warning(max_runs, aim):
    options = {"max_runs": max_runs, "dynamics": None, "runs": 10, **aim}
    conditions = {f"{a}{b}": {"a": a, "b": b} for a in (0, 1) for b in (0, 1)}
    require = [{"readout": "b", "expected": "same"}]
    for more in ({}, {"conditions": conditions, "require": require}):
        with pytest.warns(mpsim.MPSimWarning, match=f"budget of {max_runs} runs ran out"):
            found = search(**options, **more)
        assert found.runs <= max_runs
        assert not found.is_complete
        assert "The budget ran out" in text(found)


def busy_search(**options):
    return search(CELL_DEATH, "random", "Apoptosis", "up", size=3, dynamics=BOTH, **options)


@pytest.fixture(scope="module")
def busy():
    return busy_search(jobs=1)


def test_a_seed_fixes_the_result_wherever_it_runs(busy):
    assert busy_search(jobs=3).to_json() == busy.to_json()
    with ThreadPoolExecutor(2) as executor:
        assert busy_search(executor=executor).to_json() == busy.to_json()
    assert busy_search(seed=2).runs != busy.runs


@pytest.mark.slow
def test_on_dask(busy):
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        assert busy_search(executor=client.get_executor()).to_json() == busy.to_json()


class CountingExecutor(ThreadPoolExecutor):
    """It counts its tasks, and is interrupted after the ``most``."""

    def __init__(self, most=None):
        super().__init__(1)
        self.most = most
        self.tasks = 0

    def submit(self, *arguments):
        if self.tasks == self.most:
            raise KeyboardInterrupt
        self.tasks += 1
        return super().submit(*arguments)


@pytest.mark.parametrize("share_done", [0.05, 0.2, 0.5])
def test_an_interrupted_search_resumes_to_the_same_result(busy, share_done, tmp_path, monkeypatch):
    monkeypatch.setattr(rounds, "SAVING_SECONDS", 0)
    with CountingExecutor() as whole:
        busy_search(executor=whole)
    with CountingExecutor(int(share_done * whole.tasks)) as first, pytest.raises(KeyboardInterrupt):
        busy_search(checkpoint=tmp_path, executor=first)
    with CountingExecutor() as second:
        resumed = busy_search(checkpoint=tmp_path, executor=second, seed=None)
    assert resumed.to_json() == busy.to_json()
    assert second.tasks < whole.tasks - first.tasks / 2


def test_a_checkpoint_takes_a_greater_budget_and_no_other_question(tmp_path):
    with pytest.warns(mpsim.MPSimWarning, match="ran out"):
        busy_search(checkpoint=tmp_path, max_runs=3000)
    assert busy_search(checkpoint=tmp_path).is_complete
    with pytest.raises(mpsim.MPSimError, match="top"):
        busy_search(checkpoint=tmp_path, top=3)
    (tmp_path / "search.json").write_text("{")
    with pytest.warns(mpsim.MPSimWarning, match="starts again"):
        assert busy_search(checkpoint=tmp_path).is_complete


def test_it_saves_reports_and_draws(tmp_path):
    found = search(among={"<b>$x$": "a%0", "=2": "b%0"})
    for extension in ("json", "html", "csv"):
        found.save(tmp_path / f"found.{extension}")
    again = mpsim.load_result(tmp_path / "found.json")
    assert (again.to_json(), repr(again)) == (found.to_json(), repr(found))
    assert "<b>$x$" not in (tmp_path / "found.html").read_text() + found._repr_html_()
    assert "'=2" in (tmp_path / "found.csv").read_text()
    assert len(found.plot().get_yticklabels()) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": 3, "target": 0}, "either top or target"),
        ({"target": -1}, "goes from 0 to 1"),
        ({"tolerance": 0}, "tolerance must be a positive number"),
        ({"size": 0}, "size"),
        ({"among": ["a:relay%0"]}, "Use screen"),
        ({"among": [{"relay": "b"}]}, "Use screen"),
        ({"among": []}, "no intervention"),
        ({"among": ["c%0"]}, "unknown component 'c'"),
        ({"readout": ["a", "b"]}, "one read-out"),
        ({"require": [{"readout": "b", "expected": "up", "versus": "a%0"}]}, "without the set"),
        (
            {"model": inputs(300) | {"growth": " | ".join(inputs(300))}, "size": 4},
            "at most 20,000,000 sets",
        ),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mpsim.MPSimError, match=re.escape(message)):
        search(**options)


def test_the_command(mpsim_command, tmp_path):
    model, require = tmp_path / "either.bnet", tmp_path / "require.csv"
    mpsim.save(EITHER, model)
    require.write_text("readout,expected\na,same\n")
    command = "search", model, "--init", "random", "--seed", 1, "--format", "csv"

    def found(*flags):
        status, out, _ = mpsim_command(*command, *flags)
        assert status == 0
        return sets(*(line.split(",")[0] for line in out.splitlines()[1:]))

    assert found("--lower", "growth", "--target", 0) == sets("a%0 b%0", "b%0 relay%0")
    assert found("--lower", "growth", "--top", 1, "--require", require) == sets("b%0 relay%0")
    assert found("--raise", "growth - b", "--top", 1, "--exclude", "a") == sets("relay%1")
    assert found("--raise", "growth", "--knock-outs") == set()
    assert mpsim_command(*command, "--lower", "a,b")[0] == 2


def broken_promises(found, values, *, top=None, target=None):
    """``values`` are the true ones, by set. Lower is better."""
    chosen, tolerance = {each - {"wild", "type"} for each in listed(found)}, found.tolerance + 1e-9
    assert not found.undecided

    def parts(each):
        return [frozenset(p) for size in range(len(each)) for p in combinations(each, size)]

    if target is not None:
        yield from (each for each in chosen if values[each] > target + tolerance)
        yield from (each for each in chosen if chosen.intersection(parts(each)))
        reaching = (each for each, value in values.items() if value <= target)
        yield from (each for each in reaching if chosen.isdisjoint([each, *parts(each)]))
        return
    bar = max(values[each] for each in chosen) if len(chosen) == top else np.inf
    for each in values.keys() - {frozenset()}:
        best_part = min(values[part] for part in parts(each))
        if each in chosen:
            yield from [each] * (values[each] >= best_part - 1e-9)
        else:
            yield from [each] * (values[each] < min(bar, best_part) - tolerance)


def exact_values(rules, singles, init):
    def value(names):
        mutant = mpsim.load(rules).mutate(list(names))
        results = (mpsim.solve(mutant, init, dynamics=each) for each in BOTH)
        return max(result.activity("out")["mean"].item() for result in results)

    every = (names for size in range(3) for names in combinations(singles, size))
    return {frozenset(n): value(n) for n in every if len({s[:-2] for s in n}) == len(n)}


@pytest.mark.thorough
@pytest.mark.slow
def test_the_promise_holds_against_solve():
    """Starts that are near even make many near ties, on both sides of the tolerance."""
    rng, failed, searches = random.Random(7), 0, 0
    while searches < 300:
        rules = {
            "v0": "v0",
            "v1": "v1",
            "v2": "v2",
            "v3": "(v3 | v0) & !v4",
            "v4": "(v4 | v1) & !v3",
        }
        clauses = (rng.sample(sorted(rules), 3) for _ in range(4))
        rules["out"] = " | ".join(" & ".join(rng.choice(["", "!"]) + v for v in c) for c in clauses)
        init = {name: rng.uniform(0.35, 0.65) for name in rules}
        singles = [f"v{k}%{level}" for k in range(5) for level in (0, 1)]
        values = exact_values(rules, singles, init)
        for _ in range(15):
            for aim in (
                {"top": rng.choice([1, 4, 30])},
                {"target": rng.choice([*values.values()])},
            ):
                options = {"among": singles, "dynamics": BOTH, "seed": searches, "runs": 10}
                found = search(rules, init, "out", jobs=1, **options, **aim)
                failed += any(True for _ in broken_promises(found, values, **aim))
                searches += 1
    assert failed <= 0.05 * searches


def test_the_check_of_the_promise_can_fail():
    found = search(top=50)
    values = exact_values(EITHER | {"out": "growth"}, ["a%0", "b%0", "relay%0", "b%1"], "random")
    assert not list(broken_promises(found, values, top=50))
    hidden = frozenset(["a%0", "b%1"])
    assert list(broken_promises(found, values | {hidden: 0}, top=50)) == [hidden]


def published_search(name, **options):
    case = reference("search.json")[name]
    model, score = SHARED / "models" / case["model"], mpsim.Score(case["score"])
    return case, mpsim.search(model, "random", score, exclude=case["not_targets"], **options)


@pytest.mark.slow
@needs_shared
def test_tumour_invasion_has_the_least_sets_of_bonesis_and_aeon():
    case, found = published_search("invasion", target=-1, seed=1)
    assert listed(found) == sets(*case["least_sets_at_minus_one"])


def check_the_list(found, best, noise):
    values = {frozenset(each["mutant"].split()): each["worst"] for each in best}
    bar = max(values[each] for each in listed(found))
    assert len(listed(found)) == 10
    for each, value in values.items():
        best_part = min([v for part, v in values.items() if part < each], default=np.inf)
        if each in listed(found):
            assert value < best_part + noise
        else:
            assert value >= min(bar, best_part) - found.tolerance - noise


@pytest.mark.slow
@needs_shared
def test_the_best_knock_outs_of_tumour_invasion():
    case = reference("search.json")["invasion"]
    model = mpsim.load(SHARED / "models" / case["model"])
    among = [f"{name}%0" for name in model.components if name not in case["not_targets"]]
    found = mpsim.search(model, "random", mpsim.Score(case["score"]), among=among, seed=1)
    check_the_list(found, case["best_knock_outs"], noise=0.015)


@pytest.mark.thorough
@pytest.mark.slow
@needs_shared
def test_the_best_pairs_of_083():
    case, found = published_search("083", tolerance=0.04, seed=1)
    check_the_list(found, case["best"], noise=0.005)
