"""Pages and plots say what was done to what, what changed, and what they leave out."""

import re

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.results.pages.shortening import distinct
from tests.networks import CELL_DEATH, CELL_INIT, TOY_A
from tests.results.swing import SWING, SWING_INIT
from tests.studies.models import BOTH, DEPTH_1, bnet, folder_of, gate, gate_files, inputs

FEW = {"runs": 100, "seed": 1}
LONG = "a_component_whose_name_goes_on_for_longer_than_any_label_has_room_for"


def words(text):
    return " ".join(text.split())


def ticks(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.fixture
def path(tmp_path):
    return folder_of(tmp_path / "private", {"toy.bnet": bnet(TOY_A | {"i": "i"})}) / "toy.bnet"


ANALYSES = {
    "simulate": mpsim.simulate,
    "profile": mpsim.depth_profile,
    "timescales": mpsim.timescales,
    "compare": lambda *args, **more: mpsim.compare(*args, simulators=(), **more),
    "screen": lambda *args, **more: mpsim.screen(*args, ["a%0"], **more),
    "study": lambda *args, **more: mpsim.screen(*args, ["a%0"], readouts="c", **more),
}


@pytest.mark.parametrize(("time", "when"), [(None, "where they end"), (2, "at time 2")])
@pytest.mark.parametrize("analyse", ANALYSES.values(), ids=ANALYSES)
def test_pages_and_plots_name_the_model_mutation_start_and_time(analyse, time, when, path):
    result = analyse(mpsim.load(path).mutate({"b": 1}), ["i"], time=time, **FEW)
    result.save(saved := path.with_name("saved.json"))
    assert "private" not in saved.read_text()
    ax = result.plot()
    texts = repr(result), result._repr_html_(), repr(mpsim.load_result(saved))
    for text in (*texts, ax.figure.get_supxlabel()):
        for part in ("toy.bnet", "mutated by b%1", "i=1", f"Runs are read {when}"):
            assert part in words(text)
    if time:
        drawn = [each.get_text() for each in ax.figure.findobj(plt.Text)]
        assert not re.search("(?i)propensit|oscillat|attractor", " ".join([*texts, *drawn]))


def test_a_figure_of_the_users_gets_no_caption():
    figure, ax = plt.subplots()
    mpsim.solve(TOY_A, []).plot(ax=ax)
    assert figure.get_supxlabel() == ""


def test_the_name_of_a_model_is_no_input_of_a_checkpoint(path, tmp_path):
    options = {"readouts": "c", "checkpoint": tmp_path / "kept", **FEW}
    first = mpsim.screen(path, [], ["a%0"], **options)
    again = mpsim.screen(path.rename(path.with_name("renamed.bnet")), [], ["a%0"], **options)
    assert (again.to_csv(), again.metadata) == (first.to_csv(), first.metadata)
    assert "renamed.bnet" in repr(again)


def test_the_parts_of_a_study_name_their_member_mutant_and_condition(tmp_path):
    ensemble = mpsim.Ensemble(folder_of(tmp_path / "lines", gate_files())).mutate("v%1")
    conditions = {"fed": ["u"], "mixed": {"u": 0.5}}
    study = mpsim.screen(ensemble, [], ["u%0"], conditions=conditions, readouts="out", **FEW)
    assert "Models: lines (4 members), mutated by v%1." in words(repr(study))
    assert "fed (u=1), mixed (u random)" in words(repr(study))
    assert "Model: one (3 components), mutated by v%1." in words(repr(study.member("one")))
    assert "one (3 components), mutated by v%1, u%0." in repr(study["one", "fed", "u%0", DEPTH_1])
    assert "lines (4 members), mutated by v%1, u%0." in repr(study["fed", "u%0", DEPTH_1])


def test_a_cut_label_keeps_what_the_mutant_does():
    names = [f"{LONG}_1%0", f"{LONG}_1%1", f"{LONG}_2%1", f"{LONG}_1%0 {LONG}_2%1:2 | stress"]
    cut = distinct([*names, f"{LONG}=KO"], 44)
    assert [re.findall(r"%[\d:]+|=KO|stress", label) for label in cut] == [
        ["%0"],
        ["%1"],
        ["%1"],
        ["%0", "%1:2", "stress"],
        ["=KO"],
    ]
    assert len(set(cut)) == len(cut)
    assert max(map(len, cut)) <= 44


def test_long_names_keep_their_changes_and_legends_wrap():
    outputs = {f"an_output_with_a_name_of_some_length_{k}": f"{LONG} & i{k}" for k in range(4)}
    rules = inputs(4) | {LONG: LONG} | outputs
    study = mpsim.screen(rules, "inputs", [f"{LONG}%0", f"{LONG}%1"], dynamics=BOTH, seed=1)
    bars = study.plot()
    for labels in (ticks(bars)[1:], ticks(study.plot_effects())):
        assert sorted(label[-5:] for label in labels) == ["...%0", "...%1"]
    entries = [text.get_text() for text in bars.get_legend().get_texts()]
    assert not any(re.match(r"\d+:", entry) for entry in entries)
    assert any("\n" in entry for entry in entries)
    assert max(len(line) for entry in entries for line in entry.splitlines()) <= 44
    assert "other: 4 rarer fates" in bars.get_xlabel()


def test_the_page_shows_the_largest_effects_and_counts_the_rest():
    rules = inputs(6) | {f"big{k}": "i0" for k in range(40)} | {"small": "i1 & i2 & i3"}
    init = {"i0": 1, "i1": 0.5, "i2": 0.5, "i3": 0.5}
    text = repr(mpsim.screen(rules, init, ["i1%0", "i0%0"], dynamics=BOTH, runs=2000, seed=1))
    rows = [line for line in text.splitlines() if re.search(r"\d -> \d", line)]
    assert all("1.00 -> 0.00" in row for row in rows)
    assert f"The {len(rows)} largest of 41 effects, by the greatest change" in text
    assert f"Not shown: {41 - len(rows)} effects" in text
    assert "Mutants that have only those: i1%0." in text


def test_a_ranking_shows_from_what_to_what_and_sets_own_mutants_apart(mpsim_command, tmp_path):
    path = folder_of(tmp_path, {"gate.bnet": bnet(gate("u & v"))}) / "gate.bnet"
    command = "screen", path, "--init", "u,v=0.2", "--rank", "out", "--seed", 1, "--runs", 50_000
    _, out, _ = mpsim_command(*command, "--save", saved := tmp_path / "s.json")
    rows = {line.split()[0]: line for line in out.splitlines() if re.search(r"\d -> \d", line)}
    assert list(rows) == ["u%0", "v%0", "v%1"]
    assert rows["u%0"].count("0.20 -> 0.00") == 4
    assert "Set apart, as they force the read-out itself: out%0, out%1." in out

    study = mpsim.load_result(saved)
    assert "out%0" in set(study.ranking("out")["mutant"])
    ax = study.plot_ranking("out")
    assert ticks(ax) == list(rows)
    assert "0.20 \N{RIGHTWARDS ARROW} 0.00" in ticks(ax.child_axes[0])[0]
    assert "1 with no effect, 2 that force the read-out itself" in words(ax.get_xlabel())
    assert ticks(study.plot_ranking("out", top=None))[-2:] == ["out%0", "out%1"]
    assert "2 that change only what they force" in words(study.plot_effects().get_xlabel())
    assert "wild type:\n0.20" in study.plot_effects().child_axes[-1].get_xticklabels()[0].get_text()
    assert "out%0" not in repr(study).partition("Set apart")[0]


def test_a_ranking_over_conditions_shows_the_least_and_the_most_helpful(mpsim_command, tmp_path):
    path = folder_of(tmp_path, {"gate.bnet": bnet(gate("u & v"))}) / "gate.bnet"
    conditions = [
        word for each in ("half:v=0.5", "all:v", "none:v=0") for word in ("--condition", each)
    ]
    _, out, _ = mpsim_command(
        "screen", path, "--init", "u", "--mutate", "u%0", "--rank", "out", *conditions
    )
    rows = [line.split()[:5] for line in out.splitlines() if line.startswith("u%0")]
    assert rows == [["u%0", "none", "0.00", "->", "0.00"], ["u%0", "all", "1.00", "->", "0.00"]]


def test_a_ranking_does_not_take_opposite_conditions_for_a_reversal_by_depth():
    rules = TOY_A | gate("w & !u | !w & u & c", w="w")
    conditions = {"lowers": ["w"], "raises beyond depth 1": []}
    study = mpsim.screen(rules, [], ["u%1"], conditions=conditions, dynamics=BOTH, seed=1)
    [row] = study.ranking("out").itertuples()
    assert (row.verdict, row.direction) == ("depth-sensitive", "mixed")
    [entry] = study.plot_ranking("out").get_legend().get_texts()
    assert entry.get_text() == "depth-sensitive"


def test_a_change_under_the_tolerance_is_called_borderline_under_either_verdict():
    rules = TOY_A | gate("u | v & (c | w)", w="w")  # v adds 0.02 at depth 1, and then far more
    verdicts = set()
    for seed in range(8):
        options = {"readouts": "out", "dynamics": BOTH, "runs": 7000, "seed": seed}
        study = mpsim.screen(rules, {"u": 0.5, "w": 0.04}, ["v%1"], **options)
        verdicts.add(verdict := study.robustness()["verdict"][0])
        assert f"{verdict}, borderline" in repr(study)
        assert "another seed may give the other" in words(repr(study))
    assert verdicts == {"same direction", "depth-sensitive"}
    sure = mpsim.screen(CELL_DEATH, CELL_INIT, ["NFkB%0"], readouts="Survival", seed=1)
    assert "orderline" not in repr(sure)  # its slight change takes all the room that there is


@pytest.mark.parametrize("analyse", [ANALYSES["compare"], mpsim.depth_profile])
def test_outputs_are_shown_where_attractors_are_cut(analyse):
    rules = {f"{LONG}_{k}": f"i | {LONG}_{k - 1}" for k in range(1, 4)} | {f"{LONG}_0": "i"}
    result = analyse(rules | {"i": "i", "growth": f"{LONG}_3", "death": "1"}, "inputs", **FEW)
    assert re.search(r"(?m)^death +1\.0000", repr(result))
    assert {"growth", "death"} <= {each.get_text() for each in result.plot().findobj(plt.Text)}


def test_a_level_is_drawn_in_its_own_unit():
    result = mpsim.solve(SWING, SWING_INIT, readouts=["y", "X"])
    shares, levels = result.plot().figure.axes
    assert (shares.get_xlim(), levels.get_xlim(), levels.get_xlabel()) == (
        (0, 1),
        (0, 2),
        "mean level",
    )
    assert list(levels.containers[0][0].get_xdata()) == pytest.approx([0.7])
    assert "X 0 to 2" in words(repr(result))


def test_an_oscillating_share_is_given_in_words():
    options = {"readouts": "y", "dynamics": BOTH, "seed": 1, "runs": 100_000}
    study = mpsim.screen(SWING, SWING_INIT, ["s%1"], **options)
    for result in (study, mpsim.compare(SWING, SWING_INIT, simulators=(), **options)):
        assert "(20% osc.)" in repr(result)
        assert not re.search(r"\d\*", repr(result))


def test_plots_count_what_they_leave_out():
    chains = {f"{x}{k}": rule.replace("#", str(k)) for k in range(6)
              for x, rule in (("a", "1"), ("b", "a#"), ("c", "!a# & b# | c#"))}  # fmt: skip
    note = words(mpsim.timescales(chains, [], runs=2000, seed=1).plot(top=2).get_xlabel())
    assert sum(map(int, re.findall(r"(\d+) (?:with|of the \d+ make no)", note))) == len(chains) - 2
    assert "the 4 of 6 read-outs" in note

    wide = inputs(20) | {f"o{k}": f"i{k}" for k in range(20)}
    for result, part in (
        (ANALYSES["compare"](wide, "inputs", **FEW), "the 8 of 20 read-outs"),
        (mpsim.depth_profile(wide, "inputs", **FEW), "the 8 of 20 read-outs"),
        (mpsim.simulate(mpsim.Ensemble([wide, wide]), "inputs", **FEW), "the 14 of 20 read-outs"),
        (mpsim.trajectories(wide, "inputs", steps=2, **FEW), "the 10 of 40 read-outs"),
        (mpsim.screen(wide, "inputs", ["i0%0"], **FEW), "fates of the 4 of 20 read-outs"),
    ):
        assert part in result.plot().get_xlabel()


def test_the_file_that_the_page_points_to_has_its_effects(mpsim_command, path):
    command = "screen", path, "--init", "inputs", "--mutate", "a%0", "--seed", 1
    _, out, _ = mpsim_command(*command, "--effects", file := path.with_name("effects.csv"))
    assert "--effects FILE has every effect" in words(out)
    assert "--robustness" not in out
    table = pd.read_csv(file)
    assert set(table["readout"]) == {"c"}
    study = mpsim.screen(path, "inputs", ["a%0"], seed=1)
    assert "robustness(readouts=study.readouts)" in repr(study)
    assert list(study.robustness(readouts=study.readouts)["change"]) == pytest.approx(
        list(table["change"])
    )


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("screen --mutant a%0", "use --mutate"),
        ("run --save r.json", "use --output FILE.json"),
        ("screen --depth 2", "use --dynamics DEPTH/RATES"),
        ("run --raedout=c", "did you mean '--readout'"),
        ("run --rank c", "--rank is a flag of 'screen'"),
    ],
)
def test_an_unknown_flag_gets_advice(command, advice, mpsim_command, path):
    name, *flags = command.split()
    status, _, err = mpsim_command(name, path, *flags)
    assert status == 2
    assert advice in err
    assert f"see 'mpsim {name} --help'" in err


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("screen --goal down", "--goal does nothing without --rank or --synergy"),
        ("screen --rank c --reference=bliss", "--reference does nothing without --synergy"),
        ("screen --all", "--all does nothing without --plot"),
        ("run --no-clamp", "--no-clamp does nothing without --mutate"),
        ("run --exact --runs 5", "ignores --runs"),
        ("screen --goal up --rank c", ""),
    ],
)
def test_a_flag_that_does_nothing_gets_a_warning(command, warning, mpsim_command, path):
    name, *flags = command.split()
    status, _, err = mpsim_command(name, path, "--init", "i", *flags)
    assert status == 0
    assert warning in err if warning else not err


def test_info_describes_an_ensemble(mpsim_command, tmp_path):
    files = gate_files() | {"more.bnet": bnet(gate("u", w="w")), "broken.bnet": "out, u &"}
    status, out, err = mpsim_command("info", folder_of(tmp_path, files))
    assert (status, "broken" in err) == (0, True)
    for part in (
        "Ensemble of 5 models",
        "1 other file could not be read",
        "Components of every member (3): u, v, out",
        "Components of only some (1): w",
        "Rules that differ between members (1): out",
    ):
        assert part in out


def test_a_cohort_and_a_table_of_mutations_go_by_their_files_names(path):
    table = folder_of(path.parent, {"patient.csv": "name,a\nfirst,0\n"}) / "patient.csv"
    assert "mutated by patient.csv." in repr(mpsim.solve(mpsim.load(path).mutate(table), []))
    cohort = mpsim.Ensemble.from_tables(path, mutations=pd.DataFrame({"a": [0, None]}, ["x", "y"]))
    text = words(repr(mpsim.simulate(cohort, "initial", **FEW)))
    assert "Models: toy.bnet (2 members). Start: each member's own." in text


def caption(ax):
    return " ".join(ax.figure.get_supxlabel().split())


def test_a_caption_explains_only_what_its_figure_uses():
    rules = {"a": "a", "b": "b", "out": "a & b"}
    readouts = {"out": "out", "sum": mpsim.Score({"a": 1, "b": 2})}
    asked = {"readouts": readouts, "dynamics": "asynchronous", "runs": 200, "seed": 1}
    study = mpsim.screen(rules, "random", {"drug": "a%0", "b%1": "b%1"}, **asked)
    assert "X%1 forces X to 1. Ranges of levels and scores: sum 0 to 3." in caption(
        study.plot_ranking("sum")
    )
    assert caption(study.plot_effects("out", mutants=["drug"])).endswith("where they end.")
    assert "Ranges" not in caption(study["drug", "asynchronous"].plot_fates())
