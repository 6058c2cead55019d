"""The picture of a network, or of a part of one: boxes with names, and signed links.

All is laid out in points, at the size of the type. On axes of another size the whole picture is
scaled, type included, so that names stay in their boxes.
"""

import re
from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.legend_handler import HandlerBase
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from colomoto_mpsim.model.regulatory_graph import Interaction, RegulatoryGraph
from colomoto_mpsim.model.rule import BOTH_SIGNS
from colomoto_mpsim.results.plots import network_layout, network_links, style
from colomoto_mpsim.results.plots.network_layout import Points

# Fills that are light enough for black type, and that colour-blind readers can tell apart.
UP = "#F9C784"
DOWN = "#A9D3F0"
DECIDING = "#E3C4E8"
_PLAIN = "#F4F4F4"

_POINTS_AN_INCH = 72
_NAME_SIZE = 10  # points, as are the next five
_NOTE_SIZE = 8
_PADDING = np.array([12.0, 8.0])
_BORDER = 14  # around the drawing, for loops and bends
_HEAD_LENGTH = 6.0
_KEY_HANDLE = 40  # the width of an entry in the key, but for its words
_LINE_SPACING = 1.2
_NAME_LINE = 28  # letters
_LEAST_WIDTH = 4.5  # inches, which the key needs
_MOST_INCHES = 40  # a larger picture is scaled down, for the memory that its pixels take
_LAYOUT_GAIN = 1.3  # axes get about that much more room once their figure is laid out
_KEY_ROW_INCHES = 0.25
_NOTHING: Mapping[str, str] = MappingProxyType({})


class _LinkKind(NamedTuple):
    words: str
    colour: str
    head: list[tuple[float, float]]  # an outline: back from the tip and sideways, in head lengths


_KINDS = {
    1: _LinkKind("activates", "#1B8A6B", [(0, 0), (1, 0.42), (1, -0.42)]),
    -1: _LinkKind("inhibits", "#D1491B", [(0, 0.7), (0.3, 0.7), (0.3, -0.7), (0, -0.7)]),
    BOTH_SIGNS: _LinkKind("does both", "#5B4BB0", [(0, 0), (0.6, 0.5), (1.2, 0), (0.6, -0.5)]),
}
_CUT_COLOUR = "#999999"


class _ScaledText(Text):
    """Text whose size is in the units of its axes, like that of the box around it."""

    def __init__(self, x: float, y: float, text: str, height: float, **look: Any) -> None:
        super().__init__(x, y, style.plain(text), size=height, ha="center", va="center", **look)
        self._height = height
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        (_, bottom), (_, top) = self.get_transform().transform([(0, 0), (0, self._height)])
        self.set_fontsize(float((top - bottom) / renderer.points_to_pixels(1.0)))
        super().draw(renderer)


class _LinkInKey(HandlerBase):
    """Draws a kind of link in a legend."""

    def create_artists(self, *arguments: Any, **_: Any) -> list[Artist]:
        _legend, kind, _left, _bottom, width, height, _size, transform = arguments
        course = np.array([(0, height / 2), (width, height / 2)])
        shaft, head = _arrow(course, kind, _HEAD_LENGTH)
        look = {"color": kind.colour, "transform": transform}
        return [Line2D(*shaft.T, linewidth=1, **look), Polygon(head, linewidth=0, **look)]


def draw(
    graph: RegulatoryGraph,
    *,
    links: Collection[Interaction] = (),
    marks: Mapping[str, str] = _NOTHING,
    notes: Mapping[str, str] = _NOTHING,
    key: Mapping[str, str] = _NOTHING,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph. Any ``links`` stand out, and the others fade.

    By node, ``marks`` has a colour to fill it with, and ``notes`` small print to go under its name.
    ``key`` says what each of those colours means.
    """
    names = [_folded(label) for label in graph.labels.values()]
    small_print = [_small_print(graph, node, notes) for node in graph.labels]
    name_sizes = np.array([_extent(name, _NAME_SIZE) for name in names])
    note_sizes = np.array([_extent(note, _NOTE_SIZE) for note in small_print])
    widths = np.maximum(name_sizes[:, 0], note_sizes[:, 0]).clip(_NAME_SIZE)
    sizes = np.column_stack([widths, name_sizes[:, 1] + note_sizes[:, 1]]) + _PADDING
    centres = network_layout.place(graph, sizes)

    rank = {node: number for number, node in enumerate(graph.labels)}
    interactions = [*graph.cut, *graph.signs]
    pairs = [(rank[source], rank[target]) for source, target in interactions]
    courses = dict(zip(interactions, network_links.courses(pairs, centres, sizes), strict=True))

    handles = _key_handles(graph, key)
    outline = np.vstack([centres - sizes / 2, centres + sizes / 2, *courses.values()])
    ax = _framed(ax, outline, handles)
    scale = _scale(ax)
    _draw_links(ax, graph, courses, set(links), scale)
    for number, node in enumerate(graph.labels):
        fill = marks.get(node, _PLAIN)
        ax.add_artist(_box(centres[number], sizes[number], fill, node in graph.forced, scale))
        x, y = centres[number]
        name_y = y + note_sizes[number, 1] / 2
        ax.add_artist(_ScaledText(x, name_y, names[number], _NAME_SIZE, color=_ink(fill)))
        if note := small_print[number]:
            note_y = y - name_sizes[number, 1] / 2
            ax.add_artist(
                _ScaledText(x, note_y, note, _NOTE_SIZE, color=_ink(fill), style="italic")
            )
    return ax


def _folded(name: str) -> str:
    """A long name on several lines, each ending at a space or an underscore if it can."""
    lines = re.findall(rf"(?s).{{1,{_NAME_LINE}}}(?:\Z|(?<=[_ ]))|.{{{_NAME_LINE}}}", name)
    return "\n".join(map(str.strip, lines))


def _small_print(graph: RegulatoryGraph, node: str, notes: Mapping[str, str]) -> str:
    forced = f"forced to {graph.forced[node]}" if node in graph.forced else ""
    return "\n".join(filter(None, [forced, notes.get(node, "")]))


def _extent(text: str, size: float) -> tuple[float, float]:
    """The width and the height of some lines of type."""
    font = FontProperties(size=size)
    lines = [style.plain(line) for line in text.split("\n")] if text else []
    widths = [text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines]
    return max(widths, default=0), len(lines) * size * _LINE_SPACING


def _ink(fill: str) -> str:
    return "black" if np.mean(to_rgb(fill)) > 0.45 else "white"


def _box(centre: Points, size: Points, fill: str, is_forced: bool, scale: float) -> FancyBboxPatch:
    left, bottom = centre - size / 2
    return FancyBboxPatch(
        (left, bottom),
        size[0],
        size[1],
        boxstyle="round,pad=0,rounding_size=3",
        facecolor=fill,
        edgecolor="black" if is_forced else "#777777",
        linewidth=scale * (2.2 if is_forced else 0.7),
        zorder=2.5,  # above the links, and below the text
    )


def _key_handles(graph: RegulatoryGraph, key: Mapping[str, str]) -> dict[str, Any]:
    """An entry for each kind of link that the picture has, and for each colour of ``key``."""
    handles: dict[str, Any] = {}
    for sign, kind in _KINDS.items():
        if sign in graph.signs.values():
            handles[kind.words] = kind
    if graph.cut:
        handles["cut by a mutation"] = Line2D([], [], color=_CUT_COLOUR, linestyle=":")
    for colour, words in key.items():
        handles[words] = Patch(facecolor=colour, edgecolor="#777777", linewidth=0.7)
    return handles


def _framed(ax: Axes | None, outline: Points, handles: Mapping[str, Any]) -> Axes:
    """Bare axes that hold the ``outline``, at its own size if they are ours, with the key below."""
    lowest = outline.min(axis=0) - _BORDER
    highest = outline.max(axis=0) + _BORDER
    inches = (highest - lowest) / _POINTS_AN_INCH
    inches *= min(1, _MOST_INCHES / inches.max())
    width = max(inches[0], _LEAST_WIDTH)
    entry = _KEY_HANDLE + max((_extent(words, _NOTE_SIZE)[0] for words in handles), default=0)
    columns = max(1, min(len(handles), int(width * _POINTS_AN_INCH / entry)))
    key_rows = np.ceil(len(handles) / columns)
    ax = style.axes(ax, width, inches[1] + _KEY_ROW_INCHES * (key_rows + 1))
    ax.set(xlim=(lowest[0], highest[0]), ylim=(lowest[1], highest[1]), aspect="equal")
    ax.set_axis_off()
    if handles:
        ax.legend(
            handles.values(),
            map(style.plain, handles),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=columns,
            handler_map={_LinkKind: _LinkInKey()},
            frameon=False,
            fontsize=_NOTE_SIZE,
        )
    return ax


def _scale(ax: Axes) -> float:
    """About how far the picture must shrink to fit its axes, so that lines can be as much finer."""
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    dots_a_unit = min(room.width / ax.viewLim.width, room.height / ax.viewLim.height)
    return min(1, _LAYOUT_GAIN * dots_a_unit * _POINTS_AN_INCH / ax.figure.dpi)


def _draw_links(
    ax: Axes,
    graph: RegulatoryGraph,
    courses: Mapping[Interaction, Points],
    bold: set[Interaction],
    scale: float,
) -> None:
    """One collection of lines and one of heads for each look, since there may be thousands."""
    groups: dict[tuple[bool, bool, int], list[Points]] = {}
    for pair, course in courses.items():
        sign = graph.cut[pair] if pair in graph.cut else graph.signs[pair]
        groups.setdefault((pair in bold, pair in graph.cut, sign), []).append(course)
    for (is_bold, is_cut, sign), lines in sorted(groups.items()):
        kind = _KINDS[sign]
        look: dict[str, Any] = {
            "color": _CUT_COLOUR if is_cut else kind.colour,
            "alpha": 0.3 if bold and not is_bold else 1,
            "zorder": 2 if is_bold else 1,
        }
        length = _HEAD_LENGTH * (1.5 if is_bold else 1)
        shafts, heads = zip(*(_arrow(line, kind, length) for line in lines), strict=True)
        line_style = ":" if is_cut else "-"
        width = scale * (2.4 if is_bold else 0.9)
        ax.add_collection(LineCollection(shafts, linestyle=line_style, linewidth=width, **look))
        ax.add_collection(PolyCollection(heads, linewidth=0, **look))


def _arrow(course: Points, kind: _LinkKind, length: float) -> tuple[Points, Points]:
    """A link's shaft, which stops where its head begins, and the outline of that head."""
    tip = course[-1]
    head = length * np.array(kind.head)
    # A loop comes back near its start, so look for the last point that is far enough.
    last = np.flatnonzero(np.hypot(*(course - tip).T) >= min(length, 5)).max(initial=0)
    back = (course[last] - tip) / np.hypot(*(course[last] - tip))
    sideways = np.array([-back[1], back[0]])
    base = tip + back * min(head[:, 0].max(), 5)
    return np.vstack([course[: last + 1], base]), tip + head @ np.array([back, sideways])
