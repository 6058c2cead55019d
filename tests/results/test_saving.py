import errno
import json
import os
import re
import shutil
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim
from tests.networks import RACE, TOY_A, TRAP, padded
from tests.samples import LEVELS_GINML

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1"


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: mpsim.simulate(RACE, {"x": 0.3}, depth={"x": 2}, rates=[1, 2], seed=2**80),
        lambda: mpsim.simulate(TRAP, [], depth=1, rates="single", runs=5, max_steps=9),
        lambda: mpsim.solve(LEVELS_GINML, "random"),
        lambda: mpsim.screen(
            LEVELS_GINML, "random", ["X%1", "Z%0"], phenotypes={"é": "X = 1"}, runs=50
        ),
        lambda: mpsim.depth_profile(RACE, [], phenotypes={"z": {"z": "*"}}, runs=50),
        lambda: mpsim.depth_profile(TOY_A, [], readouts="c", runs=500),
        lambda: mpsim.simulate(LEVELS_GINML, "random", readouts=["X", mpsim.Score({"Y": -2})]),
        lambda: mpsim.simulate(padded(TOY_A), "random", runs=50),
        lambda: mpsim.timescales(padded(TOY_A, 1), [], runs=50),
        lambda: mpsim.trajectories(LEVELS_GINML, "random", steps=3, runs=5),
    ],
)
def test_a_saved_result_comes_back_whole(make, tmp_path):
    result = make()
    result.save(tmp_path / "result.json")
    back = mpsim.load_result(tmp_path / "result.json")
    assert (type(back), repr(back), back.to_json()) == (
        type(result),
        repr(result),
        result.to_json(),
    )
    assert back.to_dataframe().equals(result.to_dataframe())
    assert os.listdir(tmp_path) == ["result.json"]


def test_a_result_records_where_it_came_from():
    saved = json.loads(mpsim.simulate(TOY_A, ["b"], depth=2, runs=10, seed=3).to_json())
    assert (saved["model_hash"], saved["version"]) == (
        mpsim.load(TOY_A).fingerprint,
        mpsim.__version__,
    )
    assert [saved[key] for key in ("depth", "rates", "runs", "seed")] == [2, "uniform", 10, 3]
    assert saved["parameters"]["init"]["active"] == ["b"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"runs": 10', '"runs": 11'), "checksum"),
        (lambda text: text.replace('"format_version": 2', '"format_version": 9'), "newer.*upgrade"),
        (lambda text: "[1, 2]", "not a result"),
        (lambda text: "", "damaged"),
    ],
)
def test_damaged_and_newer_files(damage, message, tmp_path):
    path = tmp_path / "result.json"
    path.write_text(damage(mpsim.simulate(TOY_A, [], runs=10).to_json()))
    with pytest.raises(mpsim.MPSimError, match=rf"result\.json: .*{message}"):
        mpsim.load_result(path)


@pytest.mark.parametrize("name", ["result.json", "result.csv", "model.bnet"])
def test_a_full_disk_leaves_the_earlier_file_whole(name, tmp_path, monkeypatch):
    saved = mpsim.load(TOY_A) if name.endswith("bnet") else mpsim.solve(TOY_A, [])
    (tmp_path / name).write_text("earlier")

    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(mpsim.MPSimError, match="cannot be written: No space left"):
        saved.save(tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "earlier"}


def test_files_of_format_1_open():
    """These files were written by release 1.0.0. They must never be written again."""
    exact = mpsim.load_result(FORMAT_1 / "exact.json")
    assert exact.probabilities == pytest.approx([13 / 14, 1 / 14])
    assert exact.metadata["model_hash"] == mpsim.load(TOY_A).fingerprint
    sampled = mpsim.load_result(FORMAT_1 / "sampled.json")
    assert (sampled.runs, sampled.seed, sampled.to_dataframe(levels=True)["X"][0]) == (100, 1, 2)
    assert mpsim.load_result(FORMAT_1 / "profile.json").stable_from == 3
    assert mpsim.load_result(FORMAT_1 / "screen.json").mutants == ["wild type", "b%0"]


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "checkpoint", tmp_path / "checkpoint")
    before = {path: path.stat().st_ino for path in folder.iterdir()}
    resumed = mpsim.screen(TOY_A, [], ["b%0"], phenotypes=["c"], checkpoint=folder)
    assert resumed.to_dataframe().equals(mpsim.load_result(FORMAT_1 / "screen.json").to_dataframe())
    assert {path: path.stat().st_ino for path in folder.iterdir()} == before


def test_a_file_of_format_1_has_every_component_for_a_readout():
    assert mpsim.load_result(FORMAT_1 / "exact.json").readouts == ["a", "b", "c"]


@pytest.mark.parametrize("rows", [{}, {"readouts": {"=1+1": "c"}}, {"phenotypes": {"=1+1": "c"}}])
def test_a_comparison_is_saved_whole_and_its_names_stay_text(rows, tmp_path):
    dynamics = {"@slow": (1, "single"), "deep": ("max", "uniform")}
    table = mpsim.compare(TOY_A, [], dynamics=dynamics, simulators=(), runs=200, seed=1, **rows)
    table.save(tmp_path / "table.json")
    back = mpsim.load_result(tmp_path / "table.json")
    assert back.equals(table)
    assert (back.missed, repr(back)) == (table.missed, repr(table))
    assert len(back.missed) == 1
    table.save(tmp_path / "saved.csv")
    table.to_csv(tmp_path / "pandas.csv", sep=",")
    for name in ("saved.csv", "pandas.csv"):
        cells = re.split("[,\n]", (tmp_path / name).read_text())
        assert "'@slow" in cells
        assert ("'=1+1" in cells) == bool(rows)


def test_the_extension_is_kept_to_or_refused(tmp_path):
    result = mpsim.solve(RACE, [])
    result.save(tmp_path / "table.TSV")
    assert (tmp_path / "table.TSV").read_text() == result.to_csv().replace(",", "\t")
    result.save(tmp_path / "study.v2")
    assert mpsim.load_result(tmp_path / "study.v2").to_json() == result.to_json()
    for name in ("table.xlsx", "table.csv.gz", "table.parquet", "plot.png"):
        with pytest.raises(mpsim.MPSimError, match=r"cannot be written as .* Use \.csv"):
            result.save(tmp_path / name)
    assert len(os.listdir(tmp_path)) == 2
