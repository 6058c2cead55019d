"""Read-outs in a screen, and what its verdicts and marks may claim."""

import numpy as np
import pytest
from scipy import stats

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, RACE, TOY_A, TRAP
from tests.samples import LEVELS_GINML
from tests.shared_data import SHARED, needs_shared
from tests.studies.models import BOTH, DEPTH_1, FULL, gate, inputs, verdicts

# ``lock`` can end on only beyond depth 1.
LOCK = {"a": "1", "b": "a", "lock": "(!a & b) | lock"}


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize("kept", [False, True], ids=["attractors", "read-outs"])
@pytest.mark.parametrize(
    ("model", "readouts", "mutant"),
    [
        (RACE, ["z", "x & !z", mpsim.Score({"y": 0.3, "z": -2})], "y%0"),
        (LEVELS_GINML, ["X", "X >= 1"], "X%0:1"),
        (TRAP, ["c", mpsim.Score({"a": 1, "c": -1})], "a%1"),
    ],
    ids=["oscillation", "levels", "unresolved"],
)
def test_a_screens_tables_are_those_of_its_cells(model, readouts, mutant, kept):
    options = {"readouts": readouts if kept else None, "runs": 300, "max_steps": 50, "seed": 1}
    study = mpsim.screen(model, "random", [mutant], dynamics=BOTH, **options)
    activity, fates = (table(None if kept else readouts) for table in (study.activity, study.fates))
    for cell, rows in activity.groupby(["mutant", "dynamics"]):
        alone = study[cell].activity(readouts)
        assert list(rows["readout"]) == list(alone.index)
        assert rows[list(alone)].to_numpy() == pytest.approx(alone.to_numpy(), nan_ok=True)
    for cell, rows in fates.groupby(["mutant", "dynamics"]):
        alone = study[cell].fate_table(readouts)
        assert list(rows["fate"]) == list(alone.index)
        assert rows[list(alone)].to_numpy() == pytest.approx(alone.to_numpy())


def test_overlapping_outputs_each_get_their_own_verdict():
    rules = gate("u", late="out & v")
    with pytest.warns(mpsim.MPSimWarning, match="overlap.*readouts") as caught:
        mpsim.screen(rules, "random", ["u%1 v%1"], phenotypes=["late", "out"], seed=1).robustness()
    assert len(caught) == 1
    study = mpsim.screen(rules, "random", ["u%1 v%1"], readouts=["late", "out"], seed=1)
    effects = study.robustness()
    assert set(zip(effects["verdict"], effects["direction"], strict=True)) == {
        ("same direction", "up")
    }
    assert list(effects["change"]) == pytest.approx([0.75] * 4 + [0.5] * 4, abs=0.02)
    for ask in (study.attractor_table, study.permissive_only, lambda: study.to_dataframe(False)):
        with pytest.raises(mpsim.MPSimError, match="keeps only the read-outs"):
            ask()


@pytest.mark.parametrize(
    ("out", "mutant", "tolerance", "expected"),
    [
        ("!lock", "out%1", 0.05, ("same direction", "up")),  # no room at depth 1
        ("lock", "out%0", 0.05, ("same direction", "down")),
        ("lock & !rare | u & v", "lock%0", 0.02, ("depth-sensitive", "down")),  # 0, then -0.0375
        ("lock & !rare | u & v", "lock%0", 0.0375, ("undecided", "down")),
        ("lock & !rare | u & v", "lock%0", 0.05, ("no effect", "down")),
        ("u & v", {"out": "u & v & rare"}, 0.05, ("no effect", "down")),  # -0.025 throughout
        ("u & v", {"out": "u & v & rare"}, 0.01, ("same direction", "down")),
        ("u & v", {"out": "u & v & rare | lock"}, 0.02, ("depth-sensitive", "mixed")),
    ],
)
def test_verdicts_follow_the_room_and_the_tolerance(out, mutant, tolerance, expected):
    rules, init = LOCK | gate(out, rare="rare"), {"u": 0.5, "v": 0.5, "rare": 0.9}
    for rows in ({"readouts": "out"}, {"phenotypes": ["out"]}):
        study = mpsim.screen(rules, init, [mutant], dynamics=BOTH, runs=100_000, seed=1, **rows)
        assert (
            tuple(study.robustness(tolerance=tolerance).loc[0, ["verdict", "direction"]])
            == expected
        )


def test_a_score_has_room_within_its_own_range():
    score = mpsim.Score({"out": 2, "u": -1})  # from -1 to 2, and the wild type is at 2 at depth 1
    study = mpsim.screen(LOCK | gate("!lock"), [], ["out%1"], readouts=score, seed=1)
    assert verdicts(study.robustness()) == {"out%1": "same direction"}


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_unresolved_runs_on_both_sides_widen_a_change_in_full():
    score = mpsim.Score({"c": 1, "idle": -1})
    options = {"dynamics": DEPTH_1, "max_steps": 30, "seed": 1}
    study = mpsim.screen(TRAP | {"idle": "idle"}, {"c": 0.0}, ["idle%0"], **options)
    [row] = study.robustness(readouts=score).itertuples()
    assert (row.ci_low, row.ci_high, row.verdict) == (-2, 2, "undecided")


def test_rare_attractors_are_not_marked_as_permissive():
    study = mpsim.screen(inputs(13), "random", ["i0%0"], seed=1)
    assert study.permissive_only().empty
    assert not study.robustness()["permissive_only"].any()


def test_a_mark_needs_every_depth_1_column_to_be_empty():
    rules = {"a": "!a & !b | a", "b": "!a & !b | b", "both": "a & b"}  # only a double flip has both
    three = [DEPTH_1, "asynchronous", FULL]
    for dynamics, marked in ((BOTH, True), (three, False)):
        study = mpsim.screen(rules | {"i": "i"}, [], ["i%1"], dynamics=dynamics, seed=1)
        assert len(study.permissive_only()) == 2 * marked
        assert set(study.robustness(readouts="both")["permissive_only"]) == {marked}


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_unresolved_runs_at_depth_1_bear_no_mark():
    study = mpsim.screen(TRAP, [], [], dynamics=BOTH, runs=500, max_steps=200, seed=1)
    assert study.permissive_only().empty


@pytest.mark.thorough
@pytest.mark.slow
def test_with_a_million_attractors_and_no_effect_false_claims_stay_within_their_level():
    model, seeds = mpsim.load(inputs(20) | {"out": "i0 & i1", "idle": "0"}), 150
    readouts = ["out", "i2 & i3 & i4 & i5 & i6 & i7", mpsim.Score({"i8": 1, "i9": -3})]
    mutants = ["idle%0", "i19=i19", "idle%0 i19=i19"]
    alarms = dict.fromkeys(["attractors", "read-outs", "marks", "ranking", "synergy"], 0)
    for seed in range(seeds):
        study = mpsim.screen(model, "random", mutants, dynamics=BOTH, runs=150, seed=seed, jobs=1)
        tables = {
            "read-outs": study.robustness(readouts=readouts),
            "ranking": study.ranking("out"),
            "synergy": study.synergy("out"),
        } | ({"attractors": study.robustness()} if seed < 30 else {})
        for name, table in tables.items():
            alarms[name] += table["direction"].ne("none").any()
            assert set(table["verdict"][table["direction"] == "none"]) <= {"undecided", "no effect"}
            alarms["marks"] += np.any(table.get("permissive_only", False))
        alarms["marks"] += not study.permissive_only().empty
    assert (alarms["attractors"], alarms["marks"]) == (0, 0)
    # With no correction, more than a fifth of the screens would raise an alarm.
    assert max(alarms.values()) <= stats.binom.isf(0.01, seeds, 0.05), alarms


def test_the_first_look_says_which_mutants_stop_an_oscillation():
    rules = {"s": "s", "coin": "coin", "x": "s & !x"}
    mutants = {"off": "s%0", "either": {"x": "coin"}, "idle": "coin%1"}
    study = mpsim.screen(rules, {"s": 1, "coin": 0.5}, mutants, readouts="x", seed=1)
    with pytest.warns(mpsim.MPSimWarning, match="assumes_half"):
        effects = study.robustness().query("mutant == 'either'")
    assert set(effects["verdict"]) == {"no effect"}  # on the mean, which is one half in both
    assert (set(effects["wild_type_oscillating"]), set(effects["oscillating"])) == ({1}, {0})
    assert "x stops oscillating in: off, either." in repr(study)


@pytest.mark.parametrize("options", [{}, {"readouts": "c"}, {"phenotypes": ["c"]}], ids=str)
def test_a_screen_with_no_mutant_has_empty_verdicts(options):
    study = mpsim.screen(TOY_A, [], [], runs=50, **options)
    assert list(study.robustness())[:1] == ["mutant"]
    assert (len(study.robustness()), len(study.ranking("c"))) == (0, 0)
    assert "0 mutants" in repr(study)


def test_the_first_look_fits_on_a_page():
    rules = mpsim.load(CELL_DEATH).rules | inputs(40) | {f"o{k}": f"i{k} & C3" for k in range(40)}
    study = mpsim.screen(rules, "random", mpsim.single_mutants(rules)[:30], runs=100, seed=1)
    text = repr(study)
    assert len(text.splitlines()) < 60
    assert "The wild type reached 400 attractors" in text
    assert "C3%0" in text
    assert "Next: " in text
    assert study._repr_html_().count("<tr>") < 60


@needs_shared
def test_tumour_invasion_as_read_outs():
    model = SHARED / "models" / "paper" / "models" / "Tumour_invasion.bnet"
    init, outputs = {"DNAdamage": 0.5, "ECMicroenv": 0.5}, ["Metastasis", "Invasion", "EMT"]
    study = mpsim.screen(model, init, ["p53%0 NICD%1"], readouts=outputs, dynamics=FULL, seed=1)
    effects = study.robustness().set_index("readout").loc[outputs[1:]]
    assert list(effects["wild_type"]) == pytest.approx([0.302, 0.499], abs=0.02)
    assert (set(effects["mean"]), set(effects["direction"])) == ({1}, {"up"})


@needs_shared
def test_apoptosis_forced_on_has_one_direction_in_t_lgl():
    model, init = SHARED / "models" / "sbml" / "014.sbml", ["Stimuli", "IL15", "PDGF", "S1P"]
    study = mpsim.screen(model, init, ["Apoptosis%1"], readouts="Apoptosis", runs=2000, seed=1)
    assert verdicts(study.robustness()) == {"Apoptosis%1": "same direction"}


@needs_shared
def test_which_mutants_stop_cyclin_b_oscillating():
    [path] = SHARED.glob("models/ginsim/*boolean_cell_cycle.zginml")
    model = mpsim.load(path)
    study = mpsim.screen(model, ["CycD"], mpsim.single_mutants(model), runs=300, seed=1)
    moving = study.activity("CycB").groupby("mutant")["oscillating"].max()
    for mutant in study.mutants[1:]:
        reachable = model.mutate(mutant).attractors(["CycD"])
        assert (moving[mutant] > 0) == any(each["CycB"] == "*" for each in reachable)
    assert (moving["wild type"], moving["CycD%0"]) == (1, 0)


def test_a_change_within_the_tolerance_is_never_the_same_direction():
    rules, options = {"a": "a", "b": "b", "out": "a | b"}, {"dynamics": BOTH, "seed": 1}
    tables = [
        mpsim.screen(
            rules, {"a": 0.5, "b": 0.07}, ["b%0"], readouts="out", runs=runs, **options
        ).robustness()
        for runs in (10_000, 400_000)
    ]
    assert (tables[0]["ci_high"] < 0).all()
    assert [set(table["verdict"]) for table in tables] == [{"undecided"}, {"no effect"}]


def test_a_depth_sensitive_effect_with_no_path_is_marked(tmp_path):
    rules = {"a": "1", "r": "!a | r", "c": "a", "d": "c", "e": "d"}
    options = {"readouts": ["r", "e"], "dynamics": BOTH, "seed": 1}
    mpsim.screen(rules, [], ["c%0"], **options).save(tmp_path / "study.json")
    page = " ".join(repr(mpsim.load_result(tmp_path / "study.json")).split())
    assert "no path from the mutant to the read-out: c%0 on r." in page
    assert page.count(", no path") == 1
