"""The components of a network, and the names and levels by which users speak of them."""

import numbers
import operator
import re
import unicodedata
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt, suggestion, warn
from colomoto_mpsim.model.booleanize import (
    Threshold,
    bit_names,
    level_among,
    level_bits,
    ones_at_least,
)
from colomoto_mpsim.model.formula import Formula
from colomoto_mpsim.model.parser import parse_rule
from colomoto_mpsim.model.spelling import QUOTED, any_of, odd_among, unquoted

TAKEN_MARK = " (component)"
"""What a table adds to a component's name when another of its columns has that name."""

COMPARISONS = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(frozen=True)
class Components:
    """Boolean components in order.

    ``multivalued`` maps each component that the source declares multivalued to its bits.
    ``labels`` maps an id (of a Boolean or multivalued component) to its name for people.
    ``constants`` has the initial level of each component that the source calls constant.
    ``unordered`` has each ``X`` whose ``X_b1, …`` only look like levels, since their rules do not
    keep them in order.
    """

    names: tuple[str, ...]
    multivalued: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, int] = field(default_factory=dict, compare=False)
    unordered: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def levels(self) -> dict[str, tuple[str, ...]]:
        """``multivalued``, and any ``X`` that an already Booleanized source has as ``X_b1, …``."""
        return {name: bits for name, bits in self._stems.items() if name not in self.unordered}

    @cached_property
    def _stems(self) -> dict[str, tuple[str, ...]]:
        levels = dict(self.multivalued)
        for name in self.names:
            stem, count = name.removesuffix("_b1"), 1
            if stem not in self.index and stem not in levels:
                while f"{stem}_b{count + 1}" in self.index:
                    count += 1
                if count > 1:
                    levels[stem] = bit_names(stem, count)
        return levels

    def grouped(self, inferred: bool = False) -> Mapping[str, tuple[str, ...]]:
        """Each component of the source with its bits, in order; ``inferred`` uses `levels`."""
        return MappingProxyType(self._inferred_groups if inferred else self._declared_groups)

    @cached_property
    def _declared_groups(self) -> dict[str, tuple[str, ...]]:
        return self._groups(self.multivalued)

    @cached_property
    def _inferred_groups(self) -> dict[str, tuple[str, ...]]:
        return self._groups(self.levels)

    def _groups(self, levels: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        owner = {bit: name for name, bits in levels.items() for bit in bits}
        sources = (owner.get(bit, bit) for bit in self.names)
        return {name: levels.get(name, (name,)) for name in sources}

    @cached_property
    def _ids_by_label(self) -> dict[str, list[str]]:
        ids: dict[str, list[str]] = {}
        for name, label in self.labels.items():
            ids.setdefault(label, []).append(name)
            bits = self.multivalued.get(name, ())
            for bit, bit_label in zip(bits, bit_names(label, len(bits)), strict=False):
                ids.setdefault(bit_label, []).append(bit)
        return ids

    @cached_property
    def _shown(self) -> dict[str, str]:
        return {
            ids[0]: label
            for label, ids in self._ids_by_label.items()
            if len(ids) == 1 and label not in self.index and label not in self._stems
        }

    def shown(self, name: str) -> str:
        """What tables and plots call a component: its label where that is unambiguous."""
        return self._shown.get(name, name)

    def _has(self, name: str) -> bool:
        return name in self.index or name in self._stems or name in self._ids_by_label

    def _spelt(self, name: str) -> str:
        """A name without what a table or a keyboard may have added to it."""
        if not self._has(name):
            name = unicodedata.normalize("NFC", name.strip())
        if not self._has(name):
            name = unquoted(name)
        while not self._has(name) and name.endswith(TAKEN_MARK):
            name = name.removesuffix(TAKEN_MARK)
        return name

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._has(self._spelt(name))

    @cached_property
    def _odd_names(self) -> tuple[str, ...]:
        return odd_among([*self.names, *self._stems, *self._ids_by_label])

    def split(self, text: str, separators: str = ",") -> list[str]:
        """The items of a list, cut at ``separators`` outside quotes and components' names."""
        cuts = re.escape(separators)
        whole = any_of(name for name in self._odd_names if set(name) & set(separators))
        item = rf"(?:(?<!\w)(?:{whole}|{QUOTED})|[^{cuts}])+"
        return [each.strip() for each in re.findall(item, text) if each.strip()]

    def bits(self, name: object) -> tuple[str, ...]:
        """The Boolean components behind an id, a label or a multivalued component's name."""
        if not isinstance(name, str):
            raise MPSimError(f"expected a component's name, not {excerpt(name)}")
        name = name if name in self.index else self._spelt(name)
        if name in self.index:
            return (name,)
        if name in self.unordered:
            warn(
                f"the rules of {', '.join(self._stems[name])} do not keep them in order, so they "
                f"may be no levels. Here, the level of {name} is how many of them are 1"
            )
        if name in self._stems:
            return self._stems[name]
        ids = self._ids_by_label.get(name)
        if ids is None:
            known = [*self.names, *self.levels, *self._ids_by_label]
            raise MPSimError(f"unknown component {excerpt(name)}{suggestion(name, known)}")
        if len(ids) > 1:
            raise MPSimError(f"{name!r} names several components; use an id: {', '.join(ids)}")
        return self.bits(ids[0])

    def level(self, name: str, value: object) -> int:
        """A user's level of a component, checked against its range."""
        top = len(self.bits(name))
        if type(value) is int and 0 <= value <= top:  # as in each of a screen's many mutants
            return value
        if isinstance(value, str):
            text = value.strip().upper()
            words = {"ON": top, "TRUE": top, "OFF": 0, "FALSE": 0}
            value = int(text) if text.isdecimal() and len(text) < 10 else words.get(text, value)
        if not isinstance(value, numbers.Real | np.bool_) or value not in range(top + 1):
            allowed = "0 or 1" if top == 1 else f"0 to {top}"
            raise MPSimError(f"the level of {name} must be {allowed}, not {excerpt(value)}")
        return int(float(value))

    def parse(self, text: str, threshold: Threshold = ones_at_least) -> Formula:
        """A user's rule about these components, which may compare levels: ``E2F1 >= 2``.

        Any name works in quotes. A bare one with spaces or signs does too, unless the rule can be
        read without it.
        """

        def atom(name: str, comparison: str, level: int) -> Formula:
            bits, level = self.bits(name), self.level(name, level)
            levels = [v for v in range(len(bits) + 1) if COMPARISONS[comparison](v, level)]
            return level_among(bits, levels, threshold)

        if text.strip() not in ("0", "1") and text in self:
            return atom(text, ">=", 1)
        text = unicodedata.normalize("NFC", text)
        return parse_rule(text, self, atom, odd_names=self._odd_names)[0]

    def warn_of_moved_constants(self, start: NDArray[np.uint8], named: Container[str]) -> None:
        """Warn of the constants that may start off their level, and have no ``named`` bit."""
        moved = []
        for name, level in self.constants.items():
            bits = self.bits(name)
            values = tuple(start[self.index[bit]] for bit in bits)
            if values != level_bits(level, len(bits)) and not any(bit in named for bit in bits):
                moved.append(f"{self.shown(name)} at {level}")
        if moved:
            listed = first_few(moved, 8)
            warn(
                f"the file holds {listed} constant (initialLevel), but this start does not. "
                "Start from 'initial', or give each a level by name"
            )

    def check_distinct(self, names: list[str]) -> None:
        """Refuse a list of names that covers some component twice."""
        seen = set()
        for bit in [bit for name in names for bit in self.bits(name)]:
            if bit in seen:
                raise MPSimError(f"{self.shown(bit)} is given more than once")
            seen.add(bit)
