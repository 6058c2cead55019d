"""`Model.plot`: what a user asked to see, as the nodes to draw and their colours."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from colomoto.types import Hypercube
from matplotlib.axes import Axes

from colomoto_mpsim.errors import LimitError, MPSimError, excerpt, located
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.regulatory_graph import RegulatoryGraph
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.plots import network as drawing

_MOST_NODES = 3000  # the layout's time and memory grow with the square of their number


class _Fill(NamedTuple):
    colour: str
    meaning: str


_ON = _Fill("#1F5FA8", "on")
_PARTLY_ON = _Fill("#A9D3F0", "at a middle level")
_OFF = _Fill("#FFFFFF", "off")
_OSCILLATING = _Fill("#FBD872", "oscillating")
_VARYING = _OSCILLATING._replace(meaning="oscillating or random")
_INPUT = _Fill("#D5EBD3", "input")
_OUTPUT = _Fill("#DCD6F2", "output")
_CHOSEN = _Fill(drawing.UP, "drawn with its neighbours")
_KEY_ORDER = (_ON, _PARTLY_ON, _OFF, _OSCILLATING, _VARYING, _CHOSEN, _INPUT, _OUTPUT)


def of_network(network: Network, around: Any, state: Any, default: Any, ax: Axes | None) -> Axes:
    graph = RegulatoryGraph.of(network)
    chosen = []
    if around is not None:
        with located("around"):
            chosen = _nodes(network.components, around)
        graph = graph.around(chosen)
    if len(graph.labels) > _MOST_NODES:
        raise LimitError(
            f"a picture has at most {_MOST_NODES:,} components, and this one would have "
            f"{len(graph.labels):,}: draw the part around a few of them"
        )
    if state is None:
        fills = dict.fromkeys(network.inputs, _INPUT) | dict.fromkeys(network.outputs, _OUTPUT)
        fills |= dict.fromkeys(chosen, _CHOSEN)
        notes = {name: f"levels 0-{len(bits)}" for name, bits in network.components.levels.items()}
    else:
        fills, notes = _of_state(network, state, default)
    used = {fills.get(node) for node in graph.labels}
    return drawing.draw(
        graph,
        marks={node: fill.colour for node, fill in fills.items()},
        notes={node: note for node, note in notes.items() if node not in graph.forced},
        key={fill.colour: fill.meaning for fill in _KEY_ORDER if fill in used},
        ax=ax,
    )


def _nodes(components: Components, names: Any) -> list[str]:
    """The nodes of some components, each given by its id, its label or one of its bits."""
    if isinstance(names, str):
        names = [names] if names in components else components.split(names)
    if not isinstance(names, Iterable):
        raise MPSimError(f"expected the names of some components, not {excerpt(names)}")
    bits = {bit for name in names for bit in components.bits(name)}
    if not bits:
        raise MPSimError("name at least one component, or give None for the whole network")
    return [node for node, own in components.grouped(True).items() if not bits.isdisjoint(own)]


def _of_state(
    network: Network, state: Any, default: Any
) -> tuple[dict[str, _Fill], dict[str, str]]:
    """Each node's fill, and the level of each that is multivalued."""
    components = network.components
    cube = read_start(network, state, default, "state", checks_constants=False).cube()
    # Only an attractor that we returned tells us that its stars are oscillations.
    unsettled = _OSCILLATING if isinstance(state, Hypercube) else _VARYING
    fills = {}
    notes = {}
    for node, bits in components.grouped(True).items():
        values = [int(cube[components.index[bit]]) for bit in bits]
        lowest = values.count(1)
        highest = lowest + values.count(FREE)
        if lowest < highest:
            fills[node] = unsettled
        else:
            fills[node] = {0: _OFF, len(bits): _ON}.get(lowest, _PARTLY_ON)
        if len(bits) > 1:
            level = f"{lowest}-{highest}" if lowest < highest else f"{lowest}"
            notes[node] = f"level {level} of {len(bits)}"
    return fills, notes
