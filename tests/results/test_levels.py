"""Patterns of bits that are no level, and bits that only look like levels."""

import re

import pytest

import colomoto_mpsim as mpsim
from tests.shared_data import SHARED, needs_shared

SWAYED = {"s": "!s", "X_b1": "s | X_b1 & X_b2", "X_b2": "X_b1 & s"}
LATE = {"depth": "max", "time": (100, 300)}
NO_LEVELS = {"S": "S", "C_b1": "S & C_b1", "C_b2": "C_b2", "Mitosis": "C_b2 & !C_b1"}


def text_of(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize("readouts", [None, ["X", "X >= 1", "X == 1"]])
def test_a_pattern_that_is_no_level_counts_its_ones(readouts):
    whole = mpsim.solve(SWAYED, [], **LATE)
    odd = whole.activity("X_b2 & !X_b1")["mean"].item()
    result = mpsim.solve(SWAYED, [], readouts=readouts, **LATE)
    table = result.activity(["X", "X >= 1", "X == 1"])
    assert table.loc["X", "mean"] == pytest.approx(1)
    assert table.loc["X", "on"] == pytest.approx(whole.activity("X_b1 | X_b2")["mean"].item())
    assert table.loc["X >= 1", "mean"] == pytest.approx(table.loc["X", "on"])
    assert table.loc["X == 1", "mean"] == pytest.approx(result.fates("X")["X=1"])
    assert result.phenotypes({"one": {"X": 1}})["one"] == pytest.approx(result.fates("X")["X=1"])
    assert odd > 0.2
    assert f"X in up to {100 * odd:.4g} % of the runs" in text_of(result)


def test_no_state_is_listed_twice():
    result = mpsim.solve(SWAYED, [], **LATE)
    table = result.to_dataframe(levels=True)
    assert (len(result), len(table), len(table[["s", "X"]].drop_duplicates())) == (8, 6, 6)
    assert table["probability"].sum() == pytest.approx(1)
    assert result.activity("s", by="X").index.tolist() == [(0, "s"), (1, "s"), (2, "s")]
    assert len(re.findall(r"^0\.\d+ +s X=1$", repr(result), re.MULTILINE)) == 1
    both = mpsim.compare(SWAYED, [], simulators=[], time=(100, 300), runs=500, seed=1)
    assert re.search(r"^s X=1 ", repr(both), re.MULTILINE) and "s X=1[01]" in repr(both)


def test_every_timed_page_gives_the_share_between_levels():
    options = {"readouts": "X", "runs": 500, "seed": 1}
    assert "no level" in text_of(mpsim.timecourse(SWAYED, [], 20, **options))
    assert "no level" in text_of(mpsim.screen(SWAYED, [], ["s%0"], time=20, **options))
    assert "no level" not in text_of(mpsim.simulate(SWAYED, [], depth=1, time=20, **options))


def test_a_long_name_does_not_cut_off_its_share():
    rules = {
        k.replace("X", "Proliferation"): v.replace("X", "Proliferation") for k, v in SWAYED.items()
    }
    assert "Proliferation in up to 20.97 % of the runs" in text_of(mpsim.solve(rules, [], **LATE))


def test_a_new_rule_reads_levels_as_the_model_does():
    model = mpsim.load(SWAYED | {"out": "0"})
    assert model.mutate({"out": "X >= 1"}) == model.mutate({"out": "X_b1"})


def test_bits_whose_rules_keep_no_order_are_no_levels(tmp_path):
    model = mpsim.load(NO_LEVELS)
    assert model.multivalued == {}
    mpsim.solve(model, "random", dynamics="fully-asynchronous").save(tmp_path / "result.json")
    result = mpsim.load_result(tmp_path / "result.json")
    assert result.activity("Mitosis")["mean"].item() == pytest.approx(0.375)
    assert "C_b2" in result.to_dataframe(levels=True)
    with pytest.warns(mpsim.MPSimWarning, match="do not keep them in order"):
        assert result.activity("C")["mean"].item() == pytest.approx(0.75)
    with pytest.warns(mpsim.MPSimWarning, match="do not keep them in order"):
        assert model.mutate("C%1") == model.mutate("C_b1%1 C_b2%0")


@pytest.mark.parametrize("rules", [("1", "1"), ("0", "0"), ("X_b1", "X_b2"), ("a | b", "a & b")])
def test_bits_whose_rules_call_for_a_level_are_levels(rules):
    model = mpsim.load({"a": "a", "b": "b", "X_b1": rules[0], "X_b2": rules[1]})
    assert model.multivalued == {"X": ("X_b1", "X_b2")}


@needs_shared
@pytest.mark.slow
def test_no_synergy_comes_from_patterns_in_the_gastric_cancer_model():
    growth = {"growth": mpsim.Score({"Prosurvival": 1, "Antisurvival": -1})}
    study = mpsim.screen(
        SHARED / "models" / "flobak-2015.zginml",
        "random",
        ["MEK%0", "p38alpha%0", "MEK%0 p38alpha%0"],
        dynamics="most-permissive",
        readouts=growth,
        time=(100, 300),
        runs=20_000,
        seed=1,
    )
    assert study.synergy("growth")["excess"].item() == pytest.approx(0.02, abs=0.06)
