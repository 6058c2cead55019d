"""On one core: the paper's set-ups beside mpbn, and published models beside MaBoSS."""

import json
import time
from collections.abc import Iterator
from contextlib import redirect_stderr
from functools import partial
from io import StringIO
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import (
    one_core,
    peak_megabytes,
    processor_seconds,
    reset_peak,
    show,
    time_a_run,
)
from colomoto_mpsim.cli import demo
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.trapspaces import answers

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


def maboss_run(model: mpsim.Model, init: Any) -> float:
    """MaBoSS's seconds a run to time 100. What a call costs besides its runs is taken off."""
    simulation = model.to_maboss(init)

    def run(runs: int) -> None:
        simulation.update_parameters(
            sample_count=runs,
            max_time=100,
            time_tick=100,
            thread_count=1,
            use_physrandgen=0,
            discrete_time=0,
        )
        simulation.run(only_final_state=True)

    runs, fixed = 10, processor_seconds(partial(run, 1))
    while (taken := processor_seconds(partial(run, runs + 1)) - fixed) < 0.5:
        runs = int(runs * min(30, 0.7 / max(taken, 1e-3)))
    return taken / runs


def _each_dynamics(model: mpsim.Model, init: Any) -> Iterator[tuple[str, float, float]]:
    """Each dynamics, with the seconds a run and the unresolved share of one call of 10,000.

    The model is laid out beforehand, or the first dynamics would pay for that alone.
    """
    mpsim.trajectories(model, init, steps=1, runs=1, progress=False)
    for name in NAMED:
        answers.forget()
        began = time.process_time()
        result = mpsim.simulate(model, init, dynamics=name, seed=1, jobs=1, progress=False)
        yield name, (time.process_time() - began) / 10_000, result.unresolved


def maboss(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe comparison with MaBoSS needs --models.")
        return pd.DataFrame()
    paths = sorted((models / "bnet").glob("*.bnet"))
    cases = chain(
        [("lncap", mpsim.load(models / "maboss" / "lncap.bnd"), "initial")],
        ((path.stem, mpsim.load(path), "random") for path in paths),
    )
    rows = []
    with one_core():
        for name, model, init in cases:
            if 65 <= len(model) <= 1024:
                peer = maboss_run(model, init)
                for dynamics, ours, lost in _each_dynamics(model, init):
                    rows.append(
                        (name, len(model), dynamics, 1e6 * peer, 1e6 * ours, peer / ours, lost)
                    )
    titles = ["model", "n", "dynamics", "MaBoSS us", "ours us", "ratio", "unresolved"]
    table = pd.DataFrame(rows, columns=titles)
    show("lncap, with its speeds and initial law, beside MaBoSS", table.query("model == 'lncap'"))
    table = table.query("model != 'lncap'")
    groups = table.groupby("dynamics", sort=False)
    summary = groups.agg(
        models=("ratio", "size"),
        median_us=("ours us", "median"),
        median_ratio=("ratio", "median"),
        least_ratio=("ratio", "min"),
        with_unresolved=("unresolved", lambda share: (share > 0).sum()),
    )
    show("10,000 runs from random states, beside MaBoSS", summary.reset_index())
    show("The least ratios", table.sort_values("ratio").groupby("dynamics").head(2))
    show("The greatest unresolved shares", table.nlargest(6, "unresolved"))
    return table
