"""The current configuration x, with f(x) and the unstable set U kept up to date."""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.work import Workspace


@inlined
def _refresh(wiring: Wiring, work: Workspace, i: int) -> None:
    """Evaluate the rule of i, and move i in or out of U."""
    cells, count = work.cells, work.count
    rule = wiring.rules[i]
    cell = cells[i]
    if rule.tabulated:
        cell.goal = wiring.tables[rule.table + cell.row]
    else:
        at = rule.root
        while at > 1:
            node = wiring.nodes[rule.first_node + at - 2]
            at = node.high if cells[node.regulator].value else node.low
        cell.goal = at
    unstable = (cell.goal ^ cell.value) > cell.held  # it differs, and is not held
    if unstable != cell.unstable:
        cell.unstable = unstable
        if unstable:
            cell.place = count.unstable
            work.unstable[count.unstable] = i
            count.unstable += 1
        else:  # the last of the list takes its place
            count.unstable -= 1
            last = work.unstable[count.unstable]
            work.unstable[cell.place] = last
            cells[last].place = cell.place


@kernel
def set_configuration(wiring: Wiring, work: Workspace) -> None:
    """Take in the cells' new values."""
    cells = work.cells
    for i in range(work.count.components):
        cells[i].unstable = 0
        cells[i].row = 0
    for i in range(work.count.components):
        if cells[i].value:
            for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
                cells[wiring.edges[e].target].row ^= wiring.edges[e].bit
    work.count.unstable = 0
    for i in range(work.count.components):
        _refresh(wiring, work, i)


@inlined
def apply_flips(wiring: Wiring, work: Workspace) -> None:
    """Flip the components of ``work.flips``, at a cost that follows their number of targets."""
    for k in range(work.count.flips):
        i = work.flips[k]
        work.cells[i].value ^= 1
        for e in range(wiring.rules[i].first_edge, wiring.rules[i].end_edge):
            edge = wiring.edges[e]
            work.cells[edge.target].row ^= edge.bit
            _refresh(wiring, work, edge.target)
        _refresh(wiring, work, i)
