import algorecell_types
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.model import mutations
from colomoto_mpsim.model.mutations import describe
from colomoto_mpsim.results.storage import legacy
from tests.networks import TOY_A, functions
from tests.samples import LEVELS_GINML


def start(model, init):
    return mpsim.trajectories(model, init, steps=0, runs=1).states[0, 0].tolist()


@pytest.mark.parametrize(
    "mutation",
    [
        {"a": 0, "c": 1},
        {"a": "OFF", "c": "on"},
        {"a": False, "c": "1"},
        "a%0 c%1",
        " a % 0, c%1:1 ",
        ["a%0", {"c": 1}],
        algorecell_types.PermanentPerturbation({"a": 0, "c": 1}),
    ],
)
def test_forms_of_one_mutation(mutation):
    model = mpsim.load(TOY_A)
    mutant = model.mutate(mutation)
    assert mutant.rules == {"a": "0", "b": "a", "c": "1"}
    assert start(mutant, ["a", "b"]) == [0, 1, 1]
    assert start(model.mutate(mutation, clamp=False), ["a", "b"]) == [1, 1, 0]
    assert model == mpsim.load(TOY_A)


def test_a_new_rule_lifts_an_earlier_clamp_and_leaves_the_other_rules_compiled():
    model = mpsim.load(TOY_A)
    mutant = model.mutate("c%1").mutate({"c": "a & !b"})
    assert mutant.rules["c"] == "a & !b"
    assert start(mutant, []) == [0, 0, 0]
    assert mutant._network.rules[1] is model._network.rules[1]


def test_a_blocked_interaction_changes_its_target_alone():
    assert mpsim.load(TOY_A).mutate("a:c%0") == mpsim.load(TOY_A | {"c": "b | c"})
    assert mpsim.load({"A:B": "1", "A": "B"}).mutate("A:B%0").rules["A:B"] == "0"


def test_levels_and_ranges():
    model = mpsim.load(LEVELS_GINML)
    assert [model.mutate("X%1").rules[bit] for bit in ("X_b1", "X_b2")] == ["1", "0"]
    assert model.mutate({"X": "ON"}) == model.mutate("X%2")
    ranged = model.mutate("X%0:1")
    assert (ranged.rules["X_b1"], ranged.rules["X_b2"]) == (model.rules["X_b1"], "0")
    assert start(ranged, {"X": 2}) == [0, 1, 0, 0]
    assert start(model.mutate("X%1:2"), []) == [0, 1, 0, 0]
    assert model.mutate("X:Y%1").rules["Y"] == "1"
    assert model.mutate("X:Y%2").rules["Y"] == "0"


def test_a_blocked_self_regulation_keeps_the_bits_in_order():
    expected = mpsim.load(
        LEVELS_GINML.replace('str="S &amp; X"', 'str="S"').replace("S &amp; !X", "S &amp; !S")
    )
    assert functions(mpsim.load(LEVELS_GINML).mutate("X:X%1")) == functions(expected)
    with pytest.raises(mpsim.MPSimError, match="lost in a Booleanized model"):
        mpsim.load(mpsim.load(LEVELS_GINML).rules).mutate("X:X%1")


@pytest.mark.parametrize(
    ("mutation", "message"),
    [
        ("A%0", "unknown component 'A'; did you mean 'a'"),
        ({"z": 0}, "unknown component 'z'"),
        ({"a": "z & b"}, "unknown component 'z'"),
        ("a%2", "must be 0 or 1"),
        ({"a": 0.5}, "must be 0 or 1"),
        ({"a": None}, "must be 0 or 1"),
        ("a%1:0", "empty"),
        ("a%0 b", "cannot read 'b'"),
        ("b a%0", "unknown component 'b a'"),
        ("a%0x", "cannot read"),
        ("a%", "cannot read"),
        ("a", "cannot read"),
        ("", "cannot read"),
        ("a%0 a%1", "more than once"),
        ("c:a%0", "c is not a regulator of a"),
        (None, "expected a dict"),
        (algorecell_types.TemporaryPerturbation({"a": 0}), "only a PermanentPerturbation"),
    ],
)
def test_a_bad_mutation_is_never_the_wild_type(mutation, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(TOY_A).mutate(mutation)


def test_lists_of_mutants():
    assert mpsim.single_mutants(LEVELS_GINML, ["X"]) == [{"X": 0}, {"X": 2}]
    assert len(mpsim.single_mutants(LEVELS_GINML)) == 6
    doubles = mpsim.double_mutants(TOY_A)
    assert len({frozenset(mutant.items()) for mutant in doubles}) == len(doubles) == 12
    with pytest.raises(mpsim.MPSimError, match="unknown component"):
        mpsim.single_mutants(TOY_A, ["z"])


@pytest.mark.parametrize(
    "mutation",
    [
        "a=0 c=1",
        "a = OFF, c=on",
        "a%KO; c%OE",
        {"a": "KO", "c": "ki", "b": "WT"},
        (("a", 0), ("c", 1)),
        [["a", "OFF"], ("c", True)],
        pytest.param(frozenset([("c", 1), ("a", 0)]), id="frozenset"),
        [("a", 0), "c=1"],
    ],
    ids=str,
)
def test_other_tools_spellings_and_the_names_that_tables_give_them(mutation):
    model = mpsim.load(TOY_A)
    assert model.mutate(mutation) == model.mutate(describe(mutation)) == model.mutate("a%0 c%1")


def test_pairs_are_named_as_the_dict_is():
    assert describe((("a", 0), ("c", 1))) == describe({("c", 1), ("a", 0)}) == "a%0 c%1"


def test_a_component_named_like_a_level_stays_a_component():
    model = mpsim.load({"a": "1", "KO": "a"})
    assert model.mutate({"a": "KO"}).rules == model.mutate("a=KO").rules == {"a": "KO", "KO": "a"}
    assert model.mutate("a = !KO & a").rules["a"] == "!KO & a"


@pytest.mark.parametrize("name", ["recA/recB", "Viral replication", "PI(4,5)P2", "O2 5%", "n=1 x"])
def test_any_name_can_be_mutated(name):
    model = mpsim.load({name: "1", "b": "0"})
    for text in (f"{name}%0 b%1", f"b=1, {name}=0", f"'{name}'%0,b%1"):
        assert model.mutate(text).rules == {name: "0", "b": "1"}


LADDER = {"S": "S", "X_b1": "S | (X_b1 & X_b2)", "X_b2": "X_b1 & S", "Y": "Y | (X_b1 & !X_b2)"}


@pytest.mark.parametrize(("mutation", "start"), [("X%2", 0), ("X%0", 2)])
def test_without_a_clamp_a_forced_component_moves_a_level_at_a_time(mutation, start):
    mutant = mpsim.load(LADDER).mutate(mutation, clamp=False)
    result = mpsim.solve(mutant, {"X": start}, depth=1, rates="single")
    assert result.phenotypes(["Y"])["Y"] == pytest.approx(0.5)


def test_clamped_levels_keep_the_constant_rules_that_saved_results_were_made_with():
    mutant = mpsim.load(LADDER).mutate("X%2")
    assert (mutant.rules["X_b1"], mutant.rules["X_b2"]) == ("1", "1")
    assert mutant._network.rules[1] is mpsim.load(TOY_A).mutate("b%1")._network.rules[1]


@pytest.mark.parametrize("rule", ["s | !s", "!(s & !s)"])
def test_a_new_rule_that_is_constant_is_not_clamped(rule):
    """K and M race from zeros, so M is on in half of the runs, unless K starts on."""
    rules = {"s": "s", "K": "s", "M": "M | !K"}
    model, edited = mpsim.load(rules), mpsim.load(rules | {"K": rule})

    def mean(mutant):
        result = mpsim.solve(mutant, [], dynamics="fully-asynchronous")
        return result.activity("M")["mean"].item()

    for mutant in (model.mutate(f"K={rule}"), model.mutate("K%0").mutate({"K": rule})):
        assert mutant.fingerprint == edited.fingerprint
        assert mean(mutant) == pytest.approx(0.5)
    assert mean(model.mutate("K=1")) == mean(model.mutate({"K": "ON"})) == 0
    assert start(model.mutate("K=s & !s"), ["K"]) == [0, 1, 0]


def test_a_latch_whose_trigger_is_cut_is_not_drawn_as_an_input():
    model = mpsim.load({"a": "a", "latch": "a | latch"})

    def drawn(mutant):
        laws = mpsim.solve(mutant, "inputs").metadata["init"]["random"]
        return [name for law in laws for name in law["components"]]

    cut = model.mutate("a:latch%0")
    assert drawn(cut) == drawn(cut.mutate("a:latch%0")) == ["a"]
    assert drawn(model.mutate({"latch": "latch"})) == ["a", "latch"]
    assert drawn(cut.mutate({"latch": "latch"})) == ["a", "latch"]


def test_a_checkpoint_of_a_release_that_clamped_such_a_rule_is_mended(tmp_path, monkeypatch):
    def screened():
        options = {"dynamics": "fully-asynchronous", "readouts": "M", "seed": 1, "jobs": 1}
        mutants = {"rule": "K=s | !s", "level": "K%1"}
        rules = {"s": "s", "K": "s", "M": "M | !K"}
        study = mpsim.screen(rules, [], mutants, runs=2000, checkpoint=tmp_path, **options)
        return study.activity()["mean"].tolist()

    monkeypatch.setattr(legacy, "CLAMPED_RULES", (mpsim.__version__,))
    with monkeypatch.context() as earlier:
        earlier.setattr(mutations, "_clamps", lambda *_: {"K": 1})
        assert screened() == [1, 0, 0]
    with pytest.warns(mpsim.MPSimWarning, match="computed again: rule$"):
        assert screened() == pytest.approx([1, 0.5, 0], abs=0.05)
