"""Every kind of table takes the same spellings and layouts."""

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.studies.models import FULL, bnet, folder_of, gate
from tests.table_files import without_records

pytestmark = pytest.mark.filterwarnings("ignore:the table of mutations has no empty")
MODEL = mpsim.load(gate("u & v"))
TABLE = pd.DataFrame({"u": [1, 0], "v": [1, 1]}, ["007", "b 2"])


def screened(mutations=(), init=(), **options):
    study = mpsim.screen(MODEL, init, mutations, dynamics=FULL, runs=40, seed=1, **options)
    return without_records(study)


def members(**tables):
    cohort = mpsim.Ensemble.from_tables(MODEL, **tables)
    return [(name, model, model.named_states) for name, model in cohort.items()]


READERS = {
    "init": lambda table: screened(init=table),
    "conditions": lambda table: screened(conditions=table),
    "mutants": screened,
    "mutations": lambda table: members(mutations=table),
    "expression": lambda table: members(expression=table),
    "states": lambda table: members(states=table),
}
each_reader = pytest.mark.parametrize("read", READERS.values(), ids=READERS)
TEXTS = [
    ",u,v\n007,1.0,1\nb 2,0.0,1\n",
    '"","u","v"\n"007",1,1\n"b 2",0,1\n',
    '"u" "v"\n"007" 1 1\n"b 2" 0 1\n',
    "u\tv\n007\t1\t1\nb 2\t0\t1\n",
    '"","patient","u","v"\n"1","007",1,1\n"2","b 2",0,1\n',
    "\ufeffLines, 2024;;\r\nline;u;v\r\n007;1,0;100%\r\nb 2;0;1\r\n;;\r\n",
    "u,Cell line,v\n1,007,1\n0,b 2,1\n",
    "gene,007,b 2\nu,1,0\nv,1,1\n",
    '"007"\t"b 2"\n"u"\t1\t0\n"v"\t1\t1\n',
]


@each_reader
def test_layouts(read, tmp_path):
    expected = read(TABLE)
    for same in (TABLE.T, TABLE.reset_index(), TABLE.T.reset_index(), TABLE.astype(str)):
        assert read(same) == expected
    for same in (TABLE.astype(bool), TABLE.astype(np.float32), TABLE.convert_dtypes()):
        assert read(same) == expected
    for text in TEXTS:
        (tmp_path / "t.csv").write_text(text, "utf-8")
        assert read(tmp_path / "t.csv") == read(str(tmp_path / "t.csv")) == expected, text


@each_reader
def test_other_columns_are_passed_over_with_a_notice(read):
    with pytest.warns(mpsim.MPSimWarning, match="2 columns with no .*: 'Remarks', 'dose'"):
        found = read(TABLE.assign(Remarks=["ok", "late"], dose=[5, 10]))
    assert found == read(TABLE)


@each_reader
def test_a_bad_cell_is_named(read):
    with pytest.raises(mpsim.MPSimError, match=r"'b 2'.*(level of u|column 'u')"):
        read(TABLE.replace(0, 7))
    with pytest.raises(mpsim.MPSimError, match="no column and no row"):
        read(TABLE.set_axis(["x", "y"], axis=1))


@pytest.mark.parametrize("reader", ["init", "conditions", "mutants"])
def test_a_misspelt_component_is_refused(reader):
    with pytest.raises(mpsim.MPSimError, match="unknown component 'Outt'; did you mean 'out'"):
        READERS[reader](TABLE.assign(Outt=1))


@pytest.mark.parametrize(
    ("name", "encoding"), [("доза", "cp1251"), ("对照", "gbk"), ("対照", "cp932")]
)
def test_a_guessed_encoding_is_told(name, encoding, tmp_path):
    (tmp_path / "c.csv").write_bytes(f"name,u\n{name},1\n".encode(encoding))
    with pytest.warns(mpsim.MPSimWarning, match="encoding was guessed"):
        screened(conditions=tmp_path / "c.csv")


def test_the_guess_is_western_european(tmp_path):
    (tmp_path / "c.csv").write_bytes("name;u\ncontrôle;1\n".encode("cp1252"))
    with pytest.warns(mpsim.MPSimWarning, match="such as 'contrôle'"):
        assert [name for name, *_ in members(states=tmp_path / "c.csv")] == ["contrôle"]


def test_weights_have_any_letter_case():
    weighed = TABLE.assign(PROBABILITY=[0.2, 0.8])
    for table in (weighed, weighed.T, weighed.iloc[:, ::-1].reset_index(drop=True)):
        assert mpsim.solve(MODEL, table).activity()["mean"].tolist() == pytest.approx([0.2])


def test_conditions_may_be_named_after_components():
    table = pd.DataFrame({"u": [1, 0, 0]}, ["u", "v", "out"])
    assert mpsim.screen(MODEL, [], [], conditions=table, runs=1).conditions == ["u", "v", "out"]


@pytest.mark.parametrize("names", [["WT", "KO"], [101, 7]])
def test_a_first_column_of_codes_names_the_rows(names):
    table = pd.DataFrame({"strain": names, "u": [1, 0]})
    assert [name for name, *_ in members(states=table)] == list(map(str, names))


def test_an_index_of_codes_is_not_taken_over_by_a_column_of_numbers():
    table = pd.DataFrame({"age": [61, 47], "u": [1, 0]}, [101, 7])
    with pytest.warns(mpsim.MPSimWarning, match="no component's name: 'age'"):
        assert [name for name, *_ in members(states=table)] == ["101", "7"]


def test_a_first_column_of_mutations_is_no_column_of_names():
    table = pd.DataFrame({"u": ["knockout", "OE"], "v": [1, 1]})
    assert [model for _, model, _ in members(mutations=table)] == [
        MODEL.mutate("u%0 v%1"),
        MODEL.mutate("u%1 v%1"),
    ]


def test_a_column_of_words_does_not_hide_an_index():
    with pytest.warns(mpsim.MPSimWarning, match="no component's name: 'tissue'"):
        found = members(states=TABLE.assign(tissue=["skin", "colon"]).iloc[:, ::-1])
    assert found == members(states=TABLE)


def test_a_column_that_only_a_later_member_has_is_kept():
    ensemble = mpsim.Ensemble({"few": gate("u"), "more": gate("extra", extra="extra")})
    table = pd.DataFrame({"u": [1], "extra": [1]}, ["both"])
    with pytest.warns(mpsim.MPSimWarning, match="'few' failed"):
        study = mpsim.screen(ensemble, [], [], conditions=table, readouts="out", runs=10)
    assert set(study.by_member()["out"]) == {1}


def test_too_many_conditions_are_refused(tmp_path):
    (tmp_path / "c.csv").write_text("u\n" + "1\n" * 100_001)
    with pytest.raises(mpsim.LimitError, match="100,000 conditions"):
        screened(conditions=tmp_path / "c.csv")


CHAIN = {"s": "s", "p": "s", "out": "p"}
PATIENTS = pd.DataFrame({"p": [0, np.nan, "KI"]}, ["lost", "intact", "gained"])


def test_a_table_has_a_mutant_in_each_row():
    study = mpsim.screen(CHAIN, {"s": 0.5}, PATIENTS, dynamics=FULL, runs=20_000, seed=1)
    means = study.activity("out").set_index("mutant")["mean"].to_dict()
    expected = {"wild type": 0.5, "lost": 0, "intact": 0.5, "gained": 1}
    assert means == pytest.approx(expected, abs=0.012)
    unnamed = mpsim.screen(CHAIN, [], pd.DataFrame({"p": [0, None], "s": [1, 1]}), runs=1)
    assert unnamed.mutants == ["wild type", "p%0 s%1", "s%1"]


def test_one_row_is_a_mutation():
    model, rows = mpsim.load(CHAIN), PATIENTS.assign(s=[np.nan, 1, np.nan])
    row = rows.loc["intact"]
    for same in (row, row.to_dict(), row.convert_dtypes(), rows.loc[["intact"]], row.to_frame()):
        assert model.mutate(same) == model.mutate("s%1")
    assert mpsim.screen(model, [], [row, rows.loc["lost"]], runs=1).mutants[1:] == ["s%1", "p%0"]
    with pytest.raises(mpsim.MPSimError, match="has 3 mutants"):
        model.mutate(rows)
    with pytest.raises(mpsim.MPSimError, match="row 'lost', column 'p': expected a level"):
        model.mutate(pd.DataFrame({"p": ["s"]}, ["lost"]))


def test_mutations_that_are_given_as_conditions_get_a_warning():
    with pytest.warns(mpsim.MPSimWarning, match="only set where p start"):
        mpsim.screen(CHAIN, ["s"], [], conditions=PATIENTS[:2], runs=1)


def test_a_table_of_mutants_on_the_command_line(tmp_path, mpsim_command):
    folder_of(tmp_path, {"m.bnet": bnet(CHAIN), "p.csv": PATIENTS.to_csv()})
    words = ["--init", "s", "--mutate", tmp_path / "p.csv", "--mutate", "s%0", "--runs", 10]
    assert (
        mpsim_command("screen", tmp_path / "m.bnet", *words, "--save", tmp_path / "s.json")[0] == 0
    )
    means = mpsim.load_result(tmp_path / "s.json").activity().groupby("mutant")["mean"].mean()
    assert means.to_dict() == {"wild type": 1, "s%0": 0, "lost": 0, "intact": 1, "gained": 1}
