"""The best mutants and the best pairs, with their intervals."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.analyses.screen.changes import DEEP_ONLY_MARK
from colomoto_mpsim.analyses.screen.effects import MEAN_HOLDS, has_responders, is_candidate
from colomoto_mpsim.analyses.screen.effects_plot import (
    FRAMES,
    REVERSED,
    in_rows,
    most_shown,
    verdict_keys,
)
from colomoto_mpsim.analyses.screen.ranking import CONDITION_SENSITIVE, Ranking
from colomoto_mpsim.analyses.screen.synergy import reference_words
from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.pages import marks
from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.plots.effects import left_out
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    DEEP_ONLY,
    DEPTH_SENSITIVE,
    NO_EFFECT,
    SAME_DIRECTION,
    UNDECIDED,
)
from colomoto_mpsim.results.tables.page_columns import (
    CERTAIN,
    IS_OWN,
    WIDE_HIGH,
    WIDE_LOW,
)

_READOUT_WIDTH = 40
_LOOKS: dict[str, tuple[Any, str]] = {
    SAME_DIRECTION: ("#0072B2", "o"),
    DEPTH_SENSITIVE: (FRAMES[DEPTH_SENSITIVE]["edgecolor"], "s"),
    REVERSED: (FRAMES[REVERSED]["edgecolor"], "X"),
    CONDITION_SENSITIVE: ("#CC79A7", "D"),
    UNDECIDED: ("#777777", "^"),
    NO_EFFECT: ("#BBBBBB", "o"),
}


def _leading(table: pd.DataFrame, top: int | None, noun: str) -> tuple[list[str], str]:
    """The first mutants of a sorted table, and what to say of the others.

    Those with no effect, and those that force the read-out itself, are left out unless ``top`` is
    None or no other is left. The latter then come last.
    """
    every = table.sort_values(IS_OWN, kind="stable")["mutant"].unique().tolist()
    if not every:
        raise MPSimError("there is no mutant to plot")
    active = table.loc[is_candidate(table), "mutant"].unique().tolist()
    if top is None or not active:
        active = every
    shown = active[: most_shown(top)]
    idle = table[~table["mutant"].isin(active)]
    counts = {
        "ranked lower": len(active) - len(shown),
        f"where {MEAN_HOLDS}": idle.loc[has_responders(idle), "mutant"].nunique(),
        "with no effect": idle.loc[~idle[IS_OWN] & ~has_responders(idle), "mutant"].nunique(),
        "that force the read-out itself": idle.loc[idle[IS_OWN], "mutant"].nunique(),
    }
    return shown, left_out(noun, counts)


def _errors(table: pd.DataFrame, value: str) -> list[pd.Series]:
    return [(table[value] - table[WIDE_LOW]).clip(0), (table[WIDE_HIGH] - table[value]).clip(0)]


def _from_to(before: float, after: float) -> str:
    return f"{before + 0.0:.2f} \N{RIGHTWARDS ARROW} {after + 0.0:.2f}"


def _remarks(table: pd.DataFrame, texts: Iterable[str]) -> list[str]:
    """Each row's text, with the marks that it has."""
    is_deep_only = table.filter([DEEP_ONLY]).any(axis=1)
    rows = zip(texts, is_deep_only, strict=True)
    return marks.after([f"{text}, {DEEP_ONLY_MARK}" if own else text for text, own in rows], table)


def _marks_key(table: pd.DataFrame) -> str:
    wide = "intervals allow any share of the time" if table[ASSUMES_HALF].any() else ""
    return "\n".join(filter(None, [marks.plot_key(table), wide]))


def ranked(ranking: Ranking, when: str, top: int | None, ax: Axes | None) -> Axes:
    shown, note = _leading(ranking.table, top, "mutants")
    table = in_rows(ranking.table, shown).reset_index(drop=True)
    gains = ranking.changes.groupby("mutant")["gain"]
    ends = []
    for places in (gains.idxmin(), gains.idxmax()):
        rows = ranking.changes.loc[places[shown]]
        ends.append(map(_from_to, rows["wild_type"], rows["mean"]))
    texts = [f"worst {worst}, best {best}" for worst, best in zip(*ends, strict=True)]
    ax = style.named_rows(ax, shown, _remarks(table, texts), pitch=0.25)
    handles = {}
    for mark, (colour, marker) in _LOOKS.items():
        if len(own := table[verdict_keys(table) == mark]):
            ax.hlines(own.index, own["worst_change"], own["best_change"], colour, lw=6, alpha=0.3)
            look = {"fmt": marker, "color": colour, "markersize": 5, "capsize": 2.5, "lw": 1}
            errors = _errors(own, "worst_change")
            handles[mark] = ax.errorbar(own["worst_change"], own.index, xerr=errors, **look)
    style.key_above(ax, handles)
    name = shortened(ranking.readout, _READOUT_WIDTH)
    ax.set_xlabel(style.plain(f"worst change in {name}{when}; band: up to the best"))
    key = f"goal: {ranking.goal}. On the right: wild type \N{RIGHTWARDS ARROW} mutant"
    style.add_notes(ax, key, _marks_key(table), note)
    return ax


def excesses(
    table: pd.DataFrame, readout: str, when: str, reference: str, top: int | None, ax: Axes | None
) -> Axes:
    shown, note = _leading(table, top, "pairs")
    table = in_rows(table, shown)
    names, dynamics = (pd.Index(table[key].unique()) for key in ("mutant", "dynamics"))
    least = table.loc[table["excess"].abs().fillna(0).groupby(table["mutant"]).idxmin()[names]]
    figures = map(_from_to, least["expected"], least["mean"])
    texts = [f"{each}, {mark}" for each, mark in zip(figures, verdict_keys(least), strict=True)]
    ax = style.named_rows(ax, names.tolist(), _remarks(least, texts), 0.2 + 0.06 * len(dynamics))
    colours = style.colours(dynamics)
    handles = {}
    for k, title in enumerate(dynamics):
        own = table[table["dynamics"] == title]
        rows = names.get_indexer(own["mutant"]) + 0.7 * ((k + 0.5) / len(dynamics) - 0.5)
        look = {"color": colours[title], "height": 0.7 / len(dynamics), "error_kw": {"lw": 0.8}}
        handles[title] = ax.barh(rows, own[CERTAIN], xerr=_errors(own, CERTAIN), **look)
    style.key_above(ax, handles)
    name = shortened(readout, _READOUT_WIDTH)
    ax.set_xlabel(style.plain(f"excess of {name}{when} over {reference_words(reference)}"))
    key = "on the right: expected \N{RIGHTWARDS ARROW} found, where they differ least"
    style.add_notes(ax, key, _marks_key(table), note)
    return ax
