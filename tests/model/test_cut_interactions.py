"""Blocking an interaction that a mutation has already cut."""

import pandas as pd
import pytest

import colomoto_mpsim as mpsim

BOTH = ["asynchronous", "most-permissive"]


def test_blocking_an_interaction_that_is_already_cut_changes_nothing():
    model = mpsim.load({"egfr": "1", "ras": "egfr", "growth": "ras"})
    mutations = pd.DataFrame({"ras": [1, 1, 1, None]}, list("abcd"))
    cohort = mpsim.Ensemble.from_tables(model, mutations=mutations, init=[])
    study = mpsim.screen(cohort, "initial", ["egfr:ras%0"], readouts="growth", dynamics=BOTH)
    assert (study.failures, study.ranking("growth")["worst_change"].item()) == ({}, -0.25)
    for earlier in ("ras%0", "ras=growth", "egfr:ras%1"):
        assert model.mutate(earlier).mutate("egfr:ras%0") == model.mutate(earlier)
    with pytest.raises(mpsim.MPSimError, match="not a regulator"):
        model.mutate("ras%1").mutate("growth:ras%0")


def test_a_mutant_that_a_file_stores_has_its_interactions_cut(tmp_path):
    mpsim.load({"egfr": "1", "ras": "egfr"}).mutate("ras%1").save(tmp_path / "m.bnd")
    stored = mpsim.load(tmp_path / "m.bnd")
    assert stored.mutate("egfr:ras%0") == stored
