"""GINsim files: the ``.zginml`` archive, with its stored initial states and mutants.

- Ids become valid as in GINsim: ``4E-BP`` is ``_4E_BP``.
- An interaction is active from its threshold to just below the next one of the same pair. In an
  expression, ``A:2`` is that interaction, and not A ≥ 2.
- An input keeps its level. Otherwise the first matching parameter decides, then the matching
  expressions if they agree, and else the level is 0.
- Unknown interactions and invalid expressions are dropped as in GINsim, but with a warning. So are
  the conditions of stored mutants, and stored entries that name a missing component.
"""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from colomoto_mpsim.adapters import archives, ginsim_stored, unread, xml_text
from colomoto_mpsim.adapters.ginml import Graph, number
from colomoto_mpsim.adapters.ginsim_stored import Change
from colomoto_mpsim.errors import MPSimError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network

_GRAPHS = ("regulatoryGraph.ginml", "ginml")


def read_ginml(text: str) -> Network:
    """Read the text of `xml_text.checked`."""
    return Graph(_tree(text)).network()


def read_zginml(data: bytes) -> Network:
    members = archives.members(data, (*_GRAPHS, "initialState", "mutant"))
    if members.keys().isdisjoint(_GRAPHS):
        raise unread.archive(archives.names(data))
    title = next(name for name in _GRAPHS if name in members)
    trees = {}
    for name, content in members.items():
        with located(name):
            text = files.decode(content, name)
            trees[name] = _tree(xml_text.checked(text).text if text.strip() else "<empty/>")
    graph = Graph(trees[title])
    network, nothing = graph.network(), Element("empty")
    states = _states(trees.get("initialState", nothing), graph)
    mutants = _mutants(trees.get("mutant", nothing), graph)
    return replace(
        network,
        named_states=ginsim_stored.named_states(network, states),
        named_mutations=ginsim_stored.named_mutations(network, mutants),
    )


def _tree(text: str) -> Element:
    try:
        # GINsim leaves the prefix of its links undeclared in some files.
        return ElementTree.fromstring(f'<_ xmlns:xlink="xlink">{text}</_>')[0]
    except ElementTree.ParseError as error:
        raise MPSimError(f"the XML is malformed: {error}") from None


def _states(root: Element, graph: Graph) -> Iterator[ginsim_stored.State]:
    for element in [*root.iter("initialState"), *root.iter("input")]:
        items = (item.split(";") for item in element.get("value", "").split())
        entries = [(graph.name_of(node), list(filter(None, values))) for node, *values in items]
        yield element.get("name", ""), entries


def _mutants(root: Element, graph: Graph) -> Iterator[tuple[str, Iterator[Change]]]:
    conditional = []
    for element in root.iter("mutant"):
        yield element.get("name", ""), _changes(element, graph)
        if any(change.get("condition", "").strip() for change in element.iter("change")):
            conditional.append(element.get("name", "").strip())
    if conditional:
        warn(f"as in GINsim, the conditions in the stored mutants {conditional} are ignored")


def _changes(mutant: Element, graph: Graph) -> Iterator[Change]:
    for change in mutant.iter("change"):
        low, high = (number(change.get(key), key) for key in ("min", "max"))
        yield Change(graph.name_of(change.get("target", "")), low, high)
    for change in mutant.iter("regulatorChange"):
        regulator, target = (graph.name_of(change.get(key, "")) for key in ("regulator", "target"))
        level = number(change.get("value"), "value")
        yield Change(target, level, level, regulator)
