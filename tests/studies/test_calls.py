"""Which calls are mutations; and MAF, GCT and DepMap's files, as their specifications have them."""

import tracemalloc

import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.io import tables
from tests.table_files import EFFECTS, TUMOUR, expressed, mutated, record_of

pytestmark = pytest.mark.filterwarnings("ignore:the cohort passes over")
LOST, GAINED = {"TP53": 0}, {"KRAS": 1}
HEADER = "Hugo_Symbol\tVariant_Classification\tTumor_Sample_Barcode\n"
GDC_COLUMNS = """Hugo_Symbol Entrez_Gene_Id Center NCBI_Build Chromosome Start_Position End_Position
Strand Variant_Classification Variant_Type Reference_Allele Tumor_Seq_Allele1 Tumor_Seq_Allele2
dbSNP_RS dbSNP_Val_Status Tumor_Sample_Barcode Matched_Norm_Sample_Barcode Validation_Status
Mutation_Status Score HGVSp_Short Gene Feature One_Consequence Consequence SYMBOL case_id miRNA"""
COUNTING = """Frame_Shift_Del,Frame_Shift_Ins,In_Frame_Del,In_Frame_Ins,Missense_Mutation
Nonsense_Mutation,Nonstop_Mutation,Splice_Site,Translation_Start_Site,Missense,nonsynonymous SNV
stopgain,stop_gained,frameshift_variant,frameshift deletion,splice_donor_variant,start_lost
inframe_insertion,missense_variant&splice_region_variant"""
NOT_COUNTING = """Silent,3'UTR,3'Flank,5'UTR,5'Flank,IGR,Intron,RNA,Targeted_Region,Splice_Region
synonymous,synonymous SNV,synonymous_variant,intron_variant,3_prime_UTR_variant,lincRNA
splice_region_variant&synonymous_variant,upstream_gene_variant"""


def maf(classes, gene="TP53"):
    """A call of each class, in a sample that is called by its number."""
    return HEADER + "".join(f"{gene}\t{name}\tP{k}\n" for k, name in enumerate(classes))


def cohort(table):
    return mpsim.Ensemble.from_tables(TUMOUR, mutations=table, genes=EFFECTS)


@pytest.mark.parametrize(("listed", "held"), [(COUNTING, LOST), (NOT_COUNTING, {})])
def test_the_known_classes(file, listed, held):
    classes = listed.replace("\n", ",").split(",")
    assert list(mutated(file(maf(classes))).values()) == [held] * len(classes)


def test_an_unknown_class_stops_the_call_until_the_user_says_what_it_is(file):
    table = file(maf(["Splice_Region", "Unknown", "", "Missense_Mutation", "no missense"]))
    with pytest.raises(mpsim.MPSimError, match=r"line 3: .*classes=Unknown:no,empty:no,no miss"):
        mutated(table)
    said = f"{table}#classes=Unknown:no,empty:no,no missense:no"
    assert [name for name, held in mutated(said).items() if held] == ["P3"]
    assert "left out: 1 Splice_Region, 1 Unknown, 1 empty" in record_of(cohort(said)).sentence()
    classes = {"splice region": True, "Unknown": True, "": True, "no missense": False}
    found = mutated(mpsim.Sheet(table, classes=classes | {"Missense_Mutation": False}))
    assert [name for name, held in found.items() if held] == ["P0", "P1", "P2"]
    assert mutated(file(maf(["Unknown"], gene="TTN"))) == {"P0": {}}
    with pytest.warns(mpsim.MPSimWarning, match="'Start_Codon_SNP' are left out, as in maftools"):
        assert mutated(file(maf(["Start_Codon_SNP"]))) == {"P0": {}}


def gdc_maf(calls):
    def line(call):
        usual = {"Gene": "ENSG00000141510", "case_id": "c", "Variant_Classification": "Missense"}
        return "\t".join((usual | call).get(title, "") for title in GDC_COLUMNS.split())

    return "\n".join(["\t".join(GDC_COLUMNS.split()), *map(line, calls), ""])


def test_a_status_may_withdraw_a_call(file):
    statuses = [{"Mutation_Status": each} for each in ("Somatic", "Germline", "UNCALLED", "")]
    statuses += [{"Mutation_Status": each} for each in ("Wildtype", "None", "LOH")]
    statuses += [{"Validation_Status": each} for each in ("Redacted", "Invalid")]
    calls = [
        {"Hugo_Symbol": "TP53", "Tumor_Sample_Barcode": f"P{k}"} | each
        for k, each in enumerate(statuses)
    ]
    table = file(gdc_maf(calls))
    assert list(mutated(table).values()) == [LOST] * 4 + [{}] * 5
    assert mutated(f"{table}#classes=LOH:yes")["P6"] == LOST


@pytest.mark.parametrize("is_large", [False, True])
def test_a_maf_is_one_whatever_its_size_its_comments_and_the_models_names(file, is_large):
    model = mpsim.load(TUMOUR.rules | {"miRNA": "1 & EGF", "Center": "EGF"})
    comments = "#version gdc-1.0.0\n" + '##INFO=<ID=DP,Number=1,Description="Depth, raw>\n' * 400
    calls = [("TP53", "Silent", "A"), ("KRAS", "Missense_Mutation", "B")]
    calls += [(f"G{k}", "Missense_Mutation", "C") for k in range(20_000 if is_large else 1)]
    calls += [("TP53", "Nonsense_Mutation", "C")]
    titles = ("Hugo_Symbol", "Variant_Classification", "Tumor_Sample_Barcode")
    text = comments + gdc_maf(dict(zip(titles, call, strict=True)) for call in calls)
    assert (len(text) > tables._PIECE_BYTES) == is_large
    assert mutated(file(text, "m.maf.gz"), model) == {"A": {}, "B": GAINED, "C": LOST}


@pytest.mark.parametrize(("separator", "count"), [(" ", 3), ("\t", 3), (" ", 8000)])
def test_a_sequenced_sample_with_no_call_is_a_member(file, separator, count):
    names = [f"TCGA-AA-{k:04}-01A-11D" for k in range(count)]
    text = f"#sequenced_samples: {separator.join(names)}\n{HEADER}TP53\tMissense\t{names[1]}\n"
    found = cohort(file(text))
    assert found.names == [names[1], names[0], *names[2:]]
    assert [found[name].rules["TP53"] for name in names[:3]] == ["!KRAS", "0", "!KRAS"]


def test_files_that_were_joined(file):
    one = f"#version 2.4\n#sequenced_samples: A B\n{HEADER}TP53\tMissense\tA\n"
    other = one.replace("A B", "C D").replace("\tA", "\tC")
    assert mutated(file(one + other)) == {"A": LOST, "C": LOST, "B": {}, "D": {}}
    with pytest.raises(mpsim.MPSimError, match="line 5 has the titles again, in another order"):
        mutated(file(one + "Tumor_Sample_Barcode\tHugo_Symbol\tVariant_Classification\n"))
    with pytest.raises(mpsim.MPSimError, match="line 5 ends before the column 'Tumor_Sample"):
        mutated(file(one + "TTN\tMiss"))


@pytest.mark.parametrize(
    "text",
    [
        "sample,gene,status,year\nA,KRAS,WT,2019\nA,TP53,mutated,2019\nB,TP53,WT,2020\n",
        "sample,gene,result,year\nA,TP53,yes,1\nB,TP53,no,2\n",
        "sample,gene,Variant_Classification,pos\nA,TP53,Missense,7\nB,KRAS,Silent,25\n",
        "Hugo_Symbol,Start_position,Variant_Classification,Variant_Type,DepMap_ID,Protein_Change\n"
        "TP53,1,Missense_Mutation,SNP,A,p.R175H\nTP53,2,Silent,SNP,B,p.T125T\n",
        "sample,gene,effect\nA,TP53,stop_gained\nA,TP53,intron_variant\nB,TP53,intron_variant\n",
        "sample,gene,Protein_Change,vaf\nA,TP53,R175H,0.4\nA,TP53,R273C,1\nB,TP53,p.T125=,1\n",
        "STUDY_ID\tSAMPLE_ID\tKRAS\tTP53\ns\tA\tWT\tR175H R273C\ns\tB\tG12G\tp.Thr125Thr\n",
        "STUDY_ID\tSAMPLE_ID\tKRAS\tTP53\ns\tA\tp.G12=\tT125T, X125_splice\ns\tB\tWT\tT125=\n",
        "#Sample Identifier\tTP53\n#The sample\tTP53 status\n#STRING\tNUMBER\n#1\t1\n"
        "SAMPLE_ID\tTP53\nA\t1\nB\t0\n",
    ],
)
def test_other_tables_of_calls(file, text):
    assert mutated(file(text)) == {"A": LOST, "B": {}}


def test_calls_with_no_class_count_with_a_warning(file):
    for text in ("sample,gene,year\nA,TP53,0\n", "Hugo_Symbol,Tumor_Sample_Barcode\nTP53,A\n"):
        with pytest.warns(mpsim.MPSimWarning, match="counts as a mutation.*FILE#values="):
            assert mutated(file(text)) == {"A": LOST}
    with pytest.warns(mpsim.MPSimWarning, match="changes of DNA count.*may be silent"):
        assert mutated(file("sample,TP53\nA,c.524G>A\n")) == {"A": LOST}
    with pytest.warns(mpsim.MPSimWarning, match="'kind' holds mutations or calls, but is not read"):
        mutated(file("sample,gene,status,kind\nA,TP53,mutated,Silent\n"))


def test_copy_numbers_are_not_taken_for_calls_in_silence(file):
    text = "Hugo_Symbol\tEntrez_Gene_Id\tA\tB\nPTEN\t5728\t2\t0\n"
    with pytest.warns(mpsim.MPSimWarning, match="may be copy numbers.*classes=2:yes"):
        mutated(file(text))
    assert mutated(file(text) + "#classes=2:yes") == {"A": {"PTEN": 0}, "B": {}}
    with pytest.raises(mpsim.MPSimError, match=r"PTEN in 'A': -2 is no count.*copy number"):
        mutated(file(text.replace("\t2", "\t\N{MINUS SIGN}2")))


DEPMAP_IDS = ",SequencingID,ModelID,ModelConditionID,IsDefaultEntryForModel,IsDefaultEntryForMC"
DEPMAP_ROWS = [
    "0,CDS-1,ACH-1,MC-1,Yes,Yes",
    "1,CDS-2,ACH-2,MC-2,No,Yes",
    "2,CDS-3,ACH-2,MC-3,Yes,Yes",
]


def depmap(titles, *cells):
    rows = [f"{ids},{own}\n" for ids, own in zip(DEPMAP_ROWS, cells, strict=True)]
    return f"{DEPMAP_IDS},{titles}\n{''.join(rows)}"


@pytest.mark.parametrize(
    "text",
    [
        depmap("KRAS (3845),TP53 (7157),TTN (7273)", "1.0,0.0,0.0", "1.0,0.0,0.0", "0.0,2.0,1.0"),
        depmap(
            "VariantType,VariantInfo,HugoSymbol,HgncName",
            *(
                "SNV,missense_variant,KRAS,a",
                "SNV,missense_variant,KRAS,a",
                "SNV,stop_gained,TP53,b",
            ),
        ),
    ],
)
def test_only_depmaps_default_entries_count(file, text):
    table = file(text)
    assert mutated(table) == mutated(pd.read_csv(table)) == {"ACH-1": GAINED, "ACH-2": LOST}
    by_condition = mutated(f"{table}#names=ModelConditionID")
    assert by_condition == {"MC-1": GAINED, "MC-2": GAINED, "MC-3": LOST}
    with pytest.raises(mpsim.MPSimError, match="line 3: IsDefaultEntryForModel must be Yes or No"):
        mutated(file(text.replace("No,", "Maybe,")))


GCT = """#1.3
3\t2\t2\t1
id\tpr_gene_symbol\tpr_is_lm\tA\tmean
dose\t-666\t-666\t1\t0
1\tKRAS\t1\t0.1\t0.9
2\tTTN\t0\t0.5\t0.5
3\tTP53\t0\t0.3\t0.4
""".replace("mean", "B")
EXPRESSED = {"A": {"KRAS": 0.1, "TP53": 0.3}, "B": {"KRAS": 0.9, "TP53": 0.4}}


def test_gct_is_read_by_its_size_line(file):
    old = "#1.2\n2\t2\nName\tDescription\tA\tB\nENSG1\tKRAS\t0.1\t0.9\nENSG2\tTP53\t0.3\t0.4\n"
    assert expressed(file(GCT)) == expressed(file(old)) == EXPRESSED
    with pytest.warns(mpsim.MPSimWarning, match="gives 3 genes, and the file has 2: it may be cut"):
        expressed(file(GCT.rpartition("3\tTP53")[0]))
    with pytest.raises(mpsim.MPSimError, match="gives 2 samples, and the header has 3"):
        expressed(file(GCT.replace("\t2\t1\n", "\t1\t1\n")))
    with pytest.raises(mpsim.MPSimError, match="a line of 4 whole numbers"):
        expressed(file(old.replace("1.2", "1.3")))


@pytest.mark.parametrize("title", ["p value", "padj", "log2FoldChange", "FDR", "adj.P.Val"])
def test_a_statistic_is_no_patient(file, title):
    with pytest.warns(mpsim.MPSimWarning, match=f"left out, as a summary.*'{title}'"):
        assert expressed(file(f"gene,A,B,{title}\nKRAS,.1,.9,.01\nTP53,.3,.4,.5\n")) == EXPRESSED


@pytest.mark.parametrize("others", [0, 3000])
@pytest.mark.parametrize("title", ["gene", ""])
def test_a_sample_that_looks_like_a_component_loses_no_other(file, monkeypatch, others, title):
    monkeypatch.setattr(tables, "_PIECE_BYTES", 10_000)
    names = [f"S{k}" for k in range(30)] + ["HH"]
    genes = [*(f"G{k}" for k in range(others)), "KRAS", "TP53"]
    found = expressed(file(pd.DataFrame(0.5, genes, names).to_csv(index_label=title)))
    assert found == {name: {"KRAS": 0.5, "TP53": 0.5} for name in names}


def test_memory_follows_the_models_genes(file):
    """A cell for each member and gene would take 72 MB."""
    rows = "".join(f"P{k},G{k},0.5\n" for k in range(3000))
    table = file(f"sample,gene,value\n{rows}P0,KRAS,0.1\n")
    expressed(file("sample,KRAS\nA,0.5\n", "first.csv"))  # so that no import is counted
    tracemalloc.start()
    try:
        assert len(mpsim.Ensemble.from_tables(TUMOUR, expression=table)) == 3000
        assert tracemalloc.get_traced_memory()[1] < 15e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("value", "message"), [("-1.3", r"z-scores.*numpy\.exp"), ("5210", r"counts.*rank\(pct=True\)")]
)
def test_expression_that_is_not_normalised_is_refused_by_name(file, value, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        expressed(file(f"gene,A,B\nKRAS,2.5,{value}\n"))


def test_barcodes_of_dna_and_rna_are_refused_by_name(file):
    calls = file(f"{HEADER}TP53\tMissense\tTCGA-A1-A0SB-01A-11D-A142-09\n", "m.maf")
    with pytest.raises(mpsim.MPSimError, match=r"TCGA barcodes.*first 15 characters"):
        expressed(
            file("gene,TCGA-A1-A0SB-01A-11R-A144-07\nKRAS,0.5\n"), mutations=calls, genes=EFFECTS
        )


def test_no_column_of_genes_is_overlooked(file):
    calls = file("sample,KRAS\nA,1\nB,0\n", "calls.csv")
    genes = file("gene,node,kind\nKRAS,KRAS,oncogene\n")
    with pytest.raises(mpsim.MPSimError, match=r"'kind' may be the effect.*columns=kind:effect"):
        mutated(calls, genes=genes)
    assert mutated(calls, genes=f"{genes}#columns=kind:effect") == {"A": GAINED, "B": {}}
