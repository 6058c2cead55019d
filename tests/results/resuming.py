"""Resuming a checkpoint that a release wrote."""

import shutil

import pytest

import colomoto_mpsim as mpsim

SINCE_1_3 = (mpsim.Validation, mpsim.Search, mpsim.Explanation)  # see test_release_1_3.py
SINCE_1_4 = {mpsim.Witness}


def check_resuming(released, screen, missing, kept, tmp_path):
    """``screen`` goes on from a copy of the checkpoint, less its last ``missing`` entries.

    It rewrites no file, and gives the ``kept`` members their rows of the saved study. Only the deep
    cells of members with speeds are computed again, and only once.
    """
    folder = shutil.copytree(released / "checkpoint", tmp_path / "checkpoint")
    for path in sorted(folder.glob("mutant-*.json"), reverse=True)[:missing]:
        path.unlink()
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.warns(mpsim.MPSimWarning, match="Those cells are computed again") as caught:
        resumed = screen(checkpoint=folder)
    assert len(caught) == 1
    assert {path: path.read_bytes() for path in before} == before
    saved = mpsim.load_result(released / "study.json")
    ours, theirs = resumed.by_member(), saved.by_member()
    assert ours.index.equals(theirs.index)
    for place in ours.loc[kept].index:
        cell = resumed[place]
        is_concerned = "speeds" in cell.metadata and not cell.dynamics.is_asynchronous
        assert (cell.metadata["version"] == mpsim.__version__) == is_concerned
        assert is_concerned or ours.loc[place].equals(theirs.loc[place])
    resumed.save(tmp_path / "resumed.json")
    assert "Outdated" in repr(saved)
    assert "Outdated" not in repr(resumed) + repr(mpsim.load_result(tmp_path / "resumed.json"))
    files = set(folder.iterdir())
    assert screen(checkpoint=folder).to_json() == resumed.to_json()
    assert set(folder.iterdir()) == files
