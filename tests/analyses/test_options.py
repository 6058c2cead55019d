"""The analyses take the same options, and their results say how they were made."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.analyses.views import as_json
from tests.networks import CELL_DEATH, CELL_INIT, TOY_A
from tests.studies.models import folder_of, gate_files, gates

ANALYSES = {
    "simulate": partial(mpsim.simulate, depth="max"),
    "screen": partial(mpsim.screen, mutations=["C8%0"]),
    "compare": partial(mpsim.compare, simulators=()),
    "depth_profile": mpsim.depth_profile,
    "timescales": partial(mpsim.timescales, components="RIP1"),
}
each_analysis = pytest.mark.parametrize("analyse", ANALYSES.values(), ids=ANALYSES)


class CountingExecutor(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *args):
        self.submitted += 1
        return super().submit(*args)


@each_analysis
def test_an_executor_does_the_work_and_changes_nothing(analyse):
    run = partial(analyse, CELL_DEATH, CELL_INIT, runs=300, seed=1)
    with CountingExecutor(2) as executor:
        assert as_json(run(executor=executor)) == as_json(run())
    assert executor.submitted


@each_analysis
def test_the_advice_of_the_warning_on_trials_can_be_followed(analyse):
    run = partial(analyse, CELL_DEATH, "random", runs=2000, seed=1, max_trials=1)
    with pytest.warns(mpsim.UnresolvedWarning, match="raise max_trials, or pass approximate=True"):
        run()
    assert "approximate" in repr(run(approximate=True)).lower()


@pytest.mark.parametrize(
    "analyse", [*ANALYSES.values(), mpsim.trajectories], ids=[*ANALYSES, "trajectories"]
)
def test_metadata_says_how_a_result_was_made(analyse, tmp_path):
    result = analyse(CELL_DEATH, CELL_INIT, runs=50, seed=7, max_trials=999)
    expected = {
        "model_hash": mpsim.load(CELL_DEATH).fingerprint,
        "init": {"active": ["TNF", "cIAP", "ATP"], "random": []},
        "runs": 50,
        "seed": 7,
        "max_trials": 999,
        "version": mpsim.__version__,
    }
    assert {key: result.metadata[key] for key in expected} == expected
    result.metadata["init"]["active"].clear()  # it is a copy
    result.save(tmp_path / "result.json")
    saved = mpsim.load_result(tmp_path / "result.json").metadata
    assert saved == json.loads(json.dumps(result.metadata))
    assert saved["init"] == expected["init"]


def test_an_ensemble_resumes_from_its_checkpoint(tmp_path):
    run = partial(mpsim.simulate, mpsim.Ensemble(gates()), "random", checkpoint=tmp_path, runs=200)
    first = run()
    lost, *kept = sorted(tmp_path.glob("mutant-*.json"))
    lost.unlink()
    before = [path.stat().st_ino for path in kept]
    assert run().to_json() == first.to_json()
    assert [path.stat().st_ino for path in kept] == before
    with pytest.raises(mpsim.MPSimError, match="other inputs"):
        run(depth=1)
    with pytest.raises(mpsim.MPSimError, match="not of one model"):
        mpsim.simulate(TOY_A, [], checkpoint=tmp_path / "other")


def test_the_commands_take_those_options_too(mpsim_command, tmp_path):
    mpsim.save(CELL_DEATH, model := tmp_path / "model.bnet")
    for command in (["profile"], ["timescales"], ["compare", "--simulator", "none"]):
        words = [
            *command,
            model,
            "--init",
            "random",
            "--runs",
            2000,
            "--seed",
            1,
            "--max-trials",
            1,
        ]
        assert "(on the command line: --max-trials, --approximate)" in mpsim_command(*words)[2]
        assert "Approximate: " in mpsim_command(*words, "--approximate")[1]
    members = folder_of(tmp_path / "members", gate_files())
    words = ["run", members, "--init", "random", "--checkpoint", tmp_path / "kept"]
    assert mpsim_command(*words) == mpsim_command(*words)
