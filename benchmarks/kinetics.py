"""Random kinetics: their speed, how near each dynamics comes to them, and witnesses.

All the times are of the processor, on one core.
"""

import json
import random
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import colomoto_mpsim as mpsim
from benchmarks.measure import processor_seconds, show

_ONE_CORE: dict[str, Any] = {"seed": 1, "jobs": 1, "progress": False}
_MOST_COMPONENTS = 350
_MOST_OUTPUTS = 8
_SHALLOW = ["fully-asynchronous", "asynchronous"]
_DEEP = ["variable-depth", "most-permissive"]
_LARGE = 0.1  # a difference of shares that matters
_SMALL = 0.05  # and one that does not

_YARDSTICK_SIZES = range(10, 61)
_MUTANTS_A_MODEL = 4
_YARDSTICK_RUNS = 400
_MOST_UNRESOLVED = 0.02
_LAWS: dict[str, str | mpsim.Kinetics] = {
    "kinetics": "kinetics",
    "spread 1,000": mpsim.Kinetics(spread=1000),
    "one threshold, spread 1,000": mpsim.Kinetics(1000, activators=0.5, inhibitors=0.5),
    "biased-kinetics": "biased-kinetics",
}
_FATES_A_START = 2


class _Case(NamedTuple):
    name: str
    model: mpsim.Model
    init: Any


def _paper_cases(models: Path) -> Iterator[_Case]:
    for path in sorted(models.glob("paper/experiments/*.json")):
        setup = json.loads(path.read_text())
        model = mpsim.load(setup.get("f") or models / "paper" / setup["bnet_file"])
        yield _Case(path.stem, model, setup.get("init_active", []))


def _published(models: Path) -> Iterator[tuple[str, mpsim.Model]]:
    for path in sorted(models.glob("bnet/*.bnet")):
        model = mpsim.load(path)
        if len(model) <= _MOST_COMPONENTS:
            yield path.stem, model


def _starts(name: str, model: mpsim.Model) -> list[_Case]:
    """Two states, by coins that the name seeds: one with only some inputs on, and any one."""
    coins = random.Random(name)
    starts = [
        {each: "ON" for each in drawn if coins.random() < 0.5}
        for drawn in (model.inputs, model.components)
    ]
    return [_Case(name, model, start) for start in starts]


def _outputs(model: mpsim.Model) -> dict[str, str]:
    """Some outputs, as rules. In a model with none, other components stand in."""
    names = model.outputs or [name for name in model.components if name not in model.inputs]
    return {name: f"'{name}' >= 1" for name in names[:_MOST_OUTPUTS]}


def _kinetics(model: mpsim.Model, init: Any, law: str, runs: int) -> mpsim.Comparison:
    return mpsim.compare(model, init, dynamics=[], simulators=law, runs=runs, **_ONE_CORE)


def _warm_up() -> None:
    _kinetics(mpsim.load({"a": 1}), "random", "kinetics", 1)


def run_times(models: Path | None) -> pd.DataFrame:
    """The time of a run from each of the paper's set-ups, with its table of attractors."""
    if models is None:
        print("\nThe kinetics need --models.")
        return pd.DataFrame()
    _warm_up()
    runs = 10_000
    rows = [
        [name, len(model)]
        + [
            1000 * processor_seconds(lambda: _kinetics(model, init, law, runs)) / runs  # noqa: B023
            for law in ("kinetics", "biased-kinetics")
        ]
        for name, model, init in _paper_cases(models)
    ]
    table = pd.DataFrame(rows, columns=["set-up", "n", "kinetics", "biased-kinetics"])
    show("Milliseconds a run of kinetics", table)
    return table


def on_published(models: Path | None) -> pd.DataFrame:
    """200 runs from random states, with their page, on every model that is not too large."""
    if models is None:
        print("\nThe kinetics need --models.")
        return pd.DataFrame()
    _warm_up()
    rows = []
    for name, model in _published(models):
        began = time.process_time()
        result = _kinetics(model, "random", "kinetics", 200)
        repr(result)
        taken = time.process_time() - began
        unsettled = result.loc["unresolved", "kinetics"]
        rows.append((name, len(model), taken, unsettled, result.fates().iloc[-1, 0]))
    table = pd.DataFrame(rows, columns=["model", "n", "s", "unsettled", "unresolved"])
    title = f"{len(table)} models take {table['s'].median():.2f} s at the median for 200 runs"
    show(f"{title}. The slowest", table.nlargest(5, "s"))
    for column, rows_are in (("unsettled", "attractors"), ("unresolved", "outputs")):
        shares = table[column]
        title = f"By {rows_are}, {shares.mean():.2%} of the runs are {column}"
        show(f"{title}, in {(shares > 0).sum()} models. The most", table.nlargest(5, column))
    return table


def _shares(case: _Case, mutant: dict[str, int] | None) -> pd.DataFrame:
    """By output, the mean under each dynamics and law; where those can be compared.

    A Boolean oscillation counts for a half only by convention, so such outputs are left out.
    """
    model = case.model.mutate(mutant) if mutant else case.model
    readouts = _outputs(case.model)
    boolean = mpsim.compare(model, case.init, simulators=[], readouts=readouts, **_ONE_CORE)
    activity = boolean.activity()
    is_steady = activity["oscillating"].groupby("readout").max() <= _MOST_UNRESOLVED
    if not is_steady.any():
        return pd.DataFrame()
    # The budget bounds the benchmark's time: a cycle is slow to see under a spread of 1,000.
    options = {"readouts": readouts, "runs": _YARDSTICK_RUNS, "max_steps": 2000, **_ONE_CORE}
    kinetics = mpsim.compare(model, case.init, dynamics=[], simulators=_LAWS, **options)
    activity = pd.concat([activity, kinetics.activity()])
    means = activity["mean"].unstack("dynamics")
    if "unresolved" in activity:
        means = means.mask(activity["unresolved"].unstack("dynamics") > _MOST_UNRESOLVED)
    return means[is_steady]


def _depth_matters(case: _Case) -> bool:
    """A quick look, by the Boolean dynamics alone."""
    options = {"readouts": _outputs(case.model), "runs": 2000, **_ONE_CORE}
    table = mpsim.compare(case.model, case.init, simulators=[], **options)
    return bool(np.ptp(table.to_numpy(), axis=1).max() > _LARGE)


def _yardstick_cases(models: Path) -> Iterator[_Case]:
    """The paper's; and the published ones of a middle size, from a start at which depth matters."""
    yield from _paper_cases(models)
    for name, model in _published(models):
        if len(model) in _YARDSTICK_SIZES:
            yield from islice(filter(_depth_matters, _starts(name, model)), 1)


def _errors(shares: pd.DataFrame) -> pd.DataFrame:
    """Each dynamics' mean distance from each law, on the shares where the dynamics disagree."""
    dynamics = shares[_SHALLOW + _DEEP].dropna()
    disputed = shares.loc[dynamics.index[np.ptp(dynamics.to_numpy(), axis=1) > _LARGE]]
    rows = []
    for law in _LAWS:
        own = disputed.dropna(subset=law)
        errors = own[_SHALLOW + _DEEP].sub(own[law], axis=0).abs()
        by_model = errors.groupby("model").mean()
        shallow_wins = by_model[_SHALLOW].min(axis=1) < by_model[_DEEP].min(axis=1)
        counts = {
            "shares": len(own),
            "set-ups": len(by_model),
            "depth 1 nearer": shallow_wins.sum(),
        }
        rows.append({"law": law, **errors.mean(), **counts})
    return pd.DataFrame(rows)


def _far_from_all(shares: pd.DataFrame) -> str:
    known = shares.dropna(subset="kinetics")
    nearest = known[_SHALLOW + _DEEP].sub(known["kinetics"], axis=0).abs().min(axis=1)
    far = nearest[nearest > _LARGE]
    return (
        f"Under the default law, {len(far)} of all the {len(known)} shares are over {_LARGE} from "
        f"every dynamics, in {far.index.unique('model').size} set-ups."
    )


def _effects(shares: pd.DataFrame) -> pd.DataFrame:
    """Of the mutants' effects under the dynamics, how many hold or reverse under each law."""
    wild = shares.xs("", level="mutant")
    mutants = shares.drop("", level="mutant").droplevel("mutant")
    changes = (mutants - wild.reindex(mutants.index)).dropna(subset=_SHALLOW + _DEEP)
    toward = changes.mul(np.sign(changes["most-permissive"]), axis=0)
    kinds = {
        "under all four": (toward[_SHALLOW + _DEEP] > _LARGE).all(axis=1),
        "only when deep": (toward["most-permissive"] > _LARGE)
        & (toward[_SHALLOW].abs() < _SMALL).all(axis=1),
    }
    rows = [
        (kind, law, len(own), (own > _SMALL).sum(), (own < -_SMALL).sum())
        for kind, is_of_kind in kinds.items()
        for law in _LAWS
        for own in [toward.loc[is_of_kind, law].dropna()]
    ]
    return pd.DataFrame(rows, columns=["effects", "law", "count", "held", "reversed"])


def yardstick(models: Path | None) -> pd.DataFrame:
    """How near each dynamics comes to each law, on wild types and some single mutants."""
    if models is None:
        print("\nThe yardstick needs --models.")
        return pd.DataFrame()
    found = {}
    for case in _yardstick_cases(models):
        inner = [name for name in case.model.components if name not in case.model.outputs]
        every = [{name: level} for name in inner for level in (0, 1)]
        drawn = random.Random(case.name).sample(every, min(_MUTANTS_A_MODEL, len(every)))
        for mutant in [None, *drawn]:
            found[case.name, str(mutant or "")] = _shares(case, mutant)
    shares = pd.concat({k: v for k, v in found.items() if len(v)}, names=["model", "mutant"])
    papers = len(list(_paper_cases(models)))
    print(f"\nOf {shares.index.unique('model').size} set-ups, {papers} are the paper's.")
    show(f"Mean error where the four dynamics differ by over {_LARGE}", _errors(shares))
    print(_far_from_all(shares))
    show(f"Effects of over {_LARGE}, which hold if they are over {_SMALL}", _effects(shares))
    return shares


def _favoured_by_depth(case: _Case) -> list[tuple[str, float]]:
    """The outputs' values that gain most from full depth, with their fully asynchronous share."""
    rules = _outputs(case.model)
    options = {"readouts": rules, "runs": 1000, **_ONE_CORE}
    dynamics = [_SHALLOW[0], _DEEP[-1]]
    table = mpsim.compare(case.model, case.init, dynamics=dynamics, simulators=[], **options)
    shallow, deep = (table.activity().loc[name, ["on", "off"]].stack() for name in dynamics)
    gains = (deep - shallow).nlargest(_FATES_A_START)
    return [
        (rules[name] if value == "on" else f"!({rules[name]})", shallow[name, value])
        for name, value in gains[gains > _LARGE].index
    ]


def witnesses(models: Path | None) -> pd.DataFrame:
    """Default calls of `witness`, for the fates of published models that depth makes likelier."""
    if models is None:
        print("\nThe witnesses need --models.")
        return pd.DataFrame()
    mpsim.witness({"a": 1}, [], "a", **_ONE_CORE)  # which compiles
    rows = []
    for case in (each for named in _published(models) for each in _starts(*named)):
        for outcome, shallow_share in _favoured_by_depth(case):
            began = time.process_time()
            try:
                mpsim.witness(case.model, case.init, outcome, **_ONE_CORE)
                is_found = True
            except mpsim.MPSimError:
                is_found = False
            taken = time.process_time() - began
            rows.append((case.name, len(case.model), outcome, shallow_share == 0, is_found, taken))
    table = pd.DataFrame(rows, columns=["model", "n", "outcome", "only deep", "found", "s"])
    summary = [
        (
            title,
            len(own),
            own["model"].nunique(),
            own["found"].sum(),
            *own["s"].agg(["median", "max"]),
        )
        for title, own in (("likelier", table), ("only deep", table[table["only deep"]]))
    ]
    titles = ["fates", "count", "models", "found", "median s", "slowest s"]
    show("Witnesses", pd.DataFrame(summary, columns=titles))
    show("With none", table[~table["found"]])
    return table
