"""The course of each link in a network's picture: from the edge of one box to that of another.

A link is a parabola. Of a few dozen bends and points of arrival, it takes those that keep it clear
of other boxes, and keep its head clear of the links that were drawn before.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.results.plots.network_layout import Points

CLEARANCE = 1.5  # between a link's tip and its box; in points, as are all lengths here
_MARGIN = 5.0  # a link that comes closer to another box would seem to end there
_HEAD_ROOM = 10.0  # heads that are closer run into one another
_SHORTEST = 12.0  # a link must have room for its head
_LOOP_RADIUS = 6.5
# How far the middle of a link may leave the straight line, to its left.
_BENDS = np.array([0, 8, -8, 16, -16, 26, -26, 38, -38, 54, -54, 76, -76])
_AIMS = np.array([0, 0.65, -0.65])  # where it heads for, in half widths from its target's centre
_CORNERS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])
_POINTS_A_LINK = 48
_STRETCH = 30  # points of a curve that are checked for boxes together

# What a course is chosen by. Passing behind a box is worst, since that suggests a false link.
_CROSSING_COST = 3.0
_GRAZING_COST = 1.0
_CROWDING_COST = 2.5
_BEND_COST = 0.012  # for each point
_AIM_COST = 0.3


def courses(pairs: Sequence[tuple[int, int]], centres: Points, sizes: Points) -> list[Points]:
    """A line for each pair of a source and a target, which are rows of the boxes' arrays."""
    router = _Router(centres, sizes / 2)

    def length(pair: tuple[int, int]) -> float:
        return float(np.hypot(*(centres[pair[0]] - centres[pair[1]])))

    # Short links have the least choice, so they choose first. Loops take a corner that is left.
    found = {pair: router.link(*pair) for pair in sorted(pairs, key=length) if pair[0] != pair[1]}
    traffic = np.vstack([centres, *found.values()])
    found |= {pair: router.loop(pair[0], traffic) for pair in pairs if pair[0] == pair[1]}
    return [found[pair] for pair in pairs]


class _Router:
    def __init__(self, centres: Points, half_sizes: Points) -> None:
        self._centres = centres
        self._half_sizes = half_sizes
        self._ends: list[list[Points]] = [[] for _ in centres]  # of the links at each box so far

    def link(self, source: int, target: int) -> Points:
        start = self._centres[source]
        length = np.hypot(*(self._centres[target] - start))
        allowed = _BENDS[np.abs(_BENDS) <= max(length / 3, 16)]  # a short link must be no hoop
        bends, aims = (each.ravel() for each in np.meshgrid(allowed, _AIMS))
        goals = self._centres[target] + np.outer(aims, [self._half_sizes[target, 0], 0])
        curves = _parabolas(start, goals, bends, spacing=3)
        tails, tips = self._visible_ends(curves, source, target)
        cost = (
            self._obstruction(curves[:, ::2], source, target)
            + _CROWDING_COST * (self._crowding(tips, target) + self._crowding(tails, source) / 2)
            + _CROSSING_COST * (np.hypot(*(tips - tails).T) < _SHORTEST)
            + _BEND_COST * np.abs(bends)
            + _AIM_COST * np.abs(aims)
        )
        best = [cost.argmin()]
        [curve] = _parabolas(start, goals[best], bends[best], spacing=0.5)
        shown = curve[self._is_visible(curve, source, target)]
        self._ends[source].append(shown[0])
        self._ends[target].append(shown[-1])
        return shown[np.linspace(0, len(shown) - 1, _POINTS_A_LINK).round().astype(int)]

    def loop(self, node: int, traffic: Points) -> Points:
        """Three quarters of a circle, around the corner of a box that has the least ``traffic``."""
        corners = self._centres[node] + _CORNERS * self._half_sizes[node]
        is_near = _is_inside(traffic[:, None], corners, np.full(2, 2 * _LOOP_RADIUS))
        corner = is_near.sum(axis=0).argmin()
        angles = np.linspace(-np.pi / 2, np.pi - CLEARANCE / _LOOP_RADIUS, _POINTS_A_LINK)
        circle = _LOOP_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
        return corners[corner] + _CORNERS[corner] * circle

    def _is_visible(self, points: Points, source: int, target: int) -> NDArray[np.bool_]:
        in_source = _is_inside(points, self._centres[source], self._half_sizes[source])
        in_target = _is_inside(points, self._centres[target], self._half_sizes[target] + CLEARANCE)
        return ~(in_source | in_target)

    def _visible_ends(self, curves: Points, source: int, target: int) -> tuple[Points, Points]:
        is_visible = self._is_visible(curves, source, target)
        each = np.arange(len(curves))
        first = is_visible.argmax(axis=1)
        last = -1 - is_visible[:, ::-1].argmax(axis=1)
        return curves[each, first], curves[each, last]

    def _obstruction(self, curves: Points, source: int, target: int) -> Points:
        """For each curve, the cost of the other boxes that it meets."""
        # Each stretch of the curves has a few boxes near it, where the whole may have hundreds.
        stretches = np.array_split(curves, 1 + curves.shape[1] // _STRETCH, axis=1)
        lowest = np.array([each.min(axis=(0, 1)) for each in stretches])[:, None]
        highest = np.array([each.max(axis=(0, 1)) for each in stretches])[:, None]
        reach = (highest - lowest) / 2 + self._half_sizes + _MARGIN
        is_near = np.asarray(_is_inside(self._centres, (lowest + highest) / 2, reach).any(axis=0))
        is_near[[source, target]] = False
        centres = self._centres[is_near]
        half_sizes = self._half_sizes[is_near]
        crossed = _is_inside(curves[:, :, None], centres, half_sizes).any(axis=1)
        grazed = _is_inside(curves[:, :, None], centres, half_sizes + _MARGIN).any(axis=1)
        return _CROSSING_COST * crossed.sum(axis=1) + _GRAZING_COST * grazed.sum(axis=1)

    def _crowding(self, ends: Points, node: int) -> Points:
        """For each end, about how many of those that a box already has it would cover."""
        taken = np.reshape(self._ends[node], (-1, 2))
        distances = np.linalg.norm(ends[:, None] - taken, axis=2)
        return (1 - distances / _HEAD_ROOM).clip(0).sum(axis=1)


def _parabolas(start: Points, goals: Points, bends: Points, spacing: float) -> Points:
    """For each goal with its bend, points at about that spacing."""
    along = goals - start
    lengths = np.hypot(*along.T)
    left = along[:, ::-1] * [-1, 1] * (bends / lengths)[:, None]
    times = np.linspace(0, 1, int(lengths.max() / spacing) + 2)[:, None]
    return start + times * along[:, None] + 4 * times * (1 - times) * left[:, None]


def _is_inside(points: Points, centres: Points, half_sizes: Points) -> NDArray[np.bool_]:
    across = np.abs(points[..., 0] - centres[..., 0]) < half_sizes[..., 0]
    return across & (np.abs(points[..., 1] - centres[..., 1]) < half_sizes[..., 1])
