"""Tables of states whose cells are random, and starts that are drawn from attractors."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.model.test_joint_states import INPUTS, LEVELS, law_of
from tests.sampling_checks import assert_follows, table

WIDE = 70
HELD = {f"x{k}": f"x{k}" for k in range(WIDE)} | {"L_b1": "L_b1", "L_b2": "L_b2"}
FOLLOWED = ["x0", "x1", "x69", "L_b1", "L_b2"]


def wide_table():
    """Rows that are random in every cell, in some, and in none."""
    rows = [[0.3] * WIDE + ["1:2"], [0.8, "*"] + [1] * (WIDE - 3) + [0.1, "*"], [0] * (WIDE + 1)]
    names = [f"x{k}" for k in range(WIDE)]
    return pd.DataFrame(rows, columns=[*names, "L"]).assign(probability=[0.5, 0.3, 0.2])


def wide_law(**fixed):
    rows = [
        (0.5, [0.3, 0.3, 0.3], {"10": 1 / 2, "11": 1 / 2}),
        (0.3, [0.8, 0.5, 0.1], {"00": 1 / 3, "10": 1 / 3, "11": 1 / 3}),
        (0.2, [0, 0, 0], {"00": 1}),
    ]
    law = Counter()
    for weight, chances, levels in rows:
        chances = [fixed.get(name, p) for name, p in zip(FOLLOWED, chances, strict=False)]
        for bits, (level, share) in product(product("01", repeat=3), levels.items()):
            own = [p if bit == "1" else 1 - p for bit, p in zip(bits, chances, strict=True)]
            law["".join(bits) + level] += weight * share * math.prod(own)
    return +law


def followed(result):
    found = Counter()
    for attractor, count in zip(result.attractors, result.counts, strict=True):
        found["".join(str(attractor[name]) for name in FOLLOWED)] += int(count)
    return found


def test_a_row_is_drawn_and_then_its_cells():
    result = mpsim.simulate(HELD, wide_table(), runs=20_000, seed=1)
    assert_follows(followed(result), wide_law())


@pytest.mark.slow
def test_a_mutant_and_a_condition_override_cells_of_a_wide_table():
    options = {"dynamics": "asynchronous", "runs": 20_000, "seed": 1}
    study = mpsim.screen(HELD, wide_table(), ["x1%0"], conditions={"c": {"x0": 0.9}}, **options)
    cell = study["c", "x1%0", "asynchronous"]
    assert_follows(followed(cell), wide_law(x0=0.9, x1=0))
    assert cell.metadata["init"] != study["c", "wild type", "asynchronous"].metadata["init"]


def test_what_a_wide_table_can_reach_keeps_its_rows_apart():
    model = mpsim.load(HELD | {f"x{k}": "0" for k in range(2, WIDE - 1)})
    reached = model.attractors(wide_table())
    assert {"".join(str(each[name]) for name in FOLLOWED) for each in reached} == set(wide_law())
    apart = wide_table().iloc[[0, 2], :-1]
    assert len(model.attractors(apart)) == 8 * 2 + 1


def test_a_wide_table_is_described_by_its_cells_in_any_order():
    def described(rows):
        return mpsim.simulate(HELD, rows, runs=1, readouts="x0").metadata["init"]

    rows = wide_table()
    assert described(rows) == described(rows.iloc[::-1, ::-1]) != described(rows.replace(0.1, 0.2))


def test_what_must_list_every_state_refuses_a_wide_table():
    with pytest.raises(mpsim.LimitError):
        mpsim.solve(HELD, wide_table())


def test_a_table_that_can_be_listed_keeps_what_checkpoints_hold():
    """The digests and the means are those that this table had when it was always listed."""
    model = mpsim.load({f"x{k}": f"x{k}" for k in range(12)})
    rows = pd.DataFrame([[0.3] * 12, [0.8] * 12], columns=model.components)
    options = {"dynamics": "asynchronous", "readouts": ["x1", "x11"], "runs": 1000, "seed": 1}
    study = mpsim.screen(model, rows, [], conditions={"whole": {}, "part": {"x0": 1}}, **options)
    laws = [init["random"][0] for _, init in study.metadata["conditions"]]
    assert [law["sha256"][:12] for law in laws] == ["a1f4ad54bef7", "1d9ec626a479"]
    assert study.activity()["mean"].tolist() == [0.588, 0.544, 0.539, 0.537]
    exact = table(mpsim.solve(model.mutate({f"x{k}": 0 for k in range(4)}), rows))
    assert exact["0000" + "1" * 8] == pytest.approx((0.3**8 + 0.8**8) / 2)


def test_a_cyclic_attractor_is_left_from_its_levels_however_it_is_given(tmp_path):
    model = mpsim.load({"S": "!S", "X_b1": "S | (X_b1 & X_b2)", "X_b2": "X_b1 & S"})
    result = mpsim.solve(model, [])
    result.save(tmp_path / "ends.csv")
    levels = {s + x: 1 / 6 for s in "01" for x in ("00", "10", "11")}
    frame = result.to_dataframe()
    for init in (result.attractors[0], frame, frame[list(model.components)], tmp_path / "ends.csv"):
        assert law_of(model, init) == levels
    bits = frame[list(model.components)]
    assert law_of(model, bits.iloc[0]) == levels
    study = mpsim.screen(model, [], [], conditions=bits, runs=1)
    assert set(study.metadata["conditions"][0][1]["random"][1]["law"]) == {"00", "10", "11"}
    # MaBoSS draws such nodes by themselves, and its stored states are dicts like this one.
    assert law_of(model, {"X_b1": "*", "X_b2": "*"}) == {
        f"0{a}{b}": 0.25 for a in "01" for b in "01"
    }


def test_the_rows_of_a_table_of_attractors_each_draw_their_own_levels():
    rows = pd.DataFrame({"kind": "cyclic", "X_b1": ["*", 1], "X_b2": "*", "Y": [0, 1]})
    sixths = dict.fromkeys(["0000", "0100", "0110"], 1 / 6)
    assert law_of(LEVELS, rows) == sixths | {"0101": 0.25, "0111": 0.25}


@pytest.mark.parametrize(
    "words", [["inputs", "a=0"], ["a = 0.25", "b"], ["a=*,b", "c=1"], ("a b",), np.array(["c=ON"])]
)
def test_a_list_of_words_is_those_words_in_one_string(words):
    assert law_of(INPUTS, words) == law_of(INPUTS, ",".join(words)).expected
