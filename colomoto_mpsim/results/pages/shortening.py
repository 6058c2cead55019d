"""Names cut to a width, in such a way that no two become the same."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import first_few, shortened
from colomoto_mpsim.model.parser import QUOTED

CUT = "..."
NAME_WIDTH = 28
_LIST_WIDTH = 130  # a line or two
_WORD = re.compile(rf"({QUOTED}|\S+?)(\*|=[-+\d.:e]+\*?)?(?=\s|$)")
_EMPTY, _REMAINDERS = ("(none)", "none"), ("other", "unresolved")


def distinct(texts: Iterable[str], width: int) -> list[str]:
    """Any texts, cut at their ends; or, where that would confuse two, in what they share."""
    texts = list(texts)
    cut = {text: shortened(text, width) for text in texts}
    clashes = Counter(cut.values())
    for start in [each for each, count in clashes.items() if count > 1]:
        alike = [text for text in cut if cut[text] == start]
        kept, columns = width // 3, enumerate(zip_longest(*alike))
        shared = next(place for place, letters in columns if len(set(letters)) > 1)
        for text in alike:
            tail = text[max(kept, min(shared, len(text) - (width - kept - len(CUT)))) :]
            cut[text] = text if len(text) <= width else shortened(text[:kept] + CUT + tail, width)
    clashes = Counter(cut.values())
    for rank, (text, each) in enumerate(cut.items(), 1):
        if clashes[each] > 1:
            cut[text] = f"{shortened(each, width - len(str(rank)) - 2)} #{rank}"
    return [cut[text] for text in texts]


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


def numbered(names: Sequence[str], width: int, first: Container[str] = ()) -> list[str]:
    """`apart`, after each name's rank."""
    return [f"{rank}: {each}" for rank, each in enumerate(apart(names, width, first))]


def with_short_names(table: pd.DataFrame, columns: int, width: int = NAME_WIDTH) -> pd.DataFrame:
    """A table whose first ``columns`` hold names, with those cut to a width."""
    table = table.copy()
    for position in range(columns):
        table.isetitem(position, distinct(table.iloc[:, position], width))
    return table


def as_many_as_fit(names: Sequence[str], width: int = NAME_WIDTH) -> str:
    """The names that fit in a line or two, and the number of the rest."""
    short = distinct(names[:_LIST_WIDTH], width)
    fitting = int((np.cumsum([len(name) + len(", ") for name in short]) <= _LIST_WIDTH).sum())
    separator = "; " if "," in "".join(short[:fitting]) else ", "
    return first_few(short, fitting, total=len(names), separator=separator)
