"""The text of one rule, read into a `Formula` without recursion and without ``eval``."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from functools import lru_cache

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.model import operators
from colomoto_mpsim.model.formula import (
    FALSE,
    TRUE,
    Formula,
    conjunction,
    disjunction,
    negation,
    variable,
)
from colomoto_mpsim.model.spelling import NAME, QUOTED, any_of, is_name, unquoted

Atom = Callable[[str, str, int], Formula]
"""Gives the formula of ``name comparison level``. A bare name is ``name >= 1``."""

Syntax = Mapping[str, Callable[[Sequence[Formula]], Formula]]
"""The operators that stand between operands, from the one that binds tightest."""

USUAL: Syntax = {"&": conjunction, "xor": operators.exclusive, "|": disjunction}
AEON: Syntax = {
    "^": operators.exclusive,
    "&": conjunction,
    "|": disjunction,
    "=>": operators.implication,
    "<=>": operators.equivalence,
}

_COMPARED = r"\s*(?P<comparison>[=!<>]=|[=<>])\s*(?P<level>[0-9]{1,9})(?!\w)"
_SYMBOLS = {sign: sign for sign in "!&|(),01"} | {"~": "!", "&&": "&", "||": "|"}
_SYMBOLS |= {"¬": "!", "∧": "&", "∨": "|", "⊕": "xor"}  # noqa: RUF001
_WORDS = {"not": "!", "and": "&", "or": "|", "false": "0", "true": "1"}
_COPIED_FACTORS = 100
_CONSTANTS = {"0": FALSE, "1": TRUE}
_FUNCTIONS = {*operators.FUNCTIONS, *operators.COUNTS}
_OPENING, _CLOSING = re.compile(r"\s*\("), re.compile(r"\s*\)")


@lru_cache(maxsize=16)
def _tokens(odd_names: tuple[str, ...]) -> re.Pattern[str]:
    name = "|".join([any_of(odd_names)] * bool(odd_names) + [NAME, QUOTED])
    return re.compile(rf"(?P<name>{name})(?:{_COMPARED})?|&&|\|\||<?=>|\S")


class _Bracket:
    """An open bracket: its operands so far, and the operators between them.

    That of a ``function`` also has the ``arguments`` before the last comma, and may end with a
    ``count``. ``negated`` and ``calling`` are about the operand that comes next.
    """

    __slots__ = (
        *("arguments", "calling", "column", "count"),
        *("function", "is_product", "negated", "operands", "operators"),
    )

    def __init__(self, column: int, function: str = "") -> None:
        self.column, self.function = column, function
        self.operands: list[Formula] = []
        self.operators: list[str] = []
        self.arguments: list[Formula] = []
        self.count: int | None = None
        self.is_product = not function
        self.negated, self.calling = False, ""

    def add(self, formula: Formula, negations: dict[Formula, Formula]) -> None:
        """Add an operand. Sharing the negations keeps a long normal form small."""
        if self.negated:
            formula = negations.get(formula) or negations.setdefault(formula, negation(formula))
        self.operands.append(formula)
        self.negated, self.calling = False, ""

    def add_bracket(
        self, inner: "_Bracket", syntax: Syntax, negations: dict[Formula, Formula]
    ) -> None:
        """Add a closed bracket. A plain conjunction needs no node, unless copying it costs more."""
        is_long = self.operands and len(inner.operands) > _COPIED_FACTORS
        if not inner.is_product or self.negated or is_long or syntax is not USUAL:
            self.add(inner.close(syntax), negations)
        elif self.operands:
            self.operands += inner.operands
            self.operators += inner.operators
        else:
            self.operands, self.operators = inner.operands, inner.operators

    def take(self, syntax: Syntax) -> Formula:
        """The formula of the operands so far, which are then forgotten."""
        if not self.operators:
            return self.operands.pop()
        operands, between, present = self.operands, self.operators, set(self.operators)
        self.operands, self.operators = [], []
        if len(present) == 1:
            return syntax[between[0]](operands)
        if {"xor", "|"} <= present:
            raise MPSimError("XOR and OR need brackets, since tools differ on which binds tighter")
        for operator in filter(present.__contains__, syntax):
            groups = [operands[:1]]
            for sign, operand in zip(between, operands[1:], strict=True):
                if sign == operator:
                    groups[-1].append(operand)
                else:
                    groups.append([operand])
            operands = [syntax[operator](group) if len(group) > 1 else group[0] for group in groups]
            between = [sign for sign in between if sign != operator]
        return operands[0]

    def close(self, syntax: Syntax) -> Formula:
        if not self.function:
            return self.take(syntax)
        if self.function in operators.FUNCTIONS:
            return operators.FUNCTIONS[self.function]([*self.arguments, self.take(syntax)])
        if self.count is None:
            raise MPSimError(f"{self.function}( at column {self.column} must end with a number")
        return operators.COUNTS[self.function](self.arguments, self.count)

    def is_at_count(self) -> bool:
        is_fresh = not self.operands and not self.negated
        return self.function in operators.COUNTS and bool(self.arguments) and is_fresh


class _RuleParser:
    """One rule, token by token."""

    def __init__(
        self, text: str, declared: Container[str], atom: Atom | None, syntax: Syntax, column: int
    ) -> None:
        self.text, self.declared, self.atom, self.syntax = text, declared, atom, syntax
        self.brackets = [_Bracket(column)]
        self.atoms: dict[str, Formula] = {}
        self.negations: dict[Formula, Formula] = {}
        self.mentioned: dict[str, None] = {}

    def before_operand(self, match: re.Match[str], column: int) -> bool:
        """Take a token where an operand should start. Returns whether one is still wanted."""
        token, current = match[0], self.brackets[-1]
        if token in self.atoms:
            current.add(self.atoms[token], self.negations)
            return False
        kind = _SYMBOLS.get(token) or (
            token if token in self.declared else _WORDS.get(token.lower(), token)
        )
        if kind == "!":
            current.negated = not current.negated
            return True
        if kind == "(":
            self.brackets.append(_Bracket(column, current.calling))
            limits.enforce(len(self.brackets) - 1, limits.NESTING, "nested brackets in a rule")
            return True
        if kind in ("&", "|", ")", ","):
            raise MPSimError(f"expected a name, '!' or '(' at column {column}, found {token!r}")
        if _OPENING.match(self.text, match.end()):
            current.calling = token.lower()
            if current.calling not in _FUNCTIONS:
                raise MPSimError(
                    f"expected '&' or '|' at column {column + len(token)}, found '(': "
                    f"{excerpt(token)} is no known function"
                )
            return True
        is_number = token.isascii() and token.isdigit() and len(token) < 10
        if is_number and current.is_at_count() and _CLOSING.match(self.text, match.end()):
            current.count = int(token)
            return False
        formula = _CONSTANTS.get(kind) or self.read_atom(match, column)
        if not is_number and token.lower() not in _FUNCTIONS:  # those depend on their place
            self.atoms[token] = formula
        current.add(formula, self.negations)
        return False

    def after_operand(self, token: str, column: int) -> bool:
        """Take a token that follows an operand. Returns whether another is now wanted."""
        kind = _SYMBOLS.get(token) or _WORDS.get(token.lower(), token.lower())
        current = self.brackets[-1]
        if kind in self.syntax:
            current.operators.append(kind)
            current.is_product &= kind == "&"
        elif kind == "," and current.function:
            current.arguments.append(current.take(self.syntax))
        elif kind != ")":
            raise MPSimError(f"expected '&' or '|' at column {column}, found {excerpt(token)}")
        elif len(self.brackets) == 1:
            raise MPSimError(f"the ')' at column {column} closes nothing")
        else:
            self.brackets.pop()
            self.brackets[-1].add_bracket(current, self.syntax, self.negations)
        return kind != ")"

    def read_atom(self, match: re.Match[str], column: int) -> Formula:
        token, name = excerpt(match[0]), match["name"] or ""
        if name not in self.declared and not is_name(name):
            if name == unquoted(name):
                raise MPSimError(f"{token} at column {column} is neither a name nor 0 or 1")
            name = unquoted(name)
            if self.atom is None and name not in self.declared:
                raise MPSimError(f"{excerpt(name)} at column {column} is quoted, but has no rule")
        self.mentioned[name] = None
        if self.atom is not None:
            return self.atom(name, match["comparison"] or ">=", int(match["level"] or 1))
        if match["comparison"]:
            raise MPSimError(f"a Boolean rule cannot compare: {token} at column {column}")
        return variable(name)

    def read(self, odd_names: tuple[str, ...]) -> tuple[Formula, list[str]]:
        wants_operand, first_column = True, self.brackets[0].column
        for match in _tokens(odd_names).finditer(self.text):
            if wants_operand:
                wants_operand = self.before_operand(match, match.start() + first_column)
            else:
                wants_operand = self.after_operand(match[0], match.start() + first_column)
        if wants_operand:
            is_empty = not self.text.strip()
            raise MPSimError("empty rule" if is_empty else "the rule ends where a name should be")
        if len(self.brackets) > 1:
            raise MPSimError(f"the '(' at column {self.brackets[-1].column} is never closed")
        return self.brackets[0].close(self.syntax), list(self.mentioned)


def parse_rule(
    text: str,
    declared: Container[str] = (),
    atom: Atom | None = None,
    first_column: int = 1,
    odd_names: Sequence[str] = (),
    syntax: Syntax = USUAL,
) -> tuple[Formula, list[str]]:
    """Read a rule. Returns it, with the names that it mentions in order of first appearance.

    A ``declared`` name is a name even if it is spelt like a keyword, and may stand in quotes.
    The ``odd_names`` among them are also found bare, if the rule cannot be read without them.
    Comparisons such as ``E2F1 >= 2`` are allowed only when ``atom`` is there to translate them.
    """
    try:
        return _RuleParser(text, declared, atom, syntax, first_column).read(())
    except MPSimError:
        if not (present := tuple(name for name in odd_names if name in text)):
            raise
    return _RuleParser(text, declared, atom, syntax, first_column).read(present)
