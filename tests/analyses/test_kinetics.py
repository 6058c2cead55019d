"""Random kinetics, as simulators of `compare`."""

import json
import math
import pickle
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import colomoto_mpsim as mpsim
from colomoto_mpsim.cli import main
from colomoto_mpsim.engine.kinetics import runs as integration
from colomoto_mpsim.engine.kinetics.equations import Equations
from colomoto_mpsim.engine.kinetics.kernel import Limits
from colomoto_mpsim.engine.threads import Halt
from tests.kinetic_equations import solved
from tests.networks import CELL_DEATH, CELL_INIT, FATES, TOY_A
from tests.samples import LEVELS_GINML
from tests.shared_data import needs_shared, paper_setup, reference_network, reference_rows

BOTH = ["kinetics", "biased-kinetics"]
SWITCH = {"x": "!y", "y": "!x"}
RING = {"a": "!c", "b": "a", "c": "b"}
SYMMETRIC = mpsim.Kinetics(spread=1, activators=0.5, inhibitors=0.5)


def kinetics(model, init=(), simulators="kinetics", **options):
    options = {"dynamics": [], "runs": 2000, "seed": 1, "jobs": 1} | options
    return mpsim.compare(model, init, simulators=simulators, **options)


def page(result):
    return " ".join(repr(result).split())


def assert_same_share(found, expected, runs, other_runs=math.inf, rounding=0):
    """To within 4.5 standard errors."""
    share = np.clip((np.asarray(found) + expected) / 2, 1 / runs, 1 - 1 / runs)
    error = np.sqrt(share * (1 - share) * (1 / runs + 1 / other_runs))
    assert np.all(np.abs(found - np.asarray(expected)) <= 4.5 * error + rounding), (found, expected)


@pytest.mark.parametrize("row", reference_rows("kinetics.json"))
def test_the_reference_shares(row):
    model, start = reference_network(row | {"speeds": None})
    result = kinetics(model, start, row["law"], time=500, runs=10_000).results[row["law"]]
    on = result.activity(list(row["on"]))["on"].to_numpy()
    assert_same_share(on, list(row["on"].values()), 10_000, row["runs"])


@pytest.mark.parametrize(
    ("model", "init", "readout", "shares"),
    [
        (TOY_A, [], "c", [0.09, 0.65]),
        (CELL_DEATH, CELL_INIT, "NonACD", [0.11, 0.50]),
        (mpsim.load(CELL_DEATH).mutate("C8%0"), CELL_INIT, "NonACD", [0.11, 0.30]),
    ],
    ids=["toy", "cell death", "C8%0"],
)
def test_the_shares_of_a_fixed_step_integrator(model, init, readout, shares):
    table = kinetics(model, init, BOTH, readouts=readout, runs=10_000)
    assert_same_share(table.loc[readout].to_numpy(), shares, 10_000, 10_000, rounding=0.005)


@pytest.mark.slow
@needs_shared
def test_tumour_invasion_does_what_no_boolean_dynamics_does():
    model, init, _ = paper_setup("tumour_invasion_01.json")
    table = kinetics(model, init, readouts="Metastasis", dynamics=None)
    assert table.loc["Metastasis"].tolist()[:4] == [1] * 4
    assert_same_share(table.loc["Metastasis", "kinetics"], 0.60, 2000, 2000)
    assert set(table.caught()["component"][:2]) == {"p53", "NICD"}
    assert page(table).endswith("so none is near.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "law"),
    [
        (mpsim.load(CELL_DEATH), mpsim.Kinetics()),
        (mpsim.load(CELL_DEATH), mpsim.Kinetics(spread=1000, hill=2.5)),
        (mpsim.load(RING | {"d": "a & !b | !a & b"}), mpsim.Kinetics(hill=10)),
        (mpsim.load(RING).with_speeds({"a": (5, 0.5), "b": 1e4}), mpsim.Kinetics()),
    ],
    ids=["default", "stiff", "steep", "speeds"],
)
def test_single_runs_follow_scipy(model, law):
    equations = Equations.of(model._network)
    generator = np.random.default_rng(1)
    drawn = equations.draw(law, 4, generator)
    starts = generator.integers(0, 2, (4, len(model)))
    times = [0.5, 3, 10]
    limits = Limits(integration.TIMED_TOLERANCE, 10_000, is_timed=True)
    ours = [
        integration.integrated(equations, starts, drawn, np.full(4, time), limits, Halt())
        for time in times
    ]
    for run, start in enumerate(starts):
        expected = solved(
            model,
            dict(zip(equations.names, start, strict=True)),
            dict(zip(equations.names, drawn.time_constants[run], strict=True)),
            dict(zip(equations.interactions, drawn.thresholds[run], strict=True)),
            law.hill,
            times,
        )
        found = np.array([each.watches["level"][run] for each in ours])
        assert found == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("model", [CELL_DEATH, RING | SWITCH | {"x": "!y & a"}])
def test_a_tenfold_tighter_tolerance_moves_no_share(model, monkeypatch):
    def activity():
        every = list(mpsim.load(model).components)
        return kinetics(model, "random", BOTH, readouts=every, runs=500).activity()

    usual = activity()
    monkeypatch.setattr(integration, "TOLERANCE", integration.TOLERANCE / 10)
    tight = activity()
    assert not tight.equals(usual) or model is CELL_DEATH
    assert tight["mean"].between(usual["ci_low"], usual["ci_high"]).all()
    assert tight["mean"].to_numpy() == pytest.approx(usual["mean"].to_numpy(), abs=0.005)


def test_reordering_and_respelling_change_no_run():
    rules = mpsim.load(CELL_DEATH).rules
    respelt = dict(reversed(rules.items())) | {
        "MOMP": "(!NFkB | MPT) & (C8 | MPT) & (ATP | !ATP)",
        "ROS": "!(NFkB | !MPT & !RIP1)",
    }
    tables = [kinetics(each, CELL_INIT, BOTH, readouts=FATES) for each in (rules, respelt)]
    pd.testing.assert_frame_equal(*map(pd.DataFrame, tables))


def test_renaming_changes_no_share():
    renamed = re.sub(r"\w+", lambda name: f"v{name[0][::-1]}", CELL_DEATH)
    init, fates = ([f"v{name[::-1]}" for name in names] for names in (CELL_INIT, FATES))
    shares = kinetics(renamed, init, BOTH, readouts=fates, runs=5000).to_numpy()
    usual = kinetics(CELL_DEATH, CELL_INIT, BOTH, readouts=FATES, runs=5000).to_numpy()
    assert_same_share(shares, usual, 5000, 5000)


def test_recoding_changes_the_biased_law_alone():
    rules = mpsim.load(CELL_DEATH).rules
    recoded = {name: rule.replace("ROS", "!NoROS") for name, rule in rules.items()}
    recoded["NoROS"] = f"!({recoded.pop('ROS')})"
    table = kinetics(recoded, [*CELL_INIT, "NoROS"], BOTH, readouts=FATES, runs=10_000)
    usual = kinetics(rules, CELL_INIT, readouts=FATES, runs=10_000)
    assert_same_share(table["kinetics"].to_numpy(), usual["kinetics"].to_numpy(), 10_000, 10_000)
    assert_same_share(table.loc["NonACD", "biased-kinetics"], 0.05, 10_000, 10_000, 0.005)


def test_an_interaction_with_both_signs_tosses_a_coin_for_its_range():
    equations = Equations.of(mpsim.load({"a": "a", "b": "!a", "c": "a & !b | !a & b"})._network)
    law = mpsim.Kinetics(activators=0.2, inhibitors=0.8)
    means = equations.draw(law, 4000, np.random.default_rng(1)).thresholds.mean(axis=0)
    expected = {("a", "a"): 0.2, ("a", "b"): 0.8, ("a", "c"): 0.5, ("b", "c"): 0.5}
    assert dict(zip(equations.interactions, means, strict=True)) == pytest.approx(
        expected, abs=0.02
    )


CASCADE = {"v0": "1"} | {f"v{k}": f"v{k - 1}" for k in range(1, 200)}


def test_a_cascade_of_200_finishes():
    table = kinetics(CASCADE, readouts="v199", runs=50)
    assert table["kinetics"].to_dict() == {"v199": 1, "unresolved": 0}


@pytest.mark.parametrize("max_steps", [0, 20, 500])
def test_a_cascade_that_is_cut_short_is_not_read_as_off(max_steps):
    with pytest.warns(mpsim.UnresolvedWarning, match="50 runs unresolved.*max_steps"):
        table = kinetics(CASCADE, readouts="v199", runs=50, max_steps=max_steps)
    assert table.activity().loc[("kinetics", "v199"), ["off", "unresolved"]].tolist() == [0, 1]
    assert table.fates().loc["unresolved", "kinetics"] == 1
    assert "100 % run out of steps" in page(table)


def test_a_level_at_rest_between_the_ends_counts_for_its_value():
    # x = 1 - h(x) at a threshold of 0.3, by bisection of the definition.
    def gap(x):
        return 1 - (x * 0.7) ** 4 / ((x * 0.7) ** 4 + (0.3 * (1 - x)) ** 4) - x

    level = brentq(gap, 0, 1)
    law = mpsim.Kinetics(inhibitors=0.3)
    table = kinetics({"x": "!x", "y": 1}, simulators=law, readouts=["x", "y", "!x & y"], runs=50)
    activity = table.activity().loc["kinetics"]
    assert activity["intermediate"].tolist() == [1, 0, 1]
    assert activity["mean"].tolist() == pytest.approx([level, 1, 1 - level], abs=1e-3)
    assert table["kinetics"].tolist() == [*activity["mean"], 0]
    assert table.fates(["x", "y"])["kinetics"].to_dict() == {"x~ y": 1, "none": 0, "unresolved": 0}
    assert "caught between 0 and 1: x (100 %)." in page(table)


def test_an_oscillation_counts_for_its_time_average():
    rules = RING | {"lone": "!lone", "on": 1}
    readouts = ["a", "a & !b", "lone", "on"]
    law = mpsim.Kinetics(spread=1, activators=0.3, inhibitors=0.6)
    activity = kinetics(rules, simulators=law, readouts=readouts, runs=5).activity().loc["kinetics"]
    assert activity["oscillating"].tolist() == [1, 1, 0, 0]
    assert activity["intermediate"].tolist() == [0, 0, 1, 0]

    model = mpsim.load(RING)
    thresholds = {("c", "a"): 0.6, ("a", "b"): 0.3, ("b", "c"): 0.3}
    ones, zeros = dict.fromkeys(RING, 1), dict.fromkeys(RING, 0)
    a, b, _ = solved(model, zeros, ones, thresholds, 4, np.linspace(15, 70, 2000)).T
    weights = np.hanning(len(a))
    averages = [np.average(levels, weights=weights) for levels in (a, a * (1 - b))]
    assert activity["mean"].tolist()[:2] == pytest.approx(averages, abs=0.01)
    assert abs(averages[0] - 0.5) > 0.03


def test_oscillators_that_share_no_period_are_seen_to_cycle():
    rules = RING | {"p": "!r", "q": "p", "r": "q"}
    law = mpsim.Kinetics(spread=2, activators=0.5, inhibitors=0.5, hill=8)
    table = kinetics(rules, simulators=law, readouts=["a", "p"], runs=100)
    assert table.activity()["oscillating"].tolist() == [1, 1]


def test_readouts_that_are_asked_for_afterwards_are_read_alike():
    rules = {"i": "i", "x": "i & !x", "y": "x | !i"}
    readouts = ["x", "!y", "x & y", mpsim.Score({"x": 2, "i": -1})]
    before = kinetics(rules, "inputs", readouts=readouts, runs=200)
    after = kinetics(rules, "inputs", runs=200)
    pd.testing.assert_frame_equal(after.activity(readouts), before.activity(), atol=0.02)
    with pytest.raises(mpsim.MPSimError, match="run it again with that rule"):
        kinetics(RING, simulators=SYMMETRIC, runs=5).activity("a & !b")
    with pytest.raises(mpsim.MPSimError, match="keeps only the read-outs"):
        kinetics(rules, readouts="x", runs=5).activity("y")


def test_a_run_in_no_attractor_is_unsettled():
    # By symmetry, both levels come to rest at the same height.
    with pytest.warns(mpsim.UnresolvedWarning, match="20 runs of kinetics"):
        table = kinetics(SWITCH, simulators=SYMMETRIC, dynamics="fully-asynchronous", runs=20)
    assert table.results["kinetics"].unresolved_reasons == {"unsettled": 1}
    assert table.loc["unresolved", "kinetics"] == 1
    assert "unsettled: 100 %" in page(table)
    assert table.activity("x").loc[("kinetics", "x"), ["intermediate", "mean"]].tolist() == [1, 0.5]


def test_a_cycle_within_an_attractor_is_in_it():
    assert kinetics(RING, simulators=SYMMETRIC, runs=5)["kinetics"].tolist() == [1, 0]


def test_a_phenotype_must_be_on_and_not_just_past_a_half():
    law = mpsim.Kinetics(inhibitors=0.8)
    table = kinetics(
        {"x": "!x", "y": 1}, simulators=law, phenotypes={"X": "x", "Y": {"y": 1, "x": "*"}}, runs=5
    )
    assert table["kinetics"].to_dict() == {"X": 0, "Y": 0, "other": 1, "unresolved": 0}
    assert "left between 0 and 1 does not hold" in page(table)


def test_time_constants_and_speeds_set_the_pace():
    model = mpsim.load({"up": 1, "down": 0}).with_speeds({"up": (0.5, 7), "down": (7, 2)})

    def mean_decay(rate):
        levels = np.exp(-rate / 10 ** np.linspace(-0.5, 0.5, 10_000))
        return np.where(levels <= 0.1, 0, levels).mean()  # what is off counts for 0

    table = kinetics(model, ["down"], readouts=["up", "down"], time=1, runs=10_000)
    assert table["kinetics"][:2].tolist() == pytest.approx(
        [1 - mean_decay(0.5), mean_decay(2)], abs=0.01
    )


def test_a_window_averages_over_its_instants():
    table = kinetics({"a": 1}, simulators=SYMMETRIC, readouts="a", time=(0.5, 2), runs=5000)
    expected = 1 - (math.exp(-0.5) - math.exp(-2)) / 1.5
    assert table.loc["a", "kinetics"] == pytest.approx(expected, abs=0.008)
    states = kinetics({"a": 1}, simulators=SYMMETRIC, time=(0.5, 2), runs=5000)
    assert_same_share(states.loc["a", "kinetics"], (2 - math.log(2)) / 1.5, 5000)


def test_speeds_a_billion_times_apart_need_no_more_steps():
    model = mpsim.load(SWITCH | {"slow": "x"}).with_speeds({"x": 1e6, "slow": 1e-3})
    table = kinetics(model, readouts="slow", runs=100, max_steps=500)
    assert table["kinetics"].to_dict() == {"slow": 1, "unresolved": 0}


@pytest.mark.parametrize("speed", [1e-300, 1e299])
def test_speeds_that_would_overflow_are_refused(speed):
    with pytest.raises(mpsim.LimitError, match="scale the speeds"):
        kinetics(mpsim.load(SWITCH).with_speeds({"x": speed}))


def test_a_run_is_not_still_before_it_has_passed_a_tiny_threshold():
    law = mpsim.Kinetics(inhibitors=1e-9)
    table = kinetics({"a": 0, "b": "!a"}, ["a"], law, readouts="b", runs=20)
    assert table.loc["b", "kinetics"] == 1


def test_a_forced_component_stays_at_its_level():
    model = mpsim.load({"a": 0, "b": "!a | b"})
    assert kinetics(model.mutate("a%1"), readouts="b", runs=50).loc["b", "kinetics"] == 0
    unclamped = model.mutate("a%1", clamp=False)
    assert kinetics(unclamped, readouts="b", runs=200).loc["b", "kinetics"] > 0.3


def test_a_level_is_the_sum_of_its_bits():
    model = mpsim.load(LEVELS_GINML).mutate({"X": 2})
    table = kinetics(model, readouts=["X", "X >= 2"], runs=20)
    assert table["kinetics"].tolist() == [2, 1, 0]


def test_starts_are_drawn_from_init():
    table = kinetics({"a": "a", "b": "b"}, {"a": 0.3, "b": "*"}, readouts=["a", "b"], runs=5000)
    assert_same_share(table["kinetics"][:2].to_numpy(), [0.3, 0.5], 5000)


def test_runs_that_were_unresolved_before_stay_so():
    with pytest.warns(mpsim.UnresolvedWarning):
        first = mpsim.simulate(SWITCH, "random", max_steps=0, runs=1000, seed=1)
    with pytest.warns(mpsim.UnresolvedWarning, match="result that they start from"):
        table = kinetics(SWITCH, first, readouts="x")
    assert 0.3 < first.unresolved < 0.7
    assert_same_share(table.loc["unresolved", "kinetics"], first.unresolved, 2000)


def test_a_seed_fixes_the_result_however_it_is_shared_out():
    def saved(**options):
        table = kinetics(
            RING | TOY_A | {"a": "!z", "z": "b"},
            "random",
            BOTH,
            readouts=["a", "c"],
            runs=230,
            **options,
        )
        return table._json()

    with ThreadPoolExecutor(2) as executor:
        assert saved(jobs=1) == saved(jobs=3) == saved(executor=executor) != saved(seed=2)


def test_kinetics_have_no_say_in_what_asynchronous_runs_miss():
    table = kinetics(TOY_A, dynamics=None)
    assert table.loc["a b c", "kinetics"] > 0
    assert table.missed == ["a b c"]
    assert kinetics(TOY_A).missed == []


def test_the_distance_to_each_dynamics():
    table = kinetics(CELL_DEATH, CELL_INIT, BOTH, readouts=FATES, dynamics=None)
    distances = table.distances().set_index(["kinetics", "dynamics"])["distance"]
    for (law, dynamics), distance in distances.items():
        assert distance == pytest.approx((table[law] - table[dynamics]).abs().max())
    assert len(distances) == 8
    default, biased = page(table).split("Nearest dynamics: ")[1:]
    assert "asynchronous, at a distance of 0.0" in default and "none is near" not in default
    assert biased.endswith("so none is near.")


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_columns_of_unresolved_runs_do_not_pass_for_near():
    table = kinetics(SWITCH, readouts="x", dynamics="asynchronous", runs=9, max_steps=0)
    assert "That leaves out up to 100 % of the runs" in page(table)


def test_a_few_runs_do_not_prove_that_none_is_near():
    table = kinetics(SWITCH, "random", readouts="x", dynamics="asynchronous", runs=3, seed=3)
    assert table.distances()["distance"].item() > 0.1
    assert "could account for it" in page(table)


@pytest.mark.parametrize("rows", [{}, {"readouts": ["x", "a"]}, {"phenotypes": ["x"]}, {"time": 2}])
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.MPSimWarning")
def test_a_saved_comparison_is_whole(rows, tmp_path):
    laws = {"wide": mpsim.Kinetics(spread=30, hill=3), "usual": "kinetics"}
    table = kinetics(RING | SWITCH, simulators=laws, dynamics="asynchronous", runs=60, **rows)
    table.save(tmp_path / "table.json")
    for back in (mpsim.load_result(tmp_path / "table.json"), pickle.loads(pickle.dumps(table))):
        assert repr(back) == repr(table)
        assert back.metadata["kinetics"]["wide"]["spread"] == 30
        for method in ("activity", "fates", "distances", "caught"):
            pd.testing.assert_frame_equal(getattr(back, method)(), getattr(table, method)())


@pytest.mark.slow
def test_the_plot_and_the_report_show_intermediate_levels(tmp_path):
    table = kinetics({"x": "!x"}, readouts="x", dynamics="asynchronous", runs=20)
    assert "intermediate" in [text.get_text() for text in table.plot().get_legend().get_texts()]
    table.save(tmp_path / "table.html")
    report = (tmp_path / "table.html").read_text("utf-8")
    assert "Caught between 0 and 1" in report and "Distances" in report
    assert "Left out" not in report


def test_the_titles_of_laws():
    def titles(simulators):
        return list(kinetics({"a": 1}, simulators=simulators, runs=1))

    wide = mpsim.Kinetics(spread=100)
    assert titles(wide) == titles([mpsim.Kinetics()]) == titles(" Kinetics") == ["kinetics"]
    assert titles([wide, "kinetics"]) == ["kinetics(spread=100.0)", "kinetics"]
    assert titles({"mine": wide}) == ["mine"]
    with pytest.raises(mpsim.MPSimError, match="each once"):
        titles(["kinetics", mpsim.Kinetics()])
    with pytest.raises(mpsim.MPSimError, match="did you mean 'biased-kinetics'"):
        titles("biased_kinetics")
    with pytest.raises(mpsim.MPSimError, match=r"a law such as Kinetics"):
        titles({"spread": 10})
    with pytest.raises(mpsim.MPSimError, match="names for keys"):
        titles({1: wide})


@pytest.mark.parametrize(
    ("law", "message"),
    [
        *(({"spread": bad}, "spread.*from 1") for bad in (0.5, 0, math.inf, math.nan, "10", True)),
        *(({"hill": bad}, "hill must be a number over 1") for bad in (1, 0.5, math.nan, None, 1e9)),
        *(
            ({"activators": bad}, "activators must lie strictly between 0 and 1")
            for bad in ((0, 0.5), (0.5, 1), (-1, 2), 1.5, (math.nan, 0.5))
        ),
        ({"inhibitors": (0.9, 0.1)}, "inhibitors is reversed"),
        *(({"inhibitors": bad}, "must be a range") for bad in ((0.1, 0.2, 0.3), "0.5", None, ())),
    ],
)
def test_a_bad_law_is_refused(law, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.Kinetics(**law)


def test_the_bar_counts_the_runs(capsys):
    kinetics(TOY_A, simulators=BOTH, runs=130, progress=True)
    assert "260/260" in capsys.readouterr().err


def test_ctrl_c_ends_the_runs():
    kinetics(RING, runs=1)  # compiles
    threads = set(threading.enumerate())
    main_thread = threading.get_ident()
    threading.Timer(0.3, signal.pthread_kill, (main_thread, signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        kinetics(RING, simulators=SYMMETRIC, time=1e12, max_steps=10**14)
    for thread in set(threading.enumerate()) - threads:
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.slow
def test_the_demo_compiles_no_kinetics():
    code = (
        "from colomoto_mpsim.cli import main; main(['demo', '--runs', '10']);"
        "from colomoto_mpsim.engine.kinetics import kernel; print(kernel.integrate.signatures)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("\n[]\n")


def test_the_command(tmp_path, capsys):
    mpsim.save(TOY_A, tmp_path / "toy.bnet")
    command = ["compare", str(tmp_path / "toy.bnet"), "--readout", "c", "--runs", "500"]
    command += ["--seed", "1", "--format", "json"]
    law = mpsim.Kinetics(spread=3, activators=(0.1, 0.2), inhibitors=0.7, hill=6)
    flags = ["--spread", "3", "--activators", "0.1,0.2", "--inhibitors", "0.7", "--hill", "6"]
    for given, simulators in ((["--simulator", ",".join(BOTH)], BOTH), (flags, law)):
        assert main([*command, *given]) == 0
        expected = kinetics(TOY_A, simulators=simulators, readouts="c", dynamics=None, runs=500)
        assert json.loads(capsys.readouterr().out)["probabilities"] == expected.to_dict()
    for given, message in (
        (["--hill", "1"], "over 1"),
        (["--activators", "low"], "a range such as"),
        (["--spread", "5", "--simulator", "none"], "--spread is for kinetics"),
    ):
        assert main([*command, *given]) == 2
        assert message in capsys.readouterr().err
