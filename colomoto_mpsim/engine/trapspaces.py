"""Trap spaces, found by clingo on a program that is built once from the rules' diagrams.

The program holds numbers only. Atom ``can[i, v]`` says that component i can be v in the space,
and a diagram's node has an atom that holds when some vertex of the space leads to it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import clingo
import numpy as np
from clingo.backend import Backend, HeuristicType
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.layout import Wiring
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.rule import FREE

Cube = NDArray[np.uint8]


class GaveUpError(Exception):
    """The solver used up its conflicts."""


class Solver:
    """Finds the smallest trap spaces inside another, or the ``largest``. One thread uses it.

    With a ``start`` sub-hypercube, it finds only those inside T(x) for some vertex x of that.
    """

    def __init__(self, wiring: Wiring, largest: bool = False, start: Cube | None = None) -> None:
        self._largest = largest
        self._control = clingo.Control(["0", "--heuristic=Domain", "--enum-mode=record"])
        with self._control.backend() as backend:
            self._can = _new_atoms(backend, 2 * len(wiring.rules)).reshape(-1, 2)
            for pair in self._can.tolist():
                backend.add_rule(pair, choice=True)
                backend.add_rule([], [-atom for atom in pair])
                # Deciding these first, and all the same way, makes each answer an extreme one.
                for atom in pair:
                    modifier = HeuristicType.True_ if largest else HeuristicType.False_
                    backend.add_heuristic(atom, modifier, 1, 1, [])
            for given, needed in _consequences(backend, wiring, self._can):
                backend.add_rule([], [*given, -needed])
            if start is not None:
                self._keep_reachable(backend, wiring, start)

    def _keep_reachable(self, backend: Backend, wiring: Wiring, start: Cube) -> None:
        reached = _new_atoms(backend, self._can.size).reshape(-1, 2)
        for (zero, one), value in zip(reached.tolist(), start.tolist(), strict=True):
            if value == FREE:
                guess = backend.add_atom()
                backend.add_rule([guess], choice=True)
                backend.add_rule([zero], [-guess])
                backend.add_rule([one], [guess])
            else:
                backend.add_rule([one if value else zero])
        for given, needed in _consequences(backend, wiring, reached):
            backend.add_rule([needed], given)
        for can, is_reached in zip(self._can.flat, reached.flat, strict=True):
            backend.add_rule([], [int(can), -int(is_reached)])

    def inside(self, space: Cube, limit: int, halt: Halt, conflicts: int | None) -> list[Cube]:
        """Up to ``limit`` (0: all) of the minimal trap spaces in a trap ``space``.

        For a solver of the ``largest``, those that are maximal but for ``space`` itself.
        """
        is_free = space == FREE
        atoms = self._can[is_free].ravel()
        literals = atoms.tolist()
        excluded = self._can[~is_free, 1 - space[~is_free]]
        found: list[Cube] = []
        with self._solving((-excluded).tolist(), halt, conflicts) as models:
            for model in models:
                true = np.fromiter(map(model.is_true, literals), bool, len(literals))
                if self._largest and not true.all():
                    model.context.add_clause(atoms[~true].tolist())
                else:
                    model.context.add_clause((-atoms[true]).tolist())
                    if self._largest:
                        continue
                cube = space.copy()
                cube[is_free] = np.where(true[::2] & true[1::2], FREE, true[1::2])
                found.append(cube)
                if len(found) == limit:
                    return found
            if models.get().unknown or not models.get().exhausted:
                halt.check()
                raise GaveUpError
        return found

    @contextmanager
    def _solving(self, assumptions: list[int], halt: Halt, conflicts: int | None) -> Iterator[Any]:
        configuration: Any = self._control.configuration
        configuration.solve.solve_limit = str(conflicts or "umax")
        with (
            halt.interrupting(self._control.interrupt),
            self._control.solve(assumptions, yield_=True) as models,
        ):
            yield models


def _new_atoms(backend: Backend, count: int) -> NDArray[np.int64]:
    add_atom: Callable[[], int] = backend.add_atom
    return np.array([add_atom() for _ in range(count)], np.int64)


def _consequences(
    backend: Backend, wiring: Wiring, can: NDArray[np.int64]
) -> Iterator[tuple[list[int], int]]:
    """Add the rules that walk down the diagrams, and yield what reaching a constant implies."""
    values, nodes = can.tolist(), wiring.nodes.tolist()
    reached = _new_atoms(backend, len(nodes)).tolist()
    for i, (root, first, end) in enumerate(
        wiring.rules[["root", "first_node", "end_node"]].tolist()
    ):
        if root < 2:
            yield [], values[i][root]
            continue
        backend.add_rule([reached[root]])
        for at in range(first, end):
            regulator, low, high, _ = nodes[at]
            for child, atom in zip((low, high), values[regulator], strict=True):
                if child < 2:
                    yield [reached[at], atom], values[i][child]
                else:
                    backend.add_rule([reached[child]], [reached[at], atom])
