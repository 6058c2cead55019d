"""Which effects a screen's page shows, and those that only depth gives."""

import re
from itertools import pairwise

import pytest

import colomoto_mpsim as mpsim
from tests.networks import CELL_DEATH, CELL_INIT
from tests.shared_data import SHARED, needs_shared
from tests.studies.models import BOTH, DEPTH_1, FULL

# Once a is free to rise, half of the deep runs reach c, and no other run does.
GATED = {"gate": "gate", "a": "gate", "b": "a", "c": "(gate & !a & b) | c"}


def rows_under(page, title):
    """The lines of the table whose title has those words, less the columns' own titles."""
    [table] = [part for part in page.split("\n\n") if title in " ".join(part.split())]
    lines = table.splitlines()
    return lines[[line.startswith(("mutant ", "condition ")) for line in lines].index(True) + 1 :]


def sizes(rows):
    pairs = (re.findall(r"(\d\.\d\d) -> (\d\.\d\d)", row) for row in rows)
    return [max(abs(float(a) - float(b)) for a, b in own) for own in pairs if own]


def test_large_robust_effects_do_not_crowd_out_a_depth_sensitive_one():
    rules = GATED | {f"i{k}": "1" for k in range(40)} | {f"o{k}": f"i{k}" for k in range(40)}
    mutants = [f"i{k}%0" for k in range(40)] + ["gate%1"]
    readouts = [f"o{k}" for k in range(40)] + ["c"]
    study = mpsim.screen(rules, [], mutants, readouts=readouts, dynamics=BOTH, runs=1000, seed=1)
    [row] = rows_under(repr(study), "Depth-sensitive effects")
    assert row.split()[:2] == ["gate%1", "c"]
    assert len(repr(study).splitlines()) <= 60
    ax = study.plot_effects(readouts=["o0", "o1", "o2", "o3", "c"], top=4)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["i0%0", "i1%0", "i2%0", "gate%1"]


def test_each_table_has_the_largest_first_and_the_rest_are_accounted_for():
    model = mpsim.load(CELL_DEATH)
    study = mpsim.screen(model, CELL_INIT, mpsim.single_mutants(model), seed=1)
    page = repr(study)
    sensitive = rows_under(page, "Depth-sensitive effects")
    for rows in (sensitive, rows_under(page, "other effects")):
        found = sizes(rows)
        assert all(later <= earlier + 0.011 for earlier, later in pairwise(found))
    listed = {
        (mutant, readout)
        for names, readout, *_ in (re.split(r"  +", row) for row in sensitive)
        for mutant in names.split(", ")
    }
    table = study.robustness(readouts=model.outputs).query("verdict == 'depth-sensitive'")
    assert listed == set(zip(table["mutant"], table["readout"], strict=True))
    assert "Not shown: " in page


def test_mutants_with_the_same_figures_share_a_row():
    rules = {f"x{k}": f"x{k - 1}" for k in range(1, 40)} | {"x0": "x0", "out": "x39"}
    mutants = [f"x{k}%0" for k in range(40)]
    conditions = {"on": {"x0": 1}, "off": {"x0": 0}}
    options = {"readouts": "out", "dynamics": BOTH, "runs": 512, "conditions": conditions}
    page = repr(mpsim.screen(rules, [], [*mutants, "x9%1", "x3%1"], **options))
    *knock_outs, knock_ins = rows_under(page, "Effects, by")
    assert re.split(r"  +", knock_ins)[:4] == ["off", "x9%1, x3%1", "out", "0.00 -> 1.00"]
    text = " ".join(knock_outs)
    assert text.count("same direction") == 1
    assert text.count("%0") + int(re.search(r"and (\d+) more", text)[1]) == 40


@pytest.mark.slow
@needs_shared
def test_the_redox_model_leads_with_its_largest_depth_sensitive_effect():
    [path] = (SHARED / "models" / "ginsim").glob("2019-*REDOX*-26.zginml")
    robust = "TCR CD28 LCK ZAP70 LAT SLP76 ITK PLCg IP3 IP3R STIM CALM CALN TORC1 FAS mROS"
    mutants = ["RASGRP%1", "PI3K%0", "mIDH2%1", *(f"{name}%0" for name in robust.split())]
    readouts = ["ACTIVATION", "ANERGY", "METABOLIC_ANERGY"]
    page = repr(mpsim.screen(path, "basal,full stimulation", mutants, readouts=readouts, seed=1))
    rows = rows_under(page, "Depth-sensitive effects")
    assert rows[0].split()[:2] == ["mIDH2%1", "ACTIVATION"]
    assert sizes(rows)[0] == pytest.approx(0.97, abs=0.011)
    assert rows[-1].startswith("RASGRP%1")
    assert page.endswith("mpsim.explain(model, init, 'ACTIVATION', mutation='mIDH2%1')")


def test_an_effect_that_only_deep_runs_have_is_marked():
    rules = GATED | {"idle": "idle"}
    mutants = ["gate%1", "c%1", "idle%1"]
    study = mpsim.screen(rules, [], mutants, readouts="c", runs=2000, seed=1)
    for table in (study.robustness(), study.ranking("c", "up")):
        assert table.columns[-1] == "deep_only"
        assert set(table.loc[table["deep_only"], "mutant"]) == {"gate%1"}
    assert "depth-sensitive, deep only" in repr(study)
    assert (
        "deep only" in study.plot_ranking("c", "up").child_axes[0].get_yticklabels()[0].get_text()
    )


def test_an_effect_that_depth_1_has_no_room_for_keeps_its_verdict():
    study = mpsim.screen(GATED, ["gate"], ["gate%0"], readouts="c", dynamics=BOTH, seed=1)
    assert set(study.robustness()[["verdict", "deep_only"]].itertuples(False)) == {
        ("same direction", True)
    }


def test_a_change_must_be_shown_to_be_small_at_depth_1():
    init = {"c": 0.5}  # so that 400 runs leave any change of c wide open
    options = {"readouts": "c", "dynamics": BOTH, "seed": 1}
    for runs, is_marked in ((400, False), (20_000, True)):
        table = mpsim.screen(GATED, init, ["gate%1"], runs=runs, **options).robustness()
        assert table["ci_low"].iloc[-1] > 0.05
        assert set(table["deep_only"]) == {is_marked}


def test_a_ranking_is_not_deep_only_if_depth_1_acts_under_another_condition():
    rules = GATED | {"easy": "easy", "c": f"{GATED['c']} | easy & b"}
    conditions = {"hard": {"easy": 0}, "easy": {"easy": 1}}
    study = mpsim.screen(rules, [], ["gate%1"], readouts="c", conditions=conditions, seed=1)
    marked = study.robustness().groupby("condition")["deep_only"].all()
    assert marked.to_dict() == {"hard": True, "easy": False}
    assert not study.ranking("c", "up")["deep_only"].item()


@pytest.mark.parametrize("dynamics", [[DEPTH_1, "asynchronous"], [FULL, "variable-depth"]])
def test_the_column_needs_both_kinds_of_dynamics(dynamics):
    study = mpsim.screen(GATED, [], ["gate%1"], readouts="c", dynamics=dynamics, runs=500)
    assert "deep_only" not in [*study.robustness(), *study.ranking("c")]
