"""Lists of mutants and panels of drugs."""

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.model.tables import frame
from tests.table_files import KINASES, mutants

ONE, BOTH = {"K1": 0}, {"K1": 0, "K2": 0}


@pytest.mark.parametrize(
    "text",
    [
        "name,mutation,note\nx,K1 KO,fine\ny,K1%0 K2%0,late\n",
        "note,Perturbation,Drug\nfine,K1 KO,x\n,ΔK1 ΔK2,y\n",
        "name,first,second\nx,K1 KO,\ny,K1 KO,K2 KO\n",
        "x,K1 KO\ny,K1 KO,K2 KO\n",
        "Table 2\n\nname;mutation\nx;K1 KO\nname;mutation\ny;K1 KO, K2 KO\n",
        "name,mutation,gene\nx,K1 KO,K1\ny,K1 KO K2 KO,K2\n",
        'drug,target,value\nx,K1,0\ny,"K1, K2",0\n',
        "drug,target,effect\nx,K1,inhibits\ny,K1+K2,Inhibits\n",
        "drug,target,dose,action\nx,K1,1,inhibits\ny,K1,1,KO\ny,K2,1,KO\n",
        "drug,effect,target,maker\nx,inhibits,K1,Acme\ny,inhibits,K1 K2,Acme\n",
        "x\tinhibits\tK1\ny\tinhibits\tK1\tK2\n",
    ],
)
def test_named_mutants(file, text):
    assert mutants(file(text)) == {"x": ONE, "y": BOTH}


def test_names_that_look_like_something_else(file):
    assert mutants(file("WT,K1 KO\nK2,K1 KO K2 KO\n")) == {"WT": ONE, "K2": BOTH}
    assert mutants(file("drug,target,level\nK2 KO,k1,0\n")) == {"K2 KO": ONE}
    with pytest.warns(mpsim.MPSimWarning, match="line 1: a row with #"):
        assert mutants(file("#1,K1 KO\n# K2 KO\nb,K1 KO K2 KO\n")) == {"#1": ONE, "b": BOTH}


def test_a_list_may_be_a_dataframe():
    table = pd.DataFrame({"mutation": ["K1 KO", None]}, ["x", "WT"])
    assert (
        mutants(table) == mutants(table.rename_axis("name").reset_index()) == {"x": ONE, "WT": {}}
    )


def test_a_row_with_no_mutation(file):
    assert mutants(file("name,mutation\nWT,\nb,none\nx,K1 KO\n")) == {"WT": {}, "b": {}, "x": ONE}
    with pytest.warns(mpsim.MPSimWarning, match="line 3 has no mutation"):
        assert mutants(file("name,mutation\nx,K1 KO\ny,\n"))["y"] == {}
    with pytest.warns(mpsim.MPSimWarning, match="line 3 gives 'K2' no level"):
        assert mutants(file("drug,target,value\nx,K1,0\ny,K2,\n"))["y"] == {}


def test_a_first_line_is_not_lost(file):
    assert list(mutants(file("K1-/-\nK1=S & K2\nWT\nK2 KO\n"))) == [
        *("K1-/-", "K1=S & K2", "WT", "K2 KO")
    ]
    with pytest.warns(mpsim.MPSimWarning, match="line 1 is taken for a title, since 'K1 null'"):
        assert list(mutants(file("K1 null\nK2 KO\n"))) == ["K2 KO"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#Name\tEffect\tTarget\nx\tinhibits\tK1\ny\tinhibits\t\n", "line 3 gives 'y' no target"),
        ("drug,target,value\nx,K1,0\ny,,0\n", "line 3 has a value, but names no component"),
        ('drug,target,value\nx,"K1, K22",0\n', "unknown component 'K22'"),
        ("drug,target,dose\nx,K1,1\ny,K2,1\n", "inhibited or activated"),
        ("drug,target,Conc (uM)\nx,K1,1\n", "inhibited or activated"),
        ("drug,target,catalogue\nx,K1,4711\n", "inhibited or activated"),
        ("name,mutation\nx,K1 KO\ny,K2 gone\n", "line 3: cannot read 'K2 gone'"),
        ("name,mutation\nx,K1 KO\nx,K2 KO\n", "several mutants are called 'x'"),
    ],
)
def test_a_row_that_cannot_be_read_stops_the_call(file, text, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mutants(file(text))


def test_numbers_under_an_unknown_title_are_levels_only_with_a_warning(file):
    table = file("drug,target,x\na,K1,0\nb,K2,1\n")
    with pytest.warns(mpsim.MPSimWarning, match="numbers under 'x' are read.*FILE#values=x"):
        assert mutants(table) == {"a": ONE, "b": {"K2": 1}}
    assert mutants(f"{table}#values=x") == {"a": ONE, "b": {"K2": 1}}


def test_genes_and_levels_may_be_one_mutant_or_one_each(file):
    table = file("gene,mutation\nK1,KO\nK2,KO\n")
    with pytest.raises(mpsim.MPSimError, match=r"FILE#layout=list.*'turned'"):
        mutants(table)
    assert list(mutants(f"{table}#layout=list").values()) == [ONE, {"K2": 0}]
    assert list(mutants(f"{table}#layout=turned").values()) == [BOTH]
    assert KINASES.mutate(table) == KINASES.mutate(BOTH)


def test_mutations_in_a_column_that_is_not_read(file):
    table = file("name,S,genotype\nx,1,K1 KO\n")
    with pytest.raises(mpsim.MPSimError, match=r"'genotype' holds mutations.*genotype:note"):
        mpsim.screen(KINASES, [], [], conditions=table)
    with pytest.warns(mpsim.MPSimWarning) as caught:
        mutants(table)
    assert "'genotype' holds mutations" in str(caught[0].message)
    assert mutants(f"{table}#columns=genotype:note") == {"x": {"S": 1}}
    with pytest.warns(mpsim.MPSimWarning, match="the column 'note' holds 'K2 KO', but is not read"):
        assert mutants(file("name,mutation,note\nx,K1 KO,K2 KO\n")) == {"x": ONE}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,K1", "m{},0"),
        ("name,mutation", "m{},K1 KO"),
        ("drug,target,value", "m{},K1,0"),
        ("name,effect,target", "m{},inhibits,K1"),
    ],
)
def test_too_many_are_refused_at_the_first_row_past_the_limit(file, monkeypatch, header, row):
    """A later row is damaged, which a reader that went on would report."""
    monkeypatch.setattr(frame, "NAMED_ROWS", 300)
    rows = [row.format(k) for k in range(302)]
    with pytest.raises(mpsim.LimitError, match="300 conditions, mutants"):
        mutants(file("\n".join([header, *rows, 'm,"never closed'])))
    assert len(mutants(file("\n".join([header, *rows[:300], ""])))) == 300
