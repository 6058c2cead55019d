"""Every row and column of a table is accounted for, in its record and wherever that is shown."""

import random
import re
import warnings

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.mutations import read_mutants
from colomoto_mpsim.model.state_tables import read_starts
from colomoto_mpsim.studies.genes import read_genes
from colomoto_mpsim.studies.tables import read_conditions
from tests.table_files import EFFECTS, KINASES, TUMOUR, experiment_rows, held, record_of

NETWORK = KINASES._network


def of_experiments(path):
    rows = experiment_rows(path)
    asked = [(row.start, row.mutation.description, row.readout, row.claim) for row in rows]
    return asked, record_of(rows)


def of_mutants(path):
    found = read_mutants(NETWORK, path)
    return {name: held(KINASES.mutate(each)) for name, each in found.items()}, record_of(found)


def of_conditions(path):
    found = read_conditions(path, NETWORK)
    return found, record_of(found)


def of_starts(path):
    table = read_starts(NETWORK.components, path)
    return table.columns, table.record


def of_genes(path):
    found = read_genes(path, TUMOUR._network.components)
    return found, record_of(found)


def of_a_cohort(kind, **others):
    def read(path):
        cohort = mpsim.Ensemble.from_tables(TUMOUR, init=[], **{kind: path}, **others)
        members = {name: (held(each), each.named_states) for name, each in cohort.items()}
        return members, record_of(cohort)

    return read


CALLS, EXPRESSION = of_a_cohort("mutations", genes=EFFECTS), of_a_cohort("expression")
CLEAN = {
    "experiments": (
        of_experiments,
        "name,start,mutation,readout,expected|a,S,K1 KO,Grow,on|b,S=0,,K1,off|c,,K2 KO,Grow,down",
    ),
    "list": (of_mutants, "name,mutation|a,K1 KO|b,K1 KO K2 KO|c,S ON"),
    "drugs": (of_mutants, "drug,target,value|a,K1,0|b,K1,0|b,K2,1"),
    "mutants": (of_mutants, "name,K1,K2|a,0,|b,KO,1|c,,0"),
    "conditions": (of_conditions, "condition,S,K1|a,1,0.5|b,0,*|c,1,1"),
    "starts": (of_starts, "S,K1,K2|1,0,0|0,1,1|1,1,0"),
    "genes": (of_genes, "gene,component,effect|NRAS,KRAS,oncogene|P53,TP53,KO|MDM2,TP53,KO"),
    "wide": (EXPRESSION, "sample,KRAS,TP53|a,0.1,0.2|b,0.3,0.4|c,0.5,"),
    "turned": (EXPRESSION, "gene,a,b|KRAS,0.1,0.2|TP53,0.3,0.4|PTEN,0.5,0.6"),
    "long": (of_a_cohort("states"), "sample,gene,value|a,KRAS,1|a,TP53,0|b,KRAS,0.3"),
    "statuses": (CALLS, "sample,gene,status|a,KRAS,WT|a,TP53,mutated|b,KRAS,G12D"),
    "maf": (
        CALLS,
        "Hugo_Symbol,Variant_Classification,Tumor_Sample_Barcode"
        "|TP53,Silent,a|KRAS,Missense_Mutation,a|TP53,Nonsense_Mutation,b",
    ),
}
OTHER_GENE = {
    "turned": "G{},0.5,0.5",
    "long": "a,G{},1",
    "statuses": "a,G{},WT",
    "maf": "G{},RNA,a",
}
SPARE_COLUMNS = {
    "notes": ["as before", "", "see the text"],
    "year": ["2019", "2020", "2021"],
    "dose": ["1", "0", "1"],
    "p value": ["0.01", "0.5", "0.2"],
    "Reference": ["Lee 2011", "Kim 2009", "Lee 2011"],
    "background": ["K2 KO", "", "S KO"],
    "batch": ["one", "two", "one"],
}
OTHER_TITLES = ["Genotype", "Stimulus", "Value", "Strain", "column 7", "Knockout", "Type"]
SPARE_ROWS = [
    "",
    "# a comment",
    "# checked, twice, by hand; again",
    "Source: our own data",
    "Total",
]


def disturbed(kind, rng, is_large):
    """The rows of a clean table after a few changes, and whether all of those were harmless."""
    rows = [row.split(",") for row in CLEAN[kind][1].split("|")]
    if is_large and kind in OTHER_GENE:
        rows[1:1] = [OTHER_GENE[kind].format(k).split(",") for k in range(250)]
    changes = rng.sample(["column", "title", "case", "row", "header", "hash", "above"], 2)
    if "title" in changes:
        renamed = rng.randrange(len(rows[0]))
        rows[0][renamed] = rng.choice(OTHER_TITLES)
    if "case" in changes:
        rows[0] = [t if len(t) < 5 else t.upper() for t in rows[0]]
    if "column" in changes:
        title, cells = rng.choice(list(SPARE_COLUMNS.items()))
        place = rng.randint(1, len(rows[0]))
        for number, row in enumerate(rows):
            row.insert(place, cells[number % 3] if number else title)
    if "hash" in changes:
        rows.append(["#" + rows[-1][0] + "x", *rows[-1][1:]])
    if "header" in changes:
        rows.insert(rng.randint(2, len(rows)), rows[0])
    if "row" in changes:
        rows.insert(rng.randint(1, len(rows)), [rng.choice(SPARE_ROWS)])
    if "above" in changes:
        rows[:0] = [[rng.choice(["Table S1", "# exported"])], [""]]
    if is_large:
        rows[:0] = [["## contig=<ID=1,length=1000>"]] * 300
    return rows, set(changes) <= {"case", "header", "above"}


def renames_only(clean, found):
    """A column of names may be lost to another title. The rows are then called otherwise."""
    return isinstance(clean, dict) and list(clean.values()) == list(found.values())


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("kind", CLEAN)
def test_a_disturbed_table_gives_the_clean_result_or_says_why_not(
    file, monkeypatch, kind, is_large
):
    monkeypatch.setattr(tables, "_PIECE_BYTES", 2000 if is_large else 2**20)
    read, text = CLEAN[kind]
    clean, _ = read(file(text.replace("|", "\n") + "\n"))
    rng = random.Random(f"{kind} {is_large}")
    for _ in range(25 if is_large else 80):
        rows, is_harmless = disturbed(kind, rng, is_large)
        separator = rng.choice(",;\t")
        text = "".join(separator.join(row) + "\n" for row in rows)
        shown = text[-400:]
        with warnings.catch_warnings(record=True, action="always") as caught:
            warnings.filterwarnings("ignore", r"the cohort passes over, in \w+, 250 rows")
            try:
                found, record = read(file(text))
            except mpsim.MPSimError as error:
                assert not is_harmless, (shown, error)
                assert re.search(r"line \d|'.+'|names targets", str(error)), (shown, error)
                continue
        assert found == clean or caught or renames_only(clean, found), shown
        assert not is_harmless or (found == clean and not caught), shown
        assert sum(entry.size for entry in record.rows) == record.total_rows == len(rows), shown
        width = max(map(len, rows))
        assert sum(entry.size for entry in record.columns) == record.total_columns == width, shown


def test_the_record_has_each_line_and_title(file):
    text = "Table 1\n\nsample,gene,value,year\n# checked\na,KRAS,0.1,7\na,TTN,0.2,7\na,TP53,1,7\n"
    with pytest.warns(mpsim.MPSimWarning, match="'TTN'"):
        _, record = EXPRESSION(file(text + "sample,gene,value,year\n"))
    assert [(entry.role, entry.is_used, *entry.places) for entry in record.rows] == [
        ("a title", False, "1"),
        ("empty", False, "2"),
        ("the header", True, "3"),
        ("a comment", False, "4"),
        ("values", True, "5", "7"),
        ("names no component", False, "6"),
        ("the header again", False, "8"),
    ]
    assert [(entry.role, entry.is_used, *entry.places) for entry in record.columns] == [
        ("names", True, "sample"),
        ("components", True, "gene"),
        ("values", True, "value"),
        ("a note", False, "year"),
    ]


QUICK = {"dynamics": "asynchronous", "seed": 1, "jobs": 1}


def analyses(file):
    starts, drugs = file("S\n1\n", "s.csv"), file("name,mutation\nx,K1 KO\n", "d.csv")
    known, doses = file("readout,expected\nK2,on\n", "k.csv"), file("S\n1\n0\n", "c.csv")
    cohort = mpsim.Ensemble.from_tables(KINASES, states=pd.DataFrame({"S": [1, 0]}, ["a", "b"]))
    few = QUICK | {"runs": 10}
    yield ["starts", "mutants"], mpsim.simulate(KINASES.mutate(drugs), starts, **few)
    yield ["states", "mutants"], mpsim.simulate(cohort.mutate(drugs), "initial", **few)
    yield ["states"], mpsim.timecourse(cohort, "initial", 1, **few)
    yield ["conditions", "mutants"], mpsim.screen(KINASES, [], drugs, conditions=doses, **few)
    yield ["starts", "experiments"], mpsim.validate(KINASES, starts, known, **QUICK)
    yield (
        ["mutants", "requirements"],
        mpsim.search(KINASES, ["S"], readout="Grow", among=drugs, require=known, size=1, **QUICK),
    )


@pytest.mark.slow
def test_pages_reports_and_saved_files_say_how_each_table_was_read(file, tmp_path):
    for kinds, result in analyses(file):
        result.save(tmp_path / "r.json")
        again = mpsim.load_result(tmp_path / "r.json")
        assert sorted(each["kind"] for each in result.metadata["tables"]) == sorted(kinds)
        assert again.metadata["tables"] == result.metadata["tables"]
        again.save(tmp_path / "r.html")
        for kind in kinds:
            assert repr(again).count(f"Table of {kind}") == 1
            assert f"Table of {kind}" in (tmp_path / "r.html").read_text()


def test_no_checkpoint_and_no_seed_depends_on_a_record(file, tmp_path):
    def screened(mutants):
        options = QUICK | {"runs": 200, "checkpoint": tmp_path / "kept"}
        return mpsim.screen(KINASES, "inputs", mutants, **options).to_dataframe()

    first = screened({"x": "K1 KO"})
    assert screened(file("# drugs\nname,mutation,note\nx,K1 KO,new\n")).equals(first)


def test_info_shows_the_record_and_the_first_rows(file, mpsim_command):
    model = file("KRAS, KRAS\nTP53, !KRAS\n", "m.bnet")
    calls = file(
        "#version 2.4\nHugo_Symbol\tVariant_Classification\tTumor_Sample_Barcode\tCenter\n"
        "TP53\tSilent\tA\tx\nNRAS\tMissense_Mutation\tB\tx\n"
    )
    genes = file("gene,component,effect\nNRAS,KRAS,oncogene\n", "g.csv")
    words = ["--table", f"mutations={calls}", "--table", f"genes={genes}"]
    status, out, _ = mpsim_command("info", model, *words)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert {
        "Table of mutations (table.csv): MAF",
        "1 passed over a call that is no mutation: 3",
        "1 passed over about the calls: Center",
        "1 Silent",
        "A: no change",
        "B: KRAS=1",
    } <= set(lines)
    for kind, text, row in [
        (
            "experiments",
            "Genotype,readout,expected\nKRAS KO,TP53,on\n",
            "1: mutation KRAS KO; read",
        ),
        ("mutants", "KRAS KO\n", "KRAS KO: KRAS KO"),
        ("conditions", "name,KRAS\nlow,0.1\n", "low: KRAS=0.1"),
        ("init", "KRAS\n1\n", "0: KRAS=1"),
    ]:
        assert row in mpsim_command("info", model, "--table", f"{kind}={file(text)}")[1]
    assert "did you mean 'mutants'" in mpsim_command("info", model, "--table", "mutant=x.csv")[2]
    assert "expected KIND=FILE" in mpsim_command("info", model, "--table", "x.csv")[2]
