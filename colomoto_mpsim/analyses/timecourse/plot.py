"""Time courses, in panels."""

import math
import textwrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from colomoto_mpsim.common.wording import percent
from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.stats.estimates import VISIBLY_UNRESOLVED

_PANEL_WIDTH, _PANEL_HEIGHT, _MOST_COLUMNS = 3.0, 2.3, 4
_MARGIN = 0.03  # of a read-out's range, so that a curve at its end is not hidden by the frame
# Curves often coincide, and some readers see no colour.
_DASHES = ("-", (0, (5, 1.5)), (0, (3, 1, 1, 1)), (0, (1, 1)))


def _panels(
    ax: Axes | None, count: int, more_width: float = 0, more_height: float = 0
) -> list[Axes]:
    """Axes in rows that are as even as may be. They share the place of any ``ax``."""
    rows = math.ceil(count / _MOST_COLUMNS)
    columns = math.ceil(count / rows)
    width = max(columns, 1.5) * _PANEL_WIDTH + more_width
    first = style.axes(ax, width, max(rows, 1.2) * _PANEL_HEIGHT + more_height)
    if count == 1:
        return [first]
    cells = style.place_of(first).subgridspec(rows, columns)
    first.set_subplotspec(cells[0])
    others = (first.figure.add_subplot(cells[k], sharex=first) for k in range(1, count))
    return [first, *(style.axes(each, 0, 0) for each in others)]


def _add_legend(
    panels: list[Axes],
    entries: dict[str, object],
    is_own_figure: bool,
    where: str,
    columns: int = 1,
) -> None:
    """Outside the panels, unless the figure is the user's."""
    handles, texts = list(entries.values()), [style.plain(style.folded(name)) for name in entries]
    figure = panels[0].figure
    if is_own_figure and isinstance(figure, Figure):
        figure.legend(handles, texts, loc=f"outside {where}", ncols=columns, frameon=False)  # type: ignore[call-overload]
    else:
        panels[-1].legend(handles, texts, frameon=False, fontsize="small")  # type: ignore[arg-type]


def _add_note(panels: list[Axes], note: str, is_own_figure: bool) -> None:
    if note and is_own_figure:
        panels[0].figure.supxlabel(f"Shown: {note}.", size="small")
    elif note:
        style.add_notes(panels[0], note)


def curves(table: pd.DataFrame, readouts: ReadoutSet, ax: Axes | None, note: str = "") -> Axes:
    """From a tidy table of activity."""
    panels, dynamics = _panels(ax, len(readouts.named), more_height=0.5), table["dynamics"].unique()
    colours, handles = style.colours(dynamics), dict[str, object]()
    titles = shortening.distinct(readouts.named, 90)
    is_lost = table.filter([UNRESOLVED]).gt(VISIBLY_UNRESOLVED).any(axis=1)
    table = table.assign(mean=table["mean"].mask(is_lost))
    if is_lost.any():
        cut = f"a curve ends where over {percent(VISIBLY_UNRESOLVED)} of its runs are {UNRESOLVED}"
        note = f"{note or 'the means and their bounds'};\n{cut}"
    for panel, title, (name, readout) in zip(panels, titles, readouts.named.items(), strict=True):
        for rank, law in enumerate(dynamics):
            own = table[(table["readout"] == name) & (table["dynamics"] == law)]
            colour, dashes = colours[law], _DASHES[rank % len(_DASHES)]
            panel.fill_between(
                own["time"], own["ci_low"], own["ci_high"], color=colour, alpha=0.25, lw=0
            )
            [handles[law]] = panel.plot(own["time"], own["mean"], color=colour, linestyle=dashes)
        bottom, top = readout.span
        margin = _MARGIN * (top - bottom)
        quantity = {"rule": "probability", "level": "mean level", "score": "mean score"}[
            readout.kind
        ]
        panel.set(xlim=(0, table["time"].max()), ylim=(bottom - margin, top + margin))
        panel.set(xlabel="time", ylabel=quantity)
        panel.set_title(style.plain(textwrap.fill(title, 30)), size="medium")
    _add_legend(panels, handles, ax is None, "upper center", columns=4 if len(panels) > 2 else 2)
    _add_note(panels, note, ax is None)
    return panels[0]


def stacked(table: pd.DataFrame, top: int, ax: Axes | None, note: str = "") -> Axes:
    """From a tidy table of fates. Beyond the ``top`` ones, they add up in "other"."""
    peaks = table.groupby("fate", sort=False)["probability"].max()
    peaks = peaks[peaks > 0]
    kept = {*peaks.drop(UNRESOLVED, errors="ignore").nlargest(top).index, UNRESOLVED}
    names = [name for name in peaks.index if name in kept]
    if rest := style.rarer(len(peaks) - len(names), "fate"):
        names.append(OTHER)
        note = f"{note or 'the commonest fates'}; {rest}"
    lumped = table["fate"].where(table["fate"].isin(kept), OTHER)
    shares = table.groupby(["dynamics", "time", lumped])["probability"].sum().unstack()[names]

    texts, dynamics = shortening.apart(names, style.LEGEND_NAME), table["dynamics"].unique()
    key_width, key_height = style.legend_size(texts)
    panels = _panels(ax, len(dynamics), key_width, max(0.6, key_height - _PANEL_HEIGHT))
    colours = style.class_colours(names)
    for panel, law in zip(panels, dynamics, strict=True):
        own = shares.loc[law]
        layers = panel.stackplot(own.index, own.T, colors=[colours[name] for name in names], lw=0)
        panel.set(xlim=(0, own.index[-1]), ylim=(0, 1), xlabel="time")
        panel.set_title(style.plain(textwrap.fill(law, 30)), size="medium")
    panels[0].set_ylabel("probability")
    entries = dict[str, object](zip(texts[::-1], layers[::-1], strict=True))
    _add_legend(panels, entries, ax is None, "right upper")
    _add_note(panels, note, ax is None)
    return panels[0]
