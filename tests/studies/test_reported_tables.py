"""Tables that were once misread, as they were reported."""

import warnings

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.model.mutations import read_mutants
from tests.shared_data import SHARED, needs_shared
from tests.table_files import expressed, held, mutated

pytestmark = needs_shared
CASES = SHARED / "cases"
TP53, KRAS = {"TP53": 0}, {"KRAS": 1}


def calls(path):
    """The members, and what those that are mutated hold."""
    found = mutated(path, CASES / "genes.bnet", CASES / "genes.csv")
    return len(found), {name: own for name, own in found.items() if own}


def members(path):
    return list(expressed(path, CASES / "genes.bnet"))


def mutants(path):
    model = mpsim.load(CASES / "drugs.bnet")
    return [held(model.mutate(each)) for each in read_mutants(model._network, path).values()]


def verdicts(path, model="drugs.bnet", init="S"):
    checked = mpsim.validate(CASES / model, init, path, dynamics="asynchronous", seed=1, jobs=1)
    return checked.to_dataframe()["verdict"].tolist()


def verdicts_on_genes(path):
    return verdicts(path, "genes.bnet", "EGF")


@pytest.mark.parametrize(
    ("name", "read", "right", "warning"),
    [
        ("knockout.csv", verdicts, ["fail"], ""),
        ("two-mutation-columns.csv", verdicts, ["fail"], ""),
        ("true.csv", verdicts, ["pass"], ""),
        ("source.csv#columns=Source:note", verdicts, ["pass"], ""),
        ("hash-row.csv", verdicts, ["fail", "pass", "pass"], "line 2, line 3"),
        ("cut.csv", verdicts, ["pass", "pass"], "line 3 ends"),
        ("commented.tsv", verdicts_on_genes, ["pass", "fail", "pass"], "line 3"),
        ("first-line.txt", mutants, [{"K1": 0}, {"K2": 0}, {"S": 0}], ""),
        ("two-targets.csv", mutants, [{"K1": 0}, {"K1": 0, "K2": 0}], ""),
        ("named.csv", mutants, [{"K1": 0}, {"K2": 0}], ""),
        ("named-wt.csv", mutants, [{}, {"K1": 0}], ""),
        ("panel.csv", mutants, [{"K1": 0}, {"K2": 1}], ""),
        ("status-year.csv", calls, (2, {"A": TP53}), ""),
        ("silent-pos.csv", calls, (2, {"B": TP53}), ""),
        ("ccle-mut.csv", calls, (2, {"ACH-000001": TP53, "ACH-000002": KRAS}), ""),
        ("synonymous.maf", calls, (6, {"P6": TP53}), ""),
        ("splice-region.maf#classes=Unknown:no,empty:no", calls, (5, {"P6": TP53}), ""),
        ("status.maf", calls, (4, {"P1": TP53, "P4": KRAS}), ""),
        ("protein-changes.txt", calls, (4, {"P1": TP53 | KRAS, "P2": TP53 | KRAS}), "STUDY_ID"),
        ("two-changes.txt", calls, (2, {"P1": KRAS, "P2": TP53}), "STUDY_ID"),
        ("sequenced.maf", calls, (3, {"P1": TP53, "P2": KRAS}), ""),
        ("two-headers.maf", calls, (2, {"P1": TP53, "P2": KRAS}), ""),
        ("funcotator.maf", calls, (2, {"P1": TP53, "P2": KRAS}), ""),
        ("clinical.txt", calls, (2, {"S1": KRAS, "S2": TP53}), ""),
        ("depmap-calls.csv", calls, (3, {"ACH-900001": KRAS, "ACH-900002": TP53}), "TTN"),
        ("depmap-matrix.csv", calls, (2, {"ACH-900001": KRAS, "ACH-900002": TP53}), "TTN"),
        ("stats.csv", members, ["A", "B"], "p value"),
        ("annotated.gct", members, ["S1", "S2"], ""),
    ],
)
def test_what_is_read(name, read, right, warning):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert read(str(CASES / name)) == right
    said = " ".join(str(each.message) for each in caught)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("name", "read", "message"),
    [
        ("component-column.csv", verdicts, "titled by a component"),
        ("time-h.csv", verdicts, "meant for 'time'"),
        ("source.csv", verdicts, "'Source': 'note'"),
        ("midas.csv", verdicts_on_genes, "MIDAS"),
        ("no-target.tab", mutants, "line 3 gives 'BE' no target"),
        ("dose.csv", mutants, "inhibited or activated"),
        ("gene-mutation.csv", mutants, "a mutant of its own"),
        ("splice-region.maf", calls, "'Unknown', 'empty'"),
        ("typo_Transitions.csv", mpsim.load, "'EKR' is not in the table of species"),
        ("twins_Transitions.csv", mpsim.load, "several species are called ERK"),
    ],
)
def test_what_is_refused(name, read, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        read(CASES / name)


def test_copy_numbers_get_a_warning():
    with pytest.warns(mpsim.MPSimWarning, match="may be copy numbers"):
        calls(CASES / "cna.txt")
