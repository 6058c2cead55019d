import pytest

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A, padded
from tests.shared_data import SHARED, needs_shared

INPUTS = {f"idle{k}": "*" for k in range(14)}


@pytest.mark.parametrize("readouts", [None, "c"])
def test_a_change_shows_where_each_attractor_is_seen_once(readouts):
    profile = mpsim.depth_profile(padded(TOY_A, 14), INPUTS, readouts=readouts, seed=1)
    assert profile.stable_from == 3
    assert 0.01 < profile.margin < 0.06
    assert list(profile.activity("c")["mean"]) == pytest.approx([0, 0, *[0.5] * 4], abs=0.025)


def test_a_change_shows_that_leaves_each_components_mean_alone():
    # p and q copy a race each, but c makes q copy the same one as p.
    rules = TOY_A | {"x": "!y", "y": "!x", "u": "!v", "v": "!u", "p": "x", "q": "c & x | !c & u"}
    profile = mpsim.depth_profile(padded(rules, 14), INPUTS, readouts=["p", "q"], seed=1)
    assert list(profile.activity()["mean"]) == pytest.approx(
        [0.5] * 2 * len(profile.depths), abs=0.03
    )
    assert profile.stable_from >= 3


def test_too_few_runs_show_no_stability():
    profile = mpsim.depth_profile(padded(TOY_A, 14), INPUTS, runs=10, seed=1)
    assert profile.stable_from is None
    assert "too few" in repr(profile)


def test_chance_alone_gives_no_least_depth_and_no_change():
    model, wrong = mpsim.load(padded({}, 20)), 0
    for seed in range(20):
        profile = mpsim.depth_profile(model, "random", runs=1000, seed=seed)
        assert set(profile.least_depths()) == {1, None}
        wrong += profile.stable_from != 1
    assert wrong <= 1


@pytest.mark.slow
def test_a_profile_of_readouts():
    profile = mpsim.depth_profile(CELL_DEATH, CELL_INIT, readouts=FATES, exact=True, max_depth=2)
    table = profile.to_dataframe()
    assert list(table)[:6] == ["depth", "readout", "on", "oscillating", "off", "mean"]
    means = table.set_index(["depth", "readout"])["mean"]
    assert [means[1, "Survival"], means["max", "Survival"]] == pytest.approx([0.267024254, 1 / 41])
    least = mpsim.depth_profile(TOY_A, [], readouts="c", seed=1).least_depths()
    assert least.to_dict() == {"c": 3, "none": 1}
    with pytest.raises(mpsim.MPSimError, match="not both"):
        mpsim.depth_profile(TOY_A, [], readouts="c", phenotypes="c")


@needs_shared
def test_a_published_model_with_many_attractors_is_not_stable_from_depth_1():
    profile = mpsim.depth_profile(SHARED / "models" / "bnet" / "033.bnet", "random", seed=1)
    means = profile.activity("v_AKT")["mean"]
    assert [means.iloc[0], means.iloc[-1]] == pytest.approx([0.646, 0.764], abs=0.02)
    assert profile.stable_from > 1
    assert "v_AKT" in repr(profile)
