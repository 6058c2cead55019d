"""The files that members share or have beside them: MaBoSS's .cfg, and tables of states."""

import pytest

import colomoto_mpsim as mpsim
from tests.studies.models import bnet, folder_of, gate, zip_of

BNDS = {
    "net_0.bnd": "node in { logic = in; } node out { logic = in; }",
    "net_1.bnd": "node in { logic = in; } node out { logic = !in; }",
}
ON, OFF = "in.istate = 1; out.istate = 0;", "in.istate = 0; out.istate = 0;"
packed = pytest.mark.parametrize("pack", [folder_of, zip_of])


def means(ensemble, init="initial"):
    return mpsim.simulate(ensemble, init, readouts="out", runs=50).by_member()["out"].tolist()


@packed
def test_the_only_cfg_serves_every_member(pack, tmp_path):
    assert means(pack(tmp_path / "a", BNDS | {"net.cfg": ON})) == [1, 0]
    with pytest.warns(mpsim.MPSimWarning, match="also serves net_1.bnd"):
        assert means(pack(tmp_path / "b", BNDS | {"net_0.cfg": ON})) == [1, 0]
    assert means(pack(tmp_path / "c", BNDS | {"net_0.cfg": ON, "net_1.cfg": OFF})) == [1, 1]


def test_config_is_that_of_every_member(tmp_path, mpsim_command):
    folder = folder_of(tmp_path / "models", BNDS)
    config = folder_of(tmp_path, {"off.cfg": OFF}) / "off.cfg"
    for source in (folder, sorted(folder.iterdir())):
        assert means(mpsim.Ensemble(source, config=config)) == [0, 1]
    words = ["--config", config, "--readout", "out", "--output", tmp_path / "r.json"]
    assert mpsim_command("run", folder, *words)[0] == 0
    assert mpsim.load_result(tmp_path / "r.json").by_member()["out"].tolist() == [0, 1]


@packed
def test_each_member_stores_the_states_of_its_folder(pack, tmp_path):
    contents = {f"bn/{k}/model.bnet": bnet(gate("u & v")) for k in (1, 2)}
    contents["bn/1/configs.csv"] = ",early,late\nu,1,0\nv,1,*\nout,0,\n"
    contents["bn/2/configs.csv"] = ",early,late\nu,0,1\nv,1,1\nout,0,0\n"
    ensemble = mpsim.Ensemble(pack(tmp_path / "all", contents))
    assert ensemble[0].named_states["late"] == {"u": 0, "v": "*"}
    assert (means(ensemble, "early"), means(ensemble, "late")) == ([1, 0], [0, 1])


def test_states_that_cannot_be_read_cost_no_member(tmp_path):
    folder_of(tmp_path, {"1/model.bnet": bnet(gate("u")), "1/configs.csv": ",early\nu,3\n"})
    with pytest.warns(mpsim.MPSimWarning, match="row 'u', column 'early'.*without these states"):
        assert means(tmp_path, ["u"]) == [1]
