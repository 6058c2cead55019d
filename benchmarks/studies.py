"""Whole screens of published models and ensembles, on all cores."""

import os
import time
from pathlib import Path
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import in_new_process, peak_megabytes, show, warm_up, workers_megabytes
from benchmarks.release import INVASION_OUTPUTS, PROSTATE_OUTPUTS


def _processor_seconds() -> float:
    """Those of this process, and of the workers that it has ended."""
    return sum(os.times()[:4])


def _screen(
    path: Path, init: str, readouts: list[str] | None, options: dict[str, Any]
) -> list[Any]:
    """All the single mutants. With no ``readouts``, the first member's first two outputs."""
    warm_up()
    began, used = time.perf_counter(), _processor_seconds()
    source = mpsim.load(path) if path.suffix == ".bnet" else mpsim.Ensemble(path)
    first = source if isinstance(source, mpsim.Model) else source[source.names[0]]
    readouts = readouts or list(first.outputs[:2])
    mutants = mpsim.single_mutants(source)
    study = mpsim.screen(
        source, init, mutants, readouts=readouts, seed=1, progress=False, **options
    )
    study.ranking(readouts[0])
    taken = time.perf_counter() - began, _processor_seconds() - used
    figures = *taken, peak_megabytes(), workers_megabytes()
    table = study.activity()
    lost = 1 - table[["on", "oscillating", "off"]].sum(axis=1)
    members = 1 if source is first else len(source)
    return [path.name, members, len(mutants), *figures, lost.mean(), len(study.failures)]


def studies(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe studies need --models.")
        return pd.DataFrame()
    quick, ensembles = {"dynamics": ["variable-depth"], "runs": 1000}, models / "ensembles"
    cases = [
        (models / "bnet" / "083.bnet", "random", PROSTATE_OUTPUTS, {}),
        (ensembles / "invasion.zip", "random", INVASION_OUTPUTS, quick),
        (ensembles / "epilepsy.zip", "random", None, quick),
        (ensembles / "prostate-cell-lines", "initial", ["Proliferation", "Apoptosis"], quick),
    ]
    titles = ["study", "members", "mutants", "s", "processor s", "peak MB"]
    titles += ["a worker's MB", "unresolved", "failed"]
    table = pd.DataFrame([in_new_process(_screen, *case) for case in cases], columns=titles)
    show("All the single mutants, with loading and a ranking", table)
    return table
