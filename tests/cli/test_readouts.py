import io
import json

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.studies.ensemble import Ensemble
from tests.networks import CELL_DEATH, TOY_A
from tests.results.swing import SWING
from tests.samples import zginml
from tests.shared_data import shared_files
from tests.thorough import mostly_thorough

SWING_INIT = "--init", "s=0.2,t=0.25", "--exact"


@pytest.fixture(autouse=True)
def _models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rules in [("toy", TOY_A), ("swing", SWING), ("death", CELL_DEATH)]:
        mpsim.save(rules, f"{name}.bnet")
    mpsim.save({"x": "!y", "y": "!x"}, "race.bnet")
    (tmp_path / "levels.zginml").write_bytes(zginml())


@pytest.fixture
def table(mpsim_command):
    def read(*args):
        status, out, err = mpsim_command(*args, "--format", "csv")
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    return read


def test_run_by_readout(table, tmp_path):
    readouts = "--readout", "y,X", "--readout", "low=X=1", "--readout", "sum=2 X - s"
    files = "--fates", "fates.tsv", "--plot", "a.png", "--plot-fates", "f.svg"
    found = table("run", "swing.bnet", *SWING_INIT, *readouts, *files)
    assert list(found["readout"]) == ["y", "X", "low", "sum"]
    assert list(found["mean"]) == pytest.approx([0.3, 0.7, 0.1, 1.2])
    fates = pd.read_csv("fates.tsv", sep="\t").set_index("fate")["probability"]
    assert fates["y* X=1:2 low* sum=3*"] == pytest.approx(0.2)
    assert {"a.png", "f.svg"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize("readouts", [(), ("--readout", "y")])
def test_run_by_input(table, readouts):
    found = table("run", "swing.bnet", *SWING_INIT, *readouts, "--by", "s,t", "--plot", "by.png")
    assert list(found)[:3] == ["s", "t", "readout"]
    assert list(found["mean"]) == pytest.approx([0, 0.5, 1, 1])


@pytest.mark.slow
def test_a_phenotype_may_test_a_level(table):
    tests = "--phenotype", "Survival=1", "--phenotype", "Apoptosis=1"
    found = table("run", "death.bnet", "--init", "TNF,ATP,cIAP", "--exact", *tests)
    assert list(found["probability"][:2]) == pytest.approx([0.133051948, 0.469472525])
    tests = "--phenotype", "X=*", "--phenotype", "X>=2"
    found = table("run", "swing.bnet", *SWING_INIT, *tests)
    assert list(found["probability"]) == pytest.approx([0.2, 0.2, 0.6, 0])


@pytest.mark.parametrize(
    ("options", "chance"),
    [
        ("--dynamics most-permissive", 1 / 2),
        ("--dynamics 3/1,0,2", 2 / 3),
        ("--mutate c=1", 1),
        ("--depth max --mutate b=0", 0),
    ],
)
def test_the_usual_spellings(table, options, chance):
    found = table("run", "toy.bnet", "--init", "", "--exact", "--readout", "c", *options.split())
    assert found["mean"][0] == pytest.approx(chance)


@pytest.mark.parametrize(("speeds", "chance"), [("x=2:1", 2 / 3), ("x=3,y=0.5", 6 / 7)])
def test_speeds(table, mpsim_command, speeds, chance):
    options = "--dynamics", "fully-asynchronous", "--exact", "--readout", "x", "--speed", speeds
    assert table("run", "race.bnet", *options)["mean"][0] == pytest.approx(chance)
    assert f"x={speeds[2]}:" in mpsim_command("info", "race.bnet", "--speed", speeds)[1]


def test_a_maboss_model_needs_no_other_argument(table, mpsim_command, tmp_path):
    (tmp_path / "m.bnd").write_text("node A { rate_up = 0; rate_down = 0; }\nnode B { logic = A; }")
    (tmp_path / "m.cfg").write_text("A.istate = 1;\nB.istate = 0;\n")
    (tmp_path / "rare.cfg").write_text("[A].istate = 0.9 [0], 0.1 [1];\nB.istate = 0;\n")
    status, out, err = mpsim_command("compare", "m.bnd", "--runs", 50)
    assert (status, "'initial'" in err, "A B" in out) == (0, True, True)
    found = table("run", "m.bnd", "--config", "rare.cfg", "--exact", "--readout", "B")
    assert found["mean"][0] == pytest.approx(0.1)


@pytest.mark.parametrize(
    "text",
    [
        "s,t,probability\n1,0,0.3\n0,*,0.7\n",
        "\ufeffs;t;probability\r\n1;0;0,3\r\n0;*;0,7\r\n;;\r\n",
    ],
    ids=["plain", "as some spreadsheets save it"],
)
def test_init_from_a_table(table, tmp_path, text):
    (tmp_path / "states.csv").write_bytes(text.encode())
    found = table("run", "swing.bnet", "--init", "states.csv", "--exact", "--readout", "y")
    assert list(found.iloc[0, 1:4]) == pytest.approx([0.3, 0.35, 0.35])


@pytest.mark.parametrize("saved", ["first.json", "first.csv"])
def test_init_from_a_saved_result(table, mpsim_command, saved):
    mpsim_command("run", "toy.bnet", "--depth", "max", "--exact", "--output", saved)
    found = table(
        "run", "toy.bnet", "--init", saved, "--mutate", "a=0", "--exact", "--readout", "c"
    )
    assert found["mean"][0] > 0.5
    assert table("run", "toy.bnet", "--init", saved, "--exact", "--readout", "c")["mean"][0] == 0.5


def test_a_stored_state_says_how_many_components_are_random(mpsim_command):
    out = mpsim_command("info", "levels.zginml")[1]
    assert "signal: S=1; 2 of 3 components random" in out
    assert "Outputs (1): Y" in out
    _, out, err = mpsim_command("run", "levels.zginml", "--init", "signal")
    assert "random in 2 of the 3 components" in out
    assert "random in 2 of the 3 components" in err


def test_attractors_where_a_rule_holds(table, mpsim_command):
    found = table("attractors", "swing.bnet", "--where", "X >= 1 & !s", "--levels")
    assert found.values.tolist() == [["cyclic", 0, 1, "'1:2", "*"]]
    assert mpsim_command("attractors", "swing.bnet", "--where", "y", "--init", "t")[1].startswith(
        "0 "
    )
    assert len(json.loads(mpsim_command("attractors", "swing.bnet", "--format", "json")[1])) == 4


@pytest.mark.parametrize("command", ["profile", "timescales", "compare --simulator none"])
def test_other_commands_by_readout(table, mpsim_command, command):
    options = *command.split(), "toy.bnet", "--readout", "c", "--seed", 1
    found = table(*options, "--plot", "p.png")
    assert (set(found["readout"]), found["mean"].max()) == ({"c"}, pytest.approx(0.5, abs=0.03))
    assert mpsim_command(*options, "--output", "saved.json")[0] == 0
    assert repr(mpsim.load_result("saved.json")) + "\n" == mpsim_command(*options)[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--readout z", "unknown component 'z'"),
        ("--readout c,c", "more than once"),
        ("--readout c --phenotype c", "not both"),
        ("--phenotype c=2", "must be 0 or 1"),
        ("--by z", "--by: "),
        ("--dynamics asynchronous --depth 2", "not both"),
        ("--dynamics asynchronous,most-permissive", "takes one"),
        ("--speed a", "NAME=SPEED"),
        ("--speed a=1:2:3", "NAME=SPEED"),
        ("--speed a=-1", "--speed"),
        ("--speed z=1", "unknown component 'z'"),
        ("--output r.xlsx", "cannot be written as .xlsx"),
        ("--init states.csv", "cannot be combined"),
    ],
)
def test_bad_options(mpsim_command, options, message):
    status, out, err = mpsim_command("run", "toy.bnet", "--init", "a", *options.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.slow
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/bnet/*.bnet")))
def test_a_run_of_any_published_model_fits_on_a_page(mpsim_command, path):
    status, out, err = mpsim_command("run", path, "--init", "random", "--runs", 100, "--seed", 1)
    assert status == 0
    assert (out + err).count("\n") < 60


def test_the_demo_hands_over_its_model(mpsim_command):
    assert mpsim_command("demo", "--runs", 10, "--save", "mine.bnet")[0] == 0
    assert mpsim.load("mine.bnet") == mpsim.load(CELL_DEATH)


def test_run_pools_a_folder_of_models(table, mpsim_command, tmp_path):
    (tmp_path / "models").mkdir()
    for name, rule in [("copies", "s"), ("ignores", "1"), ("swings", "s & !y")]:
        mpsim.save({"s": "s", "y": rule}, f"models/{name}.bnet")
    options = "run", "models", "--init", "random", "--seed", 1
    files = "--plot", "spread.png", "--plot-fates", "fates.png", "--fates", "fates.csv"
    assert list(table(*options, *files)["mean"]) == pytest.approx([0.5, 1, 0.25], abs=0.02)
    assert list(table(*options, "--by", "s")["mean"]) == pytest.approx([1 / 3, 5 / 6], abs=0.02)
    assert list(table(*options, "--mutate", "s=1", "--readout", "y")["mean"]) == [1, 1, 0.5]
    assert table(*options, "--phenotype", "y=*")["probability"][0] == pytest.approx(1 / 6, abs=0.02)
    assert mpsim_command(*options, "--output", "pooled.json")[0] == 0
    direct = mpsim.simulate(Ensemble("models"), "random", seed=1)
    assert mpsim.load_result("pooled.json").by_member().equals(direct.by_member())
    for refused in [(*options, "--exact"), ("profile", "models")]:
        assert mpsim_command(*refused)[0] == 2
