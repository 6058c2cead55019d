"""Answers that a user would take the wrong way, though each figure is as documented."""

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.networks import TRAP

BOTH = ["asynchronous", "most-permissive"]
unresolved_is_expected = pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")


def text_of(result):
    return " ".join(repr(result).split())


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


def test_blocking_an_interaction_that_is_already_cut_changes_nothing():
    model = mpsim.load({"egfr": "1", "ras": "egfr", "growth": "ras"})
    mutations = pd.DataFrame({"ras": [1, 1, 1, None]}, list("abcd"))
    cohort = mpsim.Ensemble.from_tables(model, mutations=mutations, init=[])
    study = mpsim.screen(cohort, "initial", ["egfr:ras%0"], readouts="growth", dynamics=BOTH)
    assert (study.failures, study.ranking("growth")["worst_change"].item()) == ({}, -0.25)
    for earlier in ("ras%0", "ras=growth", "egfr:ras%1"):
        assert model.mutate(earlier).mutate("egfr:ras%0") == model.mutate(earlier)
    with pytest.raises(mpsim.MPSimError, match="not a regulator"):
        model.mutate("ras%1").mutate("growth:ras%0")


def test_a_mutant_that_a_file_stores_has_its_interactions_cut(tmp_path):
    mpsim.load({"egfr": "1", "ras": "egfr"}).mutate("ras%1").save(tmp_path / "m.bnd")
    stored = mpsim.load(tmp_path / "m.bnd")
    assert stored.mutate("egfr:ras%0") == stored


def test_members_that_respond_in_opposite_ways_are_told():
    shared = {"d": "1", "idle": "1", "big": "1"}
    lines = {"x": shared | {"out": "d & big"}, "y": shared | {"out": "!d & big"}}
    study = mpsim.screen(
        mpsim.Ensemble(lines), [], ["d%0", "idle%0", "big%0"], readouts="out", dynamics=BOTH
    )
    assert "The mean holds while members respond: d%0 on out (1 up and 1 down of 2)" in text_of(
        study
    )
    assert "No effect on any read-out: idle%0." in text_of(study)
    counts = study.ranking("out").set_index("mutant")[["members_up", "members_down"]]
    assert counts.T.to_dict("list") == {"big%0": [0, 1], "d%0": [1, 1], "idle%0": [0, 0]}
    assert [tick.get_text() for tick in study.plot_members("out").get_yticklabels()] == [
        *("wild type", "d%0", "big%0")
    ]
    for ax in (study.plot_effects(), study.plot_ranking("out")):
        assert "1 where the mean holds while members respond" in ax.get_xlabel().replace("\n", " ")


@pytest.fixture(scope="module")
def trapped():
    """Under ``d%1``, the runs of the member "lost" cycle outside any attractor."""
    rules = {name: f"d & ({rule}) | !d" for name, rule in TRAP.items()} | {"d": "d", "out": "c"}
    lines = mpsim.Ensemble({"lost": rules, "fine": rules | {"out": "!d", "a": "1"}})
    with pytest.warns(mpsim.UnresolvedWarning):
        return mpsim.screen(
            lines, [], ["d%1"], readouts="out", dynamics="fully-asynchronous", runs=200
        )


@pytest.mark.parametrize(("relative", "found"), [("change", -1), ("ratio", 0)])
def test_unresolved_runs_are_no_response(trapped, relative, found):
    table = trapped.by_member(relative=relative).xs("d%1", level="mutant").droplevel("dynamics")
    assert table["unresolved"].to_dict() == {"lost": 1, "fine": 0}
    assert np.isnan(table.loc["lost", "out"]) and table.loc["fine", "out"] == found
    ax = trapped.plot_members("out", kind="heatmap", relative=relative)
    assert ax.images[0].get_array().tolist() == [[found], [None]]
    assert "unresolved" in ax.get_xlabel()


def test_unresolved_runs_are_drawn_as_no_change(trapped):
    ax = trapped.plot_members("out", kind="dots")
    assert "unresolved: 1 dot" in ax.get_xlabel()
    assert trapped.ranking("out")["best_change"].item() == -0.5
    ax = trapped.member("lost").plot_effects()
    assert (ax.images[0].get_array().tolist(), ax.texts[0].get_text()) == ([[0]], "?")


@unresolved_is_expected
def test_a_curve_ends_where_its_runs_are_given_up():
    options = {"readouts": ["on", "x"], "dynamics": "asynchronous", "max_steps": 20, "seed": 1}
    course = mpsim.timecourse({"x": "!x", "on": "on"}, ["on"], 60, **options)
    curve = course.plot().lines[0].get_ydata()
    assert np.nanmin(curve) >= 0.99 and np.isnan(curve[-1]) and curve[0] == 1
    assert "0.0000 (100 % unresolved)" in repr(course)


def test_a_ratio_of_noise_is_not_coloured():
    rules = {"rare": "rare", "idle": "1", "out": "rare"}
    lines = mpsim.Ensemble({f"line {k}": rules for k in range(8)})
    options = {"readouts": "out", "dynamics": BOTH, "seed": 1}
    study = mpsim.screen(lines, {"rare": 0.0005}, ["idle%0", "rare%1"], **options)
    assert study.by_member(relative="ratio")["out"][:, "idle%0"].std() > 0.3
    ax = study.plot_members("out", kind="heatmap", relative="ratio", mutants=["idle%0", "rare%1"])
    for image in ax.images:
        idle, real = image.get_array().T
        assert (idle == 1).all() and (real > 100).all()


def test_a_depth_sensitive_effect_with_no_path_is_marked(tmp_path):
    rules = {"a": "1", "r": "!a | r", "c": "a", "d": "c", "e": "d"}
    options = {"readouts": ["r", "e"], "dynamics": BOTH, "seed": 1}
    mpsim.screen(rules, [], ["c%0"], **options).save(tmp_path / "study.json")
    page = text_of(mpsim.load_result(tmp_path / "study.json"))
    assert "no path from the mutant to the read-out: c%0 on r." in page
    assert page.count(", no path") == 1
