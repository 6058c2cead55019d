import re
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.engine.law import markov
from tests.engine.test_runs import plateau
from tests.engine.test_step import readers
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A, TOY_B, TRAP, padded
from tests.sampling_checks import assert_follows, counts, table


@pytest.mark.parametrize(
    ("rules", "init", "depth", "rates", "law"),
    [
        (TOY_A, [], 1, "uniform", {"110": 1, "111": 0}),
        (TOY_A, [], "max", "uniform", {"110": 1 / 2, "111": 1 / 2}),
        (TOY_A, [], "exponential", "uniform", {"110": 13 / 14, "111": 1 / 14}),
        (TOY_A, [], {"a": 3}, "uniform", {"110": 1 / 2, "111": 1 / 2}),
        (TOY_A, [], {"b": 3, "c": 3}, "uniform", {"110": 1, "111": 0}),
        (TOY_B, "111", 1, "single", {"001": 1 / 2, "110": 1 / 2}),
        (TOY_B, "111", 1, "uniform", {"001": 2 / 3, "110": 1 / 3}),
        (TOY_B, "111", "max", "uniform", {"001": 2 / 3, "110": 1 / 3}),
    ],
)
def test_the_papers_toys(rules, init, depth, rates, law):
    assert table(mpsim.solve(rules, init, depth=depth, rates=rates)) == pytest.approx(law)
    result = mpsim.simulate(rules, init, depth=depth, rates=rates, runs=200_000, seed=1)
    assert_follows(counts(result), {key: chance for key, chance in law.items() if chance})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("depth", "rates", "survival"),
    [(1, "single", 0.295384393), (1, "uniform", 0.267024254), ("max", "uniform", 0.024390244)],
)
def test_exact_survival_of_the_cell_death_model(depth, rates, survival):
    result = mpsim.solve(CELL_DEATH, CELL_INIT, depth=depth, rates=rates)
    assert result.phenotypes(FATES)["Survival"] == pytest.approx(survival, abs=1e-9)
    sampled = mpsim.simulate(CELL_DEATH, CELL_INIT, depth=depth, rates=rates, runs=200_000, seed=1)
    assert_follows(counts(sampled), table(result))


def test_solve_reports_what_is_trapped():
    with pytest.warns(mpsim.UnresolvedWarning, match="trapped"):
        result = mpsim.solve(TRAP, [], depth=1, rates="single")
    assert (result.unresolved, result.runs) == (1, None)


@pytest.mark.parametrize(
    ("rules", "init", "options", "cause"),
    [
        (readers(70, 0), [], {}, "components that can change"),
        (padded({}, 30), "random", {}, "states"),
        (padded({}, 14), "random", {}, "attractors"),
        (readers(40, 0), [], {"depth": 1}, "transitions"),
        (readers(40, 0), [], {"depth": 1, "rates": "single"}, "states"),
    ],
)
def test_solve_refuses_past_its_limits(rules, init, options, cause):
    with pytest.raises(mpsim.LimitError, match=rf"{cause}.*simulate\(\)"):
        mpsim.solve(rules, init, **options)


def test_solve_refuses_an_answer_that_it_cannot_vouch_for(monkeypatch):
    monkeypatch.setattr(markov, "_iterate", lambda system, entering, halt: entering)
    with pytest.raises(mpsim.MPSimError, match="ill-conditioned"):
        mpsim.solve(CELL_DEATH, CELL_INIT, depth=1, rates="single")


@pytest.mark.parametrize(
    ("model", "init"),
    [(CELL_DEATH, CELL_INIT), (padded(plateau(12), 8), "random")],
    ids=["few", "many"],
)
def test_a_seed_fixes_the_result_for_any_number_of_jobs(model, init):
    first = mpsim.simulate(model, init, depth="max", runs=1500, jobs=1)
    for jobs in (1, 2, 5):
        again = mpsim.simulate(model, init, depth="max", runs=1500, seed=first.seed, jobs=jobs)
        assert again.to_json() == first.to_json()
    assert counts(mpsim.simulate(model, init, depth="max", runs=1500, seed=1)) != counts(
        mpsim.simulate(model, init, depth="max", runs=1500, seed=2)
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"runs": 200}, {"precision": 0.1}], ids=str)
def test_intervals_cover_the_truth(options):
    model, covered = mpsim.load(TOY_A), 0
    for seed in range(500):
        row = (
            mpsim.simulate(model, [], seed=seed, jobs=1, **options).phenotype_table(["c"]).loc["c"]
        )
        covered += row["ci_low"] <= 1 / 14 <= row["ci_high"]
    assert 465 <= covered < 498


def test_precision_narrows_every_interval_with_few_runs_to_spare():
    result = mpsim.simulate(padded({}, 3), "random", precision=0.02, seed=1)
    half = result.phenotype_table(["idle0"]).loc["idle0"]
    assert 0.019 < half["ci_high"] - half["ci_low"] <= 0.02
    assert (
        mpsim.simulate(padded({}, 3), "random", precision=0.02, seed=1, jobs=1).to_json()
        == result.to_json()
    )


def test_progress_shows_only_when_wanted(capsys):
    for progress, shown in [(None, False), (False, False), (True, True)]:
        mpsim.simulate(TOY_A, [], progress=progress)
        out, err = capsys.readouterr()
        assert (out, "10000/10000" in err, bool(err)) == ("", shown, shown)


def test_unresolved_runs_are_announced_long_before_the_end():
    with warnings.catch_warnings(action="error"), pytest.raises(mpsim.UnresolvedWarning):
        mpsim.simulate(TRAP, [], depth=1, rates="single", runs=10**12)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "call",
    [
        f"mpsim.simulate({TRAP}, [], depth=1, rates='single', max_steps=10**15)",
        f"mpsim.screen({TRAP}, [], ['c%0'], max_steps=10**15)",
        "mpsim.load({f'v{k}': f'v{k}' for k in range(60)}).attractors(limit=10**9)",
    ],
    ids=["simulate", "screen", "attractors"],
)
def test_ctrl_c_ends_work_that_would_not_end(call):
    program = f"""
import os, signal, threading, colomoto_mpsim as mpsim
signal.signal(signal.SIGINT, signal.default_int_handler)
mpsim.simulate({TOY_A}, [])
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
{call}"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert done.returncode == -signal.SIGINT, done.stderr


@pytest.mark.slow
def test_trajectories_follow_transitions_and_stay_put_at_the_end():
    walks = mpsim.trajectories(TOY_A, [], depth=1, steps=4, runs=3, seed=1)
    assert walks.states.dtype == np.uint8
    assert walks.states.tolist() == [[[0, 0, 0], [1, 0, 0], *[[1, 1, 0]] * 3]] * 3
    assert list(walks.mean_activity(["b"])["b"]) == [0, 0, 1, 1, 1]
    assert walks.to_dataframe().loc[(2, 1)].to_dict() == {"a": 1, "b": 0, "c": 0}

    one, two = (mpsim.trajectories(CELL_DEATH, "random", runs=3000, seed=1, jobs=j) for j in (1, 2))
    assert (one.states == two.states).all()
    for before, after in zip(one.states[:20, 0], one.states[:20, 1], strict=True):
        x = dict(zip(one.components, before, strict=True))
        assert after.tolist() in [list(y.values()) for y in mpsim.successors(CELL_DEATH, x)]


def test_trajectories_warn_of_a_step_out_of_trials_and_refuse_to_fill_the_memory():
    with pytest.warns(mpsim.UnresolvedWarning, match="stay put too early"):
        mpsim.trajectories(readers(8, 9), [], depth="max", max_trials=1, seed=1)
    with pytest.raises(mpsim.LimitError, match="GiB"):
        mpsim.trajectories(TOY_A, [], runs=10**9, steps=1000)


@pytest.mark.slow
def test_successors_are_lazy_and_need_one_configuration():
    assert sum(next(mpsim.successors(readers(300, 300), [])).values()) >= 1
    with pytest.raises(mpsim.MPSimError, match="one configuration"):
        mpsim.successors(TOY_A, "random")


@pytest.mark.parametrize("exact", [True, False])
def test_a_depth_profile_goes_past_a_stretch_where_nothing_changes(exact):
    chain = {"a": "1", "b": "a", "c": "b", "d": "c", "e": "d", "m": "m | e & !a"}
    rules = chain | {f"o{k}": f"!o{k}" for k in range(0 if exact else 6)}
    profile = mpsim.depth_profile(rules, [], phenotypes=["m"], exact=exact, seed=1)
    assert profile.stable_from == 6
    assert profile.depths == [*range(1, 7 if exact else 9), "max"]
    assert sorted(profile.least_depths()) == [1, 6]
    shares = profile.to_dataframe().query("phenotype == 'm'")["probability"]
    assert list(shares > 0.1) == [depth == "max" or depth > 5 for depth in profile.depths]

    short = mpsim.depth_profile(rules, [], max_depth=2, exact=exact, seed=1)
    assert (short.stable_from, set(short.least_depths())) == (None, {1, "max"})


def test_dynamics_stand_for_depth_and_rates():
    assert mpsim.solve(TOY_A, [], dynamics="most-permissive").probabilities[0] == pytest.approx(0.5)
    named = mpsim.simulate(TOY_A, [], dynamics=mpsim.Dynamics(3, "single"), seed=1)
    assert named.to_json() == mpsim.simulate(TOY_A, [], depth=3, rates="single", seed=1).to_json()
    with pytest.raises(mpsim.MPSimError, match="not both"):
        mpsim.simulate(TOY_A, [], dynamics="asynchronous", depth="exponential")


def test_a_precision_out_of_reach_says_how_many_runs_it_needs(capsys):
    with pytest.raises(mpsim.MPSimWarning, match=r"needs about 3\.\de\+10 runs"):
        mpsim.simulate({"s": "s"}, "random", precision=1e-5, progress=True)
    assert re.search(r"/(39|40)\.\dG", capsys.readouterr().err)
