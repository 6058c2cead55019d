"""Live bioLQM and GINsim objects: stand-ins with the calls that we make, and the real ones."""

import shutil
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import colomoto_mpsim as mpsim
from tests.networks import functions
from tests.samples import LEVELS_GINML, LEVELS_RULES, zginml


class Node:
    def __init__(self, name, maximum=1):
        self.getNodeID, self.getMax = partial(str, name), partial(int, maximum)
        self.is_input = False

    def setInput(self, flag):
        self.is_input = flag


class Perturbation(str):
    def __new__(cls, name, notation):
        made = super().__new__(cls, name)
        made.getStringRepresentation = lambda: notation
        return made


class Lqm:
    def __init__(self, text, nodes, extra=()):
        self.text, self.getComponents, self.getExtraComponents = text, lambda: nodes, lambda: extra


def state(name, **levels):
    table = {Node(node): each for node, each in levels.items()}
    return SimpleNamespace(getName=lambda: name, getMap=lambda: table)


def graph(stored, extra=()):
    """The graph of `samples.zginml`. Its export is sorted, as bioLQM's is."""
    text = "".join(f"{name}, {rule}\n" for name, rule in sorted(LEVELS_RULES.items()))
    return SimpleNamespace(
        lqm=Lqm(text, [Node("Y"), Node("X", 2), Node("S")], extra), stored=stored
    )


@pytest.fixture
def _stand_ins(monkeypatch):
    def load(path):
        text = Path(path).read_text()
        return Lqm(text, [Node(line.partition(",")[0]) for line in text.splitlines()[1:]])

    biolqm = SimpleNamespace(
        is_biolqm_object=lambda source: isinstance(source, Lqm),
        save=lambda model, path, format: Path(path).write_text({"bnet": model.text}[format]),
        load=load,
    )
    launcher = SimpleNamespace(associated=lambda graph, key, create: graph.stored.get(key))
    ginsim = SimpleNamespace(
        is_ginsim_object=lambda source: hasattr(source, "lqm"),
        to_biolqm=lambda graph: graph.lqm,
        japi=SimpleNamespace(gs=launcher),
    )
    monkeypatch.setitem(sys.modules, "biolqm", biolqm)
    monkeypatch.setitem(sys.modules, "ginsim", ginsim)


@pytest.mark.usefixtures("_stand_ins")
def test_order_levels_and_functions():
    reduced = graph({}, extra=[Node("Out")])
    for source in (reduced, reduced.lqm):
        with pytest.warns(mpsim.MPSimWarning, match="reduced model: Out"):
            model = mpsim.load(source)
        assert model.components == ("Y", "X_b1", "X_b2", "S")
        assert functions(model) == functions(mpsim.load(LEVELS_RULES))
        assert model.named_states == model.named_mutations == {}
    with pytest.warns(mpsim.MPSimWarning, match="drops the clamps"):
        assert mpsim.load(model.mutate("S%0").to_biolqm()).rules["S"] == "0"


@pytest.mark.usefixtures("_stand_ins")
def test_a_graph_has_the_states_and_mutants_of_its_file(tmp_path):
    states = SimpleNamespace(
        getInitialStates=lambda: [state("resting cell", X=[0], Y=[0]), state("mixed", X=[2, 0])],
        getInputConfigs=lambda: [state("signal", S=[1], X=None)],
    )
    mutants = [Perturbation("X low, Y KO", "X%0:1,Y%0"), Perturbation("deaf", "S:X%0")]
    (tmp_path / "model.zginml").write_bytes(zginml())
    live, saved = (
        mpsim.load(graph({"initialState": states, "mutant": mutants})),
        mpsim.load(tmp_path / "model.zginml"),
    )
    assert (live.named_states, live.named_mutations) == (saved.named_states, saved.named_mutations)
    assert functions(live.mutate("deaf")) == functions(saved.mutate("deaf"))


@pytest.mark.usefixtures("_stand_ins")
def test_what_a_graph_does_not_give_is_said():
    with pytest.warns(mpsim.MPSimWarning, match="initialState list; load its file"):
        mpsim.load(graph({"initialState": object()}))
    mutants = [Perturbation("odd", "Y=0"), Perturbation("Y KO", "Y%0")]
    with pytest.warns(mpsim.MPSimWarning, match="'odd' is left out"):
        assert mpsim.load(graph({"mutant": mutants})).named_mutations == {"Y KO": "Y%0"}


@pytest.mark.usefixtures("_stand_ins")
def test_inputs_keep_their_flag_in_biolqm():
    with pytest.warns(mpsim.MPSimWarning, match="'IL-2' is 'IL_2'"):
        lqm = mpsim.to_biolqm("on <- 1\nlatch <- latch | IL-2 & dose:2")
    flagged = [node.getNodeID() for node in lqm.getComponents() if node.is_input]
    assert flagged == ["IL_2", "dose_b1", "dose_b2"]


@pytest.mark.parametrize(
    ("bits", "level"), [((0, 0), 0), ((1, 0), 1), ((1, 1), 2), ((1, "*"), -1), (("*", 0), -1)]
)
def test_an_attractor_as_ginsim_draws_it(bits, level):
    attractor = {"S": 1, "X_b1": bits[0], "X_b2": bits[1], "Y": "*"}
    for source in (LEVELS_GINML, LEVELS_RULES):
        for given in (attractor, mpsim.to_subspace(attractor)):
            drawn = mpsim.to_ginsim_state(source, given)
            assert drawn == {"S": 1, "X": level, "Y": -1}
            assert {type(value) for value in drawn.values()} == {int}


@pytest.mark.parametrize("flag", ["true", "TRUE", "1"])
def test_every_spelling_of_ginsims_input_flag(flag):
    assert mpsim.load(LEVELS_GINML.replace('input="true"', f'input="{flag}"')).inputs == ("S",)


@pytest.mark.skipif(not shutil.which("GINsim"), reason="the GINsim program is not on the path")
def test_live_objects_of_the_real_ginsim(tmp_path):
    import biolqm
    import ginsim

    (tmp_path / "model.zginml").write_bytes(zginml())
    lrg, expected = ginsim.load(str(tmp_path / "model.zginml")), mpsim.load(LEVELS_RULES)
    live = mpsim.load(lrg)
    assert live == expected
    assert live.named_states == mpsim.load(tmp_path / "model.zginml").named_states
    assert {"X%0:1 Y%0", "S:X%0"} <= set(live.named_mutations.values())
    mutant = biolqm.perturbation(ginsim.to_biolqm(lrg), "S%1")
    assert functions(mpsim.load(mutant)) == functions(expected.mutate("S%1"))
    exported = expected.to_biolqm()
    assert functions(mpsim.load(exported)) == functions(expected)
    assert [node.getNodeID() for node in exported.getComponents() if node.isInput()] == ["S"]
    assert ginsim.show(lrg, mpsim.to_ginsim_state(live, {"S": 1, "X": 2}))
