"""The paper's set-ups, beside mpbn and MaBoSS, on one core."""

import json
from collections.abc import Iterator
from contextlib import redirect_stderr
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import one_core, peak_megabytes, reset_peak, show, time_a_run
from colomoto_mpsim.cli import demo

# The paper's four, and the two more that its bladder set-up has, in our words and in mpbn's.
DYNAMICS = {
    (1, "single"): ("constant_unitary", "fully_asynchronous"),
    (1, "uniform"): ("constant_unitary", "uniform"),
    ("exponential", "uniform"): ("nexponential", "uniform"),
    ("max", "uniform"): ("constant_maximum", "uniform"),
    ("exponential", "exponential"): ("nexponential", "nexponential"),
    ("max", "exponential"): ("constant_maximum", "nexponential"),
}


def setups(models: Path | None) -> Iterator[tuple[str, mpsim.Model, list[str]]]:
    """The wild types of the three real models; without the paper's files, the demo's."""
    if models is None:
        yield "cellfate", mpsim.load(demo.CELL_DEATH), demo.INIT
        return
    for path in sorted((models / "paper" / "experiments").glob("*.json")):
        setup = json.loads(path.read_text())
        if "init_active" in setup:
            source = setup.get("f") or models / "paper" / setup["bnet_file"]
            yield (
                path.stem.removesuffix("_compact_mutants"),
                mpsim.load(source),
                setup["init_active"],
            )


def _ours(model: mpsim.Model, init: list[str], depth: Any, rates: str) -> tuple[float, float]:
    """Seconds a run, and steps a run."""
    run = partial(mpsim.simulate, model, init, depth=depth, rates=rates, jobs=1, progress=False)
    steps = run(runs=10_000, seed=1).steps / 10_000
    return time_a_run(lambda runs: run(runs=runs, seed=1), 0.5, 10_000), steps


def _mpbn(model: mpsim.Model, init: list[str], depth: str, rates: str) -> float:
    import numpy as np
    from mpbn import simulation

    f = model.to_mpbn()
    x = {name: int(name in init) for name in f}
    attractors = list(f.attractors(reachable_from=x))
    laws = getattr(simulation, f"{depth}_depth")(f), getattr(simulation, f"{rates}_rates")(f)
    estimate = partial(simulation.estimate_reachable_attractors_probabilities, f, x, attractors)
    np.random.seed(1)
    with redirect_stderr(StringIO()):
        return time_a_run(lambda runs: estimate(runs, *laws), 1, 30)


def mpbn(models: Path | None) -> pd.DataFrame:
    rows = []
    with one_core():
        for name, model, init in setups(models):
            for (depth, rates), theirs in list(DYNAMICS.items())[: 6 if name == "bladder" else 4]:
                reset_peak()
                ours, steps = _ours(model, init, depth, rates)
                peak, peer = peak_megabytes(), _mpbn(model, init, *theirs)
                a_step = 1e9 * ours / steps if steps else float("nan")
                rows.append((name, depth, rates, 1e6 * peer, 1e6 * ours, peer / ours, a_step, peak))
    titles = ["set-up", "depth", "rates", "mpbn us", "ours us", "ratio", "ns a step", "peak MB"]
    table = pd.DataFrame(rows, columns=titles)
    show("Time a run beside mpbn.simulation", table)
    return table


def _maboss(simulation: Any, runs: int) -> None:
    simulation.update_parameters(sample_count=runs, max_time=100, time_tick=100, thread_count=1)
    simulation.run(only_final_state=True)


def maboss(models: Path | None) -> pd.DataFrame:
    rows = []
    with one_core():
        for name, model, init in setups(models):
            ours, _ = _ours(model, init, 1, "single")
            peer = time_a_run(partial(_maboss, model.to_maboss(init)), 1, 10_000)
            rows.append((name, 1e6 * peer, 1e6 * ours, peer / ours))
    table = pd.DataFrame(rows, columns=["set-up", "MaBoSS us", "ours us", "ratio"])
    show("Time a fully asynchronous run beside MaBoSS (cmaboss, final states only)", table)
    return table
