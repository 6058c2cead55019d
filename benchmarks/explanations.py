"""`explain` on published models: default calls with a mutation, and the routes alone.

``explained_effects.tsv`` has 30 effects, drawn at random and with no regard to their cost: a model
of 15 to 350 components, an output that only some runs have, and a single mutant that changes its
share by over 0.1. No mutant forces an input, or a regulator of the output.
"""

import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import seconds_with_workers, show

_EFFECTS = Path(__file__).with_name("explained_effects.tsv")
_MOST_COMPONENTS = 350


def _mechanism(path: Path, init: Sequence[str], outcome: str, mutation: str) -> dict[str, object]:
    model = mpsim.load(path)
    began = time.perf_counter()
    processor_began = seconds_with_workers()
    why = mpsim.explain(model, init, outcome, mutation=mutation, seed=1, progress=False)
    page = repr(why)
    chains = why.chains()
    return {
        "model": path.stem[:12],
        "n": len(model),
        "s": time.perf_counter() - began,
        "processor s": seconds_with_workers() - processor_began,
        "links": chains.groupby(["dynamics", "chain"]).size().max() if len(chains) else 0,
        "complete": chains["complete"].any(),
        "left open": "The budget left open" in page,
        "lines": len(page.splitlines()),
    }


def explanations(models: Path | None) -> pd.DataFrame:
    if models is None:
        print("\nThe explanations need --models.")
        return pd.DataFrame()
    mpsim.explain({"a": 1, "b": "a"}, [], "b", mutation="a%0", progress=False)  # it compiles
    effects = pd.read_csv(_EFFECTS, sep="\t", dtype=str).itertuples(index=False)
    table = pd.DataFrame(
        _mechanism(models / "bnet" / f"{name}.bnet", *question) for name, *question in effects
    )
    complete = f"{table['complete'].sum()} have a complete chain"
    show(f"{len(table)} effects take {table['s'].median():.1f} s at the median; {complete}", table)
    [redox] = models.glob("ginsim/2019-*REDOX*-26.zginml")
    row = pd.DataFrame([_mechanism(redox, ["basal", "full stimulation"], "ACTIVATION", "mIDH2%1")])
    show("Redox under mIDH2%1", row)
    return pd.concat([table, row], ignore_index=True)


def _commonest_outcome(model: mpsim.Model) -> str:
    """The value of an output that most runs have, so that most runs have a route to cut."""
    outputs = model.outputs or [name for name in model.components if name not in model.inputs]
    rules = {name: f"'{name}' >= 1" for name in outputs[:20]}
    table = mpsim.simulate(model, "random", readouts=rules, runs=200, seed=1).activity()
    name, value = table[["on", "off"]].stack().idxmax()
    return rules[name] if value == "on" else f"!({rules[name]})"


def _routes(title: str, model: mpsim.Model, init: Sequence[str], outcome: str) -> list[object]:
    began = time.perf_counter()
    why = mpsim.explain(model, init, outcome, max_runs=0, seed=1, progress=False)
    repr(why)
    shares = (max(each.values()) for each in (why.shares, why.unexplained, why.unresolved))
    return [title, len(model), time.perf_counter() - began, *shares]


def routes(models: Path | None) -> pd.DataFrame:
    """With no experiment: on model 083, and on every published model that is not too large."""
    if models is None:
        print("\nThe routes need --models.")
        return pd.DataFrame()
    titles = ["model", "n", "s", "outcome", "unexplained", "unresolved"]
    prostate = mpsim.load(models / "bnet" / "083.bnet")
    starts = {"EGF and Nutrients": ["v_EGF", "v_Nutrients"], "random": "random"}
    rows = [_routes(f"083 from {s}", prostate, starts[s], "v_Proliferation") for s in starts]
    show("Proliferation", pd.DataFrame(rows, columns=titles))
    loaded = ((path.stem, mpsim.load(path)) for path in sorted(models.glob("bnet/*.bnet")))
    rows = [
        _routes(name, model, "random", _commonest_outcome(model))
        for name, model in loaded
        if len(model) <= _MOST_COMPONENTS
    ]
    table = pd.DataFrame(rows, columns=titles)
    title = f"{len(table)} models from random states take {table['s'].median():.1f} s at the median"
    show(f"{title}. The slowest", table.nlargest(5, "s"))
    show("With unexplained runs", table.query("unexplained > 0"))
    return table
