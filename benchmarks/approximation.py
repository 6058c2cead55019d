"""The error of ``approximate=True``, against the exact sampler."""

from functools import partial
from pathlib import Path

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.generated import random_network
from benchmarks.measure import show
from benchmarks.peers import setups


def _distance(one: mpsim.Propensities, other: mpsim.Propensities) -> float:
    """The greatest difference in an attractor's propensity."""
    a, b = (pd.Series(r.probabilities, list(map(str, r.attractors))) for r in (one, other))
    return float(a.sub(b, fill_value=0).abs().max())


def approximation(models: Path | None) -> pd.DataFrame:
    """With one trial a step, every step that would need a second is approximated."""
    rows = []
    for name, model, init in setups(models):
        run = partial(mpsim.simulate, model, init, depth="max", runs=200_000, progress=False)
        exact, rough = run(seed=1), run(seed=2, max_trials=1, approximate=True)
        errors = _distance(exact, rough), _distance(exact, run(seed=3))
        rows.append((f"{name}: propensities", rough.approximated_runs / 200_000, *errors))

    network = mpsim.load(random_network(1000, inputs=0.1))
    step = partial(mpsim.trajectories, network, [], depth="max", steps=1, runs=20_000)
    walks = step(seed=1), step(seed=2, max_trials=1, approximate=True), step(seed=3)
    truth, inexact, again = (each.states[:, 1].mean(axis=0) for each in walks)
    errors = abs(truth - inexact).max(), abs(truth - again).max()
    rows.append(
        ("generated, n = 1,000: flip chances", walks[1].approximated_runs / 20_000, *errors)
    )
    titles = ["case", "share of runs inexact", "greatest error", "between two exact samples"]
    table = pd.DataFrame(rows, columns=titles)
    show("approximate=True with max_trials=1, at full depth", table)
    return table
