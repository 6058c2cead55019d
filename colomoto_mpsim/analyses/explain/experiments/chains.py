"""Which paths of links to tell."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from colomoto_mpsim.analyses.explain.experiments.lab import Contrast
from colomoto_mpsim.analyses.explain.experiments.links import AS_STRONG, Link, LinkGraph
from colomoto_mpsim.analyses.explain.experiments.shifts import Shift
from colomoto_mpsim.analyses.explain.experiments.subject import Subject, Variation
from colomoto_mpsim.model.mutations import Block

_WHOLE_LINK = 0.75  # a weaker link is partial, and leaves room for a second chain


class LinkPath(NamedTuple):
    """It has no link if the outcome reads the source itself."""

    source: Shift
    links: Sequence[Link]
    is_complete: bool


def paths_to_tell(graph: LinkGraph, distances: Mapping[str, int]) -> list[LinkPath]:
    """The best complete path, and a second if a link of that one is partial.

    With none, the best path to the shift that is nearest to the outcome by the ``distances``.
    """
    first = _best_path(graph.sources, graph.links, graph.ends, is_complete=True)
    if first is None:
        reached = [link.target for link in graph.links if link.target not in graph.sources]
        nearest = min((distances[shift.component] for shift in reached), default=0)
        ends = [shift for shift in reached if distances[shift.component] == nearest]
        short = _best_path(graph.sources, graph.links, ends, is_complete=False)
        return [short] if short else []
    partial = [link for link in first.links if link.has_context or link.strength < _WHOLE_LINK]
    if not partial:
        return [first]
    weakest = min(partial, key=lambda link: (not link.has_context, link.strength))
    others = [link for link in graph.links if link is not weakest]
    second = _best_path(graph.sources, others, graph.ends, is_complete=True)
    return [first, second] if second else [first]


def _best_path(
    sources: Sequence[Shift], links: Sequence[Link], ends: Sequence[Shift], is_complete: bool
) -> LinkPath | None:
    """That whose weakest link is strongest; of near-equals, the shortest; then the strongest."""
    for weakest in sorted({1.0, *(link.strength for link in links)}, reverse=True):
        if _shortest_path(sources, links, ends, weakest):
            shifts = _shortest_path(sources, links, ends, weakest - AS_STRONG)
            by_ends = {(link.source, link.target): link for link in links}
            return LinkPath(shifts[0], [by_ends[pair] for pair in pairwise(shifts)], is_complete)
    return None


def _shortest_path(
    sources: Sequence[Shift], links: Sequence[Link], ends: Sequence[Shift], least: float
) -> list[Shift]:
    """By links of at least that strength. It is empty if there is none."""
    import networkx as nx

    if not sources:
        return []
    graph = nx.DiGraph()
    graph.add_nodes_from(sources)
    for link in links:
        if link.strength >= least:
            # All that strength can take off a path's length is less than one link.
            graph.add_edge(link.source, link.target, weight=1 - link.strength / (len(links) + 1))
    lengths, paths = nx.multi_source_dijkstra(graph, sources)
    reached = [end for end in ends if end in lengths]
    return paths[min(reached, key=lengths.__getitem__)] if reached else []


def loss_of_first_link(subject: Subject, dynamics: str, path: LinkPath) -> Contrast | None:
    """The wild type in which all of the source's targets read the mutant's value, and all but one.

    It asks whether a link that is enough alone is needed too. None if there is nothing to ask.
    """
    if not path.links or path.links[0].give.context:
        return None
    source = path.source
    cuts = {
        target: Block(regulator, target, source.mutant_level)
        for regulator, target in subject.wild_type_graph.signs
        if regulator == source.component and target != regulator and target in subject.distances
    }
    every = Variation(dynamics).changed(*cuts.values())
    del cuts[path.links[0].target.component]
    return Contrast(every, Variation(dynamics).changed(*cuts.values())) if cuts else None
