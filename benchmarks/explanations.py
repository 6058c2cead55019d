"""Default calls of `explain`: on model 083, and on every published model that is not too large."""

import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import show

_MOST_COMPONENTS = 350


def _commonest_outcome(model: mpsim.Model) -> str:
    """The value of an output that most runs have, so that most runs have a route to cut."""
    outputs = model.outputs or [name for name in model.components if name not in model.inputs]
    rules = {name: f"'{name}' >= 1" for name in outputs[:20]}
    table = mpsim.simulate(model, "random", readouts=rules, runs=200, seed=1).activity()
    name, value = table[["on", "off"]].stack().idxmax()
    return rules[name] if value == "on" else f"!({rules[name]})"


def _explained(title: str, model: mpsim.Model, init: Sequence[str], outcome: str) -> list[object]:
    began = time.perf_counter()
    why = mpsim.explain(model, init, outcome, seed=1, progress=False)
    repr(why)
    shares = (max(each.values()) for each in (why.shares, why.unexplained, why.unresolved))
    return [title, len(model), time.perf_counter() - began, *shares]


def explanations(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe explanations need --models.")
        return pd.DataFrame()
    titles = ["model", "n", "s", "outcome", "unexplained", "unresolved"]
    prostate = mpsim.load(models / "bnet" / "083.bnet")
    starts = {"EGF and Nutrients": ["v_EGF", "v_Nutrients"], "random": "random"}
    rows = [_explained(f"083 from {s}", prostate, starts[s], "v_Proliferation") for s in starts]
    show("Proliferation", pd.DataFrame(rows, columns=titles))
    loaded = ((path.stem, mpsim.load(path)) for path in sorted(models.glob("bnet/*.bnet")))
    rows = [
        _explained(name, model, "random", _commonest_outcome(model))
        for name, model in loaded
        if len(model) <= _MOST_COMPONENTS
    ]
    table = pd.DataFrame(rows, columns=titles)
    title = f"{len(table)} models from random states take {table['s'].median():.1f} s at the median"
    show(f"{title}. The slowest", table.nlargest(5, "s"))
    show("With unexplained runs", table.query("unexplained > 0"))
    return table
