"""The networks of AEON."""

from typing import Any

from biodivine_aeon import BooleanNetwork

from colomoto_mpsim.adapters.rules import Entry, from_entries
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network


def is_network(source: Any) -> bool:
    return isinstance(source, BooleanNetwork)


def read(source: BooleanNetwork) -> Network:
    return from_entries(_entry(source, name) for name in source.variable_names())


def _entry(source: BooleanNetwork, name: str) -> Entry:
    function = source.get_update_function(name)
    if function is None and not source.predecessors(name):
        return Entry(name, name, f"input {name}")
    if function is None or function.support_parameters():
        raise MPSimError(f"the update function of {name} is not fully specified")
    return Entry(name, str(function.to_and_or_normal_form()), f"update function of {name}")
