"""How studies gain from a second core, and what would bound them on many."""

import math
import pickle
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks import cases, cohorts
from benchmarks.measure import processor_seconds, seconds, show
from benchmarks.release import INVASION_OUTPUTS
from colomoto_mpsim.engine.trapspaces import answers

_SIMULATE_PAIRS = 15
_DASK_TASKS = 1000
_SMALL_REPEATS = 5  # taken by turns, and the least time counts


class _TimingExecutor(Executor):
    """Does each task at once, through pickles, and adds up the time that a worker would take."""

    def __init__(self) -> None:
        self.seconds, self.tasks = 0.0, 0

    def submit(self, function: Any, /, *args: Any, **kwargs: Any) -> Future[Any]:
        sent, began = pickle.dumps(args), time.process_time()
        answer = pickle.dumps(function(*pickle.loads(sent), **kwargs))
        self.seconds, self.tasks = self.seconds + time.process_time() - began, self.tasks + 1
        future: Future[Any] = Future()
        future.set_result(pickle.loads(answer))
        return future


def _studies(models: Path) -> dict[str, Callable[..., object]]:
    def of_invasion(stride: int, mutants_of: Any, **options: Any) -> Callable[..., object]:
        ensemble = mpsim.Ensemble(cases.members(str(models / "ensembles" / "invasion.zip"), stride))
        study = ensemble, "random", mutants_of(ensemble[0])
        return partial(mpsim.screen, *study, readouts=INVASION_OUTPUTS, **options)

    braf = cohorts.braf_cohort(models), "initial", cohorts.DRUGS
    options: dict[str, Any] = {"readouts": cohorts.GROWTH, "time": "stored", "runs": cohorts.RUNS}
    return {
        "invasion, doubles of every 64th member, 32 runs": of_invasion(
            64, mpsim.double_mutants, runs=32
        ),
        "invasion, singles of every 4th member, 1,000 runs": of_invasion(
            4, mpsim.single_mutants, dynamics="variable-depth", runs=1000
        ),
        "BRAF cohort, four dynamics": partial(mpsim.screen, *braf, **options),
    }


def _from_scratch(work: Callable[..., object], **options: Any) -> None:
    answers.forget()
    work(progress=False, **{"seed": 1} | options)


def _dask_task_seconds() -> float:
    """What the client and the scheduler, in this process, spend on a task that does nothing."""
    from distributed import Client

    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        executor = client.get_executor(pure=False)

        def submit_all() -> None:
            wait([executor.submit(abs, number) for number in range(_DASK_TASKS)])

        return processor_seconds(submit_all) / _DASK_TASKS


def scaling(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe scaling of studies needs --models.")
        return pd.DataFrame()
    cohorts.compile_the_clock()
    rows, overhead = [], _dask_task_seconds()
    for title, work in _studies(models).items():
        one, two = (seconds(partial(_from_scratch, work, jobs=jobs)) for jobs in (1, 2))
        timing = _TimingExecutor()
        whole = processor_seconds(partial(_from_scratch, work, executor=timing))
        serial = (whole - timing.seconds) / one
        busy = timing.seconds / timing.tasks / overhead
        rows.append((title, one, two, one / two, 100 * serial, 1 / serial, busy))
    work = partial(mpsim.simulate, mpsim.load(models / "bnet" / "083.bnet"), "random")
    pairs = [
        [seconds(partial(_from_scratch, work, seed=seed, jobs=jobs)) for jobs in (1, 2)]
        for seed in range(_SIMULATE_PAIRS)
    ]
    one, two = (median(times) for times in zip(*pairs, strict=True))
    rows.append(("simulate of 083", one, two, one / two, math.nan, math.nan, math.nan))
    titles = [
        "work",
        "one core s",
        "two cores s",
        "ratio",
        "serial %",
        "most gain",
        "workers that Dask keeps busy",
    ]
    table = pd.DataFrame(rows, columns=titles)
    show(f"Two cores against one. A task on Dask costs {1000 * overhead:.1f} ms", table)
    return table


def _small_work(models: Path) -> dict[str, Callable[..., object]]:
    """Calls too short for worker processes. Their cells range from tiny to worth a thread."""
    model = mpsim.load(models / "paper" / "models" / "Tumour_invasion.bnet")
    singles, doubles = mpsim.single_mutants(model), mpsim.double_mutants(model)
    screen = partial(mpsim.screen, model, "random", readouts=INVASION_OUTPUTS)
    members = mpsim.Ensemble(cases.members(str(models / "ensembles" / "invasion.zip"), 8))
    ensemble: dict[str, Any] = {"readouts": INVASION_OUTPUTS, "runs": 100}
    return {
        **{
            f"500 doubles, {runs:,} runs a cell": partial(screen, doubles[:500], runs=runs)
            for runs in (1, 32, 128)
        },
        **{
            f"64 singles, {runs:,} runs a cell": partial(screen, singles, runs=runs)
            for runs in (32, 300, 1000, 3000)
        },
        "1,984 doubles, 32 runs a cell, packed": partial(screen, doubles, runs=32, packed=True),
        "128 members, 100 runs each": partial(mpsim.simulate, members, "random", **ensemble),
        "their time course": partial(mpsim.timecourse, members, "random", 5, **ensemble),
    }


def two_cores(models: Path | None) -> pd.DataFrame:
    """Where a second core can gain least, it should cost nothing."""
    if models is None:
        print("\nSmall work on two cores needs --models.")
        return pd.DataFrame()
    cohorts.compile_the_clock()
    rows = []
    for title, work in _small_work(models).items():
        repeats = [
            [seconds(partial(_from_scratch, work, jobs=jobs)) for jobs in (1, 2, 1)]
            for _ in range(_SMALL_REPEATS)
        ]
        one, two, one_again = map(min, zip(*repeats, strict=True))
        rows.append((title, one, two, one / two, one / one_again))
    titles = ["work", "one core s", "two cores s", "ratio", "one core against itself"]
    table = pd.DataFrame(rows, columns=titles)
    show("Small work on the invasion model, on two cores against one", table)
    return table
