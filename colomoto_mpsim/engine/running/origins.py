"""A `Start`, as the arrays from which the kernels draw."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colomoto_mpsim.engine.kernels.starts import BIASED_COIN, PATCH, Origin
from colomoto_mpsim.model.choices import Choice, Listing, Mixture
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Start

_Patch = tuple[int, int, int]


def origin_of(start: Start) -> tuple[NDArray[np.uint8], Origin]:
    """All that is given, with all the fair coins; and the other choices."""
    simple, others = start.split
    return np.frombuffer(simple, np.uint8), _laid_out(Start(b"", others, start.lost))


@lru_cache(maxsize=256)
def _laid_out(start: Start) -> Origin:
    """What the mutants of a start share, unless they clamp one of its uneven choices."""
    layout = _Layout()
    for choice in start.choices:
        if isinstance(choice, Choice) and [pattern for pattern, _ in choice.law] == [(0,), (1,)]:
            layout.add_coin(choice.positions[0], choice.law[1][1])
        elif isinstance(choice, Choice):
            layout.add_law(choice)
        elif choice.can_be_listed:  # one draw a run
            layout.add_listing(choice.positions, choice.listing)
        else:
            layout.add_rows(choice)
    return layout.origin(start.lost)


class _Layout:
    """The arrays of an `Origin`, as they grow by a choice at a time."""

    def __init__(self) -> None:
        self._sizes: list[int] = []  # of each choice, in patterns
        self._thresholds: list[float] = []
        self._lengths: list[int] = []  # of each pattern, in patches
        self._following: list[int] = []
        self._patches: list[_Patch] = []
        self._blocks: list[NDArray[np.void]] = []  # the patches before those
        self._coins: list[tuple[int, int, float]] = []

    def _open(self, chances: Sequence[float], following: Iterable[int] | None = None) -> None:
        self._sizes.append(len(chances))
        self._thresholds += accumulate(chances[:-1], initial=0.0)
        self._following += [len(self._sizes)] * len(chances) if following is None else following

    def add(
        self,
        chances: Sequence[float],
        patterns: Iterable[list[_Patch]],
        following: Iterable[int] | None = None,
    ) -> None:
        """A choice. Unless ``following`` says otherwise, the next one comes after each pattern."""
        self._open(chances, following)
        for patches in patterns:
            self._lengths.append(len(patches))
            self._patches += patches

    def add_coin(self, position: int, chance: float) -> None:
        self._coins.append((position >> 6, _bit(position), chance))

    def add_law(self, choice: Choice, following: Iterable[int] | None = None) -> None:
        patterns = (_patches(choice.positions, pattern) for pattern, _ in choice.law)
        self.add([chance for _, chance in choice.law], patterns, following)

    def add_listing(self, positions: tuple[int, ...], listing: Listing) -> None:
        words = list(dict.fromkeys(position >> 6 for position in positions))
        block = np.zeros((len(listing.chances), len(words)), PATCH)
        block["word"] = words
        for position, values in zip(positions, listing.patterns.T, strict=True):
            own = block[:, words.index(position >> 6)]
            own["ones"] |= (values == 1) * np.uint64(_bit(position))
            own["coins"] |= (values == FREE) * np.uint64(_bit(position))
        self._open(listing.chances.tolist())
        self._lengths += [len(words)] * len(block)
        self._blocks += [np.array(self._patches, PATCH), block.ravel()]
        self._patches = []

    def add_rows(self, mixture: Mixture) -> None:
        """A choice of the row, which leads through the choices of its own random cells."""
        weights, fixed, random = [], [], []
        for weight, cells in mixture.rows():
            given = [cell for cell in cells if len(cell.law) == 1]
            positions = tuple(position for cell in given for position in cell.positions)
            fixed.append(_patches(positions, tuple(v for cell in given for v in cell.law[0][0])))
            random.append([cell for cell in cells if len(cell.law) > 1])
            weights.append(weight)
        *firsts, end = accumulate(map(len, random), initial=len(self._sizes) + 1)
        self.add(weights, fixed, [k if row else end for k, row in zip(firsts, random, strict=True)])
        for *cells, last in filter(None, random):
            for cell in cells:
                self.add_law(cell)
            self.add_law(last, [end] * len(last.law))

    def origin(self, lost: float) -> Origin:
        return Origin(
            choices=_bounds(self._sizes),
            thresholds=np.array(self._thresholds),
            patterns=_bounds(self._lengths),
            patches=np.concatenate([*self._blocks, np.array(self._patches, PATCH)], dtype=PATCH),
            following=np.array(self._following, np.int64),
            biased=np.array(self._coins, BIASED_COIN),
            lost=float(lost),
        )


def _bounds(sizes: ArrayLike) -> NDArray[np.int64]:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def _bit(position: int) -> int:
    return 1 << ((position & 63) ^ 7)


def _patches(positions: tuple[int, ...], pattern: tuple[int, ...]) -> list[_Patch]:
    """A patch for each word, even if it sets nothing: the processor then foresees their number."""
    words: dict[int, list[int]] = {}
    for position, value in zip(positions, pattern, strict=True):
        masks = words.setdefault(position >> 6, [0, 0])
        if value:
            masks[value == FREE] |= _bit(position)
    return [(w, ones, coins) for w, (ones, coins) in words.items()]
