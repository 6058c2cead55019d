"""A `Start`, as the arrays from which the kernels draw."""

from functools import lru_cache
from itertools import accumulate

import numpy as np

from colomoto_mpsim.engine.kernels.batch import to_words
from colomoto_mpsim.engine.kernels.starts import PATCH, Origin
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Start

_FAIR = (((0,), 0.5), ((1,), 0.5))
_Patch = tuple[int, int, int]


@lru_cache(maxsize=256)
def origin_of(start: Start) -> Origin:
    """The first choice has one pattern: all that is given, with all the fair coins."""
    shared, others = bytearray(start.base), []
    for choice in start.choices:
        is_fair = choice.law == _FAIR
        for position in choice.positions:
            shared[position] = FREE if is_fair else 0
        if not is_fair:
            others.append(choice)
    ones, coins = to_words(np.frombuffer(shared, np.uint8) == [[1], [FREE]]).tolist()
    patterns = [[(w, *pair) for w, pair in enumerate(zip(ones, coins, strict=True))]]
    choices, thresholds = [0, 1], [0.0]
    for positions, law in others:
        patterns += [_patches(positions, pattern) for pattern, _ in law]
        thresholds += accumulate((chance for _, chance in law[:-1]), initial=0.0)
        choices.append(len(patterns))
    return Origin(
        np.array(choices, np.int64),
        np.array(thresholds),
        np.array([*accumulate(map(len, patterns), initial=0)], np.int64),
        np.array([patch for patches in patterns for patch in patches], PATCH),
        float(start.lost),
    )


def _patches(positions: tuple[int, ...], pattern: tuple[int, ...]) -> list[_Patch]:
    words: dict[int, list[int]] = {}
    for position, value in zip(positions, pattern, strict=True):
        if value:
            words.setdefault(position >> 6, [0, 0])[value == FREE] |= 1 << ((position & 63) ^ 7)
    return [(w, ones, coins) for w, (ones, coins) in words.items()]
