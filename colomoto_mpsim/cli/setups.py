"""The set-up files of mpbn-sim."""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from colomoto_mpsim.cli.lambdas import read_condition
from colomoto_mpsim.common.checks import known_name, whole_number
from colomoto_mpsim.engine.law import mpbn_names
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.weights import law_of
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.facade.model import Model, load, network_of
from colomoto_mpsim.io import files
from colomoto_mpsim.model.states import read_start

WILD_TYPE = "Wild type"
_KEYS = ("bnet_file", "f", "init_active", "label_attractor", "mutants", "nb_sims", "experiments")
_ENTRY_KEYS = ("name", "rates", "depth", "rate_args", "depth_args", "nb_steps")
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}

Labeller = Callable[[Mapping[str, Any]], str]


@dataclass(frozen=True)
class Experiment:
    """One of the experiments. With no ``dynamics``, it is MaBoSS's."""

    written: dict[str, Any]
    title: str
    dynamics: Dynamics | None
    max_steps: int | None = None


@dataclass(frozen=True)
class Setup:
    written: dict[str, Any]
    models: dict[str, Model]
    has_mutants: bool
    init: list[str]
    runs: int
    label: Labeller | None
    entries: list[Experiment]


def read_setup(path: str) -> Setup:
    data = files.read_bytes(path)
    with located(path):
        # Lines above the opening brace are a title. Their breaks stay, for the line numbers.
        title = r"\A(?:[^{\[\n]*+\n)++(?=\s*\{)"
        text = re.sub(title, lambda m: "\n" * m[0].count("\n"), files.decode(data, path))
        written = files.parse_json(text)
        setup = _keyed(_expect(written, dict, "the set-up"), _KEYS)
        model = _model(setup, path)
        init = _expect(setup.get("init_active", []), list, "init_active")
        read_start(network_of(model), init, place="init_active", checks_constants=False)
        models = {WILD_TYPE: model}
        for name, patch in _expect(setup.get("mutants", {}), dict, "mutants").items():
            with located(f"mutant {name!r}"):
                if name == WILD_TYPE:
                    raise MPSimError("that name is taken")
                models[name] = model.mutate(patch, clamp=False)
        entries = []
        for rank, entry in enumerate(_expect(setup.get("experiments"), list, "experiments"), 1):
            with located(f"experiment {rank}"):
                entries += _entries(_expect(entry, dict, "it"), model)
        runs = whole_number(setup.get("nb_sims"), "nb_sims")
        label = _labeller(setup["label_attractor"], model) if "label_attractor" in setup else None
        return Setup(written, models, "mutants" in setup, init, runs, label, entries)


def _expect(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        found = "is missing" if value is None else f"must be {_KINDS[kind]}, not {excerpt(value)}"
        raise MPSimError(f"{what} {found}")
    return value


def _keyed(written: dict[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The entries whatever their letter case. A near miss would silently change the result."""
    entries: dict[str, Any] = {}
    for text, value in written.items():
        if (key := text.strip().lower()) in entries:
            raise MPSimError(f"the key {key!r} is given more than once")
        if key not in known:
            if hint := suggestion(key, known, closeness=0.75):
                raise MPSimError(f"unknown key {excerpt(text)}{hint}")
            warn(f"the key {excerpt(text)} of the set-up is not used")
        entries[key] = value
    return entries


def _model(setup: dict[str, Any], path: str) -> Model:
    if "bnet_file" not in setup:
        return load(_expect(setup.get("f"), dict, "bnet_file or f"))
    name = _expect(setup["bnet_file"], str, "bnet_file").strip()
    # mpbn-sim looks in the current folder; its own set-ups sit one below the one they mean.
    here = os.path.dirname(os.path.abspath(path))
    spellings, folders = (name, name.replace("\\", "/")), ("", here, os.path.dirname(here))
    places = (os.path.join(folder, each) for folder in folders for each in spellings)
    return load(next(filter(os.path.isfile, places), name))


def _entries(written: dict[str, Any], model: Model) -> list[Experiment]:
    entry = _keyed(written, _ENTRY_KEYS)
    if "name" not in entry:
        warn(f"the experiment {excerpt(written)} has no name, so it is skipped as in mpbn-sim")
        return []
    if str(entry["name"]).strip().lower() == "maboss":
        steps = whole_number(entry["nb_steps"], "nb_steps") if "nb_steps" in entry else None
        return [Experiment(written, "maboss", None, steps)]
    depth_title, depth = _law(entry, "depth", "depth_args", model)
    rates_title, rates = _law(entry, "rates", "rate_args", model)
    dynamics = mpbn_names.as_dynamics(depth, rates, len(model))
    law_of(dynamics, network_of(model).components)
    return [Experiment(written, f"{depth_title}\t{rates_title}", dynamics)]


def _law(entry: dict[str, Any], kind: str, arguments_key: str, model: Model) -> tuple[str, Any]:
    laws = mpbn_names.DEPTHS if kind == "depth" else mpbn_names.RATES
    law = laws[known_name(_expect(entry.get(kind), str, kind), kind, laws)]
    arguments = _expect(entry.get(arguments_key, {}), dict, arguments_key)
    allowed = list(inspect.signature(law).parameters)[1:]
    for name, value in arguments.items():
        if name not in allowed:
            raise MPSimError(f"{arguments_key}: {law.__name__} takes no {excerpt(name)}")
        if (
            not isinstance(value, int | float)
            or not abs(value) < 1e6
            or (name == "base" and value <= 0)
        ):
            raise MPSimError(f"{arguments_key}: {name} cannot be {excerpt(value)}")
    with np.errstate(all="ignore"):  # weights that overflow are refused as such
        return f"{law.__name__}{arguments}", law(model, **arguments)


def _labeller(written: Any, model: Model) -> Labeller:
    with located("label_attractor"):
        if not isinstance(written, list) or not written or not isinstance(written[-1], str):
            raise MPSimError("expected a list of [lambda, label] pairs, then a default label")
        conditions = []
        for pair in written[:-1]:
            if not isinstance(pair, list) or [type(part) for part in pair] != [str, str]:
                raise MPSimError(f"expected a [lambda, label] pair, not {excerpt(pair)}")
            conditions.append((read_condition(pair[0], network_of(model).components), pair[1]))
    return lambda attractor: next(
        (name for holds, name in conditions if holds(attractor)), written[-1]
    )
