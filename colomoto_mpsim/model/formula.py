"""Boolean formulas as their authors wrote them.

Published rules nest over 10,000 deep, so nothing here recurses: `fold` is the one traversal.
"""

from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from typing import Any, TypeVar

T = TypeVar("T")


class Op(Enum):
    FALSE = "0"
    TRUE = "1"
    VARIABLE = "variable"
    NOT = "!"
    AND = "&"
    OR = "|"


class Formula:
    """A node of a formula. Build them with this module's functions, and never change them.

    By default, `substitute` leaves a *pinned* variable alone. ``compiled`` is where
    `rule.compile_rule` keeps its result, for a formula that several models share.
    """

    __slots__ = ("args", "compiled", "name", "op", "pinned")

    def __init__(
        self, op: Op, args: tuple["Formula", ...] = (), name: str = "", pinned: bool = False
    ) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.pinned = pinned
        self.compiled: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        rows: list[tuple[Op, list[int], str, bool]] = []

        def add_row(node: Formula, args: list[int]) -> int:
            rows.append((node.op, args, node.name, node.pinned))
            return len(rows) - 1

        fold(self, add_row)
        return _from_rows, (rows,)


FALSE = Formula(Op.FALSE)
TRUE = Formula(Op.TRUE)


def _from_rows(rows: list[tuple[Op, list[int], str, bool]]) -> Formula:
    nodes: list[Formula] = []
    for op, args, name, pinned in rows:
        nodes.append(Formula(op, tuple(nodes[row] for row in args), name, pinned))
    return nodes[-1]


def constant(value: object) -> Formula:
    return TRUE if value else FALSE


def variable(name: str, pinned: bool = False) -> Formula:
    return Formula(Op.VARIABLE, name=name, pinned=pinned)


def negation(formula: Formula) -> Formula:
    if formula.op is Op.NOT:
        return formula.args[0]
    if formula.op in (Op.FALSE, Op.TRUE):
        return constant(formula.op is Op.FALSE)
    return Formula(Op.NOT, (formula,))


def literal(name: str, value: object) -> Formula:
    return variable(name) if value else negation(variable(name))


def conjunction(formulas: Iterable[Formula]) -> Formula:
    return _join(Op.AND, formulas, neutral=TRUE, absorbing=FALSE)


def disjunction(formulas: Iterable[Formula]) -> Formula:
    return _join(Op.OR, formulas, neutral=FALSE, absorbing=TRUE)


def _join(op: Op, formulas: Iterable[Formula], neutral: Formula, absorbing: Formula) -> Formula:
    args = [formula for formula in formulas if formula.op is not neutral.op]
    for formula in args:
        if formula.op is absorbing.op:
            return absorbing
    if len(args) < 2:
        return args[0] if args else neutral
    return Formula(op, tuple(args))


def _operands(node: Formula) -> tuple[Formula, ...]:
    """A node's arguments, reading ``(a | b) | c`` as ``a | b | c``."""
    if not any(arg.op is node.op for arg in node.args):
        return node.args
    operands, seen, stack = [], set(), [node]
    while stack:
        current = stack.pop()
        if current.op is not node.op:
            operands.append(current)
        elif current not in seen:
            seen.add(current)
            stack.extend(reversed(current.args))
    return tuple(operands)


def fold(formula: Formula, visit: Callable[[Formula, list[T]], T]) -> T:
    """Compute ``visit(node, values of its operands)`` bottom-up and left to right.

    A node that several others share is visited once.
    """
    values: dict[Formula, T] = {}
    stack: list[tuple[Formula, tuple[Formula, ...] | None]] = [(formula, None)]
    while stack:
        node, operands = stack.pop()
        if operands is not None:
            values[node] = visit(node, [values[operand] for operand in operands])
        elif node not in values and not node.args:
            values[node] = visit(node, [])
        elif node not in values:
            operands = _operands(node)
            stack.append((node, operands))
            stack.extend((operand, None) for operand in reversed(operands) if operand not in values)
    return values[formula]


def terms_in(formula: Formula) -> int:
    """The size of its text, which repeats each part that the formula shares."""
    return int(fold(formula, lambda _, sizes: 1 + sum(sizes)))


def polarities(formula: Formula) -> dict[str, set[bool]]:
    """For each variable, by first appearance: is it written plain (True), negated, or both?"""
    found: dict[str, set[bool]] = {}
    seen, stack = set(), [(formula, True)]
    while stack:
        entry = node, positive = stack.pop()
        if entry in seen:
            continue
        seen.add(entry)
        if node.op is Op.VARIABLE:
            found.setdefault(node.name, set()).add(positive)
        else:
            positive ^= node.op is Op.NOT
            stack.extend([(arg, positive) for arg in reversed(node.args)])
    return found


def substitute(
    formula: Formula, replacements: Mapping[str, Formula], pinned: bool = False
) -> Formula:
    """Replace variables by formulas; the ``pinned`` ones too if asked."""

    def rebuild(node: Formula, args: list[Formula]) -> Formula:
        if node.op is Op.VARIABLE and (pinned or not node.pinned):
            return replacements.get(node.name, node)
        if node.op is Op.NOT:
            return negation(args[0])
        if node.op is Op.AND:
            return conjunction(args)
        return disjunction(args) if node.op is Op.OR else node

    return fold(formula, rebuild)


def to_text(formula: Formula, spell: Callable[[str], str] = str) -> str:
    """The formula in bnet syntax, with each variable written as ``spell(name)``."""
    pieces: list[str] = []
    stack: list[Formula | str] = [formula]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif not item.args:
            pieces.append(spell(item.name) if item.op is Op.VARIABLE else item.op.value)
        else:
            parts: list[Formula | str] = []
            for operand in _operands(item):
                parts.append("!" if item.op is Op.NOT else f" {item.op.value} " if parts else "")
                parts += ["(", operand, ")"] if operand.op in (Op.AND, Op.OR) else [operand]
            stack.extend(reversed(parts))
    return "".join(pieces)
