"""A way out keeps a mutant's clamps, or says that it drops them."""

import warnings

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.adapters import biolqm
from tests.samples import LEVELS_GINML

LATCH = mpsim.load({"a": "a", "r": "a | r"})
WAYS_OUT = {
    "bnet": lambda model: model.save("m.bnet"),
    "sbml": lambda model: mpsim.save(model, "m.sbml"),
    "minibn": mpsim.to_minibn,
    "mpbn": mpsim.to_mpbn,
    "PyBoolNet": mpsim.to_pyboolnet,
    "bioLQM": mpsim.to_biolqm,
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(biolqm, "to_biolqm", lambda network: None)  # it would start Java


@pytest.mark.parametrize("target", WAYS_OUT)
def test_an_export_that_drops_a_clamp_warns(target):
    with pytest.warns(mpsim.MPSimWarning, match=f"to {target} drops the clamps {{'a': 0}}"):
        WAYS_OUT[target](LATCH.mutate("a%0"))
    with warnings.catch_warnings(action="error"):
        WAYS_OUT[target](LATCH.mutate("a%0", clamp=False))


def test_the_warnings_advice_gives_the_mutants_result():
    with pytest.warns(mpsim.MPSimWarning, match="start them at those levels"):
        LATCH.mutate("a%0").save("m.bnet")
    assert mpsim.solve("m.bnet", ["a"]).activity("r")["on"].item() == pytest.approx(2 / 3)
    assert mpsim.solve("m.bnet", {"a": 0}).activity("r")["on"].item() == 0


@pytest.mark.parametrize(
    "mutant", [LATCH.mutate("a%0"), *map(mpsim.load(LEVELS_GINML).mutate, ["X%1", "X%1:2 S%0"])]
)
def test_maboss_keeps_the_clamps(mutant):
    with warnings.catch_warnings(action="error", category=mpsim.MPSimWarning):
        mutant.save("m.bnd")
        assert mpsim.load("m.bnd") == mutant
        assert mpsim.load(mutant.to_maboss()) == mutant
