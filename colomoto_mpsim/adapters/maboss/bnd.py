"""The nodes of a ``.bnd`` file, with their attributes."""

import re
from typing import NamedTuple

from colomoto_mpsim.adapters.maboss.syntax import Expression, Scanner, Token, error_at
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError

_POPULATION = ("division", "death")
_COMMENT = re.compile(r"//[^\n]*|#[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)


class Node(NamedTuple):
    """The attributes are those with an expression: a string is a note, and is not kept."""

    name: str
    line: int
    attributes: dict[str, Expression]


def without_comments(text: str) -> str:
    return _COMMENT.sub(" ", text)


def is_bnd(text: str) -> bool:
    """Whether a text is meant as a ``.bnd``. One with only ``A, rule`` lines is left to bnet."""
    if text.lstrip().startswith(("<", "{")) or ("{" not in text and ":" not in text):
        return False
    code = without_comments(text)
    if re.search(r"(?i)\bnode\s++[^\s{},]++\s*+\{", code):
        return True
    if "<-" in code or not re.match(r"\s*+\w++\s*+:", code):
        return False
    try:
        nodes = read_nodes(text)
    except MPSimError:
        return False
    rules = (node.attributes.get("logic", []) for node in nodes.values())
    return all(token.text in nodes for rule in rules for token in rule if token.kind == "name")


def read_nodes(text: str) -> dict[str, Node]:
    scanner, nodes = Scanner(text), dict[str, Node]()
    while scanner.next.kind != "end":
        if scanner.accept(";"):
            continue
        node = _node(scanner)
        if node.name == "targets" and _is_header(node):
            continue
        if (first := nodes.setdefault(node.name, node)) is not node:
            raise MPSimError(
                f"line {node.line}: {node.name} is already defined on line {first.line}"
            )
        limits.enforce(len(nodes), limits.COMPONENTS, "components")
    return nodes


def _is_header(node: Node) -> bool:
    return [token.text for token in node.attributes.get("logic", [])] == ["factors"]


def _node(scanner: Scanner) -> Node:
    first = scanner.expect("name", "'node NAME { ... }'")
    if scanner.accept(":") or scanner.accept(","):
        return Node(first.text, first.line, {"logic": scanner.expression()})
    if first.text.lower() in _POPULATION:
        raise error_at(first, f"{first.text} is PopMaBoSS's, and populations are not read")
    if first.text.lower() != "node":
        raise error_at(first, f"expected 'node NAME {{ ... }}', found {first.text[:60]!r}")
    name = scanner.expect("name", "the node's name")
    scanner.expect("{")
    return Node(name.text, name.line, _attributes(scanner, name))


def _attributes(scanner: Scanner, node: Token) -> dict[str, Expression]:
    attributes = {}
    while not scanner.accept("}"):
        wanted = f"an attribute or the '}}' of {node.text}"
        if scanner.next.text.lower() == "node":
            raise scanner.unexpected(wanted)
        name = scanner.expect("name", wanted).text
        scanner.expect("=")
        if not scanner.accept("string"):
            attributes[name] = scanner.expression()
        scanner.expect(";")
    return attributes
