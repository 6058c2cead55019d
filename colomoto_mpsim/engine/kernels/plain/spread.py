"""``spread`` and ``irreversible``, in one pass.

Both ask one thing of a rule: can it differ from f_i(x) on the sub-hypercube? If so, a stable
component joins H in the next round, and an unstable one is reversible.
"""

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.law import NEVER, Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.work import KEPT, Workspace
from colomoto_mpsim.engine.kernels.records import Record


@inlined
def is_irreversible(cell: Record) -> bool:
    return cell.free > cell.varies and cell.unstable


@inlined
def _diagram_varies(wiring: Wiring, work: Workspace, i: int) -> bool:
    """Search the diagram. A free regulator with one sign has one branch worth taking."""
    wanted = 1 - work.cells[i].goal
    work.count.clock += 1
    stamp, height, at = work.count.clock, 0, wiring.rules[i].root
    while at != wanted:
        if at <= 1 or work.visits[at].stamp == stamp:
            if height == 0:
                return False
            height -= 1
            at = work.stack[height]
            continue
        work.visits[at].stamp = stamp
        node = wiring.nodes[wiring.rules[i].first_node + at - 2]
        regulator = work.cells[node.regulator]
        if not regulator.free:
            at = node.high if regulator.value else node.low
        elif node.sign == 0:
            work.stack[height] = node.low
            height += 1
            at = node.high
        else:
            at = node.high if (node.sign > 0) == (wanted == 1) else node.low
    return True


@inlined
def _free_round(wiring: Wiring, work: Workspace, first: int, end: int, rounds: int) -> int:
    """Free ``work.free[first:end]``, and queue behind them the stable components that follow."""
    cells, queue, tail = work.cells, work.free, end
    for k in range(first, end):
        cells[queue[k]].free, cells[queue[k]].joined = 1, rounds
    work.count.clock += 1
    stamp = work.count.clock
    for k in range(first, end):
        rule, value = wiring.rules[queue[k]], cells[queue[k]].value
        for e in range(rule.first_edge, rule.end_edge):
            edge = wiring.edges[e]
            cell = cells[edge.target]
            if edge.quick:
                against_goal = (value ^ edge.inhibits) == cell.goal
                cell.extreme_row ^= edge.bit * against_goal
                varies = wiring.tables[edge.table + cell.extreme_row] != cell.goal
            elif cell.varies or cell.stamp == stamp:
                continue
            else:
                cell.stamp = stamp
                varies = _diagram_varies(wiring, work, edge.target)
            queue[tail] = edge.target
            tail += varies > (cell.varies | cell.unstable | cell.asleep)
            cell.varies = varies
    return tail


@kernel
def spread(wiring: Wiring, law: Law, work: Workspace, depth: int) -> None:
    """H after ``depth`` rounds, where K is all but the removed and the sleeping components.

    H ends up in ``work.free`` and in the cells' ``free``. At depth `NEVER` with nothing removed
    it gives T(x), the smallest trap space around x.
    """
    cells = work.cells
    for i in range(work.count.components):
        cells[i].extreme_row = cells[i].row
        cells[i].free = 0
        cells[i].varies = 0
    size = tail = rounds = next_entry = timely = 0
    while rounds < depth:
        if rounds == next_entry:
            next_entry = NEVER
            for k in range(work.count.unstable):
                i = work.unstable[k]
                if law.delays[i] > rounds:
                    next_entry = min(next_entry, law.delays[i])
                elif law.delays[i] == rounds:
                    work.free[tail] = i
                    tail += (cells[i].removed == KEPT) & (cells[i].asleep == 0)
        if tail == size:
            rounds = next_entry
        else:
            size, tail = tail, _free_round(wiring, work, size, tail, rounds)
            rounds += 1
            timely = size if rounds < depth else timely
    work.count.free, work.count.timely = size, timely
    work.count.cut_short |= tail > size
