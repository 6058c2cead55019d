"""What all plots share: axes, colours, legends, and names that stay plain text."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.model.phenotypes import OTHER, UNRESOLVED
from colomoto_mpsim.results.pages.shortening import numbered
from colomoto_mpsim.results.tables.rows import RowKind

# Okabe and Ito's colours, which colour-blind readers can tell apart, then some of Paul Tol's.
_PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442"),
    *("#332288", "#882255", "#999933", "#44AA99", "#661100"),
)
FAINT = "#E4E4E4"  # for what is off
_RESERVED = {OTHER: "#BBBBBB", UNRESOLVED: "#222222"}


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is None:
        _, ax = plt.subplots(figsize=(width, min(height, 200)), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: object) -> str:
    """Text that matplotlib does not read as mathematics."""
    return str(text).replace("$", r"\$")


def inches(texts: Iterable[str]) -> float:
    """About the width of the longest of some texts."""
    return 0.4 + 0.08 * max((len(line) for text in texts for line in text.split("\n")), default=0)


def colours(names: Iterable[str]) -> dict[str, Any]:
    """A colour for each name, by its rank among them, so that it is the same in every plot."""
    named = [name for name in dict.fromkeys(names) if name not in _RESERVED]
    extra = plt.get_cmap("turbo").resampled(max(len(named) - len(_PALETTE), 1))
    chosen = [
        _PALETTE[k] if k < len(_PALETTE) else extra(k - len(_PALETTE)) for k in range(len(named))
    ]
    return dict(zip(named, chosen, strict=True)) | _RESERVED


def panel_titles(ax: Axes, places: Iterable[float], titles: Iterable[str]) -> None:
    """Titles above panels that share one pair of axes."""
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(places), map(plain, titles))
    top.tick_params(length=0)
    top.spines["top"].set_visible(False)


def legend(ax: Axes, handles: Sequence[Any], names: Iterable[str]) -> None:
    texts = [plain(name) for name in names]
    ax.legend(handles, texts, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def by_row(table: pd.DataFrame, kind: RowKind, keys: list[str]) -> pd.DataFrame:
    """A tidy table's shares with a column for each class, in their first order.

    Of attractors and fates, the most likely keep a column and the rest add up in "other".
    """
    names = table[kind.column]
    order = list(dict.fromkeys(names))
    if kind.is_spelt:
        likely = table[names != UNRESOLVED].groupby(kind.column, sort=False)[kind.value].sum()
        kept = list(likely.nlargest(len(_PALETTE)).index)
        titles = dict(zip(kept, numbered(kept, 44), strict=True)) | {UNRESOLVED: UNRESOLVED}
        names, order = names.map(titles).fillna(OTHER), list(titles.values())
    order = [name for name in order if name not in _RESERVED] + list(_RESERVED)
    # Not unstack(sort=False): in pandas 2.2 that puts values in the wrong cells.
    sums = table.groupby([*keys, names])[kind.value].sum().unstack(fill_value=0)
    rows = table[keys].drop_duplicates().set_index(keys).index
    return sums.reindex(index=rows, columns=order, fill_value=0)


def worth_showing(shares: pd.DataFrame) -> list[str]:
    """The columns, but for "other" and "unresolved" where they are empty."""
    return [name for name in shares if name not in _RESERVED or shares[name].any()]
