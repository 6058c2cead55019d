"""The one place where the kind of a table's rows is chosen."""

from typing import Any

import numpy as np

from colomoto_mpsim.engine.running.counts import unpack
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import PhenotypeSet, read_phenotypes
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.attractors import AttractorRows, count_reached
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows
from colomoto_mpsim.results.tables.rows import WHOLE, Rows

FEW_ATTRACTORS = 16
"""Up to so many attractors are listed. More give way to read-outs."""

CLASS_WIDTH = 56


def rows_of(grid: Grid, phenotypes: PhenotypeSet | None = None, or_outputs: bool = False) -> Rows:
    """A result's own phenotypes; or else its attractors, unless it has none or ``or_outputs``."""
    if phenotypes is not None:
        return PhenotypeRows(grid, phenotypes)
    if or_outputs or grid.first.readouts or grid.is_ensemble:
        return ReadoutRows.of(grid)
    return AttractorRows(grid)


def asked_for(grid: Grid, phenotypes: Any, readouts: Any) -> Rows | None:
    """The rows that a user's arguments name, if they name any. False names the attractors."""
    if phenotypes is not None and readouts is not None:
        raise MPSimError("give either readouts or phenotypes, not both")
    if phenotypes is None:
        return None if readouts is None else ReadoutRows.of(grid, readouts)
    if phenotypes is False:
        return AttractorRows(grid)
    kept, names = grid.first.readouts, [phenotypes] if isinstance(phenotypes, str) else phenotypes
    if kept and isinstance(names, list) and all(str(name) in kept.named for name in names):
        return ReadoutRows.of(grid, names)
    return PhenotypeRows(grid, read_phenotypes(grid.first.components, phenotypes)).with_warnings()


def has_few_attractors(grid: Grid) -> bool:
    if grid.is_ensemble or grid.first.readouts:
        return False
    # The first test spares a large screen the union of its attractors.
    each_has_few = np.bincount(grid.counts.reached.cells).max(initial=0) <= FEW_ATTRACTORS
    return each_has_few and count_reached(grid) <= FEW_ATTRACTORS


def first_look(rows: Rows) -> Rows:
    """Those rows; or the outputs, in place of attractors that are too many."""
    if rows.kind in WHOLE and not has_few_attractors(rows.grid):
        return ReadoutRows.of(rows.grid)
    return rows


def hides_outputs(rows: Rows) -> bool:
    """Whether these are attractors whose names, once cut, need not show the model's outputs."""
    setting = rows.grid.first
    if rows.kind not in WHOLE or not (setting.roles and setting.roles.outputs):
        return False
    every = unpack(rows.grid.counts.resolved.ends, setting.width)
    is_cut = any(len(name) > CLASS_WIDTH for name in rows.described().values())
    return is_cut or bool(every[:, cubes.left_out(every, setting.components)].any())


def for_a_plot(rows: Rows) -> Rows:
    """`first_look`, where there is no room for both the attractors and the outputs."""
    shown = first_look(rows)
    return ReadoutRows.of(rows.grid) if hides_outputs(shown) else shown
