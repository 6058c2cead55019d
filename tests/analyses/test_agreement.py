"""Different routes to one question give one answer, where walks are trapped and on levels too."""

import random
from collections import Counter

import pytest
from algorecell_types import TemporaryPerturbation

import colomoto_mpsim as mpsim
from tests.brute_force import random_network
from tests.networks import TRAP
from tests.sampling_checks import assert_follows
from tests.thorough import mostly_thorough

pytestmark = pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")

SINGLE = {"depth": 1, "rates": "single"}
LAWS = [
    (1, "single"),
    (1, "uniform"),
    (1, [0, 1]),
    (2, [1, 0, 2]),
    (2, [0, 1, 1]),
    ("max", "uniform"),
]
RUNS = 1500


def fate_law(result, readouts):
    return {fate: share for fate, share in result.fates(readouts).items() if share > 1e-11}


def fate_counts(result, readouts):
    return Counter((result.fates(readouts) * result.runs).round().to_dict())


def with_a_trap(rng):
    """Random rules, some of which read a part that single flips never leave."""
    rules = random_network(rng, 4, monotone=False).rules()
    for name in rng.sample(list(rules), 2):
        rules[name] = f"({rules[name]}) {rng.choice('&|')} {rng.choice(['a', 'c', '!c', 'v0'])}"
    return mpsim.load(TRAP | rules)


def with_levels(rng):
    def condition():
        atoms = rng.sample(["X:1", "X:2", "X:3", "Y:1", "Y:2", "m", "z", "drug"], 2)
        return rng.choice([" & ", " | "]).join(rng.choice(["", "!"]) + atom for atom in atoms)

    lines = ["drug <- 0", f"X:{rng.choice([2, 3])} <- drug & !z", f"X:3 <- {condition()} & drug"]
    lines += [f"Y:2 <- {condition()}", "z <- X:2", f"m <- m | !drug & ({condition()})"]
    return mpsim.load("\n".join(lines))


@pytest.mark.slow
@pytest.mark.parametrize("seed", mostly_thorough(range(60)))
def test_solve_and_simulate_agree_with_and_without_read_outs(seed):
    rng = random.Random(seed)
    model = with_a_trap(rng) if seed % 4 else with_levels(rng)
    free = [name for name in model.components if name not in TRAP and "_b" not in name]
    init, readouts = dict.fromkeys(free, "*"), rng.sample([*free, *model.multivalued], 2)
    law = dict(zip(["depth", "rates"], rng.choice(LAWS), strict=True))
    exact = {}
    for kept in (None, readouts):
        exact[bool(kept)] = fate_law(mpsim.solve(model, init, readouts=kept, **law), readouts)
        sampled = mpsim.simulate(model, init, readouts=kept, runs=RUNS, seed=1, **law)
        assert_follows(fate_counts(sampled, readouts), exact[bool(kept)])
    # Read-outs may settle runs that are unresolved as a whole, and change no others.
    for fate, share in exact[False].items():
        assert fate == "unresolved" or exact[True][fate] >= share - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_temporary_treatment_is_two_chained_calls(seed):
    rng = random.Random(seed)
    model, dynamics = with_levels(rng), rng.choice([LAWS[0], LAWS[1], LAWS[-1]])
    treated = mpsim.solve(model.mutate("drug%1"), [], dynamics=dynamics)
    released = mpsim.solve(model, treated, dynamics=dynamics)
    options = {"dynamics": {"law": dynamics}, "runs": 20_000, "seed": 1}
    study = mpsim.screen(model, [], {"pulse": TemporaryPerturbation({"drug": 1})}, **options)
    assert_follows(fate_counts(study["pulse", "law"], ["m", "Y"]), fate_law(released, ["m", "Y"]))


def test_a_release_draws_levels_and_not_bits():
    model = mpsim.load("drug <- 0\nX:3 <- drug & !z\nz <- X:3\nm <- m | X:3 & !drug")
    pulse = [TemporaryPerturbation({"drug": 1})]
    study = mpsim.screen(model, [], pulse, dynamics=LAWS[:1], readouts="m", runs=200_000, seed=1)
    assert study.activity()["mean"].iloc[-1] == pytest.approx(0.146938, abs=0.004)


@pytest.mark.parametrize("analyse", [mpsim.solve, mpsim.simulate])
@pytest.mark.parametrize(
    ("rule", "fate"),
    [
        ("1", "d"),
        ("!d", "d*"),  # it oscillates, whatever the trapped part does
        ("c & !d", "unresolved"),  # it would oscillate in the attractor, which is never reached
        ("a | b", "unresolved"),
    ],
)
def test_a_trapped_walk_settles_only_the_read_outs_that_it_shows(analyse, rule, fate):
    options = {"runs": 100} if analyse is mpsim.simulate else {}
    assert analyse(TRAP | {"d": rule}, [], readouts="d", **SINGLE, **options).fates()[fate] == 1


@pytest.mark.parametrize("analyse", [mpsim.solve, mpsim.simulate])
def test_a_walk_that_cannot_move_does_not_oscillate(analyse):
    result = analyse({"a": "1", "o": "a & !o"}, [], depth=1, rates=[0, 1], readouts="o")
    assert result.unresolved == 1


def test_a_component_with_depth_does_not_change_what_a_trapped_walk_settles():
    found = mpsim.timescales(TRAP | {"d": "1"}, [], "d", rates="single", exact=True)
    assert found.to_dataframe()["change"].abs().max() < 1e-9
