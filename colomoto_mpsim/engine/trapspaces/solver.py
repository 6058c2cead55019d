"""Trap spaces, found by clingo on a program that is built once from the rules' diagrams.

The program holds numbers only. Atom ``can[i, v]`` says that component i can be v in the space,
and a diagram's node has an atom that holds when some vertex of the space leads to it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import clingo
import numpy as np
from clingo.backend import Backend, HeuristicType
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.model.choices import Choice
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Start

Cube = NDArray[np.uint8]
_COST_BITS = 24
_FORBIDDING, _LISTING = ["--heuristic=Domain", "--enum-mode=record"], ["--enum-mode=bt"]


class GaveUpError(Exception):
    """The solver used up its conflicts."""


class Solver:
    """Finds the smallest trap spaces inside another, or the ``largest``. One thread uses it.

    With a ``start``, it finds only those inside T(x) for some x that it may draw. With
    ``probes_hold``, it finds only those on the whole of which the wiring's probes are 1. Both
    pass down to the smaller spaces inside, so what is minimal among them is an attractor.

    With ``in_traps``, each space that it is given is a trap space. The rules of the components
    that are fixed there need no check, so one solver serves every mutant that only holds some.

    Each answer is then forbidden, which slows the next. A solver that ``lists`` has a disjunctive
    program, whose stable models are the attractors themselves, and so keeps nothing. It alone can
    ask that one of the ``oscillating`` components be free.
    """

    def __init__(
        self,
        wiring: Wiring,
        largest: bool = False,
        start: Start | None = None,
        probes_hold: bool = False,
        in_traps: bool = False,
        lists: bool = False,
        oscillating: Sequence[int] = (),
    ) -> None:
        self._largest, self._lists = largest, lists
        options = _LISTING + ["--project=project"] * (start is not None) if lists else _FORBIDDING
        self._control = clingo.Control(["0", *options, f"--opt-mode=enum,{2**_COST_BITS}"])
        with self._control.backend() as backend:
            self._can = _new_atoms(backend, 2 * len(wiring.order)).reshape(-1, 2)
            for pair in self._can.tolist():
                backend.add_rule(pair, choice=not lists)
                if lists:
                    backend.add_project(pair)
                    continue
                backend.add_rule([], [-atom for atom in pair])
                # Deciding these first, and all the same way, makes each answer an extreme one.
                for atom in pair:
                    modifier = HeuristicType.True_ if largest else HeuristicType.False_
                    backend.add_heuristic(atom, modifier, 1, 1, [])
            # Reading a model atom by atom costs more than finding it. Its costs come in one call.
            for first in range(0, self._can.size, _COST_BITS):
                atoms = self._can.flat[first : first + _COST_BITS].tolist()
                backend.add_minimize(-first, [(atom, 1 << k) for k, atom in enumerate(atoms)])
            n, can = len(wiring.order), self._can.tolist()
            self._checked = _new_atoms(backend, n * in_traps)
            backend.add_rule(self._checked.tolist(), choice=True)
            for given, i, value in _consequences(backend, wiring, can, probes_hold):
                if i < n and lists:
                    backend.add_rule([can[i][value]], given)
                elif i < n:
                    backend.add_rule(
                        [], [*given, -can[i][value], *self._checked[i : i + 1].tolist()]
                    )
                elif value == 0:
                    backend.add_rule([], given)
            if oscillating:
                is_met = backend.add_atom()
                backend.add_rule([], [-is_met])
                for i in oscillating:
                    backend.add_rule([is_met], can[i])
            if start is not None:
                self._keep_reachable(backend, wiring, start)

    def _keep_reachable(self, backend: Backend, wiring: Wiring, start: Start) -> None:
        reached = _new_atoms(backend, self._can.size).reshape(-1, 2).tolist()
        given = dict(enumerate(start.base))
        for way, (positions, law) in _supports(backend, start):
            chosen = _one_of(backend, len(law))
            for k, i in enumerate(positions):
                given.pop(i, None)
                coin = _one_of(backend, 2) if any(pattern[k] == FREE for pattern, _ in law) else []
                for atom, (pattern, _) in zip(chosen, law, strict=True):
                    for value in (0, 1) if pattern[k] == FREE else (pattern[k],):
                        body = [atom, coin[value]] if pattern[k] == FREE else [atom]
                        backend.add_rule([reached[i][value]], [way, *body])
        for i, value in given.items():
            backend.add_rule([reached[i][value]])
        for body, i, value in _consequences(backend, wiring, reached):
            backend.add_rule([reached[i][value]], body)
        for can, is_reached in zip(self._can.flat, np.ravel(reached), strict=True):
            backend.add_rule([], [int(can), -int(is_reached)])

    def inside(
        self,
        space: Cube,
        limit: int,
        halt: Halt,
        conflicts: int | None = None,
        undecided: NDArray[np.bool_] | None = None,
    ) -> Cube:
        """Up to ``limit`` (0: all) of the minimal trap spaces in a ``space``, sorted.

        For a solver of the ``largest``, those that are maximal but for ``space`` itself. Only the
        ``undecided`` components are read, and tell the answers apart.
        """
        is_fixed = space != FREE
        undecided = ~is_fixed if undecided is None else undecided
        places = np.flatnonzero(np.repeat(undecided, 2))
        atoms = self._can.flat[places]
        assumed = (-self._can[is_fixed, 1 - space[is_fixed]]).tolist()
        if len(self._checked):
            assumed += np.where(is_fixed, -self._checked, self._checked).tolist()
        found: list[NDArray[np.bool_]] = []
        with self._solving(assumed, halt, conflicts) as models:
            for model in models:
                true = _cost_bits(model.cost)[places]
                if self._largest and (false := atoms[~true].tolist()):
                    model.context.add_clause(false)
                elif not self._lists:
                    model.context.add_clause((-atoms[true]).tolist())
                    if self._largest:
                        continue
                found.append(true)
                if len(found) == limit:
                    break
            else:
                if models.get().unknown or not models.get().exhausted:
                    halt.check()
                    raise GaveUpError
        cubes = np.tile(space, (len(found), 1))
        can = np.reshape(found, (len(found), len(places) // 2, 2))
        cubes[:, undecided] = np.where(can.all(axis=2), FREE, can[:, :, 1])
        return np.array(sorted(cubes, key=np.ndarray.tobytes), np.uint8).reshape(-1, len(space))

    @contextmanager
    def _solving(self, assumptions: list[int], halt: Halt, conflicts: int | None) -> Iterator[Any]:
        configuration: Any = self._control.configuration
        configuration.solve.solve_limit = str(conflicts or "umax")
        with (
            halt.interrupting(self._control.interrupt),
            self._control.solve(assumptions, yield_=True) as models,
        ):
            yield models


def _cost_bits(costs: list[int]) -> NDArray[np.bool_]:
    octets = b"".join([cost.to_bytes(_COST_BITS // 8, "little") for cost in costs])
    return np.unpackbits(np.frombuffer(octets, np.uint8), bitorder="little").view(bool)


def _new_atoms(backend: Backend, count: int) -> NDArray[np.int64]:
    add_atom: Callable[[], int] = backend.add_atom
    return np.array([add_atom() for _ in range(count)], np.int64)


def _supports(backend: Backend, start: Start) -> Iterator[tuple[int, Choice]]:
    """The choices that a start may make, each with an atom that holds if it does."""
    for choice in start.choices:
        supports = choice.supports()
        for way, parts in zip(_one_of(backend, len(supports)), supports, strict=True):
            yield from ((way, part) for part in parts)


def _one_of(backend: Backend, count: int) -> list[int]:
    """Literals of which exactly one holds."""
    if count == 2:
        backend.add_rule([atom := backend.add_atom()], choice=True)
        return [-atom, atom]
    atoms = _new_atoms(backend, count).tolist()
    backend.add_rule(atoms, choice=True)
    backend.add_rule([], [-atom for atom in atoms])
    backend.add_weight_rule([], 2, [(atom, 1) for atom in atoms])
    return atoms


def _consequences(
    backend: Backend, wiring: Wiring, can: list[list[int]], with_probes: bool = False
) -> Iterator[tuple[list[int], int, int]]:
    """Add the rules that walk down the diagrams. Yield each way for a rule to give a value."""
    nodes, rules = wiring.nodes.tolist(), wiring.rules[: None if with_probes else len(can)]
    for i, (root, first, end) in enumerate(rules[["root", "first_node", "end_node"]].tolist()):
        if root < 2:
            yield [], i, root
            continue
        # The root is always reached, so it needs no atom.
        reached = [[] if at == root else [backend.add_atom()] for at in range(2, end - first + 2)]
        for here, (regulator, low, high, _) in zip(reached, nodes[first:end], strict=True):
            for child, atom in zip((low, high), can[regulator], strict=True):
                if child < 2:
                    yield [*here, atom], i, child
                else:
                    backend.add_rule(reached[child - 2], [*here, atom])
