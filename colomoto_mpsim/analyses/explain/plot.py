"""The chains and the deciding events under one dynamics, on their part of the network."""

from collections import defaultdict
from itertools import pairwise

from matplotlib.axes import Axes

from colomoto_mpsim.analyses.explain.mechanism import Account, Mechanism
from colomoto_mpsim.analyses.explain.page import ARROWS, share_in_words, strongest_delays, title_of
from colomoto_mpsim.results.plots import network, style

_FILLS = {1: network.UP, -1: network.DOWN}
_KEY = {
    network.UP: "more than in the wild type",
    network.DOWN: "less than in the wild type",
    network.DECIDING: "decides the outcome",
}
_TITLE_LINE = 60  # letters


def mechanism_graph(mechanism: Mechanism, account: Account, outcome: str, ax: Axes | None) -> Axes:
    notes = _notes(account)
    marks = dict.fromkeys(notes, network.DECIDING)
    for chain in account.chains:
        for component, sign in zip(chain.components, chain.signs, strict=True):
            marks[component] = _FILLS[sign]
            if ARROWS[sign] not in notes[component]:
                notes[component].insert(0, ARROWS[sign])
    ax = network.draw(
        mechanism.graph.part([*marks, *mechanism.always_drawn]),
        links=[pair for chain in account.chains for pair in pairwise(chain.components)],
        marks=marks,
        notes={component: "\n".join(lines) for component, lines in notes.items()},
        key={colour: words for colour, words in _KEY.items() if colour in marks.values()},
        ax=ax,
    )
    share = share_in_words(account.share.mean)
    title = f"{outcome} comes in {share} of the runs"
    if account.wild_type is not None:
        before = share_in_words(account.wild_type.mean)
        title = f"{outcome} is {before} in the wild type, and {share} under {mechanism.mutation}"
    ax.set_title(style.plain(style.folded(f"{title_of(account.dynamics)}: {title}", _TITLE_LINE)))
    return ax


def _notes(account: Account) -> defaultdict[str, list[str]]:
    """By component, what was done to it, and the share that this gave."""
    notes = defaultdict[str, list[str]](list)
    needed, against = strongest_delays(account)
    for delay in (*needed, *against):
        share = share_in_words(delay.figure.mean)
        notes[delay.component].append(f"{delay.direction} slowed: {share}")
    for rival in account.rivals[1:]:
        share = share_in_words(rival.figure.mean)
        notes[rival.component].append(f"{rival.direction} slowed too: {share}")
    for verb, levels in (("starts", account.starts), ("held", account.holds)):
        for told in levels:
            share = share_in_words(told.figure.mean)
            notes[told.component].append(f"{verb} at {told.level}: {share}")
    return notes
