"""A rule compiled to a reduced decision diagram, with the true sign of each regulator."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from biodivine_aeon import Bdd, BddVariableSet
from numpy.typing import NDArray

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import LimitError
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    Op,
    conjunction,
    disjunction,
    fold,
    literal,
    polarities,
    substitute,
    terms_in,
)

BOTH_SIGNS = 0
FREE = 2
"""The value of a free component in an array that holds a sub-hypercube."""

_PRIME = 2**127 - 1
_KEPT_NODES = 200


@dataclass(frozen=True, eq=False)
class Rule:
    """A Boolean function.

    ``regulators`` are the variables that it really depends on, and ``signs`` has +1, -1 or
    `BOTH_SIGNS` for each. ``nodes`` are the diagram's tests ``(regulator's position, low, high)``,
    children first. References 0 and 1 are the constants, and ``k + 2`` is ``nodes[k]``.
    """

    formula: Formula
    regulators: tuple[str, ...]
    signs: tuple[int, ...]
    nodes: tuple[tuple[int, int, int], ...]
    root: int

    @property
    def is_monotone(self) -> bool:
        return BOTH_SIGNS not in self.signs

    @property
    def constant(self) -> int | None:
        """The rule's value if it has only one."""
        return self.root if self.root < 2 else None

    def __call__(self, x: Mapping[str, int]) -> int:
        reference = self.root
        while reference > 1:
            position, low, high = self.nodes[reference - 2]
            reference = high if x[self.regulators[position]] else low
        return reference

    def can_give(self, value: int, cube: NDArray[np.uint8], index: Mapping[str, int]) -> bool:
        """Whether the rule gives ``value`` somewhere on a sub-hypercube."""
        levels = [int(cube[index[name]]) for name in self.regulators]
        gives = [value == 0, value == 1]
        for position, low, high in self.nodes:
            level = levels[position]
            gives.append((level != 1 and gives[low]) or (level != 0 and gives[high]))
        return gives[self.root]

    def holds_on(self, cubes: NDArray[np.uint8], index: Mapping[str, int]) -> NDArray[np.bool_]:
        """For each row of ``cubes``, whether the rule is 1 on that whole sub-hypercube."""
        return self._always(1, cubes, index)

    def values_on(self, cubes: NDArray[np.uint8], index: Mapping[str, int]) -> NDArray[np.uint8]:
        """For each row of ``cubes``, the rule's one value there, or `FREE` if it has both."""
        zero, one = (self._always(value, cubes, index) for value in (0, 1))
        return np.where(zero | one, one, FREE).astype(np.uint8)

    def _always(
        self, value: int, cubes: NDArray[np.uint8], index: Mapping[str, int]
    ) -> NDArray[np.bool_]:
        columns = [cubes[:, index[name]] for name in self.regulators]
        zero = [np.packbits(column == 0) for column in columns]
        one = [np.packbits(column == 1) for column in columns]
        holds = [np.packbits(np.full(len(cubes), leaf == value)) for leaf in (0, 1)]
        for position, low, high in self.nodes:
            holds.append((one[position] | holds[low]) & (zero[position] | holds[high]))
        return np.unpackbits(holds[self.root], count=len(cubes)).astype(bool)

    @cached_property
    def signature(self) -> int:
        """A hash of the function, whatever its spelling or the order of its diagram.

        It is the value, modulo a large prime, of the function's multilinear polynomial at a
        point that the regulators' names fix. Saved results hold it, so it must never change.
        """
        point = [
            int.from_bytes(hashlib.sha256(name.encode(errors="surrogatepass")).digest()) % _PRIME
            for name in self.regulators
        ]
        values = [0, 1]
        for position, low, high in self.nodes:
            values.append((values[low] + point[position] * (values[high] - values[low])) % _PRIME)
        return values[self.root]


class Compiler:
    """Builds one rule's diagram with AEON, within the limits on size and work.

    Variables are ordered by first appearance, which keeps those of one clause together.
    """

    def __init__(self, names: Sequence[str]) -> None:
        limits.enforce(len(names), limits.REGULATORS, "regulators in a rule")
        self.context = BddVariableSet(len(names))
        self.variables = dict(zip(names, self.context.variable_ids(), strict=True))
        self.work = 0

    def spend(self, diagram: Bdd) -> Bdd:
        self.work += diagram.node_count()
        limits.enforce(self.work, limits.DIAGRAM_WORK, "nodes made to build a decision diagram")
        return diagram

    def visit(self, node: Formula, operands: list[Bdd]) -> Bdd:
        if node.op is Op.VARIABLE:
            return self.context.mk_literal(self.variables[node.name], True)
        if node.op is Op.NOT:
            return self.spend(operands[0].l_not())
        if not operands:
            return self.context.mk_const(node.op is Op.TRUE)
        combine = Bdd.l_and if node.op is Op.AND else Bdd.l_or
        try:
            while len(operands) > 1:  # by pairs, so that few of the operations are large
                pairs = zip(operands[::2], operands[1::2], strict=False)
                odd = operands[-1:] if len(operands) % 2 else []
                operands = [self.spend(combine(a, b, limits.DIAGRAM_NODES)) for a, b in pairs] + odd
        except InterruptedError:
            raise LimitError(
                f"past the limit of {limits.DIAGRAM_NODES:,} nodes in a rule's decision diagram"
            ) from None
        return operands[0]

    def sign(self, diagram: Bdd, name: str, written: set[bool]) -> int:
        if len(written) == 1:
            return 1 if True in written else -1
        low, high = (
            self.spend(diagram.r_restrict({self.variables[name]: value})) for value in (False, True)
        )
        return 1 if low.implies(high) else -1 if high.implies(low) else BOTH_SIGNS


def compile_rule(formula: Formula) -> Rule:
    rule: Rule = formula.compiled or _compile(formula)
    if len(rule.nodes) <= _KEPT_NODES:
        formula.compiled = rule
    return rule


def _compile(formula: Formula) -> Rule:
    written = polarities(formula)
    names = list(written)
    compiler = Compiler(names)
    diagram = fold(formula, compiler.visit)
    # AEON lists "variable,low,high" for the constants, then for each test after its children.
    rows = [tuple(map(int, row.split(","))) for row in diagram.data_string().strip("|").split("|")]
    used = sorted({row[0] for row in rows[2:]})
    position = {variable: rank for rank, variable in enumerate(used)}
    regulators = tuple(names[variable] for variable in used)
    return Rule(
        formula,
        regulators,
        signs=tuple(compiler.sign(diagram, name, written[name]) for name in regulators),
        nodes=tuple((position[variable], low, high) for variable, low, high in rows[2:]),
        root=len(rows) - 1,
    )


def rule_from_diagram(regulators: Sequence[str], nodes: Sequence[Sequence[int]], root: int) -> Rule:
    """The rule of a diagram given as `Rule` holds one."""
    formulas = [FALSE, TRUE]
    for position, low, high in nodes:
        branches = ((0, formulas[low]), (1, formulas[high]))
        name = regulators[position]
        formulas.append(disjunction(conjunction([literal(name, v), f]) for v, f in branches))
    return compile_rule(formulas[root])


def simplest(rule: Rule) -> Formula:
    """The rule's formula without the variables that make no difference."""
    idle = polarities(rule.formula).keys() - set(rule.regulators)
    return (
        substitute(rule.formula, dict.fromkeys(idle, FALSE), pinned=True) if idle else rule.formula
    )


def written_out(rule: Rule) -> Formula:
    """`simplest`, for a target that repeats each shared part, which may be too much."""
    formula = simplest(rule)
    limits.enforce(terms_in(formula), limits.WRITTEN_TERMS, "terms in a rule that is written out")
    return formula
