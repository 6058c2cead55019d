"""The calls that make models and ensembles, for the script that repeats a result.

A model's history is where it was read from, and its mutations. However those and its speeds were
spelt, and in whatever order, it gives one call: load, mutate, and set the speeds.
"""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import pandas as pd

from colomoto_mpsim.adapters.url import is_url
from colomoto_mpsim.io.files import last_name
from colomoto_mpsim.model.formula import terms_in
from colomoto_mpsim.model.mutations import describe
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.tables.sheet import Sheet, sheet_of
from colomoto_mpsim.results.repeat.calls import (
    ITEM,
    Call,
    FileArgument,
    as_file,
    method_step,
    missing,
    step,
)
from colomoto_mpsim.results.repeat.literals import formula_text
from colomoto_mpsim.results.repeat.resolved import forces_levels

# More than these would swamp each report and saved result. Such models belong in files.
_MOST_TERMS = 200_000  # in the rules of one model
_MOST_RULES = 20_000  # in all the members of an ensemble

# The members of an ensemble share most of their formulas, which cost as much to write as to read.
_terms_in = lru_cache(maxsize=2048)(terms_in)
_formula_text = lru_cache(maxsize=2048)(formula_text)

UNKNOWN_ENSEMBLE = missing("ensemble", "an ensemble whose source is not known")


class History(NamedTuple):
    """``call`` gives the model, but at these ``speeds``, which are its source's."""

    call: Call
    speeds: Mapping[str, tuple[float, float]]


def history_of(network: Network) -> History:
    unknown = History(missing("model", "a model whose source is not known"), network.speeds)
    return vars(network).get("_history", unknown)


def with_history(network: Network, history: History) -> Network:
    """It is no field, so that `replace` leaves it behind: a changed copy has another history."""
    vars(network)["_history"] = history
    return network


def call_of(network: Network) -> Call:
    call, speeds = history_of(network)
    if network.speeds == speeds:
        return call
    return at_speeds(call, network.speeds)


def at_speeds(owner: Call, speeds: Any) -> Call:
    """The call that sets the speeds of a model or an ensemble."""
    return method_step(owner.variable, owner, "with_speeds", speeds)


def mutating(owner: Call, mutation: Any, clamp: bool) -> Call:
    """The call that mutates a model or an ensemble."""
    parts = mutation if isinstance(mutation, list | tuple) else [mutation]
    has_table = any(isinstance(part, pd.DataFrame | pd.Series) for part in parts)
    if not has_table and forces_levels(text := describe(mutation)):
        mutation = text
    return method_step(owner.variable, owner, "mutate", mutation, clamp=None if clamp else False)


def loading(network: Network, source: Any, format: Any, config: Any, parameters: Any) -> Call:
    """The call that reads a network: from its file, or else from its rules or its text."""
    if isinstance(source, str) and is_url(source.strip()) and re.search("[@?]", source):
        source = FileArgument(last_name(source.partition("?")[0]))  # it may hold a password
    source = as_file(source)
    if not network.provenance.file and (rules := _rules_alone(network)) is not None:
        return step("model", "mpsim.load", rules)
    if not isinstance(source, str | FileArgument):
        what = f"what load() makes of the {type(source).__name__} object that was given"
        return missing("model", what, network.fingerprint)
    options = {"format": format, "config": as_file(config), "parameters": parameters or None}
    return replace(step("model", "mpsim.load", source, **options), model_hash=network.fingerprint)


def _rules_alone(network: Network) -> dict[str, str] | None:
    """A dict of rules that loads as this network, unless it has more than rules."""
    has_more = (
        network.clamps
        or network.speeds
        or network.named_states
        or network.named_mutations
        or network.marked_outputs
        or network.time_settings
        or network.components.multivalued
        or network.components.labels
    )
    if has_more:
        return None
    if sum(_terms_in(rule.formula) for rule in network.rules) > _MOST_TERMS:
        return None
    return {name: _formula_text(rule.formula) for name, rule in network.by_name.items()}


def personalising(function: str, network: Network, **arguments: Any) -> Call:
    """The call of a class method of `Ensemble` that makes members of one model."""
    return step("ensemble", f"mpsim.Ensemble.{function}", call_of(network), **arguments)


def cohort_tables(
    given: Mapping[str, Any], genes: Any, read: Callable[[], Mapping[str, pd.DataFrame]]
) -> dict[str, Any]:
    """A cohort's tables for `personalising`: files by name, and else as they were ``read``.

    A table in memory may be a whole genome, with notes on patients. What was read of it is not.
    """
    sources = [sheet_of(each).source for each in given.values() if each is not None]
    if any(isinstance(each, pd.DataFrame) for each in sources):
        frames = read()
        if not any(frame.empty for frame in frames.values()):
            return {kind: Sheet(frame, layout="wide") for kind, frame in frames.items()}
    return {**given, "genes": genes}


def as_member(member: Network, ensemble: Call, name: str) -> Network:
    """A member that was just read, which has a history by its ensemble if by nothing else."""
    if "_history" in vars(member):
        return member
    call = method_step("model", ensemble, ITEM, name)
    return with_history(member, History(call, member.speeds))


def gathering(source: Any, entries: Mapping[str, Any], config: Any) -> Call:
    """The call of `Ensemble` that gave these entries. Members that were listed go by name."""
    if isinstance(source, str | os.PathLike):
        return step("ensemble", "mpsim.Ensemble", as_file(source), config=as_file(config))
    in_memory = [each for each in entries.values() if isinstance(each, Network)]
    if sum(len(each) for each in in_memory if not each.provenance.file) > _MOST_RULES:
        return missing("ensemble", f"the {len(entries):,} models, which were in no file")

    def member(name: str, entry: Any) -> Any:
        if isinstance(entry, Network):
            return call_of(entry)
        if not isinstance(entry, partial):
            return missing("model", f"the member {name!r}, which could not be read")
        file = as_file(entry.args[0])
        return file if config is None else step("model", "mpsim.load", file, config=as_file(config))

    members = {name: member(name, entry) for name, entry in entries.items()}
    return step("ensemble", "mpsim.Ensemble", members)
