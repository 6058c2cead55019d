import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.networks import TOY_A, TRAP
from tests.samples import zginml


@pytest.fixture(autouse=True)
def _models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpsim.save(TOY_A, "toy.bnet")
    mpsim.save(TRAP, "trap.bnet")
    (tmp_path / "levels.zginml").write_bytes(zginml())


def test_demo():
    done = subprocess.run(
        [sys.executable, "-m", "colomoto_mpsim", "demo"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    [survival] = [
        line.split()[1:] for line in done.stdout.splitlines() if line.startswith("Survival")
    ]
    assert list(map(float, survival)) == pytest.approx([0.2954, 0.2670, 0.1331, 0.0244], abs=0.006)


def test_info_lists_what_init_and_mutate_accept(mpsim_command):
    status, out, _ = mpsim_command("info", "levels.zginml")
    assert status == 0
    for part in (
        "3 components in 4 bits",
        "Inputs (1): S",
        "X (0 to 2)",
        "resting cell",
        "deaf: S:X%0",
    ):
        assert part in out


def test_run_with_stored_names_and_levels(mpsim_command):
    options = "--init", "resting cell", "--init", "signal", "--format", "csv", "--levels"
    for mutation, level in [((), 2), (("--mutate", "X low, Y KO"), 1), (("--mutate", "deaf"), 0)]:
        _, out, _ = mpsim_command("run", "levels.zginml", *options, *mutation)
        assert pd.read_csv(io.StringIO(out))[["probability", "X"]].values.tolist() == [[1, level]]


@pytest.mark.parametrize(
    ("options", "chance"),
    [
        ([], 1 / 14),
        (["--depth", "max"], 1 / 2),
        (["--depth", "a=3,b=1"], 1 / 2),
        (["--depth", "1,0,1"], 1 / 4),
        (["--depth", "3", "--rates", "1,0,2"], 2 / 3),
        (["--depth", "max", "--mutate", "a%1"], 0),
        (["--depth", "max", "--mutate", "a%1", "--no-clamp"], 1 / 2),
    ],
)
def test_run_exactly(mpsim_command, options, chance):
    command = "run", "toy.bnet", "--init", "", "--exact", "--phenotype", "on=c", "--format", "json"
    status, out, err = mpsim_command(*command, *options)
    assert (status, err) == (0, "")
    assert json.loads(out)["phenotypes"]["on"] == pytest.approx(chance)


def test_run_writes_files(mpsim_command, tmp_path):
    options = "--init", "a=0", "--runs", "1e3", "--seed", 1, "--output", "r.json", "--plot", "r.png"
    written = "mpsim: wrote the result to r.json\nmpsim: wrote a plot to r.png\n"
    assert mpsim_command("run", "toy.bnet", *options) == (0, "", written)
    assert (
        mpsim.load_result("r.json").to_json()
        == mpsim.simulate("toy.bnet", [], runs=1000, seed=1).to_json()
    )
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


def test_warnings_go_to_standard_error(mpsim_command):
    options = "--init", "", "--depth", 1, "--rates", "single", "--runs", 10, "--format", "json"
    status, out, err = mpsim_command("run", "trap.bnet", *options)
    assert (status, json.loads(out)["unresolved"]) == (0, 1)
    assert err.startswith("mpsim: warning: some runs are unresolved")


def test_screen(mpsim_command, tmp_path):
    command = "screen", "toy.bnet", "--init", "", "--phenotype", "c", "--seed", 1
    files = (
        "--robustness",
        "v.csv",
        "--plot",
        "s.svg",
        "--plot-effects",
        "e.pdf",
        "--checkpoint",
        "kept",
    )
    status, out, _ = mpsim_command(*command, *files)
    assert status == 0
    assert "b%0" in out
    assert len(set(pd.read_csv("v.csv")["mutant"])) == 6
    assert {"s.svg", "e.pdf", "kept"} <= {path.name for path in tmp_path.iterdir()}

    options = "--double", "--dynamics", "asynchronous", "--dynamics", "2/single", "--format", "csv"
    table = pd.read_csv(io.StringIO(mpsim_command(*command, *options)[1]))
    assert (table["mutant"].nunique(), table["dynamics"].nunique()) == (1 + 6 + 12, 2)


def test_profile_and_compare(mpsim_command):
    assert "from depth 3" in mpsim_command("profile", "toy.bnet", "--init", "", "--exact")[1]
    options = "--init", "", "--runs", 300, "--seed", 1, "--format", "json", "--plot", "c.png"
    found = json.loads(mpsim_command("compare", "toy.bnet", *options)[1])
    assert (found["missed"], found["probabilities"]["maboss"]["a b"]) == (["a b c"], 1)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run toi.bnet --init a", "toi.bnet: no such file; did you mean 'toy.bnet'"),
        ("run toy.bnet --init A", "did you mean 'a'"),
        ("run toy.bnet --init a,a", "more than once"),
        ("run toy.bnet --init a=2", "must be 0 or 1"),
        ("run toy.bnet --init a --mutate z%0", "unknown component 'z'"),
        ("run toy.bnet --init a --depth 0", "at least 1"),
        ("run toy.bnet --init a --depth a=1,a=2", "more than once"),
        ("run toy.bnet --init a --rates 1,-1", "not negative"),
        ("run toy.bnet --init a --rates 0,0", "all zero"),
        ("run toy.bnet --init a --rates 1,x", "cannot read the numbers"),
        ("run toy.bnet --init a --runs many", "--runs"),
        ("run toy.bnet --init a --runs 5 --precision 0.1", "not both"),
        ("run toy.bnet --init a --phenotype p=a --phenotype p=b", "more than once"),
        ("run toy.bnet --init a --phenotype p=a&", "phenotype 'p'"),
        ("run toy.bnet --init a --output nowhere/r.csv", "no folder"),
        ("run toy.bnet --init a --output toy.bnet", "already the model"),
        ("run toy.bnet --init a --plot r.doc", "must end in"),
        ("screen toy.bnet --init a --mutate z%0", "unknown component 'z'"),
        ("screen toy.bnet --init a --scheduler bogus://x", "--scheduler"),
        ("compare toy.bnet --init a --simulator ginsim", "unknown simulator"),
        ("simulate", "invalid choice"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(mpsim_command, command, message):
    status, out, err = mpsim_command(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
