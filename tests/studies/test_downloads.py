"""Patients' and drugs' tables, as portals and other tools give them."""

import gzip
import random
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.io import tables
from tests.shared_data import SHARED, needs_shared

GENES = mpsim.load(
    {
        "EGF": "EGF",
        "RAS": "EGF",
        "RAF": "RAS",
        "TP53": "TP53",
        "SEPT2": "SEPT2",
        "grow": "RAF & !TP53",
    }
)
DRUGS = mpsim.load({"S": "S", "K1": "S", "K2": "S", "Grow": "K1 | K2"})
EFFECTS = "gene,component,effect\nKRAS,RAS,oncogene\nNRAS,RAS,ON\nTP53,,tumour suppressor\n"
MAF = """#version 2.4
Hugo_Symbol\tEntrez_Gene_Id\tVariant_Classification\tTumor_Sample_Barcode
KRAS\t3845\tMissense_Mutation\tA
KRAS\t3845\tIn_Frame_Del\tA
NRAS\t4893\tMissense_Mutation\tA
TP53\t7157\tNonsense_Mutation\tB
TP53\t7157\tSilent\tC
TTN\t7273\tMissense_Mutation\tD
"""
passing_over = pytest.mark.filterwarnings("ignore:the cohort passes over")


def cohort(**given):
    return mpsim.Ensemble.from_tables(GENES, init=["EGF"], **given)


def starts(**given):
    """By member, the components whose start is not that of ``init``."""
    states = {name: model.named_states["initial"] for name, model in cohort(**given).items()}
    return {name: {k: v for k, v in own.items() if k != "EGF"} for name, own in states.items()}


def held(**given):
    rules = {name: model.rules for name, model in cohort(**given).items()}
    return {name: {k: int(r) for k, r in own.items() if r in "01"} for name, own in rules.items()}


def growth(mutants):
    study = mpsim.screen(DRUGS, ["S"], mutants, dynamics="asynchronous", runs=5, seed=1)
    return study.activity("Grow").set_index("mutant")["mean"].iloc[1:].to_dict()


@pytest.mark.parametrize(
    "text", ["S,1\nK1,0\nK2,0\n", "S\tON\nK1\tOFF\nK2\t0", "A state\nS,1\nK1,0\nK2,0\n"]
)
def test_pairs_with_no_header_keep_their_first_row(file, text):
    assert mpsim.solve(DRUGS, file(text)).activity()["on"].item() == 1
    assert DRUGS.mutate(file(text)) == DRUGS.mutate("S%1 K1%0 K2%0")
    assert list(growth(file(text)).values()) == [0]
    assert DRUGS.mutate(file("K1,0\n")) == DRUGS.mutate("K1%0")


@passing_over
@pytest.mark.parametrize(
    ("mutations", "expression"),
    [
        ("RAS,ModelID\n1,L1\n,L2\n", "TP53,ModelID\n0.1,L2\n0.9,L1\n"),
        ("RAS,key\n1,L1\n,L2\n", "TP53,key\n0.1,L2\n0.9,L1\n"),
        ("batch,sample,RAS\nx,L1,1\ny,L2,\n", "batch,sample,TP53\nx,L2,0.1\ny,L1,0.9\n"),
        ("batch,key,RAS\nx,L1,1\ny,L2,\n", "batch,key,TP53\nx,L2,0.1\ny,L1,0.9\n"),
        (",RAS,sample\n0,1,L1\n1,,L2\n", "id,TP53,patient\n1,0.1,L2\n2,0.9,L1\n"),
    ],
)
def test_patients_are_joined_by_name(file, mutations, expression):
    found = starts(mutations=file(mutations, "m.csv"), expression=file(expression))
    assert found == {"L1": {"RAS": 1, "TP53": 0.9}, "L2": {"TP53": 0.1}}


def test_patients_are_joined_by_position_only_if_no_table_has_names(file):
    nameless = pd.DataFrame({"TP53": [0.1, 0.9]})
    with pytest.raises(mpsim.MPSimError, match="expression: no column was found to name"):
        cohort(mutations=file("sample,RAS\n0,1\n1,\n"), expression=nameless)
    assert cohort(states=nameless, expression=nameless).names == ["0", "1"]
    with pytest.raises(mpsim.MPSimError, match="different numbers of rows"):
        cohort(states=nameless[:1], expression=nameless)


@passing_over
def test_two_readings_are_both_told_with_the_choice(file):
    path = file("left,right,RAS\na,x,0.1\nb,y,0.2\n")
    with pytest.raises(mpsim.MPSimError, match=r"'left' or by 'right'.*FILE#names=right"):
        cohort(expression=path)
    assert cohort(expression=f"{path}#names=right").names == ["x", "y"]
    assert cohort(expression=mpsim.Sheet(path, names="left")).names == ["a", "b"]
    path = file("key,gene,x\na,RAS,0.1\nb,RAF,0.2\n")
    with pytest.raises(mpsim.MPSimError, match=r"long table.*turned one.*FILE#layout=long"):
        cohort(expression=path)
    assert starts(expression=f"{path}#layout=long") == {"a": {"RAS": 0.1}, "b": {"RAF": 0.2}}
    assert starts(expression=f"{path}#layout=turned") == {"x": {"RAS": 0.1, "RAF": 0.2}}
    path = file("sample,gene,tpm,z\na,RAS,7,0.1\n")
    with pytest.raises(mpsim.MPSimError, match="those of 'tpm' or 'z'"):
        cohort(expression=path)
    assert starts(expression=f"{path}#values=z") == {"a": {"RAS": 0.1}}


def test_one_column_of_values_is_chosen(file, mpsim_command):
    path = file("Symbol,fold,Boolean\nS,1.7,1\nK1,-0.4,0\n")
    with pytest.raises(mpsim.MPSimError, match="FILE#values=Boolean"):
        mpsim.solve(DRUGS, path)
    model = file("S, S\nK1, S", "m.bnet")
    _, out, _ = mpsim_command("attractors", model, "--init", f"{path}#values=Boolean")
    assert out.startswith("1 attractor within reach")


def test_mutated_or_not(file):
    calls = file("sample,KRAS,TP53\nA,0,0\nB,1,0\nC,G12D,TRUE\nD,WT,\n")
    expected = {"A": {}, "B": {"RAS": 1}, "C": {"RAS": 1, "TP53": 0}, "D": {}}
    assert held(mutations=calls, genes=file(EFFECTS, "genes.csv")) == expected
    assert held(mutations=calls, genes={"KRAS": ("RAS", 1), "TP53": ("TP53", "KO")}) == expected
    with pytest.raises(mpsim.MPSimError, match="not say what a mutation of TP53 does"):
        held(mutations=calls, genes={"KRAS": ("RAS", 1)})
    assert held(mutations=calls, genes={"KRAS": ("RAS", 1), "TP53": ("TP53", "WT")})["C"] == {
        "RAS": 1
    }
    with pytest.raises(mpsim.MPSimError, match="mutated one, not 'not tested'"):
        held(mutations=file("id,KRAS\nA,not tested\n"), genes={"KRAS": ("RAS", 1)})
    with pytest.warns(mpsim.MPSimWarning, match="no empty or WT cell.*give genes"):
        assert held(mutations=file("sample,RAS\nA,0\nB,1\n")) == {"A": {"RAS": 0}, "B": {"RAS": 1}}
    with pytest.warns(mpsim.MPSimWarning, match="no empty or WT cell"):
        growth(file("name,K1,K2\nA,0,0\nB,1,0\nC,0,1\n"))


def test_no_patient_is_invented(file):
    assert cohort(expression=file("Hugo_Symbol\tEntrez_Gene_Id\tS1\nRAS\t\t0.1\n")).names == ["S1"]
    for text in ("id,RAS\nA,0.1\nB,0.2\nTotal,0.3\n", "gene,Mean,A,B\nRAS,0.15,0.1,0.2\n"):
        with pytest.warns(mpsim.MPSimWarning, match="left out, as a summary"):
            assert cohort(expression=file(text)).names == ["A", "B"]


def test_no_patient_is_dropped(file):
    text = "# made by hand,,\nsample,RAS,RAF\n#1,1,\n#2,,\n# a remark\nP3,1,\n"
    assert held(mutations=file(text) + "#hashed=read") == {
        "#1": {"RAS": 1},
        "#2": {},
        "P3": {"RAS": 1},
    }
    assert held(mutations=file("sample,RAS,RAF\nA,1\nB,,0\nC\n"))["C"] == {}
    with pytest.warns(mpsim.MPSimWarning, match="'note'"):
        assert cohort(states=file('id,RAS,note\nA,1,"two\nlines"\nB,0\n')).names == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('sample\tRAS\tnote\nA\t1\t"relapse\nB\t0\tok\nC\t1\tok\n', "line 2: a quote is opened"),
        ('sample,RAS,note\nA,1,"relapse\nB,0,5"\nC,1,ok\n', "line 2: a quote is opened"),
        ("sample,RAS,RAF\nA,0.1,0.4\nB,0.2", "line 3 ends before the column 'RAF'"),
        ("sample,RAS,RAF\n\nA,0.1\nB,0.2,0.3\n", "line 3 ends before the column 'RAF'"),
        ("gene,A,B\nRAS,0.1,0.4\nRAF,0.2\n", "line 3 ends before the column 'B'"),
        ("sample,gene,value\nA,RAS,0.1\nA,RAF\n", "line 3 ends before the column 'value'"),
        ("sample,gene,value\nA,RAS,0.1\nA,RAS,0.2\n", "line 3 gives 'A' a second value for RAS"),
        ("sample,RAS\nA,0,1\nB,0.2\n", "line 2: the column that holds '1' has no title"),
        ("gene,A\nRAS,0.1\nRAS,0.2\n", "'RAS' is there more than once"),
        ("sample,gene,value\nAb,RAS,0.1\nAB,RAF,0.2\n", "in two spellings"),
        ("sample,gene,value\nA,RAS,0.1\nA,Ras.,0.2\n", "line 3 gives 'A' a second value"),
        ("sample,gene,value\nA,RAS,0.1\n,RAF,0.2\n", "line 3 has no sample"),
        ("sample,gene,value\n", "a header, and no row"),
        ("gene,A\nKRAS,0.1\n", "give a table of genes"),
        (MAF, "as a MAF does.*with genes"),
    ],
)
def test_a_damaged_table_is_refused_by_its_cause(file, text, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        cohort(expression=file(text))


def test_a_damaged_archive(tmp_path):
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(b"sample,RAS\nA,0.1\n" * 50)[:-12])
    with pytest.raises(mpsim.MPSimError, match="gzip archive is damaged or cut short"):
        cohort(expression=tmp_path / "t.csv.gz")


def spelt(table, rng):
    """The table as a file's text or a DataFrame, in a layout and a spelling drawn at random."""
    spelling = rng.choice([str, str.capitalize, lambda name: f"{name} ({len(name)}7)"])
    table = table.rename(columns=spelling).sample(frac=1, axis=1, random_state=rng.randrange(99))
    sample = rng.choice(["sample", "Patient ID", "ModelID", "cell_line", "Tumor.Sample"])
    gene, turned, prefix = rng.choice(["Hugo_Symbol", "gene_name", "Gene"]), table.T, ""
    ids = [3000 + k for k in range(len(turned))]
    layout = rng.choice(["index", "first", "last", "turned", "two ids", "ids first", "gct", "long"])
    if layout in ("first", "last"):
        table = table.rename_axis(sample).reset_index().iloc[:, :: 1 if layout == "first" else -1]
    elif layout == "long":
        table = table.rename_axis(sample).reset_index().melt(sample, var_name=gene)
        table = table.iloc[:, rng.sample(range(3), 3)]
    elif layout != "index":
        table = turned.rename_axis("Name" if layout == "gct" else gene).reset_index()
        if layout == "gct":
            table.insert(1, "Description", "na")
            prefix = f"#1.2\n{len(turned)}\t{turned.shape[1]}\n"
        elif layout == "two ids":
            table.insert(1, "Entrez_Gene_Id", ids)
        elif layout == "ids first":
            table.insert(0, "gene_id", [f"ENSG{k}.1" for k in ids])
    if rng.random() < 0.2:
        return table
    separator = "\t" if prefix else rng.choice(",;\t")
    decimal = rng.choice(".,") if separator == ";" else "."
    options = {"na_rep": rng.choice(["", "NA"]), "lineterminator": rng.choice(["\n", "\r\n"])}
    return prefix + table.to_csv(sep=separator, index=layout == "index", decimal=decimal, **options)


@passing_over
@pytest.mark.parametrize("is_a_genome", [False, True])
def test_one_cohort_in_every_layout_and_spelling(file, monkeypatch, is_a_genome):
    if is_a_genome:
        monkeypatch.setattr(tables, "_PIECE_BYTES", 600)
    rng = random.Random(30)
    for _ in range(250):
        names = rng.sample(
            ["TCGA-A1-01", "007", "P 2", "Zoé", "22Rv1", "A375", "NCI-H23"], rng.randint(2, 6)
        )
        genes = rng.sample(["RAS", "RAF", "TP53", "SEPT2"], rng.randint(2, 4))
        others = [f"OTHER{k}" for k in range(rng.choice([0, 2, 60]))]
        values = np.round([[rng.uniform(0.01, 0.99) for _ in genes + others] for _ in names], 3)
        values[0, 0] = rng.choice([values[0, 0], np.nan])
        table = pd.DataFrame(values, names, genes + others)
        expected = {name: row.dropna().to_dict() for name, row in table[genes].iterrows()}
        given = spelt(table, rng)
        source = file(given, rng.choice(["t.txt", "t.tsv.gz"])) if isinstance(given, str) else given
        assert starts(expression=source) == expected, given


def test_a_genome_has_a_limit_of_its_own(file, monkeypatch):
    path = file("gene\tA\n" + "".join(f"G{k}\t0.5\n" for k in range(5000)) + "RAS\t0.25\n")
    monkeypatch.setattr(tables, "_PIECE_BYTES", 1000)
    monkeypatch.setattr(tables.limits, "FILE_BYTES", 2000)
    with pytest.warns(mpsim.MPSimWarning, match="5,000 rows with no component's name"):
        assert starts(expression=path) == {"A": {"RAS": 0.25}}
    monkeypatch.setattr(tables.limits, "GENOME_BYTES", 20_000)
    with pytest.raises(mpsim.LimitError, match="bytes in a genome's table"):
        cohort(expression=path)


@passing_over
@pytest.mark.parametrize("piece", [120, 2**22])
def test_a_maf_is_read_with_its_genes(file, monkeypatch, piece):
    monkeypatch.setattr(tables, "_PIECE_BYTES", piece)
    found = held(mutations=file(MAF, "calls.maf.gz"), genes=file(EFFECTS))
    assert found == {"A": {"RAS": 1}, "B": {"TP53": 0}, "C": {}, "D": {}}


def test_genes_that_share_a_component(file):
    genes = file("Node\tGenes\nRAS\tKRAS, NRAS\nRAF\tNRAS\n", "genes.tsv")
    found = starts(expression=file("id,KRAS,NRAS,TP53\nA,0.25,0.75,0.1\nB,0.2,,\n"), genes=genes)
    assert found == {"A": {"RAS": 0.5, "RAF": 0.75, "TP53": 0.1}, "B": {"RAS": 0.2}}
    with pytest.raises(mpsim.MPSimError, match="KRAS and NRAS disagree on RAS in 'B'"):
        cohort(mutations=file("id,KRAS,NRAS\nA,ON,1\nB,1,0\nC,,\n"), genes=genes)
    with pytest.raises(mpsim.MPSimError, match=r"genes: .*g.csv: line 2: unknown component 'RAZ'"):
        cohort(states=file("id,KRAS\nA,1\n"), genes=file("gene,node\nKRAS,RAZ\n", "g.csv"))


def test_dates_are_named_as_such(file):
    with pytest.warns(mpsim.MPSimWarning, match="into dates, so restore the names of '2-Sep'"):
        cohort(expression=file("gene,A\nRAS,0.1\n2-Sep,0.2\n"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("long.csv", "drug,node,activity\nmono,K1,0\ndual,K1,0\ndual,K2,0\n"),
        ("panel.tab", "#Name\tEffect\tTarget\nmono\tinhibits\tK1\ndual\tinhibits\tK1\tK2\n"),
        ("wide.txt", "drug\tK1\tK2\nmono\t0\t\ndual\tKO\t0\n"),
        ("named.csv", "drug,mutation\nmono,K1 KO\ndual,K1%0 K2%0\n"),
    ],
)
def test_drugs_by_name(file, name, text):
    assert growth(file(text, name)) == {"mono": 1, "dual": 0}


def test_a_list_with_a_mutant_on_each_line(file):
    expected = {"K1%0": 1, "K1%0 K2%0": 0}
    for text in ("K1%0\nK1%0 K2%0\n", "mutants\nK1%0\n\nK1%0, K2%0"):
        assert growth(file(text, "list.txt")) == expected
    with pytest.raises(mpsim.MPSimError, match="line 2: unknown component 'K3'"):
        growth(file("K1%0\nK3%0\n"))
    with pytest.raises(mpsim.MPSimError, match="names targets, but no levels"):
        growth(file("drug,target\nmono,K1\n"))


def test_inputs_that_all_start_off_get_a_warning():
    model, table = "a = False\nb = False\na *= a\nb *= a", pd.DataFrame({"b": [0.5]}, ["m"])
    with pytest.warns(mpsim.MPSimWarning, match="starts every input off.*'initial,a=0.5'"):
        mpsim.Ensemble.from_tables(model, expression=table)
    found = mpsim.Ensemble.from_tables(model, expression=table, init="initial,a=0.5")
    assert found["m"].named_states["initial"] == {"a": "*", "b": 0.5}


@needs_shared
def test_fumias_inputs_get_that_warning():
    with pytest.warns(mpsim.MPSimWarning, match="starts every input off"):
        table = pd.DataFrame({"AKT": [0.5]}, ["m"])
        mpsim.Ensemble.from_tables(SHARED / "models" / "maboss" / "fumia.bnd", expression=table)


@pytest.fixture
def reported(file, tmp_path, mpsim_command):
    """One command, from a MAF, expression and genes to a report."""
    expression = "gene,A,B,C,E\nRAF,0.5,0.5,0.5,0.5\n"
    tables = {"mutations": (MAF, "c.maf"), "expression": (expression,), "genes": (EFFECTS, "g.csv")}
    words = [word for kind, own in tables.items() for word in ("--cohort", f"{kind}={file(*own)}")]
    mpsim.save(GENES, model := tmp_path / "m.bnet")
    words += ["--init", "EGF", "--readout", "grow", "--mutate", "EGF%0", "--seed", 1, "--runs", 500]
    outputs = "--output", tmp_path / "r.html", "--save", tmp_path / "r.json"
    assert mpsim_command("screen", model, *words, *outputs)[0] == 0
    return (tmp_path / "r.html").read_text(), mpsim.load_result(tmp_path / "r.json")


def test_a_cohorts_report_opens_with_who_responds_to_what(reported):
    report, _ = reported
    titles = re.findall(r"<h2[^>]*>(.*?)</h2>", report)
    assert (titles[0], titles[-2:]) == (
        "Who responds to what",
        ["What was asked", "How to repeat it"],
    )
    opening = report.partition("<h2")[2].partition("<h2")[0]
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in opening.split("<tr>")]
    assert "data:image/png" in opening
    assert [row[:5] + row[-1:] for row in rows if len(row) > 2] == [
        ["A", "RAS%1 (KRAS, NRAS)", "EGF%0", "grow", "no effect", "+0.00 (-0.01 to +0.01)"],
        ["B", "TP53%0", "EGF%0", "grow", "down", "-1.00 (-1.00 to -0.98)"],
        ["C", "none", "EGF%0", "grow", "down", "-1.00 (-1.00 to -0.98)"],
    ]
    assert [row for row in rows if len(row) == 2] == [
        ["D", "not in expression"],
        ["E", "not in mutations"],
    ]


def test_a_members_own_page_names_its_mutations(reported):
    _, study = reported
    for own in (
        study.member("A"),
        study["A", "EGF%0", "asynchronous"],
        study["EGF%0", "asynchronous"]["A"],
    ):
        assert "RAS%1 (KRAS, NRAS)" in " ".join(repr(own).split())
    assert "mutated by" not in repr(study.member("C"))
    with warnings.catch_warnings(action="ignore"):
        member = cohort(mutations=pd.DataFrame({"RAF": ["KO"]}, ["m"]))["m"]
    assert "mutated by RAF%0" in repr(mpsim.solve(member, "initial"))
