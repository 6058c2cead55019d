"""What all plots share: axes, colours, legends, and names that stay plain text."""

import re
import textwrap
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.gridspec import SubplotSpec
from matplotlib.text import Text

from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.model.parser import QUOTED
from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.results.pages.shortening import apart, distinct
from colomoto_mpsim.results.stats.estimates import VISIBLY_UNRESOLVED
from colomoto_mpsim.results.tables.fates import NONE
from colomoto_mpsim.results.tables.rows import RowKind

# Okabe and Ito's colours, which colour-blind readers can tell apart, then some of Paul Tol's.
_PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442"),
    *("#332288", "#882255", "#999933", "#44AA99", "#661100"),
)
FAINT = "#E4E4E4"  # for what is off
_RESERVED = {OTHER: "#BBBBBB", UNRESOLVED: "#222222"}
HALF_IN_MEANS = "a mean counts an oscillation as on half of the time"
HALF_NOTE = f"{HALF_IN_MEANS};\nits interval allows any share"
MUTANT_WIDTH = 52  # the letters in the label of a row
LEGEND_LINE, LEGEND_NAME = 44, 170  # the letters in a line of a legend, and in an entry
_LINE_INCHES, _SMALL_LINE_INCHES, _SMALL_LETTERS_AN_INCH = 0.17, 0.15, 14
_UNWRITABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PLOT_INCHES = 6  # beside the names of rows
_ENTRY_INCHES = 0.08  # between the entries of a legend


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is None:
        _, ax = plt.subplots(figsize=(width, min(height, 200)), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def named_rows(ax: Axes | None, names: list[str], remarks: list[str], pitch: float) -> Axes:
    """A row for each name, with its remark on the right."""
    ticks = distinct(names, MUTANT_WIDTH)
    width = _PLOT_INCHES + inches(ticks) + 0.8 * inches(remarks)
    ax = axes(ax, width, max(2.2 + pitch * len(names), 3))
    ax.axvline(0, color="#444444", linewidth=0.8, zorder=1)
    ax.set_yticks(range(len(names)), map(plain, ticks))
    ax.set_ylim(len(names) - 0.4, -0.6)
    right = ax.secondary_yaxis("right")
    right.set_yticks(range(len(names)), map(plain, remarks), size="small")
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
    return ax


def key_above(ax: Axes, handles: Mapping[str, Any]) -> None:
    ax.legend(
        handles.values(),
        map(plain, handles),
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=min(len(handles), 4),
        frameon=False,
        fontsize="small",
    )


def place_of(ax: Axes) -> SubplotSpec:
    """The part of its figure that some axes have, for panels to share."""
    return ax.get_subplotspec() or ax.figure.add_gridspec(1, 1)[0]


def plain(text: object) -> str:
    """Text that matplotlib does not read as mathematics, and that XML can hold."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], str(text)).replace("$", r"\$")


def folded(name: str, width: int = LEGEND_LINE) -> str:
    """A long name on several lines, broken between its words and, if it can be, not in quotes."""

    def glued(match: re.Match[str]) -> str:
        return match[0].replace(" ", "\0") if len(match[0]) < width else match[0]

    if "\n" in name:
        return name
    lines = textwrap.fill(re.sub(QUOTED, glued, name), width, break_on_hyphens=False)
    return lines.replace("\0", " ")


def legend_size(names: Iterable[str]) -> tuple[float, float]:
    """About the width and the height of a `legend`, in inches."""
    texts = list(map(folded, names))
    lines = sum(text.count("\n") + 1 for text in texts)
    return inches(texts), _LINE_INCHES * lines + _ENTRY_INCHES * len(texts)


def add_notes(ax: Axes, *notes: str) -> None:
    """Lines under the label of the x axis. Empty ones are passed over."""
    ax.set_xlabel("\n".join(filter(None, [ax.get_xlabel(), *map(plain, notes)])))


def words_in(ax: Axes) -> str:
    """All the text of the figure that has these axes."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    return " ".join(text.get_text() for text in figure.findobj(Text))


def add_caption(ax: Axes, text: str) -> None:
    """Small print at the foot of a figure of our own, which grows to hold it."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    lines = textwrap.wrap(text, int(figure.get_figwidth() * _SMALL_LETTERS_AN_INCH))
    figure.set_figheight(figure.get_figheight() + _SMALL_LINE_INCHES * (len(lines) + 1))
    caption = "\n".join(filter(None, [figure.get_supxlabel(), *map(plain, lines)]))
    figure.supxlabel(caption, x=0.01, ha="left", size="small", color="#444444")


def rarer(count: int, noun: str) -> str:
    """The note for so many classes that add up in "other"."""
    return f"{OTHER}: {counted(count, f'rarer {noun}')}" if count > 0 else ""


def lost_note(count: int, noun: str) -> str:
    """The note for so many figures that a plot leaves out, since they would seem to fall."""
    why = f"over {percent(VISIBLY_UNRESOLVED)} of the runs {UNRESOLVED}"
    return f"not drawn, with {why}: {counted(count, noun)}" if count else ""


def inches(texts: Iterable[str]) -> float:
    """About the width of the longest of some texts."""
    return 0.4 + 0.08 * max((len(line) for text in texts for line in text.split("\n")), default=0)


def star_note(names: Iterable[str]) -> str:
    """What a star means, if some fates or attractors have one."""
    return "*: oscillating" if any("*" in name for name in names) else ""


def colours(names: Iterable[str]) -> dict[str, Any]:
    """A colour for each name, by its rank among them, so that it is the same in every plot."""
    named = [name for name in dict.fromkeys(names) if name not in _RESERVED]
    extra = plt.get_cmap("turbo").resampled(max(len(named) - len(_PALETTE), 1))
    chosen = [
        _PALETTE[k] if k < len(_PALETTE) else extra(k - len(_PALETTE)) for k in range(len(named))
    ]
    return dict(zip(named, chosen, strict=True)) | _RESERVED


def class_colours(names: Iterable[str]) -> dict[str, Any]:
    """`colours`, where the fate in which nothing is on is faint."""
    return colours(names) | {NONE: FAINT}


def panel_titles(ax: Axes, places: Iterable[float], titles: Iterable[str]) -> None:
    """Titles above panels that share one pair of axes."""
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(places), map(plain, titles))
    top.tick_params(length=0)
    top.spines["top"].set_visible(False)


def legend(ax: Axes, handles: Sequence[Any], names: Iterable[str]) -> None:
    texts = [plain(folded(name)) for name in names]
    ax.legend(handles, texts, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def by_row(
    table: pd.DataFrame, kind: RowKind, keys: list[str], first: Container[str] = ()
) -> tuple[pd.DataFrame, str]:
    """A tidy table's shares with a column for each class, in their first order.

    Of attractors and fates, the most likely keep a column and the rest add up in "other", which a
    note counts. Their names are cut, and the words in ``first`` are the last to go.
    """
    names = table[kind.column]
    order, note = list(dict.fromkeys(names)), ""
    if kind.is_spelt:
        likely = table[names != UNRESOLVED].groupby(kind.column, sort=False)[kind.value].sum()
        kept = list(likely[likely > 0].nlargest(len(_PALETTE)).index)
        note = rarer((likely > 0).sum() - len(kept), kind.noun)
        titles = dict(zip(kept, apart(kept, LEGEND_NAME, first), strict=True))
        titles[UNRESOLVED] = UNRESOLVED
        names, order = names.map(titles).fillna(OTHER), list(titles.values())
    order = [name for name in order if name not in _RESERVED] + list(_RESERVED)
    # Not unstack(sort=False): in pandas 2.2 that puts values in the wrong cells.
    sums = table.groupby([*keys, names])[kind.value].sum().unstack(fill_value=0)
    rows = table[keys].drop_duplicates().set_index(keys).index
    return sums.reindex(index=rows, columns=order, fill_value=0), note


def worth_showing(shares: pd.DataFrame) -> list[str]:
    """The columns, but for "other" and "unresolved" where they are empty."""
    return [name for name in shares if name not in _RESERVED or shares[name].any()]
