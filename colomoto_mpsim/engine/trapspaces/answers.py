"""What runs need to know about trap spaces, with the answers kept."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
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

Search = Callable[[bytes, int], tuple[Array | None, int]]
"""From a question and a budget to the exits, if it finds them all, and the work that it did."""

CONFLICTS = 500_000
LISTING_CONFLICTS = 5_000
_WORK = 2 * 10**9  # conflicts x nodes
_BYTES_AN_ANSWER = 300  # beside its key and its array
_KEPT_BYTES = 32 * 2**20
_KEPT_NETWORKS = 4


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

    def __init__(self, fingerprint: str, wiring: Wiring) -> None:
        self._wiring = wiring
        self._fingerprint = fingerprint
        # A conflict costs more in a large program.
        self._conflicts = min(CONFLICTS, _WORK // (1 + len(wiring.nodes)))

    @cached_property
    def _family(self) -> str:
        """What the wirings that were patched from one another have in common."""
        nodes, rules = self._wiring.nodes, self._wiring.rules
        fields = rules["first_node"], nodes["regulator"], nodes["low"], nodes["high"]
        return hashlib.sha256(b"|".join(field.tobytes() for field in fields)).hexdigest()

    def _owner(self, question: TrapQuestion) -> str:
        return self._family if question.is_percolated else self._fingerprint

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

        return _store.kept((self._fingerprint, start, most, start.base), find)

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

    def searched(self, key: bytes, budget: int, search: Search) -> Array | None:
        """A plateau's exits, if a search lists them within that much work. Mutants share them."""
        exits, work = _store.answers.get((self._family, key), (None, 0))
        if exits is None and work < budget:
            exits, work = search(key, budget)
            _store.keep((self._family, key), (exits, work), getattr(exits, "nbytes", 0))
        return exits if work <= budget else None

    def _inside(self, question: TrapQuestion, largest: bool, limit: int, halt: Halt) -> Cube | None:
        def find() -> Cube | None:
            idle = _idle_solvers(self._owner(question), largest)
            try:
                solver = idle.pop()
            except IndexError:
                wiring = unpatched(self._wiring) if question.is_percolated else self._wiring
                solver = Solver(wiring, largest, in_traps=True)
            try:
                found = solver.inside(
                    question.space, limit, halt, self._conflicts, question.undecided
                )
            except GaveUpError:
                return None
            idle.append(solver)
            return found[:, question.undecided]

        return _store.kept(self._key(question, largest, limit), find)


@lru_cache(maxsize=2 * _KEPT_NETWORKS)
def _idle_solvers(owner: str, largest: bool) -> list[Solver]:
    return []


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
_recent: OrderedDict[str, Answers] = OrderedDict()
_lock = threading.Lock()


def forget() -> None:
    """Drop every network's answers, so that a benchmark pays for them again."""
    with _lock:
        _recent.clear()
        _idle_solvers.cache_clear()
        _store.answers.clear()


def answers_for(fingerprint: str, wiring: Wiring) -> Answers:
    """This process's answers for a network. The last few used are kept."""
    with _lock:
        answers = _recent.setdefault(fingerprint, Answers(fingerprint, wiring))
        _recent.move_to_end(fingerprint)
        if len(_recent) > _KEPT_NETWORKS:
            _recent.popitem(last=False)
    return answers
