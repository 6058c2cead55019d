import itertools
from collections import Counter
from math import nan

import numpy as np
import pytest
from scipy import stats

import colomoto_mpsim as mpsim
from colomoto_mpsim import Score
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.results.stats.estimates import Sample, Span
from tests.networks import CELL_DEATH, RACE, TOY_A, TRAP, padded
from tests.results.swing import SWING, SWING_INIT
from tests.sampling_checks import assert_same_law
from tests.shared_data import reference_rows, shared_files
from tests.thorough import mostly_thorough

# Runs with g on are trapped under single flips. In the others, x wins half the races.
HALF_TRAPPED = {"g": "g", "x": "!y", "y": "!x"} | {k: f"g & ({rule})" for k, rule in TRAP.items()}
FULLY_ASYNCHRONOUS = {"dynamics": "fully-asynchronous"}


def test_activity_of_components_levels_rules_and_scores():
    readouts = ["y", "X", "X = 1", "s | t", Score({"X": 2, "s": -1})]
    table = mpsim.solve(SWING, SWING_INIT).activity(readouts)
    assert list(table) == ["on", "oscillating", "off", "mean", "ci_low", "ci_high"]
    assert list(table.index) == ["y", "X", "X = 1", "s | t", "2 X - s"]
    expected = [
        [0.2, 0.2, 0.6, 0.3],
        [0.2, 0.2, 0.6, 0.7],
        [0.0, 0.2, 0.8, 0.1],
        [0.4, 0.0, 0.6, 0.4],
        [nan, 0.2, nan, 1.2],
    ]
    assert table.iloc[:, :4].to_numpy() == pytest.approx(np.array(expected), nan_ok=True)


def test_fates_name_levels_oscillations_and_scores():
    result = mpsim.solve(SWING, SWING_INIT)
    expected = {"X=2 y": 0.2, "X=1:2 y*": 0.2, "none": 0.6, "unresolved": 0}
    assert result.fates(["X", "y"]).to_dict() == pytest.approx(expected)
    assert result.fates({"sum": Score({"s": 1, "t": 1})}).to_dict() == pytest.approx(
        {"sum=1": 0.35, "sum=2": 0.05, "none": 0.6, "unresolved": 0}
    )
    assert result.fates({"none": "s"}).to_dict() == pytest.approx(
        {"'none'": 0.2, "none": 0.8, "unresolved": 0}
    )


def test_the_default_readouts_are_the_outputs_or_else_what_is_no_input():
    assert mpsim.solve(SWING, []).readouts == ["y"]
    assert mpsim.solve({"s": "s", "x": "s & !y", "y": "!x"}, []).readouts == ["x", "y"]
    assert mpsim.solve({"s": "s"}, []).readouts == ["s"]


def test_by_splits_the_runs_by_final_values():
    result = mpsim.solve(SWING, SWING_INIT)
    table = result.activity("X", by=["s", "t"])
    assert table.index.names == ["s", "t", "readout"]
    assert list(table.index) == [(0, 0, "X"), (0, 1, "X"), (1, 0, "X"), (1, 1, "X")]
    assert list(table["mean"]) == pytest.approx([0, 1.5, 2, 2])
    assert list(table["share"]) == pytest.approx([0.6, 0.2, 0.15, 0.05])
    by_level = result.activity(by="X")["mean"].to_dict()
    assert by_level == pytest.approx({(0, "y"): 0, (2, "y"): 1, ("1:2", "y"): 0.5})
    with pytest.raises(mpsim.MPSimError, match=r"by: .*unknown component"):
        result.activity(by="z")


def test_a_groups_interval_is_that_of_its_own_runs():
    table = mpsim.simulate(padded(TOY_A, 1), {"idle0": 0.1}, depth="max", seed=1).activity(
        "c", by="idle0"
    )
    for row in table.itertuples():
        runs = round(row.share * 10_000)
        interval = stats.binomtest(round(row.on * runs), runs).proportion_ci()
        assert (row.ci_low, row.ci_high) == pytest.approx(interval)


def direct(attractors, names, holds):
    """A rule's value on each attractor, by trying all its vertices."""
    for state, chance in attractors.items():
        vertices = itertools.product(*({"0": [0], "1": [1], "*": [0, 1]}[v] for v in state))
        yield {holds(dict(zip(names, x, strict=True))) for x in vertices}, chance


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize(
    "row", mostly_thorough(reference_rows("small-networks.json")), ids=lambda r: r and r["name"]
)
def test_activity_and_fates_equal_a_direct_computation(row):
    model, names = mpsim.load(row["rules"]), list(row["rules"])
    init, a, z = dict(zip(names, map(int, row["start"]), strict=True)), names[0], names[-1]
    tests = {name: lambda x, name=name: x[name] for name in names}
    tests["xor"] = lambda x: x[a] ^ x[z]
    readouts = {name: name for name in names} | {"xor": f"{a} & !{z} | !{a} & {z}"}
    for law in row["propensities"]:
        values = {k: list(direct(law["attractors"], names, test)) for k, test in tests.items()}
        shares = [
            [sum(p for seen, p in found if seen == kind) for kind in ({1}, {0, 1}, {0})]
            for found in values.values()
        ]
        fates = Counter(none=0, unresolved=1 - sum(law["attractors"].values()))
        for cells in zip(*values.values(), strict=True):
            words = (k + "*" * (0 in v) for k, (v, _) in zip(tests, cells, strict=True) if 1 in v)
            fates[" ".join(words) or "none"] += cells[0][1]
        for kept in (None, readouts):
            result = mpsim.solve(model, init, depth=law["depth"], rates=law["rates"], readouts=kept)
            table = result.activity(readouts)
            assert table.iloc[:, :3].to_numpy() == pytest.approx(np.array(shares), abs=1e-8)
            assert list(table["mean"]) == pytest.approx(np.dot(shares, [1, 0.5, 0]), abs=1e-8)
            assert result.fates(readouts).to_dict() == pytest.approx(fates, abs=1e-8)


def fate_counts(result, readouts=None):
    return +Counter((result.fates(readouts) * result.runs).round().astype(int).to_dict())


@pytest.mark.parametrize("dynamics", NAMED)
@pytest.mark.parametrize(
    ("model", "readouts"),
    [(CELL_DEATH, ["Survival", "NonACD", "C3 | C8"]), (padded(RACE), ["z", "idle3"]), (SWING, "X")],
    ids=["fixed points", "wide and cyclic", "levels"],
)
def test_runs_that_keep_only_readouts_follow_the_same_law(model, readouts, dynamics):
    whole = mpsim.simulate(model, "random", dynamics=dynamics, seed=1)
    kept = mpsim.simulate(model, "random", dynamics=dynamics, readouts=readouts, seed=2)
    assert_same_law(fate_counts(whole, readouts), fate_counts(kept))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/bnet/*.bnet")[:24]))
def test_kept_readouts_agree_with_whole_runs_on_published_models(path):
    model, options = mpsim.load(path), {"runs": 2000, "max_steps": 2000}
    for dynamics in NAMED:
        whole = mpsim.simulate(model, "random", dynamics=dynamics, seed=1, **options)
        varied = whole.activity()[["on", "oscillating", "off"]].max(axis=1).nsmallest(3).index
        readouts = list(varied)
        kept = mpsim.simulate(
            model, "random", dynamics=dynamics, readouts=readouts, seed=2, **options
        )
        if not whole.unresolved:
            assert_same_law(fate_counts(whole, readouts), fate_counts(kept))
        # Runs end sooner for read-outs, so fewer may be unresolved; the bounds allow for those.
        one, other = (each.activity(readouts, confidence=1 - 1e-5) for each in (whole, kept))
        assert ((one.ci_low <= other.ci_high) & (other.ci_low <= one.ci_high)).all()


def test_a_result_of_readouts_answers_what_they_tell_and_no_more():
    kept = {"both": Score({"s": 1, "y": 1}), "X": "X"}
    result = mpsim.solve(SWING, SWING_INIT, readouts=kept)
    assert result.to_dataframe().equals(result.activity())
    assert list(result.activity(["both", "X >= 2", "y & !s"])["mean"]) == pytest.approx(
        [0.5, 0.3, 0.1]
    )
    assert result.phenotypes({"swings": {"X": "*"}})["swings"] == pytest.approx(0.2)
    assert list(result.activity("both", by="s")["mean"]) == pytest.approx([0.125, 2])
    with pytest.raises(mpsim.MPSimError, match="to see 't', run it again"):
        result.activity("t")
    for ask in (len, lambda r: r.attractors, lambda r: r.probabilities, lambda r: r.plot(top=3)):
        with pytest.raises(mpsim.MPSimError, match="keeps only the read-outs"):
            ask(result)


def test_the_saved_file_does_not_grow_with_the_attractors():
    few, many = (
        mpsim.simulate(padded(TOY_A, 40), "random", readouts="c", runs=runs, seed=1).to_json()
        for runs in (100, 20_000)
    )
    assert len(many) < len(few) + 30


@pytest.mark.parametrize(
    ("readouts", "message"),
    [
        ([], "empty"),
        (3, "must be a component"),
        ("d", "read-out 'd': .*unknown component"),
        ({"a": 1, "b": -1}, "use Score"),
        (Score({"a": 1, "z": 1}), "unknown component 'z'"),
    ],
)
def test_bad_readouts(readouts, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.simulate(TOY_A, [], readouts=readouts)


@pytest.mark.thorough
@pytest.mark.slow
def test_intervals_on_means_cover_the_truth():
    readouts = ["y", "X", "X = 1", Score({"X": 2, "s": -5})]
    model, init = mpsim.load(SWING), {"s": 0.03, "t": 0.25}
    truth, covered = mpsim.solve(model, init).activity(readouts)["mean"], 0
    for seed in range(1000):
        table = mpsim.simulate(
            model, init, readouts=readouts, runs=60, seed=seed, jobs=1
        ).activity()
        covered += (table["ci_low"] <= truth) & (truth <= table["ci_high"])
    assert covered.min() >= 930


@pytest.mark.parametrize("runs", [5, 100, 10_000])
@pytest.mark.parametrize("law", [[0.5, 0, 0.5], [0.01, 0.98, 0.01], [0.9, 0.099, 0.001]], ids=str)
def test_bounds_hold_for_skewed_scores_and_are_not_slack(law, runs):
    values = np.array([[-1.0], [0.0], [20.0]])
    samples = np.random.default_rng(1).multinomial(runs, law, 1000)
    seen = np.where(samples > 0, values.T, np.nan)
    sample = Sample(
        runs=np.array(runs),
        lost=np.array(0),
        total=samples @ values[:, 0],
        squares=samples @ values[:, 0] ** 2,
        lowest=np.nanmin(seen, axis=1),
        highest=np.nanmax(seen, axis=1),
        span=Span(-1, 20),
        is_exact=False,
    )
    *_, low, high = sample.estimate(0.95)
    truth = np.dot(law, values[:, 0])
    assert np.mean((low <= truth) & (truth <= high)) >= 0.93
    if runs == 10_000:
        error = np.sqrt(np.dot(law, (values[:, 0] - truth) ** 2) / runs)
        assert np.mean(high - low) < 1.2 * 3.92 * error


@pytest.mark.parametrize("analyse", [mpsim.solve, mpsim.simulate])
def test_unresolved_runs_widen_every_interval(analyse):
    options = {"max_steps": 50, "seed": 1} if analyse is mpsim.simulate else {}
    with pytest.warns(mpsim.UnresolvedWarning):
        result = analyse(HALF_TRAPPED, {"g": 0.5}, **FULLY_ASYNCHRONOUS, **options)
    row = result.activity("x").loc["x"]
    assert row[["on", "off", "mean", "unresolved"]].tolist() == pytest.approx(
        [0.25, 0.25, 0.25, 0.5], abs=0.02
    )
    for bounds in (
        row[["ci_low", "ci_high"]],
        result.phenotype_table("x").loc["x"][1:],
        result.fate_table("x").loc["x"][1:],
        result.confidence_intervals()[0],
        result.to_dataframe().loc[0, ["ci_low", "ci_high"]],
        result.activity("x", by="g").loc[(0, "x"), ["ci_low", "ci_high"]],
    ):
        assert list(bounds) == pytest.approx([0.25, 0.75], abs=0.025)
    assert result.phenotype_table("x").loc["unresolved", "ci_high"] < 0.53
    assert result.fates("x").sum() == pytest.approx(1)


def test_a_result_says_when_it_is_conditional_on_a_sample():
    exact, sampled = mpsim.solve(TOY_A, []), mpsim.simulate(TOY_A, [], runs=50)
    for result in (
        mpsim.simulate(TOY_A, sampled),
        mpsim.solve(TOY_A, mpsim.solve(TOY_A, sampled)),
        mpsim.depth_profile(TOY_A, sampled, runs=50),
        mpsim.compare(TOY_A, sampled, simulators=(), runs=50),
        mpsim.timescales(TOY_A, sampled, runs=50),
    ):
        assert "conditional on the 50 sampled runs" in repr(result)
    assert "conditional" not in repr(mpsim.simulate(TOY_A, exact))


def test_fates_along_trajectories():
    walks = mpsim.trajectories(TOY_A, [], dynamics="asynchronous", steps=3, runs=4, seed=1)
    assert walks.fates(["a", "b"]).to_dict("list") == {
        "a b": [0, 0, 1, 1],
        "a": [0, 1, 0, 0],
        "none": [1, 0, 0, 0],
        "unresolved": [0, 0, 0, 0],
    }
    last = (
        mpsim.trajectories(TOY_A, [], depth="max", steps=30, runs=10_000, seed=1).fates().iloc[-1]
    )
    assert last["c"] == pytest.approx(0.5, abs=0.025)


def test_a_mean_level_counts_every_bit():
    model = {"S": "!S", "X_b1": "S | X_b1 & X_b2", "X_b2": "X_b1 & S"}
    walks = mpsim.trajectories(model, {"X": 1}, depth="max", steps=1, runs=20_000, seed=1)
    levels = walks.to_dataframe(levels=True)["X"].groupby("step").mean()
    assert list(walks.mean_activity("X")["X"]) == pytest.approx(list(levels))
    assert levels[1] == pytest.approx(1, abs=0.025)
    assert walks.fates("X").loc[1] @ walks.fates("X").columns.map(
        lambda fate: int(fate[2:]) if "=" in fate else 0
    ) == pytest.approx(levels[1])


@pytest.mark.parametrize("analyse", [mpsim.solve, mpsim.simulate])
def test_what_an_earlier_result_left_unresolved_stays_so(analyse):
    with pytest.warns(mpsim.UnresolvedWarning):
        first = mpsim.solve(HALF_TRAPPED, {"g": 0.4}, **FULLY_ASYNCHRONOUS)
    options = {"seed": 1} if analyse is mpsim.simulate else {}
    with pytest.warns(mpsim.UnresolvedWarning, match="that they start from"):
        second = analyse(HALF_TRAPPED, first, **options)
    assert second.unresolved_reasons == pytest.approx({"earlier": 0.4}, abs=0.02)
    assert list(second.fates("x")) == pytest.approx([0.3, 0.3, 0.4], abs=0.02)
