"""The prime implicants of a rule."""

from biodivine_aeon import Bdd

from colomoto_mpsim import limits
from colomoto_mpsim.model.formula import fold
from colomoto_mpsim.model.rule import Compiler, Rule, simplest

Implicant = frozenset[tuple[str, int]]


def prime_implicants(rule: Rule, value: int) -> list[dict[str, int]]:
    """The smallest partial states on which the rule gives ``value``, in a fixed order."""
    compiler = Compiler(rule.regulators)
    root = fold(simplest(rule), compiler.visit)
    root = root if value else root.l_not()
    names = {variable: name for name, variable in compiler.variables.items()}
    primes: dict[Bdd, set[Implicant]] = {
        compiler.context.mk_false(): set(),
        compiler.context.mk_true(): {frozenset()},
    }
    stack, made = [root], 0
    while stack:
        diagram = stack[-1]
        if diagram in primes:
            stack.pop()
            continue
        top = diagram.node_variable(diagram.root())
        assert top is not None
        low, high = (diagram.r_restrict({top: branch}) for branch in (False, True))
        both = compiler.spend(low.l_and(high))
        if missing := [part for part in (low, high, both) if part not in primes]:
            stack += missing
            continue
        # A prime either does without the top variable, or is a new prime of one of its branches.
        primes[diagram] = primes[both] | {
            implicant | {(names[top], branch)}
            for branch, part in enumerate((low, high))
            for implicant in primes[part] - primes[both]
        }
        made += len(primes[diagram])
        limits.enforce(made, limits.IMPLICANTS, "implicants made for one rule")
    return [dict(implicant) for implicant in sorted(map(sorted, primes[root]))]
