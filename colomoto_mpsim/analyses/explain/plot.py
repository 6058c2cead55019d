"""The chains and the deciding events under one dynamics, on their part of the network."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from matplotlib.axes import Axes

from colomoto_mpsim.analyses.explain.mechanism import Account, Mechanism
from colomoto_mpsim.analyses.explain.page import (
    ARROWS,
    share_in_words,
    strongest_delays,
    strongest_starts,
    title_of,
)
from colomoto_mpsim.results.plots import network, style

_FILLS = {1: network.UP, -1: network.DOWN}
_KEY = {
    network.UP: "more in the mutant",
    network.DOWN: "less in the mutant",
    network.DECIDING: "deciding",
}
_TITLE_LINE = 44  # letters, which fit the narrowest picture


def mechanism_graph(mechanism: Mechanism, account: Account, outcome: str, ax: Axes | None) -> Axes:
    notes = _notes(account)
    marks = dict.fromkeys(notes, network.DECIDING)
    for chain in account.chains:
        for component, sign in zip(chain.components, chain.signs, strict=True):
            marks[component] = _FILLS[sign]
            if ARROWS[sign] not in notes[component]:
                notes[component].insert(0, ARROWS[sign])
    graph = mechanism.graph.part(_joined_up(mechanism, account, marks))
    # What led into a forced component is no part of the story, and would draw it off the top.
    cut = {pair: sign for pair, sign in graph.cut.items() if pair[1] not in graph.forced}
    ax = network.draw(
        replace(graph, cut=cut),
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
        title = f"{mechanism.mutation} takes {outcome} from {before} to {share}"
    lines = [title_of(account.dynamics), style.folded(title, _TITLE_LINE)]
    ax.set_title(style.plain("\n".join(lines)))
    return ax


def _joined_up(mechanism: Mechanism, account: Account, marked: Iterable[str]) -> set[str]:
    """The marked components, with enough others that each has a way to the outcome."""
    ways = mechanism.ways_down
    joined = {name for name in mechanism.always_drawn if not ways[name]}
    for chain in account.chains:
        joined.update(chain.components, ways[chain.components[-1]])
    for name in sorted(marked, key=lambda name: len(ways[name])):
        has_a_way = name in joined or any((name, each) in mechanism.graph.signs for each in joined)
        joined.update([name] if has_a_way else [name, *ways[name]])
    return joined.union(mechanism.always_drawn)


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
    starts = [told for levels in strongest_starts(account).values() for told in levels]
    for verb, levels in (("starts", starts), ("held", account.holds)):
        for told in levels:
            share = share_in_words(told.figure.mean)
            notes[told.component].append(f"{verb} at {told.level}: {share}")
    return notes
