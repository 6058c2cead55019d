"""What a screen says of members that respond apart, with unresolved runs, or by chance."""

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from tests.networks import TRAP

BOTH = ["asynchronous", "most-permissive"]


def text_of(result):
    return " ".join(repr(result).split())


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


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_names_of_mutants_and_of_dynamics_do_not_collide(count):
    dynamics = ["fully-asynchronous", "most-permissive", "asynchronous"][:count]
    lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
    ax = mpsim.screen(lines, [], ["a%0"], dynamics=dynamics, runs=50).plot_members("out")
    ax.figure.draw_without_rendering()
    mutants, strips = (
        [label.get_window_extent() for label in ax.get_yticklabels(minor=minor)]
        for minor in (False, True)
    )
    assert len(strips) == 2 * count
    assert max(box.x1 for box in mutants) < min(box.x0 for box in strips)
