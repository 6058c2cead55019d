"""Studies on worker processes. The thresholds are lowered, so that small ones hire them."""

import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine import machine, workers
from colomoto_mpsim.engine.workers import WorkerPool
from tests.networks import CELL_DEATH, TOY_A
from tests.studies.models import folder_of

pytestmark = pytest.mark.slow
EAGER = {"WATCHED_SECONDS": 0, "WORTH_WORKERS_SECONDS": -1, "LEAST_TASK_SECONDS": 0}
PATIENCE = 120  # seconds, after which a test that waits for a worker fails


@pytest.fixture
def eager(monkeypatch):
    for name, value in (EAGER | {"BUSY_ENOUGH": float("inf")}).items():
        monkeypatch.setattr(workers, name, value)
    monkeypatch.setattr(workers, "room", lambda: 1)


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children():
        try:
            found += [child] if "LokyProcess" in " ".join(child.cmdline()) else []
        except psutil.Error:
            continue
    return found


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def where(task, halt):
    """What a task is told to do happens in a worker alone."""
    parent, order = task
    if os.getpid() != parent and order == "die":
        os._exit(1)
    if os.getpid() != parent and order == "compile":
        import numba

        numba.njit(lambda: 1)()
    time.sleep(0.02)
    return os.getpid()


def places(order):
    """Where some tasks with that order were done, which were given once a worker had come."""
    seen, own = set(), os.getpid()

    def tasks():
        deadline = time.monotonic() + PATIENCE
        while seen <= {own}:
            assert time.monotonic() < deadline
            yield own, "wait"
        yield from [(own, order)] * 20

    found = []
    for (_, given), pid in WorkerPool(where, 2, lambda: 0.5).results(tasks()):
        seen.add(pid)
        found += [pid] if given is order else []
    assert len(found) == 20
    assert not workers_of(own)
    return set(found)


def test_this_process_and_a_worker_share_the_tasks(eager):
    found = places("work")
    assert os.getpid() in found
    assert len(found) == 2


@pytest.mark.parametrize("order", ["compile", threading.Lock()], ids=["compiles", "no pickle"])
def test_what_a_worker_cannot_do_is_done_here(eager, order):
    assert places(order) == {os.getpid()}


def test_the_death_of_a_worker_loses_nothing(eager):
    with pytest.warns(mpsim.MPSimWarning, match="worker process was killed"):
        assert places("die") == {os.getpid()}


def test_short_work_starts_no_process(monkeypatch):
    hired = []
    monkeypatch.setattr(WorkerPool, "_hire", lambda self, count: hired.append(count))
    own = os.getpid()
    results = WorkerPool(where, 2, lambda: 0.999).results([(own, "work")] * 40)
    assert [pid for _, pid in results] == [own] * 40
    assert not hired


@pytest.fixture
def sent(eager, monkeypatch):
    """The results that came from workers. A pool waits until its first is ready."""
    results, hire, send = [], WorkerPool._hire, WorkerPool._send

    def hire_and_wait(self, count):
        hire(self, count)
        until(lambda: self._ready)

    monkeypatch.setattr(WorkerPool, "_hire", hire_and_wait)
    monkeypatch.setattr(WorkerPool, "_send", lambda *args: (r := send(*args), results.append(r))[0])
    return results


def test_a_seed_gives_one_study_on_workers_and_on_one_thread(sent, monkeypatch):
    members = {f"m{k}": mpsim.load(TOY_A).with_speeds({"c": 1 + k}) for k in range(6)}

    def study(jobs):
        mutants = [*mpsim.single_mutants(TOY_A), "nobody%0"]
        with pytest.warns(mpsim.MPSimWarning, match="nobody"):
            return mpsim.screen(mpsim.Ensemble(members), "random", mutants, seed=1, jobs=jobs)

    alone = study(1)
    monkeypatch.setattr("colomoto_mpsim.studies.runner._TASK_CASES", 1)
    assert study(2).to_json() == alone.to_json()
    assert sent


def test_a_seed_gives_one_explanation_on_workers_and_on_one_thread(sent):
    alone = mpsim.explain(TOY_A, [], "c", seed=1, runs=4000, jobs=1)
    assert mpsim.explain(TOY_A, [], "c", seed=1, runs=4000, jobs=2).to_json() == alone.to_json()
    assert sent


UNGUARDED = f"""
import signal

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine import workers

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
print("begun", flush=True)
vars(workers).update({EAGER}, BUSY_ENOUGH=1e9)
workers.room, send = lambda: 1, workers.WorkerPool._send
workers.WorkerPool._send = lambda *args: (send(*args), print("sent", flush=True))[0]
mutants = {{str(k): "a%0" for k in range(20_000)}}
try:
    mpsim.screen({TOY_A!r}, "random", mutants, runs=200_000, jobs=2, progress=False)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    input()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a group of processes")
@pytest.mark.parametrize("end", ["ctrl-c", "kill"])
def test_no_worker_outlives_a_script_with_no_guard(end, tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, script]
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            assert [process.stdout.readline(), process.stdout.readline()[:4]] == ["begun\n", "sent"]
            [hired] = workers_of(process.pid)
            if end == "kill":
                process.kill()
                until(lambda: not hired.is_running() or hired.status() == psutil.STATUS_ZOMBIE)
                return
            os.killpg(process.pid, signal.SIGINT)
            assert any("interrupted" in line for line in process.stdout)
            assert not workers_of(process.pid)
            output, errors = process.communicate("\n", PATIENCE)
            assert "begun" not in output
            assert (process.returncode, errors) == (0, "")
        finally:
            process.kill()


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Writes the files of control groups, on a machine with eight cores and much memory."""
    monkeypatch.setattr(machine, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**40))
    return partial(folder_of, tmp_path)


@pytest.mark.parametrize(
    ("own", "folder", "limit", "use", "cache"),
    [
        ("0::/job/step", "job", "memory.max", "memory.current", "inactive_file"),
        (
            "4:memory:/job/step",
            "memory/job",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_workers_get_the_memory_that_is_really_left(groups, own, folder, limit, use, cache):
    groups({"own": own, f"{folder}/step/{limit}": "max"})
    assert workers.room() == 7
    groups({f"{folder}/{limit}": f"{4 * 2**30}", f"{folder}/{use}": f"{int(3.9 * 2**30)}"})
    assert workers.room() == 0
    groups({f"{folder}/memory.stat": f"anon 1\n{cache} {2**30}\n"})
    assert workers.room() == 2


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"own": "0::/job", "job/cpu.max": "max 100000"}, 8),
        ({"own": "0::/job", "cpu.max": "250000 100000\n"}, 3),
        (
            {
                "own": "2:cpu,cpuacct:/",
                "cpu,cpuacct/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
            1,
        ),
        ({"own": "2:cpu:/", "cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_a_quota_bounds_the_cores(groups, files, cores):
    groups(files)
    assert machine.usable_cores() == cores


HIRING = """
import sys
from colomoto_mpsim import cli
from colomoto_mpsim.engine import workers
workers.WATCHED_SECONDS = workers.WORTH_WORKERS_SECONDS = workers.LEAST_TASK_SECONDS = 0
workers.BUSY_ENOUGH, workers.room, hire = 2, lambda: 1, workers.WorkerPool._hire
def announced(*arguments):
    hire(*arguments)
    print("hired", flush=True)
workers.WorkerPool._hire = announced
sys.exit(cli.main(sys.argv[1:]))
"""


def eager_screen(folder, runs):
    folder_of(folder, {"m.bnet": CELL_DEATH})
    words = f"screen m.bnet --init random --double --jobs 2 --runs {runs} --output s.csv".split()
    command = [sys.executable, "-P", "-c", HIRING, *words]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes)


@pytest.mark.slow
def test_workers_import_nothing_from_the_current_folder(tmp_path):
    folder_of(tmp_path, {"signal.py": "open('imported', 'w')"})
    assert eager_screen(tmp_path, 30_000).communicate(timeout=PATIENCE) == ("hired\n", "")
    assert not (tmp_path / "imported").exists()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("pause", [0, 0.05, 0.4])
@pytest.mark.parametrize(
    ("kill", "name", "said"),
    [
        ("killpg", "SIGINT", "mpsim: interrupted\n"),
        ("kill", "SIGTERM", ""),
        ("killpg", "SIGTERM", ""),
    ],
)
def test_a_signal_as_workers_start_is_quiet(tmp_path, kill, name, said, pause):
    with eager_screen(tmp_path, 300_000) as process:
        assert process.stdout.readline() == "hired\n"
        time.sleep(pause)
        getattr(os, kill)(process.pid, number := getattr(signal, name))
        assert process.communicate(timeout=PATIENCE) == ("", said)
    assert process.returncode == 128 + number
