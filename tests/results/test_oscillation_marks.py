"""Verdicts that rest on counting an oscillation as on half of the time."""

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from tests.results.swing import SWING, SWING_INIT
from tests.studies.models import BOTH, DEPTH_1

# ``out`` is on with u and v, and else oscillates while s is on.
RULES = {"s": "s", "u": "u", "v": "v", "idle": "idle", "x": "s & !x", "out": "u & v | x"}


def screen(init, mutants, rules=RULES, readouts="out", **options):
    return mpsim.screen(rules, init, mutants, readouts=readouts, dynamics=BOTH, seed=1, **options)


def marks(table):
    return {row.mutant: (row.verdict, row.assumes_half) for row in table.itertuples()}


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("ask", [mpsim.Screen.robustness, lambda study: study.ranking("out")])
def test_a_verdict_is_marked_where_another_time_average_could_change_it(ask):
    study = screen({"s": 0.2}, ["u%1 v%1", "s%0", "idle%1"])
    with pytest.warns(mpsim.MPSimWarning, match=r"assumes_half.*time=") as caught:
        table = ask(study)
    assert len(caught) == 1
    assert marks(table) == {
        "u%1 v%1": ("same direction", False),  # from at most 0.2 to 1
        "s%0": ("same direction", True),  # from anything between 0 and 0.2 to 0
        "idle%1": ("no effect", True),
    }


def test_a_rare_oscillation_marks_nothing():
    table = screen({"s": 0.01, "u": 0.5}, ["v%1", "idle%1"]).robustness()
    assert table["wild_type_oscillating"].all()
    assert marks(table) == {"v%1": ("same direction", False), "idle%1": ("no effect", False)}


@pytest.mark.filterwarnings("ignore:.*assumes_half")
def test_an_undecided_verdict_is_marked_only_if_an_average_could_decide_it():
    for share, expected in ((0.8, True), (0.02, False)):
        study = screen({"s": share, "u": 0.5, "v": 0.5}, ["idle%1"], runs=150)
        assert marks(study.robustness()) == {"idle%1": ("undecided", expected)}


@pytest.mark.filterwarnings("ignore:.*assumes_half")
def test_the_terms_of_a_score_swing_apart_whatever_their_signs():
    rules = RULES | {"y": "s & !y"}
    study = screen(["s"], ["u%1"], rules, {"score": mpsim.Score({"x": 1, "y": -1, "u": 1.5})})
    assert marks(study.robustness()) == {"u%1": ("same direction", True)}  # 1.5, give or take 2
    study = screen(["s"], ["u%1"], rules, {"score": mpsim.Score({"x": 1, "y": -1, "u": 2.5})})
    assert marks(study.robustness()) == {"u%1": ("same direction", False)}


@pytest.mark.filterwarnings("ignore:.*assumes_half")
@pytest.mark.parametrize("reference", ["hsa", "bliss"])
@pytest.mark.parametrize(("share", "expected"), [(1, True), (0.1, False)])
def test_synergy_is_marked(share, expected, reference):
    study = screen({"s": share}, ["u%1", "v%1", "u%1 v%1"])
    assert marks(study.synergy("out", "up", reference)) == {"u%1 v%1": ("synergy", expected)}


@pytest.mark.filterwarnings("ignore:.*assumes_half")
def test_an_ensemble_pools_what_its_members_assume():
    steady = RULES | {"x": "0"}
    for count, expected in ((1, True), (49, False)):
        members = mpsim.Ensemble([RULES, *[steady] * count])
        table = screen(["s"], ["idle%1"], members, runs=400).robustness()
        assert marks(table) == {"idle%1": ("no effect", expected)}


def test_plots_of_members_say_what_their_means_assume():
    members = mpsim.Ensemble([RULES, RULES])
    for init, oscillates in ((["s"], True), ([], False)):
        dots = screen(init, ["u%1"], members, runs=50).plot_members("out")
        spread = mpsim.simulate(members, init, runs=50).plot()
        assert ["half" in ax.get_xlabel() for ax in (dots, spread)] == [oscillates] * 2


def test_nothing_is_assumed_of_phenotypes_or_at_a_time():
    assert not screen(["s"], ["s%0"], readouts=None).robustness()["assumes_half"].any()
    timed = screen(["s"], ["s%0"], time=(5, 10))
    assert marks(timed.ranking("out")) == {"s%0": ("same direction", False)}
    assert "half" not in repr(timed)


def test_timescales_marks_the_components_that_were_simulated():
    rules = {"a": "1", "b": "a", "c": "(!a & b) | c", "x": "!x"}
    found = mpsim.timescales(rules, [], ["c", "x"], exact=True)
    with pytest.warns(mpsim.MPSimWarning, match="time="):
        table = found.to_dataframe()
    assert set(table[table["assumes_half"]]["readout"]) == {"x"}
    assert "Assumes half" in repr(found)
    assert any(bar.get_hatch() for bar in found.plot().patches)


def test_pages_and_plots_carry_the_mark_and_do_not_warn():
    study = screen({"s": 0.2}, ["u%1 v%1", "s%0", "idle%1"])
    lines = {
        line.split()[0]: line
        for line in repr(study).splitlines()
        if " -> 0" in line or " -> 1" in line
    }
    assert lines["s%0"].endswith("same direction, assumes half")
    assert lines["u%1"].endswith("same direction")
    assert "No effect on any read-out (assumes half): idle%1." in words(repr(study))
    assert "time=(100, 300)" in words(repr(study))
    hatched = [round(box.get_y()) for box in study.plot_effects().patches if box.get_hatch()]
    assert hatched == [1]
    ax = study.plot_ranking("out")
    remarks = [label.get_text() for label in ax.child_axes[0].get_yticklabels()]
    assert [text.endswith("assumes half") for text in remarks] == [True, True, False]


def test_no_narrow_interval_surrounds_a_bare_half(mpsim_command, tmp_path):
    result = mpsim.simulate(RULES, ["s"], readouts="out", seed=1)
    assert result.activity().loc["out", "ci_low"] > 0.49  # the table keeps its convention
    assert "0.5000  0.0000 - 1.0000" in repr(result)
    [[ends]] = [each[2][0].get_segments() for each in result.plot().containers[-1:]]
    assert ends[:, 0] == pytest.approx([0, 1])

    mpsim.load(RULES).save(path := tmp_path / "m.bnet")
    _, out, _ = mpsim_command("run", path, "--init", "s", "--by", "u", "--readout", "out")
    assert "0.5000  0.0000 - 1.0000" in out
    _, out, err = mpsim_command(
        "screen", path, "--init", "s", "--mutate", "idle%1", "--rank", "out"
    )
    assert "-1.000 to +1.000  no effect, assumes half" in out
    assert "--time 100:300" in err


def test_the_bounds_of_a_level_are_its_troughs_and_peaks():
    [row] = [
        line
        for line in repr(mpsim.solve(SWING, SWING_INIT, readouts="X")).splitlines()
        if line.startswith("X ")
    ]
    assert np.array(row.replace("-", "").split()[-3:], float) == pytest.approx([0.7, 0.6, 0.8])


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_a_change_shows_the_unresolved_share_of_its_baseline():
    # With single flips at depth 1, a and b cannot both rise, and c is never reached.
    rules = {"a": "!b & !z | c", "b": "!a & !w | c", "c": "a & b", "z": "a", "w": "b"}
    found = mpsim.timescales(rules, [], "c", rates="single", exact=True)
    table = found.to_dataframe()
    assert set(table["baseline_unresolved"]) == {found.depth_one.unresolved} == {1}
    assert table["unresolved"].min() < 1
    study = mpsim.screen(
        rules, [], ["c%1"], phenotypes=["c"], dynamics=DEPTH_1, runs=50, max_steps=50
    )
    assert set(study.robustness()["unresolved"]) == {1}
