"""What the plots of screens and ensembles draw."""

import io

import matplotlib.pyplot as plt
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.studies.ensemble import Ensemble
from tests.networks import TOY_A
from tests.studies.models import BOTH, FULL, gate, gates


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.fixture(scope="module")
def study():
    rules = TOY_A | gate("u & v | c & w", w="w", idle="idle")
    mutants = {
        "idle": "idle%1",
        "deep": "c%0",
        "robust": {"out": "u | !u"},
        "reversed": {"out": "c"},
    }
    init = {"u": 0.5, "v": 0.5, "w": 0.5}
    return mpsim.screen(rules, init, mutants, readouts="out", dynamics=BOTH, runs=20_000, seed=1)


def test_the_heat_map_sorts_by_effect_and_marks_each_kind_apart(study):
    ax = study.plot_effects()
    assert rows(ax) == ["robust", "reversed", "deep"]
    assert "1 with no effect" in ax.get_xlabel()
    marks = sorted((round(frame.get_y()), frame.get_label()) for frame in ax.patches)
    assert marks == [(0, "same direction"), (1, "reversed by depth"), (2, "depth-sensitive")]
    assert len({frame.get_edgecolor() for frame in ax.patches}) == 3
    changes = study.robustness().set_index("mutant")["change"]
    assert ax.images[0].get_array().tolist() == [list(changes[name]) for name in rows(ax)]


def test_what_a_mutant_forces_takes_no_colour_and_does_not_set_the_scale():
    rules, options = {"a": "a", "b": "b", "out": "a & b"}, {"dynamics": BOTH, "seed": 1}
    screen = mpsim.screen(rules, {"b": 0.4}, ["a%1"], readouts=["a", "out"], **options)
    [image] = screen.plot_effects(readouts=["a", "out"]).images
    assert image.get_array().count() == len(BOTH)
    assert image.get_clim() == pytest.approx((-0.4, 0.4), abs=0.02)


def test_which_mutants_are_drawn(study):
    assert rows(study.plot(top=1)) == ["wild type", "robust"]
    assert rows(study.plot_effects(top=None))[-1] == "idle"
    assert rows(study.plot_effects(mutants=["idle", "deep"])) == ["deep", "idle"]
    with pytest.raises(mpsim.MPSimError, match="did you mean 'deep'"):
        study.plot(mutants=["depe"])


def test_stacked_bars_are_the_fates(study):
    ax = study.plot(mutants=["robust"])
    widths = sorted(bar.get_width() for bars in ax.containers for bar in bars if bar.get_width())
    fates = study.fates().query("mutant in ['wild type', 'robust'] and probability > 0")
    assert widths == pytest.approx(sorted(fates["probability"]))


def test_the_ranking_is_drawn_in_its_order(study):
    ranked, ax = study.ranking("out").query("mutant != 'idle'"), study.plot_ranking("out")
    assert rows(ax) == list(ranked["mutant"])
    drawn = {y: x for bars in ax.containers for x, y in bars.lines[0].get_xydata()}
    assert drawn == dict(enumerate(ranked["worst_change"]))


def test_the_synergy_plot_draws_each_excess():
    mutants = ["u%0", "v%0", "u%0 v%0", "u%1", "u%1 v%0"]
    pairs = mpsim.screen(gate("u | v"), "random", mutants, dynamics=BOTH, seed=1)
    ax = pairs.plot_synergy("out", top=None)
    assert rows(ax) == ["u%0 v%0", "u%1 v%0"]
    assert sorted(bar.get_width() for bar in ax.patches) == pytest.approx(
        sorted(pairs.synergy("out")["excess"])
    )


def test_the_spread_has_a_dot_for_each_member():
    screened = mpsim.screen(Ensemble(gates()), "random", ["u%0"], dynamics=FULL, runs=500, seed=1)
    result = screened["wild type", FULL]
    means = result.by_member()["out"]
    for ax in (result.plot(), screened.plot_members("out")):
        dots, pooled = (each.get_offsets()[:, 0].tolist() for each in ax.collections[:2])
        assert (dots, pooled) == (list(means), [means.mean()])


@pytest.mark.slow
@pytest.mark.parametrize(
    "rows", [{}, {"phenotypes": {r"$\bad{$": "out"}}], ids=["outputs", "labels"]
)
def test_every_plot_draws_names_as_text_on_the_axes_given(rows):
    odd = r"$\frac$"
    members = Ensemble({odd: gate("u", **{odd: "v"}), "b": gate("v", **{odd: "u"})})
    mutants = {odd: "u%0", "_v": "v%0", "<b>": "u%0 v%0"}
    options = {"conditions": {odd: []}, "dynamics": {odd: FULL}, "runs": 200, "seed": 1}
    screened = mpsim.screen(members, "random", mutants, **options, **rows)
    for plot in (
        screened.plot,
        screened.plot_effects,
        screened[odd, odd, odd].plot,
        lambda ax: screened.member(odd).plot(False, ax=ax),
        lambda ax: screened.member(odd).plot_effects(False, ax=ax),
        lambda ax: screened.plot_ranking(odd, ax=ax),
        lambda ax: screened.plot_synergy(odd, ax=ax),
        lambda ax: screened.plot_members(odd, ax=ax),
    ):
        figure, ax = plt.subplots()
        assert plot(ax=ax) is ax
        figure.savefig(io.BytesIO(), dpi=30)
        assert ax.has_data()
    assert "<b>" not in screened._repr_html_().replace("<p><b>", "")
