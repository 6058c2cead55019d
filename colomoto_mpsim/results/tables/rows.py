"""`Rows`: what a table is about. Each kind of row has a module of its own beside this one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import Readout
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Axes, Grid, shape_of, tidy
from colomoto_mpsim.results.stats.axes import Axis, side_by_side
from colomoto_mpsim.results.stats.estimates import Columns, Floats, Sample, corrected
from colomoto_mpsim.results.stats.verdicts import Flags, only_deep


class RowKind(NamedTuple):
    column: str  # the title of the column that names the rows
    noun: str  # what a sentence calls one
    value: str  # the title of the column of figures
    is_class: bool  # each resolved run belongs to one row, so the figures are shares of a whole
    is_spelt: bool  # a row is named by what is active in it, and there may be thousands


READOUT = RowKind("readout", "read-out", value="mean", is_class=False, is_spelt=False)
PHENOTYPE = RowKind("phenotype", "phenotype", value="probability", is_class=True, is_spelt=False)
FATE = RowKind("fate", "fate", value="probability", is_class=True, is_spelt=True)
ATTRACTOR = RowKind("attractor", "attractor", value="probability", is_class=True, is_spelt=True)
STATE = ATTRACTOR._replace(column="state", noun="state")
WHOLE = (ATTRACTOR, STATE)
"""The kinds whose rows have every component."""


class Measure(NamedTuple):
    """The sample of some rows, in every cell of a grid."""

    grid: Grid
    names: Sequence[str]
    sample: Sample
    made_of: Mapping[str, Readout] = {}  # for the rows that a rule or a score defines

    @property
    def is_own(self) -> Flags:
        """By mutant and row: whether the mutant forces a component that the row is made of."""
        targets = self.grid.influences.forced
        return self._by_mutant(
            lambda read: [not read.isdisjoint(targets.get(each, ())) for each in self.grid.mutants]
        )

    @property
    def has_no_path(self) -> Flags:
        """By mutant and row: whether nothing that the mutant changes leads to those components."""
        return self._by_mutant(partial(self.grid.influences.without_path, self.grid.mutants))

    def _by_mutant(self, holds: Callable[[set[str]], list[bool]]) -> Flags:
        grid = self.grid
        found = np.zeros((len(grid.mutants), len(self.names)), bool)
        for row, name in enumerate(self.names):
            if readout := self.made_of.get(name):
                found[:, row] = holds({bit for rule, _ in readout.terms for bit in rule.regulators})
        return found.reshape(shape_of({Axis.MUTANT: grid.mutants, Axis.ROW: self.names}))

    def comparisons(self, axes: Axes) -> int:
        """How many figures a table of these rows has along those axes."""
        return len(self.names) * int(np.prod([len(names) for names in axes.values()]))

    @property
    def means(self) -> Floats:
        """For outcomes side by side: the figures, by dynamics and then by row."""
        return side_by_side(self.sample.mean)

    def only_deep(self, confidence: float) -> list[str]:
        """For outcomes side by side: the rows that are reached only beyond depth 1."""
        level = corrected(confidence, self.comparisons(self.grid.axes))
        marks = only_deep(self.sample, self.grid.is_deep, level).ravel()
        return [name for name, is_marked in zip(self.names, marks, strict=True) if is_marked]


class Rows(ABC):
    """The rows of one kind that a grid has."""

    kind: RowKind

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @abstractmethod
    def _measure(self) -> Measure: ...

    @cached_property
    def measure(self) -> Measure:
        """Every row in every cell."""
        return self._measure()

    def pairings(self) -> Iterator[Measure]:
        """Measures that together compare each mutant with its wild type, once."""
        yield self.measure

    def figures(self, confidence: float, *, pooled: bool) -> pd.DataFrame:
        """A tidy table of the rows in each cell. Unless ``pooled``, members stand apart."""
        return class_table(self.measure, self.kind, confidence, pooled=pooled)

    def effect_columns(self) -> Columns:
        """What a table of effects says of these rows, beside their changes."""
        return {}

    def is_asked_for(self, names: Sequence[str]) -> ArrayLike:
        """Which rows a table of effects keeps even where no run reached them."""
        return True

    def described(self) -> dict[str, str]:
        """The rows that are worth showing, each with its name as people would read it."""
        return {name: name for name in self.measure.names}

    def as_classes(self, narrowed: Callable[[Endings], Endings]) -> "Rows":
        """Rows that can be stacked. Read-outs give the fates of those that ``narrowed`` keeps."""
        return self

    def by_dynamics(self, confidence: float) -> pd.DataFrame:
        """For outcomes side by side: `figures`, with no column for the axes that are unused."""
        return self.figures(confidence, pooled=True).drop(columns=Axis.MUTANT.column)

    def of_one_cell(self, confidence: float) -> pd.DataFrame:
        """For one outcome: `figures`, indexed by the rows' names."""
        table = self.by_dynamics(confidence).drop(columns=Axis.VARIANT.column)
        return table.set_index(self.kind.column)


def run_columns(grid: Grid) -> Columns:
    """What a table of single cells says of their runs."""
    if grid.first.parameters["approximate"]:
        return {"runs": grid.runs, "approximated_runs": grid.approximated}
    return {"runs": grid.runs}


def class_table(
    measure: Measure, kind: RowKind, confidence: float, *, pooled: bool
) -> pd.DataFrame:
    """The probability of each class in each cell, and then of the cell's unresolved runs."""
    grid, rows = measure.grid, {Axis.ROW: [*measure.names, UNRESOLVED]}
    sample = (measure.sample.pooled() if pooled else measure.sample).with_unresolved()
    columns = sample.estimate(confidence).columns(kind.value)
    if not pooled:
        columns |= {"count": sample.total.astype(np.int64), **run_columns(grid)}
    axes = grid.pooled_axes if pooled else grid.axes
    return tidy({**axes, **rows}, columns, sample.is_present, kind.column)
