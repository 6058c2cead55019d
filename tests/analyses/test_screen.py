import math

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.running import dispatch
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A, TOY_B, TRAP
from tests.sampling_checks import assert_follows, assert_same_law, counts, table
from tests.shared_data import needs_shared, paper_setup, reference, study_counts


def verdicts(result, phenotype, **options):
    rows = result.robustness(**options).query("phenotype == @phenotype")
    return {row.mutant: (row.verdict, row.direction) for row in rows.itertuples()}


def test_each_cell_is_that_mutants_simulation():
    mutations = ["NFkB%0", {"ROS": "RIP1 | MPT"}]
    result = mpsim.screen(CELL_DEATH, CELL_INIT, mutations, phenotypes=FATES, seed=1)
    assert result.mutants == ["wild type", "NFkB%0", "ROS=RIP1 | MPT"]
    for name, mutation in zip(result.mutants, [{}, *mutations], strict=True):
        mutant = mpsim.load(CELL_DEATH).mutate(mutation)
        cell = result[name, "most-permissive"]
        alone = mpsim.simulate(mutant, CELL_INIT, depth="max", seed=cell.seed)
        assert (cell.metadata, cell.to_csv()) == (alone.metadata, alone.to_csv())
        exact = table(mpsim.solve(mutant, CELL_INIT, depth=1, rates="single"))
        assert_follows(
            counts(result[name, "fully-asynchronous"]), {k: p for k, p in exact.items() if p}
        )
    for rows in (result.to_dataframe(), result.to_dataframe(False)):
        assert list(rows.groupby(["mutant", "dynamics"])["count"].sum()) == [10_000] * 12
    assert set(result.to_dataframe(False)["attractor"]) == {
        *result.attractor_table().index,
        "unresolved",
    }


def test_verdicts():
    rules = TOY_A | {"idle": "idle"}
    result = mpsim.screen(rules, [], ["c%1", "b%0", "idle%1"], phenotypes=["c"], seed=1)
    assert verdicts(result, "c") == {
        "c%1": ("same direction", "up"),
        "b%0": ("same direction", "down"),  # at depth 1, c has no room to go down
        "idle%1": ("no effect", "none"),
    }
    halfway = mpsim.screen(rules, {"c": 0.25}, ["b%0"], phenotypes=["c"], seed=1, runs=10**5)
    assert verdicts(halfway, "c") == {"b%0": ("depth-sensitive", "down")}
    few = mpsim.screen(rules, [], ["idle%1"], phenotypes=["c"], runs=30, seed=1)
    assert verdicts(few, "c") == {"idle%1": ("undecided", "none")}

    deep = result.permissive_only()
    assert list(zip(deep["mutant"], deep["attractor"], strict=True)) == [
        ("wild type", "a b c"),
        ("idle%1", "a b c idle"),
    ]
    assert set(result.robustness().query("permissive_only")["mutant"]) == {"idle%1"}


def test_opposite_effects_are_depth_sensitive():
    mutations = {"other way": {"c": "a & b & !d", "d": "d | !a & b"}}
    wild_type = TOY_A | {"c": "c | !a & b | coin", "d": "d", "coin": "coin"}
    result = mpsim.screen(wild_type, {"coin": 0.5}, mutations, phenotypes=["c"], seed=1)
    assert verdicts(result, "c") == {"other way": ("depth-sensitive", "mixed")}


@pytest.mark.slow
def test_mutants_that_affect_nothing_rarely_get_a_verdict_of_effect():
    model, alarms, seeds = mpsim.load(TOY_B | {"idle": "idle"}), 0, 300
    options = {
        "phenotypes": ["a"],
        "runs": 300,
        "jobs": 1,
        "dynamics": ["asynchronous", "most-permissive"],
    }
    for seed in range(seeds):
        rows = mpsim.screen(model, "1110", ["idle%0", "idle%1"], seed=seed, **options).robustness()
        alarms += rows["direction"].ne("none").any()
    assert 0 < alarms <= 0.05 * seeds


def test_a_failed_or_unresolved_mutant_is_reported_and_the_rest_go_on():
    mutations = {"typo": "z%0", "stuck": TRAP, "fine": "c%1"}
    with pytest.warns(mpsim.MPSimWarning) as caught:
        result = mpsim.screen(TOY_A, [], mutations, phenotypes=["c"], runs=200, seed=1)
    assert ["typo" in str(caught[0].message), "stuck" in str(caught[1].message)] == [True, True]
    assert result.mutants == ["wild type", "stuck", "fine"]
    assert "unknown component 'z'" in result.failures["typo"]
    assert result["stuck", "fully-asynchronous"].unresolved == 1
    assert result.to_dataframe().query("mutant == 'typo'")["probability"].isna().all()
    stuck = result.robustness().query("mutant == 'stuck' and dynamics == 'fully-asynchronous'")
    assert list(stuck["ci_high"] >= 0) == [True, True]


def test_a_mutant_whose_simulation_breaks_is_reported(monkeypatch):
    original = dispatch.run_here

    def run_here(job, *args):
        original(job, *args)
        if job.wiring.rules["root"][0] == 0:  # the rule of a is the constant 0
            raise MemoryError("no room")

    monkeypatch.setattr(dispatch, "run_here", run_here)
    with pytest.warns(mpsim.MPSimWarning, match="no room"):
        result = mpsim.screen(TOY_A, [], ["a%0", "a%1"], runs=100, seed=1)
    assert (result.mutants, list(result.failures)) == (["wild type", "a%1"], ["a%0"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mutations": {"a": 0}}, "one mutation"),
        ({"mutations": {"wild type": "a%0"}}, "two different mutants"),
        ({"mutations": None}, "list or a dict"),
        ({"dynamics": ["asynchronus"]}, "did you mean 'asynchronous'"),
        ({"dynamics": ["asynchronous", (1, "uniform")]}, "more than once"),
        ({"dynamics": []}, "empty"),
        ({"readouts": "z"}, "read-out 'z': unknown component"),
        ({"readouts": "a", "phenotypes": ["a"]}, "not both"),
        ({"conditions": {}}, "conditions is empty"),
        ({"conditions": ["a"]}, "dict of initial states"),
        ({"conditions": {"x": ["z"]}}, "condition 'x': unknown component"),
        ({"phenotypes": {"p": "z"}}, "phenotype 'p': unknown component"),
    ],
)
def test_bad_screens(options, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.screen(TOY_A, [], **({"mutations": []} | options))


@needs_shared
@pytest.mark.filterwarnings("ignore:the (phenotypes overlap|rule of)")
@pytest.mark.parametrize(
    "setup",
    ["bladder", "cellfate_compact_mutants", *(f"tumour_invasion_{k:02b}" for k in range(4))],
)
def test_a_screen_and_its_verdicts_agree_with_the_papers_study(setup):
    model, init, mutants = paper_setup(f"{setup}.json")
    rows = [row for row in reference("paper-study.json") if row["setup"] == f"{setup}.json"]
    dynamics = list(dict.fromkeys(mpsim.Dynamics(row["depth"], row["rates"]) for row in rows))
    outputs = ["Metastasis", "Apoptosis", "Apoptosis_b1", "Survival", "NonACD", "Proliferation"]
    fates = [name for name in outputs if name in model.components]
    result = mpsim.screen(
        model, init, mutants, dynamics=dynamics, phenotypes=fates, clamp=False, seed=1
    )

    theirs = {}
    for row in rows:
        key = row["mutant"].replace("Wild", "wild"), mpsim.Dynamics(row["depth"], row["rates"]).name
        assert_same_law(counts(result[key]), study_counts(row, model))
        theirs[key] = dict.fromkeys([*fates, "other"], 0.0) | {"runs": row["runs"]}
        for each in row["attractors"]:
            fate = next((name for name in fates if name in each["active"]), "other")
            theirs[key][fate] += each["count"] / row["runs"]

    effects = result.robustness()
    for row in effects.itertuples():
        new, old = theirs[row.mutant, row.dynamics], theirs["wild type", row.dynamics]
        change = new[row.phenotype] - old[row.phenotype]
        noise = 4 * math.sqrt(0.25 / new["runs"] + 0.25 / old["runs"])
        assert row.ci_low - noise <= change <= row.ci_high + noise
        if row.verdict == "same direction":
            assert (change > 0) == (row.direction == "up")
        if abs(change) > 0.05 + noise:
            assert row.verdict != "no effect"
            assert row.direction in ("mixed", "up" if change > 0 else "down")
    assert (effects["verdict"] != "undecided").mean() > 0.5
