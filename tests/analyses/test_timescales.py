import pytest

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TOY_A, TRAP, padded
from tests.results.swing import SWING
from tests.samples import LEVELS_GINML


@pytest.fixture(scope="module")
def exact():
    return mpsim.timescales(CELL_DEATH, CELL_INIT, exact=True)


@pytest.mark.slow
def test_whose_depth_favours_necrosis(exact):
    table = exact.to_dataframe()
    assert table["change"].abs().is_monotonic_decreasing
    necrosis = table[table["readout"] == "NonACD"].set_index("component")
    assert list(necrosis.index[:2]) == ["RIP1", "ROS"]
    assert list(necrosis["mean"][:2]) == pytest.approx([0.536751875, 0.382067987], abs=1e-9)
    assert list(necrosis["mean"] - necrosis["change"]) == pytest.approx(
        [0.151146221] * 14, abs=1e-9
    )
    assert exact.full_depth.activity().loc["NonACD", "mean"] == pytest.approx(0.620, abs=5e-4)


def test_sampled_bounds_hold_all_together(exact):
    keys = ["component", "readout"]
    sampled = mpsim.timescales(CELL_DEATH, CELL_INIT, runs=20_000, seed=1).to_dataframe()
    table = sampled.set_index(keys).assign(truth=exact.to_dataframe().set_index(keys)["change"])
    assert ((table.ci_low <= table.truth + 1e-9) & (table.truth - 1e-9 <= table.ci_high)).all()
    assert table["significant"][table.truth.abs() > 0.035].all()


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize("rates", ["uniform", "single"])
@pytest.mark.parametrize(
    ("model", "init"),
    [(TOY_A, []), (RACE, {"x": 0.3}), (TRAP, []), (SWING, "random"), (LEVELS_GINML, "random")],
)
def test_components_that_are_skipped_could_change_nothing(model, init, rates):
    found = mpsim.timescales(model, init, exact=True, rates=rates)
    for name in found.components:
        alone = mpsim.solve(model, init, depth={name: 100}, rates=rates)
        assert found[name].fates().to_dict() == pytest.approx(alone.fates().to_dict())


def test_chance_alone_marks_few_changes():
    races = {f"{a}{k}": f"!{b}{k}" for k in range(4) for a, b in ("xy", "yx")}
    model, marks = mpsim.load(padded(races, 20)), 0
    for seed in range(40):
        found = mpsim.timescales(model, "inputs", runs=200, seed=seed, jobs=1)
        marks += found.to_dataframe()["significant"].any()
    assert marks <= 4


def test_a_components_runs_do_not_depend_on_the_others():
    every, one = (mpsim.timescales(TOY_A, [], components=c, seed=1) for c in (None, "a"))
    assert (one.components, one["a"].to_json()) == (["a"], every["a"].to_json())
    with pytest.raises(mpsim.MPSimError, match="not among"):
        one["b"]
    with pytest.raises(mpsim.MPSimError, match="components: unknown component"):
        mpsim.timescales(TOY_A, [], components=["z"])


def test_the_plot_and_the_page_count_the_idle_components_alike():
    """Sampling error moves the means of components that change nothing."""
    rules = TOY_A | {"x": "!y", "y": "!x", "p": 1, "q": "p"}
    found = mpsim.timescales(rules, [], ["c", "x"], runs=300, seed=1)
    assert found.to_dataframe().query("change != 0")["component"].nunique() > 1
    ax = found.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a"]
    assert "6 of the 7 make no change alone" in ax.get_xlabel()
    assert "6 of the 7 make no change alone" in repr(found)
