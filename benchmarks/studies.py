"""Whole screens and validations of published models and ensembles, on all cores."""

import time
from pathlib import Path
from typing import Any

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import (
    in_new_process,
    peak_megabytes,
    seconds_with_workers,
    show,
    warm_up,
    workers_megabytes,
)
from benchmarks.release import EPILEPSY_OUTPUTS, INVASION_OUTPUTS, PROSTATE_OUTPUTS
from colomoto_mpsim.engine.running.constants import decided_by_constants
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.mutations import mutate
from colomoto_mpsim.model.readouts import read_readouts


def _drawing(model: mpsim.Model, mutants: list[Any], readouts: list[str]) -> int:
    """The mutants, with the wild type, whose runs are not spared by constant rules."""
    network = network_of(model)
    probes = read_readouts(network.components, readouts).probes
    if decided_by_constants(network, probes) is None:
        return len(mutants) + 1
    return sum(decided_by_constants(mutate(network, each), probes) is None for each in mutants)


def _screen(path: Path, init: str, readouts: list[str], options: dict[str, Any]) -> list[Any]:
    """All the single mutants."""
    warm_up()
    began, used = time.perf_counter(), seconds_with_workers()
    source = mpsim.load(path) if path.suffix == ".bnet" else mpsim.Ensemble(path)
    mutants = mpsim.single_mutants(source)
    study = mpsim.screen(
        source, init, mutants, readouts=readouts, seed=1, progress=False, **options
    )
    study.ranking(readouts[0])
    taken = time.perf_counter() - began, seconds_with_workers() - used
    figures = *taken, peak_megabytes(), workers_megabytes()
    table = study.activity()
    lost = 1 - table[["on", "oscillating", "off"]].sum(axis=1)
    members = [source] if isinstance(source, mpsim.Model) else list(source)
    cells = len(members) * (len(mutants) + 1) * len(study.dynamics)
    drawn = sum(_drawing(member, mutants, readouts) for member in members) * len(study.dynamics)
    return [path.name, cells, drawn, *figures, lost.mean(), len(study.failures)]


def studies(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe studies need --models.")
        return pd.DataFrame()
    quick, ensembles = {"dynamics": ["variable-depth"], "runs": 1000}, models / "ensembles"
    cases = [
        (models / "bnet" / "083.bnet", "random", PROSTATE_OUTPUTS, {}),
        (ensembles / "invasion.zip", "random", INVASION_OUTPUTS, quick),
        (ensembles / "epilepsy.zip", "random", EPILEPSY_OUTPUTS, quick),
        (ensembles / "prostate-cell-lines", "initial", ["Proliferation", "Apoptosis"], quick),
    ]
    titles = ["study", "cells", "that drew runs", "s", "processor s", "peak MB"]
    titles += ["a worker's MB", "unresolved", "failed"]
    table = pd.DataFrame([in_new_process(_screen, *case) for case in cases], columns=titles)
    show("All the single mutants, with loading and a ranking", table)
    return table


def validation(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe validation needs --models.")
        return pd.DataFrame()
    folder = models / "validation"
    versions = {name: folder / f"aba-{name}.bnet" for name in ("baseline", "refined")}
    began = time.perf_counter()
    checked = mpsim.validate(
        versions, "random", folder / "aba-experiments.tsv", seed=1, progress=False
    )
    taken = time.perf_counter() - began
    table = checked.summary().reset_index()
    show(f"Two models and the experiments on stomata, from the files, in {taken:.1f} s", table)
    return table
