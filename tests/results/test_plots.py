import io

import matplotlib.pyplot as plt
import pytest
from matplotlib.colors import to_hex

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A, padded
from tests.results.swing import SWING, SWING_INIT


def legend_colours(ax):
    legend = ax.get_legend()
    return {
        text.get_text(): to_hex(h.get_facecolor() if hasattr(h, "get_facecolor") else h.get_color())
        for text, h in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }


def test_bars_are_the_propensities_and_a_phenotype_keeps_its_colour():
    options = {"phenotypes": FATES, "runs": 1000, "seed": 1}
    cell = mpsim.simulate(CELL_DEATH, CELL_INIT, runs=1000, seed=1)
    single = cell.plot(FATES)
    assert [bar.get_width() for bar in single.patches] == list(cell.phenotypes(FATES)[FATES])
    colours = dict(zip(FATES, (to_hex(bar.get_facecolor()) for bar in single.patches), strict=True))
    assert len(set(colours.values())) == 3

    profile = mpsim.depth_profile(CELL_DEATH, CELL_INIT, **options).plot()
    compared = mpsim.compare(CELL_DEATH, CELL_INIT, simulators=(), **options).plot()
    assert legend_colours(profile) == legend_colours(compared) == colours


@pytest.mark.parametrize(
    "labels", [None, {r"$\bad{$": "c", "_hidden": "!c"}], ids=["attractors", "odd names"]
)
def test_every_plot_draws_names_as_text_on_the_axes_given(labels):
    model, options = mpsim.load(TOY_A | {r"$\frac$": 1}), {"runs": 200, "seed": 1}
    for plot in (
        lambda ax: mpsim.simulate(model, [], **options).plot(labels, ax=ax),
        mpsim.depth_profile(model, [], phenotypes=labels, **options).plot,
        mpsim.compare(model, [], simulators=(), phenotypes=labels, **options).plot,
        mpsim.trajectories(model, [], steps=5, **options).plot,
    ):
        figure, ax = plt.subplots()
        assert plot(ax=ax) is ax
        figure.savefig(io.BytesIO())
        assert ax.has_data()


def widths(bars):
    return [bar.get_width() for bar in bars]


def ticks(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_activity_bars_hold_the_table():
    result = mpsim.simulate(SWING, SWING_INIT, runs=500, seed=1)
    table, ax = result.activity(["y", "X"]), result.plot_activity(["y", "X"])
    *parts, means = ax.containers
    assert list(map(widths, parts)) == pytest.approx(table.iloc[:, :3].to_numpy().T)
    assert list(means[0].get_xdata()) == pytest.approx([table["mean"]["y"]])
    assert ticks(ax) == ["y", "X"]

    split = result.plot_activity(["y", "X"], by="t")
    assert ticks(split) == ["t=0", "t=1"] * 2
    expected = result.activity(["y", "X"], by="t")["oscillating"].iloc[[0, 2, 1, 3]]
    assert widths(split.containers[1]) == pytest.approx(list(expected))


def test_fate_bars_account_for_every_run():
    ax = mpsim.solve(SWING, {"s": 0.1, "t": 0.25}).plot_fates(["X", "y"], top=2)
    assert ticks(ax) == ["none", "X=1:2 y*", "other"]
    assert widths(ax.patches) == pytest.approx([0.675, 0.225, 0.1])
    walks = mpsim.trajectories(CELL_DEATH, CELL_INIT, steps=20, runs=200, seed=1)
    layers = walks.plot_fates(top=3).collections
    assert len(layers) == 4
    assert layers[-1].get_paths()[0].vertices[:, 1].max() == pytest.approx(1)


def test_many_attractors_are_drawn_by_output_unless_some_are_asked_for():
    result = mpsim.simulate(padded(TOY_A, 200), "random", runs=300, seed=1)
    assert ticks(result.plot()) == ["c"]
    assert len(set(ticks(result.plot(top=12)))) == 13


def test_the_plot_of_timescales_marks_full_depth():
    ax = mpsim.timescales(TOY_A | {"d": "c"}, [], "c", exact=True).plot()
    [mark] = [line for line in ax.lines if line.get_linestyle() == "--"]
    assert ticks(ax) == ["a"]
    assert (ax.containers[-1][0].get_width(), mark.get_xdata()[0]) == pytest.approx((0.5, 0.5))


def test_plots_of_readouts_draw_names_as_text():
    model, options = mpsim.load(TOY_A | {r"$\frac$": r"a"}), {"runs": 200, "seed": 1}
    readouts = {r"$\bad{$": "c", "_hidden": mpsim.Score({"a": -2, "c": 1})}
    result = mpsim.simulate(model, [], **options)
    for plot in (
        lambda ax: result.plot_activity(readouts, by=r"$\frac$", ax=ax),
        lambda ax: result.plot_fates(readouts, ax=ax),
        lambda ax: mpsim.trajectories(model, [], steps=5, **options).plot_fates(readouts, ax=ax),
        mpsim.depth_profile(model, [], readouts=readouts, **options).plot,
        mpsim.compare(model, [], simulators=(), readouts=readouts, **options).plot,
        mpsim.timescales(model, [], readouts, **options).plot,
    ):
        figure, ax = plt.subplots()
        assert plot(ax=ax) is ax
        figure.savefig(io.BytesIO())
        assert ax.has_data()
