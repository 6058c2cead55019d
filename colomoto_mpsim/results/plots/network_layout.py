"""Where the nodes of a network's picture go. Lengths are in points, and y grows upwards.

A drawing that the model's file stores is kept. Otherwise igraph lays the network out: in layers
from the inputs down, as pathways are drawn, or by Kamada and Kawai's springs where layers would be
tangled. Neither draws a random number. The nodes are then moved until no two touch.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.model.regulatory_graph import RegulatoryGraph

Points = NDArray[np.float64]  # a row (x, y) for each

_GAP = np.array([16.0, 18.0])  # between two boxes, across and down: room for an arrow's head
_LAYER_GAP = 36.0
_MOST_LAYERED = 60  # nodes; past that, layers are too wide for a page
_LAYERS_WORTH = 1.25  # layers read better than springs, unless their links are that much longer
_ROOM = 3  # the area that a node is given, over that of its box with its gaps
_USUAL_LINKS = 2.5  # for each node; a denser network gets more room
_SPARSEST = 4  # a stored drawing with so many times that area has its empty bands narrowed
_CROWDED = 0.3  # the share of a stored drawing's nodes that may have to be pushed apart
_SHAPE = 1.5  # the width over the height that suits a slide
_PUSHES = 60  # before the whole drawing is made larger
_GROWTH = 1.08


def place(graph: RegulatoryGraph, sizes: Points) -> Points:
    """The centre of each node, whose box has the width and height in its row of ``sizes``."""
    if len(sizes) == 1:
        return np.zeros((1, 2))
    if _has_drawing(graph):
        stored = np.array([graph.positions[name] for name in graph.labels]) * [1, -1]
        return _apart(_compact(_scaled_to_fit(stored, sizes), sizes), sizes)
    rank = {name: number for number, name in enumerate(graph.labels)}
    # With the cut interactions, so that a mutant is drawn like its wild type.
    pairs = [(rank[source], rank[target]) for source, target in (*graph.signs, *graph.cut)]
    links = sorted((source, target) for source, target in pairs if source != target)
    sprung = _apart(_by_springs(links, sizes), sizes)
    if len(sizes) > _MOST_LAYERED:
        return sprung
    layered = _apart(_in_layers(links, sizes), sizes)
    is_tangled = _length(links, layered) > _LAYERS_WORTH * _length(links, sprung)
    return sprung if is_tangled else layered


def _has_drawing(graph: RegulatoryGraph) -> bool:
    """A file that a program wrote may have no positions, or put all its nodes in one place."""
    distinct = len(set(graph.positions.values()))
    return graph.positions.keys() >= graph.labels.keys() and distinct > len(graph.labels) / 2


def _igraph(count: int, links: Sequence[tuple[int, int]], directed: bool) -> Any:
    import igraph

    return igraph.Graph(count, links, directed=directed)


def _in_layers(links: Sequence[tuple[int, int]], sizes: Points) -> Points:
    from scipy.optimize import isotonic_regression

    graph = _igraph(len(sizes), links, directed=True)
    grid = np.array(graph.layout_sugiyama(_layers(graph)).coords)[: len(sizes)]
    centres = grid * [sizes[:, 0].mean() + _GAP[0], -(sizes[:, 1].max() + _LAYER_GAP)]
    for layer in np.unique(grid[:, 1]):
        row = np.flatnonzero(grid[:, 1] == layer)
        row = row[np.argsort(centres[row, 0], kind="stable")]
        # The nearest places, in the same order, at which neighbours leave room for a link.
        widths = sizes[row, 0] + 2 * _GAP[0]
        packed = np.cumsum(widths) - widths / 2
        centres[row, 0] = isotonic_regression(centres[row, 0] - packed).x + packed
    return centres


def _layers(graph: Any) -> list[int]:
    """Each node's distance from the sources. Outputs go just below their last regulator."""
    sources = []
    parts = graph.connected_components("strong")
    for members, inflow in zip(parts, parts.cluster_graph().indegree(), strict=True):
        if inflow == 0:
            sources.append(members[0])
    layers = np.min(graph.distances(sources), axis=0).astype(int).tolist()
    for node, outflow in enumerate(graph.outdegree()):
        if outflow == 0:
            layers[node] = max((layers[each] + 1 for each in graph.predecessors(node)), default=0)
    return layers


def _by_springs(links: Sequence[tuple[int, int]], sizes: Points) -> Points:
    from scipy.stats import rankdata

    graph = _igraph(len(sizes), links, directed=False).simplify()
    centres = np.array(graph.layout_kamada_kawai(seed=graph.layout_circle()).coords)
    # Turn it so that the signal flows down, on the whole.
    flow = sum((centres[target] - centres[source] for source, target in links), np.zeros(2))
    angle = -np.pi / 2 - np.arctan2(flow[1], flow[0])
    centres = centres @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    # Springs crowd the hubs and fling the leaves out. A node's rank along each axis does neither.
    ranks = rankdata(centres.round(6), axis=0) / (len(centres) + 1)
    density = max(1, len(links) / len(sizes) / _USUAL_LINKS)
    return ranks * _usual_extent(sizes) * np.sqrt(density)


def _usual_extent(sizes: Points) -> Points:
    """The width and the height of a drawing that is neither crowded nor empty."""
    area = _ROOM * (sizes + _GAP).prod(axis=1).sum()
    return np.sqrt([area * _SHAPE, area / _SHAPE])


def _length(links: Sequence[tuple[int, int]], centres: Points) -> float:
    """Of all the links together, if they were straight."""
    return sum(float(np.hypot(*(centres[source] - centres[target]))) for source, target in links)


def _compact(centres: Points, sizes: Points) -> Points:
    """Narrow the empty bands that a few nodes of a large drawing leave. Their order stays."""
    usual = _usual_extent(sizes)
    if np.ptp(centres, axis=0).prod() <= _SPARSEST * usual.prod():
        return centres
    compact = np.empty_like(centres)
    for axis in (0, 1):
        places, place_of = np.unique(centres[:, axis], return_inverse=True)
        bands = np.diff(places, prepend=places[0]).clip(max=1.5 * usual[axis] / len(places))
        compact[:, axis] = np.cumsum(bands)[place_of]
    return compact


def _scaled_to_fit(centres: Points, sizes: Points) -> Points:
    """A drawing at the least scale at which it has its usual extent, and few nodes touch."""
    from scipy.spatial import KDTree

    in_boxes = np.unique(centres, axis=0) / (np.median(sizes, axis=0) + _GAP)
    nearest, _ = KDTree(in_boxes).query(in_boxes, k=[2], p=np.inf)
    filling = (_usual_extent(sizes) / np.ptp(centres, axis=0).clip(1)).min()
    return centres * max(1 / np.quantile(nearest, _CROWDED), filling)


def _apart(centres: Points, sizes: Points) -> Points:
    """Push overlapping boxes apart, each pair the shorter way, and widen a crowded drawing."""
    from scipy.spatial import KDTree

    centres = centres.copy()
    reach = sizes.max(axis=0) + _GAP
    while True:
        for _ in range(_PUSHES):
            near = KDTree(centres / reach).query_pairs(1, p=np.inf, output_type="ndarray")
            first, second = near.T
            offset = centres[second] - centres[first]
            overlap = (sizes[first] + sizes[second]) / 2 + _GAP - np.abs(offset)
            touching = np.flatnonzero((overlap > 1).all(axis=1))
            if not len(touching):
                return centres
            axis = overlap[touching].argmin(axis=1)
            push = np.copysign(overlap[touching, axis] / 2, offset[touching, axis])
            np.add.at(centres, (second[touching], axis), push)
            np.add.at(centres, (first[touching], axis), -push)
        centres *= _GROWTH
