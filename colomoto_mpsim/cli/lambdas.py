"""The Python lambdas of mpbn-sim's set-up files, read from their syntax tree and never run."""

import ast
import operator
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model.components import Components

Reader = Callable[[Mapping[str, Any]], Any]

_MAX_LENGTH, _MAX_NESTING = 10_000, 100
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}


def read_condition(text: str, components: Components) -> Callable[[Mapping[str, Any]], bool]:
    """The test on an attractor that ``lambda a: a['x'] == 1 and ...`` stands for."""
    limits.enforce(len(text), _MAX_LENGTH, "characters in a lambda")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise MPSimError(f"cannot read {excerpt(text)}: it is no Python expression") from None
    if not isinstance(tree, ast.Lambda) or len(tree.args.args) != 1:
        raise MPSimError(f"expected a lambda of one argument, not {excerpt(text)}")
    reader = _reader(tree.body, tree.args.args[0].arg, components, 0)

    def holds(attractor: Mapping[str, Any]) -> bool:
        try:
            return bool(reader(attractor))
        except TypeError as error:
            raise MPSimError(f"{excerpt(text)} fails on an attractor: {error}") from None

    return holds


def _reader(node: ast.expr, argument: str, components: Components, depth: int) -> Reader:
    limits.enforce(depth, _MAX_NESTING, "levels of nesting in a lambda")

    def readers(*nodes: ast.expr) -> list[Reader]:
        return [_reader(each, argument, components, depth + 1) for each in nodes]

    match node:
        case ast.Constant(int() | str() as value):
            return lambda _: value
        case ast.Tuple(items) | ast.List(items) | ast.Set(items):
            parts = readers(*items)
            return lambda a: [part(a) for part in parts]
        case ast.Subscript(ast.Name(owner), ast.Constant(str(name))) if owner == argument:
            if len(bits := components.bits(name)) > 1:
                raise MPSimError(f"{name} is multivalued: test its bits {', '.join(bits)}")
            return operator.itemgetter(bits[0])
        case ast.UnaryOp(ast.Not(), operand):
            [part] = readers(operand)
            return lambda a: not part(a)
        case ast.BoolOp(op, values):
            parts, join = readers(*values), all if isinstance(op, ast.And) else any
            return lambda a: join(part(a) for part in parts)
        case ast.Compare(left, ops, rights) if all(type(op) in _COMPARISONS for op in ops):
            parts, tests = readers(left, *rights), [_COMPARISONS[type(op)] for op in ops]
            return lambda a: all(test(parts[k](a), parts[k + 1](a)) for k, test in enumerate(tests))
    raise MPSimError(
        f"unsupported {type(node).__name__} at column {node.col_offset + 1}: a label's lambda may "
        f"hold comparisons of {argument}['name'], with and, or and not"
    )
