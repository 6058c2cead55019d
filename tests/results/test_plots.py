import io

import matplotlib.pyplot as plt
import pytest
from matplotlib.colors import to_hex

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A


def legend_colours(ax):
    legend = ax.get_legend()
    return {
        text.get_text(): to_hex(h.get_facecolor() if hasattr(h, "get_facecolor") else h.get_color())
        for text, h in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }


def test_bars_are_the_propensities_and_a_phenotype_keeps_its_colour():
    options = {"phenotypes": FATES, "runs": 1000, "seed": 1}
    screened = mpsim.screen(CELL_DEATH, CELL_INIT, ["NFkB%0"], **options)
    cell = screened["NFkB%0", "asynchronous"]
    single = cell.plot(FATES)
    assert [bar.get_width() for bar in single.patches] == list(cell.phenotypes(FATES)[FATES])
    colours = dict(zip(FATES, (to_hex(bar.get_facecolor()) for bar in single.patches), strict=True))
    assert len(set(colours.values())) == 3

    stacked = screened.plot()
    for name, bars in zip(FATES, stacked.containers, strict=True):
        drawn = {
            (round(bar.get_y() + 0.4), int(bar.get_x() / 1.119)): bar.get_width() for bar in bars
        }
        assert drawn[1, 1] == pytest.approx(cell.phenotypes(FATES)[name])
    profile = mpsim.depth_profile(CELL_DEATH, CELL_INIT, **options).plot()
    compared = mpsim.compare(CELL_DEATH, CELL_INIT, simulators=(), **options).plot()
    assert legend_colours(stacked) == legend_colours(profile) == legend_colours(compared) == colours


def test_the_heat_map_frames_the_depth_sensitive_effects():
    result = mpsim.screen(TOY_A, [], ["c%1", "b%0"], phenotypes={"on": "c", "off": "!c"}, seed=1)
    ax = result.plot_effects()
    assert [frame.get_xy() for frame in ax.patches] == [(-0.5, 0.5), (4.5, 0.5)]
    assert list(ax.images[0].get_array()[0, :4]) == list(result.robustness()["change"][:4])
    assert len(result.plot_effects(mutants=["c%1"]).patches) == 0
    with pytest.raises(mpsim.MPSimError, match="did you mean 'c%1'"):
        result.plot(mutants=["c1"])


@pytest.mark.parametrize(
    "labels", [None, {r"$\bad{$": "c", "_hidden": "a"}], ids=["attractors", "odd names"]
)
def test_every_plot_draws_names_as_text_on_the_axes_given(labels):
    model, options = mpsim.load(TOY_A | {r"$\frac$": 1}), {"runs": 200, "seed": 1}
    screened = mpsim.screen(model, [], {r"$\x$": "a%0"}, phenotypes=labels, **options)
    for plot in (
        lambda ax: mpsim.simulate(model, [], **options).plot(labels, ax=ax),
        screened.plot,
        screened.plot_effects,
        mpsim.depth_profile(model, [], phenotypes=labels, **options).plot,
        mpsim.compare(model, [], simulators=(), phenotypes=labels, **options).plot,
        mpsim.trajectories(model, [], steps=5, **options).plot,
    ):
        figure, ax = plt.subplots()
        assert plot(ax=ax) is ax
        figure.savefig(io.BytesIO())
        assert ax.has_data()
