"""No search lists a set that breaks a requirement."""

import random
import shutil
import warnings
from functools import cache
from itertools import combinations
from pathlib import Path

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.analyses.old_searches import old_search
from tests.analyses.searches import listed, search, sets, text
from tests.samples import sbml, transition, zginml
from tests.studies.models import BOTH

OLD = Path(__file__).parents[1] / "data" / "release-1.3" / "require"

STRESSED = {"stress": "stress", "A": 1, "growth": "A", "death": "!A & stress"}
CONDITIONS = {"stressed": {"stress": 1}, "calm": {"stress": 0}}
OFF = {"readout": "death", "expected": "off"}
TUMOUR = {"A": 1, "B": 1, "growth": "A | B"}
HEALTHY = {"A": 1, "death": "!A"}


def test_a_drug_may_be_there_to_shield_the_healthy_cell():
    tumour = {"drive": "drive", "shield": "shield", "growth": "drive"}
    healthy = tumour | {"death": "!drive & !shield"}
    options = {"among": ["drive%0", "shield%1"], "init": ["drive"]}
    assert listed(search(tumour, **options)) == sets("drive%0")
    require = [{"model": healthy, "readout": "death", "expected": "same"}]
    found = search(tumour, **options, require=require)
    assert listed(found) == sets("drive%0 shield%1")
    assert found.ranking()["best_part"].item() in ("wild type", "shield%1")
    assert "Required with the set applied: death same" in text(found)


def test_a_close_call_in_require_does_not_use_up_the_budget():
    require = [{"readout": "b", "expected": "> 0.51"}, {"readout": "b", "expected": "< 0.51"}]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mpsim.MPSimWarning)
        found = search(among=["a%0"], require=require)
    assert not found.sets
    assert found.is_complete
    assert found.runs < 10**6


@pytest.mark.parametrize("aim", [{"top": 10}, {"target": 0}])
@pytest.mark.parametrize("expected", ["off", "same", "< 0.5"])
def test_a_requirement_holds_under_every_condition(expected, aim):
    options = {"require": [OFF | {"expected": expected}], **aim}
    assert listed(search(STRESSED, [], **options)) == sets("A%0")
    found = search(STRESSED, [], conditions=CONDITIONS, **options)
    assert not found.sets
    assert not found.undecided
    assert "Each requirement holds under every condition" in text(found)


@pytest.mark.parametrize("own", [{"start": "stress=0"}, {"model": STRESSED}])
def test_a_row_with_its_own_start_or_model_goes_by_no_condition(own):
    found = search(STRESSED, [], conditions=CONDITIONS, require=[OFF | own])
    assert listed(found) == sets("A%0")
    assert "Under no condition, for a start or a model of its own: death off in" in text(found)


@pytest.mark.parametrize("own", [{"mutation": "guard%0"}, {"time": 50}])
def test_a_row_with_its_own_mutation_or_time_goes_by_every_condition(own):
    model = STRESSED | {"guard": int("mutation" in own), "death": "!A & stress & !guard"}
    init = ["guard"] if "mutation" in own else []
    assert listed(search(model, init, require=[OFF | own])) == sets("A%0")
    assert not search(model, init, conditions=CONDITIONS, require=[OFF | own]).sets


def test_a_change_is_measured_under_the_same_condition():
    model = STRESSED | {"death": "stress"}
    require = [OFF | {"expected": "same"}]
    assert listed(search(model, [], conditions=CONDITIONS, require=require)) == sets("A%0")


@pytest.mark.parametrize("drug", ["A%0 B%0", {"B": 0, "A": "KO"}, ["B%0", "A%0"]])
def test_a_drug_keeps_the_targets_that_a_model_has(drug):
    with pytest.warns(mpsim.MPSimWarning, match="a model of require lacks B"):
        found = search(TUMOUR, [], among={"drug": drug}, require=[OFF | {"model": HEALTHY}])
    assert not found.sets
    assert "the model lacks B" in text(found)
    immune = HEALTHY | {"death": 0}
    with pytest.warns(mpsim.MPSimWarning, match="lacks B"):
        assert search(TUMOUR, [], among={"drug": drug}, require=[OFF | {"model": immune}]).sets


@pytest.mark.filterwarnings("ignore:a model of require lacks")
@pytest.mark.parametrize("order", [1, -1])
def test_each_member_keeps_the_targets_that_it_has(order):
    members = [{"A": 1, "death": 0}, {"B": 1, "death": "!B"}][::order]
    assert not search(TUMOUR, [], among=["A%0 B%0"], require=[OFF | {"model": members}]).sets


def test_a_level_that_a_model_lacks_is_held_at_its_highest():
    tumour = mpsim.load("s <- s\nX:2 <- s\ngrowth <- !X:2")
    require = [OFF | {"model": {"X": 0, "death": "X"}}]
    assert listed(search(tumour, [], among=["X%2"])) == sets("X%2")
    with pytest.warns(mpsim.MPSimWarning, match="has other levels of X"):
        found = search(tumour, [], among=["X%2"], require=require)
    assert not found.sets
    assert "other levels of X" in text(found)


def test_a_stored_mutant_acts_in_a_model_that_does_not_store_it(tmp_path):
    (tmp_path / "tumour.zginml").write_bytes(zginml())
    study = tmp_path / "tumour.zginml", ["S"], "X"
    options = {"among": ["X low, Y KO"]}
    assert search(*study, **options).sets
    healthy = {"S": "S", "Y": 1, "death": "!Y"}
    with pytest.warns(mpsim.MPSimWarning, match="lacks X"):
        found = search(*study, **options, require=[OFF | {"model": healthy}])
    assert not found.sets


def test_a_target_is_found_by_its_id_where_its_label_is_unknown(tmp_path):
    species = {"A": {"maxLevel": 1, "name": "kinase"}, "B": {"maxLevel": 1}}
    (tmp_path / "tumour.sbml").write_text(sbml(species, transition("A", default=1)))
    study = tmp_path / "tumour.sbml", [], "A"
    assert search(*study, among=["kinase%0"]).sets
    assert not search(*study, among=["kinase%0"], require=[OFF | {"model": HEALTHY}]).sets


def test_members_that_read_an_intervention_otherwise_get_a_warning():
    members = [mpsim.load(f"s <- s\nX:{top} <- s\ngrowth <- X") for top in (2, 3)]
    with pytest.warns(mpsim.MPSimWarning, match="'X%0' means something else in the member '1'"):
        assert search(members, ["s"], among=["X%0"]).sets


def test_a_model_with_none_of_the_targets_is_refused():
    with pytest.raises(mpsim.MPSimError, match="no intervention fits this model, which lacks A, B"):
        search(TUMOUR, [], require=[OFF | {"model": {"a": 1, "death": "!a"}}])


def test_members_in_which_a_pooled_requirement_breaks_are_named():
    members = {f"tough{k}": TUMOUR | {"death": 0} for k in range(9)}
    members["frail"] = TUMOUR | {"death": "!A"}
    found = search(mpsim.Ensemble(members), [], require=[OFF])
    said = "A%0 B%0 meets 'death off' in the pooled mean, but breaks it in 1 member (frail)"
    assert said in text(found)
    with pytest.warns(mpsim.MPSimWarning, match="breaks it in 1 member"):
        found.ranking()


@pytest.mark.parametrize(
    ("stress", "expected", "verdict"),
    [
        (0.005, "> 0", "pass"),
        (0.005, "> 0.001", "pass"),
        (0.005, "<= 0", "fail"),
        (0.005, "<= 0.001", "fail"),
        (0.312, "<= 0.3", "fail"),
        (0, "<= 0", "pass"),
        (0, "> 0", "fail"),
        (1, ">= 1", "pass"),
    ],
)
def test_an_expectation_is_read_as_validate_reads_it(stress, expected, verdict):
    row = OFF | {"expected": expected}
    init = {"stress": stress}
    options = {"dynamics": "asynchronous", "seed": 1}
    checked = mpsim.validate(STRESSED, init, [row | {"mutation": "A%0"}], **options)
    assert checked.to_dataframe()["verdict"].item() == verdict
    found = search(STRESSED, init, among=["A%0"], require=[row])
    assert bool(found.sets) == (verdict == "pass")


def test_a_checkpoint_knows_the_start_that_a_model_of_require_stores(tmp_path):
    def resume(stress):
        cohort = mpsim.Ensemble.from_tables(
            STRESSED, states=pd.DataFrame({"stress": [stress]}, ["healthy"])
        )
        row = OFF | {"model": cohort["healthy"], "start": "initial"}
        return search(STRESSED, [], require=[row], checkpoint=tmp_path)

    assert listed(resume(stress=0)) == sets("A%0")
    with pytest.raises(mpsim.MPSimError, match="other inputs"):
        resume(stress=1)


@pytest.mark.filterwarnings("ignore:a model of require lacks")
@pytest.mark.parametrize(
    ("name", "why", "right"),
    [
        ("conditions", "under init alone", "B%0"),
        ("lost-target", "lose all its targets", "narrow"),
        ("margin", "within 0.01 of a bound", "B%0"),
    ],
)
def test_a_checkpoint_that_rests_on_the_old_reading_is_computed_again(name, why, right, tmp_path):
    saved = mpsim.load_result(OLD / f"{name}.json")
    assert len(saved.sets) == 2
    assert why in text(saved)
    folder = shutil.copytree(OLD / name, tmp_path / name)
    with pytest.warns(mpsim.MPSimWarning, match=f"{why}.*computed again"):
        found = old_search(name, checkpoint=folder)
    assert list(found.sets) == [right]
    assert found.to_json() == old_search(name).to_json()
    assert old_search(name, checkpoint=folder).to_json() == found.to_json()


@pytest.mark.filterwarnings("ignore:a model of require lacks")
@pytest.mark.parametrize("name", ["own-start", "absent-drug"])
def test_other_old_checkpoints_resume(name, tmp_path):
    saved = mpsim.load_result(OLD / f"{name}.json")
    assert "Outdated" not in text(saved)
    folder = shutil.copytree(OLD / name, tmp_path / name)
    found = old_search(name, checkpoint=folder, max_runs=1)  # so it can only resume
    assert (found.runs, found.is_complete) == (saved.runs, True)
    assert found.ranking().equals(saved.ranking())
    assert "did not record whether" in text(found)


@pytest.mark.parametrize("path", sorted(OLD.glob("*.json")), ids=lambda path: path.stem)
def test_an_old_search_opens_whole(path, tmp_path):
    saved = mpsim.load_result(path)
    saved.save(tmp_path / "again.json")
    assert repr(mpsim.load_result(tmp_path / "again.json")) == repr(saved)


def random_rule(rng, names):
    clauses = (rng.sample(names, 2) for _ in range(2))
    return " | ".join(" & ".join(rng.choice(["", "!"]) + v for v in each) for each in clauses)


def random_model(rng, targets):
    """A stress, some targets, and two read-outs."""
    names = ["stress", *targets]
    rules = {name: rng.choice([name, random_rule(rng, names)]) for name in targets}
    readouts = {name: random_rule(rng, names) for name in ("growth", "death")}
    return {"stress": "stress"} | rules | readouts


def exact_means(rules, holds, start, readout):
    """Under each dynamics. The targets that the model lacks are passed over."""
    present = frozenset(pair for pair in holds.items() if pair[0] in rules)
    return solved(tuple(rules.items()), present, tuple(start.items()))[readout]


@cache
def solved(rules, holds, start):
    mutant = mpsim.load(dict(rules)).mutate(dict(holds))
    results = [mpsim.solve(mutant, dict(start), dynamics=each, default="*") for each in BOTH]
    readouts = ["growth", "death"]
    means = [result.activity(readouts)["mean"] for result in results]
    return {name: [each[name] for each in means] for name in readouts}


def excess(holds, row, tumour):
    """By how much a set's exact figures break a row, at the worst. It is negative if they pass."""
    rules = row.get("model", tumour)
    starts = [row.get("start", {})] if row.keys() & {"model", "start"} else CONDITIONS.values()
    found = []
    for start in starts:
        means = exact_means(rules, holds, start, "death")
        if row["expected"] == "same":
            before = exact_means(rules, {}, start, "death")
            found += [abs(a - b) - 0.05 for a, b in zip(means, before, strict=True)]
        else:
            found += [mean - float(row["expected"].removeprefix("<")) for mean in means]
    return max(found)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
def test_against_solve_no_listed_set_breaks_a_requirement_and_no_safe_one_is_missed():
    rng = random.Random(3)
    networks = 20
    harmful = missed = safe_sets = rejected_sets = 0
    for seed in range(networks):
        tumour = random_model(rng, list("abcd"))
        healthy = random_model(rng, ["a", *rng.sample("bcd", 2)])
        drugs = {
            f"drug{k}": {name: rng.randint(0, 1) for name in rng.sample("abcd", rng.randint(1, 2))}
            for k in range(3)
        }
        drugs["wide"] = dict.fromkeys("abcd", rng.randint(0, 1))
        scopes = [{}, {"model": healthy}, {"start": {"stress": 1}}]
        require = [
            OFF | {"expected": rng.choice(["same", "< 0.43", "< 0.81", "< 0.81"])} | scope
            for scope in rng.sample(scopes, 2)
        ]
        options = {"among": drugs, "conditions": CONDITIONS, "require": require, "default": "*"}
        options |= {"dynamics": BOTH, "seed": seed, "runs": 10, "jobs": 1}
        best = search(tumour, {}, top=3, **options)
        found = search(tumour, {}, target=0.3, **options)
        both = [*best.sets.values(), *found.sets.values()]
        harmful += any(excess(holds, row, tumour) > 0 for holds in both for row in require)

        shown = listed(found) | sets(*found.undecided)
        for names in (names for size in (1, 2) for names in combinations(drugs, size)):
            pairs = {pair for name in names for pair in drugs[name].items()}
            holds = dict(pairs)
            means = (exact_means(tumour, holds, start, "growth") for start in CONDITIONS.values())
            if len(holds) < len(pairs) or max(map(max, means)) > 0.3:
                continue
            if any(excess(holds, row, tumour) >= 0 for row in require):
                rejected_sets += 1
            else:
                safe_sets += 1
                missed += not any(each - {"wild", "type"} <= set(names) for each in shown)
    assert harmful + missed <= 0.05 * networks
    assert min(safe_sets, rejected_sets) >= 10
