"""The ways out to MaBoSS and back, and the real MaBoSS as the judge."""

import random

import maboss
import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.adapters.maboss_samples import write_pair
from tests.model.test_joint_states import law_of
from tests.networks import CELL_DEATH, RACE
from tests.samples import LEVELS_GINML
from tests.sampling_checks import assert_follows, counts, table, with_unresolved
from tests.shared_data import reference, shared_files
from tests.thorough import mostly_thorough

SINGLE = {"depth": 1, "rates": "single"}


@pytest.fixture
def model(tmp_path):
    return mpsim.load(write_pair(tmp_path))


@pytest.fixture(params=["file", "cmaboss", "pyMaBoSS"])
def out_and_back(request, tmp_path, monkeypatch):
    monkeypatch.setattr(maboss.Simulation, "check", lambda *_, **__: [])  # it runs the program

    def travel(model):
        if request.param == "cmaboss":
            return mpsim.load(model.to_maboss())
        model.save(path := tmp_path / "out.bnd")
        return mpsim.load(path if request.param == "file" else maboss.load(str(path)))

    return travel


def test_out_and_back_keeps_rules_speeds_initial_law_and_outputs(model, out_and_back):
    for each in (model, model.mutate("Death%0"), model.with_speeds(None)):
        back = out_and_back(each)
        assert (back, back.outputs) == (each, each.outputs)
        assert law_of(back, "initial").expected == law_of(each, "initial")


def test_speeds_come_back_exactly_whatever_their_median(out_and_back):
    model = mpsim.load({"b": "max", "one": "1", "max": "max", "a": "!b"}).mutate("a%1")
    model = model.with_speeds({"b": (1 / 3, 7), "one": (5, 0.01), "max": 3, "a": (2, 100)})
    assert out_and_back(model) == model


def test_a_live_simulation_brings_its_mutations_initial_state_and_outputs(tmp_path, monkeypatch):
    monkeypatch.setattr(maboss.Simulation, "check", lambda *_, **__: [])
    model = mpsim.load(CELL_DEATH)
    model.save(tmp_path / "m.bnd")
    simulation = maboss.load(str(tmp_path / "m.bnd"))
    simulation.mutate("C3", "OFF")
    maboss.set_nodes_istate(simulation, model.components, [1, 0])
    simulation.network.set_istate(["TNF", "FAS"], {(1, 0): 0.4, (0, 1): 0.6})
    simulation.network.set_output(["NFkB"])
    loaded = mpsim.load(simulation)
    assert (loaded, loaded.outputs) == (model.mutate("C3%0"), ("NFkB",))
    expected = law_of(model, {("TNF", "FAS"): {(1, 0): 0.4, (0, 1): 0.6}}).expected
    assert law_of(loaded, "initial") == expected
    assert law_of(model, simulation.network.get_istate()) == expected


def test_a_rate_that_pymaboss_fills_in_without_a_logic_is_zero(tmp_path, monkeypatch):
    monkeypatch.setattr(maboss.Simulation, "check", lambda *_, **__: [])
    path = write_pair(tmp_path, "node A { logic = A; } node B { rate_up = A; }", "")
    assert mpsim.load(maboss.load(str(path))).rules == {"A": "A", "B": "A | B"}


@pytest.mark.slow
def test_maboss_takes_a_rule_of_thousands_of_clauses():
    model = mpsim.load({"a": " | ".join(["(a & b)"] * 6000 + ["c"])})
    assert mpsim.load(model.to_maboss()) == model
    with pytest.raises(mpsim.MPSimError, match="a rule may nest too deep"):
        mpsim.to_maboss({"a": "b & (c | (" * 3000 + "a" + "))" * 3000})


def test_free_values_of_a_table_are_spelt_out_for_maboss():
    model, rows = mpsim.load(RACE), pd.DataFrame(0, range(2), mpsim.load(RACE).components, object)
    rows.iloc[0, :2] = "*", 1
    assert law_of(mpsim.load(model.to_maboss(rows)), "initial") == law_of(model, rows).expected


@pytest.mark.parametrize(
    "export",
    [
        mpsim.to_minibn,
        mpsim.to_mpbn,
        mpsim.to_pyboolnet,
        lambda model: model.save("m.bnet"),
        lambda model: model.save("m.sbml"),
    ],
)
def test_an_export_that_drops_speeds_says_so(export, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mutant = model.mutate("Marker%0", clamp=False)  # a clamp would get a warning of its own
    export(mutant.with_speeds(None))
    with pytest.warns(mpsim.MPSimWarning, match=r"drops the speeds of \['Signal', 'Death'\]"):
        export(mutant)


def test_an_export_that_drops_display_names_says_so(tmp_path):
    mpsim.save({"a": "!a"}, path := tmp_path / "m.sbml")
    path.write_text(path.read_text().replace('qual:id="a"', 'qual:id="a" qual:name="Akt"'))
    model = mpsim.load(path)
    model.save(path)
    for name in ("m.bnet", "m.bnd"):
        with pytest.warns(mpsim.MPSimWarning, match="drops the display names {'a': 'Akt'}"):
            model.save(tmp_path / name)


def random_expression(draw, depth):
    """With few brackets, so that the operators' order decides."""
    if depth == 0:
        return draw.choice(["A", "B", "C", "A", "B", "C", "0", "2", ".5", "$p"])
    a, b, c = (random_expression(draw, draw.randrange(depth)) for _ in range(3))
    signs = "+ - * / < > <= >= == != & && AND | || or ^ Xor"
    binary = f"{a} {draw.choice(signs.split())} {b}"
    others = [f"!{a}", f"not {a}", f"-{a}", f"({binary})", f"{a} ? {b} : {c}", f"exp({a}, 2)"]
    return draw.choice([binary] * 7 + others)


def test_expressions_mean_what_they_mean_to_maboss(tmp_path):
    draw = random.Random(1)
    rules = {f"y{k}": random_expression(draw, 5) for k in range(250)}
    bnd = "".join(f"node {name} {{ }}\n" for name in "ABC")
    bnd += "".join(f"node {name} {{ logic = {rule}; }}\n" for name, rule in rules.items())
    path = write_pair(
        tmp_path, bnd, "$p = 3; sample_count = 150; max_time = 99; use_mtrandgen = 1;"
    )
    model, simulation = mpsim.load(path), maboss.load(str(path), cmaboss=True)
    simulation.update_parameters(use_physrandgen=0)
    labels = simulation.run(only_final_state=True).get_last_states_probtraj().columns
    assert len(labels) == 8
    for label in labels:
        state = {name: int(name in label.split(" -- ")) for name in model.components}
        assert model(state) == state


def real_maboss(model, init, runs, **options):
    result = mpsim.compare(model, init, dynamics=[], runs=runs, seed=1, **options)
    return result.results["maboss"]


@pytest.mark.slow
def test_maboss_runs_with_the_speeds_and_the_initial_law(model):
    race = mpsim.load({"x": "!y", "y": "!x"}).with_speeds({"x": (2, 1)})
    assert_follows(counts(real_maboss(race, [], 5000)), {"10": 2 / 3, "01": 1 / 3})
    law = with_unresolved(table(mpsim.solve(model, "initial", **SINGLE)))
    assert_follows(counts(real_maboss(model, "initial", 10_000)), law)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize("name", ["maboss", "pyboolnet"])
def test_simulators_go_on_from_a_result(name):
    before = mpsim.load({"a": "a", "b": "!b & a", "x": "!a & !y", "y": "!a & !x"})
    first = mpsim.simulate(before, {"a": 0.4, "x": 0.5}, max_steps=0, runs=999, seed=1)
    model = {name: name for name in "abxy"}
    result = mpsim.compare(model, first, dynamics=[], simulators=name, runs=1500, seed=1)
    law = with_unresolved(law_of(before, first).expected)
    assert_follows(counts(result.results[name]), law)
    assert list(result.results[name].unresolved_reasons) == ["earlier"]


def test_maboss_runs_are_independent():
    model = {f"i{k}": f"i{k}" for k in range(60)}
    result = real_maboss(model, "random", 1000)
    states = np.array([list(attractor.values()) for attractor in result.attractors])
    together = (states.T * result.probabilities) @ states
    assert np.abs(together[np.triu_indices(60, 1)] - 0.25).max() < 0.08


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize("name", ["maboss", "pyboolnet"])
@pytest.mark.parametrize(("init", "steps"), [([], 2), (["a"], 1), (["a", "b"], 0)])
def test_simulators_take_exactly_max_steps(name, init, steps):
    def unresolved(max_steps):
        options = {"dynamics": [], "simulators": name, "runs": 20, "max_steps": max_steps}
        return mpsim.compare({"a": 1, "b": "a"}, init, **options).results[name].unresolved

    assert unresolved(steps) == 0
    assert not steps or unresolved(steps - 1) == 1


def test_pyboolnet_refuses_speeds(model):
    with pytest.raises(mpsim.MPSimError, match="PyBoolNet's walk has no speeds"):
        mpsim.compare(model, "initial", simulators="pyboolnet")


def test_a_model_without_an_initial_state_is_saved_to_start_from_random_levels(tmp_path):
    model = mpsim.load(LEVELS_GINML)
    model.save(tmp_path / "m.bnd")
    assert law_of(mpsim.load(tmp_path / "m.bnd"), "initial") == law_of(model, "random").expected


@pytest.mark.slow
@pytest.mark.parametrize("path", shared_files("models/maboss/*.bnd"))
def test_published_models_go_out_and_come_back(path, tmp_path):
    model = mpsim.load(path)
    model.save(tmp_path / "m.bnd")
    for back in (mpsim.load(tmp_path / "m.bnd"), mpsim.load(model.to_maboss())):
        assert (back, back.outputs) == (model, model.outputs)
        for name, value in model.named_states["initial"].items():
            assert back.named_states["initial"][name] == pytest.approx(value)


# At the reference's max_time, MaBoSS is still on its way from these starts. So it is run here for
# longer: (runs, steps).
UNSETTLED = {("lncap", "random"): (400, 4000), ("sizek", "initial"): (100, 30_000)}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/maboss/*.bnd")))
def test_published_models_give_maboss_results(path):
    model, expected, runs = mpsim.load(path), reference("maboss.json")[path.stem], 20_000
    for init in expected.keys() & {"initial", "random"}:
        result = mpsim.simulate(model, init, runs=runs, seed=1, max_steps=100_000, **SINGLE)
        activity = result.activity(list(model.components))
        theirs, their_runs = pd.Series(expected[init])[activity.index], expected["runs"]
        slack = 0
        if (path.stem, init) in UNSETTLED:
            their_runs, steps = UNSETTLED[path.stem, init]
            longer = real_maboss(model, init, their_runs, max_steps=steps)
            theirs, slack = longer.activity(list(model.components))["mean"], longer.unresolved
            assert slack < 0.04
        ours = theirs.clip(activity["on"], activity["on"] + activity["oscillating"])
        mean = (ours + theirs) / 2
        error = np.sqrt((mean * (1 - mean)).clip(1 / their_runs) * (1 / runs + 1 / their_runs))
        assert list(activity.index[(ours - theirs).abs() > 4.5 * error + slack]) == [], init
