"""What `explain` tells by experiment: chains, timing, and the rows that repeat them."""

import random
import re

import pytest

import colomoto_mpsim as mpsim
from tests.analyses.planted import planted_mechanism, planted_race
from tests.networks import CELL_DEATH, CELL_INIT, RACE, TRAP
from tests.shared_data import SHARED, needs_shared, paper_setup

DYNAMICS = ["fully-asynchronous", "asynchronous", "variable-depth", "most-permissive"]
# The drug acts through q, which brings the guard in time. p brings it too, but late.
GUARD = {
    "drug": "drug",
    "s": "1",
    "a": "s",
    "b": "a",
    "c": "b",
    "harm": "c & !guard | harm",
    "q": "drug",
    "p": "c",
    "guard": "q | p",
    "ok": "p & guard & !harm",
}
STOP = {"a": "1", "b": "a", "out": "b & !stop | out", "s": "1", "stop": "s"}
LEVELS = "drug <- drug\nX:2 <- drug\nX:1 <- !drug\ns <- 1\nharm <- s & !X:2 | harm\nok <- s & !harm"


def explain(*arguments, **options):
    """With few routes, which these tests are not about."""
    defaults = {"dynamics": "asynchronous", "runs": 20, "seed": 1, "jobs": 1}
    return mpsim.explain(*arguments, **defaults | options)


def text(result):
    return " ".join(repr(result).split())


def chains_of(why):
    """By dynamics, each chain as its components."""
    found = {}
    for (dynamics, _), links in why.chains().groupby(["dynamics", "chain"], sort=False):
        assert list(links["source"][1:]) == list(links["target"][:-1])
        found.setdefault(dynamics, []).append([links["source"].iloc[0], *links["target"]])
    return found


def events_of(why):
    """Each event whose delay matters, with whether that makes the outcome likelier."""
    table = why.timing()
    is_rival = table["slowed"] > table["share"]
    return set(zip(table["component"], table["direction"], is_rival, strict=True))


@pytest.fixture(scope="module")
def necrosis():
    return explain(CELL_DEATH, CELL_INIT, "NonACD", mutation="C8%0", dynamics=None)


# Chains


def test_the_drug_acts_through_what_no_route_names():
    why = explain(GUARD, [], "ok", mutation="drug%1", dynamics=None)
    chain = ["drug", "q", "guard", "harm", "ok"]
    assert chains_of(why) == {"asynchronous": [chain], "most-permissive": [chain]}
    assert why.chains()["complete"].all()
    assert re.search(r"Asynchronous: drug%1 takes ok from 0\.1\d to 0\.9\d\.", text(why))
    assert "One way it acts: drug↑ → q↑ → guard↑ → harm↓ → ok↑." in text(why)
    assert "↑ and ↓ mean more or less than in the wild type" in text(why)


def test_cell_death_has_a_chain_for_each_direction_of_the_effect(necrosis):
    assert "C8↓ → MOMP↓ → cIAP↑ → NFkB↑ → MPT↓ → ATP↑ → NonACD↓." in text(necrosis)
    assert "C8↓ → RIP1↑ → ROS↑ → MPT↑ → ATP↓ → NonACD↑." in text(necrosis)
    counts = {dynamics: len(chains) for dynamics, chains in chains_of(necrosis).items()}
    assert counts == {"asynchronous": 1, "most-permissive": 1}
    assert len(repr(necrosis).splitlines()) <= 15


def test_the_routes_and_shares_are_the_mutants(necrosis):
    mutant = mpsim.load(CELL_DEATH).mutate("C8%0")
    alone = explain(mutant, CELL_INIT, "NonACD", dynamics=None, max_runs=0)
    assert necrosis.to_csv() == alone.to_csv()
    assert necrosis.shares == alone.shares


@pytest.mark.slow
def test_planted_mechanisms_are_told_and_no_decoy():
    right = 0
    for seed in range(20):
        rules, init, truth = planted_mechanism(random.Random(seed))
        options = {"mutation": "drug%1", "dynamics": DYNAMICS[seed % 4], "seed": seed}
        links = explain(rules, init, "out", **options).chains()
        right += set(zip(links["source"], links["target"], strict=True)) == truth
    assert right >= 18


@pytest.mark.parametrize("operator", "|&")
def test_parallel_paths_are_both_told(operator):
    rules = {"drug": "drug", "x": "drug", "y": "drug", "out": f"x {operator} y"}
    why = explain(rules, [], "out", mutation="drug%1")
    assert sorted(chains_of(why)["asynchronous"]) == [["drug", "x", "out"], ["drug", "y", "out"]]
    assert why.experiments()["purpose"].str.startswith("context").any()
    assert ("drug → x is enough alone, but not needed" in text(why)) == (operator == "|")


@pytest.mark.parametrize("operator", "|&")
def test_each_part_of_a_double_mutation_has_its_chain(operator):
    rules = {"a": "a", "b": "b", "x": "a", "y": "b", "out": f"x {operator} y"}
    why = explain(rules, [], "out", mutation="a%1 b%1")
    assert sorted(chains_of(why)["asynchronous"]) == [["a", "x", "out"], ["b", "y", "out"]]


def test_a_passenger_mutation_starts_no_chain():
    why = explain(GUARD, [], "ok", mutation="s%1 drug%1")
    assert chains_of(why) == {"asynchronous": [["drug", "q", "guard", "harm", "ok"]]}


@pytest.mark.parametrize(
    ("mutation", "first"),
    [("drug:q%1", "q"), ({"q": "!drug"}, "q"), ({"q": "!drug", "p": "c & b"}, "q")],
)
def test_a_chain_starts_at_a_new_rule_or_a_cut_interaction(mutation, first):
    why = explain(GUARD, [], "ok", mutation=mutation)
    assert chains_of(why) == {"asynchronous": [[first, "guard", "harm", "ok"]]}


def test_a_mutant_that_forces_the_outcome_acts_directly():
    why = explain(GUARD, [], "ok", mutation="ok%1")
    assert "One way it acts: ok↑, directly." in text(why)
    assert why.chains().empty


def test_a_chain_ends_where_the_outcomes_rule_is_decided():
    # The outcome reads z too. But z always comes, and only matters as it lets x rise in time.
    rules = {"drug": "drug", "s": "1", "stop": "s", "z": "drug | stop", "x": "z & !stop | x"}
    why = explain(rules, [], "x & z", mutation="drug%1")
    assert chains_of(why) == {"asynchronous": [["drug", "z", "x"]]}


def test_a_chain_says_that_it_stops_short():
    many = {f"x{k}": "hub" for k in range(6)}
    pairs = " | ".join(f"x{k} & x{k + 1} & x{k + 2}" for k in (0, 3))
    why = explain(
        {"drug": "drug", "hub": "drug", "out": pairs} | many, [], "out", mutation="drug%1"
    )
    assert "drug↑ → hub↑, which stops short of out." in text(why)
    assert why.chains()["complete"].tolist() == [False]


def test_a_small_effect_has_nothing_to_explain():
    why = explain(GUARD | {"idle": "idle"}, [], "ok", mutation="idle%1", dynamics=None)
    assert "so there is nothing to explain" in text(why)
    assert why.chains().empty
    assert why.experiments()["dynamics"].nunique() == 1
    few = explain(GUARD | {"idle": "idle"}, [], "ok", mutation="idle%1", max_runs=1000)
    assert "nothing to explain" not in text(few)
    assert "these runs cannot show that it has an effect" in text(few)


def test_levels_are_told_as_levels():
    why = explain(LEVELS, [], "ok", mutation="drug%1")
    assert "drug↑ → X↑ → harm↓ → ok↑" in text(why)
    assert {"X:harm%2", "drug%1 X:harm%1"} <= set(why.experiments()["mutation"])
    assert ("X", "rise", False) in events_of(why)
    assert "_b" not in text(why) + why.experiments().to_csv()


def test_dynamics_with_no_clock_are_followed_by_steps():
    why = explain(GUARD, [], "ok", mutation="drug%1", dynamics={"own": (1, "reciprocal")})
    assert chains_of(why) == {"own": [["drug", "q", "guard", "harm", "ok"]]}


# Timing


def test_no_race_is_told_where_there_is_none():
    why = explain({"a": 1, "out": "a"}, ["out"], "out")
    assert why.timing().empty
    assert "No one delay could be shown to matter." in text(why)
    assert why.route(1).rivals == ["out"]


def test_a_rival_two_events_away_is_found():
    why = explain(STOP, [], "out")
    needed = {(name, "rise", False) for name in ("a", "b", "out")}
    assert events_of(why) == needed | {("s", "rise", True), ("stop", "rise", True)}
    assert re.search(r"out comes in 0\.(29|30|31) of the runs", text(why))
    assert "It needs these in time. 100 times slower, each leaves:" in text(why)


def test_rivals_that_hide_each_other_are_slowed_together():
    page = text(explain(CELL_DEATH, CELL_INIT, "NonACD"))
    assert re.search(r"100 times slower, each gives: NFkB rising 0\.(38|39|40), ROS falling", page)
    assert re.search(r"Slowing the rises of NFkB and C8 together gives 0\.9[234]\.", page)


@pytest.mark.slow
def test_planted_races_are_named_with_no_false_item():
    for seed in range(8):
        rules, init, truth = planted_race(random.Random(seed))
        assert events_of(explain(rules, init, "out", dynamics=DYNAMICS[seed % 2])) == truth


def test_a_model_with_speeds_has_the_slowed_speed_printed():
    why = explain(mpsim.load(STOP).with_speeds({"stop": (0.5, 2), "a": 3}), [], "out")
    assert "stop (to speed 0.005) rising" in text(why)
    assert "a (to speed 0.01) rising" in text(why)
    assert {"a": (3, 3), "stop": (0.005, 2)} in why.experiments()["speeds"].tolist()


def test_rates_under_which_depth_erases_a_delay_are_said_to():
    warning = "depth can erase a delay"
    assert warning in text(explain(STOP, [], "out", dynamics=[("max", "single")]))
    assert warning not in text(explain(STOP, [], "out", dynamics="most-permissive"))


def test_random_start_values_are_fixed_in_turn():
    why = explain({"signal": "signal", "idle": "idle", "out": "signal"}, "random", "out")
    assert "The start matters: signal on gives 1, off gives 0." in text(why)
    assert set(why.experiments()["mutation"]) == {"", "signal%0", "signal%1"}
    latch = explain({"x": "x | y", "y": "0"}, {"x": "*"}, "x")
    assert "The start matters: x on gives 1, off gives 0." in text(latch)


def test_an_outcome_that_never_comes_gets_the_holds_that_bring_it():
    rules = {"signal": "signal", "a": "signal", "b": "a", "out": "b"}
    page = text(explain(rules, [], "out"))
    assert "out comes in none of 16,384 runs" in page
    assert "A hold does: signal on gives 1." in page
    assert "A hold does: a on gives 1." in text(explain(rules, [], "out", mutation="signal%0"))
    assert "No one delay or hold could" in text(explain(rules, [], "out & signal & !a"))


def test_an_oscillation_is_not_the_outcome():
    assert re.search(r"none of .* It oscillates in 0\.(49|50|51)", text(explain(RACE, [], "z")))


def test_unresolved_runs_count_against_a_claim():
    options = {"dynamics": "fully-asynchronous", "max_steps": 100}
    why = explain(TRAP, [], "c", mutation="a%1 b%1", **options)
    assert "It is unresolved in all the wild type's runs" in text(why)
    assert "So many runs are unresolved" in text(why)
    assert why.chains().empty
    assert why.experiments()["ci_high"].tolist() == [1, 1]
    with pytest.warns(mpsim.UnresolvedWarning):
        page = text(explain(TRAP, [], "c", dynamics=None, max_steps=100))
    assert "Most runs are unresolved under fully-asynchronous" in page


def test_inexact_steps_are_counted_on_the_page():
    options = {"dynamics": "most-permissive", "max_trials": 1, "max_runs": 5000}
    why = explain(CELL_DEATH, CELL_INIT, "NonACD", approximate=True, **options)
    assert "Runs with an inexact step:" in text(why)


# What must not matter


def renamed(rules, rng):
    """With other names, in another order. Returns the old names too."""
    numbers = rng.sample(range(len(rules)), len(rules))
    new = {name: f"n{k}" for name, k in zip(rules, numbers, strict=True)}
    spelt = {new[n]: re.sub(r"[A-Za-z]\w*", lambda m: new[m[0]], rules[n]) for n in rules}
    return dict(sorted(spelt.items())), new


@pytest.mark.slow
def test_names_order_and_seed_change_no_story(necrosis):
    rules, new = renamed(mpsim.load(CELL_DEATH).rules, random.Random(2))
    init = [new[name] for name in CELL_INIT]
    again = explain(rules, init, new["NonACD"], mutation={new["C8"]: 0}, dynamics=None, seed=2)
    assert chains_of(again) == {
        dynamics: [[new[name] for name in chain] for chain in chains]
        for dynamics, chains in chains_of(necrosis).items()
    }
    # An event that is at the threshold may be on either side of it.
    old = {name: old for old, name in new.items()}
    first, second = necrosis.timing(), again.timing().replace({"component": old})
    both = first.merge(second, "outer", ["dynamics", "component", "direction"])
    change = (both["slowed_x"] - both["share_x"]).fillna(both["slowed_y"] - both["share_y"])
    is_at_threshold = change.abs() < 0.07
    assert (is_at_threshold | ((both["slowed_x"] - both["slowed_y"]).abs() < 0.04)).all()
    assert (~is_at_threshold).sum() > 10


def test_an_unconnected_part_changes_nothing_under_single_flips():
    options = {"mutation": "drug%1", "dynamics": "fully-asynchronous", "runs": 1000}
    alone = explain(GUARD, [], "ok", **options)
    beside = explain(GUARD | {"u": "!w", "v": "u", "w": "v", "on": "1"}, [], "ok", **options)
    assert chains_of(beside) == chains_of(alone) != {}
    assert events_of(beside) == events_of(alone) != set()
    assert beside.routes()["share"][0] == pytest.approx(alone.routes()["share"][0], abs=0.06)


# Each figure is an experiment


@pytest.mark.parametrize(
    ("model", "init", "outcome", "options"),
    [
        (CELL_DEATH, CELL_INIT, "NonACD", {"mutation": "C8%0", "dynamics": None}),
        (LEVELS, "inputs", "ok", {"mutation": "X%1:2"}),
        (mpsim.load(GUARD).with_speeds({"q": 0.3}), [], "ok", {"mutation": {"q": "1", "p": "b"}}),
        (GUARD, [], "ok", {"mutation": {"q": "!drug", "p": "b"}}),
        (GUARD, [], "ok", {"mutation": "drug%1", "clamp": False}),
        ({"a:b": "'a:b'", "c %": "'a:b'", "or": "'c %'"}, [], "or", {"mutation": {"a:b": 1}}),
    ],
)
def test_simulate_repeats_each_row(model, init, outcome, options):
    model = mpsim.load(model)
    table = explain(model, init, outcome, **options).experiments()
    assert len(table) > 3
    for row in table.itertuples():
        varied = model.mutate(row.mutation, options.get("clamp", True)) if row.mutation else model
        varied = varied.with_speeds(row.speeds)
        asked = {"dynamics": row.dynamics, "readouts": outcome, "runs": 4 * row.runs}
        found = mpsim.simulate(varied, init, **asked, seed=2, jobs=1).activity()["on"].item()
        assert row.ci_low <= found <= row.ci_high


def test_each_link_passes_both_tests_by_the_exact_shares():
    model = mpsim.load(GUARD)

    def exact(*mutation):
        solved = mpsim.solve(model.mutate(mutation), [], dynamics="asynchronous", readouts="ok")
        return solved.activity()["on"].item()

    wild_type, mutant = exact(), exact("drug%1")
    for link in explain(model, [], "ok", mutation="drug%1").chains().itertuples():
        side = int(link.source_shift == "up")
        cut = f"{link.source}:{link.target}%"
        assert exact(f"{cut}{side}") - wild_type >= (mutant - wild_type) / 4
        assert mutant - exact("drug%1", f"{cut}{1 - side}") >= (mutant - wild_type) / 4


# The budget


@pytest.mark.parametrize("max_runs", [1000, 20_000, 100_000])
def test_a_small_budget_is_kept_and_the_page_says_what_it_left_open(max_runs):
    why = explain(
        CELL_DEATH, CELL_INIT, "NonACD", mutation="C8%0", dynamics=None, max_runs=max_runs
    )
    assert int(re.search(r"of ([\d,]+) runs in all", text(why))[1].replace(",", "")) <= max_runs
    assert "The budget left open:" in text(why)
    assert "max_runs" in text(why)


def test_with_no_budget_there_are_only_routes():
    why = explain(STOP, [], "out", max_runs=0)
    assert text(why).startswith("1 route to out")
    with pytest.raises(mpsim.MPSimError, match="only routes, as max_runs"):
        why.timing()
    with pytest.raises(mpsim.MPSimError, match="max_runs"):
        explain(STOP, [], "out", max_runs=-1)


def test_a_bar_counts_the_runs(capsys):
    explain(STOP, [], "out", progress=True)
    assert "run" in capsys.readouterr().err


# Files, pictures and the command


def test_a_seed_fixes_the_result_and_it_saves_whole(tmp_path):
    study = LEVELS, "random", "ok"
    why = explain(*study, mutation={"s": "!harm", "drug": 1})
    assert explain(*study, mutation={"s": "!harm", "drug": 1}, jobs=3).to_json() == why.to_json()
    why.save(tmp_path / "why.json")
    again = mpsim.load_result(tmp_path / "why.json")
    assert (again.to_json(), repr(again)) == (why.to_json(), repr(why))
    for table in ("chains", "timing", "experiments"):
        assert getattr(again, table)().equals(getattr(why, table)())
    assert again.metadata["mutation"] == "drug%1 s=(!harm)"
    assert again.plot_mechanism().get_title() == why.plot_mechanism().get_title()


def test_an_explanation_of_release_1_3_prints_its_routes(request):
    why = mpsim.load_result(request.path.parents[1] / "data" / "release-1.3" / "explanation.json")
    assert text(why).startswith("1 route to c")
    assert "Late read: c rises on reading a as still off" in text(why)
    with pytest.raises(mpsim.MPSimError, match="saved by a release before"):
        why.chains()


def test_the_picture_has_the_chain_and_the_deciding_events(necrosis):
    def names(ax):
        return {each.get_text() for each in ax.findobj(lambda each: hasattr(each, "get_text"))}

    deep = necrosis.plot_mechanism()
    assert deep.get_title().startswith("Most permissive")
    assert {"C8", "RIP1", "ROS", "MPT", "ATP", "NonACD", "NFkB"} <= names(deep)
    assert "TNF" not in names(deep)
    assert "RIP1" not in names(necrosis.plot_mechanism("asynchronous"))
    with pytest.raises(mpsim.MPSimError, match="made under 'asynchronous' and 'most-permissive'"):
        necrosis.plot_mechanism("variable-depth")


def test_a_report_has_the_routes_below_the_rest_and_names_stay_text(tmp_path):
    rules = {"<b>": "'<b>'", "$x$": "'<b>'", "out": "'$x$'"}
    explain(rules, [], "out", mutation={"<b>": 1}).save(tmp_path / "why.html")
    report = (tmp_path / "why.html").read_text("utf-8")
    assert "&lt;b&gt;↑ → $x$↑ → out↑" in report
    assert "<b>" not in report
    places = [report.rindex(f">{title}</h") for title in ("Chains", "Experiments", "Routes")]
    assert places == sorted(places)


def test_a_bad_mutation_is_refused():
    with pytest.raises(mpsim.MPSimError, match="unknown component 'drgu'"):
        explain(GUARD, [], "ok", mutation="drgu%1")


def test_the_command(mpsim_command, tmp_path):
    mpsim.save(GUARD, model := tmp_path / "guard.bnet")
    command = "explain", model, "--outcome", "ok", "--mutate", "drug%1", "--seed", 1, "--runs", 20
    command += "--dynamics", "asynchronous"
    files = {name: tmp_path / f"{name}.csv" for name in ("chains", "timing", "experiments")}
    flags = [word for name, path in files.items() for word in (f"--{name}", path)]
    status, out, _ = mpsim_command(*command, *flags, "--plot-mechanism", tmp_path / "why.png")
    assert status == 0
    assert "drug↑ → q↑ → guard↑ → harm↓ → ok↑" in out
    assert "--experiments FILE" in out
    assert "asynchronous,1,drug,q,True" in files["chains"].read_text("utf-8-sig")
    assert "guard,rise" in files["timing"].read_text("utf-8-sig")
    assert "drug%1 q:guard%0" in files["experiments"].read_text("utf-8-sig")
    assert (tmp_path / "why.png").exists()
    # Unclamped, the drug must rise first, and so does less.
    assert re.search(r"takes ok from 0\.1\d to 0\.8\d", mpsim_command(*command, "--no-clamp")[1])


# Published models


@pytest.mark.slow
@needs_shared
def test_the_bladders_first_rival_is_p21():
    bladder, stimuli, _ = paper_setup("bladder.json")
    why = explain(bladder.mutate("GRB2%0"), stimuli, "Proliferation")
    assert events_of(why) == {("p21CIP", "rise", True)}
    assert re.search(r"Slowing the rises of p21CIP and RBL2 together gives 0\.8[5-8]", text(why))


@pytest.mark.slow
@needs_shared
def test_redox_acts_through_the_shuttle():
    [path] = SHARED.glob("models/ginsim/2019-*REDOX*-26.zginml")
    why = explain(path, ["basal", "full stimulation"], "ACTIVATION", mutation="mIDH2%1")
    chain = ["mIDH2", "mShuttle", "cNADPH_NADP", "cTR", "cTRX", "cPRX", "cROS"]
    assert chains_of(why)["asynchronous"][0][: len(chain)] == chain


@pytest.mark.slow
@needs_shared
def test_a_link_of_tumour_invasion_is_enough_but_not_needed():
    path = SHARED / "models" / "paper" / "models" / "Tumour_invasion.bnet"
    init = ["ECMicroenv", "DNAdamage", "miR200", "miR203", "miR34"]
    why = explain(path, init, "Metastasis", mutation="p53%0", dynamics="most-permissive")
    assert "p53 → AKT2 is enough alone, but not needed" in text(why)
