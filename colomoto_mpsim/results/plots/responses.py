"""Which member responds to which mutant, as a heat map."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.results.pages import shortening
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import in_rows, most_shown
from colomoto_mpsim.results.tables.members import NEUTRAL, MemberValues

_MOST_NAMED = 150
_LEAST_REACH = 0.25  # of the colour scale, so that slight changes stay pale
_RESPONSE = 0.25  # the share of that reach from which a member counts as responding
_NO_VALUE = "#999999"
_ROW_INCHES, _FEW_ROW_INCHES, _COLUMN_INCHES = 0.125, 0.28, 0.3
_FEW_ROWS, _UNNAMED_INCHES, _SCALE_INCHES = 30, 7, 2.5
_PANEL_INCHES = 1.6  # at least, for the name of a dynamics
_GAP = 0.4  # between panels, in columns


def label(values: MemberValues) -> str:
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
    relative, table = str(values.relative), values.to_draw()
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
        label=style.plain(label(values)),
        extend=ends.get(is_cut, "neither"),
    )
    notes.append("white: the runs cannot tell it from no change")
    if np.isnan(cells).any():
        causes = ["the mutant failed", *["a ratio to 0"] * bool(neutral)]
        causes += [f"{UNRESOLVED} runs could explain any change"] * bool(table["is_lost"].any())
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
