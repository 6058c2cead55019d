"""Rules as sums of products: all their prime implicants, or enough of them to cover the rule.

Their number may be exponential, so an implicant is an integer until it is known that all fit.
"""

from collections.abc import Callable, Collection, Generator, Hashable
from typing import Any, TypeVar

from biodivine_aeon import Bdd

from colomoto_mpsim.common import limits
from colomoto_mpsim.model.formula import fold
from colomoto_mpsim.model.rule import Compiler, Rule, simplest

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
_Cover = tuple[list[int], Bdd]


def _unrolled(step: Callable[[K], Generator[K, T, T]], root: K) -> T:
    """A memoised recursion without the stack: ``step`` yields calls, and is sent results."""
    known: dict[K, T] = {}
    stack, result = [(root, step(root))], None
    while stack:
        key, frame = stack[-1]
        try:
            call = frame.send(result)  # type: ignore[arg-type]
        except StopIteration as done:
            result = known[key] = done.value
            stack.pop()
        else:
            if (result := known.get(call)) is None:
                stack.append((call, step(call)))
    return known[root]


class _Implicants:
    """Bit ``2k + v`` of an implicant says that the k-th regulator from the last has the value v."""

    def __init__(self, rule: Rule) -> None:
        self._compiler = Compiler(rule.regulators)
        self._names = rule.regulators[::-1]
        self._rank = {self._compiler.variables[name]: k for k, name in enumerate(self._names)}
        self._made = 0
        self.diagram = fold(simplest(rule), self._compiler.visit)

    def _top(self, *diagrams: Bdd) -> Any:
        tops = (diagram.node_variable(diagram.root()) for diagram in diagrams)
        return max((top for top in tops if top is not None), key=self._rank.__getitem__)

    def _branches(self, diagram: Bdd, top: Any) -> list[Bdd]:
        return [diagram.r_restrict({top: value}) for value in (False, True)]

    def _joined(self, top: Any, free: Collection[int], *branches: Collection[int]) -> list[int]:
        """The implicants that do without ``top``, and those that need it at 0 and at 1."""
        rank = self._rank[top]
        self._made += (len(free) + sum(map(len, branches))) * (1 + rank // 1000)
        limits.enforce(self._made, limits.IMPLICANTS, "implicants made for one rule")
        joined = list(free)
        for value, implicants in enumerate(branches):
            bit = 1 << 2 * rank + value
            joined += [implicant | bit for implicant in implicants]
        return joined

    def primes(self, diagram: Bdd) -> Generator[Bdd, set[int], set[int]]:
        """A prime either does without the top variable, or is a new prime of one branch."""
        if diagram.is_false() or diagram.is_true():
            return {0} if diagram.is_true() else set()
        top = self._top(diagram)
        low, high = self._branches(diagram, top)
        free = yield self._compiler.spend(low.l_and(high))
        return set(self._joined(top, free, (yield low) - free, (yield high) - free))

    def cover(self, bounds: tuple[Bdd, Bdd]) -> Generator[tuple[Bdd, Bdd], _Cover, _Cover]:
        """Minato's irredundant cover of some function between two bounds, with that function."""
        least, most = bounds
        if least.is_false() or most.is_true():
            return ([], least) if least.is_false() else ([0], most)
        top, spend = self._top(least, most), self._compiler.spend
        (least0, least1), (most0, most1) = self._branches(least, top), self._branches(most, top)
        low, covered0 = yield spend(least0.l_and_not(most1)), most0
        high, covered1 = yield spend(least1.l_and_not(most0)), most1
        rest = least0.l_and_not(covered0).l_or(least1.l_and_not(covered1))
        free, covered = yield spend(rest), spend(most0.l_and(most1))
        on = self._compiler.context.mk_literal(top, True)
        covered = covered.l_or(covered0.l_and_not(on)).l_or(covered1.l_and(on))
        return self._joined(top, free, low, high), spend(covered)

    def spelt(self, implicants: Collection[int]) -> list[dict[str, int]]:
        literals = sum(implicant.bit_count() for implicant in implicants)
        limits.enforce(literals, limits.LITERALS, "literals in the implicants of one rule")
        entries = [(name, value) for name in self._names for value in (0, 1)]

        def listed(implicant: int) -> list[tuple[str, int]]:
            found = []
            while implicant:
                position = implicant.bit_length() - 1
                found.append(entries[position])
                implicant ^= 1 << position
            return sorted(found)

        return [dict(implicant) for implicant in sorted(map(listed, implicants))]


def prime_implicants(rule: Rule, value: int) -> list[dict[str, int]]:
    """The smallest partial states on which the rule gives ``value``, in a fixed order."""
    work = _Implicants(rule)
    return work.spelt(_unrolled(work.primes, work.diagram if value else work.diagram.l_not()))


def covering_implicants(rule: Rule) -> list[dict[str, int]]:
    """Prime implicants that make up the rule, none of which can be left out."""
    work = _Implicants(rule)
    return work.spelt(_unrolled(work.cover, (work.diagram, work.diagram))[0])
