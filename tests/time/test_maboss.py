"""MaBoSS models keep their time, and agree with the real MaBoSS on the clock."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import colomoto_mpsim as mpsim
from tests.sampling_checks import RISK, assert_follows, counts, table
from tests.shared_data import SHARED, needs_shared, shared_files
from tests.thorough import mostly_thorough

SINGLE = {"dynamics": "fully-asynchronous"}
RELAY = """
node Switch { logic = 1; rate_up = 4 * $k; rate_down = 0; }
node Relay  { logic = Switch; rate_up = @logic ? 4 * $k : 0; rate_down = @logic ? 0 : 4 * $k; }
node Late   { logic = Relay; rate_up = @logic ? 0.1 * $k : 0; rate_down = 0; }
"""
START = "[Switch, Relay, Late].istate = 1 [0, 0, 0];"


def relay(folder, settings="max_time = 6; time_tick = 2;", k=1, name="relay"):
    (folder / f"{name}.bnd").write_text(RELAY)
    (folder / f"{name}.cfg").write_text(f"$k = {k}; {START} {settings}")
    return folder / f"{name}.bnd"


@pytest.mark.parametrize(
    ("settings", "time"),
    [
        ("max_time = 6; time_tick = 2;", (4, 6)),
        ("max_time = 50;", (49.5, 50)),
        ("MAX_TIME = 5; time_tick = 2;", (2, 4)),
        ("max_time = 0.7; time_tick = 0.1;", (0.5, 0.6)),
        ("time_tick = 2;", None),
        ("max_time = 6; discrete_time = 1;", None),
    ],
)
def test_the_stored_time_is_the_last_row(settings, time, tmp_path):
    model = mpsim.load(relay(tmp_path, settings))
    assert (model.time, model.unit_rate) == (time, 4)
    model.save(tmp_path / "out.bnd")
    assert mpsim.load(tmp_path / "out.bnd").time == mpsim.load(model.to_maboss()).time == time
    if time is None:
        cause = "discrete_time" if "discrete" in settings else "max_time"
        with pytest.raises(mpsim.MPSimError, match=f"stores no time.*{cause}"):
            mpsim.solve(model, "initial", time="stored")


def test_a_time_with_no_whole_tick_is_none(tmp_path):
    with pytest.warns(mpsim.MPSimWarning, match="give no time"):
        assert mpsim.load(relay(tmp_path, "max_time = 1; time_tick = 5;")).time is None


def test_a_time_that_is_set_on_an_export_counts():
    simulation = mpsim.load({"a": "!a"}).to_maboss()
    simulation.update_parameters(max_time=8)
    assert mpsim.load(simulation).time == (7.5, 8)


def test_an_override_of_one_rate_leaves_the_others_alone(tmp_path):
    bnd, cfg, later = (tmp_path / name for name in ("m.bnd", "m.cfg", "later.txt"))
    bnd.write_text(
        "node A { logic = 1; rate_up = 3; }\n"
        "node Y { logic = !Y; rate_up = @logic ? $k : 0; rate_down = @logic ? 0 : $k; }"
    )
    cfg.write_text("$k = 3; A.istate = 0; Y.istate = 0;")
    later.write_text("$k = 0.01;")
    for options in ({}, {"parameters": {"k": 0.01}}, {"config": [cfg, later]}):
        model = mpsim.load(bnd, **options)
        result = mpsim.solve(model, "initial", dynamics="asynchronous", time=1 / 3)
        assert result.activity("A")["mean"].item() == pytest.approx(0.632121, abs=1e-6)
        for each in (result, mpsim.solve(model, "initial")):
            each.save(tmp_path / "result.json")
            page = " ".join(repr(mpsim.load_result(tmp_path / "result.json")).split())
            assert "Speed 1 is a rate of 3 (unit_rate)" in page


def test_mutants_and_exports_keep_the_time_and_the_unit(tmp_path):
    model = mpsim.load(relay(tmp_path, k=0.7))
    for each in (model, model.mutate("Relay%1"), model.with_speeds(None)):
        each.save(tmp_path / "out.bnd")
        for back in (each, mpsim.load(tmp_path / "out.bnd"), mpsim.load(each.to_maboss())):
            assert (back, back.time, back.unit_rate) == (each, (4, 6), 2.8)


def test_faster_rates_for_a_shorter_time_change_nothing(tmp_path):
    slow = mpsim.load(relay(tmp_path))
    fast = mpsim.load(relay(tmp_path, "max_time = 6 / 8; time_tick = 2 / 8;", k=8))
    for dynamics in ("fully-asynchronous", "most-permissive"):
        options = {"init": "initial", "dynamics": dynamics, "time": "stored"}
        assert table(mpsim.solve(fast, **options)) == pytest.approx(
            table(mpsim.solve(slow, **options))
        )
        assert counts(mpsim.simulate(fast, **options, seed=1)) == counts(
            mpsim.simulate(slow, **options, seed=1)
        )


@pytest.mark.parametrize("time", [0.4, "stored", (0, 3)])
def test_compare_runs_maboss_to_the_same_time(time, tmp_path):
    model = mpsim.load(relay(tmp_path))
    found = mpsim.compare(model, "initial", time=time, runs=4000, seed=1, **SINGLE).results
    law = table(mpsim.solve(model, "initial", time=time, **SINGLE))
    for result in found.values():
        assert_follows(counts(result), law)


def test_a_page_says_that_the_stored_time_was_not_used(mpsim_command, tmp_path):
    path = relay(tmp_path)
    for command in (["run"], ["compare"], ["screen"], ["screen", "--rank", "Late"], ["profile"]):
        words = [*command, path, "--runs", 100]
        page = " ".join(mpsim_command(*words)[1].split())
        assert "over the times 4 to 6" in page
        assert "not used" in page
        assert "--time stored" in page
        assert "not used" not in mpsim_command(*words, "--time", "stored")[1]
    mpsim.simulate(path, "initial").save(tmp_path / "result.json")
    assert 'time="stored"' in repr(mpsim.load_result(tmp_path / "result.json"))
    late = mpsim.solve(path, "initial", time=6, **SINGLE).activity("Late")["mean"].item()
    assert late == pytest.approx(1 - math.exp(-0.6) * (4 / 3.9) ** 2, abs=1e-6)


def test_members_are_read_at_one_time_each_in_its_own_unit(tmp_path):
    relay(tmp_path, name="a")
    relay(tmp_path, k=3, name="b")
    relay(tmp_path, "max_time = 1;", name="c")
    with pytest.warns(mpsim.MPSimWarning, match="'c' failed.*another time"):
        result = mpsim.simulate(tmp_path, "initial", time="stored", readouts="Late", seed=1)
    exact = [
        mpsim.solve(tmp_path / f"{name}.bnd", "initial", time=(4, 6))
        .activity("Late")["mean"]
        .item()
        for name in "ab"
    ]
    assert list(result.by_member()["Late"]) == pytest.approx(exact, abs=0.025)


def assert_same_shares(ours, our_runs, theirs, their_runs):
    """Each pair by Fisher's test."""
    hits = np.round([np.ravel(ours) * our_runs, np.ravel(theirs) * their_runs])
    law = stats.hypergeom(our_runs + their_runs, hits.sum(axis=0).astype(int), their_runs)
    assert np.minimum(law.cdf(hits[1]), law.sf(hits[1] - 1)).min() > RISK / hits.size


@pytest.mark.slow
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/maboss/*.bnd")))
def test_published_models_agree_with_maboss_along_the_whole_course(path):
    """MaBoSS reads the published files, with every node shown."""
    import cmaboss
    import cmaboss_128n
    import cmaboss_256n

    model, nodes = mpsim.load(path), list(mpsim.load(path).components)
    if model.time is None:
        pytest.skip("it is in discrete time")
    build = cmaboss if len(nodes) <= 64 else cmaboss_128n if len(nodes) <= 128 else cmaboss_256n
    bnd, cfg = (each.read_text("latin-1") for each in (path, path.with_suffix(".cfg")))
    cfg += "".join(f"\n{node}.is_internal = 0;" for node in nodes)
    cfg += "use_physrandgen = 0; use_glibcrandgen = 0; use_mtrandgen = 1; thread_count = 1;"
    real, their_runs = build.MaBoSSSim(network_str=bnd, config_str=cfg), 1000

    def maboss_at(time, seed):
        real.update_parameters(sample_count=their_runs, max_time=time, seed_pseudorandom=seed)
        shares, _, states = real.run(only_last_state=True).get_last_probtraj()[:3]
        actives = [set(state.split(" -- ")) for state in states]
        return shares[0] @ np.array([[node in active for node in nodes] for active in actives])

    options = {"readouts": nodes, "runs": 20_000, "seed": 1, **SINGLE}
    course = mpsim.timecourse(model, "initial", points=41, **options)
    means = course.activity()["mean"].to_numpy().reshape(41, len(nodes))
    for point in (1, 3, 10):  # and the stored time, below
        theirs = maboss_at(float(course.times[point]), seed=10_000 * point)
        assert_same_shares(means[point], 20_000, theirs, their_runs)
    stored = mpsim.compare(model, "initial", time="stored", **options | {"runs": their_runs})
    ours = mpsim.simulate(model, "initial", time="stored", **options).activity()["mean"]
    assert_same_shares(ours, 20_000, stored["maboss"][nodes], their_runs)


@pytest.mark.slow
@needs_shared
def test_the_published_inhibitions_of_lncap():
    published = pd.read_csv(SHARED / "reference" / "lncap-published.csv", index_col="mutant")
    model = SHARED / "models" / "maboss" / "lncap.bnd"
    options = {"readouts": "Proliferation", "time": "stored", "runs": 3000, "seed": 1, **SINGLE}
    study = mpsim.screen(model, "initial", list(published.index), **options)
    changes = study.robustness()["change"]
    assert len(changes) == 153
    assert np.corrcoef(changes, published["change"])[0, 1] > 0.98


@needs_shared
def test_the_inhibitions_of_lncap_hold_at_full_depth():
    model, drugs = SHARED / "models" / "maboss" / "lncap.bnd", ["AKT%0", "AR%0", "HSPs%0"]
    options = {"readouts": "Proliferation", "time": "stored", "dynamics": "most-permissive"}
    changes = mpsim.screen(model, "initial", drugs, seed=1, **options).robustness()["change"]
    assert changes.tolist() == pytest.approx([-0.45, -0.165, -0.076], abs=0.02)


@needs_shared
def test_p53_raises_the_time_average_of_apoptosis():
    model = mpsim.load(
        SHARED / "models" / "ginsim" / "2013-mammal-mapk__MAPK_large_19june2013.bnet"
    )
    init = dict.fromkeys(model.inputs, 0) | {"EGFR_stimulus": 1}
    options = {"readouts": "Apoptosis", "time": (200, 300), "default": "*", "seed": 1, **SINGLE}
    effect = mpsim.screen(model, init, ["p53%1"], runs=5000, **options).robustness()
    assert effect.loc[0, ["wild_type", "mean"]].tolist() == pytest.approx([0.09, 0.66], abs=0.025)
