"""Walking another library's expression tree without recursion."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


def translate(
    root: Any, children: Callable[[Any], Sequence[Any]], build: Callable[[Any, list[T]], T]
) -> T:
    """``build(node, what its children gave)``, from the leaves up."""
    values: list[T] = []
    stack: list[tuple[Any, int | None]] = [(root, None)]
    while stack:
        node, first = stack.pop()
        if first is None:
            stack.append((node, len(values)))
            stack.extend((child, None) for child in reversed(children(node)))
        else:
            values[first:] = [build(node, values[first:])]
    return values[0]
