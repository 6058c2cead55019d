"""Analyses on worker processes: they give the same results, and no worker outlives them."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, TOY_A
from tests.studies.models import folder_of
from tests.workers import PATIENCE, until, workers_of

pytestmark = pytest.mark.slow
ON = ["TNF", "ATP", "cIAP"]
MEMBERS = {f"m{k}": mpsim.load(TOY_A).with_speeds({"c": 1 + k}) for k in range(6)}


def screen(jobs):
    mutants = [*mpsim.single_mutants(TOY_A), "nobody%0"]
    with pytest.warns(mpsim.MPSimWarning, match="nobody"):
        return mpsim.screen(mpsim.Ensemble(MEMBERS), "random", mutants, seed=1, jobs=jobs)


def simulate(jobs):
    return mpsim.simulate(TOY_A, "random", runs=300_000, seed=1, jobs=jobs)


def explain(jobs):
    return mpsim.explain(TOY_A, [], "c", runs=4000, seed=1, jobs=jobs)


def search(jobs):
    return mpsim.search(CELL_DEATH, ON, "NonACD", size=2, seed=1, jobs=jobs)


def timecourse(jobs):
    ensemble = mpsim.Ensemble(MEMBERS)
    return mpsim.timecourse(ensemble, "random", 3, points=4, runs=40_000, seed=1, jobs=jobs)


@pytest.mark.parametrize("analysis", [screen, simulate, explain, search, timecourse])
def test_a_seed_gives_one_result_on_workers_and_on_one_thread(analysis, worker_results):
    alone = analysis(jobs=1)
    assert not worker_results
    assert analysis(jobs=2).to_json() == alone.to_json()
    assert worker_results
    assert not workers_of(os.getpid())


ROOT = str(Path(__file__).parents[2])  # first on the path, as PyBoolNet installs a `tests` too
UNGUARDED = f"""
import signal
import sys

sys.path.insert(0, {ROOT!r})
import colomoto_mpsim as mpsim
from tests.workers import start_workers_at_once

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
print("begun", flush=True)
start_workers_at_once(setattr, on_result=lambda _: print("sent", flush=True))
mutants = {{str(k): "a%0" for k in range(1000)}}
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
            [worker] = workers_of(process.pid)
            if end == "kill":
                process.kill()
                until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
                return
            os.killpg(process.pid, signal.SIGINT)
            assert any("interrupted" in line for line in process.stdout)
            assert not workers_of(process.pid)
            output, errors = process.communicate("\n", PATIENCE)
            assert "begun" not in output
            assert (process.returncode, errors) == (0, "")
        finally:
            process.kill()


ANNOUNCING = f"""
import sys

sys.path.insert(0, {ROOT!r})
from colomoto_mpsim import cli
from tests.workers import start_workers_at_once


def announce(worker_is_ready):
    print("started", flush=True)
    worker_is_ready.wait()

start_workers_at_once(setattr, on_start=announce)
sys.exit(cli.main(sys.argv[1:]))
"""


def eager_screen(folder, runs):
    folder_of(folder, {"m.bnet": CELL_DEATH})
    words = f"screen m.bnet --init random --double --jobs 2 --runs {runs} --output s.csv".split()
    command = [sys.executable, "-P", "-c", ANNOUNCING, *words]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes)


def test_workers_import_nothing_from_the_current_folder(tmp_path):
    folder_of(tmp_path, {"signal.py": "open('imported', 'w')"})
    said = eager_screen(tmp_path, 100).communicate(timeout=PATIENCE)
    assert said == ("started\n", "mpsim: wrote the table to s.csv\n")
    assert not (tmp_path / "imported").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("kill", "name", "said", "pause"),
    [
        ("killpg", "SIGINT", "mpsim: interrupted\n", 0),
        ("killpg", "SIGINT", "mpsim: interrupted\n", 0.4),
        ("kill", "SIGTERM", "", 0),
        ("killpg", "SIGTERM", "", 0.05),
    ],
)
def test_a_signal_as_workers_start_is_quiet(tmp_path, kill, name, said, pause):
    with eager_screen(tmp_path, 300_000) as process:
        assert process.stdout.readline() == "started\n"
        time.sleep(pause)
        getattr(os, kill)(process.pid, number := getattr(signal, name))
        try:
            assert process.communicate(timeout=PATIENCE) == ("", said)
        finally:
            process.kill()  # if it hangs, the test must fail and not wait for it for ever
    assert process.returncode == 128 + number


# Python raises a signal's exception as a function begins, or as a built-in one returns.
INTERRUPTED_EVERYWHERE = """
import itertools
import sys

from colomoto_mpsim.engine.scheduler import Scheduler


def is_interrupted_at(moment):
    moments = itertools.count()

    def interrupt(frame, event, argument):
        if event in ("call", "c_return") and next(moments) == moment:
            raise KeyboardInterrupt

    try:
        sys.setprofile(interrupt)
        with Scheduler(2) as scheduler:
            list(scheduler.in_order(lambda task, halt: task, range(8)))
        sys.setprofile(None)
    except (KeyboardInterrupt, RuntimeError):  # `Thread.start` may turn one into the other
        pass
    return next(moments) > moment


print(next(moment for moment in itertools.count() if not is_interrupted_at(moment)))
"""


def test_a_program_ends_wherever_ctrl_c_finds_it():
    command = [sys.executable, "-c", INTERRUPTED_EVERYWHERE]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=True)
    assert int(ended.stdout) > 100
