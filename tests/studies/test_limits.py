"""Studies that are too large, odd names, and files that other processes leave or hold."""

import io
import os
import sys
import xml.etree.ElementTree as ET
from itertools import repeat

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.io import files
from tests.networks import RACE
from tests.studies.models import bnet, folder_of, inputs


def test_too_many_mutants_are_refused_at_once(tmp_path, mpsim_command):
    with pytest.raises(mpsim.LimitError, match=r"at most 200,000 mutants.*search.*max_mutants"):
        mpsim.screen(RACE, [], repeat("x%0"))
    with pytest.raises(mpsim.LimitError, match="at most 1 mutants"):
        mpsim.screen(RACE, [], ["x%0", "y%0"], max_mutants=1)
    folder_of(tmp_path, {"wide.bnet": bnet(inputs(1000)), "race.bnet": bnet(RACE)})
    status, _, err = mpsim_command("screen", tmp_path / "wide.bnet", "--double")
    assert (status, "mpsim search, --max-mutants" in err) == (2, True)
    command = "screen", tmp_path / "race.bnet", "--double", "--runs", 1, "--max-mutants"
    assert [mpsim_command(*command, most)[0] for most in (17, 18)] == [2, 0]


def test_whole_states_at_a_time_get_a_warning_before_the_work():
    model = mpsim.load(inputs(100))
    with pytest.raises(mpsim.MPSimWarning, match=r"may take 0\.8 GB or more: name a few readouts"):
        mpsim.screen(model, "random", mpsim.single_mutants(model), time=1)


def test_a_model_in_two_formats_is_one_member(tmp_path):
    gitsbe = "modelname: m\nequation: a *= b\nequation: b *= b\n"
    same, other = "a, b\nb, b\n", "a, !b\nb, b\n"
    folder_of(tmp_path, {"m.gitsbe": gitsbe, "m.bnet": same, "n.gitsbe": gitsbe, "n.bnet": other})
    with pytest.warns(mpsim.MPSimWarning, match=r"same models in another format: m\.bnet$"):
        assert mpsim.Ensemble(tmp_path).names == ["m", "n.bnet", "n.gitsbe"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_that_is_not_utf_8(tmp_path, mpsim_command):
    folder_of(tmp_path / "models", {os.fsdecode(b"caf\xe9.bnet"): bnet(RACE)})
    for source in (tmp_path / "models", *(tmp_path / "models").iterdir()):
        for name in ("r.html", "r.csv", "r.json"):
            outputs = "--output", tmp_path / name, "--plot", tmp_path / "r.svg"
            assert mpsim_command("run", source, "--runs", 5, *outputs)[0] == 0
        assert "caf\\xe9" in (tmp_path / "r.html").read_text()


def test_a_control_character_in_a_name_leaves_the_svg_well_formed():
    cohort = mpsim.Ensemble.from_tables(RACE, states=pd.DataFrame({"x": [1, 0]}, ["a\x07", "b"]))
    study = mpsim.screen(cohort, "initial", {"d\x01": "x%0", "e": "y%0"}, readouts="x", runs=50)
    for ax in (study.plot_members("x"), study.plot_members("x", kind="dots"), study.plot_effects()):
        ax.figure.savefig(stream := io.BytesIO(), format="svg")
        assert ET.fromstring(stream.getvalue()).tag.endswith("svg")


def test_a_resumed_checkpoint_loses_the_drafts_of_dead_processes(tmp_path):
    mpsim.screen(RACE, [], ["x%0"], runs=5, checkpoint=tmp_path)
    ours = files._draft_of(tmp_path / "any")
    dead = ours.name.replace(f"-{os.getpid()}.", "-999999999.")
    folder_of(tmp_path, dict.fromkeys([ours.name, dead, ".mpsim-0123456789ab.part"], ""))
    mpsim.screen(RACE, [], ["x%0"], runs=5, checkpoint=tmp_path)
    assert list(tmp_path.glob(".*")) == [ours]


def test_a_file_that_another_process_holds_is_tried_again(tmp_path, monkeypatch):
    replace, refusals = os.replace, [PermissionError(13, "in use")] * 2

    def busy(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", busy)
    files.write_text(tmp_path / "result", "whole")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]
