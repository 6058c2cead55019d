"""An ensemble's screen under kills, lost workers and a lost scheduler."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import dask
import pytest
from distributed import Client, LocalCluster

import colomoto_mpsim as mpsim
from tests.studies.models import folder_of, gate_files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and limits")

MUTANTS = ["u%0", "v%1", "out%0"]
OPTIONS = {"conditions": {"a": [], "b": ["v"]}, "readouts": "out", "runs": 300, "seed": 5}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
LOOPBACK |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}


class Deadly(dict):
    """A mutation that ends any other process that reads it."""

    def __init__(self, levels):
        super().__init__(levels)
        self.home = os.getpid()

    def items(self):
        if os.getpid() != self.home:
            os._exit(1)
        return super().items()

    def __reduce__(self):
        return Deadly, (dict(self),), vars(self)


@pytest.fixture
def models(tmp_path):
    return folder_of(tmp_path / "models", gate_files())


def study(models, mutants=MUTANTS, **options):
    return mpsim.screen(models, "random", mutants, **OPTIONS | options)


@pytest.mark.slow
def test_killed_half_way_and_resumed_under_a_cap_on_address_space(models, tmp_path):
    program = f"""
import os, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
import colomoto_mpsim as mpsim
replace, kept = os.replace, []
def die_in_mid_write(draft, path):
    kept.append(path)
    if len(kept) == int(sys.argv[1]):
        os.kill(os.getpid(), 9)
    replace(draft, path)
os.replace = die_in_mid_write
mpsim.screen("models", "random", {MUTANTS}, checkpoint="kept", jobs=2, **{OPTIONS}).save("all.json")
mpsim.load_result("all.json")
"""
    expected, command = study(models).to_json(), [sys.executable, "-c", program]
    assert subprocess.run([*command, "6"], cwd=tmp_path, env=ENVIRONMENT).returncode == -9
    finished = {path: path.stat().st_ino for path in tmp_path.glob("kept/mutant-*.json")}
    subprocess.run([*command, "0"], cwd=tmp_path, env=ENVIRONMENT, check=True)
    assert (tmp_path / "all.json").read_text() == expected
    assert {path: path.stat().st_ino for path in finished} == finished
    assert 4 == len(finished) < len(list(tmp_path.glob("kept/mutant-*.json")))


@pytest.mark.slow
def test_on_dask_a_mutant_that_kills_its_workers_fails_alone(models):
    expected = study(models)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, silence_logs=50, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        assert study(models, executor=client.get_executor()).to_json() == expected.to_json()
        one, options = models / "both.bnet", {"dynamics": "asynchronous", "conditions": None}
        with pytest.warns(mpsim.MPSimWarning, match="'out%1' failed.*kills each worker"):
            found = study(
                one, [Deadly({"out": 1}), *MUTANTS], executor=client.get_executor(), **options
            )
    assert list(found.failures) == ["out%1"]
    assert found.activity().equals(study(one, **options).activity())


@pytest.mark.slow
def test_a_lost_scheduler_is_one_line_and_leaves_the_checkpoint_whole(
    models, tmp_path, mpsim_command
):
    cluster = f"""
import distributed, sys
cluster = distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **{LOOPBACK})
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""
    client = """
import os, sys
from colomoto_mpsim.cli import main
replace = os.replace
def keep_and_kill_the_cluster(draft, path):
    replace(draft, path)
    if "mutant-" in str(path):
        os.replace = replace
        os.kill(int(sys.argv[1]), 9)
os.replace = keep_and_kill_the_cluster
sys.exit(main(sys.argv[2:]))
"""
    command = ["screen", str(models), "--init", "random", "--runs", "300", "--seed", "1"]
    command += ["--format", "json", "--checkpoint", str(tmp_path / "kept")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": ENVIRONMENT}
    with subprocess.Popen([sys.executable, "-c", cluster], **pipes) as server:
        remote = [*command, "--scheduler", server.stdout.readline().strip()]
        arguments = [sys.executable, "-c", client, str(server.pid), *remote]
        cut = subprocess.run(arguments, stderr=subprocess.PIPE, timeout=120, **pipes)
    assert (cut.returncode, cut.stdout, len(cut.stderr.splitlines())) == (2, "", 1), cut.stderr
    assert "scheduler are lost" in cut.stderr
    assert list(tmp_path.glob("kept/mutant-*.json"))
    assert mpsim_command(*command)[:2] == mpsim_command(*command[:-2])[:2]


def test_a_broken_pool_of_processes_is_a_clear_error(models):
    with ProcessPoolExecutor(1) as pool, pytest.raises(mpsim.MPSimError, match="BrokenProcessPool"):
        study(models, [Deadly({"out": 1})], executor=pool)
