"""Propensities along depth."""

from collections.abc import Container, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colomoto_mpsim.results.plots import style
from colomoto_mpsim.results.stats.estimates import Estimate


def depth_profile(
    found: Estimate,
    depths: Sequence[int | str],
    lines: Sequence[str],
    quantity: str,
    ax: Axes | None,
    dashed: Container[str] = (),
    is_lost: Sequence[bool] = (),
) -> Axes:
    """From figures by depth and then by line. A depth that ``is_lost`` has only its bands."""
    shares, low, high = (
        pd.DataFrame(each, list(map(str, depths)), lines, copy=True)
        for each in (found.mean, found.low, found.high)
    )
    colours, names, handles = style.colours(shares.columns), style.worth_showing(shares), []
    texts = [f"{name} (some oscillate)" if name in dashed else name for name in names]
    key_width, key_height = style.legend_size(texts)
    ax = style.axes(ax, 5.8 + key_width, max(3.6, 0.8 + key_height))
    places = range(len(shares))
    shares.iloc[np.flatnonzero(is_lost)] = np.nan
    for name in names:
        line, look = shares[name].to_numpy(), {"color": colours[name], "clip_on": False}
        handles += ax.plot(places[:-1], line[:-1], "o--" if name in dashed else "o-", **look)
        ax.plot(places[-2:], line[-2:], "o:", **look)
        alpha = 0.07 if name in dashed else 0.2  # the wide bands of oscillations hide no line
        ax.fill_between(places, low[name], high[name], color=colours[name], alpha=alpha, lw=0)
    ticks = [*places[: -1 : 1 + len(places) // 20], places[-1]]
    ax.set_xticks(ticks, shares.index[ticks])
    ax.set(xlabel="permissive depth", ylabel=quantity)
    ax.set_ylim(min(0, low.min(axis=None)), max(1, high.max(axis=None)))
    style.legend(ax, handles, texts)
    style.add_notes(ax, style.HALF_NOTE if dashed else "", style.lost_note(sum(is_lost), "depth"))
    return ax
