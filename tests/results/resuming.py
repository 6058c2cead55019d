"""Resuming a checkpoint that a release wrote."""

import shutil

import colomoto_mpsim as mpsim


def check_resuming(released, screen, missing, kept, tmp_path):
    """``screen`` goes on from a copy of the checkpoint, less its last ``missing`` entries.

    It rewrites no file, and gives the ``kept`` members their rows of the saved study.
    """
    folder = shutil.copytree(released / "checkpoint", tmp_path / "checkpoint")
    for path in sorted(folder.glob("mutant-*.json"), reverse=True)[:missing]:
        path.unlink()
    before = {path: path.stat().st_ino for path in folder.iterdir()}
    resumed = screen(checkpoint=folder)
    assert {path: path.stat().st_ino for path in before} == before
    assert (len(list(folder.iterdir())) > len(before)) == bool(missing)
    ours, theirs = resumed.by_member(), mpsim.load_result(released / "study.json").by_member()
    assert ours.index.equals(theirs.index)
    assert ours.loc[kept].equals(theirs.loc[kept])
