"""What runs need to know about trap spaces, with the answers kept for the rest of the process.

No call may depend on an earlier one. So an answer is kept under a digest of the very arrays that it
was worked out from. A network's fingerprint would not do: two spellings of a rule have the same
one, and yet differ in the work that a search takes, and so in whether it finishes.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.solver import Cube, GaveUpError, Solver
from colomoto_mpsim.engine.wiring import unpatched
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.start import Start

ExitFinder = Callable[[bytes, int], tuple[Array | None, int]]
"""From a question and a budget to the exits, if it finds them all, and the work that it did."""

CONFLICTS = 500_000
"""After so many, the solver gives a question up, and its runs are unresolved."""

LISTING_CONFLICTS = 5_000
"""The same for a listing of attractors, which no run depends on."""

_WORK = 2 * 10**9  # conflicts x nodes, since a conflict costs more in a large program
_BYTES_AN_ANSWER = 300  # beside its key and its array
_KEPT_BYTES = 32 * 2**20
_KEPT_SOLVER_LISTS = 8  # two for each of the last four networks


class TrapQuestion(NamedTuple):
    """About a trap space. Its other free components stay free, or follow the ``undecided`` ones.

    Answers hold the ``undecided`` components alone, and are the same wherever ``key`` is. If the
    space ``is_percolated``, none of those has a constant rule, so mutants share the solver too.
    """

    space: Cube
    undecided: NDArray[np.bool_]
    key: bytes
    is_percolated: bool


class Answers:
    """Answers about one network. Threads may share it: each call borrows a solver of its own."""

    def __init__(self, wiring: Wiring) -> None:
        # Probes change no trap space, so they are left out: calls with other read-outs share all.
        n = len(wiring.order)
        end = wiring.rules["first_node"][n] if len(wiring.rules) > n else len(wiring.nodes)
        self._wiring = wiring._replace(rules=wiring.rules[:n], nodes=wiring.nodes[:end])
        self._conflicts = min(CONFLICTS, _WORK // (1 + int(end)))

    @cached_property
    def _family(self) -> bytes:
        """A digest of the diagrams, which mutants that were patched from one wiring all have."""
        rules, nodes = self._wiring.rules, self._wiring.nodes
        fields = rules["first_node"], nodes["regulator"], nodes["low"], nodes["high"]
        sizes = f"{len(rules)} {len(nodes)} ".encode()
        return hashlib.sha256(sizes + b"".join(field.tobytes() for field in fields)).digest()

    @cached_property
    def _network(self) -> bytes:
        """A digest of this network alone. The roots say which rules are constant, and at what."""
        return hashlib.sha256(self._family + self._wiring.rules["root"].tobytes()).digest()

    def _owner(self, question: TrapQuestion) -> bytes:
        return self._family if question.is_percolated else self._network

    def _key(self, question: TrapQuestion, largest: bool, limit: int | None) -> tuple[Any, ...]:
        return self._owner(question), largest, limit, question.key

    def listing(self, start: Start, most: int, halt: Halt) -> Cube | None:
        """The attractors reachable from a start, if they are few and easily found."""

        def find() -> Cube | None:
            everywhere = np.full(len(start.base), FREE, np.uint8)
            solver = Solver(self._wiring, start=start)
            try:
                found = solver.inside(everywhere, most + 1, halt, LISTING_CONFLICTS)
            except GaveUpError:
                return None
            return found if len(found) <= most else None

        return _store.kept((self._network, start, most, start.base), find)

    def attractors(self, question: TrapQuestion, halt: Halt) -> Cube | None:
        """One attractor in the space, and a second if there is one. None: the solver gave up."""
        return self._inside(question, False, 2, halt)

    def exits(self, question: TrapQuestion, most: int, halt: Halt) -> Cube | None:
        """The largest trap spaces strictly inside the space, sorted. None: the solver gave up.

        More than ``most`` of them may not be all.
        """
        found = _store.answers.get(self._key(question, True, None))
        if found is None:
            found = self._inside(question, True, most + 1, halt)
        if found is None or len(found) > most:
            return found
        return _store.kept(self._key(question, True, None), lambda: found)

    def searched(self, key: bytes, budget: int, search: ExitFinder) -> Array | None:
        """A plateau's exits, if a search lists them within that much work. Mutants share them."""
        exits, work = _store.answers.get((self._family, key), (None, 0))
        if exits is None and work < budget:
            exits, work = search(key, budget)
            _store.keep((self._family, key), (exits, work), getattr(exits, "nbytes", 0))
        return exits if work <= budget else None

    def _inside(self, question: TrapQuestion, largest: bool, limit: int, halt: Halt) -> Cube | None:
        idle = _idle_solvers(self._owner(question), largest)

        def ask(solver: Solver) -> Cube:
            found = solver.inside(question.space, limit, halt, self._conflicts, question.undecided)
            idle.append(solver)
            return found[:, question.undecided]

        def find() -> Cube | None:
            # What a solver has learnt steers it, so one that gives up may do so for its past.
            # Only the word of a new one counts.
            with suppress(GaveUpError):
                if (used := _borrow(idle)) is not None:
                    return ask(used)
            wiring = unpatched(self._wiring) if question.is_percolated else self._wiring
            with suppress(GaveUpError):
                return ask(Solver(wiring, largest, in_traps=True))
            return None

        return _store.kept(self._key(question, largest, limit), find)


@lru_cache(maxsize=_KEPT_SOLVER_LISTS)
def _idle_solvers(owner: bytes, largest: bool) -> list[Solver]:
    return []


def _borrow(idle: list[Solver]) -> Solver | None:
    try:
        return idle.pop()  # another thread may take the last one at any time
    except IndexError:
        return None


class _Store:
    """The answers about all networks. It is emptied whenever it is full."""

    def __init__(self) -> None:
        self.answers: dict[Any, Any] = {}
        self._bytes = 0

    def kept(self, key: Any, find: Callable[[], Any]) -> Any:
        answer = self.answers.get(key, self)
        if answer is self:
            self.keep(key, answer := find(), getattr(answer, "nbytes", 0))
        return answer

    def keep(self, key: Any, answer: Any, size: int) -> None:
        if self._bytes > _KEPT_BYTES:
            self.answers, self._bytes = {}, 0
        self.answers[key] = answer
        self._bytes += _BYTES_AN_ANSWER + len(key[-1]) + size


_store = _Store()


def forget() -> None:
    """Drop every network's answers, so that a benchmark pays for them again."""
    _idle_solvers.cache_clear()
    _store.answers.clear()
