"""A study runs any list of cells, and adds runs to some of them."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import colomoto_mpsim as mpsim
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.studies.checkpoint import Folder
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.sampling import Sampling
from colomoto_mpsim.studies.treatments import read_treatments
from tests.networks import RACE
from tests.sampling_checks import RISK, assert_follows, counts

MUTANTS = ["z%0", "z%1", "y%0"]
FIRST, LATER = np.array([0, 1, 2, 3, 5, 10, 11, 12]), np.array([1, 10, 15])


def study(mutants=MUTANTS, checkpoint=None, **options):
    design = Design(
        source=network_of(RACE),
        init=[],
        default=0,
        dynamics=NAMED,
        sampling=Sampling.read(300, seed=1, **options),
        treatments=read_treatments(mutants),
        readouts=["x", "y"],
    )
    return Study(design, checkpoint and Folder(checkpoint))


def in_two_rounds(**options):
    work = study(**options)
    work.run(FIRST, Progress(), range(300))
    work.run(LATER, Progress(), range(300, 1000))
    return work.grid()


def as_lists(grid):
    return [
        column.tolist() for column in (grid.cells.records[["place", "seed", "model"]], *grid.counts)
    ]


def test_only_the_cells_that_were_asked_for_have_runs():
    expected = np.zeros(16, int)
    expected[FIRST] += 300
    expected[LATER] += 700
    grid = in_two_rounds()
    assert grid.runs.ravel().tolist() == expected.tolist()
    assert np.bincount(grid.counts.cells, grid.counts.weights).tolist() == list(
        filter(None, expected)
    )


def test_a_cell_has_the_runs_that_a_screen_gives_it():
    work, whole = study(), mpsim.screen(RACE, [], MUTANTS, readouts=["x", "y"], runs=300, seed=1)
    work.run(np.array([10]), Progress())
    [outcome] = work.grid().outcomes()
    theirs = list(whole._grid.outcomes())[10]
    assert mpsim.Propensities(outcome).to_json() == mpsim.Propensities(theirs).to_json()


def test_a_seed_fixes_added_runs_wherever_they_are_drawn():
    expected = as_lists(in_two_rounds(jobs=1))
    assert as_lists(in_two_rounds(jobs=3)) == expected
    with ThreadPoolExecutor(2) as executor:
        assert as_lists(in_two_rounds(executor=executor)) == expected


@pytest.mark.slow
def test_added_runs_are_the_same_in_other_processes():
    from loky import ProcessPoolExecutor

    with ProcessPoolExecutor(2) as executor:
        assert as_lists(in_two_rounds(executor=executor)) == as_lists(in_two_rounds(jobs=1))


@pytest.mark.parametrize("jobs", [1, 8])
def test_a_checkpoint_keeps_each_round(jobs, tmp_path, monkeypatch):
    expected = as_lists(in_two_rounds())
    study(checkpoint=tmp_path, jobs=jobs).run(FIRST[:5], Progress(), range(300))
    assert as_lists(in_two_rounds(checkpoint=tmp_path, jobs=jobs)) == expected
    monkeypatch.setattr(dispatch, "run_here", None)
    assert as_lists(in_two_rounds(checkpoint=tmp_path)) == expected


def test_added_runs_are_independent_of_the_earlier_ones():
    mutants = {f"copy {k}": "z%0" for k in range(400)}
    places, wins = np.arange(1, 401) * 4, []
    for runs in (range(64), range(64, 128)):
        (work := study(mutants)).run(places, Progress(), runs)
        found = work.grid().counts
        wins.append(found.weights[(found.ends == found.ends[0]).all(axis=(1, 2))])
    assert stats.pearsonr(*wins).pvalue > RISK
    assert_follows(
        Counter(won=int(np.sum(wins)), lost=51_200 - int(np.sum(wins))), {"won": 0.5, "lost": 0.5}
    )


def test_many_distinct_ends_add_up_over_batches():
    rules = {f"v{k}": f"v{k}" for k in range(13)}
    found = counts(mpsim.simulate(rules, "random", runs=300_000, seed=1, jobs=1))
    assert_follows(found, {f"{k:013b}": 2**-13 for k in range(2**13)})


def test_an_executors_tasks_follow_the_measured_pace():
    def bundles(seconds):
        sizes = []

        class Counting(ThreadPoolExecutor):
            def submit(self, function, bundle):
                sizes.append(sum(task.size for task in bundle))
                return super().submit(
                    lambda: (function(bundle)[0], seconds * sum(t.size for t in bundle))
                )

        members = {str(k): {"a": "a"} for k in range(116)}
        with Counting(1) as executor:
            options = {"dynamics": "asynchronous", "runs": 10, "seed": 1}
            found = mpsim.screen(members, "random", ["a%0"], executor=executor, **options)
        assert found.to_json() == mpsim.screen(members, "random", ["a%0"], **options).to_json()
        return max(sizes)

    assert (bundles(1 / 128), bundles(1)) == (64, 1)
