"""`Call`: what made a model, an ensemble or a result, with its arguments as plain data."""

import dataclasses
import inspect
import itertools
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
from colomoto.types import Hypercube

from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.model.tables.sheet import file_of, is_table

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Larger arguments would swamp each report and saved result. They belong in files.
_MOST_CELLS = 100_000
_MOST_CHARACTERS = 1_000_000
# These say where and how fast the work is done. No figure depends on them.
_NOT_RECORDED = frozenset({"jobs", "executor", "checkpoint", "progress"})
ITEM = "[]"  # the function of ``owner[key]``


class FileArgument(NamedTuple):
    """A file that was given by its path, with any choices after that, as in ``#values=on``."""

    path: str
    choices: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Call:
    """``function(*arguments, **keywords)``, or that method of an ``owner``.

    A step has the name of a ``variable``. One with no function is ``missing``. One that gives a
    model may have the ``model_hash`` to check it by, and one that gives a table its ``attrs``.
    """

    variable: str = ""
    function: str = ""
    owner: "Call | None" = None
    arguments: tuple[Any, ...] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)
    is_attribute: bool = False
    model_hash: str = ""
    attrs: Mapping[str, Any] = field(default_factory=dict)
    missing: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        """The earlier steps go first, or pickle would recurse through all of a long history."""
        return _unpickled, (steps_of(self)[:-1], vars(self))


def _unpickled(_earlier: list[Call], fields: dict[str, Any]) -> Call:
    return Call(**fields)


def steps_of(call: Call) -> list[Call]:
    """The steps that a call needs, each after those that it needs itself, and then the call."""
    ordered: dict[Call, None] = {}
    pending = [(call, _needed_by(call))]
    while pending:
        current, needed = pending[-1]
        if (earlier := next((each for each in needed if each not in ordered), None)) is None:
            ordered[current] = None
            pending.pop()
        else:
            pending.append((earlier, _needed_by(earlier)))
    return list(ordered)


def _needed_by(call: Call) -> Iterator[Call]:
    found = leaves([call.owner, call.arguments, call.keywords])
    return (each for each in found if isinstance(each, Call))


class Repeatable:
    """What can say which call made it."""

    __slots__ = ()

    def _made_by(self) -> Call:
        raise NotImplementedError


def step(variable: str, function: str, /, *arguments: Any, **keywords: Any) -> Call:
    """A call of a function by its dotted name. Keywords that are None are left out."""
    given = {name: value for name, value in keywords.items() if value is not None}
    return _call(variable, function, None, arguments, given)


def method_step(
    variable: str, owner: Any, method: str, /, *arguments: Any, **keywords: Any
) -> Call:
    given = {name: value for name, value in keywords.items() if value is not None}
    return _call(variable, method, owner, arguments, given)


def missing(variable: str, what: str, model_hash: str = "") -> Call:
    return Call(variable=variable, missing=what, model_hash=model_hash)


def _call(
    variable: str, function: str, owner: Any, arguments: Iterable[Any], keywords: Mapping[str, Any]
) -> Call:
    owner = _copied(owner, variable)
    arguments = tuple(_copied(value, "given") for value in arguments)
    keywords = {name: _copied(value, name) for name, value in keywords.items()}
    return Call(variable, function, owner, arguments, keywords)


def leaves(value: Any) -> Iterator[Any]:
    """The steps and the files within a recorded value."""
    if isinstance(value, FileArgument) or (isinstance(value, Call) and value.variable):
        yield value
    elif isinstance(value, Call):
        yield from leaves([value.arguments, value.keywords])
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            if not isinstance(item, str | int | float):
                yield from leaves(item)


def as_file(source: Any) -> Any:
    """A model's source, as a file if it names one. `_copied` only knows tables by their names."""
    if isinstance(source, list | tuple):
        return [as_file(each) for each in source]
    if isinstance(source, str | os.PathLike) and os.path.exists(path := os.path.expanduser(source)):
        return FileArgument(os.path.abspath(path))
    return source


def _in_place(function: str, /, *arguments: Any, **keywords: Any) -> Call:
    return step("", function, *arguments, **keywords)


def _copied(value: Any, name: str) -> Any:
    """A value as plain data and calls, which later changes leave alone. ``name`` is its role."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | Call | FileArgument):
        return value
    if isinstance(value, int):
        return int(value)
    if isinstance(value, str):
        return _copied_text(str(value), name)
    if isinstance(value, float):
        return value if math.isfinite(value) else _in_place("float", str(value))
    if isinstance(value, Repeatable):
        return value._made_by()
    if isinstance(value, os.PathLike):
        return _in_place("pathlib.Path", _file(os.fspath(value)))
    if isinstance(value, pd.DataFrame | pd.Series):
        return _copied_table(value, name)
    if (made := _constructor_call(value)) is not None:
        return made
    if isinstance(value, Mapping):
        return {_copied_key(key): _copied(item, name) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        kind = "set" if isinstance(value, set) else "frozenset"
        return _in_place(kind, sorted(value, key=repr))
    is_record = hasattr(value, "_fields")  # a named tuple is more than its items
    if isinstance(value, Iterable) and not isinstance(value, Iterator | bytes) and not is_record:
        if type(value).__name__ == "ReprogrammingStrategies":
            value = [strategy for strategy, _properties in value]
        items = [_copied(item, name) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    return missing(name, f"the {type(value).__name__} object that was given")


def _copied_key(key: Any) -> Any:
    """A key is a name or a level, or a tuple of them, and never a file."""
    if isinstance(key, tuple):
        return tuple(map(_copied_key, key))
    key = key.item() if isinstance(key, np.generic) else key
    return key if key is None or type(key) in (bool, int, float) else str(key)


def _copied_text(text: str, name: str) -> Any:
    if len(text) > _MOST_CHARACTERS:
        return missing(name, f"the text of {len(text):,} characters that was given")
    return _file(text) if "." in text and is_table(text) and os.path.isfile(file_of(text)) else text


def _file(text: str) -> FileArgument:
    path = text if os.path.exists(text) else file_of(text)
    return FileArgument(os.path.abspath(path), text.removeprefix(path))


def _constructor_call(value: Any) -> Call | None:
    """The call that makes one of our own small classes, or one of CoLoMoTo's."""
    kind = type(value)
    if isinstance(value, Hypercube):
        return _in_place("colomoto.types.Hypercube", dict(value))
    if isinstance(value, Score):
        return _in_place("mpsim.Score", value.weights)
    if kind.__module__ == "algorecell_types" and hasattr(value, "args"):
        return _in_place(f"algorecell_types.{kind.__name__}", *value.args)
    is_public = getattr(sys.modules["colomoto_mpsim"], kind.__name__, None) is kind
    if is_public and dataclasses.is_dataclass(value):
        fields = {
            each.name: getattr(value, each.name)
            for each in dataclasses.fields(value)
            if each.init and not _is_default(getattr(value, each.name), each.default)
        }
        return _call("", f"mpsim.{kind.__name__}", None, (), fields)
    return None


def _copied_table(table: pd.DataFrame | pd.Series, name: str) -> Call:
    if table.size > _MOST_CELLS:
        what = f"{counted(len(table), 'row')} and {counted(table.size, 'cell')}"
        return missing(name, f"the {type(table).__name__} of {what} that was given")
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    index = _copied_index(table.index)
    if isinstance(table, pd.Series):
        call = _in_place("pd.Series", cells, index=index, name=table.name, dtype="object")
    else:
        call = _in_place("pd.DataFrame", cells, index=index, columns=_copied_index(table.columns))
    if not table.attrs:
        return call
    # A result's table keeps its unresolved share there, which takes a statement to put back.
    return dataclasses.replace(call, variable=name, attrs=_copied(table.attrs, name))


def _copied_index(index: pd.Index) -> Any:
    if isinstance(index, pd.MultiIndex):
        return _in_place("pd.MultiIndex.from_tuples", index.tolist(), names=list(index.names))
    if index.name is not None:
        return _in_place("pd.Index", index.tolist(), name=index.name)
    return None if index.equals(pd.RangeIndex(len(index))) else index.tolist()


def _is_default(value: Any, default: Any) -> bool:
    """A default that must be told from the same value given on purpose has a class of its own."""
    is_simple = type(value) is type(default) and isinstance(value, str | int | float | tuple)
    return value is default or (is_simple and value == default)


def call_and_record(function: Callable[..., Any], bound: inspect.BoundArguments) -> Any:
    """What an analysis returns, which keeps the arguments that are not at their defaults."""
    parameters = bound.signature.parameters
    given = {}
    for name, value in bound.arguments.items():
        if isinstance(value, Iterator):  # it can be read only once
            bound.arguments[name], value = itertools.tee(value)
        if name not in _NOT_RECORDED and not _is_default(value, parameters[name].default):
            given[name] = value
    result = function(*bound.args, **bound.kwargs)
    given |= {name: list(value) for name, value in given.items() if isinstance(value, Iterator)}
    model = given.pop("model")
    result._keep_given(_call("result", f"mpsim.{function.__name__}", None, [model], given))
    return result


def mark_parts(result: Any, attribute: str) -> None:
    """`gives_a_part`, for an attribute that is a dict of results."""
    parts = method_step("parts", result._whole_call(), attribute)
    parts = dataclasses.replace(parts, is_attribute=True)
    for key, part in getattr(result, attribute).items():
        part._known_call = method_step("result", parts, ITEM, key)


def gives_a_part(method: _Function) -> _Function:
    """For a method, a property or ``[]`` by which a result gives another, whose report then
    repeats the whole study and takes that part of it.
    """
    name = ITEM if method.__name__ == "__getitem__" else method.__name__

    @wraps(method)
    def giving(result: Any, *arguments: Any, **keywords: Any) -> Any:
        part = method(result, *arguments, **keywords)
        call = method_step("result", result._whole_call(), name, *arguments, **keywords)
        part._known_call = dataclasses.replace(call, is_attribute=not (arguments or keywords))
        return part

    return cast(_Function, giving)
