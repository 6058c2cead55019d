"""``spread`` and ``irreversible``, in one pass.

Both ask one thing of a rule: can it differ from f_i(x) on the sub-hypercube? If so, a stable
component joins H in the next round, and an unstable one is reversible.

A monotone rule with a truth table answers with one look-up: at the vertex that is most against
f_i(x), whose row is kept up to date as regulators are freed. Any other rule's diagram is searched.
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
    stamp = work.count.clock
    height = 0  # of the stack of branches that are left to try
    at = wiring.rules[i].root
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
    cells, queue = work.cells, work.free
    tail = end
    for k in range(first, end):
        cells[queue[k]].free = 1
        cells[queue[k]].joined = rounds
    work.count.clock += 1
    stamp = work.count.clock
    for k in range(first, end):
        rule = wiring.rules[queue[k]]
        value = cells[queue[k]].value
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
            # It is queued if it has only now begun to vary, and is stable and awake.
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
    size = tail = 0  # ``work.free`` has H up to ``size``, and then what joins in the next round
    rounds = next_delay = timely = 0
    while rounds < depth:
        if rounds == next_delay:
            next_delay = NEVER
            for k in range(work.count.unstable):
                i = work.unstable[k]
                if law.delays[i] > rounds:
                    next_delay = min(next_delay, law.delays[i])
                elif law.delays[i] == rounds:
                    work.free[tail] = i
                    tail += (cells[i].removed == KEPT) & (cells[i].asleep == 0)
        if tail == size:
            rounds = next_delay
        else:
            first, size = size, tail
            tail = _free_round(wiring, work, first, size, rounds)
            rounds += 1
            timely = size if rounds < depth else timely
    work.count.free, work.count.timely = size, timely
    work.count.cut_short |= tail > size
