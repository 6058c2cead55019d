"""A route as a graph: a row for each event, from the start at the top to the lock at the foot."""

import textwrap
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from colomoto_mpsim.analyses.explain.routes.literals import members
from colomoto_mpsim.analyses.explain.routes.page import Words, lock_in_words
from colomoto_mpsim.analyses.explain.routes.records import CutRoute
from colomoto_mpsim.results.plots import style

_READ = "#555555"
_LATE = "#D55E00"
_LOCKED = "#0072B2"
_FAINT = "#AAAAAA"
_LANE_INCHES = 0.22
_LINE_INCHES = 0.17
_TEXT_INCHES = 5.6
_LETTERS = 78  # of small print, in that width


class _Edge(NamedTuple):
    """Between rows. The start has the first, and the lock the last."""

    source: int
    target: int
    colour: str


def _edges(route: CutRoute) -> list[_Edge]:
    """A late read comes from the event that it gets ahead of."""
    rows, edges = dict[int, int](), list[_Edge]()
    for row, event in enumerate(route.events, 1):
        own = [_Edge(rows[each], row, _READ) for each in members(event.reads) if each in rows]
        own = own or [_Edge(0, row, _FAINT)]
        edges += own + [_Edge(rows[each ^ 1], row, _LATE) for each in members(event.late)]
        rows[event.literal] = row
    last, read = len(route.events) + 1, {edge.source for edge in edges if edge.colour != _LATE}
    return edges + [_Edge(row, last, _LOCKED) for row in range(last) if row not in read]


def _lanes(edges: list[_Edge], rows: int) -> list[int]:
    """Each row keeps its lane down to its last edge, so that no edge passes through an event."""
    lanes, busy_until = list[int](), list[int]()
    for row in range(rows):
        free = [lane for lane, end in enumerate(busy_until) if end <= row] or [len(busy_until)]
        ending = [lanes[e.source] for e in edges if e.target == row and lanes[e.source] in free]
        lanes.append(lane := (ending or free)[0])
        busy_until[lane : lane + 1] = [
            max([e.target for e in edges if e.source == row], default=row)
        ]
    return lanes


def _texts(route: CutRoute, words: Words) -> list[tuple[str, list[tuple[str, str]]]]:
    """For each row, its title, and the lines under it with their colours."""

    def lines(text: str, colour: str = _READ) -> list[tuple[str, str]]:
        return [(line, colour) for line in textwrap.wrap(text, _LETTERS)]

    rows = [("Start", lines(words.values(route.start)))]
    for event in route.events:
        timely, late = words.values(event.reads & ~event.late), words.values(event.late, "as still")
        own = lines(timely and f"reads {timely}") + lines(late and f"late read: {late}", _LATE)
        rows.append((words.event(event.literal), own))
    return [*rows, ("Lock", lines(" ".join(lock_in_words(route, words)), _LOCKED))]


def graph(route: CutRoute, words: Words, title: str, ax: Axes | None) -> Axes:
    edges, texts = _edges(route), _texts(route, words)
    lanes, tops = _lanes(edges, len(texts)), [0.0]
    for _, lines in texts:
        tops.append(tops[-1] + len(lines) + 1.35)
    width = max(lanes) + 1
    ax = style.axes(ax, _TEXT_INCHES + _LANE_INCHES * width + 0.6, _LINE_INCHES * tops[-1] + 1.1)
    ax.set(xlim=(-1, width + _TEXT_INCHES / _LANE_INCHES), ylim=(tops[-1] - 0.5, -1))
    ax.set_axis_off()
    for edge in edges:
        ends = ((lanes[row], tops[row]) for row in edge[:2])
        _draw_edge(ax, *ends, colour=edge.colour)
    last = {event.literal >> 1: row for row, event in enumerate(route.events, 1)}
    locked = {row for i, row in last.items() if route.lock >> 2 * i & 3} | {len(texts) - 1}
    for row, (name, lines) in enumerate(texts):
        marker, face = (
            "s" if row in (0, len(texts) - 1) else "o",
            _LOCKED if row in locked else "white",
        )
        ax.plot(lanes[row], tops[row], marker, ms=8, mfc=face, mec="#222222", zorder=4)
        ax.plot([lanes[row], width], [tops[row]] * 2, ":", color=style.FAINT, zorder=0)
        ax.text(width + 0.2, tops[row], style.plain(name), va="center", weight="bold")
        for k, (line, colour) in enumerate(lines, 1):
            ax.text(
                width + 0.2, tops[row] + k, style.plain(line), va="center", color=colour, size=9
            )
    key = {
        "is read by": Line2D([], [], color=_READ),
        "is read late by": Line2D([], [], color=_LATE, linestyle="--"),
        "stays in the lock": Line2D([], [], marker="o", linestyle="", mfc=_LOCKED, mec="#222222"),
    }
    style.key_above(ax, key)
    ax.set_title(style.plain(textwrap.fill(title, 70)), pad=26)
    return ax


def _draw_edge(
    ax: Axes, top: tuple[float, float], foot: tuple[float, float], *, colour: str
) -> None:
    """Down the lane, then round to the event. A late read runs beside any other."""
    is_late, bend = colour == _LATE, (top[0], max(top[1], foot[1] - 1.6))
    path = Path(
        [top, bend, (top[0], foot[1]), foot], [Path.MOVETO, Path.LINETO, *[Path.CURVE3] * 2]
    )
    figure = ax.get_figure(root=True)
    beside = offset_copy(ax.transData, figure, 2.5 * is_late, 2.5 * is_late, "points")
    looks = {"linestyle": "--", "linewidth": 1.8, "zorder": 3} if is_late else {"linewidth": 1.2}
    ax.add_patch(
        FancyArrowPatch(path=path, arrowstyle="-", color=colour, transform=beside, **looks)
    )
