"""Initial states that tie components together: joint laws, tables and populations."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.booleanize import level_bits
from colomoto_mpsim.model.components import TAKEN_MARK, Components
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Law, merged
from colomoto_mpsim.model.state_laws import ROUNDING, Laws, level_law, probabilities

MAX_VALUES = 50_000_000
_WEIGHTS = "probability"
_OF_A_RESULT = (_WEIGHTS, "ci_low", "ci_high", "kind")


class Population(NamedTuple):
    """Sub-hypercubes with their weights. The share ``lost`` of the population is in none."""

    components: Components
    cubes: NDArray[np.uint8]
    weights: NDArray[Any]
    lost: float


@runtime_checkable
class SupportsPopulation(Protocol):
    """Anything that runs can go on from. It may refuse, with an `MPSimError`."""

    def __mpsim_population__(self) -> Population: ...


class _Column(NamedTuple):
    """In row r of a table, ``bits`` follow ``laws[codes[r]]``."""

    bits: tuple[str, ...]
    codes: NDArray[np.intp]
    laws: list[Law]


def joint_laws(components: Components, names: tuple[Any, ...], law: Any) -> Laws:
    """Read ``{("a", "b"): {(0, 0): 0.7, (1, 1): 0.3}}``, given its key and its value."""
    with located(f"the law of {excerpt(names)}"):
        if not names or not isinstance(law, Mapping):
            raise MPSimError(f"expected a dict such as {{(0, 1): 0.3, ...}}, not {excerpt(law)}")
        for row in law:
            if not isinstance(row, tuple) or len(row) != len(names):
                raise MPSimError(f"expected a tuple of {len(names)} levels, not {excerpt(row)}")
        chances = probabilities(list(law.values()), excerpt(names))
        cells = zip(names, zip(*law, strict=True), strict=True)
        return _laws(components, [_column(components, *each) for each in cells], chances)


def table_laws(components: Components, table: pd.DataFrame) -> tuple[Laws, float]:
    """The laws of a state in each row, and the unresolved share if it is a result's table."""
    if not len(table):
        raise MPSimError("the table of states has no row")
    titles = list(table.columns)
    extras = [
        title
        for title in (_OF_A_RESULT if _WEIGHTS in titles else ())
        if title in titles and (title not in components or title + TAKEN_MARK in titles)
    ]
    if titles.count(_WEIGHTS) > 1:
        raise MPSimError(f"the table has several columns named {_WEIGHTS!r}")
    named = [(title, cells) for title, cells in table.items() if title not in extras]
    components.check_distinct([title for title, _ in named])
    for title, cells in named:
        if cells.hasnans:
            row = excerpt(cells.index[cells.isna()].tolist()[0])
            raise MPSimError(f"row {row} of the table has no value for {title}; '*' means any")
    columns = [_column(components, title, cells.tolist()) for title, cells in named]
    if _WEIGHTS not in extras:
        return _laws(components, columns, [1 / len(table)] * len(table)), 0.0
    weights, lost = table[_WEIGHTS].tolist(), float(table.attrs.get("unresolved", 0))
    if lost and abs(sum(weights) + lost - 1) > ROUNDING:  # only some of the result's rows
        lost = 0.0
    if lost and not any(weights):
        return {}, 1.0
    with located(f"the column {_WEIGHTS!r}"):
        chances = probabilities(weights, "the table's rows", 1 - lost)
    return _laws(components, columns, chances), lost


def population_laws(components: Components, population: Population) -> tuple[Laws, float]:
    """The laws of a population's sub-hypercubes, and its unresolved share."""
    theirs = population.components
    for name in theirs.names:
        if name not in components.index:
            raise MPSimError(f"this result is of another model: {name} is no component here")
    found = population.weights > 0
    if not found.any():
        return {}, 1.0
    cubes, weights = population.cubes[found], population.weights[found]
    columns = []
    for bits in theirs.grouped(True).values():
        values = np.ascontiguousarray(cubes[:, [theirs.index[bit] for bit in bits]])
        spans, codes = np.unique(values.view(f"V{len(bits)}").ravel(), return_inverse=True)
        columns.append(_Column(bits, codes, [_vertices(span.tobytes()) for span in spans]))
    return _laws(components, columns, weights / weights.sum()), population.lost


def _vertices(span: bytes) -> Law:
    """Uniform on the vertices of a component's bits: on the levels, if the span is a range."""
    low, high = span.count(1), len(span) - span.count(0)
    if span != bytes([1] * low + [FREE] * (high - low)).ljust(len(span), b"\0"):
        return {tuple(span): 1.0}
    return {level_bits(level, len(span)): 1 / (high - low + 1) for level in range(low, high + 1)}


def _column(components: Components, name: Any, cells: Sequence[Any]) -> _Column:
    bits = components.bits(name)
    places: dict[Any, int] = {}
    laws: list[Law] = []
    codes = []
    for cell in cells:
        key = cell if isinstance(cell, int | float | str) else (repr(cell),)
        if key not in places:
            places[key] = len(laws)
            laws.append(level_law(components, name, cell))
        codes.append(places[key])
    return _Column(bits, np.array(codes, np.intp), laws)


def _laws(components: Components, columns: list[_Column], chances: Any) -> Laws:
    """A law of its own for each column that is the same in every row, and one for the rest."""
    rows = np.flatnonzero(chances)
    weights = np.asarray(chances, float)[rows]
    laws, tied = {}, []
    for column in sorted(columns, key=lambda column: components.index[column.bits[0]]):
        first, *others = (column.laws[code] for code in np.unique(column.codes[rows]))
        if all(law == first for law in others):
            laws[column.bits] = first
        else:
            tied.append(column)
    bits = tuple(bit for column in tied for bit in column.bits)
    limits.enforce(len(rows) * len(bits), MAX_VALUES, "values in a table of initial states")
    table, filled = np.zeros((len(rows), len(bits)), np.uint8), 0
    for column in tied:
        options = [_compact(law) for law in column.laws]
        sizes = np.array([len(law) for law in options])
        counts, picks = sizes[column.codes[rows]], (np.cumsum(sizes) - sizes)[column.codes[rows]]
        if counts.max() > 1:  # a row whose cell has several levels becomes a row for each
            size = int(counts.sum())
            limits.enforce(size * len(bits), MAX_VALUES, "values in a table of initial states")
            picks = np.repeat(picks - np.cumsum(counts) + counts, counts) + np.arange(size)
            rows, weights, table = (np.repeat(old, counts, 0) for old in (rows, weights, table))
        patterns = np.array([pattern for law in options for pattern in law], np.uint8)
        table[:, filled : filled + len(column.bits)] = patterns[picks]
        weights = weights * np.array([chance for law in options for chance in law.values()])[picks]
        filled += len(column.bits)
    if tied:
        laws[bits] = merged(zip(map(tuple, map(bytes, table)), weights.tolist(), strict=True))
    return laws


def _compact(law: Law) -> Law:
    """The law as one pattern with `FREE` in it, if it is a fair coin on one bit."""
    if list(law.values()) != [0.5, 0.5]:
        return law
    pattern = tuple(a if a == b else FREE for a, b in zip(*law, strict=True))
    return {pattern: 1.0} if pattern.count(FREE) == 1 else law
