"""Rankings and synergies."""

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.studies.ensemble import Ensemble
from tests.networks import TOY_A, TRAP
from tests.shared_data import SHARED, needs_shared
from tests.studies.models import BOTH, DEPTH_1, gate, verdicts

PATHWAYS = {"p": "p", "q": "q", "r": "r", "idle": "idle", "growth": "p | q & r"}


def test_mutants_are_ranked_by_their_worst_change():
    study = mpsim.screen(PATHWAYS, "random", ["idle%0", "p%1", "q%0", "p%0"], seed=1)
    down = study.ranking("growth")
    assert list(down["mutant"]) == ["p%0", "q%0", "idle%0", "p%1"]
    truth = [-0.375, -0.125, 0, 0.375]
    assert list(down["worst_change"]) == pytest.approx(truth, abs=0.025)
    assert ((down["ci_low"] < truth) & (truth < down["ci_high"])).all()
    assert list(down["verdict"]) == ["same direction"] * 2 + ["no effect", "same direction"]
    changes = study.robustness(readouts="growth").groupby("mutant")[["change", "ci_high"]].max()
    assert (changes.loc[down["mutant"]].to_numpy() == down[["worst_change", "ci_high"]]).all(
        axis=None
    )
    up = study.ranking("growth", goal="up")
    assert list(up["mutant"]) == list(down["mutant"])[::-1]
    assert list(up["worst_change"]) == list(down["best_change"])[::-1]


def test_an_effect_that_only_one_dynamics_has_ranks_below_a_smaller_one_that_all_have():
    rules = TOY_A | gate("c | u & v")
    mutants = {"deep": "c%0", "steady": {"out": "c | u & v & rare"}}
    init = {"u": 0.5, "v": 0.5, "rare": 0.9}
    study = mpsim.screen(rules | {"rare": "rare"}, init, mutants, runs=100_000, seed=1)
    ranked = study.ranking("out", tolerance=0.01)
    assert list(verdicts(ranked).items()) == [
        ("steady", "same direction"),
        ("deep", "depth-sensitive"),
    ]


def test_conditions_count_in_the_worst_change():
    conditions = {"q on": {"q": 1}, "q off": {"q": 0}}
    study = mpsim.screen(PATHWAYS, "random", ["r%0", "p%0"], conditions=conditions, seed=1)
    ranked = study.ranking("growth")
    assert list(ranked["worst_change"]) == pytest.approx([-0.25, 0], abs=0.025)
    assert verdicts(ranked) == {"p%0": "same direction", "r%0": "condition-sensitive"}


def test_a_phenotype_can_be_ranked():
    study = mpsim.screen(PATHWAYS, "random", ["p%0"], phenotypes={"grows": "growth"}, seed=1)
    assert study.ranking("grows").equals(study.ranking("growth"))


@pytest.mark.parametrize(
    ("reference", "expected"),
    [
        ("hsa", {"p%0 q%0": (-0.25, "synergy"), "q%0 r%0": (0, "no effect")}),
        ("bliss", {"p%0 q%0": (-0.2, "synergy"), "q%0 r%0": (0.1, "antagonism")}),
    ],
)
def test_excess_over_each_reference(reference, expected):
    # The wild type is at 0.625, p%0 at 0.25, q%0 and r%0 at 0.5.
    mutants = ["p%0", {"q": "OFF"}, "r=0", "q%0 r%0", [{"p": 0}, "q%0"], "p%0 idle%0"]
    study = mpsim.screen(PATHWAYS, "random", mutants, dynamics=BOTH, runs=40_000, seed=1)
    table = study.synergy("growth", reference=reference)
    assert list(table["mutant"]) == ["p%0 q%0"] * 2 + ["q%0 r%0"] * 2
    for row in table.itertuples():
        excess, verdict = expected[row.mutant]
        assert row.ci_low < excess < row.ci_high
        assert (row.excess, row.verdict) == (pytest.approx(excess, abs=0.012), verdict)
    assert tuple(table.loc[0, ["first", "second"]]) == ("p%0", "q=OFF")


def test_synergy_toward_a_higher_read_out_and_of_drugs_with_several_targets():
    drugs = {"A": "p%1 idle%1", "B": "q%1", "A + B": "idle%1 q%1 p%1"}
    study = mpsim.screen(PATHWAYS | {"growth": "p & q"}, [], drugs, runs=200, seed=1)
    table = study.synergy("growth", goal="up")
    assert (set(table["excess"]), verdicts(table)) == ({1}, {"A + B": "synergy"})
    assert verdicts(study.synergy("growth")) == {"A + B": "antagonism"}
    from_zero = study.synergy("growth", "up", "bliss")
    assert (set(from_zero["excess"]), verdicts(from_zero)) == ({1}, {"A + B": "synergy"})


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("u | A & v | B & w", 0.775),  # both raise it, from 0.1 to 0.55
        ("!(u | A & v | B & w)", 0.225),  # both lower it
        ("A & v | !B & !v & w", 0.5),  # from 0.25, one raises it to 0.75 and one lowers it to 0
    ],
)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (3, -2)], ids=["share", "score"])
def test_bliss_finds_nothing_in_independent_drugs(rule, expected, scale, shift):
    rules = {name: name for name in "uvwAB"} | {"death": rule, "life": "!death"}
    score = mpsim.Score({"death": scale + shift, "life": shift}) if shift else "death"
    init, mutants = {"u": 0.1, "v": 0.5, "w": 0.5}, ["A%1", "B%1", "A%1 B%1"]
    study = mpsim.screen(rules, init, mutants, dynamics=DEPTH_1, runs=400_000, seed=1)
    [row] = study.synergy(score, "up", "bliss").itertuples()
    assert row.expected == pytest.approx(scale * expected + shift, abs=0.004 * scale)
    assert (row.ci_low < 0 < row.ci_high, row.verdict) == (True, "no effect")


def test_synergy_in_an_ensemble_and_under_conditions():
    members = Ensemble([PATHWAYS, PATHWAYS | {"growth": "p"}])
    conditions = {"r on": ["r"], "r off": []}
    mutants = ["p%0", "q%0", "p%0 q%0"]
    study = mpsim.screen(members, ["p", "q"], mutants, conditions=conditions, runs=500, seed=1)
    table = study.synergy("growth").drop_duplicates("condition").set_index("condition")
    assert table["excess"].to_dict() == {"r on": -0.5, "r off": 0}
    assert table["verdict"].to_dict() == {"r on": "synergy", "r off": "no effect"}


def test_questions_that_are_refused():
    study = mpsim.screen(PATHWAYS, "random", ["p%0", "p%0 q%0"], runs=10)
    for ask, message in [
        (lambda: study.ranking("growht"), "did you mean 'growth'"),
        (lambda: study.ranking("growth", goal="lower"), "unknown goal"),
        (lambda: study.ranking(["p", "q"]), "name one read-out"),
        (lambda: study.synergy("growth"), "no double mutant"),
        (lambda: study.synergy("growth", reference="loewe"), "unknown reference"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            ask()


@needs_shared
def test_the_five_pairs_of_flobak_et_al_under_every_dynamics():
    model = mpsim.load(SHARED / "models" / "flobak-2015.zginml")
    growth = {"growth": mpsim.Score({"Prosurvival": 1, "Antisurvival": -1})}
    study = mpsim.screen(model, [], list(model.named_mutations), readouts=growth, runs=1000, seed=1)
    with pytest.warns(mpsim.MPSimWarning, match="time="):
        table = study.synergy("growth")
    marked = table.query("verdict == 'synergy' and assumes_half")["mutant"]
    assert set(marked) == {"AKT KO, MEK KO", "MEK KO, PI3K KO", "MEK KO, p38alpha KO"}
    assert (table["mutant"].nunique(), table["dynamics"].nunique()) == (21, 4)
    found = table[table["verdict"] == "synergy"].groupby("mutant")["excess"].agg(set)
    assert found.to_dict() == {
        "AKT KO, MEK KO": {-1},
        "AKT KO, TAK1 KO": {-1},
        "MEK KO, PI3K KO": {-1},
        "TAK1 KO, PI3K KO": {-1},
        "MEK KO, p38alpha KO": {-0.5},
    }
    assert (table["excess"] < 0).sum() == 5 * 4


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_runs_that_never_end_do_not_pass_for_a_fall():
    # With s and t on, single flips are trapped short of the attractor, in which out is on.
    trap = {name: f"s & t & ({rule})" for name, rule in TRAP.items()}
    model = gate("u | v | a | b", s="s", t="t", **trap)
    mutants = ["s%1 t%1", "s%1", "t%1", "u%0", "v%0", "u%0 v%0"]
    study = mpsim.screen(
        model, "u=*,v=*", mutants, dynamics=DEPTH_1, runs=2000, max_steps=50, seed=1
    )
    ranked = study.ranking("out").set_index("mutant")
    assert (ranked.index[0], ranked.index[-1]) == ("u%0 v%0", "s%1 t%1")
    stuck = ranked.loc["s%1 t%1"]
    assert stuck["worst_change"] == pytest.approx(0.25, abs=0.04)
    assert (stuck["verdict"], stuck["unresolved"], ranked["unresolved"].sum()) == (
        "undecided",
        1,
        1,
    )
    assert study.ranking("out", goal="up")["mutant"][0] in ("s%1", "t%1")
    pairs = study.synergy("out")[["mutant", "verdict", "unresolved"]]
    assert pairs.to_numpy().tolist() == [["u%0 v%0", "synergy", 0], ["s%1 t%1", "undecided", 1]]
    assert list(study.robustness(readouts="out")["unresolved"]) == [1, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("reference", ["hsa", "bliss"])
@pytest.mark.parametrize("idle", ["A", "c"])
def test_a_set_must_beat_each_of_its_splits(idle, reference):
    names = ["a", "b", idle]
    rules = {name: name for name in names} | {"growth": "a | b"}
    sets = [names[:1], names[1:2], names[2:], names[:2], names[1:], names[::2], names]
    mutants = [dict.fromkeys(each, 0) for each in sets]
    table = mpsim.screen(rules, names, mutants, dynamics=BOTH).synergy("growth", "down", reference)
    rows = table.drop_duplicates("mutant").set_index("mutant")
    assert rows.index[rows["verdict"] == "synergy"].tolist() == ["a%0 b%0"]
    triple = rows.loc[f"a%0 b%0 {idle}%0"]
    assert (triple["verdict"], triple["excess"], triple["expected"]) == ("no effect", 0, 0)
    assert {triple["first"], triple["second"]} == {"a%0 b%0", f"{idle}%0"}


def test_a_set_that_beats_every_split_is_a_synergy():
    rules = {"a": "a", "b": "b", "c": "c", "growth": "a | b | c"}
    mutants = ["a%0", "b%0", "c%0", "a%0 b%0", "a%0 c%0", "b%0 c%0", "a%0 b%0 c%0"]
    table = mpsim.screen(rules, ["a", "b", "c"], mutants, dynamics=BOTH).synergy("growth")
    assert set(table.loc[table["verdict"] == "synergy", "mutant"]) == {"a%0 b%0 c%0"}
