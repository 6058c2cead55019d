"""Steps, whole runs and lists of attractors, on generated networks."""

import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.generated import gates, layered_network, random_network, ring_of_switches
from benchmarks.measure import one_core, processor_seconds, show
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.running.batch import trace_batch
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces import answers
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.sampling import Sampling

_STEPS = 20


def _step(model: mpsim.Model, dynamics: mpsim.Dynamics) -> float:
    """Microseconds a step on the plain path, from random states; NaN if one ran out of trials."""
    network, runs, tallies = network_of(model), max(4, 40_000 // len(model)), []
    job = Sampling.read().job(network, read_start(network, "random"), dynamics, 1)
    walk = partial(trace_batch, job, halt=Halt())
    traces = np.empty((runs, _STEPS + 1, len(model)), np.uint8)
    walk(range(0), traces[:0])
    taken = processor_seconds(lambda: tallies.append(walk(range(runs), traces)))
    return np.nan if tallies[0].reasons() else 1e6 * taken / tallies[0].counts().totals["steps"][0]


def _whole_runs(name: str, rules: dict[str, str], init: Any, runs: int) -> list[list[Any]]:
    model, rows = mpsim.load(rules), []
    for depth in ("max", "exponential"):
        answers.forget()
        began = time.process_time()
        result = mpsim.simulate(model, init, depth=depth, runs=runs, seed=1, jobs=1, progress=False)
        rows.append([name, depth, runs, time.process_time() - began, result.unresolved_reasons])
    return rows


def growth(models: Path | None) -> pd.DataFrame:
    steps, deep = [], {name: NAMED[name] for name in ("variable-depth", "most-permissive")}
    # A race that the last gate starts, so that no run's end is known before it walks.
    racing = gates(400) | {"x": "c399 & !y", "y": "c399 & !x"}
    with one_core():
        for n in (100, 1000, 10_000):
            for inputs in (0, 0.02, 0.1):
                model = mpsim.load(random_network(n, inputs))
                times = {f"{name} us": _step(model, each) for name, each in deep.items()}
                steps.append({"n": n, "inputs": inputs} | times)
        show(f"The first {_STEPS} steps (NaN: one ran out of trials)", table := pd.DataFrame(steps))
        rows = [
            *_whole_runs("400 gates", gates(400), [], 10_000),
            *_whole_runs("400 gates and a race", racing, [], 1000),
            *_whole_runs("layered, 2,500", layered_network(2500), "random", 100),
            *_whole_runs("random, 10,000, 10 % inputs", random_network(10_000, 0.1), "random", 1),
        ]
    show("Whole runs", pd.DataFrame(rows, columns=["network", "depth", "runs", "s", "unresolved"]))
    return table


def listing(models: Path | None) -> pd.DataFrame:
    rows = []
    for switches in (12, 14, 16, 18):
        model, began = mpsim.load(ring_of_switches(switches)), time.process_time()
        count, taken = len(model.attractors()), time.process_time() - began
        rows.append((count, taken, 1e6 * taken / count))
    table = pd.DataFrame(rows, columns=["attractors", "s", "us each"])
    show("All the attractors of one strongly connected part", table)
    return table
