"""The one place where the kind of a table's rows is chosen."""

from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.attractors import AttractorRows
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows
from colomoto_mpsim.results.tables.rows import Rows


def rows_of(grid: Grid, phenotypes: PhenotypeSet | None = None) -> Rows:
    """The phenotypes that were asked for; or else attractors, where the grid has them."""
    if phenotypes is not None:
        return PhenotypeRows(grid, phenotypes)
    if grid.first.readouts or grid.is_ensemble:
        return ReadoutRows.of(grid)
    return AttractorRows(grid)
