"""The cell lines of Béal et al. (2021): their scores, and the same table however it is computed."""

import signal
import subprocess
import sys

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import colomoto_mpsim as mpsim
from tests.shared_data import SHARED, needs_shared
from tests.studies.test_faults import ENVIRONMENT, LOOPBACK

pytestmark = [
    needs_shared,
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:the cohort leaves out 13 members"),
]


def screened(dynamics="fully-asynchronous", runs=5000, **options):
    cohort = mpsim.Ensemble.from_tables(
        SHARED / "models" / "maboss" / "braf.bnd",
        mutations=SHARED / "models" / "cohort" / "braf-mutations.csv",
        expression=SHARED / "models" / "cohort" / "braf-expression.csv",
    )
    return mpsim.screen(
        cohort,
        "initial",
        {"BRAF": "BRAF%0", "PI3K": "PI3K%0"},
        dynamics=dynamics,
        readouts={"growth": mpsim.Score({"Proliferation_b1": 0.5, "Proliferation_b2": 0.5})},
        time="stored",
        runs=runs,
        seed=1,
        **options,
    )


@pytest.fixture(scope="module")
def study():
    return screened()


def ours_and_theirs(study):
    published = pd.read_csv(SHARED / "reference" / "braf-published.txt", sep=" ")
    published["score"] = (published["Proliferation_b1"] + published["Proliferation_b2"]) / 2
    theirs = published.pivot(index="Patient_ID", columns="Drug_ID", values="score")
    ours = study.by_member()["growth"].droplevel("dynamics").unstack()
    ours = ours.rename(columns={"wild type": "Zero"})
    return ours, theirs.loc[ours.index, ours.columns]


def test_the_published_scores(study):
    ours, theirs = ours_and_theirs(study)
    assert ours.shape == (102, 3)
    assert ours.corrwith(theirs).min() >= 0.99
    assert (ours - theirs).abs().mean().max() < 0.01


@pytest.mark.parametrize("dynamics", ["asynchronous", "variable-depth", "most-permissive"])
def test_the_scores_keep_their_order_at_every_depth(dynamics):
    ours, theirs = ours_and_theirs(screened(dynamics, runs=1000))
    assert ours.stack().corr(theirs.stack()) >= 0.93


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform != "linux", reason="needs signals")
def test_killed_half_way_and_resumed(study, tmp_path):
    program = f"""
import os, signal
from tests.studies.test_published_cohort import screened
replace, kept = os.replace, []
def die_in_mid_write(draft, path):
    kept.append(path)
    if len(kept) == 52:
        os.kill(os.getpid(), signal.SIGKILL)
    replace(draft, path)
os.replace = die_in_mid_write
screened(checkpoint={str(tmp_path)!r}, jobs=1)
"""
    killed = subprocess.run([sys.executable, "-c", program], env=ENVIRONMENT, capture_output=True)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    finished = {path: path.stat().st_ino for path in tmp_path.glob("mutant-*.json")}
    assert screened(checkpoint=tmp_path).to_json() == study.to_json()
    assert {path: path.stat().st_ino for path in finished} == finished
    assert 50 == len(finished) < len(list(tmp_path.glob("mutant-*.json")))


@pytest.mark.thorough
def test_on_dask(study):
    with LocalCluster(n_workers=1, **LOOPBACK) as cluster, Client(cluster) as client:
        assert screened(executor=client.get_executor()).to_json() == study.to_json()
