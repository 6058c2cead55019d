"""Studies in files and checkpoints."""

import json
import shutil
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.studies.ensemble import Ensemble
from tests.networks import TOY_A, TRAP
from tests.samples import LEVELS_GINML
from tests.shared_data import SHARED, needs_shared
from tests.studies.models import BOTH, FULL, folder_of, gate, gate_files, gates, inputs

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1"
PAIRS = ["u%0", "v%0", "u%0 v%0"]
ODD = gates() | {"broken": "a, (", "stuck": TRAP | {"u": "u", "out": "c"}}


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"model": gate("u & v")},
        {"model": gate("u & !out"), "readouts": {"é": mpsim.Score({"out": 1, "u": -2})}},
        {"model": gate("u"), "conditions": {"pair": {("u", "v"): {(0, 0): 0.4, (1, 1): 0.6}}}},
        {"model": Ensemble(ODD), "phenotypes": ["out"], "approximate": True},
        {"model": Ensemble(ODD), "readouts": "out", "conditions": {"a": [], "b": ["u"]}},
    ],
    ids=["plain", "read-outs", "conditions", "ensemble", "every axis"],
)
def test_a_screen_comes_back_whole_from_its_file_and_its_checkpoint(options, tmp_path):
    options = options | {"init": {"u": 0.5}, "mutations": [*PAIRS, "z%0"], "dynamics": BOTH}
    options |= {"runs": 60, "max_steps": 20, "checkpoint": tmp_path / "kept"}
    study = mpsim.screen(**options)
    study.save(tmp_path / "study.json")
    kept = {path: path.read_bytes() for path in (tmp_path / "kept").iterdir()}
    cell = (*study.members[:1], *study.conditions[:1], "u%0", FULL)
    for back in (mpsim.load_result(tmp_path / "study.json"), mpsim.screen(**options)):
        assert (back.to_json(), back.to_csv(), repr(back)) == (
            study.to_json(),
            study.to_csv(),
            repr(study),
        )
        assert back.synergy(back.readouts[0]).equals(study.synergy(study.readouts[0]))
        assert (back[cell].to_json(), back.failures) == (study[cell].to_json(), study.failures)
    assert {path: path.read_bytes() for path in (tmp_path / "kept").iterdir()} == kept


def test_an_ensembles_result_comes_back_whole(tmp_path):
    result = mpsim.simulate(Ensemble([LEVELS_GINML] * 2), "random", runs=50)
    result.save(tmp_path / "result.json")
    back = mpsim.load_result(tmp_path / "result.json")
    assert (back.to_json(), back.to_csv(), repr(back)) == (
        result.to_json(),
        result.to_csv(),
        repr(result),
    )
    assert back["1"].to_json() == result["1"].to_json()


def test_a_plain_screen_keeps_the_keys_and_seeds_of_format_1():
    old = json.loads((FORMAT_1 / "screen.json").read_text())
    new = json.loads(mpsim.screen(TOY_A, [], ["b%0"], phenotypes=["c"], seed=1).to_json())
    assert old.keys() <= new.keys()
    assert old["metadata"] | {"version": mpsim.__version__, "default": 0} == new["metadata"]
    for theirs, ours in zip(old["mutants"], new["mutants"], strict=True):
        for before, after in zip(theirs["results"], ours["results"], strict=True):
            assert before.keys() == after.keys()
            assert all(before[key] == after[key] for key in ("seed", "model_hash", "parameters"))


def test_a_half_finished_checkpoint_of_format_1_resumes(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "checkpoint", tmp_path / "kept")
    (folder / "mutant-000001.json").unlink()
    old = mpsim.load_result(FORMAT_1 / "screen.json")
    resumed = mpsim.screen(TOY_A, [], ["b%0"], checkpoint=folder)
    assert resumed["wild type", FULL].to_csv() == old["wild type", FULL].to_csv()
    assert resumed["b%0", FULL].seed == old["b%0", FULL].seed
    assert mpsim.screen(TOY_A, [], ["b%0"], checkpoint=folder).to_json() == resumed.to_json()


def test_a_mutant_that_had_other_rules_in_format_1_is_computed_again(tmp_path, monkeypatch):
    folder = shutil.copytree(FORMAT_1 / "checkpoint", tmp_path / "kept")
    entry = json.loads((folder / "mutant-000001.json").read_text())
    results = [cell | {"model_hash": "0" * 64} for cell in entry["results"]]
    with monkeypatch.context() as patch:
        patch.setattr(documents, "_UNTIMED_VERSION", 1)
        text = documents.dumps(entry["kind"], {"name": "b%0", "results": results})
    (folder / "mutant-000001.json").write_text(text)
    with pytest.warns(mpsim.MPSimWarning, match="computed again: b%0"):
        study = mpsim.screen(TOY_A, [], ["b%0"], checkpoint=folder)
    assert study["b%0", FULL].metadata["model_hash"] == mpsim.load(TOY_A).mutate("b%0").fingerprint


def test_a_checkpoint_takes_a_mended_member_and_refuses_a_changed_one(tmp_path):
    def run():
        return mpsim.screen(models, "random", PAIRS, runs=50, seed=1, checkpoint=tmp_path / "kept")

    models = folder_of(tmp_path / "models", gate_files() | {"both.bnet": "out, ("})
    with pytest.warns(mpsim.MPSimWarning, match="'both' failed"):
        run()
    folder_of(models, gate_files())
    assert run().to_json() == mpsim.screen(models, "random", PAIRS, runs=50, seed=1).to_json()
    folder_of(models, {"one.bnet": gate_files()["on.bnet"]})
    with pytest.raises(mpsim.MPSimError, match=r"mutant-\d+\.json: made with other inputs"):
        run()
    (models / "one.bnet").unlink()
    with pytest.raises(mpsim.MPSimError, match=r"other inputs \(members\)"):
        run()


def test_files_grow_with_neither_the_attractors_nor_the_start(tmp_path):
    members = Ensemble([inputs(60) | {"out": f"i{k}"} for k in range(12)])
    mutants = mpsim.single_mutants(members)[:20]
    options = {"readouts": "out", "dynamics": FULL, "runs": 500, "jobs": 2}
    study = mpsim.screen(members, "random", mutants, checkpoint=tmp_path, **options)
    assert len(study.to_json()) < 25_000 + 250 * 12 * 21
    assert study.to_json().count('"law"') == 2 * 61  # in the metadata, and once for all the members
    assert len(list(tmp_path.iterdir())) == 1 + 12


def test_a_study_that_will_keep_much_says_so(monkeypatch):
    monkeypatch.setattr("colomoto_mpsim.studies.runner._MUCH_MEMORY", 50_000)
    options = {"model": inputs(30), "init": "random", "mutations": ["i0%0"], "runs": 500}
    with pytest.warns(mpsim.MPSimWarning, match="name a few readouts") as caught:
        mpsim.screen(**options)
    assert len(caught) == 1
    assert mpsim.screen(**options, readouts="i1").readouts == ["i1"]


@needs_shared
def test_ten_mutants_of_the_prostate_model_on_two_read_outs_save_small():
    model = mpsim.load(SHARED / "models" / "bnet" / "083.bnet")
    readouts = ["v_Proliferation", "v_Apoptosis"]
    study = mpsim.screen(
        model, "random", mpsim.single_mutants(model)[:10], readouts=readouts, runs=200
    )
    assert len(study.to_json()) < 200_000


def test_a_temporary_treatment_that_release_1_1_kept_for_levels_is_computed_again(tmp_path):
    model = mpsim.load("x:1 <- a\nx:2 <- a & x:1\na <- !x:2\n", "mnet")

    def run():
        return mpsim.screen(model, [], ["a%0"], treatment="temporary", seed=1, checkpoint=tmp_path)

    first = run()
    for path in tmp_path.glob("mutant-*.json"):
        entry = json.loads(path.read_text().replace(f'"{mpsim.__version__}"', '"1.1.0"'))
        content = {k: v for k, v in entry.items() if k not in ("format", "format_version", "kind")}
        del content["checksum"]
        path.write_text(documents.dumps(entry["kind"], content))
    with pytest.warns(mpsim.MPSimWarning, match="computed again: temporary a%0$"):
        again = run()
    assert again["wild type", FULL].metadata["version"] == "1.1.0"
    assert again["temporary a%0", FULL].metadata == first["temporary a%0", FULL].metadata
    assert run().to_json() == again.to_json()


def test_a_checkpoint_of_release_1_1_resumes_with_its_sequences_in_order(tmp_path):
    types = pytest.importorskip("algorecell_types")
    first, second = (types.TemporaryPerturbation({name: 1}) for name in "xy")
    mutants = ["z%0", (first, second), types.FromAny(first, types.FromAny(second)), "x%1"]
    folder = shutil.copytree(FORMAT_1.parent / "format-2" / "sequences", tmp_path / "kept")
    before = {path: path.read_text() for path in folder.iterdir()}

    def run(mutants):
        rules, options = {"x": "!y", "y": "!x", "z": "x"}, {"runs": 200, "checkpoint": folder}
        return mpsim.screen(rules, [], mutants, dynamics="asynchronous", **options)

    with pytest.warns(mpsim.MPSimWarning, match="computed again: temporary x%1 y%1$"):
        study = run(mutants)
    versions = [study[name, "asynchronous"].metadata["version"] for name in study.mutants]
    assert versions == ["1.1.0", "1.1.0", mpsim.__version__, "1.1.0"]
    assert study[study.mutants[2], "asynchronous"].activity("y")["on"].item() == 1
    assert before == {path: path.read_text() for path in before}
    with pytest.raises(mpsim.MPSimError, match=r"other inputs \(mutations\)"):
        run([*mutants[1:-1], "y%1"])
