"""The components of a network, and the names and levels by which users speak of them."""

import numbers
import operator
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from colomoto_mpsim.errors import MPSimError, excerpt, suggestion
from colomoto_mpsim.model.booleanize import bit_names, level_among
from colomoto_mpsim.model.formula import Formula
from colomoto_mpsim.model.parser import parse_rule

_COMPARISONS = {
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
    """

    names: tuple[str, ...]
    multivalued: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def levels(self) -> dict[str, tuple[str, ...]]:
        """``multivalued``, and any ``X`` that an already Booleanized source has as ``X_b1, …``."""
        levels = dict(self.multivalued)
        for name in self.names:
            stem, count = name.removesuffix("_b1"), 1
            if stem not in self.index and stem not in levels:
                while f"{stem}_b{count + 1}" in self.index:
                    count += 1
                if count > 1:
                    levels[stem] = bit_names(stem, count)
        return levels

    def grouped(self, inferred: bool = False) -> dict[str, tuple[str, ...]]:
        """Each component of the source with its bits, in order; ``inferred`` uses `levels`."""
        levels = self.levels if inferred else self.multivalued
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
            if len(ids) == 1 and label not in self.index and label not in self.levels
        }

    def shown(self, name: str) -> str:
        """What tables and plots call a component: its label where that is unambiguous."""
        return self._shown.get(name, name)

    def __contains__(self, name: object) -> bool:
        return name in self.index or name in self.levels or name in self._ids_by_label

    def bits(self, name: object) -> tuple[str, ...]:
        """The Boolean components behind an id, a label or a multivalued component's name."""
        if not isinstance(name, str):
            raise MPSimError(f"expected a component's name, not {excerpt(name)}")
        if name not in self:
            name = unicodedata.normalize("NFC", name.strip())
        if name in self.index:
            return (name,)
        if name in self.levels:
            return self.levels[name]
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
        if isinstance(value, str):
            text = value.strip().upper()
            words = {"ON": top, "TRUE": top, "OFF": 0, "FALSE": 0}
            value = int(text) if text.isdecimal() and len(text) < 10 else words.get(text, value)
        if not isinstance(value, numbers.Real | np.bool_) or value not in range(top + 1):
            allowed = "0 or 1" if top == 1 else f"0 to {top}"
            raise MPSimError(f"the level of {name} must be {allowed}, not {excerpt(value)}")
        return int(float(value))

    def parse(self, text: str) -> Formula:
        """A user's rule about these components, which may compare levels: ``E2F1 >= 2``."""

        def atom(name: str, comparison: str, level: int) -> Formula:
            bits, level = self.bits(name), self.level(name, level)
            compare = _COMPARISONS[comparison]
            return level_among(bits, [v for v in range(len(bits) + 1) if compare(v, level)])

        return parse_rule(unicodedata.normalize("NFC", text), self, atom)[0]

    def check_distinct(self, names: list[str]) -> None:
        """Refuse a list of names that covers some component twice."""
        counts = Counter(bit for name in names for bit in self.bits(name))
        for bit, count in counts.items():
            if count > 1:
                raise MPSimError(f"{self.shown(bit)} is given more than once")
