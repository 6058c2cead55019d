"""The files in ``data/format-2`` were written by release 1.1.0. They must never be written again.

Later releases may draw other runs, so nothing here is compared with a fresh sample.
"""

import json
from functools import partial
from pathlib import Path
from typing import get_args

import pytest
from algorecell_types import TemporaryPerturbation

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.loading import Saved
from tests.results.resuming import SINCE_1_3, SINCE_1_4, check_resuming

FOLDER = Path(__file__).parents[1] / "data" / "format-2"
FILES = sorted(FOLDER.glob("*.json"))

# The inputs of the checkpoint, and of study.json. They must not change either.
RACE = {"i": "i", "x": "!y", "y": "!x", "z": "x & i & !z"}
SPEEDS = {"x": (2, 1)}
MUTANTS = ["y%0", "i%1", "y%0 i%1", TemporaryPerturbation({"x": 0})]
OPTIONS = {
    "dynamics": ["fully-asynchronous", "most-permissive"],
    "readouts": {"x": "x", "balance": mpsim.Score({"x": 1, "z": -2})},
    "conditions": {"off": {"i": 0}, "coin": {"i": 0.5}},
    "runs": 200,
}


def members():
    return mpsim.Ensemble({"even": RACE, "fast": mpsim.load(RACE).with_speeds(SPEEDS)})


def saved(name):
    return mpsim.load_result(FOLDER / f"{name}.json")


def holds(later, earlier):
    """Whether a document has all that an earlier one had. It may have gained keys."""
    if isinstance(earlier, dict):
        return all(key in later and holds(later[key], value) for key, value in earlier.items())
    if isinstance(earlier, list):
        return len(later) == len(earlier) and all(map(holds, later, earlier))
    return later == earlier


def test_there_is_a_file_of_every_kind():
    assert {type(mpsim.load_result(path)) for path in FILES} == set(get_args(Saved)) - {
        mpsim.Timecourse,
        *SINCE_1_3,
        *SINCE_1_4,
    }


@pytest.mark.parametrize(
    "path",
    sorted(FOLDER.parent.glob("format-[2-9]/*.json")),
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_a_file_of_this_format_or_a_later_one_opens_whole(path, tmp_path):
    written, result = json.loads(path.read_text(encoding="utf-8")), mpsim.load_result(path)
    assert f"format-{written.pop('format_version')}" == path.parent.name
    del written["checksum"]
    result.save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text(encoding="utf-8")), written)
    assert 0 < len(repr(result).splitlines()) < 60
    assert len(result.to_csv().splitlines()) > 1


def test_exact_files_keep_their_meaning():
    exact = saved("exact")
    assert exact.metadata["model_hash"] == members()["fast"].fingerprint
    assert exact.fates(["x", "z"]).to_dict() == pytest.approx(
        {"x": 1 / 3, "x z*": 1 / 3, "none": 1 / 3, "unresolved": 0}
    )
    assert saved("profile").stable_from == 3
    slowest = saved("timescales").to_dataframe().iloc[0]
    assert (slowest["component"], slowest["change"]) == ("a", pytest.approx(0.5))


def test_sampled_files_keep_their_meaning():
    assert saved("readouts").activity()["mean"].to_dict() == {"X": 2, "score": -4, "not Y": 1}
    assert saved("unresolved").unresolved_reasons == {"max_steps": 1}
    assert saved("continued").metadata["init_runs"] == 100
    assert saved("comparison").missed == ["c"]
    assert saved("trajectories").states.shape == (5, 4, 4)
    screen = saved("screen")
    assert (screen.mutants, list(screen.failures)) == (["wild type", "b%0"], ["w%0"])
    ensemble = saved("ensemble")
    assert list(ensemble.failures) == ["other"]
    assert ensemble.by_member("x")["x"].to_dict() == pytest.approx(
        {"even": 1 / 2, "fast": 2 / 3}, abs=0.05
    )
    study = saved("study")
    assert study.ranking("x")["mutant"][0] == "temporary x%0"
    with pytest.warns(mpsim.MPSimWarning, match="assumes_half"):
        assert set(study.synergy("balance")["mutant"]) == {"y%0 i%1"}


@pytest.mark.parametrize("missing", [0, 1])
def test_the_checkpoint_resumes(missing, tmp_path):
    screen = partial(mpsim.screen, members(), [], MUTANTS, **OPTIONS)
    kept = ["even"] if missing else ["even", "fast"]  # the last entry holds rows of "fast" alone
    check_resuming(FOLDER, screen, missing, kept, tmp_path)
