"""This checkout beside a release, which git unpacks. Each runs in processes of its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import cases
from benchmarks.measure import one_core, seconds, show
from benchmarks.peers import DYNAMICS, setups

RELEASE = "4433eae"
"""The commit of the last release."""
CHECKOUT = Path(__file__).resolve().parents[1]
PROSTATE_OUTPUTS = ["v_Proliferation", "v_Apoptosis"]
INVASION_OUTPUTS = ["Apoptosis", "CellCycleArrest", "Metastasis"]
EPILEPSY_OUTPUTS = ["AGGF1", "CIT"]  # these move in every member, while constant rules decide many
_DEMOS = 9  # after the first, and by turns
_REPEATS = 3  # taken by turns. The least time counts, since a shared machine only ever adds to it

Group = tuple[str, dict[str, list[Any]]]
"""The name of a function of `cases`, and the arguments of some calls to it, by their titles."""


@contextmanager
def _both(release: str) -> Iterator[tuple[Path, Path]]:
    """The folders of the release and of the checkout."""
    command = ["git", "archive", release, "colomoto_mpsim"]
    archive = subprocess.run(command, cwd=CHECKOUT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for root in (Path(folder), CHECKOUT):
            _python(root, "-m", "compileall", "-q", "colomoto_mpsim")
        yield Path(folder), CHECKOUT


def _python(root: Path, *arguments: str, **variables: str) -> str:
    environment = os.environ | {"PYTHONPATH": str(root)} | variables
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=root, env=environment, text=True)


def startup(models: Path | None, release: str = RELEASE) -> pd.DataFrame:
    with _both(release) as roots, tempfile.TemporaryDirectory() as cache:
        demo = partial(_python, NUMBA_CACHE_DIR=cache)  # each folder has its own part of the cache
        times = [
            [seconds(partial(demo, root, "-m", "colomoto_mpsim", "demo")) for root in roots]
            for _ in range(1 + _DEMOS)
        ]
    rows = [("first", *times[0]), ("later", *np.median(times[1:], axis=0))]
    table = pd.DataFrame(rows, columns=["use", "release s", "now s"])
    show("mpsim demo, from an empty cache", table)
    return table


def _cases(models: Path | None) -> Iterator[Group]:
    for name, model, init in setups(models):
        calls = ([model.rules, init, *dynamics, 200_000] for dynamics in list(DYNAMICS)[:4])
        yield "runs", {f"{name}, 200,000 runs, {call[2]} {call[3]}": call for call in calls}
    if models is None:
        return
    largest, prostate = (str(models / "bnet" / f"{name}.bnet") for name in ("243", "083"))
    for depth in ("max", "exponential"):
        yield "runs", {f"243, 1,000 runs, {depth}": [largest, "random", depth, "uniform", 1000]}
    yield "screen", {"083, every 11th mutant": [prostate, PROSTATE_OUTPUTS, 11, 10_000, None]}
    lncap = [str(models / "maboss" / "lncap.bnd"), ["Proliferation", "Apoptosis"], 23, 10_000, None]
    yield "screen", {"lncap, every 23rd mutant": lncap}
    invasion = [str(models / "paper" / "models" / "Tumour_invasion.bnet"), INVASION_OUTPUTS, 1, 1]
    yield "screen", {"65 cells of one run": [*invasion, ["variable-depth"]]}
    yield "screen", {"260 cells of one run, four dynamics": [*invasion, None]}
    yield "doubles", {"1,984 double mutants, 32 runs a cell": [*invasion[:2], 32]}
    for dynamics in ("variable-depth", "most-permissive"):
        for name in ("lncap", "fumia-personalised"):
            path = str(models / "maboss" / f"{name.partition('-')[0]}.bnd")
            calls = ([path, "-" in name, dynamics, time] for time in ("stored", None))
            yield "with_speeds", {f"{name}, {dynamics}, time {call[3]}": call for call in calls}
    yield "reading", {"reading lncap.bnd": [[lncap[0]]]}
    lines = sorted(map(str, models.glob("ensembles/prostate-cell-lines/*.bnd")))
    yield "reading", {"reading 54 models that differ in their .cfg alone": [lines * 6]}
    members = [str(models / "ensembles" / "invasion.zip"), INVASION_OUTPUTS, 64]
    yield "ensemble", {"invasion.zip, every 64th member": members}
    epilepsy = [str(models / "ensembles" / "epilepsy.zip"), EPILEPSY_OUTPUTS, 25]
    yield "ensemble", {"epilepsy.zip, every 25th member": epilepsy}


def _gains(models: Path) -> Iterator[Group]:
    """The work that has become faster by design, and a validation, which packs its cells."""
    invasion = str(models / "paper" / "models" / "Tumour_invasion.bnet")
    yield "doubles", {"1,984 double mutants, packed": [invasion, INVASION_OUTPUTS, 32, True]}
    for name, outputs, stride in (
        ("invasion.zip", INVASION_OUTPUTS, 16),
        ("epilepsy.zip", EPILEPSY_OUTPUTS, 25),
    ):
        call = [str(models / "ensembles" / name), outputs, stride, True]
        yield "ensemble", {f"{name}, every {stride}th member, packed": call}
    yield "validation", {"validating the stomata": [str(models / "validation")]}
    for dynamics in ("variable-depth", "most-permissive"):
        yield "cohort", {f"BRAF cohort, {dynamics}": [str(models), dynamics, 1]}


def _timed(groups: Iterable[Group], roots: tuple[Path, Path], second: str) -> pd.DataFrame:
    """The seconds of each call in the release and in a ``second`` folder, with their ratio."""
    rows = []
    with one_core():
        for function, calls in groups:
            arguments = cases.__file__, function, json.dumps(list(calls.values()))
            times = [[_python(root, *arguments).split() for root in roots] for _ in range(_REPEATS)]
            old, new = np.array(times, float).min(axis=0)
            rows += [(t, a, b, a / b) for t, a, b in zip(calls, old, new, strict=True)]
    return pd.DataFrame(rows, columns=["work", "release s", f"{second} s", "ratio"])


def side_by_side(models: Path | None, release: str = RELEASE) -> pd.DataFrame:
    with _both(release) as roots:
        table = _timed(_cases(models), roots, "now")
    show(f"Processor time on one core, beside the release {release}", table)
    return table


def noise(models: Path | None, release: str = RELEASE) -> pd.DataFrame:
    """The same work, with the release on both sides. Ratios as far from 1 as these mean nothing."""
    with _both(release) as (root, _):
        table = _timed(_cases(models), (root, root), "again")
    low, high = table["ratio"].min(), table["ratio"].max()
    show(f"The release {release} beside itself: ratios from {low:.2f} to {high:.2f}", table)
    return table


def gains(models: Path | None, release: str = RELEASE) -> pd.DataFrame:
    if models is None:
        print("\nThe gains need --models.")
        return pd.DataFrame()
    with _both(release) as roots:
        table = _timed(_gains(models), roots, "now")
    show(f"Processor time on one core, beside the release {release}, which cannot pack", table)
    return table
