"""The tokens and expressions that ``.bnd`` and ``.cfg`` files share, read without recursion."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion

_TOKEN = re.compile(
    r"""[ \t]*+ (
      [^\W\d]\w* | \$[^\W\d]\w* | [=!<>]= | && | \|\|
    | 0[xX] (?: [0-9a-fA-F]+\.?[0-9a-fA-F]* | \.[0-9a-fA-F]+ ) [pP][-+]?[0-9]+
    | (?: [0-9]+\.?[0-9]* | \.[0-9]+ ) (?: [eE][-+]?[0-9]+ )?
    | (?<=[^\n]) \#cell\b | //[^\n]* | \#[^\n]* | /\*.*?\*/ | /\*
    | " (?: [^"\\]++ | \\. )*+ "
    | .
    )""",
    re.VERBOSE | re.DOTALL,
)
_KINDS = re.compile(
    r"""(?P<population> \#cell\Z ) | (?P<unclosed> /\*\Z )
    | (?P<blank> [\s\u200b\u2060\u00ad\x1a] | // | \# | /\* )
    | (?P<hexadecimal> 0[xX] ) | (?P<number> \.?[0-9] )
    | (?P<name> [^\W\d] ) | (?P<parameter> \$. ) | (?P<string> ". ) | (?P<sign> )""",
    re.VERBOSE | re.DOTALL,
)
_FAULTS = {
    "population": "#cell is PopMaBoSS's, and populations are not read",
    "unclosed": "this comment is never closed with */",
}
_SPELLINGS = {"not": "!", "and": "&", "&&": "&", "or": "|", "||": "|", "xor": "^"}
_RANKS = ["^", "|", "&", "== !=", "< > <= >=", "+ -", "* /"]
_BINARY = {sign: rank for rank, signs in enumerate(_RANKS, 1) for sign in signs.split()}
_UNARY = {"!": "not", "-": "minus"}
_TIGHTNESS = {"?:": 0, **_BINARY, **dict.fromkeys(_UNARY.values(), len(_RANKS) + 1)}
_VALUES = {"number", "parameter"}
_OPERAND_STARTS = {*_VALUES, "name", "@", "(", "+", *_UNARY}
FUNCTIONS = ("log", "exp")


class Token(NamedTuple):
    """``kind`` is "number", "name", "parameter", "string", "end", or the sign itself."""

    kind: str
    text: str
    line: int


Expression = list[Token]
"""Operands before their operator. The kinds are "number", "name", "parameter" and "attribute";
"not", "minus", a binary sign and "?:"; and "call" or "call with base", of the function in text."""


def error_at(token: Token, message: str) -> MPSimError:
    return MPSimError(f"line {token.line}: {message}")


def _decimal(hexadecimal: str) -> str:
    """A number as MaBoSS writes it with ``--hexfloat``, such as ``0x1.8p+1``, in decimals."""
    try:
        return repr(float.fromhex(hexadecimal))
    except OverflowError:
        return "inf"


@lru_cache(maxsize=8192)
def _meaning(word: str) -> tuple[str, str, int]:
    """A token's kind and text, and the line ends in it."""
    found = _KINDS.match(word)
    assert found is not None
    kind, text = str(found.lastgroup), word
    if kind == "hexadecimal":
        kind, text = "number", _decimal(word)
    return _SPELLINGS.get(word.lower(), word if kind == "sign" else kind), text, word.count("\n")


def _tokens(text: str) -> Iterator[Token]:
    line = last = 1
    for kind, word, line_ends in map(_meaning, _TOKEN.findall(text)):
        if kind != "blank":
            if kind in _FAULTS:
                raise MPSimError(f"line {line}: {_FAULTS[kind]}")
            last = line
            yield tuple.__new__(Token, (kind, word, line))  # far quicker than the constructor
        line += line_ends
    while True:
        yield Token("end", "", last)


class Scanner:
    """The tokens of a file, with the ``next`` one in view."""

    def __init__(self, text: str) -> None:
        self._following = _tokens(text).__next__
        self.next = self._last = self._following()

    def take(self) -> Token:
        self._last, self.next = self.next, self._following()
        return self._last

    def accept(self, kind: str) -> bool:
        """Take the next token if it is of that kind."""
        return self.next.kind == kind and bool(self.take())

    def expect(self, kind: str, what: str = "") -> Token:
        if self.next.kind != kind:
            raise self.unexpected(what or repr(kind), belongs_before=kind == ";")
        self._last, self.next = self.next, self._following()
        return self._last

    def unexpected(self, wanted: str, belongs_before: bool = False) -> MPSimError:
        """The error for the next token, or for a gap at the end of the line before it."""
        found = "the end of the file" if self.next.kind == "end" else excerpt(self.next.text)
        if belongs_before and self._last.line < self.next.line:
            return error_at(
                self._last, f"expected {wanted} before {found} on line {self.next.line}"
            )
        return error_at(self.next, f"expected {wanted}, found {found}")

    def expression(self) -> Expression:
        """Read as far as an expression goes, by the shunting-yard method."""
        output: Expression = []
        waiting: list[Token] = []
        while True:
            output.append(self.take() if self.next.kind in _VALUES else self._operand(waiting))
            if len(output) > limits.MABOSS_TERMS:
                with located(f"line {self.next.line}"):
                    limits.enforce(len(output), limits.MABOSS_TERMS, "terms in an expression")
            while self.next.kind not in _BINARY and self.next.kind != "?":
                while waiting and waiting[-1].kind in _TIGHTNESS:
                    output.append(waiting.pop())
                if not waiting:
                    return output
                opened = waiting.pop()
                if opened.kind == "?":
                    self.expect(":", f"the ':' of the '?' on line {opened.line}")
                    waiting.append(Token("?:", opened.text, opened.line))
                    break
                if opened.kind == "call" and self.accept(","):
                    waiting.append(opened._replace(kind="call with base"))
                    break
                self.expect(")", f"the ')' of the '(' on line {opened.line}")
                if opened.kind != "(":
                    output.append(opened)
            else:
                tightness = _BINARY.get(self.next.kind, 1)
                while waiting and _TIGHTNESS.get(waiting[-1].kind, -1) >= tightness:
                    output.append(waiting.pop())
                waiting.append(self.take())

    def _operand(self, waiting: list[Token]) -> Token:
        """The next operand. The signs and brackets before it go to ``waiting``."""
        while True:
            if len(waiting) > limits.NESTING:
                with located(f"line {self.next.line}"):
                    limits.enforce(len(waiting), limits.NESTING, "nested brackets in a rule")
            if self.next.kind not in _OPERAND_STARTS:
                raise self.unexpected("a number, a name or '('")
            token = self.take()
            if token.kind == "@":
                return Token("attribute", *self.expect("name", "an attribute's name")[1:])
            if token.kind == "name" and self.accept("("):
                if token.text not in FUNCTIONS:
                    hint = suggestion(token.text, FUNCTIONS, 0.9) or "; MaBoSS has log and exp"
                    raise error_at(token, f"unknown function {excerpt(token.text)}{hint}")
                waiting.append(token._replace(kind="call"))
            elif token.kind in ("number", "name", "parameter"):
                return token
            elif token.kind == "(":
                waiting.append(token)
            elif token.kind != "+":
                waiting.append(Token(_UNARY[token.kind], token.text, token.line))
