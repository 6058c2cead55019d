import json
import sys

import pytest

from tests.networks import TOY_A
from tests.shared_data import shared_files
from tests.thorough import mostly_thorough

SETUP = {
    "f": TOY_A,
    "init_active": [],
    "label_attractor": [["lambda s: s['c'] == 1 and not s['a'] in (0, '*')", "On"], "Off"],
    "mutants": {"forced": {"a": "1"}, "dead": {"b": "0"}},
    "nb_sims": 20_000,
    "experiments": [
        {"name": "maboss", "nb_steps": 100},
        {"name": "mpsim", "rates": "uniform", "depth": "nexponential", "depth_args": {"base": 1}},
        {
            "name": "mpsim",
            "rates": "nexponential",
            "rate_args": {"base": 4},
            "depth": "constant_maximum",
        },
    ],
}


@pytest.fixture
def experiment(mpsim_command, tmp_path):
    def run(setup, *options, encode=str.encode):
        (tmp_path / "setup.json").write_bytes(encode(json.dumps(setup, indent=1)))
        folder = tmp_path / "saved"
        status, out, err = mpsim_command(
            "experiment", tmp_path / "setup.json", "--seed", 1, "--save-in", folder, *options
        )
        saved = sorted(folder.glob("setup_*.json"), key=lambda path: path.stat().st_mtime_ns)
        return status, out + err, json.loads(saved[-1].read_text()) if saved else None

    return run


@pytest.mark.slow
def test_the_saved_file_is_mpbn_sims(experiment):
    status, _, saved = experiment(SETUP)
    assert (status, saved["setup"]) == (0, SETUP)
    assert [row["experiment"] for row in saved["results"]["dead"]] == SETUP["experiments"]
    on = {
        name: [row["probabilities"]["On"] for row in rows]
        for name, rows in saved["results"].items()
    }
    assert on["Wild type"] == pytest.approx([0, 100 / 6, 20], abs=1.2)
    assert on["forced"] == pytest.approx(on["Wild type"], abs=1.7)  # only the rule changes
    assert on["dead"] == [0, 0, 0]


def test_without_mutants_or_labels_and_with_every_flag(experiment):
    setup = {key: SETUP[key] for key in ("f", "nb_sims")} | {
        "experiments": SETUP["experiments"][1:2]
    }
    _, out, saved = experiment(setup, "--repeat", 2, "--nb-jobs", 0, "--profile")
    first, second = (row["probabilities"] for row in saved["results"])
    assert first != second
    assert (list(first), sum(first.values())) == (["0", "1"], pytest.approx(100))
    assert "function calls" in out


@pytest.mark.slow
def test_set_ups_as_people_save_them(experiment):
    expected = experiment(SETUP)[2]["results"]
    for encode in (
        lambda text: text.encode("utf-16"),
        lambda text: ("Étude 1\n\n" + text).replace("\n", "\r\n").encode("latin-1"),
        lambda text: text.replace('"nb_sims"', '" NB_sims"').encode("utf-8-sig"),
    ):
        assert experiment(SETUP, encode=encode)[2]["results"] == expected


def test_maboss_entries_are_skipped_aloud_without_the_extra(experiment, monkeypatch):
    monkeypatch.setitem(sys.modules, "maboss", None)
    status, out, saved = experiment(SETUP)
    assert (status, out.count("colomoto-mpsim[maboss]"), len(saved["results"]["dead"])) == (0, 1, 2)


def labelled(text):
    return {"label_attractor": [[text, "X"], "Y"]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (labelled("lambda a: open('ran', 'w')"), "unsupported Call"),
        (labelled("open('ran', 'w')"), "expected a lambda"),
        (labelled("lambda a: a['z'] == 1"), "unknown component 'z'"),
        (labelled("lambda a: a['c'] =="), "no Python expression"),
        (labelled("lambda a: " + "not " * 1000 + "1"), "nesting"),
        ({"init_activ": ["a"]}, "did you mean 'init_active'"),
        ({"init_active": ["z"]}, "init_active: unknown component"),
        ({"mutants": {"m": {"z": "0"}}}, "mutant 'm'"),
        ({"nb_sims": 0}, "nb_sims"),
        ({"bnet_file": "gone.bnet"}, "no such file"),
        (
            {"experiments": [{"name": "mpsim", "rates": "uniform"}]},
            "experiment 1: depth is missing",
        ),
        (
            {"experiments": [SETUP["experiments"][1] | {"depth_args": {"bass": 2}}]},
            "takes no 'bass'",
        ),
    ],
)
def test_bad_set_ups(experiment, change, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, saved = experiment(SETUP | change)
    assert (status, out.count("\n"), saved) == (2, 1, None)
    assert message in out
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/paper/experiments/*.json")))
def test_the_papers_set_ups_run(mpsim_command, path, tmp_path):
    assert mpsim_command("experiment", path, "--save-in", tmp_path, "--nb-jobs", 0)[0] == 0
    saved = json.loads(next(tmp_path.iterdir()).read_text())
    results = saved["results"]
    for rows in results.values() if isinstance(results, dict) else [results]:
        assert [row["experiment"] for row in rows] == saved["setup"]["experiments"]
        assert [sum(row["probabilities"].values()) for row in rows] == pytest.approx(
            [100] * len(rows)
        )
