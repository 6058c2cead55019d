"""Names cut to a width, in such a way that no two become the same."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from functools import cache, partial
from itertools import zip_longest

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import first_few, shortened
from colomoto_mpsim.model.parser import QUOTED

CUT = "..."
NAME_WIDTH = 28
_LIST_WIDTH = 130  # a line or two
_WORD = re.compile(rf"({QUOTED}|\S+?)(\*|=[-+\d.:e]+\*?)?(?=\s|$)")
_CHANGE = re.compile(r"(%\d+(?::\d+)?|=(?:\d+|[A-Z]{2,3}))(?=[\s,;)]|$)")  # %0, %1:2, =2, =KO
_LEAST_ROOM = 6  # for a name that is cut
_EMPTY, _REMAINDERS = ("(none)", "none"), ("other", "unresolved")


def distinct(texts: Iterable[str], width: int) -> list[str]:
    """Any texts, cut to a width. A mutant's keeps what it does to each component, such as %0."""
    texts = list(texts)
    cut = _cut_apart(texts, width)
    pieces = {text: _CHANGE.split(text) for text in texts if len(text) > width}
    names = list(dict.fromkeys(name for parts in pieces.values() for name in parts[::2]))
    names_at = cache(partial(_cut_apart, names))
    for text, parts in pieces.items():
        own_names, changes = parts[::2], parts[1::2]
        if changes and (room := _room_for(own_names, width - len("".join(changes)))):
            parts[::2] = [names_at(room)[name] for name in own_names]
            cut[text] = "".join(parts)
    clashes = Counter(cut.values())
    for rank, (text, each) in enumerate(cut.items(), 1):
        if clashes[each] > 1:
            cut[text] = _numbered(each, rank, width)
    return [cut[text] for text in texts]


def _room_for(names: Sequence[str], width: int) -> int:
    """The greatest width to which names can be cut so that all fit; 0 if that is too little."""
    rooms = range(width, _LEAST_ROOM - 1, -1)
    return next((r for r in rooms if sum(min(len(name), r) for name in names) <= width), 0)


def _numbered(text: str, rank: int, width: int) -> str:
    """The last resort, for texts that are cut alike."""
    name, *changes = _CHANGE.split(text)
    end = f"{''.join(changes)} #{rank}"
    if width - len(end) < _LEAST_ROOM:
        name, end = text, f" #{rank}"
    return shortened(name, width - len(end)) + end


def _cut_apart(texts: Sequence[str], width: int) -> dict[str, str]:
    """Each text, cut at its end; or, where that would confuse two, in what they share."""
    cut = {text: shortened(text, width) for text in texts}
    clashes = Counter(cut.values())
    for start in [each for each, count in clashes.items() if count > 1]:
        alike = [text for text in cut if cut[text] == start]
        kept, columns = width // 3, enumerate(zip_longest(*alike))
        shared = next(place for place, letters in columns if len(set(letters)) > 1)
        for text in alike:
            tail = text[max(kept, min(shared, len(text) - (width - kept - len(CUT)))) :]
            cut[text] = text if len(text) <= width else shortened(text[:kept] + CUT + tail, width)
    return cut


def apart(names: Sequence[str], width: int, first: Container[str] = ()) -> list[str]:
    """Attractors' or fates' names. One that is too long keeps what sets it apart.

    That may be a component that it lacks, as in ``Mdm2 !p53 ...``. The words in ``first`` have the
    first claim to the room that is left.
    """
    if all(len(name) <= width for name in names):
        return list(names)
    states = [{} if name in _EMPTY + _REMAINDERS else dict(_WORD.findall(name)) for name in names]
    others = [state for name, state in zip(names, states, strict=True) if name not in _REMAINDERS]
    short = [
        name if len(name) <= width else _telling(state, others, width, first)
        for name, state in zip(names, states, strict=True)
    ]
    return distinct(short, width)


def _telling(
    own: dict[str, str], states: Sequence[dict[str, str]], width: int, first: Container[str]
) -> str:
    """The words that rule out the other states, and as many more as fit."""
    chosen: list[str] = []
    rivals = [state for state in states if state != own]

    def differences(among: Sequence[dict[str, str]]) -> Counter[str]:
        pairs = ((state, stem) for state in among for stem in own | state)
        return Counter(stem for state, stem in pairs if state.get(stem) != own.get(stem))

    overall = differences(rivals)
    while rivals:
        counts = differences(rivals)
        best = max(counts, key=lambda stem: (counts[stem], stem in own, -len(stem)))
        chosen.append(best)
        rivals = [state for state in rivals if state.get(best) == own.get(best)]
    lacking = [f"!{stem}" for stem in chosen if stem not in own]
    room = width - len(" ".join([*lacking, *(s + own[s] for s in chosen if s in own), CUT]))
    for stem in sorted(own, key=lambda stem: (stem not in first, -overall[stem])):
        if stem not in chosen and (size := len(stem + own[stem]) + 1) <= room:
            chosen.append(stem)
            room -= size
    return " ".join([*(stem + own[stem] for stem in own if stem in chosen), *lacking, CUT])


def with_short_names(table: pd.DataFrame, columns: int, width: int = NAME_WIDTH) -> pd.DataFrame:
    """A table whose first ``columns`` hold names, with those cut to a width."""
    table = table.copy()
    for position in range(columns):
        table.isetitem(position, distinct(table.iloc[:, position], width))
    return table


def as_many_as_fit(names: Sequence[str], width: int = NAME_WIDTH, room: int = _LIST_WIDTH) -> str:
    """The names that fit in a line or two, and the number of the rest."""
    short = distinct(names[:room], width)
    fitting = int((np.cumsum([len(name) + len(", ") for name in short]) <= room).sum())
    separator = "; " if "," in "".join(short[:fitting]) else ", "
    return first_few(short, fitting, total=len(names), separator=separator)
