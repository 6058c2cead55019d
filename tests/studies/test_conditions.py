"""Conditions, from dicts, tables and spreadsheets."""

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.studies.models import FULL, gate
from tests.table_files import without_records

MODEL = gate("u & v", w="w")
CONDITIONS = {"low dose": {"u": 0.25, "v": 1}, "contrôle": {"u": 0}}


def study(conditions, init=None, **options):
    options = {"dynamics": FULL, "runs": 50, "seed": 1} | options
    return mpsim.screen(
        MODEL, init or {"v": 0.5, "w": 1}, ["u%1"], conditions=conditions, **options
    )


def test_each_condition_overrides_init_and_has_its_own_wild_type():
    result = study(CONDITIONS, runs=20_000, readouts=["out", "w"])
    assert result.conditions == list(CONDITIONS)
    effects = result.robustness().query("readout == 'out'")
    assert list(effects["condition"]) == list(CONDITIONS)
    assert list(effects["wild_type"]) == pytest.approx([0.25, 0], abs=0.012)
    assert list(effects["mean"]) == pytest.approx([1, 0.5], abs=0.012)
    assert set(result.activity("w")["on"]) == {1}
    assert "condition" not in study(None).to_dataframe()


@pytest.mark.parametrize("copies", [1, 200], ids=["spelt out", "hashed"])
def test_a_cell_is_that_mutant_simulated_from_that_start(copies):
    rows = [
        {"u": k % 2, "v": k // 2 % 2} | {f"i{b}": k >> b & 1 for b in range(8)}
        for k in range(3 * copies)
    ]
    rules, table = MODEL | {f"i{b}": f"i{b}" for b in range(8)}, pd.DataFrame(rows)
    conditions = {"table": table, "pair": {("u", "w"): {(0, 1): 0.5, (1, 1): 0.5}}, "none": []}
    mutants = ["u%1", "w%0", "v%0 u%0"]
    result = mpsim.screen(rules, [], mutants, conditions=conditions, dynamics=FULL, runs=100)
    for name, init in conditions.items():
        for mutant in mutants:
            cell, model = result[name, mutant, FULL], mpsim.load(rules).mutate(mutant)
            alone = mpsim.simulate(model, init, depth="max", runs=100, seed=cell.seed)
            assert list(cell.counts) == list(alone.counts)
            assert cell.metadata | {"tables": None} == alone.metadata | {"tables": None}


def test_attractors_and_phenotypes_are_by_condition_too():
    result = study(CONDITIONS, runs=500)
    for table in (result.to_dataframe(), result.to_dataframe(["out"])):
        assert list(table.groupby(["condition", "mutant"])["count"].sum()) == [500] * 4
    assert list(result.robustness())[:3] == ["condition", "mutant", "attractor"]
    with pytest.raises(mpsim.MPSimError, match=r"screen\[condition, mutant, dynamics\]"):
        result["u%1", FULL]


def test_a_table_has_a_condition_in_each_row():
    expected, table = without_records(study(CONDITIONS)), pd.DataFrame(CONDITIONS).T
    for same in (table, table.rename_axis("patient").reset_index(), table.convert_dtypes()):
        assert without_records(study(same)) == expected


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("condition,u,v\nlow dose,0.25,1\ncontrôle,0,\n", "utf-8"),
        (",u,v\r\nlow dose,25%,TRUE\r\ncontrôle,FALSE,NA\r\n,,\r\n", "utf-8-sig"),
        ("patient;u;v;\nlow dose;0,25;1,0;\n\ncontrôle;0;;\n", "utf-8"),
        ("sep=;\nname;u;v\nlow dose;0,25;1\ncontrôle;0\n", "utf-8"),
        ('Doses, 2024\t\t\n\t\t\nname\tu\tv\n"low dose"\t 0.25 \tON\ncontrôle\toff\t\n', "utf-16"),
    ],
)
def test_csv_as_spreadsheets_save_it(text, encoding, tmp_path):
    (tmp_path / "c.csv").write_bytes(text.encode(encoding))
    assert without_records(study(tmp_path / "c.csv")) == without_records(study(CONDITIONS))


def test_a_comment_is_passed_over_and_a_name_may_look_like_one(tmp_path):
    (tmp_path / "c.csv").write_text("# doses\nname,u\n#1,1\n# none\n#2,0\n")
    with pytest.warns(mpsim.MPSimWarning, match="line 3, line 5: a row with #"):
        assert study(tmp_path / "c.csv").conditions == ["#1", "#2"]


def test_rows_with_no_name_are_called_by_their_levels(tmp_path):
    (tmp_path / "c.csv").write_text("u,v\n1,0\n*,\n")
    assert study(tmp_path / "c.csv").conditions == ["u=1 v=0", "u=*"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("uu,v\n1,0\n", "unknown component 'uu'"),
        ("name,u\nx,2\n", "condition 'x'.*0 or 1"),
        ("name,u,u\nx,1,0\n", "more than once"),
        ("name,u\nx,1\nx,0\n", "several conditions are called 'x'"),
        ("name,u\nx,0,25\n", "no title"),
        ("name,u\nx,-\n", "write 0, \\* or nothing"),
        ("name,u\n", "conditions is empty"),
        ("\n", "empty"),
        ("PK\3\4", "workbook"),
    ],
)
def test_bad_tables(text, message, tmp_path):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(mpsim.MPSimError, match=message):
        study(tmp_path / "c.csv")
