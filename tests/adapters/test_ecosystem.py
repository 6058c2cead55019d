"""Models and attractors, to and from the real packages."""

import json
import pickle
import sys

import biodivine_aeon
import libsbml
import mpbn
import pytest
from colomoto import minibn
from colomoto.types import Hypercube, HypercubeCollection
from colomoto_jupyter import tabulate
from hypothesis import given, settings
from pyboolnet import repository, state_space, trap_spaces
from pyboolnet.file_exchange import bnet2primes

import colomoto_mpsim as mpsim
from colomoto_mpsim.model.implicants import covering_implicants, prime_implicants
from tests.brute_force import situations
from tests.networks import CELL_DEATH, RACE, TOY_A, functions
from tests.samples import LEVELS_GINML, LEVELS_RULES
from tests.shared_data import shared_files
from tests.thorough import mostly_thorough

WAYS = ["bnet", "sbml", "minibn", "mpbn", "pyboolnet"]


def out_and_back(model, way, folder):
    if way in ("bnet", "sbml"):
        mpsim.save(model, folder / f"model.{way}")
        return mpsim.load(folder / f"model.{way}")
    return mpsim.load(getattr(mpsim, f"to_{way}")(model))


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=40)
@given(situation=situations())
def test_out_and_back_keeps_every_function(way, situation, tmp_path):
    model = mpsim.load(situation[0].rules())
    assert out_and_back(model, way, tmp_path) == model


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.filterwarnings("ignore:.*drops the clamps")
def test_mutations_survive(way, tmp_path):
    mutant = mpsim.load(LEVELS_GINML).mutate("S%1 X%0:1")
    assert functions(out_and_back(mutant, way, tmp_path)) == functions(mutant)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/ginsim/201[0-6]*.zginml")))
def test_published_models_go_out_and_back(path, tmp_path):
    model = mpsim.load(path)
    for way in WAYS:
        assert out_and_back(model, way, tmp_path) == model, way


@pytest.mark.parametrize("way", WAYS)
def test_names_that_a_target_cannot_hold_are_mapped_aloud(way, tmp_path):
    model = mpsim.load({'a "b"': "a_b", "a_b": "!a_b", "not": "a_b", "a b": "1"})
    with pytest.warns(mpsim.MPSimWarning, match="'a b' is 'a_b_2'"):
        back = out_and_back(model, way, tmp_path)
    assert back == mpsim.load({"a__b_": "a_b", "a_b": "!a_b", "not_2": "a_b", "a_b_2": "1"})


def test_saved_sbml_is_valid_and_keeps_awkward_ids(tmp_path):
    model = mpsim.load({"4EBP1": "s_x", "s_x": "!4EBP1 & cell", "x": "0"})
    assert out_and_back(model, "sbml", tmp_path) == model
    document = libsbml.readSBMLFromFile(str(tmp_path / "model.sbml"))
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    with pytest.raises(mpsim.MPSimError, match=r"\.bnet or \.sbml"):
        model.save(tmp_path / "model.zginml")


def test_other_tools_objects():
    expected = functions(mpsim.load(CELL_DEATH))
    aeon = biodivine_aeon.BooleanNetwork.from_bnet(CELL_DEATH)
    for source in (minibn.BooleanNetwork(CELL_DEATH), mpbn.MPBooleanNetwork(CELL_DEATH), aeon):
        assert functions(mpsim.load(source)) == expected
    with pytest.warns(mpsim.MPSimWarning, match="took the header"):
        assert (
            functions(mpsim.load(minibn.BooleanNetwork("Targets, Factors" + CELL_DEATH)))
            == expected
        )


def test_aeon_operators_inputs_and_unknown_functions():
    read = biodivine_aeon.BooleanNetwork.from_aeon
    model = mpsim.load(read("a -? c\nb -? c\n$c: a ^ b"))
    assert functions(model) == functions(mpsim.load({"c": "a & !b | !a & b"}))
    with pytest.raises(mpsim.MPSimError, match="b is not fully specified"):
        mpsim.load(read("a -> b"))


def test_multivalued_minibn():
    network = minibn.MultiValuedNetwork("S <- S\nX:1 <- S\nX:2 <- S & X\nY <- X:1 & !X:2\n")
    assert mpsim.load(network) == mpsim.load(LEVELS_RULES)


def test_mpbn_can_simulate_a_rule_that_only_looks_non_monotone():
    from mpbn.simulation import MPBNSim

    assert str(MPBNSim(mpsim.to_mpbn({"x": "!a & b | a"}))["x"]) == "a|b"


@settings(max_examples=60)
@given(situations(largest=5))
def test_mpbn_gets_the_fewest_terms_of_a_rule_that_is_no_sum_of_products(situation):
    negated = mpsim.load({k: f"!({rule})" for k, rule in situation[0].rules().items()})
    assert mpsim.load(negated.to_mpbn()) == negated
    for rule in negated._network.rules:
        cover, primes = covering_implicants(rule), prime_implicants(rule, 1)
        assert cover == primes if rule.is_monotone else all(each in primes for each in cover)


@pytest.mark.slow
@pytest.mark.parametrize("export", [mpsim.to_mpbn, mpsim.to_pyboolnet])
@pytest.mark.parametrize(
    "rule",
    [
        " & ".join(f"(p{k} | !q{k})" for k in range(19)),
        " & ".join(f"(p{k} | q{k} | r{k})" for k in range(50)),
        " xor ".join(f"p{k}" for k in range(40)),
    ],
    ids=["many literals", "many implicants", "parity"],
)
def test_an_exponential_normal_form_is_refused(export, rule):
    with pytest.raises(mpsim.LimitError, match="of wide: past the limit"):
        export({"wide": rule})


def test_mpbn_gets_a_short_normal_form_that_its_own_diagram_could_not_find():
    model = mpsim.load({"y": "x & (" + " | ".join(f"a{k} & b{k}" for k in range(40)) + ")"})
    assert len(model.to_mpbn()["y"].args) == 40
    assert mpsim.load(model.to_mpbn()) == model


def normal(primes):
    return {
        k: [{frozenset(each.items()) for each in side} for side in v] for k, v in primes.items()
    }


@settings(max_examples=30)
@given(situations())
def test_primes_are_pyboolnets(situation):
    rules = situation[0].rules()
    theirs = bnet2primes("".join(f"{name}, {rule}\n" for name, rule in rules.items()))
    assert normal(mpsim.to_pyboolnet(rules)) == normal(theirs)
    assert functions(mpsim.load(json.dumps(theirs))) == functions(mpsim.load(rules))


@pytest.mark.parametrize(
    ("primes", "message"),
    [
        ({"a": [[{"a": 0}]]}, "implicants of 0, implicants of 1"),
        ({"a": [[{"a": 0}], [{"a": 2}]]}, "0 or 1"),
        ({"a": [[{"a": 1}], [{"a": 1}]]}, "complement"),
    ],
)
def test_bad_primes(primes, message):
    with pytest.raises(mpsim.MPSimError, match=f"primes of 'a'.*{message}"):
        mpsim.load(primes)


# PyBoolNet takes a minute to find the primes of the one that is left out.
REPOSITORY = sorted(set(repository.get_all_names()) - {"n12c5"})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize("name", mostly_thorough(REPOSITORY))
def test_pyboolnets_repository(name):
    model, primes = mpsim.load(f"pyboolnet:{name}"), repository.get_primes(name)
    assert functions(model) == functions(mpsim.load(primes))
    most = 2000
    theirs = {
        frozenset(each.items())
        for each in trap_spaces.compute_trap_spaces(primes, "min", max_output=most)
    }
    ours = {
        frozenset((k, v) for k, v in a.items() if v != "*") for a in model.attractors(limit=most)
    }
    assert ours == theirs if len(theirs) < most else len(ours) == most


def test_our_attractors_suit_the_ecosystem_and_theirs_suit_us():
    model = mpsim.load(RACE)
    ours, peer, primes = (
        mpsim.simulate(model, [], seed=1).attractors,
        model.to_mpbn(),
        model.to_pyboolnet(),
    )
    assert all(type(each) is Hypercube for each in ours)
    assert sorted(map(str, ours)) == sorted(str(dict(sorted(a.items()))) for a in peer.attractors())
    assert HypercubeCollection(ours).count() == 3
    assert tabulate(ours).shape == (2, 3)
    assert pickle.loads(pickle.dumps(ours)) == ours
    fixed = next(each for each in ours if each.is_single_state)
    assert peer.reachability(peer.zero(), fixed)
    assert trap_spaces.is_trap_space(primes, fixed)
    assert state_space.state_is_in_subspace(primes, "010", fixed)
    assert all(state_space.is_subspace(primes, each, {"x": each["x"]}) for each in ours)
    assert {state_space.subspace2str(primes, mpsim.to_subspace(a)) for a in ours} == {"010", "10-"}
    for theirs in [
        *peer.attractors(),
        *trap_spaces.compute_trap_spaces(primes, "min", representation="str"),
    ]:
        assert list(mpsim.simulate(model, theirs, runs=20).probabilities) == [1]


def test_maboss_runs_a_mutant_from_its_clamped_state():
    with pytest.warns(mpsim.MPSimWarning, match="'node' is 'node_2'"):
        simulation = mpsim.load(TOY_A | {"node": "c"}).mutate("a%1").to_maboss(["b"])
    simulation.update_parameters(sample_count=100, max_time=50)
    last = simulation.run(only_final_state=True).get_last_states_probtraj()
    assert last.iloc[-1].to_dict() == {"a -- b": 1}


@pytest.mark.parametrize(
    ("module", "extra", "use"),
    [
        ("maboss", "maboss", lambda: mpsim.to_maboss(TOY_A)),
        ("cmaboss", "maboss", lambda: mpsim.compare(TOY_A, [])),
        ("biolqm", "ginsim", lambda: mpsim.to_biolqm(TOY_A)),
        ("pyboolnet", "pyboolnet", lambda: mpsim.load("pyboolnet:raf")),
    ],
)
def test_a_missing_extra_says_what_to_install(module, extra, use, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(mpsim.MissingExtraError, match=rf"pip install 'colomoto-mpsim\[{extra}\]'"):
        use()
