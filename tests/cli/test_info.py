"""``mpsim info``: its counts, and its picture."""

from pathlib import Path

import pytest

import colomoto_mpsim as mpsim
from tests.samples import LEVELS_RULES, zginml


@pytest.fixture(autouse=True)
def _models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("levels.zginml").write_bytes(zginml())
    mpsim.save(LEVELS_RULES, "bits.bnet")


@pytest.mark.parametrize("file", ["levels.zginml", "bits.bnet"])
def test_info_counts_components_as_a_page_does(file, mpsim_command):
    lines = mpsim_command("info", file)[1].splitlines()
    assert lines[:2] == ["3 components in 4 bits, 3 regulations", "Components (3): S, X, Y"]
    assert "Multivalued (1): X (0 to 2)" in lines
    assert "(3 components)" in repr(mpsim.solve(file, []))
    assert repr(mpsim.load(file)) == "<Model of 3 components in 4 bits: S, X, Y>"


@pytest.mark.parametrize(
    ("flags", "shown", "absent"),
    [
        ("", "levels 0-2", "forced"),
        ("--around S", "X", "Y"),
        ("--state signal,X=1 --mutate Y%1", "forced to 1", "level 0"),
        ("--state S --attractor 1", "level 2 of 2", "level 0"),
    ],
)
def test_info_draws_the_network(flags, shown, absent, mpsim_command):
    status, out, errors = mpsim_command("info", "levels.zginml", "--plot", "n.svg", *flags.split())
    assert (status, out.split()[0]) == (0, "3")
    assert errors.endswith("mpsim: wrote a plot to n.svg\n")
    drawn = Path("n.svg").read_text()  # each text stands in a comment
    assert f"<!-- {shown}" in drawn and f"<!-- {absent}" not in drawn


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("bits.bnet --around S", "--around goes with --plot"),
        ("bits.bnet --plot n.png --around Z", "unknown component 'Z'"),
        ("bits.bnet --plot n.png --attractor 3", "the list has 2 attractors"),
        ("bits.bnet --plot n.txt", "a picture's name must end in"),
        (". --plot n.png", "--plot draws one model"),
    ],
)
def test_bad_flags_draw_nothing(words, message, mpsim_command):
    status, out, errors = mpsim_command("info", *words.split())
    assert (status, out, list(Path().glob("n.*"))) == (2, "", [])
    assert message in errors
