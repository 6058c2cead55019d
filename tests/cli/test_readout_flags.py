import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim import Score
from colomoto_mpsim.cli import readouts as readout_flags

NAMES = ["A", "B", "X_b1", "X_b2", "4E", "IL-2", "a, b", "two words"]
COMPONENTS = mpsim.load(dict.fromkeys(NAMES, 1))._network.components


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("A, B", [("A", "A"), ("B", "B")]),
        ("a, b,A", [("a, b", "a, b"), ("A", "A")]),
        ("'two words'", [("two words", "'two words'")]),
        ("A & !B", [("A & !B", "A & !B")]),
        ("both=A & B", [("both", "A & B")]),
        ("A=B", [("A", "B")]),
        ("A=4E", [("A", "4E")]),
        ("high=X>=2", [("high", "X>=2")]),
        ("high=X=2", [("high", "X=2")]),
        ("X=ON", [("X=ON", "X=2")]),
        *((test, [(test, test)]) for test in ("A=1", "X>=2", "X != 0", "X==1", "X=1 & A", "B&X=1")),
        ("IL-2", [("IL-2", "IL-2")]),
        ("g=A-B", [("g", Score({"A": 1, "B": -1}))]),
        ("g=2*A", [("g", Score({"A": 2}))]),
        ("g=-A + 0.5 IL-2", [("g", Score({"A": -1, "IL-2": 0.5}))]),
        ("two words - 2 X", [("two words - 2 X", Score({"two words": 1, "X": -2}))]),
    ],
)
def test_a_readout_is_a_component_a_rule_or_a_sum(text, pairs):
    assert readout_flags.readouts(text, COMPONENTS) == pairs


def test_a_star_asks_for_an_oscillation():
    assert readout_flags.phenotype("A=*", COMPONENTS) == ("A=*", {"A": "*"})


def test_a_misspelt_level_test_is_not_a_silent_constant():
    with pytest.warns(mpsim.MPSimWarning, match="constant rule 1; did you mean 'IL-2'"):
        assert readout_flags.phenotype("IL2=1", COMPONENTS) == ("IL2", "1")
