"""Damaged input may raise MPSimError and nothing else. FUZZ_EXAMPLES sets how much is tried."""

import io
import json
import os
import re
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import colomoto_mpsim as mpsim
from colomoto_mpsim.cli.setups import read_setup
from colomoto_mpsim.io import tables
from colomoto_mpsim.model.mutations import read_mutants
from colomoto_mpsim.model.phenotypes import read_phenotypes
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.experiment_tables import read_expectations
from tests import samples
from tests.cli.test_experiment import SETUP
from tests.networks import CELL_DEATH

pytestmark = pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
fuzz = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", "120")))

MODEL = mpsim.load(samples.LEVELS_GINML)
PIECES = [
    *"()!&|^$+/?,;:%=*#<>[]{}\"'\\\n\t\0 -.é²",
    "",
    "-1",
    "0",
    "2",
    "99",
    "1e999",
    "null",
    "9" * 5000,
]


@st.composite
def damaged(draw, text):
    """The text with some tokens removed, repeated, swapped for others of its own, or foreign."""
    tokens = re.findall(r"\w+|\W", text)
    if text.startswith("<") and draw(st.booleans()):  # keep XML well formed more often
        tokens = re.findall(r'<[^>"]*/>|(?<=")[^"=]*(?=")|[\s\S]', text)
    places = [k for k, token in enumerate(tokens) if len(token) > 1] + list(
        range(0, len(tokens), 5)
    )
    pieces = st.sampled_from(PIECES) | st.sampled_from(tokens) | st.text(max_size=3)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.sampled_from(places) | st.integers(0, len(tokens) - 1))
        tokens[at] = draw(pieces) + draw(st.sampled_from(["", tokens[at]]))
    return "".join(tokens)


def loads_or_refuses(source):
    with suppress(mpsim.MPSimError):
        model = mpsim.load(source)
        assert list(model(dict.fromkeys(model.components, 0))) == list(model.components)


TEXTS = {
    "bnet": CELL_DEATH,
    "primes": json.dumps(MODEL.to_pyboolnet()),
    "sbml": samples.LEVELS_SBML,
    "ginml": samples.LEVELS_GINML,
    "boolnet": "targets, factors\nx, maj(a, !b, all(x, c)) | sumgt(a, b, 1)\nb, a XOR x[-1]\n",
    "arithmetic": samples.ARITHMETIC_SBML,
    "tabularqual": samples.TRANSITIONS_TABLE,
    "casq": "targets, factors\nS, S\nR1,4, S\n5'A, (R1,4&!S)\n",
    "spiddor": "a = a\nb = a &! THR_a[2] | MOD_b\n",
    **samples.TEXTS,
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", TEXTS)
@fuzz
@given(data=st.data())
def test_model_text(kind, data):
    loads_or_refuses(data.draw(damaged(TEXTS[kind])))


@pytest.mark.slow
@fuzz
@given(data=st.data())
def test_archives(data, tmp_path):
    if data.draw(st.booleans()):
        states, mutants = (
            data.draw(damaged(t)) for t in (samples.STORED_STATES, samples.STORED_MUTANTS)
        )
        content = samples.zginml(states=states.encode(), mutants=mutants.encode())
    else:
        content = bytearray(samples.zginml())
        for _ in range(data.draw(st.integers(1, 4))):
            content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    (tmp_path / "model").write_bytes(content)
    loads_or_refuses(tmp_path / "model")


@pytest.mark.slow
@fuzz
@given(damaged("S%0, X%0:1 X:Y%1"), damaged("S,X=2,Y=0.5"), damaged("X >= 1 & !(Y | S = 0)"))
def test_mutations_states_and_phenotypes(mutation, init, rule):
    with suppress(mpsim.MPSimError):
        assert MODEL.mutate(mutation).components == MODEL.components
    with suppress(mpsim.MPSimError):
        assert len(read_start(MODEL._network, init).base) == len(MODEL)
    with suppress(mpsim.MPSimError):
        assert read_phenotypes(MODEL._network.components, {"p": rule}).names == ["p", "other"]


@pytest.mark.slow
@fuzz
@given(text=damaged(json.dumps(SETUP)))
def test_setup_files(text, tmp_path):
    (tmp_path / "setup.json").write_text(text, "utf-8")
    with suppress(mpsim.MPSimError):
        assert read_setup(str(tmp_path / "setup.json")).runs >= 1


@pytest.mark.slow
@fuzz
@given(text=damaged(samples.SPECIES_TABLE))
def test_species(text, tmp_path):
    (tmp_path / "Species.csv").write_text(text, "utf-8")
    (tmp_path / "Transitions.csv").write_text(samples.TRANSITIONS_TABLE)
    loads_or_refuses(tmp_path / "Transitions.csv")


GENES = "gene,component,effect\nG1,S,oncogene\nG2,X,2\nY,,KO\n"
TABLES = {
    "wide": ",sample,S,X\n1,a,1,\n2,b,0,1\nTotal,,1,1\n",
    "turned": "#1.2\n2\t2\nName\tDescription\ta\tb\nS\tna\t1\t0\nx (7)\tna\t0\t1\n",
    "long": "drug;node;value\na;S;0\na;X;1\nb;S;1\n",
    "pairs": "S,1\nX,0\nY,0\n",
    "panel": "#Name\tEffect\tTarget\na\tinhibits\tS\nb\tactivates\tX\tY\n",
    "list": "name,mutation\na,S%0\nb,X%1 Y%0\n",
    "bare list": "ΔS\nX-/-, Y KO\n# none\nWT\n",
    "gene and level": "gene,mutation\nS,KO\nX,1\n",
    "maf": "#sequenced_samples: a c\nHugo_Symbol\tVariant_Classification\tTumor_Sample_Barcode\t"
    "Mutation_Status\nG1\tSilent\ta\tNone\nG2\tMissense\tb\tSomatic\n",
    "gct": "#1.3\n2\t2\t1\t1\nid\tsymbol\ta\tb\ndose\t-666\t1\t2\n7\tS\t1\t0\n8\tX\t0\t1\n",
    "depmap matrix": ",ModelID,IsDefaultEntryForModel,G1 (7),Y (8)\n0,a,Yes,1,0\n1,a,No,2,0\n",
    "depmap calls": "ModelID,IsDefaultEntryForModel,HugoSymbol,VariantInfo\na,Yes,G1,stop_gained\n",
    "changes": "#Sample\tG1\tG2\nSAMPLE_ID\tG1\tG2\na\tp.G12D, T5=\tWT\nb\tR2* c.5G>A\t2\n",
    "statuses": "sample,gene,status,year\na,G1,WT,2019\na,G2,mutated,2020\n",
    "spare columns": "Source,KO,Treatment,Y,Observed,Value\nS=1,X,S KO,0,Y,8-10%\n#S,,,,Y,no\n",
    "experiments": "name,mutation,readout,expected,time\na,S KO,X - 0.5 Y,> 0.3,1:2\nb,,Y,up,\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*TABLES, "genes"])
@settings(fuzz, max_examples=fuzz.max_examples // 2)
@given(data=st.data())
def test_tables(kind, data, tmp_path):
    table, genes = tmp_path / "table.csv", tmp_path / "genes.csv"
    table.write_text(
        TABLES["maf"] if kind == "genes" else data.draw(damaged(TABLES[kind])), "utf-8"
    )
    genes.write_text(data.draw(damaged(GENES)) if kind == "genes" else GENES, "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "_PIECE_BYTES", data.draw(st.sampled_from([30, 2**22])))
        reads_or_refuses(table, genes)


def reads_or_refuses(table, genes):
    network, from_tables = MODEL._network, mpsim.Ensemble.from_tables
    limits = {"time": None, "tolerance": 0.05, "cutoff": 0.8}
    for read in (
        lambda: from_tables(MODEL, mutations=table, genes=genes)[0],
        lambda: from_tables(MODEL, expression=table)[0],
        lambda: from_tables(MODEL, states=table, genes=genes)[0],
        lambda: read_start(network, table).base,
        lambda: read_mutants(network, table),
        lambda: read_expectations(table, network=network, **limits),
    ):
        with suppress(mpsim.MPSimError):
            assert len(read())


CHOICES = [
    *("layout=list", "layout=long#names=sample", "layout=turned#values=a", "layout=wide"),
    *("columns=gene:note", "columns=S:note,X:start", "classes=Silent:yes,empty:no", "hashed=skip"),
]


@pytest.mark.slow
@fuzz
@given(data=st.data())
def test_choices_in_a_path(data, tmp_path):
    (tmp_path / "t.csv").write_text(data.draw(st.sampled_from(list(TABLES.values()))), "utf-8")
    choice = data.draw(st.sampled_from(CHOICES))
    choice = data.draw(st.just(choice) | damaged(choice))
    reads_or_refuses(f"{tmp_path / 't.csv'}#{choice}", {"G1": ("S", 1), "G2": ("X", 0)})


def parts_of_a_workbook():
    book = openpyxl.Workbook()
    for row in (["name", "S", "X"], ["a", True, 0.0], [None, 0, "KO"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.slow
@settings(fuzz, max_examples=fuzz.max_examples // 3)
@given(data=st.data())
def test_workbooks(data, tmp_path):
    parts = parts_of_a_workbook()
    name = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml"]))
    parts[name] = data.draw(damaged(parts[name]))
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    with suppress(mpsim.MPSimError):
        assert read_mutants(MODEL._network, tmp_path / "t.xlsx")
