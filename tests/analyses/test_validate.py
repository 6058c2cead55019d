import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.studies import runner
from tests.networks import CELL_DEATH, CELL_INIT, TOY_A, TRAP
from tests.samples import LEVELS_RULES
from tests.shared_data import SHARED, needs_shared

CHAIN = {"EGF": "EGF", "RAS": "EGF", "growth": "RAS", "beat": "EGF & !beat"}
ASYNCHRONOUS = {"dynamics": "asynchronous", "seed": 1}
quietly = pytest.mark.filterwarnings("ignore:undecided under some dynamics")


def row(readout, expected, **others):
    return {"readout": readout, "expected": expected, **others}


def remarks_of(ax):
    return [label.get_text() for label in ax.child_axes[0].get_yticklabels()]


def verdicts(rows, model=CHAIN, init=("EGF",), **options):
    table = mpsim.validate(model, init, rows, **ASYNCHRONOUS | options).to_dataframe()
    return table["verdict"].tolist()


@pytest.mark.parametrize(
    ("expected", "passing"),
    [
        ("on", [0.9]),
        ("OFF", [0.1]),
        ("Some", [0.3, 0.7]),
        ("off / some", [0.1, 0.3, 0.7]),
        ("Some/ON", [0.3, 0.7, 0.9]),
        (0.3, [0.3]),
        ("32 %", [0.3]),
        ("> 0,5", [0.7, 0.9]),
        ("≤0.2", [0.1]),
        ("0.2 to 0.8", [0.3, 0.7]),
        ("0.2-0.5", [0.3]),
        ((0.5, 1), [0.7, 0.9]),
        (True, [0.9]),
    ],
)
def test_what_may_be_expected_of_a_mean(expected, passing):
    chances = [0.1, 0.3, 0.7, 0.9]
    rows = [row("growth", expected, start={"EGF": chance}) for chance in chances]
    assert verdicts(rows) == ["pass" if chance in passing else "fail" for chance in chances]


def test_a_change_is_from_versus_under_the_same_start():
    rows = [
        row("growth", "down", mutation="RAS KO"),
        row("growth", "same", mutation="RAS KO", start="EGF=0"),
        row("growth", "up", mutation="EGF KO, RAS CA", versus="EGF%0"),
        row("growth", "up", mutation="RAS CA"),
        row("growth", "same"),
    ]
    table = mpsim.validate(CHAIN, ["EGF"], rows, **ASYNCHRONOUS).to_dataframe()
    assert table["mean"].tolist() == [-1, 0, 1, 0, 0]
    assert table["verdict"].tolist() == ["pass", "pass", "pass", "fail", "pass"]


def test_oscillations():
    rows = [row("beat", "oscillating"), row("growth", "oscillating"), row("beat", "some")]
    checked = mpsim.validate(CHAIN, ["EGF"], rows, **ASYNCHRONOUS)
    table = checked.to_dataframe()
    assert table["verdict"].tolist() == ["pass", "fail", "pass"]
    assert table["assumes_half"].tolist() == [False, False, True]
    assert checked.summary()["assumes_half"].item() == 1


def test_words_follow_the_range_of_levels_and_scores():
    rows = [
        row("X", "on"),
        row("X", "some", mutation="X%1"),
        row("X", "on", mutation="X CA", start="S=0"),
        row("Y - X", "off"),
        row(mpsim.Score({"X": 2}), 4),
    ]
    assert verdicts(rows, LEVELS_RULES, ["S"]) == ["pass"] * 5


def test_each_row_is_read_at_its_own_time_and_at_the_models_speeds():
    model = mpsim.load({"x": "1"}).with_speeds({"x": 0.5})
    rows = [row("x", 1 - np.exp(-0.5)), row("x", 0.865, time=4), row("x", "on", time="end")]
    rows.append(row("x", 1 - (np.exp(-1) - np.exp(-2)), time="2:4"))
    options = {"dynamics": "fully-asynchronous", "time": 1, "tolerance": 0.02}
    assert verdicts(rows, model, [], **options) == ["pass"] * 4


def test_runs_go_only_where_a_row_is_undecided_and_rows_share_them():
    rows = [row("growth", "on"), row("growth", "> 0.48", start="EGF=*")]
    rows.append(row("growth", "some", start="EGF=*"))
    table = mpsim.validate(CHAIN, ["EGF"], rows, **ASYNCHRONOUS).to_dataframe()
    easy, hard, sharing = table["runs"]
    assert easy == 512 and 4096 <= hard == sharing
    assert table["mean"][1] == table["mean"][2]
    with pytest.warns(mpsim.MPSimWarning, match=r"1 row \(2\). More runs"):
        assert verdicts(rows, runs=600) == ["pass", "undecided", "pass"]


def test_unresolved_runs_leave_a_row_undecided_and_take_no_more():
    rows = [row("c", "off", start="a=0")]
    with pytest.warns(mpsim.MPSimWarning, match="unresolved runs"):
        checked = mpsim.validate(TRAP, [], rows, dynamics="fully-asynchronous", seed=1)
    [found] = checked.to_dataframe().to_dict("records")
    assert (found["verdict"], found["unresolved"], found["runs"]) == ("undecided", 1, 512)
    assert "100 % of a row's runs are unresolved" in repr(checked)


@pytest.mark.thorough
@pytest.mark.slow
@quietly
def test_at_most_one_table_in_twenty_has_a_wrong_verdict():
    """Every bound lies 0.0101 from the true mean or change, on one side or the other."""
    model, law, gap = mpsim.load(CELL_DEATH), {"dynamics": "variable-depth"}, 0.0101
    wild, mutant = (
        mpsim.solve(each, CELL_INIT, **law).activity()["mean"]
        for each in (model, model.mutate("C8%0"))
    )
    cases = [
        (row(name, f"{sign} {mean + side * gap}"), (sign[0] == "<") == (side > 0))
        for name, mean in wild.items()
        for sign in (">=", "<=", ">", "<")
        for side in (-1, 1)
    ]
    fall = wild["NonACD"] - mutant["NonACD"]
    changes = [(row("NonACD", word, mutation="C8%0"), word == "down") for word in ("down", "same")]
    rows, truths = zip(*cases, *changes, strict=True)
    wrong = decided = 0
    for seed in range(300):
        options = {"seed": seed, "tolerance": fall - gap, "runs": 16_384, "jobs": 1, **law}
        found = np.array(verdicts(rows, model, CELL_INIT, **options))
        wrong += (found == np.where(truths, "fail", "pass")).any()
        decided += (found != "undecided").mean() / 300
    assert wrong <= 15 and decided > 0.2


def test_versions_side_by_side():
    old = mpsim.load(TOY_A | {"d": "a"})
    versions = {"old": old, "new": old.mutate({"d": "!a"}), "small": mpsim.load(TOY_A)}
    rows = [row("d", "on", name="kept"), row("d", "off", weight=3), row("c", "off"), row("a", 1)]
    two = mpsim.validate({name: versions[name] for name in ("old", "new")}, [], rows, seed=1)
    differences = two.differences().set_index("name")
    assert differences["difference"].to_dict() == {
        "kept": "broken",
        "2": "mended",
        "3": "by dynamics",
    }
    assert differences.loc["3", "fails"] == "old (most-permissive); new (most-permissive)"
    scores = two.summary().set_index(["member", "dynamics"])["score"]
    assert scores["old", "asynchronous"] == 3 / 6 and scores["new", "most-permissive"] == 4 / 6
    with pytest.warns(mpsim.MPSimWarning, match="2 rows cannot be answered"):
        three = mpsim.validate(versions, [], rows, seed=1)
    assert list(three.failures) == ["kept in small", "2 in small"]
    assert "unknown component 'd'" in three.failures["2 in small"]
    assert three.summary().query("member == 'small'")["passed"].tolist() == [2, 2, 2, 1]
    assert three.summary()[:8].equals(two.summary())


def test_a_pass_that_the_wild_type_shares_is_marked_and_counted():
    """Only deep runs reach c, so at depth 1 any mutant "loses" it."""
    rows = [row("c", "< 0.05", mutation="b%0", name="loses c"), row("a", "on", name="control")]
    rows.append(row("b", "off", mutation="a%0", name="loses b"))
    checked = mpsim.validate(TOY_A, [], rows, dynamics=["asynchronous", "most-permissive"], seed=1)
    table = checked.to_dataframe()
    assert set(table["verdict"]) == {"pass"}
    assert table["wild_type_passes"].tolist() == [True] + [False] * 5
    assert checked.summary()["wild_type_passes"].tolist() == [1, 0]
    page = " ".join(repr(checked).split())
    assert "does not show that the mutation acts (1 row): loses c in asynchronous." in page
    assert "wild type passes too" in remarks_of(checked.plot())[0]


@quietly
def test_wild_type_passes_is_the_verdict_with_the_mutations_erased():
    versions = {"old": mpsim.load(CELL_DEATH), "new": mpsim.load(CELL_DEATH).mutate("ROS%0")}
    rows = [
        row(readout, expected, mutation=mutation, start=start)
        for readout in ("NonACD", "Apoptosis")
        for expected in ("off", "some", "down", "same")
        for mutation, start in (("C8%0", None), ("RIP1%0", "TNF=0"))
    ]
    erased = [each | {"mutation": None} for each in rows]
    ours, theirs = (
        mpsim.validate(versions, CELL_INIT, each, seed=1).to_dataframe() for each in (rows, erased)
    )
    assert ours["wild_type_passes"].equals(theirs["verdict"] == "pass")
    assert set(ours.loc[ours["verdict"] == "fail", "wild_type_passes"]) == {True, False}


def test_a_change_shows_its_baseline():
    rows = [row("growth", "up", mutation="RAS KO"), row("growth", "on")]
    rows.append(row("growth", "up", mutation="RAS CA", versus="EGF KO"))
    checked = mpsim.validate(CHAIN, ["EGF"], rows, **ASYNCHRONOUS)
    assert checked.to_dataframe()["baseline"].fillna(-1).tolist() == [1, -1, 0]
    assert "-1.000 from 1.000" in repr(checked)
    assert remarks_of(checked.plot())[0] == "up (baseline 1.00)"


def test_a_further_column_keeps_a_title_that_a_later_release_took():
    rows = [row("growth", "down", mutation="RAS KO", baseline="Li 2006")]
    table = mpsim.validate(CHAIN, ["EGF"], rows, **ASYNCHRONOUS).to_dataframe()
    assert table.loc[0, ["baseline", "baseline (model)"]].tolist() == ["Li 2006", 1]


def test_no_path_and_a_forced_read_out_are_marked_in_each_member():
    versions = {"wired": CHAIN, "cut": CHAIN | {"growth": "EGF"}}
    rows = [row("growth", "some", mutation="RAS KO"), row("growth", "on", mutation="growth KO")]
    checked = mpsim.validate(mpsim.Ensemble(versions), ["EGF"], rows, **ASYNCHRONOUS)
    assert set(remarks_of(checked.plot())) == {
        *("some, wired", "some, cut, no path"),
        *("on, wired, forces the read-out", "on, cut, forces the read-out"),
    }
    page = " ".join(repr(checked).split())
    assert "cut RAS KO growth some 1.000 no path" in page
    assert "no path from the mutation to the read-out: 1 in cut." in page


def test_a_plot_keeps_long_labels_whole():
    long = "Microtubule_Depolymerization"
    rules = CHAIN | {long: "EGF", "phospholipase_D_alpha": "EGF"}
    mutation = f"{long} KO, phospholipase_D_alpha KO, RAS KO"
    rows = [row("growth", "on", mutation=mutation, name="Zhang 2009"), row("growth", "off")]
    ax = mpsim.validate(rules, ["EGF"], rows, **ASYNCHRONOUS).plot()
    ax.figure.draw_without_rendering()
    first, second = ax.get_yticklabels()
    assert " ".join(first.get_text().split()) == f"Zhang 2009: growth in {mutation}"
    assert not first.get_window_extent().overlaps(second.get_window_extent())


def test_each_member_of_a_cohort_starts_from_its_own_state():
    mutations = pd.DataFrame({"RAS": ["KO"] + [None] * 7}, list("abcdefgh"))
    cohort = mpsim.Ensemble.from_tables(CHAIN, mutations=mutations, init=["EGF"])
    checked = mpsim.validate(cohort, "initial", [row("growth", "on")], **ASYNCHRONOUS)
    assert checked.summary()["passed"].tolist() == [0] + [1] * 7
    assert "6 best of 8 members" in repr(checked)
    assert checked.plot().lines[0].get_ydata().tolist() == [1] * 7 + [0]


def test_a_seed_fixes_the_result_wherever_it_runs():
    rows = [row("NonACD", "> 0.37"), row("NonACD", "down", mutation="C8%0")]
    with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(2) as pool:
        results = [
            mpsim.validate(CELL_DEATH, CELL_INIT, rows, seed=3, runs=5000, **where).to_json()
            for where in ({"jobs": 1}, {"jobs": 2}, {"executor": pool})
        ]
    assert len(set(results)) == 1


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (row("grwth", "on"), "column 'readout': .*did you mean 'growth'"),
        (row("growth", "onn"), "column 'expected': .*did you mean 'on'"),
        (row("growth", ""), "column 'expected': the cell is empty"),
        (row("growth", 30), "column 'expected': no mean can be that"),
        (row("growth", "0.6 to 0.2"), "column 'expected': .*ends before it begins"),
        (row("growth", "on", mutation="RAF KO"), "column 'mutation': .*did you mean 'RAS'"),
        (row("growth", "up", versus="RAS%2"), "column 'versus': .*must be 0 or 1"),
        (row("growth", "on", versus="RAS%0"), "column 'versus': versus goes with a change"),
        (row("growth", "on", start="FGF=1"), "column 'start': .*unknown component 'FGF'"),
        (row("growth", "on", time="soon"), "column 'time': time must be"),
        (row("growth", "on", time="stored"), "column 'time': the model stores no time"),
        (row("beat", "oscillating", time=3), "column 'expected': nothing oscillates"),
        (row("growth", "on", weight=-1), "column 'weight': a weight is a number from 0"),
    ],
)
def test_a_bad_row_is_refused_by_number_and_column_before_any_run(bad, message, monkeypatch):
    monkeypatch.setattr(runner.Study, "run", None)
    with pytest.raises(mpsim.MPSimError, match=rf"row 2 \('bad'\), {message}"):
        mpsim.validate(CHAIN, [], [row("growth", "on"), bad | {"name": "bad"}])


def test_columns_go_by_their_titles():
    cells = {"ID": "a", "Knock out": "RAS KO", "Observed Node": "growth", "EXPECTED": "off"}
    table = pd.DataFrame([cells | {"Start": "EGF", "Source": "Li 2006", "mean": 0.1}])
    for columns in ({"knock out": "mutation"}, {"mutation": "Knock out"}):
        checked = mpsim.validate(CHAIN, [], table, columns=columns, **ASYNCHRONOUS)
        [found] = checked.to_dataframe().to_dict("records")
        assert (found["name"], found["verdict"]) == ("a", "pass")
        assert (found["Source"], found["mean (table)"]) == ("Li 2006", 0.1)
    for titles, message in [
        ({"Knock out": "Mutations"}, "'Mutations' may be meant for 'mutation'"),
        ({"Start": "Condition"}, "could both be the start"),
        ({"EXPECTED": "result"}, "no column is called 'expected'"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            mpsim.validate(CHAIN, [], table.rename(columns=titles))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('mutation,readout,expected\n"RAS KO, EGF CA",growth,< 0.5\n', "utf-8-sig"),
        ("Table 1\n\nMutant;Readout;Expected\r\nRAS KO, EGF CA;growth;< 0,5\r\n;;\r\n", "utf-16"),
        ("mutation\treadout\texpected\nRAS=KO\t'growth' | RAS\t'0\n", "utf-8"),
    ],
)
def test_tables_as_people_save_them(text, encoding, tmp_path):
    (tmp_path / "table.txt").write_bytes(text.encode(encoding))
    assert verdicts(tmp_path / "table.txt") == ["pass"]


def test_the_page_the_plot_and_the_files(tmp_path):
    rows = [row("growth", "on"), row("growth", "on", name="<b>$x$", mutation="RAS%0", ref="=1+1")]
    checked = mpsim.validate(CHAIN, ["EGF"], rows, **ASYNCHRONOUS)
    page = repr(checked)
    assert "1 pass throughout, 1 fail somewhere" in page
    assert re.search(r"<b>\$x\$ +RAS%0 +growth +on +0\.000", page)
    assert page.index("Failures") < page.index("Verdicts")
    assert checked.plot().get_yticklabels()[0].get_text() == r"<b>\$x\$: growth in RAS%0"
    for suffix in ("json", "csv", "html"):
        checked.save(tmp_path / f"checked.{suffix}")
    again = mpsim.load_result(tmp_path / "checked.json")
    assert repr(again) == page and again.to_dataframe().equals(checked.to_dataframe())
    assert "'=1+1" in (tmp_path / "checked.csv").read_text()
    assert "<b>$" not in (tmp_path / "checked.html").read_text()


def test_the_exit_status_can_guard_a_repository(mpsim_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpsim.save(CHAIN, "old.bnet")
    mpsim.save(CHAIN | {"growth": "!RAS"}, "new.bnet")
    (tmp_path / "t.csv").write_text("node,expected\ngrowth,on\n")
    flags = ["--init", "EGF", "--expect", "t.csv", "--column", "node=readout"]
    assert mpsim_command("validate", "old.bnet", *flags)[0] == 0
    status, page, _ = mpsim_command(
        "validate", "old.bnet", "new.bnet", *flags, "--summary", "s.csv"
    )
    assert status == 1 and "Broken from old to new (1 row)" in page
    assert pd.read_csv("s.csv")["failed"].tolist() == [0] * 4 + [1] * 4
    status, _, errors = mpsim_command("validate", "new.bnet", *flags, "--output", "checked.csv")
    assert status == 1 and "not met: see checked.csv" in errors
    status, _, errors = mpsim_command("validate", "old.bnet", *flags[:4])
    assert status == 2 and "--column TITLE=MEANING" in errors
    (tmp_path / "t.csv").write_text("node,expected\ngrowth,> 0.49\n")
    status, _, errors = mpsim_command(
        "validate", "old.bnet", *flags[2:], "--init=inputs", "--runs=9"
    )
    assert status == 0 and "undecided" in errors


@pytest.mark.slow
@needs_shared
@quietly
def test_the_published_experiments_on_stomata():
    folder = SHARED / "models" / "validation"
    models = {name: folder / f"aba-{name}.bnet" for name in ("baseline", "refined")}
    checked = mpsim.validate(models, "random", folder / "aba-experiments.tsv", seed=1)
    summary = checked.summary()
    # Under asynchronous dynamics, a dozen means of the baseline lie within 0.005 of a bound.
    assert summary["failed"].tolist() == pytest.approx([146] * 4 + [87] * 4, abs=3)
    assert (summary["undecided"] <= [4, 16, 4, 4, 4, 4, 4, 4]).all()
    assert summary["assumes_half"].tolist() == pytest.approx([29] * 4 + [56] * 4, abs=5)
    counts = checked.differences()["difference"].value_counts()
    assert counts["mended"] - counts["broken"] == pytest.approx(60, abs=5)


@pytest.mark.slow
@needs_shared
@quietly
def test_background_mutations_at_a_stored_time_agree_with_a_screen():
    model, drugs = (
        mpsim.load(SHARED / "models" / "maboss" / "lncap.bnd"),
        ["AKT%0", "HSPs%0", "ROS%0"],
    )
    rows = [row("Proliferation", "down", mutation=f"AR%0 {d}", versus="AR%0") for d in drugs]
    ours = mpsim.validate(model, "initial", rows, time="stored", seed=1, runs=8192).to_dataframe()
    options = {"readouts": "Proliferation", "time": "stored", "seed": 2}
    theirs = mpsim.screen(model.mutate("AR%0"), "initial", drugs, **options).robustness()
    assert ((ours["ci_low"] < theirs["ci_high"]) & (theirs["ci_low"] < ours["ci_high"])).all()
    is_clear = (theirs["change"] + 0.05).abs() > 0.045
    assert is_clear.sum() >= 6
    assert (ours["verdict"] == "pass")[is_clear].equals((theirs["change"] < -0.05)[is_clear])
