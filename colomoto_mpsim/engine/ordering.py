"""The order in which kernels go through a network. ``targets[i]`` lists what i regulates."""

import heapq
import math


def order_of(targets: list[list[int]]) -> tuple[list[int], list[int]]:
    """An order that few regulations go against, and the components that those lead to.

    A component is placed once its regulators are. When none is ready, one of the `_cycle_cut` goes
    next: the one with the fewest regulators left to wait for, against its targets.
    """
    waiting, cut = [0] * len(targets), _cycle_cut(targets)
    for own in targets:
        for target in own:
            waiting[target] += 1
    loops = [i in own for i, own in enumerate(targets)]

    def delay(i: int) -> float:
        if i in cut:
            return (waiting[i] - loops[i]) / len(targets[i])
        return math.inf if waiting[i] else 0

    queue = sorted((delay(i), i) for i in range(len(targets)))
    placed, on_cycles = dict[int, None](), []
    while len(placed) < len(targets):
        _, i = heapq.heappop(queue)
        if i not in placed:
            placed[i] = None
            on_cycles += [i] if waiting[i] else []
            for j in targets[i]:
                if j not in placed:
                    waiting[j] -= 1
                    heapq.heappush(queue, (delay(j), j))
    return list(placed), on_cycles


def _cycle_cut(targets: list[list[int]]) -> set[int]:
    """A few components, one of which each cycle passes through.

    Components are taken away in turn: those on no cycle or on one of their own, then the busiest.
    """
    outs, ins = [set(own) for own in targets], [set[int]() for _ in targets]
    for i, own in enumerate(targets):
        for j in own:
            ins[j].add(i)

    def rank(i: int) -> float:
        paths = len(ins[i]) * len(outs[i])
        return -paths if paths and i not in outs[i] else -math.inf

    left, cut = set(range(len(targets))), set[int]()
    queue = sorted((rank(i), i) for i in left)
    while left:
        noted, i = heapq.heappop(queue)
        if i in left and noted == rank(i):
            left.remove(i)
            if ins[i] and outs[i]:
                cut.add(i)
            for neighbours, theirs in ((ins[i], outs), (outs[i], ins)):
                for j in neighbours - {i}:
                    theirs[j].remove(i)
                    heapq.heappush(queue, (rank(j), j))
    return cut
