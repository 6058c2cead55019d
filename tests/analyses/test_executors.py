"""Executors, checkpoints and killed processes."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT, TOY_A


def study(**options):
    mutants = mpsim.single_mutants(CELL_DEATH)
    return mpsim.screen(CELL_DEATH, CELL_INIT, mutants, **({"seed": 7} | options))


def simulation(**options):
    return mpsim.simulate(CELL_DEATH, "random", precision=0.02, seed=7, **options).to_json()


@pytest.fixture(scope="module")
def expected():
    return study(jobs=1).to_json()


@pytest.mark.slow
def test_threads_and_pools_give_the_same_result(expected):
    assert study(jobs=2).to_json() == expected
    spawned = ProcessPoolExecutor(2, get_context("spawn"))
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2), spawned):
        with pool:
            assert study(executor=pool).to_json() == expected
            assert simulation(executor=pool) == simulation(jobs=1)


class Saboteur:
    """An executor that kills a worker of the cluster once some of the tasks are done."""

    def __init__(self, client):
        self.executor, self.done = client.get_executor(), 0
        self.victim = min(client.run(os.getpid).values())

    def submit(self, *args):
        future = self.executor.submit(*args)
        future.add_done_callback(self.count)
        return future

    def count(self, future):
        self.done += 1
        if self.done == 10:
            os.kill(self.victim, signal.SIGKILL)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_dask_cluster_gives_the_same_result_even_when_a_worker_dies(expected, mpsim_command):
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert simulation(executor=client.get_executor()) == simulation(jobs=1)
        with pytest.raises(mpsim.MPSimError, match=r"get_executor\(\)"):
            simulation(executor=client)

        command = "screen", CELL_DEATH, "--init", "TNF", "--components", "C8", "--seed", 1
        assert (
            mpsim_command(*command, "--scheduler", cluster.scheduler_address)[:2]
            == mpsim_command(*command)[:2]
        )

        saboteur = Saboteur(client)
        assert study(executor=saboteur).to_json() == expected
        assert saboteur.victim not in client.run(os.getpid).values()


@pytest.mark.slow
def test_a_screen_killed_half_way_resumes_to_the_same_result(expected, tmp_path):
    program = f"""
import os, colomoto_mpsim as mpsim
from colomoto_mpsim.cli.demo import *
replace, kept = os.replace, []
def die_in_mid_write(draft, path):
    kept.append(path)
    if len(kept) == 6:
        os.kill(os.getpid(), 9)
    replace(draft, path)
mpsim.simulate(CELL_DEATH, INIT)
os.replace = die_in_mid_write
mutants = mpsim.single_mutants(CELL_DEATH)
mpsim.screen(CELL_DEATH, INIT, mutants, seed=7, jobs=2, checkpoint={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode != 0
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("mutant-*.json")}
    assert len(finished) == 4
    assert study(seed=None, checkpoint=tmp_path).to_json() == expected
    assert {path: path.stat().st_mtime_ns for path in finished} == finished


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"model": TOY_A | {"b": "!a"}}, "model_hash"),
        ({"init": ["b"]}, "init"),
        ({"mutations": ["a%1"]}, "mutations"),
        ({"dynamics": ["asynchronous"]}, "dynamics"),
        ({"runs": 101}, "runs"),
        ({"seed": 2}, "seed"),
        ({"clamp": False}, "clamp"),
        ({"readouts": "c"}, "readouts"),
        ({"conditions": {"x": ["b"]}}, "conditions, init"),
    ],
)
def test_a_checkpoint_refuses_other_inputs(change, named, tmp_path):
    inputs = {"model": TOY_A, "init": [], "mutations": ["a%0"], "runs": 100, "seed": 1}
    mpsim.screen(**inputs, checkpoint=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(mpsim.MPSimError, match=rf"other inputs \({named}\)"):
        mpsim.screen(**(inputs | change), checkpoint=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_checkpoint_mends_a_damaged_entry_and_refuses_a_strangers_folder(tmp_path):
    def run():
        return mpsim.screen(TOY_A, [], ["a%0"], runs=100, seed=1, checkpoint=tmp_path)

    first, entry = run(), tmp_path / "mutant-000001.json"
    entry.write_text(entry.read_text()[:100])
    with pytest.warns(mpsim.MPSimWarning, match=r"damaged.*mutant-000001\.json"):
        assert run().to_json() == first.to_json()
    for path in tmp_path.iterdir():
        path.unlink()
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(mpsim.MPSimError, match="not a checkpoint"):
        run()
