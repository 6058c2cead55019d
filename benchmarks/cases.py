"""Work that any release can do. ``python cases.py NAME ARGUMENTS`` prints its processor seconds.

It uses the public names of release 1.0.0, and read-outs where the release has them. Speeds and
times need release 1.2.0, and `cohort` and `validation` 1.3.0.
"""

import gc
import inspect
import json
import random
import sys
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import colomoto_mpsim as mpsim

Work = Callable[[], object]
_ONE_CORE: dict[str, Any] = {"seed": 1, "jobs": 1, "progress": False}
_HAS_READOUTS = hasattr(mpsim, "Score")
_HAS_PACKING = "packed" in inspect.signature(mpsim.screen).parameters


def warm_kernels() -> None:
    """Compile each kernel that runs may need, or read it from the cache."""
    names = [f"v{k}" for k in range(24)]
    on, off = " & ".join(names), " & ".join(f"!{name}" for name in names)
    plateau = {name: f"{on} | !{name} & !({off})" for name in names}
    mpsim.simulate(plateau, ["v0"], depth="max", runs=2)
    mpsim.screen({"a": "!b", "b": "!a"}, [], ["a%0"], dynamics=[(2, "reciprocal")], runs=2)


def _warm_imports() -> None:
    """Some modules are imported when first needed. ``startup`` times imports, and no case does."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.bnet")).write_text("a, !b\nb, !a")
        mpsim.simulate(path, "random", runs=2, progress=False)


def _packing(packed: bool) -> dict[str, Any]:
    """A release that cannot pack does the same screen in its own way."""
    return {"packed": True} if packed and _HAS_PACKING else {}


def _outputs(names: list[str]) -> dict[str, Any]:
    return {"readouts" if _HAS_READOUTS else "phenotypes": names}


def runs(source: Any, init: Any, depth: Any, rates: str, count: int) -> Work:
    model = mpsim.load(source)
    return lambda: mpsim.simulate(model, init, depth=depth, rates=rates, runs=count, **_ONE_CORE)


def screen(path: str, outputs: list[str], stride: int, count: int, dynamics: Any) -> Work:
    """Every ``stride``-th single mutant, from a MaBoSS model's own start, or else at random."""
    model, init = mpsim.load(path), "initial" if path.endswith(".bnd") else "random"
    options = {"runs": count, "dynamics": dynamics, **_outputs(outputs), **_ONE_CORE}
    return lambda: mpsim.screen(model, init, mpsim.single_mutants(model)[::stride], **options)


def doubles(path: str, outputs: list[str], count: int, packed: bool = False) -> Work:
    model = mpsim.load(path)
    options = {"runs": count, **_outputs(outputs), **_packing(packed), **_ONE_CORE}
    return lambda: mpsim.screen(model, "random", mpsim.double_mutants(model), **options)


def with_speeds(path: str, is_personalised: bool, dynamics: str, time: str | None) -> Work:
    """2,000 runs of a MaBoSS model; or of a patient's, with every speed from 0.01 to 100."""
    model = mpsim.load(path)
    if is_personalised:
        gains = {name: 100 ** random.Random(name).uniform(-1, 1) for name in model.components}
        model = model.with_speeds({name: (gain, 1 / gain) for name, gain in gains.items()})
    options = {"dynamics": dynamics, "time": time, "readouts": model.outputs, **_ONE_CORE}
    mpsim.simulate(model, "initial", runs=2, **options)  # compiles the clock
    return lambda: mpsim.simulate(model, "initial", runs=2000, **options)


def reading(paths: list[str]) -> Work:
    return lambda: [mpsim.load(path) for path in paths]


def members(path: str, stride: int) -> dict[str, str]:
    """The text of every ``stride``-th model of an archive."""
    with zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".bnet"))[::stride]
        return {name: archive.read(name).decode() for name in names}


def ensemble(path: str, outputs: list[str], stride: int, packed: bool = False) -> Work:
    """All the single mutants of every ``stride``-th member. Without `Ensemble`, in a loop."""
    texts = members(path, stride)
    first = mpsim.load(next(iter(texts.values())))
    mutants = mpsim.single_mutants(first)
    options = {"runs": 1000, "dynamics": ["variable-depth"], **_outputs(outputs), **_ONE_CORE}
    options |= _packing(packed)
    if _HAS_READOUTS:
        return lambda: mpsim.screen(mpsim.Ensemble(texts), "random", mutants, **options)
    return lambda: [mpsim.screen(text, "random", mutants, **options) for text in texts.values()]


def cohort(models: str, dynamics: str, stride: int) -> Work:
    """The published study of two drugs, on every ``stride``-th BRAF cell line."""
    lines = mpsim.Ensemble.from_tables(
        f"{models}/maboss/braf.bnd",
        mutations=f"{models}/cohort/braf-mutations.csv",
        expression=f"{models}/cohort/braf-expression.csv",
    )
    some = mpsim.Ensemble({name: lines[name] for name in lines.names[::stride]})
    growth = {"growth": mpsim.Score({"Proliferation_b1": 0.5, "Proliferation_b2": 0.5})}
    options = {"dynamics": dynamics, "readouts": growth, "time": "stored", **_ONE_CORE}
    mpsim.simulate(lines[0], "initial", runs=100, **options)  # compiles the clock
    return lambda: mpsim.screen(some, "initial", ["BRAF%0", "PI3K%0"], runs=5000, **options)


def validation(folder: str) -> Work:
    """Two models of stomata and their experiments, from the files."""
    versions = {name: f"{folder}/aba-{name}.bnet" for name in ("baseline", "refined")}
    return lambda: mpsim.validate(versions, "random", f"{folder}/aba-experiments.tsv", **_ONE_CORE)


_MAKERS: dict[str, Callable[..., Work]] = {
    maker.__name__: maker
    for maker in (runs, screen, doubles, with_speeds, reading, ensemble, cohort, validation)
}


def main(name: str, calls: list[list[Any]]) -> None:
    warnings.simplefilter("ignore", mpsim.MPSimWarning)
    warm_kernels()
    _warm_imports()
    for arguments in calls:
        work = _MAKERS[name](*arguments)
        gc.collect()  # or the work may pay for a collection that the imports have made due
        began = time.process_time()
        work()
        print(time.process_time() - began)


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
