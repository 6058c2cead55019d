"""Memory, and the use of a second core."""

import gc
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import peak_megabytes, reset_peak, seconds, show
from benchmarks.peers import setups
from benchmarks.release import INVASION_OUTPUTS


def cores(models: Path | None) -> pd.DataFrame:
    *_, (name, model, init) = setups(models)
    mutants = mpsim.single_mutants(model)
    simulate = partial(mpsim.simulate, model, init, depth="max", seed=1, progress=False)
    cases: dict[str, Callable[..., object]] = {
        "simulate, 10^6 runs": partial(simulate, runs=10**6),
        "simulate, 4 x 10^6 runs": partial(simulate, runs=4 * 10**6),
        f"screen, {len(mutants)} mutants": partial(
            mpsim.screen, model, init, mutants, seed=1, progress=False
        ),
    }
    simulate(runs=1000)
    rows = []
    for title, work in cases.items():
        reset_peak()
        # A virtual machine's speed drifts, so only neighbouring times are compared.
        one, two = np.transpose(
            [[seconds(partial(work, jobs=jobs)) for jobs in (1, 2)] for _ in range(5)]
        )
        rows.append((title, *np.median([one, two, one / two], axis=1), peak_megabytes()))
    table = pd.DataFrame(rows, columns=["work", "one core s", "two cores s", "ratio", "peak MB"])
    show(f"Two cores against one, on {name} (medians of five pairs)", table)
    return table


def cell_size(models: Path | None) -> pd.DataFrame:
    """What a finished screen keeps, as the memory that is freed when it is dropped."""
    *_, (name, model, _) = setups(models)
    outputs = INVASION_OUTPUTS if models else model.outputs
    options: dict[str, Any] = {"readouts": outputs, "runs": 32, "seed": 1, "progress": False}
    mpsim.screen(model, "random", mpsim.single_mutants(model), **options)
    tracemalloc.start()
    study = mpsim.screen(model, "random", mpsim.double_mutants(model), **options)
    cells = len(study.mutants) * len(study.dynamics)
    gc.collect()
    with_it, _ = tracemalloc.get_traced_memory()
    del study
    gc.collect()
    kept = with_it - tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    table = pd.DataFrame({"model": [name], "cells": cells, "bytes a cell": kept / cells})
    show("All the double mutants, with 32 runs a cell", table)
    return table
