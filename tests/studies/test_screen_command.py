"""``mpsim screen``."""

import io

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.networks import TOY_A
from tests.samples import zginml
from tests.shared_data import SHARED, needs_shared
from tests.studies.models import FULL, bnet, folder_of, gate, gate_files, zip_of


@pytest.fixture
def screen(tmp_path, monkeypatch, mpsim_command):
    monkeypatch.chdir(tmp_path)
    folder_of(tmp_path / "models", gate_files())
    zip_of(tmp_path / "models", gate_files())
    singles = {"toy.bnet": bnet(TOY_A), "or.bnet": bnet(gate("u | v")), "stored.zginml": zginml()}
    folder_of(tmp_path, singles | {"doses.csv": "name;u\nlow;0,25\nhigh;1\n"})
    return lambda text, *more: mpsim_command("screen", *text.split(), *more, "--seed", 1)


def csv(result):
    assert result[0] == 0, result[2]
    return pd.read_csv(io.StringIO(result[1]))


def test_a_plain_screen_and_its_files(screen, tmp_path):
    files = "--robustness v.csv --plot s.svg --plot-effects e.pdf --checkpoint kept"
    status, out, _ = screen(f"toy.bnet --init a=0 --phenotype c {files}")
    assert status == 0
    assert "same direction" in out
    assert "Reached only beyond depth 1: 1 attractor of wild type" in out
    released = "mutant phenotype dynamics wild_type probability change ci_low ci_high verdict"
    assert list(pd.read_csv("v.csv")) == [
        *released.split(),
        "direction",
        "permissive_only",
        "assumes_half",
        "deep_only",
    ]
    assert {"s.svg", "e.pdf", "kept"} <= {path.name for path in tmp_path.iterdir()}

    table = csv(
        screen("toy.bnet --double --dynamics asynchronous --dynamics 2/single --format csv")
    )
    assert (table["mutant"].nunique(), table["dynamics"].nunique()) == (1 + 6 + 12, 2)
    assert (
        " ".join(table) == "mutant dynamics attractor probability ci_low ci_high count runs error"
    )


@pytest.mark.slow
@pytest.mark.parametrize("source", ["models", "models.zip"])
def test_from_a_folder_to_a_ranked_table_and_a_plot(screen, source, tmp_path):
    files = "--plot r.png --plot-members m.png --by-member m.csv --activity a.csv --fates f.csv"
    status, out, _ = screen(f"{source} --init random --rank out --runs 2000 {files} --save s.json")
    assert status == 0
    assert [line.split()[0] for line in out.splitlines() if " -> " in line][:2] == ["u%0", "v%0"]
    assert "force the read-out itself: out%0, out%1" in out
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("r.png", "m.png"))
    saved = mpsim.load_result("s.json")
    tables = {"m": saved.by_member().reset_index(), "a": saved.activity(), "f": saved.fates()}
    for name, table in tables.items():
        pd.testing.assert_frame_equal(pd.read_csv(f"{name}.csv"), table, check_dtype=False)
    ranked = csv(screen(f"{source} --init random --rank out --runs 2000 --goal up --format csv"))
    pd.testing.assert_frame_equal(ranked, saved.ranking("out", "up"), check_dtype=False)


def test_synergy_screens_the_pairs(screen):
    command = "or.bnet --init u,v --components u,v --runs 500 --synergy"
    table = csv(screen(command, "twice=2 out", "--format", "csv"))
    assert table.query("verdict == 'synergy'").groupby("mutant")["excess"].max().to_dict() == {
        "u%0 v%0": -2
    }
    assert (
        "Of 4 pairs: 3 no effect, 1 synergy." in screen(command, "out", "--reference", "bliss")[1]
    )


def test_conditions_from_a_file_or_from_flags(screen):
    command = f"or.bnet --mutate v%1 --readout out --dynamics {FULL} --format csv"
    table = csv(screen(f"{command} --conditions doses.csv"))
    assert list(table["mean"]) == pytest.approx([0.25, 1, 1, 1], abs=0.02)
    assert table.equals(csv(screen(f"{command} --condition low:u=0.25 --condition high:u")))


def test_stored_mutants_and_treatments_that_end(screen):
    stored = list(mpsim.load("stored.zginml").named_mutations)
    table = csv(screen("stored.zginml --stored --runs 20 --format csv"))
    assert list(table["mutant"].unique()) == ["wild type", *stored]
    table = csv(screen("toy.bnet --mutate b%0 --treatment temporary --readout b,c --format csv"))
    assert list(table.query("mutant == 'temporary b%0'")["mean"]) == [1, 0] * 4


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("models --rank otu", "did you mean 'out'"),
        ("models --rank u,v", "one read-out"),
        ("models --rank out --synergy out", "not allowed with"),
        ("models --config doses.csv", "config goes with MaBoSS"),
        ("models --tolerance 2", "--tolerance"),
        ("or.bnet --by-member m.csv", "folder or a zip"),
        ("or.bnet --stored", "stores no mutant"),
        ("or.bnet --conditions dose.csv", "did you mean 'doses.csv'"),
        ("or.bnet --conditions doses.csv --output doses.csv", "already"),
        ("or.bnet --condition a:u --condition a:v", "more than once"),
        ("or.bnet --mutate u%0 --synergy out --checkpoint kept", "no double mutant"),
        ("models --relative ratio", "goes with --by-member"),
    ],
)
def test_bad_input_is_refused_before_the_work(screen, command, message, tmp_path):
    status, out, err = screen(f"{command} --init random")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not (tmp_path / "kept").exists()


@needs_shared
@pytest.mark.parametrize("more", ["", "--phenotype IRF9"])
def test_a_model_with_many_inputs_gets_a_page(screen, more):
    command = f"--init random --components IRF3,TBK1 --runs 1000 {more}"
    status, out, _ = screen(command, SHARED / "models" / "sbml" / "118.sbml")
    assert (status, len(out.splitlines()) < 60) == (0, True)
