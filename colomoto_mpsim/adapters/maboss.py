"""A network as a MaBoSS simulation, which runs through cmaboss with no program to install."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from colomoto_mpsim import files, limits
from colomoto_mpsim.adapters import bnet
from colomoto_mpsim.adapters.naming import is_identifier, portable_names
from colomoto_mpsim.errors import import_extra
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.states import Start

_MAX_NODES = 1024
_RESERVED = {
    "node",
    "logic",
    "rate_up",
    "rate_down",
    "targets",
    "factors",
    "exp",
    "log",
    "min",
    "max",
}


def maboss_names(network: Network) -> dict[str, str]:
    return portable_names(
        network, "MaBoSS", lambda name: is_identifier(name) and name.lower() not in _RESERVED
    )


def to_maboss(network: Network, start: Start, names: Mapping[str, str]) -> Any:
    maboss = import_extra("maboss", "maboss")
    import_extra("cmaboss", "maboss")
    limits.enforce(len(network), _MAX_NODES, "components in MaBoSS")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.bnet")
        files.write_text(path, bnet.write(network, names))
        simulation = maboss.loadBNet(str(path), cmaboss=True)
    if not hasattr(simulation, "network"):  # pyMaBoSS 0.8.12 gives a class that can only run
        full = import_extra("maboss.cmabosssimulation", "maboss").CMaBoSSSimulation
        simulation = full(cmaboss=simulation.cmaboss, cmaboss_sim=simulation.cmaboss_sim)

    nodes = [names[name] for name in network.components.names]
    random = {position for choice in start.choices for position in choice.positions}
    for position, value in enumerate(start.base):
        if position not in random:
            simulation.network.set_istate(nodes[position], [1 - value, value])
    for positions, law in start.choices:
        if len(positions) == 1:
            simulation.network.set_istate(nodes[positions[0]], [chance for _, chance in law])
        else:
            simulation.network.set_istate([nodes[position] for position in positions], dict(law))
    return simulation
