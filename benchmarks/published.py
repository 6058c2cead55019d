"""Every published model: loading it, and 1,000 runs from random states."""

import re
import tempfile
import time
from pathlib import Path

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import peak_megabytes, reset_peak, seconds, show


def published(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe published models need --models.")
        return pd.DataFrame()
    rows = []
    for depth in ("max", "exponential"):
        for path in sorted((models / "bnet").glob("*.bnet")):
            reset_peak()
            began = time.perf_counter()
            result = mpsim.simulate(
                path, "random", depth=depth, runs=1000, seed=1, jobs=1, progress=False
            )
            figures = time.perf_counter() - began, peak_megabytes(), result.unresolved
            rows.append((depth, path.stem, len(result.components), len(result), *figures))
    titles = ["depth", "model", "n", "attractors", "s", "peak MB", "unresolved"]
    table = pd.DataFrame(rows, columns=titles)
    summary = table.groupby("depth", sort=False).agg(
        models=("s", "size"),
        median_s=("s", "median"),
        within_1_s=("s", lambda s: (s <= 1).sum()),
        within_5_s=("s", lambda s: (s <= 5).sum()),
        slowest_s=("s", "max"),
        peak_MB=("peak MB", "max"),
        with_unresolved=("unresolved", lambda share: (share > 0).sum()),
    )
    show("1,000 runs from random states, load included, on one core", summary.reset_index())
    show("The slowest, and any with unresolved runs", table.query("s > 2.5 or unresolved > 0"))
    return table


def _load(path: Path) -> tuple[float, float]:
    reset_peak()
    return seconds(lambda: mpsim.load(path)), peak_megabytes()


def _copies(path: Path, count: int) -> str:
    """A bnet file's rules, that many times under different names."""
    rules = path.read_text().partition("\n")[2] + "\n"
    return "".join(re.sub(r"\b[A-Za-z_]\w*", rf"\g<0>_{k}", rules) for k in range(count))


def loading(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nLoading needs --models.")
        return pd.DataFrame()
    rows = []
    for pattern in ("bnet/*.bnet", "sbml/*.sbml", "ginsim/*.zginml"):
        times, peaks = zip(*map(_load, sorted(models.glob(pattern))), strict=True)
        rows.append((f"slowest of {len(times)}: {pattern}", max(times), max(peaks)))
    bnets = list(models.glob("bnet/*.bnet"))
    longest = max(bnets, key=lambda path: path.stat().st_size)
    widest = max(bnets, key=lambda path: path.read_text().count("\n"))
    with tempfile.TemporaryDirectory() as folder:
        for path, suffix in ((widest, ".bnet"), (widest, ".sbml"), (longest, ".bnet")):
            for count in (1, 4):
                copy = Path(folder, f"copy{suffix}")
                if suffix == ".bnet":
                    copy.write_text(_copies(path, count))
                else:
                    mpsim.save(_copies(path, count), copy)
                rows.append((f"{count} x model {path.stem} as {suffix}", *_load(copy)))
    table = pd.DataFrame(rows, columns=["file", "s", "peak MB"])
    show("Loading", table)
    return table
