"""Initial states that tie components together: joint laws, tables and populations."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion
from colomoto_mpsim.model import choices
from colomoto_mpsim.model.booleanize import level_bits
from colomoto_mpsim.model.choices import FEW_PATTERNS, Column, Distribution, Mixture, merged
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.state_laws import ANY, ROUNDING, Distributions, level_law, probabilities
from colomoto_mpsim.model.tables.cells import Vocabulary
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.sheet import sheet_of
from colomoto_mpsim.model.tables.table import Table, read_table

_WEIGHTS = "probability"
_OF_A_RESULT = (_WEIGHTS, "ci_low", "ci_high", "kind")
_LIKE_WEIGHTS = (_WEIGHTS, "p", "prob", "weight", "count", "frequency", "fraction", "share")
_LIKENESS = 0.8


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


def joint_laws(components: Components, names: tuple[Any, ...], law: Any) -> Distributions:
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


def read_starts(components: Components, source: Any) -> Table:
    """A table with a state in each row."""
    words = Vocabulary(components)
    purpose = Purpose(kind="starts", words=words, extras=_OF_A_RESULT, has_named_rows=False)
    table = read_table(source, purpose)
    _check_states(components, table)
    return table


def table_laws(components: Components, table: Table, source: Any) -> tuple[Distributions, float]:
    """The laws of a table of starts, and the unresolved share if its source is a result's."""
    attrs = getattr(sheet_of(source).source, "attrs", {})
    try:
        columns = [_column(components, title, cells) for title, cells in table.columns.items()]
    except MPSimError:
        table.check_cells(partial(level_law, components))  # slower, but it names the cell
        raise
    if table.has_attractors:
        columns = _with_levels(components, columns)
    if _WEIGHTS not in table.extras:
        return _laws(components, columns, [1 / len(table.names)] * len(table.names)), 0.0
    weights = [math.nan if weight is None else weight for weight in table.extras[_WEIGHTS]]
    lost = float(attrs.get("unresolved", 0))
    if lost and abs(sum(weights) + lost - 1) > ROUNDING:  # only some of the result's rows
        lost = 0.0
    if lost and not any(weights):
        return {}, 1.0
    with located(f"the column {_WEIGHTS!r}"):
        chances = probabilities(weights, "the table's rows", 1 - lost)
    return _laws(components, columns, chances), lost


def _check_states(components: Components, table: Table) -> None:
    if not table.names:
        raise MPSimError("the table of states has no row")
    for title in table.strays:
        if _WEIGHTS not in table.extras and suggestion(title, _LIKE_WEIGHTS, _LIKENESS):
            raise MPSimError(
                f"unknown component {excerpt(title)}; if it weighs the rows, call it {_WEIGHTS!r}"
            )
    table.pass_over_strays(components, "the table of states")
    for title, cells in table.columns.items():
        for name, cell in zip(table.names, cells, strict=True):
            if cell is None:
                line = f"{'column' if table.is_turned else 'row'} {excerpt(name)}"
                raise MPSimError(f"{line} of the table has no value for {title}; '*' means any")


def check_partial_states(components: Components, table: Table) -> None:
    """Refuse a cell that a dict ``init`` would not take, in a table that may leave some empty."""

    table.check_cells(partial(refuse_a_dash, table))
    table.check_cells(partial(level_law, components))


def refuse_a_dash(table: Table, title: str, cell: Any) -> None:
    """Where cells may be empty, people write a dash for that too."""
    if table.is_file and cell == "-":
        raise MPSimError(f"'-' could mean 0, random or not given: write 0, {ANY} or nothing")


def levels_drawn(components: Components, laws: Distributions) -> Distributions:
    """The laws of an attractor's bits, where a component with several free ones draws a level."""
    laws = dict(laws)
    for bits in components.levels.values():
        own = [laws.get((bit,)) for bit in bits]
        if levels := _free_levels([law if isinstance(law, dict) else {} for law in own]):
            for bit in bits:
                del laws[bit,]
            laws[bits] = levels
    return laws


def _with_levels(components: Components, columns: list[Column]) -> list[Column]:
    """`levels_drawn`, in each row of a table."""
    by_bits = {column.bits: column for column in columns}
    for bits in components.levels.values():
        if not all((bit,) in by_bits for bit in bits):
            continue
        own = [by_bits[bit,] for bit in bits]
        kinds, codes = np.unique([column.codes for column in own], axis=1, return_inverse=True)
        cells = [[c.laws[code] for c, code in zip(own, kind, strict=True)] for kind in kinds.T]
        if any(map(_free_levels, cells)):
            for bit in bits:
                del by_bits[bit,]
            laws = [_free_levels(each) or _product(each) for each in cells]
            by_bits[bits] = Column(bits, codes.ravel(), laws)
    return list(by_bits.values())


def _free_levels(laws: Sequence[Distribution]) -> Distribution:
    """The levels that some bits span, if several are coins and the others are fixed; else none."""
    patterns = [_compact(law) for law in laws]
    if any(len(law) != 1 for law in patterns):
        return {}
    span = bytes(value for law in patterns for [value] in law)
    levels = _vertices(span)
    return levels if span.count(FREE) > 1 and len(levels) > 1 else {}


def _product(laws: Sequence[Distribution]) -> Distribution:
    product: Distribution = {(): 1.0}
    for law in map(_compact, laws):
        limits.enforce(len(product) * len(law), FEW_PATTERNS, "ways to draw a component's bits")
        product = {a + b: p * q for a, p in product.items() for b, q in law.items()}
    return product


def population_laws(components: Components, population: Population) -> tuple[Distributions, float]:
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
        columns.append(Column(bits, codes, [_vertices(span.tobytes()) for span in spans]))
    return _laws(components, columns, weights / weights.sum()), population.lost


def _vertices(span: bytes) -> Distribution:
    """Uniform on the vertices of a component's bits: on the levels, if the span is a range."""
    low, high = span.count(1), len(span) - span.count(0)
    if span != bytes([1] * low + [FREE] * (high - low)).ljust(len(span), b"\0"):
        return {tuple(span): 1.0}
    return {level_bits(level, len(span)): 1 / (high - low + 1) for level in range(low, high + 1)}


def _column(components: Components, name: Any, cells: Sequence[Any]) -> Column:
    bits = components.bits(name)
    places: dict[Any, int] = {}
    laws: list[Distribution] = []
    codes = []
    for cell in cells:
        key = cell if isinstance(cell, int | float | str) else (repr(cell),)
        if key not in places:
            places[key] = len(laws)
            laws.append(level_law(components, name, cell))
        codes.append(places[key])
    return Column(bits, np.array(codes, np.intp), laws)


def _laws(components: Components, columns: list[Column], chances: Any) -> Distributions:
    """A law of its own for each column that is the same in every row, and one for the rest."""
    rows = np.flatnonzero(chances)
    weights = np.asarray(chances, float)[rows]
    laws: Distributions = {}
    tied = []
    for column in sorted(columns, key=lambda column: components.index[column.bits[0]]):
        first, *others = (column.laws[code] for code in np.unique(column.codes[rows]))
        if all(law == first for law in others):
            laws[column.bits] = first
        else:
            tied.append(column)
    bits = tuple(bit for column in tied for bit in column.bits)
    limits.enforce(len(rows) * len(bits), choices.MAX_VALUES, "values in a table of initial states")
    if tied:
        cells = [Column(c.bits, c.codes[rows], list(map(_compact, c.laws))) for c in tied]
        table = Mixture(weights, cells, kept=tuple(range(len(bits))))
        is_short = table.size <= max(len(rows), FEW_PATTERNS) and table.can_be_listed
        laws[bits] = merged(table.every_way().entries()) if is_short else table
    return laws


def _compact(law: Distribution) -> Distribution:
    """The law as one pattern with `FREE` in it, if it is a fair coin on one bit."""
    if list(law.values()) != [0.5, 0.5]:
        return law
    pattern = tuple(a if a == b else FREE for a, b in zip(*law, strict=True))
    return {pattern: 1.0} if pattern.count(FREE) == 1 else law
