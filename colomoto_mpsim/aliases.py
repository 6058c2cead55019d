"""Names for what the public functions accept, so that an editor can tell."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from colomoto_mpsim.engine.law.clock import Time
from colomoto_mpsim.engine.law.dynamics import Depth, Dynamics, Rates
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.model.state_tables import SupportsPopulation
from colomoto_mpsim.model.tables.sheet import Sheet

__all__ = [
    "Depth",
    "DynamicsList",
    "Expectations",
    "Init",
    "Mutation",
    "Phenotypes",
    "Rates",
    "Readouts",
    "Source",
    "Speeds",
    "Time",
]

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | object
"""A `Model`, a path, a URL, a model's text, a dict of rules, or another tool's model."""

Init: TypeAlias = (
    str | Iterable[str] | Mapping[Any, Any] | pd.Series | pd.DataFrame | Sheet | SupportsPopulation
)
"""``"random"``, ``"inputs"`` or a stored state's name; the active components; a dict of levels,
probabilities and joint laws; a table of states; or a result to go on from."""

Readouts: TypeAlias = str | Score | Iterable[str | Score] | Mapping[str, str | Score]
"""A component, a rule or a `Score`; a list of them; or a dict of them by name."""

Phenotypes: TypeAlias = str | Sequence[str] | Mapping[str, str | Mapping[str, Any]]
"""Rules, or a dict from name to rule or partial state. The first that holds names an attractor."""

DynamicsList: TypeAlias = (
    str
    | Dynamics
    | Iterable[str | Dynamics | tuple[Depth, Rates]]
    | Mapping[str, str | Dynamics | tuple[Depth, Rates]]
)
"""`Dynamics` or their names: one, a list, or a dict by name."""

Mutation: TypeAlias = str | Mapping[str, int | str] | Sequence[Any] | object
"""``{"p53": 0}``, ``"p53%0"``, a stored mutant's name, a perturbation, or a list of these."""

Speeds: TypeAlias = Mapping[str, float | tuple[float, float]]
"""For some components, one positive number or a pair (up, down)."""

Expectations: TypeAlias = (
    str | os.PathLike[str] | pd.DataFrame | Sheet | Iterable[Mapping[str, Any]]
)
"""A table with an experiment in each row: its file, a DataFrame, a `Sheet`, or a list of dicts."""
