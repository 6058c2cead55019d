"""Release 1.3.0 wrote ``data/release-1.3``, with its new kinds. Never write them again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.results.resuming import SINCE_1_3

FOLDER = Path(__file__).parents[1] / "data" / "release-1.3"

# The inputs of the files. They must not change either.
TOY = {"a": "1", "b": "a", "c": "(!a & b) | c"}
EITHER = {"x": "1", "y": "1", "z": "z", "out": "x | y"}
KNOWN = [
    {"name": "no a", "mutation": "a KO", "readout": "b", "expected": "off"},
    {"name": "never c", "readout": "c", "expected": "< 0.02"},
]


def search(**options):
    return mpsim.search(EITHER, "random", "out", goal="down", runs=200, seed=1, **options)


def validate(**options):
    return mpsim.validate(TOY, [], KNOWN, seed=1, **options)


def cohort():
    calls = pd.DataFrame({"gene": [1, 0]}, ["mutated", "intact"])
    return mpsim.Ensemble.from_tables(TOY, mutations=calls, genes={"gene": ("a", "KO")}, init=[])


def saved(name):
    return mpsim.load_result(FOLDER / f"{name}.json")


def test_there_is_a_file_of_every_new_kind():
    assert {type(mpsim.load_result(path)) for path in FOLDER.glob("*.json")} >= set(SINCE_1_3)


def test_the_files_keep_their_meaning():
    verdicts = saved("validation").to_dataframe().set_index(["name", "dynamics"])["verdict"]
    assert list(verdicts["no a"]) == ["pass"] * 4
    assert list(verdicts["never c"]) == ["pass", "pass", "fail", "fail"]
    assert saved("search").sets == {"x%0 y%0": {"x": 0, "y": 0}}
    why = saved("explanation")
    assert list(why.route(1).events["late"]) == [[], [], ["a"]]
    assert why.shares["most-permissive"] == pytest.approx(0.5, abs=0.06)
    course = saved("timecourse")
    ends = [course.member(name).to_dataframe()["mean"].iloc[-1] for name in course.members]
    assert ends == [0, 1]
    assert "gene" in repr(saved("cohort").member("mutated"))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_file_gives_its_report(path, tmp_path):
    mpsim.load_result(path).save(tmp_path / "report.html")
    assert "<table" in (tmp_path / "report.html").read_text("utf-8")


def test_the_checkpoint_of_a_search_resumes(tmp_path):
    folder = shutil.copytree(FOLDER / "search", tmp_path / "search")
    resumed = search(checkpoint=folder)
    assert resumed.ranking().equals(saved("search").ranking())
