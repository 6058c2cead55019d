"""No column of a table of experiments is overlooked, and no row is lost."""

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.table_files import KINASES, experiment_rows, experiments, record_of

BOTH = {"K1": 0, "K2": 0}


def with_column(file, title, *cells, others=""):
    """``others`` is a second column, as its title and its cell."""
    other_title, _, other_cell = others.partition("=")
    rows = "".join(f"Grow\ton\t{cell}\t{other_cell}\n" for cell in cells)
    return file(f"readout\texpected\t{title}\t{other_title}\n{rows}")


@pytest.mark.parametrize(
    "title", ["Knockout", "Intervention", "GENOTYPE", "Treatment", "knock-out"]
)
def test_the_usual_titles_of_mutations(file, title):
    assert experiments(with_column(file, title, "K1 KO K2 KO", "WT", "")) == [
        (None, BOTH),
        (None, {}),
        (None, {}),
    ]
    with pytest.raises(mpsim.MPSimError, match=f"line 3: row 2, column '{title}': .*cannot read"):
        mpsim.validate(KINASES, [], with_column(file, title, "K1 KO", "k1 null"))


def test_other_usual_titles(file):
    assert experiments(with_column(file, "Knockout", "K1, K2")) == [(None, BOTH)]
    for title in ("Stimulus", "Treatment"):
        assert experiments(with_column(file, title, "S", "none")) == [("S", {}), (None, {})]
    boolmore = "ID\tSource\tIntervention\tObserved Node\tValue\n1\tS=1\tK1 KO,K2 KO\tGrow\tOFF\n"
    assert experiments(file(boolmore)) == [("S=1", BOTH)]


def test_a_wrong_expectation_fails_under_any_of_those_titles(file):
    table = with_column(file, "Genotype", "K1 KO K2 KO", "K1 KO")
    checked = mpsim.validate(KINASES, ["S"], table, dynamics="asynchronous", seed=1, jobs=1)
    assert checked.to_dataframe()["verdict"].tolist() == ["fail", "pass"]
    assert "'Genotype' (mutation)" in " ".join(repr(checked).split())


def test_several_columns_of_mutations_go_together(file):
    for title, other in [("mutation", "mutation 2"), ("Genotype", "Treatment")]:
        assert experiments(with_column(file, title, "K1 KO", others=f"{other}=K2 KO")) == [
            (None, BOTH)
        ]


@pytest.mark.parametrize("title", ["Treatment", "background"])
def test_a_new_title_never_displaces_an_old_one(file, title):
    table = with_column(file, "mutation", "K1 KO", others=f"{title}=K2 KO")
    with pytest.warns(mpsim.MPSimWarning, match=f"#columns=mutation:mutation,{title}:mutation"):
        assert experiments(table) == [(None, {"K1": 0})]
    assert experiments(f"{table}#columns=mutation:mutation,{title}:mutation") == [(None, BOTH)]
    assert experiments(table, {title: "note"}) == [(None, {"K1": 0})]
    assert experiment_rows(with_column(file, "Value", "0.1"))[0].texts["expected"] == "on"


@pytest.mark.parametrize(
    ("title", "cell", "message"),
    [
        ("strain", "K1 KO", "holds 'K1 KO', which may be a mutation.*'strain': 'mutation'"),
        ("strain", "ΔK1", "may be a mutation"),
        ("strain", "K9 KO", "may be a mutation"),
        ("ligand", "S=1", "may be a start.*'ligand': 'start'"),
        ("ligand", "S", "may be a start"),
        ("S", "0", "'S' is titled by a component.*column 'start'"),
        ("K1", "KO", "'K1' is titled by a component.*column 'mutation'"),
        ("Time (h)", "0", "may be meant for 'time'"),
    ],
)
def test_a_spare_column_that_could_matter_stops_the_call(file, title, cell, message):
    table = with_column(file, title, cell)
    for source in (table, pd.read_csv(table, sep="\t").iloc[:, :3].to_dict("records")):
        with pytest.raises(mpsim.MPSimError, match=message):
            experiments(source)
    with pytest.raises(mpsim.MPSimError, match="FILE#columns="):
        mpsim.search(KINASES, ["S"], readout="Grow", require=table)
    assert experiments(mpsim.Sheet(table, columns={title: "note"})) == [(None, {})]


def test_beside_a_proper_column_it_warns(file):
    with pytest.warns(mpsim.MPSimWarning, match="'S' is titled by a component"):
        assert experiments(with_column(file, "S", "0", others="start=S")) == [("S", {})]


def test_notes_need_no_word_but_the_records(file):
    table = with_column(file, "Remarks", "as in K1 KO mice", "light off", "", others="n=3")
    line = record_of(experiment_rows(table)).sentence()
    assert line.endswith("3 rows; 'readout', 'expected'. Passed over: 'Remarks', 'n' (a note).")
    with pytest.warns(mpsim.MPSimWarning, match="'Treatment' is taken for a note, since '2 mM'"):
        assert experiments(with_column(file, "Treatment", "2 mM")) == [(None, {})]
    with pytest.warns(mpsim.MPSimWarning, match="'K1 KO' is only a row's name"):
        experiments(with_column(file, "name", "K1 KO"))


def test_a_source_may_be_a_citation_or_held(file):
    with pytest.raises(mpsim.MPSimError, match=r"'Lee 2011'.*columns={'Source': 'note'}"):
        mpsim.validate(KINASES, [], with_column(file, "Source", "Lee 2011"))
    with pytest.warns(mpsim.MPSimWarning, match="then move K1. boolmore would hold them"):
        assert experiments(with_column(file, "Source", "S=1,K1=0")) == [("S=1,K1=0", {})]


def test_a_row_with_a_hash_is_named_by_its_line(file):
    table = file("name,readout,expected,mutation\n#a,Grow,off\n# why, and how\n#b,Grow,on,K1 KO\n")
    with pytest.warns(mpsim.MPSimWarning, match="line 2, line 4: a row with #.*hashed=skip"):
        assert experiments(table) == [(None, {}), (None, {"K1": 0})]
    assert len(experiments(f"{table}#hashed=read")) == 2
    with pytest.raises(mpsim.MPSimError, match="has no row"):
        experiments(f"{table}#hashed=skip")


def test_a_row_that_may_be_cut_is_named_by_its_line(file):
    text = "readout,expected,mutation\nGrow,on,K2 KO\nGrow,on"
    with pytest.warns(mpsim.MPSimWarning, match="line 3 ends before the column 'mutation'"):
        experiments(file(text))
    assert experiments(file(f"{text}\n"))[1] == (None, {})


@pytest.mark.parametrize(
    ("cell", "plain"),
    [
        *[("increased", "up"), ("Decreased", "down"), ("unchanged", "same"), ("no change", "same")],
        *[("yes", "on"), ("No", "off"), ("TRUE", "on"), ("false", "off")],
        *[("80-100%", "0.8 to 1"), ("1-10 %", "0.01 to 0.1"), ("> \N{MINUS SIGN}0.5", "> -0.5")],
    ],
)
def test_other_words_for_what_is_expected(file, cell, plain):
    one, other = experiment_rows(file(f"readout,expected\nGrow,{cell}\nGrow,{plain}\n"))
    assert one.claim == other.claim


@pytest.mark.parametrize(
    "cell", ["ΔK1", "K1Δ", "K1-/-", "K1 \N{MINUS SIGN}/\N{MINUS SIGN}", "K1-KO"]
)
def test_a_geneticists_knock_out(file, cell):
    assert experiments(with_column(file, "mutation", cell, f"{cell}; K2 KO")) == [
        (None, {"K1": 0}),
        (None, BOTH),
    ]
    assert mpsim.load({cell: 1, "K1": 1}).mutate(f"{cell}%0").rules == {cell: "0", "K1": "1"}


def test_sodium_is_no_missing_value(file):
    assert experiments(with_column(file, "start", "Na", "NA")) == [("Na", {}), (None, {})]
    assert experiment_rows(file("readout,expected\nNa,on\n"))[0].readout == "Na"


def test_midas_is_refused_by_name(file):
    table = file("TR:line:CellLine,TR:S,DA:ALL,DV:Grow\n1,1,10,0.9\n")
    with pytest.raises(mpsim.MPSimError, match=r"a MIDAS file.*a row for each DV: cell"):
        experiments(table)
