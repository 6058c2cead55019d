"""A call and its earlier steps as JSON. The docstring of `results.storage` has the keys."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from colomoto_mpsim.results.repeat.calls import Call, FileArgument, leaves, steps_of

KIND = "$"  # the key that marks what JSON has no form for


def encode_steps(call: Call) -> list[dict[str, Any]]:
    """The steps in order, of which the last is the call. Equal steps become one."""
    steps = steps_of(call)
    found = leaves([[each.arguments, each.keywords] for each in steps])
    encoder = _Encoder(_short_names(each.path for each in found if isinstance(each, FileArgument)))
    encoded: list[dict[str, Any]] = []
    by_text: dict[str, int] = {}
    for each in steps:
        entry = encoder.call(each)
        number = encoder.numbers[each] = by_text.setdefault(json.dumps(entry), len(encoded))
        if number == len(encoded):
            encoded.append(entry)
    return encoded


def _short_names(paths: Iterable[str]) -> dict[str, str]:
    """Each file's name, with no folder but those that tell it from its namesakes.

    A report is sent to other people, whom the sender's folders do not concern.
    """
    namesakes = defaultdict(list)
    for path in set(paths):
        namesakes[PurePath(path).name].append(PurePath(path))
    names: dict[str, str] = {}
    for group in namesakes.values():
        # A relative path is from a saved result, and is as short as it can be.
        whole = [path for path in group if path.is_absolute()]
        names |= {str(path): path.as_posix() for path in group}
        if whole:
            shared = os.path.commonpath([path.parent for path in whole])
            names |= {str(path): path.relative_to(shared).as_posix() for path in whole}
    return names


class _Encoder:
    def __init__(self, file_names: Mapping[str, str]) -> None:
        self._file_names = file_names
        self.numbers: dict[Call, int] = {}

    def call(self, call: Call) -> dict[str, Any]:
        entry = {
            "variable": call.variable,
            "owner": self._value(call.owner),
            "function": call.function,
            "arguments": self._value(list(call.arguments)),
            "keywords": self._value(call.keywords),
            "is_attribute": call.is_attribute,
            "model_hash": call.model_hash,
            "attrs": self._value(call.attrs),
            "missing": call.missing,
        }
        return {key: value for key, value in entry.items() if value}

    def _value(self, value: Any) -> Any:
        if isinstance(value, Call) and value.variable:
            return {KIND: "step", "number": self.numbers[value]}
        if isinstance(value, Call):
            return {KIND: "call", **self.call(value)}
        if isinstance(value, FileArgument):
            name = self._file_names[str(PurePath(value.path))]
            return {KIND: "file", "name": name, "choices": value.choices}
        if isinstance(value, tuple):
            return {KIND: "tuple", "items": self._value(list(value))}
        if isinstance(value, list):
            return [self._value(item) for item in value]
        if not isinstance(value, dict):
            return value
        if KIND not in value and all(isinstance(key, str) for key in value):
            return {key: self._value(item) for key, item in value.items()}
        return {KIND: "dict", "items": [self._value(list(pair)) for pair in value.items()]}


def decode_steps(entries: Sequence[Mapping[str, Any]]) -> Call:
    steps: list[Call] = []

    def call(entry: Mapping[str, Any]) -> Call:
        return Call(
            variable=entry.get("variable", ""),
            function=entry.get("function", ""),
            owner=value(entry.get("owner")),
            arguments=tuple(value(entry.get("arguments", []))),
            keywords=value(entry.get("keywords", {})),
            is_attribute=entry.get("is_attribute", False),
            model_hash=entry.get("model_hash", ""),
            attrs=value(entry.get("attrs", {})),
            missing=entry.get("missing", ""),
        )

    def value(data: Any) -> Any:
        if isinstance(data, list):
            return [value(item) for item in data]
        if not isinstance(data, dict):
            return data
        match data.get(KIND):
            case "step":
                return steps[data["number"]]
            case "call":
                return call(data)
            case "file":
                return FileArgument(data["name"], data["choices"])
            case "tuple":
                return tuple(value(data["items"]))
            case "dict":
                return dict(value(data["items"]))
        return {key: value(item) for key, item in data.items()}

    for entry in entries:
        steps.append(call(entry))
    return steps[-1]
