"""Perturbations that end, and lists of strategies."""

import pytest
from algorecell_types import (
    FromAny,
    FromSteadyState,
    InstantaneousPerturbation,
    PermanentPerturbation,
    ReleasePerturbation,
    ReprogrammingStrategies,
    TemporaryPerturbation,
)

import colomoto_mpsim as mpsim
from tests.networks import RACE
from tests.sampling_checks import assert_follows, counts, table
from tests.studies.models import BOTH, DEPTH_1, FULL

# The drug decays, and may do so before it has set the latch.
LATCH = {"drug": "0", "latch": "latch | drug"}
KINDS = [PermanentPerturbation, TemporaryPerturbation, InstantaneousPerturbation]


def test_how_long_each_perturbation_lasts():
    study = mpsim.screen(LATCH, [], [kind({"drug": 1}) for kind in KINDS], dynamics=DEPTH_1, seed=1)
    assert study.mutants[1:] == ["drug%1", "temporary drug%1", "instantaneous drug%1"]
    means = study.activity(["drug", "latch"])["mean"]
    assert list(means) == pytest.approx([0, 0, 1, 1, 0, 1, 0, 0.5], abs=0.02)
    assert study["temporary drug%1", DEPTH_1].metadata["held"] == "drug%1"
    assert study["instantaneous drug%1", DEPTH_1].metadata["init"]["active"] == ["drug"]


@pytest.mark.parametrize("clamp", [True, False])
@pytest.mark.parametrize("dynamics", [*BOTH, "variable-depth"])
def test_a_temporary_perturbation_is_the_treatment_and_then_its_withdrawal(dynamics, clamp):
    # While h is held, z oscillates if x has won. Its value on release then starts another race.
    rules = RACE | {"h": "0", "z": "h & x & !z", "w": "w | z & !h"}
    model, init = mpsim.load(rules), {"y": 0.3}
    treated = mpsim.solve(model.mutate("h%1", clamp), init, dynamics=dynamics)
    exact = table(mpsim.solve(model, treated, dynamics=dynamics))
    assert sum(chance > 0.01 for chance in exact.values()) >= 3
    options = {"dynamics": dynamics, "clamp": clamp, "runs": 40_000, "seed": 1}
    study = mpsim.screen(model, init, {"ends": TemporaryPerturbation({"h": 1})}, **options)
    assert_follows(counts(study["ends", dynamics]), {k: p for k, p in exact.items() if p})
    kept = mpsim.screen(model, init, [TemporaryPerturbation({"h": 1})], readouts="w", **options)
    truth = mpsim.solve(model, treated, dynamics=dynamics).activity("w")["mean"].item()
    assert kept.activity()["mean"][1] == pytest.approx(truth, abs=0.009)


def test_kinds_combine_in_a_list_and_pair_for_synergy():
    pulse, stay = TemporaryPerturbation({"drug": 1}), PermanentPerturbation({"other": 1})
    rules = LATCH | {"other": "0", "latch": "latch | drug & other"}
    study = mpsim.screen(rules, [], [pulse, stay, "drug%1", [pulse, stay]], dynamics=FULL, runs=500)
    [row] = study.synergy("latch", goal="up").itertuples()
    assert (row.mutant, row.first) == ("other%1, temporary drug%1", "temporary drug%1")
    assert (row.excess, row.verdict) == (1, "synergy")


def test_reprogramming_strategies_are_the_list_of_mutants():
    strategies = ReprogrammingStrategies()
    for kind in KINDS:
        strategies.add(FromAny(kind({"latch": 1})))
    study = mpsim.screen(LATCH, [], strategies, runs=100)
    assert set(study.ranking("latch", "up")["worst_change"]) == {1}
    assert len(study.mutants) == 4

    second = FromAny(ReleasePerturbation({"drug": 1}))
    strategies.add(FromSteadyState("a0", TemporaryPerturbation({"drug": 1}), second))
    with pytest.warns(mpsim.MPSimWarning, match="starts from init"):
        study = mpsim.screen(LATCH, [], strategies, runs=100)
    assert (study.mutants[4:], study.failures) == (["temporary drug%1, then release drug"], {})


@pytest.mark.parametrize("kind", KINDS)
def test_a_treatment_by_its_name_is_that_perturbation(kind):
    name, options = kind.__name__.removesuffix("Perturbation"), {"runs": 200, "seed": 1}
    same = mpsim.screen(LATCH, [], [{"drug": 1}], treatment=name, **options)
    assert same.to_json() == mpsim.screen(LATCH, [], [kind({"drug": 1})], **options).to_json()


def test_a_perturbation_keeps_its_kind_and_an_unknown_treatment_is_refused():
    mutants = [PermanentPerturbation({"drug": 1}), "drug%1"]
    study = mpsim.screen(LATCH, [], mutants, treatment="temporary", runs=10)
    assert study.mutants[1:] == ["drug%1", "temporary drug%1"]
    with pytest.raises(mpsim.MPSimError, match="did you mean 'temporary'"):
        mpsim.screen(LATCH, [], mutants, treatment="temporal")


# The cell is primed by one drug alone, and then killed by the other alone.
ORDERED = {"p": "0", "q": "0", "primed": "primed | p & !q", "dead": "dead | primed & q & !p"}
P, Q = TemporaryPerturbation({"p": 1}), TemporaryPerturbation({"q": 1})


def test_a_tuple_or_a_strategy_runs_in_order_and_a_list_at_once():
    strategies = ReprogrammingStrategies()
    strategies.add(FromAny(Q, FromAny(P)))
    strategies.add(FromAny(P, FromAny(Q)))
    forth, back = "temporary p%1, then temporary q%1", "temporary q%1, then temporary p%1"

    def deaths(mutants):
        study = mpsim.screen(ORDERED, [], mutants, dynamics=DEPTH_1, readouts="dead", seed=1)
        return dict(zip(study.mutants[1:], study.activity()["mean"][1:], strict=True))

    assert deaths(strategies) == {back: 0, forth: 1}
    assert list(deaths(strategies.perturbations()).items()) == [(forth, 1), (back, 0)]
    assert deaths([[P, Q]]) == {"temporary p%1 q%1": 0}


@pytest.mark.parametrize("clamp", [True, False])
@pytest.mark.parametrize("dynamics", BOTH)
def test_a_sequence_is_a_chain_of_exact_solutions(dynamics, clamp):
    rules = {"h": "0", "k": "0", "g": "0", "z": "h & !z", "v": "v | k & z", "w": "w | !g & !h & v"}
    rules |= {"u": "u | k & !g & h", "s": "s | g & h & z"}
    steps = (
        TemporaryPerturbation({"h": 1}),
        InstantaneousPerturbation({"k": 1}),
        PermanentPerturbation({"g": 1}),
        ReleasePerturbation({"h"}),
        TemporaryPerturbation({"g": 0}),
    )
    model, options = mpsim.load(rules), {"dynamics": dynamics}
    result = mpsim.solve(model.mutate("h%1", clamp), [], **options)
    kicked = result.to_dataframe().assign(k=1)
    result = mpsim.solve(model.mutate("h%1", clamp), kicked, **options)
    for mutation in ("h%1 g%1", "g%1", "g%0", "g%1"):
        result = mpsim.solve(model.mutate(mutation, clamp), result, **options)
    exact = {key: chance for key, chance in table(result).items() if chance}
    assert len(exact) >= 2
    study = mpsim.screen(model, [], {"all": steps}, clamp=clamp, runs=20_000, seed=1, **options)
    assert_follows(counts(study["all", dynamics]), exact)


def test_a_sequence_moves_between_levels():
    model = "X:2 <- X:2\nX:1 <- X:1 & !X:2\nhigh <- high | X:2\nback <- back | high & !X"
    steps = tuple(InstantaneousPerturbation({"X": level}) for level in (2, 0, 1))
    study = mpsim.screen(model, [], [steps], readouts=["X", "back"], dynamics=FULL, runs=100)
    assert list(study.activity()["mean"]) == [0, 0, 1, 1]


def test_a_later_step_starts_at_its_level():
    rules = {"first": "0", "X": "X", "seen": "seen | first & !X"}
    both = PermanentPerturbation({"first": 1, "X": 1})
    steps = {"both": (PermanentPerturbation({"X": 0}), both)}
    for clamp, seen in [(True, 0), (False, 0.25)]:
        study = mpsim.screen(rules, [], steps, dynamics="fully-asynchronous", clamp=clamp, seed=1)
        assert study.activity("seen")["mean"][1] == pytest.approx(seen, abs=0.02)


@pytest.mark.parametrize(
    ("mutant", "reason"),
    [
        (ReleasePerturbation({"p"}), "changes nothing"),
        (FromAny(Q, FromAny(ReleasePerturbation({"p"}))), "p is released, but no temporary"),
        ([(P, Q), "dead%0"], "cannot be combined"),
    ],
    ids=["alone", "not held", "combined"],
)
def test_what_cannot_run_in_order_is_a_failure(mutant, reason):
    for mutants in ([mutant], {"named": mutant}):
        with pytest.warns(mpsim.MPSimWarning, match=reason):
            study = mpsim.screen(ORDERED, [], mutants, runs=10)
        assert (study.mutants, len(study.failures)) == (["wild type"], 1)


def test_no_time_follows_a_sequence_and_no_release_is_a_mutation():
    kick = InstantaneousPerturbation({"p": 1})
    with pytest.raises(mpsim.MPSimError, match="each step of a sequence"):
        mpsim.screen(ORDERED, [], [(kick, kick)], time=1)
    with pytest.raises(mpsim.MPSimError, match="not a ReleasePerturbation"):
        mpsim.load(ORDERED).mutate(ReleasePerturbation({"p"}))
