"""No call depends on an earlier one: whatever the process has kept, a seed gives one result."""

import json
import random
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from algorecell_types import PermanentPerturbation

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.running import plan, questions
from colomoto_mpsim.engine.trapspaces import answers

# Its runs linger, and so ask the solver.
LINGERING = {
    "v0": "v5",
    "v1": "(v2 & v0) xor !v1",
    "v2": "!v5 | v1",
    "v3": "(!v2 xor v0) xor v4",
    "v4": "v1",
    "v5": "!v2 | !v3",
    "v6": "(v6 | v0) & v2",
}
SHAPES = ["{} xor {}", "({} & {}) xor {}", "{} | {}", "({} | {}) & {}", "{} & {} | {}", "{}"]
DYNAMICS = ["fully-asynchronous", "asynchronous", "variable-depth", "most-permissive"]


def outcome(call):
    """All that a call gives, as text. ``call`` is plain data, so that a new process can take it."""
    options = dict(call)
    model = mpsim.load(options.pop("rules")).with_speeds(options.pop("speeds", {}))
    if mutation := options.pop("mutation", None):
        model = model.mutate(mutation)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", mpsim.MPSimWarning)
        result = mpsim.simulate(model, "random", **options, seed=1, jobs=1)
    return json.dumps([result._json(), [str(each.message) for each in caught]])


def in_new_process(call):
    program = f"from {__name__} import outcome; print(outcome({call!r}))"
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def empty_every_cache():
    """The caches of functions are looked for, so that a new one is emptied too."""
    answers.forget()
    for name, module in list(sys.modules.items()):
        if name.startswith("colomoto_mpsim."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and hasattr(value, "cache_info"):
                    value.cache_clear()


def random_rules(rng):
    n = rng.randint(5, 8)

    def rule():
        literals = [f"{rng.choice(['', '!'])}v{j}" for j in rng.sample(range(n), 3)]
        return rng.choice(SHAPES).format(*literals)

    return {f"v{i}": rule() for i in range(n)}


def respelt(rules, name, rng):
    """The same function, with a diagram that tests its regulators in another order."""
    first = " & ".join(f"({other} | !{other})" for other in rng.sample(list(rules), len(rules)))
    return rules | {name: f"{first} & ({rules[name]})"}


def look_alike_calls(rng):
    """Two calls that a cache could take for one another."""
    rules = LINGERING if rng.random() < 0.3 else random_rules(rng)
    name, other = rng.sample(list(rules), 2)
    call = {"rules": rules, "dynamics": rng.choice(DYNAMICS), "runs": 200}
    call["max_steps"] = rng.choice([None, 40, 300])
    variants = [
        {},
        {"readouts": name},
        {"readouts": [name, other]},
        {"rules": rules | {"reporter": name}},  # it is laid out as that read-out is
        {"rules": rules | {"spare": "1"}},
        {"rules": respelt(rules, name, rng)},
        {"rules": dict(reversed(rules.items()))},
        {"rules": rules | {name: "1"}},
        {"mutation": f"{name}%1"},
        {"mutation": f"{name}%0"},
        {"mutation": f"{name}={other}"},
        {"speeds": {name: 0.2}},
        {"dynamics": rng.choice(DYNAMICS)},
        {"time": 3},
    ]
    if rng.random() < 0.25:
        return call | variants[1], call | variants[3]
    return (call | variant for variant in rng.sample(variants, 2))


@pytest.mark.slow
def test_a_read_out_is_not_taken_for_a_component_of_a_later_model():
    first = {"rules": LINGERING, "dynamics": "asynchronous", "runs": 2000, "readouts": "v4"}
    second = first | {"rules": LINGERING | {"rep": "v4"}, "readouts": None}
    empty_every_cache()
    outcome(first)
    assert outcome(second) == in_new_process(second)


@pytest.fixture
def asking_early(monkeypatch):
    """Make the solver seem cheap, so that many calls have answers to keep."""
    monkeypatch.setattr(questions, "STEPS_A_CALL", 1)
    monkeypatch.setattr(plan, "_WORK_OF_A_SOLVER_CALL", 1)
    yield
    empty_every_cache()


@pytest.mark.slow
def test_random_pairs_of_calls_give_what_each_does_alone(asking_early):
    for number in range(100):
        pair = list(look_alike_calls(random.Random(number)))
        alone = []
        for call in pair:
            empty_every_cache()
            alone.append(outcome(call))
        assert outcome(pair[0]) == alone[0], number
        empty_every_cache()
        assert [outcome(call) for call in pair] == alone, number


@pytest.mark.slow
def test_random_calls_give_what_they_do_in_a_new_process():
    calls = [call for number in range(4) for call in look_alike_calls(random.Random(number))]
    here = [outcome(call) for call in calls]
    assert here[3::4] == [in_new_process(call) for call in calls[3::4]]


@pytest.fixture
def with_litter(monkeypatch):
    """Calls a function while numpy's empty arrays are full of what an earlier call might leave."""

    def call(function, seed):
        rng, empty = random.Random(seed), np.empty

        def littered(*arguments, **options):
            array = empty(*arguments, **options)
            if not array.dtype.hasobject and array.ndim and array.flags.c_contiguous:
                octets = array.reshape(-1).view(np.uint8)
                octets[:] = np.frombuffer(rng.randbytes(octets.size), np.uint8)
            return array

        with monkeypatch.context() as patch:
            patch.setattr(np, "empty", littered)
            return function()

    return call


@pytest.mark.slow
def test_no_result_depends_on_what_its_scratch_space_held(with_litter):
    for number in range(30):
        for call in look_alike_calls(random.Random(number)):
            found = [with_litter(lambda call=call: outcome(call), seed) for seed in (1, 2)]
            assert found[0] == found[1], number


def test_unresolved_runs_leave_nothing_to_the_next_step_of_a_sequence(with_litter):
    """The next step draws a level in each run's attractor, and an unresolved run has none."""
    chain = {"c0": "1"} | {f"c{k + 1}": f"c{k}" for k in range(3)}
    levels = {"X_b1": "!X_b1 | X_b2", "X_b2": "0", "seen": "seen | go & X_b1"}
    model = mpsim.load(chain | levels | {"go": "go"})
    steps = (PermanentPerturbation({"go": 0}), PermanentPerturbation({"go": 1, "X": 0}))

    def screened():
        options = {"dynamics": "fully-asynchronous", "max_steps": 6, "runs": 300, "seed": 1}
        with pytest.warns(mpsim.UnresolvedWarning):
            return mpsim.screen(model, [], [steps], **options, jobs=1)._json()

    assert len({with_litter(screened, seed) for seed in range(3)}) == 1
