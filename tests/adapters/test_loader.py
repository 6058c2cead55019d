"""What the loader makes of a file: a MaBoSS pair, a damaged model, or something else."""

import gzip
import pickle
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.adapters.loader import network_from_bytes
from colomoto_mpsim.errors import NotAModelError
from tests.samples import BND, CFG, LEVELS_SBML, archive

SAVED_RESULT = (Path(__file__).parents[1] / "data/format-1/exact.json").read_text()
NO_MODELS = {
    "SIF": "EGF\t1\tEGFR\nPTEN\t-1\tAKT\n",
    r"graph \(SIF": "EGF activates EGFR\nPTEN inhibits AKT PDK1\n",
    "list of edges": "source,target\nEGF,EGFR\nPTEN,AKT\n",
    "DOT": "digraph g {\n a -> b;\n b -> c;\n}\n",
    "SBGN-ML.*casq": "<sbgn><map><notes><html><body>x</body></html></notes></map></sbgn>",
    "GraphML": "<graphml><graph/></graphml>",
    "XGMML": '<graph xmlns="http://www.cs.rpi.edu/XGMML"><node id="1"/></graph>',
    "HTML page": '<?xml version="1.0"?><!-- saved --><html><body>sbml<br></body>',
    "xlsx.*CSV": archive({"xl/workbook.xml": "<workbook/>"}),
    "Excel or Word": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(40),
    "COMBINE": archive({"manifest.xml": "<omexManifest/>", "model.sbml": LEVELS_SBML}),
    "Ensemble reads": archive({"one.bnet": "a, 1"}),
    "gzip": gzip.compress(b"a, 1"),
    "picture": b"\x89PNG\r\n\x1a\n" + bytes(20),
    "RTF": r"{\rtf1\ansi a, 1}",
    "pickle": pickle.dumps({"a": "1"}),
    "Git LFS": "version https://git-lfs.example/spec/v1\noid sha256:00\nsize 12\n",
    "saved result.*load_result": SAVED_RESULT,
    "mpsim experiment": '{"bnet_file": "m.bnet", "init_active": ["a"]}',
    "notebook": '{"cells": [], "nbformat": 4}',
    "JSON, but neither": '{"authors": {"count": 2}}',
    "MaBoSS configuration.*config": CFG,
    "expected 'target, rule'": "# Models\n\nThese were inferred from the data.\nSee the paper.\n",
    "third column": "patient,age,stage\np1,54,2\np2,61,3\n",
}
OTHER_MODELS = {
    "cnet.*bioLQM": "# BNS\n.v 2\n.n 1 1 2\n0 1\n1 0\n.n 2 1 1\n1 1\n",
    "BMA.*from_bma_json": '{"Model": {"Variables": [{"Id": 1}], "Relationships": []}}',
    "BMA.*from_bma_xml": "<AnalysisInput><RangeFrom>0</RangeFrom></AnalysisInput>",
    "boolSim": "a&^b -> c\nc -| a\n",
    "Pint": '"a" [0, 1]\n"b" [0, 1]\n"a" 0 -> 1 when "b"=1\n',
    "truth table": "a b\n00 01\n01 11\n10 00\n11 10\n",
    "list of functions": "a: b & !c\nb: a | \n",
    "PNML": "<pnml><net/></pnml>",
    "CellDesigner.*casq": (
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4" '
        'xmlns:celldesigner="http://www.sbml.org/2001/ns/celldesigner"><model/></sbml>'
    ),
    "temporal": "a, b[-2]\nb, a\n",
    "line 2: the rule ends": "a, b or not c\nb, a &\n",
    "line 1: the '.' at column 5": "a = (b AND NOT c\n",
    "cut short": LEVELS_SBML[:500],
}


def refusal(content, name, message):
    data = content if isinstance(content, bytes) else content.encode()
    with pytest.raises(mpsim.MPSimError, match=f"{name}: .*{message}") as caught:
        network_from_bytes(data, name)
    return caught.value


@pytest.mark.parametrize("message", NO_MODELS)
def test_a_file_that_is_no_model_is_named_for_what_it_is(message):
    assert isinstance(refusal(NO_MODELS[message], "file.txt", message), NotAModelError)
    assert not isinstance(refusal(NO_MODELS[message], "file.bnet", message), NotAModelError)


@pytest.mark.parametrize("message", OTHER_MODELS)
def test_a_model_that_cannot_be_read_is_not_passed_off_as_no_model(message):
    assert not isinstance(refusal(OTHER_MODELS[message], "file.txt", message), NotAModelError)


def test_components_may_be_named_like_the_header_of_an_edge_list():
    assert mpsim.load("source, target\ntarget, 1").rules == {"source": "target", "target": "1"}


@pytest.mark.filterwarnings("ignore:.*this is not UTF-8")
def test_a_maboss_model_and_its_configurations(tmp_path):
    bnd, cfg, slow = tmp_path / "m.txt", tmp_path / "m.cfg", tmp_path / "slow.cfg"
    bnd.write_bytes(b"// Caf\x8e, caf\xe9\n" + BND.encode())
    cfg.write_bytes(b"/* \x8e\x90 */\r\n" + CFG.encode())
    slow.write_text("$fast = 0.5;", "utf-16")
    model = mpsim.load(bnd)
    assert (model.speeds, model.outputs) == ({"A": (4, 1)}, ("A",))
    assert model == mpsim.load(BND, "maboss", config=cfg)
    assert mpsim.load(bnd, config=[cfg, str(slow)]).speeds == {"A": (0.5, 1)}
    assert mpsim.load(bnd, config=slow).outputs == ()
    zipped = network_from_bytes(BND.encode(), "m.bnd", configs=[("m.cfg", CFG.encode())])
    assert zipped.fingerprint == model.fingerprint
    model.save(tmp_path / "back.bnd")
    assert mpsim.load(tmp_path / "back.bnd") == model


def test_a_configuration_that_is_misplaced_or_missing(tmp_path):
    cfg = tmp_path / "m.cfg"
    cfg.write_text(CFG)
    (tmp_path / "m.bnet").write_text("a, 1")
    (tmp_path / "cut.bnd").write_text("node A\n")
    assert mpsim.load(tmp_path / "m.bnet").rules == {"a": "1"}
    for source, config, message in [
        (tmp_path / "m.bnet", cfg, "goes with a MaBoSS .bnd, but this is in the format bnet"),
        ({"a": 1}, cfg, "but this is a dict"),
        (BND, tmp_path / "n.cfg", "config: .*n.cfg: no such file"),
        (BND, 3, "config: expected a path"),
        (BND, None, r"\$fast has no value"),
        (tmp_path / "cut.bnd", None, "cut.bnd: line"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            mpsim.load(source, config=config)
