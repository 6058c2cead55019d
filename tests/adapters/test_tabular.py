"""TabularQual's tables, CaSQ's names, SPIDDOR's modulators, and what saving keeps of SBML."""

import pytest

import colomoto_mpsim as mpsim
from tests.networks import functions
from tests.samples import SPECIES_TABLE, TRANSITIONS_TABLE
from tests.studies.models import folder_of


def test_transitions_alone():
    model = mpsim.load(
        "Transitions_ID,Name,Target,Level,Rule,Notes1\n"
        'tr_K,,K,1,S & !Out,"a note, with # in it"\ntr_Out,,Out,,K ^ S,\ntr_C,,C,1,TRUE,\n'
    )
    rules = {"K": "S & !Out", "Out": "K xor S", "C": "1", "S": "S"}
    assert functions(model) == functions(mpsim.load(rules))


def test_levels_and_species(tmp_path):
    folder_of(tmp_path, {"m_Transitions.csv": TRANSITIONS_TABLE, "m_Species.csv": SPECIES_TABLE})
    model = mpsim.load(tmp_path / "m_Transitions.csv")
    same = mpsim.load("X:1 <- S & !S:2\nX:2 <- S:2\nY <- X:2 | !X\nIdle <- Idle")
    assert functions(model) == functions(same)
    assert (model.labels["Y"], model.named_states) == (
        "p53 protein",
        {"initial": {"S": 2, "X": 0}},
    )
    with pytest.raises(mpsim.MPSimError, match="table of species"):
        mpsim.load(tmp_path / "m_Species.csv")


def test_as_casq_writes_them(tmp_path):
    species = (
        'Name,Relation1,Constant,InitialLevel,MaxLevel\nSig,x,True,,1\n"R1,4 rna",x,False,,1\n'
    )
    rules = 'Target,Rule,Relation1\n"""R1,4 rna""",Sig,x\nOut,"(""R1,4 rna""&Sig)",x\n'
    folder_of(tmp_path, {"Transitions.csv": rules, "Species.csv": species})
    expected = mpsim.load({"Sig": "Sig", "R1,4 rna": "Sig", "Out": "'R1,4 rna' & Sig"})
    assert functions(mpsim.load(tmp_path / "Transitions.csv")) == functions(expected)


def with_species(folder, rules, names=("Sig", "ERK", "Out")):
    species = "Species_ID,Name,MaxLevel\n" + "".join(f"s{k},{n},1\n" for k, n in enumerate(names))
    folder_of(folder, {"Species.csv": species, "Transitions.csv": f"ID,Target,Rule\n{rules}"})
    return mpsim.load(folder / "Transitions.csv")


def test_a_name_must_be_that_of_one_species(tmp_path):
    assert with_species(tmp_path, "a,ERK,Sig\nb,Out,s1\n").rules["s2"] == "s1"
    with pytest.raises(mpsim.MPSimError, match=r"line 3: 'EKR' is not in the table.*mean 'ERK'"):
        with_species(tmp_path, "a,ERK,Sig\nb,Out,EKR\n")
    with pytest.warns(mpsim.MPSimWarning, match="line 2: the target 'EKR' is not in the table"):
        with_species(tmp_path, "a,EKR,Sig\nb,Out,ERK\n")
    twins = ("Sig", "ERK", "ERK")
    for rules in ("a,ERK,Sig\n", "a,s1,Sig\nb,s2,ERK\n"):
        with pytest.raises(mpsim.MPSimError, match="several species are called ERK; use an ID: s1"):
            with_species(tmp_path, rules, twins)
    assert with_species(tmp_path, "a,s1,Sig\nb,s2,s1\n", twins).rules["s2"] == "s1"


def test_of_rules_that_overlap_the_highest_wins():
    with pytest.warns(mpsim.MPSimWarning, match="the highest wins"):
        model = mpsim.load("Target,Level,Rule\nX,2,A & B\nX,1,A\nY,,2\n")
    assert functions(model) == functions(mpsim.load("X:1 <- A\nX:2 <- A & B\nY:2 <- 1"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X,one,A", "line 2: level must be"),
        ("X,1,A &", "line 2: the rule ends"),
        ("X,1,A,B", "more cells"),
    ],
)
def test_a_bad_row(row, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(f"Target,Level,Rule\n{row}\n")


@pytest.mark.parametrize("name", ["Rec1,4_complex", "5'AMP", "who?", "PI(3,4,5)P3", "Ca^2+"])
@pytest.mark.parametrize("use", ["", "Out, (!{}&Sig)\n"])
def test_casqs_names_in_bnet(name, use):
    model = mpsim.load(f"targets, factors\nSig, Sig\n{name}, Sig\n{use.format(name)}")
    expected = {"Sig": "Sig", name: "Sig"} | ({"Out": f'!"{name}" & Sig'} if use else {})
    assert functions(model) == functions(mpsim.load(expected))


@pytest.mark.parametrize("line", ["Sig,b, c", "Sig', !Sig"])
def test_a_name_that_is_in_doubt_is_refused(line):
    with pytest.raises(mpsim.MPSimError, match="line 3"):
        mpsim.load(f"targets, factors\nOut, Sig\n{line}\n")


@pytest.mark.parametrize("word", ["MOD_B7", "THR_B7[3]", "ANY_B7"])
def test_spiddors_modulators_are_refused_by_name(word):
    with pytest.raises(mpsim.MPSimError, match=f"line 2: {word[:6]} is one of SPIDDOR's"):
        mpsim.load(f"B7 = B7\nT = B7 &! {word}\n")
    assert "MOD_x" in mpsim.load("B7 = B7\nT = B7 & MOD_x\n").inputs


def test_sbmls_initial_levels_are_told_and_kept(tmp_path, mpsim_command):
    folder_of(tmp_path, {"Transitions.csv": TRANSITIONS_TABLE, "Species.csv": SPECIES_TABLE})
    mpsim.save(tmp_path / "Transitions.csv", path := tmp_path / "m.sbml")
    path.write_text(path.read_text().replace("<model>", "<model><annotation/>"))
    model = mpsim.load(path)
    assert model.named_states == {"initial": {"S_b1": 1, "S_b2": 1, "X_b1": 0, "X_b2": 0}}
    assert "state 'initial' is not used" in mpsim_command("run", path, "--runs", 1)[2]
    assert "not used" not in mpsim_command("run", path, "--runs", 1, "--init", "initial")[2]
    with pytest.warns(mpsim.MPSimWarning, match="without the annotations of the file"):
        model.save(tmp_path / "again.sbml")
    assert mpsim.load(tmp_path / "again.sbml").named_states == model.named_states
    with pytest.warns(mpsim.MPSimWarning) as caught:
        model.save(tmp_path / "again.bnet")
    assert "without the annotations and initial levels" in str(caught[0].message)
