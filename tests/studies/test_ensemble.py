"""Reading ensembles, and what they come to when pooled."""

import pickle

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.common import limits
from colomoto_mpsim.studies import member_files as collection
from colomoto_mpsim.studies.ensemble import Ensemble
from tests.samples import LEVELS_GINML, zginml
from tests.shared_data import SHARED, needs_shared
from tests.studies.models import (
    BOTH,
    FULL,
    GATES,
    bnet,
    folder_of,
    gate,
    gate_files,
    gates,
    verdicts,
    zip_of,
)

stores = pytest.mark.parametrize("store", [folder_of, zip_of], ids=["folder", "zip"])
RACE_BND = "node x { rate_up = !y ? $k : 0; rate_down = 0; } node y { logic = !x; }"


@stores
def test_files_name_their_members_and_the_rest_is_passed_over(store, tmp_path):
    models = {"net10.bnet": "a, 1", "net2.bnet": "a, 0", "net3.txt": "a, a", "g.zginml": zginml()}
    others = {"README": "Hello, world", "notes.txt": b"\x89PNG\r\n\x1a\n", ".DS_Store": b"\0\0"}
    contents = {f"set/{name}": content for name, content in (models | others).items()}
    with pytest.warns(mpsim.MPSimWarning, match="passed over.*__MACOSX/.*README.*notes.txt"):
        ensemble = Ensemble(store(tmp_path / "e", contents | {"__MACOSX/set/._net2.bnet": b"\0"}))
    assert ensemble.names == ["g", "net2", "net3", "net10"]
    assert [model.rules for model in ensemble][1:] == [{"a": "0"}, {"a": "a"}, {"a": "1"}]
    assert ensemble["net10"] == ensemble[-1] == pickle.loads(pickle.dumps(ensemble))["net10"]
    with pytest.raises(mpsim.MPSimError, match="did you mean 'net10'"):
        ensemble["net100"]


@stores
def test_each_maboss_member_has_its_own_start_and_speeds(store, tmp_path):
    contents = {"fast.cfg": "$k = 3; x.istate = 0; y.istate = 0;", "fast.bnd": RACE_BND}
    contents |= {"late.cfg": "$k = 1; x.istate = 0; y.istate = 1;", "late.bnd": RACE_BND}
    ensemble = Ensemble(store(tmp_path / "cohort", contents))
    result = mpsim.simulate(ensemble, "initial", depth=1, rates="single", seed=1)
    assert result.by_member("x")["x"].to_dict() == pytest.approx(
        {"fast": 0.75, "late": 0}, abs=0.02
    )


@stores
def test_a_damaged_member_is_named_and_the_rest_go_on(store, tmp_path):
    odd = {"broken.bnet": "out, u &", "other.bnet": "a, a"}
    ensemble = Ensemble(store(tmp_path / "e", gate_files() | odd))
    with pytest.warns(mpsim.MPSimWarning, match="the member '(broken|other)' failed"):
        study = mpsim.screen(ensemble, "random", ["u%0"], readouts="out", runs=100, seed=1)
    assert list(study.failures) == ["broken", "other"]
    assert "broken.bnet: line 1" in study.failures["broken"]
    sound = mpsim.screen(Ensemble(gates()), "random", ["u%0"], readouts="out", runs=100, seed=1)
    assert study.activity().equals(sound.activity())
    assert set(study.to_dataframe().query("error != ''")["member"]) == {"broken", "other"}
    assert "broken failed" in repr(study)
    with pytest.warns(mpsim.MPSimWarning, match="member 'broken'"):
        assert len(list(ensemble)) == 5


def test_a_member_whose_bytes_are_corrupt_in_the_zip_fails_alone(tmp_path):
    path = zip_of(tmp_path / "e", gate_files())
    data = bytearray(path.read_bytes())
    data[data.index(b"both.bnet") + 12] ^= 0xFF
    path.write_bytes(data)
    with pytest.warns(mpsim.MPSimWarning, match="'both' failed.*damaged"):
        assert mpsim.simulate(Ensemble(path), "random", runs=10).members == ["either", "on", "one"]


def test_sources_that_are_refused(tmp_path, monkeypatch):
    archive = zip_of(tmp_path / "e", gate_files())
    (tmp_path / "cut.zip").write_bytes(archive.read_bytes()[:100])
    for source, message in [
        (tmp_path / "missing", "no such file"),
        (tmp_path / "cut.zip", "damaged or truncated"),
        (folder_of(tmp_path / "f", {"README.md": "a, b"}), "no model"),
        (tmp_path / "f" / "README.md", "expected a folder or a zip"),
        ([], "no member"),
        (3, "takes a folder"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            Ensemble(source)
    with pytest.raises(mpsim.MPSimError, match=r"every member failed.*did you mean 'out'"):
        mpsim.screen(archive, [], [], readouts="otu")
    monkeypatch.setattr(limits, "FILE_BYTES", 5000)
    with pytest.raises(mpsim.LimitError, match="unzipped"):
        Ensemble(zip_of(tmp_path / "big", {f"{k}.bnet": "a, 1" + " " * 2000 for k in range(3)}))
    monkeypatch.setattr(collection, "MEMBERS", 1)
    with pytest.raises(mpsim.LimitError, match="files in an ensemble"):
        Ensemble(archive)


def test_files_are_read_once_and_only_when_needed(tmp_path, monkeypatch):
    read, original = [], collection.network_from_bytes
    monkeypatch.setattr(
        collection,
        "network_from_bytes",
        lambda data, name, **options: read.append(name) or original(data, name, **options),
    )
    ensemble = Ensemble(folder_of(tmp_path, gate_files()))
    assert (len(ensemble), read) == (4, [])
    mpsim.screen(ensemble, [], ["u%1", "v%1"], conditions={"a": [], "b": ["u"]}, runs=5)
    assert read == sorted(gate_files())


def test_a_generator_may_yield_one_object_again_and_again():
    def variants(rules):
        for rules["out"] in ("u", "v"):
            yield rules

    assert [model.rules["out"] for model in Ensemble(variants(gate("")))] == ["u", "v"]


def test_networks_that_bonesis_infers():
    bonesis = pytest.importorskip("bonesis")
    edges = [("s", "s", 1), ("s", "a", 1), ("a", "b", -1), ("b", "a", -1), ("s", "b", 1)]
    domain = bonesis.InfluenceGraph([(u, v, {"sign": sign}) for u, v, sign in edges])
    data = {"start": {"s": 1, "a": 0, "b": 0}, "end": {"s": 1, "a": 1, "b": 0}}
    problem = bonesis.BoNesis(domain, data)
    assert ~problem.obs("start") >= problem.fixed(~problem.obs("end"))
    ensemble = Ensemble(problem.boolean_networks())
    assert len(ensemble) == len(set(ensemble)) == problem.boolean_networks().count() > 3
    means = mpsim.simulate(ensemble, ["s"], depth="max", seed=1).by_member("a & !b")["a & !b"]
    exact = [mpsim.solve(each, ["s"], depth="max").activity("a & !b")["mean"] for each in ensemble]
    assert means.to_numpy() == pytest.approx(np.ravel(exact), abs=0.02)
    assert means.min() > 0  # each can reach the end, as BoNesis was asked


def test_rows_are_the_members_simulated_alone_and_pool_with_equal_weights():
    members = gates() | {"longer": {"w": "!w"} | gate("u & w")}
    result = mpsim.simulate(Ensemble(members), "random", runs=4000, seed=1)
    alone = {}
    for name, rules in members.items():
        alone[name] = mpsim.simulate(rules, "random", runs=4000, seed=result[name].seed)
        assert result[name].to_csv() == alone[name].to_csv()
        assert result[name].metadata == alone[name].metadata
    assert len({each.seed for each in alone.values()}) == 5
    means = {name: each.activity("out")["mean"].item() for name, each in alone.items()}
    assert result.by_member()["out"].to_dict() == pytest.approx(means)
    pooled = result.activity().loc["out"]
    assert pooled["mean"] == pytest.approx(np.mean(list(means.values())))
    assert (pooled["on"], pooled["oscillating"]) == pytest.approx((0.5, 0.1), abs=0.012)
    assert result.fates().to_dict() == pytest.approx(
        {"out": pooled["on"], "out*": pooled["oscillating"], "none": pooled["off"], "unresolved": 0}
    )
    by_u = result.activity("out", by="u")["on"].to_dict()
    assert by_u == pytest.approx({(0, "out"): 0.3, (1, "out"): 0.7}, abs=0.02)
    assert result.phenotypes({"both": "u & v"})["both"] == pytest.approx(0.25, abs=0.012)
    with pytest.raises(mpsim.MPSimError, match="unknown component 'w'"):
        result.activity("w")


def test_members_weigh_the_same_when_their_runs_differ():
    members = Ensemble({"sure": gate("1"), "even": gate("u"), "rare": gate("u & v")})
    study = mpsim.screen(members, "random", [], dynamics=FULL, readouts="out", precision=0.05)
    assert study.to_dataframe()["runs"].nunique() > 1
    result = study["wild type", FULL]
    mean = pytest.approx(result.by_member().mean().item())
    assert study.activity()["mean"].item() == result.activity()["mean"].item() == mean
    assert study.fates()["probability"][0] == result.fates()["out"] == mean


@pytest.mark.thorough
@pytest.mark.slow
def test_pooled_intervals_cover_the_truth():
    ensemble, covered, seeds = Ensemble(gates()), np.zeros(2), 1000
    chance = np.mean([chance for _, chance in GATES.values()])
    readouts, truth = ["out", mpsim.Score({"out": 2, "u": -0.5})], [chance, 2 * chance - 0.25]
    for seed in range(seeds):
        result = mpsim.simulate(ensemble, "random", readouts=readouts, runs=25, seed=seed, jobs=1)
        table = result.activity()
        covered += (table["ci_low"].to_numpy() <= truth) & (truth <= table["ci_high"].to_numpy())
    assert ((0.93 * seeds <= covered) & (covered < seeds)).all()


def test_a_screen_pools_changes_and_counts_the_members_that_agree():
    members = Ensemble(gates() | {"against": gate("!u")})
    study = mpsim.screen(members, "random", ["u%0", "out%1"], dynamics=BOTH, seed=1)
    effects = study.robustness().query("mutant == 'u%0'")
    assert list(effects["change"]) == pytest.approx([-0.1] * 2, abs=0.012)
    assert (set(effects["agreement"]), set(effects["members"])) == ({0.6}, {5})
    assert verdicts(effects) == {"u%0": "same direction"}
    means = study.by_member()["out"]
    assert means["against", "u%0", FULL] == 1
    assert (
        means["one", "wild type", FULL] == study["one", "wild type", FULL].activity()["mean"].item()
    )
    for pooled in (study["u%0", FULL].activity(), study["u%0", FULL].activity("out")):
        row = study.activity().query("mutant == 'u%0' and dynamics == @FULL")
        assert row[list(pooled)].to_numpy() == pytest.approx(pooled.to_numpy())
    alone = study.member("against")
    assert list(alone.robustness(readouts="out")["mean"]) == [1] * 4
    assert len(alone.attractor_table()) == 6
    with pytest.raises(mpsim.MPSimError, match=r"member\(name\)"):
        study.attractor_table()


def test_a_mutant_that_some_members_lack_is_compared_within_the_others():
    members = Ensemble({"has": gate("0", extra="extra"), "lacks": gate("1")})
    with pytest.warns(mpsim.MPSimWarning, match="'extra%1' failed in the member 'lacks'"):
        study = mpsim.screen(members, [], ["extra%1"], readouts="out", runs=500, seed=1)
    assert list(study.failures) == ["extra%1 in lacks"]
    effects = study.robustness()
    assert (set(effects["change"]), set(effects["members"])) == ({0}, {1})
    assert verdicts(effects) == {"extra%1": "no effect"}


def test_a_read_out_must_have_the_same_levels_in_every_member():
    members = Ensemble({"levels": LEVELS_GINML, "flat": bnet({"X": "1"})})
    with pytest.warns(mpsim.MPSimWarning, match="'flat' failed.*other levels"):
        mpsim.simulate(members, [], readouts="X", runs=5)
    with pytest.raises(mpsim.MPSimError, match=r"member 'flat'.*other levels"):
        mpsim.simulate(members, [], runs=5).activity("X")


def test_an_ensemble_is_mutated_member_by_member():
    result = mpsim.simulate(Ensemble(gates()).mutate("u%0 v%1"), "random", runs=20)
    assert result.by_member("out")["out"].to_dict() == {"both": 0, "one": 0, "either": 1, "on": 1}


@needs_shared
@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
@pytest.mark.parametrize(
    ("name", "size"), [("invasion.zip", 1024), ("epilepsy.zip", 50), ("prostate-cell-lines", 9)]
)
def test_published_ensembles(name, size):
    ensemble = Ensemble(SHARED / "models" / "ensembles" / name)
    assert len(ensemble) == size
    some = Ensemble({name: ensemble[name] for name in ensemble.names[:3]})
    result = mpsim.simulate(some, "random", runs=100, seed=1)
    assert (result.by_member().shape[0], result.fates().sum()) == (3, pytest.approx(1))
    assert len(repr(result).splitlines()) < 60


def test_precision_holds_for_the_pool_of_members_that_are_each_sure():
    members = Ensemble({"on": gate("1"), "off": gate("0")})
    pooled = mpsim.simulate(members, [], precision=0.05, seed=1).activity("out").loc["out"]
    assert pooled["mean"] == 0.5
    assert 0.045 < pooled["ci_high"] - pooled["ci_low"] <= 0.05


def test_each_member_goes_on_from_its_own_result(tmp_path, mpsim_command):
    rules = {"latches": "out | u", "follows": "u", "deaf": "out"}
    files = {f"{name}.bnet": bnet(gate(rule, u="0")) for name, rule in rules.items()}
    members = Ensemble(folder_of(tmp_path / "models", files))
    treated = mpsim.simulate(members.mutate("u%1"), [], runs=20)
    truth = {"latches": 1, "follows": 0, "deaf": 0}
    released = mpsim.simulate(members, treated, runs=20)
    assert released.by_member("out")["out"].to_dict() == truth
    assert "the 20 sampled runs that these start from" in repr(released)

    conditions = {"fresh": {}, "treated": treated}
    study = mpsim.screen(members, [], [], conditions=conditions, readouts="out", runs=20)
    assert study["treated", "wild type", FULL].by_member()["out"].to_dict() == truth
    study.save(tmp_path / "study.json")
    assert "the 20 sampled runs that some of" in repr(mpsim.load_result(tmp_path / "study.json"))

    treated.save(saved := tmp_path / "treated.json")
    status, page, _ = mpsim_command("run", tmp_path / "models", "--init", saved, "--readout", "out")
    assert (status, "0.3333" in page) == (0, True)
    status, _, error = mpsim_command("run", tmp_path / "models" / "deaf.bnet", "--init", saved)
    assert (status, "an ensemble's result, and this is one model" in error) == (2, True)

    larger = Ensemble({"new": gate("u"), "deaf": members["deaf"]})
    with pytest.warns(mpsim.MPSimWarning, match="to go on from: there is no member 'new'"):
        assert mpsim.simulate(larger, treated, runs=20).members == ["deaf"]
    with pytest.raises(mpsim.MPSimError, match=r"several simulations.*result\[member\]"):
        mpsim.solve(members["deaf"], treated)


@pytest.mark.parametrize("analysis", ["solve", "trajectories", "timescales", "depth_profile"])
def test_an_analysis_of_one_model_says_so_of_an_ensemble(analysis):
    with pytest.raises(mpsim.MPSimError, match="takes one model, and no Ensemble"):
        getattr(mpsim, analysis)(Ensemble(gates()), [])
