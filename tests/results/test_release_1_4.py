"""The files in ``data/release-1.4`` were written by release 1.4.0. Never write them again."""

import math
import shutil
from pathlib import Path

import pandas as pd
import pytest

import colomoto_mpsim as mpsim

FOLDER = Path(__file__).parents[1] / "data" / "release-1.4"

# The inputs of the files. They must not change either.
GUARD = {"drug": "drug", "guard": "drug", "s": "1", "harm": "s & !guard | harm"}
STRESS = {"stress": "stress", "A": "1", "B": "1", "growth": "A & B", "death": "!A & stress"}
KNOWN = pd.DataFrame({"Intervention": ["drug%1"], "readout": "guard", "expected": "on", "by": "us"})
STUDIES = {
    "explanation": lambda: mpsim.explain(
        GUARD, [], "harm", mutation="drug%1", dynamics="asynchronous", runs=100, seed=1
    ),
    "validation": lambda: mpsim.validate(GUARD, [], KNOWN, seed=1),
    "packed": lambda **options: mpsim.screen(
        GUARD, [], ["drug%1", "s%0"], readouts="harm", runs=64, seed=1, packed=True, **options
    ),
    "search": lambda **options: mpsim.search(
        STRESS,
        [],
        "growth",
        conditions={"calm": "stress=0", "stressed": "stress=1"},
        require=[{"readout": "death", "expected": "off"}],
        runs=200,
        seed=1,
        **options,
    ),
}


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


def test_an_explanation_keeps_its_experiments():
    why = mpsim.load_result(FOLDER / "explanation.json")
    assert why.chains()["target"].tolist() == ["guard", "harm"]
    assert why.experiments().set_index("purpose").loc["wild type", "mean"] == 1


def test_a_validation_keeps_its_wild_type_and_the_record_of_its_table():
    checked = mpsim.load_result(FOLDER / "validation.json")
    assert checked.to_dataframe()["verdict"].tolist() == ["pass"] * 4
    assert checked.to_dataframe()["wild_type_passes"].tolist() == [False] * 4
    assert [table["kind"] for table in checked.metadata["tables"]] == ["experiments"]


def test_a_search_keeps_its_sets():
    assert list(mpsim.load_result(FOLDER / "search.json").sets) == ["B%0"]


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_file_gives_its_report(path, tmp_path):
    mpsim.load_result(path).save(tmp_path / "report.html")
    assert "model = mpsim.load" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["packed", "search"])
def test_a_checkpoint_resumes_to_the_saved_result(name, tmp_path):
    folder = shutil.copytree(FOLDER / name, tmp_path / name)
    resumed = STUDIES[name](checkpoint=folder)
    saved = mpsim.load_result(FOLDER / f"{name}.json")
    assert resumed.to_csv() == saved.to_csv()
