"""Checkpoints that several processes start at once, or that are damaged; and idle schedulers."""

import os
import warnings

import pytest
from distributed import Client, LocalCluster

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine import executors
from colomoto_mpsim.io import files
from colomoto_mpsim.studies.checkpoint import Checkpoint, Folder
from tests.networks import RACE
from tests.studies.test_faults import LOOPBACK


def study(folder, **options):
    options = {"runs": 50, "jobs": 2, "checkpoint": folder} | options
    return mpsim.screen(RACE, [], ["x%0", "y%0", "x%1"], **options).to_json()


def overtaken(monkeypatch, owner, name, rival):
    """Let a rival do its whole study just before the first call of that function."""
    original, results = getattr(owner, name), []

    def late(*args):
        monkeypatch.setattr(owner, name, original)
        results.append(rival())
        return original(*args)

    monkeypatch.setattr(owner, name, late)
    return results


@pytest.mark.parametrize("seed", [None, 4])
@pytest.mark.parametrize(
    "moment", [(Checkpoint, "claim"), (Folder, "_start"), (files, "write_if_absent")]
)
def test_two_studies_that_start_one_folder_both_go_on(moment, seed, tmp_path, monkeypatch):
    theirs = overtaken(monkeypatch, *moment, lambda: study(tmp_path / "kept", seed=seed))
    assert [study(tmp_path / "kept", seed=seed)] == theirs
    assert not list(tmp_path.glob("kept/.*"))


def test_the_slower_of_two_different_studies_is_refused(tmp_path, monkeypatch):
    theirs = overtaken(monkeypatch, files, "write_if_absent", lambda: study(tmp_path, seed=1))
    with pytest.raises(mpsim.MPSimError, match=r"other inputs \(seed\)"):
        study(tmp_path, seed=2)
    assert [study(tmp_path)] == theirs


def test_a_file_system_without_hard_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    assert study(tmp_path) == study(tmp_path)


def test_damaged_entries_are_all_named_and_computed_again(tmp_path):
    expected = study(tmp_path)
    whole, cut, empty, edited = sorted(tmp_path.glob("mutant-*.json"))
    untouched = whole.stat().st_ino
    cut.write_text(cut.read_text()[:80])
    empty.write_bytes(b"")
    edited.write_text(edited.read_text().replace('"member": null', '"member": "m"'))
    with pytest.warns(mpsim.MPSimWarning, match=f"again: {cut.name}, {empty.name}, {edited.name}"):
        assert study(tmp_path) == expected
    assert (study(tmp_path), whole.stat().st_ino) == (expected, untouched)


def test_an_entry_of_a_newer_release_is_no_damage(tmp_path):
    study(tmp_path)
    entry = tmp_path / "mutant-000001.json"
    entry.write_text(entry.read_text().replace('"format_version": 2', '"format_version": 99'))
    with pytest.raises(mpsim.MPSimError, match="newer"):
        study(tmp_path)
    assert entry.exists()


def test_a_manifest_that_is_cut_or_lost_has_a_remedy(tmp_path):
    expected, manifest = study(tmp_path), tmp_path / "checkpoint.json"
    text = manifest.read_text()
    for spoil in (lambda: manifest.write_text(text[:50]), manifest.unlink):
        spoil()
        with pytest.raises(mpsim.MPSimError, match=r"checkpoint\.json: .*remove the folder"):
            study(tmp_path)
    manifest.write_text(text)
    assert study(tmp_path) == expected


@pytest.mark.slow
def test_a_scheduler_with_no_workers_gets_one_notice_and_the_work_waits(monkeypatch):
    monkeypatch.setattr(executors, "_NO_WORKER_SECONDS", 0)
    notices = []

    def add_a_worker(message, *_):
        notices.append(str(message))
        cluster.scale(1)

    with (
        LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOOPBACK) as cluster,
        Client(cluster) as client,
        warnings.catch_warnings(action="always", category=mpsim.MPSimWarning),
    ):
        warnings.showwarning = add_a_worker
        found = study(None, seed=1, executor=client.get_executor())
    assert found == study(None, seed=1)
    assert sum("has no workers" in notice for notice in notices) == 1
