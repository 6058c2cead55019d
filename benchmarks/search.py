"""Searches on all cores, beside a screen of the same sets and beside BoNesis."""

import random
import time
from contextlib import redirect_stdout
from io import StringIO
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.cohorts import compile_the_clock
from benchmarks.measure import (
    in_new_process,
    peak_megabytes,
    processor_seconds,
    seconds_with_workers,
    show,
    warm_up,
)

NOT_TARGETS = ["Apoptosis", "Proliferation", "CyclinB", "CyclinD"]
NOT_TARGETS += ["Caspase3", "Caspase8", "Caspase9"]
_SAMPLED_SETS, _SCREENED_RUNS = 200, 512


def _study(models: Path, name: str) -> tuple[mpsim.Model, str, mpsim.Score, list[str]]:
    """The model, its start, the score to lower, and the components that are no targets."""
    path, init, prefix = (
        ("bnet/083.bnet", "random", "v_") if name == "083" else ("maboss/lncap.bnd", "initial", "")
    )
    score = mpsim.Score({f"{prefix}Proliferation": 1, f"{prefix}Apoptosis": -1})
    return mpsim.load(models / path), init, score, [prefix + each for each in NOT_TARGETS]


def _singles(model: mpsim.Model, spared: list[str], levels: tuple[int, ...]) -> list[str]:
    return [f"{name}%{v}" for name in model.components if name not in spared for v in levels]


def _search(
    models: Path, name: str, options: dict[str, Any], levels: tuple[int, ...]
) -> list[float]:
    warm_up()
    compile_the_clock()
    model, init, score, spared = _study(models, name)
    options |= {"among": _singles(model, spared, levels)}
    began, used = time.perf_counter(), seconds_with_workers()
    found = mpsim.search(model, init, score, seed=1, progress=False, **options)
    taken = time.perf_counter() - began, seconds_with_workers() - used
    done = found.candidates, found.runs, found.tolerance, len(found.sets), len(found.undecided)
    return [*done, *taken, peak_megabytes()]


def _screened_set(models: Path) -> float:
    """A screen's processor seconds for one pair of 083, from a random sample of them."""
    model, init, score, spared = _study(models, "083")
    pairs = combinations(_singles(model, spared, (0, 1)), 2)
    sample = random.Random(1).sample([p for p in pairs if p[0][:-2] != p[1][:-2]], _SAMPLED_SETS)
    options: dict[str, Any] = {"runs": _SCREENED_RUNS, "seed": 1, "jobs": 1, "progress": False}
    mutants = [" ".join(pair) for pair in sample]
    taken = processor_seconds(lambda: mpsim.screen(model, init, mutants, readouts=score, **options))
    return taken / _SAMPLED_SETS


def _bonesis(models: Path) -> str:
    from bonesis.reprogramming import marker_reprogramming

    model, _, _, spared = _study(models, "083")
    network, marker = model.to_mpbn(), {"v_Proliferation": 0, "v_Apoptosis": 1}
    with redirect_stdout(StringIO()):
        began = time.perf_counter()
        found = list(marker_reprogramming(network, marker, 2, exclude=spared))
    taken = time.perf_counter() - began
    return f"BoNesis takes {taken:.1f} s to list those that work for certain: {len(found)}"


def searches(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe searches need --models.")
        return pd.DataFrame()
    cases: dict[str, tuple[str, dict[str, Any], tuple[int, ...]]] = {
        "083, pairs": ("083", {"tolerance": 0.04}, (0, 1)),
        "LNCaP, pairs, at its stored time": ("lncap", {"time": "stored"}, (0, 1)),
        "083, pairs of knock-outs": ("083", {}, (0,)),
        "083, triples": ("083", {"size": 3}, (0, 1)),
    }
    rows = [[title, *in_new_process(_search, models, *case)] for title, case in cases.items()]
    titles = ["search", "sets", "runs", "tolerance", "listed", "undecided"]
    table = pd.DataFrame(rows, columns=[*titles, "s", "processor s", "peak MB"])
    screened = _screened_set(models) * table["sets"][0]
    show(
        f"Searches, with their fresh runs. A screen of the first one's sets, at {_SCREENED_RUNS} "
        f"runs, would take {screened:,.0f} processor seconds, or "
        f"{screened / table['processor s'][0]:.0f} times as long. {_bonesis(models)}",
        table,
    )
    return table
