"""Which member responds to which mutant, as a heat map or as dots."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.textpath import TextPath

from colomoto_mpsim.analyses.screen.effects_plot import in_rows, most_shown
from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import spread, style
from colomoto_mpsim.results.tables.members import NEUTRAL, MemberValues

_MOST_NAMED = 150
_LEAST_REACH = 0.25  # of the colour scale, so that slight changes stay pale
_RESPONSE = 0.25  # the share of that reach from which a member counts as responding
_NO_VALUE = "#999999"
_FEW_ROWS = 30  # up to so many have names at full size, and so taller rows
_FEW_ROW_INCHES = 0.28
_ROW_INCHES = 0.125
_UNNAMED_INCHES = 7  # for all the rows, if they are too many to name
_COLUMN_INCHES = 0.3
_SCALE_INCHES = 2.5
_PANEL_INCHES = 1.6  # at least, for the name of a dynamics
_GAP = 0.4  # between panels, in columns
_HOLE = 0.4  # of a hollow dot's area
_STRIP_FONT_POINTS = 7
_LABEL_GAP_POINTS = 14  # between a mutant's name and the names of its strips


def _label(values: MemberValues) -> str:
    """What the values of `Screen.by_member` are."""
    words = {None: "mean of {}", "change": "change of {}", "ratio": "{} over the wild type's"}
    return words[values.relative].format(shortened(values.measure.names[0], 40))


def heat_map(
    values: MemberValues,
    mutants: Sequence[str] | None,
    top: int | None,
    ax: Axes | None,
) -> Axes:
    """A row for each member, a panel for each dynamics, and in it a column for each mutant."""
    relative = str(values.relative)
    table = values.to_draw()
    neutral = NEUTRAL[relative]
    table["value"] = table["value"].mask(table["is_noise"] & table["value"].notna(), neutral)
    shown, notes = _chosen(table, neutral, mutants, top)
    members = pd.Index(table["member"].unique())
    table = in_rows(table, shown)
    columns, panels = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    cells = np.full((len(panels), len(members), len(columns)), np.nan)
    cells[
        panels.get_indexer(table["dynamics"]),
        members.get_indexer(table["member"]),
        columns.get_indexer(table["mutant"]),
    ] = table["value"]

    reach = max(np.abs(np.nan_to_num(cells - neutral)).max(), _LEAST_REACH)
    if relative == "ratio":  # a ratio to a small mean can be huge
        reach = min(reach, 1)
    order = _responders_together(np.clip((cells - neutral) / reach, -1, 1))
    ax = _frame(ax, members[order].tolist(), columns.tolist(), panels.tolist())
    colours = plt.get_cmap("RdBu_r").with_extremes(bad=_NO_VALUE)
    for k, panel in enumerate(cells):
        left = k * (len(columns) + _GAP) - 0.5
        image = ax.imshow(
            panel[order],
            cmap=colours,
            vmin=neutral - reach,
            vmax=neutral + reach,
            extent=(left, left + len(columns), len(members) - 0.5, -0.5),
            aspect="auto",
            interpolation="nearest",
        )
    ax.set_xlim(-0.5, left + len(columns))

    share = min(1, _SCALE_INCHES / _height(len(members)))
    is_cut = bool((cells > neutral + reach).any()), bool((cells < neutral - reach).any())
    ends = {(True, True): "both", (True, False): "max", (False, True): "min"}
    ax.figure.colorbar(
        image,
        cax=ax.inset_axes((1.03, 1 - share, 0.025, share)),
        label=style.plain(_label(values)),
        extend=ends.get(is_cut, "neither"),
    )
    notes.append("white: the runs cannot tell it from no change")
    if np.isnan(cells).any():
        causes = ["the mutant failed"]
        if relative == "ratio":
            causes.append("a ratio to 0")
        if table["is_lost"].any():
            causes.append(f"{UNRESOLVED} runs could explain any change")
        notes.append(f"grey: {', or '.join(causes)}")
    ax.set_xlabel("\n".join(notes), size="small")
    return ax


def _chosen(
    table: pd.DataFrame, neutral: float, mutants: Sequence[str] | None, top: int | None
) -> tuple[list[str], list[str]]:
    """The mutants to draw, and a note of any others.

    Members may respond in opposite ways, so it is the size of their own responses that counts.
    """
    sizes = (table["value"] - neutral).abs().fillna(0).groupby(table["mutant"], sort=False).mean()
    ranked = sizes.drop(WILD_TYPE).sort_values(ascending=False, kind="stable").index.tolist()
    if mutants is not None:
        ranked = [name for name in dict.fromkeys(mutants) if name != WILD_TYPE]
    shown = ranked if mutants is not None else ranked[: most_shown(top)]
    if not shown:
        raise MPSimError("there is no mutant whose effects could be plotted")
    rest = len(ranked) - len(shown)
    return shown, [f"mutants left out: {rest:,} with smaller effects"] if rest else []


def _responders_together(responses: np.ndarray) -> np.ndarray:
    """The members' order: by whether each mutant in turn lowers or raises them, then by how much.

    ``responses`` are from -1 to 1, by dynamics, member and mutant.
    """
    means = np.nan_to_num(responses).mean(axis=0)
    directions = np.sign(means) * (np.abs(means) >= _RESPONSE)
    return np.lexsort([means.sum(axis=1), *directions.T[::-1]])


def _height(members: int) -> float:
    if members > _MOST_NAMED:
        return _UNNAMED_INCHES
    return max(min(members, _FEW_ROWS) * _FEW_ROW_INCHES, members * _ROW_INCHES)


def _frame(ax: Axes | None, members: list[str], columns: list[str], panels: list[str]) -> Axes:
    names = shortening.distinct(members, 30) if len(members) <= _MOST_NAMED else []
    titles = shortening.distinct(columns, 40)
    panel = max(_PANEL_INCHES, _COLUMN_INCHES * len(columns))
    width = len(panels) * panel + style.inches(names) + 1.5
    ax = style.axes(ax, width, _height(len(members)) + style.inches(titles) + 0.9)
    size = "medium" if len(members) <= _FEW_ROWS else "x-small"
    ax.set_yticks(range(len(names)), map(style.plain, names), size=size)
    ax.set_ylabel("" if names else f"{len(members):,} members")
    starts = np.arange(len(panels)) * (len(columns) + _GAP)
    places = np.add.outer(starts, range(len(columns))).ravel()
    ax.set_xticks(places, [style.plain(title) for title in titles] * len(panels), rotation=90)
    style.panel_titles(ax, starts + (len(columns) - 1) / 2, panels)
    ax.tick_params(length=0, labeltop=False)
    ax.spines[:].set_visible(False)
    return ax


def dots(values: MemberValues, mutants: Sequence[str], note: str, ax: Axes | None) -> Axes:
    """A row for each mutant, with a strip for each dynamics. Means have the wild type's too."""
    relative = values.relative
    rows = [*mutants] if relative and mutants else [WILD_TYPE, *mutants]
    table = in_rows(values.to_draw(), list(dict.fromkeys(rows)))
    names, dynamics = (table[key].unique().tolist() for key in ("mutant", "dynamics"))
    members = table["member"].unique().tolist()
    are_named = len(members) <= len(spread.SHAPES)
    pitch = 0.3 + (0.35 if are_named else 0.14) * len(dynamics)
    ax = spread.frame(ax, names, pitch, len(members) if are_named else 0)
    colours = style.colours(dynamics)
    height = 0.8 / len(dynamics)
    strips = {}
    for (mutant, title), own in table.groupby(["mutant", "dynamics"], sort=False):
        row = names.index(mutant) - 0.4 + height * (dynamics.index(title) + 0.5)
        strip = own.set_index("member")["value"]
        drawn, pooled = spread.draw_strip(ax, strip, row, 0.8 * height, colours[title])
        if are_named:
            spread.mark_members(drawn, strip.index, members)
            strips[row] = title
        _hollow(ax, drawn, own["is_noise"].to_numpy())
    if are_named:
        handles = spread.member_keys(ax, members)
        _name_strips(ax, strips, len(names))
    else:
        handles = {title: ax.scatter([], [], color=colours[title], lw=0) for title in dynamics}
    if relative:
        ax.axvline(NEUTRAL[relative], color="#BBBBBB", linewidth=0.8, zorder=0)
    spread.add_key(
        ax, [*handles.items(), ("mean of the members" if relative else spread.POOLED, pooled)]
    )
    noise = "hollow: the runs cannot tell it from no change" if table["is_noise"].any() else ""
    lost = style.lost_note(table["is_lost"].sum(), "dot")
    style.add_notes(ax, f"{_label(values)} in each member", noise, lost, note)
    return ax


def _hollow(ax: Axes, dots: PathCollection, chosen: np.ndarray) -> None:
    """Take the colour from the middle of some of the dots."""
    if chosen.any():
        places = np.asarray(dots.get_offsets())[chosen]
        sizes = _HOLE * dots.get_sizes()
        ax.scatter(
            places[:, 0],
            places[:, 1],
            sizes,
            "white",
            linewidths=0,
            rasterized=dots.get_rasterized(),
        )


def _name_strips(ax: Axes, strips: Mapping[float, str], rows: int) -> None:
    """Where colours are the members', each strip has its dynamics written beside it."""
    # The middle strip of an odd number lies at its mutant's own tick, and must not give way to it.
    ax.yaxis.remove_overlapping_locs = False
    ax.set_yticks(list(strips), map(style.plain, strips.values()), minor=True)
    ax.tick_params(axis="y", which="minor", length=0, labelsize=_STRIP_FONT_POINTS)
    widest = max(
        TextPath((0, 0), style.plain(title), _STRIP_FONT_POINTS).get_extents().width
        for title in set(strips.values())
    )
    ax.tick_params(axis="y", which="major", length=0, pad=widest + _LABEL_GAP_POINTS)
    for row in range(1, rows):
        ax.axhline(row - 0.5, color="#DDDDDD", linewidth=0.8, zorder=0)
