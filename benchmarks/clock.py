"""On one core: runs to each model's stored time, beside MaBoSS; and what a time course adds."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import one_core, peak_megabytes, processor_seconds, reset_peak, show
from colomoto_mpsim.engine.law.dynamics import NAMED

MODELS = ("braf", "ewing", "fumia", "lncap", "prostate", "rate-tr", "sizek")
_RUNS, _REPEATS, _MABOSS_SECONDS = 20_000, 3, 1.0
_ONE_CORE: dict[str, Any] = {"seed": 1, "jobs": 1, "progress": False}


def _maboss_run(model: mpsim.Model) -> float:
    """Seconds a run, keeping the last state alone. What a call costs besides is taken off."""
    simulation = model.to_maboss()

    def run(runs: int) -> None:
        simulation.update_parameters(sample_count=runs, thread_count=1, use_physrandgen=0)
        simulation.run(only_final_state=True)

    runs, fixed = 50, processor_seconds(partial(run, 1))
    while (taken := processor_seconds(partial(run, runs + 1)) - fixed) < _MABOSS_SECONDS:
        runs = int(runs * min(30, 1.3 * _MABOSS_SECONDS / max(taken, 1e-3)))
    return taken / runs


def _our_run(analyse: Any, model: mpsim.Model, **options: Any) -> float:
    call = partial(analyse, model, "initial", runs=_RUNS, **options, **_ONE_CORE)
    return min(processor_seconds(call) for _ in range(_REPEATS)) / _RUNS


def clock(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe runs on the clock need --models.")
        return pd.DataFrame()
    mpsim.simulate({"a": "!a"}, [], time=1, runs=2)  # compiles
    rows = []
    with one_core():
        for name in MODELS:
            model = mpsim.load(models / "maboss" / f"{name}.bnd")
            peer = _maboss_run(model)
            for dynamics in NAMED:
                at_the_time = partial(
                    _our_run, mpsim.simulate, model, dynamics=dynamics, time="stored"
                )
                states, outputs = at_the_time(), at_the_time(readouts=model.outputs)
                course = _our_run(mpsim.timecourse, model, dynamics=dynamics)
                lost = mpsim.simulate(
                    model, "initial", dynamics=dynamics, time="stored", runs=_RUNS, **_ONE_CORE
                ).unresolved
                rows.append(
                    {
                        "model": name,
                        "dynamics": dynamics,
                        "MaBoSS us": 1e6 * peer,
                        "states us": 1e6 * states,
                        "ratio": peer / states,
                        "outputs ratio": peer / outputs,
                        "course / instant": course / outputs,
                        "unresolved": lost,
                    }
                )
    table = pd.DataFrame(rows)
    show(f"{_RUNS:,} runs to the stored time, with whole states or the outputs alone", table)
    summary = table.groupby("dynamics", sort=False)[["ratio", "outputs ratio"]].agg(
        ["median", "min"]
    )
    show("Over the models", summary.reset_index())
    reset_peak()
    mpsim.timecourse(models / "maboss" / "fumia.bnd", "initial", runs=10**6, seed=1, progress=False)
    print(f"\nA time course of fumia with 10^6 runs under each dynamics: {peak_megabytes():.0f} MB")
    return table
