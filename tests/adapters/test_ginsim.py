import json
from collections import Counter

import pytest

import colomoto_mpsim as mpsim
from tests.networks import functions
from tests.samples import LEVELS_GINML, LEVELS_RULES, archive, ginml, zginml
from tests.sampling_checks import assert_same_law
from tests.shared_data import (
    SHARED,
    needs_shared,
    paper_setup,
    reference,
    shared_files,
    study_counts,
)
from tests.thorough import mostly_thorough


@pytest.fixture
def load(tmp_path):
    def from_bytes(data):
        (tmp_path / "model.zginml").write_bytes(data)
        return mpsim.load(tmp_path / "model.zginml")

    return from_bytes


def test_archives_old_and_new_and_plain_xml(load):
    expected = mpsim.load(LEVELS_RULES)
    assert load(zginml()) == load(archive({"ginml": LEVELS_GINML})) == expected
    assert load(LEVELS_GINML.encode()) == expected


def test_stored_states_and_mutants(load):
    model = load(zginml())
    assert model.named_states == {
        "resting cell": {"S": "*", "X": 0, "Y": 0},
        "mixed": {"S": "*", "X": [0, 2], "Y": "*"},
        "signal": {"S": 1, "X": "*", "Y": "*"},
    }
    assert model.named_mutations == {"X low, Y KO": "X%0:1 Y%0", "deaf": "S:X%0"}
    assert model.mutate("X low, Y KO") == model.mutate("X%0:1 Y%0")
    for init, start in [
        ("resting cell,signal", [1, 0, 0, 0]),
        ("resting cell,S=0,Y", [0, 0, 0, 1]),
    ]:
        assert (mpsim.trajectories(model, init, steps=0, runs=30).states == start).all()
    with pytest.raises(mpsim.MPSimError, match="disagree on X"):
        mpsim.simulate(model, ["resting cell", "mixed"])


def test_stale_stored_entries_are_reported(load):
    states = '<initialStates><initialState name="s" value="Gone;1 Y;1"/></initialStates>'
    mutants = '<l><mutant name="m"><change target="Gone" min="0" max="0"/></mutant></l>'
    with pytest.warns(mpsim.MPSimWarning) as caught:
        model = load(zginml(states=states, mutants=mutants))
    assert ["Gone" in str(warning.message) for warning in caught] == [True, True]
    assert (model.named_states["s"]["Y"], model.named_mutations) == (1, {})


def target(body, attributes=""):
    """The function of a node T that has two interactions from M and one from A."""
    nodes = f"""<node id="M" maxvalue="2" input="true"/><node id="A" maxvalue="1" input="true"/>
        <node id="T" maxvalue="1" {attributes}>{body}</node>"""
    edges = """<edge id="M:T:1" from="M" to="T" minvalue="1" maxvalue="2"/>
        <edge id="M:T:2" from="M" to="T" minvalue="2"/>
        <edge id="A:T" from="A" to="T" minvalue="5"/>"""
    return functions(mpsim.load(ginml(nodes, edges)))["T"]


def value(level, *expressions):
    return f'<value val="{level}">{"".join(f"<exp str={text!r}/>" for text in expressions)}</value>'


def parameter(level, ids):
    return f'<parameter idActiveInteractions="{ids}" val="{level}"/>'


@pytest.mark.parametrize(
    ("body", "attributes", "rule"),
    [
        (value(1, "M"), "", "M_b1"),
        (value(1, "M:1"), "", "M_b1 & !M_b2"),
        (value(1, "M#2", "!A"), "", "M_b1 & M_b2 | !A"),
        (value(1, "M") + value(1, "A"), "", "A"),
        (value(1, "M") + value(0, "A"), "", "M_b1 & !A"),
        (parameter(1, " M:T:2 A:T:0"), "", "M_b1 & M_b2 & A"),
        (parameter(0, "A:T") + parameter(1, "A:T") + value(1, "A"), "", "A & M_b1"),
        ('<parameter val="1"/>', "", "!A & !M_b1"),
        ("", 'basevalue="1"', "!A & !M_b1"),
        (value(1, "A"), 'input="true"', "T"),
        ("", "", "0"),
    ],
)
def test_parameters_and_expressions(body, attributes, rule):
    assert target(body, attributes) == functions(mpsim.load({"T": rule}))["T"]


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        (value(1, "A", "Z"), "A"),
        (value(1, "A", "M:3"), "A"),
        (value(1, "A", "M | | A"), "A"),
        (parameter(1, "A:T Z:T"), "A & !M_b1"),
    ],
)
def test_what_ginsim_drops_is_dropped_with_a_warning(body, rule):
    with pytest.warns(mpsim.MPSimWarning, match="dropped"):
        assert target(body) == functions(mpsim.load({"T": rule}))["T"]


def test_ids_are_made_valid_and_an_inconsistent_order_is_ignored():
    nodes = f'<node id="4E-BP" maxvalue="1">{value(1, "!4E-BP")}</node><node id="B" maxvalue="1"/>'
    model = mpsim.load(ginml(nodes, '<edge id="e" from="4E-BP" to="4E-BP"/>', "B Gone"))
    assert model.rules == {"_4E_BP": "!_4E_BP", "B": "0"}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zginml()[:400], "damaged or truncated"),
        (archive({"notes.txt": "hello"}), "holds no GINsim-data"),
        (zginml(LEVELS_GINML.replace('val="2"', 'val="3"')), "node X: the value 3 is out of"),
        (zginml(LEVELS_GINML.replace('from="S"', 'from="Q"')), "unknown node 'Q'"),
        (zginml(LEVELS_GINML.replace('id="Y"', 'id="S"')), "declared twice"),
        (zginml(LEVELS_GINML.replace('maxvalue="2"', 'maxvalue="x"')), "whole number"),
        (zginml(LEVELS_GINML.replace("regulatory", "dynamical")), "no regulatory graph"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archives(load, data, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        load(data)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*conditions in the stored mutants")
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/ginsim/*.zginml")))
def test_published_file(path):
    model = mpsim.load(path)
    assert functions(model) == functions(mpsim.load(path.with_suffix(".bnet")))
    for name, mutation in model.named_mutations.items():
        assert model.mutate(name) == model.mutate(mutation)
    for name, state in list(model.named_states.items())[:5]:
        by_name, by_value = (
            mpsim.trajectories(model, s, steps=0, runs=3, seed=1) for s in (name, state)
        )
        assert (by_name.states == by_value.states).all()


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(
    ("setup", "file"), [("bladder", "*Bladder_Model"), ("tumour_invasion", "*Model_Master_Model")]
)
def test_the_papers_results_come_out_of_the_ginsim_files(mpsim_command, setup, file):
    [path] = (SHARED / "models" / "ginsim").glob(f"{file}.zginml")
    rows = [r for r in reference("paper-study.json") if r["setup"].startswith(setup)]
    for row in (row for row in rows if row["mutant"] == "Wild type"):
        init = ",".join(paper_setup(row["setup"])[1])
        options = "--depth", row["depth"], "--rates", row["rates"], "--runs", 50_000, "--seed", 1
        _, out, _ = mpsim_command("run", path, "--init", init, *options, "--format", "json")
        found = Counter({each["state"]: each["count"] for each in json.loads(out)["attractors"]})
        assert found.total() == 50_000
        assert_same_law(found, study_counts(row, mpsim.load(path)))
