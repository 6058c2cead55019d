"""Live bioLQM and GINsim objects, through bioLQM's bnet export.

Importing either module starts a JVM, so reading only looks among the modules already imported.
SBML is no way across: bioLQM's export of it loses the perturbations of inputs.
"""

import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from colomoto_mpsim.adapters import bnet, ginsim_stored
from colomoto_mpsim.adapters.ginsim_stored import Change
from colomoto_mpsim.adapters.lines import content_lines
from colomoto_mpsim.adapters.naming import portable_names
from colomoto_mpsim.errors import MissingExtraError, MPSimError, excerpt, import_extra, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.booleanize import bit_names
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network, with_checked_levels

T = TypeVar("T")
_CHANGE = re.compile(r"(?:([^:%]+):)?([^:%]+)%([0-9]{1,9})(?::([0-9]{1,9}))?")


def _is_of(module: str, source: Any) -> bool:
    test = getattr(sys.modules.get(module), f"is_{module}_object", None)
    return test is not None and bool(test(source))


def is_model(source: Any) -> bool:
    return _is_of("biolqm", source) or _is_of("ginsim", source)


def _biolqm() -> Any:
    try:
        return import_extra("biolqm", "ginsim")
    except OSError as error:
        raise MissingExtraError(
            f"bioLQM needs the GINsim program, which could not be started ({error}). "
            "Install it with: conda install -c colomoto ginsim-python"
        ) from None


def read(source: Any) -> Network:
    if not _is_of("ginsim", source):
        return _read_model(source)
    ginsim = sys.modules["ginsim"]
    network = _read_model(ginsim.to_biolqm(source))
    if not hasattr(ginsim, "japi"):
        return network
    states = _stored(ginsim, source, "initialState", _states)
    mutants = _stored(ginsim, source, "mutant", _mutants)
    return replace(
        network,
        named_states=ginsim_stored.named_states(network, states),
        named_mutations=ginsim_stored.named_mutations(network, mutants),
    )


def _stored(ginsim: Any, graph: Any, key: str, listed: Callable[[Any], list[T]]) -> list[T]:
    """What GINsim keeps beside a graph, under the name of its member in a ``.zginml``."""
    try:
        data = ginsim.japi.gs.associated(graph, key, False)
        return [] if data is None else listed(data)
    except Exception as error:  # py4j passes on whatever this version of GINsim raises
        warn(f"GINsim did not give the graph's {key} list; load its file for that ({error})")
        return []


def _states(handler: Any) -> list[ginsim_stored.State]:
    def entries(levels: Any) -> list[tuple[str, list[int]]]:
        return [(str(node.getNodeID()), list(each or ())) for node, each in levels.items()]

    states = [*handler.getInitialStates(), *handler.getInputConfigs()]
    return [(str(state.getName() or ""), entries(state.getMap())) for state in states]


def _mutants(perturbations: Any) -> list[tuple[str, Iterator[Change]]]:
    return [(str(each), _changes(str(each.getStringRepresentation()))) for each in perturbations]


def _changes(text: str) -> Iterator[Change]:
    for item in text.replace(",", " ").split():
        if (match := _CHANGE.fullmatch(item)) is None:
            raise MPSimError(f"cannot read {excerpt(item)}")
        regulator, target, low, high = match.groups()
        yield Change(target, int(low), int(high or low), regulator)


def _read_model(model: Any) -> Network:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.bnet")
        _biolqm().save(model, str(path), "bnet")
        text = files.decode(files.read_bytes(path), "bioLQM's export")
    rules = bnet.read(list(content_lines(text))).by_name
    if extra := [str(node.getNodeID()) for node in model.getExtraComponents()]:
        warn(f"bioLQM does not export the outputs of a reduced model: {', '.join(extra)}")
    nodes = {str(node.getNodeID()): int(node.getMax()) for node in model.getComponents()}
    groups = {name: bit_names(name, maximum) for name, maximum in nodes.items()}
    names = tuple(bit for bits in groups.values() for bit in bits)
    if stray := set(names) ^ set(rules):
        raise MPSimError(f"bioLQM's export does not match its components: {sorted(stray)}")
    multivalued = {name: bits for name, bits in groups.items() if len(bits) > 1}
    network = Network(Components(names, multivalued), tuple(rules[name] for name in names))
    return with_checked_levels(network)


def to_biolqm(network: Network) -> Any:
    """bnet has no place for the flag of an input, so that is set afterwards."""
    biolqm, names = _biolqm(), portable_names(network, "bioLQM")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.bnet")
        files.write_text(path, bnet.write(network, names))
        model = biolqm.load(str(path))
    if inputs := {names[bit] for name in network.inputs for bit in network.components.bits(name)}:
        for node in model.getComponents():
            if str(node.getNodeID()) in inputs:
                node.setInput(True)
    return model
