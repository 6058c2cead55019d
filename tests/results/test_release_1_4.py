"""The files in ``data/release-1.4`` were written by release 1.4.0. Never write them again."""

import math
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim

FOLDER = Path(__file__).parents[1] / "data" / "release-1.4"


def test_a_witness_keeps_its_equations():
    proof = mpsim.load_result(FOLDER / "witness.json")
    assert proof.lock == {"c": 1}
    assert proof.thresholds["threshold"].tolist() == [0.2, 0.8, 0.2, 0.2]
    end = proof.course([0, 10]).iloc[-1]
    assert end["a"] == pytest.approx(1 - math.exp(-10 / proof.time_constants["a"]))
    assert end["c"] > 0.99


def test_a_comparison_keeps_the_levels_of_its_kinetics():
    table = mpsim.load_result(FOLDER / "kinetics.json")
    assert table.metadata["kinetics"]["kinetics"]["inhibitors"] == (0.5, 0.5)
    assert table.activity().loc[("kinetics", "x"), ["intermediate", "mean"]].tolist() == [1, 0.5]
    assert table.caught()["component"].tolist() == ["x"]
