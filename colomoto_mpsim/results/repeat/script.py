"""A call and its earlier steps as a Python script, in which all that a user gave is a literal."""

import keyword
from collections import Counter
from typing import Any, NamedTuple

from colomoto_mpsim.errors import DamagedError, excerpt
from colomoto_mpsim.results.repeat.calls import ITEM, Call, FileArgument, steps_of
from colomoto_mpsim.results.repeat.saved import decode_steps, encode_steps

_LINE = 96  # characters, which fit in a report's column
_INDENT = "    "
_PRINTED = ("result", "table", "attractors")
# By the first word of a function's name, in the order in which they are written.
_IMPORTS = {
    "pathlib": "import pathlib",
    "algorecell_types": "import algorecell_types",
    "colomoto": "import colomoto.types",
    "pd": "import pandas as pd",
    "mpsim": "import colomoto_mpsim as mpsim",
}
_BUILT_IN = ("float", "set", "frozenset")


class Script(NamedTuple):
    """``files`` are those that it reads. ``missing`` says what its reader must fill in."""

    text: str
    files: list[str]
    missing: list[str]


def script_of(call: Call) -> Script:
    # By way of the saved form, so that a result has the same script once it is saved and loaded.
    steps = steps_of(decode_steps(encode_steps(call)))
    writer = _ScriptWriter(_variables(steps))
    body = [line for each in steps for line in writer.statements(each)]
    body += [f"print({name})" for name in writer.variables.values() if name in _PRINTED]
    imports = [line for module, line in _IMPORTS.items() if module in writer.modules]
    gaps = [f"{writer.variables[each]}, {each.missing}" for each in steps if each.missing]
    return Script("\n".join([*imports, "", *body, ""]), list(writer.files), gaps)


def _variables(steps: list[Call]) -> dict[Call, str]:
    """A name for each step. The last of a kind has the plain one: ``model_1``, then ``model``."""
    totals = Counter(each.variable for each in steps)
    seen: Counter[str] = Counter()
    names = {}
    for each in steps:
        seen[each.variable] += 1
        is_last = seen[each.variable] == totals[each.variable]
        names[each] = _name(each.variable) + ("" if is_last else f"_{seen[each.variable]}")
    return names


def _name(word: str) -> str:
    """A word that is written as code. One from a saved file could be anything."""
    if not word.isidentifier() or word.startswith("_") or keyword.iskeyword(word):
        raise DamagedError(f"the call that this result records is damaged at {excerpt(word)}")
    return word


class _Brackets(NamedTuple):
    """Items between brackets, on one line if they fit. Each has a prefix, such as ``seed=``."""

    opening: str
    items: list[tuple[str, "_Code"]]
    closing: str
    separator: str = ","


_Code = str | _Brackets


class _ScriptWriter:
    def __init__(self, variables: dict[Call, str]) -> None:
        self.variables = variables
        self.modules = {"mpsim"}
        self.files: dict[str, None] = {}

    def statements(self, step: Call) -> list[str]:
        name = self.variables[step]
        if step.missing:
            gap = "mpsim.load(...)" if step.variable == "model" else "..."
            lines = [f"{name} = {gap}  # fill this in"]
        else:
            lines = _lines(f"{name} = ", self._call(step), "", "")
        if step.attrs:
            lines += _lines(f"{name}.attrs = ", self._value(step.attrs), "", "")
        if step.model_hash:
            lines.append(f"assert {name}.fingerprint == {step.model_hash!r}")
        return lines

    def _call(self, call: Call) -> _Code:
        items = [("", self._value(value)) for value in call.arguments]
        items += [(f"{_name(key)}=", self._value(value)) for key, value in call.keywords.items()]
        if call.owner is None:
            words = [_name(word) for word in call.function.split(".")]
            if words[0] not in (*_IMPORTS, *_BUILT_IN):
                raise DamagedError(f"this result records the unknown call {excerpt(call.function)}")
            self.modules.add(words[0])
            return _Brackets(f"{'.'.join(words)}(", items, ")")
        owner = self.variables[call.owner]
        if call.function == ITEM:
            return f"{owner}[{_on_one_line(items[0][1])}]"
        member = f"{owner}.{_name(call.function)}"
        return member if call.is_attribute else _Brackets(f"{member}(", items, ")")

    def _value(self, value: Any) -> _Code:
        if isinstance(value, Call):
            return self.variables[value] if value.variable else self._call(value)
        if isinstance(value, FileArgument):
            self.files[value.path] = None
            return repr(value.path + value.choices)
        if isinstance(value, dict):
            items = [(f"{key!r}: ", self._value(item)) for key, item in value.items()]
            return _Brackets("{", items, "}")
        if isinstance(value, list):
            return _Brackets("[", [("", self._value(item)) for item in value], "]")
        if isinstance(value, tuple) and len(value) == 1:
            return f"({_on_one_line(self._value(value[0]))},)"
        if isinstance(value, tuple):
            return _Brackets("(", [("", self._value(item)) for item in value], ")")
        if isinstance(value, str) and len(lines := value.splitlines(keepends=True)) > 1:
            return _Brackets("(", [("", repr(line)) for line in lines], ")", separator="")
        return repr(value)


def _on_one_line(code: _Code) -> str:
    if isinstance(code, str):
        return code
    items = (prefix + _on_one_line(item) for prefix, item in code.items)
    return code.opening + f"{code.separator} ".join(items) + code.closing


def _lines(prefix: str, code: _Code, suffix: str, indent: str) -> list[str]:
    """Code on one line if it fits. Else each argument gets a line, while items share theirs."""
    whole = f"{indent}{prefix}{_on_one_line(code)}{suffix}"
    if isinstance(code, str) or len(whole) <= _LINE:
        return [whole]
    inner: list[str] = []
    can_share = False
    for own_prefix, item in code.items:
        lines = _lines(own_prefix, item, code.separator, indent + _INDENT)
        is_short = code.opening in ("[", "{") and len(lines) == 1
        if can_share and is_short and len(shared := f"{inner[-1]} {lines[0].lstrip()}") <= _LINE:
            inner[-1] = shared
        else:
            inner += lines
        can_share = is_short
    return [f"{indent}{prefix}{code.opening}", *inner, f"{indent}{code.closing}{suffix}"]
