"""Sub-hypercubes as users see them: dicts, table columns and short names."""

from collections.abc import Container, Iterable
from typing import Any

import numpy as np
import pandas as pd
from colomoto.types import Hypercube
from numpy.typing import NDArray

from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.rule import FREE

Cubes = NDArray[np.uint8]
_SHORT_NAME = 44
_VALUES = np.array([0, 1, "*"], object)
_RANKS = np.array([2, 0, 1], np.uint8)


def hypercubes(cubes: Cubes, components: Components) -> list[Hypercube]:
    return [Hypercube(zip(components.names, _VALUES[cube], strict=True)) for cube in cubes]


def kinds(cubes: Cubes, is_timed: bool = False) -> NDArray[Any]:
    if is_timed:
        return np.full(len(cubes), "state")
    return np.where((cubes == FREE).any(axis=1), "cyclic", "fixed point")


def columns(
    cubes: Cubes, components: Components, levels: bool = False, taken: Container[str] = ()
) -> pd.DataFrame:
    """A column for each component; with ``levels``, one for each multivalued component."""
    groups = components.grouped(True) if levels else {name: (name,) for name in components.names}
    table: dict[str, NDArray[Any]] = {}
    for name, bits in groups.items():
        title = components.shown(name)
        while title in taken or title in table:
            title += " (component)"
        table[title] = levels_of(cubes[:, [components.index[bit] for bit in bits]])
    return pd.DataFrame(table)


def levels_of(bits: Cubes) -> NDArray[Any]:
    """The number of ones; ``"*"`` where it takes every level, and ``"1:2"`` for a range."""
    low, high = (on.sum(1, np.int8) for on in (bits == 1, bits != 0))
    if (low == high).all():
        return low
    span = range(bits.shape[1] + 1)
    spellings = np.array([[a if a == b else f"{a}:{b}" for b in span] for a in span], object)
    spellings[0, -1] = "*"
    return spellings[low, high]


def is_no_level(bits: Cubes) -> NDArray[np.bool_]:
    """For each row of a component's bits, whether a 1 follows a 0."""
    return np.asarray(((bits[:, :-1] == 0) & (bits[:, 1:] == 1)).any(axis=1))


def in_order(bits: Cubes) -> Cubes:
    """A component's bits, with the ones first and the zeros last: the same level, or range."""
    return np.take_along_axis(bits, np.argsort(_RANKS[bits], axis=1), axis=1)


def level_words(title: str, bits: Cubes) -> NDArray[Any]:
    """A word for each row of a component's bits: ``X``, ``X*``, ``X=2``, ``X=1:2``; none for 0."""
    if bits.shape[1] == 1:
        return np.array(["", title, title + "*"], object)[bits[:, 0]]
    codes, levels = pd.factorize(levels_of(bits))
    words = [{0: "", "*": title + "*"}.get(level, f"{title}={level}") for level in levels]
    return np.array(words, object)[codes]


def left_out(cubes: Cubes, components: Components) -> NDArray[np.bool_]:
    """The components that `names` leaves out: those alike in every cube, if names would be long."""
    lengths = np.array([len(components.shown(name)) + 1 for name in components.names])
    if len(cubes) < 2 or ((cubes[:100] != 0) @ lengths).max() <= _SHORT_NAME:
        return np.zeros(len(components), bool)
    return (cubes == cubes[0]).all(axis=0)


def names(cubes: Cubes, components: Components, kept: NDArray[np.bool_] | None = None) -> list[str]:
    """Name attractors by their active components, with ``*`` after each free one.

    Distinct attractors get distinct names, unless ``kept`` chooses the components to use.
    """
    positions = np.flatnonzero(~left_out(cubes, components) if kept is None else kept)
    titles = np.array([word(components.shown(components.names[i])) for i in positions], object)
    spellings = np.stack([titles, titles, titles + "*"])
    spelt = []
    for cube in cubes[:, positions]:
        on = np.flatnonzero(cube)
        spelt.append(" ".join(spellings[cube[on], on]) or "(none)")
    return spelt


def described(cubes: Cubes, components: Components, shared: bool = False) -> list[str]:
    """`names` for people, with levels in place of bits. ``shared`` gives what they leave out.

    A pattern that is no level follows its level, as in ``X=1[01]``.
    """
    alike, words = left_out(cubes, components), []
    for name, bits in components.grouped(True).items():
        positions = [components.index[bit] for bit in bits]
        if alike[positions].all() == shared:
            own = cubes[:, positions]
            words.append(level_words(word(components.shown(name)), own))
            for row in np.flatnonzero(is_no_level(own)):
                words[-1][row] += f"[{''.join(map(str, _VALUES[own[row]]))}]"
    rows = np.array(words, object).reshape(len(words), len(cubes)).T.tolist()
    return [" ".join(filter(None, row)) or "(none)" for row in rows]


def word(name: str) -> str:
    """A name as one word of an attractor's or a fate's name."""
    plain = not set(name) & set(" *'(") and name not in ("other", "unresolved")
    return name if plain else repr(name)


def words(components: Components, names: Iterable[str]) -> set[str]:
    """Those components, as attractors' names spell them."""
    return {word(components.shown(name)) for name in names}
