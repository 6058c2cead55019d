"""Ensembles of one model at random speeds."""

import numpy as np
import pytest
from scipy import stats

import colomoto_mpsim as mpsim

RACE = {"a": "!b", "b": "!a"}
ONE_AT_A_TIME = {"dynamics": "fully-asynchronous", "readouts": "a"}


def speeds(model=RACE, **options):
    return [member.speeds for member in mpsim.Ensemble.from_speeds(model, **options)]


def test_each_factor_is_the_spread_to_a_uniform_power():
    drawn = speeds(mpsim.load(RACE).with_speeds({"a": (6, 2)}), spread=100, size=1000, seed=1)
    a, b = (np.array([each[name] for each in drawn]) for name in "ab")
    assert a[:, 0] == pytest.approx(3 * a[:, 1])
    assert b[:, 0] == pytest.approx(b[:, 1])
    powers = np.log10([a[:, 1] / 2, b[:, 1]]) / 2
    assert stats.kstest(powers.ravel(), stats.uniform(-0.5, 1).cdf).pvalue > 1e-3
    assert abs(np.corrcoef(powers)[0, 1]) < 0.12
    assert speeds(spread=1, size=1) == [{}]


def test_the_bits_of_a_level_share_their_factor():
    [drawn] = speeds("X:1 <- 1\nX:2 <- X\nY <- X:2", size=1, seed=1)
    assert drawn["X_b1"] == drawn["X_b2"] != drawn["Y"]


def test_a_seed_fixes_members_whatever_their_number_and_the_order_of_the_rules():
    few = speeds(size=3, seed=1)
    assert few == speeds(dict(reversed(RACE.items())), seed=1)[:3] != speeds(size=3, seed=2)


def test_members_run_at_their_speeds_and_a_drawn_seed_is_on_record():
    drawn = mpsim.Ensemble.from_speeds(RACE, spread=25, size=4)
    result = mpsim.simulate(drawn, [], runs=20_000, seed=1, **ONE_AT_A_TIME)
    again = speeds(**result.metadata["random_speeds"])
    wins = [each["a"][0] / (each["a"][0] + each["b"][0]) for each in again]
    assert result.by_member()["a"].tolist() == pytest.approx(wins, abs=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": 0.1}, "spread is the greatest ratio.*from 1 to"),
        ({"spread": float("nan")}, "spread is"),
        ({"spread": "ten"}, "spread is"),
        ({"size": 0}, "size must be a whole number of at least 1"),
        ({"size": 10**6}, "size must be at most 100,000"),
        ({"seed": -1}, "seed must be"),
        ({"model": [RACE, RACE]}, "one model, not for an ensemble"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        speeds(**options)


def test_on_the_command_line_one_seed_repeats_and_resumes_all(mpsim_command, tmp_path):
    mpsim.save(RACE, model := tmp_path / "race.bnet")
    words = ["screen", model, "--mutate", "b%0", "--readout", "a", "--dynamics", "asynchronous"]
    words += ["--runs", 50, "--jobs", 1, "--save", tmp_path / "s.json", "--random-speeds"]

    def screened(*more):
        assert mpsim_command(*words, "10:3", *more)[0] == 0
        return mpsim.load_result(tmp_path / "s.json")

    first = screened("--checkpoint", tmp_path / "kept")
    assert first.metadata["random_speeds"] == {"spread": 10, "size": 3, "seed": first.seed}
    for again in (screened("--checkpoint", tmp_path / "kept"), screened("--seed", first.seed)):
        assert again.by_member().equals(first.by_member())
    assert "(random_speeds)" in mpsim_command(*words, "5:3", "--checkpoint", tmp_path / "kept")[2]
    assert "--random-speeds: spread is" in mpsim_command(*words, "wide")[2]
    assert "no cohort" in mpsim_command(*words, "10", "--cohort", "states=x.csv")[2]
