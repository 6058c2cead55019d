"""Cohorts: one model, personalised by tables."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.model.test_joint_states import INPUTS, LEVELS, TIED, law_of
from tests.studies.models import BOTH, DEPTH_1, bnet, folder_of
from tests.table_files import without_records

pytestmark = pytest.mark.filterwarnings("ignore:the table of mutations has no empty")
from_tables = mpsim.Ensemble.from_tables
RACE = mpsim.load({"x": "!y", "y": "!x", "z": "z", "out": "x | z"})
MUTATIONS = pd.DataFrame({"z": ["KO", 1, 0], "y": [None, None, "ON"]}, ["a", "b", "c"])
EXPRESSION = pd.DataFrame({"x": [0.5, 0.9, 0.75], "y": [None, 0.2, 0.25]}, ["c", "b", "a"])


def test_a_member_is_the_model_built_by_hand():
    model = RACE.with_speeds({"x": (2, 3), "out": 5})
    cohort = from_tables(model, mutations=MUTATIONS, expression=EXPRESSION, factor=16)
    assert cohort.names == ["a", "b", "c"]
    by_hand = model.mutate("z%0").with_speeds({"x": (8, 0.75), "y": (0.25, 4), "out": 5})
    assert cohort["a"] == by_hand
    init = {"x": 0.75, "y": 0.25, "out": "*"}
    ours = mpsim.simulate(pickle.loads(pickle.dumps(cohort))["a"], "initial", seed=1)
    theirs = mpsim.simulate(by_hand, init, seed=1)
    assert (ours.to_csv(), ours.metadata) == (theirs.to_csv(), theirs.metadata)
    assert cohort["c"] == model.mutate("z%0 y%1")


def test_expression_sets_starts_and_speeds():
    cohort = from_tables(RACE, expression=EXPRESSION, init=[], factor=4)
    # x starts on with 3/4 and y with 1/4. From 00 and from 11, x wins at odds of 2 to 1/2.
    chance = 9 / 16 + (3 / 16 + 3 / 16) * 0.8
    exact = mpsim.solve(cohort["a"], "initial", dynamics=DEPTH_1).activity("x")["mean"]
    assert exact.tolist() == pytest.approx([chance])


def test_what_overrides_what():
    def one(**cells):
        return pd.DataFrame(cells, ["m"])

    tables = {
        "expression": one(a=0.2, b=0.2, c=0.2),
        "states": one(b="*", c=0),
        "mutations": one(c=1),
    }
    member = from_tables(INPUTS, init={"a": 1, "b": 1}, **tables)["m"]
    law = {"001": 0.4, "011": 0.4, "101": 0.1, "111": 0.1}
    assert law_of(member, "initial", clamp=False) == law
    tied = from_tables(INPUTS, init=TIED, states=one(a=1))["m"]
    assert law_of(tied, "initial") == {"100": 0.7, "110": 0.3}
    rows = pd.DataFrame({"a": [0, 1], "b": ["*", 1]})
    drawn = from_tables(INPUTS, init=rows, states=one(c=1))["m"]
    assert law_of(drawn, "initial") == {"001": 0.25, "011": 0.25, "111": 0.5}


def test_levels_and_bits():
    def member(init, **tables):
        frames = {kind: pd.DataFrame(cells, ["m"]) for kind, cells in tables.items()}
        return from_tables(LEVELS, init=init, **frames)["m"]

    assert member([], mutations={"X": 2}) == LEVELS.mutate("X%2")
    expressed = member([], expression={"X": 0.75})
    assert law_of(expressed, "initial") == {"0000": 0.25, "0100": 0.75}
    assert expressed.speeds == {"X_b1": (10, 0.1), "X_b2": (10, 0.1)}
    by_bit = member({"X": "*"}, mutations={"X_b1": 1})
    assert law_of(by_bit, "initial") == {"0100": 2 / 3, "0110": 1 / 3}
    assert law_of(member({"X": "1:2"}, states={"S": 1}), "initial") == {"1100": 0.5, "1110": 0.5}


def test_members_keep_what_the_model_stores(tmp_path):
    bnd = "node a { rate_up = 4; rate_down = 4; } node b { logic = a; rate_up = @logic ? 4 : 0; }"
    folder_of(tmp_path, {"m.bnd": bnd, "m.cfg": "a.istate = 1; b.istate = 0; max_time = 7;"})
    model = mpsim.load(tmp_path / "m.bnd")
    member = from_tables(tmp_path / "m.bnd", states=pd.DataFrame({"b": [1]}, ["m"]))["m"]
    assert (member.unit_rate, member.time, member.outputs) == (4, model.time, model.outputs)
    assert member.named_states == {"initial": {"a": 1, "b": 1}}


def test_a_mutation_makes_no_new_output():
    chain = {"a": "a", "b": "a", "c": "b", "d": "c"}
    assert from_tables(chain, mutations=pd.DataFrame({"c": [1]}))[0].outputs == ("d",)


def test_an_init_that_drops_the_members_starts_gets_a_warning():
    cohort = from_tables(RACE, expression=EXPRESSION)
    with pytest.warns(mpsim.MPSimWarning, match="replaces the starts .* from its expression"):
        mpsim.simulate(cohort, "random", runs=1)
    mpsim.simulate(cohort, mpsim.simulate(cohort, ["initial", "z=0"], runs=1), runs=1)


def test_one_notice_counts_the_members_left_out_and_one_the_columns():
    expression = pd.concat([EXPRESSION[:2], pd.DataFrame({"x": [0.1]}, ["d"])]).assign(OUT=5, G=7)
    with pytest.warns(mpsim.MPSimWarning) as notices:
        cohort = from_tables(RACE, mutations=MUTATIONS, expression=expression)
    assert cohort.names == ["b", "c"]
    members, columns = (str(notice.message) for notice in notices)
    assert "2 members that not every table has: a, d" in members
    assert "2 columns" in columns and "did you mean 'out'" in columns


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "at least one table"),
        ({"expression": EXPRESSION * 2}, "expression: row 'b', column 'x': 1.8 .*normalise"),
        ({"expression": EXPRESSION.T - 0.3}, "row 'y', column 'b': .*normalise"),
        ({"expression": MUTATIONS}, "expected a number from 0 to 1, not 'KO'"),
        ({"mutations": EXPRESSION}, "mutations: row 'c', column 'x': the level"),
        ({"mutations": MUTATIONS.replace("KO", "missense")}, "not 'missense'"),
        ({"mutations": MUTATIONS[:1], "states": EXPRESSION[:1]}, "no member in common"),
        ({"mutations": MUTATIONS.iloc[[0, 0]]}, "several members are called 'a'"),
        ({"mutations": MUTATIONS[:0]}, "no member"),
        ({"mutations": {"z": 0}}, "expected a DataFrame or the path"),
        ({"states": EXPRESSION, "init": "nope"}, "init: unknown component or state"),
        ({"expression": EXPRESSION, "factor": 0}, "factor must be"),
        ({"expression": EXPRESSION, "factor": float("nan")}, "factor must be"),
    ],
)
def test_bad_cohorts(arguments, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        from_tables(RACE, **arguments)


def screened(model=RACE, mutations=MUTATIONS, expression=EXPRESSION, checkpoint=None, **more):
    cohort = from_tables(model, mutations=mutations, expression=expression, **more).mutate({})
    options = {"dynamics": BOTH, "readouts": "out", "runs": 2000, "seed": 1}
    return mpsim.screen(cohort, "initial", ["x%0", "z%0"], checkpoint=checkpoint, **options)


def test_a_checkpoint_notices_a_change_in_a_member_that_it_has_not_kept(tmp_path):
    whole = screened(checkpoint=tmp_path)
    for path in sorted(tmp_path.glob("mutant-*"))[1:]:
        path.unlink()
    for change, name in [
        ({"expression": EXPRESSION.replace(0.5, 0.6)}, "expression_table"),
        ({"mutations": MUTATIONS.replace("ON", "KO")}, "mutations_table"),
        ({"factor": 10}, "factor"),
        ({"model": RACE.mutate({"z": "x"})}, "cohort_model"),
        ({"init": "random,x=1"}, "cohort_init"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=rf"other inputs \({name}\)"):
            screened(checkpoint=tmp_path, **change)
    resumed = screened(checkpoint=tmp_path, expression=EXPRESSION.iloc[::-1, ::-1].T)
    assert without_records(resumed) == without_records(whole)


def test_each_member_against_its_own_wild_type():
    study = screened()
    means = study.by_member()["out"]
    change, ratio = (study.by_member(relative=how)["out"] for how in ("change", "ratio"))
    for (member, mutant, dynamics), mean in means.items():
        wild, key = means[member, "wild type", dynamics], (member, mutant, dynamics)
        assert change[key] == mean - wild
        assert ratio[key] == mean / wild if member != "c" else np.isnan(ratio[key])
    assert (set(ratio["a", "x%0"]), set(ratio["b", "x%0"])) == ({0}, {1})
    with pytest.raises(mpsim.MPSimError, match="unknown relative"):
        study.by_member(relative="percent")


def test_each_condition_has_its_own_wild_type():
    cohort = from_tables(RACE, mutations=pd.DataFrame({"y": [1]}, ["m"]))
    conditions = {"on": ["z"], "off": {"z": 0}}
    study = mpsim.screen(cohort, "initial", ["z%1"], conditions=conditions, dynamics=DEPTH_1)
    assert study.by_member("out", relative="change")["out"].tolist() == [0, 0, 0, 1]


def labels(ticks):
    return [tick.get_text() for tick in ticks]


def test_the_heat_map_puts_responders_together():
    rules = {"p": "p", "q": "q", "r": "r", "s": "s", "out": "p & r | q & s"}
    odd = r"$\frac$"
    rows = {"p1": (1, 0), "q1": (0, 1), odd: (0, 0), "p2": (0.8, 0), "q2": (0, 0.9)}
    states = pd.DataFrame(rows, ["r", "s"])
    cohort = from_tables(rules, states=states, init=["p", "q"])
    study = mpsim.screen(cohort, "initial", ["p%0", "q%0"], dynamics=BOTH, seed=1)
    ax = study.plot_members("out", mutants=["p%0", "q%0"])
    order = ["p1", "p2", "q1", "q2", odd]
    assert labels(ax.get_yticklabels()) == [*order[:4], r"\$\frac\$"]
    assert labels(ax.get_xticklabels()) == ["p%0", "q%0"] * 2
    changes = study.by_member("out", "change")["out"]
    for image, dynamics in zip(ax.images, BOTH, strict=True):
        cells = [[changes[member, drug, dynamics] for drug in ("p%0", "q%0")] for member in order]
        assert image.get_array().tolist() == [[v * (abs(v) > 0.05) for v in row] for row in cells]
    ax.figure.savefig(io.BytesIO(), dpi=30)
    assert "a ratio to 0" in study.plot_members("out", relative="ratio").get_xlabel()
    assert "left out: 1" in study.plot_members("out", top=1).get_xlabel()


def test_a_few_members_are_named_among_the_dots():
    study = screened()
    ax = study.plot_members("out", kind="dots", relative="change", mutants=["x%0"])
    assert labels(ax.get_legend().get_texts())[:3] == ["a", "b", "c"]
    dots, keys = ax.collections[0], ax.get_legend().legend_handles[:3]
    assert dots.get_facecolors().tolist() == [key.get_facecolors()[0].tolist() for key in keys]
    changes = study.by_member(relative="change")["out"][:, "x%0", DEPTH_1]
    assert dots.get_offsets()[:, 0].tolist() == changes.tolist()


@pytest.fixture
def command(tmp_path, monkeypatch, mpsim_command):
    monkeypatch.chdir(tmp_path)
    tables = {"m.csv": MUTATIONS.to_csv(), "e.csv": EXPRESSION.to_csv()}
    folder_of(tmp_path, {"race.bnet": bnet(RACE.rules)} | tables)
    return lambda text: mpsim_command(*text.split())


def test_from_the_tables_to_a_heat_map_in_one_command(command, tmp_path):
    status, _, err = command(
        "screen race.bnet --cohort mutations=m.csv --cohort expression=e.csv --cohort factor=10 "
        f"--mutate x%0 --mutate z%0 --readout out --dynamics {','.join(BOTH)} --runs 2000 "
        "--seed 1 --relative ratio --by-member r.csv --plot-members r.png"
    )
    assert status == 0, err
    expected = screened(factor=10).by_member(relative="ratio")["out"].tolist()
    assert pd.read_csv("r.csv")["out"].tolist() == pytest.approx(expected, nan_ok=True)
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("init", "on"), [("z,x=0,y", 1), ("initial,z,x=0,y", 0)])
def test_the_tables_override_init_unless_it_names_their_state(command, tmp_path, init, on):
    (tmp_path / "s.csv").write_text("name,x,y\nm,1,0\n")
    _, out, _ = command(
        f"run race.bnet --cohort states=s.csv --init {init} --readouts x,z --format csv"
    )
    assert pd.read_csv(io.StringIO(out))["mean"].tolist() == [on, 1]


def test_each_member_goes_on_from_its_saved_result(command):
    words = "run race.bnet --cohort expression=e.csv --runs 100"
    assert command(f"{words} --mutate x%1 --output treated.json")[0] == 0
    _, out, _ = command(f"{words} --init treated.json --readout x --format csv")
    assert pd.read_csv(io.StringIO(out))["mean"].tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("race.bnet --cohort m.csv", "expected mutations=FILE"),
        ("race.bnet --cohort mutation=m.csv", "did you mean 'mutations'"),
        ("race.bnet --cohort states=e.csv --cohort states=e.csv", "more than once"),
        ("race.bnet --cohort states=e.csv --cohort factor=big", "factor must be"),
        ("race.bnet --cohort states=e.csv --by-member e.csv", "already"),
        (". --cohort states=e.csv", "one model"),
    ],
)
def test_bad_commands(command, words, message):
    status, _, err = command(f"screen {words}")
    assert (status, message in err) == (2, True), err
