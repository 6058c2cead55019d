"""The files in ``data/format-3`` were written by release 1.2.0. They must never be written again.

Single flips turn x on at the rate 2 and then y at the rate 1, so their figures have a closed form.
"""

import math
import shutil
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.loading import Saved
from tests.results.resuming import SINCE_1_3, SINCE_1_4, check_resuming

FOLDER = Path(__file__).parents[1] / "data" / "format-3"

# The inputs of the checkpoint, and of study.json. They must not change either.
CHAIN = mpsim.load({"x": "1", "y": "x"}).with_speeds({"x": (2, 1)})
MUTANTS = ["x%0", "x%1"]
OPTIONS = {
    "dynamics": ["fully-asynchronous", "most-permissive"],
    "readouts": "y",
    "time": (0.5, 1.5),
    "runs": 2000,
}


def cohort():
    expression = pd.DataFrame({"y": [0.25, 0.5]}, ["low", "even"])
    return mpsim.Ensemble.from_tables(CHAIN, expression=expression, init=[])


def saved(name):
    return mpsim.load_result(FOLDER / f"{name}.json")


def y_is_on(time):
    return (1 - math.exp(-time)) ** 2


def test_there_is_a_file_of_every_kind_that_has_a_time():
    kinds = {type(mpsim.load_result(path)) for path in FOLDER.glob("*.json")}
    assert kinds == set(get_args(Saved)) - {mpsim.Trajectories, *SINCE_1_3, *SINCE_1_4}


def test_the_files_keep_their_meaning():
    assert saved("exact").activity()["on"]["y"] == pytest.approx(y_is_on(1))
    over_the_window = 1 - 2 * (math.exp(-1) - math.exp(-2)) + (math.exp(-2) - math.exp(-4)) / 2
    assert saved("window").activity()["on"]["y"] == pytest.approx(over_the_window, abs=0.02)
    course = saved("timecourse").to_dataframe()
    assert list(course["mean"]) == pytest.approx(list(map(y_is_on, course["time"])), abs=0.02)
    assert saved("study").ranking("y")["mutant"][0] == "x%0"


@pytest.mark.parametrize("missing", [0, 1])
def test_the_checkpoint_resumes(missing, tmp_path):
    screen = partial(mpsim.screen, cohort(), "initial", MUTANTS, **OPTIONS)
    kept = ["low"] if missing else ["low", "even"]  # the last entry holds rows of "even" alone
    check_resuming(FOLDER, screen, missing, kept, tmp_path)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_page_says_whether_the_law_of_speeds_concerns_it(path):
    result, text = mpsim.load_result(path), path.read_text()
    is_deep = any(depth in text for depth in ('"depth": "max"', '"depth": "exponential"'))
    assert ("let depth erase speeds" in " ".join(repr(result).split())) == is_deep
    caption = " ".join(result.plot().figure.get_supxlabel().split())
    assert ("let depth erase speeds" in caption) == is_deep


# ``levels`` was written by release 1.2.0 too, which read the pattern 01 as level 0.
SWAYED = "s <- !s\nX:2 <- s\ny <- X:2"
OF_LEVELS = {"dynamics": ["asynchronous", "most-permissive"], "readouts": ["X", "X >= 1"]}


@pytest.mark.parametrize("time", [None, 20])
def test_a_checkpoint_of_levels_keeps_the_cells_that_met_none_between(time, tmp_path):
    released = FOLDER / "levels" / ("timed" if time else "untimed")
    folder, saved = shutil.copytree(released, tmp_path / "kept"), released.with_suffix(".json")
    screen = partial(mpsim.screen, SWAYED, [], ["s%1"], time=time, runs=2000, **OF_LEVELS)
    with pytest.warns(mpsim.MPSimWarning, match="again") if time else nullcontext():
        resumed = screen(checkpoint=folder)
    ours, theirs = resumed.activity(), mpsim.load_result(saved).activity()
    is_concerned = (ours["dynamics"] == "most-permissive") & bool(time)
    assert ours[~is_concerned].equals(theirs[~is_concerned])
    assert resumed["wild type", "most-permissive"].activity("X")["mean"].item() == pytest.approx(
        1, abs=0.08
    )
    assert ("as level 0" in " ".join(repr(mpsim.load_result(saved)).split())) == bool(time)
    assert screen(checkpoint=folder).to_json() == resumed.to_json()
